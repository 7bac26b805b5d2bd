from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, ClassVar

from reliagui.formatting import listed, whole
from reliagui.inputs import plausible
from reliagui.inputs.fields import Choice, Count, Described, Number, Rate, Share, Text, Time, by_default
from reliagui.inputs.schema import Inputs
from reliagui.problems import Problem, quoted
from reliagui.report.model import Table
from reliagui.solvers.fleet import Bank, Fleet
from reliagui.studies.base import Study
from reliagui.studies.station.load import Clock, LoadSeries
from reliagui.studies.station.load_fields import Listed, Load, LoadClock, LoadStep, clock_problems
from reliagui.studies.station.load_sheet import load_table

MOST_MACHINES = 2000
MOST_STATES = 2**22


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


_RULES = {"priority": "In table order", "shared": "Shared equally"}


class Station(Study):
    kind: ClassVar[str] = "station"

    machines: Annotated[tuple[Machine, ...], Described("Machines", noun="machine")]
    load: Annotated[
        float | tuple[float, ...] | None,
        Load("Load", "A constant load. For one that varies, copy it from a spreadsheet and paste it here.", "MW"),
    ] = None
    load_step: Annotated[
        float, LoadStep("Load step", "The time that each value of a listed load stands for: 1 min to 1 d.", "min")
    ] = by_default("1 h")
    load_clock: Annotated[Clock | None, LoadClock("Load dates", "When a listed load starts, and its gaps.")] = None
    peak_load: Annotated[
        float | None, Number("Scale to peak", "Scale the whole load so that its highest value is this.", "MW", False)
    ] = None
    lole_target: Annotated[
        float, Time("LOLE target", "The hours of lost load a year that you accept; sets the largest peak.", "h", True)
    ] = by_default("2.4 h")
    repair_crews: Annotated[
        int | None, Count("Repair crews", "How many repairs can go on at once. Empty: one crew per machine.", least=1)
    ] = None
    crew_rule: Annotated[
        str,
        Choice(
            "Crew rule",
            "In table order: crews serve the highest rows first, and leave a job when a higher row fails. "
            "Shared equally: all failed machines share the crews.",
            options=_RULES,
        ),
    ] = "priority"
    common_cause: Annotated[
        float,
        Rate(
            "Common cause",
            "How often one event fails every machine at once.",
            "/yr",
            "between events",
            usual=plausible.COMMON_CAUSES,
        ),
    ] = by_default(0)
    capacity_step: Annotated[
        float | None,
        Number("Round capacities to", "Round each capacity to a multiple of this. Empty: no rounding.", "MW", False),
    ] = None

    @property
    def machine_count(self) -> int:
        return sum(machine.count for machine in self.machines)

    @property
    def has_frequencies(self) -> bool:
        """Probabilities need only each machine's outage rate. How often and how long need its repair time too."""
        return not any(machine.is_untimed for machine in self.machines)

    @property
    def without_repair_time(self) -> str:
        """Why there are no frequencies, as a clause."""
        names = [quoted(machine.name) for machine in self.machines if machine.is_untimed]
        if len(names) == len(self.machines):
            return "no machine has a repair time"
        return f"{listed(names, 3)} {'has' if len(names) == 1 else 'have'} no repair time"

    @property
    def crews(self) -> int | None:
        """None when no machine ever waits for one."""
        can_fail = sum(machine.count for machine in self.machines if machine.bank.failure or self.common_cause)
        return self.repair_crews if self.repair_crews and self.repair_crews < can_fail else None

    @property
    def is_coupled(self) -> bool:
        return bool(self.crews or self.common_cause)

    @property
    def load_series(self) -> LoadSeries | None:
        """The load before any scaling. One number stands for 8,760 equal hours."""
        if isinstance(self.load, Listed):
            return LoadSeries(self.load.array, self.load_step, self.load_clock or Clock())
        return LoadSeries.constant(self.load) if isinstance(self.load, float) else None

    @property
    def has_days(self) -> bool:
        """Whether LOLE on daily peaks is given. A bare list of hours has it only for a whole number of days."""
        if isinstance(self.load, tuple) and not {"load_step", "load_clock"} & self.model_fields_set:
            return len(self.load) % 24 == 0
        return self.load is not None

    def summaries(self) -> Mapping[str, str]:
        series = self.load_series if isinstance(self.load, tuple) else None
        return {"load_step": "", "load_clock": ""} | ({"load": series.summary} if series else {})

    def series_tables(self) -> list[Table]:
        series = self.load_series if isinstance(self.load, tuple) else None
        return [load_table(series)] if series else []

    def lumps(self) -> list[list[int]]:
        """Rows whose machines are interchangeable. Under a priority rule they must also be neighbours."""
        by_priority = bool(self.crews) and self.crew_rule == "priority"
        lumps: dict[object, list[int]] = {}
        previous, run = None, 0
        for row, machine in enumerate(self.machines):
            likeness = (replace(machine.bank, count=0), machine.capacities)
            run += by_priority and likeness != previous
            lumps.setdefault((likeness, run), []).append(row)
            previous = likeness
        return list(lumps.values())

    def fleet_of(self, banks: list[Bank]) -> Fleet:
        return Fleet(banks, self.crews, self.crew_rule == "shared", self.common_cause)

    def lumped_fleet(self, lumps: list[list[int]] | None = None) -> Fleet:
        counts = [(rows[0], sum(self.machines[row].count for row in rows)) for rows in lumps or self.lumps()]
        return self.fleet_of([replace(self.machines[row].bank, count=count) for row, count in counts])

    def problems(self) -> Iterator[Problem]:
        problems = [problem for row in range(len(self.machines)) for problem in self._machine_problems(row)]
        problems += self._coupling_problems()
        yield from problems
        series = self.load_series
        if series:
            yield from clock_problems(series)
        if self.peak_load and not (series and series.mw.max() > 0):
            yield Problem("there is no load above 0 to scale", ("peak_load",))
        if not self.machines:
            yield Problem("add at least one machine", ("machines",))
        elif self.machine_count > MOST_MACHINES:
            cause = f"there are {whole(self.machine_count)}, and the limit is {whole(MOST_MACHINES)} machines"
            yield Problem(f"{cause}; leave out the smallest, or split the system", ("machines",))
        elif not problems and self.is_coupled and (states := self.lumped_fleet().size) > MOST_STATES:
            yield Problem(
                f"it couples the machines into {whole(states)} states, and the limit is {whole(MOST_STATES)} (2^22); "
                "enter like machines as one row with a count, or do without crews and common cause, which allows "
                f"{whole(MOST_MACHINES)} machines",
                ("repair_crews",) if self.crews else ("common_cause",),
            )

    def _coupling_problems(self) -> Iterator[Problem]:
        for key in ("repair_crews", "common_cause"):
            if getattr(self, key) and not self.has_frequencies:
                cause = f"its effect depends on how long each repair takes, and {self.without_repair_time}"
                yield Problem(f"{cause}; enter the repair times, or do without this", (key,))

    def _machine_problems(self, row: int) -> Iterator[Problem]:
        machine, derated = self.machines[row], self.machines[row].derated
        never = "a rate of 0 means never; enter how long it takes"
        if machine.failure is None and machine.forced_outage_rate is None:
            yield Problem("it is missing", ("machines", row, "failure"))
        elif machine.failure is not None and machine.forced_outage_rate is not None:
            yield Problem("give either this or forced_outage_rate, not both", ("machines", row, "failure"))
        can_fail = machine.failure or machine.forced_outage_rate or self.common_cause
        if can_fail and not machine.repair and not machine.is_untimed:
            missing = "it is missing" + "; only a forced outage rate can do without it" * bool(machine.failure)
            yield Problem(missing if machine.repair is None else never, ("machines", row, "repair"))
        if derated and machine.is_untimed:
            cause = "it is missing, and a derated state needs it; enter it, or leave derated out"
            yield Problem(cause, ("machines", row, "repair"))
        if derated and derated.capacity > machine.capacity:
            cause = f"{quoted(self.typed['machines'][row]['derated']['capacity'])} is above the machine's capacity"
            yield Problem(cause, ("machines", row, "derated", "capacity"))
        if derated and derated.failure and not derated.repair:
            yield Problem(never, ("machines", row, "derated", "repair"))
