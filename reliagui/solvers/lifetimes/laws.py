"""How one part fails over time. Each law gives q (failed), r = 1 − q, and the flow from working to failed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reliagui.solvers.arrays import Floats

LARGEST_LOG = 690


class Jumps(NamedTuple):
    """Evenly spaced moments at which a law jumps or bends. With a `length`, it does so again that long after each."""

    number: int
    first: float
    spacing: float = 0.0
    length: float = 0.0


class Law:
    def at(self, times: Floats) -> Floats:
        """Three rows: q, r and the flow."""
        raise NotImplementedError

    @property
    def mending(self) -> float:
        """The rate back from failed."""
        return 0.0

    def recovery(self, times: Floats) -> Floats:
        """The flow from failed to working."""
        return np.asarray(self.mending * self.at(times)[0])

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

    def jumps(self, until: float) -> Sequence[Jumps]:
        return ()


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
class Settled(Law):
    """A repaired part in the long run."""

    failure: float
    repair: float

    def at(self, times: Floats) -> Floats:
        speed = self.failure + self.repair
        working = self.repair / speed
        return np.multiply.outer([self.failure / speed, working, self.failure * working], np.ones_like(times))

    @property
    def mending(self) -> float:
        return self.repair


class Ageing(Law):
    """Never mended: R = exp(−H), where the exposure H is the integral of the hazard rate."""

    def exposure(self, times: Floats) -> Floats:
        """Two rows: H, which stops growing at exp(LARGEST_LOG), and the hazard rate."""
        raise NotImplementedError

    def at(self, times: Floats) -> Floats:
        exposure, hazard = self.exposure(times)
        working = np.exp(-exposure)
        return np.array([-np.expm1(-exposure), working, np.where(working > 0, hazard, 0) * working])


@dataclass(frozen=True)
class Weibull(Ageing):
    """R = exp(−((t − delay) / scale)^shape), and R(age + t) / R(age) for a part that has already lived for `age`.

    It has a delay or an age, never both. The scale is kept as its logarithm, which cannot overflow.
    """

    shape: float
    log_scale: float
    delay: float = 0.0
    age: float = 0.0

    def exposure(self, times: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            log_age = np.log(np.maximum(times + self.age - self.delay, 0)) - self.log_scale
            log_exposure = self.shape * log_age
            if self.age:
                # H(age + t) − H(age) as a product, since the difference would cancel at a short t.
                log_exposure += np.log(-np.expm1(-self.shape * np.log1p(times / self.age)))
            growth = (self.shape - 1) * log_age if self.shape != 1 else 0
            hazard = np.where(times >= self.delay, self.shape * np.exp(growth - self.log_scale), 0)
        return np.array([np.exp(np.minimum(log_exposure, LARGEST_LOG)), hazard])

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        if not self.age:
            return ((self.log_scale, self.shape),)
        # From its present age H grows like t at first and like t^shape later. The scale is where it reaches 1.
        log_age = math.log(self.age)
        growth = float(np.logaddexp(0, max(-600, self.shape * (self.log_scale - log_age)))) / self.shape
        log_life = log_age + growth + math.log(-math.expm1(-growth))
        return ((log_life, 1.0), (log_life, self.shape))

    def started(self, age: float, delay: float) -> Weibull:
        """For a part of this age, which could not fail before the age `delay`."""
        return replace(self, delay=max(0.0, delay - age), age=max(0.0, age - delay) if self.shape != 1 else 0.0)

    @property
    def mean(self) -> float:
        """Of a new part."""
        return math.exp(max(-LARGEST_LOG, min(709, self.log_scale + math.lgamma(1 + 1 / self.shape))))

    def jumps(self, until: float) -> Sequence[Jumps]:
        return [Jumps(1, self.delay)] if 0 < self.delay < until else []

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


def chances_of(laws: Sequence[Law], times: Floats, during: Floats | None = None, rows: int = 2) -> Floats:
    """(rows, laws, times), with each distinct law worked out once."""
    distinct = {law: index for index, law in enumerate(dict.fromkeys(laws))}
    values = np.empty((rows, len(distinct), len(times)))
    for law, index in distinct.items():
        values[:, index] = (law.at(times) if during is None else law.between_tests(times, during))[:rows]
    return values[:, [distinct[law] for law in laws]]
