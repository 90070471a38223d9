"""Every formula of the course, as JupyterLab itself sets it."""

import sys

import pytest
from authoring import ROOT
from jupyterlab_driver import browser_page, lab

from lecturekit.classroom.files.notebooks import read_notebook

pytestmark = pytest.mark.slow
# An error, an unknown command, and a dollar sign that was left as text.
FIND_FAULTS = """preview => {
    const faults = [...preview.querySelectorAll("mjx-merror, mjx-mtext[style*=red]")]
        .map(node => node.closest("mjx-container").textContent);
    const copy = preview.cloneNode(true);
    copy.querySelectorAll("code, mjx-container").forEach(node => node.remove());
    return faults.concat(copy.textContent.match(/.{0,40}\\$.{0,40}/g) || []);
}"""
FAULTY = r"$x^$ and $\nosuchcommand$" + "\n\nand $x"


def test_every_formula_renders(tmp_path):
    texts = {"faulty": FAULTY}
    for path in sorted([*ROOT.glob("course/*.ipynb"), *ROOT.glob("solutions/*.ipynb")]):
        cells = [cell.source for cell in read_notebook(path)[0] if cell.kind == "markdown"]
        texts[f"{path.parent.name}-{path.stem}"] = "\n\n".join(cells)
    (folder := tmp_path / "my-course").mkdir()
    for name, text in texts.items():
        (folder / f"{name}.md").write_text(f"$0$\n\n{text}", "utf-8")
    faults = {}
    command = [sys.executable, "-m", "lecturekit"]
    options = ["--LabApp.expose_app_in_browser=True"]
    with lab(command, tmp_path, options) as (address, token), browser_page(900) as (page, expect):
        page.goto(f"{address}/{token}")
        expect(page.locator(".jp-NotebookPanel h1")).to_be_visible()
        for name in texts:
            page.evaluate(
                "path => { jupyterapp.commands.execute('markdownviewer:open', {path}) }",
                f"{name}.md",
            )
            preview = page.locator(".jp-MarkdownViewer .jp-RenderedMarkdown")
            expect(preview.locator("mjx-container").first).to_be_attached()
            faults[name] = preview.evaluate(FIND_FAULTS)
            page.evaluate("jupyterapp.commands.execute('application:close-all')")
            expect(preview).to_have_count(0)
    assert len(faults.pop("faulty")) == 3
    assert {name: found for name, found in faults.items() if found} == {}
