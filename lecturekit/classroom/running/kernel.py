"""The process in which cells run. It answers requests, a line of JSON each, from `Worker`."""

import ast
import io
import json
import os
import sys
from base64 import b64encode
from contextlib import redirect_stderr, redirect_stdout
from pkgutil import resolve_name
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.formatters import DisplayFormatter
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from lecturekit.classroom.checking.extract import describe_error
from lecturekit.classroom.files.python_source import left_blank

MOST_CHARACTERS_KEPT = 100_000
_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


class Shell(InteractiveShell):
    """IPython, so that magics work, with what a cell shows gathered in `outputs`."""

    outputs: list[dict[str, Any]]
    keeps_outputs = False

    def keep(self, kind: str, data: dict[str, Any], metadata: Any) -> None:
        if self.keeps_outputs:
            shown = {
                mime: b64encode(value).decode() if isinstance(value, bytes) else value
                for mime, value in data.items()
                if mime != _WIDGET_VIEW
            }
            self.outputs.append({"output_type": kind, "data": shown, "metadata": metadata or {}})

    def enable_gui(self, gui: Any = None) -> None:
        """There is no event loop, but %matplotlib should not fail."""

    def ask_exit(self) -> None:
        """exit() in a cell leaves the later cells to run."""

    def showtraceback(self, *args: Any, **kwargs: Any) -> None:
        """Errors are reported in the reply."""


class _Formatter(DisplayFormatter):
    def format(self, obj: Any, include: Any = None, exclude: Any = None) -> Any:
        """Drawing figures that nobody will see would be most of the work of grading."""
        return super().format(obj, include, exclude) if Shell.instance().keeps_outputs else ({}, {})


class _Displays(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *args: Any, **kwargs: Any) -> None:
        Shell.instance().keep("display_data", data, metadata)


class _Results(DisplayHook):
    def write_output_prompt(self) -> None:
        """The notebook shows its own prompt."""

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        Shell.instance().keep("execute_result", format_dict, md_dict)


class _Stream(io.TextIOBase):
    def __init__(self, name: str) -> None:
        self._name = name

    def write(self, text: str) -> int:
        shell = Shell.instance()
        if shell.keeps_outputs and text:
            if not shell.outputs or shell.outputs[-1].get("name") != self._name:
                shell.outputs.append({"output_type": "stream", "name": self._name, "text": ""})
            last = shell.outputs[-1]
            last["text"] = (last["text"] + text)[:MOST_CHARACTERS_KEPT]
        return len(text)


def answer(shell: Shell, request: dict[str, Any]) -> dict[str, Any]:
    if "run" in request:
        shell.outputs, shell.keeps_outputs = [], request["keep"]
        result = shell.run_cell(request["run"])
        error = result.error_before_exec or result.error_in_exec
        return {"error": describe_error(error)} if error else {"result": shell.outputs}
    shell.keeps_outputs = False
    if "reset" in request:
        shell.reset(new_session=False)
        return {"result": None}
    try:
        return {"result": resolve_name(request["call"])(shell.user_ns, *request["arguments"])}
    except (Exception, SystemExit) as error:
        return {"error": describe_error(error)}


class _KeepAnswers(ast.NodeTransformer):
    """A starter's `x = ...` does not wipe out an x that was answered in an earlier cell."""

    def visit_Module(self, module: ast.Module) -> ast.Module:
        answered = Shell.instance().user_ns
        module.body = [node for node in module.body if left_blank(node) not in answered]
        return module


def new_shell() -> Shell:
    config = Config({"HistoryManager": {"enabled": False}, "InteractiveShell": {"cache_size": 0}})
    shell = Shell.instance(config=config, display_pub_class=_Displays, displayhook_class=_Results)
    shell.separate_out = shell.separate_out2 = ""
    shell.ast_transformers.append(_KeepAnswers())
    shell.display_formatter = _Formatter(parent=shell)
    # Answers are read at the end, so a %reset would lose them.
    shell.register_magic_function(lambda line: None, magic_name="reset")
    return shell


def serve(shell: Shell, request_pipe: int, reply_pipe: int) -> None:
    # Cells get empty standard streams, so that nothing they print or read reaches the pipes.
    for descriptor in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    for pipe in (request_pipe, reply_pipe):
        os.set_inheritable(pipe, False)
    requests, replies = os.fdopen(request_pipe, "rb"), os.fdopen(reply_pipe, "wb")
    sys.path.insert(0, "")
    kernel = os.getpid()
    reply: dict[str, Any] = {"result": "ready"}
    while os.getpid() == kernel:  # a copy made by a cell's os.fork() must not answer too
        replies.write(json.dumps(reply).encode() + b"\n")
        replies.flush()
        if not (line := requests.readline()):
            return
        with redirect_stdout(_Stream("stdout")), redirect_stderr(_Stream("stderr")):
            reply = answer(shell, json.loads(line))


def main() -> None:
    requests, replies = os.dup(0), os.dup(1)
    serve(new_shell(), requests, replies)
