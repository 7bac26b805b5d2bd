"""A fleet with its capacities: chooses the method that suits its shape, and solves it with any machines absent.

Effort is a count of operations, each about a nanosecond. It comes from the shape alone, so that a choice or a refusal
is the same on every computer.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import Levels, check_level_count, machine_values, whole_steps
from reliagui.solvers.adequacy.chain import reduced_fleet
from reliagui.solvers.adequacy.chain.states import Fleet
from reliagui.solvers.adequacy.machines import Bank
from reliagui.solvers.adequacy.methods import common_cause, shared_crews
from reliagui.solvers.arrays import Integers

MOST_STATES = 2**22
MOST_CELLS = 2**24
MOST_EFFORT = 60e9
_SMALL_CHAIN = 64


class Method(Enum):
    INDEPENDENT = auto()
    SHARED_CREWS = auto()
    COMMON_CAUSE = auto()
    CHAIN = auto()


class Choice(NamedTuple):
    method: Method
    effort: float
    """Of one solve. Infinite when every method is past its limit."""


class PartialSum(Protocol):
    """The capacity of some of the machines, to which more can be added."""

    def plus(self, bank: int, count: int) -> PartialSum: ...

    def levels(self, beside: tuple[int, int] | None = None) -> Levels:
        """`beside` is a bank and a condition: the distribution is then given that one more machine is in it."""


@dataclass(frozen=True, eq=False)
class Plant:
    fleet: Fleet
    steps: Sequence[tuple[int, int]]
    """The capacity of a machine of each bank, running and derated."""

    @cached_property
    def counts(self) -> Integers:
        return np.array([bank.count for bank in self.fleet.banks])

    @cached_property
    def installed(self) -> int:
        return sum(bank.count * running for bank, (running, _) in zip(self.fleet.banks, self.steps, strict=True))

    @property
    def most_levels(self) -> int:
        return min(self.installed + 1, self.fleet.size)

    @cached_property
    def choice(self) -> Choice:
        fleet, machines = self.fleet, int(self.counts.sum())
        if not fleet.crews and not fleet.common_cause:
            return Choice(Method.INDEPENDENT, len(fleet.banks) * (4e4 + 4 * min(self.most_levels, MOST_STATES)))
        chain = Choice(Method.CHAIN, fleet.effort if fleet.size <= MOST_STATES else math.inf)
        if fleet.size <= _SMALL_CHAIN or not self.has_shortcut:
            return chain
        if fleet.crews:
            cells = shared_crews.cells_needed(fleet.banks, self.steps)
            shortcut = Choice(Method.SHARED_CREWS, machines * (1e4 * machines + 4 * min(cells, 2**62)))
        else:
            cells = len(common_cause.quadrature(fleet.banks, fleet.common_cause)[0]) * (self.installed + 1)
            shortcut = Choice(Method.COMMON_CAUSE, machines * (1e5 + 6 * min(cells, 2**62)))
        return shortcut if cells <= MOST_CELLS and shortcut.effort <= min(chain.effort, MOST_EFFORT) else chain

    @property
    def method(self) -> Method:
        return self.choice.method

    @property
    def has_shortcut(self) -> bool:
        """Whether the coupling is of a kind that needs no state space."""
        return not self.fleet.crews or (self.fleet.shared and not self.fleet.common_cause)

    def counting_machines(self) -> Plant:
        """With one step for each working machine."""
        return Plant(self.fleet, [(1, 1)] * len(self.steps))

    def effort_of(self, sets: int, additions: float) -> float:
        """For solving several sets, each of which takes some additions of a machine beyond what it shares."""
        if self.method is Method.CHAIN:
            return sets * self.choice.effort / 2
        parts = len(self.steps) if self.method is Method.INDEPENDENT else int(self.counts.sum())
        return self.choice.effort * (1 + sets * additions / parts)

    def additions_for(self, sets: Integers) -> int:
        """How many `sums` makes for these sets, beyond those that all of them share."""
        if len(sets) == 1:
            return 0
        halves, common = (sets[: len(sets) // 2], sets[len(sets) // 2 :]), sets.min(axis=0)
        count = np.count_nonzero if self.method is Method.INDEPENDENT else np.sum
        return sum(int(count(half.min(axis=0) - common)) + self.additions_for(half) for half in halves)

    @cached_property
    def shares(self) -> list[tuple[float, float, float]]:
        """For a machine of each bank, the probabilities that it is running, derated and failed."""
        fleet = self.fleet
        if not fleet.crews:
            # To one machine, a common cause is only a further way to fail.
            return [replace(bank, failure=bank.failure + fleet.common_cause).alone() for bank in fleet.banks]
        if self.has_shortcut:
            return shared_crews.shares_of(fleet.banks, fleet.crews)
        shares = []
        for index, (bank, (failed, derated)) in enumerate(zip(fleet.banks, fleet.conditions, strict=True)):
            own = fleet.by_bank(fleet.probabilities, index).sum(axis=(0, 2)) / bank.count
            shares.append((float(own @ (bank.count - failed - derated)), float(own @ derated), float(own @ failed)))
        return shares

    @cached_property
    def state_steps(self) -> Integers:
        """The capacity in each state of the chain."""
        by_bank = []
        for bank, own, (failed, derated) in zip(self.fleet.banks, self.steps, self.fleet.conditions, strict=True):
            steps = whole_steps(own, self.installed)
            running = bank.count - failed - derated
            by_bank.append(running.astype(steps.dtype) * steps[0] + derated.astype(steps.dtype) * steps[1])
        return self.fleet.total(by_bank)

    def levels(self, sets: Integers, flows: bool = True, negligible: float = 0) -> Iterator[Levels]:
        """For each row of `sets`, which says how many machines of each bank are present.

        Without `flows` there are only probabilities, which is quicker. Neighbouring sets should be alike.
        States that together are less probable than `negligible` may be left out.
        """
        if self.method is not Method.CHAIN:
            return (total.levels() for total in self.sums(sets, flows, negligible))
        return (self._chain_levels(counts, flows, negligible) for counts in sets)

    def with_only(self, counts: Integers) -> Plant:
        if np.array_equal(counts, self.counts):
            return self
        present = np.flatnonzero(counts).tolist()
        if not present:
            return Plant(Fleet([Bank(1, 0, 0)]), [(0, 0)])
        banks = [replace(self.fleet.banks[index], count=int(counts[index])) for index in present]
        return Plant(replace(self.fleet, banks=banks), [self.steps[index] for index in present])

    def sums(self, sets: Integers, flows: bool, negligible: float = 0) -> Iterator[PartialSum]:
        """What the sets have in common is added once, and so on for each half of them: n·log n additions, not n²."""
        # Small capacities first keep the running table short for longest.
        order = np.array(sorted(range(len(self.steps)), key=lambda bank: self.steps[bank][0]))

        def completed(total: PartialSum, missing: Integers) -> Iterator[PartialSum]:
            common = missing.min(axis=0)
            places = np.flatnonzero(common).tolist()
            for done, place in enumerate(places):
                checkpoint("Building the capacity table", done / len(places))
                total = total.plus(int(order[place]), int(common[place]))
            if len(missing) == 1:
                yield total
                return
            missing = missing - common
            yield from completed(total, missing[: len(missing) // 2])
            yield from completed(total, missing[len(missing) // 2 :])

        empty = self._empty[flows] if flows in self._empty else self._start(flows)
        if negligible and isinstance(empty, shared_crews.SharedCrewSum):
            empty = empty.ignoring(negligible)
        return completed(empty, sets[:, order])

    @cached_property
    def _empty(self) -> dict[bool, PartialSum]:
        return {}

    def _start(self, flows: bool) -> PartialSum:
        fleet = self.fleet
        if fleet.crews:
            self._empty[flows] = shared_crews.SharedCrewSum.empty(fleet.banks, self.steps, fleet.crews, flows)
        elif fleet.common_cause:
            self._empty[flows] = common_cause.CommonCauseSum.empty(fleet.banks, self.steps, fleet.common_cause, flows)
        else:
            check_level_count(fleet.banks, self.steps, self.most_levels)
            nothing = Levels(whole_steps([0], self.installed), np.eye(3 if flows else 1, 1))
            self._empty[flows] = _IndependentSum(self.fleet.banks, self.steps, nothing, {})
        return self._empty[flows]

    def _chain_levels(self, counts: Integers, flows: bool, negligible: float) -> Levels:
        plant = self.with_only(counts)
        if negligible and plant is not self:
            chances = reduced_fleet.probabilities(plant.fleet, self.fleet, counts, negligible)
        else:
            chances = plant.fleet.probabilities
        return Levels.of_states(plant.state_steps, chances, plant.fleet.transitions() if flows else None)


class _IndependentSum(NamedTuple):
    banks: Sequence[Bank]
    steps: Sequence[tuple[int, int]]
    total: Levels
    known: dict[tuple[int, int], Levels]

    def plus(self, bank: int, count: int) -> _IndependentSum:
        return _IndependentSum(self.banks, self.steps, self.total.plus(self._several(bank, count)), self.known)

    def levels(self, beside: tuple[int, int] | None = None) -> Levels:
        return self.total

    def _several(self, bank: int, count: int) -> Levels:
        if (bank, count) not in self.known:
            self.known[bank, count] = self._several(bank, 1).times(count) if count > 1 else self._one(bank)
        return self.known[bank, count]

    def _one(self, index: int) -> Levels:
        bank, own = self.banks[index], (*self.steps[index], 0)
        values = machine_values(bank, self.steps[index], np.array(bank.alone()))[: len(self.total.values)]
        steps = sorted(set(own))
        return Levels(np.array(steps, self.total.steps.dtype), values @ [[a == b for b in steps] for a in own])
