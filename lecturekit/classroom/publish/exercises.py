"""Generate exercises/ from solutions/."""

import re
from pathlib import Path

from lecturekit.classroom.bank.name_clashes import require_separate_names
from lecturekit.classroom.bank.problem_cells import HOW_TO_ANSWER, with_full_checks
from lecturekit.classroom.bank.problems import read_problems
from lecturekit.classroom.bank.variants import solve
from lecturekit.classroom.checking.checks import CHECKS_FORMAT, decode_checks
from lecturekit.classroom.checking.json_values import nearly_equal
from lecturekit.classroom.files.notebooks import Cell, code, markdown, notebook_text, read_notebook
from lecturekit.classroom.files.python_source import merged_setup
from lecturekit.classroom.files.writing import write_whole
from lecturekit.classroom.running.launchers import Launcher
from lecturekit.classroom.running.pool import on_every_core
from lecturekit.classroom.running.worker import Worker
from lecturekit.errors import DataError

_ENCODED = re.compile(r'(?<=load_checks\(\\")[A-Za-z0-9+/=]+')


def build(root: Path, lessons: list[str], write: bool) -> list[Path]:
    """The exercise notebooks that are out of date, rewritten if `write`."""
    sources = sorted((root / "solutions").glob("*.ipynb"))
    if not sources:
        raise DataError("There are no notebooks in solutions/. Run this in the course's folder.")
    if unknown := set(lessons) - {path.stem for path in sources}:
        raise DataError(f"There is no solutions/{min(unknown)}.ipynb.")
    sources = [path for path in sources if path.stem in lessons or not lessons]
    stale = []
    for source, text in zip(sources, on_every_core(exercise_text, sources, "lesson"), strict=True):
        target = root / "exercises" / source.name
        if not (target.exists() and _equivalent(target.read_text("utf-8"), text)):
            stale.append(target)
            if write:
                write_whole(target, text)
    return stale


def exercise_text(launcher: Launcher, source: Path) -> str:
    problems = read_problems(source)
    if not problems:
        raise DataError(f"{source.name} has no heading such as '## Problem 4.1-a. Its title'.")
    require_separate_names(problems)
    with Worker(launcher) as worker:
        solved = [solve(worker, problem) for problem in problems]
    setup = code(merged_setup(problems[0].setup))
    cells = [_introduction(source), setup, *with_full_checks(solved)]
    return notebook_text(cells, {"exercise_format": CHECKS_FORMAT})


def _introduction(source: Path) -> Cell:
    heading = re.match(r"# (.*?)(: worked solutions)?$", read_notebook(source)[0][0].source, re.M)
    links = f"[worked solutions](../solutions/{source.name})"
    if (source.parents[1] / "course" / source.name).exists():
        links = f"[lesson](../course/{source.name}) and the {links}"
    return markdown(
        f"# {heading[1] if heading else source.stem}: exercises\n\n"
        f"Run the next two cells first. {HOW_TO_ANSWER} The `check` cell under a problem says "
        f"whether you are right, and often what went wrong.\n\nSee also the {links}."
    )


def _equivalent(old: str, new: str) -> bool:
    """The same text, and the same checks up to rounding, which varies between processors."""
    if _ENCODED.sub("", old) != _ENCODED.sub("", new):
        return False
    try:
        old_checks, new_checks = (list(map(decode_checks, _ENCODED.findall(t))) for t in (old, new))
    except DataError:
        return False
    return nearly_equal(old_checks, new_checks)
