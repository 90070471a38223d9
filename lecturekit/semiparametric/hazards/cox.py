"""Cox's proportional hazards regression for right-censored data."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lecturekit.data.columns import Flags, Floats, plain, points
from lecturekit.data.names import in_order, term_index
from lecturekit.data.sample import Sample, require_sample
from lecturekit.data.ties import just_above
from lecturekit.errors import DataError, NoEstimateError, require_option
from lecturekit.nonparametric.risk_sets import RiskSets
from lecturekit.nonparametric.step_curve import StepCurve, survival_level
from lecturekit.results.confidence_limits import survival_limits
from lecturekit.results.tables import Steps, Table, counted, show
from lecturekit.semiparametric.hazards.concordance import concordance
from lecturekit.semiparametric.hazards.cox_baseline import BASELINES, Baseline
from lecturekit.semiparametric.hazards.cox_search import (
    maximise,
    maximise_over,
    rough_median,
    typical_sizes,
)
from lecturekit.semiparametric.hazards.exact_ties import exact_likelihood, require_within_limits
from lecturekit.semiparametric.hazards.hazard_regression import HazardRegression
from lecturekit.semiparametric.hazards.partial_likelihood import (
    PartialLikelihood,
    partial_likelihood,
)
from lecturekit.semiparametric.hazards.separation import separating_direction

TIES = ("efron", "breslow", "exact")
LARGEST_RISK_SET_LISTED = 12
SUSPICIOUS_SPREAD = 10  # of the log relative risks
ROUNDING = 1e-14


def cox(
    sample: Sample, covariates: Any, ties: str = "efron", *, formula: str | None = None
) -> "CoxFit":
    """Fit h(t | z) = h₀(t) exp(β′z) by maximising the partial likelihood (lesson 5.1):

        ∏ over events i of exp(β′z_i) / Σ over j at risk of exp(β′z_j).

    For d tied events, "breslow" uses the whole risk set d times, and "efron" removes them from it
    by degrees. "exact" sums over every subset of d, and its β is a log odds ratio.

    >>> fit = cox(Sample.parse("2.5, 2+, 4+, 1, 7"), [2, 5, 1, 1, 2])
    >>> round(float(fit.coef["z"]), 6)
    -0.57813
    """
    require_sample(sample, "cox")
    sample._require_right_censored("cox (unlike cox_interval)")
    require_option("ties", ties, TIES)
    return CoxFit(sample, covariates, formula, ties)


class CoxFit(HazardRegression):
    """Curves are for stated covariates `z`, such as {"age": 50}.

    `baseline` is "breslow", "efron" or "kalbfleisch-prentice". As in R, it is by default "efron"
    after an Efron fit and otherwise "breslow". Without ties those two are the same.
    """

    def __init__(self, sample: Sample, covariates: Any, formula: str | None, ties: str) -> None:
        if not sample.is_exact.any():
            raise NoEstimateError("There are no events, so there is no partial likelihood.")
        self.ties = ties
        self._sets = RiskSets.of(sample.left, sample.is_exact)
        super().__init__(sample, covariates, formula)
        self._exact = ties == "exact" and self._sets.events.max() > 1
        if self._exact:
            require_within_limits(self._sets, self._rows)
        self._baselines: dict[str, Baseline] = {}
        self._visited: dict[tuple[float, ...], tuple[float, Floats, Floats]] = {}
        start = np.zeros(len(self._names))
        if flat := self._flat_in(-self._derivatives(start)[2]):
            raise NoEstimateError(
                f"The partial likelihood is flat in {flat}: within the risk sets there is no "
                "variation to compare."
            )
        self._search = maximise(self._derivatives, start, self._rows)
        if not self._search.converged:
            self._require_finite()
        theta, self.loglik = self._search.estimate, float(self._search.values[-1])
        self._theta = np.where(np.abs(self._rows * theta).max(axis=0) < ROUNDING, 0, theta)

    def _standardised(self) -> tuple[Floats, Floats, Floats]:
        """Medians, so that an outlier costs the others no digits. Rows never at risk become 0."""
        matrix = np.asfortranarray(self._design.matrix)
        centre = rough_median(matrix.compress(self.sample.is_exact, axis=0))
        # 0.1 + 0.2 is the level 0.3, and their difference must not be taken for a typical size.
        self._noise = ROUNDING * np.maximum(np.abs(centre), np.abs(matrix).max(axis=0).clip(max=1))
        rows = matrix - centre
        rows *= (np.abs(rows) > self._noise) & (self._sets.after > 0)[:, None]
        units = typical_sizes(rows)
        return centre, units, rows / units

    def _parts(self, theta: Floats) -> PartialLikelihood:
        return partial_likelihood(self._sets, self._rows, theta, self.ties == "efron")

    def _likelihood(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """The log of each event time's factor, the score and the information."""
        if self._exact:
            return exact_likelihood(self._sets, self._rows, theta)
        parts = self._parts(theta)
        return parts.log_factors, parts.score, parts.information

    def _derivatives(self, theta: Floats) -> tuple[float, Floats, Floats]:
        if np.ptp(self._rows @ theta) > SUSPICIOUS_SPREAD:  # the search may be bound for infinity
            self._require_finite()
        if (point := tuple(theta)) not in self._visited:
            log_factors, score, information = self._likelihood(theta)
            self._visited[point] = float(log_factors.sum()), score, -information
        return self._visited[point]

    def _flat_in(self, information: Floats) -> str:
        """The coefficients about which nothing can be told from rounding error."""
        spread = np.sqrt(np.maximum(np.diag(information), self._sets.events.sum()))
        curvatures, directions = np.linalg.eigh(information / spread / spread[:, None])
        flat = (np.abs(directions[:, 0]) > 0.01) & (curvatures[0] < 1e-11)
        return " and ".join(repr(self._names[j]) for j in np.flatnonzero(flat))

    @cached_property
    def _separation(self) -> Floats | None:
        noise = self._noise / self._units + ROUNDING
        return separating_direction(self._sets, self._rows, self._exact, noise)

    def _require_finite(self) -> None:
        if self._separation is not None:
            self._refuse_direction(self._separation)

    def _information(self) -> Floats:
        return -self._derivatives(self._theta)[2]

    def _best_with(self, theta: Floats, free: Flags) -> tuple[float, Floats]:
        if free.any():
            theta = maximise_over(self._derivatives, theta, free, self._rows)
        return self._derivatives(theta)[0], theta

    def _score_statistic(self, theta: Floats) -> float:
        _, score, information = self._likelihood(theta)
        swamped = self._exact and np.ptp(self._rows @ theta) * np.ptp(self._rows) > 1 / ROUNDING
        if swamped or self._flat_in(information):
            raise NoEstimateError(
                "At this null the information is lost in rounding error, so there is no score "
                "statistic. Use the likelihood-ratio test."
            )
        return float(score @ np.linalg.solve(information, score))

    def partial_loglik(self, beta: ArrayLike) -> float:
        """The log partial likelihood at any coefficients."""
        beta = in_order(beta, self._names, "beta")
        return float(self._likelihood(beta * self._units)[0].sum())

    @property
    def concordance(self) -> float:
        """Among pairs whose order is known, the share in which the higher risk failed first."""
        return concordance(self._sets, (self._rows * self._theta).sum(axis=1))

    @property
    def times(self) -> Floats:
        """The event times, where every fitted curve drops."""
        return self._sets.times

    def _curve_parts(self, t: ArrayLike, z: Any, baseline: str | None) -> tuple[Any, ...]:
        name = baseline or ("efron" if self.ties == "efron" else "breslow")
        require_option("baseline", name, BASELINES)
        if name not in self._baselines:
            self._baselines[name] = Baseline(self._sets, self._rows, self._theta, name)
        found, rows = self._baselines[name], self._rows_at(z, t)
        passed = np.searchsorted(self.times, just_above(points(t)), side="right")
        if rows.ndim > 1 and passed.shape[-1:] not in [(), (1,), rows.shape[:1]]:
            raise DataError("Give one time for each row of z, or t[:, None] for every pair.")
        return found, passed, rows

    def cumulative_hazard(self, t: ArrayLike, z: Any = None, baseline: str | None = None) -> Any:
        """Ĥ₀(t) exp(β̂′z)."""
        found, passed, rows = self._curve_parts(t, z, baseline)
        return plain(found.cumulative_hazard(passed, rows))

    def sf(self, t: ArrayLike, z: Any = None, baseline: str | None = None) -> Any:
        """Ŝ(t | z) = exp(−Ĥ₀(t) exp(β̂′z)). The baseline curve is the one at z = 0."""
        return plain(np.exp(-self.cumulative_hazard(t, z, baseline)))

    def sf_se(self, t: ArrayLike, z: Any = None, baseline: str | None = None) -> Any:
        """Its standard error, from the error in Ĥ₀ and that in β̂ (Tsiatis, 1981)."""
        found, passed, rows = self._curve_parts(t, z, baseline)
        return plain(found.sf_se(passed, rows, self._cov))

    def ci(
        self,
        t: ArrayLike,
        level: float = 0.95,
        scale: str = "log",
        *,
        z: Any = None,
        baseline: str | None = None,
    ) -> tuple[Any, Any]:
        """Pointwise limits (low, high) for S(t | z), on the "log", "log-log" or "plain" scale."""
        s, se = np.asarray(self.sf(t, z, baseline)), np.asarray(self.sf_se(t, z, baseline))
        low, high = survival_limits(s, se, level, scale)
        return plain(low), plain(high)

    def quantile(self, p: ArrayLike, z: Any = None, baseline: str | None = None) -> Any:
        """The smallest t with F̂(t | z) ≥ p, for one subject; inf if there is none."""
        if self._rows_at(z).ndim > 1:
            raise DataError("z must describe one subject.")
        curve = StepCurve(self.times, self.sf(self.times, z, baseline), start=1.0)
        return plain(curve.first_at_or_below(survival_level(p)))

    def schoenfeld(self, scaled: bool = False) -> pd.DataFrame:
        """z of each failure minus its expectation over the risk set, indexed by time.

        Scaled, as β̂ + d × cov × residual, they scatter about β(t), the coefficient at that time.
        After an exact fit these and `cox_snell` use Breslow's risk sets.
        """
        sets = self._sets
        k = sets.after[sets.failures] - 1
        sums = np.add.reduceat(self._parts(self._theta).z_bar, sets.events.cumsum() - sets.events)
        residuals = self._rows[sets.failures] - (sums / sets.events[:, None])[k]
        if scaled:
            residuals = (self._theta + len(residuals) * residuals @ self._cov) / self._units**2
        index = pd.Index(self.times[k], name="time")
        return pd.DataFrame(residuals * self._units, index, term_index(self._names))

    def cox_snell(self) -> Sample:
        """Ĥ(Z_i | z_i), censored where Z_i is. Under the model these are standard exponential."""
        return Sample.right_censored(self._parts(self._theta).expected, self.sample.is_exact)

    def steps(self) -> Steps:
        """Each risk set with its factor of the partial likelihood, and Newton's iterates."""
        sets = self._sets
        r, d = sets.at_risk, sets.events
        columns: dict[str, Any] = {"time": sets.times, "at risk": r, "events": d}
        if len(self.sample) <= LARGEST_RISK_SET_LISTED:
            failing = np.split(sets.failures, d.cumsum()[:-1])
            at_risk = [sets.rows_at(k) for k in range(len(sets.times))]
            for name, lists in [("rows failing", failing), ("rows at risk", at_risk)]:
                columns[name] = [" ".join(map(str, rows)) for rows in lists]
        for name, theta in [("factor at 0", 0 * self._theta), ("factor at estimate", self._theta)]:
            columns[name] = np.exp(self._likelihood(theta)[0])
        path = self._search.path / self._units
        search = replace(self._search, names=tuple(self._names), path=path)
        return Steps(Table("Risk sets", columns, times=["time"]), *search.steps())

    def _summary(self) -> Table:
        events = counted(int(self._sets.events.sum()), "event")
        size, at_zero = counted(len(self.sample), "observation"), show(self._search.values[0])
        return self._coefficient_table(
            f"Cox regression: {size}, {events}, {self.ties} ties",
            f"Log partial likelihood {show(self.loglik)}, against {at_zero} at 0.",
        )
