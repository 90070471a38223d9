"""Every solution of the Buckley-James equation, for one covariate."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data.columns import Flags, Floats, read_only
from lecturekit.data.sample import Sample
from lecturekit.errors import require_option
from lecturekit.results.tables import Steps, Table
from lecturekit.semiparametric.linear.breakpoints import Line
from lecturekit.semiparametric.linear.residual_curve import TAILS, RankedResiduals
from lecturekit.semiparametric.linear.set_estimate import SetEstimate
from lecturekit.semiparametric.linear.slope_set import SlopeSet


def all_buckley_james(sample: Sample, z: Any, tail: str = "last") -> "AllBuckleyJames":
    """Every root and zero-crossing of H(b) = Σ (X*_i(b) − b z_i)(z_i − z̄) (lesson 5.3).

    H is linear between the slopes at which two residuals tie, so each piece is solved exactly.
    A crossing is such a slope where H jumps over 0, or to or from it, and is not 0 itself.
    `tail` is as in `buckley_james`. At most 500 rows.

    >>> all_buckley_james(Sample.parse("3, 4+, 1, 7"), [2, 1, 1, 2]).solutions
    {2}
    """
    require_option("tail", tail, TAILS)
    line = Line(sample, z, "all_buckley_james")
    q = line.breakpoints()
    level, fall = line.over(line.places(q)[::2], partial(_linear_piece, line, tail)).T
    spread = np.abs(line.z - line.z.mean()).sum()
    noise_of_level = 1e-12 * spread * (np.abs(line.response).max() + (tail == "plus1"))
    noise_of_fall = 1e-12 * spread * np.abs(line.z).max()

    def sign(values: Floats, noise: Any) -> Floats:
        return np.sign(values) * (np.abs(values) > noise)

    noise = noise_of_level + np.abs(q) * noise_of_fall
    before, after = sign(level[:-1] - q * fall[:-1], noise), sign(level[1:] - q * fall[1:], noise)
    at = sign(line.over(q, partial(_estimating_function, line, tail)), noise)
    falling, height = sign(fall, noise_of_fall), sign(level, noise_of_level)
    at_start = np.append(falling[0] or height[0], after)
    at_end = np.append(before, -falling[-1] or height[-1])
    changes = at_start * at_end < 0
    inside = level[changes] / fall[changes] * np.abs(height[changes])

    roots, crossings = np.zeros((2, 2 * len(q) + 1), dtype=bool)
    roots[::2], roots[1::2] = (falling == 0) & (height == 0), at == 0
    crossings[1::2] = (at != 0) & ((before != at) | (after != at))
    everything = line.set_of(q, roots | crossings, *inside)
    kinds = line.set_of(q, roots, *inside), line.set_of(q, crossings)
    return AllBuckleyJames(line, read_only(q), everything, tail, *kinds)


def _estimating_function(line: Line, tail: str, ranked: RankedResiduals) -> Floats:
    centred = (line.z - line.z.mean())[ranked.order]
    return np.sum(ranked.imputed(ranked.values, tail) * centred, axis=1)


def _linear_piece(line: Line, tail: str, ranked: RankedResiduals) -> Floats:
    """A and B in H(b) = A − bB: the response and the covariate are imputed separately."""
    centred = (line.z - line.z.mean())[ranked.order]
    response = ranked.imputed(line.response[ranked.order], tail)
    z = ranked.imputed(line.z[ranked.order], tail, beyond=0)
    return np.column_stack([np.sum(centred * response, axis=1), np.sum(centred * z, axis=1)])


@dataclass(frozen=True, eq=False, repr=False)
class AllBuckleyJames(SetEstimate):
    """`solutions` is the union of `roots` and `crossings`."""

    roots: SlopeSet
    crossings: SlopeSet
    _criterion_name = "H(b)"

    def criterion(self, b: ArrayLike) -> Any:
        """H(b)."""
        return self._line.at(b, partial(_estimating_function, self._line, self.tail))

    def steps(self) -> Steps:
        """H(b) = A − bB on each cell, and its value at each breakpoint."""
        names, places = self._parts()
        level, fall = self._line.over(places, partial(_linear_piece, self._line, self.tail)).T
        on_cell = np.arange(len(places)) % 2 == 0

        def only(where: Flags, values: Floats) -> list[float | None]:
            return [round(x, 10) if shown else None for x, shown in zip(values, where, strict=True)]

        a, b, h = only(on_cell, level), only(on_cell, fall), only(~on_cell, self.criterion(places))
        columns: dict[str, Any] = {"slopes": names, "A": a, "B": b, "H": h}
        return Steps(Table("Pieces of H", columns, "Between breakpoints, H(b) = A − bB."))

    def _summary(self) -> Table:
        sets = {"roots": self.roots, "zero-crossings": self.crossings}
        return self._set_table("All Buckley-James estimates", sets, f"Tail rule: {self.tail}.")
