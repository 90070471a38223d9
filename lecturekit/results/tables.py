"""The one way in which results are shown: rounded tables, as text and as HTML."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from html import escape
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from lecturekit.errors import SPELT_OUT, printable
from lecturekit.results.term_names import known_as

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS_SHOWN = 40
LARGEST_DENOMINATOR_SHOWN = 10**9


def show(value: object) -> str:
    """A table cell. Floats are rounded, so that output is the same on every processor."""
    if value is None:
        return ""
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Fraction):
        readable = value.denominator <= LARGEST_DENOMINATOR_SHOWN
        return str(value) if readable else f"≈{show(float(value))}"
    if isinstance(value, Real):
        number = float(value) + 0.0  # turns -0.0 into 0.0
        return f"{number:.4f}" if number == 0 or 1e-3 <= abs(number) < 1e7 else f"{number:.3e}"
    return str(value)


def show_time(value: float) -> str:
    """A time as it would be written: 6 and not 6.0000."""
    return f"{value + 0.0:.7g}"


class Table:
    """Named columns under a title. `table["name"]` is a column, unrounded.

    Columns listed in `times` are shown without trailing zeros.
    """

    def __init__(
        self,
        title: str,
        columns: Mapping[str, Iterable[Any]],
        note: str = "",
        times: Iterable[str] = (),
    ) -> None:
        self.title = title
        self.note = note
        self._columns = {name: tuple(column) for name, column in columns.items()}
        self._times = set(times)

    def __getitem__(self, name: str) -> list[Any]:
        name = known_as(name, self._columns)
        if name not in self._columns:
            raise KeyError(f"No column {name!r}. The columns are {list(self._columns)}.")
        return list(self._columns[name])

    def __len__(self) -> int:
        return max(map(len, self._columns.values()), default=0)

    def to_frame(self) -> "pd.DataFrame":
        """Every row, unrounded."""
        import pandas as pd

        return pd.DataFrame({name: self[name] for name in self._columns})

    def _row(self, index: int) -> list[str]:
        return [
            (show_time if name in self._times else show)(column[index])
            for name, column in self._columns.items()
        ]

    def _rows(self) -> list[list[str]]:
        count = len(self)
        if count <= MOST_ROWS_SHOWN:
            return [self._row(index) for index in range(count)]
        first, last = range(8), range(count - 4, count)
        return [*map(self._row, first), ["..."] * len(self._columns), *map(self._row, last)]

    def _text(self, spelt: Callable[[str], str]) -> str:
        rows = [list(map(spelt, row)) for row in [self._columns, *self._rows()]]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
        return "\n".join(filter(None, [spelt(self.title), *lines, spelt(self.note)]))

    def __repr__(self) -> str:
        return self._text(printable)

    def __str__(self) -> str:
        """This may be bound for a file in any encoding, so θ is always spelt out."""
        return self._text(lambda text: printable(text.translate(SPELT_OUT)))

    def _repr_html_(self) -> str:
        def line(cells: Iterable[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        body = "\n".join(line(row, "td") for row in self._rows())
        note = f"\n<p>{escape(self.note)}</p>" if self.note else ""
        return (
            f"<p><b>{escape(self.title)}</b></p>\n<table>\n"
            f"<thead>{line(self._columns, 'th')}</thead>\n<tbody>\n{body}\n</tbody></table>{note}"
        )


class Steps:
    """The working of a method as done on paper: tables, found by position or by title."""

    def __init__(self, *tables: Table) -> None:
        self._tables = tables

    def __getitem__(self, which: int | str) -> Table:
        if isinstance(which, int):
            return self._tables[which]
        for table in self._tables:
            if table.title.casefold() == which.casefold():
                return table
        raise KeyError(f"No table {which!r}. The tables are {[table.title for table in self]}.")

    def __iter__(self) -> Iterator[Table]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self._tables))

    def __str__(self) -> str:
        return "\n\n".join(map(str, self._tables))

    def _repr_html_(self) -> str:
        return "\n".join(table._repr_html_() for table in self._tables)


class Result:
    """A result that prints as its summary table."""

    def _summary(self) -> Table:
        raise NotImplementedError

    def to_frame(self) -> "pd.DataFrame":
        """The table that this result prints, whole and unrounded."""
        return self._summary().to_frame()

    def __repr__(self) -> str:
        return repr(self._summary())

    def __str__(self) -> str:
        return str(self._summary())

    def _repr_html_(self) -> str:
        return self._summary()._repr_html_()


class Unchanging:
    """Attributes can be set once, and never replaced."""

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self):
            raise AttributeError(f"{name} cannot be changed. Make a new {type(self).__name__}.")
        super().__setattr__(name, value)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
