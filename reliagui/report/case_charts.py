"""One chart of several cases, for the first page."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reliagui.report.gantt import Gantt
from reliagui.report.model import Axis, Cell, Chart, Series, Style

_VISIBLE_SHARE = 0.02
"""Bars that differ by less look the same."""


def with_shared_lines(overlay: Chart, own: Sequence[Chart]) -> Chart:
    """Such as a target or a load, where all the cases have the same."""

    def dashed(chart: Chart) -> list[tuple[str, float]]:
        levels = (series for series in chart.series[1:] if series.look == "dashed" and len(set(series.y)) == 1)
        return [(series.label, float(series.y[0])) for series in levels]

    if any((chart.x, chart.y) != (overlay.x, overlay.y) for chart in own):
        return overlay
    ends = [min(min(series.x) for series in overlay.series), max(max(series.x) for series in overlay.series)]
    levels = [level for level in dashed(own[0]) if all(level in dashed(chart) for chart in own)]
    lines = [Series(label, ends, [height] * 2, "dashed") for label, height in levels]
    marks = [mark for mark in own[0].marks if all(mark in chart.marks for chart in own)]
    return replace(overlay, series=[*overlay.series, *lines], marks=marks)


def risk_through_the_year(years: Mapping[str, Gantt]) -> Chart:
    """Each curve is steep where its case loses load, and ends at its LOLE."""
    series = [
        Series(name, np.arange(len(year.hours_lost) + 1), np.append(0, np.nancumsum(year.hours_lost)))
        for name, year in years.items()
    ]
    title = "Hours of lost load as they add up through the year, by case"
    return Chart(title, Axis("End of week", style=Style.COUNT), Axis("LOLE so far", "h"), series)


def figure_by_case(names: Sequence[str], figures: Sequence[tuple[str, Style, Sequence[Cell]]]) -> Chart | None:
    """Bars of the first figure in which the cases can be seen to differ, or else of the first that all have."""
    drawable = [
        (label, style, numbers)
        for label, style, cells in figures
        if len(numbers := [cell for cell in cells if isinstance(cell, int | float) and math.isfinite(cell)])
        == len(names)
        if " against " not in label
    ]
    differing = [figure for figure in drawable if np.ptp(figure[2]) > _VISIBLE_SHARE * np.abs(figure[2]).max()]
    if not drawable:
        return None
    label, style, values = (differing or drawable)[0]
    axis = Axis(label, log=0 < 100 * min(values) < max(values), style=style)
    bars = Series(label, np.arange(len(names)), values, "bars")
    return Chart(f"{label}, by case", Axis("Case"), axis, [bars], categories=names)
