import bz2
import gzip
import lzma
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lecturekit as lk
from lecturekit import Sample
from lecturekit.data import grid

FILES = Path(__file__).parent / "files"
WRITERS = {
    "plain.csv": lambda frame, path: frame.to_csv(path, index=False),
    "packed.csv.gz": lambda frame, path: frame.to_csv(path, index=False),
    "european.csv": lambda frame, path: frame.to_csv(
        path, index=False, sep=";", decimal=",", date_format="%d.%m.%Y"
    ),
    "book.xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "stata.dta": lambda frame, path: frame.to_stata(path, write_index=False, version=118),
}

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def random_table(rng, n=40):
    entry = pd.Timestamp("2019-01-01") + pd.to_timedelta(rng.integers(0, 700, n), "D")
    return pd.DataFrame(
        {
            "id": [f"{number:03}" for number in range(n)],
            "entry": entry,
            "exit": entry + pd.to_timedelta(rng.integers(0, 2000, n), "D"),
            "years": (1 + rng.exponential(3, n)).round(rng.integers(1, 5)),
            "status": rng.choice([["dead", "alive"], [1, 0], [True, False]][rng.integers(3)], n),
            "dose": rng.normal(0, 10.0 ** rng.integers(-1, 5), n).round(3),
            "age": rng.integers(1, 99, n),
            "arm": rng.choice(["low, oral", "Méth A", "B"], n),
        }
    )


def analyse(frame):
    by_dates = Sample.from_dates(frame.entry, frame.exit, frame.status)
    sample = Sample.from_frame(frame, "years", "status")
    fit = lk.cox(sample, frame[["dose", "age", "arm"]])
    return list(frame.id), by_dates, sample, fit.coef.to_dict()


@pytest.mark.parametrize("seed", range(8))
def test_a_table_gives_the_same_result_from_any_file_as_in_memory(tmp_path, seed):
    frame = random_table(np.random.default_rng(seed))
    expected = analyse(frame)
    for name, write in WRITERS.items():
        write(frame, tmp_path / name)
        assert analyse(lk.read_table(tmp_path / name)) == expected, name


# Both were written by ReadStat.
@pytest.mark.parametrize("name", ["trial.xpt", "trial.sas7bdat.gz"])
def test_sas_files_keep_their_zeros_text_and_last_row(name):
    frame = lk.read_table(FILES / name)
    assert str(Sample.from_frame(frame, "time", "status")) == "2.2, 4+, 7.5"
    assert frame.arm.fillna("none").tolist() == ["Méth A", "none", "none"]
    assert frame.age.isna().tolist() == [False, True, False]


def test_a_sas_date_is_a_date():
    frame = lk.read_table(FILES / "trial.xpt")
    assert frame.entry.astype(str).tolist() == ["2020-02-01", "2020-04-01", "1959-12-31"]


@pytest.mark.parametrize("version", [114, 118])
def test_stata_labels_and_short_numbers(tmp_path, version):
    saved = pd.DataFrame(
        {"t": np.float32([2.2, 4, 5]), "status": [2, 1, 2], "age": np.int8([70, 99, 45])}
    ).assign(stage=[3, 1, 2], weight=[60, 999, 80])
    labels = {"status": {1: "Alive", 2: "Dead"}, "weight": {999: "unknown"}}
    labels["stage"] = {1: "low", 2: "medium", 3: "high"}
    saved.to_stata(tmp_path / "t.dta", write_index=False, value_labels=labels, version=version)
    frame = lk.read_table(tmp_path / "t.dta")
    sample = Sample.from_frame(frame, "t", "status")
    assert str(sample) == "2.2, 4+, 5"
    assert (frame.age**2).tolist() == [4900, 9801, 2025]
    assert list(frame.stage.cat.categories) == ["low", "medium", "high"]
    with pytest.raises(lk.DataError, match="'unknown' in row 1"):
        lk.cox(sample, frame.weight)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_compressed_files_are_held_to_the_limit(tmp_path, monkeypatch, packer):
    monkeypatch.setattr(grid, "LARGEST_FILE", 10**6)
    (path := tmp_path / "data").write_bytes(packer.compress(b"t;e\n1,5;0\n"))
    assert lk.read_table(path).t[0] == 1.5
    path.write_bytes(packer.compress(b"1,0\n" * 300_000))
    with pytest.raises(lk.DataError, match="over 1 MB"):
        lk.read_table(path)


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("a.sav", b"\0\1", "SPSS.*read_spss"),
        ("a.csv", b"$FL2@(#) IBM\2\0\0\0", "not a text or xlsx"),
        ("a.RDS", b"A\n3\n", "readRDS"),
        ("a.rds", gzip.compress(b"X\n\0\0\0\3"), "readRDS"),
        ("a.rda", gzip.compress(b"RDX3\nX\n\0\0\0\3"), "not a text or xlsx"),
        ("a.csv.gz", gzip.compress(b"t,e\n1,0\n")[:-9], "damaged"),
        ("a.dta", b"<stata_dta><header>", "not a readable Stata file"),
        ("a.xpt", (FILES / "trial.xpt").read_bytes()[:300], "not a readable SAS transport"),
        ("a.xpt", (FILES / "trial.xpt").read_bytes()[:-50], "not a readable SAS transport"),
        ("a.xpt", (FILES / "trial.xpt").read_bytes() * 2, "several tables"),
    ],
    ids=lambda value: value if isinstance(value, str) else "binary",
)
def test_what_cannot_be_read_is_named_with_a_way(tmp_path, name, content, complaint):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(lk.DataError, match=complaint):
        lk.read_table(tmp_path / name)
