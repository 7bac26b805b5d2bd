import os
import subprocess
import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QMessageBox, QSplitter

import reliagui
from reliagui.studies.station.analysis import StationResult
from tests.helpers import example


def test_closing_asks_about_unsaved_edits(user, tmp_path):
    user.enter("machines", 0, 2, "70")
    with user.answering("Cancel"):
        user.window.close()
    assert user.window.isVisible()
    with user.answering("Save", tmp_path / "kept.relia"):
        user.window.close()
    assert not user.window.isVisible()
    assert reliagui.load(tmp_path / "kept.relia")[0].machines[0].capacity == 70


def test_someone_elses_change_is_not_overwritten_silently(user, tmp_path):
    user.save_as(path := tmp_path / "shared.relia")
    path.write_text(theirs := "format = 1\n")
    user.fill("load", "99")
    with user.answering("Cancel") as seen:
        user.menu("File", "Save")
    assert "changed by someone else" in seen[0]
    assert path.read_text() == theirs
    with user.answering("Overwrite"):
        user.menu("File", "Save")
    assert reliagui.load(path)[0].load == 99


def test_a_failed_save_says_so_and_the_work_stays_unsaved(user, tmp_path, monkeypatch):
    user.save_as(path := tmp_path / "a.relia")
    before = path.read_bytes()
    user.fill("load", "99")
    monkeypatch.setattr(os, "access", lambda *_: False)
    with user.answering("OK") as seen:
        user.menu("File", "Save")
    assert "read-only" in seen[0]
    assert (path.read_bytes(), user.window.document.is_modified) == (before, True)


def test_a_file_that_does_not_open_leaves_the_work_alone(user, tmp_path):
    (path := tmp_path / "a.relia").write_text("format = 7")
    user.fill("load", "99")
    with user.answering(path, "OK") as seen:
        user.menu("File", "Open…")
    assert "newer" in seen[1]
    assert user.raw["load"] == 99


def test_an_unknown_key_is_kept_until_the_user_removes_it(user, tmp_path):
    (path := tmp_path / "a.relia").write_text(example("station", "Three").path.read_text() + "lod = 3\n")
    user.open(path)
    assert 'did you mean "load"' in user.problems()
    user.click("Remove it")
    assert user.figures()[0] == "178.2 MW"


def test_a_dropped_file_opens(user):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(example("station", "RTS").path))])
    user.window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    )
    user.qtbot.waitUntil(lambda: user.window.document.path is not None)
    assert "9.394 h/yr" in user.figures()


_EDITING = """
import sys
from pathlib import Path
from PySide6.QtWidgets import QApplication
from reliagui.gui.document import recovery
from reliagui.gui.app.main_window import MainWindow
recovery.recovery_folder = lambda: Path(sys.argv[1])
application = QApplication([])
window = MainWindow()
window.tab.editor.case.set(("load",), 123, "load")
application.exec()
"""


def test_work_comes_back_after_a_kill_but_not_from_a_live_window(user, tmp_path):
    folder = tmp_path / "ReliaGUI" / "ReliaGUI" / "recovery"
    other = subprocess.Popen(
        [sys.executable, "-c", _EDITING, folder], env={**os.environ, "XDG_CONFIG_HOME": str(tmp_path)}
    )
    try:
        user.qtbot.waitUntil(lambda: any(folder.glob("*.relia")), timeout=60_000)
        assert not user.window.files.offer_recovery()
    finally:
        other.kill()
        other.wait()
    with user.answering("Recover"):
        user.window.files.offer_recovery()
    assert (user.raw["load"], user.window.document.is_modified) == (123, True)
    with user.answering("Discard"):
        user.window.close()
    assert not list(folder.iterdir())


def test_an_unexpected_error_is_shown_and_the_app_lives_on(user, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(StationResult, "all_working", property(lambda _: 1 / 0))
        user.fill("load", "99")
        assert "unexpectedly" in user.problems()
    box = user.window.findChild(QMessageBox, "unexpected")
    user.click("Copy details", box)
    assert "ZeroDivisionError" in QApplication.clipboard().text()
    user.click("Calculate again")
    assert user.figures()[0] == "178.2 MW"


def test_size_and_splitters_are_remembered(start):
    def share(window):
        left, right = window.tab.findChild(QSplitter).sizes()
        return left / (left + right)

    first = start().window
    first.resize(first.width(), 555)
    first.tab.findChild(QSplitter).moveSplitter(640, 1)
    first.close()
    second = start(size=None).window
    assert second.height() == 555
    second.resize(first.size())
    QApplication.processEvents()
    assert share(second) == pytest.approx(share(first), abs=0.02)


def test_dialogs_start_beside_a_study_that_was_opened_without_one(user, tmp_path):
    (folder := tmp_path / "plant").mkdir()
    (path := folder / "a.relia").write_bytes(example("station", "Three").path.read_bytes())
    user.window.files.open([path])
    starts = []
    with user.answering(lambda dialog: starts.append(dialog.directory().absolutePath())):
        user.menu("File", "Save as")
    assert folder.samefile(starts[0])
