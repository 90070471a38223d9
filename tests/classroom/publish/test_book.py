import re

from authoring import ROOT
from small_class import run

from lecturekit.classroom.files.html import markdown_html


def test_the_book_links_up_and_leaves_solutions_out_unless_asked(tmp_path):
    lessons = len(list(ROOT.glob("solutions/*.ipynb")))
    for options, parts in [(["--solutions"], 3), ([], 2)]:
        assert run("book", tmp_path, *options) == 0
        pages = {path: path.read_text("utf-8") for path in tmp_path.rglob("*.html")}
        assert len(pages) == 2 + parts * lessons
        linked = {
            (path.parent / target).resolve()
            for path, text in pages.items()
            for target in re.findall(r'href="(?!https?:|#)([^"]+)"', text)
        }
        assert linked == {path.resolve() for path in pages}
        assert any("<h3>Solution</h3>" in text for text in pages.values()) == bool(options)
        assert not any("load_checks" in text or "def vary" in text for text in pages.values())
    assert pages[tmp_path / "course/4_1_product_limit.html"].count("<img") == 9


def test_the_book_replaces_no_page_but_its_own(tmp_path):
    (tmp_path / "index.html").write_text("my home page")
    assert run("book", tmp_path) == 1
    assert (tmp_path / "index.html").read_text() == "my home page"


def test_formulas_survive_markdown():
    html = markdown_html("$a_1 * b_2 * c$ and `$x$`\n\n> $$u\n> < v$$")
    assert r"\(a_1 * b_2 * c\)" in html
    assert "<code>$x$</code>" in html
    assert "\\[u\n&lt; v\\]" in html
