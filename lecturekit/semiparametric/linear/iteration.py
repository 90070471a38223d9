"""Least-squares iterations whose update jumps, so that they may cycle and never converge."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lecturekit.data.columns import Floats, read_only
from lecturekit.data.covariates import Design
from lecturekit.data.names import in_order, term_index
from lecturekit.data.sample import Sample
from lecturekit.errors import NoEstimateError
from lecturekit.results.tables import Result, Table, counted

# The widest band, in standard deviations of the response, that counts as hovering.
NARROW = 0.1


@dataclass(frozen=True, eq=False)
class Orbit:
    """The slopes visited. The estimate is the mean of the last `period` of them."""

    path: Floats
    period: int
    status: str  # "converged", "cycle", "hovering", or "stopped" at a set number of steps


def iterate(
    update: Callable[[Floats], Floats], start: Floats, units: Floats, tolerance: float, most: int
) -> Orbit:
    """Stop at the first repeated iterate. `units` turn slopes into comparable numbers."""
    path = np.empty((most + 1, len(start)))
    path[0] = start
    for k in range(1, most + 1):
        path[k] = update(path[k - 1])
        distances = np.abs((path[:k] - path[k]) * units).max(axis=1)
        if not distances[0] < 1e8:
            break
        if distances.min() < tolerance:
            period = k - int(np.flatnonzero(distances < tolerance)[-1])
            if distances[k - period :].max() < 1000 * tolerance:
                return Orbit(read_only(path[: k + 1]), 1, "converged")
            return Orbit(read_only(path[: k + 1]), period, "cycle")
    else:
        if distances[most // 2 :].max() < NARROW:
            return Orbit(read_only(path), most // 2, "hovering")
    raise NoEstimateError(
        "The iteration neither converges nor stays in a narrow band. The data may not determine "
        "the slopes; for one covariate, all_buckley_james shows why."
    )


def first_slopes(design: Design, response: Floats, event: np.ndarray, start: Any) -> Floats:
    """`start`, or else least squares on the events, or on every row if the events cannot say."""
    rows = design.matrix
    if start is not None:
        return in_order(start, design.names, "start")
    try:
        return weighted_slopes(rows, response, 1.0 * event)
    except NoEstimateError:
        return weighted_slopes(rows, response, np.ones(len(rows)))


def weighted_slopes(rows: Floats, response: Floats, weights: Floats) -> Floats:
    centred = rows - weights @ rows / (weights.sum() or 1)
    cross = (weights * (response - response.mean())) @ centred
    return unscaled_cov(rows, weights)[1:, 1:] @ cross


def unscaled_cov(rows: Floats, weights: Floats) -> Floats:
    """(U′WU)⁻¹, where U is the rows after a column of 1s."""
    mean, units = weights @ rows / (weights.sum() or 1), rows.std(axis=0)
    standard = (rows - mean) / units
    spread = (standard.T * weights) @ standard
    if np.linalg.eigvalsh(spread)[0] <= 1e-12 * weights.sum():
        raise NoEstimateError("The covariates do not vary enough among the events.")
    lift = np.vstack([-mean, np.eye(len(mean))]) / units
    cov = lift @ np.linalg.solve(spread, lift.T)
    cov[0, 0] += 1 / weights.sum()
    return cov


@dataclass(frozen=True, eq=False, repr=False)
class IteratedFit(Result):
    """`status` is "converged", "cycle", or "hovering" if the iterates stayed in a narrow band and
    never repeated. Unless it converged, the slopes are the mean over the cycle or the band.
    """

    sample: Sample
    tail: str
    _design: Design
    _orbit: Orbit

    def _intercept(self) -> float:
        raise NotImplementedError

    def _cov(self) -> Floats:
        raise NotImplementedError

    @property
    def _slopes(self) -> Floats:
        return self.path[-self._orbit.period :].mean(axis=0)

    @property
    def _names(self) -> pd.Index:
        return term_index(["Intercept", *self._design.names])

    @property
    def coef(self) -> pd.Series:
        return pd.Series([self._intercept(), *self._slopes], self._names)

    @property
    def cov(self) -> pd.DataFrame:
        return pd.DataFrame(self._cov(), self._names, self._names)

    @property
    def se(self) -> pd.Series:
        return pd.Series(np.sqrt(np.diag(self._cov())), self._names)

    @property
    def path(self) -> Floats:
        """The slopes at each step, from the start."""
        return self._orbit.path

    @property
    def status(self) -> str:
        return self._orbit.status

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def cycle(self) -> Floats:
        """A row of slopes for each point of the cycle, in increasing order; none if no cycle."""
        points = self.path[len(self.path) - self._orbit.period * (self.status == "cycle") :]
        return points[np.argsort(points[:, 0])]

    def _iterates(self) -> Table:
        slopes = dict(zip(self._design.names, self.path[:12].T, strict=True))
        return Table("First iterates", {"step": range(len(self.path[:12])), **slopes})

    def _fit_table(self, title: str) -> Table:
        columns = {"term": self._names, "estimate": self.coef}
        note = {
            "converged": "The iteration converged.",
            "cycle": f"Not converged: these are the means over a cycle of {self._orbit.period}.",
            "hovering": "Not converged: these are the means over a narrow band of iterates.",
            "stopped": "Not converged: the iteration was stopped.",
        }[self.status]
        try:
            columns["se"] = self.se
        except NoEstimateError as error:
            note += f" No standard errors. {error}"
        return Table(f"{title}: {counted(len(self.sample), 'observation')}", columns, note)
