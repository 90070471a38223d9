import pytest

import lecturekit as lk
from lecturekit.classroom.files.student import Student
from lecturekit.classroom.records.roster import read_roster


def roster(tmp_path, content):
    (tmp_path / "roster.csv").write_bytes(content)
    return read_roster(tmp_path / "roster.csv").students


@pytest.mark.parametrize(
    "content",
    [
        'id,name\n007,"É, A"\n'.encode(),
        "\r\nName ; ID;email\r\nÉ, A; 007 ;x\r\n;;\r\n".encode("utf-8-sig"),
        "id\tname\r007\tÉ, A".encode("utf-16"),
    ],
)
def test_rosters_as_they_are_saved(tmp_path, content):
    assert roster(tmp_path, content) == [Student("007", "É, A")]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "must name one column id"),
        (b"id,name\n", "no students"),
        (b"id,name\na,x\nA,y", "Line 3 .* repeats"),
        (b"id,name\n,x", "Line 2 .* no id"),
        (b"id,name\na,x,y", "more entries"),
        (b'id,name\na,"x\nb,y', "not valid CSV"),
        ("id,name\na,Студент".encode("cp1251"), "UTF-8"),
    ],
)
def test_bad_rosters(tmp_path, content, complaint):
    with pytest.raises(lk.DataError, match=complaint):
        roster(tmp_path, content)


@pytest.mark.parametrize(
    ("id", "name"), [("a.b@x", "a.b@x"), ("..", "%2E."), ("a\\b", "a%5Cb"), ("NUL", "%4EUL")]
)
def test_file_names(id, name):
    assert Student(id, "").file_name == name
