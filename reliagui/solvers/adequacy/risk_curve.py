"""A load against the capacity tables of the periods that it falls in: what is lost, and what would change that."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import CapacityTable
from reliagui.solvers.arrays import Floats

_ROUNDING = 1e-12
_ROUGH_STEPS = 15


class Period(NamedTuple):
    table: CapacityTable
    loads: Floats
    """Ascending."""
    hours: Floats
    """The expected time at each."""


def is_within(hours: float, allowed: float) -> bool:
    return hours <= allowed * (1 + _ROUNDING)


@dataclass(frozen=True)
class Exposure:
    periods: Sequence[Period]

    def hours_lost(self, less: float = 0) -> float:
        checkpoint()
        return sum(float(table.loss_probability(mw - less) @ hours) for table, mw, hours in self.periods)

    def energy_lost(self, less: float = 0) -> float:
        return sum(float(table.shortfall(mw - less) @ hours) for table, mw, hours in self.periods)

    def negligible_probability(self) -> float:
        """States this rare change the energy lost only by rounding, even with all the capacity added to the load."""
        most = sum(float((np.abs(mw) + table.capacity[-1]) @ hours) for table, mw, hours in self.periods)
        return 1e-14 * self.energy_lost() / most if most else 0.0

    def largest_scale(self, allowed: float) -> float:
        """The highest factor on the load that loses at most this many hours."""
        positive = [Period(table, mw[mw > 0], hours[mw > 0]) for table, mw, hours in self.periods if mw[-1] > 0]
        if is_within(sum(float(period.hours.sum()) for period in positive), allowed):
            return math.inf
        hopeless = min(1e290, 2 * max(float(table.capacity[-1]) / float(mw[0]) for table, mw, _ in positive))
        low = self._furthest(allowed, np.multiply, 0, hopeless)
        # The answer is where the next load touches a level.
        touching = (
            np.append(table.capacity, math.inf)[table.levels_short_of(mw * low)] / mw for table, mw, _ in positive
        )
        with np.errstate(over="ignore"):
            return min(float(scales.min()) for scales in touching) if low else 0.0

    def firm_capacity(self, allowed: float) -> float:
        """The least to take off every load so as to lose at most this many hours."""
        if is_within(self.hours_lost(), allowed):
            return 0.0
        peak = max(float(period.loads[-1]) for period in self.periods)
        enough = self._furthest(allowed, np.subtract, peak, 0)
        return round(enough, 11 - math.floor(math.log10(peak))) or enough

    def _furthest(self, allowed: float, moved: np.ufunc, inside: float, outside: float) -> float:
        """Bisects for the last x at which the loads `moved(mw, x)` lose at most this many hours.

        Once no load passes more than one level within the bracket, only the few that pass one are looked at.
        """

        def lost(x: float) -> float:
            checkpoint()
            return sum(float(table.loss_probability(moved(mw, x)) @ hours) for table, mw, hours in self.periods)

        def holds(x: float) -> bool:
            return is_within(lost(x), allowed)

        inside, outside = _bisected(holds, inside, outside, _ROUGH_STEPS)
        passing = []
        for table, mw, hours in self.periods:
            before, after = (table.levels_short_of(moved(mw, end)) for end in (inside, outside))
            which = np.flatnonzero(after != before)
            if np.any(after[which] - (levels := before[which]) != 1):
                return _bisected(holds, inside, outside)[0]
            passing.append([mw[which], table.capacity[levels], table.probability[levels] * hours[which]])
        already, (loads, capacities, more) = lost(inside), np.concatenate(passing, axis=1)
        return _bisected(
            lambda x: is_within(already + more @ (moved(loads, x) > capacities), allowed), inside, outside
        )[0]

    def relief_for(self, energy: float) -> float:
        """What to take off every load so as to lose this much energy. Negative if less is lost now."""
        now = self.energy_lost()
        if math.isclose(now, energy, rel_tol=_ROUNDING):
            return 0.0
        safe = max(float(mw[-1] - table.capacity[0]) for table, mw, _ in self.periods)
        if energy <= 0:
            return safe
        hopeless = min(float(mw[0] - table.capacity[-1]) for table, mw, _ in self.periods)
        low = 0.0 if now > energy else hopeless - energy / sum(float(period.hours.sum()) for period in self.periods)
        high, less, lost = safe, 0.0, now
        precision = 1e-10 * (safe - min(hopeless, low))
        # Newton's method on the logarithm, whose slope is −LOLE/EENS, within a bracket.
        for _ in range(200):
            low, high = (less, high) if lost > energy else (low, min(high, less))
            hours = self.hours_lost(less)
            move = (math.log(lost) - math.log(energy)) * lost / hours if lost and hours else math.inf
            if min(abs(move), high - low) <= precision:
                return less + move if abs(move) <= precision else less
            less = less + move if low < less + move < high else (low + high) / 2
            lost = self.energy_lost(less)
        return less


def _bisected(holds: Callable[[float], bool], inside: float, outside: float, steps: int = 200) -> tuple[float, float]:
    for _ in range(steps):
        if abs(outside - inside) <= 1e-13 * max(inside, outside):
            break
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside, outside
