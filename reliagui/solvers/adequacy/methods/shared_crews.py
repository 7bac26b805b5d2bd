"""Machines that share c crews equally, without a state space.

The crews are a processor-sharing queue in a closed network, so the steady state has a product form (Baskett, Chandy,
Muntz and Palacios, Journal of the ACM 22, 1975). The weight of a state with k machines failed is the product of its
machines' independent probabilities and of

    W(k) = Π max(1, j/c) over j = 1 … k.

So the capacity is convolved separately for each k, and W is applied last. Each k keeps its distribution *given* k, with
the logarithm of its weight beside it, since W can pass the range of a float. A repair from k failed is slowed by
W(k − 1)/W(k), so its flow is counted with k − 1.

A *level* is a capacity in whole increments, and a `Rating` is the pair of levels (running, derated) of one machine. The
*rows* of a distribution are an array of shape (rows, levels). Row 0 is `PROBABILITY`. With frequencies, rows 1 and 2
are the *flows* `NET_FALL` and `DEPARTURE` of `capacity_table`. For example, (5, [[0.1, 0, 0.9]]) in `by_failed` gives
level 5 the probability 0.1 and level 7 the probability 0.9. *Log weights* are the logarithms of the probabilities that
0, 1, 2, … machines are failed, if the machines were independent.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import (
    PROBABILITY,
    CapacityDistribution,
    Rating,
    machine_rows,
    product_rule,
)
from reliagui.solvers.adequacy.machines import FAILED, MachineGroup, MachineProbabilities
from reliagui.solvers.adequacy.methods.convolution import MAX_CELLS, MAX_EFFORT, ConvolutionMethod
from reliagui.solvers.adequacy.system import Feature
from reliagui.solvers.arrays import Floats


class SharedCrewsMethod(ConvolutionMethod):
    """Convolves the capacity for each number failed. `Method` and `ConvolutionMethod` describe the public members."""

    name = "shared_crews"
    models = needs = frozenset({Feature.SHARED_CREWS})

    @cached_property
    def effort(self) -> float:
        """The estimated operations for one table: each added machine has a cost for each k and one for each cell."""
        machines = self.fleet.machine_count
        cells = max(_most_cells(self.fleet.groups, ratings) for ratings in self.system.distinct_ratings)
        effort = machines * (1e4 * machines + 4 * cells) if cells <= MAX_CELLS else math.inf
        return effort if effort <= MAX_EFFORT else math.inf

    @cached_property
    def machine_probabilities(self) -> list[MachineProbabilities]:
        return _machine_probabilities(self.fleet.groups, np.zeros(1), self._crews)

    def empty_sum(self, ratings: tuple[Rating, ...], frequencies: bool, negligible: float) -> _SharedCrewSum:
        """Return the sum of no machines, in which k = 0 and level 0 are certain."""
        margin = max(rating.running for rating in ratings) if frequencies else 0
        values = np.zeros((3 if frequencies else 1, margin + 1))
        values[PROBABILITY, margin] = 1
        most_failed = self._most_failed(negligible) if negligible else self.fleet.machine_count
        return _SharedCrewSum(
            self.fleet.groups, ratings, self._crews, most_failed, margin, np.zeros(1), [(-margin, values)]
        )

    @property
    def _crews(self) -> int:
        assert self.fleet.crews
        return self.fleet.crews

    def _most_failed(self, negligible: float) -> int:
        """Return a number of failed machines that is exceeded with a negligible probability, whichever are absent."""
        probabilities = _probabilities_of_number_failed(_with_groups(np.zeros(1), self.fleet.groups), self._crews)
        return int((probabilities[::-1].cumsum() >= negligible).sum()) - 1


@dataclass(frozen=True, eq=False)
class _SharedCrewSum:
    """The capacity of some machines, for each number k of them that are failed."""

    groups: Sequence[MachineGroup]
    ratings: Sequence[Rating]
    crews: int
    most_failed: int
    """Higher values of k are left out."""
    margin: int
    """The empty levels below each distribution, which take the flow into the levels of one more failure."""
    log_weights: Floats
    """By k, the logarithm of its probability if the machines were independent."""
    by_failed: Sequence[tuple[int, Floats]]
    """By k, the lowest level, and from there on the rows of a `CapacityDistribution` given k."""

    def plus(self, group: int, count: int) -> _SharedCrewSum:
        total = self
        for _ in range(count):
            checkpoint()
            total = total._plus_one(group)
        return total

    def distribution(self, given: tuple[int, int] | None = None) -> CapacityDistribution:
        """Return the mixture over k. `given` is (group, state), as in `PartialSum`."""
        one_more_failed = given is not None and given[1] == FAILED
        weights = _probabilities_of_number_failed(self.log_weights, self.crews, one_more_failed)
        low = min(first for first, _ in self.by_failed)
        high = max(first + values.shape[1] for first, values in self.by_failed)
        total = np.zeros((len(self.by_failed[0][1]), high - low))
        for weight, (first, values) in zip(weights.tolist(), self.by_failed, strict=True):
            if weight:
                total[:, first - low : first - low + values.shape[1]] += weight * values
        return CapacityDistribution(np.arange(low, high), total)

    def _plus_one(self, index: int) -> _SharedCrewSum:
        """Return the sum with one more machine of the group `index`.

        Afterwards k are failed if k were before and the new machine works, or if k − 1 were and it is failed.
        """
        group, rating, rows = self.groups[index], self.ratings[index], len(self.by_failed[0][1])
        # The shape is (rows, 3). The second axis is the machine's state: running, derated or failed.
        machine = machine_rows(group, rating, np.array(group.independent_probabilities()), rows > 1)
        log_weights = _with_machine(self.log_weights, group)[: self.most_failed + 1]
        # The factors on the old distributions for k and for k − 1.
        from_same = np.exp(self.log_weights - log_weights[: len(self.log_weights)]).tolist()
        ratios = np.exp(self.log_weights[: len(log_weights) - 1] - log_weights[1:])
        from_fewer = (ratios * machine[PROBABILITY, FAILED]).tolist()
        # For running and for derated: the level that the machine adds, and the matrix that combines its rows with
        # those of an old distribution.
        working = [
            (level, product_rule(machine[:, state]))
            for state, level in enumerate(rating)
            if machine[PROBABILITY, state]
        ]
        by_failed = []
        for failed in range(len(log_weights)):
            terms = []  # Each is (lowest level, rows), as in `by_failed`.
            if failed < len(from_same):
                first, values = self.by_failed[failed]
                terms += [(first + level, np.dot(from_same[failed] * rule, values)) for level, rule in working]
            if failed and from_fewer[failed - 1]:
                terms.append((self.by_failed[failed - 1][0], from_fewer[failed - 1] * self.by_failed[failed - 1][1]))
            low = min(start for start, _ in terms)
            total = np.zeros((rows, max(start + term.shape[1] for start, term in terms) - low))
            for start, term in terms:
                total[:, start - low : start - low + term.shape[1]] += term
            if rows > 1 and failed < len(from_same):
                # The new machine's failure and its repair are counted with the number that was failed before.
                # `[1:]` is the two rows of flows. `first` and `values` are still those of the old distribution for k.
                flows = machine[1:, FAILED, None] * (from_same[failed] * values[PROBABILITY, self.margin :])
                total[1:, first + self.margin - low : first + values.shape[1] - low] += flows
            by_failed.append((low, total))
        return replace(self, log_weights=log_weights, by_failed=by_failed)


def _most_cells(groups: Sequence[MachineGroup], ratings: Sequence[Rating]) -> int:
    """Return an upper bound on the number of cells. A cell is a pair of a number failed and a level of capacity."""
    machines = [(group, rating) for group, rating in zip(groups, ratings, strict=True) for _ in range(group.count)]
    highest = sorted((rating.running for _, rating in machines), reverse=True)
    lowest = sorted(rating.derated if group.derating_rate else rating.running for group, rating in machines)
    # With j machines working, the capacity lies between the sums of the j lowest and of the j highest.
    pairs = enumerate(zip(highest, lowest, strict=True))
    spreads = sum((len(machines) - place) * (high - low) for place, (high, low) in pairs)
    return spreads + (len(machines) + 1) * (highest[0] + 1)


def _machine_probabilities(groups: Sequence[MachineGroup], others: Floats, crews: int) -> list[MachineProbabilities]:
    """Return the steady state of one machine of each of these groups. `others` are the log weights of the rest.

    The odds that the machine is failed are its independent odds times E[max(1, (k + 1)/c)], where k of the other
    machines are failed in the fleet without it. Halving the groups shares the sums over the other machines.
    """
    if len(groups) > 1:
        first, second = groups[: len(groups) // 2], groups[len(groups) // 2 :]
        of_first = _machine_probabilities(first, _with_groups(others, second), crews)
        return of_first + _machine_probabilities(second, _with_groups(others, first), crews)
    (group,) = groups
    others = _with_groups(others, [replace(group, count=group.count - 1)])
    slowdown = _probabilities_of_number_failed(others, crews) @ np.maximum(1, np.arange(1, len(others) + 1) / crews)
    # Of the states (running, derated, failed), waiting for a crew lengthens only the last.
    weights = np.array(group.independent_probabilities()) * (1, 1, slowdown)
    return [MachineProbabilities(*(weights / weights.sum()).tolist())]


def _with_groups(log_weights: Floats, groups: Sequence[MachineGroup]) -> Floats:
    checkpoint()
    for group in groups:
        for _ in range(group.count):
            log_weights = _with_machine(log_weights, group)
    return log_weights


def _with_machine(log_weights: Floats, group: MachineGroup) -> Floats:
    """Add one machine to the log probabilities of each number of independent machines failed."""
    running, derated, failed = group.independent_probabilities()
    if not failed:
        return log_weights
    as_many, one_more = log_weights + np.log(running + derated), log_weights + np.log(failed)
    return np.asarray(np.logaddexp(np.append(as_many, -np.inf), np.append(-np.inf, one_more)))


def _probabilities_of_number_failed(log_weights: Floats, crews: int, one_more_failed: bool = False) -> Floats:
    """Apply W to the independent log probabilities, and return the probability of each number failed.

    With `one_more_failed`, the result is conditional on a further machine, which is not counted, being failed.
    """
    in_repair = np.arange(len(log_weights)) + one_more_failed
    logs = log_weights + np.cumsum(np.log(np.maximum(1, in_repair / crews)))
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())
