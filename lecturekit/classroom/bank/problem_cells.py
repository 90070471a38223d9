"""The cells that a student sees for one problem: to answer, or worked."""

import ast
import re
from dataclasses import replace

from lecturekit.classroom.bank.problems import Problem, code_cells
from lecturekit.classroom.bank.variants import Solved
from lecturekit.classroom.checking.checks import encode_checks
from lecturekit.classroom.checking.compare import describe_form
from lecturekit.classroom.files.notebooks import Cell, code, markdown
from lecturekit.classroom.files.python_source import functions

HOW_TO_ANSWER = (
    "Replace each `...` with your answer, and add as many cells as you need. Give numbers to at "
    "least four significant digits, or as an expression such as `5 / 7`. A function should use "
    "only its arguments, since it is tried on inputs that you have not seen."
)
INVITATION = "*Double-click here to write it.*"


def written_prompt(problem: str) -> str:
    return f"**Written answer to {problem}.**"


def stated(problem: Problem, folded: bool = True) -> list[Cell]:
    cells = [_heading(problem), *problem.statement]
    if problem.hint:
        hint = "\n\n".join(cell.source for cell in problem.hint)
        fold = f"<details><summary>Hint</summary>\n\n{hint}\n\n</details>"
        cells.append(markdown(fold if folded else f"**Hint.** {hint}"))
    return cells


def on_paper(problem: Problem, folded: bool = True) -> list[Cell]:
    """The statement, with the signature and docstring of each function that it asks for."""
    defined = functions(code_cells(problem.solution))
    stubs = [_stub(name, defined[name], []) for name in problem.answers if name in defined]
    return stated(problem, folded) + [code(stub) for stub in stubs]


def to_answer(solved: Solved, check: str) -> list[Cell]:
    problem = solved.problem
    cells = [replace(cell, outputs=None) for cell in stated(problem)]
    if solved.answers:
        cells += [code(starter(solved)), code(check)]
    elif code_cells(problem.solution):
        cells.append(code("# Any code that you need"))
    if problem.written_points:
        prompt = f"{written_prompt(problem.id)} {INVITATION}"
        cells.append(markdown(prompt, lecturekit={"written": problem.id}))
    return cells


def with_full_checks(solved: list[Solved]) -> list[Cell]:
    checks = {s.problem.id: {"answers": s.answers, "givens": s.givens} for s in solved if s.answers}
    loader = (
        "# The checks for this notebook. Run this cell; there is nothing to read in it.\n"
        "from lecturekit.classroom import load_checks\n\n"
        f'check = load_checks("{encode_checks(checks)}")'
    )
    cells = [code(loader, jupyter={"source_hidden": True})]
    return cells + [cell for s in solved for cell in to_answer(s, f'check("{s.problem.id}")')]


def worked(problem: Problem) -> list[Cell]:
    cells = [_heading(problem), *problem.statement, markdown("### Solution"), *problem.solution]
    return cells + ([markdown(f"### Rubric\n\n{problem.rubric_text}")] if problem.rubric else [])


def _heading(problem: Problem) -> Cell:
    auto, written = problem.auto_points, problem.written_points
    worth = {"checked automatically": auto, "for written work": written}
    parts = [f"{n:g} point{'s' * (n != 1)} {how}" for how, n in worth.items() if n]
    return markdown(f"## Problem {problem.id}. {problem.title}\n\n*{' and '.join(parts)}.*")


def starter(solved: Solved) -> str:
    defined = functions(code_cells(solved.problem.solution))
    text = "\n".join(
        f"\n\n{_stub(name, defined.get(name), entry['forbid'])}\n\n"
        if entry["kind"] == "function"
        else f"{name} = ...  # {describe_form(entry)}"
        for name, entry in solved.answers.items()
    )
    return re.sub(r"\n{4,}", "\n\n\n", text)


def _stub(name: str, definition: ast.FunctionDef | None, forbid: list[str]) -> str:
    lines = [f"def {name}({ast.unparse(definition.args) if definition else '*arguments'}):"]
    if definition and (docstring := ast.get_docstring(definition, clean=False)):
        lines.append(f'    {"r" * (chr(92) in docstring)}"""{docstring}"""')
    if forbid:
        lines.append(f"    # Do not use {', '.join(forbid)}.")
    return "\n".join([*lines, "    return ..."])
