"""Cells as HTML pages: for printing, feedback, marking and the book."""

import re
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from hashlib import sha256
from html import escape
from pathlib import Path
from typing import Any

import mistune
from pygments import highlight
from pygments.formatters.html import HtmlFormatter
from pygments.lexers.python import PythonLexer

from lecturekit.classroom.files.notebooks import Cell

LONGEST_OUTPUT_SHOWN = 5000
LARGEST_PICTURE_SHOWN = 8_000_000
MOST_OUTPUTS_SHOWN = 12
_MATHJAX = "https://cdn.jsdelivr.net/npm/mathjax@3.2.2/es5/"
_SETTINGS = (
    "MathJax = {loader: {load: ['ui/safe']}, tex: {packages: {'[-]': ['require', 'newcommand']}},"
    " options: {ignoreHtmlClass: 'page', processHtmlClass: 'math',"
    " safeOptions: {allow: {URLs: 'none', classes: 'none', cssIDs: 'none', styles: 'none'}}}};"
)
# Whatever a page holds, it can run no script but MathJax and fetch nothing else.
_POLICY = (
    f"default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src {_MATHJAX}; "
    f"script-src {_MATHJAX} 'sha256-{b64encode(sha256(_SETTINGS.encode()).digest()).decode()}'"
)
_CODE_OR_FORMULA = re.compile(
    r"(?P<code>(?P<ticks>`+)[\s\S]*?(?P=ticks)|\\\$)"
    r"|\$\$(?P<display>[\s\S]+?)\$\$"
    r"|(?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}[\s\S]+?\\end\{(?P=name)\})"
    r"|\$(?P<inline>(?:[^$\n]|\n(?!\n))+)\$"
)
_STYLE = Path(__file__).with_name("pages.css").read_text("utf-8")
_PLACE = "\ue000{}\ue001"
# Made on import: the first lexer fills tables in its class, and two threads would garble them.
_LEXER = PythonLexer()


def page(title: str, parts: Iterable[str]) -> Iterator[str]:
    """In pieces, so that a long page need not be held in memory."""
    yield (
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f'<title>{escape(title)}</title>\n<style>\n{_STYLE}</style>\n<body class="page">\n'
    )
    has_formulas = False
    for part in parts:
        has_formulas |= 'class="math"' in part
        yield part + "\n"
    if has_formulas:
        yield f'<script>{_SETTINGS}</script>\n<script src="{_MATHJAX}tex-chtml.js"></script>\n'
    yield "</body>\n</html>\n"


def cells_html(cells: Iterable[Cell], trusted: bool = True) -> str:
    """A student's cells are not `trusted`: their HTML and links are shown as text."""
    parts = []
    for cell in cells:
        if cell.kind == "code":
            parts.append(_highlighted(cell.source))
            shown = (cell.outputs or [])[: None if trusted else MOST_OUTPUTS_SHOWN]
            parts += [f'<div class="output">{_output(each, trusted)}</div>' for each in shown]
        else:
            parts.append(markdown_html(cell.source, trusted))
            parts += [_picture(bundle, "An attached picture") for bundle in cell.attachments]
    return "\n".join(parts)


def markdown_html(text: str, trusted: bool = True) -> str:
    """Formulas are lifted out first, as Jupyter does, so that their _ and * are left alone."""
    formulas: list[str] = []

    def lift(found: re.Match[str]) -> str:
        if found["code"]:
            return found[0]
        tex = found["inline"] or found["display"] or found["environment"]
        tex = escape(re.sub(r"\n *> ?", "\n", tex))
        formulas.append(rf"\({tex}\)" if found["inline"] else rf"\[{tex}\]")
        return _PLACE.format(len(formulas) - 1)

    lifted = _CODE_OR_FORMULA.sub(lift, text.replace(_PLACE[0], ""))
    return re.sub(
        _PLACE.format(r"(\d+)"),
        lambda place: f'<span class="math">{"".join(formulas[int(place[1]) :][:1])}</span>',
        str(_markdown(trusted)(lifted)),
    )


@cache
def _markdown(trusted: bool) -> Any:
    class Inert(mistune.HTMLRenderer):
        def link(self, text: str, url: str, title: str | None = None) -> str:
            return f"{text} ({escape(url)})"

        def image(self, text: str, url: str, title: str | None = None) -> str:
            return f"[picture: {text}]"

    renderer = mistune.HTMLRenderer(escape=False) if trusted else Inert(escape=True)
    return mistune.create_markdown(renderer=renderer, plugins=["table", "strikethrough"])


def _highlighted(source: str) -> str:
    return f'<pre class="code">{highlight(source, _LEXER, HtmlFormatter(nowrap=True))}</pre>'


def _output(output: Mapping[str, Any], trusted: bool) -> str:
    data = output.get("data")
    data = data if isinstance(data, dict) else {"text/plain": output.get("text", "")}
    if picture := _picture(data, "The figure that this code draws"):
        return picture
    if trusted and "text/html" in data:
        return _joined(data["text/html"])
    text = _joined(data.get("text/plain"))
    return f"<pre>{escape(text if trusted else text[:LONGEST_OUTPUT_SHOWN])}</pre>"


def _picture(bundle: Mapping[str, Any], description: str) -> str:
    for kind in ("image/png", "image/jpeg"):
        encoded = _joined(bundle.get(kind)).replace("\n", "")
        if len(encoded) > LARGEST_PICTURE_SHOWN:
            return "<p><i>A picture is too large to show here.</i></p>"
        if re.fullmatch("[A-Za-z0-9+/=]+", encoded):
            return f'<img alt="{description}" src="data:{kind};base64,{encoded}">'
    return ""


def _joined(text: Any) -> str:
    return "".join(map(str, text)) if isinstance(text, list) else str(text or "")
