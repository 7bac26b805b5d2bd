"""Writes the full workbook, which has a sheet for every table and chart."""

from typing import Any

from reliagui.core.problems import Problem
from reliagui.core.progress import checkpoint
from reliagui.report.diagrams.diagram import Diagram
from reliagui.report.dossier import Chapter, Contents, Dossier, Section, section_of
from reliagui.report.excel.charts import spans_table
from reliagui.report.excel.gantt_sheet import write_gantt
from reliagui.report.excel.input_marks import CLOSING, NOTES, OPENING, TABLE
from reliagui.report.excel.workbook import SHEET_ROWS, Writer, cut_note
from reliagui.report.gantt import Gantt
from reliagui.report.model import Chart, Note, Table, in_paragraphs

_DATA_ROW = 25
"""On the sheet of a chart, its numbers stand under it."""


class FullWriter(Writer):
    """Writes a sheet for each table and chart, and a first sheet with the conclusions and links to the others."""

    def write(self, dossier: Dossier) -> None:
        self._summary.set_column(0, 0, 72)
        self._summary.set_column(1, 4, 18)
        self._summary.set_landscape()
        self._summary.fit_to_pages(1, 0)
        self._say(dossier.cover.title, self._large)
        self._say(dossier.cover.byline)
        for number, chapter in enumerate(dossier.chapters, 1):
            self._case(chapter, f"{number} " if len(dossier.chapters) > 1 else "", dossier.contents)

    def _case(self, chapter: Chapter, prefix: str, contents: Contents) -> None:
        report = chapter.report
        self._line += 1
        self._say(f"{prefix}{report.subject}: {report.title}", self._large)
        if report.band_note:
            self._band_headings(self._summary, self._line)
            self._say(report.band_note)
        for figure in report.figures:
            self._band(self._summary, self._line, figure)
            self._put(self._summary, self._line, 1, figure.value, figure.style)
            self._put(self._summary, self._line, 2, figure.unit)
            self._say(figure.label[:1].upper() + figure.label[1:], self._bold)
        verdict, findings = chapter.conclusion
        for note in filter(None, [verdict, *in_paragraphs(findings)]):
            self._say(note.text)
        if Section.INPUTS in contents:
            self._say(f"{OPENING}{report.subject}: {report.title}", self._heading)
            for table in (*report.inputs(), *report.series()):
                sheet = self._table(prefix, table)
                self._put(self._summary, self._line, 1, sheet.name)
                self._link(TABLE + table.title, sheet)
            self._say(CLOSING)
            if report.notes:
                self._say(NOTES + report.notes)
        self._say("Sheets and notes", self._heading)
        for page in (page for page in report.pages if section_of(page) in contents):
            checkpoint(f"Writing {page.title}")
            for block in page.blocks(without=(Diagram,)):
                if isinstance(block, Table):
                    self._link(block.title, self._table(prefix, block))
                elif isinstance(block, Chart) and block.series[0].look == "spans":
                    self._link(block.title, self._table(prefix, spans_table(block)))
                elif isinstance(block, Chart):
                    name = (page.sheet_name or page.title)[:22]
                    self._link(f"Chart: {block.title}", self._chart(f"{prefix}{name} chart", block))
                elif isinstance(block, Gantt):
                    sheet = self._sheet(prefix + page.title)
                    write_gantt(self._book, sheet, block, self._put, self._heading)
                    self._link(f"Chart: {block.title}", sheet)
                elif isinstance(block, Problem) or (isinstance(block, Note) and not block.window_only):
                    self._say(f"{page.title}: {block.text if isinstance(block, Note) else block}")
        if Section.METHOD in contents:
            self._say("Method and assumptions", self._heading)
            for text in report.method_and_assumptions:
                self._say(text)

    def _say(self, text: str, look: Any = None) -> None:
        """Write a paragraph or a heading on the next line of the first sheet."""
        if look is self._large:
            self._summary.set_row(self._line, 21)
        elif look is None:
            self._summary.set_row(self._line, min(409, 15 * sum(1 + len(line) // 70 for line in text.split("\n"))))
        self._put(self._summary, self._line, 0, text, look=look or self._paragraph)
        self._line += 1

    def _table(self, prefix: str, table: Table) -> Any:
        if len(table.rows) > SHEET_ROWS:
            self._say(f"{table.title}. {cut_note(table)}")
        return super()._table(prefix, table)

    def _link(self, text: str, sheet: Any) -> None:
        self._put_link(self._summary, self._line, text, sheet)
        self._line += 1

    def _chart(self, title: str, chart: Chart) -> Any:
        sheet = self._sheet(title)
        if native := self._chart_cells(sheet, chart, 0, _DATA_ROW)[0]:
            sheet.insert_chart(2, 0, native)
        return sheet
