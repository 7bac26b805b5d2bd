"""Leaves out the rows of an outage log that a later version, or a status, has made void."""

import re
from collections.abc import Hashable, Sequence
from itertools import compress

from reliagui.core.formatting import whole
from reliagui.core.problems import TooLarge
from reliagui.files.importers.outage_log.event_words import is_cancelled
from reliagui.files.importers.records.table import RecordTable

_CANCELLED = "cancelled or withdrawn"


def keep_current_rows(table: RecordTable, most_events: int) -> None:
    """Keep the last version of each event, unless it is cancelled.

    One version may have several rows, each with its own time and capacity. Some publishers repeat a row for each area.
    """
    if not (table.has("id") and table.has("version")):
        if table.has("status"):
            table.leave_out(_CANCELLED, _are_cancelled(table))
        return
    _check_count(table, most_events)
    events, written = _events(table), table.texts_of("version")
    parsed = {text: [int(part) for part in re.findall(r"\d{1,9}", text)] for text in set(written)}
    last: dict[Hashable, list[int]] = {}
    for event, text in zip(events, written, strict=True):
        last[event] = max(last.get(event, []), parsed[text])
    is_earlier = [parsed[text] < last[event] for event, text in zip(events, written, strict=True)]
    table.leave_out("an earlier version", is_earlier)
    events = [event for event, is_gone in zip(events, is_earlier, strict=True) if not is_gone]
    cancelled = set(compress(events, _are_cancelled(table)))
    table.leave_out(_CANCELLED, [event in cancelled for event in events])
    contents = zip(*(table.cells_of(key) for key in table.column_of if key != "cause"), strict=True)
    first: dict[Hashable, int] = {}
    table.leave_out("the same version again", [first.setdefault(row, n) != n for n, row in enumerate(contents)])


def _check_count(table: RecordTable, most_events: int) -> None:
    """Refuse a log that is too long whichever versions are kept: each number that is never cancelled keeps a row."""
    if len(table.rows) > most_events:
        numbers = table.texts_of("id")
        if len(set(numbers).difference(compress(numbers, _are_cancelled(table)), [""])) > most_events:
            raise TooLarge(f"it has more events than the limit for this table, which is {whole(most_events)}")


def _events(table: RecordTable) -> Sequence[Hashable]:
    """Return for each row what identifies its event. A row without an event number is an event by itself."""
    numbers = [text or row for text, row in zip(table.texts_of("id"), table.row_numbers, strict=True)]
    # ENTSO-E's codes are unique. Other numbers may start again for each unit.
    if table.headings[table.column_of["id"]].name.replace(" ", "") in ("mrid", "instancecode"):
        return numbers
    return list(zip(numbers, table.texts_of("unit"), strict=True))


def _are_cancelled(table: RecordTable) -> list[bool]:
    statuses = table.texts_of("status")
    cancelled = set(filter(is_cancelled, set(statuses)))
    return [status in cancelled for status in statuses]
