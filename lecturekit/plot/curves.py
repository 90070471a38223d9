"""Estimated survival curves."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator

from lecturekit.data.columns import Floats
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError, require_option
from lecturekit.nonparametric.interval_curve import IntervalCurve
from lecturekit.nonparametric.product_limit import ProductLimit, product_limit
from lecturekit.plot.style import axes_or_new, literal
from lecturekit.results.tables import Result

Options = dict[str, Any]
RISK_ROW = "numbers at risk"


def survival(
    fit: Any,
    ax: Axes | None = None,
    *,
    label: str | None = None,
    band: bool | str = True,
    marks: bool = True,
    at_risk: bool = True,
    level: float = 0.95,
    scale: str | None = None,
    method: str | None = None,
    seed: int | None = None,
    z: Any = None,
    **line_style: Any,
) -> Axes:
    """Draw a fitted curve, or a dict of them with its keys as labels.

    `band` shades the pointwise limits (at `level`, on `scale`), or is "hall-wellner". For
    right-censored data, `marks` puts a tick at each censoring time and `at_risk` adds a row of
    counts under the axis. For other data, hatched boxes show where the GMLE is not determined, and
    limits are drawn only by a named `method`. For a regression, `z` gives one subject's
    covariates. Other keywords, such as `color` and `linestyle`, go to the line.
    """
    fits = {literal(k): v for k, v in fit.items()} if isinstance(fit, Mapping) else {label: fit}
    if not fits or not all(
        hasattr(each, "sf") and isinstance(each, Result) for each in fits.values()
    ):
        raise DataError("survival draws a fit such as product_limit(sample), or a dict of fits.")
    if isinstance(band, str):
        require_option("band", band, ["hall-wellner"])
    ax = axes_or_new(ax)
    limits = _Limits(band, level, scale)
    for name, each in fits.items():
        style = {"label": name} | line_style
        if isinstance(each, ProductLimit):
            colour = _draw_product_limit(ax, each, limits, style)
            _draw_censoring(ax, each, name, colour, marks, at_risk)
        elif isinstance(each, IntervalCurve):
            colour = _draw_masses(ax, each, limits, {"method": method, "seed": seed}, style)
            if each.sample._is_right_censored_data:
                _draw_censoring(ax, product_limit(each.sample), name, colour, marks, at_risk)
        else:
            _draw_model(ax, each, limits, z, style)
    ax.set(xlabel=ax.get_xlabel() or "time", ylabel=ax.get_ylabel() or "survival probability")
    ax.set_ylim(-0.02, 1.04)
    if None not in fits:
        ax.legend()
    return ax


def span_of(sample: Sample) -> tuple[float, float]:
    """From 0, or from before the first negative time, to the last finite time."""
    seen = sample._finite_ends
    first, last = (seen.min(), seen.max()) if len(seen) else (0, 1)
    return 0 if first >= 0 else first - 0.05 * (last - first or 1), last


@dataclass(frozen=True)
class _Limits:
    band: bool | str
    level: float
    scale: str | None

    def shade(self, ax: Axes, fit: Any, t: Floats, colour: Any, step: Any, **options: Any) -> None:
        if not self.band:
            return
        if self.band != "hall-wellner":
            low, high = fit.ci(t, self.level, *filter(None, [self.scale]), **options)
        elif hasattr(fit, "band"):
            low, high = fit.band(t, self.level)
        else:
            raise DataError("A Hall-Wellner band belongs to product_limit or gmle.")
        ax.fill_between(t, low, high, step=step, color=colour, alpha=0.14, linewidth=0)


def _draw_product_limit(ax: Axes, fit: ProductLimit, limits: _Limits, style: Options) -> Any:
    start, end = span_of(fit.sample)
    t = np.concatenate([[start], fit.times, [fit.times.max(initial=end)]])
    # From the masses, so that a drop at time 0 or just after the last time is drawn too.
    heights = 1 - np.cumsum([0, *fit.mass, 0])
    colour = ax.step(t, heights, where="post", **style)[0].get_color()
    limits.shade(ax, fit, t, colour, "post")
    return colour


def _draw_masses(
    ax: Axes, fit: IntervalCurve, limits: _Limits, how: Options, style: Options
) -> Any:
    start, end = span_of(fit.sample)
    if fit.times[-1] == np.inf:
        end += 0.06 * (end - start)  # room to show that the last interval is open
    t = np.concatenate([[start], fit.times[np.isfinite(fit.times)], [end]])
    colour = ax.step(t, [1, *fit.sf(t[1:])], where="post", **style)[0].get_color()
    wide = (fit.mass > 0) & (fit.intervals[:, 0] < fit.intervals[:, 1])
    a, b = fit.intervals[wide].clip(start, end).T
    bottom = fit.sf(fit.intervals[wide, 1])
    look: Options = {"fill": False, "hatch": "////", "edgecolor": colour, "alpha": 0.45, "lw": 0.6}
    for box in ax.bar(a, fit.mass[wide], b - a, bottom, align="edge", **look):
        box.sticky_edges.y.clear()
    if hasattr(fit, "ci") and (
        how["method"] or fit.sample._is_right_censored_data or limits.band == "hall-wellner"
    ):
        limits.shade(ax, fit, t, colour, "post", **how)
    return colour


def _draw_model(ax: Axes, fit: Any, limits: _Limits, z: Any, style: Options) -> None:
    if np.ndim(fit.sf(0.0, z)):
        raise DataError("z must describe one subject. Call survival once for each curve.")
    start, end = span_of(fit.sample)
    if stepped := hasattr(fit, "times"):
        t = np.concatenate([[start], fit.times[np.isfinite(fit.times)], [end]])
        style = {"drawstyle": "steps-post"} | style
    else:
        t = np.linspace(start, end, 400)
    colour = ax.plot(t, fit.sf(t, z), **style)[0].get_color()
    if hasattr(fit, "ci") and getattr(fit, "regular", True):
        limits.shade(ax, fit, t, colour, "post" if stepped else None, z=z)


def _draw_censoring(
    ax: Axes, fit: ProductLimit, name: str | None, colour: Any, marks: bool, at_risk: bool
) -> None:
    if marks:
        censored = fit.censoring_times
        ax.plot(censored, fit.sf(censored), "|", color=colour, markersize=9, mew=1.4)
    if at_risk:
        _add_risk_row(ax, fit, name, colour)


class _TicksOf(Locator):
    def __init__(self, ax: Axes) -> None:
        self._ax = ax

    def __call__(self) -> Any:
        return self._ax.get_xticks()


def _add_risk_row(ax: Axes, fit: ProductLimit, name: str | None, colour: Any) -> None:
    """A second x-axis, so that the counts follow the ticks when the limits change."""
    rows_above = sum(child.get_gid() == RISK_ROW for child in ax.child_axes)
    drop = 38 + 14 * rows_above
    row = ax.secondary_xaxis("bottom", gid=RISK_ROW)
    row.spines["bottom"].set(position=("outward", drop), visible=False)
    row.xaxis.set_major_locator(_TicksOf(ax))
    row.xaxis.set_major_formatter(FuncFormatter(lambda t, _: str(fit.at_risk(t))))
    row.tick_params(length=0, pad=0, labelcolor=colour)
    ax.annotate(
        f"{name} at risk" if name else "at risk",
        xy=(0, 0),
        xycoords="axes fraction",
        xytext=(-10, -drop),
        textcoords="offset points",
        ha="right",
        va="top",
        color=colour,
    )
