"""One sheet of an xlsx workbook, as rows of values: numbers stay numbers."""

import io
import re
import warnings
from datetime import datetime, time, timedelta
from typing import Any
from zipfile import ZipFile

from lecturekit.errors import DataError

LARGEST_UNPACKED = 200_000_000
MOST_CELLS = 5_000_000


def read_sheet(raw: bytes, name: str, sheet: str | None) -> list[list[Any]]:
    try:
        if sum(part.file_size for part in ZipFile(io.BytesIO(raw)).infolist()) > LARGEST_UNPACKED:
            raise DataError(f"{name} unpacks to over {LARGEST_UNPACKED // 10**6} MB, the limit.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            return _chosen_sheet(raw, name, sheet)
    except DataError:
        raise
    except Exception:  # openpyxl has no one error for a damaged file
        raise DataError(
            f"{name} is not a readable xlsx file. Save it as xlsx or CSV. Unpack a zip first."
        ) from None


def _chosen_sheet(raw: bytes, name: str, sheet: str | None) -> list[list[Any]]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    titles = [page.title for page in book.worksheets if page.sheet_state == "visible"]
    if sheet is not None and sheet not in book.sheetnames:
        raise DataError(f"{name} has no sheet {sheet!r}. Its sheets are {titles}.")
    pages = {title: _rows(book[title], name) for title in (titles if sheet is None else [sheet])}
    filled = [title for title, rows in pages.items() if any(set(row) - {""} for row in rows)]
    if len(filled) > 1:
        raise DataError(f"{name} has several sheets, {filled}. Choose one with sheet=.")
    if not filled:
        return []
    rows = pages[filled[0]]
    if any("" in row for row in rows):
        formulas = _rows(load_workbook(io.BytesIO(raw), read_only=True)[filled[0]], name)
        _require_computed(book[filled[0]], formulas, name)
    return rows


def _rows(page: Any, name: str) -> list[list[Any]]:
    page.reset_dimensions()  # some programs record the wrong size
    rows, cells = [], 0
    for row in page.iter_rows():
        if (cells := cells + len(row)) > MOST_CELLS:
            raise DataError(f"{name} has more than {MOST_CELLS:,} cells, which is the limit.")
        rows.append([_value(cell) for cell in row])
    return rows


def _require_computed(page: Any, formulas: list[list[Any]], name: str) -> None:
    """A program that writes a formula may leave its value out, which would read as missing."""
    for row, written in zip(page.iter_rows(), formulas, strict=True):
        for cell, formula in zip(row, written, strict=True):
            if formula and cell.value is None and cell.data_type == "n":
                raise DataError(
                    f"The formula in cell {cell.coordinate} of {name} has never been computed. "
                    "Open the file in a spreadsheet program and save it."
                )


def _value(cell: Any) -> Any:
    """A date becomes ISO text, which can be read in only one way."""
    value = cell.value
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # an id that is shown as 007
    if type(value) in (int, float, timedelta) and not re.fullmatch(r"\d{16,}", str(value)):
        return value
    return "" if value is None else str(value)
