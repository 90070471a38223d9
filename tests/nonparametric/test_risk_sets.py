import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from lecturekit.nonparametric.risk_sets import RiskSets


@given(st.integers(0, 10**6), st.integers(1, 25), st.booleans(), st.booleans())
def test_sums_agree_with_a_table_of_who_is_at_risk(seed, n, late, stratified):
    rng = np.random.default_rng(seed)
    time, event = rng.integers(1, 7, n) * 1.0, rng.random(n) < 0.6
    entry = time - rng.integers(1, 5, n) if late else np.zeros(n)
    stratum = rng.integers(0, 4 if stratified else 1, n)
    sets = RiskSets.of(time, event, entry if late else None, stratum if stratified else None)

    moments = sorted(set(zip(stratum[event], time[event], strict=True)))
    at_risk = np.reshape([(stratum == s) & (entry < t) & (t <= time) for s, t in moments], (-1, n))
    failing = np.reshape([(stratum == s) & event & (t == time) for s, t in moments], (-1, n))
    v, h = rng.normal(size=(n, 2)), rng.normal(size=len(moments))
    assert sets.times.tolist() == [t for _, t in moments]
    assert_array_equal(sets.at_risk, at_risk.sum(axis=1))
    assert_array_equal(sets.events, failing.sum(axis=1))
    assert_array_equal(sets.failures, failing.nonzero()[1])
    assert_allclose(sets.total(v), at_risk @ v, atol=1e-12)
    assert_allclose(sets.total_failing(v), failing @ v, atol=1e-12)
    assert_allclose(sets.accumulate(h), h @ at_risk, atol=1e-12)
    for k in range(len(moments)):
        assert_array_equal(sets.rows_at(k), np.flatnonzero(at_risk[k]))
        rows, window = sets.during(k // 2, k + 1, among=np.ones(n, dtype=bool))
        assert_allclose(window.total(v[rows]), (at_risk @ v)[k // 2 : k + 1], atol=1e-12)
        assert_array_equal(window.events, sets.events[k // 2 : k + 1])


@pytest.mark.parametrize(("event_time", "other"), [(0.3, 0.1 + 0.2), (0.1 + 0.2, 0.3)])
def test_rounding_does_not_decide_who_is_at_risk(event_time, other):
    time, event = np.array([event_time, other, 1]), np.array([True, False, False])
    assert RiskSets.of(time, event).at_risk == [3]
    assert RiskSets.of(time, event, censored_leave_first=True).at_risk == [2]
    assert RiskSets.of(time, event, entry=np.array([0, 0, other])).at_risk == [2]
