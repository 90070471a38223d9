"""Right-censored data with one covariate, and the slopes at which their residuals change order."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lecturekit.data.columns import Flags, Floats, plain, points
from lecturekit.data.covariates import required_design
from lecturekit.data.names import term_index
from lecturekit.data.sample import Sample
from lecturekit.data.ties import snapped
from lecturekit.errors import DataError, NoEstimateError
from lecturekit.semiparametric.linear.residual_curve import (
    RESOLUTION,
    RankedResiduals,
    require_responses,
)
from lecturekit.semiparametric.linear.slope_set import Piece, SlopeSet

MOST_ROWS = 500
ENTRIES_AT_ONCE = 40_000


class Line:
    def __init__(self, sample: Sample, z: Any, user: str, most_rows: int = MOST_ROWS) -> None:
        require_responses(sample, user)
        if len(sample) > most_rows:
            raise DataError(
                f"{user} compares every pair of rows, and takes at most {most_rows:,} of them; "
                f"this sample has {len(sample):,}. buckley_james has no such limit."
            )
        design = required_design(z, None, sample)
        if len(design.names) > 1:
            raise DataError(f"{user} takes one covariate, but these give {design.names}.")
        if not sample.is_exact.any():
            raise NoEstimateError("There are no events, so nothing determines a slope.")
        self.sample, self.name, self.event = sample, design.names[0], sample.is_exact
        self.response, self.z = snapped(sample.left), snapped(design.matrix[:, 0])
        self.unit = float((np.ptp(self.response) or abs(self.response[0]) or 1) / np.ptp(self.z))

    def ranked(self, b: ArrayLike, exact: bool = False) -> RankedResiduals:
        return RankedResiduals(self.response, self.event, np.multiply.outer(b, self.z), exact)

    def over(self, b: Floats, function: Callable[[RankedResiduals], Any]) -> Floats:
        """`function` at each slope, in batches small enough to stay in the processor's cache."""
        size = max(1, ENTRIES_AT_ONCE // len(self.z))
        return np.concatenate(
            [function(self.ranked(b[k : k + size])) for k in range(0, len(b) or 1, size)]
        )

    def at(self, b: ArrayLike, function: Callable[[RankedResiduals], Any]) -> Any:
        slopes = points(b, "b")
        if np.isinf(slopes).any():
            raise DataError("b must be finite.")
        return plain(self.over(slopes.ravel(), function).reshape(slopes.shape))

    def breakpoints(self, censored_pairs: bool = True, bandwidth: float | None = None) -> Floats:
        """The distinct b with T_i(b) = T_j(b), and for two events, with T_i(b) = T_j(b) ± h."""
        i, j = np.nonzero(self.z[:, None] > self.z)
        events = self.event[i].astype(int) + self.event[j]
        wanted = np.flatnonzero(events >= (0 if censored_pairs else 1))
        shifts = np.zeros(len(wanted))
        for shift in [-bandwidth, bandwidth] if bandwidth else []:
            both = np.flatnonzero(events == 2)
            wanted, shifts = np.append(wanted, both), np.append(shifts, np.full(len(both), shift))
        i, j = i[wanted], j[wanted]
        run = self.z[i] - self.z[j]
        slopes = (self.response[i] - self.response[j] + shifts) / run
        # Within this distance of its breakpoint, a pair's residuals count as tied.
        size = np.abs(self.response).max() + np.abs(slopes) * np.abs(self.z).max()
        reach = RESOLUTION * size / run
        order = np.argsort(slopes)
        slopes, reach = slopes[order], reach[order]
        apart = np.diff(slopes) > 4 * np.maximum(reach[1:], reach[:-1])
        cluster = np.cumsum(np.append(True, apart))
        by_precision = np.lexsort((reach, cluster))
        chosen = by_precision[np.unique(cluster[by_precision], return_index=True)[1]]
        return np.where(np.abs(slopes) <= reach, 0, slopes)[chosen]

    def places(self, breakpoints: Floats) -> Floats:
        """A slope from each part of the line: the cell before a breakpoint, then that point."""
        reach = self.unit + np.abs(breakpoints).max()
        edges = np.hstack([breakpoints[0] - 2 * reach, breakpoints, breakpoints[-1] + 2 * reach])
        places = np.empty(2 * len(breakpoints) + 1)
        places[::2], places[1::2] = (edges[1:] + edges[:-1]) / 2, breakpoints
        return places

    def set_of(self, breakpoints: Floats, chosen: Flags, *more: float) -> SlopeSet:
        """The parts of the line that are `chosen`, in the order of `places`, and other points."""
        edges = np.concatenate([[-np.inf], breakpoints, [np.inf]]).tolist()
        pieces = [
            Piece(edges[(k + 1) // 2], edges[k // 2 + 1], k % 2 == 1, k % 2 == 1)
            for k in np.flatnonzero(chosen).tolist()
        ]
        return SlopeSet.joining(pieces + [Piece(b, b) for b in map(float, more)], 1e-13 * self.unit)

    def coefficients(self, slope: float, tail: str) -> pd.Series:
        """With the mean of the residuals' product-limit law as the intercept."""
        ranked = self.ranked(slope)
        beyond = ranked.left_over.item() if tail == "plus1" else 0
        mean = np.sum(ranked.weights(tail) * ranked.values) + beyond
        return pd.Series([mean, slope], term_index(["Intercept", self.name]))
