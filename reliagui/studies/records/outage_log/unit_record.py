"""One unit's events, its history, and what they add up to.

A span is a piece of the unit's history in which nothing changes. Cuts are the times, in seconds since 1970, that divide
the period into calendar years. No span crosses a cut.

The arrays of a `UnitHistory` have an entry for each span. `seconds` is its length and `states` its `UnitState`.
`forced_loss` and `planned_loss` are the shares of the capacity that deratings take. `outages`, `forced_deratings` and
`planned_deratings` have the index of the event that the span is charged to, or `NO_EVENT`. `entries(state)` flags the
first span of each unbroken stretch in that state.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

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

        The columns must stay in the order of those fields. An outage counts in the year in which it begins.
        """
        history = self.history
        year_of_span = np.searchsorted(cuts, history.edges[:-1], "right") - 1

        def sum_by_year(by_span: Any) -> Floats:
            return np.asarray(np.bincount(year_of_span, np.asarray(by_span, float), len(cuts) - 1), float)

        def hours_by_year(seconds_by_span: Any) -> Floats:
            return sum_by_year(seconds_by_span) / SECONDS_PER_HOUR

        seconds_in = {state: history.seconds * (history.states == state) for state in UnitState}
        begins_outage, begins_service = history.entries(UnitState.FORCED), history.entries(UnitState.SERVICE)
        begins_service[0] = False  # Being in service when the period begins is no start.
        # The service age is the time in service so far. Laplace's trend test needs it at each forced outage, as a share
        # of the whole service. The outages of a unit that was never in service have no age.
        service_ages = np.cumsum(seconds_in[UnitState.SERVICE])
        total_service = service_ages[-1]
        has_age = begins_outage & (total_service > 0)
        columns = {
            "service_h": hours_by_year(seconds_in[UnitState.SERVICE]),
            "reserve_h": hours_by_year(seconds_in[UnitState.RESERVE]),
            "forced_h": hours_by_year(seconds_in[UnitState.FORCED]),
            "planned_h": hours_by_year(seconds_in[UnitState.PLANNED]),
            "forced_derated_in_service_h": hours_by_year(history.forced_loss * seconds_in[UnitState.SERVICE]),
            "forced_derated_in_reserve_h": hours_by_year(history.forced_loss * seconds_in[UnitState.RESERVE]),
            "planned_derated_h": hours_by_year(history.planned_loss * history.seconds),
            "forced_outages": sum_by_year(begins_outage),
            "starts": sum_by_year(begins_service),
            "failed_starts": np.diff(np.searchsorted(self.failed_starts, cuts)),
            "aged_outages": sum_by_year(has_age),
            "age_shares": sum_by_year(has_age * service_ages / max(total_service, 1)),
        }
        return np.vstack(list(columns.values())).T

    def planned_outages_h(self) -> list[float]:
        """Return the length of each unbroken stretch of planned outage."""
        history = self.history
        is_planned = history.states == UnitState.PLANNED
        stretch_of_span = np.cumsum(history.entries(UnitState.PLANNED)) - 1
        return list((np.bincount(stretch_of_span[is_planned], history.seconds[is_planned]) / SECONDS_PER_HOUR).tolist())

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
        starts=starts,
        ends=np.maximum(starts, ends),
        states=np.array([_STATES[event.kind] for event in unit_events], np.int64),
        # The share of its capacity that the unit keeps, which is above 0 only in a derating.
        available=np.array([event.available or 0 for event in unit_events], float) / (unit.capacity or 1),
    )
    failed_starts = np.unique(starts[np.array([event.kind == "failed_start" for event in unit_events], bool)])
    return UnitRecord(unit, rows, events, history_of(events, cuts), failed_starts)
