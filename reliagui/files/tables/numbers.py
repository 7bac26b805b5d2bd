"""Reads the numbers in a column, whichever decimal mark they are written with.

A number such as 1,200 or 1.200 is *ambiguous*: it means 1.2 if its separator is the decimal mark, and 1200 if not. The
first of these that applies decides:

1. The decimal mark that the user chose.
2. The mark that the cells of its column prove, as 1,5 proves a comma. If they prove none, the other columns count.
3. The kind of file, through `settled_separators`, but only if no cell proves any mark.

If none applies, as when the cells prove both marks, the number is refused and the user must choose.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.quantities import (
    Quantity,
    check_spelling_of_range,
    decimal_mark_of,
    has_two_readings,
    read_digits,
    split_number,
    split_range,
)
from reliagui.files.tables.cells import Book, RawCell, Row, cell_at, check_calculated, unit_named

_EVIDENCE_ROWS = 20_000
"""Only the first so many rows are searched for cells that prove a decimal mark."""


def proven_marks(cells: Iterable[RawCell]) -> set[str]:
    """Return the decimal marks that these cells show beyond doubt, as 1,5 and 1.234,5 show a comma."""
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
class NumberReader:
    """Reads the numbers of one column. 1,200 and 1.200 go by the marks that other cells prove."""

    mark: str | None
    """The decimal mark that the user chose or that the cells prove."""
    settled_separators: str
    """The separators whose meaning follows from the kind of file: the decimal mark, then any thousands separator.

    They count only where there is no `mark`. An ambiguous number with any other separator is refused:

        settled_separators   1.200     1,200
        ".,"                 1.2       1200
        ",."                 1200      1.2
        "."                  1.2       refused
        ","                  refused   1.2
        ""                   refused   refused
    """
    assumed: str = ""
    """A message for the user, such as '"1,200" is read as 1200', or "" if there is nothing to tell.

    `read` sets it whenever the kind of file alone decides an ambiguous number with a comma.
    """

    def read(self, cell: RawCell) -> Quantity:
        """Return the number and the unit in a cell. Raises Refusal if it is no number, or if it stays ambiguous."""
        if isinstance(cell, Quantity):
            return cell
        if isinstance(cell, float):
            return Quantity(read_digits(repr(cell), "."), "")
        check_calculated(cell)
        parts = split_number(cell) if isinstance(cell, str) else None
        if parts is None or (unit := unit_named(parts[1])) is None:
            check_spelling_of_range(str(cell))
            if str(cell).startswith("#"):
                raise Refusal(f"{quoted(cell)} is an error from the spreadsheet")
            raise Refusal(f"{quoted(cell)} is not a number")
        digits, mark = parts[0], self.mark
        if mark is None and has_two_readings(digits):
            separator = digits[-4]  # Exactly three digits follow it, as in 1,200.
            if separator not in self.settled_separators:
                readings = f"{read_digits(digits, separator)} or {digits.replace(separator, '')}"
                cause = f"{quoted(cell)} could mean {readings}; choose the decimal mark"
                raise Refusal(Problem(cause, flags="--decimal-mark"))
            mark = self.settled_separators[0]
            if separator == ",":
                self.assumed = f"{quoted(cell)} is read as {read_digits(digits, mark)}"
        return Quantity(read_digits(digits, mark), unit)


def number_readers(
    book: Book, chosen_mark: str | None, rows: Sequence[Row], columns: Sequence[int]
) -> dict[int, NumberReader]:
    """Return a reader for each column. Its own cells settle its decimal mark, or else those of the other columns."""
    proven = {column: proven_marks(cell_at(row, column) for row in islice(rows, _EVIDENCE_ROWS)) for column in columns}
    proven_in_any_column = set().union(*proven.values())
    readers = {}
    for column in columns:
        marks = proven[column] or proven_in_any_column
        mark = chosen_mark or (next(iter(marks)) if len(marks) == 1 else None)
        # What the cells prove overrules the kind of file. If they prove both marks, ambiguous numbers are refused.
        settled_separators = "" if marks else book.settled_separators
        readers[column] = NumberReader(mark, settled_separators)
    return readers
