"""Run a lesson to its end, as Run All Cells does, and then move its sliders."""

from contextlib import redirect_stdout
from io import StringIO
from unittest.mock import patch

import matplotlib.pyplot as plt

import lecturekit as lk
from lecturekit.classroom.files.notebooks import read_notebook


def explorers_of(path):
    explorers, explore = [], lk.explore

    def keep(draw, /, **ranges):
        explorers.append(explore(draw, **ranges))

    namespace = {"display": lambda *shown: None}
    with patch.object(lk, "explore", keep), patch.object(plt, "show", lambda: plt.close("all")):
        for cell in read_notebook(path)[0]:
            if cell.kind == "code":
                with redirect_stdout(StringIO()):
                    exec(cell.source, namespace)
    return explorers


def ends(slider):
    if hasattr(slider, "options"):
        return slider.options[0], slider.options[-1]
    return slider.min, slider.max
