"""Write CSV files that a spreadsheet reads as they were meant."""

import csv
import io
import re
from collections.abc import Iterable


def csv_text(rows: Iterable[Iterable[str]], separator: str | None = ",") -> str:
    text = io.StringIO()
    separator = separator if separator in (";", "\t") else ","
    writer = csv.writer(text, delimiter=str(separator), lineterminator="\n")
    writer.writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue()


def _inert(text: str) -> str:
    """Keep text from being read as a formula. A number, or Moodle's lone dash, is none."""
    is_risky = text.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{text}" if is_risky and not re.fullmatch(r"[-+]?[\d.,]*%?", text) else text


def as_typed(text: str) -> str:
    """Without the ' that made it inert."""
    return text[1:] if _inert(text[1:]) == text else text


def points_text(points: float, separator: str | None = ",") -> str:
    text = f"{round(points, 4) + 0.0:.10g}"
    return text.replace(".", ",") if separator == ";" else text
