from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from oracle import floats, from_r
from scipy.optimize import linprog

import lecturekit as lk

R = from_r("coxph")["samples"]
TIES = ["efron", "breslow", "exact"]
FIVE, FIVE_Z = lk.Sample.parse("2.5, 2+, 4+, 1, 7"), [2, 5, 1, 1, 2]


def gehan(ties="efron"):
    frame = lk.datasets.gehan()
    return lk.cox(lk.Sample.from_frame(frame, "time", "event"), frame.treatment, ties)


@pytest.mark.parametrize("ties", TIES)
@pytest.mark.parametrize("data", R.values(), ids=R)
def test_agrees_with_coxph(data, ties):
    r, at = data["fits"][ties], data["at"] if len(data["at"]) > 1 else data["at"][0]
    fit = lk.cox(lk.Sample.right_censored(data["time"], data["event"]), data["z"], ties)
    statistics = [fit.test(method=m).statistic for m in ["likelihood-ratio", "wald", "score"]]
    pairs = {
        "coef": (fit.coef, r["coef"]),
        "cov": (fit.cov, r["cov"]),
        "tests": (
            statistics,
            [2 * (r["loglik"][1] - r["loglik"][0]), np.ravel(r["wald"])[0], r["score"]],
        ),
        "loglik": (fit.loglik, r["loglik"][1]),
        "concordance": (fit.concordance, r["concordance"]),
        "curve": (fit.sf(r["t"], at), r["sf"]),
        "limits": (fit.ci(r["t"], z=at), [r["low"], r["high"]]),
        "product form": (fit.sf(r["t"], at, "kalbfleisch-prentice"), r["kp"]),
    }
    if ties != "exact":
        pairs["Cox-Snell"] = fit.cox_snell().time, r["cox_snell"]
        pairs["Schoenfeld"] = fit.schoenfeld().groupby("time").sum(), r["schoenfeld"]
        pairs["scaled"] = fit.schoenfeld(scaled=True).groupby("time").sum(), r["scaled"]
    for name, (ours, theirs) in pairs.items():
        assert_allclose(ours, floats(theirs), rtol=0, atol=1e-6, err_msg=name)


def test_gehans_data():
    assert_allclose(
        [gehan(ties).coef.iloc[0] for ties in TIES], [1.5721, 1.5092, 1.6282], atol=5e-5
    )
    assert gehan().quantile(0.5, "6-MP") == 23
    assert_allclose(gehan().sf([1, 2, 3, 23], "6-MP"), [0.983, 0.966, 0.956, 0.445], atol=5e-4)


def test_five_points_on_paper():
    fit = lk.cox(FIVE, FIVE_Z)
    u = np.exp(fit.coef["z"])
    assert 8 * u**5 + 3 * u**4 + 4 * u**2 - 2 == pytest.approx(0, abs=1e-9)
    assert_allclose([*fit.se, fit.loglik], [1.073821, -2.500101], atol=1e-6)
    assert_allclose(fit.sf([1, 2.5, 7], 0), [0.574946, 0.248174, 0.010341], atol=1e-6)
    assert_allclose(
        fit.sf([1, 2.5, 7], 0, "kalbfleisch-prentice"), [0.515450, 0.194287, 0], atol=1e-6
    )
    table = fit.steps()["Risk sets"]
    assert table["rows at risk"] == ["0 1 2 3 4", "0 2 4", "4"]
    assert_allclose(table["factor at 0"], [1 / 5, 1 / 3, 1])
    assert np.log(table["factor at estimate"]).sum() == pytest.approx(fit.loglik)


def small_sample(seed, n):
    rng = np.random.default_rng(seed)
    return lk.Sample.right_censored(rng.integers(1, 5, n), rng.random(n) < 0.75), rng.integers(
        0, 3, (n, 2)
    )


def risk_sets(sample):
    for t in np.unique(sample.time[sample.event]):
        yield np.flatnonzero(sample.event & (sample.time == t)), np.flatnonzero(sample.time >= t)


def test_exact_ties_equal_a_sum_over_subsets():
    sample, z = small_sample(1, 14)
    beta = np.array([0.7, -1.2])
    slow = sum(
        z[failed].sum(0) @ beta
        - np.log(sum(np.exp(z[list(s)].sum(0) @ beta) for s in combinations(risk, len(failed))))
        for failed, risk in risk_sets(sample)
    )
    assert lk.cox(sample, z, "exact").partial_loglik(beta) == pytest.approx(slow)


def test_exact_ties_with_too_many_subsets_to_list():
    sample = lk.Sample.right_censored([1, 1, 1, 1], [1, 0, 1, 0], count=[400, 600, 600, 400])
    fit = lk.cox(sample, np.repeat([0, 1], 1000), "exact")
    assert fit.coef["z"] == pytest.approx(np.log(9 / 4), abs=1e-3)


@given(st.integers(0, 10**6), st.integers(4, 10), st.sampled_from(TIES))
def test_a_fit_is_returned_exactly_when_a_maximum_exists(seed, n, ties):
    sample, z = small_sample(seed, n)
    margins = np.array(
        [[0, 0]]
        + [
            z[i] - z[j]
            for f, r in risk_sets(sample)
            for i in f
            for j in r
            if ties != "exact" or j not in f
        ]
    )
    free = linprog(-margins.sum(0), -margins, 0 * margins[:, 0], bounds=(-1, 1)).fun < -1e-9
    if free or np.linalg.matrix_rank(margins) < 2:
        with pytest.raises(lk.NoEstimateError):
            lk.cox(sample, z, ties)
    else:
        assert np.isfinite(lk.cox(sample, z, ties).se).all()


@pytest.mark.parametrize("ties", TIES)
def test_separation_names_the_covariate(ties):
    sample = lk.Sample.parse("1, 2, 3, 4, 5, 6")
    with pytest.raises(lk.NoEstimateError, match=r"of 'dose' goes to \+∞\."):
        lk.cox(sample, {"age": [3, 1, 2, 2, 3, 1], "dose": [1, 1, 1, 0, 0, 0]}, ties)
    x = np.random.default_rng(1).exponential(size=300)
    with pytest.raises(lk.NoEstimateError, match="'z' goes to −∞"):
        lk.cox(lk.Sample.intervals(x, x), x, ties)


@pytest.mark.parametrize(("stretch", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e7)])
def test_units_and_origins_do_not_matter(stretch, shift):
    moved = lk.cox(FIVE.log(), stretch * np.array(FIVE_Z) + shift)
    assert moved.coef["z"] * stretch == pytest.approx(-0.578130, abs=1e-6)
    assert_allclose(moved.ci(np.log(3), z=2 * stretch + shift), lk.cox(FIVE, FIVE_Z).ci(3, z=2))


def test_testing_one_coefficient_of_several():
    data = R["many_ties"]
    sample, z = lk.Sample.right_censored(data["time"], data["event"]), np.array(data["z"])
    fit = lk.cox(sample, z)
    assert fit.test({"z3": 0}).statistic == pytest.approx(
        2 * (fit.loglik - lk.cox(sample, z[:, :2]).loglik)
    )
    assert fit.test({"z3": 0}, "wald").statistic == pytest.approx((fit.coef / fit.se)["z3"] ** 2)
    assert_allclose(fit.hazard_ratios(0.9)["high"], np.exp(fit.coef + 1.644854 * fit.se), rtol=1e-6)


@pytest.mark.parametrize("failures", range(20, 30))
def test_separation_under_exact_ties_is_refused_however_far_newton_leaps(failures):
    sample = lk.Sample.right_censored([1, 2], [1, 0], count=[failures, 40 - failures])
    with pytest.raises(lk.NoEstimateError, match="no finite estimate"):
        lk.cox(sample, [1] * 20 + [0] * 20, "exact")


def test_an_extreme_covariate_is_not_taken_for_separation():
    sample = lk.Sample.parse("2.5, 2+, 4+, 1, 7, 9+")
    fits = [lk.cox(sample, [*FIVE_Z, outlier]).coef["z"] for outlier in [100, 1000]]
    assert_allclose(fits, -0.578130, atol=1e-6)
