"""Sets of real numbers, written as on paper: "{2}", "(-inf, -1)", "[0, 1) U {3, 4}"."""

import re
from fractions import Fraction
from math import isclose, isinf
from typing import Any, NamedTuple

_PIECE = re.compile(r"\s*(?:\{([^{}]*)\}|([(\[])([^,]+),([^,)\]]+)([)\]]))\s*(?:[u∪|,]|$)")


class Piece(NamedTuple):
    low: float
    high: float
    has_low: bool
    has_high: bool


def read_number(text: str) -> float:
    """Read 0.25, 1/4, -inf or ∞."""
    text = text.replace("−", "-").replace("∞", "inf").replace(" ", "")
    try:
        if "/" not in text:
            return float(text)
        top, bottom = text.split("/")
        return float(top) / float(bottom)
    except ZeroDivisionError:
        raise ValueError(text) from None


def read_set(value: Any) -> list[Piece]:
    """Disjoint pieces in increasing order. Raises ValueError for anything but a set of reals."""
    if isinstance(value, set) and all(isinstance(x, int | float | Fraction) for x in value):
        return _merged([_point(float(x)) for x in value])
    if not isinstance(value, str) or not value.strip():
        raise ValueError(value)
    text = value.strip().lower().replace("∅", "{}")
    pieces, position = [], 0
    while position < len(text):
        if not (found := _PIECE.match(text, position)):
            raise ValueError(value)
        points, opening, low, high, closing = found.groups()
        if opening:
            pieces.append(_interval(read_number(low), read_number(high), opening, closing))
        elif points.strip():
            pieces += [_point(read_number(point)) for point in points.split(",")]
        position = found.end()
    return _merged(pieces)


def _point(x: float) -> Piece:
    return _interval(x, x, "[", "]")


def _interval(low: float, high: float, opening: str, closing: str) -> Piece:
    piece = Piece(low, high, opening == "[" and not isinf(low), closing == "]" and not isinf(high))
    if not (low < high or (low == high and piece.has_low and piece.has_high)):
        raise ValueError(piece)
    return piece


def _merged(pieces: list[Piece]) -> list[Piece]:
    merged: list[Piece] = []
    for piece in sorted(pieces, key=lambda piece: (piece.low, not piece.has_low)):
        last = merged[-1] if merged else None
        touching = last and piece.low == last.high and (piece.has_low or last.has_high)
        if last and (piece.low < last.high or touching):
            high, has_high = max((last.high, last.has_high), (piece.high, piece.has_high))
            merged[-1] = Piece(last.low, high, last.has_low, has_high)
        else:
            merged.append(piece)
    return merged


def same_ends(first: list[Piece], second: list[Piece], rtol: float, atol: float) -> bool:
    return len(first) == len(second) and all(
        isclose(a, b, rel_tol=rtol, abs_tol=atol)
        for one, other in zip(first, second, strict=True)
        for a, b in zip(one[:2], other[:2], strict=True)
    )


def same_brackets(first: list[Piece], second: list[Piece]) -> bool:
    return [piece[2:] for piece in first] == [piece[2:] for piece in second]
