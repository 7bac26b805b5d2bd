"""Builds the text of the tooltip for a point on a chart.

A chart with `categories` is drawn on its side. Its `series.x` are the indices of the categories, which run along the
vertical axis. Its values run along the horizontal axis, although `series.y` holds them and `chart.y` formats them.
"""

import numpy as np

from reliagui.report.model import Chart, LabelledBars, Series

_MAX_SERIES = 12
"""The tooltip lists only this many of the first series."""


def reading_at(chart: Chart, x: float, y: float) -> str:
    """Return the value of each series that is nearest to the mouse pointer.

    `x` is the pointer's horizontal position and `y` its vertical one, in the units of the axes. A line such as
    "Time 10 h" is followed by an indented line such as "  Relay: 0.99" for each series.
    """
    pointer_in_series_x = y if chart.categories else x
    lines: list[str] = []
    for series in chart.series[:_MAX_SERIES]:
        if not len(series.x):
            continue
        if series.look == "spans":
            lines += _spans_at(chart, series, category=round(y), value=x)
            continue
        nearest = int(np.argmin(np.abs(np.asarray(series.x, float) - pointer_in_series_x)))
        value = f"{chart.y.style.show(float(series.y[nearest]))} {chart.y.unit}".strip()
        if chart.categories:
            where = chart.categories[nearest]
        else:
            where = f"{chart.x.label} {chart.x.style.show(float(series.x[nearest]))} {chart.x.unit}".strip()
        if where not in lines:
            lines.append(where)
        label = series.end_labels[nearest] if isinstance(series, LabelledBars) else series.label
        lines.append(f"  {label}: {value}")
    return "\n".join(lines)


def _spans_at(chart: Chart, series: Series, category: int, value: float) -> list[str]:
    """Return a line for each span that lies in the category with this index and contains `value`.

    Span i is a horizontal bar in the category `series.x[i]`, and `series.bounds[i]` is its (start, end).
    """
    starts, ends = np.transpose(series.bounds)
    show = chart.y.style.show
    return [
        f"{chart.categories[category]}, {series.label}: {show(starts[index])} to {show(ends[index])}"
        for index in np.flatnonzero((np.asarray(series.x) == category) & (starts <= value) & (value < ends))
    ]
