"""The product-limit estimate worked in exact fractions, in the two ways done on paper."""

from fractions import Fraction
from itertools import accumulate
from operator import mul
from typing import Any

import numpy as np

from lecturekit.data.columns import Floats
from lecturekit.nonparametric.risk_sets import RiskSets
from lecturekit.results.tables import Table, show_time


def risk_table(sets: RiskSets, note: str) -> Table:
    d, r = sets.events.tolist(), sets.at_risk.tolist()
    factors = [1 - Fraction(d_k, r_k) for d_k, r_k in zip(d, r, strict=True)]
    times, survival = sets.times.tolist(), accumulate(factors, mul)
    columns = {"time": times, "at risk": r, "events": d, "factor": factors, "survival": survival}
    return Table("Risk table", columns, note, times=["time"])


def redistribution(sets: RiskSets, times: Floats) -> Table:
    """Everyone starts with 1/n; each censored subject shares what it holds among those after it."""
    order = np.lexsort([times, ~sets.event, sets.after])
    observations = list(zip(times[order], sets.event[order], strict=True))
    share = Fraction(1, len(observations))  # all who are not yet reached hold the same
    rows: list[tuple[Any, ...]] = []
    note = ""
    for place, (time, is_event) in enumerate(observations, start=1):
        later = len(observations) - place
        if is_event:
            rows.append((show_time(time), share, None, None, share))
        elif later:
            rows.append((f"{show_time(time)}+", share, later, share / later, Fraction(0)))
            share += share / later
        else:
            rows.append((f"{show_time(time)}+", share, 0, None, Fraction(0)))
            note = "The last observation is censored, so what it holds is left over."
    names = ["observation", "holds", "shared among", "each gains", "keeps"]
    columns = dict(zip(names, zip(*rows, strict=True), strict=True))
    return Table("Redistribution to the right", columns, note)
