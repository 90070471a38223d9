"""What happened to each subject, beside what the study saw."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from lecturekit.data import columns
from lecturekit.data.sample import Sample, require_sample
from lecturekit.errors import DataError
from lecturekit.plot.style import axes_or_new


def follow_up(
    sample: Sample,
    lifetimes: ArrayLike | None = None,
    ax: Axes | None = None,
    *,
    visits: ArrayLike | None = None,
) -> Axes:
    """A row for each subject: a dot for an exact time, or a bar over the times still possible.

    Crosses mark the true `lifetimes`, which only a simulation knows. `visits` lists inspection
    times, for all or in a row for each subject; inf stands for a visit that was not made.
    """
    require_sample(sample, "follow_up")
    n = len(sample)
    row = np.arange(1, n + 1)
    if lifetimes is not None and np.ndim(lifetimes):
        lifetimes = sample._per_subject(lifetimes, "lifetimes")
    if visits is not None and columns.points(visits, "visits").ndim == 2:
        visits = sample._per_subject(visits, "visits")
    truth = np.zeros(0) if lifetimes is None else columns.numbers(lifetimes, "lifetimes")
    seen = np.zeros(0) if visits is None else np.atleast_1d(columns.points(visits, "visits"))
    if seen.ndim > 2:
        raise DataError("visits must be one list of times, or have a row of them for each subject.")
    times = np.concatenate([[0], sample.left, sample.right, truth, seen.ravel()])
    first, last = times[np.isfinite(times)].min(), times[np.isfinite(times)].max()
    margin = 0.1 * (last - first or 1)
    start, end = first - margin * (first < 0), last + margin
    low, high = np.maximum(sample.left, start), np.minimum(sample.right, end)

    ax = axes_or_new(ax)
    exact, open_ended = sample.is_exact, sample.is_right_censored
    ax.hlines(row, start, low, color="0.8", linewidth=1)
    if exact.any():
        ax.plot(low[exact], row[exact], "o", color="C0", ms=11, label="seen exactly")
    if not exact.all():
        label = "known to lie here"
        ax.hlines(row[~exact], low[~exact], high[~exact], "C0", lw=5, alpha=0.35, label=label)
        ax.plot(high[open_ended], row[open_ended], ">", color="C0", alpha=0.6, markersize=6)
    if visits is not None:
        seen = np.broadcast_to(seen, (n, seen.shape[-1]))
        ax.plot(seen.ravel(), np.repeat(row, seen.shape[1]), "|", color="black", label="visit")
    if lifetimes is not None:
        ax.plot(truth, row, "X", color="C1", mec="white", ms=6.5, mew=0.6, label="true lifetime")
    ax.set(xlabel=ax.get_xlabel() or "time", ylabel="subject", ylim=(n + 0.7, 0.3))
    ax.set_xlim(start, end + margin / 4)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax
