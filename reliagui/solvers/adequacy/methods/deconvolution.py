"""The energy lost without one of a set of independent machines, read from the tables that still have it.

Let F(x) be the energy lost when x MW is taken off every load, and G(x) the same without the machine. If it has c MW
with probability p, and otherwise c − m with the probability r·p, for each way m of missing some, then

    F(x) = p·(G(x + c) + Σ r·G(x + c − m)),  so  G(x) = Σ a(u)·F(x − c − u),

where Σ a(u)·z^u = 1/(p·(1 + Σ r·z^m)). The terms alternate, so a sum is used only if they fall fast enough to leave it
its digits. That holds in a large station, where one machine moves the risk little.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliagui.solvers.adequacy.risk_curve import Period
from reliagui.solvers.arrays import Floats

MANY_UNITS = 40
"""With fewer distinct ones, solving again is as quick."""
_NEGLIGIBLE = 1e-13
_LEAST_RUNNING = 0.6
_LEAST_GAIN = 1e-4
_MOST_CANCELLED = 30
_ORDERS = (6, 9, 13, 20, 30)
_NEWTON_STEPS = 12
_MOST_LEVELS = 2**23
_SAMPLES = 24


class Unit(NamedTuple):
    steps: tuple[int, int]
    """Its capacity, running and derated."""
    shares: tuple[float, float, float]
    """The probabilities that it is running, derated and failed."""

    def series(self, order: int) -> tuple[Floats, Floats, Floats]:
        """The shifts c + u, their factors a(u), and the size of the highest order's part in each."""
        (running, derated), (working, *others) = self.steps, self.shares
        ways = [(mw, share / working) for mw, share in zip((running - derated, running), others, strict=True) if share]
        terms: dict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for power in range(order + 1):
            for first in range(power + 1) if len(ways) == 2 else [power] * (bool(ways) or not power):
                shift, size = running, math.comb(power, first) / working
                for (missing, odds), times in zip(ways, (first, power - first), strict=False):
                    shift, size = shift + times * missing, size * odds**times
                terms[shift][0] += (-1) ** power * size
                terms[shift][1] += size * (power == order)
        factors, last = np.array(list(terms.values())).T
        return np.array(list(terms), float), factors, last


class Curve:
    """F for one period, in steps of capacity. On their grid, a load's place needs no search."""

    def __init__(self, period: Period, step: float) -> None:
        table, self._loads, self._hours = period.table, period.loads / step, period.hours
        levels = np.rint(table.capacity / step).astype(int)
        self._origin = int(levels[0]) - 1
        self._lolp = np.bincount(levels - self._origin, table.probability).cumsum()
        self._shortfall = np.append(0, self._lolp[:-1].cumsum())
        self._samples = np.unique(np.linspace(0, len(self._loads) - 1, _SAMPLES).astype(int))
        self._hours_up_to_sample = self._hours.cumsum()[self._samples]

    @staticmethod
    def can_hold(periods: Sequence[Period], step: float) -> bool:
        """Whether the grids are small enough, and their steps stand well above rounding."""
        ends = np.array([period.table.capacity[[0, -1]] for period in periods]) / step
        return bool(np.ptp(ends, axis=1).sum() <= _MOST_LEVELS and ends.max() < 2**30)

    def at(self, reliefs: Floats, sizes: Floats) -> Floats:
        """Rows of the energy and the hours lost at each relief. `sizes` are the weights that they will be given."""
        # The loads up to a sampled one lose less than if they were all as high, which may be nothing that counts.
        sampled = sizes @ self._by_load(self._loads[self._samples], reliefs)[0]
        is_negligible = sampled * self._hours_up_to_sample <= _NEGLIGIBLE * sampled[-1] * self._hours[-1]
        first = int(self._samples[is_negligible].max(initial=0))
        return np.array([each @ self._hours[first:] for each in self._by_load(self._loads[first:], reliefs)])

    def _by_load(self, loads: Floats, reliefs: Floats) -> tuple[Floats, Floats]:
        above = loads - (reliefs[:, None] + self._origin)
        places = above.clip(0, len(self._lolp) - 1).astype(int)
        lolp = self._lolp.take(places)
        return self._shortfall.take(places) + lolp * (above - places), lolp


class TakenOut:
    """G, for a unit that is in the `present` periods. Each answer is None if the series cannot give it in full."""

    def __init__(self, unit: Unit, present: Sequence[Curve], absent: Sequence[Curve] = ()) -> None:
        self._unit, self._present, self._absent = unit, present, absent
        self._longer = map(unit.series, _ORDERS if unit.shares[0] >= _LEAST_RUNNING else ())
        self._series = next(self._longer, None)

    def lost(self, less: float) -> tuple[float, float] | None:
        """The energy and the hours, with this much taken off every load."""
        while self._series:
            shifts, factors, last = self._series
            sizes = np.abs(factors)
            terms = sum((curve.at(less - shifts, sizes) for curve in self._present), np.zeros((2, len(shifts))))
            as_it_is = sum(curve.at(np.array([less]), np.ones(1))[:, 0] for curve in self._absent)
            energy, hours = (terms @ factors + as_it_is).tolist()
            # What the series leaves out is less than its last order.
            if terms[0] @ last <= _NEGLIGIBLE * energy:
                is_exact = energy > 1e-250 and hours > 0 and terms[0] @ sizes <= _MOST_CANCELLED * energy
                return (energy, hours) if is_exact else None
            self._series = next(self._longer, None)
        return None

    def relief_for(self, energy: float) -> float | None:
        """What to take off every load so as to lose this much energy."""
        less = self._unit.steps[0] * self._unit.shares[0]
        for _ in range(_NEWTON_STEPS):
            if (found := self.lost(less)) is None:
                break
            # Newton's method on the logarithm, whose slope is −LOLE/EENS.
            lost, hours = found
            less += (move := math.log(lost / energy) * lost / hours)
            if abs(move) <= 1e-9 * self._unit.steps[0]:
                return less
        return None

    def energy_caused(self) -> float | None:
        """What the unit's missing capacity would have served."""
        (running, derated), (_, *shares) = self._unit
        caused, least = 0.0, self.lost(running)
        for steps, share in zip((derated, 0), shares, strict=True):
            if share and steps != running:
                if not least or not (more := self.lost(steps)) or more[0] - least[0] < _LEAST_GAIN * more[0]:
                    return None
                caused += share * (more[0] - least[0])
        return caused
