"""Innermost intervals: the only places where a GMLE puts mass."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lecturekit.data.columns import Floats, read_only
from lecturekit.data.sample import Sample, require_sample
from lecturekit.data.ties import group_starts
from lecturekit.errors import DataError
from lecturekit.results.tables import Result, Steps, Table, counted, show_time

Indexes = NDArray[np.intp]
LARGEST_MATRIX = 10_000_000
MOST_COLUMNS_SHOWN = 15


def innermost_intervals(sample: Sample) -> "Innermost":
    """The intersections A_j of observations that hold no smaller one (lesson 4.4).

    Sort all the ends: an innermost interval is a left end followed at once by a right end.

    >>> innermost_intervals(Sample.parse("(1, 4], 2, (2, 6], 5, (1, 6]")).labels
    ['[2, 2]', '(2, 4]', '[5, 5]']
    """
    require_sample(sample, "innermost_intervals")
    values, ranks = _distinct(np.concatenate([sample.left, sample.right]))
    # Place 2k is the kth value, and 2k + 1 is the gap after it. A row covers low to high.
    high = 2 * ranks[len(sample) :]
    low = np.minimum(2 * ranks[: len(sample)] + 1, high)
    is_low, is_high = (np.bincount(ends, minlength=2 * len(values)) > 0 for ends in (low, high))
    highs = np.flatnonzero(is_high)
    lows = np.maximum.accumulate(np.where(is_low, np.arange(len(is_low)), -1))[highs]
    innermost = lows > np.append(-1, highs[:-1])
    lows, highs = lows[innermost], highs[innermost]
    closed_by = np.cumsum(np.bincount(highs + 1, minlength=len(is_low) + 1))
    intervals = np.column_stack([values[lows // 2], values[highs // 2]])
    return Innermost(sample, read_only(intervals), closed_by[low], closed_by[high + 1])


def _distinct(ends: Floats) -> tuple[Floats, Indexes]:
    order = np.argsort(ends)
    starts = group_starts(ends[order])
    ranks = np.empty(len(ends), dtype=np.intp)
    ranks[order] = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(ends)))
    return ends[order[starts]], ranks


@dataclass(frozen=True, eq=False, repr=False)
class Innermost(Result):
    """`intervals` has a row (a_j, b_j) for each; equal ends are a single point."""

    sample: Sample
    intervals: Floats
    _first: Indexes  # observation i holds the intervals _first[i] ≤ j < _after[i]
    _after: Indexes

    def __len__(self) -> int:
        return len(self.intervals)

    @property
    def labels(self) -> list[str]:
        return [interval_label(a, b) for a, b in self.intervals]

    @property
    def incidence(self) -> NDArray[np.int64]:
        """δ_ij: 1 where observation i contains innermost interval j."""
        if len(self.sample) * len(self) > LARGEST_MATRIX:
            raise DataError(
                f"The incidence matrix is built for at most {LARGEST_MATRIX:,} entries."
            )
        j = np.arange(len(self))
        return ((self._first[:, None] <= j) & (j < self._after[:, None])).astype(np.int64)

    @cached_property
    def _runs(self) -> "Runs":
        m = len(self)
        codes, counts = np.unique(self._first * (m + 1) + self._after, return_counts=True)
        return Runs(codes // (m + 1), codes % (m + 1), counts / len(self.sample), m)

    def steps(self) -> Steps:
        """The intervals and the incidence matrix; for many intervals, where its 1s lie."""
        seen = {"observation": map(interval_label, self.sample.left, self.sample.right)}
        if len(self) <= MOST_COLUMNS_SHOWN:
            ones = {f"A{j + 1}": column for j, column in enumerate(self.incidence.T)}
            return Steps(self._summary(), Table("Incidence matrix", seen | ones))
        spans = {"first j": self._first + 1, "last j": self._after}
        note = "Each row of the matrix is 1 from the first j to the last, and 0 elsewhere."
        return Steps(self._summary(), Table("Incidence matrix", seen | spans, note))

    def _summary(self) -> Table:
        columns = {"j": range(1, len(self) + 1), "interval": self.labels}
        return Table(
            "Innermost intervals", columns, f"From {counted(len(self.sample), 'observation')}."
        )


def interval_label(a: float, b: float) -> str:
    return f"{'[' if a == b else '('}{show_time(a)}, {show_time(b)}{')' if b == np.inf else ']'}"


@dataclass(frozen=True, eq=False)
class Runs:
    """The distinct rows of the incidence matrix, each a run of 1s, with its share of the sample.

    Sums over a run are differences of running totals, so the matrix is never built.
    """

    first: Indexes
    after: Indexes
    share: Floats
    m: int

    @cached_property
    def single(self) -> Indexes:
        return np.flatnonzero(self.after - self.first == 1)

    def probabilities(self, mass: Floats) -> Floats:
        """P_i = Σ_j δ_ij s_j."""
        total = np.concatenate([[0], np.cumsum(mass)])
        found = total[self.after] - total[self.first]
        found[self.single] = mass[self.first[self.single]]  # a difference would lose digits
        return found

    def at_ends(self, values: Floats) -> tuple[np.ndarray, np.ndarray]:
        """Sums of `values` over the runs that start, and that end, at each of m + 1 boundaries."""
        size = self.m + 1
        return np.bincount(self.first, values, size), np.bincount(self.after, values, size)

    def gradient(self, probabilities: Floats) -> Floats:
        """D_j = (1/n) Σ_i δ_ij / P_i."""
        starting, ending = self.at_ends(self.share / probabilities)
        return np.cumsum(starting - ending)[:-1]
