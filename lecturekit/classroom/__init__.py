"""Problems, checks, sheets and grading. Nothing here knows about survival analysis.

A problem's author uses `answers` and the kinds of answer. Generated notebooks call `load_checks`
and `check_form`. Everything else is reached through the command line.
"""

from lecturekit.classroom.checking.checks import answers, check_form, load_checks
from lecturekit.classroom.checking.kinds import Array, Choice, Function, Number, RealSet, Simulated

__all__ = [
    "Array",
    "Choice",
    "Function",
    "Number",
    "RealSet",
    "Simulated",
    "answers",
    "check_form",
    "load_checks",
]
