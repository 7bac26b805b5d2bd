"""Reads the numbers in a load's columns."""

import math
import re
from collections.abc import Mapping

import numpy as np

from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.files.importers.load.reading import MEGAWATTS_IN, LoadTable, is_missing
from reliagui.files.tables.arrays import in_chunks
from reliagui.files.tables.cells import RawCell, text_of
from reliagui.files.tables.numbers import NumberReader
from reliagui.files.tables.table import TOO_MANY_CELLS
from reliagui.solvers.arrays import Floats

_MAX_PROBLEMS = 20
_LARGEST = 1e12
"""A number of this size or more is refused as no load."""
_NO_VALUE_CODES = (-999, -9999, -99999, -999999, -999.9, -9999.9, -999.99, -9999.99)
_PLAIN = {
    ".": re.compile(r"-?[0-9]{1,11}(?:\.[0-9]+)?"),
    "": re.compile(r"-?[0-9]{1,11}(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?"),
    ",": re.compile(r"-?(?:[0-9]{1,11}|[1-9][0-9]{0,2}(?:\.[0-9]{3}){1,2})(?:,[0-9]+)?"),
}
"""By decimal mark, or "" if it is unknown, the numbers that have only one meaning. They take the fast path.

These are 1234.5 for ".", and 1234,5 or 1.234,5 for ",". For "", three decimals are left out, as 1.200 could be 1200.
"""


def read_amounts(table: LoadTable, units: Mapping[int, str]) -> Floats:
    """Return a matrix with a row for each row of the table, and a column for each of `table.number_readers`.

    `units` has the unit of each column by its position in the table, with "" for MW. A cell that has a unit of its own
    is converted to that unit. NaN marks a missing value.
    """
    problems = [Problem(TOO_MANY_CELLS, place=f"row {number}") for number in table.overlong_rows()[:3]]
    readers = table.number_readers
    amounts = np.empty((len(table.rows), len(readers)))
    for position, (column, reader) in enumerate(readers.items()):
        # If neither the user nor a cell has shown the mark, the kind of file may. Its mark is the first separator.
        mark = reader.mark or ("." if reader.settled_separators[:1] == "." else "")
        is_plain = _PLAIN[mark].fullmatch
        for first, cells in in_chunks(table.cells(column), "Reading the load"):
            values = []
            for cell in cells:
                if isinstance(cell, str) and is_plain(cell):
                    values.append(float(cell.replace(".", "").replace(",", ".") if mark == "," else cell))
                    continue
                try:
                    values.append(_amount(cell, reader, units[column]))
                except Refusal as refusal:
                    problems += refusal.placed(table.cell_place(first + len(values), column))
                    values.append(math.nan)
                    # A problem with `flags` is settled for all cells by one choice, such as the decimal mark.
                    if len(problems) >= _MAX_PROBLEMS or problems[-1].flags:
                        raise Refusal(*problems) from None
            amounts[first : first + len(values), position] = values
    if problems:
        raise Refusal(*problems)
    return amounts


def blank_no_value_codes(amounts: Floats) -> list[float]:
    """Replace codes such as -9999 by NaN, in columns that are otherwise never negative. Return the codes found."""
    found: set[float] = set()
    for column in amounts.T:
        negative = column < 0
        if negative.any() and np.isin(column[negative], _NO_VALUE_CODES).all():
            found.update(column[negative].tolist())
            column[negative] = np.nan
    return sorted(found)


def without_round_off(values: Floats) -> Floats:
    """Return the values rounded to 14 digits of the largest, so that 0.1 + 0.2 MW is a load of 0.3 MW."""
    largest = float(np.abs(values).max(initial=0, where=np.isfinite(values)))
    return np.round(values, min(20, 13 - math.floor(math.log10(largest)))) if largest else values


def _amount(cell: RawCell, reader: NumberReader, unit: str) -> float:
    """Return one cell in the `unit` of its column."""
    if is_missing(cell):
        return math.nan
    if isinstance(cell, float) and abs(cell) < _LARGEST:
        return cell
    quantity = reader.read(cell)
    if quantity.unit not in ("", *MEGAWATTS_IN) or abs(quantity.amount) >= _LARGEST:
        raise Refusal(f"{quoted(text_of(cell))} is not a load in MW")
    if not quantity.unit:
        return float(quantity.amount)
    return float(f"{float(quantity.amount) * MEGAWATTS_IN[quantity.unit] / MEGAWATTS_IN[unit or 'MW']:.15g}")
