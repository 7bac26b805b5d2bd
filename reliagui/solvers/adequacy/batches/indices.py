"""The loss-of-load indices in a batch of draws. `LoadIndices` and `RiskCurve` have the definitions.

`grid.py` defines the *levels* of capacity and the *entries* of the stacked tables. A *place* is the index at which a
load is looked up in those tables, in a form that each subclass chooses. A load's *levels short* is the number of levels
below it. The tables have the shape (entries, draws). A load's entry is the first entry of its period (`starts`) plus
its levels short, and its index in a flattened table is entry·draws + column. `tables.below` holds the LOLP.

The two searches bisect on x in `change(load, x)`: `np.multiply` scales the load, and `np.subtract` adds firm capacity.
The target is met at the end `inside` of a bracket and missed at the end `outside`. `near` and `far` are a load's levels
short at those two ends. Once they are equal, the load's LOLP is settled. `allowed_h` is the target: the highest
LOLE in hours that is allowed in each draw.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.batches.grid import LoadOnGrid, LoadSums, StackedTables, WeightedLoads
from reliagui.solvers.adequacy.overhauls.calendar import WEEKS
from reliagui.solvers.adequacy.risk_curve import MAX_HALVINGS, is_within
from reliagui.solvers.arrays import Floats, Integers

_ROUGH_HALVINGS = 60
"""The most halvings that are done on all the loads, before the search goes on with the open ones."""


class _Search(NamedTuple):
    """A search in each draw for the last x at which the loads `change(load, x)` meet the target."""

    change: np.ufunc
    allowed_h: Floats
    """By draw."""
    draws: Integers
    """The draws that need the search."""
    inside: float
    """Here the target is met in all of those draws."""
    outside: float
    """Here it is met in none."""


class _Brackets(NamedTuple):
    """A search after its first halvings. A load is *open* in a draw if it passes a level within that draw's bracket."""

    inside: Floats
    outside: Floats
    settled_h: Floats
    """By draw, the hours lost by the loads that are not open."""
    open_mw: Floats
    """The MW of each open load, before `change`."""
    open_places: Integers
    """The shape is (4, open loads). The rows are the load's draw, its index in `_positive_loads`, `near` and `far`."""


class BatchIndices(ABC):
    """Each figure has one value for each of `count` draws, or a single value if it is the same in all."""

    def __init__(self, load: LoadOnGrid, tables: StackedTables, count: int) -> None:
        self._load, self._tables, self._count = load, tables, count
        self._columns = np.arange(count) % tables.draws
        """The column of the tables for each draw. With certain rates there is one column, which all draws share."""

    @abstractmethod
    def against(self, load: LoadOnGrid) -> BatchIndices:
        """Return the indices of the same tables for a part of the load."""

    @property
    @abstractmethod
    def lole_h(self) -> Floats: ...

    @property
    def lole_d(self) -> Floats:
        """The LOLE in days, which is the sum over the days of each day's highest LOLP."""
        peaks, first_of_day = self._load.daily_peaks
        by_level = (
            probability * np.maximum.reduceat(self._read(self._tables.below, places[peaks]), first_of_day).sum(axis=0)
            for places, probability in self._places()
        )
        return np.asarray(sum(by_level))

    @property
    def lolf(self) -> Floats:
        """The expected number of losses of load. Equal pairs of consecutive loads are evaluated once."""
        now, before, steps = self._load.successions
        by_level = (weight * steps @ self._losses(places[now], places[before]) for places, weight in self._places())
        return np.asarray(sum(by_level))

    def largest_load_scale(self, allowed_h: Floats) -> Floats:
        """Return the largest factor on the load that meets the target. It is infinite if every factor does."""
        loads = self._positive_loads
        is_unlimited = is_within(float(loads.hours.sum()), allowed_h)
        if is_unlimited.all():
            return np.full(self._count, math.inf)
        scale_losing_all = min(1e290, 2 * self._load.levels_mw[-1] / float(loads.mw[loads.mw > 0].min()))
        search = _Search(np.multiply, allowed_h, np.flatnonzero(~is_unlimited), inside=0.0, outside=scale_losing_all)
        return np.where(is_unlimited, math.inf, self._last_within(search))

    def firm_mw_for_lole(self, allowed_h: Floats) -> Floats:
        """Return the least firm capacity that must be added to meet the target. It is 0 if that is met already."""
        is_met = is_within(self.lole_h, allowed_h)
        if is_met.all():
            return np.zeros(self._count)
        peak = float(self._positive_loads.mw.max())
        enough = self._last_within(_Search(np.subtract, allowed_h, np.flatnonzero(~is_met), inside=peak, outside=0.0))
        # Round to 12 significant digits of the peak, unless that would leave nothing.
        rounded = enough.round(11 - math.floor(math.log10(peak)))
        return np.where(is_met, 0, np.where(rounded, rounded, enough))

    @abstractmethod
    def _places(self) -> Iterator[tuple[Integers, float]]:
        """Yield (places of the distinct loads, probability) for each level of the load forecast."""

    @abstractmethod
    def _read(self, table: Floats, places: Integers) -> Floats:
        """Return the values of a cumulative array at some of those places, with the shape (loads, draws)."""

    @property
    @abstractmethod
    def _positive_loads(self) -> WeightedLoads:
        """The loads above 0 at all the levels of the load forecast."""

    @abstractmethod
    def _first_halvings(self, search: _Search) -> _Brackets:
        """Narrow the brackets until few loads are open."""

    def _losses(self, now: Integers, before: Integers) -> Floats:
        """Return the expected number of losses in a step, from its places and those of the step before it.

        A loss begins when the capacity falls below the load during the step (`falls`, per hour), or when the load rises
        above the capacity at the start of the step (`rises`, a probability).
        """
        tables, read = self._tables, self._read
        lolp = read(tables.below, now)
        falls, rises = read(tables.frequency_from_below, now), lolp - read(tables.below, before)
        if lolp.max() >= 0.5:
            # Where a loss is likely, both terms keep their digits only if they are summed from above.
            falls = np.where(lolp < 0.5, falls, read(tables.frequency_from_above, now))
            rises = np.where(lolp < 0.5, rises, read(tables.at_least, before) - read(tables.at_least, now))
        return np.asarray(falls.clip(0) * self._load.system.load.step_h + rises.clip(0))

    def _last_within(self, search: _Search) -> Floats:
        """Return, by draw, the last x that meets the target. After the first halvings, it reads only open loads."""
        inside, outside, settled_h, mw, (draw, load_index, near, far) = self._first_halvings(search)
        _, hours, starts = self._positive_loads
        for _ in range(MAX_HALVINGS):
            checkpoint()
            if (np.abs(outside - inside) <= 1e-13 * np.maximum(inside, outside))[search.draws].all():
                break
            middle = (inside + outside) / 2
            short = self._load.levels_short_of(search.change(mw, middle[draw]))
            places = (starts[load_index] + short) * self._tables.draws + self._columns[draw]
            lost_h = hours[load_index] * self._tables.below.ravel()[places]
            is_met = is_within(settled_h + np.bincount(draw, lost_h, self._count), search.allowed_h)
            inside, outside = np.where(is_met, middle, inside), np.where(is_met, outside, middle)
            near, far = np.where(is_met[draw], short, near), np.where(is_met[draw], far, short)
            is_open = near != far
            settled_h += np.bincount(draw, lost_h * ~is_open, self._count)
            mw, draw, load_index, near, far = (each[is_open] for each in (mw, draw, load_index, near, far))
        return inside


class CertainLoadIndices(BatchIndices):
    """For a load that is the same in every draw. A place is an entry, which is a whole row of the tables."""

    def against(self, load: LoadOnGrid) -> CertainLoadIndices:
        return CertainLoadIndices(load, self._tables, self._count)

    @cached_property
    def lole_h(self) -> Floats:
        return self._load.hours_by_entry @ self._tables.below

    def _places(self) -> Iterator[tuple[Integers, float]]:
        return zip(self._load.entries, (level.probability for level in self._load.system.load_levels), strict=True)

    def _read(self, table: Floats, places: Integers) -> Floats:
        return table[places]

    @property
    def _positive_loads(self) -> WeightedLoads:
        return self._load.positive

    def _first_halvings(self, search: _Search) -> _Brackets:
        mw, hours, starts = self._positive_loads
        inside, outside = np.full(self._count, search.inside), np.full(self._count, search.outside)
        settled_h, opened = np.zeros(self._count), []
        for draws, *ends in self._shared_brackets(search):
            near, far = (self._load.levels_short_of(search.change(mw, end)) for end in ends)
            inside[draws], outside[draws] = ends
            lolp = self._tables.below[np.ix_((starts + near)[near == far], self._columns[draws])]
            settled_h[draws] = hours[near == far] @ lolp
            load_index = np.flatnonzero(near != far)
            opened.append(
                [draws.repeat(len(load_index)), *np.tile([load_index, near[load_index], far[load_index]], len(draws))]
            )
        open_places = np.concatenate(opened, axis=1)
        return _Brackets(inside, outside, settled_h, mw[open_places[1]], open_places)

    def _shared_brackets(self, search: _Search) -> Iterator[tuple[Integers, float, float]]:
        """Yield (draws, inside, outside): sets of draws, each with a bracket in which the peak moves by at most one
        increment.

        Draws that have the same bracket share the work of halving it.
        """
        (mw, hours, starts), change = self._positive_loads, search.change
        waiting, peak = [(search.draws, search.inside, search.outside)], mw.max()
        while waiting:
            checkpoint()
            draws, inside, outside = waiting.pop()
            middle = (inside + outside) / 2
            is_narrow = abs(change(peak, inside) - change(peak, outside)) <= self._load.increment_mw
            if is_narrow or middle in (inside, outside):
                yield draws, inside, outside
                continue
            entries = starts + self._load.levels_short_of(change(mw, middle))
            lolp = self._tables.below[np.ix_(entries, self._columns[draws])]
            is_met = is_within(hours @ lolp, search.allowed_h[draws])
            halves = (draws[is_met], middle, outside), (draws[~is_met], inside, middle)
            waiting += [half for half in halves if len(half[0])]


class DrawnLoadIndices(BatchIndices):
    """For a load whose size or forecast error is drawn. A place is an index into the flattened tables, for one draw."""

    def __init__(self, load: LoadOnGrid, tables: StackedTables, factors: Floats, probabilities: Floats) -> None:
        """`factors` multiply the load, with the shape (forecast levels, draws). `probabilities` are by level."""
        super().__init__(load, tables, factors.shape[1])
        self._factors, self._probabilities = factors, probabilities

    def against(self, load: LoadOnGrid) -> DrawnLoadIndices:
        return DrawnLoadIndices(load, self._tables, self._factors, self._probabilities)

    @cached_property
    def lole_h(self) -> Floats:
        return self._load.distinct.hours @ self._lolp

    def sums(self, by_week: bool) -> LoadSums:
        return LoadSums(self.lole_h, self._eens_mwh(), self._weekly_lole_h() if by_week else None)

    def _eens_mwh(self) -> Floats:
        """Return EENS by draw. A load's shortfall is the area under the cumulative probability, from 0 to that load."""
        (mw, hours, starts), tables, increment = self._load.distinct, self._tables, self._load.increment_mw
        energy = np.zeros(self._count)
        for (places, probability), factors in zip(self._places(), self._factors, strict=True):
            highest_short_mw = (places // tables.draws - starts[:, None] - 1) * increment
            beyond_mw = (np.outer(mw, factors) - highest_short_mw).clip(0)
            shortfall = tables.area.take(places) * increment + tables.below.take(places) * beyond_mw
            energy += probability * hours @ shortfall
        return energy

    def _weekly_lole_h(self) -> Floats:
        hours = np.zeros((WEEKS, len(self._load.distinct.mw)))
        np.add.at(hours, (self._load.weeks, self._load.numbers), self._load.system.load.step_h)
        return hours @ self._lolp

    @cached_property
    def _lolp(self) -> Floats:
        """By distinct load and draw."""
        return np.asarray(sum(weight * self._tables.below.take(places) for places, weight in self._places()))

    def _places(self) -> Iterator[tuple[Integers, float]]:
        mw, _, starts = self._load.distinct
        for factors, probability in zip(self._factors, self._probabilities, strict=True):
            checkpoint()
            entries = starts[:, None] + self._load.levels_short_of(np.outer(mw, factors))
            yield entries * self._tables.draws + self._columns, probability

    def _read(self, table: Floats, places: Integers) -> Floats:
        return table.take(places)

    @cached_property
    def _positive_loads(self) -> WeightedLoads:
        """Here `mw` has the shape (loads, draws)."""
        mw, hours, starts = self._load.distinct
        return WeightedLoads(
            (self._factors[:, None] * mw[mw > 0, None]).reshape(-1, self._count),
            np.outer(self._probabilities, hours[mw > 0]).ravel(),
            np.tile(starts[mw > 0], len(self._probabilities)),
        )

    def _first_halvings(self, search: _Search) -> _Brackets:
        """Each draw halves its own bracket, until its peak moves by only a part of an increment."""
        (mw, hours, starts), change, draws, tables = self._positive_loads, search.change, search.draws, self._tables
        mw = mw[:, draws]
        peaks, offsets = mw.max(axis=0), starts[:, None] * tables.draws + self._columns[draws]

        def lolp(levels_short: Integers) -> Floats:
            return np.asarray(tables.below.take(levels_short * tables.draws + offsets))

        ends = np.repeat([[search.inside], [search.outside]], self._count, axis=1)
        inside, outside = ends[:, draws]
        for _ in range(_ROUGH_HALVINGS):
            checkpoint()
            if (np.abs(change(peaks, inside) - change(peaks, outside)) <= self._load.increment_mw / 4).all():
                break
            middle = (inside + outside) / 2
            is_met = is_within(hours @ lolp(self._load.levels_short_of(change(mw, middle))), search.allowed_h[draws])
            inside, outside = np.where(is_met, middle, inside), np.where(is_met, outside, middle)
        near, far = (self._load.levels_short_of(change(mw, end)) for end in (inside, outside))
        settled_h, is_open = np.zeros(self._count), near != far
        settled_h[draws], ends[:, draws] = hours @ (lolp(near) * ~is_open), (inside, outside)
        load_index, column = is_open.nonzero()
        open_places = np.array([draws[column], load_index, near[is_open], far[is_open]])
        return _Brackets(ends[0], ends[1], settled_h, mw[is_open], open_places)
