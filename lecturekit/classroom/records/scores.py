"""A student's marks, and grades.csv."""

from dataclasses import dataclass
from itertools import count
from pathlib import Path

from lecturekit.classroom.checking.compare import Verdict
from lecturekit.classroom.files.spreadsheets import csv_text, points_text
from lecturekit.classroom.files.student import Student
from lecturekit.classroom.files.writing import write_whole
from lecturekit.classroom.records.key import KeyProblem
from lecturekit.classroom.records.marks_csv import Given, ManualMarks

_NOT_GIVEN = Given(None, "")


@dataclass(frozen=True)
class Marks:
    student: Student
    problems: list[KeyProblem]
    points: dict[str, dict[str, float]]  # what each answer of each problem is worth
    verdicts: dict[str, Verdict]
    failures: list[tuple[int, str, str]]  # a code cell's number, its source, and what happened
    notes: list[str]
    manual: ManualMarks
    was_run: bool

    def earned(self, problem: str, name: str) -> float:
        return self.points[problem][name] * self.verdicts[name].is_right

    def automatic(self, problem: str) -> float:
        return sum(self.earned(problem, name) for name in self.points[problem])

    def written(self, problem: str) -> Given:
        return self.manual.written.get(problem, _NOT_GIVEN)

    def override(self, problem: str) -> Given:
        return self.manual.override.get(problem, _NOT_GIVEN)

    def of(self, problem: str) -> float:
        if (points := self.override(problem).points) is not None:
            return points
        return self.automatic(problem) + (self.written(problem).points or 0)

    def change(self, adjustment: Given) -> float:
        unit = sum(map(self.of, self.points)) / 100 if adjustment.percent else 1
        return (adjustment.points or 0) * unit

    @property
    def auto(self) -> float:
        return sum(map(self.automatic, self.points))

    @property
    def auto_possible(self) -> float:
        return sum(problem.auto_points for problem in self.problems)

    @property
    def total(self) -> float:
        changes = sum(map(self.change, self.manual.adjustments))
        return max(sum(map(self.of, self.points)) + changes, 0)

    @property
    def is_graded(self) -> bool:
        """Whether the total is whole. Written marks alone may be from a run with more files."""
        return self.was_run or (
            all(self.override(p.id).points is not None for p in self.problems if p.auto_points)
            and any(self.of(p.id) or p.id in self.manual.override for p in self.problems)
        )

    @property
    def unmarked(self) -> int:
        """How many written answers still wait for the instructor."""
        return self.was_run * sum(
            self.written(p.id).points is None and self.override(p.id).points is None
            for p in self.problems
            if p.written_points
        )

    @property
    def note(self) -> str:
        failed = [f"code cell {number}: {why}" for number, _, why in self.failures]
        more = [f"{len(failed) - 2} more cells failed"] if len(failed) > 3 else failed[2:]
        return " ".join("; ".join(self.notes + failed[:2] + more).split())


def write_grades(path: Path, marks: list[Marks]) -> Path | None:
    """An earlier file that differs, perhaps by the instructor's hand, is kept and returned."""
    ids = [problem.id for problem in marks[0].problems]
    rows = [["student", *ids, "auto", "auto_possible", "total", "note"]]
    for each in marks:
        numbers = [*map(each.of, ids), each.auto, each.auto_possible, each.total]
        rows.append([each.student.id, *map(points_text, numbers), each.note])
    content = csv_text(rows).encode(errors="replace")
    backup = None
    if path.exists() and path.read_bytes() != content:
        names = (path.with_name(f"grades-before-{number}.csv") for number in count(1))
        backup = next(name for name in names if not name.exists())
        write_whole(backup, path.read_bytes())
    write_whole(path, content)
    return backup
