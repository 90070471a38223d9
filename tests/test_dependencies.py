"""pyproject.toml declares what we use, and nothing else."""

import ast
import re
import sys
import tomllib

from authoring import ROOT

from lecturekit.classroom.files.notebooks import FOLDERS, read_notebook
from lecturekit.classroom.files.python_source import parse_code

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
OURS = {"lecturekit", *(path.stem for path in (ROOT / "tests").rglob("*.py"))}
DISTRIBUTIONS = {"sksurv": "scikit-survival"}  # where a module has another name
# Never imported by us: each with the file that uses it, and the words that do.
NAMED = {
    "jupyterlab": ("lecturekit/classroom/publish/lab.py", '"-m", "jupyterlab"'),
    "matplotlib-inline": ("lecturekit/classroom/running/launchers.py", "://matplotlib_inline."),
}
RUN_BY_DEVELOPERS = {
    "nbval": ("pyproject.toml", "--nbval"),
    "pytest-xdist": ("pyproject.toml", "-n auto"),
    "nbgrader": ("tests/classroom/bank/test_other_sheets.py", '"-m", "nbgrader"'),
    "ruff": (".ci/run", "bin/ruff"),
    "mypy": (".ci/run", "bin/mypy"),
}


def declared(requirements):
    return {re.match(r"[\w-]+", requirement)[0] for requirement in requirements} - OURS


def imported(paths):
    modules = set()
    for path in paths:
        if path.suffix == ".ipynb":
            sources = [cell.source for cell in read_notebook(path)[0] if cell.kind == "code"]
        else:
            sources = [path.read_text("utf-8")]
        for node in ast.walk(parse_code("\n".join(sources))):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                modules.add(node.module)
    tops = {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - OURS
    return {DISTRIBUTIONS.get(top, top.lower().replace("_", "-")) for top in tops}


def named(uses):
    return {
        name for name, (file, words) in uses.items() if words in (ROOT / file).read_text("utf-8")
    }


def test_the_dependencies_are_what_the_package_and_the_notebooks_use():
    notebooks = [path for folder in FOLDERS for path in (ROOT / folder).glob("*.ipynb")]
    used = imported([*(ROOT / "lecturekit").rglob("*.py"), *notebooks]) | named(NAMED)
    assert declared(PROJECT["dependencies"]) == used


def test_the_extras_are_what_the_tests_and_tools_use_besides():
    paths = [ROOT / "conftest.py", *ROOT.glob("tests/**/*.py"), *ROOT.glob("tools/*.py")]
    used = (imported(paths) | named(RUN_BY_DEVELOPERS)) - declared(PROJECT["dependencies"])
    assert declared(requirement for extra in EXTRAS.values() for requirement in extra) == used
