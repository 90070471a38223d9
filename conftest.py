import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import pytest

# A progress bar appears only on a slow machine, so it would make notebook outputs differ.
os.environ["TQDM_DISABLE"] = "1"
# Tests already use every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The search for doctests imports each module, and Windows lacks what this one imports.
collect_ignore = ["lecturekit/classroom/running/server.py"] if sys.platform == "win32" else []

KERNEL_SETTINGS = """
import gc

gc.set_threshold(100_000)  # imports leave little garbage, and looking for it slows them
c.HistoryManager.enabled = False
# Each figure is drawn, but nbval does not compare pictures, so none is cropped or packed tight.
c.InlineBackend.print_figure_kwargs = {"bbox_inches": None, "pil_kwargs": {"compress_level": 1}}
"""
IPYTHON_FOLDER = pytest.StashKey[str]()


def pytest_configure(config):
    folder = TemporaryDirectory(prefix="ipython-", ignore_cleanup_errors=True)
    config.add_cleanup(folder.cleanup)
    config.stash[IPYTHON_FOLDER] = folder.name
    (profile := Path(folder.name, "profile_default")).mkdir()
    (profile / "ipython_config.py").write_text(KERNEL_SETTINGS, "utf-8")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """nbval's kernels neither run your IPython start-up files nor write in your history."""
    if item.path.suffix != ".ipynb":
        return (yield)
    with patch.dict(os.environ, IPYTHONDIR=item.config.stash[IPYTHON_FOLDER]):
        return (yield)


@pytest.fixture(autouse=True)
def manual_pages_write_in_a_scratch_folder(request):
    if request.path.suffix == ".md":
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
