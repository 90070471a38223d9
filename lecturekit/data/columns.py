"""Turn what a caller passes into checked arrays, or say which row is wrong and how to mend it."""

import sys
from collections.abc import Mapping
from datetime import date, timedelta
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lecturekit.errors import DataError

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
DROP_ADVICE = "Correct it, or remove the row, as frame = frame.dropna(subset=[…]) does."


def labels_of(values: object) -> Any:
    """The index of a pandas object, else None. Does not import pandas."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(values, pandas.Series | pandas.DataFrame):
        return values.index
    return None


def row_name(position: int, values: object = None) -> str:
    labels = labels_of(values)
    if labels is None:
        return f"row {position} (counting from 0)"
    return f"row {labels.tolist()[position]!r}"


def refuse_rows(bad: Flags, name: str, values: Any, complaint: str) -> None:
    """Raise a DataError about the first bad row, if there is one."""
    if not bad.any():
        return
    rows = np.flatnonzero(bad)
    value = np.asarray(values, dtype=object)[rows[0]]
    shown = repr(str(value)) if isinstance(value, str) else value
    others = f" {len(rows)} rows are affected." if len(rows) > 1 else ""
    raise DataError(f"'{name}' is {shown} in {row_name(rows[0], values)}: {complaint}{others}")


def numbers(values: Any, name: str, mend: str = "") -> Floats:
    """A new one-dimensional array of floats, none of them missing."""
    try:
        given = _as_array(values)
    except ValueError:
        raise DataError(f"'{name}' must have one number per row, but it is nested.") from None
    if given.ndim != 1:
        found = f"an array of shape {given.shape}" if given.ndim else f"one {type(values).__name__}"
        raise DataError(f"'{name}' must be a list, array or Series of numbers, not {found}.")
    _refuse_units(given, name)
    if given.dtype.kind in "biu":
        return given.astype(np.float64)
    if given.dtype.kind == "f":
        floats = given.astype(np.float64)
    else:
        floats = np.array([_number_or_nan(value) for value in given], dtype=np.float64)
    mend = mend or DROP_ADVICE
    refuse_rows(np.isnan(floats), name, values, f"that is missing or not a number. {mend}")
    return floats


def _as_array(values: Any) -> NDArray[Any]:
    if np.ma.isMaskedArray(values):
        return np.ma.filled(values.astype(object), np.nan)
    return np.asarray(values)


def _refuse_units(given: NDArray[Any], name: str) -> None:
    """numpy would turn a duration or a date into a count of its own unit, often nanoseconds."""
    types = set(map(type, given.flat)) if given.dtype == object else {given.dtype.type}
    if any(issubclass(found, timedelta | date | np.timedelta64 | np.datetime64) for found in types):
        raise DataError(
            f"'{name}' holds dates or durations. Give plain numbers, as in duration / "
            "pd.Timedelta(days=1). To make a sample from two dates, use Sample.from_dates."
        )
    if given.dtype.kind == "c":
        raise DataError(f"'{name}' holds complex numbers. Give real ones.")


def _number_or_nan(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def finite_numbers(values: Any, name: str) -> Floats:
    floats = numbers(values, name)
    refuse_rows(np.isinf(floats), name, values, "it must be finite. Correct it, or remove the row.")
    return floats


def indicators(values: Any, name: str) -> Flags:
    is_whole = type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind in "biu"
    if is_whole and values.min(initial=0) == 0 and values.max(initial=1) == 1:
        return values == 1
    mend = (
        "Use 1 or True where the event happened and 0 or False where it did not; "
        "for other codes, pass a comparison such as status == 2."
    )
    floats = numbers(values, name, mend)
    ones = floats == 1
    refuse_rows(floats != ones, name, values, f"that is neither 0 nor 1. {mend}")
    return ones


def counts(values: Any, name: str) -> NDArray[np.int64]:
    floats = finite_numbers(values, name)
    bad = (floats < 0) | (floats != np.round(floats)) | (floats > 1e8)
    refuse_rows(bad, name, values, "a count must be a whole number from 0 to 100,000,000.")
    return floats.astype(np.int64)


def require_same_rows(columns: Mapping[str, Any]) -> None:
    """Refuse columns that cannot be paired row by row without guessing."""
    (first_name, first), *rest = columns.items()
    for name, column in rest:
        if len(column) != len(first):
            raise DataError(
                f"'{first_name}' has {len(first)} rows but '{name}' has {len(column)}. "
                "Give one of each for every subject."
            )
    indexed = [(n, labels) for n, c in columns.items() if (labels := labels_of(c)) is not None]
    for name, labels in indexed[1:]:
        if not labels.equals(indexed[0][1]):
            raise DataError(
                f"'{indexed[0][0]}' and '{name}' have different indexes, so their rows could be "
                "paired by label or by position. Align them with .reindex(), or pass .to_numpy()."
            )


def points(values: ArrayLike, name: str = "t") -> Floats:
    """Where a function is to be evaluated: a number or an array of any shape."""
    try:
        given = _as_array(values)
        _refuse_units(given, name)
        floats = given.astype(np.float64, copy=False)
    except DataError:
        raise
    except (TypeError, ValueError):
        raise DataError(f"{name} must be a number or an array of numbers.") from None
    if np.isnan(floats).any():
        raise DataError(f"{name} has a missing value (NaN or None).")
    return floats


def probabilities(values: ArrayLike, name: str = "p") -> Floats:
    floats = points(values, name)
    if ((floats < 0) | (floats > 1)).any():
        raise DataError(f"{name} must lie between 0 and 1.")
    return floats


def plain(values: Any) -> Any:
    """A Python float for a single value, so that it prints as one; otherwise the array."""
    return float(values) if np.ndim(values) == 0 else values


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def generator(rng: Any) -> np.random.Generator:
    """A numpy generator, given one or a seed."""
    if isinstance(rng, np.random.Generator):
        return rng
    if isinstance(rng, int | np.integer) and rng >= 0:
        return np.random.default_rng(rng)
    raise DataError("Random draws need rng=, either np.random.default_rng(1) or a seed such as 1.")


def positive_number(value: Any, name: str) -> float:
    _refuse_units(np.asarray(value), name)
    if not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise DataError(f"{name} must be a positive number; got {value!r}.")
    return float(value)


def whole_number(value: Any, name: str, least: int = 1) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise DataError(f"{name} must be a whole number, at least {least}; got {value!r}.")
    return int(value)
