"""Cox's likelihood against the definition in 120-digit arithmetic, where nothing overflows."""

from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import linprog, minimize_scalar

import lecturekit as lk
from lecturekit.nonparametric.risk_sets import RiskSets
from lecturekit.semiparametric.hazards.exact_ties import exact_likelihood
from lecturekit.semiparametric.hazards.partial_likelihood import partial_likelihood
from lecturekit.semiparametric.hazards.separation import separating_direction

TIES = ["efron", "breslow", "exact"]
TIMES = "2, 3, 4+, 5, 6, 8, 9+, 11, 12, 14, 15+, 18"
TIED_TIMES = "2, 2, 4+, 5, 6, 6, 9+, 11, 11, 11, 15+, 18"
AGE = [70, 52, 61, 66, 48, 73, 55, 59, 45, 64, 50, 41]
TRT = [0, 0, 1, 0, 1, 0, 1, 0, 1, 1, 0, 1]
decimals = np.vectorize(lambda x: Decimal(float(x)), otypes=[object])


def by_definition(time, event, z, beta, ties, entry=-np.inf, stratum=0):
    """Each factor is one outcome among several, weighted by exp(β′z)."""
    stratum = np.broadcast_to(stratum, len(time))
    value = score = information = 0
    with localcontext(prec=120, Emax=MAX_EMAX, Emin=MIN_EMIN):
        z, beta = decimals(np.reshape(z, (len(time), -1))), decimals(beta)
        for s, t in set(zip(stratum[event], time[event], strict=True)):
            present = np.flatnonzero((stratum == s) & (entry < t) & (t <= time))
            fails = (event & (time == t))[present]
            d, observed = int(fails.sum()), z[present[fails]].sum(axis=0)
            if ties == "exact":
                outcomes = np.array([z[list(c)].sum(axis=0) for c in combinations(present, d)])
                shares = [1]
            else:
                outcomes = z[present]
                shares = [1 - fails * Decimal(j * (ties == "efron")) / d for j in range(d)]
            value, score = value + observed @ beta, score + observed
            for share in shares:
                weight = share * np.exp(outcomes @ beta)
                mean = weight @ outcomes / weight.sum()
                value, score = value - weight.sum().ln(), score - mean
                information += ((outcomes - mean).T * weight) @ (outcomes - mean) / weight.sum()
    return float(value), score.astype(float), information.astype(float)


@given(st.integers(0, 10**6), st.sampled_from(TIES), st.sampled_from([0, 1, 8, 30, 1e3, 1e6]))
def test_the_likelihood_and_its_derivatives_at_any_beta(seed, ties, size):
    rng = np.random.default_rng(seed)
    time, event = rng.integers(1, 7, 11) * 1.0, np.append(True, rng.random(10) < 0.6)
    z, beta = rng.normal(size=(11, 2)), size * rng.normal(size=2)
    if ties == "exact":
        design = {}
        ours = exact_likelihood(RiskSets.of(time, event), z, beta)
    else:
        design = {"entry": time - rng.integers(1, 9, 11), "stratum": rng.integers(0, 2, 11)}
        parts = partial_likelihood(RiskSets.of(time, event, **design), z, beta, ties == "efron")
        ours = parts.log_factors, parts.score, parts.information
    right = by_definition(time, event, z, beta, ties, **design)
    for found, wanted in zip([ours[0].sum(), *ours[1:]], right, strict=True):
        assert_allclose(found, wanted, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("ties", TIES)
@pytest.mark.parametrize("times", [TIMES, TIED_TIMES])
@pytest.mark.parametrize("null", [-1e4, -30, 3, 30, 50, 1e4])
def test_a_null_far_from_the_estimate(times, ties, null):
    sample, z = lk.Sample.parse(times), np.column_stack([AGE, TRT])

    def loglik(*beta):
        return by_definition(sample.time, sample.event, z[:, : len(beta)], beta, ties)[0]

    alone, both = lk.cox(sample, {"age": AGE}, ties), lk.cox(sample, {"age": AGE, "trt": TRT}, ties)
    assert alone.partial_loglik(null) == pytest.approx(loglik(null), rel=1e-12)
    assert alone.test({"age": null}).statistic == pytest.approx(2 * (alone.loglik - loglik(null)))
    best = minimize_scalar(lambda b: -both.partial_loglik([null, b * null]), bounds=(-40, 40))
    highest = loglik(null, best.x * null)
    assert both.test({"age": null}).statistic == pytest.approx(2 * (both.loglik - highest))


def test_a_score_statistic_that_is_only_rounding_error_is_refused():
    fit = lk.cox(lk.Sample.parse(TIMES), {"age": AGE})
    with pytest.raises(lk.NoEstimateError, match="Use the likelihood-ratio test"):
        fit.test({"age": 50}, "score")


@pytest.mark.parametrize("ties", TIES)
@pytest.mark.parametrize("size", [1e4, 1e7, 1e13, 1e40])
@pytest.mark.parametrize(("row", "sign"), [("1+", 1), ("1+", -1), ("1", 1), ("20+", -1)])
def test_an_outlier_that_cannot_matter_changes_nothing(row, sign, size, ties):
    """It is in no risk set, or is sure to fail when it does, or has no risk."""
    plain = lk.cox(lk.Sample.parse(TIED_TIMES), {"age": AGE, "trt": TRT}, ties)
    sample = lk.Sample.parse(f"{row}, {TIED_TIMES}")
    covariates = {"age": [sign * size, *AGE], "trt": [0, *TRT]}
    if ties == "exact" and row == "1" and size > 1e11:
        with pytest.raises(lk.DataError, match="too far out for ties='exact'"):
            lk.cox(sample, covariates, ties)
        return
    fit, z = lk.cox(sample, covariates, ties), {"age": 60, "trt": 1}
    for ask in [
        lambda f: [*f.coef, *f.se, f.loglik, f.test({"trt": 0}).statistic],
        lambda f: [*f.ci(8, z=z), f.sf(8, z, "kalbfleisch-prentice")],
        lambda f: f.cox_snell().time[-12:],
    ]:
        assert_allclose(ask(fit), ask(plain), rtol=1e-7)


@pytest.mark.parametrize("ties", TIES)
@pytest.mark.parametrize("outlier", [1e4, -1e4, 1e9, -1e9])
@pytest.mark.parametrize("row", ["1", "6", "7", "7+", "20"])
def test_any_other_outlier_gives_the_true_maximum(row, outlier, ties):
    sample, z = lk.Sample.parse(f"{row}, {TIED_TIMES}"), np.c_[[outlier, *AGE], [0, *TRT]]
    fit = lk.cox(sample, z, ties)
    value, score, information = by_definition(sample.time, sample.event, z, fit.coef, ties)
    assert fit.loglik == pytest.approx(value)
    assert_allclose(np.linalg.solve(information, score) / fit.se, 0, atol=1e-5)
    assert_allclose(fit.se**2, np.linalg.inv(information).diagonal(), rtol=1e-5)


def test_exact_ties_have_a_limit():
    sample = lk.Sample.right_censored(np.arange(100_000) // 5000, np.ones(100_000))
    with pytest.raises(lk.DataError, match=r"5,000 events at one time.*ties='efron'"):
        lk.cox(sample, np.arange(100_000) % 7, "exact")
    one_tie = lk.Sample.right_censored(np.arange(100_000).clip(1), np.ones(100_000))
    with pytest.raises(lk.DataError, match="ties='efron'"):
        lk.cox(one_tie, np.random.default_rng(0).normal(size=(100_000, 20)), "exact")


@pytest.mark.parametrize("hidden", ["a group", "the time itself"])
def test_two_covariates_that_separate_only_together_in_a_large_sample(hidden):
    rng = np.random.default_rng(0)
    a, late = rng.normal(size=100_000), rng.random(100_000) < 0.3
    time = rng.random(100_000) + late
    sample = lk.Sample.right_censored(time, rng.random(100_000) < 0.7)
    with pytest.raises(lk.NoEstimateError, match=r"'a' goes to \+∞ and 'b' goes to −∞"):
        lk.cox(sample, {"a": a, "b": a + (late if hidden == "a group" else time)})


@pytest.mark.parametrize("ties", TIES)
@pytest.mark.parametrize(
    ("a", "b", "c"),
    [(0.3, 0.1 + 0.2, 1), (0, 0.1 + 0.2 - 0.3, 1), (3e-21, 3.0000000000000003e-21, 0)],
)
@pytest.mark.parametrize("pattern", ["bacbabcabacb", "abcabacbabca"])
def test_rounding_error_in_a_covariate_does_not_hide_separation(pattern, a, b, c, ties):
    assert a != b
    dose = [{"a": a, "b": b, "c": c}[letter] for letter in pattern]
    with pytest.raises(lk.NoEstimateError, match="no finite estimate"):
        lk.cox(lk.Sample.parse(TIED_TIMES), {"dose": dose}, ties)


def test_nor_does_it_away_from_the_median():
    sample, b = lk.Sample.parse("1, 2, 3, 4, 5, 6, 7"), 0.1 + 0.2
    with pytest.raises(lk.NoEstimateError, match="no finite estimate"):
        lk.cox(sample, [0.3, b, 0.3, 0, 0, 0, 0])


def test_rounding_error_is_not_a_typical_size():
    sample, a, b = lk.Sample.parse("2, 2, 4+, 5, 5, 8, 9+, 11, 12, 14, 15+, 18"), 0.3, 0.1 + 0.2
    fit = lk.cox(sample, [1, a, b, a, b, 1, a, b, a, b, 1, a], "exact")
    assert fit.coef["z"] == pytest.approx(-0.0136284, abs=1e-7)  # R's coxph
    z = np.exp(-np.random.default_rng(0).uniform(0, 60, 12))
    fit = lk.cox(sample, z, "exact")
    _, score, information = by_definition(sample.time, sample.event, z, fit.coef, "exact")
    assert_allclose(score / np.sqrt(information[0]), 0, atol=1e-5)


@pytest.mark.parametrize("row", range(12))
def test_a_free_coefficient_may_have_far_to_go_under_a_null(row):
    age = np.where(np.arange(12) == row, 99_999_999, AGE)
    fit = lk.cox(lk.Sample.parse(TIMES), {"age": age, "trt": TRT})
    trials = [
        minimize_scalar(lambda b: -fit.partial_loglik([0.1, b]), bounds=(-reach, reach)).fun
        for reach in (100, 1e8)
    ]
    assert fit.test({"age": 0.1}).statistic == pytest.approx(2 * (fit.loglik + min(trials)))


def test_an_exact_score_statistic_swamped_by_an_outlier_is_refused():
    fit = lk.cox(lk.Sample.parse("1+, 2+, 1, 1+, 1, 7"), [-1e8, 0, 0, 1, 1, 0], "exact")
    with pytest.raises(lk.NoEstimateError, match="Use the likelihood-ratio test"):
        fit.test({"z": -5}, "score")


@given(st.integers(0, 10**6), st.booleans())
def test_separation_agrees_with_a_search_over_every_pair(seed, exact):
    rng = np.random.default_rng(seed)
    z = rng.integers(-2, 3, (9, 3)) * 1.0
    time = np.round(z @ rng.normal(size=3) / 2 + rng.normal(size=9) / 2)
    event = np.append(True, rng.random(8) < 0.7)
    faces = (time[:, None] <= time) & event[:, None]
    if exact:
        faces &= ~((time[:, None] == time) & event)
    margins = (z[:, None] - z)[faces]
    assume(len(margins) and np.linalg.matrix_rank(margins) == 3)
    best = linprog(-margins.sum(axis=0), -margins, np.zeros(len(margins)), bounds=(-1, 1))
    found = separating_direction(RiskSets.of(time, event), z, exact, np.zeros(3))
    assert (found is not None) == (best.fun < -1e-6)
    assert found is None or (margins @ found).min() > -1e-8 * np.abs(found).max()
