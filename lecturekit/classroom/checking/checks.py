"""The checks that run inside a notebook: a solution's, an exercise's and a sheet's."""

import inspect
import json
import sys
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import numpy as np

from lecturekit.classroom.checking.compare import (
    UNANSWERED,
    Verdict,
    fault_of_form,
    hidden_mistakes,
    judge,
)
from lecturekit.classroom.checking.extract import collect, is_blank
from lecturekit.classroom.checking.json_values import nearly_equal, pack, unpack
from lecturekit.classroom.checking.kinds import Entry, Kind, request_for
from lecturekit.errors import DataError

CHECKS_FORMAT = 1
LATEST_ANSWERS = "_lecturekit_answers"
_LOOKS = {
    "right": ("✓", "#009E73"),
    "wrong": ("✗", "#D55E00"),
    "unanswered": ("·", "#888888"),
    "well formed": ("•", "#0072B2"),
}


class Report:
    """What a check found. `verdicts` maps each answer's name to its status and message."""

    def __init__(self, verdicts: Mapping[str, Verdict], note: str = "") -> None:
        self.verdicts = dict(verdicts)
        self.note = note

    def __repr__(self) -> str:
        lines = [f"{_LOOKS[v.status][0]} {name}: {v.message}" for name, v in self.verdicts.items()]
        return "\n".join(filter(None, [*lines, self.note]))

    def _repr_html_(self) -> str:
        lines = []
        for name, verdict in self.verdicts.items():
            sign, colour = _LOOKS[verdict.status]
            lines.append(
                f'<div style="border-left: 4px solid {colour}; padding: 2px 8px; margin: 2px 0">'
                f"{sign} <code>{escape(name)}</code>: {escape(verdict.message)}</div>"
            )
        return "\n".join(lines) + (f"\n<p><i>{escape(self.note)}</i></p>" if self.note else "")


def answers(**kinds: Kind) -> Report:
    """Declare a problem's answers, in its Marking cell: `answers(mean=Number(7 / 6, points=2))`.

    Each keyword is a variable of the worked solution, which must pass its own check.
    """
    namespace = _caller_variables()
    verdicts = {}
    for name, entry in entries_of(kinds, np.random.default_rng(0)).items():
        verdict = judge(collect(namespace, name, request_for(entry)), entry)
        if verdict.status != "right":
            raise DataError(f"The worked solution's {name} fails its own check. {verdict.message}")
        if hidden := hidden_mistakes(entry):
            verdicts[name] = Verdict("wrong", f"these numbers hide the mistake {hidden[0]!r}")
        else:
            known = len(entry["mistakes"])
            verdicts[name] = Verdict("right", f"agrees with the key. Mistakes recognised: {known}.")
    namespace[LATEST_ANSWERS] = kinds
    return Report(verdicts)


def entries_of(kinds: Mapping[str, Kind], rng: np.random.Generator) -> dict[str, Entry]:
    for name, kind in kinds.items():
        if not isinstance(kind, Kind):
            raise DataError(f"Say what kind of answer {name} is, as in {name}=Number(...).")
    return {name: kind._entry(rng) for name, kind in kinds.items()}


def encode_checks(problems: Mapping[str, Any]) -> str:
    """Not a secret: encoded only so that a student does not read an answer by accident."""
    text = json.dumps({"format": CHECKS_FORMAT, "problems": problems}, allow_nan=False)
    return b64encode(zlib.compress(text.encode(), 9)).decode()


def decode_checks(encoded: str) -> dict[str, Any]:
    try:
        stored = json.loads(zlib.decompress(b64decode(encoded)))
    except (ValueError, zlib.error):
        raise DataError("This cell was changed. Copy it from a fresh exercise notebook.") from None
    if stored["format"] > CHECKS_FORMAT:
        raise DataError("This notebook is from a newer lecturekit. Upgrade to check its answers.")
    return stored["problems"]


def load_checks(encoded: str) -> Callable[[str], Report]:
    """The `check` function of an exercise notebook."""
    problems = decode_checks(encoded)

    def check(problem: str) -> Report:
        """Check your answers to a problem, as in check("4.1-a")."""
        if problem not in problems:
            raise DataError(f"This notebook checks the problems {', '.join(problems)}.")
        namespace = _caller_variables()
        verdicts = {
            name: judge(collect(namespace, name, request_for(entry)), entry)
            for name, entry in problems[problem]["answers"].items()
        }
        return Report(verdicts, _advice(verdicts, problems[problem]["givens"], namespace))

    return check


def _advice(
    verdicts: Mapping[str, Verdict], givens: Mapping[str, Any], namespace: Mapping[str, Any]
) -> str:
    statuses = {verdict.status for verdict in verdicts.values()}
    changed = [n for n, value in givens.items() if not nearly_equal(value, pack(namespace.get(n)))]
    if "wrong" in statuses and changed:
        return (
            f"{changed[0]} no longer has the value that this problem gave it. "
            "Run the problem's data cell again, then your own."
        )
    if "unanswered" in statuses:
        return "Replace each ... above with your answer, run that cell, then run this one again."
    return ""


def check_form(forms: Mapping[str, Entry]) -> Report:
    """The check on a graded sheet, which knows the form of each answer and not its value."""
    namespace = _caller_variables()
    verdicts = {name: _form_verdict(namespace.get(name, ...), form) for name, form in forms.items()}
    return Report(verdicts, "This checks the form of your answers, not whether they are right.")


def _form_verdict(answer: Any, form: Entry) -> Verdict:
    if is_blank(answer):
        return UNANSWERED
    if form["kind"] == "function":
        fault = _fault_of_function(answer, form)
    else:
        fault = fault_of_form(unpack(pack(answer)), form)
    return Verdict("wrong", fault) if fault else Verdict("well formed", "Has the right form.")


def _fault_of_function(answer: Any, form: Entry) -> str | None:
    try:
        inspect.signature(answer).bind(*range(form.get("arguments", 0)))
    except (TypeError, ValueError):
        return "This should be a function with the arguments that the problem lists."
    used = answer.__code__.co_names if inspect.isfunction(answer) else ()
    for name in form.get("forbid", []):
        if name.rpartition(".")[2] in used:
            return f"It seems to call {name}, which this problem asks you to do without."
    return None


def _caller_variables() -> dict[str, Any]:
    return sys._getframe(2).f_globals
