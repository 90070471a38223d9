"""Observations as they are written on a blackboard: 6, 6+ or >6, 3- or <3, (2, 5]."""

import re
from math import inf

from lecturekit.errors import DataError, warn

HOW_TO_WRITE = (
    "Write 6 for an exact time, 6+ for right censoring, 3- for left censoring and (2, 5] for an "
    "interval, which is always open on the left and closed on the right."
)
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_END = rf"(?:{_NUMBER}|[-+]?inf)"
_OBSERVATION = re.compile(
    rf"""(?: (?P<time>{_NUMBER}) (?P<mark>[-+]?)
           | (?P<side>[<>]=?|[≤≥]) \s* (?P<bound>{_NUMBER})
           | (?P<open>[(\[]) \s* (?P<left>{_END}) \s*[,;]\s* (?P<right>{_END}) \s* (?P<close>[)\]])
         ) (?: \s*[,;]\s* | \s+ | $ )""",
    re.VERBOSE | re.IGNORECASE,
)


def parse_observations(text: str) -> tuple[list[float], list[float]]:
    """The left and the right ends of the observations in `text`."""
    if not isinstance(text, str):
        raise DataError(f'Give text such as "6, 6+, 3-, (2, 5]", not a {type(text).__name__}.')
    text = _plain(text)
    lefts: list[float] = []
    rights: list[float] = []
    position = 0
    while position < len(text):
        found = _OBSERVATION.match(text, position)
        ends = found and _ends(found)
        if not found or not ends:
            raise DataError(
                f"Cannot read row {len(lefts)} (counting from 0), at "
                f"{text[position : position + 20]!r}. {HOW_TO_WRITE}"
            )
        lefts.append(ends[0])
        rights.append(ends[1])
        position = found.end()
    _warn_of_commas_in_numbers(text)
    return lefts, rights


def _warn_of_commas_in_numbers(text: str) -> None:
    """In "2,5; 4" and "950, 1,200", one comma is unlike what parts the other times."""
    pieces = re.split(r",?[;\s]+", re.sub(r"[(\[].*?[)\]]", "()", text))
    joined = [piece for piece in pieces if re.search(r"\d,\d", piece)]
    if joined and len(pieces) > 1 and all(piece.count(",") == 1 for piece in joined):
        warn(
            f"{joined[0]!r} was read as two times. If it is one, write it without a comma, as in "
            "2.5 or 1200. If it is two, put a space after the comma."
        )


def parse_cell(text: str) -> tuple[float, float] | None:
    """The ends of the one observation in a cell of a table, if that is what it holds."""
    found = _OBSERVATION.fullmatch(re.sub(r"\s+(?=[-+]$)", "", _plain(text)))
    return _ends(found) if found and not found[0].endswith((",", ";")) else None


def _plain(text: str) -> str:
    return text.replace("−", "-").replace("∞", "inf").strip()


def _ends(found: re.Match[str]) -> tuple[float, float] | None:
    if found["time"]:
        time = float(found["time"])
        return {"": (time, time), "+": (time, inf), "-": (-inf, time)}[found["mark"]]
    if found["side"]:
        bound = float(found["bound"])
        return (bound, inf) if found["side"][0] in ">≥" else (-inf, bound)
    left, right = float(found["left"]), float(found["right"])
    brackets = found["open"] + found["close"]
    if left == right:
        return (left, right) if brackets == "[]" else None
    return (left, right) if brackets == "(]" or (brackets == "()" and right == inf) else None


def write_observation(left: float, right: float, digits: int | None = None) -> str:
    """One observation as text: exactly, or to so many significant digits."""

    def write(value: float) -> str:
        return f"{value:.{digits}g}" if digits else repr(float(value)).removesuffix(".0")

    if left == right:
        return write(left)
    if left == -inf:
        return "(-inf, inf)" if right == inf else f"{write(right)}-"
    return f"{write(left)}+" if right == inf else f"({write(left)}, {write(right)}]"
