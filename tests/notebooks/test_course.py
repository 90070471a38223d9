"""What nbval cannot see: the notebooks as files, and the bank as a whole."""

import json
import re
import shutil
import subprocess
import sys

import pytest
from authoring import ROOT, sources

from lecturekit.classroom.bank.name_clashes import require_separate_names
from lecturekit.classroom.bank.problems import read_bank, read_problems
from lecturekit.classroom.bank.stress import stress
from lecturekit.classroom.files.student import Student
from lecturekit.classroom.homework.assign import assign
from lecturekit.classroom.homework.grade import grade
from lecturekit.classroom.publish.exercises import build
from lecturekit.classroom.running.limits import Limits

pytestmark = pytest.mark.usefixtures("warm_servers")
LESSONS = [path.stem for path in sorted(ROOT.glob("course/[1-9]*.ipynb"))]
EXECUTED = sorted([*ROOT.glob("course/*.ipynb"), *ROOT.glob("solutions/*.ipynb")])
PAGES = [
    *EXECUTED,
    *sorted([*ROOT.glob("exercises/*.ipynb"), *ROOT.glob("docs/*.md")]),
    ROOT / "README.md",
]


def short(path):
    return path.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("path", EXECUTED, ids=short)
def test_is_stored_executed_and_clean(path):
    """nbval does not compare a cell that has no execution count."""
    cells = [cell for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    assert not re.search(
        r'widget-view|widget-state|"stderr"|"traceback"|NBVAL|nbval-', path.read_text("utf-8")
    )


@pytest.mark.parametrize("path", PAGES, ids=short)
def test_links_resolve(path):
    text = sources(path) if path.suffix == ".ipynb" else path.read_text("utf-8")
    targets = re.findall(r"\]\(([\w./-]+\.(?:ipynb|md|txt|png|py|R))[)#]", text)
    assert [target for target in targets if not (path.parent / target).exists()] == []


@pytest.mark.parametrize("lesson", LESSONS)
def test_each_lesson_is_on_the_map_and_has_problems_that_vary(lesson):
    assert f"({lesson}.ipynb)" in sources(ROOT / "course/0_start_here.ipynb")
    problems = read_problems(ROOT / "solutions" / f"{lesson}.ipynb")
    assert sum(problem.varies and problem.auto_points > 0 for problem in problems) >= 3
    assert any("forbid=" in cell.source for problem in problems for cell in problem.marking)


def test_any_problems_can_share_a_sheet():
    require_separate_names(list(read_bank(ROOT / "solutions").values()))


def test_exercises_are_up_to_date():
    assert [path.stem for path in sorted(ROOT.glob("exercises/*.ipynb"))] == LESSONS
    assert build(ROOT, [], write=False) == []


@pytest.mark.slow
def test_the_whole_bank_on_one_sheet_backwards(tmp_path):
    problems = list(read_bank(ROOT / "solutions").values())[::-1]
    assign(tmp_path, problems, [Student("a", ""), Student("b", "")], seed=1)
    for marks in grade(tmp_path, tmp_path / "solutions", Limits(120)).marks:
        assert [name for name, v in marks.verdicts.items() if v.status != "right"] == []
        assert marks.note == ""


@pytest.mark.slow
def test_every_problem_survives_a_few_seeds():
    problems = list(read_bank(ROOT / "solutions").values())
    assert {problem.id: faults for problem, faults in stress(problems, 2) if faults} == {}


@pytest.mark.slow
def test_rerunning_twice_changes_nothing_the_second_time(tmp_path):
    copy = shutil.copy(ROOT / "course/4_1_product_limit.ipynb", tmp_path)
    printed = subprocess.check_output(
        [sys.executable, ROOT / "tools/rerun.py", copy, copy], text=True
    )
    assert "unchanged" in printed.splitlines()[1]
