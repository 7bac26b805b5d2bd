import json
import os
import subprocess
import sys
from pathlib import Path

_UNTIL_SHOWN = """
import json, os, sys
from PySide6.QtCore import QStandardPaths
from PySide6.QtWidgets import QMainWindow
from reliagui.cli import main

def show(window):
    print(json.dumps({"modules": list(sys.modules), "import": __import__.__name__}), flush=True)
    os._exit(0)

QStandardPaths.setTestModeEnabled(True)
QMainWindow.show = show
main([])
"""
_LATER = (
    *("matplotlib.figure", "scipy", "qtawesome", "xlsxwriter", "xlrd", "xml", "oxidd"),
    *(f"reliagui.files.{name}" for name in ("exports", "open_psa", "tables.reading", "tables.workbooks")),
    *(f"reliagui.gui.app.{name}" for name in ("export_dialog", "help")),
    *(f"reliagui.gui.inputs.{name}" for name in ("import_dialog", "links.picker")),
    *(f"reliagui.studies.{name}" for name in ("logic", "markov", "protection", "records")),
    *("reliagui.gui.editors.named_values", "reliagui.report.dossier", "reliagui.tools.uncertainty.bands"),
)
_A_CHART = """
import hashlib, json, sys
from reliagui.gui.results.chart_loading import load_charts

if sys.argv[1] == "as the window does":
    load_charts()
from matplotlib.lines import Line2D
from reliagui.report.charts.figure import chart_image
from reliagui.report.model import Axis, Chart, Series

series = [Series(look, [1, 2], [3, 4], look) for look in ("steps", "bars", "dots")]
picture = chart_image(Chart("Title", Axis("Time"), Axis("Output"), series), "png", (4, 3))
print(json.dumps({"picture": hashlib.sha256(picture).hexdigest(), "documented": bool(Line2D.set.__doc__)}))
"""


def _printed_by(*script):
    printed = subprocess.run(
        [sys.executable, "-c", *script],
        cwd=Path(__file__).parents[3],
        env={**os.environ, "QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        check=True,
        timeout=120,
    ).stdout
    return json.loads(printed)


def test_the_first_window_loads_nothing_that_can_wait():
    found = _printed_by(_UNTIL_SHOWN)
    assert "reliagui.gui.editors.station" in found["modules"]
    assert [name for name in _LATER if name in found["modules"]] == []
    # On Windows, a job that loaded this library could freeze the window.
    assert {name in found["modules"] for name in ("matplotlib", "matplotlib.ft2font")} == {sys.platform == "win32"}
    assert found["import"] != "__feature_import__"


def test_matplotlib_draws_the_same_without_writing_its_docstrings():
    usual, quick = _printed_by(_A_CHART, "as a script does"), _printed_by(_A_CHART, "as the window does")
    assert quick["picture"] == usual["picture"]
    assert (usual["documented"], quick["documented"]) == (True, False)
