import numpy as np
import pytest
from scipy import stats

import lecturekit as lk
from lecturekit import censor

X = [1, 2, 3, 4, 5]
VISITS = [2, 3.5, 4.5]


@pytest.mark.parametrize(
    ("sample", "written", "kind"),
    [
        (censor.type_one(X, 9), "1, 2, 3, 4, 5", "complete"),
        (censor.type_one(X, 3), "1, 2, 3, 3+, 3+", "right-censored"),
        (censor.type_two([5, 2, 1, 2, 4], 2), "2+, 2, 1, 2, 2+", "right-censored"),
        (censor.right([1, np.inf], [np.inf, 2]), "1, 2+", "right-censored"),
        (censor.right([0.1 + 0.2], 0.3), "0.30000000000000004", "complete"),
        (censor.left(X, 2), "2-, 2-, 3, 4, 5", "left-censored"),
        (censor.current_status(X, 2), "2-, 2-, 2+, 2+, 2+", "current status"),
        (censor.double(X, 2, 4), "2-, 2-, 3, 4, 4+", "doubly censored"),
        (censor.case_two(X, 2, 4), "2-, 2-, (2, 4], (2, 4], 4+", "case 2"),
        (censor.case_k(X, VISITS), "2-, 2-, (2, 3.5], (3.5, 4.5], 4.5+", "case 2"),
        (censor.mixed_case(X, VISITS, [1, 3, 1, 3, 2]), "2-, 2-, 2+, (3.5, 4.5], 3.5+", "case 2"),
        (
            censor.appointments(X, VISITS, [1, 0, 1], 1),
            "2-, 2-, (2, 4.5], (2, 4.5], 4.5+",
            "case 2",
        ),
        (censor.mixed_ic_one(X, 2, 4), "1, 2, (2, 4], (2, 4], 5", "mixed interval-censored"),
        (censor.mixed_ic_one(X, 3, np.inf), "1, 2, 3, 3+, 3+", "right-censored"),
        (
            censor.mixed_ic_two(X, 2.5, VISITS, [0, 1, 0, 3, 2]),
            "1, 2-, 2.5+, (3.5, 4.5], 3.5+",
            "mixed interval-censored",
        ),
    ],
    ids=str,
)
def test_small_cases(sample, written, kind):
    assert (str(sample), sample.kind) == (written, kind)


def test_censoring_times_can_be_drawn_from_a_law():
    x = lk.laws.Exponential(1).sample(20000, rng=1)
    for law in [lk.laws.Exponential(3), stats.expon(scale=1 / 3)]:
        assert censor.right(x, law, rng=2).event.mean() == pytest.approx(1 / 4, abs=0.012)


def test_one_seed_gives_independent_draws_for_two_laws():
    sample = censor.case_two(np.full(2000, 1.0), stats.uniform(0, 1), stats.uniform(1, 1), rng=1)
    assert abs(np.corrcoef(sample.left, sample.right)[0, 1]) < 0.1


def test_missed_appointments_have_the_right_chances():
    sample = censor.appointments(np.full(20000, 1.5), [1, 2], 0.7, rng=1)
    assert np.mean(sample.is_interval_censored) == pytest.approx(0.49, abs=0.015)
    assert np.mean(np.isinf(sample.left) & np.isinf(sample.right)) == pytest.approx(0.09, abs=0.01)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: censor.right(X, [1, 2]), "5 rows but 'y' has 2"),
        (lambda: censor.right(X, stats.expon()), "rng="),
        (lambda: censor.type_two(X, 6), "from 1 to 5"),
        (lambda: censor.case_two(X, 3, 2), "must come before"),
        (lambda: censor.case_k(X, [2, 1]), "do not increase"),
        (lambda: censor.mixed_case(X, VISITS, 4), "from 1 to 3"),
    ],
)
def test_bad_designs_are_refused(call, complaint):
    with pytest.raises(lk.DataError, match=complaint):
        call()
