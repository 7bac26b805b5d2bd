"""Failure laws: how one component fails over time. Times are in hours and rates per hour.

A law gives three figures at each time:

- q, the probability that the component is failed (its unavailability, or without repair its unreliability);
- r = 1 − q, which is computed on its own so that it keeps its digits when q is near 1;
- the failure flow w, the expected number of failures per hour (the unconditional failure intensity).

Laws are immutable and hashable, so equal laws are evaluated once.

A field of the type `Parameter` may instead be an array of shape (draws, 1), with one value for each draw of an
uncertain input. `at` and `between_tests` then take times of shape (1, n) or (draws, n), and return (3, draws, n).
Such a law is not hashable, and offers only those two methods, `scales` and `jumps`.

Reference: M. Rausand and A. Høyland, System Reliability Theory, 2nd edition, Wiley, 2004, chapters 2 and 8.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reliagui.solvers.arrays import Flags, Floats

LARGEST_LOG = 690
"""Logarithms are cut off here, a little below the 709.8 at which `exp` overflows."""

Parameter = float | Floats
"""One number, or an array of shape (draws, 1)."""


def is_nonzero(parameter: Parameter | Flags) -> bool:
    """Return whether the parameter differs from 0 in any draw."""
    return bool(parameter.any() if isinstance(parameter, np.ndarray) else parameter)


def _stacked(times: Floats, failed: Parameter, working: Parameter, flow: Parameter) -> Floats:
    """Return the three figures as one array, each with a value for every time and draw."""
    values = np.empty((3, *np.broadcast(times, failed, flow).shape))
    values[0], values[1], values[2] = failed, working, flow
    return values


class Jumps(NamedTuple):
    """`number` moments at which a law jumps or bends, from `first` on and `spacing` apart, in hours.

    With a `length`, such as the duration of a test, the law jumps again that long after each moment.
    """

    number: int
    first: float
    spacing: float = 0.0
    length: float = 0.0


class Law:
    """A failure law. A new one needs only `at`, and the other members where their defaults are wrong for it."""

    def at(self, times: Floats) -> Floats:
        """Return q, r and the failure flow at n times, shape (3, n). A time may be 0 or infinite."""
        raise NotImplementedError

    @property
    def repair_rate(self) -> float:
        """The rate from failed back to working. It is 0 without repair."""
        return 0.0

    def recovery(self, times: Floats) -> Floats:
        """Return the expected number of repairs per hour, the flow from failed to working, shape (n,)."""
        return np.asarray(self.repair_rate * self.at(times)[0])

    @property
    def can_fail(self) -> bool:
        return bool(self.at(np.array([np.inf]))[0, 0])

    @property
    def is_always_failed(self) -> bool:
        return not self.repair_rate and not self.at(np.zeros(1))[1, 0]

    def between_tests(self, times: Floats, during: Floats) -> Floats:
        """Return q, r and the failure flow, shape (3, n), on a chosen side of each test.

        q jumps at a test, so `during[i]` says on which side `times[i]` lies: it is any time strictly inside the same
        stretch between tests.
        """
        return self.at(times)

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        """The time scales on which the law changes, as pairs of a Weibull's log(scale in hours) and shape.

        Integrals over time place their points by these. A law that does not change with time has none.
        """
        return ()

    def jumps(self, until: float) -> Sequence[Jumps]:
        """Return the moments before `until` at which the law is not smooth."""
        return ()


@dataclass(frozen=True)
class Fixed(Law):
    """A probability that does not change with time. `failed` is q and `working` is r."""

    failed: Parameter
    working: Parameter

    def at(self, times: Floats) -> Floats:
        return _stacked(times, self.failed, self.working, 0.0)

    def share_of_hazard(self, share: float) -> Fixed:
        """Return the law with `share` of the cumulative hazard −log r, which has r^share."""
        if not self.working:
            return self if share else Fixed(0, 1)
        log_working = share * (math.log1p(-self.failed) if self.failed < 0.5 else math.log(self.working))
        return Fixed(-math.expm1(log_working), math.exp(log_working))


NEVER_FAILS = Fixed(0.0, 1.0)


@dataclass(frozen=True)
class SteadyState(Law):
    """A repaired component in its steady state: q = λ/(λ + μ), with the rates λ of `failure` and μ of `repair`."""

    failure: Parameter
    repair: Parameter

    def at(self, times: Floats) -> Floats:
        total_rate = self.failure + self.repair
        working = self.repair / total_rate
        return _stacked(times, self.failure / total_rate, working, self.failure * working)

    @property
    def repair_rate(self) -> float:
        return float(self.repair)


class Unrepaired(Law):
    """A lifetime without repair: r = exp(−H(t)), where the cumulative hazard H is the integral of the hazard rate h."""

    def hazards(self, times: Floats) -> Floats:
        """Return H and h at n times, shape (2, n). H stops growing at exp(LARGEST_LOG)."""
        raise NotImplementedError

    def at(self, times: Floats) -> Floats:
        cumulative, hazard = self.hazards(times)
        working = np.exp(-cumulative)
        return np.array([-np.expm1(-cumulative), working, np.where(working > 0, hazard, 0) * working])


@dataclass(frozen=True)
class Weibull(Unrepaired):
    """The Weibull lifetime R(t) = exp(−((t − delay) / scale)^shape). With the shape 1 it is the exponential one.

    `delay` is a failure-free time. A component that has already lived for `age` has r(t) = R(age + t) / R(age). A law
    has a delay or an age, never both. The scale is kept as its logarithm, which cannot overflow.
    """

    shape: float
    log_scale: Parameter
    delay: float = 0.0
    age: float = 0.0

    @property
    def has_constant_rate(self) -> bool:
        return self.shape == 1 and not self.delay

    def at(self, times: Floats) -> Floats:
        if not self.has_constant_rate or is_nonzero(np.abs(self.log_scale) > LARGEST_LOG):
            return super().at(times)
        # The most common law by far needs none of the logarithms of `hazards`.
        rate = np.exp(-self.log_scale)
        with np.errstate(over="ignore"):
            log_working = -rate * times
        values = np.empty((3, *log_working.shape))
        np.negative(np.expm1(log_working), out=values[0])
        np.exp(log_working, out=values[1])
        np.multiply(rate, values[1], out=values[2])
        return values

    def hazards(self, times: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            log_age = np.log(np.maximum(times + self.age - self.delay, 0)) - self.log_scale
            log_cumulative = self.shape * log_age
            if self.age:
                # H(age + t) − H(age) as a product, since the difference would cancel at a short t.
                log_cumulative += np.log(-np.expm1(-self.shape * np.log1p(times / self.age)))
            growth = (self.shape - 1) * log_age if self.shape != 1 else 0
            hazard = np.where(times >= self.delay, self.shape * np.exp(growth - self.log_scale), 0)
        return np.array([np.exp(np.minimum(log_cumulative, LARGEST_LOG)), hazard])

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        if isinstance(self.log_scale, np.ndarray):
            finite = self.log_scale[np.isfinite(self.log_scale)]
            return ((float(finite.min()), self.shape), (float(finite.max()), self.shape))
        if not self.age:
            return ((self.log_scale, self.shape),)
        # From its present age H grows like t at first and like t^shape later. The scale is where it reaches 1.
        # That is at t = (age^shape + scale^shape)^(1/shape) − age, which is computed here in logarithms.
        log_age = math.log(self.age)
        growth = float(np.logaddexp(0, max(-600, self.shape * (self.log_scale - log_age)))) / self.shape
        log_life = log_age + growth + math.log(-math.expm1(-growth))
        return ((log_life, 1.0), (log_life, self.shape))

    def started(self, age: float, delay: float) -> Weibull:
        """Return the law of a component that is `age` old at time 0, and cannot fail before the age `delay`."""
        return replace(self, delay=max(0.0, delay - age), age=max(0.0, age - delay) if self.shape != 1 else 0.0)

    @property
    def mean(self) -> float:
        """The mean life of a new component without a delay, scale·Γ(1 + 1/shape)."""
        return math.exp(max(-LARGEST_LOG, min(709, float(self.log_scale) + math.lgamma(1 + 1 / self.shape))))

    def jumps(self, until: float) -> Sequence[Jumps]:
        return [Jumps(1, self.delay)] if 0 < self.delay < until else []

    def share_of_hazard(self, share: float) -> Fixed | Weibull:
        """Return the law whose hazard rate is `share` of this one at every time."""
        return replace(self, log_scale=self.log_scale - math.log(share) / self.shape) if share else NEVER_FAILS


def exponential(rate: Parameter) -> Fixed | Weibull:
    """Return the law of a constant failure rate without repair, r = exp(−rate·t)."""
    if not is_nonzero(rate):
        return NEVER_FAILS
    if not isinstance(rate, np.ndarray):
        return Weibull(1.0, -math.log(rate))
    with np.errstate(divide="ignore"):
        return Weibull(1.0, -np.log(rate))


@dataclass(frozen=True)
class Repairable(Law):
    """A component that fails at the constant rate λ (`failure`) and is repaired at the rate μ (`repair`).

    q(t) = q(0)·exp(−(λ + μ)·t) + λ/(λ + μ)·(1 − exp(−(λ + μ)·t)),   with q(0) = `initially_failed`
    """

    failure: Parameter
    repair: Parameter
    initially_failed: Parameter = 0.0

    @property
    def repair_rate(self) -> float:
        return float(self.repair)

    @property
    def can_fail(self) -> bool:
        return bool(self.failure or self.initially_failed)

    def at(self, times: Floats) -> Floats:
        total_rate = self.failure + self.repair
        with np.errstate(over="ignore"):
            exponent = -total_rate * times
            divisor = total_rate + (total_rate == 0)  # 1 in place of 0, where the numerator is 0 too.
            decay, growth_per_rate = np.exp(exponent), np.expm1(exponent) / -divisor
        working = (1 - self.initially_failed) * decay + self.repair * growth_per_rate
        return np.array(
            [self.initially_failed * decay + self.failure * growth_per_rate, working, self.failure * working]
        )

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return exponential(self.failure + self.repair).scales


def chances_of(laws: Sequence[Law], times: Floats, during: Floats | None = None, rows: int = 2) -> Floats:
    """Return q and r of many laws, shape (2, laws, times), or with `rows` = 3 the failure flow as well.

    `during` is as in `Law.between_tests`. Each distinct law is evaluated once.
    """
    distinct = {law: index for index, law in enumerate(dict.fromkeys(laws))}
    values = np.empty((rows, len(distinct), len(times)))
    for law, index in distinct.items():
        values[:, index] = (law.at(times) if during is None else law.between_tests(times, during))[:rows]
    return values[:, [distinct[law] for law in laws]]
