"""What every method has: the features that it models, its effort, and the figures that it must give.

To add a method, subclass `Method` and list it in `assessment.METHODS`. A method that builds capacity tables needs only
the abstract members. A method that finds the loss of load in another way, such as a simulation, also overrides
`load_indices` and `capacity_credits_mw`.

Effort is a count of operations, each of about a nanosecond. It comes from the system's shape alone, so that a choice or
a refusal is the same on every computer.

A *group* is a set of identical machines. A *configuration* says how many of each group are in service, and with which
capacities. A *period* is the set of time steps of the load that have one configuration.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import ClassVar, NamedTuple

from reliagui.core.progress import step
from reliagui.solvers.adequacy.capacity_table import CapacityDistribution, CapacityTable
from reliagui.solvers.adequacy.indices import LoadIndices
from reliagui.solvers.adequacy.machines import MachineProbabilities
from reliagui.solvers.adequacy.risk_curve import RiskCurve
from reliagui.solvers.adequacy.system import Configuration, Feature, LoadDuration, PowerSystem
from reliagui.solvers.arrays import Flags

MAX_CREDIT_EFFORT = 30e9
FINDING_CREDITS, RANKING = "Finding the capacity credits", "Ranking the machines"
"""The texts that are shown with the progress."""


class PeriodPart(NamedTuple):
    """The part of a period in which one machine is in service, or the part in which it is on overhaul."""

    period: int
    load: LoadDuration
    is_in_service: bool


class Removal(NamedTuple):
    """One machine that is to be taken out of a system."""

    group: int
    overhaul: Callable[[], Flags] | None = None
    """Returns, for each time step, whether the machine is on overhaul. Its removal changes nothing in those steps."""

    def split_periods(self, system: PowerSystem) -> list[PeriodPart]:
        """Return the parts of the periods in which this machine is in service, and those in which it is on overhaul.

        A period has both parts only if an identical machine is on overhaul while this one is in service.
        """
        is_out = self.overhaul() if self.overhaul else None
        parts = []
        for period, ((_, steps), load) in enumerate(zip(system.periods, system.load_durations, strict=True)):
            if is_out is None or not (out := is_out[steps]).any():
                parts.append(PeriodPart(period, load, is_in_service=True))
            elif out.all():
                parts.append(PeriodPart(period, load, is_in_service=False))
            else:
                in_service, on_overhaul = system.load_durations_of([steps[~out], steps[out]])
                parts.append(PeriodPart(period, in_service, is_in_service=True))
                parts.append(PeriodPart(period, on_overhaul, is_in_service=False))
        return parts


class Method(ABC):
    """One way to solve one system. An instance keeps the intermediate results that several figures share."""

    name: ClassVar[str]
    """An identifier, by which a report finds its description."""
    models: ClassVar[frozenset[Feature]] = frozenset()
    """The method does not apply to a system that has any other feature."""
    needs: ClassVar[frozenset[Feature]] = frozenset()
    """The method does not apply to a system that lacks one of these."""

    def __init__(self, system: PowerSystem) -> None:
        if not self.applies_to(system):
            raise TypeError(f"{type(self).__name__} does not apply to a system with {set(system.features)}")
        self.system, self.plant, self.fleet = system, system.plant, system.plant.fleet

    @classmethod
    def applies_to(cls, system: PowerSystem) -> bool:
        return cls.needs <= system.features <= cls.models

    @property
    @abstractmethod
    def effort(self) -> float:
        """The effort of one capacity table. It is infinite if the system is past the method's limits."""

    @abstractmethod
    def effort_of_removals(self, count: int) -> float:
        """Return the effort of the tables of all periods, without frequencies, for each of `count` removals."""

    @abstractmethod
    def distributions(
        self, configurations: Sequence[Configuration], frequencies: bool, negligible: float = 0
    ) -> Iterator[CapacityDistribution]:
        """Yield the distribution of the available capacity in each configuration. Neighbours should be alike.

        States that together are less probable than `negligible` may be left out.
        """

    @abstractmethod
    def eens_caused_mwh(self, indices: LoadIndices) -> list[float]:
        """Return, for one machine of each group, the EENS that its missing capacity would have served.

        This is E[max(load − C, 0) − max(load − C − m, 0)] summed over time, where C is the available capacity and m is
        the capacity that the machine lacks. The system must be `without_overhauls`. Raises `TooLarge` past a limit.
        """

    @cached_property
    def machine_probabilities(self) -> list[MachineProbabilities]:
        """For one machine of each group, with all in service. A method that models crews overrides this."""
        return [self.fleet.single_machine(group).independent_probabilities() for group in range(len(self.fleet.groups))]

    def tables(
        self, configurations: Sequence[Configuration], frequencies: bool, negligible: float = 0
    ) -> Iterator[CapacityTable]:
        """Yield the `distributions` as tables in MW, and report the progress."""
        distributions = self.distributions(configurations, frequencies, negligible)
        if len(configurations) == 1:
            yield CapacityTable(next(distributions), self.plant.increment_mw)
            return
        for done in range(len(configurations)):
            with step("Solving each set of overhauls", done / len(configurations)):
                distribution = next(distributions)
            yield CapacityTable(distribution, self.plant.increment_mw)

    def load_indices(self, tables: Sequence[CapacityTable]) -> LoadIndices:
        """Return the loss-of-load indices, given the capacity table of each period."""
        return LoadIndices(self.system, tables)

    def capacity_credits_mw(self, indices: LoadIndices, removals: Sequence[Removal]) -> list[float] | None:
        """Return the equivalent firm capacity of each machine, or None if that is past the limit on effort.

        It is the x for which the system without the machine, and with x MW of firm capacity, has the same EENS as
        before (Zachary and Dent, "Probability theory of capacity value of additional generation", 2012).
        """
        if not removals:
            return []
        system, load_count = self.system, sum(len(load.mw) for load in self.system.load_durations)
        # The search for each x has a cost for each period, and one for each load in those periods.
        effort_of_searches = len(removals) * (3e5 * len(system.periods) + 300 * load_count)
        if self.effort_of_removals(len(removals)) + effort_of_searches > MAX_CREDIT_EFFORT:
            return None
        parts_by_removal, configurations = [removal.split_periods(system) for removal in removals], []
        for removal, parts in zip(removals, parts_by_removal, strict=True):
            for part in parts:
                before = system.periods[part.period].configuration
                configurations.append(before.without_one(removal.group) if part.is_in_service else before)
        # One table for each part of each removal, in the order in which the loop below takes them.
        tables = self.tables(configurations, frequencies=False, negligible=indices.risk_curve.negligible_probability())
        eens_mwh, credits = indices.risk_curve.eens_mwh(), []
        for done, parts in enumerate(parts_by_removal):
            with step(FINDING_CREDITS, done / len(removals)):
                credits.append(RiskCurve([(next(tables), part.load) for part in parts]).firm_mw_for_eens(eens_mwh))
        return credits
