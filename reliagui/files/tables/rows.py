"""Reads a table into the rows of a case: machines, components, events and so on."""

import re
from collections.abc import Callable, Sequence

from reliagui.files.tables.cells import (
    HEADING_ROWS,
    POWER_UNITS,
    Book,
    Numbers,
    RawCell,
    Row,
    Sheet,
    cell_at,
    is_blank,
    looks_numeric,
    text_of,
)
from reliagui.files.tables.headings import Heading, columns_called, heading_of, with_unit_row
from reliagui.files.tables.outages import Entry, most_exact, outage_keys
from reliagui.files.tables.reading import MOST_PROBLEMS, Choices, Reading, chosen_sheet, number_readers
from reliagui.files.tables.roles import RATE_NAMES, RATES, TIME_NAMES, TIMES, Role, recognised
from reliagui.formatting import listed, plain, whole
from reliagui.inputs.fields import Number, Numeric, Rate, Share, Time
from reliagui.inputs.typed import AsTyped, value_at, with_value
from reliagui.problems import Location, Problem, Refusal, TooLarge, quoted
from reliagui.progress import checkpoint
from reliagui.quantities import Quantity, has_two_readings, split_number, unit_of

MOST_TAKEN_ROWS = 200_000
SUMMARY_ROW = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|summe|gesamt|totale|somme|suma|average|mean|σ)\b[ :]*", re.IGNORECASE
)
_REMARK = re.compile(r"[#*]|//|(notes?|sources?|remarks?|generated|exported|printed|page|end)\b", re.IGNORECASE)
_NOTHING = ("", "-", "–", "—", "n/a", "na")
_OUTAGE_KEYS: tuple[Location, ...] = (("failure",), ("repair",), ("forced_outage_rate",))


def find_headings(sheet: Sheet, roles: Sequence[Role]) -> tuple[int, int]:
    """How many roles the best row of headings names, and its number."""
    counts = [
        (len({role.keys for role in recognised([heading_of(c) for c in row[:300]], roles) if role}), -number)
        for number, row in enumerate(sheet.rows[:HEADING_ROWS], 1)
    ]
    count, number = max(counts, default=(0, 0))
    return count, -number if count else 0


def read_rows(book: Book, roles: Sequence[Role], choices: Choices | None = None) -> Reading:
    choices = choices or Choices()
    needed = sum(role.required for role in roles)

    def score(sheet: Sheet) -> int:
        count = find_headings(sheet, roles)[0]
        return min(count, needed + any(role.keys == ("failure",) for role in roles))

    reading = chosen_sheet(book, choices, score)
    reading.heading_row = find_headings(reading.sheet, roles)[1] if choices.heading_row is None else choices.heading_row
    _Table(book, roles, choices, reading).read()
    return reading


def headings_and_start(reading: Reading) -> tuple[list[Heading], int]:
    """One heading for each column, and the index of the first row of data."""
    rows, start = reading.sheet.rows, min(reading.heading_row, len(reading.sheet.rows))
    cells = list(rows[start - 1]) if start else []
    if start and start < len(rows) and (merged := with_unit_row(cells, rows[start])):
        cells, start = merged, start + 1
    if not start:
        cells = [""] * max(map(len, rows[:HEADING_ROWS]), default=0)
    headings = [heading_of(cell) for cell in cells]
    reading.headings = [heading.text for heading in headings]
    return headings, start


class _Table:
    def __init__(self, book: Book, roles: Sequence[Role], choices: Choices, reading: Reading) -> None:
        self._roles, self._reading, self._choices = roles, reading, choices
        self._headings, self._start = headings_and_start(reading)
        self._body = reading.sheet.rows[self._start :]
        self._is_machines = any(role.keys == ("forced_outage_rate",) for role in roles)
        self._chosen_units = choices.units_for(reading.headings)
        self._chosen_columns = set(choices.meanings)
        self._columns = self._assign()
        numeric = [column for column, role in self._columns.items() if isinstance(role.field, Numeric)]
        self._numbers: dict[int, Numbers] = number_readers(book, choices, self._body, numeric)
        self._never_failing: list[str] = []

    def read(self) -> None:
        reading = self._reading
        self._check_columns()
        if reading.questions:
            return
        if len(self._body) > MOST_TAKEN_ROWS and sum(not is_blank(row) for row in self._body) > MOST_TAKEN_ROWS:
            raise TooLarge(
                f"it has {whole(len(self._body))} rows, and the limit for this table is {whole(MOST_TAKEN_ROWS)}"
            )
        skipped = []
        for number, row in enumerate(self._body, self._start + 1):
            checkpoint()
            if reason := self._reason_to_skip(row):
                skipped.append(f"{number} ({reason})")
            else:
                reading.values.append(self._row(number, row))
        del reading.problems[MOST_PROBLEMS:]
        if not reading.values:
            reading.ask("there are no rows under the headings")
        reading.note_skipped(skipped)
        reading.note_assumed(self._numbers)
        if self._never_failing:
            reading.notes.append(f"With no outages in the table, these never fail: {listed(self._never_failing)}.")
        if unused := [
            quoted(h.text) for column, h in enumerate(self._headings) if h.text and column not in self._columns
        ]:
            reading.notes.append(f"Columns that are not used: {listed(unused, 12)}.")

    def _assign(self) -> dict[int, Role]:
        found, by_label = recognised(self._headings, self._roles), {role.field.label: role for role in self._roles}
        name = next((role for role in self._roles if role.keys == ("name",)), None)
        first_cells = [cell_at(row, 0) for row in self._body[:20] if not is_blank(row)]
        if name and found and name not in found and found[0] is None and not any(map(looks_numeric, first_cells)):
            found[0] = name
        self._take_named_columns(found)
        for column, label in self._choices.meanings.items():
            found[column : column + 1] = [by_label.get(label)][: len(found) - column]
        columns = {
            column: role for column, role in enumerate(found) if role and (role != name or found.index(name) == column)
        }
        self._reading.meanings = [columns[c].field.label if c in columns else "" for c in range(len(found))]
        self._reading.units = [
            self._chosen_units.get(c, heading.unit) if c in columns and columns[c].units else ""
            for c, heading in enumerate(self._headings)
        ]
        return columns

    def _take_named_columns(self, found: list[Role | None]) -> None:
        by_key = {".".join(map(str, role.keys)): role for role in self._roles}
        for key, heading in self._choices.named_columns:
            columns = columns_called(heading, self._reading.headings)
            if key not in by_key or len(columns) != 1:
                self._reading.ask(f"{quoted(f'{key}={heading}')} does not name one key and one column")
                continue
            found[:] = [None if role == by_key[key] else role for role in found]
            found[columns[0]] = by_key[key]
            self._chosen_columns.add(columns[0])

    def _check_columns(self) -> None:
        reading, present = self._reading, {role.keys for role in self._columns.values()}
        missing = [
            role.field.label.lower() for role in self._roles if role.required and role.keys not in (*present, ("name",))
        ]
        if self._is_machines:
            missing = [label for label in missing if label != "repair"]
            if len(present.intersection(_OUTAGE_KEYS)) < 2:
                missing += [] if present & set(_OUTAGE_KEYS[::2]) else ["failure rate, MTTF or FOR"]
                missing += [] if ("repair",) in present else ["repair time (MTTR) or rate"]
        if missing or not present:
            seen = listed([quoted(text) for text in reading.headings if text], 12) or "none that is known"
            reading.ask(f"no column is recognised as {listed(missing) or 'an input'}; the headings are {seen}")
        for column, role in self._columns.items():
            if cause := self._doubt(column, role):
                reading.ask(cause, column)

    def _doubt(self, column: int, role: Role) -> str:
        heading, unit = self._headings[column], self._reading.units[column]
        cells = [cell for row in self._body[:5000] if looks_numeric(cell := cell_at(row, column))]
        if role.keys == ("count",) and heading.name in ("number", "n") and column not in self._chosen_columns:
            is_running = len(cells) > 1 and [text_of(cell) for cell in cells] == [str(i + 1) for i in range(len(cells))]
            return 'it could be a count or a running number; head it "Count" or "No."' if is_running else ""
        if unit and unit not in role.units:
            return f"the unit {quoted(unit)} is not one of {', '.join(role.units)}"
        if not isinstance(role.field, Rate | Time):
            return ""
        parts = (split_number(text_of(cell)) for cell in cells)
        if not unit and any(part and not part[1] and part[0].strip("0.,") for part in parts):
            example = (
                "(h) or (yr)"
                if re.fullmatch(TIME_NAMES, heading.name) or isinstance(role.field, Time)
                else "(1/yr) or (1/h)"
            )
            return f"it has no unit; add one to the heading, such as {example}"
        contradictory = (unit in TIMES and re.fullmatch(RATE_NAMES, heading.name)) or (
            unit in RATES and re.fullmatch(TIME_NAMES, heading.name)
        )
        if contradictory and column not in self._chosen_units:
            return (
                f"the unit {quoted(unit)} does not fit the name, so it could be a rate or a time; write a "
                f"rate like (1/h) and a time like (h)"
            )
        return ""

    def _reason_to_skip(self, row: Row) -> str:
        filled = [text_of(cell) for cell in row if cell != ""]
        if not filled:
            return "blank"
        if (
            filled == [text_of(cell) for cell in self._reading.sheet.rows[self._reading.heading_row - 1] if cell != ""]
            and self._start
        ):
            return "the headings again"
        is_complete = all(cell_at(row, column) != "" for column in self._columns)
        sums_up = any(role.keys in (("capacity",), ("correct",)) for role in self._roles)
        if sums_up and (SUMMARY_ROW.fullmatch(filled[0]) or (SUMMARY_ROW.match(filled[0]) and not is_complete)):
            return filled[0][:30]
        has_values = any(looks_numeric(cell_at(row, column)) for column in self._numbers)
        is_remark = (
            _REMARK.match(filled[0]) or re.fullmatch(r"[-=_+|\s]{3,}", "".join(filled)) or len(filled[0].split()) > 4
        )
        return (
            "a remark" if self._numbers and not has_values and is_remark and not is_complete and len(filled) < 3 else ""
        )

    def _row(self, number: int, row: Row) -> AsTyped:
        names = [text_of(cell_at(row, column)) for column, role in self._columns.items() if role.keys == ("name",)]
        place = f"row {number}" + (f" {quoted(names[0])}" if any(names) else "")
        before = len(self._reading.problems)

        def complain(cause: str, column: int | None = None) -> None:
            where = place if column is None else f"{place}, {self._reading.column_place(column)}"
            self._reading.problems.append(Problem(cause, place=where))

        raw: AsTyped = {"name": f"Row {number}"} if any(role.keys == ("name",) for role in self._roles) else {}
        if not is_blank(row[len(self._headings) :]):
            complain("it has more cells than there are headings; a number may have been split at its comma")
            return raw
        outages: dict[Location, list[Entry]] = {keys: [] for keys in _OUTAGE_KEYS}
        for column, role in self._columns.items():
            cell = cell_at(row, column)
            if cell == "" or (column in self._numbers and text_of(cell).lower() in _NOTHING):
                continue
            if role.keys == ("failure",) and self._is_machines and unit_of(cell) == "%":
                # As in the window's own Failure column.
                role = next(other for other in self._roles if other.keys == ("forced_outage_rate",))
            try:
                stored, quantity = self._stored(cell, column, role)
                if quantity and role.keys in outages:
                    if quantity.amount:
                        role.field.read(stored)
                    outages[role.keys].append(Entry(self._headings[column].text, quantity, stored))
                    continue
                role.field.read(stored)
            except Refusal as refusal:
                self._reading.problems += refusal.placed(f"{place}, {self._reading.column_place(column)}")
                stored = f"{text_of(cell)} ?" if column in self._numbers else text_of(cell)
            if role.keys != ("name",) and value_at(raw, role.keys, stored) != stored:
                other = next(c for c, r in self._columns.items() if r == role)
                complain(
                    f"{quoted(stored)} contradicts {quoted(value_at(raw, role.keys))} in "
                    f"{self._reading.column_place(other)}",
                    column,
                )
                stored = ""
            raw = with_value(raw, role.keys, stored)

        repair = most_exact(outages["repair",], complain)
        failure, share = (
            most_exact(outages["failure",], complain, repair),
            most_exact(outages["forced_outage_rate",], complain),
        )
        if self._is_machines and len(self._reading.problems) == before:
            raw |= outage_keys(failure, repair, share, complain)
            self._never_failing += [quoted(raw["name"])] * (raw.get("failure") == 0)
        else:
            given = {"failure": failure, "repair": repair, "forced_outage_rate": None if failure else share}
            raw |= {key: entry.stored for key, entry in given.items() if entry}
        if len(self._reading.problems) == before:
            self._check_complete(raw, complain)
        return {
            key: value
            for key, value in raw.items()
            if not any((r.keys, r.default) == ((key,), value) for r in self._roles)
        }

    def _check_complete(self, raw: AsTyped, complain: Callable[[str, int | None], None]) -> None:
        needs_failure = self._is_machines and "forced_outage_rate" not in raw
        for role in self._roles:
            column = next((column for column, other in self._columns.items() if other == role), None)
            stored = value_at(raw, role.keys)
            if stored is None and (role.required or (needs_failure and role.keys == ("failure",))):
                complain("it is empty" if column is not None else f"it has no {role.field.label.lower()}", column)
                return
            if stored is not None and role.keys in _OUTAGE_KEYS:
                try:
                    role.field.read(stored)
                except Refusal as refusal:
                    complain(str(refusal), column)

    def _stored(self, cell: RawCell, column: int, role: Role) -> tuple[object, Quantity | None]:
        field, unit = role.field, self._reading.units[column]
        if isinstance(cell, str) and unit in TIMES and (clock := re.fullmatch(r"(\d+):([0-5]\d)(?::00)?", cell)):
            cell = f"{int(clock[1]) * 60 + int(clock[2])} min"
        if not isinstance(field, Numeric) or not (
            isinstance(field, Rate | Time | Share | Number) or looks_numeric(cell)
        ):
            if isinstance(field, Numeric) and text_of(cell).startswith("#"):
                self._numbers[column].read(cell)
            return field.from_typing(text_of(cell)), None
        own = self._numbers[column].read(cell)
        unit = own.unit or ("" if unit == "p.u." else unit)
        if isinstance(field, Number):
            amount = own.amount * POWER_UNITS[unit] if unit in POWER_UNITS and field.unit == "MW" else own.amount
            return field.from_typing(
                plain(float(amount), 15) + ("" if unit in POWER_UNITS else f" {unit}").rstrip()
            ), None
        parts = split_number(cell) if isinstance(cell, str) else None
        if (
            own.unit
            and parts
            and not (has_two_readings(parts[0]) and (self._numbers[column].mark == "," or "," in parts[0]))
        ):
            return cell, Quantity(own.amount, unit)
        return field.from_typing(plain(float(own.amount), 15), unit), Quantity(own.amount, unit)
