"""Draws a Gantt on a Matplotlib figure. Along x, week w runs from w to w + 1.

A lane is the row of one group of machines. Bars of a lane that overlap in time lie on separate tracks within it. The
strips are the two panels under the lanes: `power`, with the capacity and the peak load, and `risk`. Along y, the lanes
are measured in units of the height of a lane with one track.
"""

import datetime
import io
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, StepPatch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from reliagui.core.formatting import number
from reliagui.report.charts.axes import place_labels, short_label
from reliagui.report.charts.legend import LEGEND_POINTS, ChartLegend, legend_width
from reliagui.report.diagrams.diagram import text_width
from reliagui.report.gantt import WEEK_H, Bar, Gantt
from reliagui.report.palette import BLUE, GREEN, LIGHT, ORANGE, SKY, Theme

_TYPE_POINTS = 9
_TOP, _BOTTOM, _GAP = 34, 32, 9
"""The margins over and under the panels, and the gap between two panels, in points."""
_LANE_POINTS, _STRIP_POINTS = 9.5, 36
"""The least heights of a lane and of a strip under the lanes, in points."""
_TALLEST_LANE = 3
"""A lane grows with its tracks up to this many. More tracks share that height."""
_MAX_LABELS = 150
"""With more bars than this, none has a label."""
_SLIVER_H = 2
"""A rise in capacity that lasts fewer hours than this is not drawn."""
_LANE_PADDING = 0.12
"""The space over and under the bars of a lane, in units of y."""
_NARROWEST_BAR = 0.3
"""The least width of a bar in weeks, so that a very short overhaul can be seen and clicked."""
_LABEL_HEIGHT, _LABEL_WEEKS_PER_LETTER = 0.6, 0.9
"""The room that a label needs on its bar: a height in units of y, and a width in weeks for each letter."""
_BEST_LANE_POINTS = 22
"""A lane with one track grows to at most this height."""
_RISK_SHARE = 0.42
"""The risk strip's share of the height of both strips."""

Box = tuple[float, float, float, float]
"""The left, right, top and bottom of a rectangle."""


def least_height(gantt: Gantt) -> float:
    """Return the least height in points at which the chart can be read."""
    lanes = sum(_lane_heights(gantt, _tracks(gantt, gantt.bars)))
    return _TOP + _BOTTOM + _LANE_POINTS * lanes + (_STRIP_POINTS + _GAP) * (2 if gantt.peaks else 1)


def gantt_image(gantt: Gantt, image_format: str, inches: tuple[float, float], dpi: int = 250) -> bytes:
    """Return a PNG or SVG file of the chart on white paper."""
    drawing, image = GanttDrawing(Figure(inches)), io.BytesIO()
    drawing.show(gantt, LIGHT)
    drawing.figure.savefig(image, format=image_format, dpi=dpi)
    return image.getvalue()


class GanttDrawing:
    """A figure with three panels: the lanes of overhauls, the capacity with the peak load, and the risk.

    Call `show` first. After that, call `fit` when the figure is resized, and `show_bars` while a bar is dragged.
    """

    def __init__(self, figure: Figure, bars_apart: bool = False) -> None:
        """With `bars_apart`, drawing the figure leaves the bars to `draw_bars`, so that they can move by themselves."""
        self.figure, self._bars_apart = figure, bars_apart
        self.lanes, self.power, self.risk = self._panels = [figure.add_axes((0, 0, 1, 1)) for _ in range(3)]
        self.boxes: list[list[Box]] = []
        """The rectangles of each bar. A bar that runs over the end of the year has two."""
        self._gantt: Gantt | None = None
        self._theme = LIGHT
        self._apply_theme(LIGHT)
        self._bar_artists: list[Any] = []
        self._legend_entries: list[tuple[Any, str]] = []
        """The sample artist and the label of each entry. The methods that draw append to it."""
        self._legend = ChartLegend(figure, handlelength=1.3, handletextpad=0.4, columnspacing=1, borderaxespad=0)
        self._lane_edges = np.zeros(1)
        """The y of the top of each lane, and last that of the bottom of the last lane."""
        self._tracks: list[int] = []
        """The track of each bar within its lane."""

    def show(self, gantt: Gantt, theme: Theme, selected: int | None = None) -> None:
        """Draw the whole chart. `selected` is the index of the bar to outline."""
        if theme != self._theme:
            self._apply_theme(theme)
        self._gantt, self._theme, self._bar_artists = gantt, theme, []
        for axes in self._panels:
            for artist in [*axes.lines, *axes.patches, *axes.collections, *axes.texts]:
                artist.remove()
            axes.set_xlim(1, _x(gantt.year_h))
        self.lanes.set_visible(bool(gantt.bars))
        self.risk.set_visible(bool(gantt.peaks))
        self._legend_entries = []
        self._draw_lanes(gantt)
        self._draw_strips(gantt)
        self.show_bars(gantt.bars, selected)
        self.fit()

    def show_bars(self, bars: Sequence[Bar], selected: int | None) -> None:
        """Draw the bars again. Each keeps its track, so a bar that is dragged stays under the pointer."""
        gantt, theme = self._gantt, self._theme
        assert gantt
        for artist in self._bar_artists:
            artist.remove()
        counts = _track_counts(gantt, self._tracks)
        self.boxes, self._bar_artists, colours = [], [], []
        corners: list[list[tuple[float, float]]] = []
        for bar, track in zip(bars, self._tracks, strict=True):
            lane_top = self._lane_edges[bar.lane] + _LANE_PADDING
            lane_height = self._lane_edges[bar.lane + 1] - _LANE_PADDING - lane_top
            top, bottom = (lane_top + lane_height * edge / counts[bar.lane] for edge in (track, track + 1))
            spans = [(_x(start), _x(end)) for start, end in gantt.pieces(bar.week, bar.hours)]
            self.boxes.append([(left, max(right, left + _NARROWEST_BAR), top, bottom) for left, right in spans])
            corners += map(_corners, self.boxes[-1])
            colours += [theme.tone(ORANGE if bar.is_pinned else _planned_tone(theme))] * len(spans)
            left, right = max(spans, key=lambda span: span[1] - span[0])
            label_fits = bottom - top > _LABEL_HEIGHT and right - left >= _LABEL_WEEKS_PER_LETTER * len(bar.label)
            if bar.label and len(bars) <= _MAX_LABELS and label_fits:
                place = (left + right) / 2, (top + bottom) / 2
                label = self.lanes.text(*place, bar.label, ha="center", va="center_baseline", size=8, color=LIGHT.ink)
                self._bar_artists.append(label)
        shapes = [PolyCollection(corners, facecolors=colours, edgecolors=theme.paper, linewidths=0.6, zorder=2)]
        if selected is not None:
            outline = list(map(_corners, self.boxes[selected]))
            shapes.append(PolyCollection(outline, facecolors="none", edgecolors=theme.ink, linewidths=1.8, zorder=4))
        self._bar_artists += [self.lanes.add_collection(shape, autolim=False) for shape in shapes]
        for artist in self._bar_artists:
            artist.set_animated(self._bars_apart)

    def draw_bars(self) -> None:
        for artist in sorted(self._bar_artists, key=lambda artist: artist.get_zorder()):
            self.lanes.draw_artist(artist)

    def bar_at(self, x: float, y: float) -> int | None:
        """Return the index of the bar at a point of the lanes, or None."""
        hits = (
            index
            for index, boxes in enumerate(self.boxes)
            for left, right, top, bottom in boxes
            if left <= x <= right and top <= y <= bottom
        )
        return next(hits, None)

    def fit(self) -> None:
        """Lay the panels out for the figure's present size. Lengths here are in points."""
        if (gantt := self._gantt) is None:
            return
        width, height = self.figure.get_size_inches() * 72
        names = [short_label(lane.name, min(24, max(6, int(width / 20)))) for lane in gantt.lanes]
        # The left margin holds the names of the lanes, and at least the numbers and labels of the strips.
        left = min(width / 3, max([56, *(text_width(name, _TYPE_POINTS) + 12 for name in names)]))
        has_weeks_on_top = gantt.bars and gantt.start
        top = self._place_legend(width) + (_TOP if has_weeks_on_top else _TOP - 14)
        shown = [axes for axes in self._panels if axes.get_visible()]
        room = max(30, height - top - _BOTTOM - _GAP * (len(shown) - 1))
        lanes_height, power_height, risk_height = self._panel_heights(room, has_risk=bool(gantt.peaks))
        for axes, tall in zip(self._panels, (lanes_height, power_height, risk_height), strict=True):
            if axes in shown:
                axes.set_position((left / width, 1 - (top + tall) / height, 1 - (left + 10) / width, tall / height))
                top += tall + _GAP
        # If the lanes are too thin for their names, only every second or third lane is named, and so on.
        every = max(1, math.ceil(0.95 * _LANE_POINTS * len(names) / lanes_height)) if names else 1
        middles = (self._lane_edges[:-1] + self._lane_edges[1:]) / 2
        self.lanes.set_yticks(middles[::every], names[::every])
        self._label_time(gantt, shown[-1], width - left)
        for axes in shown:
            place_labels(axes)

    def _panel_heights(self, room: float, has_risk: bool) -> tuple[float, float, float]:
        """Divide a height in points among the lanes, the power strip and the risk strip."""
        lane_units = self._lane_edges[-1]
        # The lanes take half of the room, but no less than they need to be read and no more than their best height.
        wanted = min(_BEST_LANE_POINTS * lane_units, max(room / 2, _LANE_POINTS * lane_units))
        # The strips keep their least height, as long as that is no more than half of the room.
        least_for_strips = _STRIP_POINTS * (2 if has_risk else 1)
        lanes_height = min(wanted, max(room - least_for_strips, room / 2))
        risk_height = _RISK_SHARE * (room - lanes_height) if has_risk else 0
        return lanes_height, room - lanes_height - risk_height, risk_height

    def _apply_theme(self, theme: Theme) -> None:
        self.figure.set_facecolor(theme.paper)
        for axes in self._panels:
            axes.set(facecolor=theme.paper, axisbelow=True)
            axes.spines[:].set_color(theme.grid)
            axes.tick_params(color=theme.muted, labelcolor=theme.ink, grid_color=theme.grid)
            axes.xaxis.grid(True)
            axes.yaxis.grid(axes is not self.lanes)
        self.lanes.tick_params(axis="y", length=0)

    def _draw_lanes(self, gantt: Gantt) -> None:
        theme, self._tracks = self._theme, _tracks(gantt, gantt.bars)
        self._lane_edges = edges = np.cumsum([0, *_lane_heights(gantt, self._tracks)])
        self.lanes.set_ylim(max(edges[-1], 1), 0)
        # The lines between the lanes end at x = 54, which is past the end of any year.
        self.lanes.hlines(edges[1:-1], 1, 54, theme.grid, linewidth=0.8)
        if not all(bar.is_pinned for bar in gantt.bars):
            self._legend_entries.append((Patch(color=theme.tone(_planned_tone(theme))), "Planned"))
        if any(bar.is_pinned for bar in gantt.bars):
            self._legend_entries.append((Patch(color=theme.tone(ORANGE)), "Pinned"))
        windows = [
            _corners((_x(start), _x(end), edges[number], edges[number + 1]))
            for number, lane in enumerate(gantt.lanes)
            if lane.window
            for start, end in gantt.pieces(lane.window[0], _window_hours(lane.window, gantt.year_h))
        ]
        if windows:
            look: dict[str, Any] = {"color": theme.tone(GREEN), "alpha": 0.15, "linewidth": 0}
            self.lanes.add_collection(PolyCollection(windows, **look), autolim=False)
            self._legend_entries.append((Patch(**look), "Window"))

    def _draw_strips(self, gantt: Gantt) -> None:
        theme, edges = self._theme, np.append(np.arange(1, gantt.weeks + 1), _x(gantt.year_h))
        steps = _without_slivers(gantt.capacity, gantt.year_h)
        changes, capacity = [_x(hours) for hours, _ in steps], [mw for _, mw in steps]
        line = _stairs(self.power, capacity, [*changes, edges[-1]], theme.tone(GREEN), linewidth=1.8)
        self._legend_entries.append((line, "Capacity left" if gantt.bars else "Installed"))
        if gantt.peaks:
            peaks = _stairs(self.power, gantt.peaks, edges, theme.ink, linewidth=1.2)
            lost = np.nan_to_num(gantt.hours_lost)
            # With a band the risk is a line, since a filled curve would hide the band's lower half.
            look: dict[str, Any] = {} if gantt.band else {"baseline": 0, "alpha": 0.6}
            risk = _stairs(self.risk, lost, edges, theme.error, **look)
            self._legend_entries += [(peaks, gantt.peak_label), (risk, gantt.risk_label)]
            most = max(lost.max(), self._draw_band(gantt, edges))
            self.risk.set_ylim(0, 1.08 * most if most > 1e-280 else 1)
        megawatts = [*capacity, *gantt.peaks]
        low, high = float(np.nanmin(megawatts)), float(np.nanmax(megawatts))
        # A flat line has no span, so its margin comes from its value, or is 1 MW if that is 0 too.
        margin = 0.1 * (high - low) or 0.1 * abs(high) or 1
        self.power.set_ylim(low - margin, high + margin)
        for axes, label in ((self.power, "MW"), (self.risk, "LOLE (h)")):
            axes.set_ylabel(label, color=theme.ink)
            axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
            axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 5)))

    def _draw_band(self, gantt: Gantt, edges: Any) -> float:
        """Draw the band of the weekly risk, and return its highest value, or 0 if there is no band."""
        if not gantt.band:
            return 0
        low, high = np.nan_to_num(gantt.band)
        shade = _stairs(self.risk, high, edges, self._theme.error, np.minimum(low, high), alpha=0.25)
        self._legend_entries.append((shade, gantt.band_label))
        return float(high.max())

    def _place_legend(self, width: float) -> float:
        """Show the legend, and return the height in points of its rows after the first."""
        handles, labels = zip(*self._legend_entries, strict=True)
        widths = [text_width(label, LEGEND_POINTS) + 26 for label in labels]
        count = len(labels)
        # Take the fewest rows in which the legend fits.
        rows = next((rows for rows in range(1, count) if legend_width(widths, math.ceil(count / rows)) < width), count)
        self._legend.show(handles, labels, math.ceil(count / rows), self._theme)
        return 12 * (rows - 1)

    def _label_time(self, gantt: Gantt, lowest: Any, width: float) -> None:
        """Label the time axis with weeks. With dates it has months, and the weeks go over the bars.

        `lowest` is the lowest visible panel, and `width` is the room for the axis in points.
        """
        weeks = range(1, gantt.weeks + 1, 4 if width > 260 else 8)
        by_week = [week + 0.5 for week in weeks], list(map(str, weeks))
        ticks = _months(gantt.start, gantt.year_h, 1 if width > 330 else 2) if gantt.start else by_week
        for axes in self._panels:
            is_top = axes is self.lanes and bool(gantt.start)
            axes.set_xticks(*(by_week if is_top else ticks))
            axes.tick_params(axis="x", top=is_top, labeltop=is_top, bottom=axes is lowest, labelbottom=axes is lowest)
            axes.set_xlabel("")
        self.lanes.xaxis.grid(not gantt.start)
        label = f"From {gantt.date(0)}" if gantt.start else "Week"
        if gantt.years:
            label = f"{'Month' if gantt.start else 'Week'}, in {gantt.years} together"
        if gantt.start and gantt.bars:
            label += "; weeks at the top"
        lowest.set_xlabel(label, color=self._theme.ink, labelpad=2)


def _planned_tone(theme: Theme) -> int:
    return SKY if theme is LIGHT else BLUE


def _stairs(axes: Axes, values: Any, edges: Any, colour: str, baseline: Any = None, **look: Any) -> StepPatch:
    """Draw steps, filled down to the baseline if there is one.

    `Axes.stairs` would walk through every step to find the limits of the axes, which are already set.
    """
    look |= {"fill": False, "edgecolor": colour} if baseline is None else {"facecolor": colour, "linewidth": 0}
    axes.add_artist(steps := StepPatch(values, edges, baseline=baseline, **look))
    return steps


def _without_slivers(steps: Sequence[tuple[float, float]], year_h: int) -> list[tuple[float, float]]:
    """Return the steps of capacity without the very short rises. Every dip stays.

    The minutes between two overhauls of just under whole weeks would otherwise be drawn as a spike.
    """
    ends = [*(hours for hours, _ in steps[1:]), year_h]
    kept = list(steps[:1])
    for (start, mw), end in zip(steps[1:], ends[1:], strict=True):
        if end - start >= _SLIVER_H or mw < kept[-1][1]:
            kept.append((start, mw))
    return kept


def _x(hours: float) -> float:
    """Return the place on the time axis of an hour of the year."""
    return 1 + hours / WEEK_H


def _corners(box: Box) -> list[tuple[float, float]]:
    left, right, top, bottom = box
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _window_hours(window: tuple[int, int], year_h: int) -> float:
    """Return the length of a window of weeks, which may run over the end of the year."""
    first, last = window
    return (last + 1 - first) * WEEK_H + (year_h if last < first else 0)


def _months(start: datetime.datetime, year_h: int, every: int) -> tuple[list[float], list[str]]:
    """Return the places and the names of the ticks at the starts of the months. `every` = 2 skips every other."""
    months = (divmod(12 * start.year + start.month - 1 + later, 12) for later in range(0, 14, every))
    firsts = [datetime.datetime(year, month + 1, 1) for year, month in months if year <= datetime.MAXYEAR]
    hours = {first: (first - start).total_seconds() / 3600 for first in firsts}
    inside = [first for first in firsts if 0 <= hours[first] < year_h]
    return [_x(hours[first]) for first in inside], [f"{first:%b}" for first in inside]


def _tracks(gantt: Gantt, bars: Sequence[Bar]) -> list[int]:
    """Return the track of each bar within its lane. Bars that share a week lie on different tracks."""
    taken: dict[int, list[set[int]]] = {}  # By lane, the weeks that are occupied on each of its tracks.
    tracks = []
    for bar in bars:
        weeks, lane = set(gantt.weeks_of(bar)), taken.setdefault(bar.lane, [])
        track = next((track for track, busy in enumerate(lane) if not busy & weeks), len(lane))
        if track == len(lane):
            lane.append(set())
        lane[track] |= weeks
        tracks.append(track)
    return tracks


def _track_counts(gantt: Gantt, tracks: Sequence[int]) -> list[int]:
    counts = [1] * len(gantt.lanes)
    for bar, track in zip(gantt.bars, tracks, strict=True):
        counts[bar.lane] = max(counts[bar.lane], track + 1)
    return counts


def _lane_heights(gantt: Gantt, tracks: Sequence[int]) -> list[int]:
    return [min(count, _TALLEST_LANE) for count in _track_counts(gantt, tracks)]
