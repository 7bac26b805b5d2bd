"""LOLE and EENS as functions of the load, and the searches for the load or the firm capacity that gives a set risk.

Firm capacity is capacity that is always available, so adding it is the same as taking it off every load. The searches
on LOLE vary a number x in `change(load, x)`, where `change` is `np.multiply` to scale the load, or `np.subtract` to add
firm capacity. In their bracket the target is met at the end `inside`, and missed at the end `outside`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import CapacityTable
from reliagui.solvers.adequacy.machines import PerDraw
from reliagui.solvers.adequacy.system import LoadDuration

_RELATIVE_TOLERANCE = 1e-12
_ROUGH_HALVINGS = 15
MAX_HALVINGS = 200


def is_within(hours: PerDraw, allowed: PerDraw) -> Any:
    """Return whether a LOLE is at most `allowed`, within rounding error: a bool, or one for each draw."""
    return hours <= allowed * (1 + _RELATIVE_TOLERANCE)


@dataclass(frozen=True)
class RiskCurve:
    """The capacity table and the load of each period. LOLE = Σ LOLP(load)·hours, and EENS = Σ shortfall(load)·hours."""

    periods: Sequence[tuple[CapacityTable, LoadDuration]]

    def lole_h(self, firm_mw: float = 0) -> float:
        return self._lole_h_if(np.subtract, firm_mw)

    def eens_mwh(self, firm_mw: float = 0) -> float:
        return sum(float(table.shortfall(load.mw - firm_mw) @ load.hours) for table, load in self.periods)

    def negligible_probability(self) -> float:
        """Return a probability that changes EENS only by rounding, even with all the capacity added to the load."""
        most = sum(float((np.abs(load.mw) + table.capacity[-1]) @ load.hours) for table, load in self.periods)
        return 1e-14 * self.eens_mwh() / most if most else 0.0

    def largest_load_scale(self, allowed_h: float) -> float:
        """Return the highest factor on the load with which LOLE is at most `allowed_h`. It may be infinite."""
        positive = [(table, mw[mw > 0], hours[mw > 0]) for table, (mw, hours) in self.periods if mw[-1] > 0]
        if is_within(sum(float(hours.sum()) for _, _, hours in positive), allowed_h):
            return math.inf
        scale_losing_all = min(1e290, 2 * max(float(table.capacity[-1]) / float(mw[0]) for table, mw, _ in positive))
        scale = self._last_within(allowed_h, np.multiply, inside=0, outside=scale_losing_all)
        # LOLE is a staircase, so the exact answer is where the next load touches a level.
        touching = (
            np.append(table.capacity, math.inf)[table.levels_short_of(mw * scale)] / mw for table, mw, _ in positive
        )
        with np.errstate(over="ignore"):
            return min(float(scales.min()) for scales in touching) if scale else 0.0

    def firm_mw_for_lole(self, allowed_h: float) -> float:
        """Return the least firm capacity with which LOLE is at most `allowed_h`. It is 0 if LOLE already is."""
        if is_within(self.lole_h(), allowed_h):
            return 0.0
        peak = max(float(load.mw[-1]) for _, load in self.periods)
        enough = self._last_within(allowed_h, np.subtract, inside=peak, outside=0)
        # Round to 12 significant digits of the peak, unless that would leave nothing.
        return round(enough, 11 - math.floor(math.log10(peak))) or enough

    def firm_mw_for_eens(self, eens_mwh: float) -> float:
        """Return the firm capacity with which EENS has this value. It is negative if EENS is lower now.

        This is Newton's method on log EENS, whose slope is −LOLE/EENS, kept inside a bracket by bisection.
        """
        now = self.eens_mwh()
        if math.isclose(now, eens_mwh, rel_tol=_RELATIVE_TOLERANCE):
            return 0.0
        # `none_lost` and `all_lost` are the firm MW from which no load is ever lost, and below which some always is.
        none_lost = max(float(load.mw[-1] - table.capacity[0]) for table, load in self.periods)
        if eens_mwh <= 0:
            return none_lost
        all_lost = min(float(load.mw[0] - table.capacity[-1]) for table, load in self.periods)
        low = 0.0 if now > eens_mwh else all_lost - eens_mwh / sum(float(load.hours.sum()) for _, load in self.periods)
        high, firm_mw, energy = none_lost, 0.0, now
        precision = 1e-10 * (none_lost - min(all_lost, low))
        for _ in range(MAX_HALVINGS):
            low, high = (firm_mw, high) if energy > eens_mwh else (low, min(high, firm_mw))
            hours = self.lole_h(firm_mw)
            move = (math.log(energy) - math.log(eens_mwh)) * energy / hours if energy and hours else math.inf
            if min(abs(move), high - low) <= precision:
                return firm_mw + move if abs(move) <= precision else firm_mw
            firm_mw = firm_mw + move if low < firm_mw + move < high else (low + high) / 2
            energy = self.eens_mwh(firm_mw)
        return firm_mw

    def _lole_h_if(self, change: np.ufunc, x: float) -> float:
        """Return LOLE with each load replaced by `change(load, x)`."""
        checkpoint()
        return sum(float(table.loss_probability(change(load.mw, x)) @ load.hours) for table, load in self.periods)

    def _last_within(self, allowed_h: float, change: np.ufunc, inside: float, outside: float) -> float:
        """Bisect from `inside` towards `outside` for the last x at which the loads `change(load, x)` meet the target.

        After a few halvings, most loads lie between the same two capacity levels at both ends of the bracket, so their
        LOLP is fixed. If no load crosses more than one level, the rest of the search sums only those that cross one.
        """

        def is_met(x: float) -> bool:
            return bool(is_within(self._lole_h_if(change, x), allowed_h))

        inside, outside = _bisect(is_met, inside, outside, _ROUGH_HALVINGS)
        crossings = []
        for table, (mw, hours) in self.periods:
            before, after = (table.levels_short_of(change(mw, end)) for end in (inside, outside))
            which = np.flatnonzero(after != before)
            if np.any(after[which] - (levels := before[which]) != 1):
                return _bisect(is_met, inside, outside)[0]
            # For each load that crosses a level: its MW, the MW of that level, and the LOLE that crossing adds.
            crossings.append([mw[which], table.capacity[levels], table.probability[levels] * hours[which]])
        lole_inside_h, (loads, capacities, added_h) = self._lole_h_if(change, inside), np.concatenate(crossings, axis=1)
        return _bisect(
            lambda x: is_within(lole_inside_h + added_h @ (change(loads, x) > capacities), allowed_h), inside, outside
        )[0]


def _bisect(
    holds: Callable[[float], bool], inside: float, outside: float, halvings: int = MAX_HALVINGS
) -> tuple[float, float]:
    """Return the narrowed (inside, outside) of a bracket whose condition `holds` at `inside` and not at `outside`."""
    for _ in range(halvings):
        if abs(outside - inside) <= 1e-13 * max(inside, outside):
            break
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside, outside
