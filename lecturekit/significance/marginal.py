"""The marginal-distribution test of proportional hazards, for two groups."""

from typing import Any

import numpy as np

from lecturekit.data.columns import Floats
from lecturekit.data.sample import Sample
from lecturekit.nonparametric.product_limit import product_limit
from lecturekit.results.inference import Significance
from lecturekit.semiparametric.hazards.cox import cox
from lecturekit.significance.distance_tests import censoring_times
from lecturekit.significance.groups import groups_of
from lecturekit.significance.pvalues import resampled_pvalue
from lecturekit.simulation import censor


def marginal_distribution_test(
    sample: Sample, group: Any, *, seed: int | None = None, runs: int = 499
) -> Significance:
    """Test proportional hazards by T = ∫ |Ŝ − S*| dF̂ (Dong and Yu, 2018; lesson 6.2).

    Ŝ is the pooled product-limit curve. S* averages Ŝ₀^exp(β̂z) over the subjects, where Ŝ₀ is the
    first group's curve, z marks the second group and β̂ is Cox's estimate. Each run draws lifetimes
    from the fitted Cox model, and censors each group by its own censoring curve.

    >>> twins = Sample.parse("1, 2, 3+, 4, 1, 2, 3+, 4")
    >>> round(marginal_distribution_test(twins, list("AAAABBBB"), seed=1, runs=19).statistic, 9)
    0.0
    """
    groups = groups_of(sample, group, "marginal_distribution_test")
    sample._require_right_censored("marginal_distribution_test")
    sample, z = sample._ungrouped(), groups.index.astype(float)
    null = cox(sample, z)

    def experiment(rng: np.random.Generator) -> float:
        x, y = np.empty((2, len(sample)))
        for value in (0, 1):
            rows = z == value
            x[rows] = null.quantile(1 - rng.random(rows.sum()), value)
            y[rows] = np.minimum(censoring_times(sample._take(rows), rng), sample.left.max())
        return _distance(censor.right(x, y), z)

    observed = _distance(sample, z)
    pvalue, note = resampled_pvalue(observed, experiment, runs, seed)
    name = "Marginal-distribution test of proportional hazards"
    return Significance(name, observed, None, pvalue, note)


def _distance(sample: Sample, z: Floats) -> float:
    ratio, pooled = np.exp(cox(sample, z).coef.iloc[0]), product_limit(sample)
    base = product_limit(sample._take(z == 0)).sf(pooled.times)
    mixture = (1 - z.mean()) * base + z.mean() * base**ratio
    return float(np.abs(pooled.sf(pooled.times) - mixture) @ pooled.mass)
