import time

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from reliagui.core.progress import checkpoint
from reliagui.gui.results import solving
from reliagui.report.model import Chart
from tests.files.test_ranges_in_files import MODEL
from tests.helpers import machine


def bands(user):
    return [label.text() for label in user.results.headline.ranges if label.isVisible()]


def test_a_typed_range_takes_the_shown_unit_and_brings_bands(user):
    user.give("station", machines=[machine(failure="2 /yr")], load=50, lole_target="40 h")
    certain = user.figures()
    assert bands(user) == []
    user.enter("machines", 0, 3, "1 to 4")
    assert user.raw["machines"][0]["failure"] == "1 to 4 /yr"
    assert user.figures() == certain
    low, high = map(float, bands(user)[[f.key for f in user.results.headline.figures].index("lole_h")].split(" to "))
    assert (round(low), round(high)) == (10, 40)
    assert user.results.band_note.text() == "Under the key figures: 90 % bands from 1,024 draws"
    assert "The target is met in 95 of 100 draws" in user.results.findings.text


def test_one_button_gives_every_rate_a_range_and_undo_takes_them_back(user):
    user.give("station", machines=[machine(failure="2 /yr")], load=50)
    user.open_page("Uncertainty")
    user.click("Give every rate a range")
    user.wait()
    assert user.raw["machines"] == [machine(failure="1 to 4 /yr", repair="5 to 20 h")]
    assert any(isinstance(block, Chart) for block in user.results.page.blocks)
    user.choose("uncertainty.figure", "EENS")
    user.wait()
    assert "spread of EENS" in user.results.page.messages.text
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    user.wait()
    assert user.raw["machines"] == [machine(failure="2 /yr")]
    assert bands(user) == []


def test_cancelling_keeps_the_draws_so_far_and_they_can_go_on(user, qtbot, monkeypatch):
    drawing = solving.Solved.drawing

    def first_step_only(solved, page):
        """Holds the job after its first draws until it is cancelled. It could otherwise finish before the click."""
        yield next(drawing(solved, page))
        while True:
            checkpoint()
            time.sleep(0.01)

    rows = [machine(failure="1 to 4 /yr", count=2)]
    with monkeypatch.context() as patch:
        patch.setattr(solving, "REFRESH_SECONDS", 0)
        patch.setattr(solving.Solved, "drawing", first_step_only)
        user.window.document.reset({"station": [{"name": "S", "machines": rows, "load": "40 to 60"}]})
        note = user.results.band_note
        qtbot.waitUntil(lambda: "the first" in note.text(), timeout=60_000)
        QTest.mouseClick(user.results.cancel, Qt.MouseButton.LeftButton)
    assert "of 1,024 draws" in note.text() and not user.results.is_greyed
    assert "are done" in user.results.findings.text
    user.click("Go on with the draws")
    user.wait()
    assert note.text() == "Under the key figures: 90 % bands from 1,024 draws"


def test_an_open_psa_model_offers_its_deviates_as_ranges(user, tmp_path):
    (path := tmp_path / "model.xml").write_text(MODEL, encoding="utf-8")
    with user.answering(path, "Keep as ranges", "OK") as seen:
        user.menu("File", "Open…")
    assert "uses their medians" in seen[1]
    assert [row["name"] for row in user.window.document.content["value"]] == ["rate"]
    assert bands(user)
