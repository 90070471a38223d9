"""A law given by masses on innermost intervals: what the GMLE and other SCEs have in common."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats, plain, points, read_only
from lecturekit.data.sample import Sample
from lecturekit.data.ties import just_above, just_below
from lecturekit.errors import require_option
from lecturekit.nonparametric.innermost import Innermost, interval_label
from lecturekit.nonparametric.step_curve import StepCurve, survival_level
from lecturekit.results.tables import Result, Table, counted

# Masses found by iteration can miss, by this much, a level that they reach exactly.
LEVEL_SLACK = 1e-7


@dataclass(frozen=True, eq=False, repr=False)
class IntervalCurve(Result):
    """`mass[j]` lies somewhere in `intervals[j]`. Methods place it at the right end."""

    _innermost: Innermost
    mass: Floats

    @property
    def sample(self) -> Sample:
        return self._innermost.sample

    @property
    def intervals(self) -> Floats:
        """A row (a_j, b_j) for every innermost interval, with or without mass."""
        return self._innermost.intervals

    @property
    def times(self) -> Floats:
        """The right ends of the intervals that have mass: where the curve drops."""
        return self._curve.times

    @cached_property
    def _probabilities(self) -> Floats:
        return self._innermost._runs.probabilities(self.mass)

    @property
    def loglik(self) -> float:
        """Σ_i ln P_i, where P_i = Σ_j δ_ij s_j."""
        return float(len(self.sample) * self._innermost._runs.share @ np.log(self._probabilities))

    @property
    def gradient(self) -> Floats:
        """D_j = (1/n) Σ_i δ_ij / P_i. Moving mass to interval j raises L just when D_j > 1."""
        return self._innermost._runs.gradient(self._probabilities)

    @property
    def gap(self) -> float:
        """max_j D_j − 1. It is 0 at the GMLE, and n × gap bounds the shortfall in `loglik`."""
        return max(float(self.gradient.max()) - 1, 0.0)

    @cached_property
    def _curve(self) -> StepCurve:
        held = self.mass != 0
        beyond = np.append(np.cumsum(self.mass[held][::-1])[::-1][1:], 0)
        return StepCurve(read_only(self.intervals[held, 1]), beyond, start=1.0)

    def sf(self, t: ArrayLike) -> Any:
        """Ŝ(t). Inside an innermost interval this is the highest value that fits the data."""
        return plain(self._curve(points(t)))

    def cdf(self, t: ArrayLike) -> Any:
        return 1 - self.sf(t)

    def sf_range(self, t: ArrayLike) -> tuple[Any, Any]:
        """The lowest and highest S(t) with these masses. This is not a confidence interval."""
        t = points(t)
        j = np.minimum(np.searchsorted(self.intervals[:, 1], t), len(self.mass) - 1)
        inside = (self.intervals[j, 0] < just_below(t)) & (just_above(t) < self.intervals[j, 1])
        return plain(self.sf(t) - inside * self.mass[j]), self.sf(t)

    def quantile(self, p: ArrayLike) -> Any:
        """The smallest t with F̂(t) ≥ p, for 0 < p ≤ 1; inf if that is beyond the data."""
        return plain(self._curve.first_at_or_below(survival_level(p) + LEVEL_SLACK))

    def plotting_positions(self, position: str = "middle") -> tuple[Floats, Floats]:
        """Points (t, F̂) for a Q-Q plot, one for each bounded interval that has mass.

        "middle" is halfway along the interval and halfway up its mass. "end" is its right end and
        the top of its mass, and leaves out a point at F̂ = 1.
        """
        require_option("position", position, ["middle", "end"])
        held = self.mass > 0
        a, b = self.intervals[held].T
        top = 1 - self._curve(b)
        if position == "end":
            return b[top < 1], top[top < 1]
        bounded = np.isfinite(a) & np.isfinite(b)
        return (a[bounded] + b[bounded]) / 2, (top - self.mass[held] / 2)[bounded]

    def _table(self, title: str, note: str) -> Table:
        """Intervals whose mass is 0, to eight places, are shown only in a short table."""
        shown = (np.abs(self.mass) > 1e-8) | (len(self.mass) <= 12)
        a, b = self.intervals[shown].T
        labels = map(interval_label, a, b)
        columns = {"interval": labels, "mass": self.mass[shown], "survival after": self.sf(b)}
        if not shown.all():
            note += f" Not shown: {counted(int((~shown).sum()), 'innermost interval')} of mass 0."
        size = counted(len(self.sample), "observation")
        return Table(f"{title}: {size} ({self.sample.kind})", columns, note)
