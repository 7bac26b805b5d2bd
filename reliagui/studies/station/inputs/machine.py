"""One row of the table of machines."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated

from reliagui.inputs import plausible
from reliagui.inputs.fields import Count, Described, ListLimit, Number, Rate, Share, Text, YearlyTime
from reliagui.inputs.schema import Inputs
from reliagui.solvers.adequacy.machines import MachineGroup, PerDraw
from reliagui.solvers.adequacy.overhauls.calendar import ANY_WEEK, in_ms, weeks_inside
from reliagui.studies.station.inputs.overhaul_fields import WeekList, WeekWindow

MAX_MACHINES = 2000


def failure_rate_for(forced_outage_rate: PerDraw, repair_rate: PerDraw) -> PerDraw:
    """Return λ = μ·FOR/(1 − FOR), in the unit of the repair rate μ."""
    return repair_rate * forced_outage_rate / (1 - forced_outage_rate)


class Derated(Inputs):
    """The state in which a machine works at a lower capacity."""

    capacity: Annotated[float, Number("Derated capacity", "What one machine delivers while derated.", "MW")]
    failure: Annotated[
        float,
        Rate(
            "Derating",
            "How often a running machine is derated, or the mean time to it.",
            "/yr",
            time_means="between",
            usual=plausible.FAILURES,
        ),
    ]
    repair: Annotated[
        float,
        Rate(
            "Restoring",
            "The mean time back to full output, or its rate. No crew needed.",
            "h",
            usual=plausible.REPAIR,
            is_repair=True,
        ),
    ]


class Machine(Inputs):
    """One or more identical machines. After validation, rates are per hour and times are in hours."""

    limit = ListLimit(MAX_MACHINES, "machines", "leave out the smallest, or split the system")

    name: Annotated[str, Text("Machine", "A name for this machine, or for several identical ones.")]
    count: Annotated[int, Count("Count", "How many identical machines this row stands for.", least=1)] = 1
    capacity: Annotated[
        float, Number("Capacity", "What one machine delivers when it runs.", "MW", usual=plausible.CAPACITY)
    ]
    failure: Annotated[
        float | None,
        Rate(
            "Failure",
            "A failure rate (2 /yr), a mean time to failure (1000 h) or a forced outage rate (4 %). 0 means never.",
            "/yr",
            time_means="between failures",
            usual=plausible.MACHINE_FAILURES,
        ),
    ] = None
    forced_outage_rate: Annotated[
        float | None,
        Share(
            "Forced outage rate",
            "The share of time that it is failed, if repair starts at once.",
            "%",
            may_be_zero=True,
            may_be_one=False,
            usual=plausible.OUTAGE_SHARE,
        ),
    ] = None
    repair: Annotated[
        float | None,
        Rate(
            "Repair",
            "The mean repair time (10 h), or the repair rate (0.1 /h). Beside a forced outage rate it may be empty.",
            "h",
            time_means="each",
            usual=plausible.MACHINE_REPAIR,
            is_repair=True,
        ),
    ] = None
    derated: Annotated[Derated | None, Described("Derated state")] = None
    overhaul: Annotated[
        float | None,
        YearlyTime(
            "Overhaul",
            "How long each machine is out for planned work, once a year. Its week is planned.",
            "wk",
            may_be_zero=True,
            usual=plausible.OVERHAUL,
        ),
    ] = None
    overhaul_window: Annotated[
        tuple[int, int] | None,
        WeekWindow(
            "Overhaul window", "The first and last week, such as 14 to 40. A planned overhaul lies wholly inside."
        ),
    ] = None
    overhaul_weeks: Annotated[
        tuple[int | None, ...],
        WeekList("Pinned weeks", "Start weeks, 1 to 52, for the row's machines in order. The rest are planned."),
    ] = ()

    @property
    def pins(self) -> list[int | None]:
        """For each machine of the row, its pinned start week from 1, or None if the planner chooses the week."""
        return [*self.overhaul_weeks, *[None] * self.count][: self.count]

    def start_weeks(self, year_ms: int) -> tuple[int, ...]:
        """Return the start weeks that are open to the planner, from 0."""
        if not self.overhaul or not self.overhaul_window:
            return ANY_WEEK
        first, last = self.overhaul_window
        return weeks_inside(in_ms(self.overhaul), first - 1, last - 1, year_ms)

    @property
    def likeness(self) -> tuple[MachineGroup, tuple[float, float]]:
        """The rates and the capacities. Machines that have the same are interchangeable while they are in service."""
        return replace(self.group, count=0), self.capacities

    @property
    def lacks_repair_time(self) -> bool:
        """Whether only the forced outage rate is known, and not how often or for how long the machine is failed."""
        return self.repair is None and bool(self.forced_outage_rate)

    @property
    def failure_rate(self) -> float | None:
        return None if self.lacks_repair_time else self.group.failure_rate

    @property
    def group(self) -> MachineGroup:
        """The row as the solvers take it. If it `lacks_repair_time`, only the ratio of its two rates has a meaning."""
        repair = 1.0 if self.lacks_repair_time else (self.repair or 0.0)
        share = self.forced_outage_rate
        failure = (self.failure or 0.0) if share is None else failure_rate_for(share, repair)
        derating, restoration = (self.derated.failure, self.derated.repair) if self.derated else (0.0, 0.0)
        return MachineGroup(self.count, failure, repair, derating, restoration)

    @property
    def capacities(self) -> tuple[float, float]:
        """The running and the derated capacity, in MW."""
        return self.capacity, self.derated.capacity if self.derated else 0.0
