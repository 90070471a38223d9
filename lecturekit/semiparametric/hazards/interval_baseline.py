"""The best baseline for interval-censored data, when each subject's relative risk is known.

Subject i passes innermost interval j with probability exp(−u_ij). In the Lehmann model
u = r_i λ_j. In the discrete model u = −ln(1 − r_i λ_j), where the largest r_i is 1, so λ_j ≤ 1.
Everyone who reaches the last interval fails in it, so it has no λ.
"""

from dataclasses import dataclass

import numpy as np

from lecturekit.data.columns import Floats
from lecturekit.errors import NoEstimateError
from lecturekit.models.law import log_one_minus_exp
from lecturekit.nonparametric.innermost import Indexes

NEARLY_ONE = 1 - 1e-10
MOST_ROUNDS = 500


@dataclass(frozen=True, eq=False)
class IntervalLikelihood:
    first: Indexes
    after: Indexes
    m: int
    discrete: bool

    def heights(self, hazards: Floats) -> Floats:
        return -np.log1p(-hazards) if self.discrete else hazards

    def _layout(self, columns: Indexes) -> tuple[np.ndarray, np.ndarray]:
        """Which intervals each subject is known to pass, and in which it may have failed."""
        passed = columns < self.first[:, None]
        return passed, ~passed & (columns < self.after[:, None]) & (self.after < self.m)[:, None]

    def _terms(self, risk: Floats, baseline: Floats) -> tuple[float, Floats]:
        """The log-likelihood, and its slope in each row's height within its interval."""
        columns = np.flatnonzero(baseline)
        passed, inside = self._layout(columns)
        u = self.heights(np.outer(risk, baseline[columns]))
        within = np.where(self.after < self.m, (u * inside).sum(axis=1), np.inf)
        with np.errstate(divide="ignore", over="ignore"):
            return float(log_one_minus_exp(within).sum() - (u * passed).sum()), 1 / np.expm1(within)

    def _columns(
        self, risk: Floats, baseline: Floats, columns: Indexes, slope: Floats
    ) -> tuple[Floats, ...]:
        """∂u/∂λ, ∂ℓ/∂u, and ∂u/∂λ inside each subject's interval."""
        passed, inside = self._layout(columns)
        rate = risk[:, None] / (1 - np.outer(risk, baseline[columns]) * self.discrete)
        return rate, slope[:, None] * inside - passed, rate * inside

    def by_log_risk(self, risk: Floats, baseline: Floats) -> Floats:
        """∂ℓ / ∂ ln r_i."""
        columns = np.flatnonzero(baseline)
        rate, by_height, _ = self._columns(risk, baseline, columns, self._terms(risk, baseline)[1])
        return (rate * by_height) @ baseline[columns]

    @np.errstate(over="ignore", invalid="ignore")  # far from the estimate, this ends in a refusal
    def maximise(self, risk: Floats, baseline: Floats) -> tuple[float, Floats]:
        """Newton's method on the positive λ_j and the most promising of the zeros."""
        ceiling = NEARLY_ONE if self.discrete else np.inf
        value, slope = self._terms(risk, baseline)
        for _ in range(MOST_ROUNDS):
            columns = self._candidates(risk, baseline, slope)
            rate, by_height, inside = self._columns(risk, baseline, columns, slope)
            gradient = (rate * by_height).sum(axis=0)
            curvature = (inside.T * (slope * (1 + slope))) @ inside
            curvature -= np.diag((rate**2 * by_height).sum(axis=0) * self.discrete)
            if not (np.isfinite(value) and np.isfinite(curvature).all()):
                break
            step = _bounded_step(
                gradient, curvature, -baseline[columns], ceiling - baseline[columns]
            )
            promised = gradient @ step
            for fraction in 0.5 ** np.arange(40):
                trial = baseline.copy()
                trial[columns] = np.clip(baseline[columns] + fraction * step, 0, ceiling)
                found, slope = self._terms(risk, trial)
                if found >= value + 0.1 * fraction * promised - 1e-13 * (1 + abs(value)):
                    break
            value, baseline = found, trial
            if promised < 1e-13:
                return value, baseline
        raise NoEstimateError("The search for the baseline did not converge.")

    def _candidates(self, risk: Floats, baseline: Floats, slope: Floats) -> Indexes:
        """Every interval with mass, and in each gap between them the one that gains most."""
        gains = np.bincount(self.first, risk * (slope + 1), self.m + 1)
        gains -= np.bincount(self.after, risk * slope, self.m + 1)
        gradient = np.cumsum(gains)[: self.m - 1] - risk.sum()  # right wherever λ_j = 0
        zeros = np.flatnonzero((baseline == 0) & (gradient > 0))
        zeros = zeros[np.argsort(-gradient[zeros])]
        best = np.unique(np.cumsum(baseline > 0)[zeros], return_index=True)[1]
        return np.union1d(np.flatnonzero(baseline), zeros[best])


def _bounded_step(gradient: Floats, curvature: Floats, low: Floats, high: Floats) -> Floats:
    """Climb the quadratic model, fixing each coordinate when it meets a bound."""
    free = ~((high <= 0) & (gradient > 0))
    units = np.sqrt(np.abs(np.diag(curvature))) + 1e-150
    model = curvature / units / units[:, None] + 1e-12 * np.eye(len(units))
    block = np.ix_(free, free)
    try:
        np.linalg.cholesky(model[block])
    except np.linalg.LinAlgError:  # the discrete likelihood need not be concave
        sizes, axes = np.linalg.eigh(model[block])
        model[block] = (axes * np.maximum(np.abs(sizes), 1e-8)) @ axes.T
    step = np.zeros(len(gradient))
    while free.any():
        pull = gradient / units - model @ (step * units)
        move = np.zeros(len(step))
        move[free] = np.linalg.solve(model[np.ix_(free, free)], pull[free]) / units[free]
        bound = np.where(move > 0, high, low)
        room = np.divide(bound - step, move, out=np.full(len(step), np.inf), where=move != 0)
        j = room.argmin()
        step += min(room[j], 1) * move
        if room[j] >= 1:
            break
        step[j], free[j] = bound[j], False
    return step
