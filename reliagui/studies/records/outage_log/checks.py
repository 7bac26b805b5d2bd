"""Finds the irregular events of an outage log, such as duplicates and overlaps, which the page Checks lists."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from reliagui.solvers.statistics.unit_history import UnitState
from reliagui.studies.records.outage_log.inputs import OutageLog
from reliagui.studies.records.outage_log.unit_record import UnitRecord


class Irregularity(Enum):
    """A way in which an event is irregular. Its value follows a count, as in "2 events listed twice"."""

    DUPLICATE = "listed twice"
    OVERLAP = "overlapping another"
    OUTSIDE = "outside the period"
    CUT = "cut to the period"
    OPEN = "still open"
    NO_TIME = "of no length"
    NO_LOSS = "with the full capacity available"
    RESERVE_WITH_LOSS = "in reserve with less than the full capacity"


class IrregularEvent(NamedTuple):
    """An irregular event, by its row in the log. `other_row` is the event that it repeats or overlaps."""

    row: int
    irregularity: Irregularity
    other_row: int | None = None


def irregular_events(study: OutageLog, record: UnitRecord) -> Iterator[IrregularEvent]:
    """Yield a unit's irregular events. One event can be irregular in several ways.

    Overlaps are sought within two separate groups: the deratings, and all other events. A derating during an outage or
    during reserve is usual, so it is no overlap.
    """
    # The first row that has each (start, end, kind, available capacity).
    first_rows: dict[object, int] = {}
    # By `is_derating`: the latest end among the events so far, and the row of that event.
    latest_ends: dict[bool, tuple[int, int]] = {}
    period_start, period_end = record.history.edges[[0, -1]].tolist()
    events = record.events
    columns = (events.starts.tolist(), events.states.tolist(), record.rows, events.ends.tolist())
    for start, state, row, end in sorted(zip(*columns, strict=True)):
        event = study.events[row]
        available = event.available or 0
        if start >= period_end or (end <= period_start and start < period_start):
            yield IrregularEvent(row, Irregularity.OUTSIDE)
            continue
        if (original := first_rows.setdefault((start, end, event.kind, available), row)) != row:
            yield IrregularEvent(row, Irregularity.DUPLICATE, original)
            continue
        if start == end:
            yield IrregularEvent(row, Irregularity.NO_TIME)
            continue
        if start < period_start or end > period_end:
            yield IrregularEvent(row, Irregularity.CUT)
        if event.end is None:
            yield IrregularEvent(row, Irregularity.OPEN)
        is_derating = available > 0 and state != UnitState.RESERVE
        if is_derating and available == record.unit.capacity:
            yield IrregularEvent(row, Irregularity.NO_LOSS)
            continue
        if state == UnitState.RESERVE and 0 < available < (record.unit.capacity or 0):
            yield IrregularEvent(row, Irregularity.RESERVE_WITH_LOSS)
        latest_end, latest_row = latest_ends.get(is_derating, (start, row))
        if start < latest_end:
            yield IrregularEvent(row, Irregularity.OVERLAP, latest_row)
        if end > latest_end:
            latest_ends[is_derating] = end, row
