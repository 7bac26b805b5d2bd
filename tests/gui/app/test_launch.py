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
    *("matplotlib", "scipy", "qtawesome", "xlsxwriter", "xlrd", "xml", "oxidd"),
    *(f"reliagui.files.{name}" for name in ("exports", "open_psa", "tables.reading", "tables.workbooks")),
    *(f"reliagui.gui.app.{name}" for name in ("export_dialog", "help")),
    *(f"reliagui.gui.inputs.{name}" for name in ("import_dialog", "link_picker")),
    *(f"reliagui.studies.{name}" for name in ("logic", "markov", "test_interval", "outage_log")),
    *("reliagui.gui.editors.named_values", "reliagui.report.dossier", "reliagui.tools.uncertainty.bands"),
)


def test_the_first_window_loads_nothing_that_can_wait():
    printed = subprocess.run(
        [sys.executable, "-c", _UNTIL_SHOWN],
        cwd=Path(__file__).parents[3],
        env={**os.environ, "QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        check=True,
        timeout=120,
    ).stdout
    found = json.loads(printed)
    assert "reliagui.gui.editors.station" in found["modules"]
    assert [name for name in _LATER if name in found["modules"]] == []
    assert found["import"] != "__feature_import__"
