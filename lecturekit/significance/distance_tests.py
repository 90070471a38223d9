"""Tests on the distance between two curves, calibrated by resampling."""

from typing import Any

import numpy as np

from lecturekit.data.columns import Floats
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError, NoEstimateError, require_option
from lecturekit.models.law import Law
from lecturekit.nonparametric.gmle import gmle
from lecturekit.nonparametric.product_limit import product_limit
from lecturekit.results.inference import Significance
from lecturekit.significance.groups import Groups, rival_of
from lecturekit.significance.pvalues import ALTERNATIVES, direction_note, resampled_pvalue
from lecturekit.simulation import censor
from lecturekit.simulation.montecarlo import Experiment

SQUARED = "squared"


def kolmogorov_test(
    sample: Sample,
    group: Any = None,
    *,
    law: Any = None,
    seed: int | None = None,
    runs: int = 999,
    method: str | None = None,
    alternative: str = "two-sided",
) -> Significance:
    """sup |Ŝ₁ − Ŝ₂|, between two groups (lesson 6.2) or from a stated `law` (lesson 6.1).

    Right-censored curves are compared until either sample ends, and others at the inspection
    times. "greater" means that Ŝ₁ lies higher. The p-value comes from `runs` of a `method`:

    - "permutation", for two groups, which must be censored alike;
    - "simulation" from the law, the default for right-censored and current status data;
    - "bootstrap", centred at the estimate, for any data whose GMLE converges at the rate √n.

    >>> kolmogorov_test(Sample.parse("1, 3, 2, 4"), list("AABB"), seed=1).statistic
    0.5
    """
    require_option("alternative", alternative, ALTERNATIVES)
    rival = rival_of(sample, group, law, "kolmogorov_test")
    names = rival.names if isinstance(rival, Groups) else ("the sample", "the law")
    statistic, pvalue, note = _test(sample, rival, alternative, method, runs, seed)
    note = f"{direction_note(alternative, *names)} {note}"
    return Significance("Kolmogorov test", statistic, None, pvalue, note)


def smirnov_test(
    sample: Sample,
    group: Any = None,
    *,
    law: Any = None,
    seed: int | None = None,
    runs: int = 999,
    method: str | None = None,
) -> Significance:
    """The Cramér-von Mises distance ∫ (Ŝ₁ − Ŝ₂)² dW. The rest is as in `kolmogorov_test`.

    For right-censored data W is the pooled estimate of F, or the stated law, which must be
    continuous. For other data it gives equal weight to the distinct inspection times.

    >>> smirnov_test(Sample.parse("1, 3, 2, 4"), list("AABB"), seed=1).statistic
    0.125
    """
    rival = rival_of(sample, group, law, "smirnov_test")
    if isinstance(rival, Law) and rival.discrete and sample._is_right_censored_data:
        raise DataError("smirnov_test needs a continuous law. For this one use kolmogorov_test.")
    statistic, pvalue, note = _test(sample, rival, SQUARED, method, runs, seed)
    return Significance("Smirnov (Cramér-von Mises) test", statistic, None, pvalue, note)


def _test(
    sample: Sample, rival: Groups | Law, norm: str, method: str | None, runs: int, seed: int | None
) -> tuple[float, float, str]:
    if not len(sample._finite_ends):
        raise NoEstimateError("No observation has a finite end, so there is nothing to compare.")
    if isinstance(rival, Groups):
        require_option("For two groups, method", method or "permutation", ["permutation"])
        method, (observed, experiment) = "permutation", _permutation(sample, rival, norm)
    else:
        can_simulate = sample._is_right_censored_data or sample.kind == "current status"
        if method != "bootstrap" and not can_simulate:
            raise DataError(
                f"These data are {sample.kind}, so their censoring cannot be simulated. If "
                "inspections fall on a few fixed times, or many times are exact, pass "
                "method='bootstrap'."
            )
        method = method or "simulation"
        require_option("method", method, ["simulation", "bootstrap"])
        observed = _from_law(sample, rival, norm, sample._is_right_censored_data)
        experiment = (_simulation if method == "simulation" else _bootstrap)(sample, rival, norm)
    pvalue, note = resampled_pvalue(observed, experiment, runs, seed)
    return observed, pvalue, f"By {method}. {note}"


def _size(differences: Floats, weights: Any, norm: str) -> float:
    if norm == SQUARED:
        return float(np.sum(weights * differences**2))
    signed = {"two-sided": np.abs(differences), "greater": differences, "less": -differences}[norm]
    return float(signed.max(initial=0))


def _curve(sample: Sample, t: Floats, right_censored: bool) -> Floats:
    return (product_limit if right_censored else gmle)(sample).sf(t)


def _from_law(sample: Sample, law: Law, norm: str, right_censored: bool) -> float:
    t = sample._finite_ends
    s = _curve(sample, t, right_censored)
    if not right_censored:
        return _size(s - law.sf(t), 1 / len(t), norm)
    before = np.append(1, s)[:-1]
    if norm == SQUARED:  # on each step, ∫ (c − u)² du over the values u of S₀
        return float(
            np.sum((before - law.sf(t)) ** 3 - (before - np.append(1, law.sf(t))[:-1]) ** 3) / 3
        )
    null_before = law.sf(t) + law.pdf(t) if law.discrete else law.sf(t)
    return _size(np.append(s - law.sf(t), before - null_before), None, norm)


def censoring_times(sample: Sample, rng: np.random.Generator) -> Floats:
    """Draws from the product-limit law of Y. Its left-over mass means no censoring."""
    return product_limit(sample).censoring_curve().quantile(1 - rng.random(len(sample)))


def _simulation(sample: Sample, law: Law, norm: str) -> Experiment:
    right_censored = sample._is_right_censored_data
    inspections = np.where(sample.is_right_censored, sample.left, sample.right)

    def experiment(rng: np.random.Generator) -> float:
        x = law.sample(len(sample), rng)
        if right_censored:
            # A law with mass at infinity is followed no further than the data were.
            limit = np.where(np.isinf(x), sample.left.max(), np.inf)
            y = np.minimum(censoring_times(sample, rng), limit)
            return _from_law(censor.right(x, y), law, norm, True)
        return _from_law(censor.current_status(x, inspections), law, norm, False)

    return experiment


def _bootstrap(sample: Sample, law: Law, norm: str) -> Experiment:
    t, n, right_censored = sample._finite_ends, len(sample), sample._is_right_censored_data
    centre = _curve(sample, t, right_censored)
    weights = np.append(-np.diff(law.sf(t)), 0) if right_censored else 1 / len(t)
    return lambda rng: _size(
        _curve(sample._take(rng.integers(n, size=n)), t, right_censored) - centre, weights, norm
    )


def _permutation(sample: Sample, groups: Groups, norm: str) -> tuple[float, Experiment]:
    t, right_censored = sample._finite_ends, sample._is_right_censored_data
    weights = -np.diff(_curve(sample, t, True), prepend=1) if right_censored else 1 / len(t)

    def distance(first: np.ndarray) -> float:
        one, other = sample._take(first), sample._take(~first)
        differences = _curve(one, t, right_censored) - _curve(other, t, right_censored)
        seen = t <= min(one.left.max(), other.left.max()) if right_censored else True
        return _size(differences * seen, weights, norm)

    return distance(groups.first), lambda rng: distance(rng.permutation(groups.first))
