"""Writes a report as plain text, for the terminal."""

import textwrap
from collections.abc import Iterator

from reliagui.core.formatting import whole
from reliagui.core.problems import Problem
from reliagui.report.model import ALL_PICTURES, Note, Report, Style, Table, in_paragraphs

_WIDTH = 100
_MAX_COLUMNS = 12


def as_text(report: Report, most_rows: int = 25) -> str:
    """Return the report without its pictures, and with at most `most_rows` rows of each table of results."""
    return "\n".join(_lines(report, most_rows))


def _lines(report: Report, most_rows: int) -> Iterator[str]:
    title = f"{report.subject}: {report.title}"
    yield from (title, "=" * min(len(title), _WIDTH), "")
    width = max((len(figure.text) for figure in report.figures), default=0)
    yield from (f"  {figure.text:>{width}}  {figure.label}{figure.band_aside}" for figure in report.figures)
    if report.band_note:
        yield f"  In brackets: {report.band_note}."
    verdict, findings = report.conclusion()
    for note in filter(None, [verdict, *in_paragraphs(findings)]):
        yield from ("", _paragraph(note))
    for table in report.sources:
        yield from _table(table, len(table.rows))
    for page in report.pages:
        for block in page.blocks(without=ALL_PICTURES):
            if isinstance(block, Table):
                yield from _table(block, most_rows)
            elif isinstance(block, Problem) or (isinstance(block, Note) and not block.window_only):
                yield from ("", _paragraph(block))
    yield from ("", "Method and assumptions")
    yield from map(_list_item, report.method_and_assumptions)
    if report.notes:
        yield _list_item(f"Notes on this case: {report.notes}")
    yield ""


def _list_item(text: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent="- ", subsequent_indent="  ")


def _paragraph(block: Note | Problem) -> str:
    if isinstance(block, Problem):
        return textwrap.fill(str(block), _WIDTH)
    return textwrap.fill(f"Warning: {block.text}" if block.warning else block.text, _WIDTH)


def _table(table: Table, most_rows: int) -> Iterator[str]:
    yield from ("", table.title)
    if len(table.columns) > _MAX_COLUMNS:
        yield f"  ({len(table.columns)} columns are too wide to print; the window shows them)"
        return
    rows = [[column.heading for column in table.columns], *map(table.shown, range(min(len(table.rows), most_rows)))]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    sides = ["<" if column.style is Style.TEXT else ">" for column in table.columns]
    for row in rows:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True))
        yield ("  " + "  ".join(cells)).rstrip()
    if len(table.rows) > most_rows:
        yield f"  (the first {most_rows} of {whole(len(table.rows))} rows)"
    if table.note:
        yield textwrap.fill(table.note, _WIDTH, initial_indent="  ", subsequent_indent="  ")
