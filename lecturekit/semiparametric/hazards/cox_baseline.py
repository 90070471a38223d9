"""Estimates of the baseline of a Cox model."""

from dataclasses import dataclass

import numpy as np

from lecturekit.data.columns import Floats
from lecturekit.semiparametric.hazards.partial_likelihood import PartialLikelihood

BASELINES = ("breslow", "efron", "kalbfleisch-prentice")


@dataclass(frozen=True, eq=False)
class Baseline:
    """Running totals that start at 0, for a subject whose linear predictor is `shift`."""

    shift: float
    height: Floats  # −ln S
    smooth_height: Floats  # Σ d / total risk, which the variance always uses
    variance: Floats  # Σ d / total risk²
    pull: Floats  # Σ d × mean x / total risk, which is minus the derivative in β


def estimate_baseline(partial: PartialLikelihood, beta: Floats, name: str) -> Baseline:
    found = partial.denominators(beta, name == "efron")

    def running(per_event: Floats) -> Floats:
        return np.insert(np.cumsum(partial.by_time(per_event), axis=0), 0, 0, axis=0)

    smooth = height = running(1 / found.total)
    if name == "kalbfleisch-prentice":
        height = np.append(0, np.cumsum(_product_limit_jumps(partial, found.risk, found.total)))
    pull = running(found.mean / found.total[:, None])
    return Baseline(found.shift, height, smooth, running(found.total**-2.0), pull)


def _product_limit_jumps(partial: PartialLikelihood, risk: Floats, total: Floats) -> Floats:
    """At each time, the u that solves Σ over failures of r / (1 − exp(−u r)) = total risk."""
    risk, total = risk[partial.event], total[partial.first_event]
    everyone_fails = partial.deaths == len(partial.rows) - partial.starts
    # Since 1/u < r / (1 − exp(−u r)) < 1/u + r, these two bracket it.
    low = partial.deaths / total
    high = partial.deaths / np.maximum(total - partial.by_time(risk), 1e-16 * total)
    for _ in range(64):
        middle = np.sqrt(low * high)
        small = partial.by_time(risk / -np.expm1(-middle[partial.time_of_event] * risk)) > total
        low, high = np.where(small, middle, low), np.where(small, high, middle)
    return np.where(everyone_fails, np.inf, high)
