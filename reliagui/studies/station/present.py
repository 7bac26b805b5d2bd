"""A station with all its machines present: its capacity table, and what each machine's outages cost."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.problems import Refusal, TooLarge
from reliagui.core.progress import checkpoint, step
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.adequacy.capacity_table import (
    DERATED,
    FAILED,
    CapacityTable,
    TooManyLevels,
    common_step,
    in_megawatts,
)
from reliagui.solvers.adequacy.chain.states import Fleet
from reliagui.solvers.adequacy.indices import Risk, scalings_for
from reliagui.solvers.adequacy.methods.deconvolution import MANY_UNITS, Curve, TakenOut, Unit
from reliagui.solvers.adequacy.system import MOST_EFFORT, Method
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.markov import transient
from reliagui.studies.base import Result
from reliagui.studies.station.inputs.limits import rounding_problem
from reliagui.studies.station.inputs.load import LoadSeries
from reliagui.studies.station.inputs.station import Station

TRANSIENT_STATES = 2**18
_TIME_STEPS = 120


class AllPresent(Result[Station]):
    """Unless the study `has_frequencies`, the rates in `fleet` and `table` mean nothing."""

    def __init__(self, study: Station, lumps: list[list[int]] | None = None) -> None:
        """`lumps` are the rows that are counted together; by default all that are interchangeable."""
        super().__init__(study)
        self.lumps = lumps or study.lumps()
        self.bank_of = [bank for _, bank in sorted((row, n) for n, rows in enumerate(self.lumps) for row in rows)]
        """By row."""
        self.capacities = study.capacities_of(self.lumps)
        """Of one machine of each bank."""
        self.step = common_step(mw for pair in self.capacities for mw in pair)
        self.plant = study.plant(self.lumps)
        self.fleet = self.plant.fleet
        self.installed_mw = float(self.plant.installed * self.step)
        self.scalings = scalings_for(study.load_uncertainty)

    @cached_property
    def series(self) -> LoadSeries | None:
        """The load with its clock, scaled to the peak if one is given, and filling a year if overhauls need that."""
        series, peak = self.study.covered_series, self.study.peak_load
        return series.scaled_to(peak) if series and peak else series

    @property
    def loads(self) -> Floats | None:
        return None if self.series is None else self.series.mw

    @property
    def hours(self) -> float:
        return 0 if self.series is None else self.series.hours

    @property
    def years(self) -> float:
        return 1 if self.series is None else self.series.years

    @property
    def peak_mw(self) -> float:
        return 0 if self.series is None else float(self.series.mw.max())

    @property
    def is_year(self) -> bool:
        return self.series is not None and self.series.is_year

    @cached_property
    def constant_load(self) -> float | None:
        return float(self.loads[0]) if self.loads is not None and np.ptp(self.loads) == 0 else None

    @property
    def shares(self) -> list[tuple[float, float, float]]:
        """For a machine of each bank, the probabilities that it is running, derated and failed."""
        return self.plant.shares

    @cached_property
    def output_per_machine(self) -> Floats:
        """Expected MW, for each bank."""
        return np.asarray((np.array(self.shares)[:, :FAILED] * np.array(self.capacities, float)).sum(axis=1))

    @property
    def output_when_present(self) -> float:
        return float(self.plant.counts @ self.output_per_machine)

    @cached_property
    def table(self) -> CapacityTable:
        return next(self.tables(self.plant.counts[None], flows=True))

    def tables(self, sets: Integers, flows: bool, negligible: float = 0) -> Iterator[CapacityTable]:
        """For each row of `sets`, which says how many machines of each bank are present. See `Plant.levels`."""
        try:
            solved = self.plant.levels(sets, flows, negligible)
            if len(sets) == 1:
                yield CapacityTable(next(solved), self.step)
                return
            for done in range(len(sets)):
                with step("Solving each set of overhauls", done / len(sets)):
                    levels = next(solved)
                yield CapacityTable(levels, self.step)
        except TooManyLevels as refusal:
            size = 10.0 ** math.ceil(math.log10(self.installed_mw / 1e6))
            raise TooLarge(rounding_problem(str(refusal), size)) from None

    @cached_property
    def risk_when_present(self) -> Risk:
        assert self.series
        return Risk(self.series, [self.table], [np.arange(len(self.series.mw))], self.scalings)

    @cached_property
    def state_capacity(self) -> Floats:
        """MW in each state of the lumped chain."""
        return in_megawatts(self.plant.state_steps, self.step)

    @cached_property
    def energy_lost_mwh(self) -> list[float]:
        """What one machine of each bank fails to deliver in a year, whatever the load."""
        return [
            HOURS_PER_YEAR * (shares[2] * float(running) + shares[1] * float(running - derated))
            for shares, (running, derated) in zip(self.shares, self.capacities, strict=True)
        ]

    @cached_property
    def energy_not_served_mwh(self) -> list[float]:
        """For one machine of each bank, the EENS that its missing capacity would have covered."""
        return self._chain_costs() if self.plant.method is Method.CHAIN else self._convolved_costs()

    def output_over_time(self) -> tuple[Floats, Floats]:
        """Hours from a start with all running, and the expected MW then."""
        if not self.study.has_frequencies:
            raise Refusal(f"Output over time is not known, as {self.study.without_repair_time}.")
        fleet = self.fleet
        speeds = [bank.failure + bank.repair + fleet.common_cause for bank in fleet.banks if bank.failure]
        speeds += [bank.derating + bank.restoring + bank.failure for bank in fleet.banks if bank.derating]
        speeds = speeds or [fleet.common_cause + bank.repair for bank in fleet.banks if fleet.common_cause]
        horizon = 6 / min(speeds, default=1.0)
        if not fleet.crews:
            times = np.linspace(0, horizon, _TIME_STEPS + 1)
            return times, sum((self._bank_output(index, times) for index in range(len(fleet.banks))), 0 * times)
        if fleet.size > TRANSIENT_STATES:
            raise TooLarge(f"With repair crews, output over time is shown for up to {whole(TRANSIENT_STATES)} states.")
        # Waiting for a crew slows the settling, the more so the longer the queue.
        queue = sum(bank.count * shares[2] for bank, shares in zip(fleet.banks, self.shares, strict=True))
        horizon *= 1 + queue / fleet.crews
        output = transient.over_time(fleet.chain, 0, horizon, _TIME_STEPS, self.state_capacity[:, None])
        return np.linspace(0, horizon, _TIME_STEPS + 1), output[:, 0]

    def _bank_output(self, index: int, times: Floats) -> Floats:
        """Without crews each machine is a chain of its own, and a common cause only adds to its failure rate."""
        bank, (running, derated) = self.fleet.banks[index], self.capacities[index]
        alone = Fleet([replace(bank, count=1, failure=bank.failure + self.fleet.common_cause)])
        failed, is_derated = alone.conditions[0]
        capacity = np.where(failed, 0, np.where(is_derated, float(derated), float(running)))
        return bank.count * transient.over_time(alone.chain, 0, times[-1], len(times) - 1, capacity[:, None])[:, 0]

    def _convolved_costs(self) -> list[float]:
        plant, ((loads, hours),) = self.plant, self.risk_when_present.demands
        costs = dict(self._costs_from_the_table())
        left = [bank for bank in range(len(plant.steps)) if bank not in costs]
        if left and plant.effort_of(len(left), math.log2(len(left)) + 1) > 3 * MOST_EFFORT:
            raise TooLarge("The EENS that each machine causes would take minutes to find.")
        # A cost is weighted by the chance of its machine's outage, so what is negligible is smaller by as much.
        rarest = min((share for shares in self.shares for share in shares if share), default=0.0)
        negligible = rarest * self.risk_when_present.exposure.negligible_probability()
        others = plant.sums(plant.counts - np.eye(len(plant.steps), dtype=int)[left], False, negligible)
        for done, bank in enumerate(left):
            shares, (running, derated) = self.shares[bank], self.capacities[bank]
            with step("Ranking the machines", done / len(left)):
                rest, costs[bank] = next(others), 0.0
            for condition, mw in ((DERATED, derated), (FAILED, 0)):
                if shares[condition]:
                    checkpoint()
                    table = CapacityTable(rest.levels((bank, condition)), self.step)
                    covered = table.shortfall(loads - float(mw)) - table.shortfall(loads - float(running))
                    costs[bank] += shares[condition] * float(covered @ hours)
        return [costs[bank] for bank in sorted(costs)]

    def _costs_from_the_table(self) -> Iterator[tuple[int, float]]:
        """Those of independent machines that can be had without solving the station again."""
        plant, size, periods = self.plant, float(self.step), self.risk_when_present.exposure.periods
        if plant.method is not Method.INDEPENDENT or len(plant.steps) < MANY_UNITS or not Curve.can_hold(periods, size):
            return
        curves = [Curve(period, size) for period in periods]
        for bank, unit in enumerate(map(Unit, plant.steps, self.shares)):
            checkpoint("Ranking the machines", bank / len(plant.steps))
            if (caused := TakenOut(unit, curves).energy_caused()) is not None:
                yield bank, caused * size

    def _chain_costs(self) -> list[float]:
        fleet, ((loads, hours),) = self.fleet, self.risk_when_present.demands
        hours_above, energy_above = (np.append(np.cumsum(each[::-1])[::-1], 0) for each in (hours, hours * loads))

        def energy_short(capacity: Floats) -> Floats:
            met = np.searchsorted(loads, capacity, side="right")
            return np.asarray(energy_above[met] - hours_above[met] * capacity)

        now, costs = energy_short(self.state_capacity), []
        for index, (bank, (failed, derated)) in enumerate(zip(fleet.banks, fleet.conditions, strict=True)):
            with step("Ranking the machines", index / len(fleet.banks)):
                running_mw, derated_mw = map(float, self.capacities[index])
                cost = 0.0
                for machines, missing in ((failed, running_mw), (derated, running_mw - derated_mw)):
                    if machines.any():
                        gain = fleet.probabilities * (now - energy_short(self.state_capacity + missing))
                        cost += float(fleet.by_bank(gain, index).sum(axis=(0, 2)) @ machines) / bank.count
                costs.append(cost)
        return costs
