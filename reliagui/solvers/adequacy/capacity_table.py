"""Capacity tables: how probable each available capacity is, and how often it is entered and crossed.

Capacities are whole multiples of one step, so that sums are exact and equal capacities merge.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.problems import TooLarge
from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.machines import Bank
from reliagui.solvers.arrays import Floats, Integers

MOST_LEVELS = 2**22
RUNNING, DERATED, FAILED = range(3)
_UNDERFLOW = 1e-318
_PRIME = 33_554_393


class TooManyLevels(TooLarge):
    def __init__(self) -> None:
        super().__init__(f"the capacity table would pass the limit of {whole(MOST_LEVELS)} rows")


def common_step(capacities: Iterable[Fraction]) -> Fraction:
    values = list(capacities)
    denominator = math.lcm(*(value.denominator for value in values))
    return Fraction(math.gcd(*(int(value * denominator) for value in values)) or 1, denominator)


def whole_steps(steps: Sequence[int], total: int) -> Integers:
    """Capacities in steps, as Python integers where the `total` of all machines would overflow 64 bits."""
    return np.array(steps, dtype=np.int64 if total < 2**62 else object)


def machine_values(bank: Bank, steps: tuple[int, int], shares: Floats) -> Floats:
    """The three rows of `Levels` for each condition of one machine. `shares` may have a further axis, such as time."""
    capacity = (*steps, 0)
    values = np.zeros((3, *shares.shape))
    values[0] = shares
    for source, target, rate in (
        (RUNNING, FAILED, bank.failure),
        (DERATED, FAILED, bank.failure),
        (RUNNING, DERATED, bank.derating),
        (DERATED, RUNNING, bank.restoring),
        (FAILED, RUNNING, bank.repair),
    ):
        flow = shares[source] * rate
        if capacity[target] < capacity[source]:
            values[1, target] += flow
            values[1, source] -= flow
        if capacity[target] != capacity[source]:
            values[2, source] += flow
    return values


def check_level_count(banks: Sequence[Bank], steps: Sequence[tuple[int, int]], at_most: int) -> None:
    """Refuses a table of independent machines before it is built.

    The sums are counted as bits, modulo a prime, and only over as many machines as cannot underflow. Both can only
    make the count too low, so a refusal is certain.
    """
    if at_most <= MOST_LEVELS:
        return
    sums, least_probable, mask = 1, 1.0, (1 << _PRIME) - 1
    for bank, pair in zip(banks, steps, strict=True):
        ways = [(step % _PRIME, share) for step, share in zip((*pair, 0), bank.alone(), strict=True) if share]
        for _ in range(bank.count * (len(ways) > 1)):
            checkpoint()
            if (least_probable := least_probable * min(share for _, share in ways)) < 1e-300:
                return
            shifted = 0
            for step, _ in ways:
                shifted |= sums << step
            sums = (shifted & mask) | (shifted >> _PRIME)
            if sums.bit_count() > MOST_LEVELS:
                raise TooManyLevels


@dataclass(frozen=True, eq=False)
class Levels:
    """A distribution over capacity in ascending steps. The three rows of `values` are, for each level:

    0. its probability;
    1. the flow into it from above minus the flow out of it to below, whose running sum is a crossing frequency;
    2. the flow out of it.

    Where no frequency is wanted, there is only the first.
    """

    steps: Integers
    values: Floats

    @classmethod
    def of_states(
        cls, steps: Integers, probabilities: Floats, moves: Iterable[tuple[Integers, Integers, Floats]] | None
    ) -> Levels:
        """From the states of a chain, with its transitions as batches of (sources, targets, rates)."""
        levels, level_of = _distinct(steps)
        values = np.zeros((1 if moves is None else 3, len(levels)))
        values[0] = np.bincount(level_of, probabilities)
        for sources, targets, rates in moves or ():
            checkpoint("Building the capacity table")
            before, after, flow = level_of[sources], level_of[targets], probabilities[sources] * rates
            falling = flow * (after < before)
            if falling.any():
                values[1] += np.bincount(after, falling, len(levels)) - np.bincount(before, falling, len(levels))
            values[2] += np.bincount(before, flow * (after != before), len(levels))
        return cls(levels, values)

    @staticmethod
    def product_rule(values: Floats) -> Floats:
        """The matrix that combines the rows of a table with one level of an independent machine."""
        rule = np.eye(len(values)) * values[0]
        rule[:, 0] = values
        return np.asarray(rule)

    def plus(self, other: Levels) -> Levels:
        """The sum of two independent capacities."""
        large, small = (self, other) if len(self.steps) >= len(other.steps) else (other, self)
        low = int(self.steps[0] + other.steps[0])
        span = int(self.steps[-1] + other.steps[-1]) - low + 1
        if span <= min(MOST_LEVELS, 8 * len(large.steps) * len(small.steps)):
            steps, values = np.arange(low, low + span, dtype=self.steps.dtype), large._on_grid(small, span)
            if values[0, 0] > _UNDERFLOW and values[0, -1] > _UNDERFLOW:
                return Levels(steps, values)
            # Empty levels inside are kept: they cost less to carry than to remove and put back.
            possible = values[0] > _UNDERFLOW
            kept = slice(int(possible.argmax()), span - int(possible[::-1].argmax()))
            return Levels(steps[kept], values[:, kept])
        return large._possible()._merged(small._possible())

    def times(self, count: int) -> Levels:
        """The sum of `count` independent copies."""
        if count == 1:
            return self
        stride = math.gcd(*self.steps.tolist()) or 1
        total = unit = Levels(self.steps // stride, self.values)
        for bit in bin(count)[3:]:
            total = total.plus(total)
            if bit == "1":
                total = total.plus(unit)
        return Levels(total.steps * stride, total.values)._possible()

    def _possible(self) -> Levels:
        kept = self.values[0] > _UNDERFLOW
        return self if kept.all() else Levels(self.steps[kept], self.values[:, kept])

    @cached_property
    def _shifts(self) -> list[tuple[int, Floats]]:
        """Each possible level, with its product rule."""
        levels = zip(self.steps.tolist(), self.values.T, strict=True)
        return [(step, self.product_rule(values)) for step, values in levels if values[0]]

    def _on_grid(self, other: Levels, span: int) -> Floats:
        rows, width = len(self.values), int(self.steps[-1] - self.steps[0]) + 1
        grid = self.values
        if width != len(self.steps):
            grid = np.zeros((rows, width))
            grid[:, (self.steps - self.steps[0]).astype(int)] = self.values
        values, product, first = np.zeros((rows, span)), np.empty((rows, width)), int(other.steps[0])
        apply = np.matmul if rows > 1 else np.multiply
        for step, rule in other._shifts:
            checkpoint()
            values[:, step - first : step - first + width] += apply(rule, grid, out=product)
        return values

    def _merged(self, other: Levels) -> Levels:
        steps, values = self.steps[:0], self.values[:, :0]
        for step, rule in other._shifts:
            checkpoint()
            steps, values = np.append(steps, self.steps + step), np.hstack([values, rule @ self.values])
            order = np.argsort(steps, kind="stable")
            steps = steps[order]
            firsts = np.flatnonzero(np.append(True, steps[1:] != steps[:-1]))
            if len(firsts) > MOST_LEVELS:
                raise TooManyLevels
            steps, values = steps[firsts], np.add.reduceat(values[:, order], firsts, axis=1)
        return Levels(steps, values)


def _distinct(steps: Integers) -> tuple[Integers, Integers]:
    """The levels, and each state's place among them. Counting is quicker than sorting where levels are few."""
    if steps.dtype == object or steps.max() > 4 * len(steps):
        return np.unique(steps, return_inverse=True)
    is_level = np.bincount(steps) > 0
    return np.flatnonzero(is_level), (is_level.cumsum() - 1)[steps]


def in_megawatts(steps: Integers, step: Fraction) -> Floats:
    """Correctly rounded, so that a capacity and a load that are equal as decimals are equal as floats."""
    if steps.dtype != object and max(int(steps.max()) * step.numerator, step.numerator, step.denominator) < 2**53:
        return np.asarray(steps * step.numerator / step.denominator, dtype=float)
    return np.array([count * step.numerator / step.denominator for count in steps.tolist()])


class CapacityTable:
    """Levels in MW, ascending, and what they mean for a load. A load equal to the capacity is met."""

    def __init__(self, levels: Levels, step: Fraction) -> None:
        levels = levels._possible()
        self.capacity = in_megawatts(levels.steps, step)
        self.probability, self._flows = levels.values[0], levels.values[1:]

    @property
    def frequency(self) -> Floats:
        return np.asarray(self._flows[1])

    @cached_property
    def below(self) -> Floats:
        """Entry i is the probability of the i lowest levels."""
        below = _running_sum(self.probability)
        below[self._middle :] = 1 - self.at_least[self._middle :]
        return below

    @cached_property
    def at_least(self) -> Floats:
        return np.asarray(np.minimum(_running_sum(self.probability[::-1])[::-1], 1))

    @cached_property
    def crossing(self) -> Floats:
        """Entry i is the rate of falling into the i lowest levels, summed from the less probable side."""
        net, middle = self._flows[0], self._middle
        from_above = -_running_sum(net[middle:][::-1])[::-1]
        return np.asarray(np.maximum(np.concatenate([_running_sum(net[: middle - 1]), from_above]), 0))

    def levels_short_of(self, loads: Floats) -> Integers:
        """For each load, its place in `below`, `at_least` and `crossing`."""
        return self.capacity.searchsorted(loads, side="left")

    def loss_probability(self, loads: Floats) -> Floats:
        return self.below[self.levels_short_of(loads)]

    def shortfall(self, loads: Floats) -> Floats:
        """Expected MW not served at each load."""
        short = self.levels_short_of(loads)
        top = np.maximum(short - 1, 0)
        return np.asarray(self._short_at_level[top] + self.below[short] * np.maximum(loads - self.capacity[top], 0))

    @cached_property
    def _middle(self) -> int:
        """The fewest levels that hold half the probability."""
        return len(self.at_least) - int(self.at_least[::-1].searchsorted(0.5, side="right"))

    @cached_property
    def _short_at_level(self) -> Floats:
        return _running_sum(self.below[1:-1] * (self.capacity[1:] - self.capacity[:-1]))


def _running_sum(values: Floats) -> Floats:
    """From 0."""
    sums = np.zeros(len(values) + 1)
    values.cumsum(out=sums[1:])
    return sums
