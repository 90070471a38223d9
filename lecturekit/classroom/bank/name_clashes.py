"""Keep problems that share a notebook from overwriting each other's answers."""

from collections.abc import Sequence

from lecturekit.classroom.bank.problems import Problem, code_cells
from lecturekit.classroom.files.python_source import assigned_names, functions, outside_names
from lecturekit.errors import DataError


def require_separate_names(problems: Sequence[Problem]) -> None:
    """Data and scratch variables may share names. What is read at the end of a sheet may not."""
    setters: dict[str, list[str]] = {}
    for problem in problems:
        for name in assigned_names(code_cells(problem.statement + problem.solution)):
            setters.setdefault(name, []).append(problem.id)
    clashes = [
        f"{problem.id} needs {name} for an answer, and {other} sets it too"
        for problem in problems
        for name in sorted(_needed_at_the_end(problem))
        for other in setters.get(name, [])
        if other != problem.id
    ]
    if clashes:
        raise DataError(f"These problems cannot share a notebook: {'; '.join(clashes)}.")


def _needed_at_the_end(problem: Problem) -> set[str]:
    """The answers, and whatever the functions among them depend on."""
    defined = functions(code_cells(problem.statement + problem.solution))
    needed: set[str] = set()
    waiting = list(problem.answers)
    while waiting:
        name = waiting.pop()
        if name not in needed and name in defined:
            waiting += outside_names(defined[name])
        needed.add(name)
    return needed
