"""What every parametric fit offers: the fitted law, delta-method limits and the three tests."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats, labels_of, plain, points
from lecturekit.data.names import ByName, null_hypothesis
from lecturekit.data.pairing import warn_if_reordered
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError, NoEstimateError, require_option
from lecturekit.models.law import Law
from lecturekit.results.confidence_limits import critical_value, survival_limits
from lecturekit.results.inference import TESTS, Estimate, Significance, chi_square_test
from lecturekit.results.tables import Result, Unchanging, counted
from lecturekit.results.term_names import known_as

# The delta method differentiates numerically, with this step in standard errors.
STEP = 1e-4


class ParametricFit(Result, Unchanging, ABC):
    """A maximum likelihood fit. Where there are covariates, `z` says at which values.

    `z` is a dict such as {"age": 50}, or a DataFrame with a row for each subject.
    """

    sample: Sample
    family: str
    loglik: float
    _theta: Floats  # in whatever coordinates suit the search

    @abstractmethod
    def _information(self) -> Floats:
        """The observed information in those coordinates."""

    @abstractmethod
    def _named(self, theta: Floats) -> dict[str, float]:
        """Every parameter that has a name."""

    @abstractmethod
    def _is_positive(self, name: str) -> bool: ...

    @abstractmethod
    def _laws(self, z: Any) -> Callable[[Floats], Law]:
        """The law at z, as a function of θ."""

    @abstractmethod
    def _under(self, null: dict[str, float]) -> tuple[float, Floats, Floats]:
        """The log-likelihood and its derivatives at the best θ that satisfies the null."""

    @property
    def _terms_by_name(self) -> dict[str, list[str]]:
        return {}

    @property
    def aic(self) -> float:
        return 2 * len(self._theta) - 2 * self.loglik

    def law(self, z: Any = None) -> Law:
        """The fitted law, with its hazard, density and sampling."""
        return self._laws(z)(self._theta)

    def sf(self, t: ArrayLike, z: Any = None) -> Any:
        warn_if_reordered(t, "t", labels_of(z), "z")
        return self.law(z).sf(t)

    def cdf(self, t: ArrayLike, z: Any = None) -> Any:
        warn_if_reordered(t, "t", labels_of(z), "z")
        return self.law(z).cdf(t)

    def quantile(self, p: ArrayLike, z: Any = None) -> Any:
        warn_if_reordered(p, "p", labels_of(z), "z")
        return self.law(z).quantile(p)

    def sf_se(self, t: ArrayLike, z: Any = None) -> Any:
        """The delta-method standard error of S(t | z)."""
        law = self._laws(z)
        return plain(self._se(lambda theta: law(theta).sf(t)))

    def ci(
        self, t: ArrayLike, level: float = 0.95, scale: str = "log-log", *, z: Any = None
    ) -> tuple[Any, Any]:
        """Pointwise limits (low, high) for S(t | z), on the "log-log", "log" or "plain" scale."""
        s, se = np.asarray(self.sf(t, z)), np.asarray(self.sf_se(t, z))
        low, high = survival_limits(s, se, level, scale)
        return plain(low), plain(high)

    def quantile_ci(self, p: ArrayLike, level: float = 0.95, *, z: Any = None) -> tuple[Any, Any]:
        """Limits for a quantile, symmetric on the log scale if the law is positive."""
        law = self._laws(z)
        value = np.asarray(self.quantile(p, z))
        if not np.isfinite(value).all():
            raise NoEstimateError("That quantile is infinite, so it has no limits.")
        se = self._se(lambda theta: law(theta).quantile(p))
        positive = np.all(self.quantile(0, z) >= 0) and np.all(value > 0)
        low, high = _limits(value, se, level, positive)
        return plain(low), plain(high)

    def estimate(
        self,
        what: str | Callable[[Mapping[str, float]], float],
        level: float = 0.95,
        scale: str | None = None,
    ) -> Estimate:
        """A parameter by name, or a function of the dict of them, with delta-method limits.

        `scale` is "plain" or "log". By default it is "log" for a parameter that must be positive.
        """
        if callable(what):
            name, function = "Delta-method estimate", what
        else:
            what = known_as(what, self._named(self._theta))
            require_option("The parameter", what, self._named(self._theta))
            name, function = what, lambda named: named[what]
            scale = scale or ("log" if self._is_positive(what) else None)
        require_option("scale", scale or "plain", ["plain", "log"])
        value = float(function(ByName(self._named(self._theta))))
        if scale == "log" and value <= 0:
            raise DataError(f"The estimate is {value:.5g}, so it has no limits on the log scale.")
        se = float(self._se(lambda theta: function(ByName(self._named(theta)))))
        low, high = _limits(value, se, level, scale == "log")
        return Estimate(name, value, se, float(low), float(high), level)

    def test(self, null: Any, method: str = "likelihood-ratio") -> Significance:
        """Test values for some parameters, such as {"kappa": 1} or {"age": 0, "dose": 0}.

        A name, or a list of them, tests 0. The name of a factor stands for all its columns.
        `method` is "likelihood-ratio", "wald" or "score". Each statistic is chi-square, with a
        degree of freedom for each value. Wald's takes logs of positive parameters.
        """
        require_option("method", method, TESTS)
        null = null_hypothesis(null, self._named(self._theta), self._terms_by_name)
        null = {name: self._null_value(name, value) for name, value in null.items()}
        distance, slopes = self._distance_from(null)
        if method == "wald":
            statistic = float(distance @ np.linalg.solve(slopes @ slopes.T, distance))
        elif method == "likelihood-ratio":
            statistic = 2 * (self.loglik - self._under(null)[0])
        else:
            _, score, hessian = self._under(null)
            statistic = np.sum((score @ _root_of_inverse(-hessian)) ** 2)
        return chi_square_test(method, null, statistic)

    def _null_value(self, name: str, value: float) -> float:
        number = points(value, name)
        if number.ndim or np.isinf(number) or (self._is_positive(name) and number <= 0):
            raise DataError(f"{value!r} is not a possible value of {name}.")
        return float(number)

    def _distance_from(self, null: dict[str, float]) -> tuple[Floats, Floats]:
        """How far the estimates are from the null, and the slopes of that distance."""

        def apart(name: str, value: float) -> float:
            return np.log(value / null[name]) if self._is_positive(name) else value - null[name]

        def distance(theta: Floats) -> Floats:
            named = self._named(theta)
            return np.array([apart(name, named[name]) for name in null])

        slopes = self._slopes(distance)
        lengths = np.linalg.norm(slopes, axis=1, keepdims=True)
        if not lengths.all() or np.linalg.matrix_rank(slopes / lengths, tol=1e-9) < len(null):
            raise DataError("The null hypothesis names a parameter twice, or one that is fixed.")
        return distance(self._theta), slopes

    def _slopes(self, function: Callable[[Floats], Any]) -> Floats:
        """The gradient times a square root of the covariance, along the last axis."""
        moves = STEP * _root_of_inverse(self._information()).T
        changes = [np.subtract(function(self._theta + m), function(self._theta - m)) for m in moves]
        return np.stack(changes, axis=-1) / (2 * STEP)

    def _se(self, function: Callable[[Floats], Any]) -> Floats:
        """√(∇g′ Σ ∇g)."""
        return np.linalg.norm(self._slopes(function), axis=-1)

    def _series(self, names: list[str]) -> pd.Series:
        named = self._named(self._theta)
        return pd.Series([named[name] for name in names], names, dtype=float)

    def _title(self) -> str:
        size = counted(len(self.sample), "observation")
        return f"{self.family.capitalize()} fit: {size} ({self.sample.kind})"


def _root_of_inverse(information: Floats) -> Floats:
    """A matrix M with M M′ = information⁻¹."""
    try:
        return np.linalg.inv(np.linalg.cholesky(information)).T
    except np.linalg.LinAlgError:
        raise NoEstimateError(
            "The observed information is not positive definite here. Use the likelihood ratio."
        ) from None


def _limits(value: Any, se: Any, level: float, logged: Any) -> tuple[Any, Any]:
    margin = critical_value(level) * se
    if not logged:
        return value - margin, value + margin
    with np.errstate(over="ignore"):
        return value * np.exp(-margin / value), value * np.exp(margin / value)
