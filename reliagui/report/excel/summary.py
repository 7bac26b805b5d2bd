"""Writes the summary workbook: for each case its conclusion, its results, and the tables that can be imported.

The `Dossier` is all that is exported, and has a `Chapter` for each case. Its `contents` are the sections that the user
chose. A case gets a *front sheet* with its verdict, key figures, findings and main chart, a sheet of results, and a
sheet for each of its main tables of inputs. A `look` is an XlsxWriter cell format. Rows and columns count from 0.

The book is in XlsxWriter's constant-memory mode, so the rows of each sheet must be written from the top down. The order
in which sheets are added is the order of their tabs. With `names_only`, the sheets are made without their tables' rows.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from reliagui.core.formatting import whole
from reliagui.report.column_fit import Medium, Spacing, measure_columns, roomiest
from reliagui.report.comparison import SideBySide
from reliagui.report.dossier import (
    ONLY_A_SUMMARY,
    VERDICT_SHADES,
    Chapter,
    Contents,
    Dossier,
    Section,
)
from reliagui.report.excel.charts import spans_table
from reliagui.report.excel.gantt_sheet import insert_gantt
from reliagui.report.excel.input_marks import CLOSING, NOTES, OPENING, TABLE
from reliagui.report.excel.workbook import KEPT_WHEN_CUT, LINE_POINTS, MAX_ROW_POINTS, SHEET_ROWS, Writer
from reliagui.report.gantt import Gantt
from reliagui.report.model import ALL_PICTURES, Chart, Note, Style, Table, as_paragraph, in_paragraphs
from reliagui.report.palette import BLUE, LIGHT

_MAX_INPUT_SHEETS = 3
"""The most tables of inputs that get a sheet each. With its front sheet and its results, a case has five."""
_WIDTHS = (44, 20, 20, 20, 20)
"""The widths of the columns of a front sheet, in letters."""
_LETTERS_A_LINE = 122
"""The letters that fit in one line of a paragraph, which is merged across all those columns."""
_CHART_ROWS = 22
"""The rows that are left free for a chart, which floats over the cells."""
_MAX_DIFFERENCES = 20
"""A longer table of the inputs in which compared cases differ is replaced by a sentence."""
_LEAST_SIZED_COLUMNS = 40
"""At least this many columns of a sheet of results get a width, also if its tables have fewer."""
_NARROWEST, _MEASURED_ROWS = 16, 200
"""The least width of a column in letters, and the number of a table's first rows that decide its widths."""
_POINTS_PER_INCH = 72
_SHARED_SHEET = Medium(len, [Spacing(1, padding=3)], widest_heading=0)
"""Headings wrap on this sheet, so only the cells decide the widths."""


def _has_remark(table: Table) -> bool:
    """Return whether the table ends with text after numbers, which may run on over the empty cells to its right."""
    return table.columns[-1].style is Style.TEXT and any(column.style is not Style.TEXT for column in table.columns)


def _shared_widths(tables: Sequence[Table]) -> list[int]:
    """Return the widths of the columns of a sheet on which these tables stand under each other."""
    widths = [_NARROWEST] * max([_LEAST_SIZED_COLUMNS, *(len(table.columns) for table in tables)])
    for table in tables:
        rows = [table.shown(number) for number in range(min(len(table.rows), _MEASURED_ROWS))]
        needs = measure_columns(table.columns[:-1] if _has_remark(table) else table.columns, rows, len)
        for position, width in enumerate(roomiest(needs, _SHARED_SHEET).widths):
            widths[position] = max(widths[position], min(round(width), _WIDTHS[0]))
    return widths


class SummaryWriter(Writer):
    """Writes a front sheet for each case, from the top down. Several cases also get an overview before them.

    `_front` is the front sheet that is being written, between `_begin_front` and `_finish_front`. `_next_row` is its
    next free row, and each method that writes there moves it on. It comes from `Writer`, as do `_summary_sheet` and
    cell formats such as `_bold`. `prefix` is the number of a case, which begins the names of its sheets, or is empty if
    there is only one case.
    """

    def __init__(self, book: Any, names_only: bool = False) -> None:
        super().__init__(book, names_only)
        self._front = self._summary_sheet
        self._section = book.add_format({"bold": True, "font_size": 12, "font_color": LIGHT.tone(BLUE)})
        self._muted = book.add_format({"font_color": LIGHT.muted, "text_wrap": True, "valign": "top"})
        self._wrapped = book.add_format({"text_wrap": True})
        self._rule = book.add_format({"bottom": 1})
        self._verdict_looks = {
            standing: book.add_format({"bold": True, "text_wrap": True, "valign": "vcenter", "bg_color": shade})
            for standing, shade in VERDICT_SHADES.items()
        }

    def write(self, dossier: Dossier) -> None:
        is_single = len(dossier.chapters) == 1
        self._begin_front(self._summary_sheet, dossier.cover.title)
        self._put_paragraph(dossier.cover.byline, self._muted)
        if is_single:
            self._put_case(dossier.chapters[0], "", dossier.contents, dossier.comparisons)
        else:
            self._put_overview(dossier)
        self._put_paragraph(ONLY_A_SUMMARY, self._muted)
        if Section.SIGNATURES in dossier.contents:
            self._put_signatures(dossier.cover.author)
        self._finish_front()
        for number, chapter in enumerate(() if is_single else dossier.chapters, 1):
            self._begin_front(self._add_sheet(f"{number} {chapter.report.title}"), chapter.heading)
            self._put_case(chapter, f"{number} ", dossier.contents, ())
            self._finish_front()

    def _begin_front(self, sheet: Any, title: str) -> None:
        self._front, self._next_row = sheet, 1
        sheet.hide_gridlines(2)
        sheet.set_row(0, 24)
        self._put(sheet, 0, 0, title, look=self._large)

    def _finish_front(self) -> None:
        """Set the widths of the front sheet last. Its paragraphs are measured for them."""
        for position, width in enumerate(_WIDTHS):
            self._front.set_column(position, position, width)
        self._front.fit_to_pages(1, 0)

    def _put_overview(self, dossier: Dossier) -> None:
        for comparison in dossier.comparisons:
            self._put_comparison(comparison, dossier.verdict_on(comparison))
        for number, chapter in enumerate(dossier.chapters, 1):
            self._put_title(f"{number} {chapter.heading}")
            if verdict := chapter.conclusion.verdict:
                self._put_verdict(verdict)
            if chapter.report.band_note or not dossier.comparison_of(chapter):
                self._put_key_figures(chapter)

    def _put_case(self, chapter: Chapter, prefix: str, contents: Contents, comparisons: Sequence[SideBySide]) -> None:
        """Fill the front sheet with one case, and add its other sheets. `prefix` is such as "2 "."""
        report, (verdict, findings) = chapter.report, chapter.conclusion
        if not prefix:
            self._put_title(chapter.heading)
        if verdict:
            self._put_verdict(verdict)
        self._put_key_figures(chapter)
        for note in in_paragraphs(findings):
            self._put_paragraph(note.marked)
        for comparison in comparisons:
            self._put_comparison(comparison, comparison.conclusion or comparison.extremes)
        inputs = report.inputs_as_numbers() if Section.INPUTS in contents else ()
        series = report.series() if Section.INPUTS in contents else ()
        # A series, such as an hourly load, is first to get a sheet, but its tab comes after the importable tables.
        with_own_sheet = [*series, *(table for table in inputs if table.is_importable)][:_MAX_INPUT_SHEETS]
        sheets = {
            id(table): self._table_sheet(prefix, table)
            for table in sorted(with_own_sheet, key=lambda t: not t.is_importable)
        }
        for sheet in sheets.values():
            sheet.fit_to_pages(1, 0)
        self._put_results(chapter, prefix, contents)
        if chapter.assumptions:
            self._put_title("What the model assumes")
            self._put_paragraph(chapter.assumptions)
        if Section.INPUTS in contents:
            self._put_inputs(chapter, [*inputs, *series], sheets)
        if Section.METHOD in contents:
            self._put_title("Method and assumptions")
            for text in report.method:
                self._put_paragraph(text, self._muted)

    def _put_inputs(self, chapter: Chapter, tables: Sequence[Table], sheets: Mapping[int, Any]) -> None:
        """Write the tables of inputs between the marks that the importer looks for.

        `sheets` has the sheet of each table that has one of its own, by the id of the table. Such a table is only
        linked.
        """
        # The links come first, and then the tables that are written out on the front sheet.
        self._put_title(OPENING + chapter.heading)
        for table in sorted(tables, key=lambda table: id(table) not in sheets):
            if sheet := sheets.get(id(table)):
                self._put_link(self._front, self._next_row, TABLE + table.title, sheet)
                self._put(self._front, self._next_row, 1, sheet.name)
                self._next_row += 1
            else:
                self._put_front_table(replace(table, title=TABLE + table.title), self._bold, SHEET_ROWS // 2)
        self._next_row += 1
        self._put_paragraph(CLOSING, self._muted)
        if chapter.report.notes:
            self._put_paragraph(NOTES + chapter.report.notes)

    def _put_results(self, chapter: Chapter, prefix: str, contents: Contents) -> None:
        """Write the sheet of results, with its tables under each other, and put the main chart on the front sheet.

        The main chart is the one that explains the verdict. A Gantt chart is inserted as a picture. A chart of spans
        becomes one more table. Any other becomes a native chart, whose numbers stand below the tables.
        """
        tables = [*(chapter.key_tables if Section.RESULTS in contents else ())]
        if chapter.report.in_summary and Section.RESULTS in contents:
            # A list of work gets its own sheet, so that it can be printed alone. A table that `stands_for` a table
            # of inputs gets none.
            for table in (table for table in chapter.summary_tables if not table.stands_for):
                self._table_sheet(prefix, table).fit_to_pages(1, 0)
        tools = chapter.pages_in(Section.TOOLS) if Section.TOOLS in contents else ()
        tables += [block for page in tools for block in chapter.blocks(page, ALL_PICTURES) if isinstance(block, Table)]
        _, main_chart = chapter.why or (None, None)
        if isinstance(main_chart, Chart) and main_chart.series[0].look == "spans":
            tables.append(spans_table(main_chart))
            main_chart = None
        if isinstance(main_chart, Gantt) and not self._names_only:
            self._put_title(main_chart.title)
            self._next_row += math.ceil(
                insert_gantt(self._front, self._next_row, main_chart, inches_wide=9) * _POINTS_PER_INCH / LINE_POINTS
            )
        if not tables and not isinstance(main_chart, Chart):
            return
        sheet, row = self._add_sheet(f"{prefix}Results"), 0
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        widths = _shared_widths(tables)
        for table in tables:
            row = self._put_stacked_table(sheet, table, row, widths, self._section)
            if table.note:
                self._put(sheet, row, 0, table.note)
                row += 1
            row += 1
        if isinstance(main_chart, Chart):
            native, _ = self._put_chart_cells(sheet, main_chart, top=row, headings=row + 2)
            if native:
                self._front.insert_chart(self._next_row + 1, 0, native)
                self._next_row += _CHART_ROWS
        for position, width in enumerate(widths):
            sheet.set_column(position, position, width)

    def _put_stacked_table(
        self, sheet: Any, table: Table, top: int, widths: Sequence[int], title_look: Any, most_rows: int = KEPT_WHEN_CUT
    ) -> int:
        """Write a table that shares its columns with others, and return the first free row. Its texts wrap."""
        count = min(len(table.rows), most_rows)
        title = table.title
        if count < len(table.rows):
            title = f"{title} (the first {whole(count)} of {whole(len(table.rows))} rows)"
        rows = map(table.shown, range(0 if self._names_only else count))
        has_remark = _has_remark(table)
        for row, cells in enumerate(([column.heading for column in table.columns], *rows), top + 1):
            wrapping = cells[:-1] if has_remark else cells
            lines = max(1 + len(cell) // widths[min(at, len(widths) - 1)] for at, cell in enumerate(wrapping))
            sheet.set_row(row, min(MAX_ROW_POINTS, LINE_POINTS * lines))
        self._put(sheet, top, 0, title, look=title_look)
        self._put_rows(sheet, table, top + 1, count, self._wrapped, has_remark)
        return top + count + 2

    def _put_front_table(self, table: Table, title_look: Any, most_rows: int = KEPT_WHEN_CUT) -> None:
        self._next_row = self._put_stacked_table(self._front, table, self._next_row + 1, _WIDTHS, title_look, most_rows)
        self._put_paragraph(table.note, self._muted)

    def _put_comparison(self, comparison: SideBySide, conclusion: Sequence[Note]) -> None:
        """Write the comparison of the cases of one kind. The first note of the `conclusion` is its verdict."""
        self._next_row += 1
        if conclusion:
            self._put_verdict(conclusion[0])
        for note in in_paragraphs(conclusion[1:]):
            self._put_paragraph(note.marked)
        self._put_paragraph(as_paragraph(comparison.chances))
        differences = [block for block in comparison.differing if isinstance(block, Table)]
        short_differences = [table for table in differences if len(table.rows) <= _MAX_DIFFERENCES]
        long_differences = [table for table in differences if len(table.rows) > _MAX_DIFFERENCES]
        for table in (*comparison.tables, *short_differences):
            self._put_front_table(table, self._section)
        for table in long_differences:
            self._put_paragraph(
                f"The cases differ in {len(table.rows)} inputs; the full report lists them.", self._muted
            )

    def _put_key_figures(self, chapter: Chapter) -> None:
        sheet = self._front
        if chapter.report.band_note:
            self._put_band_headings(sheet, self._next_row)
            self._next_row += 1
        for figure in chapter.figures:
            sheet.set_row(self._next_row, LINE_POINTS * (1 + len(figure.label) // _WIDTHS[0]))
            self._put(sheet, self._next_row, 0, figure.label[:1].upper() + figure.label[1:], look=self._paragraph)
            self._put(sheet, self._next_row, 1, figure.value, figure.style, self._right)
            if isinstance(figure.value, int | float):
                self._put(sheet, self._next_row, 2, figure.unit or None, look=self._indented)
            self._put_band(sheet, self._next_row, figure)
            self._next_row += 1
        self._put_paragraph(chapter.report.band_note, self._muted)
        self._next_row += 1

    def _put_signatures(self, author: str) -> None:
        self._next_row += 1
        for role, name in (("Prepared (name, date, signature)", author), ("Checked (name, date, signature)", "")):
            self._front.set_row(self._next_row, 30)
            self._put(self._front, self._next_row, 0, role, look=self._bold)
            self._put_merged(1, name, self._rule)

    def _put_title(self, text: str) -> None:
        self._put(self._front, self._next_row + 1, 0, text, look=self._section)
        self._next_row += 2

    def _put_verdict(self, note: Note) -> None:
        self._put_paragraph(note.marked, self._verdict_looks[note.standing], spare_points=12)

    def _put_paragraph(self, text: str, look: Any = None, spare_points: int = 2) -> None:
        if text:
            lines = sum(1 + len(line) // _LETTERS_A_LINE for line in text.split("\n"))
            self._front.set_row(self._next_row, min(MAX_ROW_POINTS, LINE_POINTS * lines + spare_points))
            self._put_merged(0, text, look or self._paragraph)

    def _put_merged(self, first_column: int, text: str, look: Any) -> None:
        """Write a text across the front sheet, from this column on."""
        # Merged empty and then written, so that the text is never taken for a formula.
        self._front.merge_range(self._next_row, first_column, self._next_row, len(_WIDTHS) - 1, "", look)
        self._put(self._front, self._next_row, first_column, text, look=look)
        self._next_row += 1
