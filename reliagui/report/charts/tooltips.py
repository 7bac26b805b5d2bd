"""Builds the text of the tooltip for a point on a chart."""

import numpy as np

from reliagui.report.model import Chart, LabelledBars, Series


def reading_at(chart: Chart, x: float, y: float) -> str:
    """Return the value of each series that is nearest to a point, which is given in the units of the axes."""
    along = y if chart.categories else x  # A chart by category lies on its side.
    lines: list[str] = []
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
        if where not in lines:
            lines.append(where)
        label = series.end_labels[nearest] if isinstance(series, LabelledBars) else series.label
        lines.append(f"  {label}: {value}")
    return "\n".join(lines)


def _spans_at(chart: Chart, series: Series, row: int, at: float) -> list[str]:
    starts, ends = np.transpose(series.bounds)
    show = chart.y.style.show
    return [
        f"{chart.categories[row]}, {series.label}: {show(starts[index])} to {show(ends[index])}"
        for index in np.flatnonzero((np.asarray(series.x) == row) & (starts <= at) & (at < ends))
    ]
