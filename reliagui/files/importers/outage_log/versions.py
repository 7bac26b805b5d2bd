"""Leaves out the rows of an outage log that a later version, or a status, has made void.

A publisher may list one outage, an *event*, several times as its news changes. The column "id" has the event's number,
"version" its revision, and "status" says whether it is cancelled. For example, of the rows (id 7, version 1),
(id 7, version 2) and (id 8, version 1, cancelled), only the second is kept.

Any of these columns may be missing. `table.has(a, b)` is true if the table has *either* column. `table.leave_out`
removes rows at once, so a list that was made before it no longer lines up with the rows.
"""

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
    if _has_versioned_events(table):
        _leave_out_earlier_versions(table)
        _leave_out_cancelled_events(table)
        _leave_out_repeated_rows(table)
    elif table.has("status"):
        table.leave_out(_CANCELLED, _are_cancelled(table.texts_of("status")))


def _has_versioned_events(table: RecordTable) -> bool:
    return table.has("id") and table.has("version")


def _leave_out_earlier_versions(table: RecordTable) -> None:
    """Versions are compared by the numbers in their text, so "v1.10", which is [1, 10], is later than "v1.9"."""
    events, version_texts = _events(table), table.texts_of("version")
    version_numbers = {text: [int(part) for part in re.findall(r"\d{1,9}", text)] for text in set(version_texts)}
    latest_version: dict[Hashable, list[int]] = {}
    for event, text in zip(events, version_texts, strict=True):
        latest_version[event] = max(latest_version.get(event, []), version_numbers[text])
    is_earlier = [
        version_numbers[text] < latest_version[event] for event, text in zip(events, version_texts, strict=True)
    ]
    table.leave_out("an earlier version", is_earlier)


def _leave_out_cancelled_events(table: RecordTable) -> None:
    """Leave out every row of an event that is cancelled in any of its remaining rows."""
    events = _events(table)
    cancelled = set(compress(events, _are_cancelled(table.texts_of("status"))))
    table.leave_out(_CANCELLED, [event in cancelled for event in events])


def _leave_out_repeated_rows(table: RecordTable) -> None:
    """Leave out each row that equals an earlier one in all the columns that are read, apart from the cause."""
    contents = zip(*(table.cells_of(key) for key in table.column_of if key != "cause"), strict=True)
    seen: set[Hashable] = set()
    is_repeat = []
    for content in contents:
        is_repeat.append(content in seen)
        seen.add(content)
    table.leave_out("the same version again", is_repeat)


def _fewest_events(table: RecordTable) -> int:
    """Return a lower bound on the number of rows that will be kept, without comparing versions.

    The table may be an excerpt, which holds only the first and last rows of a long file. For a text file,
    `scan_unread` gives the ids and statuses of the rows between them, so those are counted too.
    """
    sheet, keys = table.reading.sheet, [key for key in ("id", "status") if table.has(key)]
    cells = {key: table.cells_of(key) for key in keys}
    unread_rows = 0
    if keys and sheet.unread_rows and sheet.scan_unread:
        for key, unread in zip(keys, sheet.scan_unread([table.column_of[key] for key in keys]), strict=True):
            cells[key] += unread
        unread_rows = sheet.unread_rows
    cancelled_flags = _are_cancelled(clean_texts(cells.get("status", [])))
    if not _has_versioned_events(table):
        return len(table.rows) + unread_rows - sum(cancelled_flags)
    # Each event number that is never cancelled keeps a row. The heading may be repeated among the numbers.
    numbers = clean_texts(cells["id"])
    return len(
        set(numbers).difference(compress(numbers, cancelled_flags), ["", table.headings[table.column_of["id"]].text])
    )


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
