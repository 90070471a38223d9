"""From a statistic to a p-value."""

from collections.abc import Callable

import numpy as np
from scipy import special

from lecturekit.errors import DataError, NoEstimateError, require_option
from lecturekit.simulation.montecarlo import Experiment, replicate

ALTERNATIVES = ("two-sided", "greater", "less")


def symmetric_pvalue(
    z: float, alternative: str, cdf: Callable[[float], float] = special.ndtr
) -> float:
    """For a statistic that is large when lifetimes are longer."""
    require_option("alternative", alternative, ALTERNATIVES)
    return float({"two-sided": 2 * cdf(-abs(z)), "greater": cdf(-z), "less": cdf(z)}[alternative])


def standardised(score: float, variance: float) -> float:
    if not variance > 0:
        raise NoEstimateError("The statistic has no variance: these data hold nothing to compare.")
    return float(score / np.sqrt(variance))


def resampled_pvalue(
    observed: float, experiment: Experiment, runs: int, seed: int | None
) -> tuple[float, str]:
    """(1 + the number of runs at least as large) / (1 + runs), which is never 0, and a note."""
    if seed is None:
        raise DataError("This test resamples, so it needs a seed, such as seed=1.")
    found = replicate(experiment, runs, seed=seed)
    larger = np.sum(found.values >= observed - 1e-9 * abs(observed))
    failed = f" Another {found.failures} had no statistic." if found.failures else ""
    return float((1 + larger) / (1 + len(found))), f"From {len(found)} runs.{failed}"


def direction_note(alternative: str, first: str, second: str) -> str:
    if alternative == "two-sided":
        return "Two-sided."
    length = "longer" if alternative == "greater" else "shorter"
    return f"Alternative: lifetimes are {length} in {first} than in {second}."
