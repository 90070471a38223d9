"""Match submitted files with students. What is doubtful is reported, never guessed."""

import json
import re
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import PurePosixPath

from lecturekit.classroom.bank.sheets import identity_of
from lecturekit.classroom.files.notebooks import parse_notebook
from lecturekit.classroom.files.student import Student, folded
from lecturekit.classroom.homework.archive import Handed
from lecturekit.classroom.records import canvas, moodle
from lecturekit.classroom.records.key import Key
from lecturekit.errors import DataError

_NOTEBOOK = re.compile(r"( ?\(\d+\))?\.ipynb(\.json|\.txt)?$", re.IGNORECASE)


@dataclass
class Submission:
    """Each different notebook that a student handed in, by the digest of its cells."""

    versions: dict[str, Handed] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def file(self) -> Handed | None:
        return next(iter(self.versions.values())) if len(self.versions) == 1 else None


def find_submissions(
    files: list[Handed], key: Key, students: list[Student]
) -> tuple[dict[str, Submission], list[str]]:
    """A submission for every student's id, and a remark on each notebook that is nobody's."""
    found = {student.id: Submission() for student in students}
    strays: list[str] = []
    for file in files:
        named = _named_by(file.name, students)
        notes = found[named].notes if named else strays
        try:
            if not _NOTEBOOK.search(file.name):
                raise DataError(f"{file.name} is not a notebook")
            cells, metadata = parse_notebook(file.read(), file.name)
        except DataError as error:
            notes.append(str(error).removesuffix("."))
            continue
        identity = identity_of(cells, metadata)
        owner = str(identity["student"]) if "student" in identity else named
        if named and owner != named:
            for id in sorted(found.keys() & {named, owner}):
                found[id].notes.append(f"{file.name} holds the sheet of {owner} and was not graded")
        elif owner is None or owner not in found:
            strays.append(f"{file.name} belongs to nobody on the roster")
        elif identity.get("sheet", key.sheets[owner]) != key.sheets[owner]:
            found[owner].notes.append(f"{file.name} is from another assignment and was not graded")
        else:
            digest = sha256(json.dumps([cell.source for cell in cells]).encode()).hexdigest()
            found[owner].versions.setdefault(digest, file)
            download = canvas.DOWNLOAD.fullmatch(PurePosixPath(file.name).name)
            if download and download["late"]:
                found[owner].notes.append("late, according to Canvas")
    for submission in found.values():
        if len(submission.versions) > 1:
            names = ", ".join(file.name for file in submission.versions.values())
            submission.notes.append(f"not graded: keep one of the different submissions {names}")
        elif not submission.versions and not submission.notes:
            submission.notes.append("no submission")
    return found, strays


def _named_by(name: str, students: list[Student]) -> str | None:
    """Whom a path names. What the LMS put in it counts for more than what the student did."""
    path = PurePosixPath(name)
    clues: list[list[Student]] = []
    if named := moodle.DOWNLOAD.search(name):
        # The number changes from one assignment to the next, so alone it settles nothing.
        namesakes = [s for s in students if _words(s.name) == _words(named["name"])]
        clues = [[s for s in namesakes if f"moodle {named['id']}" in s.handles], namesakes]
    elif named := canvas.DOWNLOAD.fullmatch(path.name):
        clues = [[s for s in students if s.handles & {named["id"], f"canvas {named['id']}"}]]
    for part in [_NOTEBOOK.sub("", path.name), path.stem, *path.parts[-2:-1]]:
        clues.append([s for s in students if folded(part) in {folded(s.file_name), *s.handles}])
    return next((named[0].id for named in clues if len(named) == 1), None)


def _words(name: str) -> list[str]:
    return sorted(re.findall(r"[^\W_]+", folded(name)))
