"""The `lecturekit` command, and how it fails."""

import io
import re
import sys
import warnings
from collections.abc import Sequence

from lecturekit.cli import commands
from lecturekit.cli.arguments import new_parser
from lecturekit.errors import DataError


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every terminal can show every name
    parser = new_parser()
    options, extra = parser.parse_known_args(arguments)
    if extra and options.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    options.extra = extra
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _complain(str(message))
            return getattr(commands, options.command)(options)
    except DataError as error:
        _complain(str(error))
    except OSError as error:
        name = error.filename2 or error.filename  # of a replaced file, not of its draft
        may_be_open = sys.platform == "win32" and isinstance(error, PermissionError)
        advice = ". If it is open in Excel or another program, close it and try again."
        _complain(f"{error.strerror}: {name}{advice * may_be_open}" if name else str(error))
    except KeyboardInterrupt:
        _complain("interrupted.")
    return 1


def _complain(message: str) -> None:
    # The table reader names its arguments as Python does.
    message = re.sub(r"\bencoding='(\w+)'", r"--encoding \1", message)
    message = message.replace("encoding=", "--encoding")
    message = message.replace("Choose one with sheet=", "Save the one that you mean as CSV")
    print(f"lecturekit: {message}", file=sys.stderr)
