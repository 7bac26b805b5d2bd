"""Reports as an Excel workbook: real numbers, frozen headings and native charts."""

import contextlib
import datetime
import io
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from reliagui.formatting import duration, whole
from reliagui.problems import Problem
from reliagui.progress import checkpoint
from reliagui.report.gantt import Gantt
from reliagui.report.gantt_sheet import write_gantt
from reliagui.report.model import Axis, Cell, Chart, Column, Cover, Note, Report, Series, Style, Table, rows_of
from reliagui.report.palette import LIGHT
from reliagui.scratch import scratch_folder

SHEET_ROWS = 2**20 - 4
KEPT_WHEN_CUT = 10_000
_CHART_POINTS = 32_000
_LONGEST_TEXT = 32_000
_DATA_ROW = 25
"""On the sheet of a chart, its numbers stand under it."""


def as_workbook(cover: Cover, reports: Sequence[Report]) -> bytes:
    output = io.BytesIO()
    with scratch_folder() as folder:
        book = xlsxwriter.Workbook(output, {"constant_memory": True, "tmpdir": str(folder)})
        try:
            book.set_properties({"title": cover.title, "author": cover.author, "comments": cover.program})
            _Writer(book).write(cover, reports)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            # After a failure each sheet's file is still open, and Windows cannot remove an open file.
            for file in (file for sheet in book.worksheets() for file in (sheet.row_data_fh, sheet.fh) if file):
                with contextlib.suppress(OSError):
                    file.close()
    return output.getvalue()


def _number_format(value: float, style: Style) -> str:
    size = abs(value)
    if style is Style.PERCENT:
        return (
            "0.00E+00%"
            if 0 < size < 1e-5
            else "0.0000000%"
            if 0.9999 < size < 1
            else "0.0000%"
            if 0 < size < 0.01
            else "0.00%"
        )
    if size and not 1e-3 <= size < 1e12:
        return "0.000E+00"
    if value == int(value):
        return "#,##0"
    if 0.999 < size < 1:
        return "0." + "0" * min(15, 3 - math.floor(math.log10(1 - size)))
    return "General" if style is Style.PRECISE else "#,##0." + "0" * max(1, 4 - math.floor(math.log10(size)))


def _values_heading(chart: Chart) -> str:
    return chart.y.heading + " minus its present value" * bool(chart.baseline)


def _on_log_paper(chart: Chart) -> Chart:
    """A spreadsheet has no Weibull axis, but the cumulative hazard on a logarithmic one gives the same picture."""
    series = [replace(own, y=[-math.log1p(-share) for share in own.y]) for own in chart.series]
    return replace(chart, y=Axis("Cumulative hazard, −ln(1 − share failed)", log=True), series=series)


def _spans_table(chart: Chart) -> Table:
    """A spreadsheet has no such chart."""
    spans = [
        (int(row), *span, series.label)
        for series in chart.series
        for row, span in zip(series.x, series.bounds, strict=True)
    ]
    show = chart.y.style.show
    rows = [[chart.categories[row], label, show(start), show(end)] for row, start, end, label in sorted(spans)]
    return Table(chart.title, [Column(label, Style.TEXT) for label in (chart.x.label, "State", "From", "To")], rows)


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._formats: dict[str, Any] = {}
        self._names = {"history"}
        self._summary, self._line = self._sheet("Summary"), 0
        self._bold = book.add_format({"bold": True})
        self._day = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        self._heading = book.add_format(
            {"bold": True, "bg_color": "#e4ebf2", "bottom": 1, "text_wrap": True, "valign": "top"}
        )
        self._paragraph = book.add_format({"text_wrap": True, "valign": "top"})
        self._large = book.add_format({"bold": True, "font_size": 14})

    def write(self, cover: Cover, reports: Sequence[Report]) -> None:
        self._summary.set_column(0, 0, 72)
        self._summary.set_column(1, 4, 18)
        self._summary.set_landscape()
        self._summary.fit_to_pages(1, 0)
        self._say(cover.title, self._large)
        self._say(cover.byline)
        for number, report in enumerate(reports, 1):
            self._report(report, f"{number} " * (len(reports) > 1))

    def _report(self, report: Report, prefix: str) -> None:
        self._line += 1
        self._say(f"{prefix}{report.subject}: {report.title}", self._large)
        if report.band_note:
            for column, heading in ((3, "5 %"), (4, "95 %")):
                self._put(self._summary, self._line, column, heading, look=self._bold)
            self._say(report.band_note)
        for figure in report.figures:
            for column, end in enumerate(figure.band or (), 3):
                is_time = isinstance(figure.value, str)
                self._put(self._summary, self._line, column, duration(end) if is_time else end, figure.style)
            self._put(self._summary, self._line, 1, figure.value, figure.style)
            self._put(self._summary, self._line, 2, figure.unit)
            self._say(figure.label[:1].upper() + figure.label[1:], self._bold)
        for finding in report.findings():
            self._say(finding.text)
        self._say("Sheets and notes", self._heading)
        for table in (*report.inputs(), *report.series()):
            self._link(f"Input: {table.title}", self._table(prefix, table))
        for page in report.pages:
            checkpoint(f"Writing {page.title}")
            for block in page.blocks():
                if isinstance(block, Table):
                    self._link(block.title, self._table(prefix, block))
                elif isinstance(block, Chart) and block.series[0].look == "spans":
                    self._link(block.title, self._table(prefix, _spans_table(block)))
                elif isinstance(block, Chart):
                    self._link(f"Chart: {block.title}", self._chart(f"{prefix}{page.title[:22]} chart", block))
                elif isinstance(block, Gantt):
                    sheet = self._sheet(prefix + page.title)
                    write_gantt(self._book, sheet, block, self._put, self._heading)
                    self._link(f"Chart: {block.title}", sheet)
                elif isinstance(block, Problem) or (isinstance(block, Note) and not block.window_only):
                    self._say(f"{page.title}: {block.text if isinstance(block, Note) else block}")
        self._say("Method and assumptions", self._heading)
        for text in report.method:
            self._say(text)

    def _say(self, text: str, look: Any = None) -> None:
        if look is self._large:
            self._summary.set_row(self._line, 21)
        elif look is None:
            self._summary.set_row(self._line, min(409, 15 * sum(1 + len(line) // 70 for line in text.split("\n"))))
        self._put(self._summary, self._line, 0, text, look=look or self._paragraph)
        self._line += 1

    def _link(self, text: str, sheet: Any) -> None:
        self._summary.write_url(self._line, 0, f"internal:'{sheet.name}'!A1", string="link")
        self._say(text, self._book.get_default_url_format())

    def _sheet(self, title: str) -> Any:
        stem = " ".join(re.sub(r"[\[\]:*?/\\'!#\x00-\x1f\U00010000-\U0010ffff]", " ", title).split()) or "Sheet"
        name, number = stem[:31].strip(), 1
        while name.casefold() in self._names:
            number += 1
            name = f"{stem[:26].strip()} {number}"
        self._names.add(name.casefold())
        return self._book.add_worksheet(name)

    def _put(
        self, sheet: Any, row: int, column: int, cell: Cell, style: Style = Style.NUMBER, look: Any = None
    ) -> None:
        if isinstance(cell, int) and abs(cell) >= 2**53:
            cell = whole(cell) if abs(cell) > 1e300 else str(cell)
        if isinstance(cell, float) and not math.isfinite(cell):
            cell = None if math.isnan(cell) else style.show(cell)
        if isinstance(cell, str) and cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter would take this for its own markup and write it unescaped.
            sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:_LONGEST_TEXT], *filter(None, [look]))
        elif isinstance(cell, str):
            sheet.write_string(
                row, column, cell if len(cell) <= _LONGEST_TEXT else f"{cell[:_LONGEST_TEXT]} … (cut)", look
            )
        elif cell is not None:
            code = _number_format(cell, style)
            if code not in self._formats:
                self._formats[code] = self._book.add_format({"num_format": code})
            sheet.write_number(row, column, cell, self._formats[code])

    def _table(self, prefix: str, table: Table) -> Any:
        sheet = self._sheet(prefix + table.title)
        count = len(table.rows) if len(table.rows) <= SHEET_ROWS else KEPT_WHEN_CUT
        self._grid(sheet, table, 0, count)
        cut = (
            f"Cut: these are the first {whole(count)} of {whole(len(table.rows))} rows, which are "
            f"too many for a sheet. "
        )
        if note := cut * (count < len(table.rows)) + table.note:
            self._put(sheet, count + 2, 0, note)
        if count < len(table.rows):
            self._say(f"{table.title}. {cut}")
        return sheet

    def _grid(self, sheet: Any, table: Table, top: int, count: int) -> None:
        sample = [table.shown(row) for row in range(min(count, 30))]
        for position, column in enumerate(table.columns):
            longest = max([min(len(column.heading), 30), *(len(cells[position]) for cells in sample)])
            sheet.set_column(position, position, min(90, max(12, longest + 3)))
            self._put(sheet, top, position, column.heading, look=self._heading)
        if not top:
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
        for row in range(count):
            checkpoint(f"Writing {table.title}"[:80], row / count)
            for position, cell in enumerate(table.rows[row]):
                if cell and table.columns[position].holds_days:
                    sheet.write_datetime(top + 1 + row, position, datetime.date.fromisoformat(str(cell)), self._day)
                elif cell != "":
                    self._put(sheet, top + 1 + row, position, cell, table.style_of(row, position))

    def _chart(self, title: str, chart: Chart) -> Any:
        """Every text of the chart refers to a cell, since one that is given directly may be taken for a formula."""
        sheet = self._sheet(title)
        chart = _on_log_paper(chart) if chart.y.weibull else _with_band_edges(chart)
        stride = math.ceil(max(len(series.x) for series in chart.series) / _CHART_POINTS) or 1
        self._put(sheet, 0, 0, chart.title + f" (every {stride}th point)" * (stride > 1), look=self._bold)
        self._put(sheet, 1, 0, _values_heading(chart))
        columns: list[Column] = []
        values: list[list[Any]] = []
        for series in chart.series:
            x, y = (
                list(chart.categories or series.x[::stride]),
                [value - chart.baseline for value in series.y[::stride]],
            )
            if series.look == "steps" and len(x) > 1:
                kept = [i for i in range(len(x)) if i in (0, len(x) - 1) or y[i] != y[i - 1]]
                x, y = [x[i] for i in kept], [y[i] for i in kept]
                x, y = [at for at in x for _ in "ab"][1:], [value for value in y for _ in "ab"][:-1]
            columns += [Column(chart.x.label, Style.NUMBER, chart.x.unit), Column(series.label, chart.y.style)]
            values += [x, [value if math.isfinite(value) and (value > 0 or not chart.y.log) else None for value in y]]
        shown = [value for column in values[1::2] for value in column if value is not None]
        for mark in chart.marks if shown else ():
            for at in filter(None, (mark.x, mark.until)):
                columns += [Column(chart.x.label, Style.NUMBER, chart.x.unit), Column(mark.label, chart.y.style)]
                values += [[at, at], [min(shown), max(shown)]]
        count = max(map(len, values))
        self._grid(
            sheet,
            Table(chart.title, columns, rows_of(*(column + [None] * (count - len(column)) for column in values))),
            _DATA_ROW,
            count,
        )
        if shown:
            sheet.insert_chart(
                2,
                0,
                self._native(sheet.name, chart, [len(x) for x in values[::2]], min(shown)),
            )
        return sheet

    def _native(self, sheet: str, chart: Chart, lengths: list[int], least: float) -> Any:
        """The texts come with a copy as `data`, without which LibreOffice shows "Chart Title"."""
        has_bars = chart.series[0].look == "bars"
        kind = (
            {"type": "bar" if chart.categories else "column"}
            if has_bars
            else {"type": "scatter", "subtype": "straight"}
        )
        native = self._book.add_chart(kind | ({"subtype": "stacked"} if chart.stacked else {}))
        for index, length in enumerate(lengths):
            is_mark, first, last = index >= len(chart.series), _DATA_ROW + 1, _DATA_ROW + max(1, length)
            own = None if is_mark else chart.series[index].tone
            colour = LIGHT.tone(index if own is None else own)
            line = {"color": colour, "width": 1 if is_mark else 2, "dash_type": "dash" if is_mark else "solid"}
            dots = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
            has_dots = not is_mark and chart.series[index].look == "dots"
            native.add_series(
                {
                    "name": [sheet, _DATA_ROW, 2 * index + 1],
                    "categories": [sheet, first, 2 * index, last, 2 * index],
                    "values": [sheet, first, 2 * index + 1, last, 2 * index + 1],
                    **({"fill": {"color": colour}, "gap": 50, "overlap": 100} if has_bars else {"line": line}),
                    **({"line": {"none": True}, "marker": dots} if has_dots else {}),
                }
            )
        along: dict[str, Any] = {
            "name": [sheet, _DATA_ROW, 0],
            "data": [chart.x.heading],
            "label_position": "low",
            "num_format": "General",
            "crossing": "min",
        }
        up: dict[str, Any] = {
            "name": [sheet, 1, 0],
            "data": [_values_heading(chart)],
            "label_position": "low",
            "major_gridlines": {"visible": True, "line": {"color": LIGHT.grid}},
        }
        up["num_format"] = "0.0E+00" if chart.y.log else "0%" if chart.stacked else "General"
        along |= (
            {"log_base": 10, "min": 10 ** math.floor(math.log10(min(chart.series[0].x) or 1))} if chart.x.log else {}
        )
        up |= {"log_base": 10, "crossing": "min", "min": 10.0 ** math.floor(math.log10(least))} if chart.y.log else {}
        native.set_x_axis(up if chart.categories else along)
        native.set_y_axis({"reverse": True, "label_position": "low"} if chart.categories else up)
        native.set_title({"name": [sheet, 0, 0], "data": [chart.title], "name_font": {"size": 12}})
        native.set_legend({"position": "bottom"} if len(lengths) > 1 else {"none": True})
        native.set_size({"width": 720, "height": 420})
        return native


def _with_band_edges(chart: Chart) -> Chart:
    """A spreadsheet's chart has no shading, so a band becomes two more curves."""
    edges = [
        Series(f"{series.label}, {name}", series.band[0], edge, series.look)
        for series in chart.series
        if series.band and series.band_label
        for name, edge in zip(("5 %", "95 %"), series.band[1:], strict=True)
    ]
    return replace(chart, series=[*chart.series, *edges])
