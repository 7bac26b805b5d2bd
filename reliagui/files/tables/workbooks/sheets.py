"""What all kinds of workbook share: number formats, merged cells and what is hidden."""

import datetime
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from reliagui.core.formatting import counted, listed
from reliagui.core.progress import checkpoint
from reliagui.core.quantities import Quantity
from reliagui.files.tables.cells import (
    HEADING_ROWS,
    RawCell,
    Row,
    Sheet,
    cell_at,
    check_size,
    looks_like_value,
    text_of,
    unit_named,
)

MAX_COLUMNS = 2**14
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')
"""The parts of a number format that are not format codes: quoted text, an escaped or padding character, and a bracket
such as [Red]. The brackets of elapsed time, such as [h], are codes."""
_UNIT_SUFFIX = re.compile(r'[#0,.]*[#0]((?:"[^"]*"|\\.| )+)')
"""A format of digits followed by literal text, such as `0.0 "MW"`. The group is that text with its quotes."""
_PAST_LAST_DATE = 2_900_000
"""A count of days from here on is not taken as a date. It is a little before the end of Python's calendar."""
_FIRST_DATE = 3000
"""Fewer days than this, shown as a time, are a duration. More are a date of which only the time shows."""


class MergedRange(NamedTuple):
    """The cells that are merged into one. Rows and columns count from 0, and the last ones are included."""

    top: int
    left: int
    bottom: int
    right: int


def _with_15_digits(value: float) -> float:
    """Round to the precision that a spreadsheet shows, so that 0.30000000000000004 becomes 0.3."""
    return float(f"{value:.15g}")


def hours_in(days: float) -> Quantity:
    """Return a duration that a spreadsheet holds in days as a quantity in hours."""
    return Quantity(Decimal(f"{days * 24:.12g}"), "h")


@lru_cache(1024)
def format_reader(number_format: str, from_1904: bool = False) -> Callable[[float], RawCell]:
    """Return the function that gives the meaning of a stored number in a cell with this number format.

    The formats are tried in this order:

        Format        Stored     Meaning
        [h]:mm        1.5        a duration, 36 h
        yyyy-mm-dd    45292      a date, 1 January 2024
        hh:mm         0.25       a time of day, 06:00
        0.0%          0.05       5 %
        0 "MW"        20         20 MW, if the text is a known unit
        any other     20         the number itself

    With `from_1904`, the workbook counts its days from 1904 and not from 1900.
    """
    # A format has up to four sections with semicolons between them. The first is for positive numbers.
    first_section = number_format.partition(";")[0]
    codes = _LITERALS.sub("", first_section.lower()).replace("general", "")

    def moment(days: float) -> RawCell:
        if not 0 <= days < _PAST_LAST_DATE:
            return "#VALUE!"
        if 1 <= days < _FIRST_DATE and not re.search("[dy]", codes):
            return hours_in(days)
        # Excel counts 29 February 1900, which never was.
        epoch = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 31 if days < 60 else 30)
        found = epoch + datetime.timedelta(seconds=round(days * 86400))
        return found.time() if days < 1 else found

    if re.search(r"\[[hms]", codes):
        return hours_in
    if re.search("[dmyhs]", codes):
        return moment
    if "%" in codes:
        return lambda value: Quantity((Decimal(f"{value:.15g}") * 100).normalize(), "%")
    suffix = _UNIT_SUFFIX.fullmatch(first_section)
    if unit := suffix and unit_named(re.sub(r'["\\]', "", suffix[1])):
        return lambda value: Quantity(Decimal(f"{value:.15g}"), unit)
    return _with_15_digits


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column > 25 else "") + chr(ord("A") + column % 26)


class SheetBuilder:
    """Collects the rows of one sheet from any kind of workbook, and then resolves its merged and hidden cells.

    Call `add` for the rows from the top down, fill in `merges` and `hidden_columns`, and then call `sheet` once. Rows
    and columns count from 0, except for the row numbers that are kept for the user, which count from 1.
    """

    def __init__(self, name: str, is_hidden: bool = False) -> None:
        self.name, self.is_hidden = name, is_hidden
        self.rows: list[Row] = []
        self.merges: list[MergedRange] = []
        self.hidden_columns: set[int] = set()
        self._hidden_rows: list[int] = []
        """The row numbers, from 1, of the hidden rows that are not empty."""
        self._inherited: set[tuple[int, int]] = set()
        """The row number from 1, and the column from 0, of each cell that has its value from a merged cell above."""
        self._cell_count = 0

    def add(self, index: int, cells: list[RawCell], is_hidden: bool = False) -> None:
        """Add the row at `index`. Rows that are skipped become empty. `cells` loses its trailing empty cells."""
        self._cell_count += len(cells)
        while cells and cells[-1] == "":
            cells.pop()
        if not index % 200:
            checkpoint("Reading the workbook")
        check_size(index + 1 if cells else 0, self._cell_count)
        if cells:
            if index < len(self.rows):
                raise ValueError("rows out of order")
            self.rows += [()] * (index - len(self.rows))
            self.rows.append(tuple(cells))
            if is_hidden:
                self._hidden_rows.append(index + 1)

    def put(self, row: int, column: int, cell: RawCell) -> None:
        """Set one cell of a row that has been added."""
        cells = self.rows[row]
        self._cell_count += 1 + max(0, column - len(cells))
        check_size(0, self._cell_count)
        self.rows[row] = (*cells[:column], *[""] * (column - len(cells)), cell, *cells[column + 1 :])

    def sheet(self) -> Sheet:
        merges = [merge for merge in self.merges if merge.top < len(self.rows)]
        self._join_headings(merges)
        tall_merges = []
        for merge in merges:
            has_several_rows = self._fill_merged_range(merge)
            if has_several_rows:
                tall_merges.append(merge)
        width = max(map(len, self.rows), default=0)
        columns = [column_letters(column) for column in sorted(self.hidden_columns) if column < width]
        notes = [
            f"Hidden {noun}s are read like the others: {listed(hidden, 12)}."
            for noun, hidden in (("row", list(map(str, self._hidden_rows))), ("column", columns))
            if hidden
        ]
        if tall_merges:
            places = [f"{column_letters(merge.left)}{merge.top + 1}" for merge in tall_merges]
            notes.append(
                f"A merged cell holds for each of its rows ({counted(len(tall_merges), 'cell')}): {listed(places)}."
            )
        if self.is_hidden:
            notes.append("The sheet that is read is a hidden one.")
        return Sheet(self.name, self.rows, self.is_hidden, notes, frozenset(self._inherited))

    def _join_headings(self, merges: Iterable[MergedRange]) -> None:
        """Join headings in two tiers, such as "Capacity" over "Min" and "Max", into the lower of their two rows.

            | Name | Capacity  |     becomes     (an empty row)
            |      | Min | Max |                 | Name | Capacity Min | Capacity Max |

        The sign of two tiers is a cell near the top that is merged over exactly two rows, as "Name" is here. Both rows
        must hold only text. Only the first such pair of rows is joined.
        """
        near_top = [merge for merge in merges if merge.top < min(HEADING_ROWS, len(self.rows) - 1)]
        for top in sorted({merge.top for merge in near_top if merge.bottom == merge.top + 1}):
            upper, lower = self.rows[top], self.rows[top + 1]
            if not lower or not all(isinstance(cell, str) and not looks_like_value(cell) for cell in (*upper, *lower)):
                continue
            wide_merges = [merge for merge in near_top if merge.top == merge.bottom == top]
            first_merged_column = {
                column: merge.left for merge in wide_merges for column in range(merge.left, merge.right + 1)
            }
            for column, cell in enumerate(lower):
                if cell != "":
                    above = text_of(cell_at(upper, first_merged_column.get(column, column)))
                    self.put(top + 1, column, f"{above} {cell}".strip())
            for column, cell in enumerate(upper):
                if cell != "" and cell_at(lower, column) == "":
                    self.put(top + 1, column, cell)
            self.rows[top] = ()
            return

    def _fill_merged_range(self, merge: MergedRange) -> bool:
        """Copy a merged cell into each of its rows, and return whether it has several.

        An empty row is only the lower part of a tall row, and stays empty. A text that spans columns is a title, and
        stays in the first column.
        """
        cell = cell_at(self.rows[merge.top], merge.left)
        if cell == "":
            return False
        right = min(merge.right, MAX_COLUMNS) if looks_like_value(cell) else merge.left
        rows = [row for row in range(merge.top, min(merge.bottom + 1, len(self.rows))) if self.rows[row]]
        for row in rows:
            checkpoint()
            for column in range(merge.left, right + 1):
                self.put(row, column, cell)
                if row > merge.top:
                    self._inherited.add((row + 1, column))
        return len(rows) > 1
