"""The preview of a load, through its real controls."""

import re

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QListWidget

from tests.helpers import machine
from tests.loads import stamped


def pick(dialog, label, text):
    picker = next(own for own in dialog.questions.controls.values() if own.accessibleName() == label)
    assert picker.isVisible()
    picker.showPopup()
    picker.view().setCurrentIndex(picker.model().index(picker.findText(text, Qt.MatchFlag.MatchStartsWith), 0))
    QTest.keyClick(picker.view(), Qt.Key.Key_Return)
    QApplication.processEvents()
    assert "--" not in dialog.messages.toPlainText()


@pytest.fixture
def importing(user, tmp_path):
    def run(data, answer):
        user.give("station", machines=[machine(count=3)])
        (path := tmp_path / "load.csv").write_text(data)

        def answer_and_take(dialog):
            answer(dialog)
            QTest.mouseClick(dialog.take, Qt.MouseButton.LeftButton)

        with user.answering(path, answer_and_take):
            user.click("Import load…")
        return user.raw

    return run


def test_each_doubt_is_answered_with_a_control(user, importing):
    lines = (
        f"06/01/2031 0{minutes // 60}:{minutes % 60:02},{zone},{mw + minutes},{2 * mw}"
        for minutes in (0, 30, 90)
        for zone, mw in (("East", 10), ("West", 40))
    )

    def answer(dialog):
        for label, text in (("Load", "Net"), ("Dates", "day first"), ("Rows by Zone", "the sum, without")):
            assert not dialog.take.isEnabled()
            assert not dialog.chart.isVisible()
            pick(dialog, label, text)
        assert dialog.chart.isVisible()
        assert not dialog.take.isEnabled()
        pick(dialog, "Gaps", "fill")
        assert dialog.verdict.text() == (
            "4 steps of 30 min, 2031-01-06 00:00 to 2031-01-06 02:00, mean 140 and peak 230 MW."
        )
        assert 'The load is column "Net load". Not taken: "Gross load".' in dialog.messages.toPlainText()
        assert dialog.chart.chart.series[0].y[:4].tolist() == [50, 110, 170, 230]
        pick(dialog, "Times mark", "the end")

    raw = importing("\n".join(["Time,Zone,Net load,Gross load", *lines]), answer)
    assert (raw["load"], raw["load_step"]) == ([50, 110, 170, 230], "30 min")
    assert raw["load_clock"] == {"start": "2031-01-05 23:30"}
    assert user.find("load").hint.text() == "peak 230 MW, 2031-01-05 23:30 to 2031-01-06 01:30"
    assert re.match(r'Imported from "\w+\.csv"\. .*"Net load"', raw["load_source"])


def test_some_columns_are_ticked_and_summed(user, importing):
    def tick(dialog):
        for row in (0, 2):
            dialog.findChild(QListWidget).item(row).setCheckState(Qt.CheckState.Checked)
        dialog.accept()

    def answer(dialog):
        QTimer.singleShot(200, lambda: tick(QApplication.activeModalWidget()))
        pick(dialog, "Load", "the sum of some")
        pick(dialog, "Step", "15 min")

    raw = importing("A,B,C\n5,20,300\n7,20,400", answer)
    assert (raw["load"], raw["load_step"]) == ([305, 407], "15 min")


def test_the_clock_goes_with_its_load(user, importing):
    raw = importing(stamped([0, 0.5, 1, 2], [150] * 4), lambda dialog: pick(dialog, "Gaps", "skip"))
    assert user.results.solved.result.hours == 2
    step = user.find("load_step")
    assert (step.text(), step.units.text()) == ("30", "min")
    user.menu("Study", "Duplicate")
    assert {key: user.raw[key] for key in raw if key != "name"} == {key: raw[key] for key in raw if key != "name"}
    user.fill("load", "100")
    assert [key for key in user.raw if key.startswith("load")] == ["load"]
    assert not step.isVisible()
    user.press("Ctrl+Z")
    assert user.raw["load_clock"] == raw["load_clock"]


def test_a_spike_is_taken_as_a_gap_and_filled(importing):
    def answer(dialog):
        pick(dialog, "Spikes, zeros", "take as gaps")
        pick(dialog, "Gaps", "fill")

    assert list(importing("\n".join(map(str, [*[50, 60] * 100, 9999, 50])), answer)["load"])[-3:] == [60, 55, 50]


def test_pasting_an_empty_clipboard_says_so_and_keeps_the_load(user):
    user.give("station", machines=[machine()], load=50)
    QApplication.clipboard().clear()
    with user.answering("OK") as said:
        user.click("Paste load")
    assert (said[0].startswith("The clipboard holds no text."), user.raw["load"]) == (True, 50)
