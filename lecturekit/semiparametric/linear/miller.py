"""Miller's estimator: least squares with product-limit weights."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats, read_only
from lecturekit.data.covariates import required_design
from lecturekit.data.names import term_index
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError, NoEstimateError, require_option
from lecturekit.results.tables import Steps, Table, show
from lecturekit.semiparametric.linear.breakpoints import Line
from lecturekit.semiparametric.linear.iteration import (
    IteratedFit,
    first_slopes,
    iterate,
    unscaled_cov,
    weighted_slopes,
)
from lecturekit.semiparametric.linear.residual_curve import RankedResiduals, require_responses
from lecturekit.semiparametric.linear.set_estimate import SetEstimate


def miller(
    sample: Sample, z: Any, tail: str = "last", *, method: str = "minimum", start: Any = None
) -> "MillerMinimum | MillerIteration":
    """Minimise Σ w_i(b) (M_i − a − b z_i)², where w_i(b) are the product-limit masses of the
    residuals (lesson 5.3). `tail` is "last" or "renorm", as in `buckley_james`.

    "minimum" searches every slope, for one covariate and at most 500 rows. "iteration" repeats
    weighted least squares. That ignores how the weights move, so it is another estimator.

    >>> four, z = Sample.parse("3, 4+, 1, 7"), [2, 1, 1, 2]
    >>> miller(four, z).coef.tolist(), miller(four, z, method="iteration").cycle.round(4).tolist()
    ([-0.75, 3.0], [[2.5], [4.6667]])
    """
    require_option("tail", tail, ["last", "renorm"])
    require_option("method", method, ["minimum", "iteration"])
    if method == "iteration":
        return _iterate(sample, z, tail, start)
    if start is not None:
        raise DataError("start is for method='iteration'.")
    return _minimise(Line(sample, z, "miller"), tail)


def _variance(tail: str, ranked: RankedResiduals) -> Floats:
    weights = ranked.weights(tail)
    centred = ranked.values - np.sum(weights * ranked.values, axis=1, keepdims=True)
    return np.sum(weights * centred**2, axis=1)


def _parabola(line: Line, tail: str, ranked: RankedResiduals) -> Floats:
    """The least value, its place and the curvature, if the weights stayed as they are."""
    weights = ranked.weights(tail)
    m, z = (x[ranked.order] for x in (line.response, line.z))
    m, z = (x - np.sum(weights * x, axis=1, keepdims=True) for x in (m, z))
    curvature = np.sum(weights * z * z, axis=1)
    curvature[curvature < (1e-12 * np.abs(line.z).max()) ** 2] = 0
    cross = np.sum(weights * m * z, axis=1)
    vertex = np.divide(cross, curvature, out=0 * curvature, where=curvature > 0)
    least = np.sum(weights * (m - vertex[:, None] * z) ** 2, axis=1)
    return np.column_stack([least, vertex, curvature])


def _minimise(line: Line, tail: str) -> "MillerMinimum":
    q = line.breakpoints()
    least, vertex, curvature = line.over(line.places(q)[::2], partial(_parabola, line, tail)).T
    low, high = np.append(-np.inf, q), np.append(q, np.inf)
    best = np.clip(vertex, low, high)
    on_cells = least + curvature * (best - vertex) ** 2
    at_points = line.over(q, partial(_variance, tail))
    lowest = min(on_cells.min(), at_points.min())
    limit = lowest * (1 + 1e-12) + (1e-12 * np.abs(line.response).max()) ** 2
    margin = 1e-11 * (line.unit + np.abs(best))
    wins, curved = on_cells <= limit, curvature > 0
    inside = wins & curved & (low + margin < best) & (best < high - margin)
    chosen = np.zeros(2 * len(q) + 1, dtype=bool)
    chosen[::2], chosen[1::2] = wins & ~curved, at_points <= limit
    attained = bool(chosen.any() or inside.any())
    if not attained:
        chosen[1::2] = (wins & (best >= high - margin))[:-1] | (wins & (best <= low + margin))[1:]
    solutions = line.set_of(q, chosen, *best[inside])
    return MillerMinimum(line, read_only(q), solutions, tail, float(lowest), attained)


def _iterate(sample: Sample, z: Any, tail: str, start: Any) -> "MillerIteration":
    require_responses(sample, "miller")
    design = required_design(z, None, sample)
    if not sample.is_exact.any():
        raise NoEstimateError("There are no events, so nothing determines a slope.")
    rows, response = design.matrix, sample.left

    def update(slopes: Floats) -> Floats:
        return weighted_slopes(rows, response, _weights(sample, rows @ slopes, tail))

    first = first_slopes(design, response, sample.is_exact, start)
    orbit = iterate(update, first, rows.std(axis=0) / (response.std() or 1), 1e-10, 2000)
    return MillerIteration(sample, tail, design, orbit)


def _weights(sample: Sample, fitted: Floats, tail: str) -> Floats:
    ranked = RankedResiduals(sample.left, sample.is_exact, fitted)
    return ranked.unsorted(ranked.weights(tail))


def _miller_cov(sample: Sample, rows: Floats, slopes: Floats, tail: str) -> Floats:
    """Σ w² r² × (U′WU)⁻¹, which treats the weights as fixed."""
    weights, residuals = _weights(sample, rows @ slopes, tail), sample.left - rows @ slopes
    return np.sum((weights * (residuals - weights @ residuals)) ** 2) * unscaled_cov(rows, weights)


@dataclass(frozen=True, eq=False, repr=False)
class MillerMinimum(SetEstimate):
    """If `attained` is false, the criterion only approaches `minimum`, beside a jump."""

    minimum: float
    attained: bool
    _criterion_name = "weighted variance of the residuals"

    def criterion(self, b: ArrayLike) -> Any:
        """Σ w_i(b) (T_i(b) − its weighted mean)²."""
        return self._line.at(b, partial(_variance, self.tail))

    @property
    def se(self) -> pd.Series:
        cov = _miller_cov(self.sample, self._line.z[:, None], np.array([self.estimate]), self.tail)
        return pd.Series(np.sqrt(np.diag(cov)), term_index(["Intercept", self._line.name]))

    def steps(self) -> Steps:
        """Each row's weight on each cell and at each breakpoint, in exact fractions."""
        names, places = self._parts()
        weights = [
            (r := self._line.ranked(b, exact=True)).unsorted(r.weights(self.tail)) for b in places
        ]
        columns = {f"w{i}": column for i, column in enumerate(np.transpose(weights))}
        return Steps(Table("Weights", {"slopes": names, **columns}))

    def _summary(self) -> Table:
        how = "Minimum" if self.attained else "Approached beside a jump, but not attained:"
        note = f"{how} {show(self.minimum)}. Tail rule: {self.tail}."
        return self._set_table("Miller's estimate", {"minimisers": self.solutions}, note)


@dataclass(frozen=True, eq=False, repr=False)
class MillerIteration(IteratedFit):
    def _intercept(self) -> float:
        fitted = self._design.matrix @ self._slopes
        return float(_weights(self.sample, fitted, self.tail) @ (self.sample.left - fitted))

    def _cov(self) -> Floats:
        return _miller_cov(self.sample, self._design.matrix, self._slopes, self.tail)

    def steps(self) -> Steps:
        return Steps(self._iterates())

    def _summary(self) -> Table:
        return self._fit_table("Miller's iteration")
