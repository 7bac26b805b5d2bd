"""The best test interval for each line of a fleet, within a yearly budget of tests.

A line with the interval T, in years, takes 2/T tests a year, and its yearly cost is

    test·2/T + importance·(backup_clears·faults left to the back-up + both_miss·faults that both protections miss).

The plan minimises the fleet's cost, which is a multiple-choice knapsack problem. These words are used throughout:

- A *row* of the register stands for `count` like lines.
- An *option* is the place of an interval in `study.intervals`, in which the longest comes first.
- A *choice* gives each line its option, shape (lines,).
- The *frontier* is the series of best plans for rising budgets that the knapsack's linear relaxation passes through.

In the knapsack (`Allocation`), an item is a line, and the weight of an option is its tests a year. So its `lightest`
choice has the fewest tests, and its `cheapest` choice is the best one without a budget.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.core.formatting import number
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.optimize.knapsack import Allocation
from reliagui.studies.base import Result
from reliagui.studies.protection.test_plan.faults import FleetFaults
from reliagui.studies.protection.test_plan.inputs import PlanStudy
from reliagui.studies.protection.test_plan.schedule import Schedule

TESTS_A_CYCLE = 2
"""In each interval a line has one test of its primary and one of its back-up."""
_SMALL_FLEET = 200
"""Up to this many lines, the curve against the budget is solved at further budgets."""


@dataclass(frozen=True)
class Totals:
    """A whole fleet's yearly figures under one choice of intervals."""

    tests_per_yr: float
    cost_per_yr: float
    left_to_backup_per_yr: float
    both_miss_per_yr: float


class LineGroup(NamedTuple):
    """The lines of one row to which the plan gives the same option."""

    row: int
    option: int
    lines: int


class Reason(Enum):
    """Why lines have their interval. The first three shorten it, and the others leave it at the longest permitted."""

    IMPORTANCE = auto()
    HIDDEN_FAILURES = auto()
    COMMON_CAUSES = auto()
    LIMIT = auto()
    ONLY_INTERVAL = auto()
    NO_HIDDEN_FAILURES = auto()
    TESTS_DO_NOT_PAY = auto()
    LOW_IMPORTANCE = auto()
    NO_BUDGET = auto()


class PlanResult(Result[PlanStudy]):
    """The solved plan, with the plans that it is compared with."""

    keys = (
        "plan",
        "tests_per_yr",
        "cost_per_yr",
        "left_to_backup_per_yr",
        "both_miss_per_yr",
        "least_tests_per_yr",
        "in_use",
        "uniform",
        "uniform_h",
    )

    @cached_property
    def plan(self) -> dict[str, list[float]]:
        """By row, the interval of each of its lines in hours, shortest first."""
        return {line.name: hours for line, hours in zip(self.study.lines, self.intervals_by_row, strict=True)}

    @property
    def tests_per_yr(self) -> float:
        return self.planned.tests_per_yr

    @property
    def cost_per_yr(self) -> float:
        return self.planned.cost_per_yr

    @property
    def left_to_backup_per_yr(self) -> float:
        return self.planned.left_to_backup_per_yr

    @property
    def both_miss_per_yr(self) -> float:
        return self.planned.both_miss_per_yr

    @cached_property
    def least_tests_per_yr(self) -> float:
        """The yearly tests when every line has its longest permitted interval."""
        return self._tests_of(self.longest_permitted[self.rows])

    @cached_property
    def in_use(self) -> Totals | None:
        """The totals at today's intervals. None unless every line has an interval in use."""
        intervals = [line.interval for line in self.study.lines if line.interval]
        if len(intervals) < len(self.study.lines):
            return None
        tests = math.fsum(TESTS_A_CYCLE * HOURS_PER_YEAR / np.array(intervals)[self.rows])
        return self._totals(tests, self._faults_in_use(intervals)[self.rows])

    @cached_property
    def uniform(self) -> Totals:
        """The totals of the best plan that gives all lines one interval."""
        return self.totals_of(self.uniform_choice)

    @cached_property
    def uniform_h(self) -> float:
        """The one interval of `uniform`. Lines with a shorter limit keep to that limit."""
        return self.study.intervals[int(self.uniform_choice.min())]

    @cached_property
    def choice(self) -> Integers:
        """The plan: the option of each line."""
        return self.allocation.best(self.study.budget)

    @cached_property
    def planned(self) -> Totals:
        """The totals of the plan."""
        return self.totals_of(self.choice)

    @cached_property
    def unlimited(self) -> Totals:
        """The totals of the best plan without a budget."""
        return self.totals_of(self.allocation.cheapest)

    @property
    def is_short(self) -> bool:
        """Whether even the longest permitted intervals need more than the budget."""
        return not self.allocation.fits(self.allocation.lightest, self.study.budget)

    @property
    def input_overruled(self) -> str:
        """Why the plan does not respond to the budget, for the tools that vary it. Empty if it does respond."""
        if not self.is_short:
            return ""
        return (
            f"the budget is below the fewest tests permitted, {number(self.least_tests_per_yr)} a year. The plan is "
            "then the longest permitted intervals, which take more than the budget and do not change with it"
        )

    @cached_property
    def intervals_by_row(self) -> list[list[float]]:
        """For each row, the planned interval of each of its lines in hours, the shortest first."""
        hours = np.array(self.study.intervals)[self.choice]
        return [sorted(part.tolist()) for part in np.split(hours, np.flatnonzero(np.diff(self.rows)) + 1)]

    @cached_property
    def groups(self) -> list[LineGroup]:
        """The groups of lines, in the order of the register and within a row the shortest interval first."""
        counts = Counter(zip(self.rows.tolist(), self.choice.tolist(), strict=True))
        groups = (LineGroup(row, option, lines) for (row, option), lines in counts.items())
        return sorted(groups, key=lambda group: (group.row, -group.option))

    def reason_for(self, group: LineGroup) -> Reason:
        """Return why a group of lines has its planned interval."""
        study, line = self.study, self.study.lines[group.row]
        importance_effect = self._effect_of_importance[group.row]
        hides_failures = any(relay.hides_failures for relay in study.relays_of(line))
        if group.option > self.longest_permitted[group.row]:
            if importance_effect > 0:
                return Reason.IMPORTANCE
            return Reason.HIDDEN_FAILURES if hides_failures else Reason.COMMON_CAUSES
        if study.limit_of(line) and group.option > 0:
            return Reason.LIMIT
        if len(study.intervals) == 1:
            return Reason.ONLY_INTERVAL
        if not hides_failures:
            return Reason.NO_HIDDEN_FAILURES
        if self.costs[group.row].argmin() == group.option:
            return Reason.TESTS_DO_NOT_PAY
        return Reason.LOW_IMPORTANCE if importance_effect < 0 else Reason.NO_BUDGET

    @property
    def is_in_use(self) -> bool:
        """Whether every line has its planned interval already."""
        return all(set(self.plan[line.name]) == {line.interval} for line in self.study.lines)

    @cached_property
    def _effect_of_importance(self) -> Integers:
        """By row, the effect of its importance on its interval: 1 for shorter, −1 for longer, and 0 for none.

        The row is compared with the same row at the fleet's median importance. Both intervals are those that a line
        would choose if it had to pay for its tests at the budget's shadow price.
        """
        median = np.full(len(self.importances), np.quantile(self.importances[self.rows], 0.5, method="lower"))
        test_charge = self.allocation.price(self.study.budget) * self.tests
        own_option, option_at_median = (
            (costs + test_charge).argmin(axis=1) for costs in (self.costs, self.costs_at(median))
        )
        return np.asarray(np.sign(own_option - option_at_median))

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule(self.study, self.intervals_by_row, self.tests_per_yr)

    @cached_property
    def without_common_causes(self) -> Totals:
        """The totals of the same plan if there were no common causes."""
        faults = FleetFaults(self.study, common_causes=False).at_allowed_intervals()
        return self._totals(self.tests_per_yr, faults[self.rows, self.choice])

    @cached_property
    def rows(self) -> Integers:
        """The row of each line."""
        return np.repeat(np.arange(len(self.study.lines)), [line.count for line in self.study.lines])

    @cached_property
    def longest_permitted(self) -> Integers:
        """By row, the option of the longest interval within its limit."""
        limits = [limit.hours if (limit := self.study.limit_of(line)) else math.inf for line in self.study.lines]
        return np.asarray((np.array(self.study.intervals) > np.array(limits)[:, None]).sum(axis=1))

    @cached_property
    def faults(self) -> Floats:
        """A line's yearly faults that are left to the back-up and that both miss, shape (rows, options, 2)."""
        return FleetFaults(self.study).at_allowed_intervals()

    @cached_property
    def tests(self) -> Floats:
        """A line's yearly tests under each option."""
        return np.array(self._exact_tests, float)

    @cached_property
    def importances(self) -> Floats:
        return np.array([line.importance for line in self.study.lines], float)

    def costs_at(self, importances: Floats) -> Floats:
        """Return a line's yearly cost, shape (rows, options), at these importances. It is infinite past a limit."""
        costs = self.study.costs.test * self.tests + importances[:, None] * (self.faults @ self._fault_weights)
        return np.where(np.arange(len(self.tests)) < self.longest_permitted[:, None], np.inf, costs)

    @cached_property
    def costs(self) -> Floats:
        """A line's yearly cost at its own importance, shape (rows, options)."""
        return self.costs_at(self.importances)

    @cached_property
    def allocation(self) -> Allocation:
        return Allocation(self.costs[self.rows], self._exact_tests)

    def totals_of(self, choice: Integers) -> Totals:
        return self._totals(self._tests_of(choice), self.faults[self.rows, choice])

    def best_within(self, budget: float) -> Totals:
        return self.totals_of(self.allocation.best(budget))

    @cached_property
    def frontier(self) -> tuple[Floats, Floats]:
        """The yearly tests and the costs of the plans on the frontier, by rising tests.

        The first plan has the fewest tests. Each next one shortens the interval of the one line that saves most for
        each added test. Each is the best plan for its own number of tests.
        """
        steps, start = self.allocation.steps, self.totals_of(self.allocation.lightest)
        rows = self.rows[steps.items]
        added = self.tests[steps.targets] - self.tests[steps.sources]
        saved = self.costs[rows, steps.sources] - self.costs[rows, steps.targets]
        # Summing back from the lowest cost adds only positive terms, so a small cost keeps its digits.
        still_to_save = np.append(saved[::-1].cumsum()[::-1], 0)
        return start.tests_per_yr + np.append(0, added.cumsum()), self.unlimited.cost_per_yr + still_to_save

    def curve(self, most_tests: float) -> tuple[Floats, Floats]:
        """Return the yearly tests and costs of best plans up to `most_tests`, by rising tests."""
        plans = [self.planned]
        # In a small fleet the frontier's plans lie far apart, and there are better ones between them.
        if len(self.rows) <= _SMALL_FLEET:
            budgets = np.linspace(self.least_tests_per_yr, min(most_tests, self.unlimited.tests_per_yr), 80)
            plans += map(self.best_within, budgets.tolist())
        points = [*zip(*self.frontier, strict=True), *((plan.tests_per_yr, plan.cost_per_yr) for plan in plans)]
        tests, costs = np.array(sorted(point for point in points if point[0] <= most_tests)).T
        return tests, costs

    @cached_property
    def uniform_choice(self) -> Integers:
        """The best choice within the budget that gives all lines one interval, or their limit where that is shorter."""
        choices = [np.maximum(self.allocation.lightest, option) for option in range(len(self.tests))]
        affordable = [choice for choice in choices if self.allocation.fits(choice, self.study.budget)]
        return min(affordable or choices[:1], key=lambda choice: self.totals_of(choice).cost_per_yr)

    @cached_property
    def _exact_tests(self) -> list[Fraction]:
        """`tests` as fractions, so that a plan which just fits the budget is not lost to rounding."""
        return [TESTS_A_CYCLE * Fraction(HOURS_PER_YEAR) / Fraction(repr(hours)) for hours in self.study.intervals]

    @property
    def _fault_weights(self) -> Floats:
        return np.array([self.study.costs.backup_clears, self.study.costs.both_miss], float)

    def _tests_of(self, choice: Integers) -> float:
        return float(
            sum(tests * int(lines) for tests, lines in zip(self._exact_tests, np.bincount(choice), strict=False))
        )

    def _faults_in_use(self, intervals: list[float]) -> Floats:
        """Return the faults of each row at its own interval, shape (rows, 2). An option is not solved again."""
        options = {hours: option for option, hours in enumerate(self.study.intervals)}
        faults = self.faults[np.arange(len(intervals)), [options.get(hours, 0) for hours in intervals]]
        if others := [row for row, hours in enumerate(intervals) if hours not in options]:
            faults[others] = FleetFaults(self.study).at(others, [intervals[row] for row in others])
        return np.asarray(faults)

    def _totals(self, tests: float, faults: Floats) -> Totals:
        """Return the totals from the yearly tests and the faults of each line, shape (lines, 2)."""
        risk = math.fsum(self.importances[self.rows] * (faults @ self._fault_weights))
        return Totals(tests, self.study.costs.test * tests + risk, *map(math.fsum, faults.T))
