import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ecdf as renamed

import lecturekit as lk
from lecturekit.classroom import Array, Choice, Function, Number, RealSet, Simulated, check_form
from lecturekit.classroom.checking.checks import entries_of
from lecturekit.classroom.checking.compare import hidden_mistakes, judge
from lecturekit.classroom.checking.extract import collect
from lecturekit.classroom.checking.json_values import literal, pack, unpack
from lecturekit.classroom.checking.kinds import form_of, request_for


def through_json(value):
    return json.loads(json.dumps(value, allow_nan=False))


def entry_of(kind):
    return through_json(entries_of({"x": kind}, np.random.default_rng(1))["x"])


def verdict(kind, answer):
    entry = entry_of(kind)
    return judge(through_json(collect({"x": answer}, "x", request_for(entry))), entry)


def share_below(values, t):
    return np.mean(values <= t)


def sorts_in_place(values, t):
    print("debugging")
    values.sort()
    return np.searchsorted(values, t, "right") / len(values) + 0 / np.float64(1)


def starter(values, t):
    """The share."""
    return ...


SHARE = Function(
    share_below,
    cases=lambda rng: [(np.array([3, 1, 2]), t) for t in [0, 2, 2.5]],
    forbid=["scipy.stats.ecdf", "lecturekit"],
    mistakes={"strict": lambda values, t: np.mean(values < t)},
)
RAY = RealSet("(-inf, -1) U {2}")


@pytest.mark.parametrize(
    ("kind", "answer"),
    [
        *[(Number(5 / 7), x) for x in [0.7143, "5/7", Fraction(5, 7), np.float32(5 / 7), [5 / 7]]],
        (Number(np.inf), float("inf")),
        (Number(0.0), 1e-12),
        (Number(2000), 2000.0),
        *[(Array([0.5, 1]), x) for x in [("1/2", 1), pd.Series([0.5, 1]), np.array([[0.5], [1]])]],
        (Array([0.5, 1]), np.array([Fraction(1, 2), 1])),
        (Simulated([1, 2], se=[0.1, 0.01]), [1.49, 2.049]),
        *[(Choice(True), x) for x in [True, np.True_, "Yes"]],
        (Choice(["a", "b"], ["a", "b"]), np.array([" A", "b"])),
        *[(RAY, x) for x in ["{2} ∪ (−∞, −1)", "[2, 2], (-inf, -3] u (-3, -2/2)"]],
        (RealSet("{2}"), {2.0}),
        (RealSet("{}"), "∅"),
        (SHARE, sorts_in_place),
        (Function(lambda: ([1], [2, 3], "Ab"), cases=lambda rng: [()]), lambda: [1, (2, 3), "aB"]),
    ],
)
def test_right_answers_in_any_form(kind, answer):
    assert verdict(kind, answer).status == "right"


@pytest.mark.parametrize(
    ("kind", "answer", "message"),
    [
        (Number(5 / 7), 0.71, "more digits"),
        (Number(5 / 7), 0.5, "Not right"),
        (Number(2000), 2001, "Not right"),
        (Number(5 / 7, mistakes={"upside down": 7 / 5}), 1.4, "upside down"),
        (Number(1.0), np.nan, "NaN"),
        (Number(1.0), "one", "one number, not 'one'"),
        (Number(1.0), "1/0", "one number"),
        (Number(1.0), object(), "not a object"),
        (Number(1.0), 1j, "one number"),
        (Number(1.0), [1, 1], "length 2"),
        (Array([1.0, 1.0]), 1, "list of 2 numbers"),
        (Array([1, 2, 3]), [1, 5, 3], "2 of 3. The first wrong one is [1]"),
        (Array([1, 2]), [1, [2, 3]], "list of 2 numbers"),
        (Simulated([1, 2], se=[0.1, 0.01]), [1, 2.051], "than chance allows"),
        (Choice(True), "maybe", "True or False"),
        (Choice([True, True]), True, "list of 2"),
        (RAY, "(-inf, -1] U {2}", "end points are right"),
        (RAY, "(-inf, -1)", "Not right"),
        (RealSet("(0, 2)"), "(0, 1) U (1, 2)", "Not right"),
        (RAY, "b < -1", "a set as text"),
        (SHARE, 0.5, "should be a function"),
        (SHARE, lambda values, t: np.mean(values < t), "strict"),
        (SHARE, lambda values, t: 0, "(np.array([3, 1, 2]), 2) it returns 0"),
        (SHARE, lambda values, t: None, "return statement"),
        (SHARE, lambda values, t: 1 / t, "ZeroDivisionError"),
        (SHARE, lambda values, t: renamed(values).cdf.evaluate(t), "calls scipy.stats.ecdf"),
        (SHARE, lambda values, t: len(lk.Sample.parse("1")), "calls lecturekit"),
    ],
)
def test_wrong_answers_are_diagnosed(kind, answer, message):
    found = verdict(kind, answer)
    assert found.status == "wrong"
    assert message in found.message


@pytest.mark.parametrize(("kind", "answer"), [(Number(1), ...), (RAY, None), (SHARE, starter)])
def test_starter_values_are_unanswered(kind, answer):
    assert verdict(kind, answer).status == "unanswered"


def test_a_mistake_too_near_the_answer_is_noticed():
    assert hidden_mistakes(entry_of(Number(1.0, mistakes={"near": 1.0005, "far": 1.1}))) == ["near"]
    assert hidden_mistakes(entry_of(Simulated(0, se=1, mistakes={"near": 7, "far": 9}))) == ["near"]


def test_the_form_check_cannot_tell_right_from_wrong():
    forms = {"a": form_of(entry_of(Array([1, 2]))), "f": form_of(entry_of(SHARE))}

    def statuses(**variables):
        report = eval("check_form(forms)", {"check_form": check_form, "forms": forms} | variables)
        assert "not whether they are right" in repr(report)
        return [found.status for found in report.verdicts.values()]

    assert statuses() == ["unanswered"] * 2
    assert (
        statuses(a=[1, 2], f=share_below)
        == statuses(a=[8, 9], f=lambda values, t: 0)
        == ["well formed"] * 2
    )
    assert statuses(a=[1], f=lambda t: 0) == ["wrong"] * 2
    assert statuses(f=lambda values, t: values.ecdf(t))[1] == "wrong"


plain_data = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False)
    | st.fractions()
    | st.text(),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.tuples(inner)
        | st.dictionaries(st.text(), inner, max_size=2)
    ),
    max_leaves=6,
)


@given(plain_data)
def test_plain_data_survive_json_and_source_code(value):
    assert unpack(through_json(pack(value))) == value
    assert eval(literal(value), {"np": np, "Fraction": Fraction}) == value
