"""key.json: an assignment's seed, problems and students, and every student's answers."""

import json
import zlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from lecturekit.classroom.bank.problems import Problem
from lecturekit.classroom.checking.kinds import Entry
from lecturekit.classroom.files.student import Student
from lecturekit.classroom.files.writing import write_whole
from lecturekit.errors import DataError

KEY_FORMAT = 1
Answers = dict[str, dict[str, Entry]]  # by problem, then by name


@dataclass(frozen=True)
class KeyProblem:
    id: str
    title: str
    lesson: str
    auto_points: float
    written_points: float
    rubric: str

    @classmethod
    def of(cls, p: Problem) -> "KeyProblem":
        return cls(p.id, p.title, p.lesson, p.auto_points, p.written_points, p.rubric_text)

    @property
    def points(self) -> float:
        return self.auto_points + self.written_points


@dataclass
class Key:
    seed: int
    problems: list[KeyProblem]
    practice: bool = False
    students: list[Student] = field(default_factory=list)
    sheets: dict[str, str] = field(default_factory=dict)  # the digest of each student's sheet
    # Compressed, so that a large class takes little more memory than a small one.
    _answers: dict[str, bytes] = field(default_factory=dict)

    def add(self, student: Student, sheet: str, answers: bytes) -> None:
        self.students.append(student)
        self.sheets[student.id] = sheet
        self._answers[student.id] = answers

    def answers(self, student: Student) -> Answers:
        return json.loads(zlib.decompress(self._answers[student.id]))

    def write(self, folder: Path) -> None:
        write_whole(folder / "key.json", self._lines())

    def _lines(self) -> Iterator[str]:
        head = {"format": KEY_FORMAT, "seed": self.seed, "practice": self.practice}
        yield json.dumps(head | {"problems": list(map(asdict, self.problems))})[:-1]
        for number, student in enumerate(self.students):
            entry = {"sheet": self.sheets[student.id], "answers": self.answers(student)}
            yield (",\n" if number else ', "students": [\n') + json.dumps(asdict(student) | entry)
        yield "\n]}\n"


def compressed(answers: Answers) -> bytes:
    return zlib.compress(json.dumps(answers, allow_nan=False).encode(), 1)


def read_key(folder: Path) -> Key:
    def shrink(entry: dict[str, Any]) -> dict[str, Any]:
        is_student = isinstance(entry.get("sheet"), str) and "answers" in entry
        return entry | {"answers": compressed(entry["answers"])} if is_student else entry

    path = folder / "key.json"
    if not path.is_file():
        raise DataError(f"There is no {path}. Give the folder that `lecturekit assign` made.")
    try:
        stored = json.loads(path.read_text("utf-8-sig"), object_hook=shrink)
        if stored["format"] <= KEY_FORMAT:
            problems = [KeyProblem(**problem) for problem in stored["problems"]]
            key = Key(stored["seed"], problems, stored.get("practice", False))
            for entry in stored["students"]:
                student = Student(entry["id"], entry["name"], tuple(entry.get("aliases", [])))
                key.add(student, entry["sheet"], entry["answers"])
            if not key.problems or not key.students:
                raise ValueError
            return key
    except (ValueError, KeyError, TypeError):
        raise DataError(
            f"{path} is damaged. The same `assign` command and seed, in a new folder, remake it."
        ) from None
    raise DataError(f"{path} is from a newer lecturekit. Upgrade to read it.")
