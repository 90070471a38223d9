"""The three-parameter Weibull law, fitted by making its probability plot straight."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from lecturekit.data.columns import Floats, points
from lecturekit.data.sample import Sample, require_sample
from lecturekit.errors import DataError, NoEstimateError
from lecturekit.models.laws import Weibull
from lecturekit.results.tables import Result, Steps, Table, counted


def weibull_by_correlation(sample: Sample, location: float | None = None) -> "CorrelationFit":
    """Fit F(t) = 1 − exp(−((t − γ)/η)^β) to complete data (lesson 7.3).

    With F_i = (i − 0.32)/(n + 0.36), choose γ in [0, t₍₁₎) to maximise the correlation of
    x = ln(t₍ᵢ₎ − γ) with y = ln(−ln(1 − F_i)), unless `location` fixes it. Regressing x on y then
    gives ln η as the intercept and 1/β as the slope.

    >>> fit = weibull_by_correlation(Sample.parse("12, 13, 15, 18, 24"))
    >>> 0 < fit.location < 12, fit.correlation > 0.99
    (True, True)
    """
    require_sample(sample, "weibull_by_correlation")
    sample._refuse(
        ~sample.is_exact | (sample.left <= 0), "this fit needs exact, positive lifetimes."
    )
    t, n = np.sort(sample.left), len(sample)
    if len(sample._finite_ends) < 3:
        raise NoEstimateError("Three parameters need at least three distinct lifetimes.")
    positions = (np.arange(1, n + 1) - 0.32) / (n + 0.36)
    y = np.log(-np.log1p(-positions))

    def crookedness(log_lead: float) -> float:
        return -np.corrcoef(np.log(t - t[0] + np.exp(log_lead)), y)[0, 1]

    if location is None:
        # The search is on ln(t₍₁₎ − γ), since the best γ is often very near t₍₁₎.
        grid = np.linspace(np.log(t[0]), np.log(1e-9 * min(t[0], np.ptp(t))), 200)
        k = int(np.argmin([crookedness(x) for x in grid]))
        near = grid[min(k + 1, len(grid) - 1)], grid[max(k - 1, 0)]
        best = minimize_scalar(crookedness, bounds=near, options={"xatol": 1e-10})
        location = 0.0 if crookedness(grid[0]) <= best.fun else float(t[0] - np.exp(best.x))
    elif points(location, "location").ndim or not -np.inf < location < t[0]:
        raise DataError(f"location must be one number below the shortest lifetime, {t[0]:g}.")
    x = np.log(t - location)
    slope, intercept = np.polyfit(y, x, 1)
    correlation = float(np.corrcoef(x, y)[0, 1])
    return CorrelationFit(
        float(1 / slope), float(location), float(np.exp(intercept)), correlation, t, positions
    )


@dataclass(frozen=True, eq=False, repr=False)
class CorrelationFit(Result):
    """`shape` is β, `location` is γ and `scale` is η."""

    shape: float
    location: float
    scale: float
    correlation: float
    _times: Floats
    _positions: Floats

    def cdf(self, t: ArrayLike) -> Any:
        return Weibull(1 / self.scale, self.shape).cdf(points(t) - self.location)

    def sf(self, t: ArrayLike) -> Any:
        return 1 - self.cdf(t)

    @property
    def distance(self) -> float:
        """max |F(t₍ᵢ₎) − F_i|: the paper's "K-S value", which is not Kolmogorov's statistic."""
        return float(np.abs(self.cdf(self._times) - self._positions).max())

    def steps(self) -> Steps:
        t, p = self._times, self._positions
        x, y = np.log(t - self.location), np.log(-np.log1p(-p))
        columns = {"time": t, "position": p, "fitted": self.cdf(t), "x": x, "y": y}
        return Steps(Table("Probability plot", columns, times=["time"]))

    def _summary(self) -> Table:
        names = ["shape", "location", "scale", "correlation", "distance"]
        title = f"Weibull by maximum correlation: {counted(len(self._times), 'observation')}"
        return Table(title, {name: [getattr(self, name)] for name in names})
