"""Turns a chart into cells of a sheet, and into a native Excel chart that refers to those cells.

The cells start in column A. Each series takes a pair of columns, x and then y. A *mark* is a vertical line, or a band
between two such lines, and each line is one more pair with two points. The labels of a tornado's bars come last:

    row `title_row`        the title
    row `title_row` + 1    the heading of the axis of values
    row `heading_row`      Time (h) | Unit 1 | Time (h) | Mission end
                           0        | 1.0    | 8760     | 0.9
                           8760     | 0.9    | 8760     | 1.0

`chart.y` is always the axis of values, also in a chart with `categories`, whose bars are horizontal.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from reliagui.report.model import Axis, Chart, Column, LabelledBars, Series, Style, Table, rows_of
from reliagui.report.palette import LIGHT

_MAX_SERIES_POINTS = 32_000
"""Longer series are thinned out to every n-th point."""


class ChartCells(NamedTuple):
    """The cells of one chart.

    Every text of the chart refers to a cell, since a text that is given directly may be taken for a formula.
    """

    table: Table
    axis_heading: str
    native: Callable[[Any, str, int, int], Any] | None
    """`native(book, sheet_name, title_row, heading_row)` builds the chart. It is None if there is nothing to draw."""


def chart_cells(chart: Chart) -> ChartCells:
    """Return the chart as a table with a column of x and one of y for each series and each mark."""
    chart = _on_log_paper(chart) if chart.y.weibull else _with_band_edges(chart)
    stride = math.ceil(max(len(series.x) for series in chart.series) / _MAX_SERIES_POINTS) or 1
    columns: list[Column] = []
    values: list[list[Any]] = []  # The cells of each column. Series i has its x in column 2i, and its y in 2i + 1.
    for series in chart.series:
        x = list(chart.categories or series.x[::stride])
        # Excel's bars start from 0, so the values are taken relative to the baseline, from which ours start.
        y = [value - chart.baseline for value in series.y[::stride]]
        if series.look == "steps" and len(x) > 1:
            x, y = _corners_of_steps(x, y)
        columns += [Column(chart.x.label, Style.NUMBER, chart.x.unit), Column(series.label, chart.y.style)]
        values += [x, [value if _is_drawable(value, chart.y) else None for value in y]]
    y_values = [value for column in values[1::2] for value in column if value is not None]
    for mark in chart.marks if y_values else ():
        for at in (x for x in (mark.x, mark.until) if x is not None and _is_drawable(x, chart.x)):
            columns += [Column(chart.x.label, Style.NUMBER, chart.x.unit), Column(mark.label, chart.y.style)]
            values += [[at, at], [min(y_values), max(y_values)]]
    lengths = [len(x) for x in values[::2]]
    for series in chart.series:
        if isinstance(series, LabelledBars):
            columns.append(Column(f"{series.label}: value used", Style.TEXT))
            values.append(list(series.end_labels))
    count = max(map(len, values))
    title = f"{chart.title} (every {stride}th point)" if stride > 1 else chart.title
    table = Table(title, columns, rows_of(*(column + [None] * (count - len(column)) for column in values)))

    def native(book: Any, sheet: str, title_row: int, heading_row: int) -> Any:
        return _native(book, sheet, chart, lengths, min(y_values), title_row, heading_row)

    return ChartCells(table, _values_heading(chart), native if y_values else None)


def _corners_of_steps(x: list[Any], y: list[Any]) -> tuple[list[Any], list[Any]]:
    """Return the corners of a step curve as points, because Excel has no step chart.

    For example, x = [0, 1, 2, 3] and y = [5, 5, 7, 7] give x = [0, 2, 2, 3, 3] and y = [5, 5, 7, 7, 7].
    """
    ends_and_jumps = [i for i in range(len(x)) if i in (0, len(x) - 1) or y[i] != y[i - 1]]
    each_twice = [i for i in ends_and_jumps for _ in range(2)]
    return [x[i] for i in each_twice[1:]], [y[i] for i in each_twice[:-1]]


def _is_drawable(value: float, axis: Axis) -> bool:
    return math.isfinite(value) and (value > 0 or not axis.log)


def _values_heading(chart: Chart) -> str:
    return f"{chart.y.heading} minus its present value" if chart.baseline else chart.y.heading


def _on_log_paper(chart: Chart) -> Chart:
    """Return a Weibull plot as the cumulative hazard on a logarithmic axis, which Excel can draw."""
    series = [replace(each, y=[-math.log1p(-share) for share in each.y]) for each in chart.series]
    return replace(chart, y=Axis("Cumulative hazard, −ln(1 − share failed)", log=True), series=series)


def spans_table(chart: Chart) -> Table:
    """Return a chart of spans of time as a table, since Excel has no such chart.

    Each series is one state. For each of its spans, `x` has the index of the category, and `bounds` has (start, end).
    """
    spans = [
        (int(row), *span, series.label)
        for series in chart.series
        for row, span in zip(series.x, series.bounds, strict=True)
    ]
    show = chart.y.style.show
    rows = [[chart.categories[row], label, show(start), show(end)] for row, start, end, label in sorted(spans)]
    return Table(chart.title, [Column(label, Style.TEXT) for label in (chart.x.label, "State", "From", "To")], rows)


def _native(
    book: Any, sheet: str, chart: Chart, lengths: list[int], least_y: float, title_row: int, heading_row: int
) -> Any:
    """Return the XlsxWriter chart.

    `lengths` has the number of points in each pair of columns: those of the series, and then those of the marks.
    XlsxWriter takes a cell as [sheet, row, column], and a range as [sheet, first row, first column, last row, last
    column].

    The texts come with a copy as `data`, without which LibreOffice shows "Chart Title".
    """
    has_bars = chart.series[0].look == "bars"
    kind = {"type": "bar" if chart.categories else "column"} if has_bars else {"type": "scatter", "subtype": "straight"}
    native = book.add_chart(kind | ({"subtype": "stacked"} if chart.stacked else {}))
    for index, length in enumerate(lengths):
        is_mark = index >= len(chart.series)
        first_row, last_row = heading_row + 1, heading_row + max(1, length)
        x_column, y_column = 2 * index, 2 * index + 1
        tone = None if is_mark else chart.series[index].tone
        colour = LIGHT.tone(index if tone is None else tone)
        line = {"color": colour, "width": 1 if is_mark else 2, "dash_type": "dash" if is_mark else "solid"}
        dots = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        has_dots = not is_mark and (chart.series[index].look == "dots" or (length == 1 and not has_bars))
        native.add_series(
            {
                "name": [sheet, heading_row, y_column],
                "categories": [sheet, first_row, x_column, last_row, x_column],
                "values": [sheet, first_row, y_column, last_row, y_column],
                **({"fill": {"color": colour}, "gap": 50, "overlap": 100} if has_bars else {"line": line}),
                **({"line": {"none": True}, "marker": dots} if has_dots else {}),
                **({} if is_mark else _end_labels(chart.series[index])),
            }
        )
    x_axis: dict[str, Any] = {
        "name": [sheet, heading_row, 0],
        "data": [chart.x.heading],
        "label_position": "low",
        "num_format": "General",
        "crossing": "min",
    }
    y_axis: dict[str, Any] = {
        "name": [sheet, title_row + 1, 0],
        "data": [_values_heading(chart)],
        "label_position": "low",
        "major_gridlines": {"visible": True, "line": {"color": LIGHT.grid}},
    }
    y_axis["num_format"] = "0.0E+00" if chart.y.log else "0%" if chart.stacked else "General"
    if chart.x.log:
        x_axis |= {"log_base": 10, "min": 10 ** math.floor(math.log10(min(chart.series[0].x) or 1))}
    if chart.y.log:
        y_axis |= {"log_base": 10, "crossing": "min", "min": 10.0 ** math.floor(math.log10(least_y))}
    # A chart by category lies on its side, so its values run along the horizontal axis.
    native.set_x_axis(y_axis if chart.categories else x_axis)
    native.set_y_axis({"reverse": True, "label_position": "low"} if chart.categories else y_axis)
    native.set_title({"name": [sheet, title_row, 0], "data": [chart.title], "name_font": {"size": 12}})
    native.set_legend({"position": "bottom"} if len(lengths) > 1 else {"none": True})
    native.set_size({"width": 720, "height": 420})
    return native


def _end_labels(series: Series) -> dict[str, Any]:
    """Return the labels of a tornado's bars. They are numbers with units, so none can be taken for a formula."""
    if not isinstance(series, LabelledBars):
        return {}
    custom = [{"value": text} for text in series.end_labels]
    return {"data_labels": {"value": True, "position": "outside_end", "font": {"size": 8}, "custom": custom}}


def _with_band_edges(chart: Chart) -> Chart:
    """Return the chart with two more curves for each band, since an Excel chart has no shading."""
    # `series.band` is (x, lower edge, upper edge).
    edges = [
        Series(f"{series.label}, {name} of the {series.band_label}", series.band[0], edge, series.look)
        for series in chart.series
        if series.band and series.band_label
        for name, edge in zip(("bottom", "top"), series.band[1:], strict=True)
    ]
    return replace(chart, series=[*chart.series, *edges])
