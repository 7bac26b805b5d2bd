"""One row of the table of machines."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated

from reliagui.inputs import plausible
from reliagui.inputs.fields import Count, Described, Number, Rate, Share, Text, YearlyTime
from reliagui.inputs.schema import Inputs
from reliagui.solvers.adequacy.machines import Bank
from reliagui.solvers.adequacy.overhauls.calendar import ANY_WEEK, weeks_inside
from reliagui.studies.station.inputs.overhaul_fields import Weeks, Window
from reliagui.studies.station.year import in_ms


class Derated(Inputs):
    capacity: Annotated[float, Number("Derated capacity", "What one machine delivers while derated.", "MW")]
    failure: Annotated[
        float,
        Rate(
            "Derating",
            "How often a running machine is derated, or the mean time to it.",
            "/yr",
            "between",
            usual=plausible.FAILURES,
        ),
    ]
    repair: Annotated[
        float,
        Rate(
            "Restoring", "The mean time back to full output, or its rate. No crew needed.", "h", usual=plausible.REPAIR
        ),
    ]


class Machine(Inputs):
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
            "between failures",
            usual=plausible.MACHINE_FAILURES,
        ),
    ] = None
    forced_outage_rate: Annotated[
        float | None,
        Share(
            "Forced outage rate",
            "The share of time that it is failed, if repair starts at once.",
            "%",
            True,
            False,
            usual=plausible.OUTAGE_SHARE,
        ),
    ] = None
    repair: Annotated[
        float | None,
        Rate(
            "Repair",
            "The mean repair time (10 h), or the repair rate (0.1 /h). Beside a forced outage rate it may be empty.",
            "h",
            "each",
            usual=plausible.MACHINE_REPAIR,
        ),
    ] = None
    derated: Annotated[Derated | None, Described("Derated state")] = None
    overhaul: Annotated[
        float | None,
        YearlyTime(
            "Overhaul",
            "How long each machine is out for planned work, once a year. Its week is planned.",
            "wk",
            True,
            usual=plausible.OVERHAUL,
        ),
    ] = None
    overhaul_window: Annotated[
        tuple[int, int] | None,
        Window("Overhaul window", "The first and last week, such as 14 to 40. A planned overhaul lies wholly inside."),
    ] = None
    overhaul_weeks: Annotated[
        tuple[int | None, ...],
        Weeks("Pinned weeks", "Start weeks, 1 to 52, for the row's machines in order. The rest are planned."),
    ] = ()

    @property
    def pins(self) -> list[int | None]:
        """For each machine, its start week if that is given."""
        return [*self.overhaul_weeks, *[None] * self.count][: self.count]

    def start_weeks(self, year_ms: int) -> tuple[int, ...]:
        """Those open to the planner, from 0."""
        if not self.overhaul or not self.overhaul_window:
            return ANY_WEEK
        first, last = self.overhaul_window
        return weeks_inside(in_ms(self.overhaul), first - 1, last - 1, year_ms)

    @property
    def likeness(self) -> tuple[Bank, tuple[float, float]]:
        """Machines with the same are interchangeable while they are present."""
        return replace(self.bank, count=0), self.capacities

    @property
    def is_untimed(self) -> bool:
        """It is known what share of the time it is failed, but not how often or for how long."""
        return self.repair is None and bool(self.forced_outage_rate)

    @property
    def failure_rate(self) -> float | None:
        return None if self.is_untimed else self.bank.failure

    @property
    def bank(self) -> Bank:
        """For an untimed machine only the ratio of the two rates means anything."""
        repair, share = 1.0 if self.is_untimed else self.repair or 0.0, self.forced_outage_rate
        failure = (self.failure or 0.0) if share is None else repair * share / (1 - share)
        derating, restoring = (self.derated.failure, self.derated.repair) if self.derated else (0.0, 0.0)
        return Bank(self.count, failure, repair, derating, restoring)

    @property
    def capacities(self) -> tuple[float, float]:
        """Running and derated."""
        return self.capacity, self.derated.capacity if self.derated else 0.0
