import ast
import subprocess
import sys

import pytest
from authoring import ROOT

import lecturekit as lk
from lecturekit import classroom
from lecturekit.results.tables import Table


def modules_loaded_by(code):
    script = f"import sys, lecturekit as lk; {code}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_heavy_imports_wait_until_they_are_needed():
    assert "numpy" not in modules_loaded_by("pass")
    fitted = modules_loaded_by("repr(lk.product_limit(lk.Sample.parse('1, 2+')))")
    assert not fitted & {"matplotlib", "pandas", "scipy"}
    assert "matplotlib" not in modules_loaded_by("lk.fit_parametric, lk.censor")


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs/api.md").read_text("utf-8")
    names = list(lk.__all__)
    for name in lk.__all__:
        names += getattr(getattr(lk, name), "__all__", [])
    assert [name for name in names if name not in manual] == []


def test_a_warning_points_at_the_line_that_called_the_library():
    with pytest.warns(lk.DataWarning, match="spell them alike") as caught:
        lk.logrank(lk.Sample.parse("1, 2, 3, 4"), ["Control", "control"] * 2)
    assert [warning.filename for warning in caught] == [__file__]


def test_tables_keep_text_as_text():
    page = Table("<i>", {"<b>": ["<script>"]}, note="<u>")._repr_html_()
    assert all(f"&lt;{tag}&gt;" in page for tag in ["i", "b", "script", "u"])


LIBRARY = ["errors", "results", "data", "models", "simulation", "parametric", "nonparametric"]
LIBRARY += [
    "semiparametric.hazards",
    "semiparametric.linear",
    "significance",
    "lifetesting",
    "plot",
]
CLASSROOM = ["files", "checking", "running", "bank", "records", "homework", "publish"]
CLASSROOM = [*LIBRARY[:3], *(f"classroom.{name}" for name in CLASSROOM), "cli"]


def imports_in(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, path
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layer_of(module):
    found = (x for x in LIBRARY + CLASSROOM if f"{module}.".startswith(f"lecturekit.{x}."))
    return next(found, None)


def test_imports_point_one_way():
    for path in (ROOT / "lecturekit").rglob("*.py"):
        layer = layer_of(".".join(path.relative_to(ROOT).with_suffix("").parts))
        if layer is None:
            assert path.stem in ("__init__", "__main__"), f"{path} belongs to no layer"
            continue
        order = LIBRARY if layer in LIBRARY else CLASSROOM
        allowed = set(order[: order.index(layer) + 1])
        if layer == "semiparametric.linear":
            allowed.remove("semiparametric.hazards")
        imported = list(imports_in(path))
        assert set(map(layer_of, imported)) - {None} <= allowed, path
        assert layer == "plot" or not any(x.startswith("matplotlib") for x in imported), path


def test_no_folder_hides_a_name_that_stored_sheets_import():
    assert not {path.stem for path in (ROOT / "lecturekit/classroom").iterdir()} & set(
        classroom.__all__
    )
