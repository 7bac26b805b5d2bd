import time
from threading import Event

import openpyxl
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from reliagui.core.progress import checkpoint
from reliagui.gui.results import panel
from reliagui.gui.results.solving import Solved
from tests.gui.user import LEFT
from tests.helpers import machine


def point_at(view, bar, weeks_on=0):
    view.canvas.draw()
    left, right, top, bottom = view.drawing.boxes[bar][0]
    x, y = view.drawing.lanes.transData.transform(((left + right) / 2 + weeks_on, (top + bottom) / 2))
    ratio = view.canvas.devicePixelRatioF()
    return QPoint(round(x / ratio), round(view.canvas.height() - y / ratio))


def drag(user, view, bar, weeks):
    start, end = point_at(view, bar), point_at(view, bar, weeks)
    QTest.mousePress(view.canvas, LEFT, pos=start)
    QTest.mouseMove(view.canvas, end)
    QTest.mouseRelease(view.canvas, LEFT, pos=end)
    user.wait()


def pins(user):
    return user.raw["machines"][0].get("overhaul_weeks")


def test_typing_a_length_is_enough_and_shows_the_year(user):
    assert not user.editor.weeks.isVisible()
    user.fill("load", "150")
    user.enter("machines", 0, 5, "3\n")
    assert user.figures()[2] == "1,725 h/yr"
    assert user.results.picker.title == "Year"
    assert "✖ Misses the target of 3 h" in " ".join(note.marked for note in user.results.findings.messages)
    user.click("Overhaul windows and weeks")
    user.enter("overhaul_weeks", 0, 1, "20-40\t30\n")
    user.wait()
    assert [(bar.week, bar.is_pinned) for bar in user.results.page.views[0].bars] == [
        (30, True),
        (20, False),
        (23, False),
    ]
    user.cell("machines", 0, 5)
    user.press("Del")
    assert not [key for key in user.raw["machines"][0] if "overhaul" in key]
    assert user.figures()[2] == "257.6 h/yr"


def test_drag_to_pin_and_double_click_to_unpin(user):
    user.give("station", machines=[machine(count=3, overhaul="4 wk")], load=[110] * 182 + [50] * 182, load_step="1 d")
    (view,) = user.open_page("Year")
    planned, week = user.figures(), view.bars[1].week
    drag(user, view, 1, -20)
    assert pins(user) == ["auto", week - 20]
    assert float(user.figures()[2].split()[0]) > 5 * float(planned[2].split()[0])
    QTest.mouseDClick(view.canvas, LEFT, pos=point_at(view, 1))
    assert (user.figures(), pins(user)) == (planned, None)
    user.press("Ctrl+Z")
    assert pins(user) == ["auto", week - 20]


def test_a_dragged_bar_is_painted_without_the_axes_and_leaves_no_trace(user):
    user.give("station", machines=[machine(count=2, overhaul="4 wk")], load=50)
    (view,) = user.open_page("Year")
    start, end, full_draws = point_at(view, 1), point_at(view, 1, 20), []
    before = bytes(view.canvas.buffer_rgba())
    view.canvas.mpl_connect("draw_event", full_draws.append)
    QTest.mousePress(view.canvas, LEFT, pos=start)
    QTest.mouseMove(view.canvas, end)
    dragged = bytes(view.canvas.buffer_rgba())
    assert dragged != before
    assert not full_draws
    view.canvas.draw()
    assert bytes(view.canvas.buffer_rgba()) == dragged
    QTest.mouseRelease(view.canvas, LEFT, pos=end)


def test_the_progress_line_leaves_the_chart_its_size(user, qtbot, monkeypatch):
    user.give("station", machines=[machine(count=2, overhaul="4 wk")], load=50)
    (view,) = user.open_page("Year")
    user.wait()
    size, results = view.canvas.size(), user.results

    def until_cancelled(*_):
        while True:
            checkpoint()
            time.sleep(0.01)

    monkeypatch.setattr(Solved, "build", until_cancelled)
    results.set_active(True)
    qtbot.waitUntil(results.cancel.isVisible, timeout=60_000)
    results.layout().activate()
    assert results.childAt(results.cancel.mapTo(results, results.cancel.rect().center())) is results.cancel
    assert view.canvas.size() == size
    results.cancel.click()


def test_a_window_that_cannot_be_read_stays_as_typed(user):
    user.give("station", machines=[machine(overhaul="4 wk", overhaul_window=[1, 9])])
    for typed, stored in (("Jun to Aug", "Jun to Aug"), ("week 14 - week 40", [14, 40]), ("45,10", [45, 10])):
        user.enter("overhaul_weeks", 0, 1, typed + "\n")
        assert user.raw["machines"][0]["overhaul_window"] == stored


def test_the_same_from_the_keyboard(user):
    user.give("station", machines=[machine(count=2, overhaul="2 wk")], load=50)
    (view,) = user.open_page("Year")
    view.canvas.setFocus()
    user.press("Left")
    assert pins(user) == [52]
    user.press("Down")
    user.press("Space")
    assert pins(user) == [52, view.bars[1].week]
    user.press("Up")
    user.press("Del")
    assert pins(user)[0] == "auto"
    user.click("Unpin all")
    assert pins(user) is None
    user.click("Pin all")
    assert pins(user) == [1, 3]


def test_a_bar_is_not_pinned_past_the_limit(user):
    rows = [machine(count=2, overhaul="4 wk", overhaul_weeks=[10, 14])]
    user.give("station", machines=rows, load=50, overhauls_at_once=1)
    (view,) = user.open_page("Year")
    drag(user, view, 0, 3)
    assert pins(user) == [10, 14]
    assert "put 2 machines out in week 14" in view.note.text()
    view.canvas.setFocus()
    user.press("Right")
    assert pins(user) == [18, 14]


def test_the_year_is_in_the_workbook(user, tmp_path):
    user.give("station", machines=[machine("=G", overhaul="2 wk", overhaul_weeks=[52])], load=50)
    with user.answering(lambda dialog: (dialog.full.click(), dialog.accept()), tmp_path / "year.xlsx"):
        user.menu("File", "Excel")
    sheet = openpyxl.load_workbook(tmp_path / "year.xlsx")["Year"]
    assert [(cell.column - 1, cell.value) for cell in sheet[2] if cell.value] == [(0, "=G"), (1, "pin"), (52, "pin")]
    assert sheet["A2"].data_type == "s"


def test_an_error_that_was_put_right_goes_while_the_plan_is_made(user, monkeypatch):
    user.fill("load", "150k")
    assert '"150k" must be a plain number' in user.problems()
    go, solve = Event(), panel.solve
    monkeypatch.setattr(panel, "solve", lambda *case: go.wait(60) and solve(*case))
    try:
        field = user.find("load")
        field.selectAll()
        QTest.keyClicks(field, "150")
        user.qtbot.waitUntil(lambda: not user.results.problems.text, timeout=30_000)
    finally:
        go.set()
    assert user.figures()


def test_the_capacity_has_no_spike_between_overhauls_of_almost_whole_weeks(user):
    user.give("station", machines=[machine(count=2, overhaul="335.7 h", overhaul_weeks=[1, 3])], load=10)
    (line, *_) = user.results.page.views[0].drawing.power.patches
    low, *later = line.get_data().values
    assert later == [low, 2 * low]


def test_a_narrow_comparison_keeps_its_rows_clear_of_their_notes(user):
    unit = {"name": "G", "capacity": 60, "forced_outage_rate": "1 to 4 %"}
    one = {"name": "A", "machines": [unit], "load": 50, "compare_with": ["B"]}
    user.window.document.reset({"station": [one, {"name": "B", "machines": [unit | {"count": 2}], "load": 50}]})
    user.window.resize(900, 640)
    user.wait()
    user.click("Compare")
    user.wait()
    table = next(view for view in user.results.page.views if "draw by draw" in view.table.title)
    assert table.view.parentWidget().height() >= table.view.minimumHeight()
    assert table.view.parentWidget().geometry().bottom() < table.note.y()
