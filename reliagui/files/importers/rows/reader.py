"""Reads a table into the rows of a case: machines, components, events and so on."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from reliagui.core.formatting import counted, listed, whole
from reliagui.core.problems import TooLarge, quoted
from reliagui.core.progress import checkpoint
from reliagui.files.importers.machines.columns import WAY_THROUGH, Columns
from reliagui.files.importers.rows.columns import Role, recognised
from reliagui.files.importers.rows.values import NOTHING, RowReader, RowValues
from reliagui.files.tables.cells import (
    HEADING_ROWS,
    UNCALCULATED,
    Book,
    Row,
    Sheet,
    cell_at,
    is_blank,
    looks_like_value,
    text_of,
)
from reliagui.files.tables.headings import Heading, columns_called, heading_of, with_unit_row
from reliagui.files.tables.reading import MOST_PROBLEMS, Choices, Reading, chosen_sheet, number_readers
from reliagui.inputs.fields import Numeric
from reliagui.inputs.typed import AsTyped, unused_name
from reliagui.studies.station.inputs.station import Machine

MOST_TAKEN_ROWS = 200_000
SUMMARY_ROW = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|summe|gesamt|totale|somme|suma|average|mean|σ)\b[ :]*", re.IGNORECASE
)
_REMARK = re.compile(r"[#*]|//|(notes?|sources?|remarks?|generated|exported|printed|page|end)\b", re.IGNORECASE)
_TOTAL_WORD = re.compile(r"\b((sub-?)?totals?|sum|summe|gesamt|all)\b", re.IGNORECASE)


def find_headings(sheet: Sheet, roles: Sequence[Role], named: Sequence[str] = ()) -> tuple[int, int]:
    """How many roles the best row of headings names, and its number. `named` are headings that the user gave."""

    def count(row: Row) -> int:
        headings = [heading_of(cell) for cell in row[:300]]
        texts = [heading.text for heading in headings]
        known = {role.keys for role in recognised(headings, roles) if role}
        return len(known) + 2 * sum(bool(columns_called(text, texts)) for text in named if not text.isdigit())

    counts = [(count(row), -number) for number, row in enumerate(sheet.rows[:HEADING_ROWS], 1)]
    most, number = max(counts, default=(0, 0))
    return most, -number if most else 0


def _words_over_numbers(sheet: Sheet) -> int:
    """The number of the row that looks like headings, when none of them is known. 0 if the numbers start at once."""
    rows = sheet.rows[:HEADING_ROWS]
    first = next((index for index, row in enumerate(rows) if sum(map(looks_like_value, row)) > 1), 0)
    widths = {number: sum(cell != "" for cell in row) for number, row in enumerate(rows[:first], 1)}
    return max((number for number in widths if widths[number] > 1), key=widths.__getitem__, default=0)


def read_rows(book: Book, roles: Sequence[Role], choices: Choices | None = None) -> Reading:
    choices = choices or Choices()
    named = [heading for _, heading in choices.named_columns]
    enough = sum(role.required for role in roles) + any(role.key == "failure" for role in roles) + 2 * len(named)
    reading = chosen_sheet(book, choices, lambda sheet: min(find_headings(sheet, roles, named)[0], enough), enough)
    count, number = find_headings(reading.sheet, roles, named)
    if count < 2 and (number == 0 or sum(cell != "" for cell in reading.sheet.rows[number - 1]) < 2):
        number = _words_over_numbers(reading.sheet) or number
    reading.heading_row = number if choices.heading_row is None else choices.heading_row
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


def check_row_count(body: Sequence[Row], unread_rows: int, roles: Sequence[Role]) -> None:
    """Refuse a table that is too long, whichever of its rows are left out."""
    if len(body) + unread_rows <= min(MOST_TAKEN_ROWS, limit.most if (limit := roles[0].limit) else math.inf):
        return
    count = unread_rows + sum(not is_blank(row) for row in body)
    # A list of machines may have many rows that do not count. Other tables have at most a total or a remark for each.
    if limit and limit.model is not Machine and count > 2 * limit.most:
        raise TooLarge(limit.cause())
    if count > MOST_TAKEN_ROWS:
        cause = f"it has {whole(count)} rows, and the limit for this table is {whole(MOST_TAKEN_ROWS)}"
        raise TooLarge(f"{cause}, with at most {whole(limit.most)} {limit.noun}" if limit else cause)


class _Table:
    def __init__(self, book: Book, roles: Sequence[Role], choices: Choices, reading: Reading) -> None:
        self._roles, self._reading, self._choices = roles, reading, choices
        headings, self._start = headings_and_start(reading)
        self._body = reading.sheet.rows[self._start :]
        if not book.encoding and not book.likely_readings:
            # In a workbook no comma can have split a cell, so one beyond the headings is just in another column.
            beyond = max(map(len, self._body), default=0) - len(headings)
            headings += [heading_of("")] * beyond
            reading.headings += [""] * beyond
        self._columns = Columns(headings, self._body, roles, choices, reading)
        numeric = [column for column, role in self._columns.roles.items() if isinstance(role.field, Numeric)]
        self._numbers = number_readers(book, choices, self._body, numeric)
        self._skipped: list[str] = []
        self._incomplete: list[str] = []
        self._complete = 0
        self._megawatts = self._since_total = 0.0

    def read(self) -> None:
        reading = self._reading
        if not reading.questions:
            self._columns.check()
        if reading.questions:
            return
        check_row_count(self._body, reading.sheet.unread_rows, self._roles)
        self._check_filled_rows()
        reader = RowReader(self._roles, self._columns, self._numbers, reading)
        for number, row in enumerate(self._body, self._start + 1):
            checkpoint()
            if reason := self._reason_to_skip(number, row):
                self._skipped.append(f"{number} ({reason})")
            else:
                self._take(reader.read(number, row), row)
        del reading.problems[MOST_PROBLEMS:]
        is_every_row = len(reading.problems) >= min(len(reading.values), MOST_PROBLEMS) > 0
        if is_every_row and not reading.problems[0].flags:  # Then the fault may be in how a column was recognised.
            reading.problems[0] = replace(reading.problems[0], flags=WAY_THROUGH)
        if not reading.values:
            reading.ask("no row is complete" if self._incomplete else "there are no rows under the headings")
        reading.note_skipped(self._skipped)
        reading.note_assumed(self._numbers)
        if self._incomplete:
            rows = counted(len(self._incomplete), "incomplete row")
            reading.notes.append(f"Left out {rows}: {listed(self._incomplete, 12)}.")
        if self._columns.is_machines:
            reading.notes += _machine_notes(reading.values)
        reading.notes += self._columns.notes()

    def _check_filled_rows(self) -> None:
        """Refuse too many rows without reading their values. Whether a machine counts depends on its values."""
        limit = self._roles[0].limit
        if not limit or self._columns.is_machines or len(self._body) <= limit.most:
            return
        needed = [column for column, role in self._columns.roles.items() if role.required]
        count = sum(
            all(text_of(cell_at(row, column)).lower() not in NOTHING for column in needed)
            and not self._reason_to_skip(number, row)
            for number, row in enumerate(self._body, self._start + 1)
        )
        if count > limit.most:
            raise TooLarge(limit.cause())

    def _take(self, values: RowValues, row: Row) -> None:
        if values.is_absent or (self._columns.is_machines and self._is_total(values.typed, row)):
            self._skipped.append(f"{values.number} ({'a count of 0' if values.is_absent else 'a total'})")
            return
        self._reading.incomplete_rows += values.is_incomplete
        if values.is_incomplete and self._choices.skip_incomplete:
            self._incomplete.append(values.place)
        else:
            self._reading.values.append(values.typed)
            self._reading.problems += values.problems
            # Incomplete rows do not count, because the user may still choose to leave them out.
            self._complete += not values.is_incomplete
            if (limit := self._roles[0].limit) and self._complete > limit.most:
                raise TooLarge(limit.cause())

    def _is_total(self, machine: AsTyped, row: Row) -> bool:
        """A row such as "Hydro total", whose capacity is the sum of those above. Other rows add to that sum."""
        capacity, count = machine.get("capacity"), machine.get("count", 1)
        if not isinstance(capacity, int | float) or not isinstance(count, int):
            return False
        is_sum = any(
            total and math.isclose(capacity, total, rel_tol=1e-3) for total in (self._megawatts, self._since_total)
        )
        if is_sum and any(isinstance(cell, str) and _TOTAL_WORD.search(cell) for cell in row[:3]):
            self._since_total = 0
            return True
        self._megawatts += capacity * count
        self._since_total += capacity * count
        return False

    def _reason_to_skip(self, number: int, row: Row) -> str:
        filled, sheet = [text_of(cell) for cell in row if cell != ""], self._reading.sheet
        if not filled:
            return "blank"
        headings = sheet.rows[self._reading.heading_row - 1] if self._start else ()
        if filled == [text_of(cell) for cell in headings if cell != ""]:
            return "the headings again"
        used = [column for column in self._columns.roles if cell_at(row, column) != ""]
        if used and all((number, column) in sheet.inherited for column in used):
            return "merged with the row above"
        is_complete = len(used) == len(self._columns.roles)
        sums_up = any(role.key in ("capacity", "correct") for role in self._roles)
        if sums_up and (SUMMARY_ROW.fullmatch(filled[0]) or (SUMMARY_ROW.match(filled[0]) and not is_complete)):
            self._since_total = 0
            return filled[0][:30]
        relays = self._columns.with_key("primary", "backup")
        if relays and SUMMARY_ROW.match(filled[0]) and all(cell_at(row, column) == "" for column in relays):
            return filled[0][:30]
        cells = [cell_at(row, column) for column in self._numbers]
        has_values = any(looks_like_value(cell) or cell == UNCALCULATED for cell in cells)
        is_rule = re.fullmatch(r"[-=_+|:\s]{3,}", "".join(filled))
        is_remark = (_REMARK.match(filled[0]) or len(filled[0].split()) > 4) and not is_complete and len(filled) < 3
        return "a remark" if self._numbers and not has_values and (is_remark or is_rule) else ""


def _machine_notes(machines: Sequence[AsTyped]) -> list[str]:
    """Also tells apart machines of one name, as lists by plant or by type have them."""
    taken, seen, repeated = {machine["name"] for machine in machines}, Counter[str](), []
    for machine in machines:
        seen[name := machine["name"]] += 1
        if seen[name] > 1:
            machine["name"] = unused_name(f"{name} ({seen[name]})", taken)
            taken.add(machine["name"])
            repeated.append(name)
    groups = {
        "Names that occur more than once are numbered, and each row counts": dict.fromkeys(repeated),
        "With no outages in the table, these never fail": [m["name"] for m in machines if m.get("failure") == 0],
        "These have no repair time, so nothing that needs a frequency is given": [
            m["name"] for m in machines if "forced_outage_rate" in m and "repair" not in m
        ],
    }
    return [f"{text}: {listed(list(map(quoted, names)))}." for text, names in groups.items() if names]
