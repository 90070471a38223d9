"""One class, in which each student has a different accident."""

import os
import sys
from dataclasses import replace

import pytest
from small_class import SUM, TOP, answered, assign, edit, grade, hand_in

from lecturekit.classroom.files.notebooks import code, markdown
from lecturekit.classroom.running import launchers

FULL = "6"
# Without a server to fork from, a notebook's imports count towards the time of its cells.
SECONDS = 4 if launchers.CAN_FORK else 30
SWALLOWS = "while True:\n    try:\n        while True: pass\n    except BaseException: pass"
CRASH = "import ctypes; ctypes.string_at(0)"
if sys.platform == "win32":  # where ctypes turns that crash into an OSError
    CRASH = "import faulthandler; faulthandler._sigsegv()"
# A cell that is put between the two problems, and what the note says of it.
STRAY = {
    "loop": ("while True: pass", f"still running after {SECONDS} seconds"),
    "swallowed-interrupts": (SWALLOWS, "still running"),
    "input": ("input()", "EOFError"),
    "exit": ("exit()", ""),
    "sys-exit": ("import sys; sys.exit(1)", "SystemExit"),
    "raises": ("1 / 0", "ZeroDivisionError"),
    "syntax": ("def (", "SyntaxError"),
    "killed": ("import os; os._exit(9)", "ended the Python process"),
    "crash": (CRASH, "ended the Python process"),
    "prints": ("for _ in range(50): print('x' * 10**6)", ""),
    "writes": ("import os; os.write(1, b'x' * 50 * 10**6)", ""),
    "magics": ("%matplotlib inline\n%time y = 1\n!echo hello", ""),
    "warnings": ("np.log(0); import warnings; warnings.warn('careful')", ""),
    "figure": ("import matplotlib.pyplot as plt; plt.plot(x); plt.show()", ""),
}
if sys.platform == "linux":
    STRAY |= {
        "memory": ("hoard = []\nwhile True: hoard.append(bytearray(10**6))", "out of memory"),
        "forks": ("import os; os.fork()", ""),
        "kills-group": ("import os; os.killpg(0, 9)", "ended the Python process"),
    }


def at(cells, text):
    return next(index for index, cell in enumerate(cells) if text in cell.source)


def swapped(cells, old, new):
    return [replace(cell, source=cell.source.replace(old, new)) for cell in cells]


def without(cells, text):
    return [cell for cell in cells if text not in cell.source]


HELPERS = ["def helper(v): return max(v)\ndef top(values): return helper(values)\nlargest = top(x)"]
HELPERS += ["def helper(v, w): return v + w"]
# A change to a right notebook, and the points that it should then get.
CHANGED = {
    "duplicated": (lambda c: [twice for cell in c for twice in (cell, cell)], FULL),
    "reversed": (lambda c: c[::-1], FULL),
    "answers-first": (lambda c: [code(TOP), code(SUM), *without(without(c, SUM), TOP)], FULL),
    "answers-last": (lambda c: [*without(c, SUM), code("s = x.sum()"), code("total = s")], FULL),
    "one-cell": (lambda c: [*without(without(c, SUM), TOP), code(f"{TOP}\ny = x[2]\n{SUM}")], FULL),
    "imports-last": (lambda c: [*c[2:], c[1]], FULL),
    "reset": (lambda c: [*c, code("%reset -f")], FULL),
    "in-a-text-cell": (lambda c: [*without(c, SUM), markdown(SUM)], "5"),
    "retyped": (lambda c: [*c, code("total = ...\ndef top(values):\n    return ...")], FULL),
    "no-checks": (lambda c: without(c, "check_form({"), FULL),
    "no-data": (lambda c: without(c, "x = np.array"), FULL),
    "helper-reused": (lambda c: [*swapped(c, TOP, HELPERS[0]), code(HELPERS[1])], FULL),
    "debug-prints": (lambda c: swapped(c, "return max", "print(values); return max"), FULL),
    "answer-raises": (lambda c: swapped(c, SUM, "total = 1 / 0"), "5"),
    "answer-loops": (lambda c: swapped(c, SUM, "while True: total = 0"), "5"),
    "function-loops": (lambda c: [*c, code("def top(values):\n    while True: pass")], "4"),
    "changed-later": (lambda c: [*c, code("globals()['total'] += 1")], "5"),
    "wrong-and-moved": (lambda c: swapped(c, SUM, "total = x.max()")[::-1], "5"),
}
RESAVED = {
    "no-metadata": lambda n: [part.update(metadata={}) for part in [n, *n["cells"]]],
    "other-kernel": lambda n: n["metadata"].update(kernelspec={"name": "conda-env-stats-py"}),
    "saved-output": lambda n: n["cells"][1].update(outputs=[{"text": "x" * 50 * 10**6}]),
}
CORRUPT = {"cut-short": '{"cells": [', "not-cells": '{"cells": 3}', "empty": ""}


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    hw = tmp_path_factory.mktemp("accidents") / "hw"
    assert assign(hw, [*STRAY, *CHANGED, *RESAVED, *CORRUPT]) == 0
    for id in [*STRAY, *CHANGED, *RESAVED]:
        cells, identity = answered(hw, id)
        if id in STRAY:
            cells.insert(at(cells, "Problem max"), code(STRAY[id][0]))
        cells = CHANGED[id][0](cells) if id in CHANGED else cells
        path = hand_in(hw / "in" / f"my {id} work (1).ipynb", cells, identity)
        if id in RESAVED:
            edit(path, RESAVED[id])
    for id, text in CORRUPT.items():
        (hw / "in" / f"{id}.ipynb").write_text(text)
    return grade(hw, hw / "in", "--timeout", SECONDS, "--memory", 500)


@pytest.mark.parametrize("id", STRAY)
def test_a_stray_cell_costs_nothing(rows, id):
    assert rows[id]["auto"] == FULL
    assert STRAY[id][1] in rows[id]["note"]
    assert bool(STRAY[id][1]) == bool(rows[id]["note"])


@pytest.mark.parametrize("id", CHANGED)
def test_a_changed_notebook_loses_only_what_depends_on_the_fault(rows, id):
    assert rows[id]["auto"] == CHANGED[id][1]


def test_what_the_marker_should_know_is_noted(rows):
    assert rows["in-a-text-cell"]["note"] == "total is set in a text cell, which is not run"
    assert "the cells for sum were run in another order" in rows["answers-last"]["note"]


@pytest.mark.parametrize("id", RESAVED)
def test_how_it_was_saved_costs_nothing(rows, id):
    assert (rows[id]["auto"], rows[id]["note"]) == (FULL, "")


@pytest.mark.parametrize("id", CORRUPT)
def test_a_corrupt_notebook_gets_a_note(rows, id):
    assert (rows[id]["auto"], rows[id]["note"]) == ("0", f"{id}.ipynb is not a readable notebook")


def test_without_forking_a_crash_is_survived_too(tmp_path, monkeypatch):
    monkeypatch.setattr(launchers, "CAN_FORK", False)
    assert assign(hw := tmp_path / "hw", ["a"]) == 0
    cells, identity = answered(hw, "a")
    hand_in(hw / "in/a.ipynb", [code(STRAY["killed"][0]), *cells], identity)
    assert grade(hw, hw / "in", "--no-sandbox")["a"]["auto"] == FULL


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere only the process group is ended")
def test_no_process_is_left_behind_and_the_batch_goes_on(tmp_path, capsys):
    assert assign(hw := tmp_path / "hw", ["daemon", "parent", "after"]) == 0
    daemon = (
        "import subprocess\nchild = subprocess.Popen(['sleep', '600'], start_new_session=True)\n"
        f"open({str(tmp_path / 'pid')!r}, 'w').write(str(child.pid))"
    )
    parent = "import os, time; os.kill(os.getppid(), 9); time.sleep(30)"
    for id, source in [("daemon", daemon), ("parent", parent), ("after", "")]:
        cells, identity = answered(hw, id)
        hand_in(hw / f"in/{id}.ipynb", [*cells, code(source)], identity)
    rows = grade(hw, hw / "in", "--no-sandbox")
    assert [row["auto"] for row in rows.values()] == [FULL] * 3
    assert "with your rights" in capsys.readouterr().out
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)
