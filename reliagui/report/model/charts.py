"""The charts of a report, as data. `report.charts` draws them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from reliagui.core.formatting import hours_or_years
from reliagui.report.model.figures import Style, with_unit
from reliagui.report.model.tables import Numbers


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    log: bool = False
    style: Style = Style.NUMBER
    weibull: bool = False
    """Whether it is the vertical axis of Weibull probability paper, which shows the share that has failed."""

    @property
    def heading(self) -> str:
        return with_unit(self.label, self.unit)


def time_axis(hours: Any) -> tuple[Axis, Any]:
    """Return an axis in hours or in years, whichever suits these rising times, and the times in its unit."""
    unit = hours_or_years(hours[-1])
    return Axis("Time", unit.symbol), hours / unit.hours


@dataclass(frozen=True)
class Series:
    """One curve of a chart, or one set of bars or points."""

    label: str
    x: Numbers
    y: Numbers
    look: Literal["line", "dashed", "points", "steps", "bars", "dots", "spans"] = "line"
    bounds: Sequence[tuple[float, float]] = ()
    """For bars by category, the ends of a whisker on each. For spans, where each span begins and ends."""
    tone: int | None = None
    """The index of its colour in the palette, if it is not to have the next free colour."""
    redrawn: Callable[[Any], tuple[Numbers, Numbers] | None] | None = None
    """For a curve that gets a band, returns its x and y in the result of one draw.

    Every draw must give the same x.
    """
    band: tuple[Numbers, Numbers, Numbers] | None = None
    """Some values of x, and the lower and the upper edge of the band at each."""
    band_label: str = ""


@dataclass(frozen=True)
class Mark:
    """A vertical line at `x`, or a band from `x` to `until`."""

    label: str
    x: float
    until: float | None = None


@dataclass(frozen=True)
class Chart:
    """Series on one pair of axes.

    With `categories` it is a horizontal bar chart: x counts the categories from 0, and the bars start from `baseline`.
    """

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    marks: Sequence[Mark] = ()
    categories: Sequence[str] = ()
    stacked: bool = False
    baseline: float = 0.0


@dataclass(frozen=True)
class LabelledBars(Series):
    """One side of a tornado chart. The end of each bar is labelled with the value of the input."""

    end_labels: Sequence[str] = ()
    """For each category, the value of the input that gives this bar."""


class EndLabel(NamedTuple):
    """A label at the end of a tornado's bar. `at` is its place on the axis of values."""

    row: int
    at: float
    is_left: bool
    text: str


def end_labels_of(chart: Chart) -> Iterator[EndLabel]:
    """Yield at most one label on each side of each row.

    Two bars on one side share a label, which has the values in the order of their ends, from the left. A bar of no
    length is labelled on the side that the other bar leaves free.
    """
    sides = [series for series in chart.series if isinstance(series, LabelledBars)]
    for row in range(len(chart.categories)) if sides else ():
        ends = [
            (series.y[row], series.end_labels[row])
            if math.isfinite(series.y[row])
            else (chart.baseline, f"{series.end_labels[row]} (no result)")
            for series in sides
        ]
        (low, low_text), (high, high_text) = sorted(ends, key=lambda end: end[0])
        if low > chart.baseline:
            yield EndLabel(row, high, False, f"{low_text} | {high_text}")
        elif high < chart.baseline:
            yield EndLabel(row, low, True, f"{low_text} | {high_text}")
        else:
            yield from (EndLabel(row, low, True, low_text), EndLabel(row, high, False, high_text))
