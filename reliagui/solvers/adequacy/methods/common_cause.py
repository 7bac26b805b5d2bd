"""Machines with their own crews and a common cause, without a state space.

Given the time t since the cause last struck, the machines are independent chains that all started failed. That time
is exponential, so the capacity is ∫ β·exp(−βt)·(their convolution at t) dt. The trapezoid rule in log time converges
geometrically on it, and adds only positive terms.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.capacity_table import Levels, machine_values
from reliagui.solvers.adequacy.machines import Bank
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.transient import propagator

_BLOCK_CELLS = 2**15


def quadrature(banks: Sequence[Bank], rate: float) -> tuple[Floats, Floats]:
    """Times since the last strike, and their weights."""
    # The narrowest integrand is about 1/√n wide in log time, where n counts the moves that its state needs.
    moves = sum(bank.count * (1 + bool(bank.derating)) for bank in banks)
    spacing = min(0.2, 0.8 / math.sqrt(moves))
    fastest = rate + sum(bank.count * (bank.failure + bank.repair + bank.derating + bank.restoring) for bank in banks)
    speeds = [bank.failure + bank.repair for bank in banks]
    speeds += [bank.failure + bank.derating + bank.restoring for bank in banks if bank.derating]
    first, last = -math.log(4 * fastest), math.log(2 * moves + 60) - math.log(rate)
    # Before anything can have happened, the grid thins out doubly exponentially.
    grid = np.arange(-3.6, last - first + 1, spacing)
    log_times = first + grid - np.exp(-grid)
    strikes = np.exp(log_times + math.log(rate))
    weights = strikes * np.exp(-strikes) * (1 + np.exp(-grid))
    # Once every machine has settled, all later times are one.
    settled = min(
        int(np.searchsorted(log_times, math.log(45 + math.log(moves)) - math.log(min(speeds)))), len(grid) - 1
    )
    weights = np.append(weights[:settled], weights[settled:].sum())
    return np.exp(log_times[: settled + 1]), weights / weights.sum()


@dataclass(frozen=True, eq=False)
class CommonCauseSum:
    steps: Sequence[tuple[int, int]]
    rate: float
    weights: Floats
    machines: Sequence[Floats]
    """For a machine of each bank, the rows of `Levels` by condition and time."""
    values: Floats
    """The rows of `Levels` by time and step."""

    @classmethod
    def empty(cls, banks: Sequence[Bank], steps: Sequence[tuple[int, int]], rate: float, flows: bool) -> CommonCauseSum:
        times, weights = quadrature(banks, rate)
        values = np.zeros((3 if flows else 1, len(times), 1))
        values[0] = 1
        machines = [machine_values(bank, own, _recovery(bank, times)) for bank, own in zip(banks, steps, strict=True)]
        return cls(steps, rate, weights, [machine[: len(values)] for machine in machines], values)

    def plus(self, bank: int, count: int) -> CommonCauseSum:
        values, own = self.values, self.machines[bank]
        ways = [(step, own[:, way, :, None]) for way, step in enumerate((*self.steps[bank], 0)) if own[0, way].any()]
        for _ in range(count):
            checkpoint()
            rows, times, width = values.shape
            total, block = np.zeros((rows, times, width + self.steps[bank][0])), max(1, _BLOCK_CELLS // width)
            for start in range(0, times, block):
                some = slice(start, start + block)
                for step, factors in ways:
                    total[:, some, step : step + width] += factors[0, some] * values[:, some]
                    if rows > 1:
                        total[1:, some, step : step + width] += factors[1:, some] * values[0, some]
            values = total
        return replace(self, values=values)

    def levels(self, beside: tuple[int, int] | None = None) -> Levels:
        weights = self.weights * self.machines[beside[0]][0, beside[1]] if beside else self.weights
        total = (weights / weights.sum()) @ self.values
        if len(total) > 1:
            struck = self.rate * total[0, 1:]
            total[1, 0] += struck.sum()
            total[1, 1:] -= struck
            total[2, 1:] += struck
        return Levels(np.arange(total.shape[1]), total)


def _recovery(bank: Bank, times: Floats) -> Floats:
    """The probabilities that a machine is running, derated and failed, at times after it was failed."""
    if bank.derating:
        rates = np.array([[0, bank.derating, bank.failure], [bank.restoring, 0, bank.failure], [bank.repair, 0, 0]])
        return np.asarray(propagator(rates, times)[0][:, 2].T)
    (working, _, failed), exponent = bank.alone(), -(bank.failure + bank.repair) * times
    return np.array([-working * np.expm1(exponent), 0 * times, failed + working * np.exp(exponent)])
