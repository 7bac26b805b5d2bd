"""The capacity tables of a batch of draws on one grid, and the places of the load on that grid.

A *period* is all the time steps that have the same machines on overhaul, and so the same capacity table.

The grid has a *level* at every increment of capacity, from 0 to the installed capacity. Each period has `width`
*entries*, one for each number of levels that a load can lie above, from none to all. The entries of the periods are
laid end to end, so a load of period p that is above k levels has the entry p·width + k. One array lookup then serves
the loads of every period. A level of the load *forecast* is another thing: a factor on the whole load.

For example, the levels 0, 50 and 100 MW give a width of 4. A load of 70 MW is above two levels, so in period 1 it has
the entry 1·4 + 2 = 6.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.solvers.adequacy.capacity_table import NET_FALL, PROBABILITY, in_megawatts
from reliagui.solvers.adequacy.overhauls.calendar import WEEKS
from reliagui.solvers.adequacy.system import PowerSystem
from reliagui.solvers.arrays import Flags, Floats, Integers


class StackedTables:
    """The cumulative arrays of `CapacityTable` for all the periods. Each has the shape (entries, draws)."""

    def __init__(self, distributions: Sequence[Floats], width: int) -> None:
        """`distributions` are from `BatchCapacity`, and `width` is the number of entries for one period.

        Each period has one distribution, as (rows, levels, draws), with rows such as `PROBABILITY`. It may end below
        the highest level of the grid.
        """
        self._distributions, self._width = distributions, width
        self.draws: int = distributions[0].shape[-1]

    @cached_property
    def below(self) -> Floats:
        """The probability that the capacity is below a load at this entry, which is its LOLP."""
        return self._sums_below(PROBABILITY)

    @cached_property
    def at_least(self) -> Floats:
        """1 − `below`, summed from the top."""
        return self._sums_above(PROBABILITY)

    @cached_property
    def frequency_from_below(self) -> Floats:
        """The cumulative frequency per hour. It has all its digits where `below` is small."""
        return self._sums_below(NET_FALL)

    @cached_property
    def frequency_from_above(self) -> Floats:
        """The same, with all its digits where `at_least` is small."""
        return -self._sums_above(NET_FALL)

    @cached_property
    def area(self) -> Floats:
        """The expected shortfall in increments, for a load that equals the highest level below the entry."""
        by_period = self.below.reshape(-1, self._width, self.draws)
        area = np.zeros_like(by_period)
        by_period[:, :-1].cumsum(axis=1, out=area[:, 1:])
        return area.reshape(-1, self.draws)

    def _sums_below(self, row: int) -> Floats:
        sums = np.zeros((len(self._distributions), self._width, self.draws))
        for period_values, values in zip(sums, self._distributions, strict=True):
            levels = values.shape[1]
            values[row].cumsum(axis=0, out=period_values[1 : levels + 1])
            period_values[levels + 1 :] = period_values[levels]
        return sums.reshape(-1, self.draws)

    def _sums_above(self, row: int) -> Floats:
        sums = np.zeros((len(self._distributions), self._width, self.draws))
        for period_values, values in zip(sums, self._distributions, strict=True):
            period_values[: values.shape[1]] = values[row, ::-1].cumsum(axis=0)[::-1]
        return sums.reshape(-1, self.draws)


class WeightedLoads(NamedTuple):
    """Loads without their order in time."""

    mw: Floats
    hours: Floats
    """The expected time at each load."""
    starts: Integers
    """The first entry of each load's period."""


class LoadSums(NamedTuple):
    """The indices that are plain sums over the load."""

    lole_h: Floats
    eens_mwh: Floats
    weekly_lole_h: Floats | None
    """The shape is (weeks, draws). None if it was not asked for."""


class LoadOnGrid:
    """What no draw changes about a system's load. It is worked out once, for all the batches."""

    def __init__(self, system: PowerSystem, weeks: Integers, is_chosen: Flags | None = None) -> None:
        """`weeks` is the week of each time step.

        With `is_chosen` the load has only those steps. It then serves only LOLE, EENS and the searches.
        """
        self.system, self.weeks, plant = system, weeks, system.plant
        self._steps = [steps if is_chosen is None else steps[is_chosen[steps]] for _, steps in system.periods]
        self.increment_mw = float(plant.increment_mw)
        self.levels_mw = in_megawatts(np.arange(plant.installed + 1), plant.increment_mw)
        self.width = len(self.levels_mw) + 1
        """The number of entries for one period."""

    def levels_short_of(self, loads: Floats) -> Integers:
        """Return the number of levels below each load in MW. A load that is above a level only by rounding is met by
        it.
        """
        return np.asarray(np.ceil(loads * ((1 - 1e-14) / self.increment_mw)).clip(0, self.width - 1).astype(int))

    @property
    def distinct(self) -> WeightedLoads:
        """The distinct loads of each period, ascending within it, before the factors of the load forecast."""
        return self._distinct_and_numbers[0]

    @property
    def numbers(self) -> Integers:
        """For each time step, the index of its load in `distinct`, or −1 if the step is not chosen."""
        return self._distinct_and_numbers[1]

    @cached_property
    def successions(self) -> tuple[Integers, Integers, Integers]:
        """Three arrays with an item for each distinct pair of consecutive loads: (load, load before it, count of
        steps).

        The loads are indices in `distinct`. The step before the first is the last.
        """
        count = len(self.distinct.mw)
        pairs, steps = np.unique(self.numbers * count + np.roll(self.numbers, 1), return_counts=True)
        return pairs // count, pairs % count, steps

    @cached_property
    def daily_peaks(self) -> tuple[Integers, Integers]:
        """Two arrays: (peaks, first of each day).

        `peaks` has the index in `distinct` of the highest load of each day, in the order of the days. A day that lies
        in several periods has one peak for each. The second array has the index in `peaks` at which each day begins.
        """
        starts = self.distinct.starts
        # Each (day, load index) pair is packed into one integer, to sort the pairs and remove duplicates. The last pair
        # of each day and period is then its peak.
        days, numbers = np.divmod(
            np.unique(self.system.load.days.astype(int) * len(starts) + self.numbers), len(starts)
        )
        is_peak = np.append((np.diff(days) != 0) | (np.diff(starts[numbers]) != 0), True)
        return numbers[is_peak], np.flatnonzero(np.diff(days[is_peak], prepend=-1))

    @cached_property
    def entries(self) -> list[Integers]:
        """For each level of the system's load forecast, the entry of each load in `distinct`."""
        mw, _, starts = self.distinct
        return [starts + self.levels_mw.searchsorted(level.scaled(mw)) for level in self.system.load_levels]

    @cached_property
    def positive(self) -> WeightedLoads:
        """The loads above 0 at all the levels of the system's load forecast."""
        durations = self.system.load_durations_of(self._steps)
        mw, hours = (np.concatenate(column) for column in zip(*durations, strict=True))
        starts = np.repeat(self.width * np.arange(len(durations)), [len(load.mw) for load in durations])
        return WeightedLoads(mw[mw > 0], hours[mw > 0], starts[mw > 0])

    @cached_property
    def hours_by_entry(self) -> Floats:
        """The expected hours for which the load falls on each entry."""
        mw, hours, starts = self.positive
        entries = starts + self.levels_mw.searchsorted(mw)
        return np.asarray(np.bincount(entries, hours, self.width * len(self._steps)), float)

    def sums(self, distributions: Iterable[Floats], by_week: bool) -> LoadSums:
        """Return the sums for the system's own load, as Σ probability × weight over the levels of capacity.

        This reads one period at a time and needs no cumulative table, so it can take many draws at once.
        """
        totals: Floats | float = 0.0
        weekly = None
        for period, values in enumerate(distributions):
            probabilities = values[PROBABILITY]
            totals = totals + self._weights[period][:, : len(probabilities)] @ probabilities
            if by_week:
                weeks, weights = self._weekly_weights[period]
                weekly = np.zeros((WEEKS, values.shape[-1])) if weekly is None else weekly
                weekly[weeks] += weights[:, : len(probabilities)] @ probabilities
        lole_h, eens_mwh = np.asarray(totals)
        return LoadSums(lole_h, eens_mwh, weekly)

    @cached_property
    def _weights(self) -> list[Floats]:
        """For each period, the hours and the MWh that are lost if the capacity stays at each level, as (2, levels)."""
        durations = self.system.load_durations_of(self._steps)
        return [np.array([load.hours_above(self.levels_mw), load.energy_above(self.levels_mw)]) for load in durations]

    @cached_property
    def _weekly_weights(self) -> list[tuple[Integers, Floats]]:
        """For each period, its weeks, and the hours lost if the capacity stays at each level, as (weeks, levels)."""
        found = []
        for steps in self._steps:
            weeks, week_of_step = np.unique(self.weeks[steps], return_inverse=True)
            hours = np.zeros((len(weeks), self.width))
            for level, entries in zip(self.system.load_levels, self.entries, strict=True):
                levels_short = entries[self.numbers[steps]] % self.width
                np.add.at(hours, (week_of_step, levels_short), level.probability * self.system.load.step_h)
            # A capacity at level k loses the loads that are above more than k levels, so sum from the top.
            found.append((weeks, hours[:, ::-1].cumsum(axis=1)[:, -2::-1].copy()))
        return found

    @cached_property
    def _distinct_and_numbers(self) -> tuple[WeightedLoads, Integers]:
        load = self.system.load
        numbers, count, mw, starts = np.full(len(load.mw), -1), 0, [], []
        for period, steps in enumerate(self._steps):
            distinct_mw, number = np.unique(load.mw[steps], return_inverse=True)
            numbers[steps] = number + count
            count += len(distinct_mw)
            mw.append(distinct_mw)
            starts.append(np.full(len(distinct_mw), period * self.width))
        hours = np.asarray(np.bincount(numbers[numbers >= 0]) * load.step_h, float)
        return WeightedLoads(np.concatenate(mw), hours, np.concatenate(starts)), numbers
