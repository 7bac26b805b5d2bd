"""What a plan costs, slot by slot. A slot is a part of the year in which no overhaul can start or end.

Each model keeps an array as the state of a plan, and gives the cost of one more machine out in every slot at once.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from reliagui.solvers.adequacy.system import Plant
from reliagui.solvers.arrays import Floats, Integers

State = NDArray[Any]
_FREQUENCIES = 384
_GRID = 4096


class Spent(Exception):
    """The model has used the effort that it was given."""


class Cost(Protocol):
    effort: float
    """Of one call of `one_more`."""

    def nothing_out(self) -> State: ...

    def change(self, state: State, bank: int, slots: Integers, out: bool) -> None: ...

    def one_more(self, state: State, bank: int) -> Floats: ...

    def total(self, state: State) -> float: ...


class Demand(NamedTuple):
    """The load in steps of capacity, with the slot of each value, and the factors and weights of its uncertainty."""

    loads: Floats
    slots: Integers
    slot_count: int
    scalings: Sequence[tuple[float, float]]

    def on_grid(self, spacing: float, points: int, top: float) -> Floats:
        """By slot, each load shared between the two nearest points. What is above `top` is lost under any plan."""
        weights = np.zeros(self.slot_count * points)
        for factor, weight in self.scalings:
            place = np.clip(self.loads * factor, 0, top) / spacing
            below = np.minimum(place.astype(int), points - 2)
            index = self.slots * points + below
            weights += weight * np.bincount(index, 1 - (place - below), len(weights))
            weights += weight * np.bincount(index + 1, place - below, len(weights))
        return weights.reshape(-1, points)


class Unevenness:
    """The time integral of the squared capacity on overhaul, which is lowest when that is level."""

    effort = 3e4

    def __init__(self, plant: Plant, lengths: Floats) -> None:
        self._sizes = np.array([running / (plant.installed or 1) for running, _ in plant.steps]) + 1e-6
        self._lengths = lengths

    def nothing_out(self) -> State:
        return np.zeros(len(self._lengths))

    def change(self, state: State, bank: int, slots: Integers, out: bool) -> None:
        state[slots] += self._sizes[bank] if out else -self._sizes[bank]

    def one_more(self, state: State, bank: int) -> Floats:
        return np.asarray(self._lengths * self._sizes[bank] * (2 * state + self._sizes[bank]))

    def total(self, state: State) -> float:
        return float(self._lengths @ state**2)


class SmoothedEnergy:
    """EENS for independent machines and a load blurred by 0.2 % of the installed capacity.

    E(load − C)₊ = 1/2πi ∫ exp(z·load)·E[exp(−zC)]/z² dz along Re z = θ, by the trapezoid rule. The transform is a
    product over the machines, so taking one out is a division. With θ near the saddle point the sum does not cancel,
    however small the risk is.
    """

    def __init__(self, plant: Plant, shares: Sequence[tuple[float, float, float]], demand: Demand, out: float) -> None:
        """`out` is the mean capacity on overhaul."""
        period = 1.1 * plant.installed
        spacing, steps = period / _GRID, np.array([(*pair, 0) for pair in plant.steps], float)
        loads, points = demand.on_grid(spacing, _GRID, plant.installed), np.arange(_GRID) * spacing
        loads[:, 0], chances = 0, np.array(shares)

        def transforms(z: Any) -> Any:
            return sum(chances[:, way, None] * np.exp(-np.outer(steps[:, way], z)) for way in range(3))

        tilts = np.geomspace(4, 300, 40) / period
        of_loads = np.log(loads.sum(axis=0) @ np.exp(np.outer(points, tilts)) + 1e-300)
        tilt = tilts[np.argmin(of_loads + plant.counts @ np.log(transforms(tilts)) + tilts * out - np.log(tilts))]
        turns = np.arange(_FREQUENCIES)
        z = tilt + 2j * np.pi * turns / period
        rule = np.where(turns, 2, 1) * np.exp(-0.5 * (5 * turns / _FREQUENCIES) ** 2) / (z * z * period)
        self._machines = transforms(z)
        self._machines[self._machines == 0] = 1e-30
        self._without = 1 / self._machines
        self._gain = self._without - 1
        of_load = np.fft.rfft(loads * np.exp(tilt * points))[:, :_FREQUENCIES].conj()
        self._start: State = of_load * rule * np.exp(plant.counts @ np.log(self._machines))
        # Below this, a term could only slow the arithmetic down.
        self._start[np.abs(self._start) < 1e-150 * np.abs(self._start).max()] = 0
        self.effort = 3e4 + 1.5 * self._start.size

    def nothing_out(self) -> State:
        return self._start.copy()

    def change(self, state: State, bank: int, slots: Integers, out: bool) -> None:
        state[slots] *= self._without[bank] if out else self._machines[bank]

    def one_more(self, state: State, bank: int) -> Floats:
        return np.asarray((state @ self._gain[bank]).real)

    def total(self, state: State) -> float:
        return float(state.sum().real)


class ExactEnergy:
    """EENS from the capacity table of each set of absent machines, which is solved once and kept.

    The shortfall is linear between multiples of the capacity step, so putting the load on them changes nothing. A
    plant with more steps than the grid has points gets a coarser one.
    """

    effort = 5e4

    def __init__(
        self, plant: Plant, demand: Demand, shortfall: Callable[..., Floats], limit: int, most_sets: int
    ) -> None:
        """`shortfall` takes the levels of a set and the loads. Sets past the `limit` on absences are never solved."""
        self._plant, self._shortfall, self._limit = plant, shortfall, limit
        spacing, points = max(1.0, plant.installed / _GRID), min(plant.installed, _GRID) + 2
        loads = demand.on_grid(spacing, points, plant.installed)
        used = np.flatnonzero(loads.any(axis=0))
        self._loads, self._points, self._slots = loads[:, used], used * spacing, np.arange(demand.slot_count)
        self._sets: list[tuple[int, ...]] = []
        self._numbers: dict[tuple[int, ...], int] = {}
        self._costs = np.zeros((most_sets + 1, demand.slot_count))
        self._neighbours = np.full((2, len(plant.steps), most_sets + 1), -1)
        self._numbered([(0,) * len(plant.steps)])

    def nothing_out(self) -> State:
        return np.zeros(len(self._slots), int)

    def change(self, state: State, bank: int, slots: Integers, out: bool) -> None:
        state[slots] = self._next(state[slots], bank, out)

    def one_more(self, state: State, bank: int) -> Floats:
        return np.asarray(self._costs[self._next(state, bank, True), self._slots] - self._costs[state, self._slots])

    def total(self, state: State) -> float:
        return float(self._costs[state, self._slots].sum())

    def _next(self, numbers: Integers, bank: int, out: bool) -> Integers:
        known = self._neighbours[int(out), bank]
        if (found := known[numbers]).min() >= 0:
            return np.asarray(found)
        unknown = list(dict.fromkeys(numbers[found < 0].tolist()))
        sets = [self._sets[number] for number in unknown]
        known[unknown] = self._numbered([(*s[:bank], s[bank] + (1 if out else -1), *s[bank + 1 :]) for s in sets])
        return np.asarray(known[numbers])

    def _numbered(self, sets: list[tuple[int, ...]]) -> list[int]:
        new = [absent for absent in sets if absent not in self._numbers]
        if len(self._sets) + len(new) > len(self._costs):
            raise Spent
        for absent in new:
            self._numbers[absent] = len(self._sets)
            self._sets.append(absent)
        if allowed := [absent for absent in new if sum(absent) <= self._limit]:
            tables = self._plant.levels(self._plant.counts - np.array(allowed), flows=False)
            for absent, levels in zip(allowed, tables, strict=True):
                self._costs[self._numbers[absent]] = self._loads @ self._shortfall(levels, self._points)
        return [self._numbers[absent] for absent in sets]
