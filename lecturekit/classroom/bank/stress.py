"""Try problems on many seeds, to find the variants that would be unfair before a class does."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import permutations

from lecturekit.classroom.bank.problems import Problem
from lecturekit.classroom.bank.variants import Solved, solve
from lecturekit.classroom.checking.compare import judge
from lecturekit.classroom.running.launchers import Launcher
from lecturekit.classroom.running.pool import on_every_core
from lecturekit.classroom.running.worker import Worker
from lecturekit.errors import DataError

MOST_COPYING = 0.2
MOST_REDRAWN = 0.5
FEWEST_SEEDS_FOR_SHARES = 10


def stress(problems: Sequence[Problem], seeds: int) -> Iterator[tuple[Problem, list[str]]]:
    """Each problem, with a sentence for each fault found in it."""
    findings = on_every_core(partial(_faults, seeds=seeds), problems, "problem")
    return zip(problems, findings, strict=True)


def _faults(launcher: Launcher, problem: Problem, seeds: int) -> list[str]:
    # A problem with fixed numbers still draws the cases of its function answers.
    draws_cases = any("Function(" in cell.source for cell in problem.marking)
    solved: list[Solved] = []
    errors: list[str] = []
    for seed in range(seeds if problem.varies or draws_cases else 1):
        try:
            with Worker(launcher) as worker:
                solved.append(solve(worker, problem, seed, "stress"))
        except DataError as error:
            errors.append(f"seed {seed}: {error.__cause__}")
    faults = [f"fails on {len(errors)} of {seeds} seeds, first on {errors[0]}"] if errors else []
    if problem.varies and len(solved) >= FEWEST_SEEDS_FOR_SHARES:
        if (share := _copying_share(solved)) > MOST_COPYING:
            faults.append(f"barely varies: copied numbers get full marks in {share:.0%} of pairs")
        hidden = [mistake for each in solved for mistake in each.redrawn_for]
        if (share := len(hidden) / (len(hidden) + len(solved))) > MOST_REDRAWN:
            commonest = max(hidden, key=hidden.count)
            faults.append(f"{share:.0%} of its draws hide a mistake, most often {commonest!r}")
    return faults


def _copying_share(variants: list[Solved]) -> float:
    """How often one student's answers are all right for another. Functions are the same for all."""
    names = [name for name, entry in variants[0].answers.items() if entry["kind"] != "function"]
    copied = [
        all(
            judge({"value": one.answers[name]["value"]}, other.answers[name]).status == "right"
            for name in names
        )
        for one, other in permutations(variants, 2)
    ]
    return sum(copied) / len(copied) if names else 0
