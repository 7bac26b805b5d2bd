"""A drawing keeps its axes and legend from one chart to the next, which must never show."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from reliagui.report.charts.figure import ChartDrawing
from reliagui.report.model import Axis, Chart, Series
from reliagui.report.palette import DARK, LIGHT

_FIRST, _SECOND = Series("First", [1, 2, 3], [4, 5, 6]), Series("Second", [1, 2, 3], [3, 1, 2])
_CURVES = Chart("Curves", Axis("Time"), Axis("Output"), [_FIRST, _SECOND])


def _with_second(**changes):
    return replace(_CURVES, series=[_FIRST, replace(_SECOND, **changes)])


def _drawn(*shown):
    drawing = ChartDrawing(Figure((5, 3)))
    canvas = FigureCanvasAgg(drawing.figure)
    for chart, theme in shown:
        drawing.show(chart, theme)
        canvas.draw()
    return drawing


@pytest.mark.parametrize(
    ("chart", "theme"),
    [
        (_CURVES, DARK),
        (_with_second(y=[3e6, 1, 2]), LIGHT),
        (_with_second(label="Other"), LIGHT),
        (_with_second(tone=4), LIGHT),
        *((_with_second(look=look), LIGHT) for look in ("dashed", "dots", "points", "bars")),
        (replace(_CURVES, series=[_FIRST]), LIGHT),
        (replace(_CURVES, y=Axis("Output", log=True)), LIGHT),
        (replace(_CURVES, categories=["A", "B", "C"]), LIGHT),
    ],
)
def test_a_chart_looks_the_same_whatever_was_drawn_before(chart, theme):
    for earlier, later in (((_CURVES, LIGHT), (chart, theme)), ((chart, theme), (_CURVES, LIGHT))):
        pictures = [_drawn(*shown).figure.canvas.buffer_rgba() for shown in ([earlier, later], [later])]
        assert np.array_equal(*pictures)


@pytest.mark.parametrize("highest", [3, 0.00123, 123_456_789])
def test_the_label_of_each_axis_is_clear_of_its_ticks_and_in_the_picture(highest):
    axes = _drawn((replace(_CURVES, series=[replace(_FIRST, y=[0, 0, highest])]), LIGHT)).axes
    low, high = axes.get_ylim()
    beside = [tick.get_window_extent().x0 for tick in axes.get_yticklabels() if low <= tick.get_position()[1] <= high]
    below = [tick.get_window_extent().y0 for tick in axes.get_xticklabels()]
    upright, level = axes.yaxis.label.get_window_extent(), axes.xaxis.label.get_window_extent()
    assert 0 <= upright.x0 < upright.x1 < min(beside)
    assert 0 <= level.y0 < level.y1 < min(below)


@pytest.mark.parametrize("look", ["line", "bars"])
def test_a_band_that_starts_at_0_stays_on_a_log_scale_since_a_pdf_does_not_clip(look):
    series = Series("S", [0, 1, 2], [0, 2, 3], look, band=([0, 1, 2], [0, 1, 2], [0, 4, 6]), band_label="Band")
    axes = _drawn((Chart("C", Axis("Time"), Axis("Chance", log=True), [series]), LIGHT)).axes
    drawn = axes.lines[-1].get_ydata() if look == "bars" else axes.collections[0].get_paths()[0].vertices[:, 1]
    assert np.nanmin(drawn) == axes.get_ylim()[0] > 0


@pytest.mark.parametrize(("inches", "are_shown"), [(7, True), (4, False)])
def test_the_values_over_columns_go_before_they_touch(inches, are_shown):
    bars = Series("Chance", np.arange(6), np.full(6, 9.515e-11), "bars")
    drawing = ChartDrawing(Figure((inches, 3)))
    drawing.show(Chart("Columns", Axis("Working"), Axis("Chance"), [bars]), LIGHT)
    assert [text.get_visible() for text in drawing.axes.texts] == [are_shown] * 6


@pytest.mark.parametrize("span", [(0.99925, 0.99998), (0.9999991, 0.9999999), (0, 9e6), (0, 10)])
def test_long_labels_of_ticks_do_not_touch(span):
    axes = _drawn((replace(_CURVES, series=[Series("Draws", span, [1, 2])]), LIGHT)).axes
    low, high = axes.get_xlim()
    boxes = [label.get_window_extent() for label in axes.get_xticklabels() if low <= label.get_position()[0] <= high]
    assert len(boxes) >= 3
    assert all(left.x1 + 5 < right.x0 for left, right in pairwise(boxes))
