"""Turn covariates into a matrix of numbers, and later code new values in the same way."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lecturekit.data import columns, levels
from lecturekit.data.columns import Floats
from lecturekit.data.names import is_by_name, matched, warn_of_other_name
from lecturekit.data.pairing import Origin, repeated
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError, NoEstimateError, listed, warn
from lecturekit.results.term_names import short_names

if TYPE_CHECKING:
    from lecturekit.data.formulas import FormulaCoding

Levels = dict[str, pd.CategoricalDtype | None]
# A column is collinear if no more than this share of its spread is its own.
COLLINEAR = 1e-7
LARGEST_SPAN = 1e100  # a variance must not overflow


class PlainCoding:
    """Without a formula: numbers as they are, and an indicator for each level but the first."""

    def __init__(self, inputs: list[str]) -> None:
        self.inputs = self.order_written = inputs

    def is_bare(self, name: str) -> bool:
        return True

    def fit(self, table: pd.DataFrame) -> Floats:
        self.factors = {name: x.array for name, x in table.items() if x.dtype == "category"}
        self.terms = {name: [name] for name in self.inputs}
        for name, factor in self.factors.items():
            self.terms[name] = short_names([f"{name}[T.{x}]" for x in _compared(factor)])
        self.names = [name for term in self.terms.values() for name in term]
        return self.code(table)

    def code(self, table: pd.DataFrame) -> Floats:
        rows = []
        for name, column in table.items():
            is_factor = name in self.factors
            rows += [column == x for x in _compared(column.array)] if is_factor else [column]
        return np.array(rows, dtype=float).reshape(len(rows), len(table))


def _compared(factor: pd.Categorical) -> list[Any]:
    """A lone level gets a constant column, which is then refused by name."""
    return list(factor.categories[1:]) or list(factor.categories)


@dataclass(frozen=True, eq=False)
class Design:
    """A column for each term, without an intercept.

    `standard` is (matrix − centre) / units, with mean 0 and variance 1 in each column. Both are
    stored column by column, which makes sums over the subjects several times faster.
    """

    matrix: Floats
    standard: Floats
    centre: Floats
    units: Floats
    _levels: Levels
    _coding: "PlainCoding | FormulaCoding"

    @property
    def names(self) -> list[str]:
        return self._coding.names

    @property
    def terms(self) -> dict[str, list[str]]:
        """The columns of each term, such as those of arm or of C(k)."""
        return self._coding.terms

    def at(self, z: Any) -> Floats:
        """The terms at new covariate values: a vector for one subject, a matrix for several."""
        if not self.names:
            if z is not None:
                raise DataError("This fit has no covariates, so leave out z.")
            return np.zeros(0)
        given = self._by_covariate(z._asdict() if hasattr(z, "_asdict") else z)
        several = {name: value for name, value in given.items() if np.ndim(value)}
        if several:
            columns.require_same_rows(several)
        n = len(next(iter(several.values()))) if several else 1
        given = {name: several.get(name, [value] * n) for name, value in given.items()}
        matrix = self._coding.code(_table(given, self._levels, n)).T
        return matrix if several else matrix[0]

    def _by_covariate(self, z: Any) -> dict[str, Any]:
        inputs = self._coding.inputs
        example = "{" + ", ".join(f"{name!r}: …" for name in inputs) + "}"
        if z is None:
            raise DataError(f"Say at which covariates, with z={example}.")
        if is_by_name(z, inputs, "z"):
            return matched(z, inputs, "z")
        values = z if isinstance(z, np.ndarray) else np.asarray(z, dtype=object)
        if len(inputs) == 1 and values.ndim < 2:
            warn_of_other_name(z, inputs[0])
            return {inputs[0]: z}
        if values.shape[-1:] != (len(inputs),):
            raise DataError(f"z needs a value for each covariate, as in z={example}.")
        if inputs != self._coding.order_written:
            warn(f"z is read in the table's order, not the formula's. Name its values: {example}.")
        return dict(zip(inputs, values.T, strict=True))

    def level_without_events(self, sample: Sample, only_labels: bool = False) -> str:
        """A sentence that names such a level, or nothing. Two numbers count as two levels."""
        factors = dict(self._coding.factors)
        for name, column in zip(self.names, self.matrix.T, strict=True):
            if not only_labels and name in self.terms and len(np.unique(column)) == 2:
                factors[name] = pd.Categorical(column)
        for name, factor in factors.items():
            eventful = set(factor[~sample.is_right_censored].unique())
            empty = [levels.plain_level(x) for x in factor.unique() if x not in eventful]
            if eventful and empty:
                return f"There are no events where {name!r} is {listed(empty)}. "
        return ""


def design(covariates: Any, formula: str | None, subjects: Sample | int) -> Design:
    """Refuses missing values, and columns whose coefficients could not be told apart."""
    if covariates is None and formula is not None:
        raise DataError("A formula needs covariates: the table that holds its variables.")
    given = {} if covariates is None else _named_columns(covariates)
    coding = _coding_for(formula, list(given))
    n = len(subjects) if isinstance(subjects, Sample) else subjects
    origin = subjects._origin if isinstance(subjects, Sample) else Origin()
    given = _for_each_subject({name: given[name] for name in coding.inputs}, origin, n)
    known = {name: levels.levels_of(column, name) for name, column in given.items()}
    for name, found in known.items():
        if found is not None and coding.is_bare(name):
            levels.warn_of_numbers_as_text(given[name], name, found)
            levels.require_factor(name, len(found.categories), n)
    terms = coding.fit(_table(given, known, n))
    if len(set(coding.names)) < len(coding.names):
        raise DataError("Two covariates have the same name. Rename one.")
    standard, centre, units = _standardised(terms, coding.names)
    matrix, standard = columns.read_only(terms.T), columns.read_only(standard.T)
    return Design(matrix, standard, centre, units, known, coding)


def required_design(covariates: Any, formula: str | None, subjects: Sample | int) -> Design:
    found = design(covariates, formula, subjects)
    if not found.names:
        raise DataError("This regression needs at least one covariate.")
    return found


def _coding_for(formula: str | None, names: list[str]) -> "PlainCoding | FormulaCoding":
    if formula is None:
        return PlainCoding(names)
    from lecturekit.data.formulas import FormulaCoding  # formulaic is slow to import

    return FormulaCoding(formula, names)


def _named_columns(covariates: Any) -> dict[str, Any]:
    if isinstance(covariates, pd.DataFrame | Mapping):
        named = {str(name): column for name, column in covariates.items()}
        if len(named) < len(covariates.keys()):
            raise DataError("Two covariates have the same name. Rename one.")
        return named
    if isinstance(covariates, pd.Series):
        return {"z" if covariates.name is None else str(covariates.name): covariates}
    if isinstance(covariates, pd.Categorical | pd.CategoricalIndex):
        return {"z": pd.Series(covariates)}
    array = covariates if isinstance(covariates, np.ndarray) else np.array(covariates, dtype=object)
    if array.dtype.names:
        return {name: array[name] for name in array.dtype.names}
    if array.ndim not in (1, 2):
        raise DataError(
            "covariates must be an array, a Series, a dict or a DataFrame, as in frame[['age']]."
        )
    return {"z": array} if array.ndim == 1 else {f"z{j + 1}": c for j, c in enumerate(array.T)}


def _for_each_subject(given: dict[str, Any], origin: Origin, n: int) -> dict[str, Any]:
    for name, column in given.items():
        if np.ndim(column) != 1:
            raise DataError(f"The covariate {name!r} must have one value in each row.")
    if not given:
        return given
    columns.require_same_rows(given)
    name = next((k for k in given if columns.labels_of(given[k]) is not None), next(iter(given)))
    counts = origin.repeats(given[name], f"The covariate {name!r}", n)
    return {name: repeated(column, counts) for name, column in given.items()}


def _table(given: Mapping[str, Any], known: Levels, n: int) -> pd.DataFrame:
    checked = {name: levels.checked(given[name], name, known[name]) for name in known}
    return pd.DataFrame(checked, index=range(n), copy=False)


def _standardised(terms: Floats, names: list[str]) -> tuple[Floats, Floats, Floats]:
    centre = terms.mean(axis=1)
    standard = terms - centre[:, None]
    for name, span, middle in zip(names, np.ptp(standard, axis=1), centre, strict=True):
        if span <= 1e-13 * abs(middle):
            raise NoEstimateError(
                f"The covariate {name!r} is constant, so it has no effect to estimate. Remove it."
            )
        if not 1 / LARGEST_SPAN < span < LARGEST_SPAN:
            raise DataError(f"The covariate {name!r} spans {span:.0e}. Give it in other units.")
    products = standard @ standard.T / terms.shape[1]
    units = np.sqrt(products.diagonal())
    standard /= units[:, None]
    # Correlations lose half the digits, so they can only acquit.
    if len(names) > 1 and np.linalg.eigvalsh(products / units / units[:, None])[0] < COLLINEAR:
        _require_independent(standard.T / np.sqrt(terms.shape[1]), names)
    return standard, centre, units


def _require_independent(unit_columns: Floats, names: list[str]) -> None:
    triangle = np.asarray(np.linalg.qr(unit_columns, mode="r"))
    for j, name in enumerate(names):
        if j >= len(triangle) or abs(triangle[j, j]) < COLLINEAR:
            weights = np.linalg.solve(triangle[:j, :j], triangle[:j, j])
            others = listed(names[k] for k in np.flatnonzero(np.abs(weights) > 1e-6))
            raise NoEstimateError(
                f"The covariates are collinear: {name!r} is a linear function of {others}, so "
                "their effects cannot be told apart. Remove one."
            )
