"""Read and rewrite the Python source of cells, without running it."""

import ast
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from threading import Lock

from lecturekit.classroom.files.notebooks import Cell, code
from lecturekit.errors import DataError

WIDTH = 96
_OWN_SCOPE = (ast.FunctionDef, ast.ClassDef, ast.Lambda)
_COMPREHENSION = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
# Some releases of Python 3.11 raise SystemError if two threads parse at once.
_PARSING = Lock()


def parse_code(source: str) -> ast.Module:
    without_magics = re.sub(r"^[%!]", "#", source, flags=re.MULTILINE)
    try:
        with _PARSING:
            return ast.parse(without_magics)
    except SyntaxError as error:
        raise DataError(f"a cell has a syntax error: {error.msg}, in {error.text!r}.") from None


def statements(cells: Iterable[Cell]) -> list[ast.stmt]:
    return [statement for cell in cells for statement in parse_code(cell.source).body]


def assigned_names(cells: Iterable[Cell]) -> set[str]:
    """The notebook's variables that these cells set, imports aside."""
    return {name for statement in statements(cells) for name in assigned_in(statement)}


def assigned_in(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        yield node.name
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    if not isinstance(node, _OWN_SCOPE + _COMPREHENSION):
        for child in ast.iter_child_nodes(node):
            yield from assigned_in(child)


def left_blank(node: ast.stmt) -> str | None:
    """The name in a starter's `x = ...`, or of its function that only returns `...`."""
    if isinstance(node, ast.FunctionDef):
        body = node.body[ast.get_docstring(node) is not None :]
        return node.name if len(body) == 1 and ast.unparse(body[0]) == "return ..." else None
    if isinstance(node, ast.Assign) and getattr(node.value, "value", None) is ...:
        return ast.unparse(node.targets[0])
    return None


def functions(cells: Iterable[Cell]) -> dict[str, ast.FunctionDef]:
    return {node.name: node for node in statements(cells) if isinstance(node, ast.FunctionDef)}


def outside_names(function: ast.AST) -> set[str]:
    """The names that a function, or any other code, reads and does not set itself."""
    nodes = list(ast.walk(function))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    own = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    own |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    return {name.id for name in names} - own


def with_values(cells: list[Cell], literals: Mapping[str, str]) -> list[Cell]:
    """The cells with each `name = ...` line given a new right-hand side."""
    unplaced = set(literals)
    rewritten = []
    for cell in cells:
        if cell.kind == "code":
            lines = cell.source.split("\n")
            for node in reversed(parse_code(cell.source).body):
                if (
                    isinstance(node, ast.Assign)
                    and (name := ast.unparse(node.targets[0])) in literals
                ):
                    comment = lines[(node.end_lineno or 0) - 1].encode()[node.end_col_offset :]
                    new = _assignment(name, literals[name]) + comment.decode()
                    lines[node.lineno - 1 : node.end_lineno] = [new]
                    unplaced.discard(name)
            cell = code("\n".join(lines))
        rewritten.append(cell)
    if unplaced:
        name = min(unplaced)
        raise DataError(
            f"vary returns {name}, but the statement has no line '{name} = …' of its own."
        )
    return rewritten


def _assignment(name: str, value: str) -> str:
    line = f"{name} = {value}"
    if "'" in value or '"' in value or not value.endswith(("]", ")")):
        return line
    wrapped = textwrap.wrap(
        line, WIDTH, subsequent_indent="    ", break_on_hyphens=False, break_long_words=False
    )
    return "\n".join(wrapped)


def merged_setup(cells: Iterable[Cell]) -> str:
    """The setup code of several notebooks as one cell: imports first, nothing twice."""
    imports: dict[str, None] = {}
    others: dict[str, None] = {}
    for cell in cells:
        for node in parse_code(cell.source).body:
            text = ast.get_source_segment(cell.source, node) or ""
            if not isinstance(node, ast.Import | ast.ImportFrom):
                others[text] = None
            elif "lecturekit.classroom" not in text:
                imports[text] = None
    return "\n\n".join(filter(None, ["\n".join(imports), "\n".join(others)]))
