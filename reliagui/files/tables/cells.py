"""Sheets of raw cells, and the numbers in them."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from reliagui.core.formatting import plain, whole
from reliagui.core.problems import Problem, Refusal, TooLarge, quoted
from reliagui.core.quantities import (
    Quantity,
    check_spelling_of_range,
    decimal_mark_of,
    has_two_readings,
    read_digits,
    split_number,
    split_range,
    standard_unit,
)

RawCell = str | float | Quantity | datetime.datetime | datetime.date | datetime.time
"""Empty is "". A workbook's percent and duration cells are Quantities, and its errors are their text."""
Row = Sequence[RawCell]

MOST_ROWS = 2_000_000
MOST_CELLS = 30_000_000
HEADING_ROWS = 60
"""How far down the headings are looked for."""
EXCERPT_HEAD, EXCERPT_TAIL = 2100, 100
"""The first and the last rows of a long sheet, which are read first to see whether it is past a limit."""
UNCALCULATED = "#FORMULA"
"""Stands for a formula that has no stored value."""
POWER_UNITS = {"kW": Decimal("0.001"), "MW": Decimal(1), "GW": Decimal(1000)}


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Sequence[Row]
    is_hidden: bool = False
    notes: Sequence[str] = ()
    inherited: frozenset[tuple[int, int]] = frozenset()
    """The row number and column of each cell that has its value from a merged cell above."""
    unread_rows: int = 0
    """Of an excerpt, how many rows of data lie between its first and its last rows."""


@dataclass(frozen=True)
class Book:
    sheets: Sequence[Sheet]
    encoding: str = ""
    """Empty for a workbook."""
    likely_readings: str = "."
    """The separators in 1.200 and 1,200 whose meaning the kind of file settles. The first is the decimal mark."""
    notes: Sequence[str] = field(default=())
    file_name: str = ""


def check_size(rows: int, cells: int = 0) -> None:
    if rows > MOST_ROWS + HEADING_ROWS:
        raise TooLarge(f"it has more than the limit of {whole(MOST_ROWS)} rows")
    if cells > MOST_CELLS:
        raise TooLarge(f"it has more than the limit of {whole(MOST_CELLS)} cells")


def cell_at(row: Row, column: int) -> RawCell:
    return row[column] if column < len(row) else ""


def is_blank(row: Row) -> bool:
    return all(cell == "" for cell in row)


def text_of(cell: RawCell) -> str:
    if isinstance(cell, Quantity):
        return f"{plain(float(cell.amount), 15)} {cell.unit}".strip()
    return plain(cell, 15) if isinstance(cell, float) else str(cell)


def check_calculated(cell: RawCell) -> None:
    if cell == UNCALCULATED:
        raise Refusal("it is a formula with no stored value; calculate the workbook in a spreadsheet and save it")


def unit_named(text: str) -> str | None:
    if power := re.fullmatch(r"([kmg])w(?:h|e|el|h/h)?", text.strip().lower()):
        return {"k": "kW", "m": "MW", "g": "GW"}[power[1]]
    return standard_unit(text)


def looks_numeric(cell: RawCell) -> bool:
    if isinstance(cell, str):
        return bool(parts := split_number(cell)) and unit_named(parts[1]) is not None  # type: ignore[index]
    return isinstance(cell, float | Quantity)


def looks_like_value(cell: RawCell) -> bool:
    """A number, or a range of them."""
    return all(map(looks_numeric, split_range(cell) or [cell]))


def proven_marks(cells: Iterable[RawCell]) -> set[str]:
    marks = set()
    for cell in cells:
        if not isinstance(cell, str) or not ("," in cell or "." in cell) or not (parts := split_number(cell)):
            continue
        if unit_named(parts[1]) is not None:
            marks.add(decimal_mark_of(parts[0]) or "")
        elif ends := split_range(cell):
            marks |= proven_marks(ends)
    return marks - {""}


@dataclass
class Numbers:
    """Reads the numbers of one column. 1,200 and 1.200 go by the marks that other cells prove."""

    mark: str | None
    likely_readings: str
    assumed: str = ""
    """An example of a reading that rests on the kind of file alone."""

    def read(self, cell: RawCell) -> Quantity:
        if isinstance(cell, Quantity):
            return cell
        if isinstance(cell, float):
            return Quantity(read_digits(repr(cell), "."), "")
        check_calculated(cell)
        parts = split_number(cell) if isinstance(cell, str) else None
        if parts is None or (unit := unit_named(parts[1])) is None:
            check_spelling_of_range(str(cell))
            is_error = str(cell).startswith("#")
            raise Refusal(f"{quoted(cell)} is {'an error from the spreadsheet' if is_error else 'not a number'}")
        mark = self.mark
        if mark is None and has_two_readings(parts[0]):
            separator = parts[0][-4]
            if separator not in self.likely_readings:
                readings = f"{read_digits(parts[0], separator)} or {parts[0].replace(separator, '')}"
                cause = f"{quoted(cell)} could mean {readings}; choose the decimal mark"
                raise Refusal(Problem(cause, flags="--decimal-mark"))
            mark = self.likely_readings[0]
            if separator == ",":
                self.assumed = f"{quoted(cell)} is read as {read_digits(parts[0], mark)}"
        return Quantity(read_digits(parts[0], mark), unit)
