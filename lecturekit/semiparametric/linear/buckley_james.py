"""The Buckley-James estimator: least squares with censored responses imputed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from lecturekit.data.columns import Floats, read_only
from lecturekit.data.covariates import Design, required_design
from lecturekit.data.names import term_index
from lecturekit.data.notation import write_observation
from lecturekit.data.sample import Sample, require_sample
from lecturekit.errors import DataError, NoEstimateError, require_option, warn
from lecturekit.nonparametric.gmle import gmle
from lecturekit.parametric.existence import require_both_sides
from lecturekit.results.tables import Steps, Table
from lecturekit.semiparametric.linear.iteration import (
    IteratedFit,
    first_slopes,
    iterate,
    unscaled_cov,
)
from lecturekit.semiparametric.linear.residual_curve import TAILS, RankedResiduals
from lecturekit.simulation.montecarlo import bootstrap

VARIANCES = ("buckley-james", "weighted", "normal", "bootstrap")


def buckley_james(
    sample: Sample,
    covariates: Any,
    tail: str = "last",
    *,
    formula: str | None = None,
    start: Any = None,
) -> "BuckleyJames":
    """Fit X = α + β′z + ε, with the law of ε unknown (lesson 5.3). Take logs first if need be.

    Replace each censored X by b′z + Ê(T | T > T_i), under the product-limit law of the residuals
    T = M − b′z. Refit by least squares, and repeat. Mass beyond a censored largest residual goes:

    - "last": on that residual;
    - "plus1": one unit past it;
    - "renorm": nowhere; the rest is scaled up.

    Interval-censored data use the GMLE of the shifted intervals, with each mass at the midpoint
    of its innermost interval, or at the finite end of an unbounded one.

    >>> buckley_james(Sample.parse("3, 4+, 1, 7"), [2, 1, 1, 2]).coef.round(6).tolist()
    [1.0, 2.0]
    """
    require_sample(sample, "buckley_james")
    require_option("tail", tail, TAILS)
    sample._refuse(np.isinf(sample.left) & np.isinf(sample.right), "it says nothing. Remove it.")
    if tail != "last" and not sample._is_right_censored_data:
        raise DataError("Tail rules other than 'last' are for right-censored data.")
    design = required_design(covariates, formula, sample)
    if empty := design.level_without_events(sample, only_labels=True):
        warn(f"{empty}Such a level's effect has a bound on one side only. Merge it with another.")
    return _fit(sample, design, tail, start)


def _fit(sample: Sample, design: Design, tail: str, start: Any) -> "BuckleyJames":
    require_both_sides(sample.left, sample.right, "estimate")
    rows, typical = design.matrix, _finite_middles(sample.left, sample.right)
    update = least_squares_update(sample, rows, tail)
    bounded = np.isfinite(sample.left) & np.isfinite(sample.right)
    # The GMLE is itself found by iteration, so it is both slower and less exact.
    effort = (1e-10, 2000) if sample._is_right_censored_data else (1e-7, 200)
    units = design.units / (typical.std() or 1)
    orbit = iterate(update, first_slopes(design, typical, bounded, start), units, *effort)
    return BuckleyJames(sample, tail, design, orbit)


def least_squares_update(sample: Sample, rows: Floats, tail: str) -> Callable[[Floats], Floats]:
    """One step: impute at the given slopes, and return the least-squares slopes."""
    projector = unscaled_cov(rows, np.ones(len(rows)))[1:, 1:] @ (rows - rows.mean(axis=0)).T

    def update(slopes: Floats) -> Floats:
        imputed = _imputed(sample, rows @ slopes, tail)
        return projector @ (imputed - imputed.mean())

    return update


def _finite_middles(left: Floats, right: Floats) -> Floats:
    low = np.where(left == -np.inf, right, left)
    return (low + np.where(right == np.inf, low, right)) / 2


def _imputed(sample: Sample, fitted: Floats, tail: str) -> Floats:
    if sample._is_right_censored_data:
        ranked = RankedResiduals(sample.left, sample.is_exact, fitted)
        return fitted + ranked.unsorted(ranked.imputed(ranked.values, tail))
    # Ties are judged relative to size, so residuals are moved well away from 0.
    typical = _finite_middles(sample.left, sample.right)
    origin = fitted - 4 * (np.abs(typical).max() + np.abs(fitted).max())
    law = gmle(Sample.intervals(sample.left - origin, sample.right - origin))
    places = _finite_middles(*law.intervals.T)
    mass, moment = (np.append(0, np.cumsum(law.mass * x)) for x in (1, places - places[0]))
    first, after = law._innermost._first, law._innermost._after
    means = places[0] + (moment[after] - moment[first]) / (mass[after] - mass[first])
    return np.where(sample.is_exact, sample.left, origin + means)


@dataclass(frozen=True, eq=False, repr=False)
class BuckleyJames(IteratedFit):
    """`se` and `cov` are Buckley and James's, which are not consistent. See `standard_errors`."""

    @property
    def _fitted(self) -> Floats:
        return self._design.matrix @ self._slopes

    @cached_property
    def imputed(self) -> Floats:
        """X*: the responses, with each censored one replaced by its conditional mean."""
        return read_only(_imputed(self.sample, self._fitted, self.tail))

    def _intercept(self) -> float:
        return float(np.mean(self.imputed - self._fitted))

    def _spare_events(self) -> int:
        if not self.sample._is_right_censored_data:
            raise NoEstimateError("For these data use standard_errors('bootstrap', seed=…).")
        if (spare := int(self.sample.is_exact.sum()) - len(self._names)) < 1:
            raise NoEstimateError("There must be more events than coefficients.")
        return spare

    def _cov(self) -> Floats:
        spare, event = self._spare_events(), self.sample.is_exact
        residuals = (self.sample.left - self._fitted)[event]
        variance = np.sum((residuals - residuals.mean()) ** 2) / spare
        return variance * unscaled_cov(self._design.matrix, event.astype(float))

    def standard_errors(
        self, method: str = "buckley-james", *, runs: int = 500, seed: int | None = None
    ) -> pd.Series:
        """Standard errors of the slopes:

        - "buckley-james": the least-squares formula on the events alone;
        - "weighted": the same formula with product-limit weights;
        - "normal": the inverse of the empirical information, if the errors are normal;
        - "bootstrap": the spread over `runs` resamples of the subjects, which assumes least.
        """
        require_option("method", method, VARIANCES)
        if method == "buckley-james":
            return self.se.iloc[1:]
        if method == "bootstrap":
            return pd.Series(self._bootstrap(runs, seed), term_index(self._design.names))
        spare, rows = self._spare_events(), self._design.matrix
        ranked = RankedResiduals(self.sample.left, self.sample.is_exact, self._fitted)
        t, weights = ranked.values[0], ranked.weights("last")[0]
        variance = weights @ (t - weights @ t) ** 2
        if method == "weighted":
            cov = variance / spare * unscaled_cov(rows[ranked.order[0]], weights)[1:, 1:]
        else:
            variance = variance if ranked.event[0, -1] else _probability_plot_slope(ranked) ** 2
            residuals = self.imputed - self._fitted
            scores = (residuals - residuals.mean())[:, None] * (rows - rows.mean(axis=0))
            cov = variance**2 * np.linalg.pinv(scores.T @ scores, rcond=0)
        return pd.Series(np.sqrt(np.diag(cov)), term_index(self._design.names))

    def _bootstrap(self, runs: int, seed: int | None) -> Floats:
        if seed is None:
            raise DataError("The bootstrap needs a seed, such as seed=1.")

        def slopes(sample: Sample, rows: Floats) -> Floats:
            design = required_design(rows, None, len(rows))
            return _fit(sample, design, self.tail, self._slopes)._slopes

        data = self.sample._ungrouped(), self._design.matrix
        return bootstrap(slopes, *data, runs=runs, seed=seed)._sd_unless_many_failed()

    def steps(self) -> Steps:
        """The first iterates, and the imputation at the estimate, in order of residual."""
        sample, fitted = self.sample, self._fitted
        residuals = _finite_middles(sample.left, sample.right) - fitted
        order, survival = np.argsort(residuals), {}
        if sample._is_right_censored_data:
            ranked = RankedResiduals(sample.left, sample.is_exact, fitted, exact=len(sample) <= 500)
            order = ranked.order[0]
            survival = {"jump": ranked.jumps[0], "survival": ranked.survival[0]}

        def written(shift: Any) -> list[str]:
            ends = np.round([sample.left - shift, sample.right - shift], 8) + 0.0
            return [write_observation(left, right, 5) for left, right in ends.T[order]]

        columns = {"row": order, "response": written(0), "residual": written(fitted), **survival}
        columns["imputed"] = self.imputed[order]
        return Steps(self._iterates(), Table("Imputation", columns))

    def _summary(self) -> Table:
        return self._fit_table("Buckley-James")


def _probability_plot_slope(ranked: RankedResiduals) -> float:
    """σ, as the slope of the events' residuals on their normal quantiles."""
    ends = np.append(np.flatnonzero(ranked.tie_starts()[0])[1:], ranked.values.size) - 1
    survival = np.repeat(ranked.survival[0, ends], np.diff(ends, prepend=-1))
    q, t = special.ndtri(1 - survival[ranked.event[0]]), ranked.values[ranked.event]
    if np.ptp(q) == 0:
        raise NoEstimateError("The events' residuals are all equal, so σ cannot be estimated.")
    return float(np.cov(t, q)[0, 1] / q.var(ddof=1))
