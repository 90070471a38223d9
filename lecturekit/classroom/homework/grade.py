"""Grade an assignment: from a folder or zip of submissions to marks, feedback and a summary."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from lecturekit.classroom.bank.problems import code_cells
from lecturekit.classroom.bank.sheets import outline
from lecturekit.classroom.checking.compare import UNANSWERED
from lecturekit.classroom.files.notebooks import Cell, parse_notebook, read_notebook
from lecturekit.classroom.files.student import Student, match
from lecturekit.classroom.files.writing import write_whole
from lecturekit.classroom.homework import archive
from lecturekit.classroom.homework.feedback import feedback_page, summary_page
from lecturekit.classroom.homework.ownership import Submission, find_submissions
from lecturekit.classroom.homework.run_submission import Marked, mark
from lecturekit.classroom.homework.written_work import own_work, written_page
from lecturekit.classroom.records.key import Key, KeyProblem, read_key
from lecturekit.classroom.records.marks_csv import ManualMarks, add_missing_rows, read_manual_marks
from lecturekit.classroom.records.scores import Marks, write_grades
from lecturekit.classroom.running.launchers import Launcher
from lecturekit.classroom.running.limits import Limits
from lecturekit.classroom.running.pool import on_every_core

LONGEST_CELL_SHOWN = 1500
MOST_FAILURES_SHOWN = 50


@dataclass(frozen=True)
class Graded:
    marks: list[Marks]
    strays: list[str]
    backup: Path | None
    practice: bool


def grade(
    folder: Path,
    submissions: Path,
    limits: Limits,
    with_solutions: bool = False,
    listed: list[Student] | None = None,
) -> Graded:
    """`listed` is a later export from the LMS, whose numbers help to tell whose a file is."""
    key = read_key(folder)
    manual = read_manual_marks(folder / "marks.csv", key)
    limits = replace(limits, private=(folder, submissions))
    with archive.opened(submissions) as files:
        found, strays = find_submissions(files, key, _with_aliases(key.students, listed or []))

        def do(launcher: Launcher, student: Student) -> Marks:
            return _marks(launcher, folder, key, student, found[student.id], manual[student.id])

        marks = list(on_every_core(do, key.students, "student", limits))
        for problem in [problem for problem in key.problems if problem.written_points]:
            answers = _written_answers(folder, problem, key.students, found)
            write_whole(folder / "written" / f"{problem.id}.html", written_page(problem, answers))
    for each in marks:
        name = each.student.file_name
        solution = folder / "solutions" / f"{name}.ipynb"
        worked = read_notebook(solution, with_outputs=True)[0] if with_solutions else None
        write_whole(folder / "feedback" / f"{name}.html", feedback_page(each, worked))
    write_whole(folder / "summary.html", summary_page(folder.resolve().name, marks))
    add_missing_rows(folder / "marks.csv", key)
    return Graded(marks, strays, write_grades(folder / "grades.csv", marks), key.practice)


def _with_aliases(students: list[Student], listed: list[Student]) -> list[Student]:
    more = {match(other, students): other.aliases for other in listed}
    return [replace(each, aliases=each.aliases + more.get(each, ())) for each in students]


def _handout(folder: Path, student: Student) -> list[Cell]:
    path = folder / "handouts" / f"{student.file_name}.ipynb"
    return read_notebook(path)[0] if path.exists() else []


def _marks(
    launcher: Launcher,
    folder: Path,
    key: Key,
    student: Student,
    submission: Submission,
    manual: ManualMarks,
) -> Marks:
    answers = key.answers(student)
    points = {
        p: {name: e["points"] for name, e in entries.items()} for p, entries in answers.items()
    }
    marked = Marked({name: UNANSWERED for names in points.values() for name in names}, {}, [])
    cells: list[str] = []
    notes = list(submission.notes)
    if file := submission.file:
        everything = parse_notebook(file.read(), file.name)[0]
        cells = [cell.source for cell in code_cells(everything)]
        marked = mark(launcher, cells, answers, outline(_handout(folder, student)))
        text = "\n".join(cell.source for cell in everything if cell.kind != "code")
        notes += [
            f"{name} is set in a text cell, which is not run"
            for name, verdict in marked.verdicts.items()
            if verdict == UNANSWERED and re.search(rf"^(def {name}\(|{name} *=)", text, re.M)
        ]
    failed = sorted(marked.failed.items())[:MOST_FAILURES_SHOWN]
    failures = [(n + 1, cells[n][:LONGEST_CELL_SHOWN], why) for n, why in failed]
    if marked.untangled:
        notes.append(f"the cells for {', '.join(marked.untangled)} were run in another order")
    return Marks(
        student, key.problems, points, marked.verdicts, failures, notes, manual, bool(file)
    )


def _written_answers(
    folder: Path, problem: KeyProblem, students: list[Student], found: dict[str, Submission]
) -> Iterator[tuple[Student, str, list[Cell]]]:
    for student in students:
        if file := found[student.id].file:
            cells = parse_notebook(file.read(), file.name, with_outputs=True)[0]
            yield student, file.name, own_work(cells, _handout(folder, student), problem.id)
        else:
            yield student, "; ".join(found[student.id].notes), []
