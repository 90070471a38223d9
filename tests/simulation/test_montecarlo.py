import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lecturekit as lk


def test_numbers_depend_on_the_seed_and_not_on_workers_or_length():
    def run(runs, **options):
        return lk.replicate(lambda rng: rng.normal(size=2), runs, **options).values

    assert_array_equal(run(200, seed=1), run(200, seed=1, workers=2))
    assert_array_equal(run(200, seed=1)[:7], run(7, seed=1))
    assert not np.isin(run(200, seed=1), run(200, seed=2)).any()


def test_named_outcomes_and_their_monte_carlo_error():
    result = lk.replicate(lambda rng: {"u": rng.random(), "one": 1}, 2000, seed=1)
    assert result["u"].mean() == pytest.approx(0.5, abs=4 * result.se[0])
    assert result.se == pytest.approx([(12 * 2000) ** -0.5, 0], rel=0.05)


def failing(error):
    def experiment(rng):
        if (u := rng.random()) < 0.3:
            raise error
        return u

    return experiment


def test_failures_are_counted_and_shown():
    expected = np.sum(lk.replicate(lambda rng: rng.random(), 100, seed=1).values < 0.3)
    result = lk.replicate(failing(lk.NoEstimateError("no events")), 100, seed=1)
    assert (result.failures, len(result)) == (expected, 100 - expected)
    assert f"{expected} failed" in repr(result)
    with pytest.warns(UserWarning, match="KeyError"):
        lk.replicate(failing(KeyError()), 100, seed=1)
    with pytest.raises(ZeroDivisionError):
        lk.replicate(lambda rng: 1 / 0, 5, seed=1)
    with pytest.raises(lk.DataError, match="same shape"):
        lk.replicate(lambda rng: [0] * rng.integers(1, 4), 20, seed=1)


def test_the_bootstrap_keeps_each_subjects_rows_together():
    frame = lk.datasets.gehan()
    sample = lk.Sample.from_frame(frame, "time", "event")
    result = lk.bootstrap(
        lambda s, f: [np.ptp(s.time - f.time), s.time.mean()], sample, frame, seed=1
    )
    assert result.values[:, 0].max() == 0
    assert result.sd[1] == pytest.approx(sample.time.std() / np.sqrt(42), rel=0.1)
