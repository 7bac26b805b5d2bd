"""The numbers of a load's columns."""

import math
import re
from collections.abc import Mapping

import numpy as np

from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.files.importers.load.reading import Body, in_chunks, is_missing
from reliagui.files.tables.cells import Numbers, RawCell, is_blank, text_of
from reliagui.solvers.arrays import Floats

MEGAWATTS_IN = {
    "W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3, "Wh": 1e-6, "kWh": 1e-3, "MWh": 1.0, "GWh": 1e3,
    "TWh": 1e6, "万kW": 10.0,
}  # fmt: skip
"""For an energy, over one hour."""
_MOST_PROBLEMS = 20
_LARGEST = 1e12
_NO_VALUE_CODES = (-999, -9999, -99999, -999999, -999.9, -9999.9, -999.99, -9999.99)
_PLAIN = {
    ".": re.compile(r"-?[0-9]{1,11}(?:\.[0-9]+)?"),
    "": re.compile(r"-?[0-9]{1,11}(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?"),
    ",": re.compile(r"-?(?:[0-9]{1,11}|[1-9][0-9]{0,2}(?:\.[0-9]{3}){1,2})(?:,[0-9]+)?"),
}
"""By decimal mark, the numbers that need no further thought."""


def read_amounts(body: Body, readers: Mapping[int, Numbers], units: Mapping[int, str]) -> Floats:
    """A column for each reader, in that column's own unit. NaN where there is no value."""
    problems = _overlong_rows(body)
    amounts = np.empty((len(body.rows), len(readers)))
    for place, (column, reader) in enumerate(readers.items()):
        mark = reader.mark or ("." if reader.likely_readings[:1] == "." else "")
        is_plain = _PLAIN[mark].fullmatch
        for first, cells in in_chunks(body.cells(column), "Reading the load"):
            values = []
            for cell in cells:
                if isinstance(cell, str) and is_plain(cell):
                    values.append(float(cell.replace(".", "").replace(",", ".") if mark == "," else cell))
                    continue
                try:
                    values.append(_amount(cell, reader, units[column]))
                except Refusal as refusal:
                    problems += refusal.placed(body.place(first + len(values), column))
                    values.append(math.nan)
                    # One choice, such as the decimal mark, settles every cell that names it.
                    if len(problems) >= _MOST_PROBLEMS or problems[-1].flags:
                        raise Refusal(*problems) from None
            amounts[first : first + len(values), place] = values
    if problems:
        raise Refusal(*problems)
    return amounts


def without_no_value_codes(amounts: Floats) -> list[float]:
    """Blanks codes such as -9999 in columns that are otherwise never negative, and returns those that it found."""
    found: set[float] = set()
    for column in amounts.T:
        negative = column < 0
        if negative.any() and np.isin(column[negative], _NO_VALUE_CODES).all():
            found.update(column[negative].tolist())
            column[negative] = np.nan
    return sorted(found)


def tidied(values: Floats) -> Floats:
    """Without the last bits that arithmetic leaves, so that 0.1 + 0.2 MW is a load of 0.3 MW."""
    largest = float(np.abs(values).max(initial=0, where=np.isfinite(values)))
    return np.round(values, min(20, 13 - math.floor(math.log10(largest)))) if largest else values


def _amount(cell: RawCell, reader: Numbers, unit: str) -> float:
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


def _overlong_rows(body: Body) -> list[Problem]:
    width = len(body.headings)
    cause = "it has more cells than there are headings; a number may have been split at its comma"
    overlong = [index for index, row in enumerate(body.rows) if len(row) > width and not is_blank(row[width:])]
    return [Problem(cause, place=f"row {body.numbers[index]}") for index in overlong[:3]]
