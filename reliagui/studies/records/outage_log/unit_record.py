"""One unit's events, its history, and what they add up to.

A span is a piece of the unit's history in which nothing changes. Cuts are the times, in seconds since 1970, that divide
the period into calendar years. No span crosses a cut.
"""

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
    """What the log says about one unit."""

    unit: GeneratingUnit
    rows: Sequence[int]
    """The row in the log of each of its events, in the order of `events`."""
    events: UnitEvents
    history: UnitHistory
    failed_starts: Integers
    """The times of the failed starts, in seconds since 1970. A start that is listed twice is one attempt."""

    def tallies(self, cuts: Integers) -> Floats:
        """Return the hours and counts of each year between two `cuts`, shape (years, fields of `indices.Tally`).

        The columns must stay in the order of those fields, whose first four follow the order of `UnitState`. An outage
        counts in the year in which it begins.
        """
        history = self.history
        year_of_span = np.searchsorted(cuts, history.edges[:-1], "right") - 1
        seconds = {state: history.seconds * (history.states == state) for state in UnitState}
        begins_outage, begins_service = history.entries(UnitState.FORCED), history.entries(UnitState.SERVICE)
        begins_service[0] = False  # Being in service when the period begins is no start.
        # The service age is the time in service so far. The trend test needs it at each outage.
        service_ages = np.cumsum(seconds[UnitState.SERVICE])
        has_age = begins_outage & (service_ages[-1] > 0)

        def sum_by_year(by_span: Sequence[object]) -> Floats:
            return np.array([np.bincount(year_of_span, np.asarray(values, float), len(cuts) - 1) for values in by_span])

        derated = [history.forced_loss * seconds[UnitState.SERVICE], history.forced_loss * seconds[UnitState.RESERVE]]
        hours = sum_by_year([*seconds.values(), *derated, history.planned_loss * history.seconds]) / SECONDS_PER_HOUR
        failed_starts = np.diff(np.searchsorted(self.failed_starts, cuts))
        ageing = sum_by_year([has_age, has_age * service_ages / max(service_ages[-1], 1)])
        return np.vstack([hours, sum_by_year([begins_outage, begins_service]), failed_starts, ageing]).T

    def planned_outages_h(self) -> list[float]:
        """Return the length of each unbroken stretch of planned outage."""
        history = self.history
        is_planned, number = history.states == UnitState.PLANNED, np.cumsum(history.entries(UnitState.PLANNED)) - 1
        return list((np.bincount(number[is_planned], history.seconds[is_planned]) / SECONDS_PER_HOUR).tolist())

    def hours_lost(self) -> Floats:
        """Return for each event the outage hours that are counted for it, or its equivalent derated hours."""
        history, lost = self.history, np.zeros(len(self.rows))
        for event_of_span, lost_share in (
            (history.outages, 1.0),
            (history.forced_deratings, history.forced_loss),
            (history.planned_deratings, history.planned_loss),
        ):
            has_event = event_of_span != NO_EVENT
            lost += np.bincount(event_of_span[has_event], (lost_share * history.seconds)[has_event], len(lost))
        return lost / SECONDS_PER_HOUR


def record_of(unit: GeneratingUnit, rows: Sequence[int], log: Sequence[OutageEvent], cuts: Integers) -> UnitRecord:
    """Return the record of a unit whose events are these `rows` of the `log`. An open event lasts to the last cut."""
    unit_events, period_end = [log[row] for row in rows], int(cuts[-1])
    starts = np.array([seconds_of(event.start) for event in unit_events], np.int64)
    ends = np.array([seconds_of(event.end) if event.end else period_end for event in unit_events], np.int64)
    events = UnitEvents(
        starts,
        np.maximum(starts, ends),
        np.array([_STATES[event.kind] for event in unit_events], np.int64),
        np.array([event.available or 0 for event in unit_events], float) / (unit.capacity or 1),
    )
    failed_starts = np.unique(starts[np.array([event.kind == "failed_start" for event in unit_events], bool)])
    return UnitRecord(unit, rows, events, history_of(events, cuts), failed_starts)
