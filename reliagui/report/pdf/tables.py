"""Tables on paper."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QRectF

from reliagui.core.formatting import whole
from reliagui.core.progress import checkpoint
from reliagui.report.model import Style, Table
from reliagui.report.palette import LIGHT
from reliagui.report.pdf.paper import CAPTION, SMALL, Paper, broken, height_of, text_width

_PAD, _LINE, _ROW_PAD = 5, 13, 3
_MOST_BANDS, _GUTTER = 3, 18
_LONGEST_CELL, _MOST_LINES = 2000, 24
_KEPT_WHOLE, _FEWEST_APART = 12, 3
"""A table of so few rows is not broken, and no fewer rows stand at the foot or the head of a page."""
_KEPT_ABREAST = 18
"""Parts of so few rows that stand side by side are not broken either."""


def put_tables(paper: Paper, tables: Sequence[Table], most_rows: int, rest_is_in: str = "") -> None:
    """Short, narrow ones share a row, and a short one is never cut."""
    waiting = list(tables)
    while waiting:
        widths: list[float] = []
        for table in waiting:
            width = _width_if_small(table)
            if sum(widths) + width > paper.width:
                break
            widths.append(width + _GUTTER)
        if len(widths) < 2:
            table = waiting.pop(0)
            put_table(paper, table, _KEPT_WHOLE if len(table.rows) <= _KEPT_WHOLE else most_rows, rest_is_in)
            continue
        row, waiting = waiting[: len(widths)], waiting[len(widths) :]
        paper.keep(30 + (_LINE + _ROW_PAD) * (1 + max(len(table.rows) for table in row)))
        top = bottom = paper.y + 3
        for position, table in enumerate(row):
            left, rows = sum(widths[:position]), [table.shown(number) for number in range(len(table.rows))]
            paper.y = top + paper.lines(left, top, widths[position], table.title, CAPTION, bold=True) + 3
            _band(paper, table, rows, dict(enumerate(_widths(table, rows)[0])), left, 0)
            bottom = max(bottom, paper.y)
        paper.y = bottom


def _width_if_small(table: Table) -> float:
    if table.note or len(table.rows) > _KEPT_WHOLE:
        return math.inf
    rows = [table.shown(number) for number in range(len(table.rows))]
    if any(len(cell.splitlines()) > 1 for cells in rows for cell in cells):
        return math.inf
    return max(sum(_widths(table, rows)[0]), text_width(table.title, CAPTION, True))


def put_table(paper: Paper, table: Table, most_rows: int, rest_is_in: str = "") -> None:
    rows = []
    for number in range(min(len(table.rows), most_rows)):
        checkpoint()
        rows.append([cell[:_LONGEST_CELL] + "…" * (len(cell) > _LONGEST_CELL) for cell in table.shown(number)])
    natural, unwrapped, least = _widths(table, rows)
    # A table that is too wide goes on in bands, each with the first column again.
    bands = [[0]]
    for position in range(1, len(least)):
        if sum(least[other] for other in bands[-1]) + least[position] > paper.width and len(bands[-1]) > 1:
            bands.append([0])
        bands[-1].append(position)
    paper.heading(table.title)
    if len(bands) > _MOST_BANDS:
        wide = f"Its {whole(len(table.columns))} columns are too wide for the page; the Excel export has them."
        paper.text(wide, SMALL, LIGHT.muted)
        return
    cut = f"The first {whole(len(rows))} of {whole(len(table.rows))} rows" + f"; {rest_is_in}" * bool(rest_is_in)
    note = f"{cut}. " * (len(rows) < len(table.rows)) + table.note
    note_height = min(100, height_of(note, paper.width, SMALL)) + 4
    narrow = natural if 2 * sum(natural) + _GUTTER <= paper.width else unwrapped
    abreast = min(4, int((paper.width + _GUTTER) // (sum(narrow) + _GUTTER)), math.ceil(len(rows) / 6))
    if abreast > 1 and len(rows) > 9 and not any("\n" in cell for cells in rows for cell in cells):
        _abreast_by_page(paper, table, rows, dict(enumerate(narrow)), abreast, note_height)
        bands = []
    for band in bands:
        # A heading that wraps costs one line, and a column of cells that wrap costs many.
        is_roomy = sum(unwrapped[position] for position in band) <= paper.width
        low, high = (unwrapped, natural) if is_roomy else (least, unwrapped)
        wanted = sum(high[position] - low[position] for position in band)
        share = min(1, max(0, paper.width - sum(low[position] for position in band)) / (wanted or 1))
        widths = {position: low[position] + share * (high[position] - low[position]) for position in band}
        _band(paper, table, rows, widths, 0, note_height)
    paper.text(note, SMALL, LIGHT.muted, after=2)


def _widths(table: Table, rows: Sequence[Sequence[str]]) -> tuple[list[float], list[float], list[float]]:
    """Of each column: with nothing wrapped, with only its heading wrapped, and the least that it can do with."""
    natural, unwrapped, least = [], [], []
    for position, column in enumerate(table.columns[:100]):
        checkpoint()
        content = max((text_width(cells[position], SMALL) for cells in rows), default=0) + 1
        word = min(110, max(text_width(part, SMALL, True) for part in column.heading.split(" ")) + 1)
        natural.append(max(content, text_width(column.heading, SMALL, True) + 1) + 2 * _PAD)
        unwrapped.append(max(content, word) + 2 * _PAD)
        least.append(max(min(content, 130) if column.style is Style.TEXT else content, word) + 2 * _PAD)
    return natural, unwrapped, least


def _abreast_by_page(
    paper: Paper, table: Table, rows: Sequence[Sequence[str]], widths: dict[int, float], count: int, then: float
) -> None:
    """Each page is read to its end before the next. `then` is the height of what has to stay with the last rows."""
    step = _LINE + _ROW_PAD
    headings = (broken(table.columns[at].heading, width - 2 * _PAD, SMALL, True) for at, width in widths.items())
    around = step * (2 + max(map(len, headings))) + then
    while rows:
        length = math.ceil(len(rows) / count)
        paper.keep(around + step * (length if length <= _KEPT_ABREAST else _KEPT_WHOLE))
        fitting = max(1, int((paper.room + 0.01 - around) // step))
        taken = count * (length if length <= fitting else max(1, min(fitting, length - _FEWEST_APART)))
        _abreast(paper, table, rows[:taken], widths, count)
        if rows := rows[taken:]:
            paper.new_page()


def _abreast(paper: Paper, table: Table, rows: Sequence[Sequence[str]], widths: dict[int, float], count: int) -> None:
    """A long, narrow table in several parts side by side."""
    length = math.ceil(len(rows) / count)
    top = bottom = paper.y
    for part, start in enumerate(range(0, len(rows), length)):
        paper.y = top
        _band(paper, table, rows[start : start + length], widths, part * (sum(widths.values()) + _GUTTER), 0)
        bottom = max(bottom, paper.y)
    paper.y = bottom


def _band(
    paper: Paper, table: Table, rows: Sequence[Sequence[str]], widths: dict[int, float], left: float, then: float
) -> None:
    """`then` is the height of what has to stay with the last rows."""

    def lines_of(cells: Sequence[str], bold: bool = False) -> list[Sequence[str]]:
        checkpoint()
        wrapped = (broken(cells[position], width - 2 * _PAD, SMALL, bold) for position, width in widths.items())
        return [lines if len(lines) <= _MOST_LINES else (*lines[: _MOST_LINES - 1], "…") for lines in wrapped]

    def height(cells: list[Sequence[str]]) -> float:
        return _LINE * max(map(len, cells)) + _ROW_PAD

    def put_row(cells: list[Sequence[str]], is_heading: bool) -> None:
        box, x = paper.space(height(cells)), left
        rule = QRectF(left, box.bottom() - 0.4, sum(widths.values()), 0.8 if is_heading else 0.4)
        paper.fill(rule, LIGHT.ink if is_heading else "#cfd6dd")
        for lines, (position, width) in zip(cells, widths.items(), strict=True):
            is_number = table.columns[position].style is not Style.TEXT
            for number, line in enumerate(lines):
                spot = QRectF(x + _PAD, box.top() + 1.5 + _LINE * number, width - 2 * _PAD, _LINE)
                paper.put(spot, line, SMALL, LIGHT.muted if is_heading else LIGHT.ink, is_heading, is_number)
            x += width

    heading = lines_of([column.heading for column in table.columns], True)
    body = [lines_of(cells) for cells in rows]
    for number, cells in enumerate(body):
        left_over = len(body) - number
        is_ending = left_over == _FEWEST_APART or (not number and left_over <= _KEPT_WHOLE)
        together = body[number:] if is_ending else body[number : number + (1 if number else _FEWEST_APART)]
        needed = sum(map(height, together)) + then * is_ending + height(heading) * (not number)
        paper.keep(min(needed, max(paper.height / 3, height(cells) + height(heading))))
        if not number or not paper.y:
            put_row(heading, True)
        put_row(cells, False)
    if not body:
        put_row(heading, True)
    paper.y += 4
