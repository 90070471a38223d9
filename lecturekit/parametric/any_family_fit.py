"""Fit any family of laws, without covariates."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lecturekit.data.columns import Floats
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError, NoEstimateError
from lecturekit.models import laws
from lecturekit.models.law import Law
from lecturekit.parametric import numerical
from lecturekit.parametric.existence import require_both_sides
from lecturekit.parametric.fitted_model import ParametricFit
from lecturekit.parametric.likelihood import log_likelihood
from lecturekit.results.tables import Steps, Table, show

OTHER_FAMILIES = ("gompertz", "gompertz-makeham", "pareto", "shifted-exponential")
_IRREGULAR = (
    "The maximum is at an edge or a corner of the likelihood, where the usual theory fails: "
    "there are no standard errors or chi-square tests."
)

SMOOTH_FAMILIES = ("gompertz", "gompertz-makeham", "pareto")


@dataclass(frozen=True)
class Parameter:
    """start × exp(θ) if positive, start × θ² if it may be 0, and otherwise start + unit × θ."""

    start: float
    sign: str = "real"
    unit: float = 1.0

    def value(self, theta: float) -> float:
        if self.sign == "real":
            return self.start + self.unit * theta
        return self.start * (np.exp(theta) if self.sign == "positive" else theta**2)

    def theta(self, value: float) -> float:
        if self.sign == "real":
            return (value - self.start) / self.unit
        return (np.log if self.sign == "positive" else np.sqrt)(value / self.start)


def named_family(sample: Sample, family: str) -> tuple[Callable[..., Law], dict[str, Parameter]]:
    """A bundled family, with starting values in the units of the data."""
    if family == "shifted-exponential":
        require_both_sides(sample.left, sample.right)
        # For right-censored data this start is the MLE.
        location = sample.right.min()
        exposure = np.maximum(sample.left - location, 0).sum()
        if exposure == 0:
            raise NoEstimateError("There is no MLE: a single time agrees with every observation.")
        rate = np.isfinite(sample.right).sum() / exposure
        if (~sample.is_exact & (sample.right == location)).any():
            location -= 0.5 / rate
        return laws.Exponential, {
            "rho": Parameter(rate, "positive"),
            "location": Parameter(location, unit=1 / rate),
        }
    sample._require_lifetimes(f"the {family} law")
    require_both_sides(np.where(sample.left > 0, sample.left, -np.inf), sample.right)
    rate = np.isfinite(sample.right).sum() / np.maximum(sample.left, 0).sum()
    if family != "gompertz":
        why = "a spike of hazard at 0 raises the likelihood without bound."
        sample._refuse(sample.right == 0, f"{why} Give it as (0, 0.5], say.", NoEstimateError)
    if family == "pareto":
        return laws.Pareto, {"rho": Parameter(rate, "positive"), "alpha": Parameter(3, "positive")}
    ageing = {"rho1": Parameter(rate / 2, "positive"), "rho2": Parameter(0, unit=rate)}
    if family == "gompertz":
        return partial(laws.GompertzMakeham, 0), ageing
    return laws.GompertzMakeham, {"rho0": Parameter(rate / 10, "zero or more")} | ageing


class LawFit(ParametricFit):
    """`coef` and `parameters` are both the law's own parameters.

    `regular` is False if the maximum is at an edge, as for a location that bounds the support.
    """

    def __init__(
        self, sample: Sample, family: str, make: Callable[..., Any], given: dict[str, Parameter]
    ) -> None:
        self.sample, self.family, self._make, self._given = sample, family, make, given
        start = np.array([parameter.theta(parameter.start) for parameter in given.values()])
        if not np.isfinite(log_likelihood(sample, self._law_at(start))):
            raise DataError("The likelihood is 0 or infinite at the start. Choose other values.")
        theta, search = numerical.maximise(self._loglik, start, list(given))
        at_zero = (np.abs(theta) < 1e-5) & [p.sign == "zero or more" for p in given.values()]
        if search is None and family in SMOOTH_FAMILIES:  # what looks like an edge is an overflow
            raise NoEstimateError(numerical.UNBOUNDED)
        self._theta = np.where(at_zero, 0, theta)
        self._search = None if at_zero.any() else search
        self.regular = self._search is not None
        self.loglik = self._loglik(self._theta)

    def _named(self, theta: Floats) -> dict[str, float]:
        return {name: p.value(x) for (name, p), x in zip(self._given.items(), theta, strict=True)}

    def _is_positive(self, name: str) -> bool:
        return self._given[name].sign != "real"

    def _law_at(self, theta: Floats) -> Law:
        return laws.as_law(self._make(**self._named(theta)))

    def _loglik(self, theta: Floats) -> float:
        try:
            with np.errstate(all="ignore"):
                return float(np.fmax(log_likelihood(self.sample, self._law_at(theta)), -np.inf))
        except (ValueError, ArithmeticError):  # outside the parameter space
            return -np.inf

    def _laws(self, z: Any) -> Callable[[Floats], Law]:
        if z is not None:
            raise DataError("This fit has no covariates, so leave out z.")
        return self._law_at

    def _derivatives(self, theta: Floats) -> tuple[float, Floats, Floats]:
        steps = numerical.difference_steps(self._loglik, theta) if self.regular else None
        if steps is None:
            raise NoEstimateError(_IRREGULAR)
        return numerical.derivatives(self._loglik, theta, steps)

    def _information(self) -> Floats:
        if "_hessian" not in vars(self):
            self._hessian = self._derivatives(self._theta)[2]
        return -self._hessian

    def _under(self, null: dict[str, float]) -> tuple[float, Floats, Floats]:
        free = np.array([name not in null for name in self._given])
        theta = self._theta.copy()
        theta[~free] = [p.theta(null[name]) for name, p in self._given.items() if name in null]

        def whole(part: Floats) -> Floats:
            filled = theta.copy()
            filled[free] = part
            return filled

        if self._loglik(theta) == -np.inf:
            raise NoEstimateError("The likelihood is 0 under this null.")
        if free.any():
            names = [name for name in self._given if name not in null]
            best, _ = numerical.maximise(lambda x: self._loglik(whole(x)), theta[free], names)
            theta = whole(best)
        return self._derivatives(theta)

    @property
    def parameters(self) -> pd.Series:
        return self._series(list(self._given))

    coef = parameters

    @property
    def cov(self) -> pd.DataFrame:
        slopes = self._slopes(lambda theta: list(self._named(theta).values()))
        return pd.DataFrame(slopes @ slopes.T, list(self._given), list(self._given))

    @property
    def se(self) -> pd.Series:
        return pd.Series(np.sqrt(np.diag(self.cov)), list(self._given))

    def steps(self) -> Steps:
        """Newton's last steps, from where a search without derivatives stopped."""
        if self._search is None:
            raise NoEstimateError("The maximum is at an edge, so Newton-Raphson was not used.")
        path = np.array([list(self._named(theta).values()) for theta in self._search.path])
        return replace(self._search, names=tuple(self._given), path=path).steps()

    def _summary(self) -> Table:
        columns = {"parameter": list(self._given), "estimate": self.parameters}
        note = f"Log-likelihood {show(self.loglik)}."
        if not self.regular:
            return Table(self._title(), columns, f"{note} {_IRREGULAR}")
        return Table(self._title(), columns | {"se": self.se}, note)
