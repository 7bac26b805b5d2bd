"""The key figures of a station in many draws at once."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.gantt import WEEKLY_RISK
from reliagui.solvers.adequacy.batches.capacity import Chained, Convolved, rates_in
from reliagui.solvers.adequacy.batches.indices import DrawnRisk, LaidLoad, are_within
from reliagui.solvers.adequacy.capacity_table import in_megawatts
from reliagui.solvers.adequacy.indices import scaled, scalings_for
from reliagui.solvers.adequacy.overhauls.calendar import WEEKS
from reliagui.solvers.adequacy.system import Plant
from reliagui.solvers.arrays import Floats, Integers
from reliagui.studies.draws import VERDICT, Draws, FastPath, Modelled, within
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.draws.load import MovedRisk
from reliagui.studies.station.draws.years import EVERY_YEAR, FIRM_EVERY_YEAR, PEAK_EVERY_YEAR, WORST_YEAR, DrawnYears
from reliagui.studies.station.year import Year

COSTS = within("costs", "lost_load", "lost_output", "fixed")
LOADS = frozenset({"load", "peak_load", "load_uncertainty"})
_MOST_LEVELS, _MOST_MACHINES, _MOST_STATES = 2**14, 400, 100
_BATCH_FLOATS = 2**22
FIRST_LOSS = "mean_time_to_first_loss_h"
_OF_THE_YEARS = (WORST_YEAR, EVERY_YEAR, FIRM_EVERY_YEAR, PEAK_EVERY_YEAR)
_BY_STEP = {"lolf", "lole_d", "largest_peak_mw", "firm_mw_lacking", *_OF_THE_YEARS}
"""These need the tables of all the periods at once."""


def allowed_hours(result: StationResult, draws: Draws) -> Floats:
    return draws.at(("lole_target",), result.study.lole_target) * result.years


def yearly_costs(result: StationResult, draws: Draws, eens_mwh: Floats | float, output_mw: Floats | float) -> Floats:
    """See `StationResult.yearly_cost`."""
    price = {key: draws.at(("costs", key), value) for key, value in result.study.costs or ()}
    not_served, not_made = eens_mwh / result.years, np.maximum(0, result.installed_mw - output_mw) * HOURS_PER_YEAR
    return np.asarray(price["lost_load"] * not_served + price["lost_output"] * not_made + price["fixed"])


class ManyStations(FastPath[StationResult]):
    """Independent machines are convolved, and a small station of any kind has a chain for each draw."""

    modelled = Modelled(
        uncertain=within("machines", "failure", "repair", "forced_outage_rate", "derated.failure", "derated.repair")
        | COSTS
        | LOADS
        | {"common_cause", "lole_target"},
        certain=within("machines", "name", "count", "capacity", "derated.capacity")
        | within("machines", "overhaul", "overhaul_window", "overhaul_weeks")
        | {"load_step", "load_clock", "load_source"}
        | {"overhauls_at_once", "repair_crews", "crew_rule", "capacity_step"},
    )

    @cached_property
    def keys(self) -> Collection[str]:
        example, study = self.example, self.example.study
        if example.plant.installed >= _MOST_LEVELS or study.machine_count > _MOST_MACHINES:
            return ()
        if not self._is_small and not self._is_independent:
            return ()
        is_steady = example.constant_load is not None and not study.has_overhauls
        keys = {"expected_output_mw": True, "all_working": True, "cost_per_yr": study.costs is not None}
        if example.series is not None:
            keys |= dict.fromkeys(("lole_h", "lolp", "eens_mwh", VERDICT, WEEKLY_RISK, "firm_mw_lacking"), True)
            keys |= {"lole_d": study.has_days, "lolf": study.has_frequencies, "largest_peak_mw": example.peak_mw > 0}
            keys[FIRST_LOSS] = self._is_small and is_steady and study.has_frequencies
        if example.load_years:
            keys |= dict.fromkeys(_OF_THE_YEARS, True) | {PEAK_EVERY_YEAR: example.peak_mw > 0}
        return [key for key, is_given in keys.items() if is_given]

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        size = self.example.plant.installed + 1
        if self._moves_load:
            size = size * len(self._present) if self._moves_rates else 1
            size = max(size, 16 * len(self._load.distinct_rises[0]))
        elif _BY_STEP.intersection(keys):
            size = max(size * len(self._present), len(self._year.series.mw))
        parts = [self._figures(part, keys) for part in draws.in_parts(_BATCH_FLOATS // size)]
        return {key: np.concatenate([part[key] for part in parts]) for key in keys}

    def _figures(self, draws: Draws, keys: Collection[str]) -> dict[str, Floats]:
        example = self.example
        machines = self._machines(draws) if self._moves_rates else self._certain_machines
        output = self._year.shares @ machines.output(self._present) * float(example.step)
        complete = self._year.shares @ (self._present == self._plant.counts).all(axis=1)
        figures = {"expected_output_mw": output, "all_working": complete * machines.none_failed}
        if example.series is not None and not figures.keys() >= set(keys):
            tables = machines.tables(self._present, "lolf" in keys) if self._moves_rates else self._certain_tables
            figures |= self._against_load(tables, draws, keys)
        if FIRST_LOSS in keys:
            assert isinstance(machines, Chained)
            figures[FIRST_LOSS] = self._first_loss(machines, draws)
        if example.study.costs:
            figures["cost_per_yr"] = yearly_costs(example, draws, figures.get("eens_mwh", 0), output)
        return {key: np.broadcast_to(values, (draws.count, *values.shape[1:])) for key, values in figures.items()}

    def _machines(self, draws: Draws) -> Chained | Convolved:
        return (Chained if self._is_small else Convolved)(self._plant, rates_in(self.example.study, draws))

    @cached_property
    def _certain_machines(self) -> Chained | Convolved:
        return self._machines(Draws(1, {}))

    @cached_property
    def _certain_tables(self) -> list[Floats]:
        return list(self._certain_machines.tables(self._present, flows=True))

    def _scalings(self, draws: Draws) -> tuple[Floats, Floats]:
        """The factors on the example's load, by scaling and by draw, and the probability of each scaling."""
        example, study = self.example, self.example.study
        deviations = draws.at(("load_uncertainty",), study.load_uncertainty).tolist()
        factors, weights = np.transpose([scalings_for(deviation) for deviation in deviations])
        return factors * (self._peaks(draws) / example.peak_mw if example.peak_mw else 1), weights[:, 0]

    def _peaks(self, draws: Draws) -> Floats:
        return draws.at(("peak_load",) if self.example.study.peak_load else ("load",), self.example.peak_mw)

    def _first_loss(self, machines: Chained, draws: Draws) -> Floats:
        """Draws in which the same states are short of the load are solved together."""
        capacity, mean = in_megawatts(machines.state_steps, self.example.step), np.zeros(draws.count)
        load, ordered = np.array([self.example.constant_load]), np.sort(capacity)
        for factors, weight in zip(*self._scalings(draws), strict=True):
            distinct, number = np.unique(factors, return_inverse=True)
            loads = np.concatenate([scaled(load, factor) for factor in distinct])[number]
            for states in np.unique(short := ordered.searchsorted(loads)):
                times = machines.mean_time_to(capacity < loads[short == states][0])
                mean += weight * np.where(short == states, times, 0)
        return mean

    def _against_load(self, tables: Iterable[Floats], draws: Draws, keys: Collection[str]) -> dict[str, Floats]:
        example, allowed = self.example, allowed_hours(self.example, draws)
        if self._moves_load or _BY_STEP.intersection(keys):
            tables = list(tables)
        risk = sized = DrawnRisk(self._load, tables, draws.count) if isinstance(tables, list) else None
        if self._moves_load:
            risk = MovedRisk(self._load, list(tables), *self._scalings(draws))
            lole, eens = risk.lole_h, risk.eens_mwh
            weekly = risk.weekly_hours if WEEKLY_RISK in keys else np.zeros((WEEKS, 1))
        else:
            lole, eens, weekly = self._sums(tables, draws.count, WEEKLY_RISK in keys)
        is_met = are_within(lole, allowed)
        figures = {"lole_h": lole, "lolp": lole / example.hours, "eens_mwh": eens, VERDICT: is_met.astype(float)}
        figures[WEEKLY_RISK] = weekly.T + self._weeks_left_out
        if risk is None or sized is None:
            return figures
        target = draws.at(("lole_target",), example.study.lole_target)
        if "largest_peak_mw" in keys or PEAK_EVERY_YEAR in keys:
            # The largest peak depends on the shape of the load and on its forecast error, but not on its size.
            has_drawn_error = ("load_uncertainty",) in self.places
            shape, peaks = (risk, self._peaks(draws)) if has_drawn_error else (sized, example.peak_mw)
            largest = figures["largest_peak_mw"] = peaks * shape.largest_scale(allowed)
            if PEAK_EVERY_YEAR in keys:
                figures[PEAK_EVERY_YEAR] = np.minimum(largest, peaks * self._years.largest_scale(shape, target))
        if "firm_mw_lacking" in keys or FIRM_EVERY_YEAR in keys:
            firm = figures["firm_mw_lacking"] = risk.firm_capacity(allowed, is_met)
            if FIRM_EVERY_YEAR in keys:
                figures[FIRM_EVERY_YEAR] = np.maximum(firm, self._years.firm_capacity(risk, target))
        if WORST_YEAR in keys or EVERY_YEAR in keys:
            worst = figures[WORST_YEAR] = self._years.worst_lole(risk)
            figures[EVERY_YEAR] = (is_met & are_within(worst, target)).astype(float)
        return figures | {key: getattr(risk, key) for key in ("lolf", "lole_d") if key in keys}

    def _sums(self, tables: Iterable[Floats], count: int, by_week: bool) -> tuple[Floats, Floats, Floats]:
        """LOLE, EENS and the weekly LOLE of a certain load, as sums over the levels of probability × a weight."""
        sums, weekly = np.zeros((2, count)), np.zeros((WEEKS, count))
        for period, table in enumerate(tables):
            sums += self._weights[period][:, : table.shape[1]] @ table[0]
            if by_week:
                weeks, weights = self._weekly_weights[period]
                weekly[weeks] += weights[:, : table.shape[1]] @ table[0]
        return sums[0], sums[1], weekly

    @cached_property
    def _moves_load(self) -> bool:
        return any(place[0] in LOADS for place in self.places)

    @cached_property
    def _moves_rates(self) -> bool:
        return any(place[0] in ("machines", "common_cause") for place in self.places)

    @property
    def _is_independent(self) -> bool:
        example = self.example
        return not (
            example.fleet.crews or example.fleet.common_cause or any(row.derated for row in example.study.machines)
        )

    @cached_property
    def _is_small(self) -> bool:
        """Whether each draw gets a chain."""
        rows, states = self.example.study.machines, 1
        for row in rows:
            states *= (row.count + 1) * (row.count + 2) // 2 if row.derated else row.count + 1
        is_mended = all(row.bank.repair and (row.bank.restoring or not row.derated) for row in rows)
        is_needed = not self._is_independent or self.example.constant_load is not None
        return states <= _MOST_STATES and is_mended and is_needed

    @cached_property
    def _plant(self) -> Plant:
        """By rows and not by banks, since rows that are alike at their medians differ in a draw."""
        return self.example.study.plant([[row] for row in range(len(self.example.study.machines))])

    @cached_property
    def _year(self) -> Year:
        return Year(self.example.year.series, self.example.overhauls, list(range(len(self._plant.steps))))

    @cached_property
    def _years(self) -> DrawnYears:
        return DrawnYears(self.example, self._year)

    @cached_property
    def _present(self) -> Integers:
        return np.asarray(self._plant.counts - self._year.absent)

    @cached_property
    def _load(self) -> LaidLoad:
        return LaidLoad(self.example, self._year)

    @cached_property
    def _weights(self) -> list[Floats]:
        """For each period and level: the hours and the energy that are lost if the capacity stays there."""
        levels, found = self._load.levels, []
        for loads, hours in self._load.demands:
            above = loads.searchsorted(levels, "right")
            hours_above = np.append(hours[::-1].cumsum()[::-1], 0)
            beyond_load = np.append((hours_above[1:-1] * np.diff(loads))[::-1].cumsum()[::-1], [0, 0])
            energy = beyond_load[above] + hours_above[above] * (np.append(loads, 0)[above] - levels)
            found.append(np.array([hours_above[above], energy]))
        return found

    @cached_property
    def _weekly_weights(self) -> list[tuple[Integers, Floats]]:
        """For each period, its weeks, and for each of those and each level the hours of an average year."""
        series, width, found = self._year.series, self._load.width, []
        for steps in self._year.steps:
            weeks, number = np.unique(self._year.weeks[steps], return_inverse=True)
            hours = np.zeros((len(weeks), width))
            for places, weight in self._load.places:
                np.add.at(hours, (number, places[steps] % width), weight * series.step_h / series.years)
            found.append((weeks, hours[:, ::-1].cumsum(axis=1)[:, -2::-1].copy()))
        return found

    @cached_property
    def _weeks_left_out(self) -> Floats:
        """Not a number for a week that the load leaves out, and otherwise 0."""
        return self._year.by_week(np.zeros(len(self._year.series.mw)))
