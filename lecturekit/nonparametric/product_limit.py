"""The product-limit (Kaplan-Meier) estimator."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats, plain, points, read_only
from lecturekit.data.sample import Sample, require_sample
from lecturekit.data.ties import distinct, just_above, just_below, tied
from lecturekit.errors import DataError, NoEstimateError
from lecturekit.nonparametric.hall_wellner import bridge_quantile
from lecturekit.nonparametric.product_limit_steps import redistribution, risk_table
from lecturekit.nonparametric.risk_sets import RiskSets
from lecturekit.nonparametric.step_curve import StepCurve, survival_level
from lecturekit.results.confidence_limits import critical_value, survival_limits
from lecturekit.results.tables import Result, Steps, Table, counted, show_time

MOST_ROWS_FOR_STEPS = 10_000


def product_limit(sample: Sample, tail: str | float = "flat") -> "ProductLimit":
    """Estimate S from right-censored data (lesson 4.1):

        Ŝ(t) = ∏ (1 − d_k / r_k) over the event times a_k ≤ t,

    where d_k subjects fail at a_k and r_k have Z ≥ a_k.

    If the largest time is censored, some mass is left over, and `tail` says where it goes:

    - "flat": nowhere finite, so the curve stays level;
    - "last": on the largest time;
    - "after": just after it, so Ŝ is unchanged at the largest time and is 0 beyond;
    - a number: on that time, which must be later than the largest.

    >>> fit = product_limit(Sample.parse("0.5+, 2, 3, 3, 3+, 5"))
    >>> fit.sf([1, 2, 3, 5]).tolist()
    [1.0, 0.8, 0.4, 0.0]
    """
    require_sample(sample, "product_limit")
    sample._require_right_censored("product_limit")
    _check_tail(tail, sample.left.max())
    # Two sorted runs are quicker to make and to merge than the order of the rows is to find.
    event = sample.is_exact
    failed, censored = sample.left.compress(event), sample.left.compress(~event)
    failed.sort()
    censored.sort()
    return ProductLimit(sample, tail, failed, censored)


def _check_tail(tail: Any, largest: float) -> None:
    named = isinstance(tail, str) and tail in ("flat", "last", "after")
    if not named and not (isinstance(tail, Real) and just_above(largest) < float(tail) < np.inf):
        raise DataError(
            "tail must be 'flat', 'last', 'after' or a finite time later than the largest "
            f"observation, {show_time(largest)}; got {tail!r}."
        )


@dataclass(frozen=True, eq=False, repr=False)
class ProductLimit(Result):
    """A product-limit curve. Its methods take one time or an array of times."""

    sample: Sample
    tail: str | float
    _failed: Floats
    _censored: Floats
    _censored_leave_first: bool = False

    @property
    def _time(self) -> Floats:
        return np.concatenate([self._failed, self._censored])

    @cached_property
    def _sets(self) -> RiskSets:
        event = np.repeat([True, False], [len(self._failed), len(self._censored)])
        return RiskSets.of(self._time, event, censored_leave_first=self._censored_leave_first)

    @cached_property
    def _flat_curve(self) -> StepCurve:
        d, r = self._sets.events, self._sets.at_risk
        return StepCurve(self._sets.times, ((r - d) / r).cumprod(), start=1.0)

    @cached_property
    def _curve(self) -> StepCurve:
        flat = self._flat_curve
        if self.tail == "flat" or flat(np.array(np.inf)) == 0:
            return flat
        end = self.sample.left.max() if isinstance(self.tail, str) else self.tail
        before = flat.times < just_below(end)
        times = read_only(np.append(flat.times[before], end))
        return StepCurve(times, np.append(flat.values[before], 0), start=1.0)

    @property
    def _greenwood_terms(self) -> Floats:
        d, r = self._sets.events, self._sets.at_risk
        # Where r = d the curve falls to 0, and so does its estimated variance.
        return np.divide(d, (r - d) * r, out=np.zeros(len(d)), where=r > d)

    def _sum_to(self, t: ArrayLike, terms: Floats) -> Floats:
        """Σ terms[k] over the event times a_k ≤ t."""
        return StepCurve(self._sets.times, terms.cumsum(), start=0.0)(points(t))

    @property
    def times(self) -> Floats:
        """The times at which the curve drops."""
        return self._curve.times

    @property
    def mass(self) -> Floats:
        """The size of each drop. With a flat tail the sum may be below 1."""
        return -np.diff(self._curve.values, prepend=1.0)

    @property
    def censoring_times(self) -> Floats:
        """The distinct times at which a subject was censored."""
        return distinct(self._censored)

    def at_risk(self, t: ArrayLike) -> Any:
        """The number of subjects at risk at t."""
        t = points(t)
        gone = np.searchsorted(self._censored, just_below(t))
        if self._censored_leave_first:
            gone = np.searchsorted(self._censored, just_above(t), side="right")
        count = len(self.sample) - gone - np.searchsorted(self._failed, just_below(t))
        return count if count.ndim else int(count)

    def sf(self, t: ArrayLike) -> Any:
        """Ŝ(t), the estimate of P(X > t)."""
        t = points(t)
        s = self._curve(t)
        if self.tail == "after":
            s = np.where(tied(t, self.sample.left.max()), self._flat_curve(t), s)
        return plain(s)

    def cdf(self, t: ArrayLike) -> Any:
        """1 − Ŝ(t)."""
        return 1 - self.sf(t)

    def se(self, t: ArrayLike) -> Any:
        """Greenwood's standard error, Ŝ(t) √(Σ d_k / (r_k (r_k − d_k))). It is 0 where Ŝ is."""
        return plain(np.sqrt(self._sum_to(t, self._greenwood_terms)) * self.sf(t))

    def ci(self, t: ArrayLike, level: float = 0.95, scale: str = "log") -> tuple[Any, Any]:
        """Pointwise limits (low, high) for S(t), on the "log", "log-log" or "plain" scale."""
        low, high = survival_limits(np.asarray(self.sf(t)), np.asarray(self.se(t)), level, scale)
        return plain(low), plain(high)

    def band(
        self, t: ArrayLike, level: float = 0.95, until: float | None = None
    ) -> tuple[Any, Any]:
        """Hall and Wellner's limits, which hold at all t ≤ `until` at once (lesson 4.7):

            Ŝ(t) ± λ Ŝ(t) (1 + n σ̂²(t)) / √n, where σ̂² is Greenwood's sum.

        `until` is at most the last event that leaves Ŝ above 0, and by default equals it. Beyond
        it the limits say only that S does not rise.
        """
        critical_value(level)  # refuses an impossible level
        usable = self._sets.times[self._greenwood_terms > 0]
        end = min(usable.max(initial=-np.inf), np.inf if until is None else points(until, "until"))
        t, n = points(t), len(self.sample)
        spread_at_end = float(n * self._sum_to(end, self._greenwood_terms))
        if spread_at_end == 0:
            raise NoEstimateError("A band needs an event, by `until`, that someone outlives.")
        within = np.minimum(t, end)
        s, spread = self._flat_curve(within), n * self._sum_to(within, self._greenwood_terms)
        bound = bridge_quantile(level, spread_at_end / (1 + spread_at_end))
        margin = bound * s * (1 + spread) / np.sqrt(n)
        low = np.where(t <= just_above(end), np.maximum(s - margin, 0), 0)
        return plain(low), plain(np.minimum(s + margin, 1))

    def quantile(self, p: ArrayLike) -> Any:
        """The smallest t with F̂(t) ≥ p, for 0 < p ≤ 1; inf if the curve never gets there."""
        return plain(self._curve.first_at_or_below(survival_level(p)))

    def quantile_ci(self, p: ArrayLike, level: float = 0.95, scale: str = "log") -> tuple[Any, Any]:
        """Limits for a quantile: where the pointwise limits for S first reach 1 − p."""
        times = self._flat_curve.times
        times = times[self.sf(times) > 0]  # at Ŝ = 0 the limits say nothing about S
        low, high = (
            StepCurve(times, limit, start=1.0).first_at_or_below(survival_level(p))
            for limit in self.ci(times, level, scale)
        )
        return plain(np.minimum(low, self.quantile(p))), plain(high)

    def restricted_mean(self, tau: float) -> float:
        """The area under Ŝ from 0 to tau, which estimates E min(X, tau). tau may be inf."""
        return float(self._areas(tau).sum())

    def restricted_mean_se(self, tau: float) -> float:
        """√(Σ A_k² d_k / (r_k (r_k − d_k))), where A_k is the area under Ŝ from a_k to tau."""
        terms = self._greenwood_terms
        area_beyond = np.append(np.cumsum(self._areas(tau)[::-1])[::-1], 0)[1 : len(terms) + 1]
        return float(np.sqrt(np.sum(area_beyond[terms > 0] ** 2 * terms[terms > 0])))

    def _areas(self, tau: float) -> Floats:
        self.sample._require_lifetimes("the restricted mean")
        end = points(tau, "tau")
        if end.ndim or end < 0:
            raise DataError(f"tau must be one number that is not negative; got {tau!r}.")
        return self._curve.areas(float(end))

    def nelson_aalen(self, t: ArrayLike) -> Any:
        """The Nelson-Aalen estimate of the cumulative hazard, Σ d_k / r_k over a_k ≤ t."""
        d, r = self._sets.events, self._sets.at_risk
        return plain(self._sum_to(t, d / r))

    def nelson_aalen_se(self, t: ArrayLike) -> Any:
        """Its standard error, √(Σ d_k / r_k²)."""
        d, r = self._sets.events, self._sets.at_risk
        return plain(np.sqrt(self._sum_to(t, d / r / r)))

    def censoring_curve(self) -> "ProductLimit":
        """The product-limit estimate of P(Y > t), with a flat tail (lesson 4.2).

        Its factors are 1 − c_k / (r_k − d_k): a subject who fails at a_k cannot also be censored
        there. Flipping δ would use r_k, and lose Ŝ_X Ŝ_Y = Ŝ_Z when there are ties.
        """
        leave_first = not self._censored_leave_first
        return ProductLimit(self.sample, "flat", self._censored, self._failed, leave_first)

    def steps(self) -> Steps:
        """The risk table and redistribution to the right, in exact fractions."""
        if len(self.sample) > MOST_ROWS_FOR_STEPS:
            raise DataError(
                f"steps() works in exact fractions, for at most {MOST_ROWS_FOR_STEPS:,} "
                "observations. For this sample use to_frame()."
            )
        sets = self._sets
        return Steps(risk_table(sets, self._tail_note()), redistribution(sets, self._time))

    def _tail_note(self) -> str:
        if self._flat_curve(np.array(np.inf)) == 0:
            return ""
        if self.tail == "flat":
            return f"Follow-up ends at {show_time(self.sample.left.max())}; the curve stays flat."
        where = "just after" if self.tail == "after" else "at"
        return f"The mass left over is placed {where} {show_time(self.times[-1])}."

    def _summary(self) -> Table:
        a, d, r = self._sets.times, self._sets.events, self._sets.at_risk
        low, high = self.ci(a)
        title = f"{counted(len(self.sample), 'observation')}, {counted(int(d.sum()), 'event')}"
        columns = {"time": a, "at risk": r, "events": d, "survival": self.sf(a), "se": self.se(a)}
        columns |= {"95% low": low, "95% high": high}
        note = f"Limits are pointwise, on the log scale. {self._tail_note()}".strip()
        return Table(f"Product-limit estimate: {title}", columns, note, times=["time"])
