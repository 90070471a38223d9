"""What every lifetime law can do, worked out from its hazard."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats, generator, plain, points, probabilities, read_only
from lecturekit.errors import DataError
from lecturekit.results.tables import Unchanging


class Law(Unchanging, ABC):
    """The law of a lifetime X (lesson 2.1). Methods take one time or an array of times.

    Parameters may be arrays, one entry for each subject, and broadcast against the times.
    """

    discrete = False
    _parameters: dict[str, Any]

    @abstractmethod
    def _cumulative(self, t: Floats) -> Floats:
        """H(t) = −ln S(t), for any t in [−∞, ∞]."""

    @abstractmethod
    def _log_hazard(self, t: Floats) -> Floats:
        """ln h(t), for finite t."""

    @abstractmethod
    def _inverse(self, height: Floats) -> Floats:
        """The smallest t with H(t) ≥ height."""

    def _cumulative_before(self, t: Floats) -> Floats:
        """H(t−), which differs from H(t) only for a discrete law."""
        return self._cumulative(t)

    def _log_density(self, t: Floats) -> Floats:
        before = self._cumulative_before(t)
        return np.where(before < np.inf, self._log_hazard(t) - before, -np.inf)

    def _log_cdf(self, t: Floats) -> Floats:
        return log_one_minus_exp(self._cumulative(t))

    def _atoms(self) -> Floats:
        """The points that carry the mass of a discrete law, in order."""
        raise DataError(f"{self!r} is not a law on one list of points.")

    def pdf(self, t: ArrayLike) -> Any:
        """f(t): the density, or P(X = t) for a discrete law."""
        return _evaluate(lambda t: np.where(np.isinf(t), 0, np.exp(self._log_density(t))), t)

    def cdf(self, t: ArrayLike) -> Any:
        """F(t) = P(X ≤ t)."""
        return _evaluate(lambda t: -np.expm1(-self._cumulative(t)), t)

    def sf(self, t: ArrayLike) -> Any:
        """S(t) = P(X > t)."""
        return _evaluate(lambda t: np.exp(-self._cumulative(t)), t)

    def hazard(self, t: ArrayLike) -> Any:
        """h(t) = f(t) / S(t−), and 0 where X cannot fall."""
        return _evaluate(lambda t: np.where(np.isinf(t), 0, np.exp(self._log_hazard(t))), t)

    def cumulative_hazard(self, t: ArrayLike) -> Any:
        """H(t) = −ln S(t). For a discrete law this is not the sum of the hazards."""
        return _evaluate(self._cumulative, t)

    def quantile(self, p: ArrayLike) -> Any:
        """The smallest t with F(t) ≥ p; inf if there is none."""
        return _evaluate(lambda p: self._inverse(-np.log1p(-p)), probabilities(p))

    def sample(self, size: int | tuple[int, ...], rng: np.random.Generator | int) -> Floats:
        """Draw lifetimes as H⁻¹(E), with E standard exponential.

        Every law uses the same E from the same seed, so lifetimes move smoothly with a parameter.
        """
        if np.asarray(size).dtype.kind not in "iu" or np.any(np.less(size, 0)):
            raise DataError(f"size must be a whole number, or a tuple of them; got {size!r}.")
        heights = generator(rng).exponential(size=size)
        lifetimes = _evaluate(self._inverse, heights)
        if lifetimes.shape != heights.shape:
            raise DataError(f"size is {size}, but the law's parameters give {lifetimes.shape}.")
        return lifetimes

    def __repr__(self) -> str:
        def shown(value: Any) -> str:
            if isinstance(value, Law):
                return repr(value)
            if np.size(value) > 8:
                return f"<{np.size(value)} values>"
            listed = ", ".join(f"{entry:.5g}" for entry in np.ravel(value))
            return f"[{listed}]" if np.ndim(value) else listed

        inside = ", ".join(f"{name}={shown(value)}" for name, value in self._parameters.items())
        return f"{type(self).__name__}({inside})"

    def _keep(self, name: str, value: ArrayLike, sign: str = "positive") -> Any:
        """Check a parameter, and remember it for printing."""
        array = np.array(points(value, name))
        allowed = {"positive": array > 0, "zero or more": array >= 0, "real": True}[sign]
        if not np.all(np.isfinite(array) & allowed):
            wrong = array[~(np.isfinite(array) & allowed)].flat[0]
            raise DataError(f"{name} must be finite and {sign}; got {wrong:g}.")
        kept = plain(read_only(array))
        vars(self).setdefault("_parameters", {})[name] = kept
        return kept


def _evaluate(function: Callable[[Floats], Floats], at: ArrayLike) -> Any:
    array = points(at)
    try:
        # Logs of 0 and overflows to infinity are the right answers here.
        with np.errstate(all="ignore"):
            return plain(function(array) + 0.0)
    except ValueError as error:
        if "broadcast" not in str(error):
            raise
        raise DataError(
            f"The law's parameters are arrays that do not fit the shape {array.shape}. Give one "
            "value for each subject, or t[:, None] for every time against every subject."
        ) from None


def log_one_minus_exp(x: Floats) -> Floats:
    """ln(1 − e⁻ˣ), accurate for small and for large x."""
    return np.where(x < 0.7, np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))
