"""Python values as strict JSON, so that answers and keys can leave the process that made them."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from numbers import Integral
from typing import Any

import numpy as np

MOST_ENTRIES = 100_000
DEEPEST = 8
_COLLECTIONS = {"tuple": tuple, "set": set}
_DTYPES = {"b": bool, "i": int, "u": int, "f": float}


@dataclass(frozen=True)
class Other:
    """Stands for a value that is not plain data."""

    what: str


def pack(value: Any, depth: int = 0) -> Any:
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return str(value)[:MOST_ENTRIES]
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, Integral) and abs(int(value)) < 10**300:
        return int(value)
    if isinstance(value, Fraction) and max(abs(value.numerator), value.denominator) < 10**300:
        return {"fraction": [int(value.numerator), int(value.denominator)]}
    try:
        return _pack_compound(value, depth)
    except (TypeError, ValueError, OverflowError):
        return {"other": type(value).__name__}


def _pack_compound(value: Any, depth: int) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        return pack(value.item(), depth + 1) if depth < DEEPEST else float(value)
    if not hasattr(value, "__len__"):
        number = float(value)
        return number if isfinite(number) else {"float": repr(number)}
    if depth > DEEPEST or len(value) > MOST_ENTRIES:
        raise ValueError
    if isinstance(value, Mapping):
        return {"dict": [[pack(k, depth + 1), pack(v, depth + 1)] for k, v in value.items()]}
    if isinstance(value, list | tuple | range | set | frozenset):
        entries = [pack(entry, depth + 1) for entry in value]
        if isinstance(value, list | range):
            return entries
        return {"tuple" if isinstance(value, tuple) else "set": entries}
    if not hasattr(value, "__array__") or (array := np.asarray(value)).size > MOST_ENTRIES:
        raise TypeError
    entries = pack(array.tolist(), depth + 1)
    kind = array.dtype.kind
    return {"array": entries, "dtype": kind} if kind in _DTYPES else entries


def unpack(packed: Any) -> Any:
    if isinstance(packed, list):
        return [unpack(entry) for entry in packed]
    if not isinstance(packed, dict):
        return packed
    if "array" in packed:
        return np.array(unpack(packed["array"]), dtype=_DTYPES[packed["dtype"]])
    ((tag, content),) = packed.items()
    if tag in _COLLECTIONS:
        return _COLLECTIONS[tag](unpack(content))
    if tag == "dict":
        return {unpack(key): unpack(entry) for key, entry in content}
    if tag == "fraction":
        return Fraction(*content)
    return float(content) if tag == "float" else Other(str(content))


def is_plain(packed: Any) -> bool:
    if isinstance(packed, dict):
        return "other" not in packed and is_plain(list(packed.values()))
    return all(map(is_plain, packed)) if isinstance(packed, list) else True


def literal(value: Any) -> str:
    """Python source for an unpacked value. It may need `np` and `Fraction`."""
    if isinstance(value, np.ndarray):
        return f"np.array({literal(value.tolist())})"
    if isinstance(value, float) and not isfinite(value):
        return repr(value).replace("inf", "np.inf").replace("nan", "np.nan")
    if isinstance(value, dict):
        return "{" + ", ".join(f"{literal(k)}: {literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        inside = ", ".join(map(literal, value))
        return f"[{inside}]" if isinstance(value, list) else f"({inside}{',' * (len(value) == 1)})"
    return f"<{value.what}>" if isinstance(value, Other) else repr(value)


def nearly_equal(first: Any, second: Any) -> bool:
    """Whether two packed values differ by no more than two processors might."""
    if isinstance(first, float) and isinstance(second, float):
        return abs(first - second) <= 1e-7 * abs(first) + 1e-11
    if isinstance(first, dict) and isinstance(second, dict):
        same_keys = first.keys() == second.keys()
        return same_keys and all(nearly_equal(first[key], second[key]) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(nearly_equal, first, second))
    return first == second
