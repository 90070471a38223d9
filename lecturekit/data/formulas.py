"""Build the terms of a formula, for the table that is fitted and later for new subjects."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from formulaic import Formula, ModelSpec
from formulaic.errors import FormulaicError
from formulaic.materializers import PandasMaterializer
from formulaic.parser.types import Factor, Term

from lecturekit.data import formula_spelling as spelling
from lecturekit.data import levels
from lecturekit.data.columns import Floats, finite_numbers
from lecturekit.data.formula_code import code_to_run, scope_for
from lecturekit.errors import DataError, listed, warn
from lecturekit.results.term_names import short_names

MOST_ROWS_TRIED_ALONE = 12


class FormulaCoding:
    """`inputs` are the columns that the formula uses, in the order of the table."""

    def __init__(self, formula: Any, columns: list[str]) -> None:
        if not isinstance(formula, str) or re.match(r"[^({~]+~|\s*Surv\(", formula.strip()):
            raise DataError('A formula lists only the terms, as in "age + I(age**2)".')
        self._written, self._columns = formula.strip().lstrip("~"), columns
        python, used, self._quoted = spelling.in_python(self._written, columns)
        self._written_for: dict[str, str] = {}
        self.inputs = [name for name in columns if name in used]
        self.order_written = [name for name in dict.fromkeys(used) if name in columns]
        with self._in_our_words():
            self._formula = Formula(python)
            terms = _terms(self._formula)
        if "1" not in terms:
            raise DataError(
                "Leave '- 1' and '0 +' out of the formula: the model supplies the intercept."
            )
        for operation, rest in spelling.without_each_operation(python):
            if _has_terms(rest, terms):
                warn(
                    f"In the formula, {operation!r} has no effect, since it acts on terms and not "
                    "on numbers. Put arithmetic inside I(), as in I(age**2) or I(age - 60)."
                )

    @contextmanager
    def _in_our_words(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("ignore")
                yield
        except Exception as error:  # a formula is Python, so it can raise anything
            raise spelling.explained(error, self._written, self._columns, self._name) from None

    def _evaluate(self, spec: ModelSpec, table: pd.DataFrame) -> tuple[Any, dict[str, pd.Series]]:
        """formulaic's matrix, and the values of each factor that has levels."""
        with self._in_our_words():
            builder = PandasMaterializer(table, context=scope_for(table))
            matrix = builder.get_model_matrix(spec)
        return matrix, {
            code: pd.Series(found.values.__wrapped__)
            for code, found in builder.factor_cache.items()
            if found.metadata.kind is Factor.Kind.CATEGORICAL
        }

    def _runnable(self, factor: Factor, table: pd.DataFrame) -> Factor:
        if factor.eval_method is not Factor.EvalMethod.PYTHON:
            return factor
        code = code_to_run(factor.expr, table)
        self._written_for[code] = factor.expr
        return Factor(code, eval_method="python")

    def _name(self, code: str) -> str:
        """A term or a column as it was written, and not as it is run."""
        codes = "|".join(map(re.escape, sorted(self._written_for, key=len, reverse=True)))
        written = re.sub(codes or "(?!)", lambda found: self._written_for[found[0]], code)
        return spelling.as_written(written, self._quoted)

    def is_bare(self, name: str) -> bool:
        """Whether a term uses the column as it is, and not through a function such as C()."""
        return any(factor.expr == name for term in self._formula for factor in term.factors)

    def fit(self, table: pd.DataFrame) -> Floats:
        """A row for each name. This fixes what terms such as center(age) learn from the data."""
        with self._in_our_words():
            terms = [Term(self._runnable(f, table) for f in term.factors) for term in self._formula]
        spec = ModelSpec(Formula(terms, _ordering="none"), na_action="ignore")
        matrix, factors = self._evaluate(spec, table)
        self._spec = matrix.model_spec
        self._seen = {code: pd.Categorical(values).categories for code, values in factors.items()}
        self.names = short_names([self._name(column) for column in matrix.columns[1:]])
        name_of = dict(zip(matrix.columns[1:], self.names, strict=True))
        self.terms = {
            self._name(str(term)): [name_of[column] for column in columns]
            for term, _, columns in self._spec.structure[1:]
        }
        # The factors in which every level has an effect of its own.
        self.factors = {
            self._name(code): pd.Categorical(values)
            for code, values in factors.items()
            if len(self.terms.get(self._name(code), [])) == values.nunique() - 1
        }
        for name in self.inputs:
            self._let_name_stand_for_its_terms(name)
        for code, values in factors.items():
            self._warn_of_levels_left_out(code, values)
        self._table, self._fitted = table, self._numbers(matrix)
        return self._fitted

    def _let_name_stand_for_its_terms(self, name: str) -> None:
        """So that a test of k is a test of C(k)."""
        call = re.compile(rf"[\w.]+\({re.escape(name)}[,)][^:]*")
        if columns := [c for term in filter(call.fullmatch, self.terms) for c in self.terms[term]]:
            self.terms.setdefault(name, columns)

    def _warn_of_levels_left_out(self, code: str, values: pd.Series) -> None:
        named = self._spec.encoder_state.get(code, (None, {}))[1].get("categories", values)
        if len(left_out := values[~values.isin(named)].unique()):
            shown = listed(map(levels.plain_level, left_out))
            warn(f"{self._name(code)} leaves out {shown}, which then counts as the reference.")

    def _numbers(self, matrix: Any) -> Floats:
        rows = [
            finite_numbers(matrix.iloc[:, j + 1].to_numpy(), name)
            for j, name in enumerate(self.names)
        ]
        return np.reshape(rows, (len(rows), len(matrix)))

    def code(self, table: pd.DataFrame) -> Floats:
        """The same terms, for new subjects."""
        if table.equals(self._table):
            return self._fitted
        if self._needs_other_rows:
            raise DataError(
                f"{self._needs_other_rows!r} depends on the other rows of the table, so "
                "it has no value for a new subject. Make it a column of the table and fit again, "
                "or use a term such as center(age) or scale(age)."
            )
        return self._for_new(table)

    def _for_new(self, table: pd.DataFrame) -> Floats:
        matrix, factors = self._evaluate(self._spec, table)
        for code, values in factors.items():
            unseen = ~values.isin(self._seen[code]).to_numpy()
            levels.refuse_unseen(unseen, self._name(code), values, self._seen[code])
        return self._numbers(matrix)

    @cached_property
    def _needs_other_rows(self) -> str | None:
        """A term such as age.rank() or age.shift() changes when an extreme row stands alone."""
        numbers = [*self._table.select_dtypes("number").to_numpy().T, *self._fitted]
        extremes = dict.fromkeys(row for x in numbers for row in (x.argmin(), x.argmax()))
        spans = np.ptp(self._fitted, axis=1)
        for row in list(extremes)[: MOST_ROWS_TRIED_ALONE * len(self._written_for)]:
            try:
                alone = self._for_new(self._table.iloc[[row]].reset_index(drop=True))[:, 0]
            except DataError:
                return self._written
            changed = np.abs(alone - self._fitted[:, row]) > 1e-8 * spans
            if changed.any():
                return self.names[changed.argmax()]
        return None


def _terms(formula: Formula) -> list[str]:
    return [str(Term(term.factors)) for term in formula]


def _has_terms(text: str, terms: list[str]) -> bool:
    try:
        return _terms(Formula(text)) == terms
    except (FormulaicError, SyntaxError):  # as when **0 is cut from I(age**0.5)
        return False
