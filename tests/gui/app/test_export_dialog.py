from threading import Event

import openpyxl
import pytest
from PySide6.QtCore import Qt

from reliagui.core.progress import checkpoint
from reliagui.gui.app.export_dialog import ExportDialog
from reliagui.report.dossier import Section
from tests.files.test_exports import pdf_text
from tests.helpers import example


@pytest.fixture
def dialog_of(user, qtbot):
    made = []

    def make(is_pdf=True):
        made.append(ExportDialog(user.window, user.window.document, user.window.tab.case_id, is_pdf, {}))
        made[-1].show()
        return previewed(qtbot, made[-1])

    yield make
    for dialog in made:
        dialog.reject()
        dialog.preview.runner.shut_down()


def previewed(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.pause.isActive() and not dialog.preview.runner.job, timeout=60_000)
    return dialog


def test_the_preview_shows_the_pages_of_the_choices_made(dialog_of, qtbot):
    dialog = dialog_of()
    assert dialog.summary.isChecked()
    assert (dialog.preview.status.text(), dialog.preview.items.count()) == ("2 pages", 2)
    dialog.full.click()
    in_full = previewed(qtbot, dialog).preview.items.count()
    dialog.sections[Section.APPENDIX].click()
    dialog.sections[Section.RESULTS].click()
    assert 0 < previewed(qtbot, dialog).preview.items.count() < in_full


def test_the_preview_of_a_workbook_lists_its_sheets(dialog_of):
    sheets = dialog_of(is_pdf=False).preview.items
    assert [sheets.item(row).text() for row in range(sheets.count())] == ["Summary", "Machines", "Results"]


def test_a_slow_preview_says_how_far_it_is(dialog_of, qtbot):
    dialog, may_end = dialog_of(is_pdf=False), Event()

    def slow_sheets():
        checkpoint("Drawing", 0.25)
        may_end.wait(60)
        return ["Summary"]

    dialog.preview.show_sheets(slow_sheets)
    qtbot.waitUntil(lambda: dialog.preview.status.text() == "Drawing… 25 %", timeout=30_000)
    may_end.set()
    assert previewed(qtbot, dialog).preview.status.text() == "1 sheet"


def test_nothing_is_saved_without_a_case(dialog_of, qtbot):
    dialog = dialog_of()
    dialog.case_list.item(0).setCheckState(Qt.CheckState.Unchecked)
    assert not dialog.save.isEnabled()
    assert previewed(qtbot, dialog).preview.status.text() == "Tick a case."


def test_the_preview_names_a_bad_input(user, dialog_of):
    user.enter("machines", 0, 2, "-5\n")
    assert "negative" in dialog_of().preview.status.text()


def test_compared_cases_are_ticked_together(user, dialog_of):
    user.window.document.reset(example("station", "Hydro").content())
    assert len(dialog_of(is_pdf=False).cases) == 2


def test_a_title_stays_with_its_report(user, qtbot, tmp_path):
    def titled(dialog):
        qtbot.keyClicks(dialog.title, "Spare unit")
        dialog.save.click()

    user.enter("machines", 0, 2, "77\n")
    with user.answering(titled, tmp_path / "station.pdf"):
        user.menu("File", "PDF report")
    assert "Spare unit" in pdf_text((tmp_path / "station.pdf").read_bytes())
    user.open_tab("Automation")
    with user.answering(lambda dialog: dialog.save.click(), tmp_path / "tree.xlsx"):
        user.menu("File", "Export to Excel")
    assert openpyxl.load_workbook(tmp_path / "tree.xlsx")["Summary"]["A1"].value == user.raw["name"]
    user.open_tab("Station")
    with user.answering(lambda dialog: dialog.save.click(), tmp_path / "station.xlsx"):
        user.menu("File", "Export to Excel")
    assert openpyxl.load_workbook(tmp_path / "station.xlsx")["Summary"]["A1"].value == "Spare unit"
