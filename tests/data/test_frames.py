import numpy as np
import pandas as pd
import pytest

import lecturekit as lk
from lecturekit import Sample

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "status",
    [
        [1, 0],
        [1.0, 0.0],
        [True, False],
        ["TRUE", "false"],
        ["Yes", " no"],
        ["Dead", "censored"],
        ["Deceased", "Living"],
        ["Died", "Survived"],
        ["T", "F"],
        ["01", "00"],
    ],
)
def test_events_in_words_and_names_in_any_case(status):
    frame = pd.DataFrame({" Survival Time": [6, 7], "STATUS": status})
    before = frame.copy()
    assert Sample.from_frame(frame, "survival_time", "status") == Sample.parse("6, 7+")
    pd.testing.assert_frame_equal(frame, before)


def test_other_codes_once_the_event_is_named():
    frame = {"t": [1, 2, 3], "cause": ["relapse", "Toxicity", "none"], "censored": [0, 1, 0]}
    assert str(Sample.from_frame(frame, "t", "cause", event_value="relapse")) == "1, 2+, 3+"
    both = ["relapse", "toxicity"]
    assert str(Sample.from_frame(frame, "t", "cause", event_value=both)) == "1, 2, 3+"
    assert str(Sample.from_frame(frame, "t", "censored", event_value=0)) == "1, 2+, 3"


def test_marks_in_a_time_column():
    assert str(Sample.from_frame({"t": [6, "6+", "3 -"]}, "t")) == "6, 6+, 3-"
    assert str(Sample.from_frame({"t": ["6", "6+"], "e": [1, 0]}, "t", "e")) == "6, 6+"


@pytest.mark.parametrize("gap", [np.nan, None, pd.NA, "", " ", "NA"])
def test_a_missing_end_is_open(gap):
    frame = pd.DataFrame({"l": [gap, 2, 3], "r": [1, gap, "Inf"]})
    assert str(Sample.from_frame(frame, left="l", right="r")) == "1-, 2+, 3+"


@pytest.mark.parametrize(
    ("columns", "options", "complaint"),
    [
        ({"t": [1, 2], "e": [1, 2]}, {}, "holds 1, 2. Which means.*event_value=2"),
        ({"t": [1, 2], "e": [1, 2]}, {"event_value": 3}, "event_value is 3"),
        ({"t": [1, 2], "e": [1, None]}, {"event_value": 1}, "in row 1: that is missing"),
        ({"t": [1, 2], "censored": [1, 0]}, {"event": "censored"}, "yes means no event"),
        ({"t": ["1+", "2"], "e": [1, 1]}, {}, "'1\\+' in row 0: that mark disagrees"),
        ({"t": [1, 2]}, {"event": None}, "mark censored times"),
        ({"t": ["1", "six"], "e": [1, 1]}, {}, "'six' in row 1"),
        ({"T": [1], "t ": [1], "e": [1]}, {}, "could be any of"),
        ({"t": [1], "Status": [1]}, {"event": "staus"}, "Did you mean 'Status'"),
        (
            {"l": [None], "r": [None]},
            {"time": None, "event": None, "left": "l", "right": "r"},
            "needs one end",
        ),
    ],
)
def test_what_would_be_a_guess_is_asked(columns, options, complaint):
    with pytest.raises(lk.DataError, match=complaint):
        Sample.from_frame(pd.DataFrame(columns), **{"time": "t", "event": "e"} | options)


@pytest.mark.parametrize("title", ["Censored?", "Still alive", "survived", "lost to follow-up"])
def test_a_yes_that_may_mean_no_event_is_asked_about(title):
    frame = {"t": [5, 7], title: ["yes", "no"]}
    with pytest.raises(lk.DataError, match="event_value=0"):
        Sample.from_frame(frame, "t", title)
    assert str(Sample.from_frame(frame, "t", title, event_value=0)) == "5+, 7"


@pytest.mark.parametrize("method", [lk.logrank, lk.buckley_james])
def test_groups_that_differ_only_in_spelling_are_pointed_out(method):
    with pytest.warns(UserWarning, match="'Control' and 'control'"):
        method(Sample.parse("1 2 3 4 5 6"), ["Control", "control", "treated"] * 2)


def read(time, status, name="status", **options):
    return str(Sample.from_frame(pd.DataFrame({"t": time, name: status}), "t", name, **options))


@pytest.mark.parametrize("name", ["CNSR", "os_cnsr"])
def test_the_censoring_flag_of_clinical_trials(name):
    with pytest.raises(lk.DataError, match="event_value=0"):
        read([5, 7], [1, 0], name)
    assert read([5, 7], [1, 0], name, event_value=0) == "5+, 7"


@pytest.mark.parametrize("name", ["cens", "rightCens", "event_free"])
def test_a_name_that_may_mean_either_keeps_its_reading_with_a_warning(name):
    with pytest.warns(lk.DataWarning, match="may mean the opposite"):
        assert read([5, 7], [1, 0], name) == "5, 7+"
    assert read([5, 7], [1, 0], name, event_value=1) == read([5, 7], [1, 0], "census")


@pytest.mark.parametrize(
    "status", [["F", "Censored"], ["F", "alive"], ["F", "N"], ["F", "0"], ["T", "dead"]]
)
def test_a_letter_that_may_mean_two_things_is_asked_about(status):
    with pytest.raises(lk.DataError, match="event_value="):
        read([5, 7], status)
    assert read([5, 7], status, event_value=status[0]) == "5, 7+"


@pytest.mark.parametrize("status", [["no", "censored"], ["dead", "yes"], ["failed", "observed"]])
def test_two_words_are_not_taken_to_say_the_same(status):
    with pytest.raises(lk.DataError, match="event_value="):
        read([5, 7], status)
    assert read([5, 7], status, event_value=status[0]) == "5, 7+"


def test_a_column_of_nothing_but_f_is_pointed_out():
    with pytest.warns(lk.DataWarning, match="If F is failure"):
        assert read([5, 7], ["F", "F"]) == "5+, 7+"


def test_a_yes_beside_an_outcome_still_leans_on_the_name():
    with pytest.raises(lk.DataError, match="yes means no event"):
        read([5, 7, 9], ["yes", "died", "no"], "alive")
    assert read([5, 7], ["Deceased", "Living"], "alive") == "5, 7+"


@pytest.mark.parametrize(
    ("status", "event_value", "expected"),
    [
        ([1, 1], 2, "5+, 7+"),
        (["yes", "yes"], 0, "5+, 7+"),
        (["alive", "censored"], "relapse", "5+, 7+"),
        (pd.Categorical([0, 1], [0, 1, 2]), 2, "5+, 7+"),
        ([1, 0], np.array([1, 2]), "5, 7+"),
        (["02", "01"], 2.0, "5, 7+"),
        ([-1.0, 1.0], -1, "5, 7+"),
    ],
)
def test_a_subgroup_may_lack_the_event(status, event_value, expected):
    assert read([5, 7], status, event_value=event_value) == expected


@pytest.mark.parametrize(
    ("status", "event_value"),
    [
        (["dead", "dead"], 1),
        (["dead", "dead"], "died"),
        ([1, 1], "dead"),
        ([1, 0], []),
        (["relapse", "toxicity"], ["relapse", "toxicty"]),
    ],
)
def test_a_misspelt_event_value_is_not_taken_for_no_events(status, event_value):
    with pytest.raises(lk.DataError, match="event_value is"):
        read([5, 7], status, event_value=event_value)


def test_bounds_and_intervals_in_cells():
    cells, expected = [">12", "< 5", "(2,5]", 7, "≥ 3"], "12+, 5-, (2, 5], 7, 3+"
    assert str(Sample.from_frame({"t": cells}, "t")) == expected
    assert read(cells, [0, 1, 1, 1, 0]) == expected
    assert str(Sample.parse(">12, <5")) == "12+, 5-"
    assert str(Sample.from_frame({"t": pd.cut([1, 4], [0, 2, 5])}, "t")) == "(0, 2], (2, 5]"
    for cell, complaint in [
        ("2,", "not a number"),
        ("<5", "disagrees"),
        ("2-5", r"\(2, 5\]"),
        ("(5,2]", "swapped"),
    ]:
        with pytest.raises(lk.DataError, match=f"row 1.*{complaint}"):
            read(["1", cell], [1, 0])


def test_a_row_of_totals_is_named():
    frame = pd.DataFrame({"id": ["a", "b", "c", None], "t": [2, 3, 4, 9], "e": [1, 0, 1, 2]})
    with pytest.raises(lk.DataError, match="row 3, looks like a total"):
        Sample.from_frame(frame, "t", "e")
    with pytest.raises(lk.DataError, match="row 3, looks like a total"):
        Sample.from_frame(frame.assign(t=[2, 3, 4, 3]), "t", "e")
    with pytest.warns(lk.DataWarning, match="row 3, looks like a total"):
        Sample.from_frame(frame, "t", "e", event_value=1)
    assert read([1, 2, 3], [1, 0, 1]) == read([1, 2, 3], [2, 1, 2], event_value=2) == "1, 2+, 3"


def test_a_total_is_named_without_an_id_and_in_any_row():
    with pytest.warns(lk.DataWarning, match="row 3, looks like a total"):
        read([2, 3, 4, 9], [1, 0, 1, 2], event_value=1)
    frame = pd.DataFrame({"id": ["Average", *"abcdefg"], "t": range(1, 9), "e": 1})
    with pytest.warns(lk.DataWarning, match="row 0, looks like a total"):
        Sample.from_frame(frame, "t", "e")
    assert len(Sample.from_frame(frame.assign(id=["partial", *["total"] * 7]), "t", "e")) == 8


@pytest.mark.parametrize("text", ["2,5; 4+", "1,5 2,5", "950, 1,200+", "1,5\n2,5"])
def test_a_comma_inside_a_written_time_is_pointed_out(text):
    with pytest.warns(lk.DataWarning, match="read as two times"):
        Sample.parse(text)


def test_commas_without_spaces_still_part_times():
    assert str(Sample.parse("1,2,3+\n4,5")) == "1, 2, 3+, 4, 5"
    assert str(Sample.parse("(1,2], 3+,4")) == "(1, 2], 3+, 4"


def test_a_negative_duration_is_pointed_out_and_log_times_are_not():
    frame = pd.DataFrame({"days": [4.5, -3], "t": [4, -3], "y": [0.4, -0.3], "e": [1, 1]})
    with pytest.raises(lk.DataError, match="row 1 is negative"):
        Sample.from_frame(frame, "days", "e")
    for name in ["t", "time"]:
        with pytest.warns(lk.DataWarning, match="row 1 is negative"):
            Sample.from_frame(frame.assign(time=frame.y), name, "e")
    for times in [frame.days, frame.t, frame.t / 365.25]:
        with pytest.warns(lk.DataWarning, match="row 1 is negative"):
            Sample.right_censored(times, frame.e)
    assert Sample.right_censored(np.log(frame.days.abs() / 4), frame.e).time[1] < 0
    assert str(Sample.from_frame(frame, "y", "e")) == "0.4, -0.3"
    assert str(Sample.from_frame(frame.assign(log_days=frame.t), "log_days", "e")) == "4, -3"
    assert str(Sample.right_censored([4, -3], [1, 1])) == "4, -3"


def test_dates_and_lengths_of_time_are_not_taken_for_numbers():
    spans = np.array([5, "NaT"], "timedelta64[ns]")
    with pytest.raises(lk.DataError, match="Timedelta"):
        Sample.from_frame({"l": [1, 2], "r": spans}, left="l", right="r")
    with pytest.raises(lk.DataError, match="Timedelta"):
        read(spans, [1, 0])
    for dates in [["2020-01-01"], pd.to_datetime(["2020-01-01"])]:
        with pytest.raises(lk.DataError, match="from_dates"):
            read(dates, [1])


@pytest.mark.parametrize(("event", "twin"), [("dead", "died"), ("relapse", "relapsed")])
def test_another_word_for_the_named_event_is_pointed_out(event, twin):
    table = {"t": [1, 2, 3], "status": [event, twin, "moved"]}
    with pytest.warns(lk.DataWarning, match=f"'{twin}' in 'status' counts as censored"):
        assert str(Sample.from_frame(table, "t", "status", event_value=event)) == "1, 2+, 3+"
    assert str(Sample.from_frame(table, "t", "status", event_value=[event, twin])) == "1, 2, 3+"
