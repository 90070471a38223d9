"""Sets of slopes: an estimate that need not be one point."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf, isclose, isinf

from lecturekit.errors import NoEstimateError

MOST_PIECES_SHOWN = 8


@dataclass(frozen=True, order=True)
class Piece:
    """An interval, or a point if low == high."""

    low: float
    high: float
    includes_low: bool = True
    includes_high: bool = True

    def __str__(self) -> str:
        low, high = (f"{end + 0.0:.6g}" for end in (self.low, self.high))
        if self.low == self.high:
            return f"{{{low}}}"
        opening, closing = "[" if self.includes_low else "(", "]" if self.includes_high else ")"
        return f"{opening}{low}, {high}{closing}"


@dataclass(frozen=True, repr=False)
class SlopeSet:
    """Disjoint `pieces` in increasing order. `b in set` allows for rounding at their ends."""

    pieces: tuple[Piece, ...]
    _resolution: float = 0.0

    @classmethod
    def joining(cls, pieces: Iterable[Piece], resolution: float) -> "SlopeSet":
        """Pieces that touch become one. They must not overlap."""
        joined: list[Piece] = []
        for piece in sorted(pieces):
            last = joined[-1] if joined else None
            if last and last.high == piece.low and (last.includes_high or piece.includes_low):
                joined[-1] = Piece(last.low, piece.high, last.includes_low, piece.includes_high)
            else:
                joined.append(piece)
        return cls(tuple(joined), resolution)

    def __contains__(self, b: float) -> bool:
        def at(end: float) -> bool:
            return isclose(b, end, rel_tol=1e-10, abs_tol=self._resolution)

        return any(
            p.includes_low if at(p.low) else p.includes_high if at(p.high) else p.low < b < p.high
            for p in self.pieces
        )

    def __iter__(self) -> Iterator[Piece]:
        return iter(self.pieces)

    def __len__(self) -> int:
        return len(self.pieces)

    def __getitem__(self, index: int) -> Piece:
        return self.pieces[index]

    @property
    def representative(self) -> float:
        """The centre of the middle bounded piece; failing that, a point inside a half-line."""
        if bounded := [p for p in self.pieces if not (isinf(p.low) or isinf(p.high))]:
            middle = bounded[(len(bounded) - 1) // 2]
            return (middle.low + middle.high) / 2
        if not self.pieces or (self.pieces[0].low, self.pieces[0].high) == (-inf, inf):
            raise NoEstimateError(f"{'Every' if self.pieces else 'No'} slope is a solution.")
        piece = self.pieces[0]
        end, sign = (piece.high, -1) if isinf(piece.low) else (piece.low, 1)
        return end + sign * (abs(end) or 1)

    def __str__(self) -> str:
        return " U ".join(map(str, self.pieces)) or "{}"

    def __repr__(self) -> str:
        if len(self) <= MOST_PIECES_SHOWN:
            return str(self)
        return f"{len(self):,} pieces, from {self.pieces[0]} to {self.pieces[-1]}"
