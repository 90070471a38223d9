import re
from pathlib import Path

import nbformat
import pytest
from authoring import ROOT, exercise_checker, sources, write_notebook

import lecturekit as lk
from lecturekit.classroom.bank.problems import read_bank
from lecturekit.classroom.files.student import Student
from lecturekit.classroom.homework.assign import assign
from lecturekit.classroom.homework.grade import grade
from lecturekit.classroom.publish.exercises import build
from lecturekit.classroom.running.limits import Limits
from lecturekit.cli import main

pytestmark = pytest.mark.usefixtures("warm_servers")
HARD_KINDS = (Path(__file__).parent / "hard_kinds.md").read_text("utf-8")


def course(folder, text=HARD_KINDS, **metadata):
    write_notebook(folder / "solutions" / "hard.ipynb", text, **metadata)
    return folder


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = course(tmp_path_factory.mktemp("course"))
    build(folder, [], write=True)
    return folder


def test_points_are_read_without_running_anything(built):
    bank = read_bank(built / "solutions")
    assert [(p.id, p.auto_points, p.written_points, p.varies) for p in bank.values()] == [
        ("sim", 1, 0, True),
        ("set", 2.5, 0, True),
        ("formula", 2, 0, False),
        ("proof", 0, 3, False),
        ("plot", 0, 1, False),
    ]


def test_the_exercise_shows_no_solution(built):
    path = built / "exercises" / "hard.ipynb"
    nbformat.validate(nbformat.read(path, as_version=4))
    text = sources(path)
    assert "def binomial_h(t, p):" in text
    assert "<summary>Hint</summary>" in text
    assert not re.search(r"multiply|vary|answers\(|default_rng|Uses independence", text)


def test_hard_kinds_can_be_answered_by_other_routes(built):
    check = exercise_checker(built / "exercises" / "hard.ipynb")
    for problem, answer in [
        ("sim", "sd_of_minimum = np.random.default_rng(9).exponential(1 / n, 2000).std(ddof=1)"),
        ("set", "below_both = '(-∞, -1)'; nearest = '{-1}'"),
        (
            "formula",
            "binomial_h = lambda t, p: -np.log((t < np.arange(3)) @ [(1-p)**2, 2*p*(1-p), p*p])",
        ),
    ]:
        assert {found.status for found in check(problem, answer).verdicts.values()} == {"right"}
    assert "no longer has the value" in repr(check("sim", "n = 3; sd_of_minimum = 1 / n"))


def test_hard_kinds_are_assigned_and_graded(built, tmp_path):
    problems = list(read_bank(built / "solutions").values())
    assign(tmp_path, problems[::-1], [Student("a", "")], seed=1)
    assert re.search(r"n = (?!10\b)\d+  # the sample size", sources(tmp_path / "handouts/a.ipynb"))
    solution = nbformat.read(tmp_path / "solutions/a.ipynb", as_version=4)
    nbformat.validate(solution)
    assert any(
        "image/png" in o.get("data", {}) for c in solution.cells for o in c.get("outputs", [])
    )
    (marks,) = grade(tmp_path, tmp_path / "solutions", Limits()).marks
    assert marks.auto == marks.auto_possible == 5.5


def test_build_check_notices_a_changed_key_and_changes_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(course(tmp_path))
    assert [main(["build", "--check"]), main(["build"]), main(["build", "--check"])] == [1, 0, 0]
    before = (tmp_path / "exercises/hard.ipynb").read_bytes()
    course(tmp_path, HARD_KINDS.replace("Simulated(1 / n,", "Simulated(1.01 / n,"))
    assert main(["build", "--check"]) == 1
    assert "Out of date" in capsys.readouterr().err
    assert (tmp_path / "exercises/hard.ipynb").read_bytes() == before


def test_the_manuals_example_builds(tmp_path):
    manual = (ROOT / "docs/writing-problems.md").read_text("utf-8")
    example = re.search(r"````markdown\n(.*?)````", manual, re.DOTALL)[1]
    imports = "# A\n```python\nimport numpy as np\nfrom lecturekit.classroom import *\n```\n"
    (path,) = build(course(tmp_path, imports + example), [], write=True)
    assert "dropped" in repr(exercise_checker(path)("1.1-z", "time_on_test = 3.5"))


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("## Problem sim. A", "## Problem sim A", "Its title"),
        ("`sd_of_minimum`", "it", "must name the answer"),
        ("- (1 point) It", "- It", "begin each line of the rubric"),
        ("points=2", "points=1 + 1", "written out"),
        ("Simulated(1 / n,", "Simulated(2 / n,", "fails its own check"),
        ("n**-2", "1 / n", "would be marked right"),
        ("plt.show()", "nearest = 0", "set needs nearest for an answer, and plot sets it too"),
        ("np.log(p)", "np.log(p + 0 * n)", "formula needs n for an answer"),
        ("plt.show()", "1 / 0", "Problem plot in hard: ZeroDivisionError"),
    ],
)
def test_an_authors_slip_is_named(tmp_path, old, new, complaint):
    with pytest.raises(lk.DataError, match=complaint):
        build(course(tmp_path, HARD_KINDS.replace(old, new)), [], write=True)


def test_a_failed_variant_leaves_no_assignment(tmp_path):
    bank = read_bank(course(tmp_path, HARD_KINDS.replace('{"n":', '{"m":')) / "solutions")
    with pytest.raises(lk.DataError, match="student a with seed 1: vary returns m"):
        assign(tmp_path / "hw", [bank["sim"]], [Student("a", "")], seed=1)
    assert not list((tmp_path / "hw").iterdir())


def test_a_newer_format_is_refused(tmp_path):
    with pytest.raises(lk.DataError, match="newer lecturekit"):
        read_bank(course(tmp_path, problem_format=2) / "solutions")
