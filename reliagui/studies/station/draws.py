"""Draws of a station. They keep its overhaul plan, and independent machines are convolved for all draws at once."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from reliagui.problems import Location
from reliagui.progress import checkpoint
from reliagui.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.capacity import in_megawatts
from reliagui.solvers.exposure import is_within
from reliagui.studies.draws import VERDICT, Draws, Judged, Sampler
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.inputs import Station
from reliagui.studies.station.risk import Risk, scaled
from reliagui.studies.station.year import Year

_RATES = ("failure", "repair", "forced_outage_rate")
_MOST_LEVELS = 2**14
_MOST_MACHINES = 400


class StationSampler(Sampler[StationResult]):
    def solved(self, study: Station) -> StationResult:
        return StationResult(study, self.base.overhauls)

    @property
    def judged(self) -> Judged:
        if self.base.series is None:
            return Judged("expected_output_mw", higher_is_better=True)
        return Judged("lole_h", target=self.base.study.lole_target * self.base.years)

    def batched_keys(self, places: Collection[Location]) -> Collection[str]:
        base, study = self.base, self.base.study
        is_coupled = base.fleet.crews or base.fleet.common_cause or any(row.derated for row in study.machines)
        is_large = base.plant.installed >= _MOST_LEVELS or study.machine_count > _MOST_MACHINES
        if is_coupled or is_large or not all(place[0] == "machines" and place[-1] in _RATES for place in places):
            return ()
        keys = ["expected_output_mw", "all_working", *["cost_per_yr"] * bool(study.costs)]
        if base.series is not None:
            keys += ["lole_h", "lolp", "eens_mwh", VERDICT, *["lole_d"] * (study.has_days and not base.overhauls)]
        return keys

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        """LOLE and EENS are sums over the capacity levels of probability × a weight that no draw changes."""
        base, study = self.base, self.base.study
        shares = np.array([self._shares(draws, row) for row in range(len(study.machines))])
        capacities = np.array(self._steps, float) * float(base.step)
        output = (self._year.shares @ self._present * capacities) @ shares[:, 0]
        complete = self._year.shares @ (self._present == [row.count for row in study.machines]).all(axis=1)
        working = np.prod([own[0] ** row.count for own, row in zip(shares, study.machines, strict=True)], axis=0)
        figures = {"expected_output_mw": output, "all_working": complete * working}
        not_served = np.zeros(draws.count)
        if base.series is not None and not figures.keys() >= set(keys):
            nothing = np.ones((1, draws.count))
            lole, not_served, days = self._summed(nothing, shares, self._present, range(len(self._present)))
            figures |= {"lole_h": lole, "lolp": lole / base.hours, "eens_mwh": not_served, "lole_d": days}
            figures[VERDICT] = np.array([is_within(hours, study.lole_target * base.years) for hours in lole], float)
        if costs := study.costs:
            not_made = np.maximum(0, base.installed_mw - output) * HOURS_PER_YEAR
            figures["cost_per_yr"] = (
                costs.lost_load * not_served / base.years + costs.lost_output * not_made + costs.fixed
            )
        return figures

    def _shares(self, draws: Draws, row: int) -> Floats:
        """The chances that a machine of this row works, and that it is failed."""
        machine, place = self.base.study.machines[row], ("machines", row)
        if machine.forced_outage_rate is not None:
            failed = draws.at((*place, "forced_outage_rate"), machine.forced_outage_rate)
            return np.array([1 - failed, failed])
        failure, repair = draws.at((*place, "failure"), machine.failure), draws.at((*place, "repair"), machine.repair)
        repair = np.where(failure, repair, 1)
        return np.asarray([repair, failure] / (failure + repair))

    def _summed(self, table: Floats, shares: Floats, missing: Integers, periods: range) -> Floats:
        """`table` is by level and draw. What the periods have in common is added once, and so for each half of them."""
        common = missing.min(axis=0)
        for row in np.argsort(self._steps, kind="stable").tolist():
            for _ in range(common[row]):
                checkpoint()
                grown = np.zeros((len(table) + self._steps[row], table.shape[1]))
                np.multiply(table, shares[row, 1], out=grown[: len(table)])
                grown[self._steps[row] :] += table * shares[row, 0]
                table = grown
        if len(periods) == 1:
            return np.asarray(self._weights[periods[0]][:, : len(table)] @ table)
        rest, half = missing - common, len(periods) // 2
        first = self._summed(table, shares, rest[:half], periods[:half])
        return first + self._summed(table, shares, rest[half:], periods[half:])

    @cached_property
    def _steps(self) -> list[int]:
        """The capacity of a machine of each row."""
        return [self.base.plant.steps[bank][0] for bank in self.base.bank_of]

    @cached_property
    def _year(self) -> Year:
        """By rows and not by banks, since rows that are alike at their medians differ in a draw."""
        return Year(self.base.year.series, self.base.overhauls, list(range(len(self._steps))))

    @cached_property
    def _present(self) -> Integers:
        return np.asarray([row.count for row in self.base.study.machines] - self._year.absent)

    @cached_property
    def _weights(self) -> list[Floats]:
        """For each period and level: the hours, the energy and the days that are lost if the capacity stays there."""
        base, series = self.base, self._year.series
        levels, found = in_megawatts(np.arange(base.plant.installed + 1), base.step), []
        for steps, (loads, hours) in zip(self._year.steps, self._demands, strict=True):
            above = loads.searchsorted(levels, "right")
            hours_above = np.append(hours[::-1].cumsum()[::-1], 0)
            beyond_load = np.append((hours_above[1:-1] * np.diff(loads))[::-1].cumsum()[::-1], [0, 0])
            energy = beyond_load[above] + hours_above[above] * (np.append(loads, 0)[above] - levels)
            days = np.zeros(len(levels))
            for factor, weight in base.scalings if len(steps) == len(series.mw) else ():
                peaks = np.sort(series.daily_highest(scaled(series.mw, factor)))
                days += weight * (len(peaks) - peaks.searchsorted(levels, "right"))
            found.append(np.array([hours_above[above], energy, days]))
        return found

    @property
    def _demands(self) -> list[tuple[Floats, Floats]]:
        return Risk(self._year.series, (), (), self.base.scalings).demands_of(self._year.steps)
