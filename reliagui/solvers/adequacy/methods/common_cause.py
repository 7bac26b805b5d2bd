"""Machines with crews of their own and a common cause, without a state space.

Given the time t since the common cause last occurred, the machines are independent chains that all started failed.
That time is exponential with the cause's rate β, so the distribution of the capacity is

    ∫ β·exp(−βt)·(the convolution of the machines at t) dt.

The trapezoid rule in log time converges geometrically on this integral, and adds only positive terms (Trefethen and
Weideman, "The exponentially convergent trapezoidal rule", SIAM Review 56, 2014).

The three states of a machine are running, derated and failed, in that order. A *level* is a capacity in whole
increments. The *rows* of a distribution are PROBABILITY and, if frequencies are wanted, NET_FALL and DEPARTURE; see
`CapacityDistribution`. Effort is a count of operations, each of about a nanosecond.

The base class starts from `empty_sum`, adds machines with `plus`, and then calls `distribution`. A `group` argument is
an index into `fleet.groups`, each of which is a set of like machines.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliagui.solvers.adequacy.capacity_table import (
    DEPARTURE,
    NET_FALL,
    PROBABILITY,
    CapacityDistribution,
    Rating,
    machine_rows,
    with_machines,
)
from reliagui.solvers.adequacy.machines import FAILED, Fleet, MachineGroup
from reliagui.solvers.adequacy.methods.convolution import MAX_CELLS, MAX_EFFORT, ConvolutionMethod
from reliagui.solvers.adequacy.system import Configuration, Feature
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.transient import propagator


class CommonCauseMethod(ConvolutionMethod):
    name = "common_cause"
    models = needs = frozenset({Feature.COMMON_CAUSE})
    """The method applies only to a system that has a common cause, and no other dependence between its machines."""

    @cached_property
    def effort(self) -> float:
        """The estimated operations for one table, or infinity if it would pass the limit on memory or on time."""
        installed = max(Configuration(self.plant.counts, each).installed for each in self.system.distinct_ratings)
        cells = len(self._quadrature[0]) * (installed + 1)
        effort = self.fleet.machine_count * (1e5 + 6 * cells) if cells <= MAX_CELLS else math.inf
        return effort if effort <= MAX_EFFORT else math.inf

    def empty_sum(self, ratings: tuple[Rating, ...], frequencies: bool, negligible: float) -> _CommonCauseSum:
        """Return the sum of no machines, which is certain to be at level 0. This method ignores `negligible`."""
        groups = zip(self.fleet.groups, ratings, self._recoveries, strict=True)
        machines = [machine_rows(group, rating, recovery, frequencies) for group, rating, recovery in groups]
        times, weights = self._quadrature
        values = np.zeros((len(machines[0]), 1, len(times)))
        values[PROBABILITY] = 1
        return _CommonCauseSum(ratings, self.fleet.common_cause_rate, weights, machines, values)

    @cached_property
    def _quadrature(self) -> tuple[Floats, Floats]:
        return _quadrature(self.fleet)

    @cached_property
    def _recoveries(self) -> list[Floats]:
        """For each group, the probability of each state of one machine at the times of the quadrature."""
        return [_recovery(group, self._quadrature[0]) for group in self.fleet.groups]


@dataclass(frozen=True, eq=False)
class _CommonCauseSum:
    """The capacity of some machines at each time since the common cause."""

    ratings: Sequence[Rating]
    common_cause_rate: float
    weights: Floats
    """By time."""
    machines: Sequence[Floats]
    """The `machine_rows` of each group, with the shape (rows, 3, times)."""
    values: Floats
    """The rows of a `CapacityDistribution`, with the shape (rows, levels, times)."""

    def plus(self, group: int, count: int) -> _CommonCauseSum:
        return replace(self, values=with_machines(self.values, self.machines[group], self.ratings[group], count))

    def distribution(self, given: tuple[int, int] | None = None) -> CapacityDistribution:
        """Return the integral over the times.

        `given` is (group, state). The result is then conditional on a further machine of that group, which is not in
        the sum, being in that state.
        """
        weights = self.weights
        if given:
            group, state = given
            weights = weights * self.machines[group][PROBABILITY, state]
        total = self.values @ (weights / weights.sum())
        if len(total) > 1:  # There are rows for the frequencies.
            # The common cause itself takes the capacity from every level to 0.
            flow = self.common_cause_rate * total[PROBABILITY, 1:]
            total[NET_FALL, 0] += flow.sum()
            total[NET_FALL, 1:] -= flow
            total[DEPARTURE, 1:] += flow
        return CapacityDistribution(np.arange(total.shape[1]), total)


def _quadrature(fleet: Fleet) -> tuple[Floats, Floats]:
    """Return hours since the common cause, and their weights, which add up to 1."""
    groups, rate = fleet.groups, fleet.common_cause_rate
    # The narrowest integrand is about 1/√n wide in log time, where n counts the transitions that its state needs.
    transitions = sum(group.count * (2 if group.derating_rate else 1) for group in groups)
    spacing = min(0.2, 0.8 / math.sqrt(transitions))
    fastest = rate + sum(
        each.count * (each.failure_rate + each.repair_rate + each.derating_rate + each.restoration_rate)
        for each in groups
    )
    slowest = min(each for group in groups for each in group.relaxation_rates())
    # In log time: from well before the fastest transition, to where the integrand has decayed to nothing.
    first, last = -math.log(4 * fastest), math.log(2 * transitions + 60) - math.log(rate)
    # Before anything can have happened, the grid thins out doubly exponentially.
    # The substitution is log t = first + u − exp(−u), on an even grid of u. A weight is βt·exp(−βt)·d(log t)/du.
    grid = np.arange(-3.6, last - first + 1, spacing)
    log_times = first + grid - np.exp(-grid)
    scaled_times = np.exp(log_times + math.log(rate))
    weights = scaled_times * np.exp(-scaled_times) * (1 + np.exp(-grid))
    # After 45 time constants (e^−45 ≈ 3e-20) every machine has settled, so one time stands for all the later ones.
    log_settled = math.log(45 + math.log(transitions)) - math.log(slowest)
    settled = min(int(np.searchsorted(log_times, log_settled)), len(grid) - 1)
    weights = np.append(weights[:settled], weights[settled:].sum())
    return np.exp(log_times[: settled + 1]), weights / weights.sum()


def _recovery(group: MachineGroup, times: Floats) -> Floats:
    """Return the probability of each state of a machine at these hours after its failure, as (3, times)."""
    failure, repair = group.failure_rate, group.repair_rate
    if group.derating_rate:
        # Row i, column j is the rate from state i to state j.
        rates = np.array([[0, group.derating_rate, failure], [group.restoration_rate, 0, failure], [repair, 0, 0]])
        return np.asarray(propagator(rates, times)[0][:, FAILED].T)
    (working, _, failed), exponent = group.independent_probabilities(), -(failure + repair) * times
    return np.array([-working * np.expm1(exponent), 0 * times, failed + working * np.exp(exponent)])
