"""The masses that maximise ∏_i Σ_j δ_ij s_j."""

import numpy as np
from scipy.linalg import solve_banded
from scipy.optimize import isotonic_regression

from lecturekit.data.columns import Floats
from lecturekit.errors import NoEstimateError
from lecturekit.nonparametric.innermost import Runs

LARGEST_GAP = 1e-8
AIM = 1e-9
MOST_ROUNDS = 20_000
MANY_EXACT_TIMES = 50


def maximising_masses(runs: Runs) -> tuple[Floats, str]:
    """The masses, and the name of the method that gave them."""
    single, to_the_end = runs.after - runs.first == 1, runs.after == runs.m
    if (single | to_the_end).all():
        return _product_limit(runs), "product limit"
    if (single | (runs.first == 0)).all():
        mirrored = Runs(runs.m - runs.after, runs.m - runs.first, runs.share, runs.m)
        return _product_limit(mirrored)[::-1], "product limit in reversed time"
    if (to_the_end | (runs.first == 0)).all():
        return _max_min(runs), "max-min formula"
    return iterate(runs), "self-consistent and convex minorant steps"


def _product_limit(runs: Runs) -> Floats:
    events = np.bincount(runs.first[runs.single], runs.share[runs.single], runs.m)
    starting = runs.at_ends(runs.share)[0]
    survivors = np.cumsum(starting[::-1])[::-1][1:]
    at_risk = events + survivors
    return np.cumprod(np.append(1, survivors / at_risk)[:-1]) * events / at_risk


def _max_min(runs: Runs) -> Floats:
    """The max-min formula is the increasing fit to the raw proportions N₋ / N, with weights N."""
    survivors, failures = (sums[1:-1] for sums in runs.at_ends(runs.share))
    inspected = survivors + failures
    cdf = isotonic_regression(failures / inspected, weights=inspected).x
    mass = np.diff(cdf, prepend=0, append=1)
    return np.where(mass > 1e-14, mass, 0)  # equal proportions can differ by rounding


def iterate(runs: Runs) -> Floats:
    """Alternate two steps, each good where the other is slow (Wellner and Zhan, 1997).

    The maximum is where every D_j ≤ 1, with equality wherever s_j > 0.
    """
    mass = np.full(runs.m, 1 / runs.m)
    for _ in range(MOST_ROUNDS):
        probabilities = runs.probabilities(mass)
        excess = runs.gradient(probabilities) - 1
        if excess.max() <= AIM and np.minimum(mass, -excess).max() <= AIM:
            break
        mass = _convex_minorant_step(runs, mass * (1 + excess))
        if len(runs.single) > MANY_EXACT_TIMES:
            mass = _neighbour_step(runs, mass)
    for candidate in (np.where(mass > 10 * AIM, mass, 0), mass):
        candidate = candidate / candidate.sum()
        if runs.gradient(runs.probabilities(candidate)).max() - 1 <= LARGEST_GAP:
            return candidate
    raise NoEstimateError(f"The search for the GMLE did not converge in {MOST_ROUNDS:,} rounds.")


def _convex_minorant_step(runs: Runs, mass: Floats) -> Floats:
    """Newton's step for F with a diagonal Hessian, made increasing."""
    probabilities = runs.probabilities(mass)
    starting, ending = runs.at_ends(runs.share / probabilities)
    slope = (ending - starting)[1:-1]
    curvature = np.add(*runs.at_ends(runs.share / probabilities**2))[1:-1]
    cdf = np.cumsum(mass)[:-1]
    target = isotonic_regression(cdf + slope / curvature, weights=curvature).x
    return _towards(runs, mass, probabilities, target)


def _neighbour_step(runs: Runs, mass: Floats) -> Floats:
    """Newton's step for F where it jumps, with three diagonals of the Hessian.

    An exact time binds F just before it to F just after. Among wide intervals, a diagonal step
    then moves a chain of them only one link at a time.
    """
    held = mass > 0
    jumps_before = np.append(0, np.cumsum(held))
    jumps = Runs(jumps_before[runs.first], jumps_before[runs.after], runs.share, jumps_before[-1])
    probabilities = runs.probabilities(mass)
    starting, ending = jumps.at_ends(runs.share / probabilities)
    bend = runs.share / probabilities**2
    curvature = np.add(*jumps.at_ends(bend))[1:-1]
    link = np.bincount(jumps.first[jumps.single], bend[jumps.single], jumps.m)
    step = solve_banded((1, 1), [-link[:-1], curvature, -link[1:]], (ending - starting)[1:-1])
    cdf = isotonic_regression(np.cumsum(mass[held])[:-1] + step, weights=curvature).x
    return _towards(runs, mass, probabilities, np.r_[0, cdf, 1][jumps_before[1:-1]])


def _towards(runs: Runs, mass: Floats, probabilities: Floats, target: Floats) -> Floats:
    """Move F to `target`, halving the move until it gains."""
    target = target.clip(0, 1)
    move = np.concatenate([[0], target - np.cumsum(mass)[:-1], [0]])
    change = (move[runs.after] - move[runs.first]) / probabilities
    promised = runs.share @ change
    for fraction in 0.5 ** np.arange(20):
        # log1p measures a gain far smaller than the rounding error of the log-likelihood.
        possible = fraction * change.min() > -0.999
        if possible and runs.share @ np.log1p(fraction * change) >= 0.2 * fraction * promised:
            return (1 - fraction) * mass + fraction * np.diff(target, prepend=0, append=1)
    return mass
