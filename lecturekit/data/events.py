"""Which rows of a status column are events, however the status is coded."""

import re
from difflib import get_close_matches
from typing import Any

import numpy as np

from lecturekit.data import columns
from lecturekit.data.columns import Flags
from lecturekit.data.spelling import column_key, is_missing, name_words
from lecturekit.errors import DataError, warn

MOST_CODES_SHOWN = 8
_YES_OR_NO = {
    **dict.fromkeys(["1", "true", "t", "yes", "y"], True),
    **dict.fromkeys(["0", "false", "f", "no", "n"], False),
}
_DEATHS = {"dead", "died", "death", "deceased"}
_OUTCOMES = {
    **dict.fromkeys([*_DEATHS, "event", "failed", "failure", "observed", "uncensored"], True),
    **dict.fromkeys(["alive", "living", "survived", "survivor", "censored", "no event"], False),
}
_MEANINGS = _YES_OR_NO | _OUTCOMES
_NAMES_NO_EVENT = re.compile(
    "(?<!un)(?<!not)censor|cnsr|alive|living|survived|survivor|lost|withdr|dropout"
)
# These mostly say the same, but R's gehan and motors have cens = 1 for an event.
_MAY_NAME_NO_EVENT = {"cens", "cen", "csr", "free", "suspended", "suspension", "ongoing", "ltfu"}


def events(values: Any, name: str, event_value: Any) -> Flags:
    """True where the event happened, from codes that leave no doubt or from `event_value`."""
    codes = [_code(value) for value in values]
    missing = np.array([not code for code in codes], dtype=bool)
    columns.refuse_rows(missing, name, values, "that is missing. Correct it, or remove the row.")
    if event_value is None:
        wanted = _usual_events(set(codes), name)
    else:
        levels = getattr(getattr(values, "dtype", None), "categories", [])
        wanted = _named_events({*codes, *map(_code, levels)}, name, event_value)
    return np.array([code in wanted for code in codes], dtype=bool)


def is_stored_column(values: Any) -> bool:
    """frame.censored is a view of the table. 1 - frame.censored keeps the name, but is not."""
    return hasattr(values, "array") and not np.asarray(values.array).flags.owndata


def warn_if_named_for_no_event(values: Any) -> None:
    name = getattr(values, "name", None)
    if _NAMES_NO_EVENT.search(column_key(name)) and is_stored_column(values):
        warn(
            f"A 1 in {name!r} was read as an event, though the name suggests the opposite. Say "
            f"which is the event with a comparison, such as frame[{name!r}] == 0."
        )


def _code(value: Any) -> str:
    """Equal for 1, 1.0 and "01", and for "Dead" and " dead"."""
    text = "" if is_missing(value) else " ".join(str(value).casefold().split())
    return whole[1] + whole[2] if (whole := re.fullmatch(r"(-?)0*(\d+)(\.0*)?", text)) else text


def _holds(name: str, codes: set[str]) -> str:
    shown = ", ".join(sorted(codes)[:MOST_CODES_SHOWN])
    return f"'{name}' holds {shown}{', …' * (len(codes) > MOST_CODES_SHOWN)}"


def _usual_events(codes: set[str], name: str) -> set[str]:
    if not codes <= set(_MEANINGS) or _has_doubtful_word(codes):
        raise DataError(
            f"{_holds(name, codes)}. Which means that the event happened? Say so with "
            "event_value=, such as event_value=2 for R's 1/2. Other rows count as censored."
        )
    # "Dead" speaks for itself, and for a 0 beside it. A bare yes leans on the column's name.
    answers = {_YES_OR_NO[code] for code in codes if code in _YES_OR_NO}
    outcomes = {_OUTCOMES[code] for code in codes if code in _OUTCOMES}
    if answers and (not outcomes or answers & outcomes):
        mend = "Pass event_value=0 if 0, no or false marks the event, and otherwise event_value=1."
        if _NAMES_NO_EVENT.search(column_key(name)):
            raise DataError(
                f"{_holds(name, codes)}, and its name suggests that yes means no event. {mend}"
            )
        if _MAY_NAME_NO_EVENT & set(name_words(name)):
            warn(
                f"{_holds(name, codes)}. A 1, yes or true was read as an event, though the name "
                f"may mean the opposite. {mend}"
            )
    if codes == {"f"}:
        warn(f"'{name}' is all F, read as false: no event. If F is failure, pass event_value='F'.")
    return {code for code in codes if _MEANINGS[code]}


def _has_doubtful_word(codes: set[str]) -> bool:
    """With only "censored" beside it, no may be "not censored". Beside "dead", T is transplant."""
    vague = codes & {*_YES_OR_NO, "observed"}
    if vague and codes - vague and len({_MEANINGS[code] for code in codes}) == 1:
        return True
    if {"t", "f"} <= codes <= set(_YES_OR_NO):
        return False
    return any(
        letter in codes and _MEANINGS[other] == _MEANINGS[letter]
        for letter, word in [("t", "true"), ("f", "false")]
        for other in codes - {letter, word}
    )


def _named_events(codes: set[str], name: str, event_value: Any) -> set[str]:
    several = isinstance(event_value, set | frozenset) or np.ndim(event_value)
    wanted = {_code(value) for value in (event_value if several else [event_value])}
    if codes <= set(_YES_OR_NO) and wanted <= set(_YES_OR_NO) and wanted:
        answers = {_YES_OR_NO[code] for code in wanted}
        # 1 stands for yes, unless the column uses both, or F for failure.
        if wanted - codes or not _has_doubtful_word(codes):
            return {code for code in codes if _YES_OR_NO[code] in answers}
    others = codes - wanted
    # A subgroup may well have had no events, or none from one of the causes.
    may_lack = len(codes) == 1 or wanted & codes or all(_OUTCOMES.get(c) is False for c in codes)
    if not wanted or any(not may_lack or _is_slip(code, others) for code in wanted - codes):
        raise DataError(
            f"event_value is {event_value!r}, but {_holds(name, codes)}. If these rows had no "
            "such event, make the sample from the whole table, and pick them with sample[mask]."
        )
    alike = {code + ending for code in wanted for ending in ("d", "ed", "s", ".")}
    if twins := others & (alike | _DEATHS if wanted & _DEATHS else alike):
        warn(f"{min(twins)!r} in '{name}' counts as censored. If it is the event, list it too.")
    return wanted


def _is_slip(absent: str, others: set[str]) -> bool:
    """Whether a code that is in no row looks like another way to write one that is."""
    is_number = absent.lstrip("-").isdigit()
    if others and all(code.lstrip("-").isdigit() != is_number for code in others):
        return True
    synonym = _OUTCOMES.get(absent) and any(map(_OUTCOMES.get, others))
    return not is_number and bool(synonym or get_close_matches(absent, others, cutoff=0.75))
