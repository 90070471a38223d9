"""The log-likelihood of Y = β′z + σW, with its first two derivatives (lesson 3.2).

Y is ln X or X. With the residual w = (y − β′z) / σ, an observation contributes

    ln f(w) − ln σ         if it is exact,
    ln S(w)                if it is right-censored,
    ln(S(w_L) − S(w_R))    if it lies in (L, R],

where f and S belong to W. In θ = (γ, η) = (β/σ, 1/σ) the residual ηy − γ′z is linear, with
∂w/∂θ = (−z, y). So a term g(w) has the gradient g′(w) ∂w/∂θ and the Hessian g″(w) ∂w/∂θ ∂w/∂θ′.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats, points
from lecturekit.data.covariates import design
from lecturekit.data.names import in_order
from lecturekit.data.sample import Sample, require_sample
from lecturekit.errors import DataError, NoEstimateError, require_option
from lecturekit.models.location_scale import Standard, Terms
from lecturekit.parametric.families import FAMILIES, usual_spelling
from lecturekit.parametric.likelihood import log_probability

# Below this width, in units of σ, density × width is more accurate than a difference of S.
NARROW = 1e-5
# An exponential event at time 0 stands this far below the other log-times. It then contributes
# ln ρ − ρt with ρt lost in rounding, which is its exact term.
DEPTH_OF_ZERO = 100

Sums = tuple[Any, Any, Any]  # a value, a gradient and a Hessian


def regression_likelihood(
    sample: Sample, family: str, covariates: Any = None, *, formula: str | None = None
) -> "RegressionLikelihood":
    """The function that `fit_parametric` maximises for survreg's six families (lesson 3.2).

    Call it with (intercept, other coefficients, σ); the exponential has no σ. `derivatives` of them
    gives the value, the gradient and the Hessian, ready for `newton_raphson`.

    >>> loglik = regression_likelihood(Sample.parse("2, 3+"), "exponential")
    >>> loglik.names, round(loglik([0.0]), 10)
    (('Intercept',), -5.0)
    """
    require_sample(sample, "a parametric likelihood")
    family = usual_spelling(family) if isinstance(family, str) else family
    require_option("family", family, FAMILIES)
    return RegressionLikelihood(sample, family, covariates, formula)


class RegressionLikelihood:
    def __init__(self, sample: Sample, family: str, covariates: Any, formula: str | None) -> None:
        self._sample, self._family = sample, FAMILIES[family]
        self._design = design(covariates, formula, sample)
        self._has_scale = self._family.scale_name is not None
        self.names = ("Intercept", *self._design.names, *["scale"] * self._has_scale)
        ends = _log_times(sample, family) if self._family.logged else (sample.left, sample.right)
        self._left, self._right = ends

    def __call__(self, theta: ArrayLike) -> float:
        return self.derivatives(theta)[0]

    def derivatives(self, theta: ArrayLike) -> tuple[float, Floats, Floats]:
        """The value, gradient and Hessian in (β, σ). The value is −inf where σ ≤ 0."""
        if hasattr(theta, "keys") and set(theta.keys()) == set(self.names):
            theta = in_order(theta, self.names, "theta")
        theta = np.atleast_1d(points(theta, "theta"))
        k = len(self.names)
        if theta.shape != (k,):
            raise DataError(f"theta must list {', '.join(self.names)}.")
        beta, scale = (theta[:-1], theta[-1]) if self._has_scale else (theta, 1.0)
        if scale <= 0:
            return -np.inf, np.zeros(k), np.zeros((k, k))
        # With y measured from β′z in units of σ, the point is γ = 0, η = 1.
        z = with_intercept(self._design.matrix)
        terms = Contributions(self, z, origin=z @ beta, unit=scale)
        value, gradient, hessian = terms.derivatives(0 * beta, 1.0)
        # The chain rule, as (b, s) leaves (β, σ): γ = (b − β) / s and η = σ / s.
        hessian[-1, :-1] = hessian[:-1, -1] = -hessian[-1, :-1] - gradient[:-1]
        hessian[-1, -1] += 2 * gradient[-1]
        gradient[-1] *= -1
        return value, gradient[:k] / scale, hessian[:k, :k] / scale**2

    def __repr__(self) -> str:
        return f"<{self._family.name} log-likelihood in {', '.join(self.names)}>"


def with_intercept(z: Floats) -> Floats:
    return np.insert(z, 0, 1, axis=-1)


class Contributions:
    """The three kinds of observation, with y = (Y − origin) / unit."""

    def __init__(self, model: RegressionLikelihood, z: Floats, origin: Any, unit: float) -> None:
        self._standard = model._family.standard
        left, right = (model._left - origin) / unit, (model._right - origin) / unit
        exact, open_above = model._sample.is_exact, model._right == np.inf
        censored, between = open_above & (model._left > -np.inf), ~(exact | open_above)
        self._exact = _slopes(z[exact], left[exact])
        self._censored = _slopes(z[censored], left[censored])
        width = (model._right[between] - model._left[between]) / unit
        self._between = z[between], left[between], right[between], width
        # To turn a density of y into one of Y, and of ln X into one of X.
        self._constant = (
            -exact.sum() * np.log(unit) - model._family.logged * model._left[exact].sum()
        )

    @np.errstate(all="ignore")
    def derivatives(self, gamma: Floats, eta: float) -> Sums:
        """The value, gradient and Hessian in (γ, η)."""
        theta = np.append(gamma, eta)
        parts = [
            _densities(self._standard, self._exact, theta),
            _sum_of(self._standard.log_survival_terms, self._censored, theta),
        ]
        if len(self._between[0]):
            parts.append(_intervals(self._standard, *self._between, theta))
        value, gradient, hessian = map(sum, zip(*parts, strict=True))
        return float(value + self._constant), gradient, hessian


def _slopes(z: Floats, y: Floats) -> Floats:
    """∂w/∂θ, with a column for each observation."""
    return np.ascontiguousarray(np.vstack([-z.T, y]))


def _sum_of(g: Callable[[Floats], Terms], slopes: Floats, theta: Floats) -> Sums:
    """Σ g(w), where `g` returns its value and two derivatives."""
    value, first, second = g(theta @ slopes)
    return value.sum(), slopes @ first, (slopes * second) @ slopes.T


def _densities(standard: Standard, slopes: Floats, theta: Floats) -> Sums:
    """Σ (ln f(w) + ln η)."""
    value, gradient, hessian = _sum_of(standard.log_density_terms, slopes, theta)
    count, eta = slopes.shape[1], theta[-1]
    gradient[-1] += count / eta
    hessian[-1, -1] -= count / eta**2
    return value + count * np.log(eta), gradient, hessian


def _intervals(
    standard: Standard, z: Floats, left: Floats, right: Floats, width: Floats, theta: Floats
) -> Sums:
    """Σ ln P, where P = F(w_R) − F(w_L). Its Hessian is P″/P − (P′/P)²."""
    narrow = theta[-1] * width < NARROW
    middles = _slopes(z[narrow], (left + right)[narrow] / 2)
    value, gradient, hessian = _densities(standard, middles, theta)
    value += np.log(width[narrow]).sum()

    low, high = _slopes(z[~narrow], left[~narrow]), _slopes(z[~narrow], right[~narrow])
    log_p = log_probability(standard, theta @ low, theta @ high)
    scores = np.zeros(low.shape)  # P′/P
    for sign, slopes in [(-1, low), (1, high)]:
        log_f, log_f_slope, _ = standard.log_density_terms(theta @ slopes)
        ratio = np.exp(log_f - log_p)  # f(w) / P
        # At an infinite end each term has the limit 0, where floating point gives 0 × ∞.
        ratio, log_f_slope, slopes = (
            np.where(ratio > 0, x, 0) for x in (ratio, log_f_slope, slopes)
        )
        scores += sign * ratio * slopes
        hessian += sign * (slopes * ratio * log_f_slope) @ slopes.T
    return value + log_p.sum(), gradient + scores.sum(axis=1), hessian - scores @ scores.T


def _log_times(sample: Sample, family: str) -> tuple[Floats, Floats]:
    sample._require_lifetimes(f"the {family} law")
    with np.errstate(divide="ignore"):
        ends = np.log(np.maximum([sample.left, sample.right], 0))
    if not sample.right.all():
        at_zero = sample.right == 0
        why = f"the {family} law gives it no probability."
        sample._refuse(at_zero & ~sample.is_exact, why, NoEstimateError)
        if family != "exponential":
            why = (
                f"the {family} density at 0 is 0 or infinite, so the likelihood has no maximum. If "
                "the time was rounded down, give it as an interval, such as (0, 0.5]."
            )
            sample._refuse(at_zero, why, NoEstimateError)
        ends[:, at_zero] = ends.min(initial=0, where=np.isfinite(ends)) - DEPTH_OF_ZERO
    return ends[0], ends[1]
