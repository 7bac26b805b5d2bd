"""Lays tables out on the pages of a PDF.

A table that is too wide is split into groups of columns, which stand under each other. A long, narrow table is split
into parts of its rows, which stand side by side ("abreast"). Lengths are in the pixels of `Paper`. `widths`, as a dict,
maps the position of each column that is printed to its width.

`paper.y` is the height at which the next thing is put, from 0 at the top of the page, and `paper.room` is the height
that is left. `paper.keep(height)` turns the page unless that height still fits.
"""

import math
from collections.abc import Sequence

from PySide6.QtCore import QRectF

from reliagui.core.formatting import whole
from reliagui.core.progress import checkpoint
from reliagui.report.column_fit import (
    ColumnNeed,
    Medium,
    Spacing,
    fitted,
    least_widths,
    measure_columns,
    roomiest,
    tightest,
    widened,
)
from reliagui.report.model import Style, Table
from reliagui.report.palette import LIGHT
from reliagui.report.pdf.paper import CAPTION, SMALL, Paper, broken, height_of, text_width

_PAD, _LINE, _ROW_PAD = 5, 13, 3
"""The space at each side of a cell's text, the height of a line of text, and the further height of a row."""
_GUTTER = 18
"""The space between tables, or parts of a table, that stand side by side."""
_MAX_GROUPS, _MAX_COLUMNS = 3, 100
"""A table that needs more groups of columns is not printed. No more columns than this are measured."""
_LONGEST_CELL, _MAX_LINES = 2000, 24
"""A cell is cut after this many characters, and after this many lines."""
_KEPT_WHOLE = 12
"""A table of at most this many rows stays on one page."""
_FEWEST_APART = 3
"""A page break leaves at least this many rows on each side of it."""
_KEPT_ABREAST = 18
"""Parts that stand side by side stay on one page if each has at most this many rows."""
_PAPER = Medium(
    heading_width=lambda heading: text_width(heading, SMALL, bold=True) + 1,
    spacings=(Spacing(1, 2 * _PAD), Spacing(None, 2 * _PAD)),
    narrowest_text=140,
    narrowest_aside=140,
    widest_heading=110,
)


def put_tables(paper: Paper, tables: Sequence[Table], most_rows: int, rest_is_in: str = "") -> None:
    """Put several tables. Short, narrow ones stand side by side, and a short one is never cut."""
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
        neighbours, waiting = waiting[: len(widths)], waiting[len(widths) :]
        paper.keep(30 + (_LINE + _ROW_PAD) * (1 + max(len(table.rows) for table in neighbours)))
        top = bottom = paper.y + 3
        for position, table in enumerate(neighbours):
            left, rows = sum(widths[:position]), [table.shown(number) for number in range(len(table.rows))]
            paper.y = top + paper.lines(left, top, widths[position], table.title, CAPTION, bold=True) + 3
            _put_rows(paper, table, rows, dict(enumerate(_natural_widths(table, rows))), left, following=0)
            bottom = max(bottom, paper.y)
        paper.y = bottom


def _width_if_small(table: Table) -> float:
    """Return the width of a table that may stand beside another, and infinity for any other table."""
    if table.note or len(table.rows) > _KEPT_WHOLE:
        return math.inf
    rows = [table.shown(number) for number in range(len(table.rows))]
    if any(len(cell.splitlines()) > 1 for cells in rows for cell in cells):
        return math.inf
    return max(sum(_natural_widths(table, rows)), text_width(table.title, CAPTION, bold=True))


def put_table(paper: Paper, table: Table, most_rows: int, rest_is_in: str = "") -> None:
    """Put a table under its title. `rest_is_in` is a clause that says where to find the rows after `most_rows`.

    A table that is too wide goes on underneath in groups of columns. A long, narrow one is set in parts side by side.
    """
    rows = []
    for number in range(min(len(table.rows), most_rows)):
        checkpoint()
        rows.append(
            [cell if len(cell) <= _LONGEST_CELL else f"{cell[:_LONGEST_CELL]}…" for cell in table.shown(number)]
        )
    needs = _needs(table, rows)
    groups = _column_groups(least_widths(needs, _PAPER), paper.width)
    paper.heading(table.title)
    if len(groups) > _MAX_GROUPS:
        wide = f"Its {whole(len(table.columns))} columns are too wide for the page; the Excel export has them."
        paper.text(wide, SMALL, LIGHT.muted)
        return
    note = _note_under(table, len(rows), rest_is_in)
    note_height = min(100, height_of(note, paper.width, SMALL)) + 4
    natural = roomiest(needs, _PAPER).widths
    narrow = natural if 2 * sum(natural) + _GUTTER <= paper.width else tightest(needs, _PAPER).widths
    # A table of ten or more rows is set in up to four parts, as many as fit the width, but one for each six rows.
    abreast = min(4, int((paper.width + _GUTTER) // (sum(narrow) + _GUTTER)), math.ceil(len(rows) / 6))
    if abreast > 1 and len(rows) > 9 and not any("\n" in cell for cells in rows for cell in cells):
        _abreast_by_page(paper, table, rows, dict(enumerate(narrow)), abreast, note_height)
    else:
        for group in groups:
            widths = _fitted_widths([needs[position] for position in group], paper.width)
            _put_rows(paper, table, rows, dict(zip(group, widths, strict=True)), left=0, following=note_height)
    paper.text(note, SMALL, LIGHT.muted, after=2)


def _needs(table: Table, rows: Sequence[Sequence[str]]) -> list[ColumnNeed]:
    return measure_columns(table.columns[:_MAX_COLUMNS], rows, lambda cell: text_width(cell, SMALL) + 1)


def _natural_widths(table: Table, rows: Sequence[Sequence[str]]) -> list[float]:
    return roomiest(_needs(table, rows), _PAPER).widths


def _column_groups(least: Sequence[float], room: float) -> list[list[int]]:
    """Return the positions of the columns in groups that each fit the room. Each group repeats the first column."""
    groups = [[0]]
    for position in range(1, len(least)):
        if sum(least[other] for other in groups[-1]) + least[position] > room and len(groups[-1]) > 1:
            groups.append([0])
        groups[-1].append(position)
    return groups


def _fitted_widths(needs: Sequence[ColumnNeed], room: float) -> list[float]:
    """Return widths that fit the room. What is spare goes back to the headings, so that few of them wrap."""
    fit = fitted(needs, _PAPER, room)
    if fit is None:
        return least_widths(needs, _PAPER)
    return fit.widths if fit.cuts_text else widened(fit.widths, roomiest(needs, _PAPER).widths, room)


def _note_under(table: Table, printed: int, rest_is_in: str) -> str:
    """Return the table's note, after a sentence on the rows that are cut, if any are."""
    if printed == len(table.rows):
        return table.note
    cut = f"The first {whole(printed)} of {whole(len(table.rows))} rows"
    return f"{cut}; {rest_is_in}. {table.note}" if rest_is_in else f"{cut}. {table.note}"


def _abreast_by_page(
    paper: Paper, table: Table, rows: Sequence[Sequence[str]], widths: dict[int, float], count: int, following: float
) -> None:
    """Put the rows in `count` parts side by side, so that each page is read to its end before the next.

    `following` is the height of what has to stay with the last rows.
    """
    row_height = _LINE + _ROW_PAD
    headings = (broken(table.columns[at].heading, width - 2 * _PAD, SMALL, bold=True) for at, width in widths.items())
    # The height that is not for rows: the headings, two rows to spare, and what follows.
    reserved = row_height * (2 + max(map(len, headings))) + following
    while rows:
        rows_per_part = math.ceil(len(rows) / count)
        paper.keep(reserved + row_height * (rows_per_part if rows_per_part <= _KEPT_ABREAST else _KEPT_WHOLE))
        rows_that_fit = max(1, int((paper.room + 0.01 - reserved) // row_height))
        if rows_per_part > rows_that_fit:
            rows_per_part = max(1, min(rows_that_fit, rows_per_part - _FEWEST_APART))
        taken = count * rows_per_part
        _abreast(paper, table, rows[:taken], widths, count)
        if rows := rows[taken:]:
            paper.new_page()


def _abreast(paper: Paper, table: Table, rows: Sequence[Sequence[str]], widths: dict[int, float], count: int) -> None:
    """Put the rows of one page in `count` parts side by side."""
    length = math.ceil(len(rows) / count)
    top = bottom = paper.y
    for part, start in enumerate(range(0, len(rows), length)):
        paper.y = top
        _put_rows(
            paper, table, rows[start : start + length], widths, part * (sum(widths.values()) + _GUTTER), following=0
        )
        bottom = max(bottom, paper.y)
    paper.y = bottom


def _put_rows(
    paper: Paper, table: Table, rows: Sequence[Sequence[str]], widths: dict[int, float], left: float, following: float
) -> None:
    """Put the rows under their headings, which are repeated on each new page.

    `widths` has the columns to show, by position. `following` is the height of what has to stay with the last rows.
    """

    def lines_of(cells: Sequence[str], bold: bool = False) -> list[Sequence[str]]:
        checkpoint()
        wrapped = (broken(cells[position], width - 2 * _PAD, SMALL, bold) for position, width in widths.items())
        return [lines if len(lines) <= _MAX_LINES else (*lines[: _MAX_LINES - 1], "…") for lines in wrapped]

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
                paper.put(spot, line, SMALL, LIGHT.muted if is_heading else LIGHT.ink, bold=is_heading, right=is_number)
            x += width

    heading = lines_of([column.heading for column in table.columns], bold=True)
    body = [lines_of(cells) for cells in rows]
    for number, cells in enumerate(body):
        left_over = len(body) - number
        is_first = number == 0
        # A short table stays on one page. So do the first few rows of a longer one, and its last few.
        if left_over == _FEWEST_APART or (is_first and left_over <= _KEPT_WHOLE):
            needed = sum(map(height, body[number:])) + following
        elif is_first:
            needed = sum(map(height, body[:_FEWEST_APART]))
        else:
            needed = height(cells)
        if is_first:
            needed += height(heading)
        paper.keep(min(needed, max(paper.height / 3, height(cells) + height(heading))))
        if is_first or paper.y == 0:
            put_row(heading, is_heading=True)
        put_row(cells, is_heading=False)
    if not body:
        put_row(heading, is_heading=True)
    paper.y += 4
