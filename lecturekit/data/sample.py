"""A sample of lifetimes, each known exactly or known to lie in an interval."""

from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data import columns, dates, frames
from lecturekit.data.columns import Flags, Floats
from lecturekit.data.events import warn_if_named_for_no_event
from lecturekit.data.notation import parse_observations, write_observation
from lecturekit.data.pairing import Origin, repeated, warn_if_tallied
from lecturekit.data.ties import group_starts, tied
from lecturekit.errors import DataError
from lecturekit.results.tables import counted

if TYPE_CHECKING:
    import pandas as pd

MOST_OBSERVATIONS_SHOWN = 25


class Sample:
    """Observations (L, R]. L = R is an exact time; R = inf is right and L = -inf left censoring.

    Build one with `right_censored`, `current_status`, `intervals`, `parse`, `from_frame` or
    `from_dates`. A sample never changes. Times may be negative, as residuals and log-times are.

    >>> Sample.parse("6, 6+, 3-, (2, 5]")
    Sample of 4 (mixed interval-censored): 6, 6+, 3-, (2, 5]
    """

    _left: Floats
    _right: Floats
    _origin = Origin()

    def __init__(self, *args: object, **kwargs: object) -> None:
        # Sample(a, b) could mean times and events or left and right ends.
        raise DataError(
            "Say what the data are: Sample.right_censored(time, event), "
            "Sample.current_status(inspection, failed) or Sample.intervals(left, right)."
        )

    @classmethod
    def _of(cls, left: Floats, right: Floats, origin: Origin) -> "Sample":
        if len(left) == 0:
            raise DataError("The sample is empty: it needs at least one observation.")
        sample = object.__new__(cls)
        sample._left, sample._right = columns.read_only(left), columns.read_only(right)
        sample._origin = origin
        return sample

    @classmethod
    def _from_columns(cls, layout: str, names: list[str], given: list[Any]) -> "Sample":
        """Check two columns and an optional count. Messages call them by `names`."""
        second: Any
        if layout == "intervals":
            first, second = _ends(given[0], names[0]), _ends(given[1], names[1])
        else:
            first = columns.finite_numbers(given[0], names[0])
            second = columns.indicators(given[1], names[1])
            warn_if_named_for_no_event(given[1])
            if columns.labels_of(given[0]) is not None:
                frames.check_negatives(first, given[0].name, given[0], trust_name=False)
        count = None if given[2] is None else columns.counts(given[2], names[2])
        columns.require_same_rows(
            {n: g for n, g in zip(names, given, strict=True) if g is not None}
        )
        if layout == "right":
            left, right = first, np.where(second, first, np.inf)
        elif layout == "status":
            left, right = np.where(second, -np.inf, first), np.where(second, first, np.inf)
        else:
            left, right = first, np.where(tied(first, second), first, second)
            for bad, complaint in [
                (left > right, f"that is above '{names[1]}'. Are the two ends swapped?"),
                (np.isinf(left) & (left == right), "an exact time must be finite."),
            ]:
                columns.refuse_rows(bad, names[0], given[0], complaint)
        if count is not None:
            warn_if_tallied(given[2], names[2], given[0])
            left, right = np.repeat(left, count), np.repeat(right, count)
        return cls._of(left, right, Origin.of(given, count))

    @classmethod
    def right_censored(
        cls, time: ArrayLike, event: ArrayLike, count: ArrayLike | None = None
    ) -> "Sample":
        """Pairs (Z, δ): `event` is 1 where the event was seen at `time` and 0 where it was not.

        In every constructor, `count` repeats each row so many times. Groups, masks and covariates
        may then have a value for each row or for each subject.
        """
        return cls._from_columns("right", ["time", "event", "count"], [time, event, count])

    @classmethod
    def current_status(
        cls, inspection: ArrayLike, failed: ArrayLike, count: ArrayLike | None = None
    ) -> "Sample":
        """One inspection each: `failed` is 1 where the event had happened by then."""
        names = ["inspection", "failed", "count"]
        return cls._from_columns("status", names, [inspection, failed, count])

    @classmethod
    def intervals(
        cls, left: ArrayLike, right: ArrayLike, count: ArrayLike | None = None
    ) -> "Sample":
        """Intervals (left, right]. Equal ends are an exact time; -inf and inf are open ends."""
        return cls._from_columns("intervals", ["left", "right", "count"], [left, right, count])

    @classmethod
    def parse(cls, text: str) -> "Sample":
        """Read "6, 6+, 3-, (2, 5]": exact, right-, left- and interval-censored. Undoes `str`."""
        return cls.intervals(*parse_observations(text))

    @classmethod
    def from_frame(
        cls,
        frame: "pd.DataFrame",
        time: str | None = None,
        event: str | None = None,
        *,
        left: str | None = None,
        right: str | None = None,
        count: str | None = None,
        event_value: Any = None,
    ) -> "Sample":
        """Read the columns named by `time` and `event`, or by `left` and `right`.

        Names match whatever their case and spaces. Events may be 1/0, true/false, yes/no or
        dead/alive/censored; for other codes, `event_value` gives the one, or a list of those,
        that mean the event. `time` alone is enough if its cells mark censoring, as 6+, >6, 3-, <3
        and (2, 5] do. An empty or NA end of an interval is open.

        >>> Sample.from_frame({"Weeks": [6, 7], "Status": [2, 1]}, "weeks", "status", event_value=2)
        Sample of 2 (right-censored): 6, 7+
        """
        counts = None if count is None else frames.column(frame, count)
        if left is not None and right is not None and (time, event, event_value) == (None,) * 3:
            names = [left, right, count or "count"]
            ends = frames.open_ends(frames.column(frame, left), frames.column(frame, right), names)
            return cls._from_columns("intervals", names, [*ends, counts])
        if time is None or left is not None or right is not None:
            raise DataError("Name two columns: either time= and event=, or left= and right=.")
        ends = frames.time_and_event(frame, time, event, event_value)
        return cls._from_columns("intervals", [time, "", count or "count"], [*ends, counts])

    @classmethod
    def from_dates(
        cls,
        start: Any,
        end: Any,
        event: ArrayLike,
        unit: str = "days",
        dayfirst: bool | None = None,
        *,
        event_value: Any = None,
    ) -> "Sample":
        """The time from `start` to `end`, which is the date of the event or of last contact.

        Dates may be real dates, text, 20200131 or Excel's serial numbers. Whether 01/02/2020 has
        the day first is settled from both columns; if they leave it open, give `dayfirst`.
        `unit` is "hours", "days", "weeks", "months" or "years", and a year has 365.25 days.
        `event` and `event_value` are read as in `from_frame`.

        >>> Sample.from_dates(["01.02.2020", "01.04.2020"], ["05.03.2020", "17.04.2020"], [1, 0])
        Sample of 2 (right-censored): 33, 16+
        """
        time = dates.durations(start, end, unit, dayfirst)
        happened = frames.given_events(event, event_value)
        columns.require_same_rows({"start": time, "event": happened})
        return cls.right_censored(time, happened)

    @property
    def left(self) -> Floats:
        return self._left

    @property
    def right(self) -> Floats:
        return self._right

    @property
    def is_exact(self) -> Flags:
        return self._left == self._right

    @property
    def is_right_censored(self) -> Flags:
        return self._right == np.inf

    @property
    def is_left_censored(self) -> Flags:
        """Rows (-inf, R], and rows (0, R] too when every observation allows a positive law."""
        open_below = self._left == -np.inf
        if (self._right > 0).all() and (open_below | (self._left >= 0)).all():
            open_below |= self._left == 0
        return open_below & ~self.is_right_censored

    @property
    def is_interval_censored(self) -> Flags:
        """Rows that are strictly interval-censored: bounded on both sides."""
        return ~(self.is_exact | self.is_right_censored | self.is_left_censored)

    @cached_property
    def _kind(self) -> str:
        exact = self.is_exact.any()
        if self.is_interval_censored.any():
            return "mixed interval-censored" if exact else "case 2"
        left, right = self.is_left_censored.any(), self.is_right_censored.any()
        if left and right:
            return "doubly censored" if exact else "current status"
        return "left-censored" if left else "right-censored" if right else "complete"

    @property
    def kind(self) -> str:
        """The narrowest class of data that has every type of observation present (lesson 1.2).

        One of "complete", "right-censored", "left-censored", "current status",
        "doubly censored", "case 2" and "mixed interval-censored".
        """
        return self._kind

    @cached_property
    def _is_right_censored_data(self) -> bool:
        return bool((self.is_exact | self.is_right_censored).all())

    @cached_property
    def _finite_ends(self) -> Floats:
        """The distinct finite ends, in order."""
        ends = np.concatenate([self._left, self._right])
        ends = np.sort(ends[np.isfinite(ends)])
        return ends[group_starts(ends)]

    @property
    def time(self) -> Floats:
        """Z = min(X, Y). Only right-censored and complete data have it."""
        self._require_right_censored("Sample.time")
        return self._left

    @property
    def event(self) -> Flags:
        """δ = 1(X ≤ Y). Only right-censored and complete data have it."""
        self._require_right_censored("Sample.event")
        return self.is_exact

    def log(self, base: float = np.e) -> "Sample":
        """The logarithms of the lifetimes, censored as they are."""
        if not isinstance(base, Real) or not 1 < base < np.inf:
            raise DataError(f"base must be a number above 1; got {base!r}.")
        self._require_lifetimes("Sample.log")
        self._refuse(self._right == 0, "0 has no logarithm. Give an interval such as (0, 0.5].")
        with np.errstate(divide="ignore"):
            left, right = np.log(np.maximum([self._left, self._right], 0)) / np.log(base)
        return self._of(left, right, self._origin)

    def _refuse(self, bad: Flags, complaint: str, error: type[Exception] = DataError) -> None:
        if bad.any():
            row = int(bad.argmax())
            written = write_observation(self._left[row], self._right[row])
            where = self._origin.row_of(row)
            raise error(f"The observation in {where} is {written}: {complaint}")

    def _require_right_censored(self, user: str) -> None:
        if not self._is_right_censored_data:
            bad = ~(self.is_exact | self.is_right_censored)
            self._refuse(bad, f"{user} needs every row to be exact or right-censored.")

    def _require_lifetimes(self, user: str) -> None:
        negative = ((self._left < 0) & np.isfinite(self._left)) | (self._right < 0)
        self._refuse(negative, f"{user} needs lifetimes, which cannot be negative.")

    def __len__(self) -> int:
        return len(self._left)

    def __getitem__(self, rows: Any) -> "Sample":
        """The rows picked by a mask, a slice, or positions."""
        if isinstance(rows, slice):
            return self._take(rows)
        picks = np.atleast_1d(np.asarray(rows))
        if picks.size == 0:
            picks = picks.astype(int)
        if picks.ndim != 1 or picks.dtype.kind not in "biu":
            raise DataError(
                "Pick rows with a mask of True and False, such as frame.arm == 1, with a slice or "
                "with positions."
            )
        if picks.dtype != bool:
            self._origin.warn_unless_positions(rows, len(self))
            return self._take(picks)
        counts = self._origin.repeats(rows if np.ndim(rows) else picks, "The mask", len(self))
        if counts is None:
            return self._take(picks)
        kept = picks.repeat(counts)
        return self._of(self._left[kept], self._right[kept], self._origin.of_table_rows(picks))

    def _take(self, subjects: Any) -> "Sample":
        """For masks and positions that the library made, which need no checks."""
        origin = self._origin.of_subjects(subjects)
        return self._of(self._left[subjects], self._right[subjects], origin)

    def _ungrouped(self) -> "Sample":
        """The same subjects, for columns that the library has already repeated by the counts."""
        return self._take(slice(None))

    def _per_subject(self, values: Any, name: str) -> Any:
        """A column or a table that goes with this sample, with a row for each subject."""
        return repeated(values, self._origin.repeats(values, name, len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sample):
            return NotImplemented
        return np.array_equal(self._left, other._left) and np.array_equal(self._right, other._right)

    def __str__(self) -> str:
        return ", ".join(map(write_observation, self._left, self._right))

    def __repr__(self) -> str:
        shown = self[:MOST_OBSERVATIONS_SHOWN]
        text = ", ".join(map(write_observation, shown.left, shown.right, [5] * len(shown)))
        if len(shown) < len(self):
            text += f", and {counted(len(self) - len(shown), 'other')}"
        return f"Sample of {len(self)} ({self.kind}): {text}"


def require_sample(sample: object, user: str) -> None:
    if not isinstance(sample, Sample):
        raise DataError(
            f"{user} takes a Sample, not a {type(sample).__name__}. Build one first, for example "
            "with Sample.right_censored(time, event)."
        )


def _ends(values: Any, name: str) -> Floats:
    return columns.numbers(values, name, "For an open end write -inf or inf. Turn dates into days.")
