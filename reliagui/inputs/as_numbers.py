"""Lists the inputs of a case for a spreadsheet: as numbers, with the unit in the heading or in the next cell.

`input_tables` lists the inputs as text, such as "3 wk". It has one table for each list of rows, one for the *settings*,
which are the inputs outside any list, and one for the parameters. A *spread* is an uncertain value, such as "1 to 4".
In `fields_of`, `inner` is the model of a nested table, and `many` says that the field is a list of such rows.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from reliagui.core.problems import Refusal
from reliagui.core.quantities import Quantity, read_quantity, size_of
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.fields import Number, Numeric, Rate, Value
from reliagui.inputs.listing import PARAMETERS_KEY, SETTINGS_KEY, columns_of, input_tables, settings_of
from reliagui.inputs.ranges import is_spread
from reliagui.inputs.schema import Inputs, fields_of
from reliagui.inputs.typed import AsTyped
from reliagui.report.model import Cell, Column, Style, Table

_VALUE_AND_UNIT = (Column("Value", Style.PRECISE), Column("Unit", Style.TEXT))


def number_tables(study: CaseInputs) -> list[Table]:
    """Return the tables of `input_tables` with numbers in their cells. A formula or a range stays text."""
    models = {
        key: declared.inner for key, declared in fields_of(type(study)).items() if declared.inner and declared.many
    }
    tables = []
    for table in input_tables(study):
        if table.key in models:
            table = replace(_in_numbers(table, models[table.key]), is_importable=True)
        elif table.key == SETTINGS_KEY:
            table = replace(table, columns=[table.columns[0], *_VALUE_AND_UNIT], rows=list(_settings(study)))
        elif table.key == PARAMETERS_KEY:
            rows = [[name, *_split(value)] for name, value in table.rows]
            table = replace(table, columns=[table.columns[0], *_VALUE_AND_UNIT], rows=rows)
        tables.append(table)
    return tables


def _settings(study: CaseInputs) -> Iterator[list[Cell]]:
    """Yield a row [label, value, unit] for each setting. `_numeric_settings` must make the labels of `settings_of`."""
    numeric = dict(_numeric_settings(type(study), study.typed))
    for label, text in settings_of(type(study), study.typed, summaries=study.summaries()):
        stored, unit = numeric.get(label, (None, ""))
        if _quantity(stored):
            value, own_unit = _split(stored)
            yield [label, value, own_unit or unit]
        else:
            yield [label, text, ""]


def _numeric_settings(model: type[Inputs], raw: AsTyped, prefix: str = "") -> Iterator[tuple[str, tuple[Any, str]]]:
    """Yield the label of each numeric setting, with what is stored and the unit that a bare number has."""
    for key, declared in fields_of(model).items():
        field, stored = declared.field, raw.get(key, declared.default)
        if declared.inner and not declared.many and isinstance(stored, Mapping):
            yield from _numeric_settings(declared.inner, dict(stored), f"{prefix}{field.label}: ")
        elif isinstance(field, Numeric):
            stored = stored if key in raw else field.default_on_show(stored)
            yield prefix + field.label, (stored, field.unit if isinstance(field, Number) else "")


def _quantity(cell: object) -> Quantity | None:
    """Return the one quantity that a cell holds, or None for a spread or anything else."""
    try:
        return None if is_spread(cell) else read_quantity(cell)
    except Refusal:
        return None


def _split(cell: Cell) -> tuple[Cell, str]:
    """Return the number and the unit of a quantity. Any other cell is returned as it is, with no unit."""
    quantity = _quantity(cell)
    return (float(quantity.amount), quantity.unit) if quantity else (cell, "")


def _in_numbers(table: Table, model: type[Inputs]) -> Table:
    """Return a table of rows of `model`, with the unit of each column of quantities moved to its heading."""
    fields = {".".join(keys): field for keys, field, _ in columns_of(model)}
    columns, cells = [], []
    for column, column_cells in zip(table.columns, zip(*table.rows, strict=True), strict=True):
        field = fields[column.key]
        if field.has_numbers and not isinstance(field, Number):
            unit, column_cells = _in_one_unit(field, column_cells)
            column = replace(column, style=Style.PRECISE, unit=unit)
        columns.append(column)
        cells.append(column_cells)
    return replace(table, columns=columns, rows=list(zip(*cells, strict=True)))


def _in_one_unit(field: Value, cells: Sequence[Cell]) -> tuple[str, tuple[Cell, ...]]:
    """Return one unit for a column, and its cells as numbers in that unit.

    Of the units that the cells use, it is the commonest in which all are round numbers: 3 wk and 10 d become days. If
    no unit suits the whole column, the unit is "" and the cells are unchanged.
    """
    quantities = [_quantity(cell) for cell in cells]
    given = [quantity for quantity in quantities if quantity]
    others = [cell for cell, quantity in zip(cells, quantities, strict=True) if cell and not quantity]
    if not all(_is_spread_with_unit(cell) for cell in others):
        # A unit in the heading would seem to be that of a formula, or of a range that names none.
        return "", tuple(cells)
    units = [unit for unit, _ in Counter(quantity.unit for quantity in given).most_common()]
    amounts = {unit: [_amount(field, quantity, unit) for quantity in given] for unit in units}
    possible = [unit for unit in units if None not in amounts[unit]]
    if not possible:
        return "", tuple(cells)
    round_units = (unit for unit in possible if all(float(f"{amount:.9g}") == amount for amount in amounts[unit]))
    unit = next(round_units, possible[0])
    pairs = zip(quantities, cells, strict=True)
    return unit, tuple(_amount(field, quantity, unit) if quantity else cell for quantity, cell in pairs)


def _is_spread_with_unit(cell: Cell) -> bool:
    """Return True for "1 to 4 /yr", and False for "1 to 4"."""
    return is_spread(cell) and not str(cell)[-1].isdigit()


def _amount(field: Value, quantity: Quantity, unit: str) -> float | None:
    """Return the quantity in this unit, or None if it cannot have it. A rate may be given as a mean time."""
    dimensions = {quantity.dimension, replace(quantity, unit=unit).dimension}
    exact: Fraction = quantity.exact
    if dimensions == {"rate", "time"} and isinstance(field, Rate) and exact:
        exact = 1 / exact
    elif len(dimensions) > 1 and dimensions != {"none", "percent"}:
        return None
    return float(exact / size_of(unit))
