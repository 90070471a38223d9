"""Install the project as a user would, then use it outside the checkout in a real browser."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from authoring import ROOT
from jupyterlab_driver import browser_page, follow_link, lab, notebook_in_front, run_all, run_cell
from small_class import contents

pytestmark = pytest.mark.slow
INSTALL = ["-m", "pip", "install", "-q", "--no-compile"]


def run(*command, cwd=None):
    subprocess.run([str(part) for part in command], cwd=cwd, check=True)


@pytest.fixture
def project(tmp_path):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "my-course")
    return shutil.copytree(ROOT, tmp_path / "project", ignore=ignored)


@pytest.fixture
def wheel(project, tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, project)
    (built,) = tmp_path.glob("*.whl")
    return built


@pytest.fixture
def installed(project, wheel, tmp_path, monkeypatch):
    """The path of the `lecturekit` command in a new environment."""
    run(sys.executable, "-m", "venv", tmp_path / "env")
    scripts = tmp_path / "env" / Path(sys.executable).parent.name
    # Compiling every module is half of pip's work. Python compiles the few that are used.
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    run(scripts / "python", *INSTALL, "-c", ROOT / "constraints.txt", wheel)
    shutil.rmtree(project)
    return scripts / "lecturekit"


def test_git_installs_the_same_files_as_the_wheel(project, wheel, tmp_path):
    """The dependencies and the command are among them, so the test of the wheel covers both."""
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in [["init", "-q"], ["add", "."], ["commit", "-qm", "Copy"]]:
        run(*git, *command, cwd=project)

    def files_from(source, target):
        run(sys.executable, *INSTALL, "--no-deps", "--target", target, source)
        origin = ("direct_url.json", "RECORD")
        return {path: data for path, data in contents(target).items() if path.name not in origin}

    from_git = files_from(f"git+{project.as_uri()}", tmp_path / "from-git")
    assert {"METADATA", "entry_points.txt", "0_start_here.ipynb"} <= {p.name for p in from_git}
    assert from_git == files_from(wheel, tmp_path / "from-wheel")


def drag_a_slider(notebook, expect):
    expect(notebook.locator(".jp-RenderedImage img")).to_have_count(9)
    run_all(notebook, expect)
    pictures = notebook.locator("img.widget-image")
    expect(pictures).to_have_count(2)
    before, source = pictures.first.screenshot(), pictures.first.get_attribute("src")
    readout = notebook.locator(".widget-readout").first
    notebook.locator(".noUi-handle").first.drag_to(readout)
    expect(readout).to_have_text("21")
    expect(pictures.first).not_to_have_attribute("src", source)
    assert pictures.first.screenshot() != before


def answer_wrongly_and_then_rightly(notebook, expect):
    expect(notebook.locator("h1")).to_contain_text("exercises")
    run_all(notebook, expect)
    verdict = notebook.locator(".jp-OutputArea-output div", has_text="survival_by_hand")
    expect(verdict).to_contain_text("Not answered yet")
    for answer, response in [
        ("[3/4, 2/4, 1/4, 0]", "censored rows are dropped"),
        ("[11/12, 5/6, 5/7, 25/42]", "Right."),
    ]:
        run_cell(notebook, expect, "survival_by_hand =", retype=f"survival_by_hand = {answer}")
        run_cell(notebook, expect, 'check("4.2.1.2-1")')
        expect(verdict).to_contain_text(response)
    expect(notebook.locator("[data-mime-type$='stderr']")).to_have_count(0)


def test_an_installed_copy_assigns_grades_and_opens_in_a_browser(installed, tmp_path):
    (tmp_path / "roster.csv").write_text("id,name\ns1,Student One\n")
    assign = "assign hw --problems 4.1-a 4.1-b --roster roster.csv"
    for words in [assign, "grade hw hw/solutions", "book site"]:
        run(installed, *words.split(), cwd=tmp_path)
    (row,) = csv.DictReader((tmp_path / "hw/grades.csv").read_text().splitlines())
    assert row["auto"] == row["auto_possible"] == "8"
    # Tall enough for a whole lesson, since JupyterLab draws only the cells in view.
    with lab([installed], tmp_path) as (address, token), browser_page(16_000) as (page, expect):
        page.goto(f"{address}/{token}")
        start = notebook_in_front(page, "course/0_start_here.ipynb")
        lesson = follow_link(start, "course/4_1_product_limit.ipynb")
        drag_a_slider(lesson, expect)
        exercises = follow_link(lesson, "exercises/4_1_product_limit.ipynb")
        answer_wrongly_and_then_rightly(exercises, expect)
    run(installed, "build", "--check", "4_2_product_limit_theory", cwd=tmp_path / "my-course")
