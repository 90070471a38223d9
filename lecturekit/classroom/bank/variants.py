"""Run a problem's worked solution, on its own numbers or on a student's, to get its key."""

import json
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

import numpy as np

from lecturekit.classroom.bank.problems import Problem, code_cells
from lecturekit.classroom.checking.checks import LATEST_ANSWERS, entries_of
from lecturekit.classroom.checking.compare import hidden_mistakes
from lecturekit.classroom.checking.json_values import is_plain, literal, pack, unpack
from lecturekit.classroom.checking.kinds import Entry
from lecturekit.classroom.files.notebooks import Cell
from lecturekit.classroom.files.python_source import assigned_names, with_values
from lecturekit.classroom.running.worker import CellError, Worker
from lecturekit.errors import DataError

MOST_DRAWS = 25
LARGEST_GIVEN_WATCHED = 2000  # characters of JSON


@dataclass(frozen=True)
class Solved:
    """A problem whose statement and solution have been run, with what came of it."""

    problem: Problem
    answers: dict[str, Entry]
    givens: dict[str, Any]
    redrawn_for: tuple[str, ...] = ()  # the mistake that each discarded variant hid


def solve(worker: Worker, problem: Problem, seed: int | None = None, student: str = "") -> Solved:
    """Without a seed the problem keeps the numbers it was written with."""
    drawn = seed is not None and problem.varies
    redrawn_for: list[str] = []
    try:
        for draw in range(MOST_DRAWS if drawn else 1):
            entropy = 0 if seed is None else _entropy(seed, student, problem.id, draw)
            solved = _run(worker, _variant(worker, problem, entropy) if drawn else problem, entropy)
            hidden = [text for entry in solved.answers.values() for text in hidden_mistakes(entry)]
            if not hidden:
                return replace(solved, redrawn_for=tuple(redrawn_for))
            redrawn_for.append(hidden[0])
        raise DataError(f"a known mistake would be marked right: {hidden[0]!r}")
    except (CellError, DataError) as error:
        whose = "" if seed is None else f", for student {student} with seed {seed}"
        raise DataError(f"Problem {problem.id} in {problem.lesson}{whose}: {error}") from error


def _entropy(*parts: object) -> int:
    return int.from_bytes(sha256(json.dumps(parts).encode()).digest()[:16])


def _variant(worker: Worker, problem: Problem, entropy: int) -> Problem:
    worker.reset()
    for cell in code_cells(problem.setup + problem.statement + problem.variants):
        worker.run(cell.source)
    return replace(problem, statement=with_values(problem.statement, worker.call(_draw, entropy)))


def _run(worker: Worker, problem: Problem, entropy: int) -> Solved:
    def executed(cells: list[Cell]) -> list[Cell]:
        return [
            replace(cell, outputs=worker.run(cell.source, True)) if cell.kind == "code" else cell
            for cell in cells
        ]

    worker.reset()
    executed(problem.setup)
    statement = executed(problem.statement)
    givens = worker.call(_givens, sorted(assigned_names(code_cells(statement))))
    solution = executed(problem.solution)
    executed(problem.marking)
    answers = worker.call(_key, entropy) if problem.answers else {}
    if list(answers) != list(problem.answers):
        raise DataError("declare all its answers in one call of answers(...).")
    return Solved(replace(problem, statement=statement, solution=solution), answers, givens)


# These three run inside the worker.


def _draw(namespace: dict[str, Any], entropy: int) -> dict[str, str]:
    values = namespace["vary"](np.random.default_rng([entropy, 0]))
    if not isinstance(values, dict) or not values or not is_plain(pack(values)):
        raise DataError("vary(rng) must return a dict of numbers, text, lists or arrays.")
    return {name: literal(unpack(pack(value))) for name, value in values.items()}


def _givens(namespace: dict[str, Any], names: list[str]) -> dict[str, Any]:
    packed = {name: pack(namespace.get(name)) for name in names}
    return {
        name: value
        for name, value in packed.items()
        if is_plain(value) and len(json.dumps(value)) <= LARGEST_GIVEN_WATCHED
    }


def _key(namespace: dict[str, Any], entropy: int) -> dict[str, Entry]:
    return entries_of(namespace[LATEST_ANSWERS], np.random.default_rng([entropy, 1]))
