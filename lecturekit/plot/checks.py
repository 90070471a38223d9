"""Pictures that set a parametric model beside the GMLE, under any censoring (lesson 4.7)."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import AxLine

from lecturekit.data.columns import Floats
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError, NoEstimateError
from lecturekit.models.law import Law
from lecturekit.models.scipy_law import as_law
from lecturekit.nonparametric.gmle import gmle
from lecturekit.plot.curves import span_of, survival
from lecturekit.plot.style import axes_or_new

LIFETIME_FAMILIES = ("exponential", "weibull", "lognormal", "loglogistic")
_GMLE_LOOK: dict[str, Any] = {"label": "GMLE", "color": "0.25", "at_risk": False}
_POINT_LOOK: dict[str, Any] = {"marker": "o", "linestyle": "", "markersize": 4}


def families(
    sample: Sample, names: Sequence[str] = LIFETIME_FAMILIES, ax: Axes | None = None, **options: Any
) -> Axes:
    """The GMLE with each family's fitted curve. Options, such as `band`, go to `survival`."""
    from lecturekit.parametric.fit_parametric import fit_parametric

    fits = [fit_parametric(sample, name) for name in ([names] if isinstance(names, str) else names)]
    ax = survival(gmle(sample), ax, **_GMLE_LOOK | options)
    for index, (fit, style) in enumerate(zip(fits, cycle(["-", "--", "-.", ":"]), strict=False)):
        label = f"{fit.family}, AIC {fit.aic:.1f}"
        survival(fit, ax, label=label, band=False, color=f"C{index}", linestyle=style)
    return ax


def qq(
    sample: Sample, law: Any, ax: Axes | None = None, *, position: str = "middle", **style: Any
) -> Axes:
    """Points (t, F₀⁻¹(F̂(t))), for a law F₀ or a fit without covariates.

    They follow the diagonal if the law is right, and another line if it is right up to location
    and scale. `position` is as in the GMLE's `plotting_positions`.
    """
    t, p = gmle(sample).plotting_positions(position)
    return _scatter(
        ax, t, _law_of(law).quantile(p), "quantile of the data", "quantile of the model", style
    )


def hazard(sample: Sample, law: Any, ax: Axes | None = None, **style: Any) -> Axes:
    """Points (−ln Ŝ(t), H₀(t)) at the drops of the GMLE, for a law or a fit without covariates."""
    t, p = gmle(sample).plotting_positions("end")
    labels = "cumulative hazard of the data", "cumulative hazard of the model"
    return _scatter(ax, -np.log1p(-p), _law_of(law).cumulative_hazard(t), *labels, style)


def pivot(fit: Any, ax: Axes | None = None, *, position: str = "middle", **style: Any) -> Axes:
    """The Q-Q plot of a regression's censored residuals against the law that it assumes."""
    _require_regression(fit, "pivot")
    ax = qq(fit.residuals, fit.residual_law, ax, position=position, **style)
    ax.set(xlabel="quantile of the residuals", ylabel=f"quantile under the {fit.family} model")
    return ax


def marginal(fit: Any, ax: Axes | None = None, **options: Any) -> Axes:
    """The GMLE that ignores covariates, with the model's S(t | z) averaged over the subjects.

    The two agree under a true model, provided that censoring does not depend on the covariates.
    """
    _require_regression(fit, "marginal")
    ax = survival(gmle(fit.sample), ax, **_GMLE_LOOK | options)
    t = np.linspace(*span_of(fit.sample), 200)
    ax.plot(t, fit.marginal_sf(t), color="C1", label=f"{fit.family} model, averaged")
    ax.legend()
    return ax


def _law_of(law: Any) -> Law:
    if hasattr(law, "residuals") and len(law.coef) > 1:
        raise DataError("This fit has covariates, so it has no single law. Use plot.pivot(fit).")
    return law.law() if hasattr(law, "law") else as_law(law)


def _require_regression(fit: Any, name: str) -> None:
    if not hasattr(fit, "residuals"):
        raise DataError(f"{name} takes a fit_parametric fit of one of the six regression families.")


def _scatter(
    ax: Axes | None, x: Floats, y: Floats, xlabel: str, ylabel: str, style: dict[str, Any]
) -> Axes:
    if not len(x):
        raise NoEstimateError(
            "The GMLE has no mass in a bounded interval, so there is nothing to plot."
        )
    ax = axes_or_new(ax)
    ax.plot(x, y, **_POINT_LOOK | style)
    # Added as a bare artist, so that the diagonal does not widen the axes.
    ax.add_artist(AxLine((0, 0), None, 1, color="0.6", linewidth=1, zorder=1))
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax
