"""Run one submission, and judge its answers outside the process that ran it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import Any

from lecturekit.classroom.bank.sheets import Outline
from lecturekit.classroom.checking.compare import Verdict, judge
from lecturekit.classroom.checking.extract import Collected, collect
from lecturekit.classroom.checking.kinds import Entry, request_for
from lecturekit.classroom.homework.reorder_cells import Tangle
from lecturekit.classroom.running.launchers import Launcher
from lecturekit.classroom.running.worker import CellError, Worker, WorkerLost

# A whole notebook may take this many times the limit for one cell.
CELL_LIMITS_PER_NOTEBOOK = 15


@dataclass(frozen=True)
class Marked:
    verdicts: dict[str, Verdict]
    failed: dict[int, str]  # why, for the position of each code cell that failed
    untangled: list[str]  # the problems that earned more with their cells in another order


def mark(
    launcher: Launcher,
    cells: list[str],
    key: Mapping[str, Mapping[str, Entry]],
    sheet: Outline | None,
) -> Marked:
    deadline = monotonic() + CELL_LIMITS_PER_NOTEBOOK * launcher.limits.seconds
    entries = {name: entry for answers in key.values() for name, entry in answers.items()}
    verdicts, failed, fatal = _attempt(launcher, cells, entries, deadline)
    untangled = []
    tangle = None
    for problem, answers in key.items():
        if sheet is None or _points(verdicts, answers) == _points(None, answers):
            continue
        tangle = tangle or Tangle([source for source in cells if source not in fatal], sheet)
        if order := tangle.untangled(problem, answers):
            second = _attempt(launcher, order, answers, deadline)[0]
            if _points(second, answers) > _points(verdicts, answers):
                verdicts |= second
                untangled.append(problem)
    return Marked(verdicts, failed, untangled)


def _points(verdicts: Mapping[str, Verdict] | None, entries: Mapping[str, Entry]) -> float:
    """The points earned, or without verdicts all that there are."""
    return sum(e["points"] for n, e in entries.items() if not verdicts or verdicts[n].is_right)


def _attempt(
    launcher: Launcher, cells: list[str], entries: Mapping[str, Entry], deadline: float
) -> tuple[dict[str, Verdict], dict[int, str], set[str]]:
    """The verdicts, why each failed cell failed, and the cells that hung or crashed.

    Such a step takes its process with it, so the run starts again without it. After the deadline,
    no cell is tried for the first time.
    """
    skipped: dict[int | str, str] = {}
    tried: set[int | str] = set(entries)
    while True:
        results: dict[int | str, Any] = {}
        errors = dict(skipped)
        with Worker(launcher) as worker:
            steps: dict[int | str, Callable[[], Any]] = {
                number: partial(worker.run, source) for number, source in enumerate(cells)
            }
            for name, entry in entries.items():
                steps[name] = partial(worker.call, collect, name, request_for(entry))
            for label in [label for label in steps if label not in skipped]:
                if monotonic() > deadline and label not in tried:
                    errors[label] = "not run, because the notebook was out of time"
                    continue
                tried.add(label)
                try:
                    results[label] = steps[label]()
                except WorkerLost as error:
                    skipped[label] = str(error)
                    break
                except CellError as error:
                    errors[label] = str(error)
            else:
                break
    results |= {label: {"fault": f"It failed: {why}."} for label, why in errors.items()}
    return (
        {name: _verdict(results[name], entry) for name, entry in entries.items()},
        {label: why for label, why in errors.items() if isinstance(label, int)},
        {cells[label] for label in skipped if isinstance(label, int)},
    )


def _verdict(collected: Collected, entry: Entry) -> Verdict:
    try:
        return judge(collected, entry)
    except Exception:  # what came back was made in the student's process, and may be anything
        return Verdict("wrong", "This answer could not be read.")
