"""Capacity tables: how probable each available capacity is, and how often it is entered and crossed.

Capacities are whole multiples of one step, so that sums are exact and equal capacities merge.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from reliagui.formatting import whole
from reliagui.problems import TooLarge
from reliagui.progress import checkpoint
from reliagui.solvers.arrays import Floats, Integers

MOST_LEVELS = 2**22
_UNDERFLOW = 1e-318


def common_step(capacities: Iterable[Fraction]) -> Fraction:
    values = list(capacities)
    denominator = math.lcm(*(value.denominator for value in values))
    return Fraction(math.gcd(*(int(value * denominator) for value in values)) or 1, denominator)


def whole_steps(steps: Sequence[int], total: int) -> Integers:
    """Capacities in steps, as Python integers where the `total` of all machines would overflow 64 bits."""
    return np.array(steps, dtype=np.int64 if total < 2**62 else object)


@dataclass(frozen=True, eq=False)
class Levels:
    """A distribution over capacity in ascending steps. The three rows of `values` are, for each level:

    0. its probability;
    1. the flow into it from above minus the flow out of it to below, whose running sum is a crossing frequency;
    2. the flow out of it.
    """

    steps: Integers
    values: Floats

    @classmethod
    def of_states(
        cls, steps: Integers, probabilities: Floats, moves: Iterable[tuple[Integers, Integers, Floats]]
    ) -> Levels:
        """From the states of a chain, with its transitions as batches of (sources, targets, rates)."""
        levels, level_of = np.unique(steps, return_inverse=True)
        values = np.zeros((3, len(levels)))
        values[0] = np.bincount(level_of, probabilities)
        for sources, targets, rates in moves:
            checkpoint("Building the capacity table")
            before, after, flow = level_of[sources], level_of[targets], probabilities[sources] * rates
            falling = flow * (after < before)
            if falling.any():
                values[1] += np.bincount(after, falling, len(levels)) - np.bincount(before, falling, len(levels))
            values[2] += np.bincount(before, flow * (after != before), len(levels))
        return cls(levels, values)

    def plus(self, other: Levels) -> Levels:
        """The sum of two independent capacities."""
        large, small = (self, other) if len(self.steps) >= len(other.steps) else (other, self)
        low = int(self.steps[0] + other.steps[0])
        span = int(self.steps[-1] + other.steps[-1]) - low + 1
        if span <= min(MOST_LEVELS, 8 * len(large.steps) * len(small.steps)):
            steps, values = np.arange(span).astype(self.steps.dtype) + low, large._on_grid(small, span)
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

    def _shifts(self, other: Levels) -> Iterator[tuple[int, Floats]]:
        """Each level of `other`, with the matrix that applies the product rule to our three rows."""
        for step, (chance, net, out) in zip(other.steps.tolist(), other.values.T.tolist(), strict=True):
            checkpoint()
            if chance:
                yield step, np.array([[chance, 0, 0], [net, chance, 0], [out, 0, chance]])

    def _on_grid(self, other: Levels, span: int) -> Floats:
        width = int(self.steps[-1] - self.steps[0]) + 1
        grid = self.values
        if width != len(self.steps):
            grid = np.zeros((3, width))
            grid[:, (self.steps - self.steps[0]).astype(int)] = self.values
        values, product = np.zeros((3, span)), np.empty((3, width))
        for step, rule in self._shifts(other):
            start = step - int(other.steps[0])
            values[:, start : start + width] += np.matmul(rule, grid, out=product)
        return values

    def _merged(self, other: Levels) -> Levels:
        steps, values = self.steps[:0], self.values[:, :0]
        for step, rule in self._shifts(other):
            steps, values = np.append(steps, self.steps + step), np.hstack([values, rule @ self.values])
            order = np.argsort(steps, kind="stable")
            steps = steps[order]
            firsts = np.flatnonzero(np.append(True, steps[1:] != steps[:-1]))
            if len(firsts) > MOST_LEVELS:
                raise TooLarge(f"the capacity table would pass the limit of {whole(MOST_LEVELS)} rows")
            steps, values = steps[firsts], np.add.reduceat(values[:, order], firsts, axis=1)
        return Levels(steps, values)


def total_of(parts: Sequence[Levels], start: Levels | None = None) -> Levels:
    total = start or Levels(parts[0].steps[:1] * 0, np.array([[1.0], [0], [0]]))
    for done, part in enumerate(parts):
        checkpoint("Building the capacity table", done / len(parts))
        total = total.plus(part)
    return total


def totals_without_each(parts: Sequence[Levels], rest: Levels | None = None) -> Iterator[Levels]:
    """For each part in turn, the sum of all the others. Halving needs n·log n additions instead of n²."""
    if len(parts) == 1:
        yield rest or Levels(parts[0].steps[:1] * 0, np.array([[1.0], [0], [0]]))
        return
    first, second = parts[: len(parts) // 2], parts[len(parts) // 2 :]
    yield from totals_without_each(first, total_of(second, rest))
    yield from totals_without_each(second, total_of(first, rest))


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
        self.probability, self._net_flow, self.frequency = levels.values

    @cached_property
    def below(self) -> Floats:
        """Entry i is the probability of the i lowest levels."""
        running = np.append(0, np.cumsum(self.probability))
        return np.where(running < 0.5, running, 1 - self.at_least)

    @cached_property
    def at_least(self) -> Floats:
        return np.append(np.cumsum(self.probability[::-1])[::-1], 0).clip(max=1)

    @cached_property
    def crossing(self) -> Floats:
        """Entry i is the rate of falling into the i lowest levels, summed from the less probable side."""
        from_below = np.append(0, np.cumsum(self._net_flow))
        from_above = -np.append(np.cumsum(self._net_flow[::-1])[::-1], 0)
        return np.maximum(np.where(self.below < 0.5, from_below, from_above), 0)

    def loss_probability(self, loads: Floats) -> Floats:
        return self.below[self._levels_short_of(loads)]

    def success_probability(self, loads: Floats) -> Floats:
        return self.at_least[self._levels_short_of(loads)]

    def shortfall(self, loads: Floats) -> Floats:
        """Expected MW not served at each load."""
        short = self._levels_short_of(loads)
        top = np.maximum(short - 1, 0)
        at_level = np.append(0, np.cumsum(self.below[1:-1] * np.diff(self.capacity)))
        return np.asarray(at_level[top] + self.below[short] * np.maximum(loads - self.capacity[top], 0))

    def loss_events(self, loads: Floats, step_h: float = 1) -> float:
        """Expected losses of load in one cycle: capacity falling below the load, or load rising above capacity."""
        now = self._levels_short_of(loads)
        after = np.roll(now, -1)
        rises = np.where(
            self.below[after] < 0.5, self.below[after] - self.below[now], self.at_least[now] - self.at_least[after]
        )
        return float(self.crossing[now].sum() * step_h + np.maximum(rises, 0).sum())

    def largest_peak(self, loads: Floats, lost_steps: float) -> float:
        """The highest peak to which the loads can be scaled with at most this many steps of loss."""
        shape, steps = np.unique(loads[loads > 0] / (loads.max() or 1), return_counts=True)
        if steps.sum() <= lost_steps:
            return math.inf
        low, high = 0.0, 2 * float(self.capacity[-1] / shape[0])
        for _ in range(200):
            middle = (low + high) / 2
            if high - low <= 1e-13 * high:
                break
            low, high = (middle, high) if self.loss_probability(shape * middle) @ steps <= lost_steps else (low, middle)
        # The answer is where the next step's load touches a level.
        touched = np.append(self.capacity, math.inf)[self._levels_short_of(shape * low)]
        return float((touched / shape).min()) if low else 0.0

    def _levels_short_of(self, loads: Floats) -> Integers:
        return np.searchsorted(self.capacity, loads, side="left")
