"""Read a formula as someone from R would write it, and explain one that cannot be read."""

import builtins
import keyword
import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS, C

from lecturekit.data.levels import require_factor
from lecturekit.errors import DataError, listed

_QUOTED = r"""`[^`]*`|'[^']*'|"[^"]*\""""
_WORDS = r"(?![\d. ]+$)[\w.]+( [\w.]+)*"
_NAME = r"(?<![\w.])(?:{})(?!\w|\s*\(|\s*=[^=])"
# Before a comparison in brackets, ^ is Python's "exclusive or".
_POWER = r"\^(?!\s*\([^()]*[<>=])"
_SPELLINGS = {"^": "**", "!": " not ", "as.factor": "as_factor", "as.numeric": "as_numeric"}
# R's & and | bind less tightly than a comparison, as these words do and Python's signs do not.
_LOOSE = {"&": " and ", "|": " or "}


def _factor(values: Any, *contrasts: Any, **options: Any) -> Any:
    require_factor("it", pd.Series(values).nunique(), len(values))
    return C(values, *contrasts, **options)


def _r_factor(values: Any, levels: Any = None) -> Any:
    return _factor(values, levels=levels)


FUNCTIONS = {
    "C": _factor,
    "factor": _r_factor,
    "as_factor": _r_factor,
    "as_numeric": lambda values: 1.0 * values,
    "ifelse": lambda test, yes, no: pd.Series(np.where(test, yes, no)),
    "c": lambda *values: list(values),
    "sqrt": np.sqrt,
    "log1p": np.log1p,
    "floor": np.floor,
    "ceiling": np.ceil,
    "pmin": lambda *values: reduce(np.minimum, values),
    "pmax": lambda *values: reduce(np.maximum, values),
    "mean": np.mean,
    "median": np.median,
    "quantile": lambda values, probs: np.quantile(values, probs),
    "sd": lambda values: np.std(values, ddof=1),
    "TRUE": True,
    "FALSE": False,
}

_ADVICE = {
    r"\bns\(": "Write R's ns(x, 3) as cr(x, df=3, constraints='center').",
    r"\b(pspline|rcs)\(": "For a spline, write cr(x, df=3, constraints='center').",
    r"\brelevel\(": "Choose the reference level with C(x, contr.treatment(base=2)).",
    r"\bq?cut\(": "Make the bands a column of the table first, with pd.cut or pd.qcut.",
    r"\bas\.(numeric|integer)\(": "Convert the column first, with pd.to_numeric.",
    r"\b(as\.)?ordered\(": "For polynomial contrasts, write C(x, contr.poly).",
    r"\binteraction\(": "Write an interaction as a:b, or with its main effects as a*b.",
    r"\b(strata|cluster|frailty|offset|tt)\(": "A formula cannot hold strata, clusters, frailties, "
    "offsets or time transforms.",
    r"\blog\([^()]*,": "Write a logarithm as log(x), log2(x) or log10(x).",
    r"\bbs\(": "Write bs(x, df=4), and add extrapolation='extend' to go beyond the data.",
    r"\bnp\.where\(": "If it gives labels, put C() around it.",
    r"%in%": "Write R's x %in% c(1, 2) as I(x.isin([1, 2])).",
    r"\$": "Name a column without its table: age, not frame$age.",
    r"\bna\.rm\b": "Leave out na.rm, and drop the rows that have missing values.",
    r"\blabels\s*=": "Rename the levels in the table first, with .map().",
    r"\bcontr\.treatment\(": "The base is a level as it is in the column, not its position.",
    r"(^|[\s+(])\.($|[\s+)*^:-])": "For R's '.', pass only the covariates, as in "
    "frame.drop(columns=['time', 'event']), and leave out the formula.",
}


def in_python(formula: str, columns: Iterable[str]) -> tuple[str, list[str], list[str]]:
    """The formula for formulaic, the columns that it names in order, and those that we quoted."""
    words = [name for name in columns if re.fullmatch(_WORDS, name)]
    names = "|".join(map(re.escape, sorted(words, key=len, reverse=True))) or "(?!)"
    used, quoted = [], []
    spellings = _SPELLINGS | (_LOOSE if _compares_without_brackets(formula) else {})

    def rewritten(found: re.Match[str]) -> str:
        text = found[0]
        if found["name"]:
            used.append(text)
            if not text.isidentifier():
                quoted.append(text)
                return f"`{text}`"
        elif text[0] == "`" or formula[: found.start()].rstrip().endswith("Q("):
            used.append(text[1:-1])
        return spellings.get(text, text)

    pattern = rf"{_QUOTED}|{_POWER}|\bas\.\w+|!(?!=)|&+|\|+|(?P<name>{_NAME.format(names)})"
    python = re.sub(pattern, rewritten, formula)
    return python, used, [name for name in quoted if f"`{name}`" not in formula]


def _compares_without_brackets(formula: str) -> bool:
    """As in I(age > 60 & trt == 1), or I(!old & treated)."""
    text = re.sub(_QUOTED, "x", formula)
    while inner := re.search(r"\([^()]*\)", text):
        if re.search(r"[<>=!][^,]*[&|]|[&|][^,]*[<>=!]", inner[0]):
            return True
        text = text.replace(inner[0], "x")
    return False


def as_written(name: str, quoted: Iterable[str]) -> str:
    for column in quoted:
        name = name.replace(f"`{column}`", column)
    return re.sub(r"\bas_(?=(factor|numeric)\()", "as.", name)


def without_each_operation(formula: str) -> Iterable[tuple[str, str]]:
    """Each x**2, x*x, x:x or x - y, with the formula as it would be without that operation."""
    operations = r"\*\*\s*\d+|[*:]\s*\1(?![\w(])|-\s*[\w.`]+(\([^()]*\))?(?=\s*(\+|-|$))"
    for found in re.finditer(rf"(`[^`]*`|\b\w+|\))(\s*(?:{operations}))", formula):
        yield found[2].strip(), formula[: found.end(1)] + formula[found.end() :]


def explained(
    error: Exception, formula: str, columns: list[str], name: Callable[[str], str]
) -> DataError:
    """What went wrong in our own words, since formulaic's and pandas' speak of their insides."""
    failed = re.match(r"Unable to evaluate factor `(.*?)`\. \[", str(error))
    part = name(failed[1]) if failed else formula
    cause = error.__cause__
    if isinstance(cause, DataError):
        return DataError(str(cause).replace("'it'", repr(part), 1))
    advice = [text for pattern, text in _ADVICE.items() if re.search(pattern, part)]
    advice += _about_names(part, columns) if failed or isinstance(error, SyntaxError) else []
    usual = (
        "Join terms with +, put arithmetic and comparisons inside I(), as in I(age > 60), and put "
        "a name with odd characters between backticks. Arithmetic needs numbers. The covariates "
        f"are {listed(columns, 20)}."
    )
    return DataError(f"Cannot use the formula at {part!r}. {advice[0] if advice else usual}")


def _about_names(part: str, columns: list[str]) -> Iterable[str]:
    known = {*columns, *FUNCTIONS, *TRANSFORMS, *dir(builtins), *keyword.kwlist}
    unquoted = re.sub(r"'[^']*'", "", part)
    for name, after in re.findall(r"(?<![\w.])([^\W\d][\w.]*)(\(|=(?!=)|)", unquoted):
        if name in columns and keyword.iskeyword(name):
            yield f"{name!r} is a word of Python's own. Rename that column, or write Q({name!r})."
        elif name in known or after == "=" or name.split(".")[0] in TRANSFORMS:
            continue
        elif after == "(" and name.rpartition(".")[0] not in columns:
            yield f"There is no function {name!r}. numpy's can be used, as in np.tanh(x)."
        elif not after and not any(name in column.split() for column in columns):
            near = get_close_matches(name.casefold(), {c.casefold() for c in columns}, n=1)
            meant = [column for column in columns if column.casefold() in near]
            mend = f"Did you mean {meant[0]!r}?" if meant else f"They are {listed(columns, 20)}."
            yield f"{name!r} is not among the covariates. {mend}"
