"""The beta-factor model of common-cause failure: a share β of each member's failures strikes the whole group.

The group is replaced by one common event and an independent event for each member. A fault tree takes the share from
the members' probabilities (`split_probability`), and a block diagram from their hazard rates (`split_hazard`). Where
the members differ, the share is of the smallest, so that no member is left with a negative remainder.

q is the probability of being failed, and r is 1 − q. h is the hazard rate, and H its integral, the cumulative hazard.
`Law.at` and `Law.between_tests` return three rows, with a column for each time: q, r and the failure flow, which is the
expected number of failures per hour. `recovery` is the flow of repairs, and `hazards` returns the two rows H and h.

Reference: M. Rausand and A. Høyland, System Reliability Theory, 2nd edition, Wiley, 2004, chapter 6.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import LARGEST_LOG, NEVER_FAILS, Fixed, Jumps, Law, Unrepaired, Weibull

_LOG_TIMES = np.linspace(-100, 100, 20_001)
"""The logarithms of the hours at which hazard rates are compared, to find where they cross."""


@dataclass(frozen=True)
class Scaled(Law):
    """A law whose q and flows are `factor` times those of another law."""

    law: Law
    factor: float

    @property
    def can_fail(self) -> bool:
        return bool(self.factor) and self.law.can_fail

    @property
    def is_always_failed(self) -> bool:
        return self.factor == 1 and self.law.is_always_failed

    def at(self, times: Floats) -> Floats:
        return self._scaled(self.law.at(times))

    def between_tests(self, times: Floats, during: Floats) -> Floats:
        return self._scaled(self.law.between_tests(times, during))

    def recovery(self, times: Floats) -> Floats:
        return self.factor * self.law.recovery(times)

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return self.law.scales

    def jumps(self, until: float) -> Sequence[Jumps]:
        return self.law.jumps(until)

    def _scaled(self, values: Floats) -> Floats:
        values = self.factor * values if self.factor else np.zeros_like(values)
        values[1] += 1 - self.factor  # r = 1 − factor·q = factor·r + (1 − factor)
        return values


@dataclass(frozen=True)
class Smallest(Law):
    """The law that at each moment has the figures of the member with the smallest q."""

    members: tuple[Law, ...]

    @property
    def can_fail(self) -> bool:
        return all(member.can_fail for member in self.members)

    @property
    def is_always_failed(self) -> bool:
        return all(member.is_always_failed for member in self.members)

    def at(self, times: Floats) -> Floats:
        values = np.array([member.at(times) for member in self.members])
        return _of_smallest(values, values)

    def between_tests(self, times: Floats, during: Floats) -> Floats:
        values = np.array([member.between_tests(times, during) for member in self.members])
        return _of_smallest(values, values)

    def recovery(self, times: Floats) -> Floats:
        flows = np.array([[member.recovery(times)] for member in self.members])
        return np.asarray(_of_smallest(np.array([member.at(times) for member in self.members]), flows)[0])

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return [scale for member in self.members for scale in member.scales]

    def jumps(self, until: float) -> Sequence[Jumps]:
        return [series for member in self.members for series in member.jumps(until)]


def _of_smallest(chances: Floats, values: Floats) -> Floats:
    """Return, at each time, the `values` of the member with the smallest q, shape (rows, times).

    Both arguments have the shape (members, rows, times). When every q is near 1, only r tells the members apart.
    """
    failed, working = chances[:, 0], chances[:, 1]
    member = np.where(failed.min(axis=0) < 0.5, failed.argmin(axis=0), working.argmax(axis=0))
    return values[member, :, np.arange(len(member))].T


@dataclass(frozen=True)
class Remainder(Law):
    """A member's independent failures: its own q less the q of the common event."""

    member: Law
    common: Scaled

    @property
    def can_fail(self) -> bool:
        return self.member.can_fail

    @property
    def is_always_failed(self) -> bool:
        return self.member.is_always_failed and not self.common.can_fail

    def at(self, times: Floats) -> Floats:
        return self._minus(self.member.at(times), self.common.at(times))

    def between_tests(self, times: Floats, during: Floats) -> Floats:
        return self._minus(self.member.between_tests(times, during), self.common.between_tests(times, during))

    def recovery(self, times: Floats) -> Floats:
        return self.member.recovery(times) - self.common.recovery(times)

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return self.common.scales

    def jumps(self, until: float) -> Sequence[Jumps]:
        return self.common.jumps(until)

    @staticmethod
    def _minus(whole: Floats, common: Floats) -> Floats:
        # With a Weibull shape below 1 both flows are infinite at time 0, and their difference has no value.
        (q, r, flow), (common_q, _, common_flow) = whole, common
        with np.errstate(invalid="ignore"):
            return np.array([np.maximum(q - common_q, 0), r + common_q, flow - common_flow])


def split_probability(members: Sequence[Law], beta: float) -> tuple[Law, list[Law]]:
    """Return the common event, with q = β·min q_i(t), and the independent event of each member, with the rest."""
    common = Scaled(Smallest(tuple(dict.fromkeys(members))), beta)
    return common, [Remainder(member, common) for member in members]


def split_hazard(members: Sequence[Fixed | Weibull], beta: float) -> tuple[Law, list[Law]]:
    """Return the common event, with the hazard rate β·min h_i(t), and each member's independent event, with the rest.

    The members are either all Weibull lifetimes, or all fixed probabilities, whose hazard is taken as −log r. A member
    that cannot fail leaves no common event.
    """
    if not beta or not all(member.can_fail for member in members):
        return NEVER_FAILS, list(members)
    lifetimes = tuple(member for member in members if isinstance(member, Weibull))
    if len({(member.shape, member.age) for member in lifetimes}) > 1:
        return HazardShare(lifetimes, beta), [HazardShare(lifetimes, beta, member) for member in lifetimes]
    # The hazards are proportional, so each event has a constant share of one member's hazard.
    log_hazards = [_log_hazard(member) for member in members]
    least = min(log_hazards)
    own_shares = [1 - beta * (1 if log_hazard == least else math.exp(least - log_hazard)) for log_hazard in log_hazards]
    own: list[Law] = [member.share_of_hazard(share) for member, share in zip(members, own_shares, strict=True)]
    return members[log_hazards.index(least)].share_of_hazard(beta), own


def _log_hazard(law: Fixed | Weibull) -> float:
    """Return the logarithm of the hazard, up to a term that is the same for laws of one shape and age."""
    if isinstance(law, Weibull):
        return -law.shape * float(law.log_scale)
    return math.log(-math.log1p(-law.failed)) if law.working else math.inf


@dataclass(frozen=True)
class HazardShare(Unrepaired):
    """A part of the hazard of members whose hazard rates are not proportional, and so may cross.

    Without `own` it is the common event, h = β·min h_i(t). With `own` it is the independent event of that member,
    h = h_own(t) − β·min h_i(t). H is summed over the periods in which one member has the smallest rate.
    """

    members: tuple[Weibull, ...]
    beta: float
    own: Weibull | None = None

    def hazards(self, times: Floats) -> Floats:
        total = np.zeros((2, len(times)))
        for start, stop, smallest in _periods_of_smallest_hazard(self.members):
            inside = np.append(start, np.clip(times, start, stop))
            cumulative, hazard = _hazards_since(smallest, inside)
            if self.own in (None, smallest):  # The common event, or the member that is the smallest in this period.
                share = self.beta if self.own is None else 1 - self.beta
                cumulative, hazard = share * cumulative, share * hazard if share else np.zeros_like(hazard)
            elif self.own:
                whole, rate = _hazards_since(self.own, inside)
                # A Weibull law caps H near exp(LARGEST_LOG), and the difference of two capped values would be wrong.
                is_capped = whole > math.exp(LARGEST_LOG - 1)
                cumulative = np.where(is_capped, whole, np.maximum(whole - self.beta * cumulative, 0))
                hazard = np.maximum(rate - self.beta * np.where(np.isinf(rate), 0, hazard), 0)
            total += [cumulative, np.where((start <= times) & (times < stop), hazard, 0)]
        return total

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        shares = (1, self.beta, 1 - self.beta)
        return [scale for member in self.members for share in shares for scale in member.share_of_hazard(share).scales]


def _hazards_since(law: Weibull, times: Floats) -> tuple[Floats, Floats]:
    """Return the cumulative hazard from `times[0]` to each later time, and the hazard rate at those later times."""
    cumulative, hazard = law.hazards(times)
    # A cumulative hazard that is capped from the start would show no growth.
    is_capped = (cumulative[1:] > math.exp(LARGEST_LOG - 1)) & (times[1:] > times[0])
    return np.where(is_capped, cumulative[1:], cumulative[1:] - cumulative[0]), hazard[1:]


@lru_cache(16)
def _periods_of_smallest_hazard(members: tuple[Weibull, ...]) -> list[tuple[float, float, Weibull]]:
    """Return (start, end, member) for each period, in hours, in which that member has the smallest hazard rate."""

    def smallest(log_times: Floats) -> list[int]:
        """Return, for each time, the index of the member with the smallest hazard rate."""
        logs = [
            math.log(law.shape) - law.shape * law.log_scale + (law.shape - 1) * np.log(np.exp(log_times) + law.age)
            for law in members
        ]
        # Members that differ only in age become equal, and rounding must not switch back and forth between them.
        return list((np.array(logs) <= np.min(logs, axis=0) + 1e-11).argmax(axis=0))

    smallest_at = smallest(_LOG_TIMES)
    starts, smallest_laws = [0.0], [members[smallest_at[0]]]
    for change in np.flatnonzero(np.diff(smallest_at)):
        low, high = _LOG_TIMES[change : change + 2]
        for _ in range(40):  # Bisection for the time of the change.
            middle = (low + high) / 2
            low, high = (middle, high) if smallest(np.array([middle]))[0] == smallest_at[change] else (low, middle)
        starts.append(math.exp(high))
        smallest_laws.append(members[smallest_at[change + 1]])
    return list(zip(starts, [*starts[1:], math.inf], smallest_laws, strict=True))
