"""Cox's discrete likelihood, which sets d tied failures against every d of those at risk."""

import numpy as np
from scipy.linalg import lapack

from lecturekit.data.columns import Floats
from lecturekit.errors import DataError
from lecturekit.nonparametric.risk_sets import RiskSets

MOST_WORK = 200_000_000  # rows × largest tie × (coefficients + 1)²
LEAST_TIE_COUNTED = 10  # a smaller tie saves time, but no memory
FARTHEST_FAILURE = 1e10  # in typical sizes; beyond it, sums of z lose the others' digits


def require_within_limits(sets: RiskSets, z: Floats) -> None:
    (rows, coefficients), tie = z.shape, int(sets.events.max())
    if np.abs(z[sets.event]).max() > FARTHEST_FAILURE:
        raise DataError(
            f"A failure has a covariate over {FARTHEST_FAILURE:.0e} times the usual size, which is "
            "too far out for ties='exact'. Check that value, or use ties='efron'."
        )
    if rows * max(tie, LEAST_TIE_COUNTED) * (coefficients + 1) ** 2 > MOST_WORK:
        raise DataError(
            f"With {rows:,} rows and {tie:,} events at one time, ties='exact' is too much work: "
            f"rows × largest tie (or {LEAST_TIE_COUNTED}) × (coefficients + 1)² may be at most "
            f"{MOST_WORK:,}. Use ties='efron'."
        )


def exact_likelihood(sets: RiskSets, z: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """The log factors, score and information, where everyone is at risk from the start.

    With the last to leave put first, each risk set is the first j rows. Let B(d, j) = Σ exp(β′s),
    where s = Σ z over any d of them. A subset either omits row j or joins it to d − 1 others:

        B(d, j) = B(d, j − 1) + exp(β′z_j) B(d − 1, j − 1).

    So the law of s is a mixture of two, which gives its mean and variance too.
    """
    observed = sets.total_failing(z)
    z = z[np.argsort(-sets.after, kind="stable")]
    n, p = z.shape
    log_factors, score, information = observed @ beta, np.zeros(p), np.zeros((p, p))
    log_b, mean, variance = np.zeros(n), np.zeros((n, p)), np.zeros((n, p, p))
    for d in range(1, sets.events.max() + 1):
        # Entry 0 is for j = d, the fewest rows that have a subset of d.
        newest = z[d - 1 : sets.at_risk[sets.events >= d].max()]
        size = len(newest)
        log_joined, mean_joined = log_b[:size] + newest @ beta, mean[:size] + newest
        log_b = np.logaddexp.accumulate(log_joined)
        joins, omits = np.exp(log_joined - log_b), np.exp(-np.diff(log_b, prepend=-np.inf))
        mean = _carried(omits, joins[:, None] * mean_joined)
        gap = np.sqrt(joins * omits)[:, None] * (mean_joined - np.roll(mean, 1, axis=0))
        between = gap[:, :, None] * gap[:, None]
        variance = _carried(omits, joins[:, None, None] * variance[:size] + between)

        here = sets.events == d
        entries = sets.at_risk[here] - d
        log_factors[here] -= log_b[entries]
        score += (observed[here] - mean[entries]).sum(axis=0)
        information += variance[entries].sum(axis=0)
    return log_factors, score, information


def _carried(kept: Floats, added: Floats) -> Floats:
    """y_j = kept_j y_{j−1} + added_j, solved as a triangular system with two diagonals."""
    diagonals = [np.ones(len(kept)), -np.roll(kept, -1)]
    return lapack.dtbtrs(diagonals, added.reshape(len(kept), -1), uplo="L")[0].reshape(added.shape)
