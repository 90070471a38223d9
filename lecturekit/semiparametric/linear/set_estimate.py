"""What the estimators that search every slope have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError
from lecturekit.results.tables import Result, Table, counted
from lecturekit.semiparametric.linear.breakpoints import Line
from lecturekit.semiparametric.linear.slope_set import SlopeSet

MOST_BREAKPOINTS_FOR_STEPS = 500


@dataclass(frozen=True, eq=False, repr=False)
class SetEstimate(Result, ABC):
    """`solutions` is the estimate. `estimate` and `coef` are for one representative slope."""

    _line: Line
    breakpoints: Floats
    solutions: SlopeSet
    tail: str

    @abstractmethod
    def criterion(self, b: ArrayLike) -> Any:
        """The function of the slope that defines the estimate."""

    @property
    def sample(self) -> Sample:
        return self._line.sample

    @property
    def estimate(self) -> float:
        return self.solutions.representative

    @property
    def coef(self) -> pd.Series:
        return self._line.coefficients(self.estimate, self.tail)

    def _parts(self) -> tuple[list[str], Floats]:
        """The name of each cell and breakpoint, and a slope in it."""
        if len(self.breakpoints) > MOST_BREAKPOINTS_FOR_STEPS:
            raise DataError(
                f"steps() lists at most {MOST_BREAKPOINTS_FOR_STEPS} breakpoints. Use criterion(b)."
            )
        edges = ["-inf", *(f"{q:.6g}" for q in self.breakpoints), "inf"]
        places = self._line.places(self.breakpoints)
        names = [name for a, b in pairwise(edges) for name in (f"({a}, {b})", f"{{{b}}}")]
        return names[:-1], places

    def _set_table(self, title: str, sets: dict[str, SlopeSet], note: str) -> Table:
        columns = {"": list(sets), f"slopes of {self._line.name}": map(repr, sets.values())}
        return Table(f"{title}: {counted(len(self.sample), 'observation')}", columns, note)
