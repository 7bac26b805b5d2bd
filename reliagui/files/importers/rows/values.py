"""One row of a table as it would be typed."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from reliagui.core.formatting import plain
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.quantities import (
    Quantity,
    has_two_readings,
    read_quantity,
    read_range,
    split_number,
    split_range,
    unit_of,
)
from reliagui.files.importers.machines.columns import OUTAGE_KEYS, Columns
from reliagui.files.importers.machines.outages import Entry, most_exact, outage_keys
from reliagui.files.importers.rows.columns import Role
from reliagui.files.tables.cells import (
    POWER_UNITS,
    Numbers,
    RawCell,
    Row,
    cell_at,
    check_calculated,
    is_blank,
    looks_numeric,
    text_of,
)
from reliagui.files.tables.headings import split_scale
from reliagui.files.tables.reading import Reading
from reliagui.inputs.fields import Number, Numeric, Rate, Share, Time, try_to
from reliagui.inputs.typed import AsTyped, value_at, with_value

NOTHING = ("", "-", "–", "—", "n/a", "na", "n.a.", "nan", "null", "none")
_OTHER_COLUMN = "--column KEY=HEADING takes just that column, and --column KEY= none"


@dataclass
class RowValues:
    number: int
    place: str
    typed: AsTyped
    problems: list[Problem] = field(default_factory=list)
    is_incomplete: bool = False
    is_absent: bool = False
    """Its count is 0."""

    def complain(self, cause: str, column: str = "", flags: str = "") -> None:
        self.problems.append(Problem(cause, place=f"{self.place}, {column}" if column else self.place, flags=flags))

    def lacks(self, cause: str, column: str = "") -> None:
        self.is_incomplete = True
        self.complain(cause, column, "--skip-incomplete leaves such rows out")


class RowReader:
    def __init__(
        self, roles: Sequence[Role], columns: Columns, numbers: Mapping[int, Numbers], reading: Reading
    ) -> None:
        self._roles = {role.key: role for role in roles}
        self._columns, self._numbers, self._reading = columns, numbers, reading
        self._names = columns.with_key("name")

    def read(self, number: int, row: Row) -> RowValues:
        names = [text_of(cell_at(row, column)) for column in self._names]
        place = f"row {number}" + (f" {quoted(names[0])}" if any(names) else "")
        values = RowValues(number, place, {"name": f"Row {number}"} if "name" in self._roles else {})
        if not is_blank(row[len(self._reading.headings) :]):
            values.complain("it has more cells than there are headings; a number may have been split at its comma")
            return values
        outages: dict[str, list[Entry]] = {key: [] for key in OUTAGE_KEYS}
        for column, role in self._columns.roles.items():
            cell = cell_at(row, column)
            if cell != "" and not (column in self._numbers and text_of(cell).lower() in NOTHING):
                self._take_cell(values, cell, column, role, outages)
        self._take_outages(values, outages)
        if not values.problems:
            self._check_complete(values)
        defaults = {key: role.default for key, role in self._roles.items()}
        values.typed = {key: value for key, value in values.typed.items() if (key, value) not in defaults.items()}
        return values

    def _take_cell(
        self, values: RowValues, cell: RawCell, column: int, role: Role, outages: dict[str, list[Entry]]
    ) -> None:
        place, is_machines = self._reading.column_place(column), self._columns.is_machines
        is_availability = role.key == "availability"
        if is_availability or (role.key == "failure" and is_machines and unit_of(text_of(cell)) == "%"):
            role = self._roles["forced_outage_rate"]  # As in the window's own Failure column.
        try:
            check_calculated(cell)
            stored, quantity = self._stored(cell, column, role)
            if quantity and is_availability and split_range(stored):
                spread = read_range(stored)
                ends = (f"{(100 if spread.unit else 1) - end:f} {spread.unit}" for end in (spread.high, spread.low))
                quantity = read_quantity(stored := _range_of(*ends))
            elif quantity and is_availability:
                self._roles["availability"].field.read(stored)
                quantity = Quantity((100 if quantity.unit else 1) - quantity.amount, quantity.unit)
                stored = role.field.from_typing(plain(float(quantity.amount), 15), quantity.unit)
            if quantity and role.key in outages:
                if quantity.amount:
                    role.field.read(stored)
                outages[role.key].append(Entry(self._reading.headings[column], quantity, stored))
                return
            values.is_absent |= is_machines and role.key == "count" and stored == 0
            role.field.read(stored)
        except Refusal as refusal:
            if cell == "#N/A" and is_machines and role.key in outages:
                values.lacks(str(refusal), place)
            else:
                values.problems += refusal.placed(f"{values.place}, {place}")
            stored = f"{text_of(cell)} ?" if column in self._numbers else text_of(cell)
        if role.key != "name" and (earlier := value_at(values.typed, role.keys, stored)) != stored:
            other = self._reading.column_place(next(iter(self._columns.with_key(role.key)), column))
            values.complain(f"{quoted(stored)} contradicts {quoted(earlier)} in {other}", place, _OTHER_COLUMN)
            stored = ""
        values.typed = with_value(
            values.typed, role.keys, " ".join(str(stored).split()) if role.key == "name" else stored
        )

    def _take_outages(self, values: RowValues, outages: dict[str, list[Entry]]) -> None:
        def contradicts(cause: str) -> None:
            values.complain(cause, flags=_OTHER_COLUMN)

        repair = most_exact(outages["repair"], contradicts)
        failure = most_exact(outages["failure"], contradicts, repair)
        share = most_exact(outages["forced_outage_rate"], contradicts)
        if not self._columns.is_machines or values.problems:
            given = {"failure": failure, "repair": repair, "forced_outage_rate": None if failure else share}
            values.typed |= {key: entry.stored for key, entry in given.items() if entry}
            return
        values.typed |= outage_keys(failure, repair, share, contradicts)
        if not values.problems and not values.typed.keys() & {"failure", "forced_outage_rate"}:
            values.lacks("it has no outage data; give its failure and repair, or a forced outage rate")

    def _check_complete(self, values: RowValues) -> None:
        needs_repair = self._columns.is_machines and "failure" in values.typed
        for key, role in self._roles.items():
            stored = value_at(values.typed, role.keys)
            if stored is None and not (role.required or (needs_repair and key == "repair")):
                continue
            place = next(map(self._reading.column_place, self._columns.with_key(key)), "")
            if stored is None:
                values.lacks("it is empty" if place else f"it has no {role.field.label.lower()}", place)
                return
            if key in OUTAGE_KEYS:
                try:
                    role.field.read(stored)
                except Refusal as refusal:
                    values.complain(str(refusal), place)

    def _stored(self, cell: RawCell, column: int, role: Role) -> tuple[object, Quantity | None]:
        field = role.field
        scale, unit = split_scale(self._reading.units[column])
        if isinstance(field, Numeric) and (ends := split_range(cell)):
            text = _range_of(*(self._stored(end, column, role)[0] for end in ends))
            field.check_range(text)
            return text, try_to(read_quantity, text) if isinstance(field, Rate | Time | Share) else None
        if isinstance(field, Rate | Time):
            cell = _as_duration(cell, unit)
        if isinstance(field, Rate | Time | Share) and isinstance(cell, datetime.date):
            raise Refusal(f'{quoted(cell)} is a date; a spreadsheet turns 1-4 into one, so write a range as "1 to 4"')
        if not isinstance(field, Numeric) or not (
            isinstance(field, Rate | Time | Share | Number) or looks_numeric(cell)
        ):
            if isinstance(field, Numeric) and text_of(cell).startswith("#"):
                self._numbers[column].read(cell)
            return field.from_typing(text_of(cell), "%" if unit == "%" and not isinstance(field, Numeric) else ""), None
        own = self._numbers[column].read(cell)
        amount, unit = (own.amount, own.unit) if own.unit else (own.amount * scale, "" if unit == "p.u." else unit)
        if isinstance(field, Number):
            if unit in POWER_UNITS:
                amount, unit = amount * POWER_UNITS[unit] if field.unit == "MW" else amount, ""
            return field.from_typing(f"{plain(float(amount), 15)} {unit}".rstrip()), None
        parts = split_number(cell) if isinstance(cell, str) and own.unit else None
        if parts and not (has_two_readings(parts[0]) and (self._numbers[column].mark == "," or "," in parts[0])):
            return cell, Quantity(amount, unit)
        return field.from_typing(plain(float(amount), 15), unit), Quantity(amount, unit)


def _range_of(low: object, high: object) -> str:
    """With the unit once, where both ends have the same."""
    parts = split_number(str(low))
    return f"{parts[0] if parts and unit_of(low) == unit_of(high) else low} to {high}".strip()


def _as_duration(cell: RawCell, unit: str) -> RawCell:
    """8:30 is hours and minutes, except as text under a heading in minutes, where it could be minutes and seconds."""
    if isinstance(cell, datetime.time):
        seconds = 3600 * cell.hour + 60 * cell.minute + cell.second
    elif isinstance(cell, str) and (clock := re.fullmatch(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?", cell)):
        if unit in ("min", "s", "ms") and not clock[3]:
            return cell
        seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)
    else:
        return cell
    size, name = next((size, name) for size, name in ((900, "h"), (60, "min"), (1, "s")) if not seconds % size)
    return Quantity(Decimal(seconds) / (3600 if name == "h" else size), name)
