"""From the table of machines to the plant that the solvers take. Rows of like machines become one group."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from reliagui.solvers.adequacy.chain.states import FleetStates
from reliagui.solvers.adequacy.machines import Fleet
from reliagui.solvers.adequacy.system import Plant
from reliagui.studies.station.inputs.machine import Machine

RowsByGroup = Sequence[Sequence[int]]


@dataclass(frozen=True, eq=False)
class PlantModel:
    """The inputs of a station that describe its machines, and the `fleet` and the `plant` that are made from them.

    The fields are named as in the study file, except for `grouping`.
    """

    machines: Sequence[Machine]
    repair_crews: int | None
    crew_rule: str
    common_cause: float
    capacity_step: float | None
    grouping: RowsByGroup | None = None
    """The row indices of each group. With None, interchangeable rows are grouped, as `rows_by_group` describes."""

    def with_a_group_for_each_row(self) -> PlantModel:
        return replace(self, grouping=[[row] for row in range(len(self.machines))])

    @cached_property
    def crews(self) -> int | None:
        """The number of repair crews, or None if there are so many that no machine ever waits."""
        if not self.repair_crews:
            return None
        can_fail = sum(row.count for row in self.machines if row.group.failure_rate or self.common_cause)
        return self.repair_crews if self.repair_crews < can_fail else None

    @property
    def is_coupled(self) -> bool:
        return bool(self.crews or self.common_cause)

    @property
    def has_priority(self) -> bool:
        """Whether the order of the rows decides which machine waits for a crew."""
        return bool(self.crews) and self.crew_rule == "priority"

    @cached_property
    def rows_by_group(self) -> RowsByGroup:
        """The row indices of each group. Identical rows form a group, but with priority only if they are adjacent."""
        if self.grouping:
            return self.grouping
        groups: dict[object, list[int]] = {}
        # `run` numbers the runs of adjacent identical rows. Without priority it stays 0.
        previous, run, has_priority = None, 0, self.has_priority
        for row, machine in enumerate(self.machines):
            likeness = machine.likeness
            if has_priority and likeness != previous:
                run += 1
            groups.setdefault((likeness, run), []).append(row)
            previous = likeness
        return list(groups.values())

    @cached_property
    def group_of_row(self) -> list[int]:
        pairs = ((row, group) for group, rows in enumerate(self.rows_by_group) for row in rows)
        return [group for _, group in sorted(pairs)]

    @cached_property
    def fleet(self) -> Fleet:
        groups = (
            replace(self.machines[rows[0]].group, count=sum(self.machines[row].count for row in rows))
            for rows in self.rows_by_group
        )
        return Fleet(tuple(groups), self.crews, self.crew_rule == "shared", self.common_cause)

    @property
    def state_count(self) -> int:
        """The number of states of the Markov chain in which the machines of a group are not told apart."""
        return FleetStates(self.fleet).size

    @cached_property
    def capacities_mw(self) -> list[tuple[Fraction, Fraction]]:
        """The running and the derated capacity of one machine of each group, as exact decimals after any rounding."""
        step_mw = Fraction(repr(self.capacity_step or 0))

        def exact(mw: float) -> Fraction:
            decimal = Fraction(repr(mw))  # Through text, 0.1 becomes 1/10 and not the nearest binary fraction.
            return math.floor(decimal / step_mw + Fraction(1, 2)) * step_mw if step_mw else decimal

        typed = (self.machines[rows[0]].capacities for rows in self.rows_by_group)
        return [(exact(running), exact(derated)) for running, derated in typed]

    @cached_property
    def plant(self) -> Plant:
        return Plant.of(self.fleet, self.capacities_mw)
