import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lecturekit as lk
from lecturekit import Sample


def test_constructors_agree():
    parsed = Sample.parse("6, 6+, 6+")
    assert Sample.right_censored([6, 6], [True, False], count=[1, 2]) == parsed
    assert Sample.intervals([6, 6, 6], [6, np.inf, np.inf]) == parsed
    assert Sample.from_frame({"t": [6, 6], "e": [1, 0], "n": [1, 2]}, "t", "e", count="n") == parsed
    assert Sample.current_status([3, 4], [1, 0]) == Sample.parse("3- 4+")
    assert str(parsed[[False, True, True]]) == str(parsed[1:]) == "6+, 6+"


def test_an_interval_from_zero_is_left_censored_only_among_lifetimes():
    assert Sample.parse("(0, 2], 3+").kind == "current status"
    assert Sample.parse("(0, 2], -3+").kind == "case 2"


@given(st.lists(st.tuples(st.floats(allow_nan=False), st.floats(-1e300, 1e300)), min_size=1))
def test_parse_undoes_str(rows):
    sample = Sample.intervals(*np.sort(rows, axis=1).T)
    assert Sample.parse(str(sample)) == sample


def test_a_sample_shares_nothing_with_its_input():
    time = np.array([1.0, 2.0])
    sample = Sample.right_censored(time, [1, 0])
    time[0] = 9
    assert sample.left[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        sample.left[0] = 5


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (
            lambda: Sample.right_censored([1, 2, 3], [2, 1, 2]),
            r"'event' is 2 in row 0.*status == 2",
        ),
        (lambda: Sample.right_censored([1, None], [1, 1]), "'time' is None in row 1"),
        (lambda: Sample.right_censored([1, np.inf], [1, 0]), "must be finite"),
        (lambda: Sample.right_censored([1, 2], [1]), "2 rows but 'event' has 1"),
        (lambda: Sample.right_censored([], []), "empty"),
        (lambda: Sample.right_censored(pd.Series([1, 2]), pd.Series([1, 0])[::-1]), "indexes"),
        (lambda: Sample.right_censored([1], [1], count=[1.5]), "whole number"),
        (lambda: Sample.intervals([1, 5], [2, 3]), "row 1.*swapped"),
        (lambda: Sample.parse("1, [2, 3)"), "Cannot read row 1"),
        (lambda: Sample.from_frame(lk.datasets.gehan(), "tme", "event"), "Did you mean 'time'"),
        (lambda: Sample.parse("1, 2")[[True]], "mask has 1 rows"),
        (lambda: Sample([1], [1]), "Say what the data are"),
    ],
)
def test_bad_data_name_the_row_and_the_mend(call, complaint):
    with pytest.raises(lk.DataError, match=complaint):
        call()


def test_bundled_data_are_as_described():
    sizes = {"gehan": 42, "leukemia_wbc": 33, "motorettes": 40, "stanford": 184, "stanford69": 69}
    sizes |= {"breast_cosmesis": 94, "weibull_seed1": 100, "tang_weibull_sets": 5 + 20 + 31 + 71}
    assert {name: len(getattr(lk.datasets, name)()) for name in sizes} == sizes
    assert lk.datasets.turbine().inspected.sum() == 432
    assert lk.datasets.marijuana()["count"].sum() == 191
    assert [len(lk.datasets.buckley_james_example(which)) for which in "ab"] == [30, 30]


@pytest.mark.parametrize("make", [Sample.right_censored, Sample.current_status])
def test_an_indicator_whose_name_says_no_event_keeps_its_reading_with_a_warning(make):
    frame = pd.DataFrame({"CNSR": [0, 1, 0], "censored": [False, True, False]})
    for name in frame:
        with pytest.warns(lk.DataWarning, match=rf"frame\['{name}'\] == 0"):
            assert make([2, 3, 5], frame[name]) == make([2, 3, 5], [0, 1, 0])
    for turned in [frame.CNSR == 0, 1 - frame.CNSR, ~frame.censored]:
        assert make([2, 3, 5], turned) == make([2, 3, 5], [1, 0, 1])
