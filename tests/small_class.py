"""A small bank, and helpers to assign it, answer it and grade it through the command line."""

import csv
import json
from pathlib import Path

from authoring import write_notebook

from lecturekit.classroom.files.notebooks import code, notebook_text, read_notebook
from lecturekit.cli import main

BANK = (Path(__file__).parent / "classroom/small_bank.md").read_text("utf-8")
SUM, TOP = "total = x.sum()", "def top(values):\n    return max(values)\n\nlargest = top(x)"


def run(*words):
    return main([str(word) for word in words])


def assign(folder, roster, *options):
    """`roster` is a file, its text, or a list of ids."""
    bank = write_notebook(folder.parent / "bank/small.ipynb", BANK).parent
    if not isinstance(roster, Path):
        text = roster if isinstance(roster, str) else "\n".join(["id", *roster])
        (roster := folder.parent / "roster.csv").write_text(text, "utf-8")
    return run("assign", folder, "--bank", bank, "--roster", roster, "--seed", 3, *options)


def answered(folder, id):
    """The cells of a handout with both problems right, and its metadata."""
    cells, identity = read_notebook(folder / "handouts" / f"{id}.ipynb")
    answers = {"total = ...": SUM, "largest = ...": TOP}
    for start, answer in answers.items():
        cells = [code(answer) if start in cell.source else cell for cell in cells]
    return cells, identity


def hand_in(path, cells, identity):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(notebook_text(cells, identity), "utf-8")
    return path


def edit(path, change):
    notebook = json.loads(path.read_bytes())
    change(notebook)
    path.write_text(json.dumps(notebook), "utf-8")


def table(path, separator=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=separator))


def grade(folder, submissions, *options):
    assert run("grade", folder, submissions, *options) == 0
    return {row["student"]: row for row in table(folder / "grades.csv")}


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
