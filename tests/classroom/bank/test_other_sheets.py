"""Practice sheets, printed sheets, choosing problems, stress, and the export to nbgrader."""

import json
import os
import subprocess
import sys
import sysconfig

import pytest
from authoring import exercise_checker, write_notebook
from small_class import BANK, SUM, TOP, assign, edit, run, table

pytestmark = pytest.mark.usefixtures("warm_servers")


def test_a_practice_sheet_checks_its_own_numbers_and_prints(tmp_path):
    assert assign(hw := tmp_path / "hw", "id,name\na,<b>A</b>", "--practice", "--html") == 0
    check = exercise_checker(hw / "handouts/a.ipynb")
    assert "✓ total" in repr(check("sum", SUM))
    assert "✗ total" in repr(check("sum", "total = 6"))
    assert "last value is left out" in repr(check("sum", "total = x[:-1].sum()"))
    page = (hw / "printable/a.html").read_text("utf-8")
    assert r"\(\sum_i x_i &gt; 0\)" in page
    assert "&lt;b&gt;A" in page
    assert "load_checks" not in page
    assert "worked explanation" not in page


def test_problems_by_lesson_or_chapter(capsys):
    def lessons(*options):
        assert run("problems", "--json", *options) == 0
        return [problem["lesson"][:3] for problem in json.loads(capsys.readouterr().out)]

    assert lessons("--lesson", "4.1") == lessons("--lessons", "4_1_product_limit", "4_1")
    assert set(lessons("--lesson", "4.1")) == {"4_1"}
    assert set(lessons("--chapter", 2, "--problems", "4.1-a")) == {"2_1", "2_2", "4_1"}
    assert run("problems", "--chapter", 9) == 1


@pytest.mark.parametrize(
    ("old", "new", "finding"),
    [
        ("", "", "found faults in none"),
        ("total = x.sum()", "assert x[0] < 500\ntotal = x.sum()", "seeds, first on seed"),
        ("total = x.sum()", "total = x.sum() if x[0] < 500 else np.nan", "contains NaN"),
        ("rng.integers(1, 1000, 3)", "np.full(3, rng.integers(1, 3))", "barely varies"),
        (
            "rng.integers(1, 1000, 3)",
            "rng.integers(1, 99, 3) * [1, 1, rng.random() < 0.25]",
            "hide",
        ),
    ],
)
def test_stress_finds_unfair_variants(tmp_path, capsys, old, new, finding):
    write_notebook(tmp_path / "small.ipynb", BANK.replace(old, new))
    assert run("stress", "--bank", tmp_path, "--problems", "sum", "--seeds", 12) == bool(old)
    assert finding in capsys.readouterr().out


@pytest.mark.slow
def test_nbgrader_generates_and_autogrades_the_export(tmp_path, monkeypatch):
    pytest.importorskip("nbgrader")
    # nbgrader looks for alembic on the PATH, and this environment may not be activated.
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)

    def nbgrader(*words):
        subprocess.run([sys.executable, "-m", "nbgrader", *words], cwd=tmp_path, check=True)

    bank = write_notebook(tmp_path / "bank/small.ipynb", BANK).parent
    assert run("nbgrader", tmp_path, "--bank", bank, "--name", "hw", "--seed", 1) == 0
    nbgrader("generate_assignment", "hw")
    released = (tmp_path / "release/hw/hw.ipynb").read_text("utf-8")
    for secret in ["x.sum()", "load_checks", "Says that"]:
        assert secret not in released
    students = {
        "blank": {},
        "part": {"p1": SUM, "p2": "largest = 1"},
        "right": {"p1": SUM, "p2": TOP},
    }
    for id, answers in students.items():

        def fill(notebook, answers=answers):
            for cell in notebook["cells"]:
                name = cell["metadata"].get("nbgrader", {}).get("grade_id", "")
                cell["source"] = answers.get(name.removesuffix("-answer"), cell["source"])

        (path := tmp_path / "submitted" / id / "hw/hw.ipynb").parent.mkdir(parents=True)
        path.write_text(released, "utf-8")
        edit(path, fill)
    nbgrader("autograde", "hw")
    nbgrader("export")
    scores = {
        row["student_id"]: (row["score"], row["max_score"])
        for row in table(tmp_path / "grades.csv")
    }
    assert scores == {"blank": ("0.0", "10.0"), "part": ("1.0", "10.0"), "right": ("6.0", "10.0")}
