"""A submission tries files and a loopback server that the test itself has set up."""

import socket
import subprocess

import pytest
from small_class import answered, assign, grade, hand_in

from lecturekit.classroom.files.notebooks import bundled, code
from lecturekit.classroom.running import sandbox

pytestmark = pytest.mark.skipif(bool(sandbox.obstacle()), reason="needs bubblewrap")


def test_what_a_submission_reaches_without_the_sandbox_it_cannot_within(tmp_path, monkeypatch):
    monkeypatch.setenv("LECTUREKIT_TEST_SECRET", "1")
    hw = tmp_path / "hw"
    files = {
        "key": hw / "key.json",
        "worked": hw / "solutions/key.ipynb",
        "classmate": hw / "in/key.ipynb",
        "bank": tmp_path / "bank/small.ipynb",
        "installed": bundled() / "solutions/4_1_product_limit.ipynb",
    }
    with socket.create_server(("127.0.0.1", 0)) as server:
        tries = {id: f"open({str(path)!r}).read()" for id, path in files.items()}
        tries["writes"] = f"open({str(hw / 'planted')!r}, 'w')"
        tries["network"] = f"import socket; socket.create_connection({server.getsockname()}, 5)"
        tries["environment"] = "import os; os.environ['LECTUREKIT_TEST_SECRET']"
        assert assign(hw, list(tries)) == 0
        for id, source in tries.items():
            cells, identity = answered(hw, id)
            hand_in(hw / f"in/{id}.ipynb", [*cells, code(source)], identity)
        inside = grade(hw, hw / "in")
        assert not (hw / "planted").exists()
        outside = grade(hw, hw / "in", "--no-sandbox")
    assert [id for id in tries if "Error" not in inside[id]["note"]] == []
    assert [id for id in tries if outside[id]["note"]] == []
    assert {row["auto"] for row in inside.values()} == {"6"}


def test_a_submission_finds_nothing_that_an_earlier_one_wrote(tmp_path):
    places = ["left", "left", "left", "../left", "/tmp/left", "/dev/shm/left"]
    assert assign(hw := tmp_path / "hw", ids := [f"s{n}" for n in range(len(places) + 2)]) == 0
    look = f"import os; assert not any(map(os.path.exists, {places}))"
    for id, place in zip(ids, [*places, "left", "left"], strict=True):
        cells, identity = answered(hw, id)
        hand_in(hw / f"in/{id}.ipynb", [*cells, code(f"{look}; open({place!r}, 'w')")], identity)
    assert {row["note"] for row in grade(hw, hw / "in").values()} == {""}


def test_a_private_folder_among_pythons_files_is_hidden():
    folder = sandbox.PACKAGE / "data/files"
    listings = [
        subprocess.check_output([*sandbox.command(private), "ls", folder])
        for private in ([], [folder])
    ]
    assert b"gehan.csv" in listings[0]
    assert listings[1] == b""
