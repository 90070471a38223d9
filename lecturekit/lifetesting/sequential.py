"""When to stop a test of exponential lifetimes (Gardiner, Susarla and Van Ryzin)."""

from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats, plain, points, positive_number, read_only, whole_number
from lecturekit.data.sample import Sample, require_sample
from lecturekit.data.ties import snapped
from lecturekit.errors import DataError, NoEstimateError
from lecturekit.models.scipy_law import as_law
from lecturekit.results.confidence_limits import critical_value
from lecturekit.results.tables import Result, Steps, Table, counted, show, show_time

GRID = 20_000


def _exits(sample: Sample, remaining: int, user: str) -> tuple[Floats, np.ndarray, Floats]:
    """The exit times in order, with failures first in a tie; D_k; and V_k."""
    require_sample(sample, user)
    sample._require_right_censored(user)
    sample._refuse(sample.left < 0, f"{user} needs times on test, which cannot be negative.")
    time = snapped(sample.left)
    order = np.lexsort((~sample.is_exact, time))
    still_on_test = whole_number(remaining, "remaining", least=0) + np.arange(len(time))[::-1]
    total = np.cumsum(time[order]) + still_on_test * time[order]
    return time[order], np.cumsum(sample.is_exact[order]), total


def total_time_on_test(sample: Sample, remaining: int = 0) -> Floats:
    """V_k = Z₍₁₎ + … + Z₍ₖ₎ + (n − k) Z₍ₖ₎, at each exit by failure or withdrawal (lesson 7.2).

    `remaining` counts the units that are still on test, and so are not in the sample.

    >>> total_time_on_test(Sample.parse("1, 2+, 4"), remaining=1).tolist()
    [4.0, 7.0, 11.0]
    """
    return _exits(sample, remaining, "total_time_on_test")[2]


def sequential_mean(
    sample: Sample, a: float = 1, c: float = 0.01, *, remaining: int = 0
) -> "SequentialMean":
    """Stop at the first exit k with D_k³ ≥ (a/c) V_k, and estimate θ by V_k / D_k (lesson 7.2).

    D_k counts failures, `a` prices squared error and `c` prices time on test. The sample lists the
    exits so far; `remaining` units are still on test. With none remaining, the last exit ends it.

    >>> test = sequential_mean(Sample.parse("1, 2+, 3, 4"), a=1, c=0.5, remaining=2)
    >>> test.should_stop, test.stop, round(test.estimate, 4)
    (False, None, 6.0)
    """
    ratio = positive_number(a, "a") / positive_number(c, "c")
    times, failures, total = _exits(sample, remaining, "sequential_mean")
    met = (failures > 0) & (failures.astype(float) ** 3 >= ratio * total * (1 - 1e-12))
    stop = int(met.argmax()) + 1 if met.any() else None if remaining else len(sample)
    times, failures, total = (read_only(x[:stop]) for x in (times, failures, total))
    return SequentialMean(stop, times, failures, total, ratio)


@dataclass(frozen=True, eq=False, repr=False)
class SequentialMean(Result):
    """`stop` is N, the exit at which the test stops, or None if it should go on.

    `times`, `failures` and `total_time` are the path Z₍ₖ₎, D_k and V_k, up to the stop.
    """

    stop: int | None
    times: Floats
    failures: np.ndarray
    total_time: Floats
    _ratio: float

    @property
    def should_stop(self) -> bool:
        return self.stop is not None

    @property
    def estimate(self) -> float:
        """V / D at the stop, or so far. As in the paper, it is 0 if nothing has failed."""
        return float(self.total_time[-1] / self.failures[-1]) if self.failures[-1] else 0.0

    @property
    def se(self) -> float:
        """θ̂ / √D."""
        if not self.failures[-1]:
            raise NoEstimateError("Nothing has failed, so there is no standard error.")
        return self.estimate / float(self.failures[-1]) ** 0.5

    def ci(self, level: float = 0.95) -> tuple[float, float]:
        """θ̂ ± z × se, cut off at 0. Its coverage reaches `level` only slowly as c → 0."""
        margin = critical_value(level) * self.se
        return max(self.estimate - margin, 0.0), self.estimate + margin

    def steps(self) -> Steps:
        columns: dict[str, Any] = {"k": range(1, len(self.times) + 1), "time": self.times}
        columns |= {"D": self.failures, "V": self.total_time, "D³": self.failures**3}
        columns["(a/c) V"] = self._ratio * self.total_time
        return Steps(Table("Path", columns, times=["time"]))

    def _summary(self) -> Table:
        columns: dict[str, Any] = {"exits": [len(self.times)], "failures": self.failures[-1:]}
        columns |= {"time on test": self.total_time[-1:], "estimate": [self.estimate]}
        if self.failures[-1]:
            columns["se"] = [self.se]
        stopping = f"Stop at exit {self.stop}, at time {show_time(self.times[-1])}."
        note = stopping if self.stop else "Go on testing."
        if not self.failures[-1]:
            note += " Nothing has failed: the estimate 0 is only a convention."
        return Table("Sequential estimate of the mean", columns, note)


def best_fixed_stop(
    n: int, theta: float, withdrawal: Any = None, *, a: float = 1, c: float = 0.01, rho: float = 0
) -> "FixedStop":
    """The exit k₀ at which to stop if the mean θ and the `withdrawal` law were known (lesson 7.2).

    For small c the risk at exit k is about aθ³/v + ρcn + cv. Here v = n ∫ H up to the time by which
    a share k/n has left, and H is the survival function of the exit time. The best v is √(aθ³/c).

    >>> from lecturekit.models.laws import Exponential
    >>> plan = best_fixed_stop(20, 1, Exponential(0.25), rho=1)
    >>> plan.k, round(plan.risk, 6)
    (13, 0.400154)
    """
    n, theta = whole_number(n, "n"), positive_number(theta, "theta")
    a, c = positive_number(a, "a"), positive_number(c, "c")
    rho = positive_number(rho, "rho") if rho else 0.0
    levels = np.concatenate(
        [np.linspace(0, 1, GRID, endpoint=False), 1 - np.geomspace(1e-13, 0.01, GRID // 4)]
    )
    t = -theta * np.log1p(-levels)
    law = None if withdrawal is None else as_law(withdrawal)
    if law is not None:
        if np.ndim(law.sf(0.0)) or law.quantile(0) < 0 or law.sf(0.0) == 0:
            raise DataError("withdrawal must be one law of positive times.")
        t = np.append(t, np.minimum(law.quantile(levels), t.max()))
    t = np.unique(t)
    if law is not None and law.discrete:
        t = np.union1d(t, t * (1 - 1e-9))

    def staying(t: Floats) -> Floats:
        return np.exp(-t / theta) * (1 if law is None else law.sf(t))

    area = np.append(0, np.cumsum(staying((t[1:] + t[:-1]) / 2) * np.diff(t)))
    gone, wanted = 1 - staying(t), np.sqrt(a * theta**3 / c) / n
    fraction = float(np.interp(wanted, area, gone)) if wanted < area[-1] else 1.0
    k = max(1, ceil(n * fraction * (1 - 1e-7)))
    return FixedStop(n, k, fraction, gone, area, a * theta**3, c, rho)


@dataclass(frozen=True, eq=False, repr=False)
class FixedStop(Result):
    """`fraction` is λ, the best share of the units to wait for, and `k` is nλ rounded up."""

    n: int
    k: int
    fraction: float
    _gone: Floats
    _area: Floats
    _error_cost: float
    _c: float
    _rho: float

    def risk_at(self, k: ArrayLike) -> Any:
        """The expansion of the risk, for any exits k."""
        exits = points(k, "k")
        if ((exits <= 0) | (exits > self.n)).any():
            raise DataError(f"k must be above 0 and at most {self.n}.")
        v = self.n * np.interp(exits / self.n, self._gone, self._area)
        with np.errstate(divide="ignore"):
            return plain(self._error_cost / v + self._c * (self._rho * self.n + v))

    @property
    def risk(self) -> float:
        return self.risk_at(self.k)

    def _summary(self) -> Table:
        columns: dict[str, Any] = {"best exit": [self.k], "risk": [self.risk]}
        title = f"Best fixed stop for {counted(self.n, 'unit')}"
        return Table(title, columns, f"λ = {show(self.fraction)}.")
