"""Draws of a station. They keep its overhaul plan. Independent machines and small chains are solved in batches."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import cached_property

import numpy as np

from reliagui.problems import Location
from reliagui.quantities import HOURS_PER_YEAR
from reliagui.report.gantt import WEEKLY_RISK
from reliagui.solvers.adequacy.capacity_table import in_megawatts
from reliagui.solvers.adequacy.exposure import is_within
from reliagui.solvers.adequacy.overhauls.calendar import WEEKS
from reliagui.solvers.adequacy.plant import Plant
from reliagui.solvers.arrays import Floats, Integers
from reliagui.studies.draws import VERDICT, Draws, Judged, Sampler
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.drawn_risk import DrawnRisk, LaidLoad
from reliagui.studies.station.drawn_tables import Chained, Convolved, rates_in
from reliagui.studies.station.inputs import Station
from reliagui.studies.station.risk import scaled
from reliagui.studies.station.year import Year

_RATES = ("failure", "repair", "forced_outage_rate", "common_cause")
_MOST_LEVELS, _MOST_MACHINES, _MOST_STATES = 2**14, 400, 100
_BATCH_FLOATS = 2**22
_FIRST_LOSS = "mean_time_to_first_loss_h"
_BY_STEP = {"lolf", "lole_d", "largest_peak_mw", "firm_mw_lacking"}
"""These need the tables of all the periods at once."""


class StationSampler(Sampler[StationResult]):
    def solved(self, study: Station) -> StationResult:
        return StationResult(study, self.base.overhauls)

    @property
    def judged(self) -> Judged:
        if self.base.series is None:
            return Judged("expected_output_mw", higher_is_better=True)
        return Judged("lole_h", target=self._allowed_h)

    @property
    def cost_key(self) -> str | None:
        return "cost_per_yr" if self.base.study.costs else None

    def batched_keys(self, places: Collection[Location]) -> Collection[str]:
        base, study = self.base, self.base.study
        if base.plant.installed >= _MOST_LEVELS or study.machine_count > _MOST_MACHINES:
            return ()
        if not all(place[-1] in _RATES for place in places):
            return ()
        if not self._is_small and (not self._is_independent or ("common_cause",) in places):
            return ()
        keys = ["expected_output_mw", "all_working", *["cost_per_yr"] * bool(study.costs)]
        if base.series is not None:
            keys += ["lole_h", "lolp", "eens_mwh", VERDICT, WEEKLY_RISK, "firm_mw_lacking"]
            keys += ["lole_d"] * study.has_days + ["lolf"] * study.has_frequencies
            keys += ["largest_peak_mw"] * (base.peak_mw > 0)
            is_steady = base.constant_load is not None and not study.has_overhauls
            keys += [_FIRST_LOSS] * (self._is_small and is_steady and study.has_frequencies)
        return keys

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        levels = self.base.plant.installed + 1
        size = max(levels * len(self._present), len(self._year.series.mw)) if _BY_STEP & set(keys) else levels
        parts = [self._figures(part, keys) for part in draws.in_parts(_BATCH_FLOATS // size)]
        return {key: np.concatenate([part[key] for part in parts]) for key in keys}

    def _figures(self, draws: Draws, keys: Collection[str]) -> dict[str, Floats]:
        base, study = self.base, self.base.study
        machines = (Chained if self._is_small else Convolved)(self._plant, rates_in(study, draws))
        output = self._year.shares @ machines.output(self._present) * float(base.step)
        complete = self._year.shares @ (self._present == self._plant.counts).all(axis=1)
        figures = {"expected_output_mw": output, "all_working": complete * machines.none_failed}
        if base.series is not None and not figures.keys() >= set(keys):
            figures |= self._against_load(machines.tables(self._present, "lolf" in keys), draws.count, keys)
        if _FIRST_LOSS in keys:
            assert isinstance(machines, Chained)
            capacity, load = in_megawatts(machines.state_steps, base.step), np.array([base.constant_load])
            times = (weight * machines.mean_time_to(capacity < scaled(load, by)) for by, weight in base.scalings)
            figures[_FIRST_LOSS] = np.sum(list(times), axis=0)
        if costs := study.costs:
            not_served = figures.get("eens_mwh", 0) / base.years
            not_made = np.maximum(0, base.installed_mw - output) * HOURS_PER_YEAR
            figures["cost_per_yr"] = costs.lost_load * not_served + costs.lost_output * not_made + costs.fixed
        return figures

    def _against_load(self, tables: Iterator[Floats], count: int, keys: Collection[str]) -> dict[str, Floats]:
        """LOLE and EENS are sums over the capacity levels of probability × a weight that no draw changes."""
        base, kept = self.base, []
        sums, weekly = np.zeros((2, count)), np.zeros((WEEKS, count))
        for period, table in enumerate(tables):
            sums += self._weights[period][:, : table.shape[1]] @ table[0]
            if WEEKLY_RISK in keys:
                weeks, weights = self._weekly_weights[period]
                weekly[weeks] += weights[:, : table.shape[1]] @ table[0]
            kept += [table] * bool(_BY_STEP.intersection(keys))
        is_met = np.array([is_within(hours, self._allowed_h) for hours in sums[0]])
        figures = {"lole_h": sums[0], "lolp": sums[0] / base.hours, "eens_mwh": sums[1], VERDICT: is_met.astype(float)}
        figures[WEEKLY_RISK] = weekly.T + self._weeks_left_out
        if not kept:
            return figures
        risk = DrawnRisk(self._load, kept)
        if "largest_peak_mw" in keys:
            figures["largest_peak_mw"] = base.peak_mw * risk.largest_scale(self._allowed_h)
        if "firm_mw_lacking" in keys:
            figures["firm_mw_lacking"] = risk.firm_capacity(self._allowed_h, is_met)
        return figures | {key: getattr(risk, key) for key in ("lolf", "lole_d") if key in keys}

    @property
    def _allowed_h(self) -> float:
        return self.base.study.lole_target * self.base.years

    @property
    def _is_independent(self) -> bool:
        base = self.base
        return not (base.fleet.crews or base.fleet.common_cause or any(row.derated for row in base.study.machines))

    @cached_property
    def _is_small(self) -> bool:
        """Whether each draw gets a chain. Its states are counted as if every rate were above 0, as a draw's may be."""
        rows, states = self.base.study.machines, 1
        for row in rows:
            states *= (row.count + 1) * (row.count + 2) // 2 if row.derated else row.count + 1
        is_mended = all(row.bank.repair and (row.bank.restoring or not row.derated) for row in rows)
        is_needed = not self._is_independent or self.base.constant_load is not None
        return states <= _MOST_STATES and is_mended and is_needed

    @cached_property
    def _plant(self) -> Plant:
        """By rows and not by banks, since rows that are alike at their medians differ in a draw."""
        return self.base.study.plant([[row] for row in range(len(self.base.study.machines))])

    @cached_property
    def _year(self) -> Year:
        return Year(self.base.year.series, self.base.overhauls, list(range(len(self._plant.steps))))

    @cached_property
    def _present(self) -> Integers:
        return np.asarray(self._plant.counts - self._year.absent)

    @cached_property
    def _load(self) -> LaidLoad:
        return LaidLoad(self.base, self._year)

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
