"""Tell a table's numbers from its text. Only cells that are text need it."""

import re
from math import nan
from typing import Any

import pandas as pd

from lecturekit.data.notation import parse_cell
from lecturekit.data.spelling import is_missing, python_number
from lecturekit.errors import DataError

# A leading zero, or more digits than a float holds, marks an id.
_ID = re.compile(r"0\d+|\d{16,}")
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


def typed_column(cells: list[Any], decimal: str) -> pd.Series:
    """Numbers if every cell is one. Otherwise text, in which a workbook's 1.5 is "1.5"."""
    texts = _texts(cells)
    spelt = {text: respelt(text, decimal) or "" for text in texts}
    values: dict[str, Any]
    if {text.casefold() for text in texts} <= {"true", "false"}:
        values = {text: text.casefold() == "true" for text in texts}
    elif not all(spelt.values()) or any(map(_ID.fullmatch, texts)) or _are_groups(cells):
        values = {text: text for text in texts}
    elif all(map(python_number, spelt.values())):
        values = {text: _number(number) for text, number in spelt.items()}
    else:
        values = spelt  # times, some of them censored
    column = pd.Series([values.get(c, nan) if isinstance(c, str) else c for c in cells])
    has_text = any(isinstance(value, str) for value in values.values())
    return column.map(str, na_action="ignore") if has_text else column


def _texts(cells: list[Any]) -> list[str]:
    distinct = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
    return [text for text in distinct if not is_missing(text)]


def _are_groups(cells: list[Any]) -> bool:
    """With no number among them, <1,000 and >1,000 are names."""
    return all(is_range(cell) or is_missing(cell) for cell in cells)


def _number(text: str) -> float:
    return int(text) if re.fullmatch(r"[-+]?\d{1,15}", text) else float(text)
