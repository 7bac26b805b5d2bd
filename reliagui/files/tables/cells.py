"""The cells of a file as it was saved, before anything is known about their meaning."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from reliagui.core.formatting import plain, whole
from reliagui.core.problems import Refusal, TooLarge
from reliagui.core.quantities import Quantity, split_number, split_range, standard_unit

RawCell = str | float | Quantity | datetime.datetime | datetime.date | datetime.time
"""Empty is "". A workbook's percent and duration cells are Quantities, and its errors are their text."""
Row = Sequence[RawCell]

MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000
HEADING_ROWS = 60
"""How far down the headings are looked for."""
EXCERPT_HEAD, EXCERPT_TAIL = 2100, 100
"""The first and the last rows of a long sheet, which are read first to see whether it is past a limit."""
NO_VALUE = re.compile(r"|[-–—.?]+|#?n/?[ade]|n\.[ad]\.?|nan|null|none|missing|empty|no data", re.IGNORECASE)
"""What people write in a cell that has no value."""
UNCALCULATED = "#FORMULA"
"""Stands for a formula that has no stored value."""
POWER_UNITS = {"kW": Decimal("0.001"), "MW": Decimal(1), "GW": Decimal(1000)}
"""In MW."""
UNITS_OF_TIME = ("h", "d", "wk", "mo", "yr", "min", "s", "ms")
UNITS_OF_RATE = ("/yr", "/h", "/d", "/wk", "/mo", "FIT", "FPMH")


@dataclass(frozen=True)
class Sheet:
    """The rows of one sheet. Rows may differ in length, and a missing cell is empty."""

    name: str
    rows: Sequence[Row]
    is_hidden: bool = False
    notes: Sequence[str] = ()
    inherited: frozenset[tuple[int, int]] = frozenset()
    """The row number and column of each cell that has its value from a merged cell above."""
    unread_rows: int = 0
    """In an excerpt, how many rows of data lie between its first and its last rows."""
    scan_unread: Callable[[Sequence[int]], list[list[str]]] | None = None
    """In an excerpt of a text file, returns the cells that those rows have in a few columns, a list for each column."""


@dataclass(frozen=True)
class Book:
    """All the sheets of a workbook, or the one sheet of a text file or of the clipboard."""

    sheets: Sequence[Sheet]
    encoding: str = ""
    """Empty for a workbook."""
    settled_separators: str = "."
    """The separators in 1.200 and 1,200 whose meaning follows from the kind of file. The first is the decimal mark.

    With ".," these numbers are 1.2 and 1200. With "," the second is 1.2, and the user is asked about the first.
    """
    notes: Sequence[str] = field(default=())
    file_name: str = ""
    delimiter: str = ""
    """What separates the cells of a text file."""


def check_size(rows: int, cells: int = 0) -> None:
    """Refuse a sheet that is larger than any table may be."""
    if rows > MAX_ROWS + HEADING_ROWS:
        raise TooLarge(f"it has more than the limit of {whole(MAX_ROWS)} rows")
    if cells > MAX_CELLS:
        raise TooLarge(f"it has more than the limit of {whole(MAX_CELLS)} cells")


def cell_at(row: Row, column: int) -> RawCell:
    return row[column] if column < len(row) else ""


def is_blank(row: Row) -> bool:
    return row.count("") == len(row)


def text_of(cell: RawCell) -> str:
    if isinstance(cell, Quantity):
        return f"{plain(float(cell.amount), 15)} {cell.unit}".strip()
    return plain(cell, 15) if isinstance(cell, float) else str(cell)


def check_calculated(cell: RawCell) -> None:
    if cell == UNCALCULATED:
        raise Refusal("it is a formula with no stored value; calculate the workbook in a spreadsheet and save it")


def unit_named(text: str) -> str | None:
    """Return the standard spelling of a unit, "" for no unit, or None for a text that is no unit."""
    if power := re.fullmatch(r"([kmg])w(?:h|e|el|h/h)?", text.strip().lower()):
        return {"k": "kW", "m": "MW", "g": "GW"}[power[1]]
    return standard_unit(text)


def looks_numeric(cell: RawCell) -> bool:
    """Return whether a cell holds a number, with or without a unit."""
    if isinstance(cell, str):
        return bool(parts := split_number(cell)) and unit_named(parts[1]) is not None  # type: ignore[index]
    return isinstance(cell, float | Quantity)


def looks_like_value(cell: RawCell) -> bool:
    """Return whether a cell holds a number or a range of numbers."""
    return all(map(looks_numeric, split_range(cell) or [cell]))
