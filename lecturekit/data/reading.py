"""Read a table of data: find its header, and the cells under each name."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from lecturekit.data.cells import decimal_mark, is_range, respelt, typed_column
from lecturekit.data.grid import WHITESPACE, Grid, Row, grid_of, read_bytes
from lecturekit.data.packages import read_package_file
from lecturekit.data.spelling import is_missing
from lecturekit.data.totals import summary_rows
from lecturekit.errors import DataError, require_option, warn

_ROWS_SAMPLED = 100
_DATE = re.compile(r"\d+[-./]\w+[-./]\d+")
_REMARK = re.compile(r"#(?!\d|N/A|[A-Z/0]+[!?])")  # #12 is an id, and #DIV/0! is Excel's


def read_table(
    path: str | PathLike[str],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    names: Sequence[str] | None = None,
) -> pd.DataFrame:
    """A CSV, TSV, whitespace-separated, xlsx, Stata or SAS file as a DataFrame.

    Everything is worked out from the file. Where that would be a guess, the error names the
    argument that settles it: `sep` (" " for any white space), `decimal` ("." or ","), `encoding`,
    `sheet`, `header_row` (counting from 1), or `names` for a file with no header.
    Ids such as 007 stay text. Empty cells and NA are missing. Files are limited to 50 MB.

    >>> read_table("trial.xlsx")  # doctest: +SKIP
    """
    if not isinstance(path, str | PathLike):
        raise DataError(f"read_table takes the name of a file, not a {type(path).__name__}.")
    if decimal is not None:
        require_option("decimal", decimal, [".", ","])
    path = Path(path).expanduser()
    raw = read_bytes(path)
    if (frame := read_package_file(raw, path.name, encoding)) is not None:
        return frame
    grid = grid_of(raw, path.name, encoding, sep, sheet)
    header, body = _header_and_body(grid, header_row, names)
    _warn_of_summaries(grid, body)
    columns = _columns(grid, header, body)
    usual = "," if grid.separator == ";" else "."
    decimal = decimal or decimal_mark(list(columns.values()), usual, grid.name)
    frame = pd.DataFrame({name: typed_column(cells, decimal) for name, cells in columns.items()})
    if "" not in frame:
        return frame
    row_names = frame.pop("").tolist()
    counting = row_names in (list(range(len(frame))), list(range(1, len(frame) + 1)))
    return frame if counting else frame.set_axis(row_names)


def _header_and_body(
    grid: Grid, header_row: int | None, names: Sequence[str] | None
) -> tuple[Row, list[Row]]:
    if not grid.rows:
        raise DataError(f"{grid.name} is empty.")
    if header_row is not None:
        header = next((row for row in grid.rows if row.line == header_row), None)
        if header is None:
            raise DataError(f"Row {header_row!r} of {grid.name} is empty. Rows count from 1.")
    else:
        header = _find_header(grid) if names is None else Row(0, [])
    body = [row for row in grid.rows if row.line > header.line]
    if not body:
        raise DataError(f"{grid.name} has a header but no rows of data.")
    return header if names is None else Row(header.line, list(map(str, names))), body


def _find_header(grid: Grid) -> Row:
    """The row of names above the first row of data. What is above that is a title."""

    rows = grid.rows[:_ROWS_SAMPLED]
    lower = rows[len(rows) // 2 :]
    width, extent = max(map(_filled, lower)), max(len(row.cells) for row in lower)
    first_full = next(row for row in rows if _filled(row) >= width)

    def numbers(row: Row) -> set[int]:
        """In the first full row, >65 is a name."""
        texts = ["" if row is first_full and is_range(cell) else str(cell) for cell in row.cells]
        return {i for i, text in enumerate(texts) if respelt(text, ".") or respelt(text, ",")}

    if grid.separator == WHITESPACE:
        rows = [row for row in rows if extent - 1 <= len(row.cells) <= extent]
    rows = [row for row in rows if _filled(row) >= min(2, width) or row.cells[0] == ""] or rows
    numeric = numbers(rows[-1]) | numbers(rows[-min(2, len(rows))])
    if not numeric and not all(_has_date(row) for row in rows[:2]):
        return next((row for row in rows if _filled(row) >= min(2, width)), rows[0])

    def is_data(i: int) -> bool:
        """A title can hold a number too, but it is short and has a row of names soon after."""
        names_follow = any(_filled(row) >= width and not numbers(row) for row in rows[i : i + 6])
        is_title = _is_remark(rows[i]) or (names_follow and _filled(rows[i]) < width)
        return bool(numbers(rows[i]) & numeric) and not is_title

    data = next(filter(is_data, range(len(rows))), 0)
    if data == 0:
        if grid.rows[0] is not rows[0] and not numbers(grid.rows[0]):
            return grid.rows[0]  # too short for its rows, which is reported with the columns
        raise DataError(
            f"Line {rows[0].line} of {grid.name} looks like data. If it is, name the columns with "
            f"names=['time', …]. If it holds their names, pass header_row={rows[0].line}."
        )
    full = [row for row in rows[:data] if _filled(row) >= width] or [rows[data - 1]]
    if len(full) > 1 and full[-1].line - full[-2].line == 1 and not _is_remark(full[-2]):
        raise DataError(
            f"Lines {full[-2].line} and {full[-1].line} of {grid.name} could each name the "
            "columns. Say which does with header_row=, and delete any row of units."
        )
    return full[-1]


def _filled(row: Row) -> int:
    return sum(not is_missing(cell) for cell in row.cells)


def _has_date(row: Row) -> bool:
    return any(_DATE.match(str(cell)) for cell in row.cells)


def _is_remark(row: Row) -> bool:
    return bool(_REMARK.match(str(row.cells[0])))


def _warn_of_summaries(grid: Grid, body: list[Row]) -> None:
    labels = [next(cell for cell in row.cells if cell != "") for row in body]
    for i in summary_rows(labels):
        warn(
            f"Line {body[i].line} of {grid.name} begins with {labels[i]!r}, and was read as data. "
            "If it is not a subject, delete it."
        )


def _columns(grid: Grid, header: Row, body: list[Row]) -> dict[str, list[Any]]:
    """The cells under each name. R's row names come under the name ""."""
    titles = [" ".join(str(title).split()) for title in header.cells]
    first = [str(row.cells[0]) for row in body]
    counting = first == [str(number) for number in range(1, len(body) + 1)]
    one_longer = all(len(row.cells) == len(titles) + 1 and row.cells[-1] != "" for row in body)
    if one_longer and (counting or header.quoted) and len(set(first)) == len(first):
        titles = ["", *titles]
    for row in body:
        if any(cell != "" for cell in row.cells[len(titles) :]):
            raise DataError(
                f"Line {row.line} of {grid.name} has more entries than the header on line "
                f"{header.line}. Name every column, put quotes round an entry that contains the "
                "separator, or give sep= or header_row=."
            )
        if grid.separator == WHITESPACE and len(row.cells) < len(titles):
            raise DataError(f"Line {row.line} of {grid.name} lacks an entry. Write NA in the gap.")
    columns: dict[str, list[Any]] = {}
    for index, title in enumerate(titles):
        cells = [row.cells[index] if index < len(row.cells) else "" for row in body]
        if title in columns and title:
            raise DataError(f"{grid.name} has two columns named {title!r}. Rename one.")
        if title or any(cell != "" for cell in cells):
            columns[title or (f"column {index + 1}" if columns else "")] = cells
    return columns
