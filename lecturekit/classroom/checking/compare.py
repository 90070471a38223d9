"""Compare a collected answer with its entry in the key, and say what went wrong.

No message gives the right value away.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from lecturekit.classroom.checking.extract import Collected
from lecturekit.classroom.checking.json_values import Other, literal, unpack
from lecturekit.classroom.checking.kinds import Entry
from lecturekit.classroom.checking.real_sets import read_number, read_set, same_brackets, same_ends

LONGEST_VALUE_SHOWN = 400
# A mistaken simulation scatters too, so its centre must lie well outside the accepted range.
MARGIN_FOR_SIMULATED_MISTAKES = 1.6
_WORDS_FOR_TRUTH = {"yes": True, "true": True, "no": False, "false": False}


@dataclass(frozen=True)
class Verdict:
    status: Literal["right", "wrong", "unanswered", "well formed"]
    message: str
    is_known_mistake: bool = False

    @property
    def is_right(self) -> bool:
        return self.status == "right"


UNANSWERED = Verdict("unanswered", "Not answered yet.")


def judge(collected: Collected, entry: Entry) -> Verdict:
    if not collected:
        return UNANSWERED
    if "fault" in collected:
        case = collected.get("case")
        call = "" if case is None else f" The arguments were {_call(entry, case)}."
        return Verdict("wrong", f"{collected['fault']}{call}")
    answer, right = unpack(collected["value"]), unpack(entry["value"])
    if _matches(answer, right, entry):
        return Verdict("right", "Right.")
    for message, wrong in entry["mistakes"]:
        if _matches(answer, unpack(wrong), entry):
            return Verdict("wrong", message, is_known_mistake=True)
    return Verdict("wrong", fault_of_form(answer, entry) or _diagnosis(answer, right, entry))


def hidden_mistakes(entry: Entry) -> list[str]:
    """The known mistakes that this entry would accept as right."""
    if entry.get("simulated"):
        entry = entry | {"atol": MARGIN_FOR_SIMULATED_MISTAKES * unpack(entry["atol"])}
    right = unpack(entry["value"])
    return [text for text, wrong in entry["mistakes"] if _matches(unpack(wrong), right, entry)]


def describe_form(form: Entry) -> str:
    shape = form.get("shape", [])
    if form["kind"] == "array":
        is_list = len(shape) == 1
        return f"a list of {shape[0]} numbers" if is_list else f"an array of shape {tuple(shape)}"
    if form["kind"] == "choice":
        options = " or ".join(map(repr, form["options"]))
        return f"a list of {shape[0]}, each {options}" if shape else options
    return {
        "number": "one number",
        "set": 'a set as text, in the style "(-inf, 0.5] U {7, 9}"',
        "function": "a function",
    }[form["kind"]]


def fault_of_form(answer: Any, form: Entry) -> str | None:
    kind, shape = form["kind"], tuple(form.get("shape", []))
    expected = f"This should be {describe_form(form)}"
    try:
        if kind in ("number", "array"):
            numbers = _numbers(answer)
            if not _same_shape(numbers.shape, shape):
                return f"{expected}, but it has {_size(numbers.shape)}."
            if np.isnan(numbers).any():
                return "This contains NaN. Look for 0/0, inf - inf or the log of a negative number."
        elif kind == "choice":
            chosen = _choices(answer, form)
            if len(chosen) != (shape[0] if shape else 1):
                raise ValueError(answer)
        elif kind == "set":
            read_set(answer)
    except ValueError:
        return f"{expected}, not {_shown(answer)}."
    return None


def _matches(answer: Any, target: Any, entry: Entry) -> bool:
    try:
        if entry["kind"] == "choice":
            return _choices(answer, entry) == _choices(target, entry)
        if entry["kind"] == "set":
            ours, theirs = read_set(answer), read_set(target)
            ends_agree = same_ends(ours, theirs, entry["rtol"], entry["atol"])
            return ends_agree and same_brackets(ours, theirs)
        if entry["kind"] == "function":
            return all(_agree(a, t, entry) for a, t in zip(answer, target, strict=True))
        return _agree(answer, target, entry)
    except ValueError:
        return False


def _agree(answer: Any, target: Any, entry: Entry) -> bool:
    """Numbers within tolerance, text regardless of case, and collections part by part."""
    if isinstance(target, str):
        return isinstance(answer, str) and answer.strip().casefold() == target.casefold()
    if isinstance(target, dict):
        same_keys = isinstance(answer, dict) and answer.keys() == target.keys()
        return same_keys and all(_agree(answer[key], target[key], entry) for key in target)
    try:
        wanted = _numbers(target)
    except ValueError:
        if not isinstance(target, list | tuple):
            return type(answer) is type(target) and answer == target
        same_length = isinstance(answer, list | tuple) and len(answer) == len(target)
        return same_length and all(_agree(a, t, entry) for a, t in zip(answer, target, strict=True))
    try:
        given = _numbers(answer)
    except ValueError:
        return False
    return _same_shape(given.shape, wanted.shape) and bool(_close(given, wanted, entry).all())


def _close(given: np.ndarray, wanted: np.ndarray, entry: Entry) -> np.ndarray:
    atol = unpack(entry["atol"])
    if np.shape(atol) != wanted.shape:
        atol = np.max(atol)
    return np.isclose(given.reshape(wanted.shape), wanted, entry["rtol"], atol)


def _same_shape(first: tuple[int, ...], second: tuple[int, ...]) -> bool:
    return [n for n in first if n != 1] == [n for n in second if n != 1]


def _numbers(value: Any) -> np.ndarray:
    if isinstance(value, list | tuple):
        return np.array([_numbers(entry) for entry in value], dtype=float)
    if isinstance(value, str):
        value = read_number(value)
    if not isinstance(value, int | float | Fraction | np.ndarray):
        raise ValueError(value)
    return np.asarray(value, dtype=float)


def _choices(answer: Any, form: Entry) -> list[Any]:
    options = {str(option).casefold(): option for option in form["options"]}
    if any(option is True for option in form["options"]):
        options |= _WORDS_FOR_TRUTH
    listed = answer.tolist() if isinstance(answer, np.ndarray) else answer
    several = listed if isinstance(listed, list | tuple) else [listed]
    words = [str(x).strip().casefold() for x in several]
    if not all(word in options for word in words):
        raise ValueError(answer)
    return [options[word] for word in words]


def _diagnosis(answer: Any, right: Any, entry: Entry) -> str:
    if entry["kind"] == "function":
        case = next(i for i, result in enumerate(answer) if not _agree(result, right[i], entry))
        if answer[case] is None:
            return "It returns None. Is a return statement missing?"
        call, result = _call(entry, case), _shown(answer[case])
        return f"For the arguments {call} it returns {result}, which is not right."
    if entry["kind"] == "set" and same_ends(
        read_set(answer), read_set(right), entry["rtol"], entry["atol"]
    ):
        return "The end points are right. Look again at which of them belong to the set."
    if entry["kind"] in ("set", "choice"):
        return "Not right."
    given, wanted = _numbers(answer), _numbers(right)
    if entry.get("simulated"):
        return "This is further from the true value than chance allows for that many runs."
    if entry["rtol"] and _close(given, wanted, entry | {"rtol": 0.01}).all():
        return "Close, but not close enough. Keep more digits, and round only at the end."
    wrong = np.flatnonzero(~_close(given, wanted, entry))
    if len(wrong) == wanted.size:
        return "Not right."
    place = ", ".join(map(str, np.unravel_index(wrong[0], wanted.shape)))
    tally = f"{wanted.size - len(wrong)} of {wanted.size}"
    return f"Entries right: {tally}. The first wrong one is [{place}], counting from 0."


def _size(shape: tuple[int, ...]) -> str:
    return f"shape {shape}" if len(shape) > 1 else f"length {shape[0]}" if shape else "only one"


def _call(entry: Entry, case: int) -> str:
    return f"({_shown(unpack(entry['cases'][case]))[1:].removesuffix(']')})"


def _shown(value: Any) -> str:
    text = f"a {value.what}" if isinstance(value, Other) else literal(value)
    return text if len(text) <= LONGEST_VALUE_SHOWN else f"{text[:LONGEST_VALUE_SHOWN]}…"
