"""The names of coefficients, and values that are given by name."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lecturekit.data.columns import Floats, finite_numbers
from lecturekit.data.spelling import column_key
from lecturekit.errors import DataError, listed, warn
from lecturekit.results.term_names import known_as

_WHOLE_LEVEL = re.compile(r"(\[[A-Z]\.|\w\[|C\(.*\[)-?\d+\]")
_GIVEN_BY_US = re.compile(r"z\d*(\[.*)?|Intercept|scale")


class ByName(dict[str, float]):
    """Parameters, which a function of the user's may look up by either spelling."""

    def __missing__(self, name: str) -> float:
        if (known := known_as(name, self)) == name:
            raise KeyError(name)
        return self[known]


class TermIndex(pd.Index):
    def get_loc(self, key: Any) -> Any:
        return super().get_loc(known_as(key, self.tolist()))

    def get_indexer(self, target: Any, *args: Any, **options: Any) -> Any:
        names = set(self)
        return super().get_indexer([known_as(key, names) for key in target], *args, **options)

    def __contains__(self, key: Any) -> bool:
        return super().__contains__(known_as(key, self.tolist()))


def term_index(names: Sequence[str]) -> pd.Index:
    """An index for coefficients, which looks names up with `known_as`."""
    index = pd.Index(list(names))
    if any(map(_WHOLE_LEVEL.search, names)):
        index.__class__ = TermIndex  # pandas' constructor always gives its own class
    return index


def matched(given: Any, names: Sequence[str], what: str) -> dict[str, Any]:
    """The value for each name, whatever the case and spaces of its label in `given`."""
    labelled = [(known_as(str(label), names), value) for label, value in given.items()]
    found = {}
    for name in names:
        values = [value for label, value in labelled if label == name]
        values = values or [v for label, v in labelled if _is_spelling(label, name, names)]
        if len(values) != 1:
            raise DataError(
                f"{what} has {'more than one' if values else 'no'} value for {name!r}. Its labels "
                f"are {listed(label for label, _ in labelled)}, and it needs {listed(names)}."
            )
        found[name] = values[0]
    return found


def _is_spelling(label: str, name: str, names: Sequence[str]) -> bool:
    return label not in names and column_key(label) == column_key(name)


def is_by_name(given: Any, names: Sequence[str], what: str) -> bool:
    """Whether the labels of `given` say which of the names each of its values is for."""
    if isinstance(given, pd.DataFrame | Mapping):
        return True
    if not isinstance(given, pd.Series) or isinstance(given.index, pd.RangeIndex):
        return False
    # With one name, the labels of a Series are usually those of subjects.
    labels = [label for label in given.index if isinstance(label, str) or len(names) > 1]
    if {column_key(known_as(label, names)) for label in labels} & set(map(column_key, names)):
        return True
    are_ours = all(map(_GIVEN_BY_US.fullmatch, names))
    if len(given) == len(names) > 1 and isinstance(labels[0], str) and not are_ours:
        warn(f"{what} has the labels {listed(labels)}, but is read in order as {listed(names)}.")
    return False


def warn_of_other_name(z: Any, name: str) -> None:
    """For the values of a fit's one covariate, if they are labelled as something else."""
    if isinstance(z, pd.Series) and not _GIVEN_BY_US.fullmatch(name):
        label = z.index[0] if len(z) == 1 and not isinstance(z.name, str) else z.name
        if isinstance(label, str) and column_key(label) != column_key(name):
            warn(f"z is labelled {label!r}, but is read as the fit's covariate, {name!r}.")


def in_order(given: Any, names: Sequence[str], what: str) -> Floats:
    """A number for each name, from a dict or a Series by label, or else by position."""
    size = len(given) if isinstance(given, Mapping) else np.size(given)
    if size != len(names):
        raise DataError(f"{what} must have a value for each of {listed(names)}, and no other.")
    if is_by_name(given, names, what):
        given = list(matched(given, names, what).values())
    return finite_numbers(np.atleast_1d(given), what)


def null_hypothesis(
    null: Any, names: Collection[str], terms: Mapping[str, list[str]]
) -> dict[str, Any]:
    """A value for each tested name. A term stands for all its columns, and a bare name for 0."""
    if isinstance(null, str | list | tuple):
        null = dict.fromkeys([null] if isinstance(null, str) else map(str, null), 0)
    if not isinstance(null, Mapping | pd.Series) or not len(null):
        raise DataError('Give the null hypothesis as a name, or as a dict such as {"age": 0}.')
    spellings = {_term_key(term): columns for term, columns in terms.items()}
    values: dict[str, Any] = {}
    for label, value in null.items():
        name = known_as(label, names)
        tested = [name] if name in names else spellings.get(_term_key(name))
        if not tested:
            options = listed(dict.fromkeys([*terms, *names]), 20)
            raise DataError(f"A tested name must be one of {options}, not {label!r}.")
        if twice := values.keys() & tested:
            raise DataError(f"The null hypothesis names {min(twice)!r} twice.")
        values |= dict.fromkeys(tested, value)
    return values


def _term_key(term: object) -> frozenset[str]:
    """Equal for I(age^2) and I(age ** 2), and for a:b and b:a."""
    return frozenset(re.sub(r"[\s`]", "", str(term)).replace("^", "**").split(":"))
