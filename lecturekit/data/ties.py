"""When two times count as equal: 0.1 + 0.2 is tied with 0.3."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

RELATIVE_TOLERANCE = 1e-12


@np.errstate(over="ignore")
def just_above(t: ArrayLike) -> NDArray[np.float64]:
    """The largest value that is tied with t."""
    return (np.copysign(RELATIVE_TOLERANCE, t) + 1) * t


@np.errstate(over="ignore")
def just_below(t: ArrayLike) -> NDArray[np.float64]:
    """The smallest value that is tied with t."""
    return (1 - np.copysign(RELATIVE_TOLERANCE, t)) * t


def tied(a: ArrayLike, b: ArrayLike) -> NDArray[np.bool_]:
    return np.less_equal(just_below(a), b) & np.greater_equal(just_above(a), b)


def is_new(ordered: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Whether each value of a sorted array begins a run of tied values."""
    new = np.ones(len(ordered), dtype=bool)
    new[1:] = ordered[1:] > just_above(ordered[:-1])
    return new


def group_starts(ordered: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.flatnonzero(is_new(ordered))


def distinct(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """The smallest of each run of tied values, in order."""
    ordered = np.sort(values)
    return ordered[group_starts(ordered)]


def snapped(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """The values, with those that are tied made exactly equal."""
    levels = distinct(values)
    return levels[np.searchsorted(levels, values, side="right") - 1]
