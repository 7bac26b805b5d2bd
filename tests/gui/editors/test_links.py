import math
from itertools import product

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit, QToolButton

from reliagui.files import study_file
from reliagui.gui.app.lost_links import ANSWERS
from reliagui.gui.document.linked_values import BROKEN, WAITING
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.links.picker import LinkPicker
from reliagui.gui.results.diagram_canvas import DiagramCanvas
from reliagui.inputs.typed import with_value
from reliagui.project.project import CaseId
from tests.gui.user import LEFT
from tests.helpers import exactly, example, machine
from tests.project.test_every_field_links import FROZEN, with_every_number_linked
from tests.project.test_links import REFUSAL, RELAY, scheme, top_probability, written

FAILURE = 3


def start_on(user, kind, content=None):
    user.window.document.reset(content or scheme())
    user.window.tabs.show_case(kind, 0)
    user.wait()
    return user.window.document


def picker_of(user):
    picker = QApplication.activePopupWidget()
    assert isinstance(picker, LinkPicker)
    user.qtbot.waitUntil(lambda: not picker.is_busy, timeout=30_000)
    return picker


def listed(picker):
    items = map(picker.tree.topLevelItem, range(picker.tree.topLevelItemCount()))
    return [(item.text(0).strip(), item.text(1)) for item in items]


def link(user, words):
    user.type("=")
    picker_of(user)
    user.type(f"{words}\n")
    user.activate()
    user.wait()


def column_of(user, table, label):
    return [column.label for column in user.find(table).model().columns].index(label)


def top(document):
    return document.project.result(CaseId("automation", 0)).probability


def command(table, text):
    next(item for item in table.actions() if item.text().startswith(text)).trigger()


def open_values(user):
    user.open_tab("Records")
    bar = user.window.tab.pages
    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(1).center())


def test_the_picker_offers_what_fits_by_case_and_closes_no_circle(user):
    start_on(user, "teleprotection")
    user.enter("components", 0, FAILURE, "=")
    picker = picker_of(user)
    offers = listed(picker)
    assert offers[:3] == [("Named values", ""), ("Relay", "40 yr"), ("Rate", "0.002 /h")]
    assert {("Markov model: Supply", ""), ("Mean time to failure", "500 h")} <= set(offers)
    assert not [label for label, _ in offers if "probab" in label or "Tree" in label or "Channel" in label]
    user.type("supply mean")
    assert listed(picker) == [("Markov model: Supply", ""), ("Mean time to failure", "500 h")]
    user.type("\x1b")
    assert user.raw["components"][0]["failure"] == RELAY


def test_a_cell_links_shows_its_source_and_undoes(user):
    start_on(user, "teleprotection")
    index = user.cell("components", 0, FAILURE)
    user.type("9")
    link(user, "supply mean")
    assert user.raw["components"][0]["failure"] == {"markov": "Supply", "result": "mttf_h"}
    assert index.data() == "500 h"
    assert index.data(Qt.ItemDataRole.DecorationRole)
    assert "Markov model “Supply”: mean time to failure" in index.data(Qt.ItemDataRole.ToolTipRole)
    user.menu("Edit", "Undo")
    assert (index.data(), user.window.document.is_modified) == ("40 yr", False)


def test_enter_may_come_before_the_list(user):
    start_on(user, "teleprotection")
    user.enter("components", 0, FAILURE, "=supply mean\n")
    user.qtbot.waitUntil(lambda: user.raw["components"][0]["failure"] != RELAY)
    assert user.raw["components"][0]["failure"]["markov"] == "Supply"


def test_typing_over_a_link_takes_the_unit_of_the_heading(user):
    start_on(user, "teleprotection")
    user.enter("components", 0, FAILURE, "25\x1b")
    assert user.raw["components"][0]["failure"] == RELAY
    user.type("25\n")
    assert user.raw["components"][0]["failure"] == "25 /yr"


def test_a_form_field_links_jumps_and_follows(user):
    start_on(user, "test_interval")
    field = user.find("primary.failure")
    field.setFocus()
    link(user, "relay")
    assert (user.raw["primary"], field.text()) == ({"failure": RELAY}, "40 yr")
    assert "Named value “Relay”" in field.toolTip()
    field.setFocus()
    user.press("Ctrl+J")
    assert user.window.tab.shows_values
    assert user.window.tab.values.heading.text() == "Relay is used by 2 inputs"
    user.type("10\n")
    user.open_tab("Test interval")
    assert (field.text(), user.results.solved.result.study.primary.failure) == ("10 yr", exactly(1 / 87600))
    field.setFocus()
    field.end(False)
    user.type("7\n")
    assert user.raw["primary"] == {"failure": "7 yr"}


def test_a_click_on_the_chain_goes_to_the_row_and_an_edit_there_comes_back(user):
    start_on(user, "automation")
    table = user.find("events")
    index = table.model().index(0, column_of(user, "events", "Probability"))
    table.scrollTo(index)
    cell = table.visualRect(index)
    QTest.mouseClick(table.viewport(), LEFT, pos=QPoint(cell.left() + 10, cell.center().y()))
    user.wait()
    assert (user.raw["name"], user.editor.case.selection) == ("Record", "Recloser")
    user.enter("devices", 0, 3, "30\n")
    user.window.tabs.show_case("automation", 0)
    user.wait()
    assert index.data() == "0.24"
    assert user.results.solved.result.probability == exactly(top_probability(refusal=0.24))


def test_the_failure_column_of_a_station_takes_a_rate_or_an_outage_rate(user):
    values = [{"name": "Share", "value": "5 %"}, {"name": "Life", "value": "990 h"}]
    start_on(user, "station", {"value": values, "station": [{"name": "S", "machines": [machine()]}]})
    index = user.cell("machines", 0, FAILURE)
    link(user, "share")
    assert (user.raw["machines"][0].get("forced_outage_rate"), index.data()) == ({"value": "Share"}, "5 %")
    assert user.results.solved.result.expected_output_mw == exactly(57)
    link(user, "life")
    assert user.results.solved.result.expected_output_mw == exactly(59.4)


def test_copies_stay_linked_and_other_programs_get_the_value(user):
    content = {**scheme(), "station": [{"name": "S", "machines": [machine(failure=RELAY), machine("B"), machine("C")]}]}
    start_on(user, "station", content)
    user.cell("machines", 0, FAILURE)
    user.press("Ctrl+C")
    assert QApplication.clipboard().text().strip() == "40 yr"
    user.cell("machines", 1, FAILURE)
    user.press("Ctrl+V")
    user.cell("machines", 2, FAILURE)
    user.press("Ctrl+D")
    user.click("Duplicate row")
    assert [row["failure"] for row in user.raw["machines"]] == [RELAY] * 4
    user.cell("machines", 1, 0)
    user.press("Ctrl+V")
    assert user.raw["machines"][1]["name"] == "40 yr"
    user.cell("machines", 1, FAILURE)
    command(user.find("machines"), "Unlink")
    assert user.raw["machines"][1]["failure"] == "40 yr"
    user.open_tab("Test interval")
    user.find("backup.failure").setFocus()
    user.press("Ctrl+V")
    assert user.raw["backup"] == {"failure": RELAY}
    QApplication.clipboard().clear()


def test_a_property_of_several_parts_links(user):
    start_on(user, "teleprotection", with_value(scheme(), ("teleprotection", 0, "components", 0, "failure"), "1 yr"))

    user.editor.canvas.setFocus()
    user.press("Ctrl+A")
    user.editor.properties.begin("failure")
    user.type("=")
    picker_of(user)
    user.type("rate\n")
    assert user.editor.properties.fields["failure"].text() == "0.002 /h"
    assert user.raw["components"][0]["failure"] == {"value": "Rate"}


def test_a_markov_parameter_shows_its_value_in_the_table_and_the_rates(user):
    start_on(user, "markov")
    assert user.editor.grids["parameters"].model.index(0, 1).data() == "0.002 /h"
    assert "= 0.002 /h" in user.editor.grids["transitions"].model.index(0, 2).data(Qt.ItemDataRole.ToolTipRole)


def test_naming_a_value_is_one_step(user):
    document = start_on(user, "station", {"station": [{"name": "S", "machines": [machine()]}]})
    user.enter("machines", 0, 2, "=")

    def name(dialog):
        dialog.notes.setText("Nameplate")
        dialog.accept()

    picker = picker_of(user)
    with user.answering(name):
        user.click("Name this value", picker)
    assert document.content["value"] == [{"name": "G capacity", "value": "60 MW", "notes": "Nameplate"}]
    assert user.raw["machines"][0]["capacity"] == {"value": "G capacity"}
    user.menu("Edit", "Undo")
    assert document.content == {"station": [{"name": "S", "machines": [machine()]}]}


def test_renames_of_values_cases_and_rows_are_followed(user):
    content = with_value(scheme(), ("value", 2), {"name": "Alias", "value": RELAY})
    content["automation"][0]["what_if"] = {"vary": {"input": "value", "row": "Relay", "values": "1; 2"}}
    document = start_on(user, "field_record", content)
    user.enter("devices", 0, 0, "AR 110 kV\n")
    with user.answering("Log"):
        user.click("Rename")
    open_values(user)
    user.enter("value", 0, 0, "Rate of relays\n")
    tree = document.content["automation"][0]
    assert tree["events"][0]["probability"] == {**REFUSAL, "field_record": "Log", "row": "AR 110 kV"}
    assert tree["what_if"]["vary"]["row"] == "Rate of relays"
    assert document.content["value"][2]["value"] == {"value": "Rate of relays"}
    assert top(document) == exactly(top_probability())
    for _ in range(3):
        user.menu("Edit", "Undo")
    assert document.content == content


@pytest.mark.parametrize("answer", [ANSWERS["keep"], ANSWERS["break"], "Cancel"])
def test_deleting_a_source_asks(user, answer):
    document = start_on(user, "markov")
    with user.answering(answer) as seen:
        user.click("Delete")
    assert 'Tree: event "supply", Probability' in seen[0]
    assert len(document.cases("markov")) == (answer == "Cancel")
    user.window.tabs.show_case("automation", 0)
    if answer == ANSWERS["break"]:
        assert '"Supply" is not in this file' in user.problems()
        assert "no value" in user.shown("events")[2]
    else:
        assert top(document) == exactly(top_probability())
    if answer == ANSWERS["keep"]:
        assert user.raw["events"][2]["probability"] == exactly(0.002 / 0.102)
        assert user.raw["notes"] == "0.019608 was kept from Markov model “Supply”: long-run unavailability."
        assert study_file.parse(study_file.serialise(document.work())) == document.work()
        user.menu("Edit", "Undo")
        assert document.content == scheme()


def test_deleting_a_row_or_a_value_asks_too(user):
    document = start_on(user, "field_record")
    user.cell("devices", 0, 0)
    with user.answering(ANSWERS["keep"]):
        user.click("Delete row")
    open_values(user)
    user.cell("value", 0, 0)
    with user.answering(ANSWERS["keep"]):
        user.click("Delete row")
    assert [row["name"] for row in document.content["value"]] == ["Rate"]
    assert top(document) == exactly(top_probability())


def test_another_device_in_the_same_row_is_no_rename(user):
    document = start_on(user, "field_record")
    QApplication.clipboard().setText("Breaker\t7\t0\t1")
    user.cell("devices", 0, 0)
    with user.answering("Cancel"):
        user.press("Ctrl+V")
    assert document.content == scheme()


def test_a_starter_that_is_linked_to_is_saved(user, tmp_path):
    user.open_tab("Teleprotection")
    user.click("New")
    user.cell("components", 0, FAILURE)
    link(user, "markov mean")
    user.save_as(tmp_path / "linked.relia")
    assert set(study_file.parse((tmp_path / "linked.relia").read_bytes())) == {"teleprotection", "markov"}


def test_what_if_offers_the_named_values_upstream(user):
    start_on(user, "automation")
    user.open_page("What if")
    user.choose("what_if.vary.input", "Relay (named value)")
    table = user.results.page.blocks[-1]
    assert table.rows[0] == [10, exactly(top_probability(relay_yr=10))]


def test_a_conversion_keeps_its_links(user):
    document = start_on(user, "teleprotection")
    user.menu("Study", "Open as fault tree")
    assert user.raw["events"][0]["failure"] == RELAY
    assert document.project.result(user.editor.case.id).probability == exactly(-math.expm1(-1 / 40))


def test_values_are_typed_checked_and_imported(user, tmp_path):
    document = start_on(user, "teleprotection")
    open_values(user)
    user.enter("value", 2, 0, "Fuse\t3 cats\n")
    user.qtbot.waitUntil(lambda: "unknown unit" in user.window.tab.values.grid.hint.text())
    company = with_value(scheme(), ("value", 0, "value"), "80 yr")
    company["value"].append({"name": "Refusal", "value": REFUSAL})

    def take_all(dialog):
        states = [dialog.list.topLevelItem(number).text(2) for number in range(3)]
        assert states == ["is 40 yr now", "same value, other source", "new"]
        assert [row["name"] for row in dialog.taken()] == ["Refusal"]
        user.click("Tick all", dialog)
        dialog.accept()

    with user.answering(written(tmp_path, company), take_all):
        user.click("Import from a study file")
    assert [row["value"] for row in document.content["value"]] == ["80 yr", "0.002 /h", "3 cats", 0.05]
    assert top(document) == exactly(top_probability(relay_yr=80))


def test_a_file_with_links_opens_and_exports(user, tmp_path):
    content = with_value(scheme(), ("automation", 0, "mission_time"), {"value": "Year"})
    content["value"].append({"name": "Year", "value": "1 yr"})
    user.open(written(tmp_path, content))
    user.window.tabs.show_case("automation", 0)
    with user.answering(tmp_path / "tree.xml", lambda notice: notice.accept()):
        user.menu("File", "Open-PSA")
    assert "set 8760 h" in user.window.statusBar().currentMessage()


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)
def test_every_editor_shows_values_in_place_of_links(user, path):
    document = user.window.document
    document.reset(with_every_number_linked(study_file.parse(path.read_bytes())))
    for case in document.project.cases:
        user.window.tabs.show_case(*case)
        assert user.figures()
        texts = [widget.text() for kind in (QLineEdit, QLabel) for widget in user.editor.findChildren(kind)]
        texts += [button.text() for button in user.editor.findChildren(QToolButton)]
        for model in (grid.model for grid in user.editor.findChildren(Grid)):
            cells = product(range(model.rowCount()), range(model.columnCount()))
            texts += [model.index(*cell).data() or "" for cell in cells]
        for canvas in user.editor.findChildren(DiagramCanvas):
            texts += [shape.text + shape.detail + shape.tooltip for shape in canvas.diagram.shapes]
        assert [text for text in texts if "{" in text or text in (WAITING, BROKEN)] == []
    assert not document.is_modified


def test_values_come_from_a_spreadsheet(user, tmp_path):
    document = start_on(user, "teleprotection")
    open_values(user)
    (path := tmp_path / "rates.csv").write_text(
        "Name,Value,Source\nRelay,25 yr,Survey\nBeta,5 %,Guess\nRate,0.002 /h,\n"
    )
    with user.answering(path, lambda dialog: user.click("Import", dialog)):
        user.menu("File", "Import table")
    assert document.content["value"][1] == {"name": "Beta", "value": "5 %", "notes": "Guess"}
    assert top(document) == exactly(top_probability(relay_yr=25))


def test_an_example_that_is_added_twice_keeps_its_own_sources(user):
    document = start_on(user, "teleprotection")
    for _ in range(2):
        document.add_from(example("field_record", "Markov").content(), "field_record", "add example")
    assert len(document.content["value"]) == 5
    assert document.content["automation"][2]["events"][2]["probability"]["field_record"] == "Switchgear record 2"
    assert document.project.studies()


def from_context_menu(user, name, text):
    edit = user.find(name)
    edit.setFocus()
    QApplication.sendEvent(edit, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(), QPoint()))
    menu = QApplication.activePopupWidget()
    next(item for item in menu.actions() if item.text().replace("&", "").startswith(text)).trigger()
    menu.close()
    user.activate()


def from_edit_menu(user, name, text):
    user.find(name).setFocus()
    user.menu("Edit", text)


@pytest.mark.parametrize("choose", [from_context_menu, from_edit_menu])
def test_menus_copy_cut_and_paste_a_link_as_the_keys_do(user, choose):
    line = {"name": "L", "primary": {"failure": RELAY}, "backup": {"failure": "9 yr"}}
    start_on(user, "test_interval", {**scheme(), "test_interval": [line]})
    choose(user, "primary.failure", "Copy")
    choose(user, "backup.failure", "Paste")
    assert user.raw["backup"] == {"failure": RELAY}
    QApplication.clipboard().setText("7 yr")
    choose(user, "primary.failure", "Paste")
    assert user.raw["primary"] == {"failure": "7 yr"}
    choose(user, "backup.failure", "Cut")
    choose(user, "primary.failure", "Paste")
    assert user.raw["primary"] == {"failure": RELAY} and user.raw.get("backup") != {"failure": RELAY}
    QApplication.clipboard().clear()
