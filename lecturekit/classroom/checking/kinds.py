"""The kinds of answer that a problem can ask for. Each writes its own entry of a key.

Every kind takes the right value, its `points`, and `mistakes`: a dict from what to tell the
student to the value that this mistake leads to.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from typing import Any

import numpy as np

from lecturekit.classroom.checking.json_values import is_plain, pack
from lecturekit.errors import DataError

Entry = dict[str, Any]
Mistakes = Mapping[str, Any] | None

FOUR_DIGITS = 1e-3
ROUNDING_ERROR = 1e-9
STANDARD_ERRORS_ALLOWED = 5


class Kind:
    def __init__(
        self, kind: str, value: Any, points: float, mistakes: Mistakes, **more: Any
    ) -> None:
        self._value = value
        self._mistakes = dict(mistakes or {})
        self._fields = {"kind": kind, "points": points} | more

    def _entry(self, rng: np.random.Generator) -> Entry:
        return self._fields | self._values(lambda value: value)

    def _values(self, result_of: Callable[[Any], Any]) -> Entry:
        mistakes = [[text, _plain(result_of(wrong))] for text, wrong in self._mistakes.items()]
        return {"value": _plain(result_of(self._value)), "mistakes": mistakes}


class Number(Kind):
    """One number, to four significant digits unless `rtol` and `atol` say otherwise.

    If the value is of an integer type it must be met exactly. Fractions and "5/7" are accepted.
    """

    def __init__(
        self,
        value: Any,
        *,
        points: float = 1,
        mistakes: Mistakes = None,
        rtol: float | None = None,
        atol: float = ROUNDING_ERROR,
    ) -> None:
        if np.ndim(value):
            raise DataError("Number takes one number. For several, use Array.")
        tolerance = _tolerance(value, rtol, atol)
        super().__init__("number", value, points, mistakes, **tolerance)


class Array(Kind):
    """A list or array of numbers, in a stated order. Tolerances are as for `Number`."""

    def __init__(
        self,
        value: Any,
        *,
        points: float = 1,
        mistakes: Mistakes = None,
        rtol: float | None = None,
        atol: float = ROUNDING_ERROR,
    ) -> None:
        shape = list(np.shape(value))
        if not shape:
            raise DataError("Array takes a list or an array. For one number, use Number.")
        tolerance = _tolerance(value, rtol, atol)
        super().__init__("array", value, points, mistakes, shape=shape, **tolerance)


class Simulated(Kind):
    """A Monte Carlo result, accepted within five standard errors of the true `value`.

    `se` is the standard error of a student's result at the number of runs that was asked for.
    """

    def __init__(
        self, value: Any, *, se: Any, points: float = 1, mistakes: Mistakes = None
    ) -> None:
        se = np.broadcast_to(np.asarray(se, dtype=float), np.shape(value))
        if not (np.isfinite(se) & (se >= 0)).all():
            raise DataError("se must be finite, and not negative.")
        allowed = pack(STANDARD_ERRORS_ALLOWED * se + ROUNDING_ERROR)
        fields = {"rtol": 0, "atol": allowed, "simulated": True}
        if se.ndim:
            fields["shape"] = list(se.shape)
        super().__init__("array" if se.ndim else "number", value, points, mistakes, **fields)


class Choice(Kind):
    """One of `options` (by default True or False), or a list of such choices."""

    def __init__(
        self,
        value: Any,
        options: Sequence[str | bool] = (True, False),
        *,
        points: float = 1,
        mistakes: Mistakes = None,
    ) -> None:
        fields = {"options": list(options), "shape": list(np.shape(value))}
        super().__init__("choice", value, points, mistakes, **fields)


class RealSet(Kind):
    """A set of real numbers as text, such as "{2}" or "(-inf, -1) U [0, 1/2]"."""

    def __init__(
        self,
        value: str | set[float],
        *,
        points: float = 1,
        mistakes: Mistakes = None,
        rtol: float = FOUR_DIGITS,
        atol: float = ROUNDING_ERROR,
    ) -> None:
        super().__init__("set", value, points, mistakes, rtol=rtol, atol=atol)


class Function(Kind):
    """A function, compared with `value` on the tuples of arguments that `cases(rng)` gives.

    Arguments and results are plain data. Each mistake is a function too. `forbid` names the
    functions, classes or modules that would do the work, as in "scipy.stats.ecdf".
    """

    def __init__(
        self,
        value: Callable[..., Any],
        *,
        cases: Callable[[np.random.Generator], Iterable[tuple[Any, ...]]],
        forbid: Sequence[str] = (),
        points: float = 1,
        mistakes: Mistakes = None,
        rtol: float = 1e-6,
        atol: float = ROUNDING_ERROR,
    ) -> None:
        self._cases = cases
        fields = {"forbid": list(forbid), "rtol": rtol, "atol": atol}
        super().__init__("function", value, points, mistakes, **fields)

    def _entry(self, rng: np.random.Generator) -> Entry:
        cases = list(self._cases(rng))
        if not cases or not all(isinstance(case, tuple) for case in cases):
            raise DataError("cases(rng) must give at least one tuple of arguments.")

        def results(function: Callable[..., Any]) -> list[Any]:
            with np.errstate(all="ignore"):
                return [function(*deepcopy(case)) for case in cases]

        called = {"cases": [_plain(list(case)) for case in cases], "arguments": len(cases[0])}
        return self._fields | called | self._values(results)


def _tolerance(value: Any, rtol: float | None, atol: float) -> Entry:
    if rtol is None:
        rtol = 0 if np.asarray(value).dtype.kind in "biu" else FOUR_DIGITS
    return {"rtol": float(rtol), "atol": float(atol)}


def _plain(value: Any) -> Any:
    packed = pack(value)
    if not is_plain(packed):
        raise DataError(
            "A key holds only numbers, text, and lists, tuples, dicts or arrays of them; "
            f"this {type(value).__name__} is or contains something else."
        )
    return packed


def form_of(entry: Entry) -> Entry:
    """The part of an entry that a student may see."""
    public = ["kind", "shape", "options", "arguments", "forbid"]
    return {field: entry[field] for field in public if entry.get(field) not in (None, [])}


def request_for(entry: Entry) -> Entry:
    """The part of an entry needed to collect an answer: inputs, but no results."""
    return {field: entry[field] for field in ["kind", "cases", "forbid"] if field in entry}
