"""Cox's proportional hazards regression for right-censored data."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lecturekit.data.columns import Flags, Floats, finite_numbers, plain, points, read_only
from lecturekit.data.sample import Sample, require_sample
from lecturekit.data.ties import just_above
from lecturekit.errors import DataError, NoEstimateError, require_option
from lecturekit.nonparametric.step_curve import StepCurve, survival_level
from lecturekit.parametric.existence import free_direction
from lecturekit.parametric.search import Remembered, newton_raphson, restricted_maximum
from lecturekit.results.confidence_limits import survival_limits
from lecturekit.results.tables import Steps, Table, counted, show
from lecturekit.semiparametric.hazards.cox_baseline import BASELINES, Baseline, estimate_baseline
from lecturekit.semiparametric.hazards.hazard_regression import HazardRegression
from lecturekit.semiparametric.hazards.partial_likelihood import TIES, PartialLikelihood

LARGEST_RISK_SET_LISTED = 12
SUSPICIOUS_SPREAD = 15  # of the log relative risks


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
        super().__init__(sample, covariates, formula)
        if not sample.is_exact.any():
            raise NoEstimateError("There are no events, so there is no partial likelihood.")
        self.ties = ties
        self._partial = PartialLikelihood(sample.left, sample.is_exact, self._rows)
        self._baselines: dict[str, Baseline] = {}
        self._remembered = Remembered()
        start = np.zeros(len(self._names))
        self._require_information(-self._derivatives(start)[2])
        self._search = newton_raphson(self._derivatives, start)
        self._require_finite()
        self._theta, self.loglik = self._search.estimate, float(self._search.values[-1])

    def _derivatives(self, theta: Floats) -> tuple[float, Floats, Floats]:
        return self._remembered.at(theta, lambda beta: self._partial.derivatives(beta, self.ties))

    def _require_information(self, information: Floats) -> None:
        if np.linalg.eigvalsh(information)[0] < 1e-11 * len(self._partial.time_of_event):
            directions = np.linalg.eigh(information)[1]
            flat = [
                repr(name)
                for name, x in zip(self._names, directions[:, 0], strict=True)
                if abs(x) > 0.01
            ]
            raise NoEstimateError(
                f"The partial likelihood is flat in {' and '.join(flat)}: within the risk sets "
                "there is no variation to compare."
            )

    def _require_finite(self) -> None:
        """On its way to infinity a search fails, or ends where the risks are extreme."""
        if (
            self._search.converged
            and np.ptp(self._rows @ self._search.path[-1]) < SUSPICIOUS_SPREAD
        ):
            return
        margins, axes = self._partial.margins(self.ties), np.eye(len(self._names))
        alone = [axis for axis in [*axes, *-axes] if (margins @ axis).min() >= 0]
        direction = np.sum(alone, axis=0) if alone else free_direction(margins)
        if direction is not None:
            self._refuse_direction(direction)

    def _information(self) -> Floats:
        return -self._derivatives(self._theta)[2]

    def _best_with(self, theta: Floats, free: Flags) -> tuple[float, Floats]:
        theta = restricted_maximum(self._derivatives, theta, np.eye(len(theta))[:, free])
        return self._derivatives(theta)[0], theta

    def _score_statistic(self, theta: Floats) -> float:
        _, score, hessian = self._derivatives(theta)
        return float(score @ np.linalg.solve(-hessian, score))

    def partial_loglik(self, beta: ArrayLike) -> float:
        """The log partial likelihood at any coefficients."""
        beta = finite_numbers(np.atleast_1d(beta), "beta")
        if len(beta) != len(self._names):
            raise DataError(f"beta must have a value for each of {self._names}.")
        return self._derivatives(beta * self._units)[0]

    @property
    def concordance(self) -> float:
        """Among pairs whose order is known, the share in which the higher risk failed first."""
        return self._partial.concordance(self._theta)

    @property
    def times(self) -> Floats:
        """The event times, where every fitted curve drops."""
        return read_only(self._partial.times)

    def _curve_parts(self, t: ArrayLike, z: Any, baseline: str | None) -> tuple[Any, ...]:
        name = baseline or ("efron" if self.ties == "efron" else "breslow")
        require_option("baseline", name, BASELINES)
        if name not in self._baselines:
            self._baselines[name] = estimate_baseline(self._partial, self._theta, name)
        found, rows = self._baselines[name], self._rows_at(z)
        passed = np.searchsorted(self.times, just_above(points(t)), side="right")
        if rows.ndim > 1 and passed.shape[-1:] not in [(), (1,), rows.shape[:1]]:
            raise DataError("Give one time for each row of z, or t[:, None] for every pair.")
        return found, passed, rows, np.exp(rows @ self._theta - found.shift)

    def cumulative_hazard(self, t: ArrayLike, z: Any = None, baseline: str | None = None) -> Any:
        """Ĥ₀(t) exp(β̂′z)."""
        found, passed, _, risk = self._curve_parts(t, z, baseline)
        return plain(found.height[passed] * risk)

    def sf(self, t: ArrayLike, z: Any = None, baseline: str | None = None) -> Any:
        """Ŝ(t | z) = exp(−Ĥ₀(t) exp(β̂′z)). The baseline curve is the one at z = 0."""
        return plain(np.exp(-self.cumulative_hazard(t, z, baseline)))

    def sf_se(self, t: ArrayLike, z: Any = None, baseline: str | None = None) -> Any:
        """Its standard error, from the error in Ĥ₀ and that in β̂ (Tsiatis, 1981)."""
        found, passed, rows, risk = self._curve_parts(t, z, baseline)
        slope = found.smooth_height[passed][..., None] * rows - found.pull[passed]
        variance = found.variance[passed] + ((slope @ self._cov) * slope).sum(axis=-1)
        return plain(self.sf(t, z, baseline) * risk * np.sqrt(variance))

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
        partial = self._partial
        mean = partial.denominators(self._theta, self.ties == "efron").mean
        expected = (partial.by_time(mean) / partial.deaths[:, None])[partial.time_of_event]
        residuals = partial.rows[partial.event] - expected
        if scaled:
            residuals = (self._theta + len(residuals) * residuals @ self._cov) / self._units**2
        index = pd.Index(self.times[partial.time_of_event], name="time")
        return pd.DataFrame(residuals * self._units, index, self._names)

    def cox_snell(self) -> Sample:
        """Ĥ(Z_i | z_i), censored where Z_i is. Under the model these are standard exponential."""
        found = self._partial.denominators(self._theta, self.ties == "efron")
        residuals = (found.risk * found.exposure)[np.argsort(self._partial.order)]
        return Sample.right_censored(residuals, self.sample.is_exact)

    def steps(self) -> Steps:
        """Each risk set with its factor of the partial likelihood, and Newton's iterates."""
        partial, n = self._partial, len(self.sample)
        columns: dict[str, Any] = {
            "time": self.times,
            "at risk": n - partial.starts,
            "events": partial.deaths,
        }
        if n <= LARGEST_RISK_SET_LISTED:
            failing = np.split(partial.order[partial.event], partial.first_event[1:])
            columns["rows failing"] = [" ".join(map(str, sorted(rows))) for rows in failing]
            columns["rows at risk"] = [
                " ".join(map(str, sorted(partial.order[k:]))) for k in partial.starts
            ]
        for name, theta in [("factor at 0", 0 * self._theta), ("factor at estimate", self._theta)]:
            columns[name] = np.exp(partial.log_factors(theta, self.ties))
        search = replace(
            self._search, names=tuple(self._names), path=self._search.path / self._units
        )
        return Steps(Table("Risk sets", columns, times=["time"]), *search.steps())

    def _summary(self) -> Table:
        events = counted(int(self._partial.event.sum()), "event")
        size, at_zero = counted(len(self.sample), "observation"), show(self._search.values[0])
        return self._coefficient_table(
            f"Cox regression: {size}, {events}, {self.ties} ties",
            f"Log partial likelihood {show(self.loglik)}, against {at_zero} at 0.",
        )
