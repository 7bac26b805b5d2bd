import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QWidget

from tests.helpers import exactly, machine

SHIFT = Qt.KeyboardModifier.ShiftModifier


def test_it_opens_on_three_machines(user):
    assert user.window.windowTitle() == "ReliaGUI"
    assert user.figures()[:3] == ["178.2 MW", "97.06 %", "2.559 h/yr"]
    assert not user.window.document.is_modified


def test_the_rts_example(user):
    user.menu("File", "Examples", "Station", "a whole system")
    assert "9.394 h/yr" in user.figures()


def test_type_undo_save_and_reopen(user, tmp_path):
    user.enter("machines", 1, 0, "Gas\t2\t45,5\t2/yr\t36\nHydro\t\t10\t4 %\t1 d\n")
    assert [row[:5] for row in user.shown("machines")[1:]] == [
        ["Gas", "2", "45.5", "2/yr", "36 h"],
        ["Hydro", "1", "10", "4 %", "1 d"],
    ]
    assert user.figures()[0] == "278.1 MW"
    user.enter("machines", 0, 2, "100\n")
    assert user.figures()[0] == "396.9 MW"
    user.press("Ctrl+Z")
    assert user.figures()[0] == "278.1 MW"
    user.press("Ctrl+Y")
    user.save_as(tmp_path / "plant")
    user.menu("File", "New")
    assert "add at least one machine" in user.problems()
    user.menu("File", "Open recent", "plant.relia")
    assert user.figures()[0] == "396.9 MW"
    assert user.raw["machines"][2]["forced_outage_rate"] == "4 %"


def test_results_follow_the_typing_and_escape_takes_it_back(user):
    user.enter("machines", 0, 1, "4")
    assert user.figures()[0] == "237.6 MW"
    user.type("\x1b")
    assert user.figures()[0] == "178.2 MW"
    assert not user.window.document.is_modified


def test_a_bad_cell_is_marked_and_survives_saving(user, tmp_path):
    user.enter("machines", 0, 4, "1,000\n")
    assert "could mean 1 or 1000" in user.problems()
    assert user.results.is_greyed
    user.save_as(tmp_path / "bad.relia")
    user.menu("File", "New")
    user.open(tmp_path / "bad.relia")
    cell = user.cell("machines", 0, 4)
    assert cell.data() == "1,000 h"
    assert cell.data(Qt.ItemDataRole.BackgroundRole) is not None
    assert "could mean" in user.editor.machines.hint.text()


def test_a_german_thousand_is_asked_about(user, german):
    user.enter("machines", 0, 4, "1.000\n")
    assert "could mean 1 or 1000" in user.problems()
    user.enter("machines", 0, 4, "45.125\n")
    assert '"45.125" could mean 45,125 or 45125' in user.problems()
    user.enter("machines", 0, 4, "45,125\n")
    assert user.figures()[0] == "172,2 MW"


def test_a_bare_number_takes_the_unit_on_show(user):
    user.enter("machines", 0, 3, "0,002\n")
    assert user.raw["machines"][0]["failure"] == "0,002 /h"
    user.cell("machines", 0, 3)
    assert "= 500 h between failures" in user.editor.machines.hint.text()


def test_an_empty_cell_goes_by_the_heading_and_not_by_the_row_above(user):
    user.enter("machines", 1, 4, "2 d\n40\n")
    assert [row["repair"] for row in user.raw["machines"]] == ["10 h", "2 d", "40 h"]


def test_copy_paste_move_and_delete_rows(user):
    QApplication.clipboard().setText("A\t1\t10\t100 h\t5 h\r\n=B\t1\t20\t200 h\t6 h\r\n")
    user.cell("machines", 1, 0)
    user.press("Ctrl+V")
    user.cell("machines", 2, 0)
    user.press("Alt+Up")
    assert [row[0] for row in user.shown("machines")] == ["G", "=B", "A"]
    user.cell("machines", 1, 0)
    user.cell("machines", 2, 2, SHIFT)
    user.press("Ctrl+C")
    assert QApplication.clipboard().text() == "'=B\t1\t20\nA\t1\t10\n"
    user.click("Delete row")
    assert len(user.raw["machines"]) == 1
    for _ in range(3):
        user.press("Ctrl+Z")
    assert not user.window.document.is_modified


def test_an_hourly_load_is_pasted_and_scaled(user):
    QApplication.clipboard().setText("50\n100\n75,5\n")
    assert not user.editor.findChild(QWidget, "peak_load").isVisible()
    user.click("Paste load")
    user.fill("peak_load", "200")
    user.wait()
    assert user.results.solved.result.loads == exactly([100, 200, 151])
    assert user.figures()[2].endswith("h per 3 h")


def test_one_pasted_number_is_a_constant_load(user):
    QApplication.clipboard().setText("1 200 MW")
    user.find("load").setFocus()
    user.press("Ctrl+A")
    user.press("Ctrl+V")
    assert user.raw["load"] == 1200


def test_crews_and_derating_are_folded_away(user):
    user.click("Repair crews, common cause and more")
    user.fill("repair_crews", "1")
    user.choose("crew_rule", "Shared")
    assert user.figures()[1] == "97.03 %"
    user.click("Derated state")
    user.enter("derated", 0, 1, "30\t100 h\t")
    assert "Restoring: it is missing" in user.problems()
    user.type("10\n")
    assert user.figures()[0] == "170.2 MW"


def test_cases(user):
    user.click("Duplicate")
    with user.answering("Bigger & <b>better</b>"):
        user.click("Rename")
    user.enter("machines", 0, 1, "4\n")
    user.choose(user.window.tab.case_list, "Three")
    assert user.figures()[0] == "178.2 MW"
    user.menu("Edit", "Undo")
    assert user.raw["name"] == "Bigger & <b>better</b>"
    user.click("Delete")
    user.click("Delete")
    user.click_card(user.window.tab, "Three machines")
    assert user.figures()[0] == "178.2 MW"


def test_what_if_is_saved_with_the_case_and_follows_a_rename(user):
    user.open_page("What if")
    user.choose("what_if.vary.input", "G: Count")
    user.fill("what_if.vary.values", "1; 2")
    user.enter("machines", 0, 0, "Turbine\n")
    _, table = user.open_page("What if")
    assert list(table.table.rows) == [exactly([1, 8760]), exactly([2, 8760 * (1 - 1 / 1.01**2)])]
    assert user.raw["what_if"]["vary"]["row"] == "Turbine"
    user.fill("what_if.vary.values", "1; x")
    assert user.figures()[0] == "178.2 MW"
    assert user.find("what_if.vary.values").property("invalid")


def test_a_billion_states_scroll(user):
    user.give("station", machines=[machine(capacity=i + 1) for i in range(30)])
    (table,) = user.open_page("States")
    table.slider.setValue(table.slider.maximum())
    assert table.model.index(table.model.rowCount() - 1, 1).data() == "1" * 30


def test_result_tables_sort_and_copy_in_the_users_locale(user, german):
    _, table = user.open_page("Output")
    table.view.horizontalHeader().sectionClicked.emit(1)
    table.copy_table()
    first = QApplication.clipboard().text().splitlines()[1].split("\t")
    assert "." not in first[1]
    assert float(first[1].replace(",", ".")) == exactly(1 / 101**3)


def test_a_click_on_a_state_selects_its_row(user):
    (diagram,) = user.open_page("States", "Diagram")
    user.click_shape(diagram.canvas, "101")
    (table,) = user.open_page("States", "State list")
    assert table.view.currentIndex().row() == 5


def test_a_long_run_shows_progress_and_is_cancelled(user):
    user.window.document.reset(
        {"station": [{"name": "Big", "machines": [machine(capacity=i) for i in range(21)], "repair_crews": 2}]}
    )
    user.qtbot.waitUntil(user.results.cancel.isVisible)
    user.click("Cancel")
    assert "cancelled" in user.problems()
    assert not user.results.headline.isVisible()


def test_rounding_is_offered_and_stated(user, monkeypatch):
    monkeypatch.setattr("reliagui.solvers.adequacy.capacity_table.MAX_LEVELS", 400_000)
    user.give("station", machines=[machine(capacity=(i + 2) ** 0.5) for i in range(30)], load=100)
    user.click("Round to 0.001 MW")
    assert "rounded to the nearest 0.001 MW" in user.results.findings.text


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml")])
def test_charts_and_diagrams_save_with_any_name(user, tmp_path, suffix, magic):
    user.enter("machines", 0, 0, "$\\bad{$\n")
    for group, title in (("Output", "Costliest machine"), ("States", "Diagram")):
        view = user.open_page(group, title)[0]
        with user.answering(tmp_path / title):
            next(item for item in view.menu.actions() if suffix.upper() in item.text()).trigger()
        assert (tmp_path / f"{title}.{suffix}").read_bytes().startswith(magic)
