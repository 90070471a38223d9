from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lecturekit as lk

FIVE = lk.Sample.parse("(1, 4], 2, (2, 6], 5, (1, 6]")
SIX = lk.Sample.parse("(1, 5], (1, 5], (3, 7], (3, 7], 3-, 5+")


def repeated(text, counts):
    return lk.Sample.parse(text)[np.repeat(np.arange(len(counts)), counts)]


def test_the_first_update_and_the_slow_approach():
    fit = lk.self_consistent(FIVE)
    first = [fit.steps()["First updates"][f"s{j}"][1] for j in "123"]
    assert first == [Fraction(11, 30), Fraction(4, 15), Fraction(11, 30)]
    assert_allclose(fit.path[1], [11 / 30, 4 / 15, 11 / 30])
    assert fit.path[1117, 1] == pytest.approx(0.0011, abs=5e-5)
    assert fit.iterations == pytest.approx(11_179, abs=2)
    assert (fit.converged, fit.is_gmle) == (True, True)
    assert (fit.path[-1] == fit.mass).all()


def test_stopping_early_is_said():
    fit = lk.self_consistent(FIVE, max_steps=10)
    assert (fit.converged, fit.is_gmle, len(fit.path)) == (False, False, 11)
    assert "Not converged" in repr(fit)


def test_two_self_consistent_estimates():
    best, other = lk.self_consistent(SIX, [0.8, 0.1, 0.1]), lk.self_consistent(SIX, [0.8, 0, 0.2])
    assert_allclose([best.mass, other.mass], [[1 / 3] * 3, [1 / 2, 0, 1 / 2]], atol=1e-7)
    assert_allclose(np.exp([best.loglik, other.loglik]), [16 / 729, 1 / 64])
    assert (best.is_gmle, other.converged, other.is_gmle) == (True, True, False)


def test_a_tiny_mass_that_is_growing_is_not_convergence():
    assert lk.self_consistent(SIX, [0.5, 1e-12, 0.5]).is_gmle


def test_the_signed_solution():
    sample = lk.Sample.parse("2, 5, 5, 5, 4-, 2+")
    signed = lk.self_consistent(sample, [1 / 2, -1 / 4, 3 / 4])
    assert (signed.iterations, signed.converged, signed.is_gmle) == (0, True, False)
    assert_allclose(lk.self_consistent(sample).mass, [1 / 3, 0, 2 / 3], atol=1e-7)


def test_an_sce_can_have_mass_where_the_gmle_has_none():
    sample = repeated("1-, 1+, 2-, 2+, 3-, 3+", [1, 3, 2, 1, 1, 1])
    assert_allclose(lk.gmle(sample).mass, [1 / 4, 7 / 20, 0, 2 / 5])
    other = lk.self_consistent(sample, [3 / 7, 0, 1 / 14, 1 / 2])
    assert (other.iterations, other.is_gmle) == (0, False)


def test_the_population_limits_under_double_censoring():
    # X is 1 or 5, and (Z, Y) is one of three pairs: six equally likely cases.
    sample = lk.censor.double([1, 1, 1, 5, 5, 5], [0.5, 2, 4] * 2, [2, 4, 8] * 2)
    assert_allclose(lk.gmle(sample).mass, [1 / 2, 0, 1 / 2])
    assert lk.gmle(sample).se(1, "information") ** 2 == pytest.approx(1 / (4 * 6))
    assert lk.self_consistent(sample, [2 / 3, -1 / 3, 2 / 3]).iterations == 0


def test_an_inconsistent_sce_for_case_two_data():
    population = lk.censor.case_two([2, 4, 6] * 2, [1, 1, 1, 3, 3, 3], [5, 5, 5, 7, 7, 7])
    assert lk.gmle(population).cdf(3) == pytest.approx(1 / 3)
    assert lk.self_consistent(population, [0.3, 0, 0.7]).cdf(3) == pytest.approx(1 / 2)
    assert_allclose(6 * lk.gmle(population).cov, np.eye(2) * 4 / 9, atol=1e-7)


def test_three_atoms_solve_a_quadratic():
    rng = np.random.default_rng(1)
    for a, b, c, d, e in rng.integers(1, 30, (20, 5)):
        n, sample = a + b + c + d + e, repeated("1, 3, 5, 4-, 2+", [a, b, c, d, e])
        linear = n * (n + a - c - d - e) - a * c + d * e
        root = np.roots([n * (n - c - d), -linear, a * (n - c - e)]).min()
        assert_allclose(
            [lk.gmle(sample).mass[0], lk.self_consistent(sample).mass[0]], root, atol=1e-6
        )


@pytest.mark.parametrize(
    ("start", "complaint"),
    [([0.5, 0.5], "3 masses"), ([1, 1, 1], "add up to 1"), ([0, 0.5, 0.5], r"row 1 .* is 2")],
)
def test_bad_starts(start, complaint):
    with pytest.raises(lk.DataError, match=complaint):
        lk.self_consistent(FIVE, start)


def test_a_large_sample_has_a_limit_unless_steps_are_asked_for():
    rng, n = np.random.default_rng(0), 50_001
    lifetime = rng.exponential(size=n)
    inspected = lk.censor.current_status(lifetime, rng.uniform(0, 3, n).round(2))
    with pytest.raises(lk.DataError, match=r"50,000 rows.*lk\.gmle.*max_steps"):
        lk.self_consistent(inspected)
    assert lk.self_consistent(inspected, max_steps=1200).iterations == 1200
    assert lk.self_consistent(lk.Sample.right_censored(lifetime, lifetime < 2)).is_gmle
