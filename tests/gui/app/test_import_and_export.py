import openpyxl
import pytest
from PySide6.QtWidgets import QApplication, QLabel

from reliagui.files import exports
from reliagui.project.project import Project
from reliagui.report.dossier import Contents
from tests.helpers import machine


def accept(dialog):
    dialog.accept()


def test_the_preview_asks_for_a_missing_unit(user, tmp_path):
    (path := tmp_path / "fleet.csv").write_bytes("Unit;MW;Failure rate;MTTR (h)\nČ1;62,5;2;48\n".encode("cp1250"))

    def settle(dialog):
        assert not dialog.take.isEnabled()
        assert "no unit" in dialog.messages.toPlainText()
        dialog.encoding.picked.emit("cp1250")
        dialog.preview.cellWidget(1, 2).picked.emit("/yr")
        user.qtbot.waitUntil(dialog.take.isEnabled)
        dialog.append.click()
        dialog.take.click()

    with user.answering(path, settle):
        user.click("Import table", user.window)
    assert user.shown("machines")[1][:5] == ["Č1", "1", "62.5", "2 /yr", "48 h"]
    user.menu("Edit", "Undo")
    assert len(user.raw["machines"]) == 1


def test_a_table_opens_as_a_station_with_its_bad_cell_marked(user, tmp_path):
    (path := tmp_path / "fleet.csv").write_text("Unit,MW,MTTF (h),MTTR (h)\nA,5,#N/A,3\n")
    with user.answering(path, accept):
        user.menu("File", "Open…")
    assert "#N/A" in user.problems()


@pytest.mark.parametrize(
    ("tab", "table", "text", "first"),
    [
        ("Teleprotection", "components", "Component\tλ (FIT)\nx1\t500\n", {"name": "x1", "failure": "500 FIT"}),
        ("Markov model", "states", "State\tFailed\nDown\tyes\n", {"name": "Down", "failed": True}),
    ],
)
def test_a_paste_with_headings_goes_through_the_reader(user, tab, table, text, first):
    user.open_tab(tab)
    QApplication.clipboard().setText(text)
    user.cell(table, 0, 0)
    with user.answering(accept):
        user.press("Ctrl+V")
    assert user.raw[table] == [first]


def test_an_input_table_saved_as_csv_imports_again(user, tmp_path, german):
    user.enter("machines", 1, 0, "=B\t2\t45,1250\t4 %\t0,5 d\n")
    before = user.raw["machines"]
    with user.answering(tmp_path / "fleet"):
        next(item for item in user.find("machines").actions() if "CSV" in item.text()).trigger()
    with user.answering(tmp_path / "fleet.csv", accept):
        user.click("Import table", user.window)
    assert user.raw["machines"] == [before[0] | {"failure": "0,001 /h"}, before[1]]


def test_several_load_columns_are_summed_on_request(user):
    QApplication.clipboard().setText("North (MW)\tSouth (MW)\n1\t2\n3\t4\n")

    def both(dialog):
        for column in (0, 1):
            dialog.preview.cellWidget(0, column).picked.emit("load")
            user.qtbot.waitUntil(lambda column=column: dialog.reading.column_keys[column] == "load")
        dialog.take.click()

    with user.answering(both):
        user.click("Paste load")
    assert user.raw["load"] == [3, 7]


def test_export_to_excel_and_pdf(user, tmp_path):
    def whole_file(dialog):
        dialog.full.click()
        dialog.author.setText("Protection group")
        dialog.accept()

    with user.answering(whole_file, tmp_path / "all"):
        user.click("Export to Excel", user.window)
    assert openpyxl.load_workbook(tmp_path / "all.xlsx")["Summary"]["A2"].value.startswith("Protection group")
    with user.answering(accept, tmp_path / "one"):
        user.click("PDF report", user.window)
    assert (tmp_path / "one.pdf").read_bytes().startswith(b"%PDF")
    user.open_tab("Automation")
    with user.answering(tmp_path / "tree", "OK"):
        user.menu("File", "Open-PSA")
    with user.answering(tmp_path / "tree.xml", "Discard", "OK"):
        user.menu("File", "Open…")
    assert user.figures()[0] == "0.1115"


def test_compare_and_what_matters_most(user):
    user.click("Duplicate")
    user.enter("machines", 0, 0, "<b>x</b>\t4\n")
    user.click("Compare")
    assert user.results.page.views[-1].table.shown(0) == ["Expected output (MW)", "178.2", "237.6", "33.33 %"]
    chart, _ = user.open_page("What if", "What matters most")
    assert chart.chart.categories[0] == "<b>x</b>: Capacity"
    user.choose(user.window.tab.case_list, "Three machines")
    with user.answering("Base"):
        user.click("Rename")
    assert user.window.document.cases("station")[1]["compare_with"] == ["Base"]
    assert all(label.textFormat().name == "PlainText" for label in user.window.tab.findChildren(QLabel))


def test_an_exported_workbook_opens_with_its_settings(user, tmp_path):
    case = {"name": "North", "machines": [machine("G", 60, count=3)], "load": 150, "repair_crews": 1}
    content = {"station": [case]}
    (path := tmp_path / "a.xlsx").write_bytes(exports.workbook_of(content, Project(content).reports(), Contents(True)))
    with user.answering(path, accept):
        user.menu("File", "Open…")
    assert user.raw == case
