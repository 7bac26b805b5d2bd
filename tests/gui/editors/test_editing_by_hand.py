import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from reliagui.files.examples import examples_of
from tests.gui.editors.test_building_schemes import CTRL, drag
from tests.gui.editors.test_logic_tabs import select, select_too, tool
from tests.gui.user import LEFT
from tests.helpers import exactly
from tests.models import gate_chain

END = {
    "mission_time": "1 yr",
    "top": "End A",
    "groups": [
        {"name": "End A", "kind": "series", "members": ["DC A", "Mains"]},
        {"name": "Mains", "kind": "parallel", "members": ["r1", "r2"]},
    ],
    "components": [
        {"name": "DC A", "probability": 0.01},
        {"name": "r1", "probability": 0.1},
        {"name": "r2", "probability": 0.2},
    ],
}
MIXED = [
    {"name": "Relay", "failure": "50 yr", "test_interval": "6 yr", "monitoring": "70 %", "repair": "1 d"},
    {"name": "Battery", "weibull": {"shape": 2, "scale": "20 yr"}},
    {"name": "Switch", "label": "Left open", "probability": 0.0002},
]


def give_tree(user, events, kind="or", **more):
    gates = [{"name": "Top", "kind": kind, "members": [event["name"] for event in events]}]
    user.give("automation", mission_time="6 yr", top="Top", gates=gates, events=events, **more)


def open_breaker_failure(user):
    example = next(example for example in examples_of("automation") if "Breaker" in example.title)
    user.give("automation", **example.content()["automation"][0])


def steps(user):
    return user.window.document.history.count()


def result(user):
    assert user.figures()
    return user.results.solved.result


def test_a_drag_does_what_its_mark_says_in_one_step(user):
    user.give("teleprotection", **END)
    assert drag(user, "r1", "DC A", "top") == "Move in parallel with DC A"
    assert (result(user).unreliability, steps(user)) == (exactly(1 - 0.999 * 0.8), 1)
    user.press("Ctrl+Z")
    assert drag(user, "DC A", "r2", "left") == "Move in series, before r2"
    assert result(user).unreliability == exactly(0.1 * (1 - 0.99 * 0.8))
    user.press("Ctrl+Z")
    assert drag(user, "r1", "DC A", "bottom", CTRL | Qt.KeyboardModifier.ShiftModifier).startswith("Reuse")
    assert result(user).unreliability == exactly(0.1 * (1 - 0.99 * 0.8))


def test_a_drag_that_is_refused_or_cancelled_changes_nothing(user):
    user.give("teleprotection", **END)
    assert "cannot go inside itself" in drag(user, "Mains", "r1", "right")
    assert drag(user, "r1", "DC A", "left", let_go=False)
    user.press("Esc")
    QTest.mouseRelease(user.editor.canvas.viewport(), LEFT, pos=user.point_at(user.editor.canvas, "DC A"))
    assert steps(user) == 0


def test_several_events_drag_under_a_gate(user):
    user.open_tab("Automation")
    select(user, "d2")
    select_too(user, "d3")
    assert drag(user, "d3", "f3 command") == "Move under f3 command"
    assert user.editor.outline.members["f3 command"] == ["d5", "d6", "d2", "d3"]
    user.press("Alt+Up")
    assert user.editor.outline.members["f3 command"] == ["d5", "d2", "d3", "d6"]


def test_one_end_becomes_two_by_copy_and_paste_also_in_another_case(user):
    user.give("teleprotection", **END)
    select(user, "End A")
    user.press("Ctrl+C")
    user.press("Ctrl+V")
    end = 0.99 * (1 - 0.1 * 0.2)
    assert (result(user).reliability, steps(user)) == (exactly(end**2), 1)
    user.click("New")
    user.press("Del")
    user.menu("Edit", "Paste")
    assert (user.raw["top"], result(user).reliability) == ("End A", exactly(end))


def test_a_branch_moves_by_keyboard_alone(user):
    user.give("teleprotection", **END)
    user.editor.canvas.setFocus()
    for keys in ("Right", "Ctrl+X", "Down", "Ctrl+Alt+V"):
        user.press(keys)
    assert result(user).unreliability == exactly(0.01 * 0.1 * 0.2)


def test_a_gate_is_pasted_beside_its_original_or_as_the_same_events(user):
    user.open_tab("Automation")
    events = len(user.raw["events"])
    select(user, "Voltage")
    user.press("Ctrl+C")
    user.press("Ctrl+V")
    assert user.editor.outline.members["f1 sensing"] == ["Voltage", "Voltage 2", "Current"]
    user.press("Ctrl+Z")
    select(user, "f3 command")
    user.press("Ctrl+Shift+V")
    assert (user.editor.outline.members["f3 command"][-1], len(user.raw["events"])) == ("Voltage", events)


def test_the_properties_are_those_of_the_law(user):
    give_tree(user, MIXED)
    canvas, fields = user.editor.canvas, lambda: list(user.editor.properties.fields)
    user.find("events")
    select(user, "Switch")
    QTest.mouseDClick(canvas.viewport(), LEFT, pos=user.point_at(canvas, "Switch"))
    assert (fields(), user.focused.text()) == (["name", "probability", "label"], "Switch")
    select(user, "Relay")
    assert {"test_interval", "monitoring"} <= set(fields())
    user.fill("events.0.test_interval", "")
    assert user.editor.properties.picker.currentText() == "Tested"
    assert "Test interval: it is missing" in user.problems() + user.editor.properties.hint.text()
    user.choose("law", "House event")
    QTest.keyClick(user.editor.properties.fields["house"], Qt.Key.Key_Space)
    assert user.raw["events"][0] == {"name": "Relay", "house": True}


def test_a_name_that_is_taken_or_escaped_is_not_applied(user):
    give_tree(user, MIXED)
    select(user, "Switch")
    user.type("Relay\n")
    assert "already in use" in user.editor.properties.hint.text()
    user.type(" room\x1b")
    assert (user.editor.current_occurrence.name, steps(user)) == ("Switch", 0)
    user.type("Relay room\n")
    assert (user.editor.outline.members["Top"], steps(user)) == (["Relay", "Battery", "Relay room"], 1)


@pytest.mark.parametrize("tab", ["Automation", "Teleprotection"])
def test_rows_of_any_law_paste_into_another_case(user, tab):
    give_tree(user, MIXED)
    user.cell("events", 0, 0)
    user.press("Ctrl+A")
    user.press("Ctrl+C")
    assert "Left open" in QApplication.clipboard().text()
    user.open_tab(tab)
    user.menu("Study", "New case")
    key = user.editor.words.leaves
    user.cell(key, 0, 1)
    user.press("Ctrl+V")
    assert user.raw[key][1:] == MIXED
    user.press("Ctrl+Z")
    user.find(key).selectRow(0)
    user.press("Ctrl+V")
    assert (user.raw[key], user.problems()) == (MIXED, "")


def test_a_gate_agrees_with_the_figures_under_it(user):
    give_tree(user, [{"name": name, "probability": 0.1} for name in ("a", "b")], "and")
    select(user, "Top")
    tool(user, "Common cause")
    user.type("20 %\n")
    assert user.figures()
    shapes = [shape for shape in user.editor.canvas.diagram.shapes if shape.form in ("box", "state")]
    figures = {shape.key: float(f"{shape.text} {shape.detail}".split()[-1]) for shape in shapes}
    assert [shape.key for shape in shapes].count("CCF 1") == 2
    assert figures["Top"] == exactly(1 - (1 - figures["CCF 1"]) * (1 - figures["a"] * figures["b"]), 1e-3)
    user.press("Del")
    assert result(user).probability == exactly(0.01)


def test_a_cut_set_lights_up_even_inside_a_folded_gate(user):
    open_breaker_failure(user)
    table, canvas = user.open_page("Weak points", "Cut sets")[0], user.editor.canvas
    rows = [table.table.shown(number)[0] for number in range(len(table.table.rows))]
    for text, gates in (("Battery, Charger", ["No DC"]), ("Same settings", ["No decision"])):
        table.view.setFocus()
        cell = table.view.visualRect(table.model.index(rows.index(text), 0))
        QTest.mouseClick(table.view.viewport(), LEFT, pos=cell.center())
        assert canvas.highlighted == {*text.split(", "), *gates, "Not cleared"}
        assert all(map(canvas.shape_of, canvas.highlighted))
    select(user, "No start")
    assert not canvas.highlighted
    assert steps(user) == 0


@pytest.mark.parametrize("size", [(1366, 740), (1920, 1050)])
def test_no_cell_is_cut_short(start, size):
    user = start(size=size)
    open_breaker_failure(user)
    table = user.find("events")
    user.wait()
    for cells in user.shown("events"):
        for position, text in enumerate(cells):
            assert table.isColumnHidden(position) or table.fontMetrics().horizontalAdvance(
                text or ""
            ) + 8 < table.columnWidth(position)


@pytest.mark.parametrize("tab", ["Automation", "Teleprotection"])
def test_a_new_case_has_no_error(user, tab):
    user.open_tab(tab)
    user.menu("Study", "New case")
    assert (user.problems(), user.focused) == ("", user.editor.canvas)


@pytest.mark.parametrize("inputs", [4, 24])
def test_a_large_tree_opens_on_its_top_and_inputs(user, inputs):
    def gate(name, count):
        return {"name": name, "kind": "or", "members": [f"{name}.{n}" for n in range(count)]}

    gates = [gate("g", inputs)]
    for _ in range(2):
        gates += [gate(name, 3) for row in gates for name in row["members"] if name not in {g["name"] for g in gates}]
    events = [
        {"name": name, "probability": 1e-4} for row in gates if row["name"].count(".") == 2 for name in row["members"]
    ]
    user.give("automation", mission_time="1 yr", top="g", gates=gates, events=events)
    canvas = user.editor.canvas
    in_view = canvas.mapToScene(canvas.viewport().rect()).boundingRect()
    for shape in map(canvas.shape_of, ["g", *gates[0]["members"]]):
        assert in_view.contains(QRectF(shape.x, shape.y, shape.width, shape.height))
    assert canvas.transform().m11() >= 0.8
    shut = next(shape.key for shape in canvas.diagram.shapes if shape.form == "transfer")
    select(user, shut)
    user.press("Space")
    assert canvas.shape_of(f"{shut}.0")
    assert canvas.shape_of("g")
    assert steps(user) == 0


def test_a_pasted_branch_of_any_depth_arrives_folded(user):
    user.give("automation", **gate_chain(1200))
    select(user, "g1")
    user.press("Ctrl+D")
    assert len(user.raw["gates"]) > 2000
    assert len(user.editor.canvas.diagram.shapes) < 200
