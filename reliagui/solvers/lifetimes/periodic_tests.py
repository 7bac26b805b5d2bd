"""A periodically tested component, and the cycle in which the tests of many components repeat.

Times are in hours and rates per hour. q is the probability of being failed, and r is 1 − q. `at` and `between_tests`
return three rows: q, r and the failure flow, which is the expected number of failures per hour. `recovery` returns the
expected number of repairs per hour.

q jumps at a test, so `during[i]` says on which side `times[i]` lies: it is any time strictly inside the same stretch
between jumps. With a test at 100 h, the time 100 gives the peak with `during` 99, and the value just after with 101.

Reference: M. Rausand and A. Høyland, System Reliability Theory, 2nd edition, Wiley, 2004, chapter 10.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import NEVER_FAILS, Jumps, Law, Parameter, exponential, is_nonzero

_SAME_TIME = 1e-12
"""A time this close to a test, relative to its own size, is that test's time."""
_LONGEST_CYCLE = 12
"""The longest common cycle, as a multiple of the longest interval."""


@dataclass(frozen=True)
class Tested(Law):
    """A component whose failures stay hidden until a test finds them. Tests are at `first_test` + k·`interval`.

        r(t) = (1 − on_demand)·exp(−hidden·(coverage·age + (1 − coverage)·t))·r_announced(t)

    `hidden` is the rate of hidden failures, of which a test finds the share `coverage`. The age is the time since the
    last test. `on_demand` is a constant probability of failing when called on. `announced` is the law of the failures
    that monitoring reveals at once. For the `duration` of each test, r is 0.

    The age restarts, and the duration begins, just after the moment of the test. So `at` that moment gives the peak.
    With a negative `first_test`, the component is already part of the way through a cycle at time 0.
    """

    hidden: Parameter
    interval: float
    first_test: float
    on_demand: Parameter = 0.0
    coverage: float = 1.0
    duration: float = 0.0
    announced: Law = NEVER_FAILS

    @property
    def can_fail(self) -> bool:
        return bool(self.hidden or self.on_demand or self.duration) or self.announced.can_fail

    @property
    def is_always_failed(self) -> bool:
        return bool(self.on_demand == 1)

    def at(self, times: Floats) -> Floats:
        return self.between_tests(times, times * (1 - _SAME_TIME))

    def between_tests(self, times: Floats, during: Floats) -> Floats:
        failed, working = self._undetected(times, during)
        if self.announced is NEVER_FAILS:
            return np.array([failed, working, self.hidden * working])
        down, up, announced_flow = self.announced.at(times)
        return np.array([failed + working * down, working * up, working * (self.hidden * up + announced_flow)])

    def recovery(self, times: Floats) -> Floats:
        return self._undetected(times, times * (1 - _SAME_TIME))[1] * self.announced.recovery(times)

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        """The time scales on which q changes, each as a Weibull's log(scale in hours) and shape."""
        return (*exponential(self.hidden).scales, *self.announced.scales)

    @property
    def has_cycle(self) -> bool:
        """Whether the tests change q at all."""
        return is_nonzero(self.hidden * self.coverage) or bool(self.duration)

    @property
    def has_start_up(self) -> bool:
        """Whether the start-up, the time before the first test, differs from the later cycles."""
        return not (self.first_test == 0 or (math.isclose(self.first_test, self.interval) and not self.duration))

    def is_starting_until(self, time: float) -> bool:
        """Return whether a mission of this `time` sees only the start-up, because no typical cycle has ended."""
        return self.has_start_up and time < (self.first_test + self.interval) * (1 - _SAME_TIME)

    def jumps(self, until: float) -> Sequence[Jumps]:
        """Return the tests before `until`, as their number, the first time, the spacing and the duration."""
        if not self.has_cycle:
            return ()
        tests = math.ceil(min(1e18, max(0, until - self.first_test) / self.interval))
        return [Jumps(tests, self.first_test, self.interval, self.duration)]

    def _exposure(self, times: Floats, during: Floats) -> Floats:
        """Return the cumulative hazard of the hidden failures that no test has yet found.

        It is infinite during a test.
        """
        last_test = self.first_test + np.floor((during - self.first_test) / self.interval) * self.interval
        was_tested = during > self.first_test
        age = np.maximum(times - np.where(was_tested, last_test, 0), 0)
        with np.errstate(over="ignore"):
            exposure = self.hidden * (self.coverage * age + (1 - self.coverage) * times)
        if self.duration:
            return np.where(was_tested & (during - last_test < self.duration), np.inf, exposure)
        return np.asarray(exposure)

    def _undetected(self, times: Floats, during: Floats) -> tuple[Floats, Floats]:
        """Return q and r without the announced failures."""
        exposure = self._exposure(times, during)
        return self.on_demand - (1 - self.on_demand) * np.expm1(-exposure), (1 - self.on_demand) * np.exp(-exposure)


def is_whole_multiple(time: float, interval: float) -> bool:
    """Return whether `time` is a whole number of intervals, or so many that a part of one does not matter."""
    cycles = time / interval
    return cycles > 1e9 or math.isclose(cycles, round(cycles), rel_tol=1e-9)


def common_cycle(intervals: Iterable[float]) -> float:
    """Return the least common multiple of the intervals, after which all the tests repeat.

    The intervals are taken longest first. One is left out if it would make the cycle longer than `_LONGEST_CYCLE`
    times the longest. For example, 6 and 4 give 12, but 14 and 13 give 14.
    """
    longest, *others = sorted(set(intervals), reverse=True)
    multiple = 1
    for interval in others:
        if is_whole_multiple(longest, interval):
            continue
        wider_multiple = math.lcm(multiple, Fraction(longest / interval).limit_denominator(_LONGEST_CYCLE).denominator)
        if wider_multiple <= _LONGEST_CYCLE and is_whole_multiple(wider_multiple * longest, interval):
            multiple = wider_multiple
    return multiple * longest
