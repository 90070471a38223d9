"""marks.csv: the instructor's marks for written work, overrides, adjustments and comments."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path

from lecturekit.classroom.files.spreadsheets import as_typed, csv_text, points_text
from lecturekit.classroom.files.student import Student, folded
from lecturekit.classroom.files.writing import write_whole
from lecturekit.classroom.records.key import Key, KeyProblem
from lecturekit.data.grid import read_grid
from lecturekit.data.spelling import column_key, python_number
from lecturekit.errors import DataError

COLUMNS = ["student", "problem", "kind", "points", "out_of", "comment"]
KINDS = ("written", "override", "adjustment")


@dataclass(frozen=True)
class Given:
    """One row. A `percent` adjustment is a share of what the student earned."""

    points: float | None
    comment: str
    percent: bool = False


@dataclass
class ManualMarks:
    written: dict[str, Given] = field(default_factory=dict)
    override: dict[str, Given] = field(default_factory=dict)
    adjustments: list[Given] = field(default_factory=list)


def read_manual_marks(path: Path, key: Key) -> dict[str, ManualMarks]:
    marks = {student.id: ManualMarks() for student in key.students}
    if not path.exists():
        return marks
    rows = read_grid(path).rows
    titles = [column_key(title) for title in rows[0].cells] if rows else []
    if not {"student", "problem", "kind", "points"} <= set(titles):
        raise DataError(f"The first row of {path} must be {','.join(COLUMNS)}.")
    for row in rows[1:]:
        entries = dict.fromkeys(COLUMNS, "") | dict(zip(titles, row.cells, strict=False))
        try:
            if any(row.cells[len(titles) :]):
                raise DataError("there are too many entries. Put quotes round one with a comma.")
            _record(entries, marks[_whose(entries["student"], key.students).id], key.problems)
        except DataError as error:
            raise DataError(f"Line {row.line} of {path}: {error}") from None
    return marks


def _whose(text: str, students: Sequence[Student]) -> Student:
    """A spreadsheet saves 007 as 7, and may keep the ' that we put before a formula sign."""
    for form in [str, lambda id: folded(id).lstrip("'0")]:
        if len(same := [student for student in students if form(student.id) == form(text)]) == 1:
            return same[0]
    raise DataError(f"{text!r} is not the id of a student on this assignment.")


def _record(entries: dict[str, str], marks: ManualMarks, problems: Sequence[KeyProblem]) -> None:
    kind, text = entries["kind"].casefold(), entries["points"]
    if kind not in KINDS:
        raise DataError(f"kind must be one of {', '.join(KINDS)}, not {entries['kind']!r}.")
    percent = kind == "adjustment" and text.endswith("%")
    number = python_number(text.removesuffix("%" * percent).strip().replace(",", "."))
    if text and not (number and isfinite(float(number))):
        raise DataError(f"points must be a number or empty, not {text!r}.")
    given = Given(float(number) if number else None, as_typed(entries["comment"]), percent)
    if kind == "adjustment":
        marks.adjustments.append(given)
        return
    problem = next((each for each in problems if each.id == entries["problem"]), None)
    if problem is None:
        ids = ", ".join(each.id for each in problems)
        raise DataError(f"problem must be one of {ids}, not {entries['problem']!r}.")
    most = problem.written_points if kind == "written" else problem.points
    if given.points and not most:
        raise DataError(f"{problem.id} has no written part. Use an override or an adjustment.")
    if not 0 <= (given.points or 0) <= most:
        raise DataError(f"this {kind} mark must be from 0 to {most:g}. A bonus is an adjustment.")
    table = marks.written if kind == "written" else marks.override
    if problem.id in table:
        raise DataError(f"this is a second {kind} row for that student and problem. Keep one.")
    table[problem.id] = given


def add_missing_rows(path: Path, key: Key) -> None:
    """A row to fill in for each written answer. What the instructor has typed is kept."""
    marks = read_manual_marks(path, key)
    grid = read_grid(path) if path.exists() else None
    rows = [row.cells for row in grid.rows] if grid else [COLUMNS]
    separator = grid.separator if grid else ","
    added = [
        {"student": student.id, "problem": problem.id, "kind": "written"}
        | {"outof": points_text(problem.written_points, separator)}
        for problem in key.problems
        for student in key.students
        if problem.written_points and problem.id not in marks[student.id].written
    ]
    if added or not grid:
        rows += [[entries.get(column_key(title), "") for title in rows[0]] for entries in added]
        # The mark makes Excel read and save the file as UTF-8.
        write_whole(path, "\ufeff" * (not str(rows).isascii()) + csv_text(rows, separator))
