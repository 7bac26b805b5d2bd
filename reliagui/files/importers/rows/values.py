"""Turns one row of a table into the row of a case, as if its cells had been typed into the window.

Columns that give the same rate, such as an MTTF beside a failure rate, must agree within their written digits.

A `cell` is what the table holds, such as 50 under the heading "MTTR (h)". Its `stored` form is what the case holds,
here "50 h". A `spec` is the `FieldColumn` that says which field a column fills, and a `column` is its position.
"""

import datetime
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from reliagui.core.formatting import plain
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.quantities import (
    Quantity,
    Range,
    has_two_readings,
    read_quantity,
    read_range,
    size_of,
    split_number,
    split_range,
    unit_of,
)
from reliagui.files.importers.rows.columns import FieldColumn
from reliagui.files.tables.cells import (
    POWER_UNITS,
    RawCell,
    Row,
    cell_at,
    check_calculated,
    is_blank,
    looks_numeric,
    text_of,
)
from reliagui.files.tables.headings import split_scale
from reliagui.files.tables.table import TOO_MANY_CELLS, SourceTable, row_place
from reliagui.inputs.fields import Number, Numeric, Rate, Share, Time, try_to
from reliagui.inputs.ranges import is_spread
from reliagui.inputs.typed import AsTyped, value_at, with_value

OUTAGE_KEYS = ("failure", "repair", "forced_outage_rate")
_TOLERANCE = 0.005
"""How far two columns may differ beyond their written digits, as a share of their value."""
NO_NUMBER = ("", "-", "–", "—", "n/a", "na", "n.a.", "nan", "null", "none")
"""Texts that count as an empty cell. An error such as #N/A does not, so that a failed formula is reported."""


class WrittenValue(NamedTuple):
    """A rate, a mean time or a fraction, as one cell gives it."""

    heading: str
    quantity: Quantity
    stored: object
    """As it goes into the case."""

    @property
    def is_range(self) -> bool:
        return is_spread(self.stored)

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest `rate` that lie in its range, or that would be written with its digits.

        For example, 0.02 /h has the span 0.015 to 0.025, and 50 h has the span 1/50.5 to 1/49.5.
        """
        amount = self.quantity.amount
        # Half a unit of the last written digit.
        half = Decimal(5).scaleb(int(amount.as_tuple().exponent) - 1) if amount else 0
        spread = read_range(self.stored) if self.is_range else Range(amount - half, amount + half, self.quantity.unit)
        low, high = (float(end) * float(size_of(spread.unit)) for end in (spread.low, spread.high))
        return (1 / high, 1 / low) if self.quantity.dimension == "time" and amount else (low, high)

    @property
    def rate(self) -> float:
        """Per hour for a rate or a mean time, and else the fraction itself."""
        value = self.quantity.value
        return 1 / value if self.quantity.dimension == "time" and value else value

    def __str__(self) -> str:
        return f'{self.stored if self.is_range else plain(float(self.quantity.amount))} in "{self.heading}"'


def overlap(a: tuple[float, float], b: tuple[float, float]) -> bool:
    """Return whether two intervals (low, high) overlap, within the tolerance."""
    return a[0] <= b[1] * (1 + _TOLERANCE) and b[0] <= a[1] * (1 + _TOLERANCE)


def most_exact(
    entries: list[WrittenValue], complain: Callable[[str], None], repair: WrittenValue | None = None
) -> WrittenValue | None:
    """Return the value that is written most exactly, or None after a complaint if two values disagree.

    An MTBF that includes the `repair` time agrees with its MTTF, and the MTTF is returned. A range is preferred to a
    value inside it.
    """
    if not entries:
        return None

    def preference(entry: WrittenValue) -> tuple[bool, float]:
        """Return a sort key that puts an MTBF last, and otherwise the smallest relative span first."""
        low, high = entry.span
        return "mtbf" in entry.heading.lower(), (high - low) / (entry.rate or 1)

    entries = sorted(entries, key=preference)
    best, *others = entries
    for other in others:
        if not overlap(best.span, other.span) and not overlap(_span_as_mtbf(best, repair), other.span):
            complain(f"{best} contradicts {other}")
            return None
    return next((entry for entry in entries if entry.is_range), best)


def _span_as_mtbf(failure: WrittenValue, repair: WrittenValue | None) -> tuple[float, float]:
    """Return the span of 1/MTBF, where MTBF = MTTF + MTTR. Without a repair time it is the span of the failure rate."""
    if not repair or not repair.rate:
        return failure.span
    low, high = (1 / (1 / rate + 1 / repair.rate) if rate else 0 for rate in failure.span)
    return low, high


@dataclass
class ParsedRow:
    """One row as it would be typed, with what is wrong with it. `place` names the row in messages."""

    place: str
    typed: AsTyped
    problems: list[Problem] = field(default_factory=list)
    outages: dict[str, list[WrittenValue]] = field(default_factory=lambda: {key: [] for key in OUTAGE_KEYS})
    """The outage data wait here until all their columns have been read."""
    is_incomplete: bool = False
    is_absent: bool = False
    """Whether it stands for nothing, as a machine with a count of 0 does."""

    def complain(self, cause: str, column: str = "", flags: str = "") -> None:
        self.problems.append(Problem(cause, place=f"{self.place}, {column}" if column else self.place, flags=flags))

    def lacks(self, cause: str, column: str = "") -> None:
        """Add a problem that makes the row incomplete, so that the user can choose to leave it out."""
        self.is_incomplete = True
        self.complain(cause, column, "--skip-incomplete leaves such rows out")

    def contradicts(self, cause: str, column: str = "") -> None:
        self.complain(cause, column, "--column KEY=HEADING takes just that column, and --column KEY= none")


class RowParser:
    """Parses the rows of a table whose columns are settled. `MachineParser` overrides the public methods."""

    def __init__(self, table: SourceTable, specs: Mapping[str, FieldColumn]) -> None:
        self.table, self.specs = table, specs
        self._columns = {column: specs[spec.key] for column, spec in table.used_columns.items()}
        self._name_columns = table.columns("name")
        self._defaults = {key: spec.default for key, spec in specs.items()}

    def parse(self, number: int, row: Row) -> ParsedRow:
        name = text_of(cell_at(row, self._name_columns[0])) if self._name_columns else ""
        parsed = ParsedRow(row_place(number, name), {"name": f"Row {number}"} if "name" in self.specs else {})
        if not is_blank(row[len(self.table.headings) :]):
            parsed.complain(TOO_MANY_CELLS)
            return parsed
        for column, spec in self._columns.items():
            cell = cell_at(row, column)
            if cell != "" and not (column in self.table.number_readers and text_of(cell).lower() in NO_NUMBER):
                self._take_cell(parsed, cell, column, self.spec_of_cell(cell, spec))
        repair = most_exact(parsed.outages["repair"], parsed.contradicts)
        failure = most_exact(parsed.outages["failure"], parsed.contradicts, repair)
        self.take_outages(parsed, failure, repair, most_exact(parsed.outages["forced_outage_rate"], parsed.contradicts))
        if not parsed.problems:
            self._check_complete(parsed)
        # Values that equal their defaults are not stored.
        parsed.typed = {key: value for key, value in parsed.typed.items() if (key, value) not in self._defaults.items()}
        return parsed

    def spec_of_cell(self, cell: RawCell, spec: FieldColumn) -> FieldColumn:
        """Return what a cell gives, which is usually what its column holds."""
        return spec

    def _take_cell(self, parsed: ParsedRow, cell: RawCell, column: int, spec: FieldColumn) -> None:
        """Put a cell into the row. An unreadable number is kept with a question mark, which the window marks."""
        table = self.table
        try:
            stored, quantity = self.parse_cell(parsed, cell, column, spec)
            if quantity and spec.key in OUTAGE_KEYS:
                if quantity.amount:  # A zero is checked by `_check_complete`, if `take_outages` keeps it.
                    spec.field.read(stored)
                parsed.outages[spec.key].append(WrittenValue(table.headings[column].text, quantity, stored))
                return
            spec.field.read(stored)  # It is called only to refuse a bad value.
        except Refusal as refusal:
            if self.is_lookup_failure(cell, spec):
                parsed.lacks(str(refusal), table.place(column))
            else:
                parsed.problems += refusal.placed(f"{parsed.place}, {table.place(column)}")
            stored = f"{text_of(cell)} ?" if column in table.number_readers else text_of(cell)
        if spec.key == "name":
            stored = " ".join(str(stored).split())
        elif (earlier := value_at(parsed.typed, spec.location, stored)) != stored:
            # An earlier column has given this field another value.
            other = table.place(next(iter(table.columns(spec.key)), column))
            parsed.contradicts(f"{quoted(stored)} contradicts {quoted(earlier)} in {other}", table.place(column))
            stored = ""
        parsed.typed = with_value(parsed.typed, spec.location, stored)

    def parse_cell(
        self, parsed: ParsedRow, cell: RawCell, column: int, spec: FieldColumn
    ) -> tuple[object, Quantity | None]:
        """Return the value as the case stores it and, for a rate, a time or a fraction, also as a quantity."""
        check_calculated(cell)
        return self._stored(cell, column, spec)

    def is_lookup_failure(self, cell: RawCell, spec: FieldColumn) -> bool:
        """Return whether a spreadsheet's error only means that the row has no such data, which makes it incomplete."""
        return False

    def take_outages(
        self, parsed: ParsedRow, failure: WrittenValue | None, repair: WrittenValue | None, share: WrittenValue | None
    ) -> None:
        """Put the outage data into the row. `share` is the forced outage rate."""
        given = {"failure": failure, "repair": repair, "forced_outage_rate": None if failure else share}
        parsed.typed |= {key: value.stored for key, value in given.items() if value}

    def is_required(self, parsed: ParsedRow, spec: FieldColumn) -> bool:
        return spec.required

    def _check_complete(self, parsed: ParsedRow) -> None:
        for key, spec in self.specs.items():
            stored = value_at(parsed.typed, spec.location)
            if stored is None and self.is_required(parsed, spec):
                place = self._place_of(key)
                parsed.lacks("it is empty" if place else f"it has no {spec.label.lower()}", place)
                return
            if stored is not None and key in OUTAGE_KEYS:
                try:
                    spec.field.read(stored)
                except Refusal as refusal:
                    parsed.complain(str(refusal), self._place_of(key))

    def _place_of(self, key: str) -> str:
        return next(map(self.table.place, self.table.columns(key)), "")

    def _stored(self, cell: RawCell, column: int, spec: FieldColumn) -> tuple[object, Quantity | None]:
        """Return the result of `parse_cell`: the cell as the case stores it, and its quantity or None."""
        field = spec.field
        _, unit = split_scale(self.table.reading.units[column])
        if isinstance(field, Numeric) and (ends := split_range(cell)):
            text = range_text(*(self._stored(end, column, spec)[0] for end in ends))
            field.check_range(text)
            return text, try_to(read_quantity, text) if isinstance(field, Rate | Time | Share) else None
        if isinstance(field, Rate | Time):
            cell = _as_duration(cell, unit)
        if isinstance(field, Rate | Time | Share) and isinstance(cell, datetime.date):
            raise Refusal(f'{quoted(cell)} is a date; a spreadsheet turns 1-4 into one, so write a range as "1 to 4"')
        if not isinstance(field, Numeric):
            return field.from_typing(text_of(cell), "%" if unit == "%" else ""), None
        # Any other numeric field may also hold text, such as a formula.
        if not isinstance(field, Rate | Time | Share | Number) and not looks_numeric(cell):
            if text_of(cell).startswith("#"):
                self.table.number_readers[column].read(cell)  # This refuses it as a spreadsheet's error.
            return field.from_typing(text_of(cell), ""), None
        return self._stored_number(cell, column, field)

    def _stored_number(self, cell: RawCell, column: int, field: Numeric) -> tuple[object, Quantity | None]:
        """Return the result of `parse_cell` for one number. A unit in the cell overrides the unit of its column."""
        reader = self.table.number_readers[column]
        written = reader.read(cell)
        if written.unit:
            amount, unit = written.amount, written.unit
        else:
            scale, column_unit = split_scale(self.table.reading.units[column])
            amount, unit = written.amount * scale, "" if column_unit == "p.u." else column_unit
        if isinstance(field, Number):
            if unit in POWER_UNITS:
                if field.unit == "MW":
                    amount *= POWER_UNITS[unit]
                unit = ""
            return field.from_typing(f"{plain(float(amount), 15)} {unit}".rstrip()), None
        if isinstance(cell, str) and written.unit and (number_and_unit := split_number(cell)):
            digits, _ = number_and_unit
            # The field does not know the table's decimal mark. It would refuse "1,200", and take "1.200" as 1.2.
            needs_decimal_mark = has_two_readings(digits) and (reader.mark == "," or "," in digits)
            if not needs_decimal_mark:
                return cell, Quantity(amount, unit)  # The field reads it in the same way, so it stays as written.
        return field.from_typing(plain(float(amount), 15), unit), Quantity(amount, unit)


def range_text(low: object, high: object) -> str:
    """Return a range as it is typed, with its unit only once if both ends have the same unit."""
    parts = split_number(str(low))
    return f"{parts[0] if parts and unit_of(low) == unit_of(high) else low} to {high}".strip()


def _as_duration(cell: RawCell, unit: str) -> RawCell:
    """Return a cell such as 8:30 as a duration in hours and minutes, and any other cell as it is.

    A text stays as it is under a heading in minutes or less, where it could mean minutes and seconds.
    """
    if isinstance(cell, datetime.time):
        seconds = 3600 * cell.hour + 60 * cell.minute + cell.second
    elif isinstance(cell, str) and (clock := re.fullmatch(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?", cell)):
        if unit in ("min", "s", "ms") and not clock[3]:
            return cell
        seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)
    else:
        return cell
    if seconds % (15 * 60) == 0:  # Whole quarters of an hour are short decimals, such as 8.25 h.
        return Quantity(Decimal(seconds) / 3600, "h")
    if seconds % 60 == 0:
        return Quantity(Decimal(seconds) / 60, "min")
    return Quantity(Decimal(seconds), "s")
