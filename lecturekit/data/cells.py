"""Tell a table's numbers from its text. Only cells that are text need it."""

import re
from typing import Any

import pandas as pd

from lecturekit.data.spelling import DURATIONS, is_missing, name_words, python_number
from lecturekit.errors import DataError

BOUNDS = ("<", ">", "≤", "≥")
# A leading zero, or more digits than a float holds, marks an id, unless the name says otherwise.
_ID = re.compile(r"0\d+|\d{16,}")
_QUANTITIES = DURATIONS | {"time", "age", "weight", "height"}
_LABELS = {"id", "code", "group", "class", "band", "category"}
_MARKED = re.compile(r"((?:[<>]=? ?|[≤≥] ?)?)(.+?) ?([-+]?)", re.DOTALL)
_INTERVAL = re.compile(r"\(\s*([-+\d.,]+|-inf)\s*(,|;|, )\s*([-+\d.,]+|inf)\s*[])]", re.IGNORECASE)


def respelt(text: str, decimal: str) -> str | None:
    """A number, or a time such as 6,5+ or >6,5, with Python's decimal point. Otherwise None."""
    if text and (plain := python_number(text, decimal)):
        return plain
    if found := _INTERVAL.fullmatch(text):
        ends = [python_number(end, decimal) for end in (found[1], found[3])]
        return f"({ends[0]}; {ends[1]}{text[-1]}" if found[2] == ";" and all(ends) else text
    found = _MARKED.fullmatch(text)
    number = found and python_number(found[2], decimal)
    return f"{found[1]}{number}{found[3]}" if found and number else None


def _texts(cells: list[Any]) -> list[str]:
    distinct = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
    return [text for text in distinct if not is_missing(text)]


def decimal_mark(columns: list[list[Any]], usual: str, file: str) -> str:
    """The mark with which the columns of numbers can be read. 1,234 can be read with either."""
    needed: dict[str, str] = {}
    doubtful: list[str] = []
    kinds = [set(map(type, cells)) for cells in columns]
    has_fractions = any(float in kind for kind in kinds)
    for cells, kind in zip(columns, kinds, strict=True):
        texts = _texts(cells)
        marked = [t for t in texts if ("." in t or "," in t) and not _INTERVAL.fullmatch(t)]
        if marked and not _are_bands(cells):
            fitting = [mark for mark in ".," if all(respelt(text, mark) for text in texts)]
            # Whoever typed 1.5 as a number meant a whole column of "1,2" as text.
            meant_as_text = has_fractions and kind == {str}
            if len(fitting) == 2:
                doubtful += marked
            elif fitting and not (meant_as_text and fitting == [","]):
                needed[fitting[0]] = marked[0]
    if len(needed) == 1:
        return next(iter(needed))
    if odd := list(needed.values()) or [text for text in doubtful if usual not in text][:1]:
        raise DataError(
            f"The decimal mark of {file} is unclear, since it has "
            f"{' and '.join(map(repr, odd))}. Pass decimal='.' or decimal=','."
        )
    return usual


def typed_column(name: str, cells: list[Any], decimal: str) -> pd.Series:
    """Numbers if every cell is one. Otherwise text, in which a workbook's 1.5 is "1.5"."""
    texts = _texts(cells)
    spelt = {text: respelt(text, decimal) or "" for text in texts}
    values: dict[str, Any] = {text: text for text in texts}
    if all(spelt.values()) and not _are_ids(name, texts) and not _are_bands(cells):
        values = spelt
        if all(map(python_number, spelt.values())):
            values = {text: _number(number) for text, number in spelt.items()}
    elif {text.casefold() for text in texts} <= {"true", "false"}:
        values = {text: text.casefold() == "true" for text in texts}
    keep = str if any(isinstance(value, str) for value in values.values()) else lambda cell: cell
    nan = float("nan")
    return pd.Series([values.get(c, nan) if isinstance(c, str) else keep(c) for c in cells])


def _are_ids(name: str, texts: list[str]) -> bool:
    words = set(name_words(name))
    is_quantity = words & _QUANTITIES and not words & _LABELS
    return any(_ID.fullmatch(text) and (len(text) > 5 or not is_quantity) for text in texts)


def _are_bands(cells: list[Any]) -> bool:
    """With no number among them, <1,000 and >1,000 are the names of groups."""
    return all(str(cell).startswith(BOUNDS) or is_missing(cell) for cell in cells)


def _number(text: str) -> float:
    return int(text) if re.fullmatch(r"[-+]?\d{1,15}", text) else float(text)
