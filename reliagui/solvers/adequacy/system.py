"""What is assessed: a plant, the load on it, and the periods in which the plant stays the same.

A system is only data. It does not know which method will solve it.

Capacities are whole numbers of the plant's *increment* (`Plant.increment_mw`) unless a name says MW. A *group* is a set
of identical machines, and "by group" means one entry for each group of the fleet.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from itertools import compress, groupby
from typing import NamedTuple, Protocol

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import Rating, common_increment, in_megawatts
from reliagui.solvers.adequacy.chain.states import FleetStates
from reliagui.solvers.adequacy.chain.steady_state import steady_state
from reliagui.solvers.adequacy.machines import Fleet, MachineGroup
from reliagui.solvers.arrays import Floats, Integers

_NORMAL_IN_SEVEN_STEPS = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)


class Feature(Enum):
    """A way in which machines depend on each other. A method applies only if it models all the features of a system."""

    PRIORITY_CREWS = auto()
    SHARED_CREWS = auto()
    COMMON_CAUSE = auto()


class Configuration(NamedTuple):
    """The machines that are in service at some time, and what each can deliver then."""

    counts: Integers
    """By group. A machine on overhaul is not counted."""
    ratings: tuple[Rating, ...]
    """By group."""

    @property
    def installed(self) -> int:
        """The capacity in increments with all these machines running."""
        return sum(count * rating.running for count, rating in zip(self.counts.tolist(), self.ratings, strict=True))

    @property
    def ratings_in_service(self) -> tuple[Rating, ...]:
        """The ratings for the groups of `Plant.with_only(counts)`."""
        return tuple(compress(self.ratings, self.counts)) or (Rating(0, 0),)

    def without_one(self, group: int) -> Configuration:
        counts = self.counts.copy()
        counts[group] -= 1
        return Configuration(counts, self.ratings)


@dataclass(frozen=True, eq=False)
class Plant:
    """A fleet with its nameplate capacities."""

    fleet: Fleet
    ratings: tuple[Rating, ...]
    """By group."""
    increment_mw: Fraction = Fraction(1)

    @classmethod
    def of(cls, fleet: Fleet, capacities_mw: Sequence[tuple[Fraction, Fraction]]) -> Plant:
        """Make a plant from the exact running and derated capacity of one machine of each group."""
        increment = common_increment(mw for pair in capacities_mw for mw in pair)
        ratings = tuple(
            Rating(int(running / increment), int(derated / increment)) for running, derated in capacities_mw
        )
        return cls(fleet, ratings, increment)

    @cached_property
    def counts(self) -> Integers:
        """The number of machines in each group."""
        return np.array([group.count for group in self.fleet.groups])

    @property
    def all_in_service(self) -> Configuration:
        return Configuration(self.counts, self.ratings)

    @cached_property
    def installed(self) -> int:
        """The installed capacity in increments."""
        return self.all_in_service.installed

    @property
    def installed_mw(self) -> float:
        return float(self.installed * self.increment_mw)

    def ratings_in_mw(self, ratings: Sequence[Rating]) -> Floats:
        """Return the running and the derated capacity for each rating, with the shape (groups, 2)."""
        return in_megawatts(np.array(ratings, object).ravel(), self.increment_mw).reshape(-1, 2)

    def with_only(self, counts: Integers) -> Plant:
        """Return the plant with this many machines in each group. A group without machines is left out."""
        if np.array_equal(counts, self.counts):
            return self
        # A chain needs a group, so a plant without machines gets one that has no capacity and never fails.
        fleet = self.fleet.with_only(counts) if counts.any() else Fleet((MachineGroup(1, 0, 0),))
        return Plant(fleet, Configuration(counts, self.ratings).ratings_in_service, self.increment_mw)

    @cached_property
    def states(self) -> FleetStates:
        """The Markov chain that defines the plant's behaviour. It may be far too large to solve."""
        return FleetStates(self.fleet)

    @cached_property
    def state_probabilities(self) -> Floats:
        """The steady state of `states`. It is kept here so that every system with this plant shares one solve."""
        return steady_state(self.states)

    @cached_property
    def state_capacity_mw(self) -> Floats:
        """The available capacity in each of the `states`."""
        return in_megawatts(self.states.capacities(self.ratings), self.increment_mw)


class ChronologicalLoad(Protocol):
    """A load in equal time steps, which repeats as a cycle."""

    @property
    def mw(self) -> Floats: ...

    @property
    def step_h(self) -> float: ...

    @property
    def hours(self) -> float:
        """The length of all the steps together."""

    @property
    def days(self) -> Integers:
        """For each step, a number for its day."""

    def daily_highest(self, by_step: Floats) -> Floats:
        """Return the highest of these values in each day."""


class LoadLevel(NamedTuple):
    """One outcome of the load forecast: a factor on the whole load."""

    factor: float
    probability: float

    def scaled(self, loads: Floats) -> Floats:
        """Return the loads times the factor. They are rounded, so that one that should equal a capacity is not above
        it.
        """
        if self.factor == 1 or (largest := float(np.abs(loads).max()) * self.factor) < 1e-9:
            return loads * self.factor
        return np.round(loads * self.factor, 12 - math.floor(math.log10(largest)))


def load_levels(deviation: float | None) -> tuple[LoadLevel, ...]:
    """Return the levels of a forecast whose standard deviation is this fraction of the load.

    The normal distribution is taken in seven steps, at 1 + k·σ for k = −3 to 3, as in Billinton and Allan,
    Reliability Evaluation of Power Systems, 2nd edition, chapter 2.
    """
    if not deviation:
        return (LoadLevel(1.0, 1.0),)
    return tuple(LoadLevel(1 + k * deviation, weight) for k, weight in enumerate(_NORMAL_IN_SEVEN_STEPS, -3))


class LoadDuration(NamedTuple):
    """A load without its order in time."""

    mw: Floats
    """Ascending."""
    hours: Floats
    """The expected time at each load."""

    def hours_above(self, capacities_mw: Floats) -> Floats:
        """Return the hours of lost load if the capacity stayed at each of these values."""
        return _sums_from_each(self.hours)[self.mw.searchsorted(capacities_mw, "right")]

    def energy_above(self, capacities_mw: Floats) -> Floats:
        """Return the MWh not served if the capacity stayed at each of these values. Only positive terms are added."""
        first_lost, hours_from = self.mw.searchsorted(capacities_mw, "right"), _sums_from_each(self.hours)
        above_each_load = np.append(_sums_from_each(hours_from[1:-1] * np.diff(self.mw)), 0)
        up_to_first_lost = np.append(self.mw, 0)[first_lost] - capacities_mw
        return np.asarray(above_each_load[first_lost] + hours_from[first_lost] * up_to_first_lost)


def _sums_from_each(values: Floats) -> Floats:
    """Return the sum from each entry to the end, and then 0."""
    return np.append(values[::-1].cumsum()[::-1], 0)


class Period(NamedTuple):
    """The time steps that have one configuration. They need not follow each other."""

    configuration: Configuration
    steps: Integers
    """Indices into the load."""


@dataclass(frozen=True, eq=False)
class PowerSystem:
    """A plant with its load. Each period is taken to be in a steady state of its own."""

    plant: Plant
    load: ChronologicalLoad
    periods: Sequence[Period]
    """Each step of the load is in one period. Neighbours in this list should be alike, which saves work."""
    load_levels: Sequence[LoadLevel] = load_levels(None)

    @classmethod
    def without_overhauls(cls, plant: Plant, load: ChronologicalLoad, deviation: float | None = None) -> PowerSystem:
        """Make a system with one period. `deviation` is as for `load_levels`."""
        return cls(plant, load, [Period(plant.all_in_service, np.arange(len(load.mw)))], load_levels(deviation))

    @cached_property
    def features(self) -> frozenset[Feature]:
        fleet, features = self.plant.fleet, set()
        if fleet.crews:
            features.add(Feature.SHARED_CREWS if fleet.crews_are_shared else Feature.PRIORITY_CREWS)
        if fleet.common_cause_rate:
            features.add(Feature.COMMON_CAUSE)
        return frozenset(features)

    @property
    def configurations(self) -> list[Configuration]:
        """By period."""
        return [period.configuration for period in self.periods]

    @cached_property
    def distinct_ratings(self) -> list[tuple[Rating, ...]]:
        """The different `ratings` that the periods have."""
        return list(dict.fromkeys(ratings for ratings, _ in counts_by_ratings(self.configurations)))

    @cached_property
    def time_shares(self) -> Floats:
        """The fraction of the time that each period takes."""
        return np.array([len(period.steps) / len(self.load.mw) for period in self.periods])

    def counting_machines(self) -> PowerSystem:
        """Return the system in which the capacity in increments is the number of machines that work."""
        ones = (Rating(1, 1),) * len(self.plant.ratings)
        return replace(
            self,
            periods=[Period(Configuration(configuration.counts, ones), steps) for configuration, steps in self.periods],
        )

    def scaled_loads(self) -> Iterator[tuple[Floats, float]]:
        """Yield the MW of every step at each load level, with the probability of that level."""
        for level in self.load_levels:
            checkpoint()
            yield level.scaled(self.load.mw), level.probability

    @cached_property
    def load_durations(self) -> list[LoadDuration]:
        """The load of each period, over all the levels of the forecast."""
        return self.load_durations_of([period.steps for period in self.periods])

    def load_durations_of(self, sets_of_steps: Sequence[Integers]) -> list[LoadDuration]:
        """Return the load in each set of time steps, over all the load levels."""
        parts_by_set: list[list[tuple[Floats, Floats]]] = [[] for _ in sets_of_steps]
        for loads, probability in self.scaled_loads():
            for parts_of_set, steps in zip(parts_by_set, sets_of_steps, strict=True):
                mw, count = np.unique(loads[steps], return_counts=True)
                parts_of_set.append((mw, count.astype(float) * (probability * self.load.step_h)))
        durations = []
        for parts_of_set in parts_by_set:
            mw, hours = (np.concatenate(column) for column in zip(*parts_of_set, strict=True))
            order = mw.argsort(kind="stable")
            durations.append(LoadDuration(mw[order], hours[order]))
        return durations


def counts_by_ratings(configurations: Iterable[Configuration]) -> Iterator[tuple[tuple[Rating, ...], Integers]]:
    """Yield (ratings, counts) for each run of consecutive configurations that have the same ratings.

    `counts` has the shape (configurations in the run, groups).
    """
    for ratings, run in groupby(configurations, key=lambda configuration: configuration.ratings):
        yield ratings, np.array([configuration.counts for configuration in run])
