"""EENS without one of a set of independent machines, read from the capacity tables that still have the machine.

Let F(x) be EENS with x of firm capacity, and G(x) the same without the machine. The machine has the capacity c with
the probability p. In each of its outage states it has c − m, with the probability r·p. Then

    F(x) = p·(G(x + c) + Σ r·G(x + c − m)),  so  G(x) = Σ a(u)·F(x − c − u),

where Σ a(u)·z^u = 1/(p·(1 + Σ r·z^m)). This is the removal of a unit in Billinton and Allan, Reliability Evaluation of
Power Systems, 2nd edition, chapter 2, written as a series. The terms alternate, so a sum is used only if they fall fast
enough to leave it its digits. That holds in a large station, where one machine moves the risk little.

In this module power is in increments of capacity, and energy is in increments times hours.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from reliagui.solvers.adequacy.capacity_table import CapacityTable, Rating
from reliagui.solvers.adequacy.machines import DERATED, FAILED, MachineProbabilities
from reliagui.solvers.adequacy.system import LoadDuration
from reliagui.solvers.arrays import Floats

_NEGLIGIBLE = 1e-13
_LEAST_RUNNING_PROBABILITY = 0.6
"""For a machine that runs less than this, the terms of the series fall too slowly."""
_LEAST_DIFFERENCE = 1e-4
"""A smaller relative difference of two values of EENS has too few digits."""
_MAX_CANCELLATION = 30
"""The sizes of the terms may add up to at most this many times their alternating sum."""
_ORDERS = (6, 9, 13, 20, 30)
"""The orders at which the series is cut off. Each is tried in turn until the remainder is negligible."""
_NEWTON_STEPS = 12
_MAX_GRID_POINTS = 2**23
_SAMPLED_LOADS = 24


class GridCurve:
    """F, which is EENS against firm capacity, for one period. Its table has a point at every increment.

    So the place of a load in the table is found by subtraction, without a search.
    """

    def __init__(self, table: CapacityTable, load: LoadDuration, increment_mw: float) -> None:
        self._loads, self._hours = load.mw / increment_mw, load.hours
        # Grid point i is the capacity `_origin` + i, so point 0 lies just below the lowest capacity. `_lolp[i]` is the
        # probability of at most that capacity, and `_shortfall[i]` the expected shortfall for a load equal to it.
        levels = np.rint(table.capacity / increment_mw).astype(int)
        self._origin = int(levels[0]) - 1
        self._lolp = np.bincount(levels - self._origin, table.probability).cumsum()
        self._shortfall = np.append(0, self._lolp[:-1].cumsum())
        self._samples = np.unique(np.linspace(0, len(self._loads) - 1, _SAMPLED_LOADS).astype(int))
        self._hours_up_to_sample = self._hours.cumsum()[self._samples]

    @staticmethod
    def can_hold(tables: Sequence[CapacityTable], increment_mw: float) -> bool:
        """Return whether the grids are small enough, and the increment stands well above rounding."""
        ends = np.array([table.capacity[[0, -1]] for table in tables]) / increment_mw
        return bool(np.ptp(ends, axis=1).sum() <= _MAX_GRID_POINTS and ends.max() < 2**30)

    def at(self, firm: Floats, weights: Floats) -> Floats:
        """Return EENS and LOLE for each firm capacity, with the shape (2, n).

        `weights` are the sizes of the factors with which the values will be added. They decide what is negligible.
        """
        # The loads are ascending, so those up to a sampled load lose no more than if they all equalled it. They are
        # skipped if that bound is negligible beside the loss at the highest load.
        sampled = weights @ self._by_load(self._loads[self._samples], firm)[0]
        is_negligible = sampled * self._hours_up_to_sample <= _NEGLIGIBLE * sampled[-1] * self._hours[-1]
        first = int(self._samples[is_negligible].max(initial=0))
        return np.array([each @ self._hours[first:] for each in self._by_load(self._loads[first:], firm)])

    def _by_load(self, loads: Floats, firm: Floats) -> tuple[Floats, Floats]:
        """Return the expected shortfall and LOLP, each with the shape (firm capacities, loads)."""
        # Between two grid points the shortfall is linear in the load, with LOLP as its slope.
        above_origin = loads - (firm[:, None] + self._origin)
        places = above_origin.clip(0, len(self._lolp) - 1).astype(int)
        lolp = self._lolp.take(places)
        return self._shortfall.take(places) + lolp * (above_origin - places), lolp


class Deconvolution:
    """G, which is EENS without one machine. Each result is None if the series cannot give it to full precision."""

    def __init__(
        self,
        rating: Rating,
        probabilities: MachineProbabilities,
        in_service: Sequence[GridCurve],
        on_overhaul: Sequence[GridCurve],
    ) -> None:
        """The curves are for the times in which the machine is in service, and those in which it is absent anyway."""
        self._rating, self._probabilities = rating, probabilities
        self._in_service, self._on_overhaul = in_service, on_overhaul
        orders = _ORDERS if probabilities.running >= _LEAST_RUNNING_PROBABILITY else ()
        self._longer_series = (_series(rating, probabilities, order) for order in orders)
        self._series = next(self._longer_series, None)
        """The series in use. It moves on to a higher order when needed, and is None once all have failed."""

    def eens_and_lole(self, firm: float) -> tuple[float, float] | None:
        """Return EENS and LOLE without the machine, and with this much firm capacity."""
        while self._series:
            shifts, factors, highest_order = self._series
            sizes = np.abs(factors)
            terms = sum((curve.at(firm - shifts, sizes) for curve in self._in_service), np.zeros((2, len(shifts))))
            unchanged = sum(curve.at(np.array([firm]), np.ones(1))[:, 0] for curve in self._on_overhaul)
            eens, lole = (terms @ factors + unchanged).tolist()
            # What the series leaves out is less than its highest order.
            if terms[0] @ highest_order <= _NEGLIGIBLE * eens:
                is_exact = eens > 1e-250 and lole > 0 and terms[0] @ sizes <= _MAX_CANCELLATION * eens
                return (eens, lole) if is_exact else None
            self._series = next(self._longer_series, None)
        return None

    def firm_capacity_for(self, eens: float) -> float | None:
        """Return the firm capacity that gives this EENS, by Newton's method on log EENS, whose slope is −LOLE/EENS."""
        firm: float = self._rating.running * self._probabilities.running
        for _ in range(_NEWTON_STEPS):
            if (found := self.eens_and_lole(firm)) is None:
                break
            energy, hours = found
            firm += (move := math.log(energy / eens) * energy / hours)
            if abs(move) <= 1e-9 * self._rating.running:
                return firm
        return None

    def eens_caused(self) -> float | None:
        """Return the EENS that the machine's missing capacity would have served."""
        caused, if_running = 0.0, self.eens_and_lole(self._rating.running)
        for state in (DERATED, FAILED):
            capacity, probability = self._rating.by_state[state], self._probabilities[state]
            if probability and capacity != self._rating.running:
                if not if_running or not (if_out := self.eens_and_lole(capacity)):
                    return None
                if (difference := if_out[0] - if_running[0]) < _LEAST_DIFFERENCE * if_out[0]:
                    return None
                caused += probability * difference
        return caused


def _series(rating: Rating, probabilities: MachineProbabilities, order: int) -> tuple[Floats, Floats, Floats]:
    """Return the shifts c + u, their factors a(u), and the size of the highest order's part in each factor.

    1/(1 + Σ r·z^m) is expanded as a geometric series up to this order, and each power by the binomial theorem.
    For a machine of capacity c without a derated state, the shifts are c, 2c, 3c, … and the factors 1/p, −r/p, r²/p, …
    """
    # (m, r) for each outage state: the capacity that is missing, and the odds of the state against running.
    outages = [
        (rating.running - rating.by_state[state], probabilities[state] / probabilities.running)
        for state in (DERATED, FAILED)
        if probabilities[state]
    ]
    factors: dict[int, float] = defaultdict(float)
    highest_order: dict[int, float] = defaultdict(float)
    for power in range(order + 1 if outages else 1):
        # `of_first` is the exponent of the first outage state in this term, and the second state has the rest.
        for of_first in range(power + 1) if len(outages) == 2 else [power]:
            shift, size = rating.running, math.comb(power, of_first) / probabilities.running
            for (missing, odds), times in zip(outages, (of_first, power - of_first), strict=False):
                shift, size = shift + times * missing, size * odds**times
            factors[shift] += (-1) ** power * size
            if power == order:
                highest_order[shift] += size
    shifts = list(factors)
    return np.array(shifts, float), np.array(list(factors.values())), np.array([highest_order[at] for at in shifts])
