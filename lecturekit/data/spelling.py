"""How people write numbers, missing values and the names of columns."""

import re
import unicodedata

MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "."})
_INFINITE = re.compile(r"[-+]?(inf|infinity|∞)", re.IGNORECASE)
_GROUPING = {".": "[,' ’\xa0\u202f]", ",": "[.' ’\xa0\u202f]"}
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in _GROUPING.items()
}


def is_missing(value: object) -> bool:
    text = "" if value is None else str(value).strip()
    return text.casefold() in MISSING or text == "NaT"  # Nat is a name


def python_number(text: str, decimal: str = ".") -> str | None:
    """The number as Python writes it, or None if it is not one with this decimal mark."""
    if text.isascii() and text.isdigit():
        return text
    text = text.replace("−", "-")
    if _NUMBER[decimal].fullmatch(text):
        return re.sub(_GROUPING[decimal], "", text).replace(",", ".")
    return ("-inf" if text[0] == "-" else "inf") if _INFINITE.fullmatch(text) else None


def column_key(name: object) -> str:
    """Equal for names that differ only in case, spaces or underscores."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def name_words(name: object) -> list[str]:
    """ "followUp_days" as ["follow", "up", "days"]."""
    return [word.casefold() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(name))]
