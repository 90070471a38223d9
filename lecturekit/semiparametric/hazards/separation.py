"""Whether the partial likelihood rises for ever in some direction, and so has no maximum."""

import numpy as np

from lecturekit.data.columns import Floats
from lecturekit.nonparametric.risk_sets import RiskSets
from lecturekit.parametric.existence import free_direction
from lecturekit.semiparametric.hazards.cox_search import typical_sizes


def separating_direction(sets: RiskSets, z: Floats, exact: bool, noise: Floats) -> Floats | None:
    """Some b with b′z_i ≥ b′z_j whenever i fails with j at risk, if there is one.

    Everyone is at risk from the start. Values that differ by less than `noise` are equal.
    """
    if not exact:
        return _direction(_margins(sets, z), noise)
    # There can be too many pairs to list. So add those that the answer offends most, and repeat.
    axes = np.eye(z.shape[1])
    pairs = set().union(*(_closest_pairs(sets, z @ b) for b in [*axes, *-axes]))
    while True:
        failures, survivors = np.transpose(sorted(pairs))
        direction = _direction(z[failures] - z[survivors], noise)
        if direction is None or (closest := _closest_pairs(sets, z @ direction)) <= pairs:
            return direction
        pairs |= closest


def _direction(margins: Floats, noise: Floats) -> Floats | None:
    margins = margins * (np.abs(margins) > noise)
    alone = np.where(margins.min(axis=0) >= 0, 1.0, 0.0) - (margins.max(axis=0) <= 0)
    if alone.any():
        return alone
    # Only signs matter. So rescale until no outlier hides the rest, and no direction is narrow.
    margins = margins[margins.any(axis=1)]
    units = typical_sizes(margins)
    margins = margins / units
    margins /= np.linalg.norm(margins, axis=1, keepdims=True)
    _, widths, axes = np.linalg.svd(margins, full_matrices=False)
    stretch = axes.T * widths[0] / widths.clip(1e-8 * widths[0])
    direction = free_direction(margins @ stretch)
    return None if direction is None else stretch @ direction / units


def _margins(sets: RiskSets, z: Floats) -> Floats:
    """Neighbours in time imply the rest. Tied failures must be level, so one stands for all."""
    leaders = z[sets.failures[sets.events.cumsum() - 1]]
    lead = leaders[sets.after - 1] - z
    return np.vstack([lead[sets.after > 0], -lead[sets.event], leaders[:-1] - leaders[1:]])


def _closest_pairs(sets: RiskSets, predictor: Floats) -> set[tuple[int, int]]:
    """At each time, the least risky failure and the riskiest of those who outlive it."""
    failures = sets.failures[np.lexsort([predictor[sets.failures], sets.after[sets.failures]])]
    lowest = failures[sets.events.cumsum() - sets.events]
    by_risk, last_first = np.argsort(predictor), np.argsort(sets.event - 2 * sets.after)
    riskiest_so_far = by_risk[np.maximum.accumulate(np.argsort(by_risk)[last_first])]
    outliving = sets.at_risk - sets.events
    highest = riskiest_so_far[outliving[outliving > 0] - 1]
    return set(zip(lowest[outliving > 0].tolist(), highest.tolist(), strict=True))
