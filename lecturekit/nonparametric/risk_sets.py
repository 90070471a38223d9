"""Who is at risk at each event time. The product limit, the rank tests and Cox all sum over it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lecturekit.data.columns import Flags, Floats, read_only
from lecturekit.data.ties import is_new, just_above, just_below

Counts = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class RiskSets:
    """The distinct event times are numbered k = 0, 1, …, with strata end to end.

    Row i is at risk on a run of them, first[i] ≤ k < after[i], and a failure is at the last.
    """

    times: Floats
    event: Flags
    first: Counts
    after: Counts

    @classmethod
    def of(
        cls,
        time: Floats,
        event: Flags,
        entry: Floats | None = None,
        stratum: Counts | None = None,
        censored_leave_first: bool = False,
    ) -> "RiskSets":
        """Each row is at risk on (entry, time], among the rows of its stratum 0, 1, ….

        So one censored at an event time is at risk of that event, unless `censored_leave_first`.
        """
        order = np.argsort(time, kind="stable")  # which merges runs that are already sorted
        times, passed = _event_times(time[order], event[order])
        after = np.empty_like(order)
        after[order] = passed
        if censored_leave_first:
            after[~event] = np.searchsorted(times, just_below(time[~event]))
        first = np.zeros(len(time), dtype=np.intp)
        if entry is not None:
            first = np.searchsorted(times, just_above(entry), side="right")
        if stratum is not None:
            # Give each stratum its own copy of the times, and keep those at which it has events.
            offset = len(times) * stratum.astype(np.intp)
            kept = np.unique((offset + after - 1)[event])
            first, after = (np.searchsorted(kept, offset + k) for k in (first, after))
            times = times[kept % len(times)]
        return cls(read_only(times), event, first, after)

    @cached_property
    def events(self) -> Counts:
        """d_k, the number who fail at each time."""
        return self._by_time(self.after.compress(self.event))

    @cached_property
    def at_risk(self) -> Counts:
        """r_k, the size of each risk set."""
        return self.total()

    @cached_property
    def failures(self) -> Counts:
        """The rows that fail, in order of time."""
        rows = np.flatnonzero(self.event)
        return rows[np.argsort(self.after[rows], kind="stable")]

    @cached_property
    def _has_late_entry(self) -> bool:
        return bool(self.first.any())

    def total(self, v: np.ndarray | None = None) -> np.ndarray:
        """Σ v_i over the rows at risk at each time. v may have columns.

        With entry times or strata this is a difference, so its rounding error is that of Σ |v_i|.
        """
        change = self._by_time(self.after, v)
        if self._has_late_entry:
            change -= self._by_time(self.first, v)
        return change[::-1].cumsum(axis=0, out=change[::-1])[::-1]

    def total_failing(self, v: np.ndarray) -> np.ndarray:
        """Σ v_i over the rows that fail at each time."""
        return np.add.reduceat(v.take(self.failures, axis=0), self.events.cumsum() - self.events)

    def accumulate(self, h: Floats) -> Floats:
        """Σ h_k over the times at which each row is at risk."""
        running = np.append(0, np.cumsum(h))
        return running[self.after] - running[self.first]

    def rows_at(self, k: int) -> Counts:
        return np.flatnonzero((self.first <= k) & (k < self.after))

    def during(self, start: int, stop: int, among: Flags) -> tuple[Counts, "RiskSets"]:
        """The rows and risk sets for start ≤ k < stop, keeping failures and those `among`."""
        first, after = (k.clip(start, stop) - start for k in (self.first, self.after))
        event = self.event & (self.after <= stop)
        rows = np.flatnonzero((first < after) & (event | among))
        return rows, RiskSets(self.times[start:stop], event[rows], first[rows], after[rows])

    def _by_time(self, passed: Counts, v: np.ndarray | None = None) -> np.ndarray:
        """At each k, Σ v_i over the rows that have passed exactly k + 1 times."""
        if v is not None and v.ndim > 1:
            return np.array([self._by_time(passed, column) for column in v.T]).T
        return np.bincount(passed, v, minlength=len(self.times) + 1)[1:]


def _event_times(ordered: Floats, fails: Flags) -> tuple[Floats, Counts]:
    """The runs of tied times that hold a failure, and how many of them each row has reached."""
    new = is_new(ordered)
    opens = new & fails
    if len(later := np.flatnonzero(fails & ~new)):
        starts = np.flatnonzero(new)
        opens[starts[np.searchsorted(starts, later) - 1]] = True
    return ordered.compress(opens), opens.cumsum(dtype=np.int32)
