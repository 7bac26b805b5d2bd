"""Writes the full workbook, which has a sheet for every table and chart."""

from typing import Any

from reliagui.core.problems import Problem
from reliagui.core.progress import checkpoint
from reliagui.report.diagrams.diagram import Diagram
from reliagui.report.dossier import Chapter, Contents, Dossier, Section, section_of
from reliagui.report.excel.charts import spans_table
from reliagui.report.excel.gantt_sheet import write_gantt
from reliagui.report.excel.input_marks import CLOSING, NOTES, OPENING, TABLE
from reliagui.report.excel.workbook import LINE_POINTS, MAX_ROW_POINTS, SHEET_ROWS, Writer, cut_note
from reliagui.report.gantt import Gantt
from reliagui.report.model import Chart, Note, Table, in_paragraphs

_LETTERS_A_LINE = 70
_DATA_ROW = 25
"""On the sheet of a chart, its numbers stand under it."""


class FullWriter(Writer):
    """Writes a sheet for each table and chart, and a first sheet with the conclusions and links to the others.

    `_summary_sheet`, `_next_row` and the cell formats, such as `_bold`, come from `Writer`. `prefix` is the number of a
    case, which begins the names of its sheets if there are several cases.
    """

    def write(self, dossier: Dossier) -> None:
        self._summary_sheet.set_column(0, 0, 72)
        self._summary_sheet.set_column(1, 4, 18)
        self._summary_sheet.set_landscape()
        self._summary_sheet.fit_to_pages(1, 0)
        self._put_line(dossier.cover.title, self._large)
        self._put_line(dossier.cover.byline)
        for number, chapter in enumerate(dossier.chapters, 1):
            self._put_case(chapter, f"{number} " if len(dossier.chapters) > 1 else "", dossier.contents)

    def _put_case(self, chapter: Chapter, prefix: str, contents: Contents) -> None:
        report = chapter.report
        self._next_row += 1
        self._put_line(f"{prefix}{report.subject}: {report.title}", self._large)
        if report.band_note:
            self._put_band_headings(self._summary_sheet, self._next_row)
            self._put_line(report.band_note)
        for figure in report.figures:
            self._put_band(self._summary_sheet, self._next_row, figure)
            self._put(self._summary_sheet, self._next_row, 1, figure.value, figure.style)
            self._put(self._summary_sheet, self._next_row, 2, figure.unit)
            self._put_line(figure.label[:1].upper() + figure.label[1:], self._bold)
        verdict, findings = chapter.conclusion
        for note in filter(None, [verdict, *in_paragraphs(findings)]):
            self._put_line(note.text)
        if Section.INPUTS in contents:
            self._put_line(f"{OPENING}{report.subject}: {report.title}", self._heading)
            for table in (*report.inputs(), *report.series()):
                sheet = self._table_sheet(prefix, table)
                self._put(self._summary_sheet, self._next_row, 1, sheet.name)
                self._put_link_line(TABLE + table.title, sheet)
            self._put_line(CLOSING)
            if report.notes:
                self._put_line(NOTES + report.notes)
        self._put_line("Sheets and notes", self._heading)
        for page in (page for page in report.pages if section_of(page) in contents):
            checkpoint(f"Writing {page.title}")
            for block in page.blocks(without=(Diagram,)):
                if isinstance(block, Table):
                    self._put_link_line(block.title, self._table_sheet(prefix, block))
                elif isinstance(block, Chart) and block.series[0].look == "spans":
                    self._put_link_line(block.title, self._table_sheet(prefix, spans_table(block)))
                elif isinstance(block, Chart):
                    name = (page.sheet_name or page.title)[:22]
                    self._put_link_line(f"Chart: {block.title}", self._chart_sheet(f"{prefix}{name} chart", block))
                elif isinstance(block, Gantt):
                    sheet = self._add_sheet(prefix + page.title)
                    write_gantt(self._book, sheet, block, self._put, self._heading)
                    self._put_link_line(f"Chart: {block.title}", sheet)
                elif isinstance(block, Problem) or (isinstance(block, Note) and not block.window_only):
                    self._put_line(f"{page.title}: {block.text if isinstance(block, Note) else block}")
        if Section.METHOD in contents:
            self._put_line("Method and assumptions", self._heading)
            for text in report.method_and_assumptions:
                self._put_line(text)

    def _put_line(self, text: str, look: Any = None) -> None:
        """Write a paragraph or a heading on the next line of the first sheet."""
        if look is self._large:
            self._summary_sheet.set_row(self._next_row, 21)
        elif look is None:
            lines = sum(1 + len(line) // _LETTERS_A_LINE for line in text.split("\n"))
            self._summary_sheet.set_row(self._next_row, min(MAX_ROW_POINTS, LINE_POINTS * lines))
        self._put(self._summary_sheet, self._next_row, 0, text, look=look or self._paragraph)
        self._next_row += 1

    def _table_sheet(self, prefix: str, table: Table) -> Any:
        if len(table.rows) > SHEET_ROWS:
            self._put_line(f"{table.title}. {cut_note(table)}")
        return super()._table_sheet(prefix, table)

    def _put_link_line(self, text: str, sheet: Any) -> None:
        self._put_link(self._summary_sheet, self._next_row, text, sheet)
        self._next_row += 1

    def _chart_sheet(self, title: str, chart: Chart) -> Any:
        sheet = self._add_sheet(title)
        if native := self._put_chart_cells(sheet, chart, 0, _DATA_ROW)[0]:
            sheet.insert_chart(2, 0, native)
        return sheet
