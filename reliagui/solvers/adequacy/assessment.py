"""`assess(system, method)`, the choice of a method, and the results.

The results are the same whichever method gives them, so a caller never needs to ask which one is in use.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliagui.core.formatting import whole
from reliagui.solvers.adequacy.capacity_table import PROBABILITY, CapacityTable, TooManyLevels
from reliagui.solvers.adequacy.indices import LoadIndices
from reliagui.solvers.adequacy.machines import FAILED, MachineProbabilities
from reliagui.solvers.adequacy.methods.base import Method, Removal
from reliagui.solvers.adequacy.methods.common_cause import CommonCauseMethod
from reliagui.solvers.adequacy.methods.full_chain import FullChainMethod
from reliagui.solvers.adequacy.methods.independent import IndependentMethod
from reliagui.solvers.adequacy.methods.shared_crews import SharedCrewsMethod
from reliagui.solvers.adequacy.system import ChronologicalLoad, LoadLevel, PowerSystem, counts_by_ratings
from reliagui.solvers.arrays import Floats

METHODS: tuple[type[Method], ...] = (IndependentMethod, SharedCrewsMethod, CommonCauseMethod, FullChainMethod)
MAX_LEVELS_IN_ALL_PERIODS = 2**24
_SMALL_CHAIN = 64
"""Coupled machines with up to this many states are always solved as a Markov chain."""

MethodChoice = Callable[[PowerSystem], Method]
"""A subclass of `Method`, or `choose_method`."""


def choose_method(system: PowerSystem) -> Method:
    """Return the method that applies with the least effort. Its effort is infinite if all are past their limits.

    Independent machines are always convolved, and a few coupled machines always get the chain that a user can check.
    """
    if IndependentMethod.applies_to(system):
        return IndependentMethod(system)
    if FullChainMethod.applies_to(system) and system.plant.states.size <= _SMALL_CHAIN:
        return FullChainMethod(system)
    return min((method(system) for method in METHODS if method.applies_to(system)), key=lambda method: method.effort)


def assess(system: PowerSystem, method: MethodChoice = choose_method, frequencies: bool = True) -> Assessment:
    """Return the results for a system. Each is computed when it is first read.

    Without `frequencies` the capacity tables hold only probabilities. That is quicker, but there is then no LOLF.
    """
    chosen = method(system)
    return Assessment(chosen, AvailableCapacity(chosen, method, frequencies))


class AvailableCapacity:
    """The results that do not depend on the load."""

    def __init__(self, method: Method, choice: MethodChoice, frequencies: bool) -> None:
        """`choice` is the function that chose `method`. It is kept, to choose the method for a related system."""
        self._method, self._system, self._frequencies = method, method.system, frequencies
        self.choice = choice

    @cached_property
    def tables(self) -> list[CapacityTable]:
        """The capacity table of each period."""
        tables, levels, periods = [], 0, len(self._system.periods)
        for table in self._method.tables(self._system.configurations, self._frequencies):
            tables.append(table)
            levels += len(table.capacity)
            # The tables so far predict the rest, which makes the refusal quick.
            if levels * periods > MAX_LEVELS_IN_ALL_PERIODS * len(tables):
                cause = f"the tables of the year would pass the limit of {whole(MAX_LEVELS_IN_ALL_PERIODS)} rows in all"
                raise TooManyLevels(cause, MAX_LEVELS_IN_ALL_PERIODS / periods)
        return tables

    @property
    def machine_probabilities(self) -> list[MachineProbabilities]:
        """For one machine of each group, while all the machines are in service."""
        return self._method.machine_probabilities

    @cached_property
    def mean_mw(self) -> float:
        """The expected available capacity, as a mean over time."""
        return float(self._system.time_shares @ self._mean_mw_by_period())

    @cached_property
    def machines_working(self) -> Floats:
        """Entry k is the fraction of the time in which k machines are in service and not failed."""
        system = self._system.counting_machines()
        working = np.zeros(system.plant.fleet.machine_count + 1)
        by_period = self.choice(system).distributions(system.configurations, frequencies=False)
        for share, distribution in zip(system.time_shares, by_period, strict=True):
            working[distribution.levels] += share * distribution.values[PROBABILITY]
        # So near to underflow, a probability has lost its digits.
        return np.where(working < 1e-305, 0, working)

    def _mean_mw_by_period(self) -> Floats:
        """Return the expected MW in each period. Where it can, this adds the means of the machines, which needs no
        table.
        """
        plant, configurations = self._system.plant, self._system.configurations
        # With crews, an overhaul shortens the wait of the other machines, so their probabilities change.
        if plant.fleet.crews and any((each.counts < plant.counts).any() for each in configurations):
            return np.array([table.capacity @ table.probability for table in self.tables])
        # The probabilities of running and of being derated, with the shape (groups, 2).
        working: Floats = np.array(self.machine_probabilities)[:, :FAILED]
        runs = counts_by_ratings(configurations)
        return np.concatenate(
            [counts @ (working * plant.ratings_in_mw(ratings)).sum(axis=1) for ratings, counts in runs]
        )


@dataclass(frozen=True, eq=False)
class Assessment:
    """The results for one system."""

    method: Method
    capacity: AvailableCapacity

    @property
    def system(self) -> PowerSystem:
        return self.method.system

    @cached_property
    def indices(self) -> LoadIndices:
        return self.method.load_indices(self.capacity.tables)

    @cached_property
    def eens_caused_mwh(self) -> list[float]:
        """For one machine of each group, the EENS that its missing capacity would have served. See `Method`."""
        return self.method.eens_caused_mwh(self.indices)

    def capacity_credits_mw(self, removals: Sequence[Removal]) -> list[float] | None:
        """Return the firm capacity that could replace each of these machines, or None if that would take too long."""
        return self.method.capacity_credits_mw(self.indices, removals)

    def with_load(self, load: ChronologicalLoad, load_levels: Sequence[LoadLevel]) -> Assessment:
        """Return the results for another load with the same time steps. The capacity tables are not built again."""
        system = replace(self.system, load=load, load_levels=load_levels)
        return Assessment(self.capacity.choice(system), self.capacity)
