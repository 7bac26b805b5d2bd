"""Leaves out the rows of an outage log that a later version, or a status, has made void."""

import re
from collections.abc import Hashable, Sequence
from itertools import compress

from reliagui.core.formatting import whole
from reliagui.core.problems import TooLarge
from reliagui.files.importers.outage_log.event_words import is_cancelled
from reliagui.files.importers.records.table import RecordTable
from reliagui.files.tables.table import clean_texts

_CANCELLED = "cancelled or withdrawn"


def keep_current_rows(table: RecordTable, most_events: int) -> None:
    """Keep the last version of each event, unless it is cancelled. Refuse early if over `most_events` would remain.

    One version may have several rows, each with its own time and capacity. Some publishers repeat a row for each area.
    """
    is_long = len(table.rows) + table.reading.sheet.unread_rows > most_events
    if is_long and table.has("version", "status") and _fewest_events(table) > most_events:
        raise TooLarge(f"it has more events than the limit for this table, which is {whole(most_events)}")
    if not (table.has("id") and table.has("version")):
        if table.has("status"):
            table.leave_out(_CANCELLED, _are_cancelled(table.texts_of("status")))
        return
    events, version_texts = _events(table), table.texts_of("version")
    version_numbers = {text: [int(part) for part in re.findall(r"\d{1,9}", text)] for text in set(version_texts)}
    latest_version: dict[Hashable, list[int]] = {}
    for event, text in zip(events, version_texts, strict=True):
        latest_version[event] = max(latest_version.get(event, []), version_numbers[text])
    is_earlier = [
        version_numbers[text] < latest_version[event] for event, text in zip(events, version_texts, strict=True)
    ]
    table.leave_out("an earlier version", is_earlier)
    events = [event for event, is_gone in zip(events, is_earlier, strict=True) if not is_gone]
    cancelled = set(compress(events, _are_cancelled(table.texts_of("status"))))
    table.leave_out(_CANCELLED, [event in cancelled for event in events])
    contents = zip(*(table.cells_of(key) for key in table.column_of if key != "cause"), strict=True)
    seen: set[Hashable] = set()
    is_repeat = []
    for content in contents:
        is_repeat.append(content in seen)
        seen.add(content)
    table.leave_out("the same version again", is_repeat)


def _fewest_events(table: RecordTable) -> int:
    """Return how many rows will be kept at least, whichever versions they have. An excerpt of a text file is enough."""
    sheet, keys = table.reading.sheet, [key for key in ("id", "status") if table.has(key)]
    cells = {key: table.cells_of(key) for key in keys}
    unread_rows = 0
    if keys and sheet.unread_rows and sheet.scan_unread:
        for key, unread in zip(keys, sheet.scan_unread([table.column_of[key] for key in keys]), strict=True):
            cells[key] += unread
        unread_rows = sheet.unread_rows
    is_void = _are_cancelled(clean_texts(cells.get("status", [])))
    if not (table.has("id") and table.has("version")):
        return len(table.rows) + unread_rows - sum(is_void)
    # Each event number that is never cancelled keeps a row. The heading may be repeated among the numbers.
    numbers = clean_texts(cells["id"])
    return len(set(numbers).difference(compress(numbers, is_void), ["", table.headings[table.column_of["id"]].text]))


def _events(table: RecordTable) -> Sequence[Hashable]:
    """Return for each row what identifies its event. A row without an event number is an event by itself."""
    numbers = [text or row for text, row in zip(table.texts_of("id"), table.row_numbers, strict=True)]
    # ENTSO-E's codes are unique. Other numbers may start again for each unit.
    if table.headings[table.column_of["id"]].name.replace(" ", "") in ("mrid", "instancecode"):
        return numbers
    return list(zip(numbers, table.texts_of("unit"), strict=True))


def _are_cancelled(statuses: Sequence[str]) -> list[bool]:
    cancelled = set(filter(is_cancelled, set(statuses)))
    return [status in cancelled for status in statuses]
