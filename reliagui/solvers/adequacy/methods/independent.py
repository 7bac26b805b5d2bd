"""Independent machines: the capacity table is the convolution of their own distributions.

This is the recursive algorithm of Billinton and Allan, Reliability Evaluation of Power Systems, 2nd edition, chapters
2 and 3. With many groups, the worth of a machine is read from the finished tables by `deconvolution.py`.

A *group* is a set of identical machines, and is given by its index in the fleet. Capacities are whole numbers of one
*increment* in MW, and a *level* is a possible total capacity. A `Rating` is a machine's running and derated capacity.
With an increment of 50 MW, two machines of 100 MW that are never derated have `Rating(2, 0)` and the levels 0, 2 and 4.
A distribution has a column for each level. Its first row is the probability, and with `frequencies` two rows of flows
between the levels follow.

A *period* is all the time steps with the same machines in service, and has one table. A `Removal` is one machine whose
*credit* is wanted: the firm capacity that could replace it at the same expected energy not served (EENS). *Effort* is a
count of operations, each of about a nanosecond.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import (
    MAX_LEVELS,
    CapacityDistribution,
    Rating,
    TooManyLevels,
    level_array,
    machine_rows,
)
from reliagui.solvers.adequacy.indices import LoadIndices
from reliagui.solvers.adequacy.methods.base import FINDING_CREDITS, MAX_CREDIT_EFFORT, RANKING, Removal
from reliagui.solvers.adequacy.methods.convolution import ConvolutionMethod
from reliagui.solvers.adequacy.methods.deconvolution import Deconvolution, GridCurve
from reliagui.solvers.adequacy.system import Configuration, Plant, PowerSystem
from reliagui.solvers.arrays import Integers

_MANY_MACHINES = 40
"""For fewer distinct machines, solving again is as quick as deconvolution."""
_EFFORT_PER_GROUP, _EFFORT_PER_LEVEL = 4e4, 4
"""The effort of adding one group to a table: a fixed part, and a part for each level of the table."""
_EFFORT_PER_PERIOD, _EFFORT_PER_LOAD = 3e5, 100
"""The effort of one credit by deconvolution: a part for each period, and a part for each of its loads."""
_SMALLEST_EENS_MWH = 1e-250
"""A smaller EENS is close to underflow, so the credits are then found by solving again."""
_PRIME = 33_554_393
"""The modulus for counting sums of capacities. It is just under 2**25, well above `MAX_LEVELS`."""


class _GroupDistributions:
    """The distribution of any number of the machines of one group. Each is built once, since many sums need it."""

    def __init__(self, plant: Plant, ratings: tuple[Rating, ...], frequencies: bool) -> None:
        self._groups, self._ratings, self._frequencies = plant.fleet.groups, ratings, frequencies
        self._known: dict[tuple[int, int], CapacityDistribution] = {}
        zero = level_array([0], Configuration(plant.counts, ratings).installed)
        certain_with_no_flow = np.array([[1.0], [0.0], [0.0]] if frequencies else [[1.0]])
        self.of_no_machine = CapacityDistribution(zero, certain_with_no_flow)

    def of(self, group: int, count: int) -> CapacityDistribution:
        if (group, count) not in self._known:
            self._known[group, count] = self.of(group, 1).times(count) if count > 1 else self._of_one(group)
        return self._known[group, count]

    def _of_one(self, index: int) -> CapacityDistribution:
        group, rating = self._groups[index], self._ratings[index]
        rows = machine_rows(group, rating, np.array(group.independent_probabilities()), self._frequencies)
        levels = sorted(set(rating.by_state))
        # States with the same capacity are merged into one level.
        state_has_level = [[capacity == level for level in levels] for capacity in rating.by_state]
        return CapacityDistribution(np.array(levels, self.of_no_machine.levels.dtype), rows @ state_has_level)


class _IndependentSum(NamedTuple):
    """The total capacity of the machines that have been added so far. It implements `PartialSum`."""

    total: CapacityDistribution
    groups: _GroupDistributions

    def plus(self, group: int, count: int) -> _IndependentSum:
        return _IndependentSum(self.total.plus(self.groups.of(group, count)), self.groups)

    def distribution(self, given: tuple[int, int] | None = None) -> CapacityDistribution:
        """Return the distribution. It ignores `given`, the state of a further machine, which is independent of it."""
        return self.total


class IndependentMethod(ConvolutionMethod):
    name = "independent"

    def __init__(self, system: PowerSystem) -> None:
        super().__init__(system)
        self._empty_sums: dict[tuple[tuple[Rating, ...], bool], _IndependentSum] = {}

    @cached_property
    def effort(self) -> float:
        """The effort of one table. It is always finite, since a table that is too long is refused only when it is
        built.
        """
        levels = max(map(self._most_levels, self.system.distinct_ratings))
        return len(self.fleet.groups) * (_EFFORT_PER_GROUP + _EFFORT_PER_LEVEL * min(levels, MAX_LEVELS))

    def additions_for(self, counts: Integers) -> int:
        """Return the number of groups that have machines, since all the machines of a group are added in one step."""
        return int(np.count_nonzero(counts))

    def empty_sum(self, ratings: tuple[Rating, ...], frequencies: bool, negligible: float) -> _IndependentSum:
        """Return the sum of no machines. This method drops no rare states, so it ignores `negligible`."""
        if (key := (ratings, frequencies)) not in self._empty_sums:
            self._check_level_count(ratings)
            groups = _GroupDistributions(self.plant, ratings, frequencies)
            self._empty_sums[key] = _IndependentSum(groups.of_no_machine, groups)
        return self._empty_sums[key]

    def capacity_credits_mw(self, indices: LoadIndices, removals: Sequence[Removal]) -> list[float] | None:
        """Return the credits by deconvolution where that works, and for the other removals by solving again."""
        found = dict(self.deconvolved_credits(indices, removals))
        rest = [index for index in range(len(removals)) if index not in found]
        if (solved_again := super().capacity_credits_mw(indices, [removals[index] for index in rest])) is None:
            return None
        found.update(zip(rest, solved_again, strict=True))
        return [found[index] for index in range(len(removals))]

    def eens_caused_mwh(self, indices: LoadIndices) -> list[float]:
        found, groups = dict(self.deconvolved_eens_caused(indices)), range(len(self.fleet.groups))
        rest = [group for group in groups if group not in found]
        found.update(zip(rest, self.eens_caused_in(rest, indices), strict=True))
        return [found[group] for group in groups]

    def deconvolved_credits(self, indices: LoadIndices, removals: Sequence[Removal]) -> Iterator[tuple[int, float]]:
        """Yield the index and the credit in MW of each removal for which deconvolution is quicker and exact."""
        system, increment = self.system, float(self.plant.increment_mw)
        effort = len(removals) * sum(
            _EFFORT_PER_PERIOD + _EFFORT_PER_LOAD * len(load.mw) for load in system.load_durations
        )
        if not self._can_deconvolve(indices, len(removals)) or effort > MAX_CREDIT_EFFORT:
            return
        if (eens_mwh := indices.risk_curve.eens_mwh()) < _SMALLEST_EENS_MWH:
            return
        periods = indices.risk_curve.periods
        curves = [GridCurve(table, load, increment) for table, load in periods]
        for index, removal in enumerate(removals):
            checkpoint(FINDING_CREDITS, index / len(removals))
            in_service: list[GridCurve] = []
            on_overhaul: list[GridCurve] = []
            for part in removal.split_periods(system):
                table, load = periods[part.period]
                # A part that is the whole period has the very same load object, and reuses the curve of the period.
                curve = curves[part.period] if part.load is load else GridCurve(table, part.load, increment)
                (in_service if part.is_in_service else on_overhaul).append(curve)
            without_machine = self._deconvolution(removal.group, in_service, on_overhaul)
            if in_service and (credit := without_machine.firm_capacity_for(eens_mwh / increment)) is not None:
                yield index, credit * increment

    def deconvolved_eens_caused(self, indices: LoadIndices) -> Iterator[tuple[int, float]]:
        """Yield each group for which deconvolution is quicker and exact, with its `eens_caused_mwh`."""
        groups, increment = len(self.fleet.groups), float(self.plant.increment_mw)
        if not self._can_deconvolve(indices, groups):
            return
        curves = [GridCurve(table, load, increment) for table, load in indices.risk_curve.periods]
        for group in range(groups):
            checkpoint(RANKING, group / groups)
            if (caused := self._deconvolution(group, curves, []).eens_caused()) is not None:
                yield group, caused * increment

    def _can_deconvolve(self, indices: LoadIndices, machines: int) -> bool:
        """Return whether deconvolution pays and applies. A machine must have the same rating in all periods."""
        if machines < _MANY_MACHINES or len(self.system.distinct_ratings) > 1:
            return False
        return GridCurve.can_hold([table for table, _ in indices.risk_curve.periods], float(self.plant.increment_mw))

    def _deconvolution(self, group: int, in_service: list[GridCurve], on_overhaul: list[GridCurve]) -> Deconvolution:
        rating = self.system.distinct_ratings[0][group]
        return Deconvolution(rating, self.machine_probabilities[group], in_service, on_overhaul)

    def _most_levels(self, ratings: tuple[Rating, ...]) -> int:
        """Return an upper bound on the levels of a table: one for each increment from 0, or one for each state."""
        return min(Configuration(self.plant.counts, ratings).installed + 1, self.plant.states.size)

    def _check_level_count(self, ratings: tuple[Rating, ...]) -> None:
        """Refuse a table that is too long before it is built.

        The integer `sums` is a bit set: bit i is set if some possible total capacity equals i modulo `_PRIME`. Adding a
        machine rotates the set by each of its capacities. The count stops where a probability could underflow. Both the
        modulus and that stop can only make the count too low, so a refusal is always right.
        """
        if self._most_levels(ratings) <= MAX_LEVELS:
            return
        sums, least_probability, mask = 1, 1.0, (1 << _PRIME) - 1
        for group, rating in zip(self.fleet.groups, ratings, strict=True):
            states = zip(rating.by_state, group.independent_probabilities(), strict=True)
            shifts, probabilities = zip(*((level % _PRIME, p) for level, p in states if p), strict=True)
            for _ in range(group.count if len(shifts) > 1 else 0):
                checkpoint()
                if (least_probability := least_probability * min(probabilities)) < 1e-300:
                    return
                shifted = 0
                for shift in shifts:
                    shifted |= sums << shift
                sums = (shifted & mask) | (shifted >> _PRIME)
                if sums.bit_count() > MAX_LEVELS:
                    raise TooManyLevels
