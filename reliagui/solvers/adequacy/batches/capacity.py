"""The available capacity in a batch of draws: by convolution, or from a small Markov chain with an axis of draws.

Capacities are whole numbers of *increments* of `plant.increment_mw`, and a *level* is one such capacity. A *group* is a
set of identical machines. The states of a machine are RUNNING, DERATED and FAILED, in that order, so the slice
`:FAILED` takes the two in which it gives power. The *configuration* of a period has the `counts` of the machines of
each group that are not on overhaul.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import NET_FALL, PROBABILITY, machine_rows, with_machines
from reliagui.solvers.adequacy.chain.states import Cause, FleetStates
from reliagui.solvers.adequacy.machines import FAILED, Fleet, MachineGroup
from reliagui.solvers.adequacy.methods.convolution import sums_of
from reliagui.solvers.adequacy.methods.full_chain import FullChainMethod
from reliagui.solvers.adequacy.methods.independent import IndependentMethod
from reliagui.solvers.adequacy.system import PowerSystem, counts_by_ratings
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.markov.chain import Chain

_MAX_LEVELS, _MAX_MACHINES, _MAX_STATES = 2**14, 400, 100
"""A plant past one of these limits is solved draw by draw. The limit on states applies only to `BatchChain`."""


def choose_batch_method(system: PowerSystem, prefers_chain: bool) -> type[BatchCapacity] | None:
    """Return the class that solves this system in batches, or None if its draws must be solved one by one."""
    plant = system.plant
    if plant.installed >= _MAX_LEVELS or plant.fleet.machine_count > _MAX_MACHINES:
        return None
    # The tables are laid out for the nameplate ratings, so no period may have other ratings.
    if system.distinct_ratings != [plant.ratings]:
        return None
    has_chain = FullChainMethod.applies_to(system) and plant.states.size <= _MAX_STATES
    if IndependentMethod.applies_to(system) and not (has_chain and prefers_chain):
        return BatchConvolution
    return BatchChain if has_chain else None


class BatchCapacity(ABC):
    """The results that do not depend on the load, for each draw of the rates."""

    def __init__(self, system: PowerSystem, drawn: Fleet) -> None:
        """`system` is that of one draw. `drawn` is its fleet with an array, by draw, in place of each rate.

        A rate that is 0 in `system` must be 0 in every draw, since the states and transitions are taken from `system`.
        """
        self._system, self._plant, self._drawn = system, system.plant, drawn

    @abstractmethod
    def distributions(self, frequencies: bool) -> Iterator[Floats]:
        """Yield, for each period, the rows of a `CapacityDistribution` with the shape (rows, levels from 0, draws).

        The rows are PROBABILITY and, with `frequencies`, NET_FALL.
        NET_FALL is the frequency of falls in capacity that end at a level, less that of those that start from it.
        """

    @property
    def mean_mw(self) -> Floats:
        """The expected available capacity, as a mean over time."""
        return self._system.time_shares @ self._mean_by_period() * float(self._plant.increment_mw)

    @property
    def all_working(self) -> Floats:
        """The fraction of the time in which no machine is failed or on overhaul."""
        is_complete = [np.array_equal(own.counts, self._plant.counts) for own in self._system.configurations]
        return np.asarray(self._system.time_shares @ is_complete * self._none_failed())

    @abstractmethod
    def _mean_by_period(self) -> Floats:
        """Return the expected capacity in increments, with the shape (periods, draws)."""

    @abstractmethod
    def _none_failed(self) -> Floats:
        """Return the probability that no machine is failed while all are in service."""


class BatchConvolution(BatchCapacity):
    """For independent machines."""

    def distributions(self, frequencies: bool) -> Iterator[Floats]:
        ratings, rows = self._plant.ratings, 2 if frequencies else 1
        groups = zip(self._drawn.groups, ratings, self._probabilities, strict=True)
        machines = [machine_rows(group, rating, own, frequencies)[:rows] for group, rating, own in groups]

        def plus(values: Floats, group: int, count: int) -> Floats:
            return with_machines(values, machines[group], ratings[group], count)

        empty = np.zeros((rows, 1, self._probabilities.shape[-1]))
        empty[PROBABILITY] = 1
        return sums_of(empty, plus, ratings, self._counts)

    def _mean_by_period(self) -> Floats:
        return np.asarray(self._counts @ np.einsum("gs,gsd->gd", self._plant.ratings, self._probabilities[:, :FAILED]))

    def _none_failed(self) -> Floats:
        return np.asarray((self._probabilities[:, :FAILED].sum(axis=1) ** self._plant.counts[:, None]).prod(axis=0))

    @cached_property
    def _counts(self) -> Integers:
        """The machines in service, shape (periods, groups). All periods have the same ratings, so there is one run."""
        ((_, counts),) = counts_by_ratings(self._system.configurations)
        return counts

    @cached_property
    def _probabilities(self) -> Floats:
        """For one machine, with the shape (groups, states, draws)."""
        return np.array([group.independent_probabilities() for group in self._drawn.groups])


class _SolvedChain(NamedTuple):
    chain: Chain
    capacities: Integers
    """By state, in increments."""
    probabilities: Floats
    """The shape is (draws, states), as in `Chain`."""


class BatchChain(BatchCapacity):
    """For a few machines that are coupled in any way."""

    def __init__(self, system: PowerSystem, drawn: Fleet) -> None:
        super().__init__(system, drawn)
        self._solutions: dict[bytes, _SolvedChain] = {}

    @property
    def chain(self) -> Chain:
        """The chain of the plant's `states`, with an axis of draws."""
        return self._solved(self._plant.counts).chain

    def distributions(self, frequencies: bool) -> Iterator[Floats]:
        for configuration in self._system.configurations:
            chain, capacities, probabilities = self._solved(configuration.counts)
            values = np.zeros((2 if frequencies else 1, capacities.max() + 1, len(probabilities)))
            np.add.at(values[PROBABILITY], capacities, probabilities.T)
            if frequencies:
                before, after = capacities[chain.sources], capacities[chain.targets]
                falls = after < before
                flows = (probabilities[:, chain.sources[falls]] * chain.rates[:, falls]).T
                np.add.at(values[NET_FALL], after[falls], flows)
                np.subtract.at(values[NET_FALL], before[falls], flows)
            yield values

    def _mean_by_period(self) -> Floats:
        solutions = (self._solved(configuration.counts) for configuration in self._system.configurations)
        return np.array([own.probabilities @ own.capacities for own in solutions])

    def _none_failed(self) -> Floats:
        return np.asarray(self._solved(self._plant.counts).probabilities[:, self._plant.states.failed == 0].sum(axis=1))

    def _solved(self, counts: Integers) -> _SolvedChain:
        """Return the solved chain with `counts` machines of each group in service. Each is solved once."""
        if (key := counts.tobytes()) not in self._solutions:
            checkpoint()
            plant = self._plant.with_only(counts)
            chain = self._chain_of(plant.fleet, np.flatnonzero(counts).tolist())
            self._solutions[key] = _SolvedChain(chain, plant.states.capacities(plant.ratings), chain.long_run())
        return self._solutions[key]

    def _chain_of(self, fleet: Fleet, group_indices: list[int]) -> Chain:
        """Return the chain of `fleet` with an axis of draws. `group_indices` says where its groups are in the whole
        plant.

        Each rate of the chain is a fixed multiple of one drawn rate. A fleet whose rates are all 1 gives the multiples.
        """
        states, draws = FleetStates(_with_unit_rates(fleet)), len(self._drawn.common_cause_rate)
        sources, targets, rates = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros((draws, 0))]
        for batch in states.batches():
            # The value of a `Cause` is the name of its rate, as an attribute of the fleet or of the group.
            owner = self._drawn if batch.cause is Cause.COMMON_CAUSE else self._drawn.groups[group_indices[batch.group]]
            sources.append(batch.sources)
            targets.append(batch.targets)
            rates.append(np.outer(getattr(owner, batch.cause.value), batch.rates))
        return Chain.of(states.size, np.concatenate(sources), np.concatenate(targets), np.hstack(rates))


def _with_unit_rates(fleet: Fleet) -> Fleet:
    def unit(group: MachineGroup) -> MachineGroup:
        rates = group.failure_rate, group.repair_rate, group.derating_rate, group.restoration_rate
        return MachineGroup(group.count, *(float(rate > 0) for rate in rates))

    return replace(fleet, groups=tuple(map(unit, fleet.groups)), common_cause_rate=float(fleet.common_cause_rate > 0))
