"""Read problems out of a solutions notebook. docs/writing-problems.md describes the format."""

import ast
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path

from lecturekit.classroom.files.notebooks import Cell, markdown, read_notebook
from lecturekit.classroom.files.python_source import assigned_names, parse_code
from lecturekit.errors import DataError

PROBLEM_FORMAT = 1
PARTS = ("Hint", "Solution", "Rubric", "Variants", "Marking")
HEADING = re.compile(r"## Problem (?P<id>[A-Za-z0-9][\w.-]*?)\. +(?P<title>\S.*)")
_RUBRIC_LINE = re.compile(r"^[-*] \((\d+(?:\.\d+)?) points?\)", re.MULTILINE)


@dataclass(frozen=True)
class Problem:
    id: str
    title: str
    lesson: str
    setup: list[Cell]
    statement: list[Cell]
    hint: list[Cell]
    solution: list[Cell]
    rubric: list[Cell]
    variants: list[Cell]
    marking: list[Cell]

    @cached_property
    def answers(self) -> dict[str, float]:
        """The points for each automatically checked answer, read without running anything."""
        found: dict[str, float] = {}
        for cell in code_cells(self.marking):
            for node in ast.walk(parse_code(cell.source)):
                if isinstance(node, ast.Call) and ast.unparse(node.func) == "answers":
                    found |= {str(k.arg): _points(k) for k in node.keywords}
        return found

    @property
    def auto_points(self) -> float:
        return sum(self.answers.values())

    @property
    def rubric_text(self) -> str:
        return "\n\n".join(cell.source for cell in self.rubric)

    @property
    def written_points(self) -> float:
        total = sum(map(float, _RUBRIC_LINE.findall(self.rubric_text)))
        return int(total) if total == int(total) else total

    @property
    def varies(self) -> bool:
        return bool(self.variants)


def code_cells(cells: Iterable[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell.kind == "code"]


def _points(answer: ast.keyword) -> float:
    if answer.arg is None or not isinstance(answer.value, ast.Call):
        raise DataError("write each answer out, as in answers(mean=Number(1.5, points=2)).")
    given = [k.value for k in answer.value.keywords if k.arg == "points"]
    points = getattr(given[0], "value", None) if given else 1
    if not isinstance(points, int | float) or points <= 0:
        raise DataError(f"the points of {answer.arg} must be a positive number, written out.")
    return points


def read_problems(path: Path, with_outputs: bool = False) -> list[Problem]:
    cells, ours = read_notebook(path, with_outputs)
    if ours.get("problem_format", 1) not in range(1, PROBLEM_FORMAT + 1):
        raise DataError(f"{path.name} is from a newer lecturekit. Upgrade to read it.")
    setup: list[Cell] = []
    drafts: list[tuple[re.Match[str], dict[str, list[Cell]]]] = []
    current = setup
    for piece in _split_at_headings(cells):
        if isinstance(piece, Cell):
            current.append(piece)
        elif piece.startswith("## "):
            if not (heading := HEADING.fullmatch(piece)):
                raise DataError(f"{path.name}: write '{piece}' as '## Problem 4.1-a. Its title'.")
            drafts.append((heading, {part.lower(): [] for part in ("Statement", *PARTS)}))
            current = drafts[-1][1]["statement"]
        elif drafts:
            current = drafts[-1][1][piece.removeprefix("### ").lower()]
    problems = [
        Problem(heading["id"], heading["title"], path.stem, code_cells(setup), **parts)
        for heading, parts in drafts
    ]
    for problem in problems:
        try:
            _validate(problem)
        except DataError as error:
            raise DataError(f"{path.name}, problem {problem.id}: {error}") from None
    return problems


def _split_at_headings(cells: list[Cell]) -> Iterator[Cell | str]:
    """Cells, with each heading of the format taken out as a string. Cell boundaries are free."""
    headings = rf"^(## Problem\b.*?|### (?:{'|'.join(PARTS)})) *$"
    for cell in cells:
        if cell.kind == "markdown":
            for index, text in enumerate(re.split(headings, cell.source, flags=re.MULTILINE)):
                if text.strip():
                    yield text if index % 2 else markdown(text)
        elif cell.kind == "code" and cell.source.strip():
            yield cell


def _validate(problem: Problem) -> None:
    stated = "\n".join(cell.source for cell in problem.statement if cell.kind == "markdown")
    if not stated or not problem.solution:
        raise DataError("it needs a statement, and a worked answer under '### Solution'.")
    if problem.rubric and not problem.written_points:
        raise DataError("begin each line of the rubric with its points, as in '- (2 points) …'.")
    if not problem.answers and not problem.rubric:
        raise DataError("it carries no points. Add '### Marking' or '### Rubric'.")
    if code_cells(problem.hint + problem.rubric):
        raise DataError("a hint or a rubric holds only text. Is '### Solution' missing?")
    if problem.variants and "vary" not in assigned_names(code_cells(problem.variants)):
        raise DataError("'### Variants' must define vary(rng).")
    given = assigned_names(code_cells(problem.statement))
    for name in problem.answers:
        if not re.search(rf"`{name}\b", stated):
            raise DataError(f"the statement must name the answer `{name}`, in backticks.")
        if name in given:
            raise DataError(f"{name} is both given and asked for.")


def read_bank(folder: Path) -> dict[str, Problem]:
    """Every problem in a folder's notebooks, by id, in the order of the course."""
    bank: dict[str, Problem] = {}
    for path in sorted(folder.glob("[!.]*.ipynb")):
        for problem in read_problems(path):
            if problem.id in bank:
                first = bank[problem.id].lesson
                raise DataError(f"Problem {problem.id} is in both {first} and {problem.lesson}.")
            bank[problem.id] = problem
    if not bank:
        raise DataError(f"{folder} is not a folder of notebooks with problems in them.")
    return bank


def in_lessons(bank: dict[str, Problem], wanted: str) -> list[Problem]:
    """The problems of a notebook by its name, of a lesson such as 4.1, or of a chapter."""
    start = wanted.removesuffix(".ipynb")
    starts = (f"{start}_", f"{start.replace('.', '_')}_")
    found = [problem for problem in bank.values() if f"{problem.lesson}_".startswith(starts)]
    if not found:
        raise DataError(
            f"There is no lesson or chapter {wanted}. `lecturekit problems` lists them."
        )
    return found


def pick(bank: dict[str, Problem], ids: list[str]) -> list[Problem]:
    for wanted in ids:
        if wanted not in bank:
            near = "".join(f" Did you mean {id}?" for id in get_close_matches(wanted, bank, n=1))
            raise DataError(
                f"There is no problem {wanted}.{near} `lecturekit problems` lists them; "
                "for your own, give --bank."
            )
        if ids.count(wanted) > 1:
            raise DataError(f"Problem {wanted} is listed twice.")
    return [bank[wanted] for wanted in ids]
