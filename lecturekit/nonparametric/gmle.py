"""The generalised (nonparametric) maximum likelihood estimator, under any censoring."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats, plain, points, read_only
from lecturekit.data.sample import Sample, require_sample
from lecturekit.errors import DataError, require_option
from lecturekit.nonparametric import chernoff, current_status, information
from lecturekit.nonparametric.gmle_solver import maximising_masses
from lecturekit.nonparametric.innermost import innermost_intervals
from lecturekit.nonparametric.interval_curve import IntervalCurve
from lecturekit.nonparametric.product_limit import ProductLimit, product_limit
from lecturekit.results.confidence_limits import critical_value, survival_limits
from lecturekit.results.tables import Steps, Table, show
from lecturekit.simulation.montecarlo import bootstrap

METHODS = ("greenwood", "information", "chernoff", "bootstrap")
_CHOOSE = (
    "These data are {kind}, and how fast the GMLE converges depends on how inspection times arise, "
    "which the data cannot show. Name a method:\n"
    "  method='information' if inspections fall on a few fixed times, or many times are exact;\n"
    "  method='bootstrap' with seed= in the same cases, for percentile limits;\n"
    "  method='chernoff' for current status data with continuous inspection times.\n"
    "For case 2 data with continuous inspections, none of them is justified (lesson 4.6)."
)


def gmle(sample: Sample) -> "Gmle":
    """Maximise L = ∏_i Σ_j δ_ij s_j over masses s_j on the innermost intervals (lesson 4.4).

    Complete, right-censored, left-censored and current status data have closed forms. Otherwise
    an iteration runs until the optimality condition holds: `gap` ≤ 1e-8.

    >>> fit = gmle(Sample.parse("(1, 4], 2, (2, 6], 5, (1, 6]"))
    >>> fit.intervals.tolist(), fit.mass.round(6).tolist()
    ([[2.0, 2.0], [2.0, 4.0], [5.0, 5.0]], [0.5, 0.0, 0.5])
    """
    require_sample(sample, "gmle")
    innermost = innermost_intervals(sample)
    mass, solver = maximising_masses(innermost._runs)
    return Gmle(innermost, read_only(mass), solver)


@dataclass(frozen=True, eq=False, repr=False)
class Gmle(IntervalCurve):
    """The GMLE. Unless the data are right-censored, `se` and `ci` need a `method`:

    - "information": the inverse observed information, for inspections at a few fixed times or
      data with exact values (lessons 4.3 and 4.5);
    - "bootstrap": `runs` resamples from `seed`, valid in the same cases;
    - "chernoff": the cube-root limit, for current status data with continuous inspection times
      (lesson 4.3). `bandwidth` is the half-width of the window that estimates the densities.
    """

    _solver: str

    @cached_property
    def _product_limit(self) -> ProductLimit:
        self.sample._require_right_censored("this method")
        return product_limit(self.sample)

    @property
    def information(self) -> Floats:
        """J = −∂² ln L / ∂F(b_j) ∂F(b_k), at each of `times` but the last, where F̂ = 1."""
        return information.dense(information.observed(self))

    @property
    def cov(self) -> np.ndarray:
        """J⁻¹, which estimates the covariance of F̂ at those times if the rate is √n."""
        return np.linalg.inv(self.information)

    def se(
        self,
        t: ArrayLike,
        method: str | None = None,
        *,
        bandwidth: float | None = None,
        runs: int = 1000,
        seed: int | None = None,
    ) -> Any:
        """The standard error of Ŝ(t)."""
        t, method = points(t), self._chosen(method)
        if method == "greenwood":
            return self._product_limit.se(t)
        if method == "information":
            return plain(information.standard_errors(self, t))
        if method == "chernoff":
            return plain(current_status.chernoff_scale(self, t, bandwidth) * chernoff.sd())
        return self._resampled(t, runs, seed).sd

    def ci(
        self,
        t: ArrayLike,
        level: float = 0.95,
        scale: str | None = None,
        *,
        method: str | None = None,
        bandwidth: float | None = None,
        runs: int = 1000,
        seed: int | None = None,
    ) -> tuple[Any, Any]:
        """Pointwise limits (low, high) for S(t), where the data determine Ŝ(t).

        `scale` is "log" by default, and "plain" for Chernoff limits. Bootstrap limits are
        percentiles, which need no scale.
        """
        t, method, z = points(t), self._chosen(method), critical_value(level)
        if method == "bootstrap":
            tails = [(1 - level) / 2, (1 + level) / 2]
            low, high = np.quantile(self._resampled(t, runs, seed).values, tails, axis=0)
            return plain(low), plain(high)
        se = np.asarray(self.se(t, method, bandwidth=bandwidth))
        if method == "chernoff":
            se = se / chernoff.sd() * chernoff.quantile((1 + level) / 2) / z
        scale = scale or ("plain" if method == "chernoff" else "log")
        low, high = survival_limits(np.asarray(self.sf(t)), se, level, scale)
        return plain(low), plain(high)

    def band(
        self, t: ArrayLike, level: float = 0.95, until: float | None = None
    ) -> tuple[Any, Any]:
        """The Hall-Wellner band, for right-censored data. See `ProductLimit.band`."""
        return self._product_limit.band(t, level, until)

    def _chosen(self, method: str | None) -> str:
        if method is None and not self.sample._is_right_censored_data:
            raise DataError(_CHOOSE.format(kind=self.sample.kind))
        require_option("method", method or "greenwood", METHODS)
        return method or "greenwood"

    def _resampled(self, t: Floats, runs: int, seed: int | None) -> Any:
        if seed is None:
            raise DataError("The bootstrap needs a seed, such as seed=1.")
        return bootstrap(lambda sample: gmle(sample).sf(t), self.sample, runs=runs, seed=seed)

    def steps(self) -> Steps:
        """The innermost intervals, the incidence matrix, any closed form, and each D_j."""
        closed_form: list[Table] = []
        if self.sample._is_right_censored_data:
            closed_form += self._product_limit.steps()
        elif self.sample.kind == "current status":
            closed_form += current_status.working(self)
        columns: dict[str, Any] = {"interval": self._innermost.labels, "mass": self.mass}
        columns["D"] = self.gradient
        note = "At the maximum every D is at most 1, and equals 1 where there is mass."
        return Steps(*self._innermost.steps(), *closed_form, Table("Optimality", columns, note))

    def _summary(self) -> Table:
        return self._table("GMLE", f"Log-likelihood {show(self.loglik)}, by the {self._solver}.")
