"""The load indices, from the capacity table of each period and each scaling of the load."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import CapacityTable
from reliagui.solvers.adequacy.risk_curve import Exposure, Period
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.studies.station.inputs.load import LoadSeries

Scalings = Sequence[tuple[float, float]]
"""Factors on the whole load, each with its probability."""
_WEIGHTS = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)


def scalings_for(deviation: float | None) -> Scalings:
    """The normal distribution in seven steps."""
    return [(1 + (k - 3) * deviation, weight) for k, weight in enumerate(_WEIGHTS)] if deviation else [(1.0, 1.0)]


def scaled(loads: Floats, factor: float) -> Floats:
    """Trimming the last bits keeps a load that should equal a capacity from landing just above it."""
    if factor == 1 or (largest := float(np.abs(loads).max()) * factor) < 1e-9:
        return loads * factor
    return np.round(loads * factor, 12 - math.floor(math.log10(largest)))


class Risk:
    """Sums cover the load's whole length."""

    def __init__(
        self, series: LoadSeries, tables: Sequence[CapacityTable], steps: Sequence[Integers], scalings: Scalings
    ) -> None:
        """`steps` are those of each table's period."""
        self._series, self._tables, self._steps, self._scalings = series, tables, steps, scalings

    @cached_property
    def lolp_by_step(self) -> Floats:
        return np.minimum(self._expected(self._lolp), 1)

    @cached_property
    def shortfall_by_step(self) -> Floats:
        return self._expected(lambda loads: self._by_step(loads, CapacityTable.shortfall))

    @cached_property
    def lolp(self) -> float:
        return float(self.lolp_by_step.mean())

    @property
    def lole_h(self) -> float:
        return self.lolp * self._series.hours

    @cached_property
    def eens_mwh(self) -> float:
        return float(self.shortfall_by_step.mean()) * self._series.hours

    @cached_property
    def share_carried(self) -> float:
        """1 − LOLP, in its own digits."""
        return float(self._expected(self._carried).mean())

    @cached_property
    def lole_d(self) -> float:
        return float(self._expected(lambda loads: self._series.daily_highest(self._lolp(loads))).sum())

    @cached_property
    def lolf(self) -> float:
        """Capacity falling below the load, and every rise of LOLP from one step to the next, round the cycle."""
        return float(self._expected(self._losses).sum())

    @cached_property
    def exposure(self) -> Exposure:
        return Exposure([Period(table, *demand) for table, demand in zip(self._tables, self.demands, strict=True)])

    def exposure_in(self, is_chosen: Flags, added_mw: float = 0.0) -> Exposure:
        """Return the exposure of the chosen steps alone, with `added_mw` more load in each."""
        demands = self.demands_of([steps[is_chosen[steps]] for steps in self._steps])
        pairs = zip(self._tables, demands, strict=True)
        return Exposure([Period(table, mw + added_mw, hours) for table, (mw, hours) in pairs if len(mw)])

    def lolp_if_changed(self, scale: float, added_mw: float) -> Floats:
        """Return the LOLP of each step when its load is multiplied by `scale` and then raised by `added_mw`."""
        return self._expected(lambda loads: self._lolp(loads * scale + added_mw))

    @cached_property
    def demands(self) -> list[tuple[Floats, Floats]]:
        return self.demands_of(self._steps)

    def demands_of(self, periods: Sequence[Integers]) -> list[tuple[Floats, Floats]]:
        """For the steps of each period, their loads in ascending order and the expected hours at each."""
        by_scaling: list[list[tuple[Floats, Floats]]] = []
        for loads, weight in self._loads():
            counted = (np.unique(loads[steps], return_counts=True) for steps in periods)
            by_scaling.append([(mw, count.astype(float) * (weight * self._series.step_h)) for mw, count in counted])
        demands = []
        for parts in zip(*by_scaling, strict=True):
            loads, hours = (np.concatenate(column) for column in zip(*parts, strict=True))
            order = loads.argsort(kind="stable")
            demands.append((loads[order], hours[order]))
        return demands

    def _loads(self) -> Iterator[tuple[Floats, float]]:
        for factor, weight in self._scalings:
            checkpoint()
            yield scaled(self._series.mw, factor), weight

    def _expected(self, figure: Callable[[Floats], Floats]) -> Floats:
        return np.asarray(sum(weight * figure(loads) for loads, weight in self._loads()))

    def _by_step(self, loads: Floats, read: Callable[[CapacityTable, Floats], Floats]) -> Floats:
        values = np.empty(len(loads))
        for table, steps in zip(self._tables, self._steps, strict=True):
            values[steps] = read(table, loads[steps])
        return values

    def _lolp(self, loads: Floats) -> Floats:
        return self._by_step(loads, CapacityTable.loss_probability)

    def _carried(self, loads: Floats) -> Floats:
        return self._by_step(loads, lambda table, mw: table.at_least[table.levels_short_of(mw)])

    def _losses(self, loads: Floats) -> Floats:
        lolp = self._lolp(loads)
        rises = lolp - np.roll(lolp, 1)
        if lolp.max() >= 0.5:
            carried = self._carried(loads)
            rises = np.where(lolp < 0.5, rises, np.roll(carried, 1) - carried)
        falls = self._by_step(loads, lambda table, mw: table.crossing[table.levels_short_of(mw)])
        return np.asarray(falls * self._series.step_h + np.maximum(rises, 0))
