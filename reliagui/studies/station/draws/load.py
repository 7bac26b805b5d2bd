"""The load indices in many draws at once, when the size of the load or its forecast error differs between draws."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.batches.indices import Bracket, DrawnRisk, LaidLoad, are_within
from reliagui.solvers.adequacy.overhauls.calendar import WEEKS
from reliagui.solvers.arrays import Floats, Integers

_ROUGH_HALVINGS = 60


class MovedRisk(DrawnRisk):
    """Arrays have a row for each distinct load of each period, and a column for each draw."""

    def __init__(self, load: LaidLoad, tables: Sequence[Floats], factors: Floats, weights: Floats) -> None:
        """`factors` multiply the load, by scaling and by draw. `weights` are the probabilities of the scalings."""
        super().__init__(load, tables, factors.shape[1])
        self._factors, self._weights = factors, weights
        self._mw, self._starts, self._numbers = load.distinct
        self._hours = load.distinct_hours

    def _with_load(self, load: LaidLoad) -> DrawnRisk:
        return MovedRisk(load, self._tables, self._factors, self._weights)

    @property
    def lole_h(self) -> Floats:
        return self._hours @ self._lolp

    @property
    def eens_mwh(self) -> Floats:
        """The shortfall is the area under the cumulative probability, from 0 to the load."""
        below, step = self._below, self._load.step_mw
        by_period = below.reshape(len(self._tables), self._load.width, -1)
        area = np.zeros_like(by_period)
        by_period[:, :-1].cumsum(axis=1, out=area[:, 1:])
        energy = np.zeros(self._count)
        for (places, weight), factor in zip(self._scalings(), self._factors, strict=True):
            last_short = (places // below.shape[1] - self._starts[:, None] - 1) * step
            beyond = (np.outer(self._mw, factor) - last_short).clip(0)
            energy += weight * self._hours @ (area.take(places) * step + below.take(places) * beyond)
        return energy

    @property
    def weekly_hours(self) -> Floats:
        """By week of an average year."""
        series, hours = self._load.series, np.zeros((WEEKS, len(self._mw)))
        np.add.at(hours, (self._load.year.weeks, self._numbers), series.step_h / series.years)
        return hours @ self._lolp

    @property
    def lole_d(self) -> Floats:
        peaks, firsts = self._load.daily_peaks
        days = (w * np.maximum.reduceat(self._below.take(at[peaks]), firsts).sum(axis=0) for at, w in self._scalings())
        return np.asarray(sum(days))

    @property
    def lolf(self) -> Floats:
        now, before, steps = self._load.distinct_rises
        losses = np.zeros(self._count)
        for places, weight in self._scalings():
            picks = (partial(np.take, indices=places[loads]) for loads in (now, before))
            losses += weight * steps @ self._losses(*picks)
        return losses

    @cached_property
    def _lolp(self) -> Floats:
        return np.asarray(sum(weight * self._below.take(places) for places, weight in self._scalings()))

    def _scalings(self) -> Iterator[tuple[Integers, float]]:
        """For each scaling of the load, its places in the flattened sums, and its weight."""
        for factor, weight in zip(self._factors, self._weights, strict=True):
            checkpoint()
            entries = self._starts[:, None] + self._entries(np.outer(self._mw, factor))
            yield entries * self._below.shape[1] + self._columns, weight

    @cached_property
    def _positive(self) -> Floats:
        """The loads above 0 under all the scalings."""
        return (self._factors[:, None] * self._mw[self._mw > 0, None]).reshape(-1, self._count)

    @property
    def _extreme_loads(self) -> tuple[float, float]:
        return float(self._positive[self._positive > 0].min()), float(self._positive.max())

    @property
    def _hours_and_starts(self) -> tuple[Floats, Integers]:
        is_positive = self._mw > 0
        hours = np.outer(self._weights, self._hours[is_positive]).ravel()
        return hours, np.tile(self._starts[is_positive], len(self._weights))

    def _opened(self, allowed: Floats, moved: np.ufunc, first: float, beyond: float, wanted: Integers) -> Bracket:
        """Halves each draw's own bracket, until the peak moves by only a part of a level within it."""
        (hours, starts), loads = self._hours_and_starts, self._positive[:, wanted]
        peaks, offsets = loads.max(axis=0), starts[:, None] * self._below.shape[1] + self._columns[wanted]

        def below(entries: Integers) -> Floats:
            return np.asarray(self._below.take(entries * self._below.shape[1] + offsets))

        ends = np.repeat([[float(first)], [float(beyond)]], self._count, axis=1)
        inside, outside = ends[:, wanted]
        for _ in range(_ROUGH_HALVINGS):
            checkpoint()
            if (np.abs(moved(peaks, inside) - moved(peaks, outside)) <= self._load.step_mw / 4).all():
                break
            middle = (inside + outside) / 2
            holds = are_within(hours @ below(self._entries(moved(loads, middle))), allowed[wanted])
            inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
        near, far = (self._entries(moved(loads, end)) for end in (inside, outside))
        settled, is_open = np.zeros(self._count), near != far
        settled[wanted], ends[:, wanted] = hours @ (below(near) * ~is_open), (inside, outside)
        which, column = is_open.nonzero()
        entries = np.array([wanted[column], which, near[is_open], far[is_open]])
        return Bracket(ends[0], ends[1], settled, loads[is_open], entries)
