"""Decide whether a regression likelihood has a maximum, and if not, say why.

The log-likelihood is concave in (γ, η) = (β/σ, 1/σ). It lacks a maximum exactly when some
direction never lowers it: one that moves no left residual up and no right residual down
(Silvapulle and Burridge, 1986). That is a question of linear programming.
"""

import numpy as np

from lecturekit.data.columns import Floats
from lecturekit.errors import NoEstimateError

ROWS_TRIED_FIRST = 200


def require_both_sides(left: Floats, right: Floats, wanted: str = "MLE") -> None:
    for ends, side, change in [(right, "right", "longer"), (left, "left", "shorter")]:
        if not np.isfinite(ends).any():
            raise NoEstimateError(
                f"Every observation is {side}-censored, so the likelihood keeps rising as "
                f"lifetimes are made {change}. There is no {wanted}."
            )


def require_maximum(
    rows: Floats, left: Floats, right: Floats, names: list[str], has_scale: bool
) -> None:
    """`rows` begins with the intercept. It and the ends should be centred and scaled.

    If the rows with exact times are of full rank, they block every direction.
    """
    if names:
        exact = np.flatnonzero(left == right)
        for tried in (exact[:ROWS_TRIED_FIRST], exact):
            pinned = np.column_stack([rows[tried], left[tried]])
            if _full_rank(pinned if has_scale else pinned[:, :-1]):
                return
    has_left, has_right = np.isfinite(left), np.isfinite(right)
    moves = np.vstack(
        [np.column_stack([rows, -left])[has_left], np.column_stack([-rows, right])[has_right]]
    )
    if names and (direction := free_direction(moves[:, :-1])) is not None:
        size = np.abs(direction[1:])
        culprits = ", ".join(repr(names[j]) for j in np.flatnonzero(size >= 1e-6 * size.max()))
        raise NoEstimateError(
            f"There is no MLE: the likelihood never falls as the effect of {culprits} grows "
            "without bound. This happens when a group is wholly censored on one side. Merge that "
            "group with another, or remove the covariate."
        )
    if has_scale:
        scale_shrinks = np.eye(moves.shape[1])[-1]
        fits_all = (
            free_direction(np.vstack([scale_shrinks, moves])) is not None
            if names
            else left.max() <= right.min() + 1e-12
        )
        if fits_all:
            what = "one linear function of the covariates" if names else "a single time"
            raise NoEstimateError(
                f"There is no MLE: {what} agrees with every observation, so the likelihood never "
                "falls as the scale shrinks to 0. More data are needed, or a law with no scale "
                "to estimate, such as the exponential."
            )


def _full_rank(matrix: Floats) -> bool:
    enough = len(matrix) >= matrix.shape[1]
    return enough and np.linalg.svd(matrix, compute_uv=False)[-1] > 1e-9 * np.sqrt(len(matrix))


def free_direction(moves: Floats) -> Floats | None:
    """Some d ≠ 0 with moves @ d ≥ 0, if there is one.

    Few rows matter. So solve for a few, add those that the answer offends most, and repeat.
    """
    tried = np.zeros(len(moves), dtype=bool)
    tried[:: 1 + len(moves) // ROWS_TRIED_FIRST] = True
    while (direction := _direction_free_for(moves[tried])) is not None:
        gains = moves @ direction
        offended = np.flatnonzero(~tried & (gains < -1e-9 * np.abs(gains).max()))
        if not len(offended):
            return direction
        tried[offended[np.argsort(gains[offended])[:ROWS_TRIED_FIRST]]] = True
    return None


def _direction_free_for(moves: Floats) -> Floats | None:
    from scipy.optimize import linprog

    if not _full_rank(moves):
        return np.linalg.eigh(moves.T @ moves)[1][:, 0]
    strict = {"primal_feasibility_tolerance": 1e-10}
    best = linprog(-moves.sum(axis=0), -moves, np.zeros(len(moves)), bounds=(-1, 1), options=strict)
    gains = moves @ best.x if best.success else np.zeros(1)
    return best.x if gains.max() > 1e-7 and gains.min() > -1e-9 * gains.max() else None
