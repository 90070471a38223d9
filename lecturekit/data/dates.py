"""The time from one column of dates to another, however the dates are written."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from lecturekit.data import columns
from lecturekit.data.columns import Floats
from lecturekit.data.frames import labelled_like
from lecturekit.data.spelling import is_missing
from lecturekit.errors import DataError, require_option, warn

DAYS_IN = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
_ORDERS = ["dmy", "mdy", "ymd"]
_EXCEL_ZERO = datetime(1899, 12, 30)
_LEAST_SERIAL = 3_000  # smaller numbers are years or ages
_LEAST_SURE_SERIAL = 30_000  # smaller ones may be R's, SAS's or Stata's days
_YEARS = range(1000, 2200)  # 9999 stands for "not yet"
_MONTHS = [
    *["january", "february", "march", "april", "may", "june", "july", "august"],
    *["september", "october", "november", "december"],
]
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_CLOCK = re.compile(r"[t ,:]+(?=\d\d?:\d\d)")
_SPELLINGS = [
    re.compile(spelling.replace("~", "[-/., ]"))
    for spelling in [
        r"(?P<y>\d{4})~+(?P<m>\d\d?|[a-z]+)~+(?P<d>\d\d?)\.?",  # 2020-01-31
        r"(?P<y>\d{4})(?P<m>0\d|1[012])(?P<d>\d\d)(\.0)?",  # 20200131
        r"(?P<d>\d\d?)(st|nd|rd|th)?~*(?P<m>[a-z]+)~*(?P<y>\d{4}|\d\d)",  # 31JAN2020
        r"(?P<m>[a-z]+)~*(?P<d>\d\d?)(st|nd|rd|th)?~+(?P<y>\d{4}|\d\d)",  # January 31, 2020
        r"(?P<a>\d\d?)~ ?(?P<b>\d\d?)~ ?(?P<y>\d{4}|\d\d)\.?",  # 31.01.2020 or 1/31/20
        r"(?P<a>\d\d)(?P<b>\d\d)(?P<y>(19|20)\d\d)",  # 31012020
    ]
]


@dataclass(frozen=True)
class _Cell:
    text: str
    moments: dict[str, datetime]  # what it means in each of the orders that fit it
    name: str
    column: Any
    row: int

    def __str__(self) -> str:
        return f"{self.text!r} in {columns.row_name(self.row, self.column)} of '{self.name}'"

    @property
    def depends_on_order(self) -> bool:
        return self.moments.get("dmy") != self.moments.get("mdy")


def durations(start: Any, end: Any, unit: str, dayfirst: bool | None) -> Any:
    require_option("unit", unit, DAYS_IN)
    if dayfirst is not None and not isinstance(dayfirst, bool | np.bool_):
        raise DataError(f"dayfirst must be True, False or None, not {dayfirst!r}.")
    starts, ends = _two_columns(start, end)
    _require_one_clock(starts + ends)
    order = _settled_order(starts, ends) if dayfirst is None else "dmy" if dayfirst else "mdy"
    _refuse(
        _misfits(starts + ends, order),
        f"is no date with the {'day' if order == 'dmy' else 'month'} first. Correct it, or "
        "change dayfirst=.",
    )
    days = _days(starts, ends, order)
    if (days < 0).any():
        row = np.argmax(days < 0)
        raise DataError(
            f"{ends[row]} is before the start on {starts[row].moments[order]:%d %b %Y %H:%M}. "
            "Correct the dates, or remove the row."
        )
    _warn_of_swaps(starts + ends)
    labelled = start if columns.labels_of(start) is not None else end
    return labelled_like(labelled, days / DAYS_IN[unit])


def _two_columns(start: Any, end: Any) -> tuple[list[_Cell], list[_Cell]]:
    shapes = [np.asarray(values, dtype=object).shape for values in (start, end)]
    if max(map(len, shapes)) != 1:
        raise DataError("start and end must be columns of dates. One may be a single date.")
    start = start if shapes[0] else [start] * len(end)
    end = end if shapes[1] else [end] * len(start)
    columns.require_same_rows({"start": start, "end": end})
    return _cells("start", start), _cells("end", end)


def _cells(name: str, column: Any) -> list[_Cell]:
    columns.refuse_rows(
        np.array([is_missing(value) for value in column]),
        name,
        column,
        "that is missing. Fill it in, or remove the row. A censored subject ends on the date of "
        "last contact.",
    )
    # A real date prints as ISO, so one reader serves for every type.
    texts = [str(value).strip() for value in column]
    moments = {text: _moments(text) for text in set(texts)}
    cells = [_Cell(text, moments[text], name, column, row) for row, text in enumerate(texts)]
    _refuse(
        [cell for cell in cells if not cell.moments],
        "is not a date. Write the year, month and day, as in 2020-01-31.",
    )
    return cells


def _refuse(bad: list[_Cell], complaint: str) -> None:
    if bad:
        raise DataError(f"{bad[0]} {complaint}")


def _misfits(cells: list[_Cell], order: str) -> list[_Cell]:
    return [cell for cell in cells if order not in cell.moments]


def _days(starts: list[_Cell], ends: list[_Cell], order: str) -> Floats:
    spans = (b.moments[order] - a.moments[order] for a, b in zip(starts, ends, strict=True))
    return np.array([span / timedelta(days=1) for span in spans], dtype=float)


def _require_one_clock(cells: list[_Cell]) -> None:
    unzoned = [cell for cell in cells if not any(m.tzinfo for m in cell.moments.values())]
    if len(unzoned) < len(cells):
        _refuse(unzoned, "has no time zone, and others do. Give one to all or to none.")
    serials = [cell for cell in cells if _is_serial(cell.text)]
    if len(serials) < len(cells):
        _refuse(
            [cell for cell in serials if float(cell.text) < _LEAST_SURE_SERIAL],
            "counts days: Excel does so from 1900, SAS and Stata from 1960, and R from 1970. "
            "Make it a date first, as in pd.to_datetime(column, unit='D', origin='1970-01-01').",
        )


def _settled_order(starts: list[_Cell], ends: list[_Cell]) -> str:
    """The order that fits every cell. Which gives the likelier times is no evidence."""
    cells = starts + ends
    not_day_first, not_month_first = _misfits(cells, "dmy"), _misfits(cells, "mdy")
    _refuse(_misfits(not_day_first, "mdy"), "seems to begin with the year. Give it four digits.")
    if not_day_first and not_month_first:
        raise DataError(
            f"{not_month_first[0]} has the day first, but {not_day_first[0]} has the month "
            "first. Write every date in the same order."
        )
    order = "mdy" if not_day_first else "dmy"
    days = _days(starts, ends, order)
    unsure = [cell for cell in cells if cell.depends_on_order]
    if not (not_day_first or not_month_first) and (days != _days(starts, ends, "mdy")).any():
        _ask(unsure, "the day or the month first")
    # Those who write dots put the day first, so 03/13/2020 says nothing about 01.02.2020.
    dotted = [cell for cell in unsure if "." in cell.text[:3]]
    if order == "mdy" and not _misfits(dotted, "dmy"):
        _ask(dotted, "the day or the month first")
    if not _misfits(cells, "ymd"):
        rival = _days(starts, ends, "ymd")
        if (rival >= 0).all() and (rival != days).any():
            _ask(unsure or cells, "the year last or first (if first, give it four digits)")
    return order


def _ask(unsure: list[_Cell], doubt: str) -> None:
    mend = "Pass dayfirst=True for 31/01/2020, or dayfirst=False for 01/31/2020."
    _refuse(unsure, f"could have {doubt}, and no other date settles it. {mend}")


def _warn_of_swaps(cells: list[_Cell]) -> None:
    """Excel, set to the other order, turns 01/02 into a wrong date and leaves 13/02 as text."""
    texts = [cell for cell in cells if cell.depends_on_order]
    converted = [cell for cell in cells if not cell.depends_on_order]
    if any("dmy" in cell.moments and "mdy" in cell.moments for cell in texts):
        return
    if any(cell.moments["dmy"].day > 12 for cell in converted):
        return
    with_text = {cell.name for cell in texts}
    for cell in converted:
        if cell.name in with_text and cell.moments["dmy"].day != cell.moments["dmy"].month:
            warn(
                f"Dates such as {cell} all fall by the 12th, and later days are written like "
                f"{texts[0]}. A spreadsheet may have swapped the day and month of the former. "
                "Check them against the source."
            )
            return


def _is_serial(text: str) -> bool:
    """9999 and 99999 stand for "not known"."""
    is_number = re.fullmatch(r"(?!9+(\.0)?$)[1-9]\d{3,4}(\.\d+)?", text)
    return bool(is_number) and float(text) >= _LEAST_SERIAL


def _moments(text: str) -> dict[str, datetime]:
    if _is_serial(text):
        return dict.fromkeys(_ORDERS, _EXCEL_ZERO + timedelta(seconds=round(float(text) * 86_400)))
    text = _WEEKDAY.sub("", " ".join(text.casefold().split()))
    day, *clock = _CLOCK.split(text, maxsplit=1)
    found = next(filter(None, (spelling.fullmatch(day) for spelling in _SPELLINGS)), None)
    if not found:
        return {}
    if "d" in found.groupdict():
        readings = dict.fromkeys(_ORDERS, found.group("y", "m", "d"))
    else:
        a, b, y = found.group("a", "b", "y")
        readings = {"dmy": (y, b, a), "mdy": (y, a, b), "ymd": (a, b, y)}
    moments = {}
    for order, reading in readings.items():
        with suppress(ValueError):  # no such day or time
            moments[order] = datetime.combine(_date(*reading), _time(*clock))
    return {order: moment for order, moment in moments.items() if moment.year in _YEARS}


def _date(year: str, month: str, day: str) -> date:
    """A two-digit year is the latest such year up to the next."""
    latest = date.today().year + 1
    full_year = latest - (latest - int(year)) % 100 if len(year) == 2 else int(year)
    named = [n for n, name in enumerate(_MONTHS, 1) if len(month) > 2 and name.startswith(month)]
    return date(full_year, named[0] if named else int(month), int(day))


def _time(clock: str = "00:00") -> time:
    clock = re.sub("UTC|GMT", "Z", clock.upper().replace(" ", ""))
    if clock.endswith(("AM", "PM")):
        form = "%I:%M:%S%p" if clock.count(":") == 2 else "%I:%M%p"
        return datetime.strptime(clock, form).time()
    return time.fromisoformat("0" + clock if clock[1] == ":" else clock)
