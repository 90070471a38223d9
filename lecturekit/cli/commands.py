"""What each command does and prints. Their arguments are in arguments.py."""

import json
from argparse import Namespace
from pathlib import Path

from lecturekit.classroom.bank.problems import Problem, in_lessons, pick, read_bank
from lecturekit.classroom.bank.stress import stress as find_faults
from lecturekit.classroom.files.notebooks import bundled
from lecturekit.classroom.files.student import match
from lecturekit.classroom.files.writing import write_whole
from lecturekit.classroom.homework.assign import EXPORT, keep_export
from lecturekit.classroom.homework.assign import assign as make_sheets
from lecturekit.classroom.homework.grade import grade as grade_submissions
from lecturekit.classroom.publish import exercises
from lecturekit.classroom.publish.book import write_book
from lecturekit.classroom.publish.lab import copy_course, open_lab
from lecturekit.classroom.publish.nbgrader import export as export_to_nbgrader
from lecturekit.classroom.records.key import read_key
from lecturekit.classroom.records.lms_upload import Gradebook
from lecturekit.classroom.records.roster import read_roster
from lecturekit.classroom.running import sandbox
from lecturekit.classroom.running.limits import Limits
from lecturekit.errors import DataError
from lecturekit.results.tables import counted


def lab(options: Namespace) -> int:
    for name in copy_course(options.folder):
        print(f"Kept your {name}. To get the newer one, rename yours and run this again.")
    print(f"The course is in {options.folder}.")
    return open_lab(options.folder, options.extra)


def _chosen(options: Namespace, required: bool = False) -> list[Problem]:
    """The problems named, then those of the lessons and chapters named; or the whole bank."""
    bank = read_bank(options.bank or bundled() / "solutions")
    ids = [id for word in options.problems for id in word.split(",") if id]
    parts = options.lessons + options.chapters
    if not ids and not parts:
        if required and not options.bank:
            raise DataError("Choose problems with --problems, --lessons, --chapters or --bank.")
        return list(bank.values())
    is_mixed = options.bank and set(ids) - set(bank)
    found = pick((read_bank(bundled() / "solutions") if is_mixed else {}) | bank, ids)
    found += [problem for part in parts for problem in in_lessons(bank, part)]
    return list({problem.id: problem for problem in found}.values())


def problems(options: Namespace) -> int:
    listed = [
        {
            "id": problem.id,
            "lesson": problem.lesson,
            "title": problem.title,
            "points": problem.auto_points + problem.written_points,
            "auto_points": problem.auto_points,
            "varies": problem.varies,
        }
        for problem in _chosen(options)
    ]
    if options.json:
        print(json.dumps(listed, indent=1))
        return 0
    line = "{id:<11} {lesson:<31} {points:>6} {auto_points:>4}  {varies:<6}  {title}"
    print(line.format_map({name: name for name in listed[0]} | {"auto_points": "auto"}))
    for row in listed:
        print(line.format_map(row | {"varies": "yes" if row["varies"] else "no"}))
    return 0


def assign(options: Namespace) -> int:
    folder = options.folder
    earlier = read_key(folder) if (folder / "key.json").exists() else None
    if earlier and not options.problems + options.lessons + options.chapters:
        options.problems = [problem.id for problem in earlier.problems]
    chosen = _chosen(options, required=True)
    roster = read_roster(options.roster, options.id_column, options.encoding)
    is_export = roster.kind != "plain"
    if earlier and is_export and not any(match(s, earlier.students) for s in roster.students):
        raise DataError(f"{options.roster} has nobody from {folder}. Is it another class's export?")
    key, added = make_sheets(
        folder,
        chosen,
        roster.students,
        options.seed,
        practice=options.practice,
        printable=options.html,
    )
    keep_export(folder, roster)
    print(f"Made {counted(len(added), 'sheet')} in {folder / 'handouts'}, with seed {key.seed}.")
    if len(added) < len(key.students):
        print("The sheets that were there already are unchanged.")
    print("Keep the seed, key.json and solutions/ to yourself.")
    if fixed := [problem.id for problem in chosen if not problem.varies]:
        print(f"The same for every student: {', '.join(fixed)}.")
    return 0


def grade(options: Namespace) -> int:
    folder = options.folder
    if not 0 < options.timeout <= 86_400:
        raise DataError("--timeout must be above 0 and at most a day, in seconds.")
    gradebook = _gradebook(options)
    obstacle = "--no-sandbox was given" if options.no_sandbox else sandbox.obstacle()
    if obstacle:
        print(f"Submissions run as programs with your rights on this computer: {obstacle}.")
    else:
        print("Submissions run in a sandbox, without the network or your files.")
    limits = Limits(options.timeout, options.memory, sandbox=not obstacle)
    listed = gradebook.students if gradebook else None
    graded = grade_submissions(folder, options.submissions, limits, options.solutions, listed)
    _remark([f"{m.student.id}: {m.note}" for m in graded.marks if m.note] + graded.strays)
    students = counted(len(graded.marks), "student")
    print(f"Wrote {folder / 'grades.csv'}, summary.html and feedback for {students}.")
    if graded.backup:
        print(f"The earlier grades differed, and are kept as {graded.backup}.")
        if absent := sum(not marks.was_run for marks in graded.marks):
            print(
                f"Each run starts afresh, and this one had no notebook for {absent} of {students}."
            )
    if graded.practice:
        print("These are practice sheets, which carry their own answers.")
    if gradebook:
        totals = {m.student: m.total if m.is_graded else None for m in graded.marks}
        text, remarks = gradebook.filled(totals, sum(p.points for p in graded.marks[0].problems))
        write_whole(folder / "upload.csv", text)
        _remark(remarks)
        column = f"{'a new' if gradebook.is_new else 'the'} column {gradebook.title!r}"
        print(f"Import {folder / 'upload.csv'} into your LMS. The totals are in {column}.")
    if unmarked := sum(marks.unmarked for marks in graded.marks):
        print(
            f"Still to mark, and 0 until then: {counted(unmarked, 'written answer')}. Read "
            f"{folder / 'written'}, fill in {folder / 'marks.csv'}, and grade again."
        )
    return 0


def _gradebook(options: Namespace) -> Gradebook | None:
    kept = options.folder / EXPORT
    if options.gradebook:
        export = read_roster(options.gradebook, options.id_column, options.encoding)
    elif kept.exists():
        export = read_roster(kept, options.id_column)
    elif options.column:
        raise DataError("--column names a column of an export. Give the file with --gradebook.")
    else:
        return None
    title = options.column or options.folder.resolve().name
    return Gradebook(export, title, must_exist=bool(options.column), old=not options.gradebook)


def _remark(remarks: list[str]) -> None:
    for remark in remarks:
        print("".join(c if c.isprintable() else "?" for c in remark))


def stress(options: Namespace) -> int:
    chosen = _chosen(options)
    faulty = 0
    for problem, faults in find_faults(chosen, options.seeds):
        faulty += bool(faults)
        for fault in faults:
            print(f"{problem.id}: {fault}", flush=True)
    tried = f"{counted(len(chosen), 'problem')} on {counted(options.seeds, 'seed')}"
    print(f"Tried {tried}, and found faults in {faulty or 'none'}.")
    return int(faulty > 0)


def nbgrader(options: Namespace) -> int:
    chosen = _chosen(options, required=True)
    path = export_to_nbgrader(options.folder, options.name, chosen, options.seed)
    print(f"Wrote {path}. In {options.folder}, run `nbgrader generate_assignment {options.name}`.")
    return 0


def book(options: Namespace) -> int:
    pages = write_book(options.folder, options.solutions)
    print(f"Wrote {counted(pages, 'page')}. Open {options.folder / 'index.html'}.")
    return 0


def build(options: Namespace) -> int:
    stale = exercises.build(Path(), options.lessons, write=not options.check)
    if stale and options.check:
        raise DataError(f"Out of date: {', '.join(map(str, stale))}. Run `lecturekit build`.")
    print("\n".join(f"Wrote {path}." for path in stale) or "The exercises are up to date.")
    return 0
