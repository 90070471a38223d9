"""An M-estimator of a slope, whose score is estimated by a kernel."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats, finite_numbers
from lecturekit.data.names import term_index
from lecturekit.data.sample import Sample
from lecturekit.errors import NoEstimateError
from lecturekit.results.tables import Result, Table, counted, show
from lecturekit.semiparametric.linear.breakpoints import Line
from lecturekit.semiparametric.linear.buckley_james import buckley_james
from lecturekit.semiparametric.linear.residual_curve import RankedResiduals
from lecturekit.semiparametric.linear.smle import checked_bandwidth

MOST_ROWS = 2000
STRIDES = 60


def m_estimate(
    sample: Sample, z: Any, bandwidth: float | None = None, *, start: float | None = None
) -> "MEstimate":
    """Solve Φ(b) = Σ (z_i − z̄) g_i = 0 for one covariate (lesson 5.4).

    For an event g_i = f̂′/f̂ at the residual T_i(b). For a censored row it is the mean of f̂′/f̂
    beyond T_i(b). f̂ smooths the product-limit law of the residuals with a normal kernel, whose
    standard deviation `bandwidth` is by default sd(T) n^(−1/5). As it grows, this estimator
    becomes Buckley and James's.

    Φ can have many zeros. The answer is an upward crossing, found by striding away from `start`
    (by default the Buckley-James estimate) and then bisecting. A nearer one can be stepped over.
    At most 2,000 rows.

    >>> fit = m_estimate(Sample.parse("3, 4+, 1, 7"), [2, 1, 1, 2], bandwidth=100)
    >>> round(fit.estimate, 3)
    2.0
    """
    line = Line(sample, z, "m_estimate", MOST_ROWS)
    if start is None:
        start = buckley_james(sample._ungrouped(), line.z).coef.iloc[1]
    b = float(finite_numbers([start], "start")[0])
    ranked = line.ranked(b)
    weights, t = ranked.weights("last")[0], ranked.values[0]
    spread = np.sqrt(weights @ (t - weights @ t) ** 2)
    if bandwidth is None and spread <= 1e4 * ranked.tolerance.item():
        raise NoEstimateError("The residuals have no spread, so they give no bandwidth. Pass one.")
    width = checked_bandwidth(bandwidth, spread * len(t) ** -0.2)

    def phi(b: float) -> float:
        return line.at(b, partial(_phi, line, width))

    stride = min(width, spread or width) / (4 * line.z.std()) * (1 if phi(b) < 0 else -1)
    for _ in range(STRIDES):
        low, high = sorted([b, b + stride])
        b += stride
        if phi(b) * stride > 0 or (phi(b) == 0 and stride < 0):
            break
    else:
        raise NoEstimateError("The estimated score does not change sign near the start.")
    while high - low > 1e-11 * (abs(stride) + abs(low)):
        middle = (low + high) / 2
        low, high = (middle, high) if phi(middle) < 0 else (low, middle)
    return MEstimate(line, float(low + high) / 2, width)


def _scores(width: float, ranked: RankedResiduals) -> Floats:
    """g_i, in the order of the residuals."""
    slopes = []
    for t, weights in zip(ranked.values, ranked.weights("last"), strict=True):
        apart = (t[:, None] - t[weights > 0]) / width
        kernel = np.exp(-(apart**2) / 2) * weights[weights > 0]
        density = np.maximum(kernel.sum(axis=1), 1e-300)
        slopes.append(-(apart * kernel).sum(axis=1) / density / width)
    return ranked.imputed(np.array(slopes), "last")


def _phi(line: Line, width: float, ranked: RankedResiduals) -> Floats:
    return np.sum(_scores(width, ranked) * (line.z - line.z.mean())[ranked.order], axis=1)


@dataclass(frozen=True, eq=False, repr=False)
class MEstimate(Result):
    _line: Line
    estimate: float
    bandwidth: float
    _criterion_name = "Φ(b)"

    @property
    def sample(self) -> Sample:
        return self._line.sample

    @property
    def coef(self) -> pd.Series:
        return self._line.coefficients(self.estimate, "last")

    @property
    def se(self) -> pd.Series:
        """(Σ g_i² (z_i − z̄)²)^(−1/2), for the slope alone. Smoothing tends to make it too large."""
        ranked, z = self._line.ranked(self.estimate), self._line.z
        information = np.sum((_scores(self.bandwidth, ranked) * (z - z.mean())[ranked.order]) ** 2)
        return pd.Series(
            [information**-0.5 if information else np.inf], term_index([self._line.name])
        )

    def criterion(self, b: ArrayLike) -> Any:
        """Φ(b)."""
        return self._line.at(b, partial(_phi, self._line, self.bandwidth))

    def _summary(self) -> Table:
        columns = {"term": list(self.coef.index), "estimate": self.coef, "se": [None, *self.se]}
        title = f"M-estimate: {counted(len(self.sample), 'observation')}"
        return Table(title, columns, f"Bandwidth {show(self.bandwidth)}.")
