"""What is special to the GMLE from one inspection per subject (lesson 4.3)."""

from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from lecturekit.data.columns import Flags, Floats, positive_number
from lecturekit.data.sample import Sample
from lecturekit.data.ties import snapped
from lecturekit.errors import NoEstimateError
from lecturekit.nonparametric.innermost import MOST_COLUMNS_SHOWN
from lecturekit.nonparametric.interval_curve import IntervalCurve
from lecturekit.results.tables import Table, show_time


def _inspections(sample: Sample) -> tuple[Floats, Flags]:
    failed = sample.is_left_censored
    complaint = "this method needs current status data, with every row left- or right-censored."
    sample._refuse(~failed & ~sample.is_right_censored, complaint)
    y = np.where(failed, sample.right, sample.left)
    return y[np.isfinite(y)], failed[np.isfinite(y)]


def working(fit: IntervalCurve) -> list[Table]:
    """The raw proportions, and if they are few, F̂(a_j) = max_{i ≤ j} min_{k ≥ i} A_ik."""
    y, has_failed = _inspections(fit.sample)
    times, k = np.unique(snapped(y), return_inverse=True)
    failed, inspected = np.bincount(k, has_failed).astype(int).tolist(), np.bincount(k).tolist()
    raw: dict[str, Any] = {"time": times, "inspected": inspected, "failed": failed}
    raw |= {"proportion": map(Fraction, failed, inspected), "F": fit.cdf(times)}
    tables = [Table("Raw proportions", raw, times=["time"])]
    m = len(failed)
    if m <= MOST_COLUMNS_SHOWN:
        pooled = [
            [Fraction(sum(failed[i : k + 1]), sum(inspected[i : k + 1])) for k in range(i, m)]
            for i in range(m)
        ]
        columns = {
            f"to {show_time(times[k])}": [pooled[i][k - i] if i <= k else None for i in range(m)]
            for k in range(m)
        }
        least = list(map(min, pooled))
        greatest = accumulate(least, max)
        table: dict[str, Any] = {"from": times, **columns, "row min": least, "F": greatest}
        note = "Each entry pools the inspections in its range. F is the largest row minimum so far."
        tables.append(Table("Max-min table", table, note, times=["from"]))
    return tables


def chernoff_scale(fit: IntervalCurve, t: Floats, bandwidth: float | None) -> Floats:
    """(4 F S f / (n g))^(1/3), with f / g estimated by the rise of F̂ over that of Ĝ near t.

    The default half-width is 2 sd(Y) n^(−1/5), doubled where its window shows no rise.
    """
    y = np.sort(_inspections(fit.sample)[0])
    bandwidth = None if bandwidth is None else positive_number(bandwidth, "bandwidth")
    if len(y) == 0 or y[0] == y[-1]:
        raise NoEstimateError("Chernoff limits need inspection times that vary.")
    t = t.clip(np.nextafter(y[0], -np.inf) - 1e-9 * abs(y[0]), y[-1])
    s = np.asarray(fit.sf(t))
    width = np.full(t.shape, bandwidth or 2 * y.std() * len(y) ** -0.2, dtype=float)
    while True:
        rise = np.asarray(fit.sf(t - width) - fit.sf(t + width))
        inspected = np.searchsorted(y, t + width, "right") - np.searchsorted(y, t - width, "right")
        blind = ((rise <= 0) | (inspected == 0)) & (s > 0) & (s < 1)
        if not blind.any():
            return np.cbrt(4 * s * (1 - s) * rise / np.maximum(inspected, 1))
        if bandwidth:
            raise NoEstimateError(
                f"The estimate is flat within {bandwidth:g} of t = {t[blind].flat[0]:g}, so the "
                "density there would be estimated as 0. Widen the bandwidth."
            )
        width = np.where(blind, 2 * width, width)
