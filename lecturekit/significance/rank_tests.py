"""Tests that use only the order of the observations: the logrank family and Gehan's test."""

from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from scipy import special

from lecturekit.data.columns import Floats
from lecturekit.data.notation import write_observation
from lecturekit.data.sample import Sample
from lecturekit.data.ties import just_above, just_below
from lecturekit.errors import DataError, NoEstimateError, require_option
from lecturekit.nonparametric.gmle import gmle
from lecturekit.nonparametric.risk_sets import RiskSets
from lecturekit.results.inference import Significance
from lecturekit.results.tables import Steps, Table
from lecturekit.significance.groups import Groups, groups_of
from lecturekit.significance.pvalues import direction_note, standardised, symmetric_pvalue

Working = Callable[[], Steps]


def logrank(
    sample: Sample,
    group: Any,
    rho: float = 0,
    *,
    weights: str | None = None,
    alternative: str = "two-sided",
) -> Significance:
    """Compare two groups or more by Σ w_k (observed − expected events), over the event times.

    The weights are Ŝ(t−)^rho, from the pooled curve (Harrington and Fleming); rho = 0 is the
    logrank test. `weights="prentice"` is rho = 1, and `weights="gehan"` the number at risk. The
    statistic is chi-square. For two groups, "greater" means that the first label lives longer.

    Interval-censored data get the matching score test from the pooled GMLE. Its variance is over
    permutations, so it assumes that the groups are inspected alike. See lesson 6.2.

    >>> logrank(Sample.parse("2, 4, 6, 3+, 5+, 7+"), list("AAABBB")).statistic
    3.0
    """
    groups = groups_of(sample, group, "logrank", exactly_two=alternative in ("greater", "less"))
    if not isinstance(rho, Real) or not 0 <= rho < np.inf:
        raise DataError(f"rho must be a number, 0 or more; got {rho!r}.")
    if weights is not None:
        require_option("weights", weights, ["gehan", "prentice"])
        if rho:
            raise DataError("Give rho or weights, not both.")
    power = 1.0 if weights == "prentice" else float(rho)
    if sample._is_right_censored_data:
        excess, cov, working = _over_risk_sets(sample, groups, power, weights == "gehan")
    elif weights == "gehan":
        raise DataError("For Gehan's weights on these data, use gehan_test.")
    else:
        scores = _interval_scores(sample, power)
        excess, cov = _over_permutations(scores, groups)
        working = _score_table(sample, groups, scores)
    statistic, df = _quadratic_form(excess, cov)
    pvalue = float(special.chdtrc(df, statistic))
    if alternative != "two-sided":
        pvalue = symmetric_pvalue(-standardised(excess[0], cov[0, 0]), alternative)
    how = f", {weights.capitalize()}'s weights" if weights else f", rho = {rho:g}" if rho else ""
    note = direction_note(alternative, *groups.names)
    return Significance(f"Logrank test{how}", statistic, df, pvalue, note, working)


def _over_risk_sets(
    sample: Sample, groups: Groups, rho: float, gehan: bool
) -> tuple[Floats, Floats, Working]:
    k = len(groups.labels)
    sets, index = _in_sorted_runs(sample, groups)
    d, r = sets.events, sets.at_risk
    share = np.empty((k, len(r)))
    for j in range(1, k):
        share[j] = sets.total(index == j)
    share[0] = r - share[1:].sum(axis=0)
    share /= r
    weight = 1.0 * r if gehan else np.ones(len(r))
    if rho:
        weight[1:] = (1 - d / r).cumprod()[:-1] ** rho
    spread = d * (r - d) / np.maximum(r - 1, 1)  # hypergeometric
    scaled = share * (weight**2 * spread)
    cov = np.diag(scaled.sum(axis=1)) - scaled @ share.T
    observed = np.bincount(index[sets.event], weight[sets.after[sets.event] - 1], k)
    expected = share @ (weight * d)

    def working() -> Steps:
        by_time = {"time": sets.times, "at risk": r, "events": d, "weight": r if gehan else weight}
        for j, label in enumerate(groups.labels[: 1 if k == 2 else k]):
            by_time[f"at risk, {label}"] = np.rint(r * share[j]).astype(int)
            by_time[f"observed, {label}"] = sets.total_failing(index == j).astype(int)
            by_time[f"expected, {label}"] = d * share[j]
            by_time[f"variance, {label}"] = spread * share[j] * (1 - share[j])
        totals: dict[str, Any] = {"group": groups.labels, "size": np.bincount(groups.index)}
        totals["observed"] = observed.astype(int) if gehan else observed
        totals |= {"expected": expected, "variance": np.diag(cov)}
        note = "These totals are weighted." if gehan or rho else ""
        risk_sets = Table("Risk sets", by_time, times=["time"])
        return Steps(risk_sets, Table("Observed and expected", totals, note))

    return observed - expected, cov, working


def _in_sorted_runs(sample: Sample, groups: Groups) -> tuple[RiskSets, np.ndarray]:
    """The risk sets, and each row's group. Sorted runs are quick to make, and to merge."""
    kinds = [(np.int16(j), fails) for j in range(len(groups.labels)) for fails in (True, False)]
    exact = sample.is_exact
    runs = [np.sort(sample.left.compress((groups.index == j) & (exact == e))) for j, e in kinds]
    index, event = (np.repeat(part, list(map(len, runs))) for part in zip(*kinds, strict=True))
    return RiskSets.of(np.concatenate(runs), event), index


def _interval_scores(sample: Sample, rho: float) -> Floats:
    """∂/∂β of ln(S(L) − S(R)) at β = 0: positive for an early failure."""
    pooled = gmle(sample)
    s = np.append(np.cumsum(pooled.mass[::-1])[::-1], 0)
    tilt = s * (s**rho - 1) / rho if rho else special.xlogy(s, s)
    first, after = pooled._innermost._first, pooled._innermost._after
    return (tilt[first] - tilt[after]) / (s[first] - s[after])


def _over_permutations(scores: Floats, groups: Groups) -> tuple[np.ndarray, Floats]:
    """Each group's total of the centred scores, and their covariance if labels are shuffled."""
    centred, sizes, n = scores - scores.mean(), np.bincount(groups.index), len(scores)
    variance = centred @ centred / (n - 1) * (np.ptp(scores) > 1e-9)
    cov = variance * (np.diag(sizes) - np.outer(sizes, sizes) / n)
    return np.bincount(groups.index, centred), cov


def _quadratic_form(excess: Floats, cov: Floats) -> tuple[float, int]:
    """U′V⁻U and the rank of V. A group that is never at risk beside another adds nothing."""
    variances = cov.diagonal()
    counts = np.flatnonzero(variances > 1e-12 * variances.max())[1:]
    if not len(counts):
        raise NoEstimateError(
            "Nothing can be compared: nobody is known to outlive one of another group."
        )
    excess, cov = excess[counts], cov[counts][:, counts]
    return float(excess @ np.linalg.solve(cov, excess)), len(counts)


def _score_table(sample: Sample, groups: Groups, scores: np.ndarray, note: str = "") -> Working:
    def working() -> Steps:
        written = map(partial(write_observation, digits=5), sample.left, sample.right)
        labels = np.array(groups.labels)[groups.index]
        columns = {"observation": written, "group": labels, "score": scores.tolist()}
        return Steps(Table("Scores", columns, note))

    return working


def gehan_test(sample: Sample, group: Any, *, alternative: str = "two-sided") -> Significance:
    """Gehan's generalised Wilcoxon test, for two groups under any censoring (lesson 6.2).

    Each subject scores the number known to fail before it, minus the number known to outlive it.
    The statistic is the first group's total over Mantel's standard deviation, which is that over
    permutations and assumes that the groups are censored alike. "greater" means that the first
    label lives longer.

    >>> gehan_test(Sample.parse("1, 2+, (2, 4], 4"), list("AABB")).steps()["Scores"]["score"]
    [-3, 1, 1, 1]
    """
    groups = groups_of(sample, group, "gehan_test")
    exact = sample.is_exact
    # The least and the greatest possible lifetime, nudged so that ties compare correctly.
    least = np.where(exact, just_below(sample.left), np.nextafter(just_above(sample.left), np.inf))
    greatest = sample.right
    before = np.searchsorted(np.sort(greatest), least, side="left")
    beyond = len(sample) - np.searchsorted(np.sort(least), greatest, side="right")
    scores = before - beyond
    totals, cov = _over_permutations(scores.astype(float), groups)
    z = standardised(totals[0], cov[0, 0])
    sums = f"Group {groups.labels[0]} totals {totals[0]:.0f}, with variance {cov[0, 0]:.4f}."
    note = direction_note(alternative, *groups.names)
    working = _score_table(sample, groups, scores, sums)
    return Significance("Gehan's test", z, None, symmetric_pvalue(z, alternative), note, working)
