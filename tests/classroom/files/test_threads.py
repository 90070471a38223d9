"""Jobs share one interpreter, so what they call must give the same result side by side."""

import ast
import gc
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

from lecturekit.classroom.files.html import cells_html
from lecturekit.classroom.files.notebooks import code
from lecturekit.classroom.files.python_source import parse_code

STRINGS = r"""x = f"a{b}" + rb"c" + 'd\n' + f'''{e}''' + b"f" + "%d" % 1"""
FIRST_PAGES = """
import sys, time
from concurrent.futures import ThreadPoolExecutor
from lecturekit.classroom.files.notebooks import code
from lecturekit.classroom.files.html import cells_html

def render(turn):
    time.sleep(0.005 * turn)
    return cells_html([code(sys.argv[1])])

sys.setswitchinterval(1e-6)
with ThreadPoolExecutor(8) as pool:
    print(*set(pool.map(render, range(8))), end="")
"""


def test_a_cell_is_parsed_while_another_thread_is_halfway_through_one():
    long_cell = "total = sum(f(x[i] + 1) for i in range(10))\n" * 500
    others = []

    def interrupt(phase, info):
        """Garbage collection is where another thread can get in."""
        if not others and sys._getframe(1).f_code is ast.parse.__code__:
            others.append(pool.submit(parse_code, "x = 1"))
            wait(others, timeout=0.5)

    with ThreadPoolExecutor(1) as pool:
        gc.callbacks.append(interrupt)
        try:
            tree = parse_code(long_cell)
        finally:
            gc.callbacks.remove(interrupt)
    assert len(tree.body) == 500
    assert [ast.unparse(other.result()) for other in others] == ["x = 1"]


def test_the_first_pages_of_a_process_are_highlighted_side_by_side():
    command = [sys.executable, "-c", FIRST_PAGES, STRINGS]
    pages = {subprocess.check_output(command, text=True) for _ in range(8)}
    assert pages == {cells_html([code(STRINGS)])}
