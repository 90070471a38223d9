from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

import lecturekit as lk
from lecturekit import Sample

START = pd.to_datetime(pd.Series(["2020-02-01", "2020-04-01", "1999-12-31"]))
END = pd.to_datetime(pd.Series(["2020-03-05", "2021-09-07", "2000-03-01"]))
EVENT = [1, 0, 1]
EXPECTED = Sample.parse("33, 524+, 61")
FORMATS = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y"]
FORMATS += ["%d/%m/%y", "%m/%d/%y", "%d%m%Y", "%d%b%Y", "%d-%b-%y", "%B %d, %Y", "%a, %d %b %Y"]
FORMATS += ["%d. %m. %Y", "%Y-%m-%dT%H:%M:%S", "%m/%d/%Y %I:%M %p", "%d%b%Y:%H:%M:%S"]


def serial(dates):
    return (dates - pd.Timestamp("1899-12-30")).dt.days


TYPES = {
    "datetime64": lambda dates: dates,
    "numpy days": lambda dates: dates.to_numpy().astype("datetime64[D]"),
    "numpy nanoseconds": lambda dates: dates.to_numpy().astype("datetime64[ns]"),
    "dates": lambda dates: list(dates.dt.date),
    "serial": serial,
    "serial floats": lambda dates: serial(dates) * 1.0,
    "integers": lambda dates: dates.dt.strftime("%Y%m%d").astype(int),
    "floats": lambda dates: dates.dt.strftime("%Y%m%d").astype(float),
    "categories": lambda dates: dates.astype("category"),
}
STYLES = TYPES | {form: lambda dates, form=form: dates.dt.strftime(form) for form in FORMATS}

pytestmark = pytest.mark.filterwarnings("error")


def days(start, end, **options):
    return Sample.from_dates(start, end, [1] * len(start), **options).time.tolist()


@pytest.mark.parametrize("style", STYLES)
def test_every_style_gives_the_same_days(style):
    write = STYLES[style]
    assert Sample.from_dates(write(START), write(END), EVENT) == EXPECTED
    assert Sample.from_dates(write(START), END, EVENT) == EXPECTED


def test_an_order_that_nothing_settles_is_asked_for():
    start, end = ["01.02.2020", "01.04.2020"], ["05.03.2020", "07.09.2021"]
    with pytest.raises(lk.DataError, match=r"'01.02.2020' in row 0 .* dayfirst=True"):
        days(start, end)
    assert days(start, end, dayfirst=True) == [33, 524]
    assert days(start, end, dayfirst=False) == [122, 552]
    assert days(["01/01/2020"], ["02/02/2020"]) == [32]


def test_one_date_in_either_column_settles_both():
    assert days(["01/02/2020"], ["13/02/2020"]) == [12]
    assert days(["01/02/2020"], ["02/13/2020"]) == [42]
    assert days(["2020-01-02"], ["2020-01-03"], dayfirst=True) == [1]


def test_two_digit_years_are_in_the_past():
    assert days(["13/09/67", "25/12/45"], ["01/04/74", "25/12/46"]) == [2392, 365]


def test_times_of_day_and_zones():
    assert days(["2020-01-01 18:00"], ["2 Jan 2020 12:00 AM"], unit="hours") == [6]
    assert days([43831.25], [datetime(2020, 1, 2)]) == [0.75]
    assert days(["2020-01-01T00:00-03:30"], ["2020-01-01T09:30Z"]) == [0.25]
    spring = pd.Series(pd.to_datetime(["2021-03-27", "2021-03-29"])).dt.tz_localize("Europe/Paris")
    assert days([spring[0]], [spring[1]], unit="hours") == pytest.approx([47])


def test_units_and_a_single_closing_date():
    for unit, length in [("weeks", 1461 / 7), ("months", 48), ("years", 4)]:
        assert days(["2020-01-01"], date(2024, 1, 1), unit=unit) == pytest.approx([length])


def test_events_are_read_as_in_a_frame():
    flag = pd.Series([0, 1, 0], name="CNSR")
    with pytest.raises(lk.DataError, match="yes means no event"):
        Sample.from_dates(START, END, flag)
    assert Sample.from_dates(START, END, flag, event_value=0) == EXPECTED
    assert Sample.from_dates(START, END, flag == 1, event_value=False) == EXPECTED
    assert Sample.from_dates(START, END, ["Died", "Living", "Died"]) == EXPECTED


def test_a_stored_column_of_true_and_false_is_told_from_a_comparison():
    frame = pd.DataFrame({"censored": [False, True, False], "CNSR": [0, 1, 0]})
    with pytest.raises(lk.DataError, match="yes means no event"):
        Sample.from_dates(START, END, frame.censored)
    assert Sample.from_dates(START, END, frame.censored, event_value=False) == EXPECTED
    assert Sample.from_dates(START, END, frame.CNSR == 0) == EXPECTED
    assert Sample.from_dates(START, END, ~frame.censored) == EXPECTED


def test_dates_that_a_spreadsheet_half_converted_are_pointed_out():
    with pytest.warns(lk.DataWarning, match="swapped the day and month"):
        days(["2020-01-02", "13/02/2020"], ["2020-05-03", "25/03/2020"])
    with pytest.warns(lk.DataWarning, match="swapped the day and month"):
        days([43832, "13/02/2020"], [43954, "25/03/2020"])
    assert days(["2020-01-22", "13/02/2020"], ["2020-02-03", "25/03/2020"]) == [12, 41]


@pytest.mark.parametrize(
    ("start", "end", "options", "complaint"),
    [
        (["2020-01-01", "2020-03-01"], "2020-02-01", {}, "row 1 .* before the start on 01 Mar"),
        (["13/01/2020"], ["02/13/2020"], {}, "day first, but '02/13/2020' .* month first"),
        (["13/01/2020"], ["14/02/2020"], {"dayfirst": False}, "no date with the month first"),
        (["01/03/2020"], ["02/02/2020"], {}, "dayfirst="),
        (["01.02.2020"], ["03/13/2020"], {}, "dayfirst="),
        (["20/01/15"], ["21/03/17"], {}, "year last or first"),
        (["99/01/15"], ["99/03/17"], {}, "four digits"),
        (["2020-01-01"], [None], {}, "'end' .* missing.* last contact"),
        ([pd.NaT], ["2020-01-01"], {}, "'start' .* missing"),
        (["2020-01-01"], ["2021-02-29"], {}, "not a date"),
        (["2020-01-01"], ["9999-12-31"], {}, "not a date"),
        (["2020-01"], ["March 2020"], {}, "not a date"),
        (["Jan 2020"], ["March 2020"], {}, "not a date"),
        ([43831], [99999], {}, "not a date"),
        ([9999.0], [43831], {}, "not a date"),
        (["2020-01-01"], ["2020-01-02 25:00"], {}, "not a date"),
        ([2015], [2020], {}, "not a date"),
        ([200101], [200301], {}, "not a date"),
        ([18262], ["2020-03-01"], {}, "R from 1970"),
        (["2020-01-01"], ["2020-03-01T00:00Z"], {}, "time zone"),
        (["2020-01-01"] * 2, ["2020-03-01"], {}, "2 rows but 'end' has 1"),
        (START, END[::-1], {}, "different indexes"),
        ("entry", "exit", {}, "columns of dates"),
        (START, END, {"unit": "d"}, "unit must be"),
        (START, END, {"dayfirst": "no"}, "dayfirst must be"),
        ([], [], {}, "empty"),
    ],
)
def test_what_could_be_misread_is_refused(start, end, options, complaint):
    with pytest.raises(lk.DataError, match=complaint):
        days(start, end, **options)


def test_the_events_must_pair_with_the_dates():
    with pytest.raises(lk.DataError, match="different indexes"):
        Sample.from_dates(START, END, pd.Series(EVENT)[::-1])
    with pytest.raises(lk.DataError, match="event must be a column"):
        Sample.from_dates(START, END, np.True_)
