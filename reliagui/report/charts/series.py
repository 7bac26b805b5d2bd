"""Puts the series of a chart on its axes: curves, columns, bars on their side, or spans of time.

The `look` of a series says how it is drawn. Its `band` is (x values, lower edges, upper edges). Its `bounds` are pairs:
the ends of a whisker for each horizontal bar, or the start and the end of each span. A mark is a vertical line, or a
shaded strip if it has an `until`.

A chart with `categories` lies on its side. Category i is the row at height i, counted from the top, and the values of
`series.y` and the settings of `chart.y` then belong to Matplotlib's x axis. A tornado is such a chart with two series
of `LabelledBars`, which start from `chart.baseline`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.transforms import offset_copy
from numpy.typing import ArrayLike, NDArray

from reliagui.report.charts import weibull_paper
from reliagui.report.charts.axes import TYPE_POINTS, limits_of, short_label
from reliagui.report.model import Chart, LabelledBars, Numbers, Series, end_labels_of
from reliagui.report.palette import GREEN, Theme

Entry = tuple[Any, str]
"""An entry of the legend: the artist, and its label."""
_MAX_POINTS = 4000
_DECADES = 30
"""A logarithmic axis shows at most this many powers of ten below the largest value."""
_DASHES = ("--", ":", "-.")
_BAR_THICKNESS = 0.7
"""The share of its row that the horizontal bars of one category fill together."""


@dataclass(frozen=True)
class SeriesPainter:
    """Draws the series and the marks of one chart, and sets the limits of the axes to fit them."""

    axes: Axes
    chart: Chart
    theme: Theme

    def paint(self) -> list[Entry]:
        """Draw everything, and return the entries of the legend."""
        if any(series.look == "spans" for series in self.chart.series):
            return list(self._spans())
        return list(self._bars() if self.chart.categories else self._curves())

    def _colour(self, index: int) -> str:
        tone = self.chart.series[index].tone
        return self.theme.tone(index if tone is None else tone)

    def _curves(self) -> Iterator[Entry]:
        """Draw a chart that has numbers along x: lines, steps, points and vertical bars."""
        axes, chart, theme = self.axes, self.chart, self.theme
        floor = _floor(chart)
        drawn = [_drawable(series, chart, floor) for series in chart.series]
        self._fit_axes_to_curves(drawn, floor)
        for index, (series, (x, y)) in enumerate(zip(chart.series, drawn, strict=True)):
            colour = self._colour(index)
            if series.look == "dots":
                yield axes.plot(x, y, "o", color=colour, markersize=4, zorder=3)[0], series.label
                continue
            if series.look == "bars":
                tops_with_whiskers = np.fmax(y, series.band[2]) if series.band else y
                yield self._columns(x, y, colour, tops_with_whiskers), series.label
                continue
            is_lone_point = series.look == "points" and len(x) == 1
            # Each time that the palette's colours are used up, the curves take the next style of line.
            dashes = "--" if series.look == "dashed" else ("-", *_DASHES)[index // len(theme.tones) % 4]
            (line,) = axes.plot(
                x, y, color=colour, linewidth=1.8, markersize=8 if is_lone_point else 4,
                linestyle="none" if is_lone_point else dashes,
                marker="o" if series.look == "points" and len(x) <= 40 else "",
                drawstyle="steps-post" if series.look == "steps" else "default",
            )  # fmt: skip
            yield line, series.label
        yield from self._bands()
        line_marks = 0
        for mark in chart.marks:
            if mark.until is None:
                yield axes.axvline(mark.x, color=theme.ink, linewidth=1, linestyle=_DASHES[line_marks % 3]), mark.label
                line_marks += 1
            else:
                yield axes.axvspan(mark.x, mark.until, color=theme.tone(GREEN), alpha=0.16, linewidth=0), mark.label

    def _fit_axes_to_curves(self, drawn: list[tuple[NDArray[np.float64], NDArray[np.float64]]], floor: float) -> None:
        """Set limits that show the marks, the bands, and the (x, y) of each series. See `_floor` for `floor`."""
        axes, chart = self.axes, self.chart
        has_bars = any(series.look == "bars" for series in chart.series)
        starts_at_zero = has_bars and not chart.y.log
        xs = np.concatenate([[mark.x for mark in chart.marks], *(x for x, _ in drawn)])
        band_edges = [np.asarray(edge) for series in chart.series if series.band for edge in series.band[1:]]
        ys = np.concatenate([[0] if starts_at_zero else [], *(y for _, y in drawn)])
        ys = np.concatenate([ys, *(edge[edge > floor] if chart.y.log else edge for edge in band_edges)])
        low, high = limits_of(xs, chart.x.log, margin=0.02)
        axes.set_xlim((low - 0.5, high + 0.5) if has_bars else (low, high))
        low, high = limits_of(ys, chart.y.log, margin=0.06)
        if chart.y.weibull:
            low, high = weibull_paper.share_at(limits_of(weibull_paper.height_of(ys), log=False, margin=0.03))
        axes.set_ylim(0 if starts_at_zero else low, high)

    def _label_category_rows(self) -> None:
        """Name the rows, with the first at the top. There is room for at least three, so one bar is not too thick."""
        count = len(self.chart.categories)
        self.axes.set_ylim(max(count, 3) - 0.4, -0.6)
        self.axes.set_yticks(range(count), [short_label(name) for name in self.chart.categories])
        self.axes.set_ylabel("")

    def _bands(self) -> Iterator[Entry]:
        """Draw the band of each series that has one: whiskers on bars, and shading around a curve."""
        labels = {""}  # Each label gets one entry in the legend, and the empty label gets none.
        for index, series in enumerate(self.chart.series):
            if series.band and series.look == "bars":
                yield self._whiskers(*series.band), series.band_label
            elif series.band:
                # Neither edge may leave the axes, as a 0 would on a log scale: a PDF does not clip it.
                x, (low, high) = series.band[0], np.maximum(series.band[1:], self.axes.get_ylim()[0])
                shade = self.axes.fill_between(
                    x, low, high, alpha=0.22, linewidth=0,
                    color=self._colour(index),
                    step="post" if series.look == "steps" else None,
                )  # fmt: skip
                if series.band_label not in labels:
                    labels.add(series.band_label)
                    yield shade, series.band_label

    def _whiskers(self, places: Numbers, low: Numbers, high: Numbers) -> Any:
        """Draw a whisker from `low` to `high` across the end of each bar."""
        sideways, gaps = bool(self.chart.categories), np.full(len(places), np.nan)
        floor = (self.axes.get_xlim() if sideways else self.axes.get_ylim())[0]
        # All the whiskers are one line, in which a NaN separates each from the next.
        along, across = np.repeat(places, 3), np.column_stack([*np.maximum([low, high], floor), gaps]).ravel()
        line = (across, along, "|-") if sideways else (along, across, "_-" if len(places) <= 40 else "-")
        return self.axes.plot(*line, color=self.theme.ink, linewidth=1)[0]

    def _columns(self, x: NDArray[np.float64], y: NDArray[np.float64], colour: str, tops: NDArray[np.float64]) -> Any:
        """Draw vertical bars. If they are few, each value is written at `tops`, above any whisker."""
        bottom, shown = self.axes.get_ylim()[0], np.isfinite(y)
        if len(x) > 40:
            return self.axes.fill_between(x, bottom, np.where(shown, y, bottom), step="mid", color=colour, linewidth=0)
        if len(x) <= 9:
            for at, value, top in zip(x[shown], y[shown], tops[shown], strict=True):
                self.axes.annotate(
                    self.chart.y.style.show(float(value)), (at, top), (0, 2), textcoords="offset points",
                    ha="center", fontsize=TYPE_POINTS - 1, color=self.theme.ink,
                )  # fmt: skip
        return self._boxes(x[shown] - 0.35, x[shown] + 0.35, bottom, y[shown], colour)

    def _boxes(self, left: ArrayLike, right: ArrayLike, bottom: ArrayLike, top: ArrayLike, colour: str) -> Any:
        """Draw rectangles as one collection, which is many times quicker than the patches of `Axes.bar`."""
        edges = np.broadcast_arrays(left, bottom, left, top, right, top, right, bottom)
        corners = np.stack(edges, axis=-1).reshape(-1, 4, 2)
        boxes = PolyCollection(list(corners), facecolors=colour, edgecolors="none", linewidths=0)
        return self.axes.add_collection(boxes, autolim=False)

    def _spans(self) -> Iterator[Entry]:
        """Draw spans of time in a row for each category.

        The first series is a pale background. The others have an edge, so that an hour still shows among years.
        """
        axes, chart = self.axes, self.chart
        axes.set_xlim(limits_of(np.concatenate([np.ravel(series.bounds) for series in chart.series]), False, 0.005))
        self._label_category_rows()
        for index, series in enumerate(chart.series):
            # The x and the y of the four corners of each span. `series.x` has the row of each.
            across = np.repeat(series.bounds, 2, axis=1)
            up = np.add.outer(series.x, [-0.3, 0.3, 0.3, -0.3])
            colour = self._colour(index)
            boxes = PolyCollection(list(np.dstack([across, up])), color=colour, linewidth=0.7 if index else 0)
            boxes.set_alpha(1 if index else 0.2)
            yield axes.add_collection(boxes, autolim=False), series.label

    def _bars(self) -> Iterator[Entry]:
        """Draw horizontal bars by category: side by side, stacked, or as a tornado about the baseline."""
        axes, chart, count = self.axes, self.chart, len(self.chart.categories)
        # `values` and `ends` have the shape (series, categories). `origin` is the value from which the bars start.
        values = np.array([np.asarray(series.y, float) for series in chart.series]).reshape(-1, count)
        values[~np.isfinite(values) | (chart.y.log & (values <= 0))] = np.nan
        ends = np.nancumsum(values, axis=0) if chart.stacked else values
        whiskers = [end for series in chart.series for pair in series.bounds for end in pair]
        whiskers += [end for series in chart.series if series.band for edge in series.band[1:] for end in edge]
        in_view = whiskers if chart.y.log else [*whiskers, chart.baseline]
        low, high = limits_of(np.append(ends, in_view), chart.y.log, 0.04)
        origin = low / 3 if chart.y.log else chart.baseline
        starts_at_left_edge = chart.y.log or (origin == 0 and not np.any(ends < 0))
        axes.set_xlim(origin if starts_at_left_edge else low, high)
        self._label_category_rows()
        is_tornado = any(isinstance(series, LabelledBars) for series in chart.series)
        lanes_per_row = 1 if chart.stacked or chart.baseline or is_tornado else len(values)
        # Where both bars of a tornado point the same way, each gets half the row, so that neither hides the other.
        is_split = is_tornado & (np.sign(ends - origin).prod(axis=0) > 0)
        for index, series in enumerate(chart.series):
            start = ends[index] - np.nan_to_num(values[index]) if chart.stacked else np.full(count, origin)
            offset = (index % lanes_per_row - (lanes_per_row - 1) / 2) * _BAR_THICKNESS / lanes_per_row
            lengths = np.nan_to_num(ends[index] - start)
            middles = np.arange(count) + np.where(is_split, (index - 0.5) * _BAR_THICKNESS / 2, offset)
            half = np.where(is_split, _BAR_THICKNESS / 4, _BAR_THICKNESS / 2 / lanes_per_row)
            bars = self._boxes(start, start + lengths, middles - half, middles + half, self._colour(index))
            for row, pair in enumerate(series.bounds):
                if math.isnan(pair[0]):
                    continue
                axes.plot(np.maximum(pair, origin), [row, row], "|-", color=self.theme.ink, linewidth=1)
            yield bars, series.label
        yield from self._bands()
        for label in end_labels_of(chart):
            beside = offset_copy(axes.transData, axes.figure, -3 if label.is_left else 3, 0, "points")  # type: ignore[arg-type]
            axes.text(
                label.at, label.row, label.text, transform=beside, ha="right" if label.is_left else "left",
                va="center_baseline", size=TYPE_POINTS - 1, color=self.theme.ink, clip_on=True,
            )  # fmt: skip
        if chart.baseline or is_tornado:
            axes.axvline(chart.baseline, color=self.theme.ink, linewidth=1)


def _floor(chart: Chart) -> float:
    """Return the value below which a logarithmic axis shows nothing."""
    values = np.concatenate([[0], *(np.asarray(series.y, float) for series in chart.series)])
    return float(values[np.isfinite(values)].max()) * 10.0**-_DECADES


def _drawable(series: Series, chart: Chart, floor: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the x and y to draw, with NaN for what the axes cannot show, and with a long series thinned."""
    x, y = np.array(series.x, float), np.array(series.y, float)
    y[~np.isfinite(y) | (chart.y.log & (y <= floor))] = np.nan
    if chart.x.log:
        x, y = x[x > 0], y[x > 0]
    if len(x) > _MAX_POINTS:
        # Keeping each stretch's lowest and highest point draws the same picture with fewer of them.
        size = math.ceil(2 * len(x) / _MAX_POINTS)
        stretches = np.nan_to_num(y[: len(y) // size * size]).reshape(-1, size)
        starts = np.arange(len(stretches)) * size
        kept = np.unique([0, len(x) - 1, *(starts + stretches.argmin(axis=1)), *(starts + stretches.argmax(axis=1))])
        x, y = x[kept], y[kept]
    return x, y
