"""The inputs of a station, and the checks between them.

`self.typed` is the case as it was typed, from which a message quotes values. A *listed* load has a value for each step,
and is a `ListedLoad`, which is a tuple. A constant load is a float. A *row* is one entry of `machines`, and stands for
`count` identical machines.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Annotated, ClassVar

from reliagui.core.formatting import listed
from reliagui.core.problems import Problem, quoted
from reliagui.inputs import plausible
from reliagui.inputs.fields import Choice, Count, Described, LossOfLoadTime, Number, Rate, Share, Text, by_default
from reliagui.inputs.schema import Inputs
from reliagui.report.model import Table
from reliagui.studies.base import PartGroup, Study
from reliagui.studies.station.inputs.limits import size_problems
from reliagui.studies.station.inputs.load import Clock, LoadSeries, year_hours
from reliagui.studies.station.inputs.load_fields import ListedLoad, LoadClock, LoadField, LoadStep, clock_problems
from reliagui.studies.station.inputs.load_sheet import load_table
from reliagui.studies.station.inputs.machine import Machine as Machine
from reliagui.studies.station.inputs.overhaul_checks import overhaul_problems
from reliagui.studies.station.inputs.plant import PlantModel


class StationCosts(Inputs):
    """The prices from which the yearly cost is found, in the user's own currency."""

    lost_load: Annotated[float, Number("Lost load", "What one MWh of load that is not served costs.", "per MWh")] = 0
    lost_output: Annotated[
        float, Number("Lost output", "What one MWh costs that outages and overhauls keep from being made.", "per MWh")
    ] = 0
    fixed: Annotated[float, Number("Fixed", "Capital, staff and upkeep, in the same currency.", "per year")] = 0


_RULES = {"priority": "In table order", "shared": "Shared equally"}


class Station(Study):
    """One case of a station. After validation, rates are per hour, times are in hours and power is in MW."""

    kind: ClassVar[str] = "station"

    machines: Annotated[tuple[Machine, ...], Described("Machines", noun="machine")]
    load: Annotated[
        float | tuple[float, ...] | None,
        LoadField("Load", "A constant load. For one that varies, copy it from a spreadsheet and paste it here.", "MW"),
    ] = None
    load_step: Annotated[
        float, LoadStep("Load step", "The time that each value of a listed load stands for: 1 min to 1 d.", "min")
    ] = by_default("1 h")
    load_clock: Annotated[Clock | None, LoadClock("Load dates", "When a listed load starts, and its gaps.")] = None
    load_source: Annotated[
        str, Text("Load source", "The file and columns that the load is from, and what was mended.", may_be_empty=True)
    ] = ""
    peak_load: Annotated[
        float | None,
        Number("Scale to peak", "Scale the whole load so that its highest value is this.", "MW", may_be_zero=False),
    ] = None
    lole_target: Annotated[
        float, LossOfLoadTime("LOLE target", "The hours of lost load a year that you accept.", "h/yr", may_be_zero=True)
    ] = by_default("2.4 h")
    load_uncertainty: Annotated[
        float | None, Share("Load uncertainty", "The standard deviation of the forecast, as a share of the load.", "%")
    ] = None
    overhauls_at_once: Annotated[
        int | None, Count("Overhauls at once", "The most machines on overhaul together. Empty: any number.", least=1)
    ] = None
    costs: Annotated[StationCosts | None, Described("Costs")] = None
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
            time_means="between events",
            usual=plausible.COMMON_CAUSES,
        ),
    ] = by_default(0)
    capacity_step: Annotated[
        float | None,
        Number(
            "Round capacities to",
            "Round each capacity to a multiple of this. Empty: no rounding.",
            "MW",
            may_be_zero=False,
        ),
    ] = None

    @property
    def machine_count(self) -> int:
        return sum(machine.count for machine in self.machines)

    @property
    def row_names(self) -> list[str]:
        """A distinct name for each row. A name that an earlier row has is followed by the row's number."""
        names: dict[str, None] = {}
        for row, machine in enumerate(self.machines):
            name = machine.name
            while name in names:
                name += f" (row {row + 1})"
            names[name] = None
        return list(names)

    @property
    def has_overhauls(self) -> bool:
        return any(machine.overhaul for machine in self.machines)

    @property
    def has_frequencies(self) -> bool:
        """Whether frequencies and durations are known. They need repair times, and probabilities do not."""
        return not any(machine.lacks_repair_time for machine in self.machines)

    @property
    def without_repair_time(self) -> str:
        """Why there are no frequencies, as a clause for a message, such as "no machine has a repair time"."""
        names = [quoted(machine.name) for machine in self.machines if machine.lacks_repair_time]
        if len(names) == len(self.machines) > 3:
            return "no machine has a repair time"
        return f"{listed(names, 3)} {'has' if len(names) == 1 else 'have'} no repair time"

    @property
    def covers_several_years(self) -> bool:
        """Whether the load is so long that each of its years is judged by itself."""
        return (series := self.load_series) is not None and series.covers_several_years

    @property
    def verdict_figure(self) -> str:
        """The key of the figure that the verdict is about. "" stands for the leading key figure."""
        if self.covers_several_years:
            return "worst_year_lole_h"
        return "" if self.load is None else "lole_h"

    @property
    def load_series(self) -> LoadSeries | None:
        """The load before any scaling. One number stands for 8,760 equal hours."""
        if isinstance(self.load, ListedLoad):
            return LoadSeries(self.load.array, self.load_step, self.load_clock or Clock())
        return LoadSeries.constant(self.load) if isinstance(self.load, float) else None

    @property
    def repeats_load(self) -> bool:
        """Whether a short load, such as a typical week, is repeated to fill the year that overhauls need."""
        series = self.load_series if self.has_overhauls else None
        return series is not None and series.is_shorter_than_a_year

    @property
    def covered_series(self) -> LoadSeries | None:
        """The load that the results cover, before any scaling."""
        series = self.load_series
        return series.filling_a_year() if series and self.repeats_load else series

    @property
    def has_days(self) -> bool:
        """Whether LOLE on daily peaks is given.

        A list of values with no `load_step` and no `load_clock` has it only if it covers a whole number of days, or if
        the station has overhauls.
        """
        if isinstance(self.load, tuple) and not {"load_step", "load_clock"} & self.model_fields_set:
            return len(self.load) % 24 == 0 or self.has_overhauls
        return self.load is not None

    @property
    def implied_inputs(self) -> Mapping[str, tuple[str, object]]:
        """The label and the value of `peak_load` for a listed load, so that the tools can vary the load by its peak."""
        peak = float(self.load.array.max()) if isinstance(self.load, ListedLoad) else 0
        return {"peak_load": ("Peak load", peak)} if peak > 0 else {}

    def typical_value(self, key: str) -> float | None:
        """Return where What if looks for an input that is empty or 0, in the unit of its field."""
        installed = sum(machine.count * machine.capacity for machine in self.machines)
        return {
            "load": 0.8 * installed,
            "peak_load": self.load if isinstance(self.load, float) else None,
            "load_uncertainty": 10,
            "capacity_step": min(filter(None, (machine.capacity for machine in self.machines)), default=0) / 10,
            "repair_crews": self.machine_count,
            "overhauls_at_once": sum(machine.count for machine in self.machines if machine.overhaul),
            "costs.lost_load": 10_000,
            "costs.lost_output": 100,
            "costs.fixed": 100_000 * installed,
        }.get(key)

    def summaries(self) -> Mapping[str, str]:
        """Return the text that stands for a listed load in a list of the inputs, with its step and its dates.

        The keys are those of the inputs. An input whose text is "" is left out of the list.
        """
        series = self.load_series if isinstance(self.load, tuple) else None
        return {"load_step": "", "load_clock": ""} | ({"load": series.summary} if series else {})

    def series_tables(self) -> list[Table]:
        series = self.load_series if isinstance(self.load, tuple) else None
        return [load_table(series, self.has_days)] if series else []

    def independent_parts(self) -> list[PartGroup]:
        return [{("machines", row): quoted(machine.name) for row, machine in enumerate(self.machines)}]

    def plant_model(self) -> PlantModel:
        return PlantModel(self.machines, self.repair_crews, self.crew_rule, self.common_cause, self.capacity_step)

    def problems(self) -> Iterator[Problem]:
        problems = [problem for row in range(len(self.machines)) for problem in self._machine_problems(row)]
        problems += self._coupling_problems()
        yield from problems
        series = self.load_series
        if series:
            yield from clock_problems(series)
        if self.peak_load and not (series and series.mw.max() > 0):
            yield Problem("there is no load above 0 to scale", ("peak_load",))
        if self.load_uncertainty and self.load_uncertainty > 1 / 3:
            cause = f"{quoted(self.typed['load_uncertainty'])} is above a third, which would make the load negative"
            yield Problem(cause, ("load_uncertainty",))
        if not self.machines:
            yield Problem("add at least one machine", ("machines",))
        elif Machine.limit and self.machine_count > Machine.limit.most:
            yield Problem(Machine.limit.cause(self.machine_count), ("machines",))
        else:
            year_h = year_hours(series)
            yield from overhaul_problems(self.machines, self.typed["machines"], self.overhauls_at_once, year_h)
            if not problems:
                yield from size_problems(self.plant_model())

    def _coupling_problems(self) -> Iterator[Problem]:
        for key in ("repair_crews", "common_cause"):
            if getattr(self, key) and not self.has_frequencies:
                cause = f"its effect depends on how long each repair takes, and {self.without_repair_time}"
                yield Problem(f"{cause}; enter the repair times, or do without this", (key,))

    def _machine_problems(self, row: int) -> Iterator[Problem]:
        machine, derated = self.machines[row], self.machines[row].derated
        zero_rate_cause = "a rate of 0 means never; enter how long it takes"
        if machine.failure is None and machine.forced_outage_rate is None:
            yield Problem("it is missing", ("machines", row, "failure"))
        elif machine.failure is not None and machine.forced_outage_rate is not None:
            yield Problem("give either this or forced_outage_rate, not both", ("machines", row, "failure"))
        can_fail = machine.failure or machine.forced_outage_rate or self.common_cause
        if can_fail and not machine.repair and not machine.lacks_repair_time:
            if machine.repair is not None:
                cause = zero_rate_cause
            elif machine.failure:
                cause = "it is missing; only a forced outage rate can do without it"
            else:
                cause = "it is missing"
            yield Problem(cause, ("machines", row, "repair"))
        if derated and machine.lacks_repair_time:
            cause = "it is missing, and a derated state needs it; enter it, or leave derated out"
            yield Problem(cause, ("machines", row, "repair"))
        if derated and derated.capacity > machine.capacity:
            cause = f"{quoted(self.typed['machines'][row]['derated']['capacity'])} is above the machine's capacity"
            yield Problem(cause, ("machines", row, "derated", "capacity"))
        if derated and derated.failure and not derated.repair:
            yield Problem(zero_rate_cause, ("machines", row, "derated", "repair"))
