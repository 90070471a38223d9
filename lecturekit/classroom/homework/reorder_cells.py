"""Find the order in which one problem's code was meant to run, if it is not top to bottom.

A student who moves cells about still sees right answers, because they run the cells by hand.
"""

import ast
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from lecturekit.classroom.bank.sheets import Outline
from lecturekit.classroom.files.python_source import (
    assigned_in,
    left_blank,
    outside_names,
    parse_code,
)
from lecturekit.errors import DataError

LONGEST_CELL_READ = 100_000
MOST_STATEMENTS = 2000
_GROWERS = ("append", "extend", "update", "sort", "reverse")


@dataclass(frozen=True)
class Statement:
    source: str
    sets: set[str]
    reads: set[str]
    is_function: bool  # if so, it reads its names when it is called


def statements_in(cells: Iterable[str]) -> list[Statement]:
    found: list[Statement] = []
    for cell in [cell for cell in cells if len(cell) <= LONGEST_CELL_READ]:
        with suppress(DataError, ValueError, RecursionError, MemoryError):
            found += [_statement(node) for node in parse_code(cell).body if not left_blank(node)]
    return found[:MOST_STATEMENTS]


def _statement(node: ast.stmt) -> Statement:
    reads = outside_names(node)
    if isinstance(node, ast.FunctionDef):
        return Statement(ast.unparse(node), {node.name}, reads - {node.name}, True)
    for part in ast.walk(node):  # x = x + 1 and x += 1 read what they set, in a loop too
        if isinstance(part, ast.Assign):
            reads |= outside_names(part.value) & set(assigned_in(part))
        elif isinstance(part, ast.AugAssign):
            reads.add(ast.unparse(part.target))
    return Statement(ast.unparse(node), {*assigned_in(node), *_changed(node)}, reads, False)


def _changed(statement: ast.stmt) -> Iterator[str]:
    """Imports, `del x`, `x[0] = …` and `x.append(…)`."""
    for node in ast.walk(statement):
        if isinstance(node, ast.alias):
            yield (node.asname or node.name).partition(".")[0]
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Del):
            yield node.id
        elif isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store):
            yield ast.unparse(node.value)
        elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
            method = node.value.func
            if isinstance(method, ast.Attribute) and method.attr in _GROWERS:
                yield ast.unparse(method.value)


class Tangle:
    """The code of a submission, beside the sheet that it came from."""

    def __init__(self, cells: list[str], sheet: Outline) -> None:
        self._statements = statements_in(cells)
        self._sheet = sheet
        self._setters: dict[str, list[int]] = {}
        for place, statement in enumerate(self._statements):
            for name in statement.sets:
                self._setters.setdefault(name, []).append(place)

    def untangled(self, problem: str, answers: Collection[str]) -> list[str] | None:
        """The sheet's own cells, then what the answers depend on. None if it is so already."""
        own_cells = [self._sheet.setup, *self._sheet.data.get(problem, [])]
        given = statements_in(own_cells)
        own, given_names = {s.source for s in given}, set().union(*(s.sets for s in given))
        all_data = statements_in(cell for cells in self._sheet.data.values() for cell in cells)
        foreign = {statement.source for statement in all_data} - own
        order: list[str] = []
        seen: set[int] = set()
        disordered = False

        def visit(place: int) -> None:
            nonlocal disordered
            if place in seen:
                return
            seen.add(place)
            statement = self._statements[place]
            for name in sorted(statement.reads):
                before = [other for other in self._setters.get(name, []) if other < place]
                after = [other for other in self._setters.get(name, []) if other > place]
                # A function is called at the end, and sees what a later problem has put there.
                disordered |= bool(after) and (statement.is_function or not before)
                if name in given_names and (
                    not before or self._statements[before[-1]].source in foreign
                ):
                    disordered = True
                elif before or after:
                    visit(before[-1] if before else after[0])
            if statement.source not in own:
                order.append(statement.source)

        with suppress(RecursionError):
            for name in [name for name in answers if name in self._setters]:
                visit(self._setters[name][-1])
            return own_cells + order if disordered else None
        return None
