"""The base of the methods that convolve, or add one machine after another. None of them needs the fleet's states.

Effort is a count of operations, each of about a nanosecond. An *addition* is one step that adds machines to a sum.

A *group* is a set of identical machines, given by its index. A *configuration* says how many of each group are in
service, and with which capacities. A *removal* takes one machine out of the system, to find its capacity credit. States
that together are less probable than `negligible` may be left out. `Method` describes the members that are overridden.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeVar

import numpy as np

from reliagui.core.problems import TooLarge
from reliagui.core.progress import checkpoint, step
from reliagui.solvers.adequacy.capacity_table import CapacityDistribution, CapacityTable, Rating
from reliagui.solvers.adequacy.indices import LoadIndices
from reliagui.solvers.adequacy.machines import DERATED, FAILED
from reliagui.solvers.adequacy.methods.base import RANKING, Method
from reliagui.solvers.adequacy.system import Configuration, counts_by_ratings
from reliagui.solvers.arrays import Integers

MAX_CELLS = 2**24
"""The limit on the levels of all the conditional distributions that one partial sum holds."""
MAX_EFFORT = 60e9
_Sum = TypeVar("_Sum")


class PartialSum(Protocol):
    """The capacity of some of the machines, to which more can be added."""

    def plus(self, group: int, count: int) -> PartialSum: ...

    def distribution(self, given: tuple[int, int] | None = None) -> CapacityDistribution:
        """Return the distribution of this capacity.

        `given` is (group, state), with a state such as FAILED. The distribution is then conditional on a further
        machine of that group, which is not in the sum, being in that state.
        """


def sums_of(
    empty: _Sum, plus: Callable[[_Sum, int, int], _Sum], ratings: Sequence[Rating], counts: Integers
) -> Iterator[_Sum]:
    """Yield the sum of the machines in each row of `counts`, which has the shape (configurations, groups).

    `plus(total, group, count)` adds machines. What all the rows have in common is added once, and so on for each half
    of the rows. So n rows that each lack another machine take n·log n additions, not n².
    """
    # Adding the small capacities first keeps the running table short for longest.
    order = sorted(range(len(ratings)), key=lambda group: ratings[group].running)

    def completed(total: _Sum, missing: Integers) -> Iterator[_Sum]:
        """Yield `total` plus each row of `missing`, whose columns are in the order of `order`."""
        common = missing.min(axis=0)
        places = np.flatnonzero(common).tolist()
        for done, place in enumerate(places):
            checkpoint("Building the capacity table", done / len(places))
            total = plus(total, order[place], int(common[place]))
        if len(missing) == 1:
            yield total
            return
        missing = missing - common
        yield from completed(total, missing[: len(missing) // 2])
        yield from completed(total, missing[len(missing) // 2 :])

    return completed(empty, counts[:, order])


class ConvolutionMethod(Method):
    """A subclass gives the `PartialSum` of no machines, and its effort."""

    @abstractmethod
    def empty_sum(self, ratings: tuple[Rating, ...], frequencies: bool, negligible: float) -> PartialSum:
        """Return the sum of no machines. The arguments are as for `distributions`."""

    def additions_for(self, counts: Integers) -> int:
        """Return how many additions it takes to add this many machines of each group."""
        return int(counts.sum())

    def distributions(
        self, configurations: Sequence[Configuration], frequencies: bool, negligible: float = 0
    ) -> Iterator[CapacityDistribution]:
        return (total.distribution() for total in self._sums(configurations, frequencies, negligible))

    def effort_of_removals(self, count: int) -> float:
        counts = np.array([own.counts for own in self.system.configurations])
        # An estimate of the additions that each table needs beyond those that all of them share.
        additions = 2 + (math.log2(count) + self._unshared_additions(counts)) / len(counts)
        # Without frequencies there is one row instead of three.
        return self._effort_of_tables(count * len(counts), additions) / 3

    def eens_caused_mwh(self, indices: LoadIndices) -> list[float]:
        return self.eens_caused_in(range(len(self.fleet.groups)), indices)

    def eens_caused_in(self, groups: Sequence[int], indices: LoadIndices) -> list[float]:
        """Return `eens_caused_mwh` for these groups, from the tables of the other machines."""
        if groups and self._effort_of_tables(len(groups), math.log2(len(groups)) + 1) > 3 * MAX_EFFORT:
            raise TooLarge("The EENS that each machine causes would take minutes to find.")
        # The system has no overhauls here, so it has one period and one load duration curve.
        plant, (load,) = self.plant, self.system.load_durations
        # Each term is weighted by the probability of the machine's outage, so what is negligible is smaller by as much.
        rarest = min((each for own in self.machine_probabilities for each in own if each), default=0.0)
        negligible = rarest * indices.risk_curve.negligible_probability()
        sums = self._sums(
            [plant.all_in_service.without_one(group) for group in groups], frequencies=False, negligible=negligible
        )
        ratings_mw, caused = plant.ratings_in_mw(plant.ratings), []
        for done, group in enumerate(groups):
            with step(RANKING, done / len(groups)):
                others = next(sums)
            (running_mw, derated_mw), energy = ratings_mw[group], 0.0
            for state, mw in ((DERATED, derated_mw), (FAILED, 0.0)):
                if probability := self.machine_probabilities[group][state]:
                    checkpoint()
                    table = CapacityTable(others.distribution((group, state)), plant.increment_mw)
                    served = table.shortfall(load.mw - mw) - table.shortfall(load.mw - running_mw)
                    energy += probability * float(served @ load.hours)
            caused.append(energy)
        return caused

    def _sums(
        self, configurations: Sequence[Configuration], frequencies: bool, negligible: float
    ) -> Iterator[PartialSum]:
        for ratings, counts in counts_by_ratings(configurations):
            empty = self.empty_sum(ratings, frequencies, negligible)
            yield from sums_of(empty, lambda total, group, count: total.plus(group, count), ratings, counts)

    def _effort_of_tables(self, tables: int, additions: float) -> float:
        """Return the effort of several tables, each of which takes some additions beyond those that all share."""
        return self.effort * (1 + tables * additions / self.additions_for(self.plant.counts))

    def _unshared_additions(self, counts: Integers) -> int:
        """Return how many additions `sums_of` makes for these rows, beyond those that all of them share."""
        if len(counts) == 1:
            return 0
        halves, common = (counts[: len(counts) // 2], counts[len(counts) // 2 :]), counts.min(axis=0)
        return sum(self.additions_for(half.min(axis=0) - common) + self._unshared_additions(half) for half in halves)
