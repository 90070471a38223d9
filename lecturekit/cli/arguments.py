"""The commands' arguments and flags."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from lecturekit import __version__


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise ArgumentTypeError(f"must be a whole number above 0, not {text!r}")
    return int(text)


def new_parser() -> ArgumentParser:
    parser = ArgumentParser(
        "lecturekit", description="A course in survival analysis, and its homework."
    )
    parser.add_argument("--version", action="version", version=__version__)
    add = parser.add_subparsers(required=True, dest="command", metavar="COMMAND").add_parser

    lab = add(
        "lab",
        help="copy the course to a folder and open it in JupyterLab",
        epilog="Other options, such as --no-browser or --port=8900, go to JupyterLab.",
    )
    lab.add_argument("folder", nargs="?", type=Path, default=Path("my-course"), metavar="DIR")

    problems = _choosing(add("problems", help="list the problems that can be assigned"))
    problems.add_argument("--json", action="store_true", help="print JSON instead of a table")

    _assign_arguments(_choosing(add("assign", help="make a different sheet for every student")))
    _grade_arguments(add("grade", help="mark a folder or zip of submitted notebooks"))

    stress = _choosing(add("stress", help="try problems on many seeds, to find unfair variants"))
    stress.add_argument("--seeds", type=_count, default=50, metavar="N", help="default: 50")

    nbgrader = _choosing(add("nbgrader", help="write problems as an assignment for nbgrader"))
    nbgrader.add_argument("folder", type=Path, metavar="DIR", help="nbgrader's course folder")
    nbgrader.add_argument("--name", default="homework", help="default: homework")
    nbgrader.add_argument("--seed", type=int, metavar="N", help="default: the exercises' numbers")

    book = add("book", help="write the course as linked HTML pages")
    book.add_argument("folder", type=Path, metavar="DIR")
    book.add_argument("--solutions", action="store_true", help="include the worked solutions")

    build = add("build", help="regenerate exercises/ from solutions/")
    build.add_argument("lessons", nargs="*", metavar="LESSON", help="default: every lesson")
    build.add_argument("--check", action="store_true", help="change nothing; fail if out of date")
    return parser


def _choosing(command: ArgumentParser) -> ArgumentParser:
    add = command.add_argument_group("which problems").add_argument
    for name, example in [("problem", "4.1-a"), ("lesson", "4.1"), ("chapter", "4")]:
        flags = [f"--{name}s", f"--{name}"]
        add(*flags, nargs="+", action="extend", default=[], metavar="ID", help=f"such as {example}")
    add("--bank", type=Path, metavar="DIR", help="a folder of your own problem notebooks")
    return command


def _class_list_arguments(command: ArgumentParser) -> None:
    command.add_argument("--id-column", metavar="TITLE", help="if the ids have an unusual title")
    command.add_argument("--encoding", help="of the class list, such as cp1250")


def _assign_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("folder", type=Path, metavar="DIR")
    add(
        "--roster",
        type=Path,
        required=True,
        metavar="FILE",
        help="a CSV or xlsx file with columns id, name; or a Canvas or Moodle export",
    )
    add("--seed", type=int, metavar="N", help="keep it private (default: random)")
    add("--practice", action="store_true", help="sheets whose checks say what is right")
    add("--html", action="store_true", help="also write each sheet as a page to print")
    _class_list_arguments(command)


def _grade_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("folder", type=Path, metavar="DIR", help="the folder that assign made")
    add("submissions", type=Path, metavar="SUBMISSIONS", help="a folder or a zip file")
    add("--timeout", type=float, default=60, metavar="SECONDS_PER_CELL", help="default: 60")
    add("--memory", type=_count, default=2000, metavar="MB", help="per submission (default: 2000)")
    add("--solutions", action="store_true", help="put the worked solution in the feedback")
    add("--gradebook", type=Path, metavar="FILE", help="an export to fill (default: the roster)")
    add("--column", metavar="TITLE", help="its column to fill (default: the one named as DIR)")
    add("--no-sandbox", action="store_true", help="do not use bubblewrap")
    _class_list_arguments(command)
