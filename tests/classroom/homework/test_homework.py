import json
import shutil
import sys
from pathlib import Path
from unittest.mock import patch

import nbformat
import pytest
from authoring import ROOT, exercise_checker, sources, with_cells
from small_class import contents, grade

from lecturekit.classroom.running import launchers, pool
from lecturekit.cli import main

pytestmark = pytest.mark.usefixtures("warm_servers")
PROBLEMS = ["4.2.1.2-1", "4.1-a", "4.1-b", "4.1.2-1"]
IDS = ["007", "b2", "c3"]
STORED = Path(__file__).parents[1] / "format_1"


def assign(folder, roster="id,name\n007,Student A\nb2,Student B\nc3,Student C\n", seed=5):
    path = folder.parent / "roster.csv"
    path.write_text(roster, "utf-8")
    return main(
        ["assign", str(folder), "--problems", *PROBLEMS, "--roster", str(path), "--seed", str(seed)]
    )


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assignment") / "hw"
    assert assign(folder, seed=987654321) == 0
    return folder


@pytest.fixture
def hw(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "hw", copy_function=shutil.copyfile))


def test_the_exercise_confirms_diagnoses_and_reminds():
    check = exercise_checker(ROOT / "exercises/4_1_product_limit.ipynb")
    assert "✓ survival_by_hand" in repr(
        check("4.2.1.2-1", "survival_by_hand = [11/12, 5/6, 5/7, 25/42]")
    )
    dropped = check("4.2.1.2-1", "survival_by_hand = [3/4, 2/4, 1/4, 0]")
    assert "censored rows are dropped" in dropped._repr_html_()
    assert "Not answered yet" in repr(check("4.1-a", ""))


def test_sheets_differ_and_hold_no_secrets(hw):
    key = json.loads((hw / "key.json").read_bytes())
    assert len({student["sheet"] for student in key["students"]}) == 3
    for id in IDS:
        path = hw / "handouts" / f"{id}.ipynb"
        nbformat.validate(nbformat.read(path, as_version=4))
        for secret in ["987654321", "load_checks", "Solution", "mistakes", "pump_mean = widths"]:
            assert secret not in path.read_text("utf-8")


def test_the_same_seed_gives_the_same_files_whoever_else_is_in_the_class(original, tmp_path):
    with patch.object(pool, "new_launcher", launchers.new_launcher):  # in processes of its own
        assert assign(tmp_path / "again", seed=987654321) == 0
    assert contents(tmp_path / "again") == contents(original)
    assign(tmp_path / "alone", "id,name\nb2,Student B", seed=987654321)
    assign(tmp_path / "other", "id,name\nb2,Student B")
    sheets = [
        sources(f / "handouts/b2.ipynb") for f in [original, tmp_path / "alone", tmp_path / "other"]
    ]
    assert sheets[0] == sheets[1] != sheets[2]


def test_worked_solutions_get_full_marks_and_blank_sheets_none(hw):
    full = grade(hw, hw / "solutions")
    assert list(full["007"]) == ["student", *PROBLEMS, "auto", "auto_possible", "total", "note"]
    assert [list(full[id].values())[5:] for id in IDS] == [["13", "13", "13", ""]] * 3
    first = (hw / "grades.csv").read_bytes()
    blank = grade(hw, hw / "handouts")
    assert [(blank[id]["auto"], blank[id]["note"]) for id in IDS] == [("0", "")] * 3
    assert (hw / "grades-before-1.csv").read_bytes() == first


def test_a_partly_right_sheet_gets_its_part_and_feedback(hw):
    slip = "def product_limit_at(z, delta, t):\n    return np.mean(z > t)"
    with_cells(
        hw / "solutions/b2.ipynb",
        hw / "in/hw (1).ipynb",
        after=[slip, "del pump_mean", "1 < '<b>'"],
    )
    rows = grade(hw, hw / "in")
    assert [rows["b2"][column] for column in [*PROBLEMS, "auto"]] == ["4", "0", "2", "1", "7"]
    assert rows["c3"]["note"] == "no submission"
    page = (hw / "feedback/b2.html").read_text("utf-8")
    for part in ["7 of 13", "treated as events", "No answer was found", "TypeError", "&lt;b&gt;"]:
        assert part in page


def test_doubtful_submissions_are_reported_and_not_guessed(hw, capsys):
    with_cells(hw / "solutions/007.ipynb", hw / "in/b2.ipynb")
    with_cells(hw / "solutions/c3.ipynb", hw / "in/first.ipynb")
    with_cells(hw / "solutions/c3.ipynb", hw / "in/second.ipynb", after=["x = 1"])
    with_cells(hw / "solutions/c3.ipynb", hw / "in/who.ipynb", metadata={"student": "zz"})
    rows = grade(hw, hw / "in")
    assert [rows[id]["auto"] for id in IDS] == ["0"] * 3
    assert "holds the sheet of 007" in rows["b2"]["note"]
    assert "first.ipynb, second.ipynb" in rows["c3"]["note"]
    assert "who.ipynb belongs to nobody" in capsys.readouterr().out


def test_names_and_ids_stay_text(tmp_path):
    hw = tmp_path / "hw"
    assert assign(hw, 'id,name\n=1+1/../x,"<script>`$a$`"') == 0
    assert [path.name for path in (hw / "handouts").iterdir()] == ["%3D1+1%2F..%2Fx.ipynb"]
    assert "`` <script>`$a$` ``" in sources(next((hw / "handouts").iterdir()))
    assert grade(hw, hw / "solutions")["'=1+1/../x"]["auto"] == "13"
    assert "<script>" not in next((hw / "feedback").iterdir()).read_text("utf-8")


def test_an_assignment_is_never_overwritten(hw, capsys):
    before = contents(hw)
    assert assign(hw) == 1
    assert "already exists" in capsys.readouterr().err
    assert contents(hw) == before


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("assign new --problems 4.1-aa --roster none.csv", "Did you mean 4.1-a?"),
        ("assign new --problems 4.1-a --roster none.csv", "none.csv"),
        ("grade nowhere hw/solutions", "There is no"),
        ("grade hw nowhere", "not a folder"),
        ("grade hw hw/solutions --timeout 0", "above 0"),
        ("build", "no notebooks in solutions/"),
    ],
)
def test_a_bad_command_prints_one_line(hw, monkeypatch, capsys, arguments, complaint):
    monkeypatch.chdir(hw.parent)
    assert main(arguments.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert complaint in line


def test_a_file_that_cannot_be_replaced_is_named(hw, capsys):
    (hw / "summary.html").mkdir()
    (nothing := hw / "in").mkdir()
    assert main(["grade", str(hw), str(nothing)]) == 1
    assert f": {hw / 'summary.html'}" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere an open file can be replaced")
def test_grades_left_open_in_another_program_are_named_and_kept(hw, capsys):
    (nothing := hw / "in").mkdir()
    (grades := hw / "grades.csv").write_bytes(b"my own")
    with grades.open("rb"):
        assert main(["grade", str(hw), str(nothing)]) == 1
    assert f"{grades}. If it is open in Excel" in capsys.readouterr().err
    assert grades.read_bytes() == b"my own"
    assert list(grade(hw, nothing)) == IDS


def test_problems_as_json(capsys):
    assert main(["problems", "--json"]) == 0
    listed = {problem.pop("id"): problem for problem in json.loads(capsys.readouterr().out)}
    assert listed["4.1.2-1"] == {
        "lesson": "4_1_product_limit",
        "title": "Complete data with ties",
        "points": 5,
        "auto_points": 1,
        "varies": True,
    }


def test_files_stored_in_format_1_still_work(tmp_path):
    folder = Path(shutil.copytree(STORED, tmp_path / "hw", copy_function=shutil.copyfile))
    for kind, marks in [("solution", "5.5"), ("handout", "0")]:
        (folder / kind).mkdir()
        shutil.copy(folder / f"{kind}.json", folder / kind / "renamed.ipynb")
        row = grade(folder, folder / kind)["s1"]
        assert (row["auto"], row["note"]) == (marks, "")
    shutil.copy(folder / "marks-given.csv", folder / "marks.csv")
    assert grade(folder, folder / "solution")["s1"]["total"] == "6.7"
    assert "✓ nearest" in repr(exercise_checker(folder / "exercise.json")("set", "nearest = {-1}"))
