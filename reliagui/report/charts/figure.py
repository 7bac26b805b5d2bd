"""Draws a Chart on a Matplotlib figure. Redrawing keeps the axes, which is several times faster than rebuilding."""

import io
import math
from itertools import pairwise

from matplotlib.figure import Figure
from matplotlib.text import Annotation

from reliagui.report.charts.axes import TYPE_POINTS, keep_ticks_within, place_labels, prepare_axis, short_label
from reliagui.report.charts.legend import LEGEND_POINTS, ChartLegend, legend_width
from reliagui.report.charts.series import Entry, SeriesPainter
from reliagui.report.charts.tooltips import reading_at
from reliagui.report.diagrams.diagram import text_width
from reliagui.report.model import Chart, Style, end_labels_of
from reliagui.report.palette import LIGHT, Theme

_Span = tuple[float, float]
_MAX_LEGEND_ENTRIES = 24
_LEAST_PLOT_POINTS, _WEIBULL_PLOT_POINTS, _POINTS_PER_CATEGORY = 70, 120, 11
_MAX_CATEGORIES_GIVEN_ROOM = 12
_BOTTOM_MARGIN, _TOP_MARGIN, _RIGHT_MARGIN, _LEGEND_ROW_HEIGHT = 34, 10, 20, 12
"""In points. On a small figure, `fit` limits each margin to a share of the figure's size."""
_POINTS_PER_INCH = 72


class ChartDrawing:
    """A Matplotlib figure on which one chart after another is drawn. Lengths are in points."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self.axes = figure.add_subplot()
        self.axes.spines[["top", "right"]].set_visible(False)
        self.axes.set_axisbelow(True)
        self.chart: Chart | None = None
        self.least_inches = 0.0
        """The height below which the legend and the labels would crowd the plot, at the present width."""
        self._theme: Theme | None = None
        self._fitted_xlim = (0.0, 1.0)
        """The x limits that this class last set. If the axes have others, the user has zoomed."""
        self._entries: list[Entry] = []
        self._legend = ChartLegend(figure, handlelength=1.6, handletextpad=0.5, columnspacing=1.2, borderaxespad=0.1)

    def show(self, chart: Chart, theme: Theme) -> None:
        axes = self.axes
        for artist in [*axes.lines, *axes.patches, *axes.collections, *axes.texts]:
            artist.remove()
        if theme != self._theme:
            self._apply_theme(theme)
        self.chart, self._theme = chart, theme
        sideways = bool(chart.categories)
        across, up = (chart.y, chart.x) if sideways else (chart.x, chart.y)
        # Positive limits for now, so that either axis can be switched to a log scale.
        axes.set(xlim=(1, 2), ylim=(1, 2))
        prepare_axis(axes, axes.xaxis, across, theme)
        prepare_axis(axes, axes.yaxis, up, theme)
        axes.xaxis.grid(sideways or all(series.look != "bars" for series in chart.series))
        axes.yaxis.grid(not sideways)
        self._entries = SeriesPainter(axes, chart, theme).paint()
        self._fitted_xlim = axes.get_xlim()
        if len(chart.series) == 1:
            del self._entries[0]  # A single series needs no entry in the legend.
        self.fit()

    def fit(self) -> None:
        """Set the margins and the legend for the figure's present size."""
        if not self.chart or not self._theme:
            return
        width, height = self.figure.get_size_inches() * _POINTS_PER_INCH
        legend_rows = self._place_legend(width, self._theme)
        least_plot_height = max(
            _WEIBULL_PLOT_POINTS if self.chart.y.weibull else _LEAST_PLOT_POINTS,
            _POINTS_PER_CATEGORY * min(len(self.chart.categories), _MAX_CATEGORIES_GIVEN_ROOM),
        )
        top_margin = _TOP_MARGIN + _LEGEND_ROW_HEIGHT * legend_rows
        self.least_inches = (_BOTTOM_MARGIN + top_margin + least_plot_height) / _POINTS_PER_INCH
        # The height comes first, as it decides which ticks there are to find room for.
        self.figure.subplots_adjust(bottom=min(_BOTTOM_MARGIN / height, 0.4), top=1 - min(top_margin / height, 0.5))
        # The left margin holds the labels of the ticks, and the title of the axis if there is one.
        left = place_labels(self.axes) + (28 if self.axes.get_ylabel() else 14)
        self.figure.subplots_adjust(left=min(left / width, 0.55), right=1 - min(_RIGHT_MARGIN / width, 0.2))
        self._make_room_for_end_labels(self.chart)
        self._hide_crowded_values()

    def reading_at(self, x: float, y: float) -> str:
        return reading_at(self.chart, x, y) if self.chart else ""

    def _make_room_for_end_labels(self, chart: Chart) -> None:
        """Widen the axis of a tornado so that its labels fit, unless the user has zoomed."""
        labels = list(end_labels_of(chart))
        if not labels or self.axes.get_xlim() != self._fitted_xlim:
            return
        width = self.axes.bbox.width * _POINTS_PER_INCH / self.figure.dpi
        # The width of each label with its padding, as a share of the width of the plot.
        shares = [min(0.4, (text_width(label.text, TYPE_POINTS - 1) + 8) / width) for label in labels]
        ends = [chart.baseline, *(label.at for label in labels)]
        low, high = min(ends), max(ends)
        if low == high:
            return
        # A wider axis makes each label longer in the axis's units, so this is repeated until it settles.
        for _ in range(12):
            span = high - low
            tips = [
                each.at + span * (-share if each.is_left else share) for each, share in zip(labels, shares, strict=True)
            ]
            low, high = min(*ends, *tips), max(*ends, *tips)
        self.axes.set_xlim(low, high)
        self._fitted_xlim = self.axes.get_xlim()
        is_share = chart.y.style in (Style.PROBABILITY, Style.PERCENT)
        keep_ticks_within(self.axes.xaxis, 0 if min(ends) >= 0 else -math.inf, 1 if is_share else math.inf)

    def _hide_crowded_values(self) -> None:
        """Hide all the values over the bars if two would touch. The tooltip still has them."""
        values = [text for text in self.axes.texts if isinstance(text, Annotation)]
        to_points = _POINTS_PER_INCH / self.figure.dpi
        centres_and_half_widths = sorted(
            (self.axes.transData.transform(value.xy)[0] * to_points, text_width(value.get_text(), TYPE_POINTS - 1) / 2)
            for value in values
        )
        fits = all(
            left + left_half + 2 <= right - right_half
            for (left, left_half), (right, right_half) in pairwise(centres_and_half_widths)
        )
        for value in values:
            value.set_visible(fits)

    def _place_legend(self, width: float, theme: Theme) -> int:
        """Show the legend in as many columns as fit the width, and return the number of its rows."""
        handles = [handle for handle, _ in self._entries[:_MAX_LEGEND_ENTRIES]]
        labels = [short_label(label) for _, label in self._entries[:_MAX_LEGEND_ENTRIES]]
        widths = [text_width(label, LEGEND_POINTS) + 30 for label in labels]
        columns = next((count for count in range(len(labels), 1, -1) if legend_width(widths, count) < width - 8), 1)
        self._legend.show(handles, labels, columns, theme)
        return math.ceil(len(labels) / columns)

    def _apply_theme(self, theme: Theme) -> None:
        self.figure.set_facecolor(theme.paper)
        self.axes.set_facecolor(theme.paper)
        self.axes.spines[:].set_color(theme.muted)
        self.axes.tick_params(color=theme.muted, labelcolor=theme.ink, grid_color=theme.grid)


def chart_image(
    chart: Chart, image_format: str, inches: tuple[float, float], view: tuple[_Span, _Span] | None = None
) -> bytes:
    """Return a PNG or SVG file of the chart on white paper, zoomed to the x and y limits of a `view` if given."""
    drawing, image = ChartDrawing(Figure(inches)), io.BytesIO()
    drawing.show(chart, LIGHT)
    if view:
        drawing.axes.set(xlim=view[0], ylim=view[1])
        drawing.fit()
    drawing.figure.savefig(image, format=image_format, dpi=250)
    return image.getvalue()
