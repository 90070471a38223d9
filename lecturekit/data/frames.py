"""Columns of a table, as people type them, made ready for a `Sample`."""

import sys
from datetime import date, timedelta
from difflib import get_close_matches
from typing import Any

import numpy as np

from lecturekit.data import columns
from lecturekit.data.columns import Floats
from lecturekit.data.events import events
from lecturekit.data.notation import HOW_TO_WRITE, parse_cell
from lecturekit.data.spelling import DURATIONS, SUMMARY, column_key, is_missing, name_words
from lecturekit.errors import DataError, warn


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
        _point_out_total(frame, written, status if event_value is None else [])
        happened = events(status, str(getattr(status, "name", None) or event), event_value)
        clash = (left < right) & (happened == np.isinf(right))
        columns.refuse_rows(clash, time, written, f"that mark disagrees with '{event}'.")
        right = np.where(happened, right, np.inf)
    warn_of_negatives(np.where(np.isinf(left), right, left), time, written)
    return labelled_like(written, left), labelled_like(written, right)


def given_events(values: Any, event_value: Any) -> Any:
    """From a column passed by itself. `frame.censored == 0` keeps a name that is no longer true."""
    cells = np.asarray(values, dtype=object)
    if cells.ndim != 1:
        raise DataError("event must be a column, with one value in each row.")
    compared = all(isinstance(cell, bool | np.bool_) for cell in cells)
    name = None if compared else getattr(values, "name", None)
    return labelled_like(values, events(values, str(name or "event"), event_value))


def _written_times(values: Any, name: str) -> tuple[Floats, Floats]:
    cells = [str(cell) if hasattr(cell, "closed") else cell for cell in values]  # pd.Interval
    _refuse_dates(cells, name)
    parsed = {text: parse_cell(text) for text in {cell for cell in cells if isinstance(cell, str)}}
    ends = [parsed[cell] if isinstance(cell, str) else None for cell in cells]
    rest = [0 if pair else cell for pair, cell in zip(ends, cells, strict=True)]
    unread = any(not pair and not is_missing(text) for text, pair in parsed.items())
    mend = f"{HOW_TO_WRITE} For dates, use Sample.from_dates." if unread else ""
    left = columns.numbers(labelled_like(values, rest), name, mend)
    columns.refuse_rows(np.isinf(left), name, values, "it must be finite. Correct the row.")
    right = left.copy()
    for row, pair in enumerate(ends):
        if pair:
            left[row], right[row] = pair
    columns.refuse_rows(left > right, name, values, "the two ends are swapped.")
    return left, right


def _refuse_dates(cells: list[Any], name: str) -> None:
    """As bare numbers they would be in a unit that nobody chose."""
    kinds = set(map(type, cells))
    if any(issubclass(kind, timedelta | np.timedelta64) for kind in kinds):
        raise DataError(
            f"'{name}' holds lengths of time. Choose their unit by dividing, as in "
            f"frame[{name!r}] / pd.Timedelta(days=1)."
        )
    if any(issubclass(kind, date | np.datetime64) for kind in kinds):
        raise DataError(
            f"'{name}' holds dates. Use Sample.from_dates(start, end, event), or subtract the "
            "start and divide by pd.Timedelta(days=1)."
        )


def warn_of_negatives(times: Floats, name: object, values: Any) -> None:
    """Log-times and residuals may be negative. Days, and whole numbers, are seldom those."""
    words = set(name_words(name))
    if not (times < 0).any() or any(word.startswith(("log", "ln", "resid")) for word in words):
        return
    if words & DURATIONS or (times == np.round(times)).all():
        row = int(np.argmax(times < 0))
        warn(
            f"The time in {columns.row_name(row, values)} is negative: {times[row]:g}. If the "
            "subject left before entering, correct the row. If it is meant, pass the times to "
            "Sample.right_censored as an array."
        )


def _point_out_total(frame: Any, times: Any, status: Any) -> None:
    """A sum of times, a sum of events and no name are each a sign. One may come by chance."""
    sums_times = _ends_in_its_sum(times)
    sums_events = _ends_in_its_sum(status) and float(list(status)[-1]) > 1
    if not sums_times and not sums_events:
        return
    if sums_times + sums_events + any(_ends_unnamed(cells) for _, cells in frame.items()) < 2:
        return
    message = (
        f"The last row, {columns.row_name(len(times) - 1, times)}, looks like a total of the "
        "others. If it is not a subject, remove it with frame.iloc[:-1]."
    )
    if sums_events:
        raise DataError(f"{message} If it is one, say which code is the event with event_value=.")
    warn(message)


def _ends_unnamed(values: Any) -> bool:
    *above, last = np.asarray(values, dtype=object).ravel().tolist() or [0]
    return bool(SUMMARY.fullmatch(str(last))) or (
        is_missing(last) and not any(map(is_missing, above))
    )


def _ends_in_its_sum(values: Any) -> bool:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        return False
    return len(numbers) > 2 and bool(np.isclose(numbers[:-1].sum(), numbers[-1], rtol=1e-3))


def open_ends(lefts: Any, rights: Any, names: list[str]) -> tuple[Any, Any]:
    """The two columns, with -inf and inf for what is missing."""
    columns.require_same_rows(dict(zip(names, [lefts, rights], strict=False)))
    _refuse_dates(list(lefts), names[0])
    _refuse_dates(list(rights), names[1])
    no_left, no_right = (list(map(is_missing, ends)) for ends in (lefts, rights))
    complaint = f"so is '{names[1]}', and an interval needs one end. Fill it in, or remove the row."
    columns.refuse_rows(np.logical_and(no_left, no_right), names[0], lefts, complaint)
    return (
        labelled_like(
            lefts, [-np.inf if no else end for no, end in zip(no_left, lefts, strict=True)]
        ),
        labelled_like(
            rights, [np.inf if no else end for no, end in zip(no_right, rights, strict=True)]
        ),
    )


def labelled_like(original: Any, values: Any) -> Any:
    """Keep the index, so that an error can name the row by its label."""
    labels = columns.labels_of(original)
    return values if labels is None else sys.modules["pandas"].Series(values, index=labels)
