"""Fit one of survreg's six families by Newton-Raphson."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from lecturekit.data.columns import Floats, plain, points
from lecturekit.data.names import term_index
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError, NoEstimateError
from lecturekit.models.law import Law
from lecturekit.parametric.existence import require_both_sides, require_maximum
from lecturekit.parametric.fitted_model import ParametricFit
from lecturekit.parametric.regression_likelihood import (
    Contributions,
    RegressionLikelihood,
    with_intercept,
)
from lecturekit.parametric.search import newton_raphson, restricted_maximum
from lecturekit.results.tables import Steps, Table, show

MOST_STEPS = 500


class RegressionFit(ParametricFit):
    """`coef`, `se`, `cov`, `scale` and `loglik` are survreg's; `parameters` are the law's own.

    The search runs in (γ, η) = (β/σ, 1/σ), where the log-likelihood is concave, after times and
    covariates are centred and scaled. So neither the start nor the units matter.
    """

    def __init__(self, likelihood: RegressionLikelihood) -> None:
        self.likelihood, self._model = likelihood, likelihood._family
        self.sample, self.family = likelihood._sample, self._model.name
        self._names = ["Intercept", *likelihood._design.names]
        if clash := set(self._names[1:]) & {"Intercept", "scale", *self._model.parameters(0, 1)}:
            raise DataError(f"{min(clash)!r} is the name of a parameter. Rename that covariate.")
        require_both_sides(likelihood._left, likelihood._right)
        start = self._standardise()
        self._search = newton_raphson(self._derivatives, start, max_steps=MOST_STEPS)
        self._require_interior(self._search.path[-1])
        self._theta = self._search.estimate
        self.loglik = float(self._search.values[-1])

    def _standardise(self) -> Floats:
        """Fix the working coordinates, check that a maximum exists, and return a start."""
        data = self.likelihood
        informative = np.isfinite(data._left) | np.isfinite(data._right)
        ends = np.array([data._left, data._right]).compress(informative, axis=1)
        finite = np.isfinite(ends)
        typical = np.where(finite, ends, 0).sum(axis=0) / finite.sum(axis=0)
        self._origin = typical.mean()
        spread = np.abs(ends[finite] - self._origin)
        widest = spread.max()
        varies = widest > 1e-13 * abs(self._origin)
        self._unit = np.sqrt(np.mean(spread**2)) if varies and data._has_scale else 1.0
        self._centre, self._units = data._design.centre, data._design.units
        self._rows = with_intercept(data._design.standard)
        self._terms = Contributions(data, self._rows, self._origin, self._unit)
        left, right = ((end - self._origin) / self._unit for end in (data._left, data._right))
        require_maximum(self._rows, left, right, self._names[1:], data._has_scale)
        start = np.zeros(len(data.names))
        if data._has_scale:
            start[-1] = min(1, 5 * self._unit / widest)  # so that no residual overflows
        else:
            failures = np.isfinite(data._right).sum()
            start[0] = np.logaddexp.reduce(typical) - np.log(failures) - self._origin
        return start

    def _standard_rows(self, terms: Floats) -> Floats:
        return with_intercept((terms - self._centre) / self._units)

    def _split(self, theta: Floats) -> tuple[Floats, float]:
        """The coefficients of the standardised rows, and σ."""
        if not self.likelihood._has_scale:
            return theta, 1.0
        scale = self._unit / theta[-1]
        return theta[:-1] * scale, scale

    def _derivatives(self, theta: Floats) -> tuple[float, Floats, Floats]:
        if not self.likelihood._has_scale:
            value, gradient, hessian = self._terms.derivatives(theta, 1.0)
            return value, gradient[:-1], hessian[:-1, :-1]
        if theta[-1] <= 0:
            return -np.inf, 0 * theta, np.diag(0 * theta)
        return self._terms.derivatives(theta[:-1], theta[-1])

    def _require_interior(self, theta: Floats) -> None:
        data = self.likelihood
        flat = data._has_scale and theta[-1] < 1e-4
        if flat and (np.isinf(data._left) | np.isinf(data._right)).all():
            raise NoEstimateError(
                "There is no MLE: failure is no more common at later inspections than at earlier "
                "ones, so the likelihood keeps rising as the scale grows without bound."
            )
        if data._family.logged and (at_zero := self.sample.right == 0).any():
            log_rate_by_time = data._left - self._origin - self._rows @ theta
            if log_rate_by_time[at_zero].max() > -30:
                raise NoEstimateError(
                    "There is no MLE: some subjects fail at time 0 and have no time at risk to "
                    "set against it, so their rate grows without bound."
                )

    def _coefficients(self, theta: Floats) -> tuple[Floats, float]:
        beta, scale = self._split(theta)
        slopes = beta[1:] / self._units
        return np.concatenate([[self._origin + beta[0] - slopes @ self._centre], slopes]), scale

    def _named(self, theta: Floats) -> dict[str, float]:
        coef, scale = self._coefficients(theta)
        named = dict(zip(self._names, coef, strict=True))
        return named | {"scale": scale} | self._model.parameters(coef[0], scale)

    @property
    def _terms_by_name(self) -> dict[str, list[str]]:
        return self.likelihood._design.terms

    def _is_positive(self, name: str) -> bool:
        return name not in self._names and name != "mu"

    def _information(self) -> Floats:
        return -self._derivatives(self._theta)[2]

    def _laws(self, z: Any) -> Callable[[Floats], Law]:
        return self._laws_at(self.likelihood._design.at(z))

    def _laws_at(self, terms: Floats) -> Callable[[Floats], Law]:
        rows = self._standard_rows(terms)

        def law(theta: Floats) -> Law:
            beta, scale = self._split(theta)
            return self._model.law(**self._model.parameters(self._origin + rows @ beta, scale))

        return law

    def _survreg_jacobian(self) -> Floats:
        """The derivatives of (β, ln σ) with respect to the working coordinates."""
        p = len(self._names)
        unscale = np.diag(np.append(1, 1 / self._units))
        unscale[0, 1:] = -self._centre / self._units
        jacobian = np.zeros((len(self._theta), len(self._theta)))
        jacobian[:p, :p] = unscale * self.scale
        if self.likelihood._has_scale:
            jacobian[:, -1] = -np.append(unscale @ self._split(self._theta)[0], 1) / self._theta[-1]
        return jacobian

    def _under(self, null: dict[str, float]) -> tuple[float, Floats, Floats]:
        """Fixing a coefficient or the scale is a linear constraint on (γ, η)."""
        k, has_scale = len(self._theta), self.likelihood._has_scale
        constraints, targets = np.zeros((len(null), k)), np.zeros(len(null))
        for i, (name, value) in enumerate(null.items()):
            if name in ("scale", self._model.scale_name):
                constraints[i, -1] = 1
                targets[i] = self._unit * (value if name == "kappa" else 1 / value)
                continue
            if j := self._names.index(name) if name in self._names else 0:
                constraints[i, j], wanted = 1, value * self._units[j - 1]
            else:
                constraints[i, : len(self._names)] = np.append(1, -self._centre / self._units)
                wanted = (-np.log(value) if name == "rho" else value) - self._origin
            if has_scale:
                constraints[i, -1] = -wanted / self._unit
            else:
                targets[i] = wanted
        free = np.linalg.svd(constraints)[2][len(null) :].T
        start = self._start_under(constraints, targets, free)
        return self._derivatives(restricted_maximum(self._derivatives, start, free))

    def _start_under(self, constraints: Floats, targets: Floats, free: Floats) -> Floats:
        """The best of several points that satisfy the null."""
        nearest = np.linalg.lstsq(constraints, targets)[0]
        towards = [self._theta, self._search.path[0]]
        starts = [nearest + 0.1**j * free @ (free.T @ point) for point in towards for j in range(4)]
        if self.likelihood._has_scale and free.size:
            starts += [nearest + 0.1**j * free @ free[-1] for j in range(4)]
        values = np.array([self._derivatives(start)[0] for start in starts])
        if not np.isfinite(values).any():
            raise NoEstimateError("The likelihood is 0, to machine precision, under this null.")
        return starts[np.nanargmax(values)]

    @property
    def coef(self) -> pd.Series:
        """β. In a log-time family, exp(β) multiplies the lifetime: positive means longer life."""
        return pd.Series(self._coefficients(self._theta)[0], term_index(self._names))

    @property
    def scale(self) -> float:
        """σ, which is 1/κ for the Weibull and log-logistic laws."""
        return float(self._split(self._theta)[1])

    @property
    def cov(self) -> pd.DataFrame:
        """The inverse observed information, for the coefficients and then "Log(scale)"."""
        names = self._names + ["Log(scale)"] * self.likelihood._has_scale
        return pd.DataFrame(self._survreg_cov(), term_index(names), term_index(names))

    def _survreg_cov(self) -> Floats:
        jacobian = self._survreg_jacobian()
        return jacobian @ np.linalg.solve(self._information(), jacobian.T)

    @property
    def se(self) -> pd.Series:
        """The standard errors of `coef`. For the scale, use estimate("scale")."""
        return pd.Series(
            np.sqrt(self._survreg_cov().diagonal())[: len(self._names)], self.coef.index
        )

    @property
    def parameters(self) -> pd.Series:
        """The law's own parameters, such as ρ and κ, where every covariate is 0."""
        return self._series(list(self._model.parameters(0, 1)))

    @property
    def residuals(self) -> Sample:
        """(Y − β′z) / σ for each subject, censored as Y is. They should follow `residual_law`."""
        beta, scale = self._split(self._theta)
        location = self._origin + self._rows @ beta
        left, right = self.likelihood._left, self.likelihood._right
        return Sample.intervals((left - location) / scale, (right - location) / scale)

    @property
    def residual_law(self) -> Law:
        """The law of W: extreme value, normal or logistic."""
        return self._model.standard

    def marginal_sf(self, t: ArrayLike) -> Any:
        """S(t | z) averaged over the covariates of the sample."""
        law = self._laws_at(self.likelihood._design.matrix)(self._theta)
        t = points(t)
        return plain(np.reshape([law.sf(each).mean() for each in t.flat], t.shape))

    def steps(self) -> Steps:
        """The iterates of Newton-Raphson, as coefficients and scale."""
        k = len(self._theta)
        path = np.array([np.append(*self._coefficients(theta))[:k] for theta in self._search.path])
        return replace(self._search, names=self.likelihood.names, path=path).steps()

    def _summary(self) -> Table:
        cov = self.cov
        value = np.append(self.coef, np.log(self.scale))[: len(cov)]
        se = np.sqrt(np.diag(cov))
        columns = {"term": list(cov), "estimate": value, "se": se, "z": value / se}
        columns["p-value"] = 2 * special.ndtr(-np.abs(value / se))
        own = ", ".join(f"{name} = {show(x)}" for name, x in self.parameters.items())
        where = " with every covariate at 0" * (len(self._names) > 1)
        note = f"Scale {show(self.scale)}, log-likelihood {show(self.loglik)}. Law{where}: {own}."
        return Table(self._title(), columns, note)
