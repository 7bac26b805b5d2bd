"""Looks at the first rows of a table for columns whose meaning or unit has to be asked about."""

import re
from itertools import pairwise

from reliagui.core.problems import quoted
from reliagui.core.quantities import read_quantity, split_number, split_range
from reliagui.files.importers.rows.columns import FieldColumn
from reliagui.files.tables.cells import UNITS_OF_RATE, UNITS_OF_TIME, cell_at, text_of
from reliagui.files.tables.headings import split_scale
from reliagui.files.tables.table import SourceTable
from reliagui.inputs.fields import Rate, Share, Time, try_to

SAMPLE_ROWS = 5000
_NAME_OF_RATE = re.compile(r"λ|lambda|μ|mu|.*\b(rate|rates|frequency|intensity)\b.*|failures|outages|faults|repairs")
_NAME_OF_TIME = re.compile(r".*\b(mtt[fr]|mtbf|mdt|time|duration)\b.*")


def sample_texts(table: SourceTable, column: int) -> list[str]:
    return [text_of(cell) for row in table.rows[:SAMPLE_ROWS] if (cell := cell_at(row, column)) != ""]


def _sample_values(table: SourceTable, column: int) -> list[str]:
    """Return `sample_texts`, with the two ends of each range in the place of the range."""
    return [end for text in sample_texts(table, column) for end in split_range(text) or [text]]


def sample_amounts(table: SourceTable, column: int) -> list[float]:
    """Return the numbers that have no unit of their own. They are read only well enough to judge the column by."""
    found = (try_to(read_quantity, text.replace(",", ".")) for text in _sample_values(table, column))
    return [float(quantity.amount) for quantity in found if quantity and not quantity.unit]


def always_rises(amounts: list[float]) -> bool:
    return len(amounts) > 1 and all(low < high for low, high in pairwise(amounts))


def may_be_running_number(table: SourceTable, column: int) -> bool:
    """Return whether a column that was recognised as the count could merely number the rows."""
    if table.headings[column].name not in ("number", "n"):
        return False
    amounts = sample_amounts(table, column)
    return always_rises(amounts) and (len(amounts) > 3 or amounts == [1, 2, 3][: len(amounts)])


def unit_problem(table: SourceTable, column: int, spec: FieldColumn) -> str:
    """Return why the user has to give a column's unit, or "" if the unit is clear."""
    name, written = table.headings[column].name, table.reading.units[column]
    unit = split_scale(written)[1]
    if unit and unit not in spec.units:
        return f"the unit {quoted(written)} is not one of {', '.join(spec.units)}"
    if (
        isinstance(spec.field, Share)
        and not unit
        and 1 < (most := max(sample_amounts(table, column), default=0)) <= 100
    ):
        return f'it has no unit, and {most:g} is too much for a fraction; if "{most:g} %" is meant, give it the unit %'
    if not isinstance(spec.field, Rate | Time):
        return ""
    is_named_as_rate, is_named_as_time = _NAME_OF_RATE.fullmatch(name), _NAME_OF_TIME.fullmatch(name)
    numbers = map(split_number, _sample_values(table, column))
    if not unit and any(number and not number[1] and number[0].strip("0.,") for number in numbers):
        if name == "outage rate":
            return "it has no unit; give it one, such as /yr or /h, or p.u. for a fraction"
        if (is_named_as_time or isinstance(spec.field, Time) or spec.key == "repair") and not is_named_as_rate:
            return "it has no unit; give it one, such as h or yr"
        return "it has no unit; give it one, such as /yr or /h"
    is_contradictory = (unit in UNITS_OF_TIME and is_named_as_rate) or (unit in UNITS_OF_RATE and is_named_as_time)
    if is_contradictory and column not in table.answered_units():
        return f"the unit {quoted(unit)} does not fit the name, so it could be a rate or a time; say which unit it has"
    return ""
