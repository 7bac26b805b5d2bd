"""Capacity outage probability tables: the probability and the frequency of each level of available capacity.

Capacities are whole multiples of one increment, so that sums are exact and equal capacities merge. The tables are
those of Billinton and Allan, Reliability Evaluation of Power Systems, 2nd edition, chapters 2 and 3, but they are
indexed by the capacity that is available and not by the capacity that is out.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.problems import TooLarge
from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.machines import DERATED, FAILED, RUNNING, MachineGroup
from reliagui.solvers.arrays import Floats, Integers

MAX_LEVELS = 2**22
PROBABILITY, NET_FALL, DEPARTURE = range(3)
"""The rows of a `CapacityDistribution`."""
_UNDERFLOW = 1e-318
"""A level whose probability is no more than this counts as impossible, or *empty*."""
_CACHED_FLOATS = 2**15
"""A block of this many floats stays in the processor's cache."""


class TooManyLevels(TooLarge):
    """The capacity tables would be too long. Rounding the capacities shortens them."""

    def __init__(self, cause: str = "", advisable_levels: float = 1e6) -> None:
        super().__init__(cause or f"the capacity table would pass the limit of {whole(MAX_LEVELS)} rows")
        self.advisable_levels = advisable_levels
        """A length for each table that is within the limit."""


class Rating(NamedTuple):
    """The capacity of one machine, in increments."""

    running: int
    derated: int

    @property
    def by_state(self) -> tuple[int, int, int]:
        return self.running, self.derated, 0


def common_increment(capacities_mw: Iterable[Fraction]) -> Fraction:
    """Return the greatest common divisor of the capacities, in MW."""
    values = list(capacities_mw)
    denominator = math.lcm(*(value.denominator for value in values))
    return Fraction(math.gcd(*(int(value * denominator) for value in values)) or 1, denominator)


def level_array(levels: Sequence[int], highest: int) -> Integers:
    """Return capacities in increments, as Python integers if sums up to `highest` would overflow 64 bits."""
    return np.array(levels, dtype=np.int64 if highest < 2**62 else object)


def in_megawatts(levels: Integers, increment_mw: Fraction) -> Floats:
    """Convert with correct rounding, so that a capacity and a load that are equal as decimals are equal as floats."""
    numerator, denominator = increment_mw.numerator, increment_mw.denominator
    if levels.dtype != object and max(int(levels.max()) * numerator, numerator, denominator) < 2**53:
        return np.asarray(levels * numerator / denominator, dtype=float)
    return np.array([level * numerator / denominator for level in levels.tolist()])


def machine_rows(group: MachineGroup, rating: Rating, probabilities: Floats, frequencies: bool) -> Floats:
    """Return the rows of a `CapacityDistribution` for each state of one machine, with the shape (rows, 3, ...).

    `probabilities` has the shape (3, ...): the states, and then an optional axis of times or draws.
    """
    if not frequencies:
        return probabilities[None]
    capacity = rating.by_state
    rows = np.zeros((3, *probabilities.shape))
    rows[PROBABILITY] = probabilities
    for source, target, rate in (
        (RUNNING, FAILED, group.failure_rate),
        (DERATED, FAILED, group.failure_rate),
        (RUNNING, DERATED, group.derating_rate),
        (DERATED, RUNNING, group.restoration_rate),
        (FAILED, RUNNING, group.repair_rate),
    ):
        flow = probabilities[source] * rate
        if capacity[target] < capacity[source]:
            rows[NET_FALL, target] += flow
            rows[NET_FALL, source] -= flow
        if capacity[target] != capacity[source]:
            rows[DEPARTURE, source] += flow
    return rows


def product_rule(values: Floats) -> Floats:
    """Return the matrix that combines the rows of a distribution with one level of an independent capacity.

    `values` are the rows of that level. Probabilities multiply, p = p₁·p₂, and each flow is f = f₁·p₂ + p₁·f₂.
    """
    rule = np.eye(len(values)) * values[PROBABILITY]
    rule[:, PROBABILITY] = values
    return np.asarray(rule)


def with_machines(values: Floats, machine: Floats, rating: Rating, count: int) -> Floats:
    """Add `count` like, independent machines to each of a batch of distributions, by the rule of `product_rule`.

    `values` has the shape (rows, levels, batch), with every level from 0. `machine` is from `machine_rows`, with the
    shape (rows, 3, batch). The result has `rating.running` more levels for each machine.
    """
    rows, levels, batch = values.shape
    total, block = np.empty((rows, levels + count * rating.running, batch)), max(1, _CACHED_FLOATS // batch)
    total[:, levels:] = 0
    working = [state for state in (RUNNING, DERATED) if machine[PROBABILITY, state].any()]

    for _ in range(count):
        checkpoint()
        # The sum is built in place. A machine never lowers a level, so from the top down no unread block is changed.
        for start in reversed(range(0, levels, block)):
            stop = min(levels, start + block)
            part = values[:, start:stop]
            terms = [(rating[state], _in_state(part, machine[:, state])) for state in working]
            _in_state(part, machine[:, FAILED], out=total[:, start:stop])
            for shift, term in terms:
                total[:, start + shift : stop + shift] += term
        values, levels = total, levels + rating.running
    return total


def _in_state(values: Floats, state: Floats, out: Floats | None = None) -> Floats:
    """Return the product of distributions, (rows, levels, batch), with one state of a machine, (rows, batch)."""
    flows = state[1:, None] * values[PROBABILITY]
    product: Floats = np.multiply(state[PROBABILITY], values, out=out)
    product[1:] += flows
    return product


@dataclass(frozen=True, eq=False)
class CapacityDistribution:
    """The distribution of a capacity, in the form in which independent capacities can be added."""

    levels: Integers
    """In increments, ascending."""
    values: Floats
    """The shape is (rows, levels). Where no frequency is wanted, there is only the first of these rows:

    - PROBABILITY of the level;
    - NET_FALL, per hour: the flow into the level from above, minus the flow out of it to below;
    - DEPARTURE, per hour: the whole flow out of the level.
    """

    @classmethod
    def of_states(
        cls,
        capacities: Integers,
        probabilities: Floats,
        transitions: Iterable[tuple[Integers, Integers, Floats]] | None,
    ) -> CapacityDistribution:
        """Merge the states of a Markov chain that have the same capacity.

        `transitions` are batches of (sources, targets, rates per hour). Without them there are no frequencies.
        """
        levels, level_of = _distinct(capacities)
        count = len(levels)
        values = np.zeros((1 if transitions is None else 3, count))
        values[PROBABILITY] = np.bincount(level_of, probabilities)
        for sources, targets, rates in transitions or ():
            checkpoint("Building the capacity table")
            before, after, flow = level_of[sources], level_of[targets], probabilities[sources] * rates
            falling = flow * (after < before)
            if falling.any():
                values[NET_FALL] += np.bincount(after, falling, count) - np.bincount(before, falling, count)
            values[DEPARTURE] += np.bincount(before, flow * (after != before), count)
        return cls(levels, values)

    def plus(self, other: CapacityDistribution) -> CapacityDistribution:
        """Return the distribution of the sum of two independent capacities, which is their convolution."""
        large, small = (self, other) if len(self.levels) >= len(other.levels) else (other, self)
        low = int(self.levels[0] + other.levels[0])
        span = int(self.levels[-1] + other.levels[-1]) - low + 1
        # A grid with every level is used unless it would be too long or mostly empty.
        if span > min(MAX_LEVELS, 8 * len(large.levels) * len(small.levels)):
            return large.without_empty_levels()._sparse_convolution(small.without_empty_levels())
        levels, values = np.arange(low, low + span, dtype=self.levels.dtype), large._dense_convolution(small, span)
        if values[PROBABILITY, 0] > _UNDERFLOW and values[PROBABILITY, -1] > _UNDERFLOW:
            return CapacityDistribution(levels, values)
        # Empty levels inside are kept: they cost less to carry than to remove and put back.
        is_possible = values[PROBABILITY] > _UNDERFLOW
        kept = slice(int(is_possible.argmax()), span - int(is_possible[::-1].argmax()))
        return CapacityDistribution(levels[kept], values[:, kept])

    def times(self, count: int) -> CapacityDistribution:
        """Return the distribution of the sum of `count` independent copies, by repeated doubling."""
        if count == 1:
            return self
        # Dividing the levels by their common factor keeps the grid of the convolution short.
        stride = math.gcd(*self.levels.tolist()) or 1
        total = single = CapacityDistribution(self.levels // stride, self.values)
        for bit in bin(count)[3:]:  # The bits after the leading "0b1".
            total = total.plus(total)
            if bit == "1":
                total = total.plus(single)
        return CapacityDistribution(total.levels * stride, total.values).without_empty_levels()

    def without_empty_levels(self) -> CapacityDistribution:
        kept = self.values[PROBABILITY] > _UNDERFLOW
        return self if kept.all() else CapacityDistribution(self.levels[kept], self.values[:, kept])

    @cached_property
    def _product_rules(self) -> list[tuple[int, Floats]]:
        """Each possible level, with its product rule."""
        levels = zip(self.levels.tolist(), self.values.T, strict=True)
        return [(level, product_rule(values)) for level, values in levels if values[PROBABILITY]]

    def _dense_convolution(self, other: CapacityDistribution, span: int) -> Floats:
        """Return the values of the sum at each of the `span` increments from its lowest level."""
        rows, width = len(self.values), int(self.levels[-1] - self.levels[0]) + 1
        grid = self.values
        if width != len(self.levels):
            grid = np.zeros((rows, width))
            grid[:, (self.levels - self.levels[0]).astype(int)] = self.values
        values, product, first = np.zeros((rows, span)), np.empty((rows, width)), int(other.levels[0])
        apply = np.matmul if rows > 1 else np.multiply
        for level, rule in other._product_rules:
            checkpoint()
            values[:, level - first : level - first + width] += apply(rule, grid, out=product)
        return values

    def _sparse_convolution(self, other: CapacityDistribution) -> CapacityDistribution:
        """Return the sum by merging sorted lists, for levels that lie too far apart for a grid."""
        levels, values = self.levels[:0], self.values[:, :0]
        for level, rule in other._product_rules:
            checkpoint()
            levels, values = np.append(levels, self.levels + level), np.hstack([values, rule @ self.values])
            order = np.argsort(levels, kind="stable")
            levels = levels[order]
            firsts = np.flatnonzero(np.append(True, levels[1:] != levels[:-1]))
            if len(firsts) > MAX_LEVELS:
                raise TooManyLevels
            levels, values = levels[firsts], np.add.reduceat(values[:, order], firsts, axis=1)
        return CapacityDistribution(levels, values)


def _distinct(capacities: Integers) -> tuple[Integers, Integers]:
    """Return the levels, and the index of each state's level. Counting is quicker than sorting if levels are few."""
    if capacities.dtype == object or capacities.max() > 4 * len(capacities):
        return np.unique(capacities, return_inverse=True)
    is_level = np.bincount(capacities) > 0
    return np.flatnonzero(is_level), (is_level.cumsum() - 1)[capacities]


class CapacityTable:
    """The possible capacities in MW with their cumulative probabilities, to be compared with loads.

    A load that equals the capacity is met. The cumulative arrays have one more entry than there are levels: entry i
    separates the i lowest levels from the rest. Each is summed from its less probable side, so that a small
    probability keeps its relative precision.
    """

    def __init__(self, distribution: CapacityDistribution, increment_mw: Fraction) -> None:
        distribution = distribution.without_empty_levels()
        self.capacity = in_megawatts(distribution.levels, increment_mw)
        """In MW, ascending."""
        self.probability: Floats = distribution.values[PROBABILITY]
        self._values = distribution.values

    @property
    def frequency(self) -> Floats:
        """How often each level is entered, per hour."""
        return np.asarray(self._values[DEPARTURE])

    @cached_property
    def below(self) -> Floats:
        """Entry i is the probability of the i lowest levels."""
        below = _running_sum(self.probability)
        below[self._middle :] = 1 - self.at_least[self._middle :]
        return below

    @cached_property
    def at_least(self) -> Floats:
        """Entry i is 1 − below[i]."""
        return np.asarray(np.minimum(_running_sum(self.probability[::-1])[::-1], 1))

    @cached_property
    def cumulative_frequency(self) -> Floats:
        """Entry i is how often the capacity falls into the i lowest levels, per hour."""
        net_fall, middle = self._values[NET_FALL], self._middle
        from_above = -_running_sum(net_fall[middle:][::-1])[::-1]
        return np.asarray(np.maximum(np.concatenate([_running_sum(net_fall[: middle - 1]), from_above]), 0))

    def levels_short_of(self, loads: Floats) -> Integers:
        """Return the number of levels below each load in MW, which is its entry in the cumulative arrays."""
        return self.capacity.searchsorted(loads, side="left")

    def loss_probability(self, loads: Floats) -> Floats:
        """Return LOLP, P(capacity < load), at each load in MW."""
        return self.below[self.levels_short_of(loads)]

    def supply_probability(self, loads: Floats) -> Floats:
        """Return 1 − LOLP at each load in MW."""
        return self.at_least[self.levels_short_of(loads)]

    def loss_frequency(self, loads: Floats) -> Floats:
        """Return how often the capacity falls below each load in MW, per hour."""
        return self.cumulative_frequency[self.levels_short_of(loads)]

    def shortfall(self, loads: Floats) -> Floats:
        """Return the expected MW not served, E[max(load − capacity, 0)], at each load in MW."""
        short = self.levels_short_of(loads)
        top = np.maximum(short - 1, 0)
        beyond_level = np.maximum(loads - self.capacity[top], 0)
        return np.asarray(self._shortfall_at_level[top] + self.below[short] * beyond_level)

    @cached_property
    def _middle(self) -> int:
        """The first entry of the cumulative arrays at which `below` reaches a half. From there on, sums start at the
        top.
        """
        return len(self.at_least) - int(self.at_least[::-1].searchsorted(0.5, side="right"))

    @cached_property
    def _shortfall_at_level(self) -> Floats:
        """The expected MW not served for a load equal to each level. It is the integral of LOLP over the load."""
        return _running_sum(self.below[1:-1] * (self.capacity[1:] - self.capacity[:-1]))


def _running_sum(values: Floats) -> Floats:
    """Return the cumulative sums, beginning with 0."""
    sums = np.zeros(len(values) + 1)
    values.cumsum(out=sums[1:])
    return sums
