"""The load indices that are no plain sums over the capacity table, in many draws at once. See `Risk` for each."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import in_megawatts
from reliagui.solvers.adequacy.indices import Risk, scaled
from reliagui.solvers.adequacy.risk_curve import is_within
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.year import Year

_HALVINGS = 200


def are_within(hours: Floats | float, allowed: Floats) -> Flags:
    return np.asarray(is_within(hours, allowed))  # type: ignore[arg-type]


class Bracket(NamedTuple):
    """The state of a bisection in each draw."""

    inside: Floats
    outside: Floats
    settled: Floats
    """The hours lost by the loads that pass no level between the two ends."""
    loads: Floats
    """The other loads."""
    entries: Integers
    """For each of those a column: its draw, its number among the positive loads, and its entry at each end."""


class LaidLoad:
    """Where the load falls among the levels of capacity, which no draw changes.

    The tables of the periods are laid end to end, each with an entry for 0 to all of its levels.
    """

    def __init__(self, base: StationResult, year: Year, is_chosen: Flags | None = None) -> None:
        """With `is_chosen` it has only those steps, and serves only the indices that ignore their order."""
        self._steps = year.steps if is_chosen is None else [steps[is_chosen[steps]] for steps in year.steps]
        self.year, self.series, self._scalings = year, year.series, base.scalings
        self.step_mw, self.levels = float(base.step), in_megawatts(np.arange(base.plant.installed + 1), base.step)
        self.width = len(self.levels) + 1

    @cached_property
    def demands(self) -> list[tuple[Floats, Floats]]:
        return Risk(self.series, (), (), self._scalings).demands_of(self._steps)

    @cached_property
    def positive(self) -> tuple[Floats, Floats, Integers]:
        """The loads above 0 of all periods, the hours at each, and where its table starts."""
        loads, hours = (np.concatenate(column) for column in zip(*self.demands, strict=True))
        starts = np.repeat(self.width * np.arange(len(self.demands)), [len(mw) for mw, _ in self.demands])
        return loads[loads > 0], hours[loads > 0], starts[loads > 0]

    @cached_property
    def distinct(self) -> tuple[Floats, Integers, Integers]:
        """The distinct loads of each period, where the table of each starts, and the number of each step's load.

        A step that is not chosen has the number −1.
        """
        numbers, count, loads, starts = np.full(len(self.series.mw), -1), 0, [], []
        for period, steps in enumerate(self._steps):
            own, number = np.unique(self.series.mw[steps], return_inverse=True)
            numbers[steps] = number + count
            count += len(own)
            loads.append(own)
            starts.append(np.full(len(own), period * self.width))
        return np.concatenate(loads), np.concatenate(starts), numbers

    @cached_property
    def distinct_hours(self) -> Floats:
        numbers = self.distinct[2]
        return np.asarray(np.bincount(numbers[numbers >= 0]) * self.series.step_h, np.float64)

    @cached_property
    def hours_by_entry(self) -> Floats:
        """The expected hours for which the load falls on each entry of the tables."""
        loads, hours, starts = self.positive
        return np.bincount(starts + self.levels.searchsorted(loads), hours, self.width * len(self._steps))  # type: ignore[return-value]

    @cached_property
    def distinct_rises(self) -> tuple[Integers, Integers, Integers]:
        """The numbers of a distinct load and of the load before it, and how many steps have that pair."""
        numbers, count = self.distinct[2], len(self.distinct[0])
        pairs, steps = np.unique(numbers * count + np.roll(numbers, 1), return_counts=True)
        return pairs // count, pairs % count, steps

    @cached_property
    def daily_peaks(self) -> tuple[Integers, Integers]:
        """The number of the highest load of each day and period, and where each day begins among them."""
        _, starts, numbers = self.distinct
        days, numbers = np.divmod(np.unique(self.series.days.astype(int) * len(starts) + numbers), len(starts))
        is_peak = np.append((np.diff(days) != 0) | (np.diff(starts[numbers]) != 0), True)
        return numbers[is_peak], np.flatnonzero(np.diff(days[is_peak], prepend=-1))

    @cached_property
    def places(self) -> list[tuple[Integers, float]]:
        """For each scaling of the load, the entry of each step, and its weight."""
        starts = np.empty(len(self.series.mw), int)
        for period, steps in enumerate(self.year.steps):
            starts[steps] = period * self.width
        mw = self.series.mw
        return [(starts + self.levels.searchsorted(scaled(mw, factor)), weight) for factor, weight in self._scalings]


class DrawnRisk:
    def __init__(self, load: LaidLoad, tables: Sequence[Floats], count: int) -> None:
        """`tables` are by period, each as `Convolved.tables` gives it. One column may stand for all `count` draws."""
        self._load, self._tables, self._count = load, tables, count
        self._columns = np.arange(count) % tables[0].shape[2]

    def against(self, load: LaidLoad) -> DrawnRisk:
        """The same tables against another load."""
        other = self._with_load(load)
        other._below = self._below
        return other

    def _with_load(self, load: LaidLoad) -> DrawnRisk:
        return DrawnRisk(load, self._tables, self._count)

    @property
    def lole_h(self) -> Floats:
        return np.asarray((self._load.hours_by_entry @ self._below)[self._columns])

    @property
    def lole_d(self) -> Floats:
        days = self._load.series.days
        order = days.argsort(kind="stable")
        firsts = np.flatnonzero(np.diff(days[order], prepend=-1))
        return self._expected(lambda places: np.maximum.reduceat(self._below[places[order]], firsts).sum(axis=0))

    @property
    def lolf(self) -> Floats:
        def losses(places: Integers) -> Floats:
            return self._losses(lambda sums: sums[places], lambda sums: sums[np.roll(places, 1)]).sum(axis=0)  # type: ignore[no-any-return]

        return self._expected(losses)

    def _losses(self, now: Callable[[Floats], Floats], before: Callable[[Floats], Floats]) -> Floats:
        """By step and draw. `now` and `before` pick the entries of each step, and of the step before it.

        Where a loss is likely, both terms are summed from the other side, which keeps their digits.
        """
        lolp = now(self._below)
        crossing, rises = now(self._crossing), lolp - before(self._below)
        if lolp.max() >= 0.5:
            carried, crossing_above = self._from_above
            crossing = np.where(lolp < 0.5, crossing, -now(crossing_above))
            rises = np.where(lolp < 0.5, rises, before(carried) - now(carried))
        return np.asarray(crossing.clip(0) * self._load.series.step_h + rises.clip(0))

    @cached_property
    def _crossing(self) -> Floats:
        return self._summed(1)

    @cached_property
    def _from_above(self) -> tuple[Floats, Floats]:
        return self._summed(0, True), self._summed(1, True)

    def largest_scale(self, allowed: Floats) -> Floats:
        is_endless = are_within(float(self._hours_and_starts[0].sum()), allowed)
        if is_endless.all():
            return np.full(self._count, math.inf)
        beyond = min(1e290, 2 * self._load.levels[-1] / self._extreme_loads[0])
        return np.where(
            is_endless, math.inf, self._furthest(allowed, np.multiply, 0, beyond, np.flatnonzero(~is_endless))
        )

    def firm_capacity(self, allowed: Floats, is_met: Flags) -> Floats:
        if is_met.all():
            return np.zeros(self._count)
        peak = self._extreme_loads[1]
        enough = self._furthest(allowed, np.subtract, peak, 0, np.flatnonzero(~is_met))
        rounded = enough.round(11 - math.floor(math.log10(peak)))
        return np.where(is_met, 0, np.where(rounded, rounded, enough))

    @cached_property
    def _below(self) -> Floats:
        return self._summed(0)

    def _summed(self, row: int, from_above: bool = False) -> Floats:
        """By entry and draw, the sum of a row of the tables over the levels below the entry, or over the rest."""
        sums = np.zeros((len(self._tables), self._load.width, self._tables[0].shape[2]))
        for own, table in zip(sums, self._tables, strict=True):
            levels = table.shape[1]
            if from_above:
                own[:levels] = table[row, ::-1].cumsum(axis=0)[::-1]
            else:
                table[row].cumsum(axis=0, out=own[1 : levels + 1])
                own[levels + 1 :] = own[levels]
        return sums.reshape(-1, sums.shape[2])

    def _expected(self, figure: Callable[[Integers], Floats]) -> Floats:
        return np.asarray(sum(weight * figure(places) for places, weight in self._load.places))

    def _furthest(self, allowed: Floats, moved: np.ufunc, first: float, beyond: float, wanted: Integers) -> Floats:
        """Bisects, in these draws, for the last x at which the loads `moved(mw, x)` lose at most this many hours."""
        return self._closed(allowed, moved, wanted, self._opened(allowed, moved, first, beyond, wanted))

    def _opened(self, allowed: Floats, moved: np.ufunc, first: float, beyond: float, wanted: Integers) -> Bracket:
        """The first halvings, which the draws that have the same bracket share."""
        loads, hours, starts = self._load.positive
        inside, outside = np.full(self._count, float(first)), np.full(self._count, float(beyond))
        settled, passing = np.zeros(self._count), []
        for group, *ends in self._brackets(allowed, moved, wanted, first, beyond):
            near, far = (self._entries(moved(loads, end)) for end in ends)
            inside[group], outside[group] = ends
            below = self._below[np.ix_((starts + near)[near == far], self._columns[group])]
            settled[group] = hours[near == far] @ below
            which = np.flatnonzero(near != far)
            passing.append([group.repeat(len(which)), *np.tile([which, near[which], far[which]], len(group))])
        entries = np.concatenate(passing, axis=1)
        return Bracket(inside, outside, settled, loads[entries[1]], entries)

    def _closed(self, allowed: Floats, moved: np.ufunc, wanted: Integers, bracket: Bracket) -> Floats:
        """Each draw goes its own way, with only those loads that still pass a level within its bracket."""
        inside, outside, settled, loads, (draw, which, near, far) = bracket
        hours, starts = self._hours_and_starts
        for _ in range(_HALVINGS):
            checkpoint()
            if (np.abs(outside - inside) <= 1e-13 * np.maximum(inside, outside))[wanted].all():
                break
            middle = (inside + outside) / 2
            entries = self._entries(moved(loads, middle[draw]))
            places = (starts[which] + entries) * self._below.shape[1] + self._columns[draw]
            lost = hours[which] * self._below.ravel()[places]
            holds = are_within(settled + np.bincount(draw, lost, self._count), allowed)
            inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
            near, far = np.where(holds[draw], entries, near), np.where(holds[draw], far, entries)
            is_open = near != far
            settled += np.bincount(draw, lost * ~is_open, self._count)
            loads, draw, which, near, far = (each[is_open] for each in (loads, draw, which, near, far))
        return inside

    @property
    def _extreme_loads(self) -> tuple[float, float]:
        """The lowest above 0, and the highest."""
        loads = self._load.positive[0]
        return float(loads.min()), float(loads.max())

    @property
    def _hours_and_starts(self) -> tuple[Floats, Integers]:
        return self._load.positive[1:]

    def _brackets(
        self, allowed: Floats, moved: np.ufunc, draws: Integers, inside: float, outside: float
    ) -> Iterator[tuple[Integers, float, float]]:
        """Groups of draws, each with a bracket in which the peak moves by at most a level."""
        loads, hours, starts = self._load.positive
        waiting, peak = [(draws, inside, outside)], loads.max()
        while waiting:
            checkpoint()
            draws, inside, outside = waiting.pop()
            middle = (inside + outside) / 2
            if abs(moved(peak, inside) - moved(peak, outside)) <= self._load.step_mw or middle in (inside, outside):
                yield draws, inside, outside
                continue
            places = starts + self._entries(moved(loads, middle))
            holds = are_within(hours @ self._below[np.ix_(places, self._columns[draws])], allowed[draws])
            halves = (draws[holds], middle, outside), (draws[~holds], inside, middle)
            waiting += [half for half in halves if len(half[0])]

    def _entries(self, loads: Floats) -> Integers:
        """How many levels are short of each. A load that is above a level only by rounding is carried by it."""
        return np.asarray(np.ceil(loads * ((1 - 1e-14) / self._load.step_mw)).clip(0, self._load.width - 1).astype(int))
