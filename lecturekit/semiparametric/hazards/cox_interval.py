"""Proportional hazards regression for interval-censored data."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data.columns import Flags, Floats, plain, points
from lecturekit.data.names import in_order
from lecturekit.data.sample import Sample, require_sample
from lecturekit.data.ties import just_above
from lecturekit.errors import DataError, NoEstimateError, require_option
from lecturekit.nonparametric.gmle import gmle
from lecturekit.nonparametric.innermost import LARGEST_MATRIX
from lecturekit.parametric import numerical
from lecturekit.parametric.search import newton_raphson
from lecturekit.results.tables import Steps, Table, counted, show
from lecturekit.semiparametric.hazards.hazard_regression import HazardRegression
from lecturekit.semiparametric.hazards.interval_baseline import IntervalLikelihood

MODELS = ("lehmann", "discrete")
# Log relative risks spread wider than this are taken to be on their way to infinity.
WIDEST_SPREAD = 30


def cox_interval(
    sample: Sample, covariates: Any, model: str = "lehmann", *, formula: str | None = None
) -> "CoxIntervalFit":
    """Maximise ∏ (S(L_i | z_i) − S(R_i | z_i)) over β and the baseline together (lesson 5.2).

    - "lehmann": S(t | z) = S₀(t)^exp(β′z), which is Cox's model for a continuous lifetime.
    - "discrete": the hazard of each innermost interval but the last is exp(β′z) h₀, and is held
      at or below 1 for every subject. This likelihood can have several local maxima; the search
      starts from the Lehmann fit.

    Masses may be exactly 0. Standard errors come from the profile likelihood, over about one
    standard error on each side, so they allow for masses that come and go as β moves.

    >>> five = Sample.parse("(2, 5], (3, 4], (5, 9], (1, 6], (7, 8]")
    >>> fit = cox_interval(five, [0, 0, 1, 1, 0])
    >>> round(float(fit.coef["z"]), 6), fit.mass.round(4).tolist()
    (-0.460561, [0.6667, 0.0, 0.3333])
    """
    require_sample(sample, "cox_interval")
    require_option("model", model, MODELS)
    return CoxIntervalFit(sample, covariates, formula, model)


class CoxIntervalFit(HazardRegression):
    def __init__(self, sample: Sample, covariates: Any, formula: str | None, model: str) -> None:
        super().__init__(sample, covariates, formula)
        self.model, self._pooled = model, gmle(sample)
        innermost = self._pooled._innermost
        self.intervals, m = innermost.intervals, len(innermost)
        if m == 1:
            raise NoEstimateError("One time agrees with every observation, so β has no effect.")
        if len(sample) * np.count_nonzero(self._pooled.mass) > LARGEST_MATRIX:
            raise DataError(f"cox_interval allows rows × support points up to {LARGEST_MATRIX:,}.")
        self._likelihood = IntervalLikelihood(
            innermost._first, innermost._after, m, model == "discrete"
        )
        hazards = (self._pooled.mass / np.cumsum(self._pooled.mass[::-1])[::-1])[:-1]
        start = np.zeros(len(self._names))
        if model == "discrete":
            start = CoxIntervalFit(sample, covariates, formula, "lehmann")._theta
        self._latest = [hazards if model == "discrete" else -np.log1p(-hazards)]
        self.loglik, self._theta = self._best_with(start, np.ones(len(start), dtype=bool))
        self._baseline = self._solved(self._theta)[1]

    def _risks(self, rows: Floats, theta: Floats) -> Floats:
        return np.exp(rows @ theta - (self._rows @ theta).max() * (self.model == "discrete"))

    def _solved(self, theta: Floats) -> tuple[float, Floats]:
        """The profile log-likelihood and its baseline, starting from the last one found."""
        start = vars(self).get("_baseline", self._latest[0])
        value, self._latest[0] = self._likelihood.maximise(self._risks(self._rows, theta), start)
        return value, self._latest[0]

    def _profile(self, theta: Floats) -> float:
        return -np.inf if np.ptp(self._rows @ theta) > 2 * WIDEST_SPREAD else self._solved(theta)[0]

    def _slope(self, theta: Floats) -> Floats:
        """At the best baseline, its own change adds nothing to the derivative."""
        risks = self._risks(self._rows, theta)
        by_log_risk = self._likelihood.by_log_risk(risks, self._solved(theta)[1])
        riskiest = self._rows[(self._rows @ theta).argmax()] * (self.model == "discrete")
        return by_log_risk @ (self._rows - riskiest)

    def _best_with(self, theta: Floats, free: Flags) -> tuple[float, Floats]:
        axes = np.eye(len(theta))[:, free]

        def derivatives(move: Floats) -> tuple[float, Floats, Floats]:
            at = theta + axes @ move
            if (value := self._profile(at)) == -np.inf:
                return value, 0 * move, np.eye(len(move))
            slope = self._slope(at) @ axes
            bends = np.array([self._slope(at + 1e-4 * axis) @ axes - slope for axis in axes.T])
            return value, slope, (bends + bends.T) / 2e-4

        if not free.any():
            return self._solved(theta)[0], theta
        search = newton_raphson(derivatives, np.zeros(free.sum()), max_steps=60)
        move = search.best
        if self.model == "discrete":
            # The limit on hazards puts corners in this profile, where Newton's method can stall.
            if not search.converged:
                move = numerical.simplex(lambda move: self._profile(theta + axes @ move), move)
        elif search.converged:
            move = search.estimate
        best = theta + axes @ move
        self._require_peak(best, axes)
        if not search.converged and self.model == "lehmann":
            raise NoEstimateError(f"The search for β did not converge. {search.message}")
        return self._solved(best)[0], best

    def _require_peak(self, theta: Floats, axes: Floats) -> None:
        top, outward = self._solved(theta)[0], axes @ (axes.T @ theta)
        directions = [*axes.T, *-axes.T, *[outward] * bool(np.abs(outward).max() > 1)]
        spread = np.ptp(self._rows @ theta)
        for direction in directions:
            further = theta + direction / np.ptp(self._rows @ direction)
            if spread > 1.9 * WIDEST_SPREAD or self._solved(further)[0] > top - 1e-7:
                self._refuse_direction(direction if spread < WIDEST_SPREAD else outward)

    def _information(self) -> Floats:
        """Second differences of the profile, with steps that lower it by about 1/2."""
        axes = np.eye(len(self._theta)) / np.sqrt(len(self.sample))
        ones = np.ones(len(axes))

        def profile(move: Floats) -> float:
            return self._solved(self._theta + axes @ move)[0]

        for _ in range(3):
            hessian = numerical.derivatives(profile, 0 * ones, ones)[2]
            sizes, directions = np.linalg.eigh(-hessian)
            information = np.linalg.solve(axes.T, np.linalg.solve(axes.T, -hessian).T)
            axes = axes @ (directions / np.sqrt(np.maximum(sizes, 0.04))) @ directions.T
        if sizes[0] <= 0:
            raise NoEstimateError("The profile likelihood is too flat to give standard errors.")
        return information

    def profile_loglik(self, beta: ArrayLike) -> float:
        """The log-likelihood at any coefficients, with the best baseline for them."""
        beta = in_order(beta, self._names, "beta")
        return self._solved(beta * self._units)[0]

    def _survival_after(self, rows: Floats) -> Floats:
        """S before the first interval and after each, along the last axis."""
        hazards = np.multiply.outer(self._risks(rows, self._theta), self._baseline)
        if self.model == "discrete" and hazards.max() >= 1:
            raise NoEstimateError(
                "At these covariates, beyond those seen, a hazard would exceed 1."
            )
        inner = np.exp(-np.cumsum(self._likelihood.heights(hazards), axis=-1))
        return np.insert(inner, [0, inner.shape[-1]], [1, 0], axis=-1)

    @property
    def mass(self) -> Floats:
        """The baseline's mass on each of `intervals`: the law where every covariate is 0."""
        return 0.0 - np.diff(self._survival_after(-self._centre / self._units))

    @property
    def times(self) -> Floats:
        """The right ends of the intervals that have mass."""
        return self.intervals[np.append(self._baseline > 0, True), 1]

    def sf(self, t: ArrayLike, z: Any = None) -> Any:
        """Ŝ(t | z), which drops at the right end of each innermost interval."""
        curves = self._survival_after(self._rows_at(z, t))
        passed = np.searchsorted(self.intervals[:, 1], just_above(points(t)), side="right")
        if curves.ndim > 1 and passed.shape[-1:] not in [(), (1,), curves.shape[:1]]:
            raise DataError("Give one time for each row of z, or t[:, None] for every pair.")
        return plain(curves[(*np.indices(curves.shape[:-1]), passed)])

    def steps(self) -> Steps:
        """The innermost intervals, the incidence matrix and the baseline's masses."""
        innermost = self._pooled._innermost
        baseline = Table("Baseline", {"interval": innermost.labels, "mass": self.mass})
        return Steps(*innermost.steps(), baseline)

    def _summary(self) -> Table:
        size = counted(len(self.sample), "observation")
        return self._coefficient_table(
            f"Interval-censored regression: {size}, {self.model} model",
            f"Log-likelihood {show(self.loglik)}. Mass on {len(self.times)} of "
            f"{len(self.intervals)} innermost intervals.",
        )
