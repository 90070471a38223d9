"""A text or xlsx file as rows of cells, however it was saved. Rosters and data both start here."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import re
import warnings
import zlib
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any
from unicodedata import normalize

from lecturekit.data.workbook import MOST_CELLS, read_sheet
from lecturekit.errors import DataError

LARGEST_FILE = 50_000_000
WHITESPACE = " "
_SEPARATORS = ("\t", ";", ",", "|", WHITESPACE)  # the first of equals wins
_LINES_SAMPLED = 200
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_NOT_READ = {
    ".sav": "an SPSS file. Save it as CSV, or install pyreadstat and use pandas.read_spss.",
    ".rds": "an R file (RDS). In R, use write.csv(readRDS(file), 'data.csv').",
}
# What other code pages look like when read as Windows-1252.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\x00-\x7f]{5}|[a-zA-ZÀ-ÿ][£¥³¹¾¿¼¯][a-zÀ-ÿ]|[£¥¯][a-z]")
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"|(\S+)')
# Left in, these would make two groups of one.
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff\xad")


@dataclass(frozen=True)
class Row:
    line: int  # as an editor or a spreadsheet numbers it
    cells: list[Any]  # text, or a workbook's numbers
    quoted: bool = False  # whether it begins with a quotation mark, as R's headers do


@dataclass(frozen=True)
class Grid:
    name: str
    rows: list[Row]  # without empty rows, or spaces round a cell
    separator: str | None  # None for a workbook


def read_grid(path: Path, encoding: str | None = None) -> Grid:
    """With every cell as text, as names and ids are."""
    grid = grid_of(read_bytes(path), path.name, encoding)
    rows = [Row(row.line, list(map(str, row.cells))) for row in grid.rows]
    return Grid(grid.name, rows, grid.separator)


def grid_of(
    raw: bytes, name: str, encoding: str | None, sep: str | None = None, sheet: str | None = None
) -> Grid:
    if raw.startswith(b"PK\x03\x04"):
        rows = [Row(n, cells) for n, cells in enumerate(read_sheet(raw, name, sheet), 1)]
        return Grid(name, _tidy(rows), None)
    text = re.sub("\r\n?", "\n", _decode(raw, name, encoding)).rstrip("\x1a")
    if declared := re.match(r'"?sep=(.)"?[ ,;\t]*(?=\n)', text, re.IGNORECASE):
        sep, text = sep or declared[1], text[declared.end() :]
    sep = sep or _separator(text)
    if not isinstance(sep, str) or len(sep) != 1 or sep in '"\n\r':
        raise DataError(f"sep must be one character, or ' ' for any white space; got {sep!r}.")
    if text.count(sep) + text.count("\n") > MOST_CELLS and sep != WHITESPACE:
        raise DataError(f"{name} has more than {MOST_CELLS:,} cells, which is the limit.")
    return Grid(name, _tidy(_split(text, sep, name)), sep)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise DataError(f"Cannot open {path}: {error.strerror}.") from None
    unpack = next((opener for mark, opener in _PACKED.items() if raw.startswith(mark)), None)
    if unpack and len(raw) <= LARGEST_FILE:
        try:
            raw = unpack(io.BytesIO(raw)).read(LARGEST_FILE + 1)
        except (OSError, EOFError, zlib.error, lzma.LZMAError):
            raise DataError(f"{path.name} is compressed, and damaged. Fetch it again.") from None
    if len(raw) > LARGEST_FILE:
        raise DataError(f"{path.name} is over {LARGEST_FILE // 10**6} MB, which is the limit.")
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(f"{path.name} is an old or locked Excel file. Save it as xlsx or CSV.")
    if advice := _NOT_READ.get(path.suffix.lower()):
        raise DataError(f"{path.name} is {advice}")
    return raw


def _decode(raw: bytes, name: str, encoding: str | None) -> str:
    marked = next((codec for mark, codec in _MARKS.items() if raw.startswith(mark)), None)
    for codec, zeros in [("utf-16-le", raw[1:200:2]), ("utf-16-be", raw[:200:2])]:
        if zeros.count(0) > 0.6 * len(zeros):
            marked = marked or codec
    codec = encoding or marked or "utf-8"
    try:
        text = raw.decode(codec)
    except LookupError:
        raise DataError(f"There is no encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeError:
        if encoding or marked:
            raise DataError(f"{name} is not {codec} text. Check its encoding=.") from None
        text = raw.decode("cp1252", errors="replace")
        if "\0" not in text:
            _confirm_western(text, name)
    if "\0" in text:
        raise DataError(f"{name} is not a text or xlsx file. Save it as 'CSV UTF-8'.")
    return text.lstrip("\ufeff")


def _confirm_western(text: str, name: str) -> None:
    """A code page leaves no mark, so the commonest is taken only if it fits, and never silently."""
    mend = "save it as 'CSV UTF-8', or name its encoding, as in encoding='cp1250'."
    if "\ufffd" in text or _NOT_WESTERN.search(text) or re.search("[ÂÃ][\xa0-¿]", text):
        raise DataError(f"{name} is neither UTF-8 nor Western European text. To read it, {mend}")
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    warnings.warn(
        f"{name} was read as Windows-1252. If {word and word[0]!r} is misspelt, {mend}",
        UnicodeWarning,
        stacklevel=5,
    )


def _separator(text: str) -> str:
    """The one that gives the most lines the same number of cells."""
    lines = list(islice(filter(str.strip, io.StringIO(text)), _LINES_SAMPLED))

    def evenness(sep: str) -> float:
        widths = [len(_words(line) if sep == WHITESPACE else _loose(line, sep)) for line in lines]
        common = [(times, width) for width, times in Counter(widths).items() if width > 1]
        times, width = max(common, default=(0, 0))
        if sep == WHITESPACE:  # spaces also occur inside cells, so they need more evidence
            return times if set(widths[len(widths) // 2 :]) == {width} else 0
        return max(times, sum(width > 1 for width in widths) - 0.5, 0)

    if all(re.fullmatch(r"\s*-?\d+(,\d+)?[-+]?\s*", line) for line in lines[1:]) and not re.search(
        "[,;\t]", "".join(lines[:1])
    ):
        return ";"  # one column, perhaps with decimal commas
    best = max(_SEPARATORS, key=evenness)
    return best if evenness(best) else ","


def _loose(line: str, sep: str) -> list[str]:
    return re.sub(r'"[^"]*"', "", line).split(sep)


def _words(line: str) -> list[str]:
    return [bare or re.sub(r'\\"|""', '"', quoted) for quoted, bare in _WORD.findall(line)]


def _split(text: str, sep: str, name: str) -> list[Row]:
    lines = text.split("\n")
    if sep == WHITESPACE:
        return [Row(n, _words(line), line.startswith('"')) for n, line in enumerate(lines, 1)]
    # Spaces after a closing quotation mark would be an error to the csv module.
    trailing = re.compile(rf'("(?:[^"]|"")*")[ \xa0]*(?={re.escape(sep)}|$)|"(?:[^"]|"")*"')
    trimmed = (trailing.sub(lambda m: m[1] or m[0], s) if '"' in s else s for s in lines)
    reader = csv.reader(
        (line + "\n" for line in trimmed), delimiter=sep, skipinitialspace=True, strict=True
    )
    rows: list[Row] = []
    start = 0
    try:
        for cells in reader:
            rows.append(Row(start + 1, cells, lines[start].startswith('"')))
            start = reader.line_num
    except csv.Error as error:
        raise DataError(
            f"Line {start + 1} of {name} is not valid CSV ({error}). Check its quotation marks."
        ) from None
    return rows


def _tidy(rows: list[Row]) -> list[Row]:
    def trim(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        return (cell if cell.isascii() else normalize("NFC", cell.translate(_INVISIBLE))).strip()

    trimmed = (Row(row.line, list(map(trim, row.cells)), row.quoted) for row in rows)
    return [row for row in trimmed if any(cell != "" for cell in row.cells)]
