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
    """For shares that have failed, the upright axis of Weibull probability paper."""

    @property
    def heading(self) -> str:
        return with_unit(self.label, self.unit)


def time_axis(hours: Any) -> tuple[Axis, Any]:
    """Return an axis in hours or in years, whichever suits these rising times, and the times in its unit."""
    unit = hours_or_years(hours[-1])
    return Axis("Time", unit.symbol), hours / unit.hours


@dataclass(frozen=True)
class Series:
    label: str
    x: Numbers
    y: Numbers
    look: Literal["line", "dashed", "points", "steps", "bars", "dots", "spans"] = "line"
    bounds: Sequence[tuple[float, float]] = ()
    """For bars by category, a whisker on each. For spans, where each begins and ends in the category that x counts."""
    tone: int | None = None
    """A colour of its own instead of the next one."""
    redrawn: Callable[[Any], tuple[Numbers, Numbers] | None] | None = None
    """For a main curve: its x and y in the result of a draw. Every draw must give the same x."""
    band: tuple[Numbers, Numbers, Numbers] | None = None
    """Some x, with the 5th and 95th percentiles of y at each."""
    band_label: str = ""


@dataclass(frozen=True)
class Mark:
    """A vertical line at `x`, or a band from `x` to `until`."""

    label: str
    x: float
    until: float | None = None


@dataclass(frozen=True)
class Chart:
    """With `categories`, x counts them from 0 and the bars lie on their side, starting from `baseline`."""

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
    end_labels: Sequence[str] = ()
    """For each category, the value of the input that gives this bar."""


class EndLabel(NamedTuple):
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
