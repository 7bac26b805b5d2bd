import itertools

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from reliagui.files.examples import examples_of
from reliagui.gui.app.tabs import TABS
from reliagui.studies.kinds import KIND_KEYS


def test_the_verdict_leads_and_the_pages_stay_where_they_are(user):
    band, places = user.results.band, set()
    for load, verdict in (("150", "Misses the target"), ("50", "Meets the target"), ("x", "The greyed results")):
        user.fill("load", load)
        user.wait()
        assert band.verdict.text().startswith(verdict)
        assert band.verdict.y() < band.headline.y()
        places.add(user.results.picker.geometry().getRect())
    assert len(places) == 1


def test_warnings_that_do_not_fit_are_counted_and_one_click_away(start):
    user = start(size=(900, 700))
    user.open_tab("Test interval")
    user.click("⚠ 2 warnings")
    assert user.results.picker.title == "Findings"
    assert user.results.page.messages.text == user.results.findings.text
    assert "In the extended one both miss" in user.results.page.messages.text


def test_while_an_input_is_refused_each_page_keeps_its_own_greyed_content(user):
    first = [view.title.text() for view in user.results.page.views]
    user.fill("load", "x")
    assert user.open_page("Capacity")[-1].table.rows[0][0] == 180
    assert user.results.is_greyed
    assert "Load" in user.problems()
    assert [view.title.text() for view in user.open_page("Output")] == first


def test_the_list_of_pages_drops_down_in_a_narrow_window(user):
    picker = user.results.picker
    assert (picker.list.isVisible(), picker.drop_down.isVisible()) == (True, False)
    user.window.resize(900, 700)
    user.open_page("States", "Matrix")
    assert (picker.list.isVisible(), picker.drop_down.isVisible()) == (False, True)
    user.click("Next page")
    assert picker.drop_down.currentText() == "States: Matrix in symbols"
    assert len(picker.drop_down.menu.actions()) == len(picker.groups)


def test_arrow_keys_step_over_the_headings_of_the_list(user):
    user.open_page("States", "Equations")
    user.results.picker.list.setFocus()
    user.press("Down")
    assert user.results.picker.title == "What if"


@pytest.mark.parametrize("kind", KIND_KEYS)
def test_every_kind_fits_half_a_screen(start, kind):
    user = start(size=(900, 700))
    user.window.document.reset(examples_of(kind)[-1].content())
    for tab in TABS:
        user.open_tab(tab.title)
    user.window.tabs.show_case(kind, 0)
    user.open_page("What if")
    assert user.window.size().toTuple() == (900, 700)
    assert user.window.tab.case_list.width() > 120


def test_groups_of_pages_are_folded_until_they_are_used(user):
    pages = user.results.picker.list

    def in_view():
        model = pages.model()
        return [model.item(row).text().strip() for row in range(model.rowCount()) if not pages.isRowHidden(row)]

    assert len(in_view()) <= 12
    assert {"Machines working", "States"} <= set(in_view())
    assert "Equations" not in in_view()
    user.open_page("States", "Matrix")
    assert {"Machines working", "Equations"} <= set(in_view())
    assert [index.data().strip() for index in pages.selectedIndexes()] == ["Matrix"]

    user.click_row(pages, pages.model().findItems("States")[0].row())
    user.fill("load", "100")
    user.wait()
    assert ("Equations" in in_view(), user.results.picker.title) == (False, "Matrix")
    assert [index.data() for index in pages.selectedIndexes()] == ["States"]
    pages.setFocus()
    user.press("Right")
    assert ("Equations" in in_view(), user.results.picker.title) == (True, "Matrix")
    user.press("Left")
    assert "Equations" not in in_view()


def test_a_heading_shows_whether_it_is_folded_without_a_character_that_a_font_may_lack(user):
    pages = user.results.picker.list
    heading = pages.model().findItems("States")[0]

    def arrow():
        place = pages.visualRect(heading.index())
        place.setLeft(place.right() - place.height())
        image = pages.viewport().grab(place).toImage()
        points = itertools.product(range(image.width()), range(image.height()))
        ground = image.pixelColor(1, image.height() // 2).lightness()
        xs, ys = zip(*((x, y) for x, y in points if abs(image.pixelColor(x, y).lightness() - ground) > 80), strict=True)
        return "down" if max(xs) - min(xs) > max(ys) - min(ys) else "right"

    assert arrow() == "right"
    user.click_row(pages, heading.row())
    assert arrow() == "down"


def test_a_wide_table_wraps_and_then_leaves_its_meanings_to_the_tooltip(start):
    user = start(size=(900, 700))
    table = user.open_page("Load", "Load indices")[0]
    assert table.view.horizontalScrollBar().maximum() == 0
    table.setFixedWidth(300)
    user.wait()
    assert (table.view.horizontalScrollBar().maximum(), table.view.isColumnHidden(3)) == (0, True)
    assert "Meaning: Loss of load expectation" in table.model.index(0, 1).data(Qt.ItemDataRole.ToolTipRole)


def test_the_names_stay_in_view_while_a_table_scrolls_and_a_click_on_one_finds_it(start):
    user = start(size=(900, 700))
    user.window.document.reset(examples_of("test_plan")[0].content())
    user.window.tabs.show_case("test_plan", 0)
    user.wait()
    lines = user.find("lines")
    user.cell("lines", 20, 8)
    user.wait()
    cover, name = lines.pinned.cover, lines.model().index(20, 0)
    assert lines.visualRect(name).right() < 0 and cover.isVisible()
    assert cover.visualRect(name).topLeft().toTuple() == (0, lines.visualRect(name).top())
    QTest.mouseClick(lines.viewport(), Qt.MouseButton.LeftButton, pos=cover.visualRect(name).center())
    assert (lines.currentIndex(), cover.isVisible()) == (name, False)


def test_the_window_opens_on_a_station_that_meets_its_target(user):
    assert user.results.band.verdict.text() == "Meets the target of 3 h a year, with 2.559 h."
    assert user.figures()[2] == "2.559 h/yr"


def test_the_notes_grow_to_show_their_third_line(user):
    notes = user.find("notes")
    notes.setPlainText("one\ntwo\nthree")
    user.wait()
    assert notes.verticalScrollBar().maximum() == 0


@pytest.mark.parametrize("width", [900, 1366])
def test_the_notes_of_the_first_examples_need_no_scrolling(start, width):
    user = start(size=(width, 700))
    for title in ("Station", "Automation"):
        user.open_tab(title)
        notes = user.find("notes")
        user.qtbot.waitUntil(lambda notes=notes: notes.verticalScrollBar().maximum() == 0)
        assert not notes.horizontalScrollBar().isVisible()


def test_a_long_legend_stays_clear_of_its_plot_on_half_a_screen(start):
    user = start(size=(900, 700))
    user.menu("File", "Examples", "Which test interval costs least?")
    chart = user.results.page.views[0]
    chart.canvas.draw()
    plot, legend = chart.drawing.axes.bbox, chart.canvas.figure.legends[0].get_window_extent()
    assert plot.height > 90 and legend.y0 >= plot.y1
    assert 0 <= legend.x0 < legend.x1 <= chart.canvas.figure.bbox.width


def test_the_machines_fit_a_small_window_with_their_units_under_their_headings(start):
    user = start(size=(900, 700))
    table = user.find("machines")
    assert table.model().headerData(2, Qt.Orientation.Horizontal) == "Capacity\nMW"
    assert table.horizontalScrollBar().maximum() == 0
