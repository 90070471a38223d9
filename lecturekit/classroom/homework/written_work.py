"""One page for each problem with written work: every student's answer, beside the rubric."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from html import escape

from lecturekit.classroom.bank.problem_cells import INVITATION, written_prompt
from lecturekit.classroom.bank.sheets import by_problem, outline
from lecturekit.classroom.files.html import cells_html, markdown_html, page
from lecturekit.classroom.files.notebooks import Cell, code, markdown
from lecturekit.classroom.files.student import Student
from lecturekit.classroom.records.key import KeyProblem

MOST_CELLS_SHOWN = 40
LONGEST_CELL_SHOWN = 20_000
_ANY_PROMPT = re.compile(r"\*\*Written answer to \S+\*\*")


def own_work(cells: list[Cell], handout: list[Cell], problem: str) -> list[Cell]:
    """A student's own data, what they added under the problem, and its written answer wherever
    that was moved. Empty if they added nothing.
    """
    given = {cell.source for cell in handout}
    prompt = written_prompt(problem)
    section = by_problem(cells).get(problem, [])
    moved = [cell for cell in cells if prompt in cell.source and cell not in section]
    added = [cell for cell in section + moved if cell.source.strip() not in given]
    if all(cell.kind == "code" for cell in added) and (strays := _other_text(cells, given)):
        added += [markdown("**No text under this problem. Elsewhere in the notebook:**"), *strays]
    work = []
    for cell in added:
        if prompt in cell.source or not _ANY_PROMPT.match(cell.source):
            text = cell.source.replace(prompt, "").replace(INVITATION, "").strip()
            if len(text) > LONGEST_CELL_SHOWN:
                text = f"{text[:LONGEST_CELL_SHOWN]}\n\n… (cut short here)"
            work += [replace(cell, source=text)] if text else []
    if len(work) > MOST_CELLS_SHOWN:
        work[MOST_CELLS_SHOWN:] = [markdown("… (more cells follow in the notebook)")]
    sheet = outline(handout)
    data = sheet.data.get(problem, []) if sheet and work else []
    return [*map(code, data), *work]


def _other_text(cells: list[Cell], given: set[str]) -> list[Cell]:
    texts = [cell for cell in cells if cell.kind != "code" and cell.source.strip()]
    return [c for c in texts if c.source.strip() not in given and not _ANY_PROMPT.match(c.source)]


def written_page(
    problem: KeyProblem, answers: Iterable[tuple[Student, str, list[Cell]]]
) -> Iterator[str]:
    """`answers` has each student, where their work came from, and its cells."""
    title = f"Problem {problem.id}. {problem.title}"

    def parts() -> Iterator[str]:
        yield f'<h1>{escape(title)}</h1>\n<div class="beside">\n<aside><h2>Rubric</h2>'
        yield markdown_html(problem.rubric)
        yield f"<p>Enter a mark out of {problem.written_points:g} in marks.csv.</p></aside>\n<div>"
        for student, origin, work in answers:
            who = escape(f"{student.id} {student.name}")
            yield f"<section><h2>{who} <small>{escape(origin)}</small></h2>"
            yield cells_html(work, trusted=False) if work else "<p><i>No answer was found.</i></p>"
            yield "</section>"
        yield "</div></div>"

    return page(title, parts())
