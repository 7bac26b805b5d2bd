"""A failure mode: one way in which a part fails, with its repair and its tests. Times are in hours, rates per hour.

This is the one place that chooses a failure law. The ordinary solve passes numbers, and the draws of uncertain inputs
pass arrays (see `laws.Parameter`), so the two cannot disagree.

Reference: M. Rausand and A. Høyland, System Reliability Theory, 2nd edition, Wiley, 2004, chapters 6 and 10.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.lifetimes.common_cause import split_hazard
from reliagui.solvers.lifetimes.laws import (
    NEVER_FAILS,
    Fixed,
    Jumps,
    Law,
    Parameter,
    Repairable,
    SteadyState,
    Weibull,
    exponential,
    is_nonzero,
)
from reliagui.solvers.lifetimes.periodic_tests import Tested

_SAME_RATE = 1e-9
"""Rates whose relative difference is below this differ only by rounding."""


@dataclass(frozen=True)
class ProofTests:
    """The periodic tests that reveal a hidden failure mode. They are at `first` + k·`interval`."""

    interval: float
    first: float
    coverage: float = 1.0
    """The share of hidden failures that a test finds."""
    duration: float = 0.0
    """The time for which each test takes the part out of service."""
    on_demand: Parameter = 0.0
    """The probability of failing when called on, even just after a test."""
    monitoring: Parameter = 0.0
    """The share of failures that are announced at once, and so are repaired without waiting for a test."""


@dataclass(frozen=True)
class FailureMode:
    """How a part fails in one way, and how it is restored."""

    lifetime: Law
    """The law of its first failure, without repair or tests."""
    rate: Parameter = 0.0
    """How often it fails while it works, if each repair makes it new: 1 / mean life, or 0 for a fixed probability."""
    repair: Parameter = 0.0
    """The repair rate, or 0 without repair."""
    initially_failed: Parameter = 0.0
    """The probability that it is failed at time 0."""
    tests: ProofTests | None = None

    @property
    def has_constant_rate(self) -> bool:
        return self.lifetime is NEVER_FAILS or (isinstance(self.lifetime, Weibull) and self.lifetime.has_constant_rate)

    @property
    def is_repaired(self) -> bool:
        """Whether every failure is seen at once and repaired."""
        return not self.tests and is_nonzero(self.repair)

    @property
    def is_permanent(self) -> bool:
        """Whether it can fail as time passes, and then stays failed."""
        return not (self.tests or is_nonzero(self.repair) or isinstance(self.lifetime, Fixed))

    @property
    def has_steady_state(self) -> bool:
        """Whether it has a long-run unavailability: it is repaired, or has a fixed probability."""
        return not (self.tests or self.is_permanent)

    def law(self, steady: bool = False) -> Law:
        """Return the law with repair and tests.

        Repaired failures start from their state at time 0, or with `steady` are at their long-run values throughout.
        """
        if tests := self.tests:
            rate = self.rate * tests.monitoring
            announced = self._repaired(rate, steady) if is_nonzero(rate) else NEVER_FAILS
            hidden = self.rate * (1 - tests.monitoring)
            return Tested(
                hidden, tests.interval, tests.first, tests.on_demand, tests.coverage, tests.duration, announced
            )
        if is_nonzero(self.repair) or is_nonzero(self.initially_failed):
            return self._repaired(self.rate, steady)
        return self.lifetime

    def _repaired(self, rate: Parameter, steady: bool) -> Law:
        if steady and is_nonzero(self.repair):
            return SteadyState(rate, self.repair)
        return Repairable(rate, self.repair, self.initially_failed)


def split_modes(members: Sequence[FailureMode], beta: Parameter) -> tuple[FailureMode, list[FailureMode]]:
    """Return the mode of a common cause by the beta-factor model, and the independent mode that each member keeps.

    The cause takes β times the smallest rate, and each member keeps the rest of its own. The cause is tested, monitored
    and repaired like the first member that has the smallest rate, but it has no test duration and no failure on demand.
    Arrays are allowed if every member has a constant rate.
    """
    rates = np.array(np.broadcast_arrays(*(member.rate for member in members)))
    smallest_rate = rates.min(axis=0)
    is_smallest = rates <= smallest_rate * (1 + _SAME_RATE)
    # Written as a sum of positive terms, so that a β near 1 leaves no rounding error in place of a rate.
    excess = np.where(is_smallest, 0, rates - smallest_rate)
    common_rate, *own_rates = map(
        _as_parameter, (beta * smallest_rate, *(more + (1 - beta) * smallest_rate for more in excess))
    )
    own_lifetimes: Sequence[Law]
    if all(member.has_constant_rate for member in members):
        common_lifetime: Law = exponential(common_rate)
        own_lifetimes = [exponential(rate) for rate in own_rates]
    else:
        lifetimes = [member.lifetime for member in members if isinstance(member.lifetime, Fixed | Weibull)]
        common_lifetime, own_lifetimes = split_hazard(lifetimes, float(beta))

    def restored_like(member: FailureMode) -> FailureMode:
        tests = replace(member.tests, on_demand=0.0, duration=0.0) if member.tests else None
        return FailureMode(common_lifetime, common_rate, member.repair, tests=tests)

    # Which member has the smallest rate can differ between draws, and then each draw needs that member's mode.
    smallest_member = is_smallest.argmax(axis=0)
    candidates, choice = np.unique(smallest_member, return_inverse=True)
    modes = tuple(restored_like(members[member]) for member in candidates)
    common = modes[0]
    if len(modes) > 1:
        common = _ModeByDraw(common_lifetime, common_rate, modes=modes, choice=choice.reshape(smallest_member.shape))
    own = zip(members, own_lifetimes, own_rates, strict=True)
    return common, [replace(member, lifetime=lifetime, rate=rate) for member, lifetime, rate in own]


def _as_parameter(value: Floats) -> Parameter:
    return value if np.ndim(value) else float(value)


@dataclass(frozen=True, kw_only=True)
class _ModeByDraw(FailureMode):
    """A common cause whose smallest member, and so its tests and repair, differ between draws."""

    modes: tuple[FailureMode, ...]
    choice: Integers
    """The index in `modes` of each draw, shape (draws, 1)."""

    def law(self, steady: bool = False) -> Law:
        return _LawByDraw(tuple(mode.law(steady) for mode in self.modes), self.choice)


@dataclass(frozen=True)
class _LawByDraw(Law):
    """In each draw, the one of the `laws` that `choice` names."""

    laws: tuple[Law, ...]
    choice: Integers

    def at(self, times: Floats) -> Floats:
        return self._chosen([law.at(times) for law in self.laws])

    def between_tests(self, times: Floats, during: Floats) -> Floats:
        return self._chosen([law.between_tests(times, during) for law in self.laws])

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return [scale for law in self.laws for scale in law.scales]

    def jumps(self, until: float) -> Sequence[Jumps]:
        return [series for law in self.laws for series in law.jumps(until)]

    def _chosen(self, values: Sequence[Floats]) -> Floats:
        return np.select([self.choice == index for index in range(len(values))], values)
