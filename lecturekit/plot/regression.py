"""Pictures of semiparametric regressions (chapter 5)."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lecturekit.data.columns import Floats
from lecturekit.errors import DataError, require_option
from lecturekit.plot.style import axes_or_new, literal
from lecturekit.results.term_names import known_as

MOST_BREAKPOINTS_DRAWN = 80
MOST_BREAKPOINTS_TRIED = 3000


def proportionality(fit: Any, term: str | None = None, ax: Axes | None = None) -> Axes:
    """A Cox fit's scaled Schoenfeld residuals against time, with their running mean.

    The mean estimates the coefficient at each time, so under proportional hazards it is level.
    """
    if not hasattr(fit, "schoenfeld"):
        raise DataError("proportionality takes the result of cox.")
    term = fit.coef.index[0] if term is None and len(fit.coef) == 1 else term
    term = known_as(term, list(fit.coef.index))
    require_option("term", term, list(fit.coef.index))
    residuals = fit.schoenfeld(scaled=True)[term]
    t, y = residuals.index.to_numpy(), residuals.to_numpy()
    # The window is measured in events, so that the mean is equally precise everywhere.
    rank = (np.searchsorted(t, t) + np.searchsorted(t, t, "right")) / (2 * len(t))
    shown = np.unique(np.linspace(0, len(t) - 1, 100).astype(int))
    weights = np.exp(-(((rank[shown, None] - rank) / 0.12) ** 2) / 2)
    weights /= weights.sum(axis=1, keepdims=True)
    mean, margin = weights @ y, 2 * y.std() * np.linalg.norm(weights, axis=1)
    ax = axes_or_new(ax)
    ax.plot(t, y, ".", color="0.6", label="residual")
    ax.plot(t[shown], mean, color="C0", label="running mean ± 2 se")
    ax.fill_between(t[shown], mean - margin, mean + margin, color="C0", alpha=0.14, linewidth=0)
    ax.axhline(fit.coef[term], color="C1", linestyle="--", label="fitted β")
    ax.set(xlabel=ax.get_xlabel() or "time", ylabel=f"coefficient of {literal(term)}")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, fontsize="small", columnspacing=1)
    return ax


def criterion(fit: Any, span: tuple[float, float] | None = None, ax: Axes | None = None) -> Axes:
    """The function that defines a slope estimate, over `span`, with its solutions marked.

    For `all_buckley_james`, `miller`, `m_estimate`, `smle` and `msmle`. Where there are few
    breakpoints, the curve is broken at each, and a dot gives the value there.
    """
    if not hasattr(fit, "criterion"):
        raise DataError("criterion takes all_buckley_james, miller, m_estimate, smle or msmle.")
    is_set = hasattr(fit, "solutions")
    pieces = [(p.low, p.high) for p in fit.solutions] if is_set else [(fit.estimate,) * 2]
    breakpoints = getattr(fit, "breakpoints", np.zeros(0))
    low, high = _span(fit, pieces, breakpoints) if span is None else span
    if not low < high:
        raise DataError("span must be (low, high).")
    q = breakpoints[(low < breakpoints) & (breakpoints < high)]
    b = np.union1d(np.linspace(low, high, 400), np.clip(pieces, low, high))
    ax = axes_or_new(ax)
    if len(q) <= MOST_BREAKPOINTS_DRAWN:
        b = np.union1d(b, np.add.outer(q, np.array([-1e-7, 0, 1e-7]) * (high - low)))
        broken = np.abs(b[:, None] - q).min(axis=1, initial=np.inf) < 5e-8 * (high - low)
        ax.plot(b, np.where(broken, np.nan, fit.criterion(b)), color="C0")
        ax.plot(q, fit.criterion(q) if len(q) else [], "o", color="C0", markersize=4)
    else:
        b = np.union1d(b, q[:: len(q) // MOST_BREAKPOINTS_TRIED + 1])
        ax.plot(b, fit.criterion(b), color="C0", linewidth=1)
    if not hasattr(fit, "loglik") and not hasattr(fit, "minimum"):
        ax.axhline(0, color="0.6", linewidth=1, zorder=1)
    _mark(ax, [(max(a, low), min(z, high)) for a, z in pieces if a <= high and z >= low])
    ax.set(xlabel="slope b", ylabel=fit._criterion_name, xlim=(low, high))
    return ax


def _span(fit: Any, pieces: list[Any], breakpoints: Floats) -> tuple[float, float]:
    ends = np.ravel(pieces)
    ends = ends[np.isfinite(ends)]
    if len(breakpoints) <= 12 or not len(ends):
        ends = np.append(ends, breakpoints)
    margin = max(0.2 * np.ptp(ends), 0.3 * fit._line.unit)
    return ends.min() - margin, ends.max() + margin


def _mark(ax: Axes, pieces: list[tuple[float, float]]) -> None:
    for low, high in pieces:
        if low < high:
            ax.axvspan(low, high, color="C1", alpha=0.15, linewidth=0)
    upright: dict[str, Any] = {"ymin": 0, "ymax": 1, "transform": ax.get_xaxis_transform()}
    look: dict[str, Any] = {"colors": "C1", "linestyles": "--", "linewidth": 1, "zorder": 1}
    ax.vlines(np.unique(pieces), label="solutions", **upright, **look)
    if pieces:
        ax.legend()
