import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import lecturekit as lk

FIVE, FIVE_Z = lk.Sample.parse("(2, 5], (3, 4], (5, 9], (1, 6], (7, 8]"), [0, 0, 1, 1, 0]
MODELS = ["lehmann", "discrete"]


def simulated(rng, n, beta=(0.5, -0.5), least=1):
    z = np.column_stack([rng.integers(0, 2, n), rng.normal(size=n)])
    x = lk.laws.Lehmann(lk.laws.Weibull(1, 1.5), np.exp(z @ beta)).sample(n, rng)
    visits = np.cumsum(rng.uniform(0.1, 0.8, (n, 4)), axis=1)
    return lk.censor.mixed_ic_two(x, 2, visits, rng.integers(least, 5, n)), z


def slow_loglik(incidence, z, beta, hazards, model):
    """`hazards` are those of the riskiest subject."""
    risk = np.exp(z @ beta - (z @ beta).max())[:, None]
    own = risk * hazards if model == "discrete" else 1 - (1 - hazards) ** risk
    own = np.column_stack([own, np.ones(len(z))])
    reached = np.cumprod(np.column_stack([np.ones(len(z)), 1 - own[:, :-1]]), axis=1)
    return np.log((incidence * reached * own).sum(axis=1) + 1e-300).sum()


@pytest.mark.parametrize(
    ("model", "beta"), [("lehmann", np.log(np.log(2) / np.log(3))), ("discrete", np.log(3 / 4))]
)
def test_five_intervals_on_paper(model, beta):
    fit = lk.cox_interval(FIVE, FIVE_Z, model)
    assert_allclose(
        [*fit.coef, *fit.mass, fit.loglik], [beta, 2 / 3, 0, 1 / 3, np.log(1 / 27)], atol=1e-7
    )
    assert fit.mass[1] == 0
    assert_allclose(fit.sf([3, 4, 6, 8], 1), [1, 1 / 2, 1 / 2, 0], atol=1e-7)
    assert "2 of 3" in repr(fit)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("least", [0, 1], ids=["partly exact", "mixed case"])
def test_a_general_optimiser_finds_no_better(model, least):
    sample, z = simulated(np.random.default_rng(1), 40, least=least)
    fit, incidence = lk.cox_interval(sample, z, model), lk.innermost_intervals(sample).incidence
    m = incidence.shape[1] - 1
    found = minimize(
        lambda x: -slow_loglik(incidence, z, x[:2], x[2:], model),
        [0.1, -0.1, *np.full(m, 0.2)],
        bounds=[(-5, 5)] * 2 + [(0, 1 - 1e-12)] * m,
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 2000},
    )
    assert -found.fun <= fit.loglik + 1e-7
    if model == "lehmann":  # on the discrete likelihood the optimiser can stop at a lower peak
        assert_allclose(fit.coef, found.x[:2], atol=2e-3)
    before = np.where(sample.is_exact, sample.left - 1e-9, sample.left)
    assert np.log(fit.sf(before, z) - fit.sf(sample.right, z)).sum() == pytest.approx(fit.loglik)


def test_one_inspection_is_a_two_by_two_table():
    sample = lk.Sample.current_status([1] * 4, [1, 0, 1, 0], count=[200, 800, 500, 500])
    p, z = np.array([0.2, 0.5]), np.repeat([0, 1], 1000)
    lehmann, discrete = (lk.cox_interval(sample, z, model) for model in MODELS)
    assert_allclose(
        [*lehmann.coef, *discrete.coef], [np.log(np.log(0.5) / np.log(0.8)), np.log(2.5)]
    )
    variances = [np.sum(p / (1 - p) / np.log(1 - p) ** 2), np.sum((1 - p) / p)]
    assert_allclose([*lehmann.se, *discrete.se], np.sqrt(np.array(variances) / 1000), rtol=2e-3)
    assert lehmann.test().statistic == pytest.approx(2 * (lehmann.loglik - lk.gmle(sample).loglik))


def test_breast_cosmesis_as_finkelstein_found():
    frame = lk.datasets.breast_cosmesis()
    fit = lk.cox_interval(
        lk.Sample.intervals(frame.left, frame.right), frame.treatment == "radio+chemo"
    )
    assert_allclose([*fit.coef, *fit.se], [0.8, 0.29], atol=0.015)


@pytest.mark.parametrize("model", MODELS)
def test_separation_is_named(model):
    with pytest.raises(lk.NoEstimateError, match=r"'z' goes to \+∞"):
        lk.cox_interval(lk.Sample.parse("1-, (1, 2], (2, 3], 3+"), [1, 1, 0, 0], model)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(6, 30), st.sampled_from(MODELS), st.integers(0, 1))
def test_small_samples_give_a_peak_or_a_reason(seed, n, model, least):
    sample, z = simulated(np.random.default_rng(seed), n, least=least)
    try:
        fit = lk.cox_interval(sample, z, model)
    except lk.NoEstimateError as error:
        assert "did not converge" not in str(error)
    else:
        for move in [*np.eye(2), *-np.eye(2)]:
            assert fit.profile_loglik(fit.coef + 1e-3 * move) <= fit.loglik + 1e-9


@pytest.mark.slow
def test_wald_limits_cover():
    def covers(rng):
        fit = lk.cox_interval(*simulated(rng, 300))
        return np.abs(fit.coef - [0.5, -0.5]) < 1.959964 * fit.se

    found = lk.replicate(covers, 600, seed=1)
    print(f"cox_interval: {found.mean} ± {found.se}")
    assert found.failures == 0
    assert np.all(np.abs(found.mean - 0.95) < 4 * np.sqrt(0.95 * 0.05 / 600))
