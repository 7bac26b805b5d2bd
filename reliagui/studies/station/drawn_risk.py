"""The load indices that are no plain sums over the capacity table, in many draws at once. See `Risk` for each."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from reliagui.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import in_megawatts
from reliagui.solvers.adequacy.exposure import is_within
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.risk import Risk, scaled
from reliagui.studies.station.year import Year

_HALVINGS = 200


class LaidLoad:
    """Where the load falls among the levels of capacity, which no draw changes.

    The tables of the periods are laid end to end, each with an entry for 0 to all of its levels.
    """

    def __init__(self, base: StationResult, year: Year) -> None:
        self.year, self.series, self._scalings = year, year.series, base.scalings
        self.step_mw, self.levels = float(base.step), in_megawatts(np.arange(base.plant.installed + 1), base.step)
        self.width = len(self.levels) + 1

    @cached_property
    def demands(self) -> list[tuple[Floats, Floats]]:
        return Risk(self.series, (), (), self._scalings).demands_of(self.year.steps)

    @cached_property
    def positive(self) -> tuple[Floats, Floats, Integers]:
        """The loads above 0 of all periods, the hours at each, and where its table starts."""
        loads, hours = (np.concatenate(column) for column in zip(*self.demands, strict=True))
        starts = np.repeat(self.width * np.arange(len(self.demands)), [len(mw) for mw, _ in self.demands])
        return loads[loads > 0], hours[loads > 0], starts[loads > 0]

    @cached_property
    def places(self) -> list[tuple[Integers, float]]:
        """For each scaling of the load, the entry of each step, and its weight."""
        starts = np.empty(len(self.series.mw), int)
        for period, steps in enumerate(self.year.steps):
            starts[steps] = period * self.width
        mw = self.series.mw
        return [(starts + self.levels.searchsorted(scaled(mw, factor)), weight) for factor, weight in self._scalings]


class DrawnRisk:
    def __init__(self, load: LaidLoad, tables: Sequence[Floats]) -> None:
        """`tables` are by period, each as `Convolved.tables` gives it."""
        self._load, self._tables, self._count = load, tables, tables[0].shape[2]

    @property
    def lole_d(self) -> Floats:
        days = self._load.series.days
        order = days.argsort(kind="stable")
        firsts = np.flatnonzero(np.diff(days[order], prepend=-1))
        return self._expected(lambda places: np.maximum.reduceat(self._below[places[order]], firsts).sum(axis=0))

    @property
    def lolf(self) -> Floats:
        """Where a loss is likely, both terms are summed from the other side, which keeps their digits."""
        crossing, carried = self._summed(1), None
        if any(self._below[places].max() >= 0.5 for places, _ in self._load.places):
            crossing, carried = np.where(self._below < 0.5, crossing, -self._summed(1, True)), self._summed(0, True)

        def losses(places: Integers) -> Floats:
            lolp, before = self._below[places], np.roll(places, 1)
            rises = lolp - self._below[before]
            if carried is not None:
                rises = np.where(lolp < 0.5, rises, carried[before] - carried[places])
            return np.asarray((crossing[places].clip(0) * self._load.series.step_h + rises.clip(0)).sum(axis=0))

        return self._expected(losses)

    def largest_scale(self, allowed: float) -> Floats:
        loads, hours, _ = self._load.positive
        if is_within(float(hours.sum()), allowed):
            return np.full(self._count, math.inf)
        return self._furthest(allowed, np.multiply, 0, min(1e290, 2 * self._load.levels[-1] / loads.min()))

    def firm_capacity(self, allowed: float, is_met: Flags) -> Floats:
        if is_met.all():
            return np.zeros(self._count)
        peak = float(self._load.positive[0].max())
        enough = self._furthest(allowed, np.subtract, peak, 0, np.flatnonzero(~is_met))
        rounded = enough.round(11 - math.floor(math.log10(peak)))
        return np.where(is_met, 0, np.where(rounded, rounded, enough))

    @cached_property
    def _below(self) -> Floats:
        return self._summed(0)

    def _summed(self, row: int, from_above: bool = False) -> Floats:
        """By entry and draw, the sum of a row of the tables over the levels below the entry, or over the rest."""
        sums = np.zeros((len(self._tables), self._load.width, self._count))
        for own, table in zip(sums, self._tables, strict=True):
            levels = table.shape[1]
            if from_above:
                own[:levels] = table[row, ::-1].cumsum(axis=0)[::-1]
            else:
                table[row].cumsum(axis=0, out=own[1 : levels + 1])
                own[levels + 1 :] = own[levels]
        return sums.reshape(-1, self._count)

    def _expected(self, figure: Callable[[Integers], Floats]) -> Floats:
        return np.asarray(sum(weight * figure(places) for places, weight in self._load.places))

    def _furthest(
        self, allowed: float, moved: np.ufunc, first: float, beyond: float, draws: Integers | None = None
    ) -> Floats:
        """Bisects, in these draws, for the last x at which the loads `moved(mw, x)` lose at most this many hours.

        At first the draws that have the same bracket share its halving. After that each goes its own way, with only
        those loads that still pass a level within its bracket.
        """
        loads, hours, starts = self._load.positive
        inside, outside = np.full(self._count, float(first)), np.full(self._count, float(beyond))
        settled, passing = np.zeros(self._count), []
        wanted = np.arange(self._count) if draws is None else draws
        for group, *ends in self._brackets(allowed, moved, wanted, first, beyond):
            near, far = (self._entries(moved(loads, end)) for end in ends)
            inside[group], outside[group] = ends
            settled[group] = hours[near == far] @ self._below[np.ix_((starts + near)[near == far], group)]
            which = np.flatnonzero(near != far)
            passing.append([group.repeat(len(which)), *np.tile([which, near[which], far[which]], len(group))])
        draw, which, near, far = np.concatenate(passing, axis=1)
        for _ in range(_HALVINGS):
            checkpoint()
            if (np.abs(outside - inside) <= 1e-13 * np.maximum(inside, outside))[wanted].all():
                break
            middle = (inside + outside) / 2
            entries = self._entries(moved(loads[which], middle[draw]))
            lost = hours[which] * self._below.ravel()[(starts[which] + entries) * self._count + draw]
            holds = np.asarray(is_within(settled + np.bincount(draw, lost, self._count), allowed))  # type: ignore[arg-type]
            inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
            near, far = np.where(holds[draw], entries, near), np.where(holds[draw], far, entries)
            is_open = near != far
            settled += np.bincount(draw, lost * ~is_open, self._count)
            draw, which, near, far = draw[is_open], which[is_open], near[is_open], far[is_open]
        return inside

    def _brackets(
        self, allowed: float, moved: np.ufunc, draws: Integers, inside: float, outside: float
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
            holds = np.asarray(is_within(hours @ self._below[np.ix_(places, draws)], allowed))
            halves = (draws[holds], middle, outside), (draws[~holds], inside, middle)
            waiting += [half for half in halves if len(half[0])]

    def _entries(self, loads: Floats) -> Integers:
        """How many levels are short of each."""
        return np.asarray(np.ceil(loads / self._load.step_mw).clip(0, self._load.width - 1).astype(int))
