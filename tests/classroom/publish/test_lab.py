from lecturekit.classroom.publish import lab


def test_lab_updates_untouched_notebooks_and_keeps_changed_ones(tmp_path, monkeypatch):
    source, mine = tmp_path / "source/course", tmp_path / "mine"
    source.mkdir(parents=True)
    monkeypatch.setattr(lab, "bundled", lambda: source.parent)

    def release(text):
        for name in "abc":
            (source / f"{name}.ipynb").write_text(text)
        return lab.copy_course(mine)

    release("old")
    (mine / "course/a.ipynb").write_text("my work")
    (mine / "course/b.ipynb").unlink()
    assert release("old") == []
    assert release("new") == ["course/a.ipynb"]
    assert [(mine / f"course/{n}.ipynb").read_text() for n in "abc"] == ["my work", "new", "new"]
