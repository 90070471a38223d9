"""Predicting the lifetimes of a second round of tests (Tang, Wang, Wu and Wang, 2011)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lecturekit.data.columns import Floats, generator, points, read_only, whole_number
from lecturekit.data.sample import Sample, require_sample
from lecturekit.data.ties import RELATIVE_TOLERANCE, just_above
from lecturekit.errors import DataError, NoEstimateError
from lecturekit.models.laws import Exponential, as_law
from lecturekit.models.scipy_law import is_law
from lecturekit.nonparametric.product_limit import product_limit
from lecturekit.results.tables import Result, Steps, Table, counted
from lecturekit.simulation import censor


def _threshold(a: float) -> float:
    if points(a, "a").ndim or np.isinf(a):
        raise DataError("a must be one finite time.")
    return float(a)


def second_round_mean(sample: Sample, a: float, m: int, censoring: Any = None) -> "Prediction":
    """Predict the mean life of one more component from each group whose first failure is ≥ a.

    Each observation is the first failure among a group's `m` components, perhaps censored. With
    w_i = δ_i / P(V ≥ Z_i) and A_i = w_i 1(Z_i ≥ a), the predictor is S₁ / S₂ (lesson 7.3):

        S₁ = Σ_{i≠j} A_i w_j Z_j / (n(n − 1)) + (m − 1) Σ A_i (Z_i − a) / n,    S₂ = Σ A_i / n.

    `censoring` is the law of V; by default its product-limit estimate is used. The formula is
    reconstructed from a damaged copy of the paper. It is consistent if lifetimes are μ + θ Exp(1)
    with one (μ, θ) for all the groups, and μ ≤ a.

    >>> round(second_round_mean(Sample.parse("1, 2, 4"), a=3, m=3).estimate, 10)
    3.5
    """
    require_sample(sample, "second_round_mean")
    sample._require_right_censored("second_round_mean")
    a, m = _threshold(a), whole_number(m, "m")
    n, z, seen = len(sample), sample.left, sample.is_exact
    sample._refuse(z < 0, "second_round_mean needs lifetimes, which cannot be negative.")
    selected = seen & (just_above(z) >= a)
    if n < 2 or not selected.any():
        raise NoEstimateError(
            "The predictor needs two groups, and an uncensored time that reaches a."
        )
    law = product_limit(sample).censoring_curve() if censoring is None else as_law(censoring)
    followed = law.sf(z * (1 - 4 * RELATIVE_TOLERANCE) - 1e-300)  # just before Z
    sample._refuse(seen & (followed == 0), "under this censoring law it could not have been seen.")
    weights = np.divide(1, followed, out=np.zeros(n), where=seen)
    chosen = weights * selected
    pairs = chosen.sum() * (weights @ z) - chosen @ (weights * z)
    numerator = pairs / (n * (n - 1)) + (m - 1) * chosen @ (z - a) / n
    return Prediction(sample, float(numerator), float(chosen.mean()), read_only(weights), chosen)


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(Result):
    """`numerator` is S₁ and `denominator` is S₂."""

    sample: Sample
    numerator: float
    denominator: float
    weights: Floats
    _chosen: Floats

    @property
    def estimate(self) -> float:
        return self.numerator / self.denominator

    def steps(self) -> Steps:
        columns: dict[str, Any] = {"observation": str(self.sample).split(", "), "w": self.weights}
        return Steps(Table("Weights", columns | {"A": self._chosen}), self._summary())

    def _summary(self) -> Table:
        columns = {"S1": [self.numerator], "S2": [self.denominator], "prediction": [self.estimate]}
        return Table(f"Second-round mean: {counted(len(self.sample), 'group')}", columns)


def two_stage_test(
    n: int,
    m: int,
    a: float,
    mu: Any,
    theta: Any,
    censoring: Any = None,
    *,
    shared: bool,
    rng: np.random.Generator | int,
) -> "TwoStageTest":
    """Simulate both rounds for n groups of m components that live μ + θ Exp(1) (lesson 7.3).

    `mu` and `theta` are numbers or laws. From a law, all the groups share one draw if `shared`,
    and otherwise each has its own. Only the first round is censored.

    >>> len(two_stage_test(20, 3, 1200, 900, 1100, shared=True, rng=1).sample)
    20
    """
    n, m, a, rng = whole_number(n, "n"), whole_number(m, "m"), _threshold(a), generator(rng)
    mu, theta = (
        as_law(x).sample(1 if shared else n, rng) if is_law(x) else points(x, "mu and theta")
        for x in (mu, theta)
    )
    if np.any(theta <= 0):
        raise DataError("theta must be positive.")
    first, second = (Exponential(size / theta, mu).sample(n, rng) for size in (m, 1))
    sample = censor.right(first, np.inf if censoring is None else censoring, rng)
    return TwoStageTest(sample, read_only(first), read_only(second[first >= a]))


@dataclass(frozen=True, eq=False, repr=False)
class TwoStageTest(Result):
    """`sample` is what was seen of `first_round`. `second_round` has a life per selected group."""

    sample: Sample
    first_round: Floats
    second_round: Floats

    @property
    def target(self) -> float:
        """The mean of the second round, which is what is to be predicted."""
        if not len(self.second_round):
            raise NoEstimateError("No group reached the threshold, so there is no second round.")
        return float(self.second_round.mean())

    def _summary(self) -> Table:
        counts = {"groups": len(self.sample), "censored": int(np.sum(~self.sample.is_exact))}
        counts["selected"] = len(self.second_round)
        return Table("Two-stage test", {name: [count] for name, count in counts.items()})
