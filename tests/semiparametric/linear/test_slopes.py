from fractions import Fraction
from math import inf

import exact_regression as exact
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import lecturekit as lk

FOUR = lk.Sample.parse("3, 4+, 1, 7"), [2, 1, 1, 2]
# Tenths and thirds, which floating point cannot hold, on a coarse grid that makes many ties.
row = st.tuples(
    st.integers(0, 8).map(lambda k: Fraction(k, 10) + 7),
    st.integers(0, 1),
    st.integers(-2, 2).map(lambda k: Fraction(k, 3)),
)
tied_rows = st.lists(row, min_size=3, max_size=8).filter(
    lambda rows: any(event for _, event, _ in rows) and len({z for *_, z in rows}) > 1
)


def data(rows):
    m, event, z = np.array(rows, dtype=float).T
    return lk.Sample.right_censored(m, event), z


def logged(frame, covariate):
    return lk.Sample.from_frame(frame, "time", "event").log(10), frame[covariate]


def ends(solutions):
    return [[piece.low, piece.high] for piece in solutions]


def test_the_four_points():
    h = 4**-0.2
    found = [
        lk.all_buckley_james(*FOUR),
        lk.smle(*FOUR),
        lk.smle(*FOUR, partial=True),
        lk.miller(*FOUR),
    ]
    assert [str(fit.solutions) for fit in found] == ["{2}", "{2}", "(-inf, -1)", "{3}"]
    smoothed = lk.msmle(*FOUR).solutions
    assert_allclose(ends(smoothed), [[2 - h, 2 + h]])
    assert [b in smoothed for b in [2 - h, 2, 2 + h]] == [False, True, False]
    assert found[3].minimum == pytest.approx(51 / 16)
    assert lk.miller(*FOUR, tail="renorm").estimate == pytest.approx(4)
    assert lk.miller(*FOUR, method="iteration").coef["z"] == pytest.approx(43 / 12)
    likelihoods = ["27/1024", "1/64", "1/64", "1/16", "1/64", "1/256", "1/256", "1/64", "1/256"]
    assert found[1].steps()[0]["likelihood"] == list(map(Fraction, likelihoods))
    assert found[3].steps()[0]["w0"][0] == Fraction(3, 8)
    assert_allclose(found[0].criterion([-1, 0, 3]), [1.5, 1, -0.5])
    assert found[0].steps()[0]["B"][2] == 0.5


def test_other_cases_on_paper():
    assert str(lk.smle(lk.Sample.parse("1, 2+, 3"), [1, 1, 0]).solutions) == "{-2} U (-1, inf)"
    fit = lk.all_buckley_james(lk.Sample.parse("7+, 7+, 5, 6"), [2, 0, 1, 0])
    assert (str(fit.roots), str(fit.crossings)) == ("{}", "{0.5}")
    half_line = lk.all_buckley_james(
        lk.Sample.parse("0.1, 0.3, 0.5+, 0.5+, 0.5+"), [0, 0, 0, 0.5, 0.5]
    )
    assert_allclose(ends(half_line.solutions), [[0.8, inf]])


def test_motorettes():
    motorettes = logged(lk.datasets.motorettes(), "temperature")
    everything = lk.all_buckley_james(*motorettes)
    assert (len(everything.roots), len(everything.crossings)) == (1, 0)
    for fit in [everything, lk.buckley_james(*motorettes)]:
        assert_allclose(fit.coef, [6.897530, -0.019301], atol=1e-6)
    six = [-0.05525, -0.05380, -0.04834, -0.04693, -0.04632, -0.04161]
    assert_allclose(ends(lk.smle(*motorettes).solutions), np.transpose([six, six]), atol=1e-5)
    assert_allclose(ends(lk.msmle(*motorettes).solutions), [[-0.02437, -0.02319]], atol=1e-5)


def test_stanford():
    stanford = logged(lk.datasets.stanford69(), "age")
    fit = lk.buckley_james(*stanford)
    assert_allclose(
        [fit.coef["age"], lk.all_buckley_james(*stanford).estimate], -0.028335, atol=1e-6
    )
    assert fit.se["age"] == pytest.approx(0.0153, abs=1e-4)
    assert lk.miller(*stanford).estimate == pytest.approx(-0.0057, abs=1e-4)
    cycling = lk.miller(*stanford, "renorm", method="iteration")
    assert_allclose(
        [*cycling.cycle.ravel(), cycling.se["age"]], [0.0029, 0.0039, 0.0172], atol=5e-5
    )
    assert_allclose(
        ends(lk.msmle(*stanford, 3 * 69**-0.2).solutions), [[-0.03621, -0.03590]], atol=1e-5
    )


def test_the_two_simulated_samples():
    a, b = (lk.datasets.buckley_james_example(which) for which in "ab")
    a, b = ((lk.Sample.from_frame(frame, "time", "event"), frame.z) for frame in (a, b))
    slopes = [lk.buckley_james(*a, tail).coef["z"] for tail in ["last", "plus1", "renorm"]]
    assert_allclose(slopes, [0.807222, 0.791910, 0.385858], atol=1e-6)
    assert len(lk.buckley_james(*b).cycle) == 4  # which cycle is reached depends on the start
    cycling = lk.buckley_james(*b, start=0)
    assert (cycling.status, cycling.converged) == ("cycle", False)
    assert_allclose(
        [*cycling.cycle.ravel(), cycling.coef["z"]], [1.069719, 1.080457, 1.075088], atol=1e-6
    )
    assert_allclose(ends(lk.all_buckley_james(*b).crossings), 1.078106, atol=1e-6)
    assert_allclose([ends(lk.smle(*each).solutions) for each in (a, b)], 1)


@settings(max_examples=150)
@given(
    tied_rows,
    st.sampled_from(
        [(False, None), (True, None), (False, Fraction(1, 10)), (False, Fraction(1, 4))]
    ),
)
def test_maximisers_equal_an_exact_search(rows, form):
    partial, h = form
    fit = lk.msmle(*data(rows), float(h)) if h else lk.smle(*data(rows), partial)
    q = exact.breakpoints(rows, h or 0)
    values = {b: exact.likelihood(rows, b, partial, h) for b in q + [b for b, _ in exact.cells(q)]}
    best = max(values.values())
    assert [float(b) in fit.solutions for b in values] == [
        value == best for value in values.values()
    ]
    assert_allclose(
        np.exp(fit.criterion(list(map(float, values)))), np.array(list(values.values()), float)
    )


@settings(max_examples=150)
@given(tied_rows, st.sampled_from(["last", "plus1", "renorm"]))
def test_roots_and_crossings_equal_an_exact_search(rows, tail):
    fit, q = lk.all_buckley_james(*data(rows), tail), exact.breakpoints(rows)
    lines, places = [], list(q)
    for (b, c), low, high in zip(exact.cells(q), [-inf, *q], [*q, inf], strict=True):
        at_b, at_c = (exact.estimating_function(rows, x, tail) for x in (b, c))
        slope = (at_c - at_b) / (c - b)
        lines.append((at_b - slope * b, slope))
        places += (
            [b, c] + [b - at_b / slope] * bool(slope and low < b - at_b / slope < high)
            if slope
            else [b, c]
        )
    roots = [b for b in places if exact.estimating_function(rows, b, tail) == 0]
    assert [float(b) in fit.roots for b in places] == [b in roots for b in places]
    assert all(any(p.low - 1e-9 <= b <= p.high + 1e-9 for b in roots) for p in fit.roots)
    around = [
        [exact.estimating_function(rows, b, tail)] + [a + s * b for a, s in lines[k : k + 2]]
        for k, b in enumerate(q)
    ]
    crossings = [float(b) for b, h in zip(q, around, strict=True) if h[0] and min(h) <= 0 <= max(h)]
    assert_allclose([piece.low for piece in fit.crossings], crossings, atol=1e-12)
    assert all(float(b) in fit.solutions for b in roots + crossings)


@settings(max_examples=150)
@given(tied_rows, st.sampled_from(["last", "renorm"]))
def test_millers_minimum_equals_an_exact_search(rows, tail):
    fit, q = lk.miller(*data(rows), tail), exact.breakpoints(rows)
    places, limits = list(q), []
    for (b, c), low, high in zip(exact.cells(q), [-inf, *q], [*q, inf], strict=True):
        middle, half = (b + c) / 2, (c - b) / 2
        left, centre, right = (exact.variance(rows, x, tail) for x in (b, middle, c))
        slope, bend = (right - left) / (2 * half), (left - 2 * centre + right) / (2 * half**2)
        best = min(max(middle - slope / (2 * bend), low), high) if bend else middle
        limits.append(centre + slope * (best - middle) + bend * (best - middle) ** 2)
        places += [best, b]
    values = [exact.variance(rows, b, tail) for b in places]
    assert fit.minimum == pytest.approx(float(min(values + limits)), abs=1e-12)
    assert fit.attained == (min(values) <= min(limits))
    if fit.attained:
        assert [float(b) in fit.solutions for b in places] == [v == min(values) for v in values]


def simulated(n=150, seed=1, errors="normal"):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(n, 3))
    return z @ [1, -1, 0] + getattr(rng, errors)(size=n), z, rng


def test_complete_data_give_least_squares():
    x, z, _ = simulated()
    sample, rows = lk.Sample.intervals(x, x), np.insert(z, 0, 1, axis=1)
    coef, (rss,), *_ = np.linalg.lstsq(rows, x)
    fit = lk.buckley_james(sample, z)
    assert_allclose(fit.coef, coef)
    assert_allclose(fit.cov, rss / 146 * np.linalg.inv(rows.T @ rows))
    assert_allclose(fit.standard_errors("weighted"), fit.se[1:])
    assert_allclose(lk.miller(sample, z, method="iteration").se, fit.se * np.sqrt(146 / 150))
    assert_allclose(lk.miller(sample, z[:, 0]).coef, np.polyfit(z[:, 0], x, 1)[::-1])


def test_the_standard_errors_roughly_agree_for_normal_errors():
    x, z, rng = simulated(600)
    fit = lk.buckley_james(lk.censor.right(x, rng.normal(1.5, 1, 600)), z)
    resampled = fit.standard_errors("bootstrap", runs=150, seed=1)
    for method in ["buckley-james", "weighted", "normal"]:
        assert_allclose(fit.standard_errors(method), resampled, rtol=0.3)
    assert np.all(np.abs(fit.coef[1:] - [1, -1, 0]) < 4 * resampled)


def test_interval_censored_form():
    x, z, rng = simulated(300)
    right = lk.censor.right(x, rng.normal(1, 1, 300))
    mirrored = lk.buckley_james(lk.Sample.intervals(-right.right, -right.left), z)
    assert_allclose(mirrored.coef, -lk.buckley_james(right, z).coef, atol=1e-3)
    fit = lk.buckley_james(lk.censor.case_k(x, np.arange(-4, 5) + rng.random((300, 1))), z)
    assert_allclose(fit.coef, [0, 1, -1, 0], atol=0.25)
    assert np.all((fit.sample.left <= fit.imputed) & (fit.imputed <= fit.sample.right))
    assert "bootstrap" in repr(fit)
    assert len(fit.steps()["Imputation"]) == 300


def test_the_m_estimate_zeroes_its_score_and_tends_to_buckley_james():
    x, z, rng = simulated(80, errors="standard_cauchy")
    x = x + z[:, 1]
    fit = lk.m_estimate(lk.Sample.intervals(x, x), z[:, 0], bandwidth=1, start=1)
    apart = np.subtract.outer(*[x - fit.estimate * z[:, 0]] * 2)
    kernel = np.exp(-(apart**2) / 2)
    assert (z[:, 0] - z[:, 0].mean()) @ ((apart * kernel).sum(1) / kernel.sum(1)) == pytest.approx(
        0, abs=1e-7
    )
    censored = lk.censor.right(x, rng.normal(3, 1, 80)), z[:, 0]
    assert lk.m_estimate(*censored, 1e6).estimate == pytest.approx(
        lk.all_buckley_james(*censored).estimate
    )


@pytest.mark.parametrize("estimator", [lk.smle, lk.msmle, lk.miller, lk.all_buckley_james])
def test_limits_are_enforced(estimator):
    with pytest.raises(lk.DataError, match="at most 500"):
        estimator(lk.Sample.intervals(range(501), range(501)), range(501))
    with pytest.raises(lk.DataError, match="one covariate"):
        estimator(FOUR[0], {"a": FOUR[1], "b": [1, 2, 4, 8]})
    with pytest.raises(lk.NoEstimateError, match="no events"):
        estimator(lk.Sample.parse("1+, 2+"), [0, 1])
    assert "solutions" in lk.plot.criterion(estimator(*FOUR)).get_legend_handles_labels()[1]
