"""Cox's log partial likelihood and its derivatives, with Breslow's or Efron's ties (lesson 5.1).

With risk_i = exp(β′z_i), each failure meets its risk set through

    S0 = Σ risk_j,    z̄ = Σ risk_j z_j / S0,    dΛ = 1 / S0.

The log-likelihood is Σ (β′z_i − ln S0) over the failures. With expected_i = risk_i Σ dΛ over
the times at which i is at risk, the score is Σ (δ_i − expected_i) z_i, and the information is
Σ expected_i z_i z_i′ − Σ z̄ z̄′.
"""

from dataclasses import dataclass

import numpy as np

from lecturekit.data.columns import Floats
from lecturekit.nonparametric.risk_sets import RiskSets

# A risk set that holds less than this share of all the risk would lose digits beside the others.
SMALLEST_SHARE = 1e-8
UNDERFLOW = -750  # exp of this is 0


@dataclass(frozen=True, eq=False)
class PartialLikelihood:
    """Its parts at one β."""

    log_factors: Floats  # for each event time
    score: Floats
    information: Floats
    log_s0: Floats  # for each failure, in order of time
    mean: Floats  # z̄, likewise
    expected: Floats  # for each row


def partial_likelihood(sets: RiskSets, z: Floats, beta: Floats, efron: bool) -> PartialLikelihood:
    # The origin of z cancels from every factor. At the riskiest subject, no risk can overflow.
    origin = z[np.argmax(z @ beta)]
    centred = z - origin
    predictor = centred @ beta
    risk = np.exp(predictor)
    s0 = sets.total(risk)
    if s0.min() < SMALLEST_SHARE * risk.sum():
        return _in_halves(sets, z, beta, efron)
    weighted = risk[:, None] * centred
    s1 = sets.total(weighted)

    # From here on there is an entry for each failure.
    d = sets.events
    starts = d.cumsum() - d

    def each_failure(by_time: np.ndarray) -> np.ndarray:
        return np.repeat(by_time.T, d, axis=-1).T

    s0, s1, gone = each_failure(s0), each_failure(s1), np.zeros(d.sum())
    if efron and d.max() > 1:
        # After l of d tied failures, a share l / d of each of them has left the risk set.
        gone = (np.arange(d.sum()) - each_failure(starts)) / each_failure(d)
        s0 -= gone * each_failure(sets.total_failing(risk))
        s1 -= gone[:, None] * each_failure(sets.total_failing(weighted))
    mean, log_s0 = s1 / s0[:, None], np.log(s0)
    hazard = sets.accumulate(np.add.reduceat(1 / s0, starts))
    hazard[sets.failures] -= each_failure(np.add.reduceat(gone / s0, starts))
    expected = risk * hazard

    return PartialLikelihood(
        log_factors=np.add.reduceat(predictor[sets.failures] - log_s0, starts),
        score=(sets.event - expected) @ centred,
        information=(centred.T * expected) @ centred - mean.T @ mean,
        log_s0=log_s0 + origin @ beta,
        mean=mean + origin,
        expected=expected,
    )


def _in_halves(sets: RiskSets, z: Floats, beta: Floats, efron: bool) -> PartialLikelihood:
    """The likelihood is a product over time, so early and late times can each have an origin."""
    m, predictor = len(sets.times), z @ beta
    parts, expected = [], np.zeros(len(z))
    for start, stop in [(0, m // 2), (m // 2, m)]:
        if start < stop:
            throughout = predictor[(sets.first <= start) & (stop <= sets.after)]
            felt = predictor >= throughout.max(initial=-np.inf) + UNDERFLOW
            rows, half = sets.during(start, stop, among=felt)
            parts.append(partial_likelihood(half, z[rows], beta, efron))
            expected[rows] += parts[-1].expected
    return PartialLikelihood(
        log_factors=np.concatenate([part.log_factors for part in parts]),
        score=np.sum([part.score for part in parts], axis=0),
        information=np.sum([part.information for part in parts], axis=0),
        log_s0=np.concatenate([part.log_s0 for part in parts]),
        mean=np.concatenate([part.mean for part in parts]),
        expected=expected,
    )
