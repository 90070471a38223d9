"""From an LMS's export and its zip of submissions to the file that it imports."""

import zipfile

import pytest
from openpyxl import Workbook
from small_class import answered, assign, contents, grade, hand_in, run, table

import lecturekit as lk
from lecturekit.classroom.files.notebooks import notebook_text
from lecturekit.classroom.files.student import Student
from lecturekit.classroom.homework import archive
from lecturekit.classroom.records.lms_upload import Gradebook
from lecturekit.classroom.records.roster import read_roster

pytestmark = pytest.mark.usefixtures("warm_servers")
CANVAS = """\ufeffStudent,ID,SIS User ID,SIS Login ID,Section,Quiz (11),Week 5 (12),Current Score
,,,,,Manual Posting,,
    Points Possible,,,,,5.00,10.00,(read only)
"One, Student",101,007,s1,A,4.00,,80
"Two, Student",102,008,s2,A,EX,,
"=Three, Student",103,009,s3,A,,,
"Student, Test",999,,0f3a,A,,,
"""
MOODLE = """\
First name,Surname,ID number,Institution,Department,Email address,Assignment: Week 5 (Real)
Student,One,007,,,s1@example.org,-
Student,Two,,,,s2@example.org,-
"""
SPLIT_NAMES = "LastName;FirstName;ID;Section\n    Points Possible;;;\nOne;Student;101;A"
WORKSHEET = """Identifier,Full name,Email address,Status,Grade,Maximum Grade,Last modified (grade)
Participant 51,Student One,s1@example.org,Submitted,,100.00,-
Participant 52,Student Two,s2@example.org,Submitted,,100.00,-
"""


def roster(tmp_path, text):
    (tmp_path / "export.csv").write_text(text, "utf-8")
    return read_roster(tmp_path / "export.csv")


def anonymous(hw, id):
    """A right notebook that no longer says whose it is."""
    cells = answered(hw, id)[0]
    return notebook_text(cells, {}).replace("# lecturekit sheet", "#")


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    ("text", "ids", "name"),
    [
        (CANVAS, ["101", "102", "103"], "One, Student"),
        (SPLIT_NAMES, ["101"], "Student One"),
        (MOODLE, ["007", "s2@example.org"], "Student One"),
        (WORKSHEET, ["s1@example.org", "s2@example.org"], "Student One"),
    ],
)
def test_exports_are_rosters(tmp_path, text, ids, name):
    students = roster(tmp_path, text).students
    assert [student.id for student in students] == ids
    assert students[0].name == name


def test_a_workbook_is_a_roster(tmp_path):
    book = Workbook()
    for row in [["Class list"], [], ["Student ID", "Name"], [7, "A"], [12345678901, "B"]]:
        book.active.append(row)
    book.active["A4"].number_format = "000"
    book.save(tmp_path / "class.xlsx")
    students = read_roster(tmp_path / "class.xlsx").students
    assert students == [Student("007", "A"), Student("12345678901", "B")]


def test_canvas_in_two_commands(tmp_path, capsys):
    assert assign(hw := tmp_path / "week5", CANVAS) == 0
    files = {
        "onestudent_LATE_101_5001_hw.ipynb": anonymous(hw, "101"),
        "twostudent_102_5002_102.ipynb": (hw / "handouts/102.ipynb").read_text("utf-8"),
        "threestudent_103_5003_scan.pdf": "%PDF",
        "../../outside.ipynb": anonymous(hw, "101"),
        "__MACOSX/._hw.ipynb": "",
    }
    rows = grade(hw, zipped(tmp_path / "submissions.zip", files))
    assert [(row["total"], row["note"]) for row in rows.values()] == [
        ("6", "late, according to Canvas"),
        ("0", ""),
        ("0", "threestudent_103_5003_scan.pdf is not a notebook"),
    ]
    assert "../../outside.ipynb belongs to nobody" in capsys.readouterr().out
    assert not list(tmp_path.parent.rglob("outside.ipynb"))
    assert (hw / "upload.csv").read_text("utf-8-sig").splitlines() == [
        "Student,ID,SIS User ID,SIS Login ID,Section,Week 5 (12)",
        "    Points Possible,,,,,10.00",
        '"One, Student",101,007,s1,A,6',
        '"Two, Student",102,008,s2,A,0',
        '"\'=Three, Student",103,009,s3,A,',
        '"Student, Test",999,,0f3a,A,',
    ]


def test_last_weeks_sheets_and_written_marks_alone_are_not_uploaded(tmp_path, capsys):
    assert assign(hw := tmp_path / "week5", CANVAS) == 0
    cells, identity = answered(hw, "101")
    hand_in(hw / "in/101.ipynb", cells, identity | {"sheet": "last week's"})
    (hw / "marks.csv").write_text(
        "student,problem,kind,points\n102,sum,written,3\n103,sum,override,4\n103,max,override,0"
    )
    assert "another assignment" in grade(hw, hw / "in")["101"]["note"]
    assert [row["Week 5 (12)"] for row in table(hw / "upload.csv")[1:4]] == ["", "", "4"]
    assert assign(hw, WORKSHEET) == 1
    assert "another class" in capsys.readouterr().err


def test_moodle_with_a_later_worksheet(tmp_path, capsys):
    assert assign(hw := tmp_path / "week5", MOODLE) == 0
    files = {
        "Student One_51_assignsubmission_file_/work.ipynb": anonymous(hw, "007"),
        "Student Two_52_assignsubmission_file_work.ipynb": anonymous(hw, "s2@example.org"),
    }
    (worksheet := tmp_path / "worksheet.csv").write_text(WORKSHEET)
    grade(hw, zipped(tmp_path / "all.zip", files), "--gradebook", worksheet)
    assert table(hw / "upload.csv") == [row | {"Grade": "6"} for row in table(worksheet)]
    assert "out of 100 in the export, but the totals are out of 10" in capsys.readouterr().out


def test_a_fresh_export_keeps_its_other_columns_and_its_grades(tmp_path):
    export = roster(tmp_path, CANVAS)
    one, two, three = export.students
    totals = {one: 3.5, two: 2, Student("104", ""): 1}
    text, remarks = Gradebook(export, "Quiz", True, old=False).filled(totals, 5)
    assert text.splitlines()[3:5] == CANVAS.splitlines()[3:5]
    assert remarks == [
        "101 keeps the 4.00 in the export, not 3.5",
        "102 keeps the EX in the export, not 2",
        f"{three.id} is in export.csv but was given no sheet",
        "104 is not in export.csv",
    ]
    with pytest.raises(lk.DataError, match="no columns called 'Week 6'"):
        Gradebook(export, "Week 6", True, old=False)


def test_a_new_column_in_an_export_with_semicolons(tmp_path):
    export = roster(tmp_path, MOODLE.replace(",", ";"))
    totals = dict(zip(export.students, [2.5, None], strict=True))
    lines = Gradebook(export, "hw6", False, old=False).filled(totals, 5)[0].splitlines()
    assert [line.split(";")[-2:] for line in lines[1:]] == [["-", "2,5"], ["-", ""]]


def test_a_late_student_changes_nobody_elses_files(tmp_path, capsys):
    assert assign(hw := tmp_path / "hw", ["b", "c"], "--html") == 0
    before = contents(hw)
    (late := tmp_path / "late.csv").write_text("id\na\nb\nc")
    assert run("assign", hw, "--roster", late, "--bank", tmp_path / "bank") == 0
    after = contents(hw)
    assert [str(name) for name in before if before[name] != after[name]] == ["key.json"]
    assert len(after) == len(before) + 3
    assert {row["auto"] for row in grade(hw, hw / "solutions").values()} == {"6"}
    assert assign(hw, ["d"], "--seed", 4) == assign(hw, ["d"], "--problems", "sum") == 1
    assert capsys.readouterr().err.count("other problems, points or seed") == 2


def test_limits_on_archives_and_notebooks(tmp_path, monkeypatch):
    path = zipped(tmp_path / "in.zip", {"a.ipynb": "0" * 2000})
    monkeypatch.setattr(archive, "LARGEST_NOTEBOOK", 1000)
    with archive.opened(path) as (file,), pytest.raises(lk.DataError, match="over the limit"):
        file.read()
    monkeypatch.setattr(archive, "LARGEST_ARCHIVE", 1000)
    with pytest.raises(lk.DataError, match="the limits"), archive.opened(path):
        pass
