"""The two ways in which a request to the library can fail, and its one warning."""

import inspect
import warnings
from collections.abc import Collection


class DataError(ValueError):
    """The input is not usable. The message names the cause and the mend."""


class NoEstimateError(ValueError):
    """The input is valid, but the estimate that was asked for does not exist."""


class DataWarning(UserWarning):
    """The call is legal and its result stands, but it is probably not what was meant."""


def warn(message: str) -> None:
    """Issue a DataWarning that points at the caller's own line, however deep in the library."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("lecturekit."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)


def require_option(name: str, value: object, options: Collection[str]) -> None:
    if not isinstance(value, str) or value not in options:
        raise DataError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
