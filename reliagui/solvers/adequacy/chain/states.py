"""The states and the transitions of a fleet's Markov chain.

The machines of a group are identical, so the state of a group is how many of them are failed and how many derated.
A state of the fleet is a mixed-radix number with one digit for each group. The first group is the lowest digit.
State 0 has every machine running, and the last state has every machine failed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.solvers.adequacy.capacity_table import Rating, level_array
from reliagui.solvers.adequacy.machines import Fleet, MachineGroup
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.markov.chain import Chain


class Cause(Enum):
    """The cause of a transition. Its value names the rate in `MachineGroup`, or for a common cause in `Fleet`."""

    FAILURE = "failure_rate"
    REPAIR = "repair_rate"
    DERATING = "derating_rate"
    RESTORATION = "restoration_rate"
    COMMON_CAUSE = "common_cause_rate"


class TransitionBatch(NamedTuple):
    """Transitions with one cause in one group. No source occurs twice in a batch."""

    sources: Integers
    targets: Integers
    rates: Floats
    """Per hour."""
    group: int
    """−1 for the common cause."""
    cause: Cause


class GroupStates(NamedTuple):
    """The numbers of machines in each state of one group. The states are sorted by `failed`, and then by `derated`."""

    running: Integers
    derated: Integers
    failed: Integers

    @classmethod
    def of(cls, group: MachineGroup, can_fail: bool) -> GroupStates:
        """Return the states of a group.

        For two machines that can fail and be derated, (failed, derated) is (0, 0), (0, 1), (0, 2), (1, 0), (1, 1) and
        (2, 0). `widths` counts the states for each number failed, which here gives 3, 2 and 1.
        """
        failed = np.arange(group.count + 1 if can_fail else 1)
        widths = group.count + 1 - failed if group.derating_rate else np.ones_like(failed)
        derated = (np.arange(widths.sum()) - np.repeat(np.cumsum(widths) - widths, widths)).astype(np.int16)
        failed = np.repeat(failed, widths).astype(np.int16)
        return cls(group.count - failed - derated, derated, failed)

    @property
    def size(self) -> int:
        return len(self.failed)

    def index_of(self, failed: Integers, derated: Integers) -> Integers:
        """Return the index of the group's state that has each pair of numbers failed and derated."""
        return np.asarray(self.failed.searchsorted(failed) + derated)


@dataclass(frozen=True, eq=False)
class FleetStates:
    """The state space of a fleet. Only `radices` and `size` are cheap for a fleet of any size."""

    fleet: Fleet

    @cached_property
    def radices(self) -> list[int]:
        """The number of states of each group."""
        radices = []
        for group in self.fleet.groups:
            outage_states = bool(group.derating_rate) + self.fleet.can_fail(group)
            radices.append(math.comb(group.count + outage_states, outage_states))
        return radices

    @cached_property
    def size(self) -> int:
        return math.prod(self.radices)

    @cached_property
    def groups(self) -> list[GroupStates]:
        return [GroupStates.of(group, self.fleet.can_fail(group)) for group in self.fleet.groups]

    @cached_property
    def failed(self) -> Integers:
        """The number of failed machines in each state."""
        return self.total([own.failed for own in self.groups])

    @property
    def layers(self) -> Integers:
        """The layer of each state, for `LayeredChain`. No transition stays within one layer."""
        return self.total([2 * own.failed + own.derated for own in self.groups])

    def digits(self, state: int) -> list[int]:
        """Return the state of each group in a state of the fleet."""
        digits = []
        for radix in self.radices:
            state, digit = divmod(state, radix)
            digits.append(digit)
        return digits

    def total(self, by_group: Sequence[Integers]) -> Integers:
        """Return, for each state of the fleet, the sum over the groups of a value for the group's own state."""
        total = by_group[0]
        for values in by_group[1:]:
            total = np.add.outer(values, total).ravel()
        return total

    def marginal(self, values: Floats, group: int) -> Floats:
        """Return, for each state of one group, the sum of `values` over the states of the fleet that have it."""
        by_digit = values.reshape(-1, self.radices[group], math.prod(self.radices[:group]))
        return np.asarray(by_digit.sum(axis=(0, 2)))

    def capacities(self, ratings: Sequence[Rating]) -> Integers:
        """Return the available capacity in each state, in increments."""
        installed = sum(group.count * rating.running for group, rating in zip(self.fleet.groups, ratings, strict=True))
        by_group = []
        for own, rating in zip(self.groups, ratings, strict=True):
            levels = level_array(rating, installed)
            by_group.append(own.running.astype(levels.dtype) * levels[0] + own.derated.astype(levels.dtype) * levels[1])
        return self.total(by_group)

    def batches(self) -> Iterator[TransitionBatch]:
        """Yield all the transitions. They are made on demand, since a large chain has no room to keep them.

        With c shared crews and k machines failed, each repair runs at min(1, c/k) of its rate. With priority, a
        group gets the crews that the failed machines of the earlier groups leave free.
        """
        fleet, states = self.fleet, np.arange(self.size)
        failed_ahead = np.zeros(1, dtype=np.int16)  # The number failed in each joint state of the earlier groups.
        for index, (group, group_states) in enumerate(zip(fleet.groups, self.groups, strict=True)):
            # (cause, machines that it can affect by state of the group, rate, change in failed, change in derated)
            changes: list[tuple[Cause, Integers, float, int, int]] = [
                (Cause.FAILURE, group_states.running, group.failure_rate, 1, 0),
                (Cause.FAILURE, group_states.derated, group.failure_rate, 1, -1),
                (Cause.DERATING, group_states.running, group.derating_rate, 0, 1),
                (Cause.RESTORATION, group_states.derated, group.restoration_rate, 0, -1),
                (Cause.REPAIR, group_states.failed, group.repair_rate, -1, 0),
            ]
            # The numbers of the fleet's states, with the axes (later groups, this group, earlier groups).
            grid = states.reshape(-1, group_states.size, len(failed_ahead))
            for cause, machines, rate, more_failed, more_derated in changes:
                if not rate or not len(digits := np.flatnonzero(machines)):
                    continue
                next_digits = group_states.index_of(
                    group_states.failed[digits] + more_failed, group_states.derated[digits] + more_derated
                )
                # `shift` is what the change of this group's digit adds to the number of the fleet's state.
                sources, shift = grid[:, digits], (next_digits - digits) * grid.shape[2]
                # The factor on the rate: the number of machines that it applies to, reduced where crews are short.
                active = np.broadcast_to(machines[digits, None], (len(digits), grid.shape[2])).astype(float)
                if cause is Cause.REPAIR and fleet.crews and fleet.crews_are_shared:
                    active = active * np.minimum(1, fleet.crews / self.failed[sources])
                elif cause is Cause.REPAIR and fleet.crews:
                    has_crew = failed_ahead < fleet.crews
                    active = np.minimum(active, fleet.crews - failed_ahead.astype(float))
                    sources, active = sources[..., has_crew], active[..., has_crew]
                rates = np.broadcast_to(active * rate, sources.shape).ravel()
                yield TransitionBatch(sources.ravel(), (sources + shift[:, None]).ravel(), rates, index, cause)
            failed_ahead = np.add.outer(group_states.failed, failed_ahead).ravel()
        if fleet.common_cause_rate:
            # A common cause fails all the machines, so it leads from every other state to the last.
            last = self.size - 1
            rates = np.full(last, fleet.common_cause_rate)
            yield TransitionBatch(states[:-1], np.full(last, last), rates, -1, Cause.COMMON_CAUSE)

    def transitions(self) -> Iterator[tuple[Integers, Integers, Floats]]:
        """Yield the (sources, targets, rates) of each batch."""
        return (batch[:3] for batch in self.batches())

    @cached_property
    def chain(self) -> Chain:
        # A fleet that never changes has no batches, and gets three empty arrays.
        columns = list(zip(*self.transitions(), strict=True)) or [(np.zeros(0),)] * 3
        return Chain.of(self.size, *(np.concatenate(column) for column in columns))
