"""Columns of a table, as people type them, made ready for a `Sample`."""

import sys
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

import numpy as np

from lecturekit.data import columns
from lecturekit.data.columns import Floats
from lecturekit.data.events import events, is_stored_column
from lecturekit.data.notation import HOW_TO_WRITE, parse_cell
from lecturekit.data.spelling import column_key, is_missing, name_words
from lecturekit.data.totals import point_out_totals
from lecturekit.errors import DataError, warn

_DURATIONS = {"hours", "days", "weeks", "months", "years", "duration", "followup"}
_DAYS_IN_A_UNIT = (1, 7, 30.4, 30.4375, 30.44, 365.25)


def column(frame: Any, name: Any) -> Any:
    """The column of this name, whatever its case and spaces."""
    if not hasattr(frame, "keys"):
        raise DataError(f"from_frame takes a DataFrame or a dict, not a {type(frame).__name__}.")
    if not isinstance(name, str | int):
        raise DataError("from_frame takes the names of columns, such as time='weeks'.")
    present = list(frame.keys())
    found = [c for c in present if c == name]
    found = found or [c for c in present if column_key(c) == column_key(name)]
    if len(found) > 1:
        raise DataError(f"{name!r} could be any of the columns {found}. Rename all but one.")
    if not found:
        keys = {column_key(c): c for c in present}
        near = get_close_matches(column_key(name), keys, n=1)
        advice = f"Did you mean {keys[near[0]]!r}?" if near else f"The columns are {present}."
        raise DataError(f"There is no column {name!r}. {advice}")
    if np.ndim(np.asarray(frame[found[0]], dtype=object)) != 1:
        raise DataError(f"The column {name!r} must have one value in each row.")
    return frame[found[0]]


def time_and_event(frame: Any, time: str, event: str | None, event_value: Any) -> tuple[Any, Any]:
    """The left and right ends, from a column of times and, if there is one, a column of events."""
    written = column(frame, time)
    left, right = _written_times(written, time)
    if event is None:
        if (left == right).all() or event_value is not None:
            raise DataError(
                f"Name two columns, time= and event=, or mark censored times in '{time}' as "
                "6+. If none is censored, use Sample.intervals(times, times)."
            )
    else:
        status = column(frame, event)
        columns.require_same_rows({time: written, event: status})
        point_out_totals(frame, written, status, event_value)
        happened = events(status, str(getattr(status, "name", None) or event), event_value)
        clash = (left < right) & (happened == np.isinf(right))
        columns.refuse_rows(clash, time, written, f"that mark disagrees with '{event}'.")
        right = np.where(happened, right, np.inf)
    check_negatives(np.where(np.isinf(left), right, left), time, written, trust_name=True)
    return labelled_like(written, left), labelled_like(written, right)


def given_events(values: Any, event_value: Any) -> Any:
    """From a column passed by itself."""
    cells = np.asarray(values, dtype=object)
    if cells.ndim != 1:
        raise DataError("event must be a column, with one value in each row.")
    # frame.censored == 0 keeps a name that is no longer true.
    is_comparison = np.asarray(values).dtype == bool and not is_stored_column(values)
    name = None if is_comparison else getattr(values, "name", None)
    return labelled_like(values, events(values, str(name or "event"), event_value))


def _written_times(values: Any, name: str) -> tuple[Floats, Floats]:
    if np.asarray(values).dtype.kind not in "OUM":  # objects, text or dates
        times = columns.finite_numbers(values, name)
        return times, times
    missing = np.array([is_missing(cell) for cell in values])
    columns.refuse_rows(missing, name, values, f"that is missing. {columns.DROP_ADVICE}")
    texts = [str(float(cell) if isinstance(cell, Fraction) else cell) for cell in values]
    ends = {text: parse_cell(text) or (np.nan, np.nan) for text in set(texts)}
    left, right = np.reshape([ends[text] for text in texts], (-1, 2)).T
    complaint = f"that is not a number. {HOW_TO_WRITE} For dates, use Sample.from_dates."
    columns.refuse_rows(np.isnan(left), name, values, complaint)
    columns.refuse_rows(left > right, name, values, "the two ends are swapped.")
    return left, right


def check_negatives(times: Floats, name: object, values: Any, trust_name: bool) -> None:
    """Log-times and residuals may be negative, and np.log(frame.days) is still named days."""
    words = set(name_words(name))
    if not (times < 0).any() or any(word.startswith(("log", "ln", "resid")) for word in words):
        return
    are_days = any(_are_whole(times * days) for days in _DAYS_IN_A_UNIT)
    are_recorded = are_days or _are_whole(times * 1e4)  # a logarithm has more decimals
    is_duration = trust_name and bool(words & _DURATIONS)
    if is_duration or are_days or (are_recorded and words & {"time", *_DURATIONS}):
        row = int(np.argmax(times < 0))
        message = (
            f"The time in {columns.row_name(row, values)} is negative: {times[row]:g}. If the "
            "subject left before entering, correct the row. If it is meant, pass the times to "
            "Sample.right_censored as an array."
        )
        if is_duration and are_recorded:
            raise DataError(message)
        warn(message)


def _are_whole(values: Floats) -> bool:
    return np.allclose(values, np.round(values), rtol=0, atol=1e-6)


def open_ends(lefts: Any, rights: Any, names: list[str]) -> tuple[Any, Any]:
    """The two columns, with -inf and inf for what is missing."""
    columns.require_same_rows(dict(zip(names, [lefts, rights], strict=False)))
    no_left, no_right = (list(map(is_missing, ends)) for ends in (lefts, rights))
    complaint = f"so is '{names[1]}', and an interval needs one end. Fill it in, or remove the row."
    columns.refuse_rows(np.logical_and(no_left, no_right), names[0], lefts, complaint)
    return _filled_in(lefts, -np.inf), _filled_in(rights, np.inf)


def _filled_in(ends: Any, infinity: float) -> Any:
    return labelled_like(ends, [infinity if is_missing(end) else end for end in ends])


def labelled_like(original: Any, values: Any) -> Any:
    """Keep the index, so that an error can name the row by its label."""
    labels = columns.labels_of(original)
    return values if labels is None else sys.modules["pandas"].Series(values, index=labels)
