"""Normal-theory confidence limits, shared by every estimator."""

from numbers import Real
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from lecturekit.errors import DataError, require_option

Floats = NDArray[np.float64]
SCALES = ("log", "log-log", "plain")


def critical_value(level: float) -> float:
    """z such that P(|N(0, 1)| ≤ z) = level."""
    if not isinstance(level, Real) or not 0 < level < 1:
        raise DataError(f"level must lie strictly between 0 and 1, as 0.95 does; got {level!r}.")
    return NormalDist().inv_cdf((1 + float(level)) / 2)


def survival_limits(s: Floats, se: Floats, level: float, scale: str) -> tuple[Floats, Floats]:
    """Limits for a probability, symmetric in S, ln S or ln(−ln S), and kept within [0, 1].

    Where the estimate is 0 or 1, both limits equal it.
    """
    require_option("scale", scale, SCALES)
    inside = (s > 0) & (s < 1)
    margin = critical_value(level) * se
    with np.errstate(all="ignore"):
        if scale == "plain":
            low, high = s - margin, s + margin
        elif scale == "log":
            low, high = s * np.exp(-margin / s), s * np.exp(margin / s)
        else:
            power = np.exp(margin / (-s * np.log(s)))
            low, high = s**power, s ** (1 / power)
    return np.where(inside, np.maximum(low, 0), s), np.where(inside, np.minimum(high, 1), s)
