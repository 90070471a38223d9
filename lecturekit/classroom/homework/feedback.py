"""The page that a student gets back, and the instructor's summary of the class."""

from collections import Counter
from collections.abc import Iterator
from html import escape
from statistics import mean, median

from lecturekit.classroom.files.html import cells_html, page
from lecturekit.classroom.files.notebooks import Cell
from lecturekit.classroom.files.spreadsheets import points_text
from lecturekit.classroom.records.key import KeyProblem
from lecturekit.classroom.records.marks_csv import Given
from lecturekit.classroom.records.scores import Marks
from lecturekit.results.tables import counted

MISTAKES_SHOWN = 3


def feedback_page(marks: Marks, solution: list[Cell] | None) -> Iterator[str]:
    student = marks.student
    title = f"Feedback for {student.name} ({student.id})" if student.name else student.id
    possible = sum(problem.points for problem in marks.problems)
    waiting = ", with written work still to be marked" * bool(marks.unmarked)
    parts = [
        f"<h1>{escape(title)}</h1>",
        f"<p><b>Total: {points_text(marks.total)} of {possible:g}</b>{waiting}. You have "
        f"{marks.auto:g} of {marks.auto_possible:g} automatically checked points.</p>",
        *(f"<p><b>Note:</b> {escape(note)}.</p>" for note in marks.notes),
        *(
            f"<p><b>Adjustment:</b> {round(marks.change(given), 4):+g}. {escape(given.comment)}</p>"
            for given in marks.manual.adjustments
        ),
    ]
    for problem in marks.problems:
        parts.append(_heading(problem, f"{marks.of(problem.id):g} of {problem.points:g}"))
        parts += ['<table class="marks">', *_rows(problem, marks), "</table>"]
    if marks.failures:
        parts.append("<h2>Cells that failed</h2>\n<p>The cells after them were still run.</p>")
    for number, source, why in marks.failures:
        parts.append(f"<p>Code cell {number}: {escape(why)}</p>\n<pre>{escape(source)}</pre>")
    return page(title, parts + ([cells_html(solution)] if solution else []))


def _heading(problem: KeyProblem, more: str) -> str:
    return f"<h2>Problem {escape(problem.id)}. {escape(problem.title)} <small>{more}</small></h2>"


def _row(status: str, name: str, score: str, message: str) -> str:
    return f'<tr class="{status}"><td>{name}</td><td>{score}</td><td>{message}</td></tr>'


def _rows(problem: KeyProblem, marks: Marks) -> Iterator[str]:
    def manual(name: str, given: Given, most: float) -> str:
        score = "–" if given.points is None else f"{given.points:g}"
        message = given.comment or "Not marked yet." * (given.points is None)
        return _row("manual", name, f"{score} / {most:g}", escape(message))

    for name, points in marks.points[problem.id].items():
        verdict = marks.verdicts[name]
        message = "No answer was found." if verdict.status == "unanswered" else verdict.message
        score = f"{marks.earned(problem.id, name):g} / {points:g}"
        yield _row(verdict.status, f"<code>{escape(name)}</code>", score, escape(message))
    if problem.written_points or marks.written(problem.id).comment:
        yield manual("Written work", marks.written(problem.id), problem.written_points)
    if problem.id in marks.manual.override:
        yield manual("Set by the instructor", marks.override(problem.id), problem.points)


def summary_page(title: str, everyone: list[Marks]) -> Iterator[str]:
    graded = [marks for marks in everyone if marks.is_graded]
    problems = everyone[0].problems
    parts = [f"<h1>{escape(title)}: the class</h1>"]
    parts.append(f"<p>{len(graded)} of {counted(len(everyone), 'student')} were graded.</p>")
    if graded:
        possible = sum(problem.points for problem in problems)
        parts.append(f"<p>Totals: {_spread([m.total for m in graded], possible)}.</p>")
    for problem in problems if graded else []:
        parts.append(_heading(problem, ""))
        parts.append(f"<p>{_spread([m.of(problem.id) for m in graded], problem.points)}.</p>")
        rows = (_tally(name, graded) for name in graded[0].points[problem.id])
        parts += ['<table class="marks">', *rows, "</table>"]
        if problem.written_points:
            done = sum(marks.written(problem.id).points is not None for marks in graded)
            link = f'<a href="written/{escape(problem.id)}.html">Written work</a>'
            parts.append(f"<p>{link}: {done} of {len(graded)} marked.</p>")
    if noted := [marks for marks in everyone if marks.note]:
        parts.append("<h2>Notes</h2>")
        parts += [f"<p><b>{escape(m.student.id)}</b>: {escape(m.note)}</p>" for m in noted]
    return page(f"{title}: the class", parts)


def _spread(scores: list[float], most: float) -> str:
    return (
        f"Mean {mean(scores):.1f} of {most:g}, median {points_text(median(scores))}, "
        f"from {points_text(min(scores))} to {points_text(max(scores))}"
    )


def _tally(name: str, graded: list[Marks]) -> str:
    verdicts = [marks.verdicts[name] for marks in graded]
    statuses = Counter(verdict.status for verdict in verdicts)
    known = Counter(verdict.message for verdict in verdicts if verdict.is_known_mistake)
    found = known.most_common(MISTAKES_SHOWN)
    found.append(("Wrong in another way.", statuses["wrong"] - sum(n for _, n in found)))
    found.append(("No answer.", statuses["unanswered"]))
    lines = "<br>".join(f"<b>{n}</b> × {escape(message)}" for message, n in found if n)
    return _row("manual", f"<code>{escape(name)}</code>", f"{statuses['right']} right", lines)
