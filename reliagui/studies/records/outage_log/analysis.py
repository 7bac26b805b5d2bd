"""The results of an outage log: the indices of each unit and of all units, and what the log may be missing."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagui.core.formatting import counted, listed
from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.statistics.unit_history import UnitState
from reliagui.studies.base import Result
from reliagui.studies.records.outage_log.checks import IrregularEvent, Irregularity, irregular_events
from reliagui.studies.records.outage_log.gaps import Gap, gaps_in
from reliagui.studies.records.outage_log.indices import Tally, UnitIndices, indices_of, total_of
from reliagui.studies.records.outage_log.inputs import OutageLog
from reliagui.studies.records.outage_log.simultaneous import SimultaneousTrips, simultaneous_trips
from reliagui.studies.records.outage_log.unit_record import UnitRecord, record_of, year_cuts


@dataclass
class LossByCause:
    """What the events of one cause cost. A derating counts as its equivalent hours of full outage."""

    events: int = 0
    forced_h: float = 0.0
    planned_h: float = 0.0
    mwh: float = 0.0
    """NaN if one of the units has no capacity."""


class OutageLogResult(Result[OutageLog]):
    """The solved log. Each dictionary of units is keyed by the unit's name.

    `pooled` has the indices of all units together, from the sums of their hours and counts.
    """

    keys = ("units", "pooled")

    @cached_property
    def units(self) -> dict[str, UnitIndices]:
        self._warn()
        return {name: indices_of(tally, self.study.confidence) for name, tally in self.tallies.items()}

    @cached_property
    def pooled(self) -> UnitIndices:
        self._warn()
        return indices_of(total_of(self.tallies.values()), self.study.confidence)

    @cached_property
    def tallies(self) -> dict[str, Tally]:
        return {name: Tally(*years.sum(axis=0).tolist()) for name, years in self._yearly_tallies.items()}

    @cached_property
    def records(self) -> dict[str, UnitRecord]:
        rows, cuts, records = defaultdict(list), year_cuts(self.study), {}
        for row, event in enumerate(self.study.events):
            rows[event.unit].append(row)
        for unit in self.study.units:
            checkpoint()
            records[unit.name] = record_of(unit, rows[unit.name], self.study.events, cuts)
        return records

    def by_year(self, unit: str | None = None) -> dict[int, UnitIndices]:
        """Return the indices by calendar year, of one unit or of all units together."""
        years = np.sum(list(self._yearly_tallies.values()), axis=0) if unit is None else self._yearly_tallies[unit]
        tallies = enumerate(years.tolist(), self.study.start.year)
        return {year: indices_of(Tally(*tally), self.study.confidence) for year, tally in tallies}

    @cached_property
    def causes(self) -> dict[str, LossByCause]:
        """The loss by cause, the most hours first. Letter case is ignored, and "" stands for no cause."""
        losses: dict[str, LossByCause] = defaultdict(LossByCause)
        spellings: dict[str, str] = {}
        for record in self.records.values():
            checkpoint()
            for row, state, hours in zip(record.rows, record.events.states, record.hours_lost().tolist(), strict=True):
                if hours:
                    cause = self.study.events[row].cause.strip()
                    loss = losses[spellings.setdefault(cause.casefold(), cause)]
                    loss.events += 1
                    loss.mwh += hours * (record.unit.capacity or math.nan)
                    if state == UnitState.FORCED:
                        loss.forced_h += hours
                    else:
                        loss.planned_h += hours
        return dict(sorted(losses.items(), key=lambda item: -item[1].forced_h - item[1].planned_h))

    @cached_property
    def checks(self) -> list[IrregularEvent]:
        """The irregular events of all units, in the order of the log's rows."""
        found = (check for record in self.records.values() for check in irregular_events(self.study, record))
        return sorted(found, key=lambda check: check.row)

    @cached_property
    def irregularities_text(self) -> str:
        """How many events there are of each irregularity, or "" for none."""
        counts = Counter(check.irregularity for check in self.checks)
        return listed(
            [f"{counted(counts[kind], 'event')} {kind.value}" for kind in Irregularity if counts[kind]],
            len(Irregularity),
        )

    @property
    def period_h(self) -> float:
        return (self.study.end - self.study.start).total_seconds() / 3600

    @cached_property
    def gaps(self) -> list[Gap]:
        return gaps_in(self.records)

    @cached_property
    def simultaneous_trips(self) -> SimultaneousTrips | None:
        return simultaneous_trips(list(self.records.values()))

    @cached_property
    def planned_outages_h(self) -> dict[str, list[float]]:
        return {name: record.planned_outages_h() for name, record in self.records.items()}

    @cached_property
    def _yearly_tallies(self) -> dict[str, Floats]:
        """For each unit, an array with a row for each calendar year and a column for each field of `Tally`."""
        cuts = year_cuts(self.study)
        return {name: record.tallies(cuts) for name, record in self.records.items()}

    def _warn(self) -> None:
        """Add the warnings that a script must get although it reads no report."""
        warning = f"the log has {self.irregularities_text}; the report lists them under Checks"
        if self.irregularities_text and warning not in self.warnings:
            self.warnings.append(warning)
        warning = "the log has a long time without any event; the report asks whether data is missing"
        if self.gaps and warning not in self.warnings:
            self.warnings.append(warning)
