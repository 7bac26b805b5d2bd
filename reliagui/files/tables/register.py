"""Reads a register of lines, whose dates and relay types are written as people write them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from reliagui.files.tables.cells import Book, RawCell, Sheet
from reliagui.files.tables.reading import Choices, Reading
from reliagui.files.tables.roles import roles_of
from reliagui.files.tables.rows import read_rows
from reliagui.formatting import listed
from reliagui.inputs.dates import proves_day_first, read_date
from reliagui.inputs.fields import try_to
from reliagui.inputs.typed import AsTyped
from reliagui.problems import quoted
from reliagui.progress import checkpoint
from reliagui.studies.test_plan.inputs import SIDES, Line


def read_register(types: Sequence[str], book: Book, choices: Choices) -> Reading:
    """`types` are the relay types that the case has already."""
    orders = {sheet.name: _day_first(sheet) for sheet in book.sheets}
    sheets = [_with_dates(sheet, orders[sheet.name]) for sheet in book.sheets]
    reading = read_rows(replace(book, sheets=sheets), roles_of(Line), choices)
    if (day_first := orders[reading.sheet.name]) is not None:
        reading.notes.append(f"Dates are read with the {'day' if day_first else 'month'} first, as some must be.")
    spellings = {_plain(name): name for name in reversed(types)}
    respelt: dict[str, str] = {}
    for line in reading.values:
        for side in SIDES:
            if (name := line.get(side)) and name not in types:
                line[side] = spellings.setdefault(_plain(name), name)
                respelt |= {name: line[side]} if line[side] != name else {}
    if respelt:
        reading.notes.append(
            f"Read as one type: {listed([f'{quoted(a)} and {quoted(b)}' for a, b in respelt.items()])}."
        )
    if new := unknown_types(reading.values, types):
        reading.notes.append(f"Relay types that this plan does not have yet: {listed(list(map(quoted, new)))}.")
    return reading


def unknown_types(lines: Sequence[AsTyped], types: Sequence[str]) -> list[str]:
    named = dict.fromkeys(line[side] for line in lines for side in SIDES if line.get(side))
    return [name for name in named if name not in types]


def _plain(name: str) -> str:
    """Without what differs by a slip of the hand: capitals, spaces and hyphens."""
    return "".join(name.casefold().replace("-", " ").split())


def _day_first(sheet: Sheet) -> bool | None:
    """03/04/2024 goes by the order of day and month that the sheet's other dates prove, if they agree."""
    orders = set()
    for row in sheet.rows:
        checkpoint()
        orders |= {proves_day_first(cell) for cell in row if _may_be_date(cell) and isinstance(cell, str)}
    orders.discard(None)
    return orders.pop() if len(orders) == 1 else None


def _with_dates(sheet: Sheet, day_first: bool | None) -> Sheet:
    if day_first is None:
        return sheet
    read = partial(read_date, day_first=day_first)
    rows = [[(_may_be_date(cell) and try_to(read, cell)) or cell for cell in row] for row in sheet.rows]
    return replace(sheet, rows=rows)


def _may_be_date(cell: RawCell) -> bool:
    return isinstance(cell, str) and (cell.count("/") == 2 or cell.count("-") == 2)
