"""Draws a Chart on a Matplotlib figure. Redrawing keeps the axes, which is several times faster than rebuilding."""

import io
import math
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axis import Axis as PlotAxis
from matplotlib.collections import PolyCollection
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ticker import AutoLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator
from numpy.typing import NDArray

from reliagui import formatting
from reliagui.report import weibull_paper
from reliagui.report.diagram import text_width
from reliagui.report.model import Axis, Chart, Series, Style
from reliagui.report.palette import GREEN, LIGHT, Theme

# Users' names may hold dollar signs.
matplotlib.rcParams.update({"text.parse_math": False, "font.size": 9, "svg.fonttype": "path"})

# DejaVu Sans has no Chinese, Japanese or Korean, so those of these fonts that are installed stand behind it.
_FALLBACKS = {"Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Noto Sans CJK SC", "Noto Sans CJK JP", "PingFang SC"}
matplotlib.rcParams["font.family"] = ["DejaVu Sans", *sorted(_FALLBACKS & {font.name for font in fontManager.ttflist})]
warnings.filterwarnings("ignore", "Glyph .* missing from")

_Span = tuple[float, float]
_POINTS = 9
_MOST_POINTS = 4000
_DECADES = 30
_LONGEST_LABEL = 36
_DATES = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
_ROUND_DATES = ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
_DASHES = ("--", ":", "-.")


class ChartDrawing:
    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self.axes = figure.add_subplot()
        self.axes.spines[["top", "right"]].set_visible(False)
        self.axes.set_axisbelow(True)
        self.chart: Chart | None = None
        self._theme: Theme | None = None
        self._legend: list[tuple[Any, str]] = []

    def show(self, chart: Chart, theme: Theme) -> None:
        axes = self.axes
        for artist in [*axes.lines, *axes.patches, *axes.collections, *axes.texts]:
            artist.remove()
        axes.containers.clear()
        if theme != self._theme:
            self._colour(theme)
        self.chart, self._theme = chart, theme
        sideways = bool(chart.categories)
        across, up = (chart.y, chart.x) if sideways else (chart.x, chart.y)
        axes.set(xlim=(1, 2), ylim=(1, 2))
        self._prepare(axes.xaxis, across)
        self._prepare(axes.yaxis, up)
        axes.xaxis.grid(sideways or all(series.look != "bars" for series in chart.series))
        axes.yaxis.grid(not sideways)
        has_spans = any(series.look == "spans" for series in chart.series)
        self._legend = list((self._spans if has_spans else self._bars if sideways else self._curves)(chart, theme))
        if len(chart.series) == 1:
            del self._legend[0]
        self.fit()

    def fit(self) -> None:
        """Set the margins and the legend for the figure's present size."""
        if not self.chart or not self._theme:
            return
        width, height = self.figure.get_size_inches() * 72
        formatter = self.axes.yaxis.get_major_formatter()
        ticks = formatter.format_ticks(list(self.axes.yaxis.get_majorticklocs()))
        left = max((text_width(tick, _POINTS) for tick in ticks), default=0) + (28 if self.axes.get_ylabel() else 14)
        for legend in self.figure.legends[:]:
            legend.remove()
        rows = 0
        if self._legend:
            handles, labels = zip(*((handle, short_label(label)) for handle, label in self._legend[:24]), strict=True)
            entries = [text_width(label, _POINTS - 0.5) + 30 for label in labels]
            columns = len(labels) if sum(entries) < width - 8 else max(1, int((width - 8) // max(entries)))
            rows = math.ceil(len(labels) / columns)
            self.figure.legend(
                handles, labels, loc="upper center", ncols=columns, frameon=False, labelcolor=self._theme.ink,
                fontsize=_POINTS - 0.5, handlelength=1.6, handletextpad=0.5, columnspacing=1.2, borderaxespad=0.1,
                labelspacing=0.3,
            )  # fmt: skip
        self.figure.subplots_adjust(
            left=min(left / width, 0.55),
            right=1 - min(20 / width, 0.2),
            bottom=min(34 / height, 0.4),
            top=1 - min((10 + 12 * rows) / height, 0.5),
        )

    def reading_at(self, x: float, y: float) -> str:
        """The values nearest to a point in data coordinates."""
        chart = self.chart
        if not chart:
            return ""
        along, lines = y if chart.categories else x, []
        for series in chart.series[:12]:
            if not len(series.x):
                continue
            if series.look == "spans":
                lines += _spans_at(chart, series, round(y), x)
                continue
            nearest = int(np.argmin(np.abs(np.asarray(series.x, float) - along)))
            value = f"{chart.y.style.show(float(series.y[nearest]))} {chart.y.unit}".strip()
            if chart.categories:
                where = chart.categories[nearest]
            else:
                where = f"{chart.x.label} {chart.x.style.show(float(series.x[nearest]))} {chart.x.unit}".strip()
            lines += [where] if where not in lines else []
            lines.append(f"  {series.label}: {value}")
        return "\n".join(lines)

    def _colour(self, theme: Theme) -> None:
        self.figure.set_facecolor(theme.paper)
        self.axes.set_facecolor(theme.paper)
        self.axes.spines[:].set_color(theme.muted)
        self.axes.tick_params(color=theme.muted, labelcolor=theme.ink, grid_color=theme.grid)

    def _prepare(self, axis: PlotAxis, wanted: Axis) -> None:
        assert self._theme
        scale = "log" if wanted.log else "linear"
        if wanted.weibull:
            self.axes.set_yscale("function", functions=(weibull_paper.height_of, weibull_paper.share_at))
        elif axis.get_scale() != scale:
            (self.axes.set_xscale if axis is self.axes.xaxis else self.axes.set_yscale)(scale)
        linear = MaxNLocator("auto", integer=True) if wanted.style is Style.COUNT else AutoLocator()
        axis.set_major_locator(_Decades() if wanted.log else linear)
        axis.set_minor_locator(NullLocator())
        scaled = 100 if wanted.style is Style.PERCENT else 1
        axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value * scaled, wanted.log, axis, scaled)))
        if wanted.weibull:
            axis.set_major_locator(weibull_paper.WeibullTicks())
            axis.set_major_formatter(FuncFormatter(lambda share, _: formatting.number(100 * share)))
        if wanted.style is Style.DATE:
            dates = AutoDateLocator(minticks=3, maxticks=9)  # type: ignore[no-untyped-call]
            axis.set_major_locator(dates)
            labels = ConciseDateFormatter(dates, None, _DATES, None, _ROUND_DATES, False)  # type: ignore[no-untyped-call]
            axis.set_major_formatter(labels)
        axis.set_label_text(f"{wanted.label} (%)" if scaled > 1 else wanted.heading, color=self._theme.ink)

    def _curves(self, chart: Chart, theme: Theme) -> Iterator[tuple[Any, str]]:
        axes = self.axes
        floor = _floor(chart)
        drawn = [_drawable(series, chart, floor) for series in chart.series]
        bars = any(series.look == "bars" for series in chart.series)
        xs = np.concatenate([[mark.x for mark in chart.marks], *(x for x, _ in drawn)])
        edges = [np.asarray(edge) for series in chart.series if series.band for edge in series.band[1:]]
        ys = np.concatenate([[0] if bars and not chart.y.log else [], *(y for _, y in drawn)])
        ys = np.concatenate([ys, *(edge[edge > floor] if chart.y.log else edge for edge in edges)])
        low, high = _limits(xs, chart.x.log, 0.02)
        axes.set_xlim((low - 0.5, high + 0.5) if bars else (low, high))
        low, high = _limits(ys, chart.y.log, 0.06)
        if chart.y.weibull:
            low, high = weibull_paper.share_at(_limits(weibull_paper.height_of(ys), False, 0.03))
        axes.set_ylim(0 if bars and not chart.y.log else low, high)
        for index, (series, (x, y)) in enumerate(zip(chart.series, drawn, strict=True)):
            colour = theme.tone(index if series.tone is None else series.tone)
            if series.look == "dots":
                yield axes.plot(x, y, "o", color=colour, markersize=4, zorder=3)[0], series.label
                continue
            if series.look == "bars":
                yield self._columns(x, y, colour), series.label
                continue
            is_lone_point = series.look == "points" and len(x) == 1
            dashes = "--" if series.look == "dashed" else ("-", *_DASHES)[index // len(theme.tones) % 4]
            (line,) = axes.plot(
                x, y, color=colour, linewidth=1.8, markersize=8 if is_lone_point else 4,
                linestyle="none" if is_lone_point else dashes,
                marker="o" if series.look == "points" and len(x) <= 40 else "",
                drawstyle="steps-post" if series.look == "steps" else "default",
            )  # fmt: skip
            yield line, series.label
        yield from self._bands(chart, theme)
        lines = 0
        for mark in chart.marks:
            if mark.until is None:
                yield axes.axvline(mark.x, color=theme.ink, linewidth=1, linestyle=_DASHES[lines % 3]), mark.label
                lines += 1
            else:
                yield axes.axvspan(mark.x, mark.until, color=theme.tone(GREEN), alpha=0.16, linewidth=0), mark.label

    def _bands(self, chart: Chart, theme: Theme) -> Iterator[tuple[Any, str]]:
        labels = {""}
        for index, series in enumerate(chart.series):
            if series.band:
                x, low, high = series.band
                shade = self.axes.fill_between(
                    x, np.maximum(low, self.axes.get_ylim()[0]), high, alpha=0.22, linewidth=0,
                    color=theme.tone(index if series.tone is None else series.tone),
                    step="post" if series.look == "steps" else None,
                )  # fmt: skip
                if series.band_label not in labels:
                    labels.add(series.band_label)
                    yield shade, series.band_label

    def _columns(self, x: NDArray[np.float64], y: NDArray[np.float64], colour: str) -> Any:
        assert self.chart
        bottom, shown = self.axes.get_ylim()[0], np.isfinite(y)
        if len(x) > 40:
            return self.axes.fill_between(x, bottom, np.where(shown, y, bottom), step="mid", color=colour, linewidth=0)
        if len(x) <= 9:
            for at, value in zip(x[shown], y[shown], strict=True):
                self.axes.annotate(
                    self.chart.y.style.show(float(value)), (at, value), (0, 2), textcoords="offset points",
                    ha="center", fontsize=_POINTS - 1, color=self._theme.ink if self._theme else None,
                )  # fmt: skip
        return self.axes.bar(x[shown], y[shown] - bottom, 0.7, bottom, color=colour)

    def _spans(self, chart: Chart, theme: Theme) -> Iterator[tuple[Any, str]]:
        """The first series is a pale background. The others have an edge, so that an hour still shows among years."""
        axes, count = self.axes, len(chart.categories)
        axes.set_xlim(_limits(np.concatenate([np.ravel(series.bounds) for series in chart.series]), False, 0.005))
        axes.set_ylim(max(count, 3) - 0.4, -0.6)
        axes.set_yticks(range(count), [short_label(name) for name in chart.categories])
        axes.set_ylabel("")
        for index, series in enumerate(chart.series):
            across = np.repeat(series.bounds, 2, axis=1)
            up = np.add.outer(series.x, [-0.3, 0.3, 0.3, -0.3])
            colour = theme.tone(index if series.tone is None else series.tone)
            boxes = PolyCollection(list(np.dstack([across, up])), color=colour, linewidth=0.7 * bool(index))
            boxes.set_alpha(1 if index else 0.2)
            yield axes.add_collection(boxes, autolim=False), series.label

    def _bars(self, chart: Chart, theme: Theme) -> Iterator[tuple[Any, str]]:
        axes, count = self.axes, len(chart.categories)
        values = np.array([np.asarray(series.y, float) for series in chart.series]).reshape(-1, count)
        values[~np.isfinite(values) | (chart.y.log & (values <= 0))] = np.nan
        ends = np.nancumsum(values, axis=0) if chart.stacked else values
        whiskers = [end for series in chart.series for pair in series.bounds for end in pair]
        low, high = _limits(np.append(ends, whiskers + [chart.baseline] * (not chart.y.log)), chart.y.log, 0.04)
        origin = low / 3 if chart.y.log else chart.baseline
        axes.set_xlim(origin if chart.y.log or (origin == 0 and not np.any(ends < 0)) else low, high)
        axes.set_ylim(max(count, 3) - 0.4, -0.6)
        axes.set_yticks(range(count), [short_label(name) for name in chart.categories])
        axes.set_ylabel("")
        side_by_side = 1 if chart.stacked or chart.baseline else len(values)
        for index, series in enumerate(chart.series):
            start = ends[index] - np.nan_to_num(values[index]) if chart.stacked else np.full(count, origin)
            offset = (index % side_by_side - (side_by_side - 1) / 2) * 0.7 / side_by_side
            lengths = np.nan_to_num(ends[index] - start)
            bars = axes.barh(
                np.arange(count) + offset,
                lengths,
                0.7 / side_by_side,
                start,
                color=theme.tone(index if series.tone is None else series.tone),
            )
            for row, pair in enumerate(series.bounds):
                if math.isnan(pair[0]):
                    continue
                axes.plot(np.maximum(pair, origin), [row, row], "|-", color=theme.ink, linewidth=1)
            yield bars, series.label
        if chart.baseline:
            axes.axvline(chart.baseline, color=theme.ink, linewidth=1)


def chart_image(
    chart: Chart, image_format: str, inches: tuple[float, float], view: tuple[_Span, _Span] | None = None
) -> bytes:
    """A PNG or SVG file on white paper, optionally zoomed to a `view` of x and y limits."""
    drawing, image = ChartDrawing(Figure(inches)), io.BytesIO()
    drawing.show(chart, LIGHT)
    if view:
        drawing.axes.set(xlim=view[0], ylim=view[1])
        drawing.fit()
    drawing.figure.savefig(image, format=image_format, dpi=250)
    return image.getvalue()


class _Decades(LogLocator):
    """Powers of ten, with more ticks when the axis spans too few of them to be read."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        decades = abs(math.log10(vmax / vmin)) if min(vmin, vmax) > 0 else 9
        if decades < 0.8:
            return MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(vmin, vmax)
        return LogLocator(subs=(1, 2, 5) if decades < 2.2 else (1,), numticks=9).tick_values(vmin, vmax)


def _tick(value: float, log: bool, axis: PlotAxis, scale: float) -> str:
    low, high = sorted(end * scale for end in axis.get_view_interval())
    if not log and abs(value) < 1e-9 * (high - low):
        return "0"
    digits = 3 + max(0, math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))))
    return formatting.number(value, min(digits, 15))


def _spans_at(chart: Chart, series: Series, row: int, at: float) -> list[str]:
    starts, ends = np.transpose(series.bounds)
    show = chart.y.style.show
    return [
        f"{chart.categories[row]}, {series.label}: {show(starts[index])} to {show(ends[index])}"
        for index in np.flatnonzero((np.asarray(series.x) == row) & (starts <= at) & (at < ends))
    ]


def _floor(chart: Chart) -> float:
    values = np.concatenate([[0], *(np.asarray(series.y, float) for series in chart.series)])
    return float(values[np.isfinite(values)].max()) * 10.0**-_DECADES


def _drawable(series: Series, chart: Chart, floor: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    x, y = np.array(series.x, float), np.array(series.y, float)
    y[~np.isfinite(y) | (chart.y.log & (y <= floor))] = np.nan
    if chart.x.log:
        x, y = x[x > 0], y[x > 0]
    if len(x) > _MOST_POINTS:
        # Keeping each stretch's lowest and highest point draws the same picture with fewer of them.
        size = math.ceil(2 * len(x) / _MOST_POINTS)
        stretches = np.nan_to_num(y[: len(y) // size * size]).reshape(-1, size)
        starts = np.arange(len(stretches)) * size
        kept = np.unique([0, len(x) - 1, *(starts + stretches.argmin(axis=1)), *(starts + stretches.argmax(axis=1))])
        x, y = x[kept], y[kept]
    return x, y


def _limits(values: NDArray[np.float64], log: bool, margin: float) -> tuple[float, float]:
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not len(values):
        return (0.1, 1) if log else (0, 1)
    low, high = (float(end) for end in (np.log10 if log else np.asarray)([values.min(), values.max()]))
    flat = high - low <= 1e-13 * max(abs(low), abs(high))
    pad = (0.5 if log else 0.05 * abs(high) or 1) if flat else margin * (high - low)
    return (10 ** max(low - pad, -307), 10 ** min(high + pad, 307)) if log else (low - pad, high + pad)


def short_label(label: str, longest: int = _LONGEST_LABEL) -> str:
    label = " ".join(label.split())
    end = 2 * longest // 5
    return label if len(label) <= longest else f"{label[: longest - 1 - end]}…{label[-end:]}"
