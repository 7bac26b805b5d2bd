"""Machines that share c crews equally, without a state space.

The crews are a processor-sharing queue, so a state's weight is the product of its machines' own weights and of
W(k) = Π max(1, j/c) over j = 1 … k failed. The capacity is convolved apart for each k, and W is applied last.

Each k keeps its distribution *given* k, with the logarithm of its weight beside it, since W can pass the range of a
float. A repair from k failed is slowed by W(k − 1)/W(k), so its flow is counted with k − 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import FAILED, Levels, machine_values
from reliagui.solvers.adequacy.machines import Bank
from reliagui.solvers.arrays import Floats


@dataclass(frozen=True, eq=False)
class SharedCrewSum:
    banks: Sequence[Bank]
    steps: Sequence[tuple[int, int]]
    crews: int
    margin: int
    """Room below each distribution for the flow into the levels of one more failure."""
    logs: Floats
    by_failed: Sequence[tuple[int, Floats]]
    """The first step, and the rows of `Levels` from there on."""
    most_failed: int | None = None

    @classmethod
    def empty(cls, banks: Sequence[Bank], steps: Sequence[tuple[int, int]], crews: int, flows: bool) -> SharedCrewSum:
        margin = max(running for running, _ in steps) * flows
        values = np.zeros((3 if flows else 1, margin + 1))
        values[0, margin] = 1
        return cls(banks, steps, crews, margin, np.zeros(1), [(-margin, values)])

    def ignoring(self, negligible: float) -> SharedCrewSum:
        """Stops at a number failed that is passed with less than this probability, whoever is absent."""
        logs = np.zeros(1)
        for bank in self.banks:
            for _ in range(bank.count):
                logs = _with_machine(logs, bank)
        at_least = _weights(logs, self.crews)[::-1].cumsum()
        return replace(self, most_failed=int((at_least >= negligible).sum()) - 1)

    def plus(self, bank: int, count: int) -> SharedCrewSum:
        total = self
        for _ in range(count):
            checkpoint()
            total = total._plus_one(bank)
        return total

    def levels(self, beside: tuple[int, int] | None = None) -> Levels:
        weights = _weights(self.logs, self.crews, beside is not None and beside[1] == FAILED)
        low = min(first for first, _ in self.by_failed)
        high = max(first + values.shape[1] for first, values in self.by_failed)
        total = np.zeros((len(self.by_failed[0][1]), high - low))
        for weight, (first, values) in zip(weights.tolist(), self.by_failed, strict=True):
            if weight:
                total[:, first - low : first - low + values.shape[1]] += weight * values
        return Levels(np.arange(low, high), total)

    def _plus_one(self, index: int) -> SharedCrewSum:
        bank, steps, rows = self.banks[index], self.steps[index], len(self.by_failed[0][1])
        own = machine_values(bank, steps, np.array(bank.alone()))[:rows]
        logs = _with_machine(self.logs, bank)[: None if self.most_failed is None else self.most_failed + 1]
        stays = np.exp(self.logs - logs[: len(self.logs)]).tolist()
        rises = (np.exp(self.logs[: len(logs) - 1] - logs[1:]) * own[0, FAILED]).tolist()
        working = [(step, Levels.product_rule(own[:, way])) for way, step in enumerate(steps) if own[0, way]]
        by_failed = []
        for failed in range(len(logs)):
            terms = []
            if failed < len(stays):
                first, values = self.by_failed[failed]
                terms += [(first + step, np.dot(stays[failed] * rule, values)) for step, rule in working]
            if failed and rises[failed - 1]:
                terms.append((self.by_failed[failed - 1][0], rises[failed - 1] * self.by_failed[failed - 1][1]))
            low = min(start for start, _ in terms)
            total = np.zeros((rows, max(start + term.shape[1] for start, term in terms) - low))
            for start, term in terms:
                total[:, start - low : start - low + term.shape[1]] += term
            if rows > 1 and failed < len(stays):
                into_failed = own[1:, FAILED, None] * (stays[failed] * values[0, self.margin :])
                total[1:, first + self.margin - low : first + values.shape[1] - low] += into_failed
            by_failed.append((low, total))
        return replace(self, logs=logs, by_failed=by_failed)


def cells_needed(banks: Sequence[Bank], steps: Sequence[tuple[int, int]]) -> int:
    """At most this many pairs of a number failed and a capacity."""
    each = [(*pair, bank) for bank, pair in zip(banks, steps, strict=True) for _ in range(bank.count)]
    highest = sorted((running for running, _, _ in each), reverse=True)
    lowest = sorted(derated if bank.derating else running for running, derated, bank in each)
    spreads = (
        (len(each) - place) * (high - low) for place, (high, low) in enumerate(zip(highest, lowest, strict=True))
    )
    return sum(spreads) + (len(each) + 1) * (highest[0] + 1)


def shares_of(banks: Sequence[Bank], crews: int) -> list[tuple[float, float, float]]:
    """For a machine of each bank, the probabilities that it is running, derated and failed."""

    def with_all(logs: Floats, more: Sequence[Bank]) -> Floats:
        checkpoint()
        for bank in more:
            for _ in range(bank.count):
                logs = _with_machine(logs, bank)
        return logs

    def within(some: Sequence[Bank], others: Floats) -> list[tuple[float, float, float]]:
        if len(some) > 1:
            first, second = some[: len(some) // 2], some[len(some) // 2 :]
            return within(first, with_all(others, second)) + within(second, with_all(others, first))
        others = with_all(others, [replace(some[0], count=some[0].count - 1)])
        wait = _weights(others, crews) @ np.maximum(1, np.arange(1, len(others) + 1) / crews)
        weights = np.array(some[0].alone()) * (1, 1, wait)
        running, derated, failed = (weights / weights.sum()).tolist()
        return [(running, derated, failed)]

    return within(banks, np.zeros(1))


def _with_machine(logs: Floats, bank: Bank) -> Floats:
    running, derated, failed = bank.alone()
    if not failed:
        return logs
    as_many, one_more = logs + np.log(running + derated), logs + np.log(failed)
    return np.asarray(np.logaddexp(np.append(as_many, -np.inf), np.append(-np.inf, one_more)))


def _weights(logs: Floats, crews: int, one_more_failed: bool = False) -> Floats:
    logs = logs + np.cumsum(np.log(np.maximum(1, (np.arange(len(logs)) + one_more_failed) / crews)))
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())
