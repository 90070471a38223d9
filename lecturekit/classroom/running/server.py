"""A process that does the slow imports once, and then forks a kernel for each notebook.

It runs one kernel at a time, clears up after it, and is never told a key. Linux only.
"""

import ctypes
import gc
import os
import resource
import shutil
import signal
import socket
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np

import lecturekit
from lecturekit.classroom.running import kernel
from lecturekit.classroom.running.limits import LARGEST_FILE_WRITTEN

_PRELOADED = ["pandas", "scipy.stats", "scipy.integrate", "formulaic", "joblib", "tqdm.auto"]
_PRELOADED += ["lecturekit.classroom.bank.variants"]
_FIRST_FIGURE = "import matplotlib.pyplot as plt; plt.plot([0]); plt.title('$x$'); plt.show()"
_PR_SET_PDEATHSIG, _PR_SET_DUMPABLE, _PR_SET_CHILD_SUBREAPER = 1, 4, 36


def main(descriptor: int, megabytes: int, sandboxed: bool) -> None:
    with socket.socket(fileno=descriptor) as control, suppress(ConnectionError):
        _serve(control, megabytes, sandboxed)
    os._exit(0)  # tidying up the imports would take a second


def _serve(control: socket.socket, megabytes: int, sandboxed: bool) -> None:
    prctl = ctypes.CDLL(None).prctl
    prctl(_PR_SET_CHILD_SUBREAPER, 1)  # a kernel's orphans become ours to end
    if sandboxed:
        prctl(_PR_SET_DUMPABLE, 0)  # a kernel cannot reach into this process
    shell = _preloaded_shell()
    scratch = Path.cwd() / "work"
    clean = _traces() if sandboxed else None
    while True:
        scratch.mkdir()
        control.sendall(b".")
        message, pipes, _, _ = socket.recv_fds(control, 1, 2)
        if not message:
            return
        if os.fork() == 0:
            try:
                control.close()
                os.setsid()
                prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
                _limit(megabytes)
                os.chdir(scratch)
                os.environ.update(dict.fromkeys(["PWD", "TMPDIR"], str(scratch)))
                np.random.seed()  # noqa: NPY002 (or every fork would draw the same numbers)
                kernel.serve(shell, *pipes)
            finally:
                os._exit(0)
        for pipe in pipes:
            os.close(pipe)
        with suppress(OSError):
            control.recv(1)  # a request to stop, or the end of whoever started us
        _end_descendants()
        shutil.rmtree(scratch, ignore_errors=True)
        if scratch.exists() or (sandboxed and _traces() != clean):
            return  # the next notebook gets a new server, with nothing left in it


def _preloaded_shell() -> kernel.Shell:
    for name in _PRELOADED:
        import_module(name)
    for name in dir(lecturekit):
        getattr(lecturekit, name)
    shell = kernel.new_shell()
    kernel.answer(shell, {"run": _FIRST_FIGURE, "keep": True})
    kernel.answer(shell, {"reset": True})
    gc.freeze()  # the collector would otherwise make each fork copy all of this memory
    return shell


def _limit(megabytes: int) -> None:
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    for kind, most in [
        (resource.RLIMIT_AS, in_use + megabytes * 10**6),
        (resource.RLIMIT_FSIZE, LARGEST_FILE_WRITTEN),
        (resource.RLIMIT_CORE, 0),
    ]:
        with suppress(ValueError):  # the machine's own limit is lower
            resource.setrlimit(kind, (most, most))


def _end_descendants() -> None:
    """Each child that dies hands its own children to us, until there are none."""
    while children := _children():
        for child in children:
            os.kill(child, signal.SIGKILL)
        for child in children:
            os.waitpid(child, 0)


def _children() -> list[int]:
    found = []
    for process in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError, IndexError):
            parent = Path("/proc", process, "stat").read_bytes().rpartition(b")")[2].split()[1]
            if int(parent) == os.getpid():
                found.append(int(process))
    return found


def _traces() -> list[tuple[str, int]]:
    """When each thing that can be written in the sandbox was last changed."""
    traces = []
    for top in ["/", "/dev", "/scratch"]:
        device = os.stat(top).st_dev
        for folder, folders, files in os.walk(top):
            found = {name: os.lstat(os.path.join(folder, name)) for name in folders + files}
            ours = {name: s.st_ctime_ns for name, s in found.items() if s.st_dev == device}
            folders[:] = [name for name in folders if name in ours]
            traces += [(os.path.join(folder, name), changed) for name, changed in ours.items()]
    return sorted(traces)
