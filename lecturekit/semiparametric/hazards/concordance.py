"""Harrell's concordance, counted without listing the pairs."""

import numpy as np

from lecturekit.data.columns import Floats
from lecturekit.nonparametric.risk_sets import Counts, RiskSets


def concordance(sets: RiskSets, predictor: Floats) -> float:
    """Among pairs whose order is known, the share in which the higher risk failed first.

    Everyone is at risk from the start. Equal risks count a half.
    """
    pairs = sets.events @ (sets.at_risk - sets.events)
    rank = np.unique(predictor, return_inverse=True)[1]
    place = 2 * sets.after - sets.event  # the censored outlive the events at their time
    own, size = rank[sets.event], place.max() + 1

    def outliving(label: Counts, wanted: Counts) -> Counts:
        """For each failure, how many who outlive it have the label that it wants."""
        keys = np.sort(label * size + place)
        up_to_own = np.searchsorted(keys, wanted * size + place[sets.event], side="right")
        return np.searchsorted(keys, (wanted + 1) * size) - up_to_own

    # A lower rank agrees with this one in its leading bits, and then has a 0 for a 1.
    lower = sum(
        outliving(rank >> bit, (own >> bit) - 1) @ ((own >> bit) & 1)
        for bit in range(len(rank).bit_length())
    )
    return float((lower + outliving(rank, own).sum() / 2) / pairs) if pairs else 0.5
