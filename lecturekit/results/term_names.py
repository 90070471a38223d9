"""A level that is a whole number is written k[T.2], and can also be looked up as k[T.2.0]."""

import re
from collections.abc import Collection
from typing import Any

_WHOLE_LEVEL = re.compile(r"(\[(?:[A-Z]\.)?-?\d+)\.0\]")


def short_names(names: list[str]) -> list[str]:
    """The short spellings, unless two levels would then be spelt alike."""
    short = [_WHOLE_LEVEL.sub(r"\1]", name) for name in names]
    return short if len(set(short)) == len(short) else names


def known_as(name: Any, names: Collection[str]) -> Any:
    """The name as it is spelt among `names`, or as it was given if it is not there."""
    if not isinstance(name, str) or name in names:
        return name
    return short if (short := short_names([name])[0]) in names else name
