import tracemalloc
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from oracle import floats, from_r

import lecturekit as lk
from lecturekit.nonparametric import gmle_solver
from lecturekit.nonparametric.gmle_solver import iterate

R = from_r("npsurv")["samples"]
INF = np.inf
times = st.integers(0, 8)
exact = times.map(lambda t: (t, t))
after = times.map(lambda t: (t, INF))
before = times.map(lambda t: (-INF, t))
between = st.tuples(times, times).map(sorted)
PLACES = np.arange(-0.5, 9, 0.5)  # one in every cell that the ends mark out


def samples(*rows):
    listed = st.lists(st.one_of(*rows), min_size=1, max_size=20)
    return listed.map(lambda rows: lk.Sample.intervals(*zip(*rows, strict=True)))


any_samples = samples(exact, after, before, between, between, st.just((-INF, INF)))


def contains(sample, places):
    left, right = sample.left[:, None], sample.right[:, None]
    return ((left < places) & (places <= right)) | ((left == right) & (places == left))


@pytest.mark.parametrize(
    ("text", "intervals", "mass"),
    [
        ("(1, 4], 2, (2, 6], 5, (1, 6]", [[2, 2], [2, 4], [5, 5]], [1 / 2, 0, 1 / 2]),
        ("5-, 2, (4, 7], (3, 8], 9+", [[2, 2], [4, 5], [9, INF]], [4 / 15, 8 / 15, 1 / 5]),
        ("(1, 5], (1, 5], (3, 7], (3, 7], 3-, 5+", [[1, 3], [3, 5], [5, 7]], [1 / 3] * 3),
        ("2, 5, 5, 5, 4-, 2+", [[2, 2], [2, 4], [5, 5]], [1 / 3, 0, 2 / 3]),
        ("1+, 2-, 3+, 3-", [[1, 2], [3, INF]], [2 / 3, 1 / 3]),
        ("0.5+, 2, 3, 3, 3+, 5+", [[2, 2], [3, 3], [5, INF]], [1 / 5, 2 / 5, 2 / 5]),
        ("1, 4, 4, (0, 4], (0, 4]", [[1, 1], [4, 4]], [1 / 3, 2 / 3]),
        ("(0, 1], (1, 2], (1, 2]", [[0, 1], [1, 2]], [1 / 3, 2 / 3]),
        ("(0, 0.30000000000000004], (0.3, 1]", [[0, 0.3], [0.3, 1]], [1 / 2, 1 / 2]),
        ("(-inf, inf)", [[-INF, INF]], [1]),
    ],
)
def test_cases_on_paper(text, intervals, mass):
    fit = lk.gmle(lk.Sample.parse(text))
    assert_allclose(fit.intervals, intervals)
    assert_allclose(fit.mass, mass, atol=1e-8)
    assert ((fit.mass == 0) == (np.array(mass) == 0)).all()


@pytest.mark.parametrize(
    ("text", "cdf"),
    [
        ("1-, 2+, 2-, 3-", ["2/3", "2/3", "1"]),
        ("1+, 2-, 3+, 3-", ["0", "2/3", "2/3"]),
        ("1+, 2-, 3-, 4+, 3-", ["0", "3/4", "3/4", "3/4"]),
        ("1-, 1+, 1+, 1+, 2-, 2-, 2+, 3-, 3+", ["1/4", "3/5", "3/5"]),
    ],
)
def test_current_status_on_paper(text, cdf):
    fit, cdf = lk.gmle(lk.Sample.parse(text)), list(map(Fraction, cdf))
    assert fit.steps()["Max-min table"]["F"] == cdf
    assert_allclose(fit.cdf(np.arange(1, len(cdf) + 1)), np.array(cdf, dtype=float))


def test_the_four_max_min_formulas_agree_on_every_short_sequence():
    for delta in product([0, 1], repeat=6):
        pooled = {(i, k): np.mean(delta[i : k + 1]) for i in range(6) for k in range(i, 6)}
        fit = lk.gmle(lk.Sample.current_status(range(6), delta))
        for j in range(6):
            left, right = range(j + 1), range(j, 6)
            forms = [
                max(min(pooled[i, k] for k in right) for i in left),
                min(max(pooled[i, k] for i in left) for k in right),
                max(min(pooled[i, k] for k in range(i, 6)) for i in left),
                min(max(pooled[i, k] for i in range(k + 1)) for k in right),
            ]
            assert_allclose(forms, fit.cdf(j), atol=1e-12)


def test_the_incidence_matrix():
    fit = lk.gmle(lk.Sample.parse("(1, 4], 2, (2, 6], 5, (1, 6]"))
    table = fit.steps()["Incidence matrix"]
    assert [table[f"A{j}"] for j in "123"] == [[1, 1, 0, 0, 1], [1, 0, 1, 0, 1], [0, 0, 1, 1, 1]]
    assert fit.loglik == pytest.approx(np.log(1 / 16))
    assert fit.quantile(0.5) == 2


@given(any_samples)
def test_innermost_intervals_are_the_maximal_cliques(sample):
    held_by = {frozenset(np.flatnonzero(column)) for column in contains(sample, PLACES).T}
    maximal = {rows for rows in held_by if not any(rows < other for other in held_by)}
    innermost = lk.innermost_intervals(sample)
    assert {frozenset(np.flatnonzero(column)) for column in innermost.incidence.T} == maximal
    assert (contains(sample, innermost.intervals[:, 1]) == innermost.incidence).all()


@given(any_samples, st.integers(0, 1000))
def test_no_distribution_has_a_higher_likelihood(sample, seed):
    fit, inside = lk.gmle(sample), contains(sample, PLACES)
    probabilities = contains(sample, fit.intervals[:, 1]) @ fit.mass
    assert fit.loglik == pytest.approx(np.log(probabilities).sum(), abs=1e-9)
    assert fit.mass.min() >= 0
    assert fit.mass.sum() == pytest.approx(1)
    # By concavity, no law does better if mass at no single place would help.
    assert (inside / probabilities[:, None]).mean(axis=0).max() <= 1 + 1e-8
    others = np.random.default_rng(seed).dirichlet(np.full(len(PLACES), 0.3), 200)
    assert np.log(others @ inside.T + 1e-300).sum(axis=1).max() <= fit.loglik + 1e-9


@given(samples(exact) | samples(exact, after) | samples(exact, before) | samples(before, after))
def test_the_general_solver_equals_each_closed_form(sample):
    fit = lk.gmle(sample)
    assert "steps" not in repr(fit)
    assert_allclose(iterate(fit._innermost._runs), fit.mass, atol=1e-7)


@given(samples(exact, after))
def test_right_censored_data_give_the_product_limit_and_greenwood(sample):
    fit, curve = lk.gmle(sample), lk.product_limit(sample)
    assert_allclose(fit.sf(PLACES), curve.sf(PLACES), atol=1e-12)
    assert_allclose(fit.ci(PLACES), curve.ci(PLACES), atol=1e-12)
    assert_allclose(fit.se(PLACES, "information"), curve.se(PLACES), atol=1e-10)
    assert_allclose(fit.quantile([0.25, 0.5, 1]), curve.quantile([0.25, 0.5, 1]))


@pytest.mark.parametrize("r", R.values(), ids=R)
def test_agrees_with_npsurv(r):
    fit = lk.gmle(lk.Sample.intervals(floats(r["left"]), floats(r["right"])))
    assert fit.loglik == pytest.approx(r["loglik"], abs=1e-7)
    assert_allclose(fit.cdf(floats(r["times"])), np.cumsum(r["mass"]), atol=1e-6)


def test_published_log_likelihoods():
    cosmesis = lk.datasets.breast_cosmesis()
    groups = [group for _, group in cosmesis.groupby("treatment")]
    found = [lk.gmle(lk.Sample.intervals(g.left, g.right)).loglik for g in [*groups, cosmesis]]
    assert_allclose(found, [-66.03757, -58.06002, -136.9881], atol=5e-5)
    marijuana = lk.Sample.from_frame(
        lk.datasets.marijuana(), left="left", right="right", count="count"
    )
    assert lk.gmle(marijuana).loglik == pytest.approx(-289.5273, abs=5e-5)


@pytest.mark.parametrize("least", [1, 0], ids=["mixed case", "partly exact"])
def test_a_large_sample_converges_in_little_memory(least):
    rng, n = np.random.default_rng(1), 100_000
    visits = np.cumsum(rng.uniform(0, 1, (n, 5)), axis=1)
    sample = lk.censor.mixed_ic_two(rng.weibull(1.5, n), 3, visits, rng.integers(least, 6, n))
    estimator = lk.gmle
    tracemalloc.start()
    fit = estimator(sample)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert fit.gap <= 1e-8
    assert peak < 500 * n
    assert fit.sf(1) == pytest.approx(np.exp(-1), abs=0.03)


def test_where_the_curve_is_not_determined():
    fit = lk.gmle(lk.Sample.parse("1+, 2-, 3+, 3-"))
    low, high = fit.sf_range([1, 1.5, 2, 3, 4])
    assert_allclose(low, [1, 1 / 3, 1 / 3, 1 / 3, 0], atol=1e-15)
    assert_allclose(high, [1, 1, 1 / 3, 1 / 3, 1 / 3])
    assert fit.quantile([0.5, 0.9]).tolist() == [2, INF]
    assert_allclose(fit.plotting_positions(), [[1.5], [1 / 3]])


@pytest.mark.parametrize("exact", [0.003, 0.01, 0.1])
def test_a_few_exact_times_among_intervals_take_few_rounds(exact, monkeypatch):
    rng, n = np.random.default_rng(0), 30_000
    lifetime, visit = rng.weibull(1.5, n), rng.uniform(0, 2, n)
    seen, early = rng.random(n) < exact, lifetime <= visit
    left, right = np.where(early, 0, visit), np.where(early, visit, INF)
    sample = lk.Sample.intervals(np.where(seen, lifetime, left), np.where(seen, lifetime, right))
    with monkeypatch.context() as two_steps_only:
        two_steps_only.setattr(gmle_solver, "MANY_EXACT_TIMES", n)
        slow = lk.gmle(sample)
    monkeypatch.setattr(gmle_solver, "MOST_ROUNDS", 100)
    assert_allclose(lk.gmle(sample).mass, slow.mass, atol=1e-6)
