"""`lk.censor`: turn lifetimes `x` into the `Sample` that a study would see (lessons 1.1, 1.2).

A censoring or inspection time may be one number, an array with an entry for each subject, or a
law, which is drawn from with `rng`. A lifetime equal to an inspection time has failed by then.

>>> right([1, 5, 3], [2, 4, 3])
Sample of 3 (right-censored): 1, 4+, 3
>>> case_k([1, 5, 9], [2, 4, 6])
Sample of 3 (case 2): 2-, (4, 6], 6+
"""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data import columns
from lecturekit.data.columns import Flags, Floats
from lecturekit.data.sample import Sample
from lecturekit.data.ties import just_above
from lecturekit.errors import DataError
from lecturekit.models.scipy_law import as_law, is_law

__all__ = [
    "appointments",
    "case_k",
    "case_two",
    "current_status",
    "double",
    "left",
    "mixed_case",
    "mixed_ic_one",
    "mixed_ic_two",
    "right",
    "type_one",
    "type_two",
]

Rng = np.random.Generator | int | None


def type_one(x: ArrayLike, c: float) -> Sample:
    """Follow everyone until the fixed time c."""
    if is_law(c) or np.ndim(c):
        raise DataError("Type I censoring has one time c. For a time per subject, use right().")
    return right(x, c)


def type_two(x: ArrayLike, d: int) -> Sample:
    """Stop at the dth failure. Failures tied with it are seen too."""
    lifetimes = columns.numbers(x, "x")
    if not isinstance(d, Integral) or not 1 <= d <= len(lifetimes):
        raise DataError(f"d must be a whole number from 1 to {len(lifetimes)}; got {d!r}.")
    return right(lifetimes, np.sort(lifetimes)[d - 1])


def right(x: ArrayLike, y: Any, rng: Rng = None) -> Sample:
    """Random right censoring: see X if X ≤ Y, and otherwise (Y, ∞)."""
    x, y = _per_subject(x, rng, y=y)
    return _seen(x, _by(x, y), y, np.inf)


def left(x: ArrayLike, y: Any, rng: Rng = None) -> Sample:
    """Left censoring: see (−∞, Y] if X ≤ Y, and otherwise X."""
    x, y = _per_subject(x, rng, y=y)
    return _seen(x, ~_by(x, y), -np.inf, y)


def double(x: ArrayLike, z: Any, y: Any, rng: Rng = None) -> Sample:
    """Double censoring: see X if Z < X ≤ Y, and otherwise (−∞, Z] or (Y, ∞)."""
    x, z, y = _per_subject(x, rng, z=z, y=y)
    columns.refuse_rows(z > y, "z", z, "watching must start no later than it ends, at 'y'.")
    early = _by(x, z)
    return _seen(x, ~early & _by(x, y), np.where(early, -np.inf, y), np.where(early, z, np.inf))


def current_status(x: ArrayLike, y: Any, rng: Rng = None) -> Sample:
    """Case 1: one inspection, at Y."""
    x, y = _per_subject(x, rng, y=y)
    return Sample.intervals(*_between_visits(x, y[:, None]))


def case_two(x: ArrayLike, u: Any, v: Any, rng: Rng = None) -> Sample:
    """Case 2: two inspections, at U < V."""
    x, u, v = _per_subject(x, rng, u=u, v=v)
    columns.refuse_rows(u >= v, "u", u, "the first inspection must come before the second, 'v'.")
    return Sample.intervals(*_between_visits(x, np.column_stack([u, v])))


def case_k(x: ArrayLike, visits: ArrayLike) -> Sample:
    """Case k: `visits` lists k increasing times, or has a row of them for each subject."""
    (x,) = _per_subject(x, None)
    return Sample.intervals(*_between_visits(x, _schedule(visits, len(x))))


def mixed_case(x: ArrayLike, visits: ArrayLike, count: Any, rng: Rng = None) -> Sample:
    """The mixed case model: each subject makes only the first `count` ≥ 1 of its `visits`."""
    x, count = _per_subject(x, rng, count=count)
    return Sample.intervals(*_between_visits(x, _first_visits(visits, count, least=1)))


def appointments(x: ArrayLike, times: ArrayLike, keep: ArrayLike, rng: Rng) -> Sample:
    """Fixed appointments, each kept independently with probability `keep`.

    `keep` is one number, or one for each appointment. Whoever misses all is seen as (−∞, ∞).
    """
    (x,) = _per_subject(x, None)
    visits = _schedule(times, len(x))
    chance = columns.probabilities(keep, "keep")
    if chance.shape not in [(), visits.shape[1:]]:
        raise DataError(f"keep must be one probability, or {visits.shape[1]} of them.")
    kept = columns.generator(rng).random(visits.shape) < chance
    return Sample.intervals(*_between_visits(x, np.where(kept, visits, np.inf)))


def mixed_ic_one(x: ArrayLike, u: Any, v: Any, rng: Rng = None) -> Sample:
    """Mixed IC model (1): see (U, V] if X falls in it, and otherwise X. U or V may be infinite."""
    x, u, v = _per_subject(x, rng, u=u, v=v)
    columns.refuse_rows(u >= v, "u", u, "the blind spell must start before it ends, at 'v'.")
    return _seen(x, _by(x, u) | ~_by(x, v), u, v)


def mixed_ic_two(x: ArrayLike, t: Any, visits: ArrayLike, count: Any, rng: Rng = None) -> Sample:
    """Mixed IC model (2): right censoring at T where `count` is 0, and elsewhere the mixed case."""
    x, t, count = _per_subject(x, rng, t=t, count=count)
    low, high = _between_visits(x, _first_visits(visits, count, least=0))
    watched = count == 0
    return _seen(x, watched & _by(x, t), np.where(watched, t, low), high)


def _by(x: Floats, time: Floats) -> Flags:
    return x <= just_above(time)


def _seen(x: Floats, exact: Flags, low: Any, high: Any) -> Sample:
    return Sample.intervals(np.where(exact, x, low), np.where(exact, x, high))


def _between_visits(x: Floats, visits: Floats) -> tuple[Floats, Floats]:
    """The last visit before X and the first at or after it. A visit at inf is never made."""
    failed = _by(x[:, None], visits)
    return np.where(failed, -np.inf, visits).max(axis=1), np.where(failed, visits, np.inf).min(
        axis=1
    )


def _per_subject(x: ArrayLike, rng: Rng, **given: Any) -> list[Floats]:
    found = {"x": columns.numbers(x, "x")}
    n, listed = len(found["x"]), {"x": x}
    if any(map(is_law, given.values())):
        rng = columns.generator(rng)
    for name, value in given.items():
        if is_law(value):
            found[name] = as_law(value).sample(n, columns.generator(rng))
        elif np.isscalar(value):
            found[name] = np.full(n, columns.points(value, name))
        else:
            found[name] = columns.numbers(value, name)
            listed[name] = value
    columns.require_same_rows(listed)
    return list(found.values())


def _schedule(visits: ArrayLike, n: int) -> Floats:
    times = columns.points(visits, "visits")
    if not times.size or times.shape[:-1] not in [(), (n,)] or not times.ndim:
        raise DataError(f"visits must be one list of times, or {n} rows of the same length.")
    times = np.broadcast_to(times, (n, times.shape[-1]))
    disordered = ((times[:, 1:] <= times[:, :-1]) & (times[:, 1:] < np.inf)).any(axis=1)
    if disordered.any():
        row = columns.row_name(int(disordered.argmax()))
        raise DataError(f"The visits in {row} do not increase. For gaps, pass their np.cumsum.")
    return times


def _first_visits(visits: ArrayLike, count: Floats, least: int) -> Floats:
    times = _schedule(visits, len(count))
    most = times.shape[1]
    bad = (count < least) | (count > most) | (count != np.round(count))
    complaint = f"it must be a whole number from {least} to {most}, the number of visits listed."
    columns.refuse_rows(bad, "count", count, complaint)
    return np.where(np.arange(most) < count[:, None], times, np.inf)
