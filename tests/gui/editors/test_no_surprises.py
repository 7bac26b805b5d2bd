import pytest
from PySide6.QtCore import QLocale, QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from reliagui.gui.inputs.forms.collapsible import CollapsibleSection
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.results.table_view import TableView
from reliagui.report.model import Column, Table, rows_of
from tests.gui.editors.test_logic_tabs import make, select, tool
from tests.gui.user import LEFT

PAIR = {
    "initial": "up",
    "mission_time": "1 yr",
    "parameters": {"life": "100 yr", "mu": "0.1 /h"},
    "states": [{"name": "up"}, {"name": "down", "failed": True}],
    "transitions": [{"from": "up", "to": "down", "rate": "life"}, {"from": "down", "to": "up", "rate": "mu"}],
}


@pytest.mark.parametrize("tab", ["Station", "Teleprotection", "Automation", "Markov model"])
def test_no_command_acts_without_a_selection(user, tab):
    user.open_tab(tab)
    commands = [item for grid in user.editor.findChildren(Grid) for item in grid.table.actions()]
    if canvas := getattr(user.editor, "canvas", None):
        commands += canvas.actions()
        canvas.setFocus()
        user.press("Del")
    for command in commands:
        if not command.text().startswith(("Save", "Paste", "Add state", "Select")):
            command.trigger()
    assert not user.window.document.is_modified


@pytest.mark.parametrize(
    ("tab", "near", "add"), [("Teleprotection", "x7", "+ Series"), ("Automation", "d2", "+ Event")]
)
def test_a_new_block_stays_selected_when_it_is_named(user, tab, near, add):
    user.open_tab(tab)
    before = user.editor.outline.names
    select(user, near)
    tool(user, add)
    user.type("Relay\n")
    assert user.editor.current_occurrence.name == "Relay"
    user.press("Del")
    assert user.editor.outline.names == before


def test_enter_in_the_table_keeps_the_selection_and_the_properties_take_it(user):
    user.open_tab("Teleprotection")
    user.enter("components", 1, 0, "Relay\n")
    assert user.editor.current_occurrence.name == "Relay"
    select(user, "Relay")
    user.press("Return")
    user.type("\t7 /yr\n")
    assert [row["name"] for row in user.raw["components"] if row["failure"] == "7 /yr"] == ["Relay"]


def test_a_vote_made_of_a_gate_with_one_input_is_two_out_of_three(user):
    user.open_tab("Automation")
    user.menu("Study", "New case")
    select(user, "Scheme fails")
    make(user, "Vote")
    assert user.figures() and len(user.raw["events"]) == 3
    assert (user.raw["gates"][0]["needed"], len(user.raw["gates"][0]["members"])) == (2, 3)


@pytest.mark.parametrize(
    ("tab", "table"),
    [
        ("Teleprotection", "components"),
        ("Automation", "events"),
        ("Markov model", "states"),
        ("Markov model", "parameters"),
    ],
)
def test_references_survive_a_name_that_is_taken_or_empty(user, tab, table):
    user.open_tab(tab)
    figures = user.figures()
    user.editor.tables.setCurrentIndex(2 if table == "parameters" else 0)
    user.enter(table, 1, 0, user.shown(table)[0][0] + "\n")
    assert "already in use" in user.find(table).parent().hint.text()
    user.cell(table, 1, 0)
    user.press("Del")
    for name in ("2 a-b", "right"):
        user.enter(table, 1, 0, name + "\n")
    assert user.shown(table)[1][0] == "right"
    assert user.figures() == figures


@pytest.mark.parametrize("tab", ["Station", "Test interval"])
def test_tab_leads_into_a_section_that_was_just_opened(user, tab):
    user.open_tab(tab)
    for fold in user.editor.findChildren(CollapsibleSection):
        if fold.isVisible() and not fold.toggle.isChecked():
            user.find("machines" if tab == "Station" else "interval").setFocus()
            QTest.mouseClick(fold.toggle, LEFT)
            user.type("\t")
            assert fold.isAncestorOf(user.focused)
            assert user.focused is not fold.toggle


@pytest.mark.parametrize("tab", ["Station", "Teleprotection", "Test interval", "Automation", "Markov model"])
def test_tab_runs_from_the_case_through_its_inputs_to_the_notes(user, tab):
    user.open_tab(tab)
    page, visited = user.window.tab, []
    page.case_list.setFocus()
    while user.focused is not page.notes.edit:
        assert page.inputs.isAncestorOf(user.focused)
        assert len(visited) < 400
        visited.append(user.focused)
        user.type("\t")
    assert any(user.editor.isAncestorOf(widget) for widget in visited)
    assert not user.window.document.is_modified


def test_a_table_shows_that_it_has_the_focus(user):
    table = user.find("machines")
    user.cell("machines", 0, 1)
    focused = table.grab().toImage().pixelColor(1, 40)
    user.find("load").setFocus()
    assert table.grab().toImage().pixelColor(1, 40) != focused


def test_a_bare_number_shows_its_unit_and_a_slip_is_doubted(user):
    user.enter("machines", 0, 3, "2 /h\n")
    user.enter("machines", 0, 3, "3.4")
    assert user.editor.machines.hint.text().endswith("check the value and its unit")
    user.type("\n")
    assert "more than one failure an hour" in user.editor.machines.hint.text()
    assert user.figures()
    assert "more than one failure an hour" in user.results.findings.text
    user.enter("machines", 0, 3, "3.4 failures/yr\n")
    assert user.figures()
    assert "an hour" not in user.editor.machines.hint.text() + user.results.findings.text
    user.open_tab("Test interval")
    user.fill("line_faults", "2 faults an hour")
    assert "more than one fault a day" in user.find("line_faults").hint.text()


def test_a_time_used_as_a_rate_is_offered_its_inverse(user):
    user.give("markov", **PAIR)
    user.click("Use 1/life")
    assert user.focused is not user.window.tab.notes.edit
    assert user.results.solved.result.mttf_h == pytest.approx(876_000)


def test_the_locales_decimal_mark_is_never_ambiguous(user, german):
    for typed in ("2,125 %", "2.125 %"):
        user.enter("machines", 0, 3, f"{typed}\n")
        assert (user.raw["machines"][0]["forced_outage_rate"], user.problems()) == ("2.125 %", "")
    user.enter("machines", 0, 4, "12,125\n")
    user.cell("machines", 0, 4)
    user.press("F2")
    user.type(user.focused.text().replace("h", "d") + "\n")
    assert (user.raw["machines"][0]["repair"], user.shown("machines")[0][4]) == ("12.125 d", "12,125 d")
    QLocale.setDefault(QLocale.c())
    assert user.shown("machines")[0][4] == "12.125 d"


def test_small_wheel_steps_add_up_in_both_directions(application, qtbot):
    view = TableView()
    qtbot.addWidget(view)
    view.show()
    view.show_block(Table("Long", [Column("n")], rows_of(range(200_000))))
    for turn, count, offset in ((-8, 50, 10), (8, 25, 5)):
        for _ in range(count):
            still = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.ScrollUpdate, False
            event = QWheelEvent(QPointF(9, 9), QPointF(9, 9), QPoint(), QPoint(0, turn), *still)
            QApplication.sendEvent(view.view.viewport(), event)
        assert view.model.offset == offset


def test_inputs_are_shown_with_the_locales_decimal_mark(german, user):
    assert user.shown("machines")[0][3] == "0,001 /h"
    for column, typed, shown in (
        (2, "112,5", "112,5"),
        (3, "1.5 to 3.5 /yr", "1,5 to 3,5 /yr"),
        (4, "0.125", "0,125 h"),
    ):
        user.enter("machines", 0, column, f"{typed}\n")
        assert user.shown("machines")[0][column] == shown
        before = user.figures()
        user.enter("machines", 0, column, f"{shown}\n")
        assert (user.figures(), user.problems()) == (before, "")
    assert user.raw["machines"][0]["capacity"] == 112.5
