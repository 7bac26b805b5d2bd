import math
import random

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.gui.user import LEFT
from tests.helpers import exactly
from tests.models import diagram, gate_chain, part


def select(user, name):
    user.click_shape(user.editor.canvas, name)


def select_too(user, *names):
    canvas = user.editor.canvas
    for name in names:
        QTest.mouseClick(canvas.viewport(), LEFT, Qt.KeyboardModifier.ControlModifier, user.point_at(canvas, name))


def tool(user, text):
    user.click(text, user.editor.toolbar)


def make(user, kind):
    user.press("Ctrl+M")
    menu = user.focused
    chosen = next(item for item in menu.actions() if item.text() == kind)
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(chosen).center())
    user.activate()
    user.wait()


def test_a_second_radio_path_from_several_blocks(user):
    user.open_tab("Teleprotection")
    select(user, "x7")
    select_too(user, "x8", "x9")
    make(user, "Series")
    tool(user, "Duplicate")
    assert float(user.figures()[0]) == exactly(0.960505 * (2 - math.exp(-0.03)), 1e-5)
    user.menu("Edit", "Undo")
    user.menu("Edit", "Undo")
    assert not user.window.document.is_modified


def test_typing_on_the_tree_renames_the_selection(user):
    user.open_tab("Automation")
    select(user, "d2")
    user.type("Recloser\n")
    assert "Recloser" in user.editor.outline.members["f2 logic"]
    assert user.figures()[0] == "0.1115"


def test_a_record_alone_carries_into_a_new_tree(user):
    user.give("field_record", period="1 yr", devices=[{"name": "RAR", "correct": 36, "false": 0, "refused": 4}])
    with user.answering(lambda dialog: dialog.accept()):
        user.click("Use in a model")
    assert user.figures()[0] == "0.1"
    assert user.raw["events"][0]["probability"] == {
        "field_record": "Given",
        "row": "RAR",
        "result": "refusal_probability",
    }


def test_build_the_microwave_link_from_an_empty_diagram(user):
    user.open_tab("Teleprotection")
    assert user.figures()[0] == "0.9605"
    user.click("New")
    user.enter("components", 0, 3, "0.001 /h\n")
    user.fill("mission_time", "10 h")
    select(user, "x1")
    for step in ("+ Parallel", "+ Series"):
        tool(user, step)
    select(user, "parallel 1")
    user.press("Ctrl+Right")
    user.press("Ctrl+Down")
    select(user, "series 2")
    for _ in range(4):
        user.press("Ctrl+Right")
    assert user.figures()[:3] == ["0.9605", "0.03949", "212.3 h"]
    user.open_page("Structure", "Formula")
    assert "2R⁶ + R⁷ − 3R⁸ + R⁹" in user.results.page.messages.text
    while user.window.document.history.canUndo():
        user.menu("Edit", "Undo")
    assert (user.raw["name"], user.figures()[0]) == ("Microwave link", "0.9605")


def test_duplicate_reuse_rename_collapse_and_remove(user):
    user.open_tab("Teleprotection")
    select(user, "x7")
    assert user.find("components").currentIndex().row() == 6
    tool(user, "Duplicate")
    assert user.figures()[1] == "0.02994"

    def reuse(dialog):
        dialog.name.setCurrentText("x1")
        dialog.accept()

    with user.answering(reuse):
        user.press("Ctrl+R")
    assert [shape.doubled for shape in user.editor.canvas.diagram.shapes if shape.key == "x1"] == [True, True]
    user.press("F2")
    user.type("Relay\n")
    assert user.raw["groups"][1]["members"] == ["Relay", "reserve"]
    user.press("Del")
    select(user, "x10")
    user.press("Del")
    assert user.figures()[1] == "0.03949"
    assert (len(user.raw["components"]), len(user.raw["groups"])) == (9, 4)
    select(user, "relaying")
    user.press("Space")
    assert "x2" not in [shape.key for shape in user.editor.canvas.diagram.shapes]
    user.press("Right")
    assert user.editor.current_occurrence.name in ("x4", "x5")


def test_one_law_for_many_parts(user):
    user.open_tab("Teleprotection")
    user.editor.canvas.setFocus()
    user.press("Ctrl+A")
    user.choose("law", "Weibull, coefficient")
    user.fill("components.0.weibull.shape", "2")
    assert user.figures()[0] == "0.6528"
    user.enter("components", 0, 2, "fix")
    assert '"x1", Probability: it is missing' in user.problems()


def test_vote_standby_network_and_common_cause(user):
    user.open_tab("Teleprotection")
    for name, kind in (("x6", "k out of n"), ("x7", "Standby"), ("x8", "Network")):
        select(user, name)
        make(user, kind)
    user.enter("links", 1, 0, "A\tM\tf1\nM\tB\tx8\n")
    assert [row["name"] for row in user.raw["components"]][-1:] == ["f1"]
    user.enter("components", 12, 3, "5\n")
    user.enter("common_causes", 0, 1, "x4, x5\t10\n")
    assert user.figures()
    assert {"standby 1", "Common cause 1", "f1"} <= set(user.results.solved.result.birnbaum)
    user.enter("groups", 4, 3, "9\n")
    assert "impossible" in user.problems()
    assert [shape.key for shape in user.editor.canvas.diagram.shapes if shape.faulty] == ["vote 1"]


def test_any_sequence_of_edits_undoes_to_the_start(user):
    for title in ("Teleprotection", "Automation"):
        user.open_tab(title)
        start, draw, canvas = user.window.document.content, random.Random(1), user.editor.canvas
        commands = [item for item in canvas.actions() if "…" not in item.text() and "picture" not in item.text()]
        for _ in range(70):
            if shapes := [shape for shape in canvas.diagram.shapes if shape.key]:
                select(user, draw.choice(shapes).key)
                select_too(user, *[draw.choice(shapes).key][: draw.random() < 0.3])
            draw.choice(commands).trigger()
            user.wait()
            assert "unexpectedly" not in user.problems()
        user.window.document.history.setIndex(0)
        assert user.window.document.content == start


def test_open_as_fault_tree(user):
    user.open_tab("Teleprotection")
    user.click("Open as fault tree")
    assert (user.editor.case.kind.key, user.figures()[0]) == ("automation", "0.03949")


def test_build_a_tree_and_a_record_and_carry_a_figure(user):
    user.open_tab("Automation")
    user.menu("Study", "New case")
    for step in ("+ Gate", "+ Event"):
        tool(user, step)
    for row, rate in enumerate(("0.01", "0.1", "0.2")):
        user.enter("events", row, 3, f"{rate}\n")
    assert user.figures()[0] == "0.02703"
    assert "0.01725" in next(s.detail for s in user.editor.canvas.diagram.shapes if s.key == "G1" and s.form == "box")
    select(user, "G1")
    make(user, "OR")
    assert user.figures()[0] == "0.2666"

    user.window.tab.findChild(type(user.editor.menu), "new_case").actions()[1].trigger()
    user.wait()
    user.enter("devices", 0, 0, "Recloser\t190\t3\t10\t40\n")
    assert user.figures()[0] == "95 %"

    def carry(dialog):
        dialog.destination.setCurrentIndex(dialog.destination.findText("Case 1: E1"))
        QTest.mouseClick(dialog.buttons.buttons()[0], LEFT)

    with user.answering(carry):
        user.click("Use in a model…")
    assert user.shown("events")[0][0] == "E1"
    assert "0.05" in user.shown("events")[0]


def test_find_reaches_gates_outside_the_top_and_deep_in_a_chain(user):
    user.open_tab("Automation")
    user.editor.finder.setFocus()
    user.type("Drift\n")
    assert "d1 drift" in [shape.key for shape in user.editor.canvas.diagram.shapes]
    user.give("automation", **gate_chain(2000))
    user.press("Ctrl+F")
    user.type("e1500\n")
    assert user.editor.current_occurrence == ("e1500", ("g1500", 0))
    assert user.figures()[0] == "0.6667"


def test_a_bare_target_near_100_is_a_percentage(user):
    user.open_tab("Teleprotection")
    user.fill("target", "99.95")
    assert user.raw["target"] == "99.95 %"


def test_a_block_shows_that_it_is_tested(user):
    user.give("teleprotection", **diagram([part("relay", test_interval="4 yr")]))
    assert user.editor.canvas.shape_of("relay").detail == "10 yr\ntests: 4 yr"
