import io
import json
import sys

import pytest

from reliagui import console
from reliagui.cli import main
from reliagui.core.progress import checkpoint

STUDY = """format = 1
[[station]]
name = "S"
load = 50
capacity_step = 1
machines = [{ name = "G", count = 2, capacity = 60, failure = "1 to 4 /yr", repair = "2 d" }]
"""


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def lines_on_screen(self):
        lines = []
        for written in self.getvalue().split("\n"):
            line = ""
            for part in written.split("\r"):
                line = part + line[len(part) :]
            lines.append(line.rstrip())
        return lines


@pytest.fixture
def study(tmp_path):
    (path := tmp_path / "study.relia").write_text(STUDY)
    return str(path)


@pytest.fixture(autouse=True)
def all_work_is_long(monkeypatch):
    monkeypatch.setattr(console, "QUIET_S", 0)
    monkeypatch.setattr(console, "REFRESH_S", 0)


def run_with(monkeypatch, stdout, stderr, *arguments):
    monkeypatch.setattr(sys, "stdout", stdout)
    monkeypatch.setattr(sys, "stderr", stderr)
    assert main(["run", *arguments]) == 0
    return stdout, stderr


def test_a_terminal_shows_the_progress_and_keeps_only_the_warnings(monkeypatch, study):
    stdout, stderr = run_with(monkeypatch, io.StringIO(), Terminal(), study, "--json")
    assert "\rDraw 513 of 1,024... 50 %" in stderr.getvalue()
    warning, rest = stderr.lines_on_screen()
    assert warning.startswith("Warning: ") and warning.endswith("nearest 1 MW.") and not rest
    assert json.loads(stdout.getvalue())["studies"]


def test_nothing_is_shown_when_stderr_is_piped(monkeypatch, study):
    for stream in run_with(monkeypatch, Terminal(), io.StringIO(), study, "--json"):
        assert "Draw" not in stream.getvalue() and "\r" not in stream.getvalue()


def test_short_work_shows_nothing(monkeypatch, study):
    monkeypatch.setattr(console, "QUIET_S", 3600)
    assert "\r" not in run_with(monkeypatch, io.StringIO(), Terminal(), study, "--json")[1].getvalue()


def test_the_line_fits_holds_no_control_code_and_goes_when_the_work_is_interrupted(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with pytest.raises(KeyboardInterrupt), console.showing_progress():
        checkpoint("Writing \x1b[2J\n" + "x" * 200, 0.25)
        (line,) = terminal.lines_on_screen()
        raise KeyboardInterrupt
    assert len(line) < 80 and line.isprintable() and line.endswith("x... 25 %")
    assert terminal.lines_on_screen() == [""]
