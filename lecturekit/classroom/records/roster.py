"""The class list: a plain table, or an export from Canvas or Moodle."""

from dataclasses import dataclass
from pathlib import Path

from lecturekit.classroom.files.student import Student, folded
from lecturekit.classroom.records import canvas, moodle
from lecturekit.data.grid import Grid, Row, read_grid
from lecturekit.data.spelling import column_key
from lecturekit.errors import DataError

LONGEST_FILE_NAME = 120
_ROWS_SEARCHED = 20
_ADDRESSES = ["emailaddress", "email"]
_ID_COLUMNS = ["id", "studentid", "idnumber", "studentnumber", *_ADDRESSES, "identifier"]
_NAME_COLUMNS = [["name"], ["fullname"], ["studentname"], ["student"]]
_NAME_COLUMNS += [["firstname", "lastname"], ["firstname", "surname"]]
_ALIAS_COLUMNS = ["sisuserid", "sisloginid", "idnumber", *_ADDRESSES, "username"]


@dataclass(frozen=True)
class Roster:
    grid: Grid
    header: Row
    kind: str  # "plain", "canvas", "moodle" or "moodle worksheet"
    by_line: dict[int, Student]

    @property
    def students(self) -> list[Student]:
        return list(self.by_line.values())


def read_roster(path: Path, id_column: str | None = None, encoding: str | None = None) -> Roster:
    """Ids stay text, so 007 survives."""
    grid = read_grid(path, encoding)
    wanted = [column_key(id_column)] if id_column else _ID_COLUMNS
    header = _header(grid, wanted)
    keys = [column_key(title) for title in header.cells]
    kind = _kind(keys)
    # Moodle leaves an ID number empty if it has none. In any other list that is a slip.
    id_keys = [key for key in wanted if key in keys][: None if "moodle" in kind else 1]
    by_line: dict[int, Student] = {}
    taken: dict[str, str] = {}
    for row in grid.rows[grid.rows.index(header) + 1 :]:
        where = f"Line {row.line} of {grid.name}"
        if any(row.cells[len(keys) :]):
            raise DataError(
                f"{where} has more entries than the header. Put quotes round a name with a comma."
            )
        entries = dict.fromkeys(keys, "") | dict(zip(keys, row.cells, strict=False))
        if kind == "canvas" and canvas.is_no_student(entries):
            continue
        student = _student(entries, id_keys, kind)
        if not student.id or not student.id.isprintable():
            raise DataError(f"{where} has no id, or one with a control character in it.")
        if len(student.file_name.encode()) > LONGEST_FILE_NAME:
            raise DataError(f"{where} has an id too long for a file name.")
        if folded(student.id) in taken:
            raise DataError(f"{where} repeats the id {taken[folded(student.id)]!r}.")
        taken[folded(student.id)] = student.id
        by_line[row.line] = student
    if not by_line:
        raise DataError(f"{grid.name} lists no students.")
    return Roster(grid, header, kind, by_line)


def _header(grid: Grid, id_keys: list[str]) -> Row:
    for row in grid.rows[:_ROWS_SEARCHED]:
        keys = [column_key(title) for title in row.cells]
        if found := [key for key in id_keys if key in keys]:
            if keys.count(found[0]) > 1:
                raise DataError(f"{grid.name} has two columns named {found[0]}. Rename one.")
            return row
    first = grid.rows[0].cells if grid.rows else []
    raise DataError(
        f"{grid.name} must name one column id, or --id-column must say which to use; "
        f"its first row has {first}."
    )


def _kind(keys: list[str]) -> str:
    if canvas.is_export(keys):
        return "canvas"
    if moodle.is_worksheet(keys):
        return "moodle worksheet"
    return "moodle" if moodle.is_export(keys) else "plain"


def _student(entries: dict[str, str], id_keys: list[str], kind: str) -> Student:
    ids = [entries[key] for key in id_keys if entries[key]]
    name_keys = next((keys for keys in _NAME_COLUMNS if set(keys) <= set(entries)), [])
    name = " ".join(" ".join(entries[key] for key in name_keys).split())
    aliases = [entries[key] for key in _ALIAS_COLUMNS if entries.get(key)]
    # An LMS names its downloads by a number of its own.
    if kind == "canvas":
        aliases.append(f"canvas {entries['id']}")
    if kind == "moodle worksheet":
        aliases.append(f"moodle {''.join(filter(str.isdigit, entries['identifier']))}")
    return Student(ids[0] if ids else "", name, tuple(aliases))
