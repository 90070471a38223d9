"""Notice a row that sums up the others, as a spreadsheet often has."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from lecturekit.data import columns
from lecturekit.data.spelling import is_missing
from lecturekit.errors import DataError, warn

_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|average|mean|median|count):?", re.IGNORECASE)


def summary_rows(labels: Iterable[Any]) -> list[int]:
    """Where a label is a word such as Total. If many are, it is a group: total or partial."""
    found = [isinstance(label, str) and bool(_SUMMARY.fullmatch(label)) for label in labels]
    return np.flatnonzero(found).tolist() if sum(found) <= max(5, len(found) / 10) else []


def point_out_totals(frame: Any, times: Any, status: Any, event_value: Any) -> None:
    table = [np.asarray(cells, dtype=object).ravel() for _, cells in frame.items()]
    table = [cells for cells in table if len(cells) == len(times)]
    # R's codes 1, 1, 2 end in their sum, and so do 0, 1, 1.
    sums_events = len(status) > 3 and _ends_in_its_sum(status) and float(list(status)[-1]) > 1
    sums = sums_events + _ends_in_its_sum(times)
    # One sum may come by chance, so it takes a second sign.
    is_total = sums == 2 or (sums == 1 and any(map(_ends_unnamed, table)))
    for row in [len(times) - 1] if is_total else summary_rows(table[0]):
        message = (
            f"One row, {columns.row_name(row, times)}, looks like a total of the others. If it is "
            "not a subject, remove it with frame = frame.drop(index=…)."
        )
        if is_total and sums_events and event_value is None:
            raise DataError(f"{message} If it is, say which code is the event with event_value=.")
        warn(message)


def _ends_unnamed(cells: Any) -> bool:
    *above, last = cells
    return bool(summary_rows([last])) or (is_missing(last) and not any(map(is_missing, above)))


def _ends_in_its_sum(values: Any) -> bool:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        return False
    return len(numbers) > 2 and bool(np.isclose(numbers[:-1].sum(), numbers[-1], rtol=1e-3))
