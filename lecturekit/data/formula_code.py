"""The Python that is run for a term of a formula, so that it computes what R would."""

import ast
import re
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS

from lecturekit.data.formula_spelling import FUNCTIONS


def code_to_run(written: str, table: pd.DataFrame) -> str:
    """With the table's own value for age.mean(), and with true and false counting as 1 and 0."""
    aliases = _aliases(table)
    code = re.sub(r"`([^`]*)`", lambda found: aliases.get(found[1], found[0]), written)
    scope = TRANSFORMS | {"Q": table.get} | scope_for(table) | dict(table.items())
    return ast.unparse(_Freeze(scope).visit(_Logic().visit(_parsed(code))))


def scope_for(table: pd.DataFrame) -> dict[str, Any]:
    """The names that the code may use, besides formulaic's and those of the columns."""
    return FUNCTIONS | {alias: table[name] for name, alias in _aliases(table).items()}


def _aliases(table: pd.DataFrame) -> dict[str, str]:
    """For names between backticks. formulaic's own would confuse wt.loss with wt_loss."""
    return {name: f"_column_{k}" for k, name in enumerate(table.columns)}


def _parsed(code: str) -> ast.expr:
    return ast.parse(code.strip(), mode="eval").body


class _Freeze(ast.NodeTransformer):
    """Replaces each call that gives one number for the whole table by that number."""

    def __init__(self, scope: dict[str, Any]) -> None:
        self._scope = scope

    def visit_Call(self, node: ast.Call) -> ast.AST:
        with suppress(Exception):  # a real fault comes again when the term is run
            value = eval(ast.unparse(node), dict(self._scope))
            if isinstance(value, Real) and np.isfinite(float(value)):
                return _parsed(str(value))
        return self.generic_visit(node)


class _Logic(ast.NodeTransformer):
    """To numpy, True + True is True and -True is False, and 1.0 & 1.0 is an error."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if isinstance(node.op, ast.Add | ast.Sub):
            node.left, node.right = _as_number(node.left), _as_number(node.right)
        elif isinstance(node.op, ast.BitAnd | ast.BitOr):
            node.left, node.right = _as_truth(node.left), _as_truth(node.right)
        return self.generic_visit(node)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        if isinstance(node.op, ast.Not | ast.Invert):
            return self.visit(_parsed(f"abs({ast.unparse(node.operand)}) == 0"))
        node.operand = _as_number(node.operand)
        return self.generic_visit(node)

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        sign = " & " if isinstance(node.op, ast.And) else " | "
        return self.visit(_parsed(sign.join(f"({ast.unparse(x)})" for x in node.values)))

    def visit(self, node: ast.AST) -> ast.AST:
        """A lambda or a comprehension works on single values, which Python gets right."""
        return node if isinstance(node, ast.Lambda | ast.ListComp) else super().visit(node)


def _as_number(node: ast.expr) -> ast.expr:
    return ast.BinOp(ast.Constant(1), ast.Mult(), node)


def _as_truth(node: ast.expr) -> ast.expr:
    """A column of true and false arrives as numbers. abs() refuses one of text."""
    return _parsed(f"abs({node.id}) > 0") if isinstance(node, ast.Name) else node
