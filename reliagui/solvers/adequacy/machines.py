"""The stochastic model of a station's machines: their rates, and the crews and the common cause that couple them.

A machine is running, derated or failed. This is the three-state model of a generating unit in Billinton and Allan,
Reliability Evaluation of Power Systems, 2nd edition, chapter 2. All rates are per hour.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from reliagui.solvers.arrays import Integers

RUNNING, DERATED, FAILED = range(3)
"""The states of one machine, as indices."""

PerDraw = Any
"""A float. In a batch of draws of the uncertain inputs, it is an array with one value for each draw."""


class MachineProbabilities(NamedTuple):
    """The long-run probability of each state of one machine."""

    running: PerDraw
    derated: PerDraw
    failed: PerDraw


@dataclass(frozen=True)
class MachineGroup:
    """Identical machines. A derated machine fails at the usual rate, and is restored without a crew."""

    count: int
    failure_rate: PerDraw
    repair_rate: PerDraw
    derating_rate: PerDraw = 0.0
    restoration_rate: PerDraw = 0.0

    def independent_probabilities(self) -> MachineProbabilities:
        """Return the steady state of one machine that has a crew of its own and no common cause.

        The machine is failed with the probability λ/(λ + μ). While it works, it is derated with the probability
        λd/(λd + μd + λ), since a derating ends with a restoration or with a failure.
        """
        # Adding 1 avoids 0/0 for a machine that never fails or is never derated, and does not change its result.
        # A comparison is added, in place of an `if`, because the rates may be arrays of draws.
        repair = self.repair_rate + (self.failure_rate == 0)
        recovery = self.restoration_rate + self.failure_rate + (self.derating_rate == 0)
        cycle, derating_cycle = self.failure_rate + repair, self.derating_rate + recovery
        working = repair / cycle
        return MachineProbabilities(
            working * (recovery / derating_cycle),
            working * (self.derating_rate / derating_cycle),
            self.failure_rate / cycle,
        )

    def relaxation_rates(self) -> list[float]:
        """Return the rates at which one independent machine approaches its steady state."""
        rates = [self.failure_rate + self.repair_rate]
        if self.derating_rate:
            rates.append(self.failure_rate + self.derating_rate + self.restoration_rate)
        return rates


@dataclass(frozen=True, eq=False)
class Fleet:
    """All the machines of a station, without their capacities."""

    groups: tuple[MachineGroup, ...]
    crews: int | None = None
    """The number of repair crews, or None if no machine ever waits for a crew."""
    crews_are_shared: bool = False
    """Whether all failed machines share the crews equally. Otherwise an earlier group has pre-emptive priority."""
    common_cause_rate: PerDraw = 0.0
    """The rate of an event that fails every machine at once."""

    @property
    def machine_count(self) -> int:
        return sum(group.count for group in self.groups)

    @property
    def is_independent(self) -> bool:
        return not self.crews and not self.common_cause_rate

    def can_fail(self, group: MachineGroup) -> bool:
        return bool(group.failure_rate or self.common_cause_rate)

    def single_machine(self, group: int) -> MachineGroup:
        """Return one machine of a group, for a fleet without crews. A common cause adds to its failure rate."""
        own = self.groups[group]
        return replace(own, count=1, failure_rate=own.failure_rate + self.common_cause_rate)

    def with_only(self, counts: Integers) -> Fleet:
        """Return the fleet with this many machines in each group. A group without machines is left out."""
        sizes = zip(self.groups, counts.tolist(), strict=True)
        return replace(self, groups=tuple(replace(group, count=count) for group, count in sizes if count))
