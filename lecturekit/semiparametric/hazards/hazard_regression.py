"""What the two proportional hazards fits share: coefficients, hazard ratios and tests."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from lecturekit.data.columns import Flags, Floats, finite_numbers, labels_of
from lecturekit.data.covariates import required_design
from lecturekit.data.names import null_hypothesis, term_index
from lecturekit.data.pairing import warn_if_reordered
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError, NoEstimateError, require_option
from lecturekit.results.confidence_limits import critical_value
from lecturekit.results.inference import TESTS, Significance, chi_square_test
from lecturekit.results.tables import Result, Table, Unchanging


class HazardRegression(Result, Unchanging, ABC):
    """The search runs on centred and scaled covariates, with coefficients `_theta`."""

    loglik: float
    _theta: Floats

    def __init__(self, sample: Sample, covariates: Any, formula: str | None) -> None:
        self.sample = sample
        self._design = required_design(covariates, formula, sample)
        if cause := self._design.level_without_events(sample, only_labels=True):
            raise NoEstimateError(
                f"{cause}So there is no finite estimate. Merge such a level with another, or "
                "leave its subjects out."
            )
        self._names = self._design.names
        self._centre, self._units, self._rows = self._standardised()

    def _standardised(self) -> tuple[Floats, Floats, Floats]:
        return self._design.centre, self._design.units, self._design.standard

    @abstractmethod
    def sf(self, t: ArrayLike, z: Any = None) -> Any: ...

    @abstractmethod
    def _information(self) -> Floats: ...

    @abstractmethod
    def _best_with(self, theta: Floats, free: Flags) -> tuple[float, Floats]:
        """The highest log-likelihood, and its place, when only `free` may leave `theta`."""

    def _score_statistic(self, theta: Floats) -> float:
        raise DataError("This fit offers the 'likelihood-ratio' and 'wald' tests.")

    def _rows_at(self, z: Any, t: Any = None) -> Floats:
        warn_if_reordered(t, "t", labels_of(z), "z")
        return (self._design.at(z) - self._centre) / self._units

    def _refuse_direction(self, direction: Floats) -> None:
        size = np.abs(direction)
        moving = np.flatnonzero(size >= 0.01 * size.max())
        where = " and ".join(
            f"{self._names[j]!r} goes to {'+' if direction[j] > 0 else '−'}∞" for j in moving[:5]
        )
        raise NoEstimateError(
            f"{self._design.level_without_events(self.sample)}"
            f"There is no finite estimate: the likelihood keeps rising as the coefficient of "
            f"{where}. The covariate separates those who fail from those who outlive them. Remove "
            "it or merge its groups; a logrank test of it is still valid."
        )

    @property
    def coef(self) -> pd.Series:
        """β. exp(β) multiplies the hazard, so positive means shorter life."""
        return pd.Series(self._theta / self._units, term_index(self._names))

    @cached_property
    def _cov(self) -> np.ndarray:
        return np.linalg.inv(self._information())

    @property
    def cov(self) -> pd.DataFrame:
        names = term_index(self._names)
        return pd.DataFrame(self._cov / self._units / self._units[:, None], names, names)

    @property
    def se(self) -> pd.Series:
        return pd.Series(np.sqrt(self._cov.diagonal()) / self._units, term_index(self._names))

    def cdf(self, t: ArrayLike, z: Any = None) -> Any:
        return 1 - self.sf(t, z)

    def hazard_ratios(self, level: float = 0.95) -> Table:
        """exp(β) with Wald limits, in the columns "ratio", "low" and "high"."""
        margin = critical_value(level) * self.se
        with np.errstate(over="ignore"):
            ends = {"low": np.exp(self.coef - margin), "high": np.exp(self.coef + margin)}
            columns = {"term": self._names, "ratio": np.exp(self.coef)} | ends
        return Table(f"Hazard ratios, with {100 * level:g}% limits", columns)

    def test(self, null: Any = None, method: str = "likelihood-ratio") -> Significance:
        """Test values for some coefficients, such as {"age": 0}; by default, that all are 0.

        A name, or a list of them, tests 0. The name of a factor stands for all its columns.
        """
        require_option("method", method, TESTS)
        null = null_hypothesis(
            self._names if null is None else null, self._names, self._design.terms
        )
        fixed = np.array([name in null for name in self._names])
        values = finite_numbers([null[name] for name in self._names if name in null], "null")
        theta = np.zeros(len(fixed))
        theta[fixed] = values * self._units[fixed]
        if method == "wald":
            distance = (self._theta - theta)[fixed]
            statistic = float(distance @ np.linalg.solve(self._cov[np.ix_(fixed, fixed)], distance))
        else:
            loglik, theta = self._best_with(theta, ~fixed)
            ratio = method == "likelihood-ratio"
            statistic = 2 * (self.loglik - loglik) if ratio else self._score_statistic(theta)
        return chi_square_test(method, {name: float(x) for name, x in null.items()}, statistic)

    def _coefficient_table(self, title: str, note: str) -> Table:
        coef, se = self.coef, self.se
        columns = {"term": self._names, "coef": coef, "hazard ratio": self.hazard_ratios()["ratio"]}
        columns |= {"se": se, "z": coef / se, "p-value": 2 * special.ndtr(-np.abs(coef / se))}
        return Table(title, columns, note)
