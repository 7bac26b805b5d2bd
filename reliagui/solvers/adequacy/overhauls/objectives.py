"""What the search for an overhaul plan minimises.

The year is cut into slots, within which no overhaul can start or end. An objective keeps an array that describes a plan
slot by slot, and gives the cost of one more machine on overhaul in every slot at once.

Power is in increments of capacity. An energy is a sum over time steps, and is not multiplied by their length, since
only comparisons matter.

A *group* is a set of identical machines, and is given by its index. *Effort* is a count of computing operations, which
stands in for a time limit so that the plan does not depend on the computer.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from reliagui.solvers.adequacy.capacity_table import CapacityTable
from reliagui.solvers.adequacy.machines import MachineProbabilities
from reliagui.solvers.adequacy.methods.base import Method
from reliagui.solvers.adequacy.system import Configuration, LoadLevel, Plant
from reliagui.solvers.arrays import Floats, Integers

SlotValues = NDArray[Any]
"""An objective's own description of a plan. The first axis is the slots."""
_FREQUENCIES = 384
"""The number of terms in the Fourier series of `SmoothedEens`."""
_GRID = 4096
"""The number of points of the grid of power on which the load is placed."""


class EffortSpent(Exception):
    """The objective has used the effort that it was given."""


class Objective(Protocol):
    """The cost of a plan, as a sum over the slots."""

    effort: float
    """The effort of one call of `marginal_costs`."""

    def empty_plan(self) -> SlotValues: ...

    def change(self, values: SlotValues, group: int, slots: Integers, out: bool) -> None:
        """Change `values` in place: take one machine of a group `out` in these slots, or else put it back."""

    def marginal_costs(self, values: SlotValues, group: int) -> Floats:
        """Return, for each slot, the rise in cost if one more machine of this group is out."""

    def total(self, values: SlotValues) -> float: ...


class SlottedLoad(NamedTuple):
    """The load of each time step in increments, and the slot in which that step starts."""

    loads: Floats
    slots: Integers
    slot_count: int
    levels: Sequence[LoadLevel]

    def on_grid(self, spacing: float, points: int, top: float) -> Floats:
        """Return the expected number of steps by slot and grid point. A load is shared between its two nearest points.

        Loads are cut at `top`, because what is above it is lost under any plan.
        """
        weights = np.zeros(self.slot_count * points)
        for factor, probability in self.levels:
            place = np.clip(self.loads * factor, 0, top) / spacing
            below = np.minimum(place.astype(int), points - 2)
            index = self.slots * points + below
            weights += probability * np.bincount(index, 1 - (place - below), len(weights))
            weights += probability * np.bincount(index + 1, place - below, len(weights))
        return weights.reshape(-1, points)


class LevelCapacity:
    """The time integral of the squared capacity on overhaul, which is lowest when that capacity is level."""

    effort = 3e4

    def __init__(self, plant: Plant, lengths: Floats) -> None:
        """`lengths` are those of the slots, as fractions of the year."""
        # The small constant spreads machines without capacity too.
        self._sizes = np.array([rating.running / (plant.installed or 1) for rating in plant.ratings]) + 1e-6
        self._lengths = lengths

    def empty_plan(self) -> SlotValues:
        return np.zeros(len(self._lengths))

    def change(self, values: SlotValues, group: int, slots: Integers, out: bool) -> None:
        values[slots] += self._sizes[group] if out else -self._sizes[group]

    def marginal_costs(self, values: SlotValues, group: int) -> Floats:
        return np.asarray(self._lengths * self._sizes[group] * (2 * values + self._sizes[group]))

    def total(self, values: SlotValues) -> float:
        return float(self._lengths @ values**2)


class SmoothedEens:
    """EENS for independent machines and a load that is blurred by 0.2 % of the installed capacity.

    E[max(load − C, 0)] = 1/2πi ∫ exp(z·load)·E[exp(−zC)]/z² dz along Re z = θ, by the trapezoid rule (Abate and Whitt,
    "The Fourier-series method for inverting transforms of probability distributions", Queueing Systems 10, 1992). The
    transform is a product over the machines, so taking one out is a division. With θ near the saddle point the sum does
    not cancel, however small the risk is. A plan is described by the terms of the sum, as (slots, frequencies).
    """

    def __init__(
        self, plant: Plant, machines: Sequence[MachineProbabilities], load: SlottedLoad, mean_on_overhaul: float
    ) -> None:
        period = 1.1 * plant.installed
        spacing, capacities = period / _GRID, np.array([rating.by_state for rating in plant.ratings], float)
        loads, points = load.on_grid(spacing, _GRID, plant.installed), np.arange(_GRID) * spacing
        loads[:, 0] = 0  # A load of 0 is never lost.
        probabilities: Floats = np.array(machines)

        def transforms(z: Any) -> Any:
            """Return E[exp(−zC)] for one machine, by group and z."""
            # Both arrays have the shape (groups, 3), with a column for each state of a machine.
            return sum(probabilities[:, state, None] * np.exp(-np.outer(capacities[:, state], z)) for state in range(3))

        # Choose θ near the saddle point: the candidate at which the integrand on the real axis is about the smallest.
        thetas = np.geomspace(4, 300, 40) / period
        log_of_loads = np.log(loads.sum(axis=0) @ np.exp(np.outer(points, thetas)) + 1e-300)
        log_of_machines = plant.counts @ np.log(transforms(thetas))
        theta = thetas[np.argmin(log_of_loads + log_of_machines + thetas * mean_on_overhaul - np.log(thetas))]
        harmonics = np.arange(_FREQUENCIES)
        z = theta + 2j * np.pi * harmonics / period
        # The Gaussian factor is the blur.
        rule = np.where(harmonics, 2, 1) * np.exp(-0.5 * (5 * harmonics / _FREQUENCIES) ** 2) / (z * z * period)
        self._transforms = transforms(z)
        self._transforms[self._transforms == 0] = 1e-30
        self._inverses = 1 / self._transforms
        self._relative_rises = self._inverses - 1
        of_load = np.fft.rfft(loads * np.exp(theta * points))[:, :_FREQUENCIES].conj()
        self._terms: SlotValues = of_load * rule * np.exp(plant.counts @ np.log(self._transforms))
        # Below this, a term could only slow the arithmetic down.
        self._terms[np.abs(self._terms) < 1e-150 * np.abs(self._terms).max()] = 0
        self.effort = 3e4 + 1.5 * self._terms.size

    def empty_plan(self) -> SlotValues:
        return self._terms.copy()

    def change(self, values: SlotValues, group: int, slots: Integers, out: bool) -> None:
        values[slots] *= self._inverses[group] if out else self._transforms[group]

    def marginal_costs(self, values: SlotValues, group: int) -> Floats:
        return np.asarray((values @ self._relative_rises[group]).real)

    def total(self, values: SlotValues) -> float:
        return float(values.sum().real)


class ExactEens:
    """EENS from the capacity table of each set of absent machines, which is solved once and kept.

    The sets are numbered as they are met, and a plan is described by the number of the set in each slot. The shortfall
    is linear between multiples of the increment, so putting the load on a grid of those changes nothing. A plant with
    more increments than the grid has points gets a coarser grid.
    """

    effort = 5e4

    def __init__(self, method: Method, load: SlottedLoad, most_at_once: int, most_sets: int) -> None:
        """Sets of more than `most_at_once` machines are never solved. More than `most_sets` raise `EffortSpent`."""
        self._method, self._most_at_once, plant = method, most_at_once, method.plant
        spacing, points = max(1.0, plant.installed / _GRID), min(plant.installed, _GRID) + 2
        loads = load.on_grid(spacing, points, plant.installed)
        used = np.flatnonzero(loads.any(axis=0))
        self._loads, self._slots = loads[:, used], np.arange(load.slot_count)
        self._points = np.asarray(used * spacing, float)
        self._sets: list[tuple[int, ...]] = []
        """By number, each set as the count of absent machines in each group."""
        self._numbers: dict[tuple[int, ...], int] = {}
        self._costs = np.zeros((most_sets + 1, load.slot_count))
        # The number of the set with one machine less or more, by direction, group and set. −1 is not yet known.
        self._neighbours = np.full((2, len(plant.ratings), most_sets + 1), -1)
        self._number_and_solve([(0,) * len(plant.ratings)])

    def empty_plan(self) -> SlotValues:
        return np.zeros(len(self._slots), int)

    def change(self, values: SlotValues, group: int, slots: Integers, out: bool) -> None:
        values[slots] = self._neighbour_numbers(values[slots], group, out)

    def marginal_costs(self, values: SlotValues, group: int) -> Floats:
        return np.asarray(
            self._costs[self._neighbour_numbers(values, group, out=True), self._slots]
            - self._costs[values, self._slots]
        )

    def total(self, values: SlotValues) -> float:
        return float(self._costs[values, self._slots].sum())

    def _neighbour_numbers(self, numbers: Integers, group: int, out: bool) -> Integers:
        """Return the numbers of these sets after one machine of a group is taken out or put back."""
        known = self._neighbours[int(out), group]
        if (found := known[numbers]).min() >= 0:
            return np.asarray(found)
        unknown = list(dict.fromkeys(numbers[found < 0].tolist()))
        sets, change = [self._sets[number] for number in unknown], 1 if out else -1
        known[unknown] = self._number_and_solve(
            [(*absent[:group], absent[group] + change, *absent[group + 1 :]) for absent in sets]
        )
        return np.asarray(known[numbers])

    def _number_and_solve(self, sets: list[tuple[int, ...]]) -> list[int]:
        """Return the number of each set, and solve those that are new."""
        new = [absent for absent in sets if absent not in self._numbers]
        if len(self._sets) + len(new) > len(self._costs):
            raise EffortSpent
        for absent in new:
            self._numbers[absent] = len(self._sets)
            self._sets.append(absent)
        plant, allowed = self._method.plant, [absent for absent in new if sum(absent) <= self._most_at_once]
        configurations = [Configuration(plant.counts - absent, plant.ratings) for absent in allowed]
        for absent, distribution in zip(
            allowed, self._method.distributions(configurations, frequencies=False), strict=True
        ):
            shortfall = CapacityTable(distribution, Fraction(1)).shortfall(self._points)
            self._costs[self._numbers[absent]] = self._loads @ shortfall
        return [self._numbers[absent] for absent in sets]
