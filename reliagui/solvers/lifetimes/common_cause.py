"""How a common cause is split off its members: from their probability in a tree, from their hazard in a diagram."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import LARGEST_LOG, NEVER_FAILS, Ageing, Fixed, Jumps, Law, Weibull

_LOG_TIMES = np.linspace(-100, 100, 20_001)


@dataclass(frozen=True)
class Scaled(Law):
    """A share of another law's probability."""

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
        values = self.factor * values
        values[1] += 1 - self.factor
        return values


@dataclass(frozen=True)
class Smallest(Law):
    """At each moment, the member that is least likely to be failed."""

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
    """Both are (members, rows, times). Near certainty only r tells the members apart."""
    failed, working = chances[:, 0], chances[:, 1]
    member = np.where(failed.min(axis=0) < 0.5, failed.argmin(axis=0), working.argmax(axis=0))
    return values[member, :, np.arange(len(member))].T


@dataclass(frozen=True)
class Remainder(Law):
    """What a member keeps of its probability after the common event has taken its part."""

    member: Law
    common: Scaled

    @property
    def can_fail(self) -> bool:
        return self.member.can_fail

    @property
    def is_always_failed(self) -> bool:
        return self.member.is_always_failed and not self.common.can_fail

    def at(self, times: Floats) -> Floats:
        return self._less(self.member.at(times), self.common.at(times))

    def between_tests(self, times: Floats, during: Floats) -> Floats:
        return self._less(self.member.between_tests(times, during), self.common.between_tests(times, during))

    def recovery(self, times: Floats) -> Floats:
        return self.member.recovery(times) - self.common.recovery(times)

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return self.common.scales

    def jumps(self, until: float) -> Sequence[Jumps]:
        return self.common.jumps(until)

    @staticmethod
    def _less(whole: Floats, common: Floats) -> Floats:
        return np.array([np.maximum(whole[0] - common[0], 0), whole[1] + common[0], whole[2] - common[2]])


def split_probability(members: Sequence[Law], beta: float) -> tuple[Law, list[Law]]:
    """The common event, with beta times the smallest probability at each moment, and what each member keeps."""
    common = Scaled(Smallest(tuple(dict.fromkeys(members))), beta)
    return common, [Remainder(member, common) for member in members]


def split_hazard(members: Sequence[Fixed | Weibull], beta: float) -> tuple[Law, list[Law]]:
    """The common part, with beta times the smallest hazard at each moment, and what each member keeps.

    Members that can fail are either all fixed probabilities, whose hazard is −log r, or all ageing.
    """
    if not beta or not all(member.can_fail for member in members):
        return NEVER_FAILS, list(members)
    ageing = tuple(member for member in members if isinstance(member, Weibull))
    if len({(member.shape, member.age) for member in ageing}) > 1:
        return HazardShare(ageing, beta), [HazardShare(ageing, beta, member) for member in ageing]
    sizes = [_log_hazard(member) for member in members]
    least = min(sizes)
    kept = [1 - beta * (1 if size == least else math.exp(least - size)) for size in sizes]
    own: list[Law] = [member.share_of_hazard(share) for member, share in zip(members, kept, strict=True)]
    return members[sizes.index(least)].share_of_hazard(beta), own


def _log_hazard(law: Fixed | Weibull) -> float:
    """Up to a term that is the same for laws of one shape and age."""
    if isinstance(law, Weibull):
        return -law.shape * law.log_scale
    return math.log(-math.log1p(-law.failed)) if law.working else math.inf


@dataclass(frozen=True)
class HazardShare(Ageing):
    """Beta times the smallest of the members' hazard rates or, with `own`, what that member keeps of its rate."""

    members: tuple[Weibull, ...]
    beta: float
    own: Weibull | None = None

    def exposure(self, times: Floats) -> Floats:
        total = np.zeros((2, len(times)))
        for start, stop, smallest in _reigns(self.members):
            inside = np.append(start, np.clip(times, start, stop))
            exposure, hazard = _since_first(smallest, inside)
            if self.own in (None, smallest):
                share = self.beta if self.own is None else 1 - self.beta
                exposure, hazard = share * exposure, share * hazard if share else np.zeros_like(hazard)
            elif self.own:
                whole, rate = _since_first(self.own, inside)
                is_capped = whole > math.exp(LARGEST_LOG - 1)
                exposure = np.where(is_capped, whole, np.maximum(whole - self.beta * exposure, 0))
                hazard = np.maximum(rate - self.beta * np.where(np.isinf(rate), 0, hazard), 0)
            total += [exposure, np.where((start <= times) & (times < stop), hazard, 0)]
        return total

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        shares = (1, self.beta, 1 - self.beta)
        return [scale for member in self.members for share in shares for scale in member.share_of_hazard(share).scales]


def _since_first(law: Weibull, times: Floats) -> tuple[Floats, Floats]:
    """The exposure from the first of the times to each of the others, and the hazard rate at those."""
    exposure, hazard = law.exposure(times)
    # An exposure that is capped from the start would show no growth.
    is_capped = (exposure[1:] > math.exp(LARGEST_LOG - 1)) & (times[1:] > times[0])
    return np.where(is_capped, exposure[1:], exposure[1:] - exposure[0]), hazard[1:]


@lru_cache(16)
def _reigns(members: tuple[Weibull, ...]) -> list[tuple[float, float, Weibull]]:
    """From when until when each member's hazard rate is the smallest."""

    def smallest(log_times: Floats) -> list[int]:
        logs = [
            math.log(law.shape) - law.shape * law.log_scale + (law.shape - 1) * np.log(np.exp(log_times) + law.age)
            for law in members
        ]
        # Members that differ only in age become equal, and rounding must not hand the lead back and forth.
        return list((np.array(logs) <= np.min(logs, axis=0) + 1e-11).argmax(axis=0))

    leaders = smallest(_LOG_TIMES)
    starts, reigning = [0.0], [members[leaders[0]]]
    for change in np.flatnonzero(np.diff(leaders)):
        low, high = _LOG_TIMES[change : change + 2]
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if smallest(np.array([middle]))[0] == leaders[change] else (low, middle)
        starts.append(math.exp(high))
        reigning.append(members[leaders[change + 1]])
    return list(zip(starts, [*starts[1:], math.inf], reigning, strict=True))
