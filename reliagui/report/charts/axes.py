"""The axes of a chart: their scales, limits, ticks and labels, and the type that all charts are set in."""

import math
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as PlotAxis
from matplotlib.axis import XAxis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.font_manager import fontManager
from matplotlib.ticker import AutoLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import offset_copy
from numpy.typing import NDArray

from reliagui.core import formatting
from reliagui.report.charts import weibull_paper
from reliagui.report.diagrams.diagram import text_width
from reliagui.report.model import Axis, Style
from reliagui.report.palette import Theme

TYPE_POINTS = 9
_LONGEST_LABEL = 36
_BETWEEN_TICKS = 6
_TICK_ROOM = 7
"""The distance in points from an axis to the text of its ticks."""
_DATE_FORMATS = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
_ZERO_DATE_FORMATS = ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]

# Math text is off, because users' names may hold dollar signs.
matplotlib.rcParams.update({"text.parse_math": False, "font.size": TYPE_POINTS, "svg.fonttype": "path"})

# DejaVu Sans has no Chinese, Japanese or Korean, so those of these fonts that are installed are its fallbacks.
_FALLBACKS = {"Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Noto Sans CJK SC", "Noto Sans CJK JP", "PingFang SC"}
matplotlib.rcParams["font.family"] = ["DejaVu Sans", *sorted(_FALLBACKS & {font.name for font in fontManager.ttflist})]
warnings.filterwarnings("ignore", "Glyph .* missing from")


def prepare_axis(axes: Axes, axis: PlotAxis, wanted: Axis, theme: Theme) -> None:
    """Give one of Matplotlib's axes the scale, the ticks and the label that the `wanted` axis asks for."""
    scale = "log" if wanted.log else "linear"
    if wanted.weibull:
        axes.set_yscale("function", functions=(weibull_paper.height_of, weibull_paper.share_at))
    elif axis.get_scale() != scale:
        (axes.set_xscale if axis is axes.xaxis else axes.set_yscale)(scale)
    linear = MaxNLocator("auto", integer=True) if wanted.style in (Style.COUNT, Style.TEXT) else _Uncrowded()
    axis.set_major_locator(_Decades() if wanted.log else linear)
    axis.set_minor_locator(NullLocator())
    scaled = 100 if wanted.style is Style.PERCENT else 1
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value * scaled, wanted.log, axis, scaled)))
    if wanted.weibull:
        axis.set_major_locator(weibull_paper.WeibullTicks())
        axis.set_major_formatter(FuncFormatter(lambda share, _: formatting.number(100 * share)))
    if wanted.style is Style.TEXT:  # Numbers that are names, such as years.
        axis.set_major_formatter(FuncFormatter(lambda value, _: formatting.plain(value)))
    if wanted.style is Style.DATE:
        dates = AutoDateLocator(minticks=3, maxticks=9)  # type: ignore[no-untyped-call]
        axis.set_major_locator(dates)
        labels = ConciseDateFormatter(  # type: ignore[no-untyped-call]
            dates, formats=_DATE_FORMATS, zero_formats=_ZERO_DATE_FORMATS, show_offset=False
        )
        axis.set_major_formatter(labels)
    axis.set_label_text(f"{wanted.label} (%)" if scaled > 1 else wanted.heading, color=theme.ink)


def place_labels(axes: Axes) -> float:
    """Put the label of each axis beyond its ticks, and return the width in points of the vertical axis's ticks.

    Left to itself, Matplotlib lays out the text of every tick three times in each drawing, twice to find these places.
    """
    places, (low, high) = axes.yaxis.get_majorticklocs(), sorted(axes.get_ylim())
    widths = [text_width(tick, TYPE_POINTS) for tick in axes.yaxis.get_major_formatter().format_ticks(list(places))]
    in_view = max((width for place, width in zip(places, widths, strict=True) if low <= place <= high), default=0)
    figure: Any = axes.figure
    below, beside = _TICK_ROOM + TYPE_POINTS + axes.xaxis.labelpad, _TICK_ROOM + in_view + axes.yaxis.labelpad
    axes.xaxis.set_label_coords(0.5, 0, offset_copy(axes.transAxes, figure, 0, -below, "points"))
    axes.yaxis.set_label_coords(0, 0.5, offset_copy(axes.transAxes, figure, -beside, 0, "points"))
    for tick in (*axes.xaxis.majorTicks, *axes.yaxis.majorTicks):
        tick.label1.set_in_layout(False)
        tick.label2.set_in_layout(False)
    return max(widths, default=0)


def keep_ticks_within(axis: PlotAxis, least: float, most: float) -> None:
    """Leave out the ticks at impossible values, where an axis was made longer only to hold labels."""
    axis.set_major_locator(_Uncrowded(least, most))


class _Uncrowded(AutoLocator):
    """Places fewer ticks where their labels are long, such as 0.99995, so that the labels do not touch."""

    def __init__(self, least: float = -math.inf, most: float = math.inf) -> None:
        super().__init__()
        self._least, self._most = least, most

    def __call__(self) -> Any:
        places, axis = super().__call__(), self.axis
        if not isinstance(axis, XAxis):
            return places
        low, high = sorted(axis.get_view_interval())
        points = axis.axes.bbox.width * 72 / axis.axes.figure.dpi
        for bins in range(len(places) - 2, 1, -1):
            labels = axis.get_major_formatter().format_ticks(list(places))
            widest = max(text_width(label, TYPE_POINTS) for label in labels)
            if (places[1] - places[0]) * points >= (widest + _BETWEEN_TICKS) * (high - low):
                break
            places = MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(low, high)
        return [place for place in places if self._least <= round(place, 14) <= self._most]


class _Decades(LogLocator):
    """Places ticks at powers of ten, and more of them when the axis spans too few powers to be read."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        decades = abs(math.log10(vmax / vmin)) if min(vmin, vmax) > 0 else 9
        if decades < 0.8:
            return MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(vmin, vmax)
        return LogLocator(subs=(1, 2, 5) if decades < 2.2 else (1,), numticks=9).tick_values(vmin, vmax)


def _tick(value: float, log: bool, axis: PlotAxis, scale: float) -> str:
    """Return the label of a tick, with enough digits to tell it from its neighbours."""
    low, high = sorted(end * scale for end in axis.get_view_interval())
    if not log and abs(value) < 1e-9 * (high - low):
        return "0"
    digits = 3 + max(0, math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))))
    return formatting.number(value, min(digits, 15))


def limits_of(values: NDArray[np.float64], log: bool, margin: float) -> tuple[float, float]:
    """Return the limits of an axis that shows these values, with a `margin` at each end as a share of their span."""
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not len(values):
        return (0.1, 1) if log else (0, 1)
    ends = np.array([values.min(), values.max()])
    low, high = (float(end) for end in (np.log10(ends) if log else ends))
    if high - low > 1e-13 * max(abs(low), abs(high)):
        pad = margin * (high - low)
    elif log:  # Here and below, the values are all the same.
        pad = 0.5
    else:
        pad = 0.05 * abs(high) or 1
    return (10 ** max(low - pad, -307), 10 ** min(high + pad, 307)) if log else (low - pad, high + pad)


def short_label(label: str, longest: int = _LONGEST_LABEL) -> str:
    """Return the label on one line, without its middle if it is too long. Names often differ only at the end."""
    label = " ".join(label.split())
    end = 2 * longest // 5
    return label if len(label) <= longest else f"{label[: longest - 1 - end]}…{label[-end:]}"
