"""One student's sheet and worked solution, and how a sheet says whose it is."""

import json
import re
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

from lecturekit.classroom.bank.problem_cells import (
    HOW_TO_ANSWER,
    on_paper,
    to_answer,
    with_full_checks,
    worked,
)
from lecturekit.classroom.bank.problems import HEADING, code_cells
from lecturekit.classroom.bank.variants import Solved
from lecturekit.classroom.checking.kinds import form_of
from lecturekit.classroom.files.notebooks import Cell, code, markdown
from lecturekit.classroom.files.python_source import merged_setup
from lecturekit.classroom.files.student import Student

SHEET_FORMAT = 1
_IDENTITY_LINE = re.compile(r"^# lecturekit sheet (\{.*\})$", re.MULTILINE)
_LOCAL_LINK = re.compile(r"\[([^\[\]]+)\]\((?:\.\./\w+/)?\w+\.ipynb[^)]*\)")


@dataclass(frozen=True)
class Sheet:
    handout: list[Cell]
    solution: list[Cell]
    on_paper: list[Cell]
    identity: dict[str, Any]


@dataclass(frozen=True)
class Outline:
    """The code that a sheet gives: its imports, and each problem's data."""

    setup: str
    data: dict[str, list[str]]


def make_sheet(student: Student, solved: list[Solved], practice: bool) -> Sheet:
    # The digest tells this sheet from the student's other ones.
    stated = [[s.problem.id, *(cell.source for cell in s.problem.statement)] for s in solved]
    digest = sha256(json.dumps(stated).encode()).hexdigest()[:12]
    identity = {"format": SHEET_FORMAT, "student": student.id, "sheet": digest}
    # Some editors drop a notebook's metadata, so the first cell repeats it.
    setup = f"# lecturekit sheet {json.dumps(identity)}\n"
    setup += merged_setup(cell for each in solved for cell in each.problem.setup)
    owner = " ".join(_as_code_span(text) for text in [student.name, student.id] if text)
    title = f"# {'Practice' if practice else 'Homework'}\n\nFor {owner}."
    handout = (_to_practise if practice else _to_hand_in)(title, setup, solved)
    solution = [markdown(f"# Worked solution\n\nFor {owner}."), Cell("code", setup, outputs=[])]
    solution += [cell for each in solved for cell in worked(each.problem)]
    paper = [markdown(title), *(cell for each in solved for cell in on_paper(each.problem, False))]
    handout, solution, paper = (list(map(without_links, c)) for c in (handout, solution, paper))
    return Sheet(handout, solution, paper, identity)


def _to_practise(title: str, setup: str, solved: list[Solved]) -> list[Cell]:
    introduction = (
        f"{title}\n\nRun the next two cells first. {HOW_TO_ANSWER} The check under a problem says "
        "whether you are right, and often what went wrong."
    )
    return [markdown(introduction), code(setup), *with_full_checks(solved)]


def _to_hand_in(title: str, setup: str, solved: list[Solved]) -> list[Cell]:
    cells = [
        markdown(
            f"{title}\n\nRun the next cell first. {HOW_TO_ANSWER}\n\n"
            "The check under a problem tests only the form of your answers. Before you hand this "
            "in, choose *Kernel → Restart Kernel and Run All Cells*: that is how it will be graded."
        ),
        code(f"{setup}\n\nfrom lecturekit.classroom import check_form"),
    ]
    for each in solved:
        forms = "".join(f"    {name!r}: {form_of(e)!r},\n" for name, e in each.answers.items())
        cells += to_answer(each, f"check_form({{\n{forms}}})")
    return cells


def by_problem(cells: list[Cell]) -> dict[str, list[Cell]]:
    """The cells from each problem's heading to the next one's."""
    sections: dict[str, list[Cell]] = {}
    current: list[Cell] = []
    for cell in cells:
        if cell.kind == "markdown" and (heading := HEADING.match(cell.source)):
            current = sections.setdefault(heading["id"], [])
        current.append(cell)
    return sections


def outline(handout: list[Cell]) -> Outline | None:
    if not (everything := code_cells(handout)):
        return None
    data = {}
    for problem, cells in by_problem(handout).items():
        sources = [cell.source for cell in code_cells(cells)]
        ends_with_a_check = sources and sources[-1].startswith(("check(", "check_form("))
        data[problem] = sources[:-2] if ends_with_a_check else sources
    return Outline(everything[0].source, data)


def identity_of(cells: list[Cell], metadata: dict[str, Any]) -> dict[str, Any]:
    """Whose sheet a notebook says it is; empty if it does not say."""
    if "student" in metadata:
        return metadata
    for cell in cells:
        if found := _IDENTITY_LINE.search(cell.source):
            try:
                return json.loads(found[1])
            except ValueError:
                continue
    return {}


def _as_code_span(text: str) -> str:
    """Markdown, HTML and formulas are all inert inside backticks."""
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}"


def without_links(cell: Cell) -> Cell:
    """A sheet travels alone, so its links to other notebooks would be dead."""
    is_text = cell.kind == "markdown"
    return replace(cell, source=_LOCAL_LINK.sub(r"\1", cell.source)) if is_text else cell
