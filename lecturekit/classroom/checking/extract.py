"""Read one answer out of a notebook's variables, as plain data."""

import dis
import inspect
import io
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from pkgutil import resolve_name
from types import FrameType, ModuleType
from typing import Any

from lecturekit.classroom.checking.json_values import pack, unpack
from lecturekit.classroom.checking.kinds import Entry

Collected = dict[str, Any]


def collect(namespace: Mapping[str, Any], name: str, request: Entry) -> Collected:
    """{} if unanswered, {"value": packed}, or {"fault": why}, with the "case" that caused it."""
    answer = namespace.get(name, ...)
    if is_blank(answer):
        return {}
    if request["kind"] != "function":
        return {"value": pack(answer)}
    if not callable(answer):
        return {"fault": "This should be a function, written with def."}
    results = []
    for index, case in enumerate(request["cases"]):
        try:
            with _watching(request["forbid"]) as called, _silence():
                result = answer(*unpack(case))
        except (Exception, SystemExit) as error:
            return {"fault": f"It raised {describe_error(error)}", "case": index}
        if called:
            return {"fault": f"It calls {called[0]}, which this problem asks you to do without."}
        results.append(pack(result))
    return {"value": results}


def describe_error(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:300]


def is_blank(answer: Any) -> bool:
    """Whether this is still the `...` of a starter cell, or a function that only returns it."""
    if not inspect.isfunction(answer):
        return answer is ... or answer is None
    work = [step for step in dis.get_instructions(answer) if step.opname not in ("RESUME", "NOP")]
    return len(work) <= 2 and work[0].argval is ...


@contextmanager
def _silence() -> Iterator[None]:
    with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        yield


@contextmanager
def _watching(forbidden: list[str]) -> Iterator[list[str]]:
    """Note which forbidden names get called, under whatever alias."""
    tests = {name: _recogniser(resolve_name(name)) for name in forbidden}
    called: list[str] = []

    def watch(frame: FrameType, event: str, argument: Any) -> None:
        if event in ("call", "c_call") and not called:
            called.extend(name for name, test in tests.items() if test(frame, argument))

    previous = sys.getprofile()
    sys.setprofile(watch if tests else previous)
    try:
        yield called
    finally:
        sys.setprofile(previous)


def _recogniser(target: Any) -> Callable[[FrameType, Any], bool]:
    if isinstance(target, ModuleType):
        return lambda frame, _: (
            _runs_in(frame, target.__name__) and not _runs_in(frame, __package__)
        )
    parts = vars(target).values() if inspect.isclass(target) else [target]
    codes = {getattr(inspect.unwrap(part), "__code__", None) for part in parts}
    return lambda frame, builtin: frame.f_code in codes or builtin is target


def _runs_in(frame: FrameType, package: str) -> bool:
    return f"{frame.f_globals.get('__name__')}.".startswith(f"{package}.")
