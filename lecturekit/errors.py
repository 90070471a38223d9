"""The two ways in which a request to the library can fail, and its one warning."""

import inspect
import sys
import warnings
from collections.abc import Collection, Iterable

SPELT_OUT = str.maketrans(
    {"β": "beta", "θ": "theta", "λ": "lambda", "σ": "sigma", "Φ": "Phi"}
    | {"−": "-", "≈": "~", "∞": "inf", "≤": "<=", "≥": ">="}
)


def printable(text: str) -> str:
    """The text, in characters that standard output has. On Windows that is often cp1252."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return text.translate(SPELT_OUT).encode(encoding, "backslashreplace").decode(encoding)
    return text


class _Refusal(ValueError):
    def __str__(self) -> str:
        return printable(super().__str__())


class DataError(_Refusal):
    """The input is not usable. The message names the cause and the mend."""


class NoEstimateError(_Refusal):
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


def listed(values: Iterable[object], most: int = 8) -> str:
    """Values for a message, which stays short however many there are."""
    shown = list(values)
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(map(repr, shown[:most])) + rest
