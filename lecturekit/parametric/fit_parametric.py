"""The one entry point for parametric maximum likelihood."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from lecturekit.data.columns import finite_numbers
from lecturekit.data.sample import Sample, require_sample
from lecturekit.errors import DataError, NoEstimateError, require_option
from lecturekit.parametric.any_family_fit import OTHER_FAMILIES, LawFit, Parameter, named_family
from lecturekit.parametric.families import FAMILIES, usual_spelling
from lecturekit.parametric.regression_fit import RegressionFit
from lecturekit.parametric.regression_likelihood import RegressionLikelihood, regression_likelihood


def fit_parametric(
    sample: Sample,
    family: str | Callable[..., Any],
    covariates: Any = None,
    *,
    formula: str | None = None,
    start: Mapping[str, float] | None = None,
) -> RegressionFit | LawFit:
    """Maximise ∏ f(x) ∏ (S(L) − S(R)) under any kind of censoring (lessons 3.1 and 3.2).

    - "exponential", "weibull", "lognormal" and "loglogistic" fit ln X = β′z + σW, and "gaussian"
      and "logistic" fit X = β′z + σW, as R's survreg does. These take covariates: an array,
      Series, dict or DataFrame, from which `formula` may build terms.
    - "gompertz", "gompertz-makeham", "pareto" and "shifted-exponential" take none.
    - Nor does your own family: a function from parameters to a law, with `start` giving each
      parameter a first value of about the right size.

    For the first six the maximum is global. For the others it is the local one that a search
    finds. If there is none, NoEstimateError says why.

    >>> fit = fit_parametric(Sample.parse("2, 3, 5+"), "exponential")
    >>> round(fit.estimate("rho").estimate, 10)
    0.2
    """
    require_sample(sample, "fit_parametric")
    if not callable(family):
        family = usual_spelling(family) if isinstance(family, str) else family
        require_option("family", family, [*FAMILIES, *OTHER_FAMILIES])
        if start is not None:
            raise DataError("start is for a family of your own. The named ones find their own.")
        if family in FAMILIES:
            return _regression(regression_likelihood(sample, family, covariates, formula=formula))
    if covariates is not None or formula is not None:
        raise DataError(f"Only these families take covariates: {', '.join(FAMILIES)}.")
    if isinstance(family, str):
        return LawFit(sample, family, *named_family(sample, family))
    return LawFit(sample, "maximum likelihood", family, _own_parameters(family, start))


def _regression(likelihood: RegressionLikelihood) -> RegressionFit:
    try:
        return RegressionFit(likelihood)
    except NoEstimateError as error:
        cause = likelihood._design.level_without_events(likelihood._sample)
        raise NoEstimateError(f"{cause}{error}") from None


def _own_parameters(family: Callable[..., Any], start: Any) -> dict[str, Parameter]:
    if not isinstance(start, Mapping) or not start:
        raise DataError('Give each parameter a first value, as in start={"shape": 2, "scale": 10}.')
    try:
        inspect.signature(family).bind(**start)
    except TypeError as error:
        raise DataError(f"start does not match the family's arguments: {error}.") from None
    values = finite_numbers(list(start.values()), "start")
    return {name: Parameter(x, unit=abs(x) or 1.0) for name, x in zip(start, values, strict=True)}
