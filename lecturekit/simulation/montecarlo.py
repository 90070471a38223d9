"""Repeat a random experiment, reproducibly."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral
from types import MappingProxyType
from typing import Any

import numpy as np

from lecturekit.data.columns import (
    Floats,
    labels_of,
    plain,
    read_only,
    require_same_rows,
    whole_number,
)
from lecturekit.data.sample import Sample
from lecturekit.errors import DataError, NoEstimateError, warn
from lecturekit.results.tables import Result, Table, counted

Experiment = Callable[[np.random.Generator], Any]
RUNS_PER_BATCH = 50


def replicate(
    experiment: Experiment, runs: int, *, seed: int, workers: int = 1, progress: bool = True
) -> "Replications":
    """Call `experiment(rng)` `runs` times, each time with a generator of its own.

    The experiment returns a number, an array, or a dict of either. Run i depends only on `seed`
    and i, so the numbers are the same for any count of `workers` (-1 means every core).

    A run that raises is counted in `failures` and left out of `values`. Raising `NoEstimateError`
    is an outcome; anything else may be a bug, and also gives a warning. If every run fails, the
    first error is raised. A progress bar appears after two seconds.

    >>> means = replicate(lambda rng: rng.exponential(size=25).mean(), 1000, seed=1)
    >>> round(means.mean, 1), round(means.sd, 1)
    (1.0, 0.2)
    """
    from tqdm import tqdm

    if not callable(experiment):
        raise DataError("experiment must be a function of rng, such as lambda rng: rng.normal().")
    runs, seed = whole_number(runs, "runs"), whole_number(seed, "seed", least=0)
    if not isinstance(workers, Integral) or not (workers >= 1 or workers == -1):
        raise DataError(f"workers must be at least 1, or -1 for every core; got {workers!r}.")

    outcomes: list[Any] = []
    quiet = {} if progress else {"disable": True}  # otherwise TQDM_DISABLE decides
    with tqdm(total=runs, delay=2, leave=False, unit="run", **quiet) as bar:
        for batch in _batches(experiment, runs, seed, workers):
            outcomes += batch
            bar.update(len(batch))
    return _gather(outcomes)


def bootstrap(
    statistic: Callable[..., Any],
    *data: Any,
    runs: int = 1000,
    seed: int,
    workers: int = 1,
    progress: bool = True,
) -> "Replications":
    """`statistic(*data)` on resamples of the subjects, drawn with replacement.

    Each of `data` is a Sample, array, Series or DataFrame, and all are resampled by the same rows.

    >>> round(bootstrap(np.mean, [0, 1] * 50, seed=1).sd, 2)
    0.05
    """
    if not callable(statistic) or not data:
        raise DataError(
            "Give a function and then its data, as in bootstrap(median, sample, seed=1)."
        )
    parts = [d if _has_own_rows(d) else np.asarray(d) for d in data]
    if any(getattr(part, "ndim", 1) == 0 or len(part) == 0 for part in parts):
        raise DataError("The data must be Samples, arrays, Series or DataFrames, and not empty.")
    if sample := next((part for part in parts if isinstance(part, Sample)), None):
        parts = [
            part if isinstance(part, Sample) else sample._per_subject(part, f"Argument {k + 2}")
            for k, part in enumerate(parts)
        ]
    require_same_rows({f"argument {k + 2}": part for k, part in enumerate(parts)})
    n = len(parts[0])

    def experiment(rng: np.random.Generator) -> Any:
        rows = rng.integers(n, size=n)
        return statistic(*(_rows_of(part, rows) for part in parts))

    return replicate(experiment, runs, seed=seed, workers=workers, progress=progress)


def _has_own_rows(data: Any) -> bool:
    """As an array, a table would lose its labels and a Categorical the order of its levels."""
    return isinstance(data, Sample) or hasattr(data, "iloc") or hasattr(data, "categories")


def _rows_of(data: Any, rows: np.ndarray) -> Any:
    return data._take(rows) if isinstance(data, Sample) else getattr(data, "iloc", data)[rows]


def _batches(experiment: Experiment, runs: int, seed: int, workers: int) -> Iterable[list[Any]]:
    size = min(RUNS_PER_BATCH, max(1, runs // 32))
    batches = [range(first, min(first + size, runs)) for first in range(0, runs, size)]
    if workers == 1:
        return (_run(experiment, seed, batch) for batch in batches)
    from joblib import Parallel, delayed

    pool = Parallel(n_jobs=workers, return_as="generator")
    return pool(delayed(_run)(experiment, seed, batch) for batch in batches)


def _run(experiment: Experiment, seed: int, batch: range) -> list[Any]:
    outcomes = []
    for run in batch:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(run,)))
        try:
            outcomes.append(experiment(rng))
        except Exception as error:
            outcomes.append(error)
    return outcomes


def _gather(outcomes: list[Any]) -> "Replications":
    errors = [outcome for outcome in outcomes if isinstance(outcome, Exception)]
    results = [outcome for outcome in outcomes if not isinstance(outcome, Exception)]
    if not results:
        raise errors[0]
    if bugs := [error for error in errors if not isinstance(error, NoEstimateError)]:
        warnings.warn(f"{counted(len(bugs), 'run')} failed, first with {bugs[0]!r}", stacklevel=3)
    _warn_if_labels_change(results)
    failures = Counter(f"{type(error).__name__}: {error}" for error in errors)
    names = tuple(results[0]) if isinstance(results[0], Mapping) else ()
    try:
        if any(result is None for result in results):
            raise TypeError
        if names:
            if any(result.keys() != results[0].keys() for result in results):
                raise TypeError
            results = [[result[name] for name in names] for result in results]
        values = np.array(results, dtype=np.float64)
    except (TypeError, ValueError, AttributeError):
        raise DataError(
            "Every run of the experiment must return numbers, in the same shape: one number, "
            "an array, or a dict whose entries are all of one shape."
        ) from None
    return Replications(read_only(values), len(outcomes), names, tuple(failures.most_common()))


def _warn_if_labels_change(results: list[Any]) -> None:
    """As those of coefficients do, when a resample lacks a level."""
    first = labels_of(results[0])
    if first is None or first.inferred_type not in ("string", "categorical"):
        return
    if not all(first.equals(labels_of(result)) for result in results):
        warn(
            "The runs return values under different labels, which are gathered by position. Give "
            "them one order, with .reindex() or .sort_index()."
        )


@dataclass(frozen=True, eq=False, repr=False)
class Replications(Result):
    """`values` has a row for each run that succeeded. `result["name"]` picks a named outcome."""

    values: Floats
    runs: int
    names: tuple[str, ...]
    _failures: tuple[tuple[str, int], ...]

    @property
    def failures(self) -> int:
        """How many runs raised an error."""
        return self.runs - len(self.values)

    @property
    def reasons(self) -> Mapping[str, int]:
        """How many runs raised each error, the commonest first."""
        return MappingProxyType(dict(self._failures))

    @property
    def mean(self) -> Any:
        return plain(self.values.mean(axis=0))

    @property
    def sd(self) -> Any:
        """The standard deviation of one run; inf if there is only one."""
        if len(self.values) == 1:
            return plain(np.full(self.values.shape[1:], np.inf))
        return plain(self.values.std(axis=0, ddof=1))

    @property
    def se(self) -> Any:
        """The Monte Carlo standard error of `mean`."""
        return plain(self.sd / np.sqrt(len(self.values)))

    def _sd_unless_many_failed(self) -> Any:
        """For a bootstrap error, which would mislead if it rested on the easy resamples alone."""
        if self.failures > 0.05 * self.runs:
            raise NoEstimateError(f"{self.failures} of {self.runs} resamples have no estimate.")
        return self.sd

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, which: Any) -> Any:
        if not isinstance(which, str):
            return self.values[which]
        if which not in self.names:
            raise KeyError(f"No outcome {which!r}. The names are {list(self.names)}.")
        return self.values[:, self.names.index(which)]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype, copy=copy)

    def _summary(self) -> Table:
        def label(index: tuple[int, ...]) -> str:
            name, rest = (self.names[index[0]], index[1:]) if self.names else ("value", index)
            return f"{name}{list(rest) or ''}"

        columns = {"mean": self.mean, "sd": self.sd, "Monte Carlo se": self.se}
        labels = map(label, np.ndindex(self.values.shape[1:]))
        title = counted(self.runs, "run")
        if self.failures:
            title += f", of which {self.failures} failed and are left out"
        return Table(
            title,
            {"outcome": labels} | {name: np.ravel(column) for name, column in columns.items()},
            note=" ".join(f"({count} ×) {reason}" for reason, count in self._failures[:3]),
        )
