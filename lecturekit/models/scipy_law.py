"""scipy.stats distributions as laws."""

from typing import Any

import numpy as np

from lecturekit.data.columns import Floats
from lecturekit.data.ties import tied
from lecturekit.errors import DataError
from lecturekit.models.discrete import SHORTFALL_ALLOWED
from lecturekit.models.law import Law

MOST_ATOMS = 2**20


def is_law(candidate: object) -> bool:
    return isinstance(candidate, Law) or hasattr(candidate, "logsf")


def as_law(law: Any) -> Law:
    """A `Law` as it is, or a frozen scipy.stats distribution with the methods of one.

    >>> from scipy import stats
    >>> round(as_law(stats.uniform(0, 4)).hazard(3), 10)
    1.0
    """
    if isinstance(law, Law):
        return law
    if is_law(law) and not hasattr(law, "dist") and getattr(law, "numargs", None) == 0:
        law = law()
    if not (is_law(law) and hasattr(law, "dist")):
        raise DataError(
            "Give a law with its parameters, such as lk.laws.Weibull(1, 2) or "
            f"scipy.stats.gamma(2), not a {type(law).__name__}."
        )
    return _FromScipy(law)


class _FromScipy(Law):
    def __init__(self, frozen: Any) -> None:
        self._frozen = frozen
        self.discrete = hasattr(frozen.dist, "pmf")
        if np.isnan(frozen.support()).any():
            raise DataError(f"The parameters of {self!r} are outside their range.")

    def _snapped(self, t: Floats) -> Floats:
        return np.where(tied(t, np.round(t)), np.round(t), t) if self.discrete else t

    def _cumulative(self, t: Floats) -> Floats:
        below = self._frozen.cdf(self._snapped(t))
        return np.where(below < 0.5, -np.log1p(-below), -self._frozen.logsf(self._snapped(t)))

    def _log_cdf(self, t: Floats) -> Floats:
        return self._frozen.logcdf(self._snapped(t))

    def _log_density(self, t: Floats) -> Floats:
        return (self._frozen.logpmf if self.discrete else self._frozen.logpdf)(self._snapped(t))

    def _cumulative_before(self, t: Floats) -> Floats:
        if not self.discrete:
            return self._cumulative(t)
        return np.maximum(-np.logaddexp(-self._cumulative(t), self._log_density(t)), 0)

    def _log_hazard(self, t: Floats) -> Floats:
        log_density = self._log_density(t)
        return np.where(log_density > -np.inf, log_density + self._cumulative_before(t), -np.inf)

    def _inverse(self, height: Floats) -> Floats:
        height = height * SHORTFALL_ALLOWED if self.discrete else height
        early, late = self._frozen.ppf(-np.expm1(-height)), self._frozen.isf(np.exp(-height))
        return np.maximum(np.where(height < 0.7, early, late), self._frozen.support()[0])

    def _atoms(self) -> Floats:
        """An endless support is cut where S underflows."""
        first, _ = self._frozen.support()
        if np.ndim(first) == 0 and hasattr(self._frozen.dist, "xk"):
            return self._frozen.dist.xk + (first - self._frozen.dist.xk[0])
        count = 64
        while np.ndim(first) == 0 and np.isfinite(first) and count <= MOST_ATOMS:
            if self._frozen.sf(first + count - 1) < 1e-290:
                values = first + np.arange(count, dtype=float)
                return values[self._frozen.pmf(values) > 1e-300]
            count *= 4
        return super()._atoms()

    def __repr__(self) -> str:
        named = [f"{name}={value}" for name, value in self._frozen.kwds.items()]
        settings = [*map(str, self._frozen.args), *named]
        return f"scipy.stats.{self._frozen.dist.name}({', '.join(settings)})"
