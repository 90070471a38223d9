"""The results of inference: an estimate with its limits, and a test."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from lecturekit.results.tables import Result, Steps, Table

TESTS = ("likelihood-ratio", "wald", "score")


@dataclass(frozen=True, repr=False)
class Estimate(Result):
    name: str
    estimate: float
    se: float
    low: float
    high: float
    level: float

    def _summary(self) -> Table:
        percent = f"{100 * self.level:g}%"
        columns = {"estimate": [self.estimate], "se": [self.se]}
        return Table(
            self.name, columns | {f"{percent} low": [self.low], f"{percent} high": [self.high]}
        )


@dataclass(frozen=True, repr=False)
class Significance(Result):
    """The outcome of a test. `df` is None unless the statistic is referred to a chi-square law."""

    name: str
    statistic: float
    df: int | None
    pvalue: float
    _note: str = ""
    _working: Callable[[], Steps] | None = field(default=None, compare=False)

    def steps(self) -> Steps:
        """The working behind the statistic, where the test has any, and otherwise the result."""
        return self._working() if self._working else Steps(self._summary())

    def __getstate__(self) -> dict[str, Any]:
        """The working is put off until it is asked for, by a function that pickle cannot store."""
        return vars(self) | {"_working": partial(Steps, *self.steps())}

    def _summary(self) -> Table:
        df = {} if self.df is None else {"df": [self.df]}
        return Table(
            self.name, {"statistic": [self.statistic], **df, "p-value": [self.pvalue]}, self._note
        )


def chi_square_test(method: str, null: Mapping[str, float], statistic: float) -> Significance:
    """One of the three likelihood tests, of values for named parameters."""
    from scipy.special import chdtrc

    stated = ", ".join(f"{name} = {value:g}" for name, value in null.items())
    statistic, df = max(float(statistic), 0.0), len(null)
    name = f"{method.capitalize()} test of {stated}"
    return Significance(name, statistic, df, float(chdtrc(df, statistic)))
