"""Tell a table's numbers from its text. Only cells that are text need it."""

import re
from typing import Any

import pandas as pd

from lecturekit.data.notation import parse_cell
from lecturekit.data.spelling import DURATIONS, is_missing, name_words, python_number
from lecturekit.errors import DataError

# A leading zero, or more digits than a float holds, marks an id, unless the name says otherwise.
_ID = re.compile(r"0\d+|\d{16,}")
_QUANTITIES = DURATIONS | {"time", "age", "weight", "height"}
_LABELS = {"id", "code", "group", "class", "band", "category"}
_MARKED = re.compile(r"((?:[<>]=? ?|[≤≥] ?)?)(.+?) ?([-+]?)", re.DOTALL)


def respelt(text: str, decimal: str) -> str | None:
    """A number, or a time such as 6,5+ or >6,5, with Python's decimal point. Otherwise None."""
    if plain := python_number(text, decimal):
        return plain
    if text.startswith("("):
        return text if parse_cell(text) and (decimal == "." or "." not in text) else None
    found = _MARKED.fullmatch(text)
    number = found and python_number(found[2], decimal)
    return f"{found[1]}{number}{found[3]}" if found and number else None


def is_range(cell: Any) -> bool:
    """>65 or (2, 5], which may be a censored time or the name of a group."""
    return str(cell).startswith(("<", ">", "≤", "≥", "("))


def decimal_mark(columns: list[list[Any]], usual: str, file: str) -> str:
    """The mark with which the columns of numbers can be read. 1,234 can be read with either."""
    needed: dict[str, str] = {}  # a mark, and a cell that needs it
    doubtful: list[str] = []
    has_fractions = any(isinstance(cell, float) for cells in columns for cell in cells)
    for cells in columns:
        texts = _texts(cells)
        marked = [text for text in texts if ("." in text or "," in text) and text[0] != "("]
        if not marked or _are_groups(cells):
            continue
        fitting = [mark for mark in ".," if all(respelt(text, mark) for text in texts)]
        # Whoever typed 1.5 as a number meant a whole column of "1,2" as text.
        meant_as_text = has_fractions and all(isinstance(cell, str) for cell in cells)
        if len(fitting) == 2:
            doubtful += marked
        elif fitting == ["."] or (fitting == [","] and not meant_as_text):
            needed[fitting[0]] = marked[0]
    mark = next(iter(needed), usual)
    # 1.125 is taken for 1125 only if the separator and another column both speak for that.
    thousands = [] if usual in needed else [text for text in doubtful if mark not in text]
    if len(needed) == 2 or thousands:
        shown = " and ".join(map(repr, [*thousands[:1], *needed.values()]))
        raise DataError(
            f"The decimal mark of {file} is unclear, since it has {shown}. "
            "Pass decimal='.' or decimal=','."
        )
    return mark


def typed_column(name: str, cells: list[Any], decimal: str) -> pd.Series:
    """Numbers if every cell is one. Otherwise text, in which a workbook's 1.5 is "1.5"."""
    texts = _texts(cells)
    spelt = {text: respelt(text, decimal) or "" for text in texts}
    values: dict[str, Any] = {text: text for text in texts}
    if all(spelt.values()) and not _are_ids(name, texts) and not _are_groups(cells):
        values = spelt
        if all(map(python_number, spelt.values())):
            values = {text: _number(number) for text, number in spelt.items()}
    elif {text.casefold() for text in texts} <= {"true", "false"}:
        values = {text: text.casefold() == "true" for text in texts}
    keep = str if any(isinstance(value, str) for value in values.values()) else lambda cell: cell
    nan = float("nan")
    return pd.Series([values.get(c, nan) if isinstance(c, str) else keep(c) for c in cells])


def _texts(cells: list[Any]) -> list[str]:
    distinct = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
    return [text for text in distinct if not is_missing(text)]


def _are_ids(name: str, texts: list[str]) -> bool:
    words = set(name_words(name))
    is_quantity = words & _QUANTITIES and not words & _LABELS
    return any(_ID.fullmatch(text) and (len(text) > 5 or not is_quantity) for text in texts)


def _are_groups(cells: list[Any]) -> bool:
    """With no number among them, <1,000 and >1,000 are names."""
    return all(is_range(cell) or is_missing(cell) for cell in cells)


def _number(text: str) -> float:
    return int(text) if re.fullmatch(r"[-+]?\d{1,15}", text) else float(text)
