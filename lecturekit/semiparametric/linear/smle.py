"""The semiparametric MLE of a slope, and its partial and smoothed forms."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats, positive_number, read_only
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError
from lecturekit.results.tables import Steps, Table, show
from lecturekit.semiparametric.linear.breakpoints import Line
from lecturekit.semiparametric.linear.residual_curve import RankedResiduals
from lecturekit.semiparametric.linear.set_estimate import SetEstimate

SAME_LOG_LIKELIHOOD = 1e-9


def smle(sample: Sample, z: Any, partial: bool = False) -> "Smle":
    """Every b that maximises ∏ f̂_b(T_i)^δ Ŝ_b(T_i)^(1−δ), where T_i = M_i − b z_i (lesson 5.4).

    Ŝ_b is the product-limit estimate of the residuals, with a flat tail, and f̂_b its jumps. The
    `partial` form keeps only the censored factors. At most 500 rows.

    >>> four, z = Sample.parse("3, 4+, 1, 7"), [2, 1, 1, 2]
    >>> smle(four, z).solutions, smle(four, z, partial=True).solutions
    ({2}, (-inf, -1))
    """
    return _maximise(Line(sample, z, "smle"), "PSMLE" if partial else "SMLE", None)


def msmle(sample: Sample, z: Any, bandwidth: float | None = None) -> "Smle":
    """The SMLE with each jump f̂_b(T) replaced by Ŝ_b(T − h) − Ŝ_b(T + h) (lesson 5.4).

    The `bandwidth` h is in the units of the response, and is n^(−1/5) by default.

    >>> msmle(Sample.parse("3, 4+, 1, 7"), [2, 1, 1, 2], bandwidth=0.75).solutions
    (1.25, 2.75)
    """
    line = Line(sample, z, "msmle")
    return _maximise(line, "MSMLE", checked_bandwidth(bandwidth, len(sample) ** -0.2))


def checked_bandwidth(bandwidth: float | None, default: float) -> float:
    return float(default) if bandwidth is None else positive_number(bandwidth, "bandwidth")


def _maximise(line: Line, name: str, bandwidth: float | None) -> "Smle":
    q = line.breakpoints(censored_pairs=False, bandwidth=bandwidth)
    values = line.over(line.places(q), partial(_loglik, name, bandwidth))
    solutions = line.set_of(q, values >= values.max() - SAME_LOG_LIKELIHOOD)
    return Smle(line, read_only(q), solutions, "renorm", float(values.max()), bandwidth, name)


def _loglik(name: str, bandwidth: float | None, ranked: RankedResiduals) -> Floats:
    return np.log(_factors(name, bandwidth, ranked)).sum(axis=1)


def _factors(name: str, bandwidth: float | None, ranked: RankedResiduals) -> Any:
    if name == "PSMLE":
        for_events: Any = 1
    elif bandwidth is None:
        run = np.cumsum(ranked.tie_starts()).reshape(ranked.values.shape)
        for_events = ranked.jumps * np.bincount(run.ravel())[run]
    else:
        for_events = _window_masses(ranked, bandwidth)
    return np.where(ranked.event, for_events, ranked.survival)


def _window_masses(ranked: RankedResiduals, bandwidth: float) -> Any:
    if bandwidth <= 8 * ranked.tolerance.max():
        raise DataError("The bandwidth is too small to tell from rounding error.")
    ordered = np.maximum.accumulate(ranked.values, axis=1)
    ends = (ranked.values + ranked.tolerance)[:, None] + [[-bandwidth], [bandwidth]]
    passed = np.array(
        [row.searchsorted(at, "right") for row, at in zip(ordered, ends, strict=True)]
    )
    survival = np.insert(ranked.survival, 0, 1, axis=1)
    low, high = (np.take_along_axis(survival, passed[:, side], axis=1) for side in (0, 1))
    return low - high


@dataclass(frozen=True, eq=False, repr=False)
class Smle(SetEstimate):
    """The intercept in `coef` is the mean of the residuals' law, given that it is finite."""

    loglik: float
    bandwidth: float | None
    _name: str
    _criterion_name = "profile log-likelihood"

    def criterion(self, b: ArrayLike) -> Any:
        """The profile log-likelihood."""
        return self._line.at(b, partial(_loglik, self._name, self.bandwidth))

    def steps(self) -> Steps:
        """The likelihood on each cell and at each breakpoint, in exact fractions."""
        names, places = self._parts()
        factors = _factors(self._name, self.bandwidth, self._line.ranked(places, exact=True))
        best = ["yes" if b in self.solutions else "" for b in places]
        columns = {"slopes": names, "likelihood": factors.prod(axis=1), "maximum": best}
        return Steps(Table("Profile likelihood", columns))

    def _summary(self) -> Table:
        note = f"Log-likelihood {show(self.loglik)}."
        note += f" Bandwidth {show(self.bandwidth)}." if self.bandwidth else ""
        return self._set_table(self._name, {"maximisers": self.solutions}, note)
