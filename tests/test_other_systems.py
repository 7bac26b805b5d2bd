"""What Windows and macOS do differently, brought about on any system."""

import errno
import io
import json
import os
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

from reliagui.cli import main
from reliagui.core.problems import Refusal
from reliagui.files import disk
from tests.helpers import example, run

ROOT = Path(__file__).parent.parent
THREE = example("station", "Three").path


def named(folder, file, case):
    (folder / file).write_text(THREE.read_text("utf-8").replace("Three machines", case), "utf-8")


@pytest.mark.parametrize(("pattern", "cases"), [("*.relia", ["A", "B", "C"]), ("?.relia", ["A", "B"]), ("c [*", ["C"])])
def test_wildcards_match_in_the_order_of_the_names(capsys, tmp_path, pattern, cases):
    folder = tmp_path / "plans [old]"
    (folder / "folder.relia").mkdir(parents=True)
    for file, case in (("B.relia", "B"), ("c [1].relia", "C"), ("a.relia", "A"), ("~$a.relia", "Lock")):
        named(folder, file, case)
    status, out, _ = run(capsys, folder / pattern, "--json", "--only", "expected_output_mw")
    assert (status, [study["name"] for study in json.loads(out)["studies"]]) == (0, cases)


def test_a_wildcard_that_matches_nothing_is_named(capsys, tmp_path):
    assert run(capsys, tmp_path / "*.relia") == (2, "", f"{tmp_path / '*.relia'}: no file matches it\n")


def test_a_file_that_a_wildcard_matched_is_not_overwritten(capsys, tmp_path):
    named(tmp_path, "a.relia", "A")
    named(tmp_path, "b.relia", "B")
    status, _, err = run(capsys, tmp_path / "*.relia", "--save", tmp_path / "b.relia")
    assert (status, "would be overwritten" in err) == (2, True)


class ClosedAsOnWindows(io.StringIO):
    def write(self, text):
        raise OSError(errno.EINVAL, "Invalid argument")


def test_a_closed_pipe_as_windows_reports_it(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", ClosedAsOnWindows())
    assert (main(["run", str(THREE)]), capsys.readouterr().err) == (1, "")


@pytest.mark.parametrize(
    ("arguments", "closed", "status"),
    [(["run", THREE], "stdout", 1), (["run", "--help"], "stdout", 0), (["run", "absent.relia"], "stderr", 2)],
)
def test_a_really_closed_pipe_gives_no_traceback(arguments, closed, status):
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, closed: writer}
    done = subprocess.run([sys.executable, "-m", "reliagui", *map(str, arguments)], cwd=ROOT, **streams)
    os.close(writer)
    assert (done.returncode, done.stdout or done.stderr or b"") == (status, b"")


def hold(monkeypatch, owner, name, times):
    """Returns the pauses that are taken."""
    real, refusals, pauses = getattr(owner, name), iter(range(times)), []

    def held(*arguments):
        if next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        return real(*arguments)

    monkeypatch.setattr(owner, name, held)
    monkeypatch.setattr(disk.time, "sleep", pauses.append)
    return pauses


def test_a_save_waits_for_a_file_that_is_briefly_held(monkeypatch, tmp_path):
    path = Path(shutil.copy(THREE, tmp_path))
    pauses = hold(monkeypatch, os, "replace", 4)
    disk.write_atomically(path, b"new")
    assert (path.read_bytes(), list(tmp_path.iterdir()), len(pauses)) == (b"new", [path], 4)


def test_a_file_that_stays_held_is_refused_and_kept(monkeypatch, tmp_path):
    path = Path(shutil.copy(THREE, tmp_path))
    pauses = hold(monkeypatch, os, "replace", 1000)
    with pytest.raises(Refusal, match="another program has the file open; the file that was there is unchanged"):
        disk.write_atomically(path, b"new")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (THREE.read_bytes(), [path])
    assert sum(pauses) == pytest.approx(3)


def test_reading_waits_too(monkeypatch):
    content = THREE.read_bytes()
    hold(monkeypatch, Path, "open", 2)
    assert disk.read_bytes(THREE) == content


@pytest.mark.skipif(os.name != "nt", reason="Only Windows refuses to replace a file that is open")
def test_a_save_waits_for_a_real_reader(monkeypatch, tmp_path):
    path = Path(shutil.copy(THREE, tmp_path))
    with path.open("rb") as reader:
        monkeypatch.setattr(disk.time, "sleep", lambda _: reader.close())
        disk.write_atomically(path, b"new", is_private=True)
        assert reader.closed
    assert path.read_bytes() == b"new"


def test_a_small_file_does_not_take_the_memory_of_the_largest(tmp_path):
    (path := tmp_path / "small").write_bytes(content := bytes(range(251)) * 10_000)
    tracemalloc.start()
    try:
        assert disk.read_bytes(path) == content
        assert tracemalloc.get_traced_memory()[1] < disk.MAX_BYTES / 16
    finally:
        tracemalloc.stop()


def test_a_folder_is_called_a_folder(tmp_path):
    with pytest.raises(Refusal, match="it is a folder"):
        disk.read_bytes(tmp_path)


_FINDER = """
import sys
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication
from reliagui.gui.app import application
from reliagui.gui.document import recovery
from pathlib import Path

folder = Path(sys.argv[1])
QSettings.setDefaultFormat(QSettings.Format.IniFormat)
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
recovery.recovery_folder = lambda: folder / "recovery"
files = ["a.relia", "b.relia"]

def send():
    QApplication.sendEvent(QApplication.instance(), QFileOpenEvent(str(folder / files.pop(0))))

class Watched(application.MainWindow):
    def show(self):
        super().show()
        send()

    def setWindowTitle(self, title):
        if title != self.windowTitle() and ".relia" in title:
            print(self.document.path.name)
            QTimer.singleShot(0, lambda: send() if files else self.close())
        super().setWindowTitle(title)

application.MainWindow = Watched
sys.exit(application.run([]))
"""


def test_files_from_the_finder_open_at_the_start_and_later(tmp_path):
    named(tmp_path, "a.relia", "A")
    named(tmp_path, "b.relia", "B")
    done = subprocess.run(
        [sys.executable, "-c", _FINDER, tmp_path], cwd=ROOT, input="", capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stdout.split()) == (0, ["a.relia", "b.relia"]), done.stderr
