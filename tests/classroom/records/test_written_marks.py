import shutil
from dataclasses import replace

import pytest
from small_class import SUM, answered, assign, contents, edit, grade, hand_in, run, table

from lecturekit.classroom.bank.problem_cells import INVITATION
from lecturekit.classroom.files.notebooks import code, markdown
from lecturekit.classroom.homework import grade as grading
from lecturekit.classroom.records.key import read_key
from lecturekit.classroom.records.marks_csv import add_missing_rows, read_manual_marks

pytestmark = pytest.mark.usefixtures("warm_servers")
PROOF = "Each $x_i > 0$. <script>alert(1)</script> [here](javascript:alert(2))"
HEADER = "student,problem,kind,points,out_of,comment\n"


@pytest.fixture(scope="module")
def graded_once(tmp_path_factory):
    hw = tmp_path_factory.mktemp("written") / "hw"
    assert assign(hw, "id,name\n007,<i>A</i>\nb,B\nc,C") == 0
    cells, identity = answered(hw, "007")
    cells = [replace(cell, source=cell.source.replace(INVITATION, PROOF)) for cell in cells]
    picture = {"output_type": "display_data", "data": {"image/png": "AAAA", "text/html": "<u>"}}
    path = hand_in(hw / "in/007.ipynb", cells, identity)
    edit(path, lambda n: [c.update(outputs=[picture]) for c in n["cells"] if c["source"] == [SUM]])
    cells, identity = answered(hw, "b")
    slip = [code("total = x[:-1].sum()") if cell.source == SUM else cell for cell in cells]
    hand_in(hw / "in/b.ipynb", [*slip, markdown("My proof of the first one")], identity)
    grade(hw, hw / "in")
    return hw


@pytest.fixture
def hw(graded_once, tmp_path):
    return shutil.copytree(graded_once, tmp_path / "hw", copy_function=shutil.copyfile)


def test_the_page_has_each_answer_as_text_beside_the_rubric(hw):
    page = (hw / "written/sum.html").read_text("utf-8")
    for part in [
        "Says that each",
        r"\(x_i &gt; 0\)",
        "&lt;script&gt;",
        "base64,AAAA",
        "array",
        "no submi",
    ]:
        assert part in page
    for part in ["<script>alert", "href=", "<i>A", "<u>", "Double-click", "largest"]:
        assert part not in page


def test_a_proof_typed_in_the_wrong_place_is_shown(hw):
    assert "My proof of the first one" in (hw / "written/sum.html").read_text("utf-8")


def test_the_summary_counts_mistakes(hw):
    page = (hw / "summary.html").read_text("utf-8")
    assert "2 of 3 students" in page
    assert "<b>1</b> × The last value is left out." in page


def test_marks_flow_into_totals_and_feedback_and_are_kept(hw):
    assert [list(row.values()) for row in table(hw / "marks.csv")] == [
        [id, "sum", "written", "", "4", ""] for id in ["007", "b", "c"]
    ]
    assert "worked explanation" not in (hw / "feedback/b.html").read_text("utf-8")
    # As Excel saves it in much of Europe, which also turns 007 into 7.
    typed = HEADER.replace(",", ";") + (
        "7;sum;written;3,5;4;Good <b>\n7;;adjustment;-10%;;Late\n"
        "b;sum;written;1;4;\nb;max;override;2;;Copied\nb;;adjustment;-0,5;;\nc;sum;written;;4;\n"
    )
    (hw / "marks.csv").write_text(typed)
    rows = grade(hw, hw / "in", "--solutions")
    assert [[row[name] for name in ["sum", "max", "auto", "total"]] for row in rows.values()] == [
        ["4.5", "5", "6", "8.55"],
        ["1", "2", "5", "2.5"],
        ["0", "0", "0", "0"],
    ]
    assert (hw / "marks.csv").read_text() == typed
    page = (hw / "feedback/007.html").read_text("utf-8")
    for part in ["8.55 of 10", "3.5 / 4", "Good &lt;b&gt;", "-0.95. Late", "worked explanation"]:
        assert part in page


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("z,sum,written,1", "'z' is not the id"),
        ("b,min,written,1", "one of sum, max"),
        ("b,sum,written,5", "from 0 to 4"),
        ("b,sum,written,ok", "must be a number"),
        ("b,sum,bonus,1", "kind must be"),
        ("b,sum,written,1\nb,sum,written,2", "second written row"),
    ],
)
def test_a_slip_in_the_marks_stops_grading_and_changes_nothing(hw, capsys, row, complaint):
    (hw / "marks.csv").write_text(HEADER + row)
    before = contents(hw)
    assert run("grade", hw, hw / "in", "--no-sandbox") == 1
    assert complaint in capsys.readouterr().err
    assert contents(hw) == before


def test_rows_are_added_without_changing_what_was_typed(hw):
    (hw / "marks.csv").write_text(HEADER + "b,sum,written,3,4,-1 for the sign")
    add_missing_rows(hw / "marks.csv", key := read_key(hw))
    assert [row["student"] for row in table(hw / "marks.csv")] == ["b", "007", "c"]
    given = read_manual_marks(hw / "marks.csv", key)["b"].written["sum"]
    assert (given.points, given.comment) == (3, "-1 for the sign")


def test_an_interrupted_run_leaves_whole_files(hw, monkeypatch):
    def interrupted(*_):
        yield "half a page"
        raise KeyboardInterrupt

    monkeypatch.setattr(grading, "feedback_page", interrupted)
    before = contents(hw)
    assert run("grade", hw, hw / "in") == 1
    assert contents(hw) == before
