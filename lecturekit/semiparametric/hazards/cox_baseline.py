"""Estimates of the baseline of a Cox model."""

import numpy as np
from scipy import special

from lecturekit.data.columns import Floats
from lecturekit.nonparametric.risk_sets import Counts, RiskSets
from lecturekit.semiparametric.hazards.partial_likelihood import partial_likelihood

BASELINES = ("breslow", "efron", "kalbfleisch-prentice")


class Baseline:
    """Running totals over the event times, from 0. They are logs, since a risk can have any size.

    The methods take the number of event times passed, and the covariates.
    """

    @np.errstate(divide="ignore")
    def __init__(self, sets: RiskSets, z: Floats, beta: Floats, name: str) -> None:
        parts = partial_likelihood(sets, z, beta, name == "efron")
        ends = np.append(0, sets.events.cumsum())

        def running(logs: Floats) -> Floats:
            return np.logaddexp.accumulate(np.insert(logs, 0, -np.inf, axis=0))

        self._beta = beta
        self._breslow = self._height = running(-parts.log_w)[ends]  # Σ 1 / W
        self._variance = running(-2 * parts.log_w)[ends]  # Σ 1 / W²
        self._pulls = [  # Σ z̄ / W, in its positive and negative parts
            running(np.log(np.maximum(part, 0)) - parts.log_w[:, None])[ends]
            for part in (parts.z_bar, -parts.z_bar)
        ]
        if name == "kalbfleisch-prentice":
            share = np.exp(z[sets.failures] @ beta - parts.log_w)
            self._height = running(np.log(_product_jumps(sets, share)) - parts.log_w[ends[:-1]])

    @np.errstate(over="ignore")
    def cumulative_hazard(self, passed: Counts, z: Floats) -> Floats:
        return np.exp(self._height[passed] + z @ self._beta)

    @np.errstate(over="ignore", invalid="ignore")
    def sf_se(self, passed: Counts, z: Floats, cov: Floats) -> Floats:
        """Var Ĥ is Σ (φ / W)² + g′ cov g, where g = Σ (z − z̄) φ / W is its slope in β."""
        predictor = z @ self._beta
        up, down = (np.exp(pull[passed] + predictor[..., None]) for pull in self._pulls)
        slope = np.exp(self._breslow[passed] + predictor)[..., None] * z - (up - down)
        variance = np.exp(self._variance[passed] + 2 * predictor) + (slope @ cov * slope).sum(-1)
        s = np.exp(-self.cumulative_hazard(passed, z))
        return np.where(s > 0, s * np.sqrt(variance), 0)


def _product_jumps(sets: RiskSets, share: Floats) -> Floats:
    """At each time, the u with Σ p / (1 − exp(−u p)) = 1, over the failures' shares p of W."""
    k = sets.after[sets.failures] - 1
    # Since 1/u < p / (1 − exp(−u p)) < 1/u + p, these two bracket it.
    low, high = 1.0 * sets.events, sets.events / np.maximum(1 - np.bincount(k, share), 1e-16)
    for _ in range(64):
        middle = np.sqrt(low * high)
        small = np.bincount(k, 1 / special.exprel(-middle[k] * share)) > middle
        low, high = np.where(small, middle, low), np.where(small, high, middle)
    return np.where(sets.events == sets.at_risk, np.inf, high)
