"""Whether the partial likelihood rises for ever in some direction, and so has no maximum."""

import numpy as np

from lecturekit.data.columns import Floats
from lecturekit.nonparametric.risk_sets import RiskSets
from lecturekit.parametric.existence import free_direction
from lecturekit.semiparametric.hazards.cox_search import typical_sizes


def separating_direction(sets: RiskSets, z: Floats, exact: bool) -> Floats | None:
    """Some b with b′z_i ≥ b′z_j whenever i fails with j at risk, if there is one.

    Everyone is at risk from the start, so comparing neighbours in time implies the rest.
    """
    margins = _exact_margins(sets, z) if exact else _margins(sets, z)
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
    """Tied failures are at risk for each other, so they must be level and one stands for all."""
    leaders = z[sets.failures[sets.events.cumsum() - 1]]
    lead = leaders[sets.after - 1] - z
    return np.vstack([lead[sets.after > 0], -lead[sets.event], leaders[:-1] - leaders[1:]])


def _exact_margins(sets: RiskSets, z: Floats) -> Floats:
    """Tied failures are compared only with those who outlive them."""
    place = 2 * sets.after - sets.event
    order = np.argsort(place)
    # In turn: never at risk, failing at the first time, censored before the second, and so on.
    runs = np.split(z[order], np.searchsorted(place[order], np.arange(1, place.max() + 2)))
    margins = [
        np.unique(runs[k], axis=0)[:, None] - np.unique(np.vstack(runs[k + 1 : k + 3]), axis=0)
        for k in range(1, 2 * len(sets.times), 2)
    ]
    return np.vstack([pairs.reshape(-1, z.shape[1]) for pairs in margins])
