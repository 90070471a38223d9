"""Columns of labels: which levels they have, and whether a new value is one of them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from lecturekit.data import columns
from lecturekit.data.spelling import is_missing
from lecturekit.errors import DataError, listed, warn

MOST_LEVELS = 1500
MOST_ENTRIES = 100_000_000  # rows × levels
LEVELS_ALWAYS_ALLOWED = 100
# With fewer subjects than this, a label for each is not evidence of an id.
FEWEST_IDS = 10
# A few labels such as "5 mg" are the doses of a design. More are probably measurements.
MOST_DOSES = 5
_AMOUNT = r"[-+−$€£¥ ]*\.?\d[\d.,' \xa0]*(e[-+]?\d+)?[%$€£]?"
_DATE = r"\d+[-/. ]?(\d+[-/.]|[A-Za-z]{3}[-/. ]?)\d+([ T].*)?"
_GENOTYPE = re.compile(r"(([a-z])\2)+", re.IGNORECASE)


def categories(column: Any, name: str) -> pd.Categorical:
    """The labels that occur, in sorted order or in a Categorical's own."""
    if isinstance(column, np.ndarray) and not column.dtype.isnative:
        column = column.astype(object)  # pandas takes only this machine's order of bytes
    coded = pd.Categorical(column)
    columns.refuse_rows(coded.codes < 0, name, column, f"that is missing. {columns.DROP_ADVICE}")
    return coded.remove_unused_categories() if _is_categorical(column) else coded


def levels_of(column: Any, name: str) -> pd.CategoricalDtype | None:
    """The levels of a covariate, the reference first; None for numbers."""
    if _is_categorical(column):
        return categories(column, name).dtype
    if getattr(getattr(column, "dtype", None), "kind", "O") in "biufmMc":
        return None
    present = pd.Series(np.asarray(column, dtype=object), dtype=object).dropna()
    if not any(isinstance(value, str) for value in present):
        return None
    numeric = pd.to_numeric(present, errors="coerce").notna()
    if numeric.mean() > 0.5 and not numeric.all():
        columns.numbers(column, name, "Correct it, or make the column a pandas Categorical.")
    levels = sorted(set(map(str, present)))
    warn_of_lookalikes(levels, name)
    return pd.CategoricalDtype(levels)


def checked(column: Any, name: str, levels: pd.CategoricalDtype | None) -> Any:
    """Finite numbers, or a Categorical with these levels."""
    if levels is None:
        return columns.finite_numbers(column, name)
    try:
        found, distinct = pd.factorize(np.asarray(column, dtype=object))
    except (TypeError, ValueError):
        raise DataError(f"{name!r} must have one label in each row, but it is nested.") from None
    columns.refuse_rows(found < 0, name, column, f"that is missing. {columns.DROP_ADVICE}")
    # By value, so that 2.0 is the level 2; and by spelling, so that "2" is.
    place = {key: k for k, level in enumerate(levels.categories) for key in (str(level), level)}
    codes = np.array([place.get(value, place.get(str(value), -1)) for value in distinct], int)
    refuse_unseen(codes[found] < 0, name, column, levels.categories)
    return pd.Categorical.from_codes(codes[found], dtype=levels)


def refuse_unseen(unseen: columns.Flags, name: str, values: Any, levels: Iterable[Any]) -> None:
    if unseen.any():
        known = listed(map(plain_level, levels))
        complaint = f"the fit has no such level. It knows only the levels {known}."
        columns.refuse_rows(unseen, name, values, complaint)


def plain_level(level: Any) -> Any:
    """A level as a message shows it: 190 for 190.0, and no numpy or pandas type around it."""
    level = level.item() if isinstance(level, np.number | np.bool_) else level
    if isinstance(level, float) and level.is_integer():
        return int(level)
    return level if isinstance(level, int | float) else str(level)


def require_few_levels(name: str, count: int, n: int) -> None:
    """Called before anything is built that has a column for each level."""
    most = max(LEVELS_ALWAYS_ALLOWED, min(n * 4 // 5, MOST_LEVELS, MOST_ENTRIES // max(n, 1)))
    if count > most:
        raise DataError(
            f"{name!r} has {count:,} different labels in {n:,} rows, so it looks like an id. Leave "
            f"it out, or merge its labels. For so many rows the limit is {most:,}."
        )


def require_factor(name: str, count: int, n: int) -> None:
    require_few_levels(name, count, n)
    if count == n >= FEWEST_IDS:
        raise DataError(
            f"{name!r} has a different label in every row, so it looks like an id. Leave it out."
        )


def warn_of_numbers_as_text(column: Any, name: str, levels: pd.CategoricalDtype) -> None:
    """Single digits are taken to be codes, and two levels give the same model either way."""
    labels = levels.categories
    if _is_categorical(column) or len(labels) < 3 or max(map(len, labels)) == 1:
        return
    unit = r"([^\W\d][\w/]*)?" if len(labels) > MOST_DOSES else ""
    written = [x for x in labels if re.fullmatch(f"{_AMOUNT}{unit}|{_DATE}", x.strip())]
    if len(written) > len(labels) / 2:
        warn(
            f"{name!r} holds numbers or dates as text ({listed(written, 3)}), so each is a level "
            "of its own. For one slope, make it plain numbers, as pd.to_numeric does once signs "
            "and units are removed. For levels, make it a Categorical."
        )


def warn_of_lookalikes(labels: Iterable[Any], name: str) -> None:
    """Labels that may be one, or may mean a missing value. Aa and AA are two genotypes."""
    seen: dict[str, Any] = {}
    for label in labels:
        if is_missing(label):
            warn(f"'{name}' has {label!r} as a group. If it means missing, leave out those rows.")
        key = "".join(unicodedata.normalize("NFKC", str(label)).split()).rstrip(".,;")
        key = key if _GENOTYPE.fullmatch(key) else key.casefold()
        if (other := seen.setdefault(key, label)) != label:
            message = f"'{name}' has both {other!r} and {label!r}, which count as two groups."
            warn(f"{message} If they are one, spell them alike.")
            return


def _is_categorical(column: Any) -> bool:
    return isinstance(getattr(column, "dtype", None), pd.CategoricalDtype)
