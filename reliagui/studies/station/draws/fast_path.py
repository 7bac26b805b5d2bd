"""The fast path of a station: its key figures in many draws at once. `StationResult` has the definition of each.

From `FastPath` come `example`, which is the result of one draw, and `places`, the locations of the uncertain inputs. An
input is *drawn* if it differs between the draws, and otherwise *certain*. `draws.at(location, value)` returns an input
in each draw, or `value` in each if the input is certain. Figures are passed as a dict from the name of a result's
attribute to an array with one value for each draw.

A *table* is a capacity outage probability table. A *period* is the time steps in which the same machines are on
overhaul, and each period has a table. `example.series` is the load, or None if the case has none. The property `keys`
lists the figures that this path can give, and the parameter `keys` those that are wanted now. The named keys are:

    VERDICT          1.0 in a draw whose LOLE over the whole load meets the target, and otherwise 0.0
    WEEKLY_RISK      the LOLE of each week, which is a curve and so has the shape (draws, weeks)
    WORST_YEAR       the highest LOLE of a single year; this and the next three need a load of several years
    EVERY_YEAR       1.0 in a draw in which the whole load and each of its years meet the target
    PEAK_EVERY_YEAR  the largest peak load for which that holds
    FIRM_EVERY_YEAR  the firm capacity that must be added for that to hold
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from reliagui.report.gantt import WEEKLY_RISK
from reliagui.solvers.adequacy.batches.capacity import BatchCapacity, BatchChain, choose_batch_method
from reliagui.solvers.adequacy.batches.grid import LoadOnGrid, LoadSums, StackedTables
from reliagui.solvers.adequacy.batches.indices import BatchIndices, CertainLoadIndices, DrawnLoadIndices
from reliagui.solvers.adequacy.machines import Fleet, MachineGroup
from reliagui.solvers.adequacy.risk_curve import is_within
from reliagui.solvers.adequacy.system import LoadLevel, PowerSystem, load_levels
from reliagui.solvers.adequacy.time_dependent import mean_time_to_first_loss
from reliagui.solvers.arrays import Floats
from reliagui.studies.draws import VERDICT, Draws, FastPath, ModelledInputs, within
from reliagui.studies.station.analysis import EVERY_YEAR, FIRM_EVERY_YEAR, PEAK_EVERY_YEAR, WORST_YEAR, StationResult
from reliagui.studies.station.inputs.machine import failure_rate_for
from reliagui.studies.station.year import Year

COSTS = within("costs", "lost_load", "lost_output", "fixed")
"""The names of the prices, such as "costs.fixed"."""
LOADS = frozenset({"load", "peak_load", "load_uncertainty"})
"""The inputs that set the size of the load."""
FIRST_LOSS = "mean_time_to_first_loss_h"
_EVERY_YEAR_KEYS = (WORST_YEAR, EVERY_YEAR, FIRM_EVERY_YEAR, PEAK_EVERY_YEAR)
_KEYS_NEEDING_STACKED_TABLES = frozenset({"lolf", "lole_d", "largest_peak_mw", "firm_mw_lacking", *_EVERY_YEAR_KEYS})
"""These figures need the tables of all the periods at once."""
_BATCH_FLOATS = 2**22
"""The draws are taken in parts, so that no array is much larger than this."""
_FLOATS_PER_LOAD_PAIR = 16
"""An allowance for the arrays that a drawn load needs, for each distinct pair of consecutive loads."""


def allowed_hours(result: StationResult, draws: Draws) -> Floats:
    """Return the LOLE target of each draw, for the whole length of the load."""
    return draws.at(("lole_target",), result.study.lole_target) * result.years


def yearly_costs(result: StationResult, draws: Draws, eens_mwh: Floats | float, output_mw: Floats | float) -> Floats:
    prices = {key: draws.at(("costs", key), value) for key, value in result.study.costs or ()}
    return np.asarray(sum(result.cost_at(prices, eens_mwh, output_mw)))


class ManyStations(FastPath[StationResult]):
    """For uncertain rates and an uncertain load, with the capacities and the overhaul plan of the example."""

    modelled = ModelledInputs(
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
        if self._batch_solver is None:
            return ()
        is_given = {"expected_output_mw": True, "all_working": True, "cost_per_yr": study.costs is not None}
        if example.series is not None:
            is_given |= dict.fromkeys(("lole_h", "lolp", "eens_mwh", VERDICT, WEEKLY_RISK, "firm_mw_lacking"), True)
            is_given |= {"lole_d": study.has_days, "lolf": study.has_frequencies}
            is_given["largest_peak_mw"] = example.peak_mw > 0
            is_given[FIRST_LOSS] = self._batch_solver is BatchChain and example.has_first_loss
        if example.load_years:
            is_given |= dict.fromkeys(_EVERY_YEAR_KEYS, True) | {PEAK_EVERY_YEAR: example.peak_mw > 0}
        return [key for key, is_known in is_given.items() if is_known]

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        parts = [self._figures(part, keys) for part in draws.in_parts(_BATCH_FLOATS // self._floats_per_draw(keys))]
        return {key: np.concatenate([part[key] for part in parts]) for key in keys}

    def _floats_per_draw(self, keys: Collection[str]) -> int:
        """Return roughly the size of the largest array that one draw needs for these figures."""
        one_table = self._system.plant.installed + 1  # An entry for each increment of capacity, from 0.
        all_tables = one_table * len(self._system.periods)
        if self._has_drawn_load:
            load_of_each_pair, _, _ = self._grid_load.successions
            return max(all_tables if self._has_drawn_rates else 1, _FLOATS_PER_LOAD_PAIR * len(load_of_each_pair))
        return (
            max(all_tables, len(self._system.load.mw)) if _KEYS_NEEDING_STACKED_TABLES.intersection(keys) else one_table
        )

    def _figures(self, draws: Draws, keys: Collection[str]) -> dict[str, Floats]:
        """Return at least the figures in `keys`, for one part of the draws."""
        example = self.example
        capacity = self._capacity(draws) if self._has_drawn_rates else self._certain_capacity
        figures = {"expected_output_mw": capacity.mean_mw, "all_working": capacity.all_working}
        wants_more_figures = any(key not in figures for key in keys)
        if example.series is not None and wants_more_figures:
            distributions = (
                capacity.distributions(frequencies="lolf" in keys) if self._has_drawn_rates else self._certain_tables
            )
            figures |= self._load_figures(distributions, draws, keys)
        if FIRST_LOSS in keys:
            assert isinstance(capacity, BatchChain)
            figures[FIRST_LOSS] = self._first_loss(capacity, draws)
        if example.study.costs:
            eens_mwh = figures.get("eens_mwh", 0)
            figures["cost_per_yr"] = yearly_costs(example, draws, eens_mwh, figures["expected_output_mw"])
        # A figure that depends only on certain inputs has one value, which is repeated for every draw.
        return {key: np.broadcast_to(values, (draws.count, *values.shape[1:])) for key, values in figures.items()}

    def _load_figures(self, distributions: Iterable[Floats], draws: Draws, keys: Collection[str]) -> dict[str, Floats]:
        """Return the figures that need the load. `distributions` has the capacity distribution of each period.

        With a certain load, LOLE and EENS are sums over the periods, so the tables can be used one at a time. A drawn
        load and the other figures need all the tables at once. `indices` then computes the reliability indices from
        them, and `indices.against(year)` does so for the load of one year.
        """
        load, by_week = self._grid_load, WEEKLY_RISK in keys
        if not self._has_drawn_load and not _KEYS_NEEDING_STACKED_TABLES.intersection(keys):
            return self._figures_from_sums(load.sums(distributions, by_week), draws)
        distributions = list(distributions)
        tables = StackedTables(distributions, load.width)
        certain_indices = CertainLoadIndices(load, tables, draws.count)
        drawn_indices = DrawnLoadIndices(load, tables, *self._load_factors(draws)) if self._has_drawn_load else None
        figures = self._figures_from_sums(
            drawn_indices.sums(by_week) if drawn_indices else load.sums(distributions, by_week), draws
        )
        indices = drawn_indices or certain_indices
        figures |= {key: getattr(indices, key) for key in ("lolf", "lole_d") if key in keys}
        if "largest_peak_mw" in keys or PEAK_EVERY_YEAR in keys:
            # The largest peak depends on the shape of the load and on its forecast error, but not on its size.
            if ("load_uncertainty",) in self.places:
                figures |= self._largest_peaks(indices, self._peaks(draws), draws, keys)
            else:
                figures |= self._largest_peaks(certain_indices, self.example.peak_mw, draws, keys)
        if "firm_mw_lacking" in keys or FIRM_EVERY_YEAR in keys:
            figures |= self._firm_capacities(indices, draws, keys)
        if WORST_YEAR in keys or EVERY_YEAR in keys:
            by_year = [indices.against(year).lole_h * scaling for year, scaling in self._yearly_loads]
            figures[WORST_YEAR] = np.max(by_year, axis=0)
            figures[EVERY_YEAR] = np.where(
                is_within(figures[WORST_YEAR], self._yearly_targets(draws)), figures[VERDICT], 0.0
            )
        return figures

    def _figures_from_sums(self, sums: LoadSums, draws: Draws) -> dict[str, Floats]:
        example = self.example
        figures = {"lole_h": sums.lole_h, "lolp": sums.lole_h / example.hours, "eens_mwh": sums.eens_mwh}
        figures[VERDICT] = is_within(sums.lole_h, allowed_hours(example, draws)).astype(float)
        if sums.weekly_lole_h is not None:
            figures[WEEKLY_RISK] = self._year.per_average_year(sums.weekly_lole_h.T)
        return figures

    def _largest_peaks(
        self, indices: BatchIndices, peaks_mw: Floats | float, draws: Draws, keys: Collection[str]
    ) -> dict[str, Floats]:
        """Return the largest peaks that meet the target. `peaks_mw` is the peak of the load in `indices`, by draw."""
        scale, targets = indices.largest_load_scale(allowed_hours(self.example, draws)), self._yearly_targets(draws)
        figures = {"largest_peak_mw": peaks_mw * scale}
        if PEAK_EVERY_YEAR in keys:
            by_year = [
                indices.against(year).largest_load_scale(targets / scaling) for year, scaling in self._yearly_loads
            ]
            figures[PEAK_EVERY_YEAR] = peaks_mw * np.min([scale, *by_year], axis=0)
        return figures

    def _firm_capacities(self, indices: BatchIndices, draws: Draws, keys: Collection[str]) -> dict[str, Floats]:
        firm_mw, targets = indices.firm_mw_for_lole(allowed_hours(self.example, draws)), self._yearly_targets(draws)
        figures = {"firm_mw_lacking": firm_mw}
        if FIRM_EVERY_YEAR in keys:
            by_year = [
                indices.against(year).firm_mw_for_lole(targets / scaling) for year, scaling in self._yearly_loads
            ]
            figures[FIRM_EVERY_YEAR] = np.max([firm_mw, *by_year], axis=0)
        return figures

    def _first_loss(self, capacity: BatchChain, draws: Draws) -> Floats:
        """Return the mean time to the first loss of a constant load, in hours, over the levels of its forecast."""
        factors, probabilities = self._load_factors(draws)
        # `LoadLevel.scaled` rounds as the ordinary result does. It is called once for each distinct factor.
        distinct, inverse = np.unique(factors.ravel(), return_inverse=True)
        load = np.array([self.example.constant_load])
        loads_mw = np.concatenate([LoadLevel(factor, probability=1).scaled(load) for factor in distinct])[inverse]
        state_mw = self._system.plant.state_capacity_mw
        return np.asarray(
            mean_time_to_first_loss(capacity.chain, state_mw, loads_mw.reshape(factors.shape), probabilities)
        )

    def _capacity(self, draws: Draws) -> BatchCapacity:
        assert self._batch_solver
        return self._batch_solver(self._system, self._drawn_fleet(draws))

    @cached_property
    def _certain_capacity(self) -> BatchCapacity:
        return self._capacity(Draws(count=1, values={}))

    @cached_property
    def _certain_tables(self) -> list[Floats]:
        return list(self._certain_capacity.distributions(frequencies=True))

    def _drawn_fleet(self, draws: Draws) -> Fleet:
        """Return the example's fleet with an array, by draw, in place of each rate."""
        fleet, groups = self._system.plant.fleet, []
        for row, (machine, group) in enumerate(zip(self.example.study.machines, fleet.groups, strict=True)):
            place = ("machines", row)
            repair = draws.at((*place, "repair"), group.repair_rate)
            if machine.forced_outage_rate is None:
                failure = draws.at((*place, "failure"), group.failure_rate)
            else:
                failure = failure_rate_for(draws.at((*place, "forced_outage_rate"), machine.forced_outage_rate), repair)
            derating = draws.at((*place, "derated", "failure"), group.derating_rate)
            restoration = draws.at((*place, "derated", "repair"), group.restoration_rate)
            groups.append(MachineGroup(group.count, failure, repair, derating, restoration))
        common_cause = draws.at(("common_cause",), fleet.common_cause_rate)
        return replace(fleet, groups=tuple(groups), common_cause_rate=common_cause)

    def _load_factors(self, draws: Draws) -> tuple[Floats, Floats]:
        """Return the factors on the example's load, as (forecast levels, draws), and the probability of each level."""
        example = self.example
        deviations = draws.at(("load_uncertainty",), example.study.load_uncertainty).tolist()
        # From (draws, levels, 2) to (2, levels, draws). The probabilities are the same in every draw.
        factors, probabilities = np.transpose([load_levels(deviation) for deviation in deviations])
        return factors * (self._peaks(draws) / example.peak_mw if example.peak_mw else 1), probabilities[:, 0]

    def _peaks(self, draws: Draws) -> Floats:
        """Return the peak load of each draw in MW. Without a `peak_load`, a drawn `load` is a constant one."""
        return draws.at(("peak_load",) if self.example.study.peak_load else ("load",), self.example.peak_mw)

    def _yearly_targets(self, draws: Draws) -> Floats:
        """Return the LOLE target of each draw, in hours a year."""
        return draws.at(("lole_target",), self.example.study.lole_target)

    @cached_property
    def _has_drawn_load(self) -> bool:
        return any(place[0] in LOADS for place in self.places)

    @cached_property
    def _has_drawn_rates(self) -> bool:
        return any(place[0] in ("machines", "common_cause") for place in self.places)

    @cached_property
    def _batch_solver(self) -> type[BatchCapacity] | None:
        """The batch solver, or None if none applies. A chain is preferred if there is a mean time to first loss."""
        return choose_batch_method(self._system, prefers_chain=self.example.has_first_loss)

    @cached_property
    def _year(self) -> Year:
        """The example's year with a group for each row, since rows that are alike in it may differ in another draw."""
        return replace(self.example.year, model=self.example.model.with_a_group_for_each_row())

    @cached_property
    def _system(self) -> PowerSystem:
        return self._year.system(self.example.study.load_uncertainty)

    @cached_property
    def _grid_load(self) -> LoadOnGrid:
        return LoadOnGrid(self._system, self._year.weeks)

    @cached_property
    def _yearly_loads(self) -> list[tuple[LoadOnGrid, float]]:
        """The load of each year, and the factor that scales its LOLE up for its missing hours."""
        years = self.example.load_years
        assert years
        return [
            (LoadOnGrid(self._system, self._year.weeks, years.is_in(position)), scaling)
            for position, scaling in enumerate(years.scalings.tolist())
        ]
