"""A bare number takes the unit on show, and nothing else decides that unit."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from reliagui.files.examples import examples_of
from reliagui.gui.editors.outage_log import assumed_figures_dialog
from reliagui.gui.inputs.forms.form import FieldEdit
from reliagui.gui.inputs.grids.table import GridTable
from reliagui.studies.kinds import KIND_KEYS
from tests.gui.user import LEFT
from tests.helpers import notes, solved

FAILURE, REPAIR = 3, 4


def heading(user, table, column):
    return user.find(table).model().headerData(column, Qt.Orientation.Horizontal).split("\n")[-1]


def column_of(user, table, label):
    return [item.label for item in user.find(table).grid_model.columns].index(label)


def pick(user, unit):
    """In the open menu, with the arrow keys."""
    menu = QApplication.activePopupWidget()
    for _ in menu.actions():
        if menu.activeAction().data() != unit:
            QTest.keyClick(menu, Qt.Key.Key_Down)
    assert menu.activeAction().data() == unit
    QTest.keyClick(menu, Qt.Key.Key_Return)
    user.activate()
    user.wait()


def pick_in_heading(user, table, column, unit):
    header = user.find(table).horizontalHeader()
    QTest.mouseMove(header.viewport(), header.selector_area(column).center())
    QTest.mouseClick(header.viewport(), LEFT, pos=header.selector_area(column).center())
    pick(user, unit)


def pick_beside(user, field, unit):
    QTest.mouseClick(field.units, LEFT)
    pick(user, unit)


def column(user, key, table="machines"):
    return [row.get(key) for row in user.raw[table]]


def two_parts(user, **first):
    parts = [{"name": "a", **first}, {"name": "b", "failure": "0.1 /yr"}]
    groups = [{"name": "both", "kind": "series", "members": ["a", "b"]}]
    user.open_tab("Teleprotection")
    user.give("teleprotection", mission_time="1 yr", top="both", components=parts, groups=groups)


def test_a_rate_without_its_unit_among_rates_per_hour_is_pointed_out(user):
    user.click("New")
    user.enter("machines", 0, 0, "G1\t\t60\t0.001/h\t0.1/h\nG2\t\t60\t0.002/h\t0.1/h\nG3\t\t80\t0.001\t0.05\n")
    assert (heading(user, "machines", FAILURE), heading(user, "machines", REPAIR)) == ("/yr", "h")
    assert user.shown("machines")[2][3:5] == ["0.001 /yr", "0.05 h"]
    warning = (
        '"0.001 /yr" differs by a factor of 8,760 from "0.001/h" of machine "G1"; check whether its unit should be /h'
    )
    assert user.editor.machines.hint.text() == f"Row 3, Failure: {warning}"
    assert user.figures()
    assert warning in user.results.findings.text


def test_typing_pasting_filling_and_ranges_take_the_unit_of_the_heading(user):
    user.click("New")
    user.enter("machines", 0, REPAIR, "30 min\n12\n")
    assert column(user, "repair") == ["30 min", "12 h"]
    pick_in_heading(user, "machines", REPAIR, "d")
    user.enter("machines", 0, REPAIR, "2\n1 to 4\n")
    QApplication.clipboard().setText("3\n5 h\n6")
    user.press("Ctrl+V")
    assert column(user, "repair") == ["2 d", "1 to 4 d", "3 d", "5 h", "6 d"]
    user.cell("machines", 4, REPAIR)
    user.press("Ctrl+D")
    assert (column(user, "repair")[4], heading(user, "machines", REPAIR)) == ("5 h", "d")


def test_another_unit_in_the_heading_changes_values_only_on_request(user):
    user.click("New")
    user.enter("machines", 0, FAILURE, "0.001\n0.002\n500 h\n")
    machines = user.raw["machines"]
    pick_in_heading(user, "machines", FAILURE, "/h")
    before = user.raw
    assert before["machines"] == machines
    user.click("Replace the unit of 2 values")
    assert column(user, "failure") == ["0.001 /h", "0.002 /h", "500 h"]
    assert not user.editor.machines.unit_change_bar.isVisible()
    user.menu("Edit", "Undo")
    assert user.raw == before


def test_the_keyboard_chooses_the_unit_of_a_number_that_is_being_typed(user):
    user.enter("machines", 0, FAILURE, "10")
    user.press("Ctrl+U")
    pick(user, "%")
    assert column(user, "forced_outage_rate") == ["10 %"]
    assert (heading(user, "machines", FAILURE), user.figures()[0]) == ("% (outage rate)", "162 MW")
    user.cell("machines", 0, REPAIR)
    user.press("Ctrl+U")
    pick(user, "/h")
    assert (heading(user, "machines", REPAIR), column(user, "repair")) == ("/h (rate)", ["10 h"])


def test_the_mouse_chooses_the_unit_of_a_number_that_is_being_typed(user):
    user.enter("machines", 0, REPAIR, "2")
    pick_in_heading(user, "machines", REPAIR, "d")
    assert column(user, "repair") == ["2 d"]


def test_each_case_keeps_its_own_headings(user):
    assert heading(user, "machines", FAILURE) == "/h"
    user.click("New")
    user.enter("machines", 0, FAILURE, "500 h\n")
    user.window.document.case_edited.emit("station", 0)
    assert heading(user, "machines", FAILURE) == "/h"
    user.window.document.case_edited.emit("station", 1)
    assert heading(user, "machines", FAILURE) == "/yr"


def test_a_fraction_keeps_its_meaning_under_a_heading_in_per_cent(user):
    two_parts(user, failure="0.1 /yr")
    causes = [{"name": f"c{n}", "members": ["a", "b"], "beta": beta} for n, beta in enumerate([0.05, "2 %", "3 %"])]
    user.give("teleprotection", **{**user.raw, "common_causes": causes})
    assert (heading(user, "common_causes", 2), user.shown("common_causes")[0][2]) == ("%", "5 %")
    user.cell("common_causes", 1, 2)
    user.press("Ctrl+D")
    user.cell("common_causes", 0, 2)
    user.press("Ctrl+C")
    user.cell("common_causes", 2, 2)
    user.press("Ctrl+V")
    assert column(user, "beta", "common_causes") == [0.05, "5 %", "5 %"]


def test_a_number_in_a_field_takes_the_unit_that_is_picked_after_it(user):
    user.open_tab("Test interval")
    field = user.find("line_faults")
    user.fill("line_faults", "3")
    pick_beside(user, field, "mo")
    assert (user.raw["line_faults"], field.text(), field.units.text()[:2]) == ("3 mo", "3", "mo")
    user.menu("Edit", "Undo")
    assert (user.raw["line_faults"], field.text(), field.units.text()) == ("3 /yr", "3", "/yr")
    user.fill("line_repair", "90 minutes")
    assert (user.find("line_repair").text(), user.find("line_repair").units.text()) == ("90", "min")


def test_a_field_converts_its_value_on_request_and_copies_it_with_its_unit(user):
    user.open_tab("Test interval")
    user.fill("primary.failure", "20 to 50")
    user.press("Ctrl+U")
    menu = QApplication.activePopupWidget()
    user.menu("/yr", within=menu.findChild(QMenu))
    menu.close()
    assert user.raw["primary"]["failure"] == "0.02 to 0.05 /yr"
    user.press("Ctrl+C")
    user.find("backup.failure").setFocus()
    user.press("Ctrl+A")
    user.press("Ctrl+V")
    assert user.raw["backup"]["failure"] == "0.02 to 0.05 /yr"


def test_the_loss_of_load_target_takes_the_unit_of_its_result(user):
    for typed in ("8 h/yr", "8 h a year", "8"):
        user.fill("lole_target", typed)
        assert user.figures()
        assert user.results.solved.result.study.lole_target == 8
        assert (user.find("lole_target").text(), user.find("lole_target").units.text()) == ("8", "h/yr")
    user.fill("lole_target", "0.1 d/yr")
    assert "cannot be converted to hours" in user.problems()


def test_a_part_takes_no_unit_from_its_neighbour(user):
    two_parts(user, failure="100 yr", repair="30 s")
    fields = lambda: user.editor.properties.fields  # noqa: E731
    user.click_shape(user.editor.canvas, "a")
    assert fields()["failure"].units.text() == "yr (mean time)"
    user.click("+ Series")
    user.type("c\t0.3\t12\n")
    assert user.raw["components"][2] == {"name": "c", "failure": "0.3 /yr", "repair": "12 h"}
    user.click_shape(user.editor.canvas, "b")
    assert fields()["repair"].units.text() == "h"
    user.enter("components", 1, column_of(user, "components", "Repair"), "12\n")
    assert column(user, "repair", "components") == ["30 s", "12 h", "12 h"]


def test_parts_with_different_units_are_set_together_in_the_usual_unit(user):
    two_parts(user, failure="100 yr")
    canvas = user.editor.canvas
    user.click_shape(canvas, "a")
    QTest.mouseClick(canvas.viewport(), LEFT, Qt.KeyboardModifier.ControlModifier, user.point_at(canvas, "b"))
    user.editor.properties.fields["failure"].setFocus()
    user.type("0.3\n")
    assert column(user, "failure", "components") == ["0.3 /yr", "0.3 /yr"]


def test_the_properties_panel_points_out_a_likely_slip(user):
    two_parts(user, failure="0.1 /h")
    user.click_shape(user.editor.canvas, "a")
    assert "check whether its unit should be /yr" in user.editor.properties.hint.text()


def test_each_markov_parameter_has_its_own_unit(user):
    user.open_tab("Markov model")
    user.give("markov", **{**examples_of("markov")[0].content()["markov"][0], "transitions": [], "parameters": {}})
    user.enter("parameters", 0, 0, "d\t10 h\nn\t3\nrate\t2")
    assert user.focused.units.text() == "no unit"
    pick_beside(user, user.focused, "/yr")
    user.enter("parameters", 0, 1, "12")
    assert user.focused.units.text() == "h"
    user.type("\n")
    assert user.raw["parameters"] == {"d": "12 h", "n": 3, "rate": "2 /yr"}
    user.cell("parameters", 2, 1)
    user.press("Ctrl+D")
    user.cell("parameters", 0, 1)
    user.press("Ctrl+U")
    pick(user, "")
    assert user.raw["parameters"] == {"d": 12, "n": 3, "rate": 3}
    pick_in_heading(user, "transitions", 2, "/d")
    user.enter("transitions", 0, 2, "2\n")
    assert column(user, "rate", "transitions") == ["2 /day"]


def test_the_values_of_a_what_if_show_their_unit(user):
    vary = {"input": "machines.repair", "values": "5; 10"}
    user.give("station", **{**user.raw, "what_if": {"vary": vary}})
    group = next(name for name, titles in user.results.picker.groups.items() if "What if" in titles)
    user.open_page(group, "What if")
    field = user.find("what_if.vary.values")
    assert (field.text(), field.units.text()) == ("5; 10", "h")
    pick_beside(user, field, "d")
    assert (user.raw["what_if"]["vary"]["values"], field.text()) == ("5; 10 d", "5; 10")


def test_one_unit_serves_both_ends_of_a_what_if(user):
    vary = {"input": "machines.failure", "spacing": "log", "start": "0.0001 /h", "stop": "0.01 /h"}
    user.give("station", **{**user.raw, "what_if": {"vary": vary}})
    user.open_page("What if")
    start, stop = user.find("what_if.vary.start"), user.find("what_if.vary.stop")

    def ends():
        return [user.raw["what_if"]["vary"][key] for key in ("start", "stop")]

    assert (start.units.isVisible(), stop.units.text()) == (False, "/h")
    start.setFocus()
    start.selectAll()
    user.type("1/yr\t")
    assert (ends(), stop.text(), stop.units.text()) == (["1/yr", "87.6 /yr"], "87.6", "/yr")
    user.type("10\n")
    assert ends() == ["1/yr", "10 /yr"]
    pick_beside(user, stop, "/d")
    assert (ends(), start.text(), start.units.isVisible()) == (["1 /d", "10 /d"], "1", False)


def test_a_dialog_has_the_same_selector(user):
    dialog = assumed_figures_dialog(user.window)
    dialog.show()
    for edit in dialog.edits.values():
        QTest.keyClicks(edit, "2")
    pick_beside(user, dialog.edits["repair"], "d")
    assert dialog.typed() == {"forced_outage_rate": "2 %", "repair": "2 d"}


@pytest.mark.parametrize("kind", KIND_KEYS)
def test_every_field_and_column_stores_a_bare_number_with_the_unit_on_show(user, kind):
    user.window.document.reset(next(e.content() for e in examples_of(kind) if kind in e.content()))
    user.window.document.revealed.emit(kind, 0, "")
    user.wait()
    checked = 0
    for edit in user.editor.findChildren(FieldEdit):
        if len(edit.field.units) > 1:
            edit.selectAll()
            QTest.keyClicks(edit, "0.7")
            assert not edit.units.isHidden()
            assert edit.shown_text() == f"0.7 {edit.units.text().split()[0]}".removesuffix(" 0–1")
            checked += 1
    for table in user.editor.findChildren(GridTable):
        model = table.grid_model
        for position, item in enumerate(model.columns):
            if len(item.units) > 1 and model.rows and item.applies_to(model.rows[0]):
                unit = model.headerData(position, Qt.Orientation.Horizontal).split("\n")[1].split()[0]
                model.setData(model.index(0, position), "0.7")
                assert model.index(0, position).data() == f"0.7 {unit}".removesuffix(" 0–1")
    assert checked


def test_a_heading_takes_no_unit_from_its_values_and_keeps_the_users_choice(user, tmp_path):
    machines = [{"name": "G", "capacity": 60, "failure": "500 h", "repair": "2 d"}]
    user.give("station", machines=machines, load=50)
    assert (heading(user, "machines", FAILURE), heading(user, "machines", REPAIR)) == ("/yr", "h")
    figures = user.figures()
    pick_in_heading(user, "machines", FAILURE, "/h")
    user.save_as(tmp_path / "units.relia")
    user.menu("File", "New")
    assert heading(user, "machines", FAILURE) == "/yr"
    user.open(tmp_path / "units.relia")
    assert (heading(user, "machines", FAILURE), heading(user, "machines", REPAIR)) == ("/h", "h")
    assert (user.raw["machines"], user.figures()) == (machines, figures)
    pick_in_heading(user, "machines", FAILURE, "/yr")
    assert "heading_units" not in user.raw
    user.menu("Edit", "Undo")
    assert heading(user, "machines", FAILURE) == "/h"


def test_escape_takes_back_a_number_but_not_the_unit_chosen_while_it_was_typed(user):
    user.enter("machines", 0, REPAIR, "2")
    # Without a window manager, a menu would close the cell's editor.
    user.editor.machines.model.choose_unit(REPAIR, "d")
    assert column(user, "repair") == ["2 d"]
    user.type("\x1b")
    assert (column(user, "repair"), heading(user, "machines", REPAIR)) == (["10 h"], "d")


def test_a_bare_number_over_a_value_in_another_unit_offers_that_unit(user):
    two_parts(user, failure="50 yr", repair="2 d")
    failure, bar = column_of(user, "components", "Failure"), user.editor.parts.unit_change_bar
    user.enter("components", 0, failure, "40\n")
    assert column(user, "failure", "components") == ["40 /yr", "0.1 /yr"]
    user.click("Use 40 yr")
    assert column(user, "failure", "components") == ["40 yr", "0.1 /yr"]
    assert not bar.isVisible()
    for row, text in ((1, "0.2\n"), (0, "30 /yr\n"), (1, "5 yr\n"), (1, "6\x1b")):
        user.enter("components", row, failure, text)
        assert not bar.isVisible()


def test_pasted_numbers_can_take_back_the_units_of_their_cells(user):
    machines = [{"name": "G", "capacity": 60, "forced_outage_rate": "1.271 %", "repair": "2 d"}]
    user.give("station", machines=machines, load=50)
    QApplication.clipboard().setText("1.5\t3")
    user.cell("machines", 0, FAILURE)
    user.press("Ctrl+V")
    user.click("Use the previous units")
    assert user.raw["machines"] == [machines[0] | {"forced_outage_rate": "1.5 %", "repair": "3 d"}]


@pytest.mark.parametrize("between", [[], [{"name": "c", "failure": "1 /yr"}]], ids=["alone", "with a row between"])
def test_a_rate_whose_twin_has_the_same_number_as_a_mean_time_is_pointed_out(user, between):
    two_parts(user, failure="50 yr")
    user.give("teleprotection", **{**user.raw, "components": [*user.raw["components"], *between]})
    user.enter("components", 1, column_of(user, "components", "Failure"), "40\n")
    assert list(user.editor.case.doubts) == [("components", 1, "failure")]
    assert "check whether its unit should be yr" in user.editor.parts.hint.text()


def test_a_target_starts_in_per_cent_and_a_fraction_typed_there_is_doubted(user):
    two_parts(user, failure="0.2 /yr", repair="72 h")
    target = user.find("target")
    assert target.units.text() == "%"
    user.fill("target", "99.99")
    assert (user.raw["target"], target.doubt) == ("99.99 %", "")
    user.fill("target", "0.9999")
    user.wait()
    assert user.raw["target"] == "0.9999 %"
    assert "write 99.99 %" in target.doubt
    assert "write 99.99 %" in user.results.findings.text


@pytest.mark.parametrize(("target", "standing"), [("0.9999 %", "unsure"), ("99 %", "met"), ("99.99 %", "missed")])
def test_a_target_that_may_have_the_wrong_unit_is_never_met_for_sure(target, standing):
    parts = [{"name": "a", "failure": "0.2 /yr", "repair": "72 h"}]
    result = solved("teleprotection", mission_time="1 yr", top="a", components=parts, target=target)
    assert notes(result)[0].standing == standing


@pytest.mark.parametrize("is_opened", [False, True], ids=["imported", "opened"])
def test_the_headings_take_the_units_of_an_imported_table(user, tmp_path, is_opened):
    path = tmp_path / "fleet.csv"
    path.write_text("Name,Capacity (MW),MTBF (hours),MTTR (days)\nA,60,2000,2\nB,50,1500,3\n")
    with user.answering(path, lambda dialog: dialog.take.click()):
        user.menu("File", "Open…") if is_opened else user.click("Import table", user.window)
    user.enter("machines", 2, 0, "C\t1\t40\t1800\t2\n")
    assert (column(user, "failure")[2], column(user, "repair")[2]) == ("1800 h", "2 d")


def test_the_factors_of_a_common_cause_are_typed_in_per_cent(user):
    events = [{"name": name, "probability": 0.01} for name in "ab"]
    causes = [{"name": "cc", "members": ["a", "b"], "model": "beta", "factors": ["5 %"]}]
    gates = [{"name": "top", "kind": "and", "members": ["a", "b"]}]
    user.give("automation", mission_time="1 yr", top="top", gates=gates, events=events, common_causes=causes)
    user.open_tab("Automation")
    user.enter("common_causes", 0, column_of(user, "common_causes", "Factors"), "1\n")
    assert user.raw["common_causes"][0]["factors"] == ["1 %"]


def test_a_converted_case_says_that_its_ranges_became_medians(user):
    user.give("station", machines=[{"name": "G", "capacity": 50, "failure": "2 to 6 /yr", "repair": "10 h"}])
    user.click("Open as Markov model")
    assert "Each range was replaced by its median." in user.raw["notes"]


def test_a_selector_keeps_its_unit_whatever_number_is_typed(user):
    two_parts(user, failure="0.2 /yr", repair="72 h")
    target = user.find("target")
    pick_beside(user, target, "")
    for number in ("99.99", "99", "0.9999"):
        user.fill("target", number)
        assert (user.raw["target"], target.units.text()) == (float(number), "0–1")
        assert bool(user.problems()) == (float(number) > 1)
