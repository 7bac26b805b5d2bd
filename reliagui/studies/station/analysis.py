"""Independent machines are convolved; machines coupled by crews or a common cause are solved as one chain."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from reliagui.formatting import plain, whole
from reliagui.problems import Problem, Refusal, Remedy, TooLarge
from reliagui.progress import step
from reliagui.quantities import HOURS_PER_YEAR
from reliagui.solvers import transient
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.capacity import (
    CapacityTable,
    Levels,
    common_step,
    in_megawatts,
    total_of,
    totals_without_each,
    whole_steps,
)
from reliagui.solvers.fleet import Bank, Fleet
from reliagui.studies.base import Result
from reliagui.studies.station.inputs import Station
from reliagui.studies.station.load import LoadSeries

FIRST_LOSS_STATES = 4096
TRANSIENT_STATES = 2**18
_TIME_STEPS = 120


class StationResult(Result[Station]):
    """Results that need a load are None without one, and cover the load's whole length.

    Those that need a frequency are None unless the study `has_frequencies`, and the rates in `fleet` and `table` then
    mean nothing.
    """

    keys = (
        "expected_output_mw",
        "machines_working",
        "lolp",
        "lole_h",
        "lole_d",
        "eens_mwh",
        "lolf",
        "mean_time_to_first_loss_h",
        "largest_peak_mw",
    )

    def __init__(self, study: Station, lumps: list[list[int]] | None = None) -> None:
        """`lumps` are the rows that are counted together; by default all that are interchangeable."""
        super().__init__(study)
        self.lumps = lumps or study.lumps()
        self.fleet = study.lumped_fleet(self.lumps)
        exact = [[Fraction(repr(mw)) for mw in study.machines[rows[0]].capacities] for rows in self.lumps]
        if study.capacity_step:
            size = Fraction(repr(study.capacity_step))
            exact = [[math.floor(mw / size + Fraction(1, 2)) * size for mw in pair] for pair in exact]
            self.warnings.append(f"Capacities are rounded to the nearest {plain(study.capacity_step)} MW.")
        if study.load is not None and not study.has_frequencies:
            self.warnings.append(f"There is no LOLF or mean time to first loss, as {study.without_repair_time}.")
        self._step = common_step(mw for pair in exact for mw in pair)
        self.capacities = [(running, derated) for running, derated in exact]
        """Of one machine of each bank."""
        self._installed = sum(bank.count * pair[0] for bank, pair in zip(self.fleet.banks, exact, strict=True))
        self.installed_mw = float(self._installed)

    @cached_property
    def expected_output_mw(self) -> float:
        return math.fsum(
            bank.count * (shares[0] * float(running) + shares[1] * float(derated))
            for bank, shares, (running, derated) in zip(self.fleet.banks, self.shares, self.capacities, strict=True)
        )

    @cached_property
    def machines_working(self) -> list[float]:
        if self.study.is_coupled:
            by_failed = np.bincount(self.fleet.failed, self.fleet.probabilities, self.study.machine_count + 1)
            return list(by_failed[::-1].tolist())
        working = np.ones(1)
        for bank in self.fleet.banks:
            running, derated, failed = bank.alone()
            for _ in range(bank.count):
                working = np.convolve(working, [failed, running + derated])
        return list(np.where(working < 1e-305, 0, working).tolist())

    @cached_property
    def lolp(self) -> float | None:
        return None if self.loads is None else float(self.table.loss_probability(self._distinct_loads).mean())

    @property
    def lole_h(self) -> float | None:
        return None if self.lolp is None else self.lolp * self.hours

    @cached_property
    def lole_d(self) -> float | None:
        """The sum of each day's highest LOLP. Part of a day counts as a day."""
        if self.series is None or not self.study.has_days:
            return None
        return float(self.table.loss_probability(self.series.daily_highest(self.series.mw)).sum())

    @cached_property
    def eens_mwh(self) -> float | None:
        return None if self.loads is None else self._energy_short(self.table)

    @cached_property
    def lolf(self) -> float | None:
        if self.series is None or not self.study.has_frequencies:
            return None
        loads = self._distinct_loads
        return self.table.loss_events(loads, self.series.step_h) * len(self.series.mw) / len(loads)

    @cached_property
    def mean_time_to_first_loss_h(self) -> float | None:
        """From all running, for a constant load."""
        if self.constant_load is None or not self.study.has_frequencies:
            return None
        if self.fleet.size > FIRST_LOSS_STATES:
            self.warnings.append(
                f"The mean time to first loss is left out: its limit is {whole(FIRST_LOSS_STATES)} states, "
                f"and this station has {whole(self.fleet.size)}."
            )
            return None
        return self.fleet.chain.mean_time_to(self.state_capacity < self.constant_load)

    @cached_property
    def largest_peak_mw(self) -> float | None:
        """The highest peak of this load's shape that keeps LOLE within the yearly target."""
        if self.series is None or self.series.mw.max() <= 0:
            return None
        lost_hours = self.study.lole_target * self.series.years
        return self.table.largest_peak(self.series.mw, lost_hours / self.series.step_h)

    @property
    def share_carried(self) -> float:
        """1 − LOLP, in its own digits."""
        return float(self.table.success_probability(self._distinct_loads).mean())

    @property
    def all_working(self) -> float:
        return self.machines_working[-1]

    @cached_property
    def series(self) -> LoadSeries | None:
        """The load with its clock, scaled to the peak if one is given."""
        series, peak = self.study.load_series, self.study.peak_load
        return series.scaled_to(peak) if series and peak else series

    @property
    def loads(self) -> Floats | None:
        return None if self.series is None else self.series.mw

    @property
    def hours(self) -> float:
        return 0 if self.series is None else self.series.hours

    @property
    def is_year(self) -> bool:
        return self.series is not None and self.series.is_year

    @cached_property
    def constant_load(self) -> float | None:
        return float(self.loads[0]) if self.loads is not None and np.ptp(self.loads) == 0 else None

    @cached_property
    def shares(self) -> list[tuple[float, float, float]]:
        """For a machine of each bank, the probabilities that it is running, derated and failed."""
        fleet = self.fleet
        if not self.study.is_coupled:
            return [bank.alone() for bank in fleet.banks]
        shares = []
        for index, (bank, (failed, derated)) in enumerate(zip(fleet.banks, fleet.conditions, strict=True)):
            own = fleet.by_bank(fleet.probabilities, index).sum(axis=(0, 2)) / bank.count
            shares.append((float(own @ (bank.count - failed - derated)), float(own @ derated), float(own @ failed)))
        return shares

    @cached_property
    def table(self) -> CapacityTable:
        if self.study.is_coupled:
            levels = Levels.of_states(self._state_steps, self.fleet.probabilities, self.fleet.transitions())
            return CapacityTable(levels, self._step)
        try:
            return CapacityTable(total_of(self._bank_levels), self._step)
        except TooLarge as refusal:
            size = 10.0 ** math.ceil(math.log10(self.installed_mw / 1e6))
            raise TooLarge(
                Problem(
                    f"the capacities have so many decimals that {refusal}; set capacity_step to round them, "
                    f"for example to {plain(size)} MW",
                    ("machines",),
                    remedy=Remedy(f"Round to {plain(size)} MW", ("capacity_step",), size),
                )
            ) from None

    @cached_property
    def state_capacity(self) -> Floats:
        """MW in each state of the lumped chain."""
        return in_megawatts(self._state_steps, self._step)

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
        return self._coupled_costs() if self.study.is_coupled else self._independent_costs()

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

    @property
    def _distinct_loads(self) -> Floats:
        assert self.loads is not None
        return self.loads if self.constant_load is None else self.loads[:1]

    def _energy_short(self, table: CapacityTable, extra_mw: float = 0) -> float:
        return float(table.shortfall(self._distinct_loads - extra_mw).mean()) * self.hours

    def _steps_of(self, index: int) -> Integers:
        """One machine running, derated and failed."""
        steps = [int(mw / self._step) for mw in (*self.capacities[index], 0)]
        return whole_steps(steps, int(self._installed / self._step))

    @cached_property
    def _state_steps(self) -> Integers:
        by_bank = []
        for index, (bank, (failed, derated)) in enumerate(zip(self.fleet.banks, self.fleet.conditions, strict=True)):
            steps = self._steps_of(index)
            by_bank.append(
                (bank.count - failed - derated).astype(steps.dtype) * steps[0] + derated.astype(steps.dtype) * steps[1]
            )
        return self.fleet.total(by_bank)

    def _machine_levels(self, index: int) -> Levels:
        bank: Bank = self.fleet.banks[index]
        rates = np.array([bank.failure, bank.failure, bank.derating, bank.restoring, bank.repair])
        moves = [(np.array([0, 1, 0, 1, 2]), np.array([2, 2, 1, 0, 0]), rates)]
        return Levels.of_states(self._steps_of(index), np.array(bank.alone()), moves)

    @cached_property
    def _bank_levels(self) -> list[Levels]:
        levels = [self._machine_levels(index).times(bank.count) for index, bank in enumerate(self.fleet.banks)]
        # Small capacities first keep the running table short for longest.
        return sorted(levels, key=lambda part: part.steps[-1] - part.steps[0])

    def _independent_costs(self) -> list[float]:
        _ = self.table
        machines = [self._machine_levels(index) for index in range(len(self.fleet.banks))]
        banks = [machine.times(bank.count) for machine, bank in zip(machines, self.fleet.banks, strict=True)]
        others = totals_without_each(banks)
        costs = []
        for index, bank in enumerate(self.fleet.banks):
            with step("Ranking the machines", index / len(banks)):
                rest = next(others)
                table = CapacityTable(
                    rest.plus(machines[index].times(bank.count - 1)) if bank.count > 1 else rest, self._step
                )
            running, derated, failed = (self._energy_short(table, float(mw)) for mw in (*self.capacities[index], 0))
            costs.append(self.shares[index][1] * (derated - running) + self.shares[index][2] * (failed - running))
        return costs

    def _coupled_costs(self) -> list[float]:
        fleet, loads = self.fleet, np.sort(self._distinct_loads)
        energy_above = np.append(np.cumsum(loads[::-1])[::-1], 0)

        def energy_short(capacity: Floats) -> Floats:
            met = np.searchsorted(loads, capacity, side="right")
            return np.asarray((energy_above[met] - (len(loads) - met) * capacity) * self.hours / len(loads))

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
