"""Pair a group, a mask or a covariate with the subjects of a sample.

Pairing is always by position. A sample remembers the table that it came from, so that it can
repeat the table's columns as `count` repeated its rows, and notice that the table has been sorted.
"""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lecturekit.data.columns import labels_of, row_name
from lecturekit.errors import DataError, warn


@dataclass(frozen=True, eq=False)
class Origin:
    """The table's pandas index, if it had one, and the subjects in each row, unless all are 1."""

    labels: Any = None
    counts: NDArray[np.int64] | None = None

    @classmethod
    def of(cls, columns: list[Any], counts: NDArray[np.int64] | None) -> "Origin":
        indexes = (index for index in map(labels_of, columns) if index is not None)
        return cls(next(indexes, None), None if counts is None or (counts == 1).all() else counts)

    @property
    def subject_labels(self) -> Any:
        if self.labels is None or self.counts is None:
            return self.labels
        return self.labels.repeat(self.counts)

    def row_of(self, subject: int) -> str:
        """For a message: the row of the table, if that is not the subject's position."""
        labels = self.subject_labels
        if labels is None or _are_positions(labels):
            return row_name(subject)
        return f"row {labels.tolist()[subject]!r}"

    def of_subjects(self, rows: Any) -> "Origin":
        return Origin(None if self.labels is None else self.subject_labels[rows])

    def of_table_rows(self, mask: NDArray[np.bool_]) -> "Origin":
        return Origin(*(None if x is None else x[mask] for x in (self.labels, self.counts)))

    def repeats(self, values: Any, name: str, n: int) -> NDArray[np.int64] | None:
        """The counts, if `values` has an entry for each row of the table and not each subject."""
        by_table_row = self.counts is not None and len(values) == len(self.counts)
        if len(values) != n and not by_table_row:
            rows = "" if self.counts is None else f", from {len(self.counts)} rows with counts"
            raise DataError(
                f"{name} has {len(values)} rows, but needs one for each of the {n} observations"
                f"{rows}. If you drop rows from the table, make the sample again."
            )
        if by_table_row and len(values) == n:
            by_table_row = self._settle_equal_lengths(labels_of(values), name)
        warn_if_reordered(values, name, self.labels if by_table_row else self.subject_labels)
        return self.counts if by_table_row else None

    def _settle_equal_lengths(self, labels: Any, name: str) -> bool:
        both_labelled = labels is not None and self.labels is not None
        if both_labelled and labels.equals(self.subject_labels):
            return False
        is_from_table = both_labelled and labels.is_(self.labels)
        warn(
            f"The counts add up to the number of rows, so {name[0].lower()}{name[1:]} could have a "
            f"value for each row or for each subject. It is read by "
            f"{'row' if is_from_table else 'subject'}. To leave no doubt, repeat the table's rows "
            "yourself, with frame.loc[frame.index.repeat(counts)], and leave out count=."
        )
        return is_from_table

    def warn_unless_positions(self, rows: Any, n: int) -> None:
        """Whole numbers pick by position, but may have been meant as a mask or as labels."""
        picks = np.asarray(rows)
        is_whole_column = picks.size in (n, n if self.counts is None else len(self.counts))
        if is_whole_column and _has_two_codes(rows, picks):
            warn(
                "These numbers are read as positions, which gives copies of two rows. For a mask, "
                "write a comparison, as in sample[column == 1]."
            )
        elif self.labels is not None and isinstance(rows, sys.modules["pandas"].Index):
            labels = self.subject_labels
            if rows.isin(labels).all() and not ((picks < n).all() and labels[rows].equals(rows)):
                warn(
                    "This index is read as positions, which here are not the rows with those "
                    "labels. For those, write sample[frame.index.isin(labels)]."
                )


def _has_two_codes(rows: Any, picks: NDArray[Any]) -> bool:
    """0/1, or in a Series also 1/2. Among very few rows, positions are often so by chance."""
    if labels_of(rows) is None:
        return picks.size > 3 and picks.min() >= 0 and picks.max() <= 1
    return picks.size > 2 and picks.min() >= 0 and picks.max() <= min(2, picks.min() + 1)


def repeated(values: Any, counts: NDArray[np.int64] | None) -> Any:
    """Each row so many times, with its label and its type."""
    if counts is None:
        return values
    rows = np.arange(len(counts)).repeat(counts)
    if hasattr(values, "dtype") or hasattr(values, "iloc"):
        return getattr(values, "iloc", values)[rows]
    return [values[row] for row in rows]


def warn_if_reordered(values: Any, name: str, labels: Any, other: str = "the sample") -> None:
    own = labels_of(values)
    if own is None or labels is None or own.equals(labels):
        return
    if own.nlevels == labels.nlevels and own.isin(labels).all() and labels.isin(own).all():
        warn(
            f"{name} has the rows of {other} in another order, and they are paired by position. If "
            "the table was sorted in between, take both from the sorted table. If you mean to "
            "shuffle, pass .to_numpy()."
        )
    elif own.names == labels.names and not _are_positions(own) and not _are_positions(labels):
        warn(
            f"{name} has other rows of the table than {other} has, and they are paired by "
            "position. Pick both with one mask. If you mean to pair them, pass .to_numpy()."
        )


def _are_positions(labels: Any) -> bool:
    """A new table or reset_index() gives these, so they say nothing of which rows are meant."""
    return np.array_equal(labels, np.arange(len(labels)))


def warn_if_tallied(tally: Any, name: str, values: Any) -> None:
    """value_counts() labels each count by its value, and puts the commonest first."""
    labels = labels_of(tally)
    if labels is None or labels_of(values) is not None:
        return
    if not _are_positions(labels) and set(labels) == set(values) and list(labels) != list(values):
        warn(
            f"'{name}' is labelled by the values, but in another order, and they are paired by "
            f"position. Put it in their order with .reindex(values)."
        )
