"""A part whose failures stay hidden until a test, and the cycle in which the tests of many parts repeat."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import NEVER_FAILS, Jumps, Law, exponential

# A time this close to a test, relative to its own size, is that test's time.
_SAME_TIME = 1e-12
_LONGEST_CYCLE = 12
"""In lengths of the longest interval."""


@dataclass(frozen=True)
class Tested(Law):
    """q = 1 − (1 − on_demand)·exp(−hidden·(coverage·age + (1 − coverage)·t))·(1 − d), and 1 during a test.

    The age restarts, and a test's duration begins, just after the moment of the test. d is the q of `announced`.
    """

    hidden: float
    interval: float
    first_test: float
    on_demand: float = 0.0
    coverage: float = 1.0
    duration: float = 0.0
    announced: Law = NEVER_FAILS

    @property
    def can_fail(self) -> bool:
        return bool(self.hidden or self.on_demand or self.duration) or self.announced.can_fail

    @property
    def is_always_failed(self) -> bool:
        return self.on_demand == 1

    def at(self, times: Floats) -> Floats:
        return self.between_tests(times, times * (1 - _SAME_TIME))

    def between_tests(self, times: Floats, during: Floats) -> Floats:
        failed, working = self._unannounced(times, during)
        if self.announced is NEVER_FAILS:
            return np.array([failed, working, self.hidden * working])
        down, up, announcing = self.announced.at(times)
        return np.array([failed + working * down, working * up, working * (self.hidden * up + announcing)])

    def recovery(self, times: Floats) -> Floats:
        return self._unannounced(times, times * (1 - _SAME_TIME))[1] * self.announced.recovery(times)

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return (*exponential(self.hidden).scales, *self.announced.scales)

    @property
    def has_cycle(self) -> bool:
        """Whether its tests change anything."""
        return bool(self.hidden * self.coverage or self.duration)

    def is_starting_until(self, time: float) -> bool:
        """Whether the first cycle, which begins with no test, is unlike the later ones, and none of those is over."""
        is_typical = self.first_test == 0 or (math.isclose(self.first_test, self.interval) and not self.duration)
        return not is_typical and time < (self.first_test + self.interval) * (1 - _SAME_TIME)

    def jumps(self, until: float) -> Sequence[Jumps]:
        if not self.has_cycle:
            return ()
        tests = math.ceil(min(1e18, max(0, until - self.first_test) / self.interval))
        return [Jumps(tests, self.first_test, self.interval, self.duration)]

    def exposure(self, times: Floats, during: Floats) -> Floats:
        """To hidden failures. It is infinite during a test."""
        last_test = self.first_test + np.floor((during - self.first_test) / self.interval) * self.interval
        was_tested = during > self.first_test
        age = np.maximum(times - np.where(was_tested, last_test, 0), 0)
        with np.errstate(over="ignore"):
            exposure = self.hidden * (self.coverage * age + (1 - self.coverage) * times)
        if self.duration:
            exposure[was_tested & (during - last_test < self.duration)] = np.inf
        return np.asarray(exposure)

    def _unannounced(self, times: Floats, during: Floats) -> tuple[Floats, Floats]:
        exposure = self.exposure(times, during)
        return self.on_demand - (1 - self.on_demand) * np.expm1(-exposure), (1 - self.on_demand) * np.exp(-exposure)


def is_whole_multiple(time: float, interval: float) -> bool:
    cycles = time / interval
    return cycles > 1e9 or math.isclose(cycles, round(cycles), rel_tol=1e-9)


def common_cycle(intervals: Iterable[float]) -> float:
    """Their least common multiple. Taken longest first, an interval is left out if it would make that very long."""
    longest, *others = sorted(set(intervals), reverse=True)
    multiple = 1
    for interval in others:
        if is_whole_multiple(longest, interval):
            continue
        wider = math.lcm(multiple, Fraction(longest / interval).limit_denominator(_LONGEST_CYCLE).denominator)
        if wider <= _LONGEST_CYCLE and is_whole_multiple(wider * longest, interval):
            multiple = wider
    return multiple * longest
