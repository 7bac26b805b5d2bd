"""One unit's events, its history, and what they add up to."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from reliagui.core.dates import seconds_of
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.statistics.unit_history import NO_EVENT, UnitEvents, UnitHistory, UnitState, history_of
from reliagui.studies.records.outage_log.inputs import GeneratingUnit, OutageEvent, OutageLog

SECONDS_PER_HOUR = 3600
_STATES = {
    "forced": UnitState.FORCED,
    "failed_start": UnitState.FORCED,
    "planned": UnitState.PLANNED,
    "reserve": UnitState.RESERVE,
}


def year_cuts(study: OutageLog) -> Integers:
    """Return the two ends of the period and each New Year within it, in seconds since 1970."""
    new_years = [datetime(year + 1, 1, 1) for year in range(study.start.year, study.end.year)]
    return np.unique([seconds_of(moment) for moment in (study.start, *new_years, study.end)])


@dataclass(frozen=True)
class UnitRecord:
    unit: GeneratingUnit
    rows: Sequence[int]
    """Where its events stand in the log."""
    events: UnitEvents
    history: UnitHistory
    failed_starts: Integers
    """The times of the failed starts, in seconds since 1970. A start that is listed twice is one attempt."""

    def tallies(self, cuts: Integers) -> Floats:
        """Return the fields of a Tally as a row for each stretch between two cuts. An outage counts where it begins."""
        history = self.history
        stretches = np.searchsorted(cuts, history.edges[:-1], "right") - 1
        seconds = {state: history.seconds * (history.states == state) for state in UnitState}
        outages, starts = history.entries(UnitState.FORCED), history.entries(UnitState.SERVICE)
        starts[0] = False
        ages = np.cumsum(seconds[UnitState.SERVICE])
        aged = outages & (ages[-1] > 0)

        def summed(by_span: Sequence[object]) -> Floats:
            return np.array([np.bincount(stretches, np.asarray(values, float), len(cuts) - 1) for values in by_span])

        derated = [history.forced_loss * seconds[UnitState.SERVICE], history.forced_loss * seconds[UnitState.RESERVE]]
        hours = summed([*seconds.values(), *derated, history.planned_loss * history.seconds]) / SECONDS_PER_HOUR
        failed_starts = np.diff(np.searchsorted(self.failed_starts, cuts))
        ageing = summed([aged, aged * ages / max(ages[-1], 1)])
        return np.vstack([hours, summed([outages, starts]), failed_starts, ageing]).T

    def planned_outages_h(self) -> list[float]:
        """Return the length of each unbroken stretch of planned outage."""
        history = self.history
        is_planned, number = history.states == UnitState.PLANNED, np.cumsum(history.entries(UnitState.PLANNED)) - 1
        return list((np.bincount(number[is_planned], history.seconds[is_planned]) / SECONDS_PER_HOUR).tolist())

    def hours_lost(self) -> Floats:
        """Return for each event the outage hours that are counted for it, or its equivalent derated hours."""
        history, lost = self.history, np.zeros(len(self.rows))
        for owners, shares in (
            (history.outages, 1.0),
            (history.forced_deratings, history.forced_loss),
            (history.planned_deratings, history.planned_loss),
        ):
            owned = owners != NO_EVENT
            lost += np.bincount(owners[owned], (shares * history.seconds)[owned], len(lost))
        return lost / SECONDS_PER_HOUR


def record_of(unit: GeneratingUnit, rows: Sequence[int], log: Sequence[OutageEvent], cuts: Integers) -> UnitRecord:
    own, last = [log[row] for row in rows], int(cuts[-1])
    starts = np.array([seconds_of(event.start) for event in own], np.int64)
    ends = np.array([seconds_of(event.end) if event.end else last for event in own], np.int64)
    events = UnitEvents(
        starts,
        np.maximum(starts, ends),
        np.array([_STATES[event.kind] for event in own], np.int64),
        np.array([event.available or 0 for event in own], float) / (unit.capacity or 1),
    )
    failed_starts = np.unique(starts[np.array([event.kind == "failed_start" for event in own], bool)])
    return UnitRecord(unit, rows, events, history_of(events, cuts), failed_starts)
