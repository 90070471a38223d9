"""Write problems as a source notebook that nbgrader can generate and autograde."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from lecturekit.classroom.bank.name_clashes import require_separate_names
from lecturekit.classroom.bank.problem_cells import HOW_TO_ANSWER, starter, stated, written_prompt
from lecturekit.classroom.bank.problems import Problem, code_cells
from lecturekit.classroom.bank.sheets import without_links
from lecturekit.classroom.bank.variants import Solved, solve
from lecturekit.classroom.checking.checks import encode_checks
from lecturekit.classroom.files.notebooks import Cell, code, markdown, notebook_text
from lecturekit.classroom.files.python_source import merged_setup
from lecturekit.classroom.files.writing import write_whole
from lecturekit.classroom.running.launchers import Launcher
from lecturekit.classroom.running.pool import on_every_core
from lecturekit.classroom.running.worker import Worker
from lecturekit.errors import DataError


def export(course: Path, name: str, problems: list[Problem], seed: int | None) -> Path:
    """One variant for everybody, because nbgrader restores data cells from its master copy."""
    if not re.fullmatch(r"\w[\w.-]*", name):
        raise DataError("The name of an assignment may hold only letters, digits, _, . and -.")
    path = course / "source" / name / f"{name}.ipynb"
    if path.exists():
        raise DataError(f"{path} already exists. Choose another --name.")
    require_separate_names(problems)

    def do(launcher: Launcher, problem: Problem) -> Solved:
        with Worker(launcher) as worker:
            return solve(worker, problem, seed, name)

    setup = merged_setup(cell for problem in problems for cell in problem.setup)
    cells = [markdown(f"# Homework\n\n{HOW_TO_ANSWER}"), code(setup, **_tag("setup", locked=True))]
    for number, solved in enumerate(on_every_core(do, problems, "problem"), 1):
        cells += _cells(solved, f"p{number}")
    write_whole(path, notebook_text(map(without_links, cells), {}))
    return path


def _tag(id: str, **fields: Any) -> dict[str, Any]:
    usual = {"schema_version": 3, "grade": False, "solution": False, "locked": False}
    return {"nbgrader": usual | {"grade_id": re.sub(r"[^A-Za-z0-9_-]", "_", id)} | fields}


def _cells(solved: Solved, id: str) -> list[Cell]:
    problem = solved.problem
    cells = [
        replace(cell, outputs=None, metadata=_tag(f"{id}-given-{number}", locked=True))
        for number, cell in enumerate(stated(problem))
    ]
    if worked := "\n\n".join(cell.source for cell in code_cells(problem.solution)):
        blank = starter(solved).strip() + "\n\n" if solved.answers else ""
        answer = f"{blank}### BEGIN SOLUTION\n{worked}\n### END SOLUTION"
        cells.append(code(answer, **_tag(f"{id}-answer", solution=True)))
    for name, entry in solved.answers.items():
        encoded = encode_checks({problem.id: {"answers": {name: entry}, "givens": {}}})
        test = (
            f"# The marks for {name}. The test is hidden.\n### BEGIN HIDDEN TESTS\n"
            "from lecturekit.classroom import load_checks as _load_checks\n\n"
            f'_verdict = _load_checks("{encoded}")("{problem.id}").verdicts["{name}"]\n'
            'assert _verdict.status == "right", _verdict.message\n### END HIDDEN TESTS'
        )
        tag = _tag(f"{id}-test-{name}", grade=True, locked=True, points=entry["points"])
        cells.append(code(test, **tag))
    if problem.written_points:
        tag = _tag(f"{id}-written", grade=True, solution=True, points=problem.written_points)
        cells += [markdown(written_prompt(problem.id)), markdown(problem.rubric_text, **tag)]
    return cells
