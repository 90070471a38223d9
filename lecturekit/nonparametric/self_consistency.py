"""Turnbull's self-consistent algorithm."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from lecturekit.data.columns import Floats, finite_numbers, read_only, whole_number
from lecturekit.data.sample import Sample, require_sample
from lecturekit.errors import DataError, NoEstimateError
from lecturekit.nonparametric.gmle_solver import LARGEST_GAP
from lecturekit.nonparametric.innermost import (
    LARGEST_MATRIX,
    MOST_COLUMNS_SHOWN,
    Innermost,
    Runs,
    innermost_intervals,
)
from lecturekit.nonparametric.interval_curve import LEVEL_SLACK, IntervalCurve
from lecturekit.results.tables import Steps, Table, counted, show

UPDATES_ON_PAPER = 2
USUAL_STEPS = 100_000
LARGE_SAMPLE, STEPS_IF_LARGE = 50_000, 1000
ROWS_WORTH_A_PROGRESS_BAR = 5000


def self_consistent(
    sample: Sample,
    start: ArrayLike | None = None,
    *,
    tolerance: float = LARGEST_GAP,
    max_steps: int | None = None,
) -> "SelfConsistent":
    """Repeat s_j ← (1/n) Σ_i δ_ij s_j / Σ_k δ_ik s_k, from equal masses or `start` (lesson 4.4).

    It stops when no mass moves by more than `tolerance` and none grows by more than that fraction
    of itself, or else after `max_steps`. A mass that starts at 0 stays there, so the limit need not
    be the GMLE: see `converged` and `is_gmle`. To compute the GMLE, `gmle` is far quicker.

    `max_steps` is 100,000 unless given. But a sample of over 50,000 rows is then refused if 1,000
    steps do not settle it. A long run shows its progress.

    >>> six = Sample.parse("(1, 5], (1, 5], (3, 7], (3, 7], 3-, 5+")
    >>> self_consistent(six).is_gmle, self_consistent(six, start=[0.9, 0, 0.1]).is_gmle
    (True, False)
    """
    require_sample(sample, "self_consistent")
    limited = max_steps is None and len(sample) > LARGE_SAMPLE
    if max_steps is None:
        max_steps = STEPS_IF_LARGE if limited else USUAL_STEPS
    whole_number(max_steps, "max_steps", least=0)
    if not isinstance(tolerance, Real) or not 0 <= tolerance < 1:
        raise DataError(f"tolerance must be at least 0 and below 1; got {tolerance!r}.")
    innermost = innermost_intervals(sample)
    first = _checked_start(innermost, start)
    quiet = limited or len(sample) < ROWS_WORTH_A_PROGRESS_BAR
    iterates = _iterates(innermost._runs, first)
    progress = tqdm(iterates, total=max_steps, unit="step", delay=2, leave=False, disable=quiet)
    for count, (mass, gradient) in enumerate(progress):
        growth = (gradient - 1) * (mass != 0)
        converged = bool(growth.max() <= tolerance and np.abs(mass * growth).max() <= tolerance)
        if converged or count == max_steps:
            break
    if limited and not converged:
        raise DataError(
            f"With over {LARGE_SAMPLE:,} rows, self_consistent stops after {STEPS_IF_LARGE:,} "
            "steps, and it has not converged. lk.gmle(sample) finds the GMLE at once. To go on "
            "with this algorithm, which may take minutes, give max_steps."
        )
    return SelfConsistent(innermost, read_only(mass), first, count, converged)


def _checked_start(innermost: Innermost, start: ArrayLike | None) -> Floats:
    m = len(innermost)
    mass = np.full(m, 1 / m) if start is None else finite_numbers(start, "start")
    if len(mass) != m or abs(mass.sum() - 1) > 1e-9:
        raise DataError(
            f"start must list {m} masses that add up to 1, one for each of "
            "lk.innermost_intervals(sample)."
        )
    total = np.append(0, np.cumsum(mass))
    impossible = total[innermost._after] <= total[innermost._first]
    innermost.sample._refuse(
        impossible, "start must give every observation a positive probability."
    )
    return mass


def _iterates(runs: Runs, mass: Floats) -> Iterator[tuple[Floats, Floats]]:
    while (probabilities := runs.probabilities(mass)).min() > 0:
        gradient = runs.gradient(probabilities)
        yield mass, gradient
        mass = mass * gradient
    raise NoEstimateError("From this start, an observation comes to have no probability.")


@dataclass(frozen=True, eq=False, repr=False)
class SelfConsistent(IntervalCurve):
    """Where the algorithm stood after `iterations` updates."""

    _start: Floats
    iterations: int
    converged: bool

    @property
    def is_gmle(self) -> bool:
        """Whether no mass is negative and `gap` ≤ 1e-8.

        This certifies the likelihood. Where that is very flat, a mass can still be 1e-4 out.
        """
        return bool(self.mass.min() >= -LEVEL_SLACK and self.gap <= LARGEST_GAP)

    @cached_property
    def path(self) -> Floats:
        """The masses at every step: row 0 is the start and the last row is `mass`."""
        if (self.iterations + 1) * len(self.mass) > LARGEST_MATRIX:
            raise DataError(
                f"The path would have over {LARGEST_MATRIX:,} entries. Lower max_steps."
            )
        iterates = islice(_iterates(self._innermost._runs, self._start), self.iterations + 1)
        return read_only(np.array([mass for mass, _ in iterates]))

    def steps(self) -> Steps:
        """The incidence matrix and, for a small problem, the first updates in exact fractions."""
        if len(self.mass) > MOST_COLUMNS_SHOWN:
            return self._innermost.steps()
        incidence = self._innermost.incidence.astype(object)
        rows = [np.array([Fraction(s).limit_denominator(10**9) for s in self._start])]
        for _ in range(UPDATES_ON_PAPER):
            rows.append(rows[-1] * ((1 / (incidence @ rows[-1])) @ incidence) / len(incidence))
        columns = {f"s{j + 1}": column for j, column in enumerate(np.transpose(rows))}
        updates = Table("First updates", {"step": range(len(rows)), **columns})
        return Steps(*self._innermost.steps(), updates)

    def _summary(self) -> Table:
        progress = "Converged after" if self.converged else "Not converged: stopped after"
        if self.is_gmle:
            verdict = "This is the GMLE."
        elif self.mass.min() < -LEVEL_SLACK:
            verdict = "A mass is negative, so this is not a distribution."
        else:
            verdict = f"This is not the GMLE: the gap is {self.gap:.2g}."
        note = f"{progress} {counted(self.iterations, 'step')}. Log-likelihood {show(self.loglik)}."
        return self._table("Self-consistent algorithm", f"{note} {verdict}")
