"""Laws on a finite list of points."""

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data import columns
from lecturekit.data.columns import Floats
from lecturekit.data.pairing import warn_if_tallied
from lecturekit.data.ties import group_starts, just_above, just_below
from lecturekit.errors import DataError
from lecturekit.models.law import Law

# A sum of rounded terms can miss the height that it reaches exactly.
SHORTFALL_ALLOWED = 1 - 1e-10


class OnPoints(Law):
    """S(t) = ∏ (1 − h_j) over the points up to t. `hazards` has the points on its last axis."""

    discrete = True

    def __init__(self, values: Floats, hazards: Floats) -> None:
        self._values = values
        start = np.zeros((*hazards.shape[:-1], 1))
        self._hazards = np.concatenate([start, hazards], axis=-1)
        with np.errstate(divide="ignore"):
            self._heights = np.cumsum(-np.log1p(-self._hazards), axis=-1)

    def _atoms(self) -> Floats:
        return self._values if self._hazards.ndim == 1 else super()._atoms()

    def _passed(self, t: Floats) -> np.ndarray:
        return np.searchsorted(self._values, t, side="right")

    def _cumulative(self, t: Floats) -> Floats:
        return _pick(self._heights, self._passed(just_above(t)))

    def _cumulative_before(self, t: Floats) -> Floats:
        return _pick(self._heights, np.searchsorted(self._values, just_below(t)))

    def _log_hazard(self, t: Floats) -> Floats:
        passed = self._passed(just_above(t))
        on_a_point = passed > np.searchsorted(self._values, just_below(t))
        reached = self._cumulative_before(t) < np.inf
        return np.log(np.where(on_a_point & reached, _pick(self._hazards, passed), 0))

    def _inverse(self, height: Floats) -> Floats:
        height = height * SHORTFALL_ALLOWED
        if self._heights.ndim == 1:
            return self._values[np.searchsorted(self._heights[1:], height)]
        return self._values[np.sum(self._heights[..., 1:] < height[..., None], axis=-1)]


def _pick(table: Floats, index: np.ndarray) -> Floats:
    """table[..., index], with a row of the table for each subject."""
    return table[(*np.indices(table.shape[:-1], sparse=True), index)]


class Discrete(OnPoints):
    """The law with P(X = values[j]) = probabilities[j] (lesson 2.1).

    >>> Discrete([0, 1, 2], [0.25, 0.5, 0.25]).hazard([0, 1, 2]).round(4).tolist()
    [0.25, 0.6667, 1.0]
    """

    def __init__(self, values: ArrayLike, probabilities: ArrayLike) -> None:
        points = columns.finite_numbers(values, "values")
        mass = columns.finite_numbers(probabilities, "probabilities")
        columns.require_same_rows({"values": values, "probabilities": probabilities})
        warn_if_tallied(probabilities, "probabilities", values)
        columns.refuse_rows(mass < 0, "probabilities", probabilities, "it cannot be negative.")
        if abs(mass.sum() - 1) > 1e-9:
            raise DataError(f"The probabilities add up to {mass.sum():.10g}, not to 1.")
        order = np.argsort(points[mass > 0])
        points, mass = points[mass > 0][order], mass[mass > 0][order]
        starts = group_starts(points)
        self.values = self._keep("values", points[starts], "real")
        self.probabilities = self._keep("probabilities", np.add.reduceat(mass, starts))
        remaining = np.cumsum(self.probabilities[::-1])[::-1]
        super().__init__(self.values, self.probabilities / remaining)
