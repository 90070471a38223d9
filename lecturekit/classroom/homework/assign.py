"""Make an assignment: a sheet and a worked solution for each student, and the key."""

import os
import secrets
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from lecturekit.classroom.bank.name_clashes import require_separate_names
from lecturekit.classroom.bank.problems import Problem
from lecturekit.classroom.bank.sheets import make_sheet
from lecturekit.classroom.bank.variants import solve
from lecturekit.classroom.files.html import cells_html, page
from lecturekit.classroom.files.notebooks import notebook_text
from lecturekit.classroom.files.spreadsheets import csv_text
from lecturekit.classroom.files.student import Student, match
from lecturekit.classroom.files.writing import write_whole
from lecturekit.classroom.records.key import Key, KeyProblem, compressed, read_key
from lecturekit.classroom.records.roster import Roster
from lecturekit.classroom.running.launchers import Launcher
from lecturekit.classroom.running.pool import on_every_core
from lecturekit.classroom.running.worker import Worker
from lecturekit.errors import DataError

EXPORT = "lms-export.csv"


def assign(
    folder: Path,
    problems: list[Problem],
    students: list[Student],
    seed: int | None = None,
    *,
    practice: bool = False,
    printable: bool = False,
) -> tuple[Key, list[Student]]:
    """The key, and who got a new sheet. Nothing appears in `folder` until all have been made.

    If the folder holds this very assignment, students who have no sheet yet are added to it.
    """
    require_separate_names(problems)
    key = _key_to_fill(folder, problems, seed, practice)
    added = [student for student in students if not match(student, key.students)]
    if not added:
        raise DataError(
            f"{folder / 'key.json'} already exists, with everyone on this roster. "
            "Choose a new folder for a new assignment."
        )
    printable = printable or (folder / "printable").is_dir()
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".draft-", dir=folder) as temporary:
        draft = Path(temporary)

        def write_sheet(launcher: Launcher, student: Student) -> tuple[str, bytes]:
            return _write_sheet(launcher, draft, problems, student, key, printable)

        for student, made in zip(added, on_every_core(write_sheet, added, "student"), strict=True):
            key.add(student, *made)
        for path in sorted(draft.glob("*/*")):
            (folder / path.parent.name).mkdir(exist_ok=True)
            os.replace(path, folder / path.relative_to(draft))
    key.write(folder)
    return key, added


def _key_to_fill(folder: Path, problems: list[Problem], seed: int | None, practice: bool) -> Key:
    described = [KeyProblem.of(problem) for problem in problems]
    if not (folder / "key.json").exists():
        for name in ("handouts", "solutions", "printable"):
            if (folder / name).exists():
                raise DataError(f"{folder / name} already exists. Choose a new folder.")
        return Key(secrets.randbits(48) if seed is None else seed, described, practice)
    key = read_key(folder)
    old, new = ([replace(p, title="", rubric="") for p in ps] for ps in (key.problems, described))
    if old != new or seed not in (None, key.seed) or practice > key.practice:
        raise DataError(
            f"{folder / 'key.json'} already exists, with other problems, points or seed. Choose a "
            "new folder, or give only --roster to add late students."
        )
    return key


def _write_sheet(
    launcher: Launcher,
    folder: Path,
    problems: list[Problem],
    student: Student,
    key: Key,
    printable: bool,
) -> tuple[str, bytes]:
    with Worker(launcher) as worker:
        solved = [solve(worker, problem, key.seed, student.id) for problem in problems]
    sheet = make_sheet(student, solved, key.practice)
    for name, cells in [("handouts", sheet.handout), ("solutions", sheet.solution)]:
        text = notebook_text(cells, sheet.identity)
        write_whole(folder / name / f"{student.file_name}.ipynb", text)
    if printable:
        text = "".join(page(f"Homework for {student.id}", [cells_html(sheet.on_paper)]))
        write_whole(folder / "printable" / f"{student.file_name}.html", text)
    return sheet.identity["sheet"], compressed({s.problem.id: s.answers for s in solved})


def keep_export(folder: Path, roster: Roster) -> None:
    """An LMS's export is kept, so that `grade` can fill it in."""
    if roster.kind != "plain":
        rows = [row.cells for row in roster.grid.rows if row.line >= roster.header.line]
        write_whole(folder / EXPORT, csv_text(rows, roster.grid.separator))
