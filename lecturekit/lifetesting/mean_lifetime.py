"""Two estimates of a mean from right-censored data: Gill's, and Kim and Kim's."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lecturekit.data.columns import Floats, read_only, whole_number
from lecturekit.data.covariates import required_design
from lecturekit.data.sample import Sample
from lecturekit.errors import NoEstimateError
from lecturekit.nonparametric.product_limit import product_limit
from lecturekit.results.tables import Result, Steps, Table, counted
from lecturekit.semiparametric.linear.buckley_james import BuckleyJames, least_squares_update
from lecturekit.semiparametric.linear.iteration import Orbit, weighted_slopes
from lecturekit.semiparametric.linear.residual_curve import require_responses
from lecturekit.simulation.montecarlo import bootstrap

TOLERANCE = 1e-6
AVERAGED = 12


def gill_mean(sample: Sample) -> float:
    """X₍₁₎ + ∫ Ŝ(t) dt from X₍₁₎ to X₍ₙ₎ (lesson 7.1). Responses may be negative.

    This is the mean of the product-limit law, with any left-over mass on the largest observation.

    >>> round(gill_mean(Sample.parse("-1, 2+, 3, 5+")), 10)
    2.75
    """
    require_responses(sample, "gill_mean")
    fit = product_limit(sample, tail="last")
    return float(fit.times @ fit.mass)


def imputed_mean(
    sample: Sample, covariates: Any, *, formula: str | None = None, max_steps: int = 100
) -> "ImputedMean":
    """The average response after Buckley-James imputation (Kim and Kim; lesson 7.1).

    The iteration starts from least squares on every row. If it has not converged in `max_steps`,
    the last 12 slopes are averaged (or the last alone is used, if `max_steps` is below 24).

    >>> round(imputed_mean(Sample.parse("3, 4+, 1, 7"), [2, 1, 1, 2]).estimate, 4)
    4.0
    """
    require_responses(sample, "imputed_mean")
    whole_number(max_steps, "max_steps")
    design = required_design(covariates, formula, sample)
    if not sample.is_exact.any():
        raise NoEstimateError("There are no events, so there is nothing to impute from.")
    rows, update = design.matrix, least_squares_update(sample, design.matrix, "last")
    units = rows.std(axis=0) / (sample.left.std() or 1)
    path = [weighted_slopes(rows, sample.left, np.ones(len(rows)))]
    status, period = "stopped", AVERAGED if max_steps >= 2 * AVERAGED else 1
    for _ in range(max_steps):
        path.append(update(path[-1]))
        if np.abs((path[-1] - path[-2]) * units).max() < TOLERANCE:
            status, period = "converged", 1
            break
    orbit = Orbit(read_only(np.array(path)), period, status)
    return ImputedMean(BuckleyJames(sample, "last", design, orbit), max_steps)


@dataclass(frozen=True, eq=False, repr=False)
class ImputedMean(Result):
    """`regression` is the Buckley-James fit, with its `coef`, `se`, `imputed` and `path`."""

    regression: BuckleyJames
    _max_steps: int

    @property
    def estimate(self) -> float:
        return float(self.regression.imputed.mean())

    @property
    def coef(self) -> pd.Series:
        return self.regression.coef

    def bootstrap_se(self, runs: int = 1000, *, seed: int, workers: int = 1) -> float:
        """The standard error of `estimate`, from resampling subjects and refitting."""

        def refitted(sample: Sample, rows: Floats) -> float:
            return imputed_mean(sample, rows, max_steps=self._max_steps).estimate

        data = self.regression.sample._ungrouped(), self.regression._design.matrix
        found = bootstrap(refitted, *data, runs=runs, seed=seed, workers=workers)
        return found._sd_unless_many_failed()

    def steps(self) -> Steps:
        return self.regression.steps()

    def _summary(self) -> Table:
        sample = self.regression.sample
        columns = {"imputed mean": [self.estimate], "Gill's mean": [gill_mean(sample)]}
        note = "" if self.regression.converged else "The iteration was stopped before it converged."
        return Table(f"Mean after imputation: {counted(len(sample), 'observation')}", columns, note)
