import contextlib
import io
import warnings
import zipfile
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

import lecturekit as lk
from lecturekit.data import grid, workbook

CLEAN = "id,time,event,arm\n007,1.5,1,Méth A\n012,20,0,B\n100,3.25,1,B\n"
EXPECTED = pd.DataFrame(
    {
        "id": ["007", "012", "100"],
        "time": [1.5, 20, 3.25],
        "event": [1, 0, 1],
        "arm": ["Méth A", "B", "B"],
    }
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
R_ROWS = ['"007" 1.5 1 "Méth A"', '"012" 20 0 "B"', '"100" 3.25 1 "B"']
R_TABLE = '"id" "time" "event" "arm"\n' + "".join(f'"{n}" {r}\n' for n, r in enumerate(R_ROWS, 1))
SAVED = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"').replace("3.25", '"3,25"'),
    "sep line": "sep=;\n" + EUROPEAN,
    "title": "Trial of 2020\n\n" + CLEAN,
    "padded title": "Trial of 2020,,,\nExported,2021,,\n" + CLEAN,
    "title with commas": "Trial, arms A and B\n" + EUROPEAN,
    "remark": "# id, weeks, status, arm\n" + CLEAN,
    "empty rows": "\n,,,\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},,\n" for line in CLEAN.splitlines()),
    "spaces": CLEAN.replace(",", " , ").replace("\n", "\xa0\n").replace("Méth A", '"Méth A"'),
    "invisible": CLEAN.replace("Méth A", "Me\u0301th\xa0A\u200b"),
    "write.table": R_TABLE,
    "write.table with a title": "The trial that ran in the year 2020\n" + R_TABLE,
    "write.table with tabs": R_TABLE.replace(" ", "\t").replace("\tA", " A"),
    "write.csv": '"",' + R_TABLE.replace(" ", ",").replace(",A", " A"),
    "aligned": "id   time event arm\n" + "".join(f"  {r.replace(' 1', '   1')}\n" for r in R_ROWS),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "data"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return lk.read_table(path, **options)

    return read


def xlsx(**sheets):
    book = Workbook()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_as_the_clean_one_however_it_was_saved(read, form):
    for ending in ["\n", "\r\n", "\r"]:
        for encoding in ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]:
            content = SAVED[form].replace("\n", ending).encode(encoding)
            pd.testing.assert_frame_equal(read(content), EXPECTED)


def test_a_western_code_page_is_read_with_a_warning_and_another_is_asked_for(read):
    with pytest.warns(UnicodeWarning, match="If 'Méth' is misspelt"):
        pd.testing.assert_frame_equal(read(CLEAN.encode("cp1252")), EXPECTED)
    for word, encoding in [("контроль", "cp1251"), ("Białystok", "cp1250"), ("对照组", "gbk")]:
        content = f"arm,time\n{word},1\n".encode(encoding)
        with pytest.raises(lk.DataError, match="encoding="):
            read(content)
        assert read(content, encoding=encoding).arm[0] == word


def test_a_workbook_with_a_title_and_margins(read):
    rows = [[None, *row] for row in [list(EXPECTED), *EXPECTED.to_numpy().tolist()]]
    pd.testing.assert_frame_equal(read(xlsx(data=[["The trial"], [], *rows])), EXPECTED)
    assert read(xlsx(a=[["x"], [1]], b=[["x"], [2]]), sheet="b").x[0] == 2


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("time\n1,5\n2\n", {}, {"time": [1.5, 2]}),
        ("survival time\n1\n2\n", {}, {"survival time": [1, 2]}),
        ("a;b\n1.234,5;1\n2,5;2\n", {}, {"a": [1234.5, 2.5], "b": [1, 2]}),
        ("a;b\n1,234;1\n", {}, {"a": [1.234], "b": [1]}),
        ('a,b\n"1,234",0.5\n', {}, {"a": [1234], "b": [0.5]}),
        ('a,b\n"1,234",1\n', {"decimal": "."}, {"a": [1234], "b": [1]}),
        ("a;b\n6,5+;−1e3\n7;-Inf\n", {}, {"a": ["6.5+", "7"], "b": [-1000, -np.inf]}),
        ("a,b\n1,NA\n2,\n3,4\n", {}, {"a": [1, 2, 3], "b": [np.nan, np.nan, 4]}),
        ("a,b\nTRUE,12345678901234567\n", {}, {"a": [True], "b": ["12345678901234567"]}),
        ("time point,site\n01,1\n02,2\n", {}, {"time point": ["01", "02"], "site": [1, 2]}),
        ("t;e\n>2,5;0\n1,5;1\n", {}, {"t": [">2.5", "1.5"], "e": [0, 1]}),
        ("t;e\n(2,5];1\n1,5;1", {}, {"t": ["(2,5]", "1.5"], "e": [1, 1]}),
        ("Trial\nt,>65\n1,0\n2,1\n", {}, {"t": [1, 2], ">65": [0, 1]}),
        ("id,t\n#1,4\n#2,5\n3,6\n", {}, {"id": ["#1", "#2", "3"], "t": [4, 5, 6]}),
        ("t,e\n#N/A,1\n#REF!,0\n2,1\n", {}, {"t": [np.nan, "#REF!", "2"], "e": [1, 0, 1]}),
        ("a;b\n1.125;1,2\n", {}, {"a": [1125], "b": [1.2]}),
        ('a,b\n1.125,"1,2"\n', {"decimal": "."}, {"a": [1.125], "b": ["1,2"]}),
        ('t,g\n1,"<1,000"\n2,>1.5\n', {}, {"t": [1, 2], "g": ["<1,000", ">1.5"]}),
        ("time in\n01022020\n", {}, {"time in": ["01022020"]}),
        ("t,>65\n1,0\n2,1\n", {}, {"t": [1, 2], ">65": [0, 1]}),
        ("1,0\n2,1\n", {"names": ["t", "e"]}, {"t": [1, 2], "e": [0, 1]}),
        ("Trial,2\nt,e\n1,0\n", {"header_row": 2}, {"t": [1], "e": [0]}),
        ('t,note\n1,"two\nlines"\n', {}, {"t": [1], "note": ["two\nlines"]}),
        ("name,arm\nA B,x\nC D,y\n", {}, {"name": ["A B", "C D"], "arm": ["x", "y"]}),
    ],
)
def test_cells_get_their_right_values(read, content, options, expected):
    pd.testing.assert_frame_equal(read(content, **options), pd.DataFrame(expected), False)


@pytest.mark.parametrize("options", [{}, {"decimal": ","}])
def test_a_number_in_a_workbook_keeps_its_value(read, options):
    rows = [["years", "sites", "t"], [1.125, "1,2", 1.125], [2.375, "3", "6+"], [4, "2,4", 0]]
    frame = read(xlsx(data=rows), **options)
    assert frame.years.tolist() == [1.125, 2.375, 4]
    assert frame.sites.tolist() == ([1.2, 3, 2.4] if options else ["1,2", "3", "2,4"])
    assert frame.t.tolist() == ["1.125", "6+", "0"]


def test_text_among_the_numbers_of_a_workbook(read):
    rows = [["t", "e", "span"], [1.125, 0, timedelta(2)], ["2,5", 0, None]]
    frame = read(xlsx(data=rows))
    assert frame.t.tolist() == [1.125, 2.5]
    assert frame.e.tolist() == [0, 0]
    assert frame.span.dt.days[0] == 2


def test_padded_numbers_serve_as_times_and_are_pointed_out_as_a_covariate(read):
    frame = read("t,e,age\n01,1,08\n02,1,12\n03,1,15\n04,1,12\n05,1,15\n10,0,08\n")
    sample = lk.Sample.from_frame(frame, "t", "e")
    assert str(sample) == "1, 2, 3, 4, 5, 10+"
    with pytest.warns(lk.DataWarning, match="'age' holds numbers or dates as text"):
        lk.cox(sample, frame[["age"]])


def test_a_row_of_totals_is_pointed_out(read):
    with pytest.warns(UserWarning, match="Line 4 .* 'Average'"):
        assert len(read("id,t\na,5\nb,9\nAverage,7\n")) == 3


def test_a_total_is_found_in_any_row_and_a_group_of_that_name_is_not(read):
    with pytest.warns(lk.DataWarning, match="Line 2 .* 'Total'"):
        read("id,t\nTotal,9\n" + "a,1\n" * 9)
    with warnings.catch_warnings(action="error"):
        assert len(read("resection,t\n" + "partial,1\ntotal,2\n" * 9)) == 18


def test_row_names_that_say_something_are_kept(read):
    assert read('"","t"\n"rat a",1\n"rat b",2\n').t.to_dict() == {"rat a": 1, "rat b": 2}


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("", "is empty"),
        ("t,e\n", "no rows of data"),
        ("1,0\n2,1\n", "names="),
        ("2020-01-01,dead\n2020-01-05,alive\n", "names="),
        ("t,e\ndays,code\n1,0\n2,1\n", "header_row="),
        ('t,e\n"1,234",0\n', "'1,234'.*decimal="),
        ("t;e\n1.234;0\n", "decimal="),
        ("a;b\n1,5;2.5\n", "decimal="),
        ('a,b\n1.125,"1,2"\n4,3\n', "'1.125' and '1,2'.*decimal="),
        ("a;b\n1,125;2.5\n", "decimal="),
        (xlsx(a=[["x", "y"], ["1.125", "1,2"]]), "decimal="),
        (xlsx(a=[["x", "y"], [1, 1], [2, 1, 0], [3, 1]]), "Line 3 .* more entries"),
        ("t,e\n1,0\n2,5,1\n3,1\n", "Line 3 .* more entries"),
        ("t,e\n1,5,0\n3,5,1\n", "Line 2 .* more entries"),
        ("t e x\n1 0\n2 1 3\n3 1 3\n4 1 3\n", "Line 2 .* lacks an entry"),
        ("t,t\n1,2\n", "two columns named 't'"),
        ('t,e\n1,"0\n2,1\n', "Line 2 .* quotation"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text or xlsx"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (xlsx(a=[["x"], [1]], b=[["x"], [2]]), "sheet="),
        (xlsx(a=[["x", "y"], [1, "=A2+1"]]), "B2 .* never been computed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "binary",
)
def test_what_is_ambiguous_or_damaged_is_refused_with_its_mend(read, content, complaint):
    with pytest.raises(lk.DataError, match=complaint):
        read(content)


def test_files_beyond_the_limits_are_refused(read, monkeypatch):
    monkeypatch.setattr(grid, "LARGEST_FILE", 10**6)
    monkeypatch.setattr(workbook, "LARGEST_UNPACKED", 10**6)
    with pytest.raises(lk.DataError, match="over 1 MB"):
        read("t,e\n" + "1,0\n" * 300_000)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", "0" * 2 * 10**6)
    with pytest.raises(lk.DataError, match="unpacks to over"):
        read(packed.getvalue())


@given(st.binary(max_size=60) | st.text('ab01 ,;.\t\n"+-#', max_size=40))
def test_any_file_gives_a_table_or_a_data_error(read, content):
    with contextlib.suppress(lk.DataError), warnings.catch_warnings():
        warnings.simplefilter("ignore", UnicodeWarning)
        assert len(read(content)) > 0


@given(
    st.lists(st.tuples(st.floats(-1e12, 1e12), st.integers(-9, 10**6)), min_size=1, max_size=6),
    st.sampled_from([(",", "."), ("\t", "."), (" ", "."), (";", ",")]),
    st.booleans(),
)
def test_what_pandas_writes_is_read_back(read, rows, dialect, index):
    frame = pd.DataFrame(rows, columns=["x", "k"])
    written = frame.to_csv(sep=dialect[0], decimal=dialect[1], index=index and dialect[0] != " ")
    pd.testing.assert_frame_equal(read(written), frame, check_exact=True)
