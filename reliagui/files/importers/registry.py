"""Tells a register of outages and a table of lives from a table of machines, and makes a case of either."""

from collections.abc import Callable
from typing import NamedTuple

from reliagui.files.importers.lives import read_lives
from reliagui.files.importers.outage_log.columns import share_of_kinds
from reliagui.files.importers.outage_log.reader import read_log
from reliagui.files.importers.records.dates import holds_dates
from reliagui.files.importers.records.table import RecordReading
from reliagui.files.importers.rows.columns import recognised, roles_of
from reliagui.files.importers.rows.reader import find_headings
from reliagui.files.tables.cells import HEADING_ROWS, Book, Sheet, cell_at, looks_numeric
from reliagui.files.tables.columns import LIVES, LOG, heading_row
from reliagui.files.tables.headings import heading_of
from reliagui.files.tables.reading import Choices
from reliagui.inputs.typed import AsTyped
from reliagui.studies.station.inputs.station import Machine

_SAMPLED_ROWS = 30


class RecordKind(NamedTuple):
    key: str
    rows_key: str
    read: Callable[[Book, Choices], RecordReading]

    def content(self, name: str, reading: RecordReading) -> AsTyped:
        return {"title": name, self.key: [{"name": name, **reading.case, self.rows_key: reading.values}]}


OUTAGE_LOG = RecordKind("outage_log", "events", read_log)
LIFE_DATA = RecordKind("life_data", "items", read_lives)


def record_kind(book: Book, choices: Choices) -> RecordKind | None:
    """None for anything else. A workbook that also has machines is read for those, unless its sheet is chosen."""
    named = {key for key, _ in choices.named_columns}
    if named & {"age", "installed"}:
        return LIFE_DATA
    if named & {"start", "end", "duration", "kind", "period"} or choices.first_date:
        return OUTAGE_LOG
    sheets = [sheet for sheet in book.sheets if choices.sheet in (None, sheet.name) or not sheet.name]
    if named & {"failure", "repair", "forced_outage_rate"} or any(map(has_machines, sheets)):
        return None
    for sheet in sheets:
        found = heading_row(sheet, LOG)[0].keys()
        has_times = "period" in found or ("start" in found and found & {"end", "duration", "kind"})
        if has_times and found & {"unit", "plant", "kind", "cause"}:
            return OUTAGE_LOG
    for sheet in sheets:
        found = heading_row(sheet, LIVES)[0].keys()
        if found & {"age", "installed"} and found & {"failed", "survived", "removed", "failed_on"}:
            return None if "capacity" in heading_row(sheet, LOG)[0] and "age" in found else LIFE_DATA
    return OUTAGE_LOG if any(map(_looks_like_events, sheets)) else None


def _looks_like_events(sheet: Sheet) -> bool:
    """Whatever the headings: two columns of dates, and one of words such as forced and planned."""
    rows = sheet.rows[: HEADING_ROWS + _SAMPLED_ROWS]
    width = min(max(map(len, rows), default=0), 100)
    under = rows[max(heading_row(sheet, LOG)[1], 1) :]
    columns = [[cell for row in under if (cell := cell_at(row, column)) != ""] for column in range(width)]
    return sum(map(holds_dates, columns)) > 1 and any(share_of_kinds(cells) > 0.3 for cells in columns)


def has_machines(sheet: Sheet) -> bool:
    roles = roles_of(Machine)
    number = find_headings(sheet, roles)[1]
    found = recognised([heading_of(cell) for cell in sheet.rows[number - 1][:300]], roles) if number else []
    under = sheet.rows[number : number + HEADING_ROWS]
    keys = {role.key for c, role in enumerate(found) if role and any(looks_numeric(cell_at(row, c)) for row in under)}
    return "capacity" in keys and bool(keys & {"failure", "forced_outage_rate"})
