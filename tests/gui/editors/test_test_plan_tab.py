import datetime
import tomllib

import openpyxl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTableWidget

from tests.fleets import RELAYS, fleet, line
from tests.gui.user import LEFT
from tests.helpers import exactly


def new_case(user, title):
    user.open_tab("Test interval")
    menu = user.window.tab.findChild(object, "new_case")
    next(item for item in menu.actions() if item.text() == title).trigger()
    user.wait()


def take(dialog):
    QTest.mouseClick(dialog.take, LEFT)


def test_from_an_empty_case_to_a_saved_plan(user, tmp_path):
    book = openpyxl.Workbook()
    headings = ["Circuit", "Faults per year", "Main protection", "Backup relay", "Test interval (years)", "Last test"]
    book.active.append(headings)
    book.active.append(["North", 1.5, "EM", "Digital", 4, datetime.datetime(2023, 5, 17)])
    book.active.append(["South", 0.2, "digital", "Digital", 4, datetime.datetime(2024, 2, 29)])
    book.save(tmp_path / "register.xlsx")
    new_case(user, "Test plan")
    user.fill("budget", "1.5")

    def check_dates_and_take(dialog):
        assert dialog.findChild(QTableWidget).item(2, 5).text() == "2023-05-17"
        take(dialog)

    with user.answering(tmp_path / "register.xlsx", check_dates_and_take, "Add") as asked:
        user.click("Import")
    assert '2 new relay types: "EM" and "Digital"' in asked[-1]
    assert user.raw["as_of"] == datetime.date.today()
    assert "MTBF" in user.problems()
    user.enter("relays", 0, 1, "30\n100\n")
    user.enter("relays", 1, 2, "90\n")
    user.fill("as_of", "1.1.2026")
    assert user.figures()[-1].endswith(" of 1.5")
    assert user.open_page("Due list")[0].table.title == "Due list as of 2026-01-01"

    figures = user.figures()
    user.save_as(tmp_path / "plan.relia")
    user.open(tmp_path / "plan.relia")
    user.choose(user.window.tab.case_list, "Test plan: Case 1")
    assert (user.figures(), user.raw["lines"][1]["last_tested"]) == (figures, datetime.date(2024, 2, 29))


def test_an_import_and_its_new_types_are_one_step_of_undo(user, tmp_path):
    (path := tmp_path / "lines.csv").write_text("Line,Faults (1/yr),Primary,Back-up\nB,2,Old,Novel\n")
    user.give("test_plan", **fleet([line()], 1))
    with user.answering(path, take, "Add"):
        user.menu("File", "Import table")
    assert (user.raw["relays"][-1], user.raw["lines"][0]["name"]) == ({"name": "Novel"}, "B")
    user.menu("Edit", "Undo")
    assert (user.raw["relays"], user.raw["lines"]) == (RELAYS, [line()])
    with user.answering(path, take, "Do not add"):
        user.click("Import")
    assert '"Novel" is not a relay type' in user.problems()
    user.click("Add this type")
    assert user.raw["relays"][-1] == {"name": "Novel"}


def test_a_pasted_register_is_read_like_a_file(user):
    user.give("test_plan", **fleet([line()], 1))
    QApplication.clipboard().setText("Line\tFaults (1/yr)\tPrimary\tBack-up\nB\t2\told\tNovel\n")
    user.cell("lines", 0, 0)
    with user.answering(take, "Add"):
        user.press("Ctrl+V")
    assert (user.raw["relays"][-1], user.raw["lines"][0]["primary"]) == ({"name": "Novel"}, "Old")


def test_lines_follow_a_renamed_type(user):
    user.give("test_plan", **fleet([line(primary="Old")], 1))
    before = user.figures()
    user.enter("relays", 0, 0, "Induction disc\n")
    assert (user.raw["lines"][0]["primary"], user.figures()) == ("Induction disc", before)


def test_the_selected_line_opens_as_a_single_case(user):
    user.give("test_plan", **fleet([line("A"), line("B", "3 /yr", "Old")], 1))
    missed = user.open_page("Plan")[0].table.rows[1][-2]
    user.click("Open line")
    assert not user.window.document.cases("test_interval")
    user.cell("lines", 1, 0)
    user.click("Open line")
    rows = {row[0]: row for row in user.open_page("Indices")[0].table.rows}
    assert (user.raw["name"], rows["Faults that both miss"][2]) == ("B, as planned", exactly(missed, 1e-10))


def test_the_tab_opens_on_the_base_case_and_new_offers_a_line_of_ones_own(user):
    user.open_tab("Test interval")
    assert (user.window.tab.case_list.currentText(), user.figures()[1]) == ("Base case", "780 h")
    user.click("Common causes")
    assert user.find("common_cause.line_and_primary").units.text_with_unit() == "1e-6 /h"
    new_case(user, "My line")
    assert (user.raw["schedule"], user.raw["model"]) == ("calendar", "extended")
    assert list(user.raw["common_cause"].values()) == ["0 /h"] * 4
    new_case(user, "Published base case")
    assert (list(user.raw), user.figures()[1]) == (["name"], "780 h")


def test_a_register_opens_as_a_plan(user, tmp_path):
    (path := tmp_path / "North.csv").write_text("Line,Faults (1/yr),Primary,Back-up,Last test\nB,2,EM,EM,45063\n")
    with user.answering(path, take):
        user.menu("File", "Open")
    assert (user.raw["name"], user.raw["as_of"]) == ("North", datetime.date.today())
    user.fill("budget", "2")
    user.enter("relays", 0, 1, "30\n")
    assert user.figures()[-1] == "2 of 2"


def test_the_empty_station_of_a_new_file_is_not_saved_with_a_line(user, tmp_path):
    user.open_tab("Station")
    user.menu("File", "New")
    new_case(user, "My line")
    user.save_as(tmp_path / "line.relia")
    assert tomllib.loads((tmp_path / "line.relia").read_text()).keys() == {"format", "test_interval"}


def test_types_come_from_their_own_sheet_and_the_lines_take_their_spelling(user, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Line", "Faults/yr", "Main relay", "Back-up relay"])
    book.active.append(["A", 1, "sel 421", "sel 421"])
    types = book.create_sheet("Types")
    types.append(["Type", "MTBF (years)", "Self-test coverage %"])
    types.append(["SEL-421", 150, 85])
    book.save(tmp_path / "register.xlsx")
    user.give("test_plan", **fleet([line(primary="sel 421", backup="sel 421")], 2, relays=[{"name": "sel 421"}]))
    with user.answering(tmp_path / "register.xlsx", take):
        user.click("Import types")
    assert user.raw["relays"] == [{"name": "SEL-421", "failure": "150 yr", "monitoring": "85 %"}]
    assert (user.raw["lines"][0]["backup"], user.figures()[-1]) == ("SEL-421", "2 of 2")


def test_a_complaint_leads_to_its_cell_and_a_slip_is_not_added_as_a_type(user):
    user.give("test_plan", **fleet([*(line(f"L{n}") for n in range(30)), line(primary="OLD")], 20))
    QTest.mouseClick(user.editor.lines.hint, LEFT)
    table = user.find("lines")
    assert table.currentIndex().data() == "OLD"
    assert table.viewport().rect().contains(table.visualRect(table.currentIndex()).center())
    user.click('Use "Old"')
    assert (user.raw["lines"][-1]["primary"], user.raw["relays"]) == ("Old", RELAYS)
