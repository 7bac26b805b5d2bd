"""Writes an Excel workbook with real numbers, frozen headings and native charts.

`Writer` has what the summary (`summary.py`) and the full workbook (`full.py`) share.

A `look` is an XlsxWriter cell format. Rows and columns are counted from 0.
"""

import contextlib
import datetime
import io
import math
import re
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from reliagui.core.formatting import whole
from reliagui.core.progress import checkpoint
from reliagui.core.rounding import AgainstTarget, round_for_print
from reliagui.core.scratch import scratch_folder
from reliagui.report.column_fit import Medium, Spacing, measure_columns, roomiest
from reliagui.report.dossier import Dossier
from reliagui.report.excel.charts import chart_cells
from reliagui.report.model import Cell, Chart, KeyFigure, Style, Table

SHEET_ROWS = 2**20 - 4
"""The most rows of a table that fit on a sheet, with its heading and its note."""
KEPT_WHEN_CUT = 10_000
"""The rows that are written of a table that has more."""
LINE_POINTS, MAX_ROW_POINTS = 15, 409
"""The height of one line of text, and the greatest height that Excel allows for a row."""
_LONGEST_TEXT = 32_000
_OWN_SHEET = Medium(len, [Spacing(1, padding=4)], widest_heading=30)
_NARROWEST, _WIDEST = 12, 90
"""The widths of columns, in letters."""


def sheet_names(dossier: Dossier, writer: type["Writer"]) -> list[str]:
    """Return the names of the sheets that `as_workbook` would write, without computing their rows."""
    book = xlsxwriter.Workbook(io.BytesIO(), {"in_memory": True})
    writer(book, names_only=True).write(dossier)
    return [sheet.name for sheet in book.worksheets()]


def as_workbook(dossier: Dossier, writer: type["Writer"]) -> bytes:
    """Return the xlsx file that this kind of writer makes of the dossier."""
    output, cover = io.BytesIO(), dossier.cover
    with scratch_folder() as folder:
        book = xlsxwriter.Workbook(output, {"constant_memory": True, "tmpdir": str(folder)})
        try:
            book.set_properties({"title": cover.title, "author": cover.author, "comments": cover.program})
            writer(book).write(dossier)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # XlsxWriter has wrapped the OSError.
        finally:
            # After a failure each sheet's file is still open, and Windows cannot remove an open file.
            for file in (file for sheet in book.worksheets() for file in (sheet.row_data_fh, sheet.fh) if file):
                with contextlib.suppress(OSError):
                    file.close()
    return output.getvalue()


def number_format(value: float, style: Style) -> str:
    """Return the format code that shows a cell with the digits that the rounding rule gives it."""
    if style.scale != "percent" and (isinstance(value, int) or (value.is_integer() and abs(value) < 1e12)):
        return "#,##0"
    figure = round_for_print(value, style.digits, style.scale)
    decimals = figure.decimals
    if style is Style.PRECISE and not figure.is_scientific:
        decimals = len(f"{figure.value:.{decimals}f}".partition(".")[2].rstrip("0"))
    elif style is Style.PRECISE:
        decimals = len(f"{figure.value:.{decimals}e}".partition("e")[0].partition(".")[2].rstrip("0"))
    fraction = f".{'0' * decimals}" if decimals else ""
    if figure.is_scientific:
        return f"0{fraction}E+00%" if figure.is_percent else f"0{fraction}E+00"
    return f"0{fraction}%" if figure.is_percent else f"#,##0{fraction}"


def cut_note(table: Table) -> str:
    """Return the sentence that says that only the first rows of a table are on its sheet."""
    kept = f"the first {whole(KEPT_WHEN_CUT)} of {whole(len(table.rows))} rows"
    return f"Cut: these are {kept}, which are too many for a sheet."


class Writer:
    """Writes sheets, cells, tables and charts. A subclass decides what goes where.

    The book is in XlsxWriter's constant-memory mode, so the rows of a sheet must be written from the top down.
    """

    def __init__(self, book: Any, names_only: bool = False) -> None:
        """With `names_only` the sheets are made, and the rows of their tables are not."""
        self._book, self._names_only = book, names_only
        self._widths: dict[tuple[str, int], float] = {}
        """The width of each column so far, by the name of the sheet and the column."""
        self._formats: dict[str, Any] = {}
        """The cell formats of numbers, by format code."""
        self._names = {"history"}  # The names that are taken, in lower case. Excel reserves this one.
        self._summary_sheet, self._next_row = self._add_sheet("Summary"), 0
        """The first sheet, and the next free row of the sheet that a subclass is filling with text."""
        self._bold = book.add_format({"bold": True})
        self._day = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        heading = {"bold": True, "bg_color": "#e4ebf2", "bottom": 1, "text_wrap": True, "valign": "top"}
        self._heading, self._number_heading = book.add_format(heading), book.add_format(heading | {"align": "right"})
        self._right = book.add_format({"align": "right"})
        self._indented = book.add_format({"indent": 1})
        self._indented_heading = book.add_format(heading | {"indent": 1, "align": "left"})
        self._paragraph = book.add_format({"text_wrap": True, "valign": "top"})
        self._large = book.add_format({"bold": True, "font_size": 14})

    def write(self, dossier: Dossier) -> None:
        raise NotImplementedError

    def _add_sheet(self, title: str) -> Any:
        """Add a sheet whose name is as near to the title as Excel allows, and unlike every other."""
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
        """Write one cell. Text stays text, also if it looks like a formula. `look` is the format of a text."""
        if style is Style.DURATION and cell is not None:
            cell = style.show(cell)
        if isinstance(cell, int) and abs(cell) >= 2**53:
            cell = whole(cell) if abs(cell) > 1e300 else str(cell)
        if isinstance(cell, float) and not math.isfinite(100 * cell if style is Style.PERCENT else cell):
            cell = None if math.isnan(cell) else style.show(cell)
        if isinstance(cell, str) and cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter would take this for its own markup and write it unescaped.
            sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:_LONGEST_TEXT], *filter(None, [look]))
        elif isinstance(cell, str):
            sheet.write_string(
                row, column, cell if len(cell) <= _LONGEST_TEXT else f"{cell[:_LONGEST_TEXT]} … (cut)", look
            )
        elif cell is not None:
            code = number_format(cell, style)
            if code not in self._formats:
                self._formats[code] = self._book.add_format({"num_format": code})
            sheet.write_number(row, column, cell, self._formats[code])

    def _put_link(self, sheet: Any, row: int, text: str, target: Any) -> None:
        sheet.write_url(row, 0, f"internal:'{target.name}'!A1", string="link")
        self._put(sheet, row, 0, text, look=self._book.get_default_url_format())

    def _put_band_headings(self, sheet: Any, row: int) -> None:
        for column, heading in ((3, "5 %"), (4, "95 %")):
            self._put(sheet, row, column, heading, look=self._book.add_format({"bold": True, "align": "right"}))

    def _put_band(self, sheet: Any, row: int, figure: KeyFigure) -> None:
        """Write the two ends of a key figure's band beside it."""
        for column, end in enumerate(figure.band or (), 3):
            if isinstance(figure.value, AgainstTarget) and end is not None:
                end = figure.value.likewise(end)
            self._put(sheet, row, column, figure.band_end(end) if figure.style is Style.DURATION else end, figure.style)

    def _table_sheet(self, prefix: str, table: Table) -> Any:
        """Write a table on a sheet of its own, and return the sheet."""
        sheet = self._add_sheet(prefix + (table.sheet_name or table.title))
        count = len(table.rows) if len(table.rows) <= SHEET_ROWS else KEPT_WHEN_CUT
        self._put_rows(sheet, table, 0, count)
        if note := f"{cut_note(table)} {table.note}".strip() if count < len(table.rows) else table.note:
            self._put(sheet, count + 2, 0, note)
        return sheet

    def _put_rows(
        self, sheet: Any, table: Table, top: int, count: int, text_look: Any = None, runs_on: bool = False
    ) -> None:
        """Write the headings in row `top`, and the first `count` rows under them.

        With `runs_on`, the text of the last column does not wrap.
        """
        sample = [table.shown(row) for row in range(min(count, 30))]
        # Text that follows a number would touch it.
        is_text = [column.style is Style.TEXT for column in table.columns]
        after_numbers = {at for at in range(1, len(is_text)) if is_text[at] and not is_text[at - 1]}
        looks = [text_look or (None if has_text else self._right) for has_text in is_text]
        for position in after_numbers:
            looks[position] = self._indented
        if runs_on and len(looks) - 1 not in after_numbers:
            looks[-1] = None
        wanted = roomiest(measure_columns(table.columns, sample, len), _OWN_SHEET).widths
        for position, column in enumerate(table.columns):
            width = max(self._widths.get((sheet.name, position), _NARROWEST), min(_WIDEST, wanted[position]))
            self._widths[sheet.name, position] = width
            sheet.set_column(position, position, width)
            look = self._heading if column.style is Style.TEXT else self._number_heading
            look = self._indented_heading if position in after_numbers else look
            self._put(sheet, top, position, column.heading, look=look)
        if not top:
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
        for row in range(0 if self._names_only else count):
            checkpoint(f"Writing {table.title}"[:80], row / count)
            for position, cell in enumerate(table.rows[row]):
                if cell and table.columns[position].holds_days:
                    sheet.write_datetime(top + 1 + row, position, datetime.date.fromisoformat(str(cell)), self._day)
                elif cell != "":
                    self._put(sheet, top + 1 + row, position, cell, table.style_of(row, position), looks[position])

    def _put_chart_cells(self, sheet: Any, chart: Chart, top: int, headings: int) -> tuple[Any, int]:
        """Write a chart's title in row `top`, and its numbers from row `headings` on.

        Return the native chart, or None if there is nothing to draw, and the first free row.
        """
        cells = chart_cells(chart)
        self._put(sheet, top, 0, cells.table.title, look=self._bold)
        self._put(sheet, top + 1, 0, cells.axis_heading)
        self._put_rows(sheet, cells.table, headings, len(cells.table.rows))
        native = cells.native(self._book, sheet.name, top, headings) if cells.native else None
        return native, headings + len(cells.table.rows) + 1
