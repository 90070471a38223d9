"""Cox's log partial likelihood and its derivatives, with Breslow's or Efron's ties (lesson 5.1).

With φ_k = exp(β′z_k), failure j meets the subjects k of its risk set through

    W_j = Σ_k φ_k,    π_jk = φ_k / W_j,    z̄_j = Σ_k π_jk z_k,

and l = Σ_j (ln φ_j − ln W_j). Summing over j before k makes one pass of the lesson's double sums.
Subject k is expected to fail E_k = Σ_j π_jk = φ_k Σ_j 1 / W_j times, and

    U = Σ_j (z_j − z̄_j)                      = Σ_k (δ_k − E_k) z_k,
    I = Σ_j Σ_k π_jk (z_k − z̄_j)(z_k − z̄_j)′ = Σ_k E_k z_k z_k′ − Σ_j z̄_j z̄_j′.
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

    log_factors: Floats  # the terms of l, for each event time
    score: Floats
    information: Floats
    log_w: Floats  # for each failure, in order of time
    z_bar: Floats  # likewise
    expected: Floats  # for each row


def partial_likelihood(sets: RiskSets, z: Floats, beta: Floats, efron: bool) -> PartialLikelihood:
    # The origin of z cancels from every factor. At the riskiest subject, no φ can overflow.
    origin = z[np.argmax(z @ beta)]
    centred, failures = z - origin, _Failures(sets, efron)
    log_phi = centred @ beta
    phi = np.exp(log_phi)
    w = failures.total(phi)
    if w.min() < SMALLEST_SHARE * phi.sum():
        return _in_halves(sets, z, beta, efron)
    z_bar = np.array([failures.total(phi * column) / w for column in centred.T]).T
    expected = phi * failures.accumulate(1 / w)
    squares = np.array([(expected * column) @ centred for column in centred.T])  # Σ E z z′
    return PartialLikelihood(
        log_factors=failures.by_time(log_phi[sets.failures] - np.log(w)),
        score=(sets.event - expected) @ centred,
        information=squares - z_bar.T @ z_bar,
        log_w=np.log(w) + origin @ beta,
        z_bar=z_bar + origin,
        expected=expected,
    )


class _Failures:
    """A risk set for each failure. Under Breslow's rule, tied failures all face the same one.

    Under Efron's, after s of d tied failures a share s / d of each of them has gone.
    """

    def __init__(self, sets: RiskSets, efron: bool) -> None:
        self._sets, d = sets, sets.events
        self._starts = d.cumsum() - d
        s = np.arange(d.sum()) - self._starts.repeat(d)
        self._gone = s / d.repeat(d) if efron else 0.0 * s

    def by_time(self, h: Floats) -> Floats:
        """Σ h_j over the failures at each time."""
        return np.add.reduceat(h, self._starts)

    def total(self, v: Floats) -> Floats:
        """Σ_k v_k over the risk set of each failure."""
        sets, d = self._sets, self._sets.events
        return sets.total(v).repeat(d) - self._gone * sets.total_failing(v).repeat(d)

    def accumulate(self, h: Floats) -> Floats:
        """Σ_j h_j over the failures for which each subject is at risk."""
        sums = self._sets.accumulate(self.by_time(h))
        sums[self._sets.failures] -= self.by_time(self._gone * h).repeat(self._sets.events)
        return sums


def _in_halves(sets: RiskSets, z: Floats, beta: Floats, efron: bool) -> PartialLikelihood:
    """The likelihood is a product over time, so early and late times can each have an origin."""
    m, log_phi = len(sets.times), z @ beta
    parts, expected = [], np.zeros(len(z))
    for start, stop in [(0, m // 2), (m // 2, m)]:
        if start < stop:
            # Beside a subject who is in every one of these risk sets, far smaller φ count as 0.
            in_every_set = (sets.first <= start) & (stop <= sets.after)
            least = log_phi[in_every_set].max(initial=-np.inf) + UNDERFLOW
            rows, half = sets.during(start, stop, among=log_phi >= least)
            parts.append(partial_likelihood(half, z[rows], beta, efron))
            expected[rows] += parts[-1].expected
    return PartialLikelihood(
        log_factors=np.concatenate([part.log_factors for part in parts]),
        score=np.sum([part.score for part in parts], axis=0),
        information=np.sum([part.information for part in parts], axis=0),
        log_w=np.concatenate([part.log_w for part in parts]),
        z_bar=np.concatenate([part.z_bar for part in parts]),
        expected=expected,
    )
