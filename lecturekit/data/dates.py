"""The time from one column of dates to another, however the dates are written."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from lecturekit.data import columns
from lecturekit.data.columns import Flags, Floats
from lecturekit.data.frames import labelled_like
from lecturekit.data.spelling import is_missing
from lecturekit.errors import DataError, require_option, warn

DAYS_IN = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
_EXCEL_ZERO = datetime(1899, 12, 30)
# Smaller numbers are years or ages. Below the second, R's, SAS's and Stata's days overlap Excel's.
_LEAST_SERIAL, _LEAST_SURE_SERIAL = 3_000, 30_000
_YEARS = range(1000, 2200)  # 9999 stands for "not yet"
_MONTHS = [
    *["january", "february", "march", "april", "may", "june", "july", "august"],
    *["september", "october", "november", "december"],
]
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_CLOCK = re.compile(
    r"""[t ,:]+ (?P<hour>\d\d?) : (?P<minute>[0-5]\d) (?: : (?P<second>[0-5]\d(?:\.\d+)?) )?
        \ ? (?P<half>[ap]m)? \ ? (?P<zone> z | utc | gmt | [-+]\d\d (?: :?\d\d )? )? $""",
    re.VERBOSE,
)
_SPELLINGS = [
    re.compile(spelling.replace("~", "[-/., ]"))
    for spelling in [
        r"(?P<y>\d{4})~+(?P<m>\d\d?|[a-z]+)~+(?P<d>\d\d?)\.?",
        r"(?P<y>\d{4})(?P<m>0\d|1[012])(?P<d>\d\d)(\.0)?",
        r"(?P<d>\d\d?)(st|nd|rd|th)?~*(?P<m>[a-z]+)~*(?P<y>\d{4}|\d\d)",
        r"(?P<m>[a-z]+)~*(?P<d>\d\d?)(st|nd|rd|th)?~+(?P<y>\d{4}|\d\d)",
        r"(?P<a>\d\d?)(?P<separator>~) ?(?P<b>\d\d?)~ ?(?P<y>\d{4}|\d\d)\.?",
        r"(?P<a>\d\d)(?P<separator>)(?P<b>\d\d)(?P<y>(19|20)\d\d)",
    ]
]


@dataclass(frozen=True)
class _Written:
    """One cell. `moments` has what it means in each order of day, month and year that fits it."""

    moments: dict[str, datetime]
    style: str  # "serial", "plain" if the order is not in doubt, or else the separator
    zoned: bool = False


def durations(start: Any, end: Any, unit: str, dayfirst: bool | None) -> Any:
    require_option("unit", unit, DAYS_IN)
    if dayfirst is not None and not isinstance(dayfirst, bool | np.bool_):
        raise DataError(f"dayfirst must be True, False or None, not {dayfirst!r}.")
    table = _Dates(start, end)
    table.require_one_clock()
    order = table.order() if dayfirst is None else "dmy" if dayfirst else "mdy"
    complaint = f"that is no date with the {'day' if order == 'dmy' else 'month'} first."
    table.refuse(~table.fits(order), f"{complaint} Correct it, or change dayfirst=.")
    days = table.days(order)
    if (days < 0).any():
        first, last = (cell.moments[order] for cell in table.cells[:, np.argmax(days < 0)])
        complaint = f"that is {last:%d %b %Y %H:%M}, before the start on {first:%d %b %Y %H:%M}."
        mend = "Correct the dates, or remove the row."
        columns.refuse_rows(days < 0, "end", table.given["end"], f"{complaint} {mend}")
    table.warn_of_swaps()
    labelled = start if columns.labels_of(start) is not None else end
    return labelled_like(labelled, days / DAYS_IN[unit])


class _Dates:
    """Both columns. `cells`, and each mask, has the starts in row 0 and the ends in row 1."""

    def __init__(self, start: Any, end: Any) -> None:
        given = {"start": start, "end": end}
        shapes = {name: np.asarray(values, dtype=object).shape for name, values in given.items()}
        if max(map(len, shapes.values())) != 1:
            raise DataError("start and end must be columns of dates. One may be a single date.")
        (n,) = max(shapes.values())
        self.given = {name: v if shapes[name] else [v] * n for name, v in given.items()}
        columns.require_same_rows(self.given)
        # A real date prints as ISO, so one reader serves for every type.
        texts = [["" if v is None else str(v).strip() for v in c] for c in self.given.values()]
        self.refuse(
            np.array([list(map(is_missing, column)) for column in texts]),
            "that is missing. Fill it in, or remove the row. A censored subject ends on the "
            "date of last contact.",
        )
        read = {text: _read(text) for text in {*texts[0], *texts[1]}}
        self.cells = np.array([[read[text] for text in column] for column in texts], dtype=object)
        self.refuse(
            self._each(lambda cell: not cell.moments),
            "that is not a date. Write the year, month and day, as in 2020-01-31.",
        )
        self.styles = np.array([[cell.style for cell in column] for column in self.cells], str)

    def _each(self, test: Any) -> Flags:
        return np.vectorize(test, otypes=[bool])(self.cells)

    def refuse(self, bad: Flags, complaint: str) -> None:
        for rows, (name, values) in zip(bad, self.given.items(), strict=True):
            columns.refuse_rows(rows, name, values, complaint)

    def _first(self, mask: Flags) -> str:
        column, row = np.argwhere(mask)[0]
        name, values = list(self.given.items())[column]
        return f"{str(list(values)[row])!r} in {columns.row_name(row, values)} of '{name}'"

    def fits(self, order: str) -> Flags:
        return self._each(lambda cell: order in cell.moments)

    def days(self, order: str) -> Floats:
        spans = (last.moments[order] - first.moments[order] for first, last in self.cells.T)
        return np.array([span / timedelta(days=1) for span in spans], dtype=float)

    def require_one_clock(self) -> None:
        zoned = self._each(lambda cell: cell.zoned)
        if zoned.any():
            self.refuse(~zoned, "it has no time zone, and others do. Give one to all or to none.")
        serial = self.styles == "serial"
        if serial.any() and not serial.all():
            sure = _EXCEL_ZERO + timedelta(_LEAST_SURE_SERIAL)
            self.refuse(
                serial & self._each(lambda cell: min(cell.moments.values()) < sure),
                "Excel counts days from 1900, SAS and Stata from 1960, and R from 1970. Make it "
                "a date first, as in pd.to_datetime(column, unit='D', origin='1970-01-01').",
            )

    def order(self) -> str:
        """The order that fits every cell. Which gives the likelier times is no evidence."""
        day, month = self.fits("dmy"), self.fits("mdy")
        if not day.all() and not month.all():
            self.refuse(~day & ~month, "the year seems to come first. Write it with four digits.")
            raise DataError(
                f"{self._first(~month)} has the day first, but {self._first(~day)} has the "
                "month first. Write every date in the same order."
            )
        fitting = [order for order, fit in [("dmy", day), ("mdy", month)] if fit.all()]
        # A date with slashes may come from another source than one with dots, and says nothing.
        for separator in set(self.styles.flat) - {"plain", "serial"}:
            alike = self.styles == separator
            if day[alike].all() and month[alike].all() and fitting == ["mdy"]:
                self._ask(alike, "the day or the month first")
        unsure = self._each(lambda cell: cell.moments.get("dmy") != cell.moments.get("mdy"))
        days = self.days(fitting[0])
        if len(fitting) == 2 and not np.array_equal(days, self.days("mdy")):
            self._ask(unsure, "the day or the month first")
        if self.fits("ymd").all():
            rival = self.days("ymd")
            if (rival >= 0).all() and not np.array_equal(days, rival):
                self._ask(unsure, "the year last or first (if first, write it with four digits)")
        return fitting[0]

    def _ask(self, unsure: Flags, doubt: str) -> None:
        raise DataError(
            f"{self._first(unsure)} could have {doubt}, and no other date settles it. "
            "Pass dayfirst=True for 31/01/2020, or dayfirst=False for 01/31/2020."
        )

    def warn_of_swaps(self) -> None:
        """Excel, set to the other order, turns 01/02 into a wrong date and leaves 13/02 as text."""
        plain, text = self.styles == "plain", ~np.isin(self.styles, ["plain", "serial"])
        if not (plain.any(axis=1) & text.any(axis=1)).any():
            return
        converted = [cell.moments["dmy"] for cell in self.cells[plain]]
        left_as_text = not (text & self.fits("dmy") & self.fits("mdy")).any()
        swappable = all(d.day <= 12 for d in converted) and any(d.day != d.month for d in converted)
        if left_as_text and swappable:
            warn(
                f"Dates such as {self._first(plain)} all fall by the 12th, and later days are "
                f"written like {self._first(text)}. A spreadsheet may have swapped the day and "
                "month of the former. Check them against the source."
            )


def _read(text: str) -> _Written:
    text = _WEEKDAY.sub("", " ".join(text.casefold().split()))
    orders = ["dmy", "mdy", "ymd"]
    if re.fullmatch(r"[1-9]\d{3,4}(\.\d+)?", text) and float(text) >= _LEAST_SERIAL:
        moment = _EXCEL_ZERO + timedelta(seconds=round(float(text) * 86_400))
        return _Written(dict.fromkeys(orders, moment), "serial")
    clock = _CLOCK.search(text)
    text = text[: clock.start()] if clock else text
    found = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if not found or (clock and int(clock["hour"]) > (12 if clock["half"] else 24)):
        return _Written({}, "plain")
    part = found.groupdict()
    if "d" in part:
        readings = dict.fromkeys(orders, (part["y"], part["m"], part["d"]))
    else:
        a, b, y = part["a"], part["b"], part["y"]
        readings = {"dmy": (y, b, a), "mdy": (y, a, b), "ymd": (a, b, y)}
    days = {order: _day(*reading) for order, reading in readings.items()}
    moments = {order: day + _since_midnight(clock) for order, day in days.items() if day}
    return _Written(moments, part.get("separator", "plain"), bool(clock and clock["zone"]))


def _day(year: str, month: str, day: str) -> datetime | None:
    """A two-digit year is the latest such year up to the next."""
    latest = date.today().year + 1
    full_year = latest - (latest - int(year)) % 100 if len(year) == 2 else int(year)
    named = [n for n, name in enumerate(_MONTHS, 1) if len(month) > 2 and name.startswith(month)]
    try:
        moment = datetime(full_year, named[0] if named else int(month), int(day))
    except ValueError:
        return None
    return moment if full_year in _YEARS else None


def _since_midnight(clock: re.Match[str] | None) -> timedelta:
    """In UTC, if there is a time zone."""
    if not clock:
        return timedelta()
    hour, minute = int(clock["hour"]), int(clock["minute"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "pm")
    if (zone := clock["zone"]) and zone[0] in "+-":
        hour -= int(zone[:3])
        minute -= int(zone[0] + (zone[3:].lstrip(":") or "0"))
    return timedelta(hours=hour, minutes=minute, seconds=float(clock["second"] or 0))
