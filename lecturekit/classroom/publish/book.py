"""The course as linked HTML pages, for an instructor to publish."""

import json
import re
from dataclasses import replace
from html import escape
from pathlib import Path
from posixpath import normpath, relpath

from lecturekit.classroom.bank.problem_cells import on_paper, worked
from lecturekit.classroom.bank.problems import read_problems
from lecturekit.classroom.files.html import cells_html, page
from lecturekit.classroom.files.notebooks import Cell, bundled, read_notebook
from lecturekit.classroom.files.writing import write_whole
from lecturekit.errors import DataError

RECORD = ".lecturekit-book.json"
_LINK = re.compile(
    r"(?P<comma>, )?\[(?P<text>[^\[\]]+)\]\((?P<target>[\w./-]+\.(?:ipynb|md))[^)]*\)"
)


def write_book(folder: Path, with_solutions: bool) -> int:
    """Returns the number of pages. Only an earlier book's pages are ever replaced."""
    chapters = _chapters(with_solutions)
    earlier = json.loads((folder / RECORD).read_bytes()) if (folder / RECORD).exists() else []
    names = ["index.html", *chapters]
    if taken := [name for name in names if name not in earlier and (folder / name).exists()]:
        raise DataError(f"{folder / taken[0]} already exists. Choose a new folder for the book.")
    write_whole(folder / RECORD, json.dumps(sorted({*names, *earlier})))
    titles = {
        name: cells[0].source.splitlines()[0].lstrip("# ") for name, cells in chapters.items()
    }
    for name, cells in chapters.items():
        body = cells_html(_relinked(cell, name, titles) for cell in cells)
        bar = _navigation(name, titles)
        write_whole(folder / name, page(titles[name], [bar, body, bar]))
    write_whole(folder / "index.html", page("Survival analysis", [_contents(titles)]))
    for path in list(folder.glob("solutions/*.html")):
        if (name := path.relative_to(folder).as_posix()) in earlier and name not in names:
            path.unlink()
    return len(names)


def _chapters(with_solutions: bool) -> dict[str, list[Cell]]:
    chapters = {}
    for path in sorted(bundled().glob("course/*.ipynb")):
        chapters[f"course/{path.stem}.html"] = lesson = read_notebook(path, with_outputs=True)[0]
        if (source := bundled() / "solutions" / path.name).exists():
            title = lesson[0].source.splitlines()[0]
            problems = read_problems(source, with_outputs=True)
            parts = [("exercises", on_paper), ("solutions", worked)][: 1 + with_solutions]
            for part, layout in parts:
                cells = [cell for problem in problems for cell in layout(problem)]
                heading = Cell("markdown", f"{title}: {part}")
                chapters[f"{part}/{path.stem}.html"] = [heading, *cells]
    return chapters


def _relinked(cell: Cell, name: str, titles: dict[str, str]) -> Cell:
    def relink(link: re.Match[str]) -> str:
        target, comma = link["target"].replace(".ipynb", ".html"), link["comma"] or ""
        if normpath(f"{name}/../{target}") in titles:
            return f"{comma}[{link['text']}]({target})"
        return "" if comma and link["text"] == "solutions" else comma + link["text"]

    return replace(cell, source=_LINK.sub(relink, cell.source)) if cell.kind == "markdown" else cell


def _link(target: str, text: str, start: str = ".") -> str:
    return f'<a href="{relpath(target, start)}">{escape(text)}</a>'


def _navigation(name: str, titles: dict[str, str]) -> str:
    part, _, file = name.partition("/")
    series = [other for other in titles if other.startswith(part)]
    place = series.index(name)
    links = [_link(other, f"← {titles[other]}", part) for other in series[:place][-1:]]
    links.append(_link("index.html", "Contents", part))
    links += [_link(f"course/{file}", "Lesson", part)] * (part != "course")
    links += [_link(other, f"{titles[other]} →", part) for other in series[place + 1 :][:1]]
    return f"<nav>{''.join(links)}</nav>"


def _contents(titles: dict[str, str]) -> str:
    rows = []
    for name in [name for name in titles if name.startswith("course/")]:
        others = {part: name.replace("course", part, 1) for part in ("exercises", "solutions")}
        links = ", ".join(_link(other, part) for part, other in others.items() if other in titles)
        rows.append(f"<tr><td>{_link(name, titles[name])}</td><td>{links}</td></tr>")
    advice = (
        "<p>Sliders and checks work in the notebooks, which <code>lecturekit lab</code> opens. "
        "Here each slider is a picture.</p>"
    )
    return "\n".join(["<h1>Survival analysis</h1>", advice, "<table>", *rows, "</table>"])
