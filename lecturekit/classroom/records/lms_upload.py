"""Fill totals into the instructor's own export from Canvas or Moodle."""

import re
from collections.abc import Mapping

from lecturekit.classroom.files.spreadsheets import csv_text, points_text
from lecturekit.classroom.files.student import Student, match
from lecturekit.classroom.records import moodle
from lecturekit.classroom.records.roster import Roster
from lecturekit.data.spelling import column_key, python_number
from lecturekit.errors import DataError

# Canvas writes "Week 5 (1234)", and Moodle "Assignment: Week 5 (Real)".
_DECORATION = re.compile(r"^[\w ]+: | \((\d+|Real)\)$")


class Gradebook:
    """An export and its column for this assignment, which is added if there is none.

    An `old` export keeps no other grades, since importing them would undo later changes.
    """

    def __init__(self, export: Roster, title: str, must_exist: bool, old: bool) -> None:
        self._export = export
        self.students = export.students
        self._titles = list(export.header.cells)
        self._keys = [column_key(title) for title in self._titles]
        found = self._columns_called(title)
        if not found and export.kind == "moodle worksheet" and not must_exist:
            found = [self._keys.index("grade")]
        if len(found) > 1 or (must_exist and not found):
            raise DataError(
                f"{export.grid.name} has {len(found) or 'no'} columns called {title!r}. "
                f"Choose one of {self._titles} with --column."
            )
        self.is_new = not found
        if self.is_new:
            self._titles.append(title)
        self._column = found[0] if found else len(self._titles) - 1
        self.title = self._titles[self._column]
        self._kept = [i for i in range(len(self._titles)) if not old or self._is_needed(i)]

    def _columns_called(self, title: str) -> list[int]:
        exact = [i for i, key in enumerate(self._keys) if key == column_key(title)]
        bare = [column_key(_DECORATION.sub("", full)) for full in self._titles]
        return exact or [i for i, key in enumerate(bare) if key == column_key(title)]

    def _is_needed(self, column: int) -> bool:
        if column == self._column or self._export.kind == "moodle worksheet":
            return True
        if self._export.kind == "canvas":
            return column <= self._keys.index("section")
        return self._keys[column] in moodle.IDENTITY_COLUMNS

    def filled(
        self, totals: Mapping[Student, float | None], possible: float
    ) -> tuple[str, list[str]]:
        """The file, and remarks. A total of None leaves the grade empty."""
        export, separator = self._export, self._export.grid.separator
        known = list(totals)
        unplaced = dict.fromkeys(known)
        remarks: list[str] = []
        scales = set()
        rows = [self._titles]
        for row in export.grid.rows[export.grid.rows.index(export.header) + 1 :]:
            cells = row.cells + [""] * (len(self._titles) - len(row.cells))
            present = cells[self._column]
            if "maximumgrade" in self._keys:
                scales.add(_number(cells[self._keys.index("maximumgrade")]))
            if cells[0] == "Points Possible" and row.line not in export.by_line:
                cells[0] = "    Points Possible"
                cells[self._column] = present or points_text(possible, separator)
                scales.add(_number(present))
            elif listed := export.by_line.get(row.line):
                if (student := match(listed, known)) is None:
                    remarks.append(f"{listed.id} is in {export.grid.name} but was given no sheet")
                else:
                    unplaced.pop(student, None)
                    if (total := totals[student]) is not None and present in ("", "-"):
                        cells[self._column] = points_text(total, separator)
                    elif total is not None and _number(present) != round(total, 4):
                        remarks.append(
                            f"{listed.id} keeps the {present} in the export, not {total:g}"
                        )
            rows.append(cells)
        remarks += [f"{student.id} is not in {export.grid.name}" for student in unplaced]
        remarks += [
            f"The column is out of {scale:g} in the export, but the totals are out of {possible:g}"
            for scale in scales - {None, possible}
        ]
        text = csv_text(filter(any, ([row[i] for i in self._kept] for row in rows)), separator)
        return "\ufeff" + text, remarks


def _number(text: str) -> float | None:
    number = python_number(text.replace(",", "."))
    return None if number is None else float(number)
