"""Give a student a working copy of the course, and open it."""

import json
import os
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

from lecturekit.classroom.files.notebooks import FOLDERS, bundled
from lecturekit.classroom.files.writing import write_whole

START_PAGE = "course/0_start_here.ipynb"
RECORD = ".lecturekit-copies.json"


def copy_course(folder: Path) -> list[str]:
    """Add missing notebooks and update untouched ones. Returns those kept despite a newer one.

    The record holds the digest of each file as it was copied, which tells the two cases apart.
    """
    try:
        copied = dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        copied = {}
    kept = []
    for source in sorted(path for name in FOLDERS for path in (bundled() / name).glob("*.ipynb")):
        name = source.relative_to(bundled()).as_posix()
        target, newest = folder / name, _digest(source)
        if not target.exists() or _digest(target) in (copied.get(name), newest):
            if not target.exists() or _digest(target) != newest:
                write_whole(target, source.read_bytes())
            copied[name] = newest
        elif copied.get(name) != newest:
            kept.append(name)
    write_whole(folder / RECORD, json.dumps(copied, indent=1))
    return kept


def _digest(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest()


def open_lab(folder: Path, options: list[str]) -> int:
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder.resolve()}"]
    command.append(f"--LabApp.default_url=/lab/tree/{START_PAGE}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--allow-root")
    if sys.platform != "win32":
        sys.stdout.flush()
        os.execv(sys.executable, command + options)  # so that Ctrl-C reaches Jupyter alone
    return subprocess.call(command + options)
