"""How one part fails over time. Each law gives q (failed), r = 1 − q, and the flow from working to failed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliagui.solvers.arrays import Floats

# A time this close to a test, relative to its own size, is that test's time.
_SAME_TIME = 1e-12


class Law:
    def at(self, times: Floats) -> Floats:
        """Three rows: q, r and the flow."""
        raise NotImplementedError

    @property
    def mending(self) -> float:
        """The rate back from failed."""
        return 0.0

    @property
    def can_fail(self) -> bool:
        return bool(self.at(np.array([np.inf]))[0, 0])

    @property
    def is_always_failed(self) -> bool:
        return not self.mending and not self.at(np.zeros(1))[1, 0]

    def between_tests(self, times: Floats, during: Floats) -> Floats:
        """As `at`, on the stretches between tests that hold `during`. At a test that picks one side of the jump."""
        return self.at(times)

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        """The log of the scale and the shape of each ageing process in it. Empty for a constant law."""
        return ()

    def jumps(self, until: float) -> tuple[int, float, float]:
        """How many times up to then it jumps or bends, the first of them, and their spacing."""
        return 0, 0.0, 0.0


@dataclass(frozen=True)
class Fixed(Law):
    failed: float
    working: float

    def at(self, times: Floats) -> Floats:
        return np.multiply.outer([self.failed, self.working, 0], np.ones_like(times))

    def share_of_hazard(self, share: float) -> Fixed:
        if not self.working:
            return self if share else Fixed(0, 1)
        exposure = share * (math.log1p(-self.failed) if self.failed < 0.5 else math.log(self.working))
        return Fixed(-math.expm1(exposure), math.exp(exposure))


NEVER_FAILS = Fixed(0.0, 1.0)


@dataclass(frozen=True)
class Weibull(Law):
    """R = exp(−((t − delay) / scale)^shape). The scale is kept as its logarithm, which cannot overflow."""

    shape: float
    log_scale: float
    delay: float = 0.0

    def at(self, times: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            log_age = np.log(np.maximum(times - self.delay, 0)) - self.log_scale
            exposure = np.exp(self.shape * log_age)
            growth = (self.shape - 1) * log_age if self.shape != 1 else 0
            density = self.shape * np.exp(growth - exposure - self.log_scale)
        flowing = (times >= self.delay) & np.isfinite(exposure)
        return np.array([-np.expm1(-exposure), np.exp(-exposure), np.where(flowing, density, 0)])

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return ((self.log_scale, self.shape),)

    @property
    def mean(self) -> float:
        return math.exp(min(709, self.log_scale + math.lgamma(1 + 1 / self.shape)))

    def jumps(self, until: float) -> tuple[int, float, float]:
        return int(0 < self.delay < until), self.delay, 0.0

    def share_of_hazard(self, share: float) -> Fixed | Weibull:
        return replace(self, log_scale=self.log_scale - math.log(share) / self.shape) if share else NEVER_FAILS


def exponential(rate: float) -> Fixed | Weibull:
    return Weibull(1.0, -math.log(rate)) if rate else NEVER_FAILS


@dataclass(frozen=True)
class Repairable(Law):
    failure: float
    repair: float
    initially_failed: float = 0.0

    @property
    def mending(self) -> float:
        return self.repair

    @property
    def can_fail(self) -> bool:
        return bool(self.failure or self.initially_failed)

    def at(self, times: Floats) -> Floats:
        speed = self.failure + self.repair
        with np.errstate(over="ignore"):
            start, settled = np.exp(-speed * times), -np.expm1(-speed * times) / (speed or 1)
        working = (1 - self.initially_failed) * start + self.repair * settled
        return np.array([self.initially_failed * start + self.failure * settled, working, self.failure * working])

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return exponential(self.failure + self.repair).scales


@dataclass(frozen=True)
class Tested(Law):
    """Fails unnoticed, and is as new just after each test: at the moment of a test its age is the whole interval."""

    failure: float
    interval: float
    first_test: float
    on_demand: float = 0.0

    @property
    def can_fail(self) -> bool:
        return bool(self.failure or self.on_demand)

    def at(self, times: Floats) -> Floats:
        return self.between_tests(times, times * (1 - _SAME_TIME))

    def between_tests(self, times: Floats, during: Floats) -> Floats:
        last_test = self.first_test + np.floor((during - self.first_test) / self.interval) * self.interval
        with np.errstate(over="ignore"):
            exposure = self.failure * np.maximum(times - np.where(during < self.first_test, 0, last_test), 0)
        working = (1 - self.on_demand) * np.exp(-exposure)
        return np.array([self.on_demand - (1 - self.on_demand) * np.expm1(-exposure), working, self.failure * working])

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return exponential(self.failure).scales

    def jumps(self, until: float) -> tuple[int, float, float]:
        tests = math.ceil(min(1e18, max(0, until - self.first_test) / self.interval)) if self.failure else 0
        return tests, self.first_test, self.interval


@dataclass(frozen=True)
class Scaled(Law):
    """A share of another law's probability."""

    law: Law
    factor: float

    @property
    def mending(self) -> float:
        return self.law.mending

    @property
    def can_fail(self) -> bool:
        return bool(self.factor) and self.law.can_fail

    def at(self, times: Floats) -> Floats:
        return self._scaled(self.law.at(times))

    def between_tests(self, times: Floats, during: Floats) -> Floats:
        return self._scaled(self.law.between_tests(times, during))

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return self.law.scales

    def jumps(self, until: float) -> tuple[int, float, float]:
        return self.law.jumps(until)

    def _scaled(self, values: Floats) -> Floats:
        values = self.factor * values
        values[1] += 1 - self.factor
        return values


def chances_of(laws: Sequence[Law], times: Floats, during: Floats | None = None, rows: int = 2) -> Floats:
    """(rows, laws, times), with each distinct law worked out once."""
    distinct = {law: index for index, law in enumerate(dict.fromkeys(laws))}
    values = np.empty((rows, len(distinct), len(times)))
    for law, index in distinct.items():
        values[:, index] = (law.at(times) if during is None else law.between_tests(times, during))[:rows]
    return values[:, [distinct[law] for law in laws]]
