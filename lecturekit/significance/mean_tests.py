"""Tests on the height of a survival curve at one time, and on the area under it."""

from typing import Any

import numpy as np

from lecturekit.data.columns import Floats, points, probabilities
from lecturekit.data.sample import Sample, require_sample
from lecturekit.errors import DataError, require_option
from lecturekit.models.law import Law
from lecturekit.nonparametric import chernoff, information
from lecturekit.nonparametric.gmle import gmle
from lecturekit.nonparametric.product_limit import product_limit
from lecturekit.results.inference import Significance
from lecturekit.results.tables import Steps, Table
from lecturekit.significance.groups import Groups, rival_of
from lecturekit.significance.pvalues import direction_note, standardised, symmetric_pvalue

GRID = 2000


def survival_test(
    sample: Sample,
    t: float,
    p: float,
    *,
    alternative: str = "two-sided",
    scale: str = "plain",
    method: str | None = None,
) -> Significance:
    """Test S(t) = p by (Ŝ(t) − p) / se, or by its like on the "log-log" scale (lesson 6.1).

    "greater" means S(t) > p. Unless the data are right-censored, name the `method`:
    "information" or "chernoff", as for the GMLE's limits.

    >>> round(survival_test(Sample.parse("1, 2, 3, 4"), 1, 0.5).statistic, 4)
    1.1547
    """
    require_sample(sample, "survival_test")
    require_option("scale", scale, ["plain", "log-log"])
    if points(t).ndim or probabilities(p).ndim or not 0 < p < 1:
        raise DataError("t must be one time, and p one probability strictly between 0 and 1.")
    if method is not None:
        require_option("method", method, ["greenwood", "information", "chernoff"])
    fit = gmle(sample)
    s, se = fit.sf(t), fit.se(t, method)
    z = standardised(s - p, se**2)
    if scale == "log-log":
        z = float(np.log(np.log(p) / np.log(s)) * -s * np.log(s) / se)
    if method == "chernoff":
        z *= chernoff.sd()
        pvalue = symmetric_pvalue(z, alternative, lambda x: max(chernoff.cdf(x), 1e-6))
    else:
        pvalue = symmetric_pvalue(z, alternative)
    table = Table("Estimate", {"estimate": [s], "null": [float(p)], "se": [se]})
    note = direction_note(alternative, "the sample", "the null")
    return Significance(f"Test of S({t:g}) = {p:g}", z, None, pvalue, note, lambda: Steps(table))


def weighted_km_test(
    sample: Sample,
    group: Any = None,
    *,
    law: Any = None,
    tau: float | None = None,
    alternative: str = "two-sided",
) -> Significance:
    """Pepe and Fleming's test: U = ∫ W(t) (Ŝ₁(t) − Ŝ₂(t)) dt, over its standard error.

    Ŝ₂ is the second group's curve (lesson 6.2), or with `law=` a stated one (lesson 6.1). The
    integral stops at `tau`, or where either sample ends. "greater" means that Ŝ₁ lies higher.

    For right-censored data W is C(t) = P̂(Y ≥ t), or C₁C₂ / (p₁C₁ + p₂C₂) for two groups.
    Otherwise W = 1, both curves are read only at the inspection times, and the variance is from
    the information. That needs a few fixed times, shared by the groups, or many exact values.

    >>> weighted_km_test(Sample.parse("1, 3, 2, 4"), list("AABB")).steps()[0]["U"]
    [-0.5]
    """
    rival = rival_of(sample, group, law, "weighted_km_test")
    parts = [sample]
    if isinstance(rival, Groups):
        parts = [sample._take(rival.first), sample._take(~rival.first)]
    if tau is not None and points(tau, "tau").ndim:
        raise DataError("tau must be one time.")
    ends = [part._finite_ends.max(initial=-np.inf) for part in parts]
    end = min(*ends, np.inf if tau is None else tau)
    times = np.append(sample._finite_ends[sample._finite_ends < end], end)
    if not sample._is_right_censored_data:
        u, variance = _at_inspections(parts, rival, times)
    elif isinstance(rival, Groups):
        u, variance = _two_curves(sample, parts, times)
    else:
        u, variance = _curve_and_law(sample, rival, times)
    z = standardised(u, variance)
    columns = {"up to": [end], "U": [float(u)], "se": [variance**0.5]}
    table = Table("Weighted area", columns, times=["up to"])
    names = rival.names if isinstance(rival, Groups) else ("the sample", "the law")
    note = direction_note(alternative, *names)
    pvalue = symmetric_pvalue(z, alternative)
    return Significance("Weighted Kaplan-Meier test", z, None, pvalue, note, lambda: Steps(table))


def _beyond(areas: Floats) -> Floats:
    return np.cumsum(areas[::-1])[::-1]


def _two_curves(sample: Sample, parts: list[Sample], times: Floats) -> tuple[float, float]:
    t, widths = times[:-1], np.diff(times)
    fits = [product_limit(part) for part in parts]

    def precision(followed: list[Floats]) -> Floats:
        return 1 / (1 / (len(parts[0]) * followed[0]) + 1 / (len(parts[1]) * followed[1]))

    followed = [fit.censoring_curve().sf(t) for fit in fits]
    weight = precision(followed) * len(sample) / (len(parts[0]) * len(parts[1]))
    pooled = product_limit(sample).sf(t)
    just_before = [np.append(1, c)[:-1] for c in followed]
    terms = _beyond(weight * pooled * widths) ** 2 * np.diff(1 / pooled, prepend=1)
    u = (weight * widths) @ (fits[0].sf(t) - fits[1].sf(t))
    return u, np.sum(terms / precision(just_before))


def _curve_and_law(sample: Sample, law: Law, times: Floats) -> tuple[float, float]:
    """The variance is the one under the null, integrated on a fine grid."""
    sample._require_lifetimes("the one-sample weighted_km_test")
    fit, end = product_limit(sample), max(times[-1], 0)
    quantiles = law.quantile(np.linspace(0, 1, GRID) * law.cdf(end))
    edges = np.unique(np.concatenate([times, np.linspace(0, end, GRID), quantiles]).clip(0, end))
    middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    followed, null = fit.censoring_curve().sf(middles), law.sf(middles)
    alive = null > 0
    terms = _beyond(followed * null * widths)[alive] ** 2 * np.diff(1 / null[alive], prepend=1)
    variance = np.sum(terms / np.append(1, followed)[:-1][alive]) / len(sample)
    return (followed * widths) @ (fit.sf(middles) - null), variance


def _at_inspections(parts: list[Sample], rival: Groups | Law, times: Floats) -> tuple[float, float]:
    t, widths = times[:-1], np.diff(times)
    fits = [gmle(part) for part in parts]
    other = fits[1] if isinstance(rival, Groups) else rival
    variance = sum(information.variance_of_sum(fit, t, widths) for fit in fits)
    return widths @ (fits[0].sf(t) - other.sf(t)), variance
