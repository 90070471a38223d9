"""Make and change notebooks as an author or a student would."""

import json
import re
from pathlib import Path

from lecturekit.classroom.files.notebooks import code, markdown, notebook_text, read_notebook

ROOT = Path(__file__).resolve().parents[1]


def write_notebook(path, text, **metadata):
    """Markdown, in which each fenced block of Python becomes a code cell."""
    parts = re.split(r"^```python\n(.*?)^```$", text, flags=re.MULTILINE | re.DOTALL)
    cells = [(code if index % 2 else markdown)(part) for index, part in enumerate(parts)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(notebook_text([cell for cell in cells if cell.source], metadata), "utf-8")
    return path


def with_cells(source, target, before=(), after=(), metadata=None):
    """Copy a notebook, with more code cells at either end."""
    cells, ours = read_notebook(source)
    cells = [*map(code, before), *cells, *map(code, after)]
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(notebook_text(cells, ours if metadata is None else metadata), "utf-8")


def exercise_checker(path):
    """check(problem, code): run a problem's cells with `code` as the answer, and report."""
    cells = [cell.source for cell in read_notebook(path)[0] if cell.kind == "code"]
    checks = [index for index, source in enumerate(cells) if source.startswith("check(")]

    def check(problem, answer):
        end = cells.index(f'check("{problem}")')
        start = max([1, *(index for index in checks if index < end)]) + 1
        namespace = {}
        for source in [*cells[:2], *cells[start:end], answer]:
            exec(source, namespace)
        return eval(cells[end], namespace)

    return check


def sources(path):
    return "\n".join("".join(cell["source"]) for cell in json.loads(path.read_bytes())["cells"])
