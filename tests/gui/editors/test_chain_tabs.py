from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.gui.user import LEFT
from tests.helpers import exactly, solved


def drag(canvas, start, end):
    QTest.mousePress(canvas.viewport(), LEFT, pos=start)
    QTest.mouseMove(canvas.viewport(), end)
    QTest.mouseRelease(canvas.viewport(), LEFT, pos=end)


def test_the_test_interval_tab(user):
    user.open_tab("Test interval")
    assert user.figures()[:2] == ["32.5 days", "780 h"]
    user.fill("primary.monitoring", "90")
    user.fill("backup.monitoring", "90")
    user.fill("primary.clearing", "80")
    assert user.raw["primary"] == {"monitoring": "90 %", "clearing": "80 ms"}
    assert user.figures()[1] == "4,025 h"
    user.choose("schedule", "Calendar")
    assert user.figures()[1] == "3,961 h"
    user.click("Costs")
    user.fill("costs.test", "500")
    user.fill("costs.backup_clears", "9e6")
    assert f"Recommended: {user.figures()[0]}" in [mark.label for mark in user.open_page("Cost")[0].chart.marks]
    user.fill("line_faults", "often")
    assert "Line faults" in user.problems()
    assert "not a number" in user.find("line_faults").hint.text()


def test_open_as_markov_model_and_undo(user):
    user.open_tab("Test interval")
    user.menu("Study", "Open as Markov model")
    assert len(user.shown("states")) == 17
    expected = solved("test_interval", interval="1 yr").at_interval.abnormal_unavailability
    assert float(user.figures()[1]) == exactly(expected, 1e-3)
    user.menu("Edit", "Undo")
    assert not user.window.document.is_modified


def test_draw_a_three_state_model(user, tmp_path):
    user.open_tab("Markov model")
    user.click("New")
    canvas = user.editor.canvas
    for name, where in (("Degraded", QPoint(60, 40)), ("Down", QPoint(canvas.width() - 60, 40))):
        QTest.mouseDClick(canvas.viewport(), LEFT, pos=where)
        user.type(f"{name}\n")
    for source, target, rate in (("State 1", "Degraded", "2*lam"), ("Degraded", "Down", "100 h")):
        drag(canvas, user.point_at(canvas, source), user.point_at(canvas, target))
        user.type(f"{rate}\n")
    assert '"lam" is not a parameter' in user.problems()
    user.editor.tables.setCurrentIndex(2)
    user.enter("parameters", 0, 0, "lam\t0.01 /h\n")
    user.click_shape(canvas, "Down")
    user.click("Failed")
    assert user.figures()[0] == "150 h"

    user.enter("states", 0, 0, "Up\n")
    user.editor.tables.setCurrentIndex(2)
    user.enter("parameters", 0, 0, "lambda\n")
    assert user.raw["transitions"][0] == {"from": "Up", "to": "Degraded", "rate": "2*lambda"}
    before = user.raw["states"][0]["position"]
    drag(canvas, user.point_at(canvas, "Up"), user.point_at(canvas, "Up") + QPoint(0, 45))
    moved = user.raw["states"][0]["position"]
    assert moved[1] > before[1]
    user.save_as(tmp_path / "chain.relia")
    user.open(tmp_path / "chain.relia")
    user.choose(user.window.tab.case_list, "Case 1")
    assert (user.raw["states"][0]["position"], user.figures()[0]) == (moved, "150 h")

    user.click_shape(canvas, "Degraded")
    QTest.keyClick(canvas, Qt.Key.Key_Delete)
    assert (user.raw["transitions"], user.figures()[0]) == ([], "∞ h")
