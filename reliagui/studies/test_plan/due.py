"""When each protection is due, and the workload by year, levelled by bringing tests forward.

Years count from the case's own "as of" date, so nothing here depends on the day on which it is computed.
"""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reliagui.progress import checkpoint
from reliagui.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Integers
from reliagui.studies.test_interval.inputs import LONGEST_INTERVAL
from reliagui.studies.test_plan.inputs import Line, PlanStudy

Day = datetime.date
_MONTH = HOURS_PER_YEAR / 12
_FEWEST_YEARS, _MOST_YEARS = 5, 30
_MOST_PASSES = 6
_STAND_IN = Day(2001, 1, 1)
"""Where a case has no date at all, only the number of each year is shown."""


@lru_cache(maxsize=50_000)
def after(day: Day, hours: float) -> Day:
    """Whole months go by the calendar, so that 4 years after 1 March is 1 March. Other times are cut to days."""
    from dateutil.relativedelta import relativedelta

    months = hours / _MONTH
    step = relativedelta(months=int(months)) if months.is_integer() else datetime.timedelta(math.floor(hours / 24))
    later: Day = day + step
    return later


class Due(NamedTuple):
    """One protection of one line."""

    side: str
    due: Day | None
    """None without a date of the last test."""
    limit: Day | None


class PlannedTest(NamedTuple):
    line: Line
    number: int
    """Which of the row's lines, from 1."""
    interval: float
    side: str
    due: Day | None
    limit: Day | None
    planned: Day


@dataclass(frozen=True)
class _Cycle:
    """The tests of one line, which move together so that its protections stay half an interval apart."""

    line: Line
    number: int
    interval: float
    dues: tuple[Due, Due]
    """The earlier first."""
    latest: tuple[Day, Day]
    """The days for them before any levelling."""

    def days(self, half_years_forward: int, start: Day) -> tuple[Day, Day]:
        first, second = (max(start, after(day, -6 * _MONTH * half_years_forward)) for day in self.latest)
        return first, second


class Schedule:
    def __init__(self, study: PlanStudy, intervals_by_row: Sequence[Sequence[float]], tests_per_yr: float) -> None:
        self._study, self._intervals = study, intervals_by_row
        dates = [line.last_tested for line in study.lines if line.last_tested]
        self.as_of = study.as_of or max(dates, default=None)
        self._start = self.as_of or _STAND_IN
        longest = max(max(hours) for hours in intervals_by_row) / HOURS_PER_YEAR
        self.years = min(max(math.ceil(longest), _FEWEST_YEARS), _MOST_YEARS)
        self.level = math.ceil(tests_per_yr - 1e-9)
        """The whole number of tests that no year should pass."""

    @cached_property
    def tests(self) -> list[PlannedTest]:
        """The next test of each protection, in the order planned."""
        tests = [
            PlannedTest(cycle.line, cycle.number, cycle.interval, *due, day)
            for cycle, shift in zip(self._cycles, self._shifts, strict=True)
            for due, day in zip(cycle.dues, cycle.days(shift, self._start), strict=True)
        ]
        return sorted(tests, key=lambda test: (test.planned, test.due or Day.max))

    @cached_property
    def overdue(self) -> int:
        return sum(self.is_past(due.due) for cycle in self._cycles for due in cycle.dues)

    @cached_property
    def past_their_limit(self) -> int:
        return sum(self.is_past(due.limit) for cycle in self._cycles for due in cycle.dues)

    @cached_property
    def workload_as_due(self) -> Integers:
        return self._workload([0] * len(self._cycles))

    @cached_property
    def workload(self) -> Integers:
        return self._workload(self._shifts)

    def is_past(self, day: Day | None) -> bool:
        return day is not None and day < self._start

    def year_of(self, day: Day) -> int:
        """From 1."""
        return math.floor(self._half_years_to(day)) // 2 + 1

    def start_of(self, year: int) -> Day:
        return after(self._start, (year - 1) * HOURS_PER_YEAR)

    @cached_property
    def _cycles(self) -> list[_Cycle]:
        cycles = []
        for line, intervals in zip(self._study.lines, self._intervals, strict=True):
            checkpoint()
            for number, interval in enumerate(intervals, 1):
                dues = self._dues(line, interval)
                cycles.append(_Cycle(line, number, interval, dues, self._latest(dues, interval)))
        return cycles

    def _dues(self, line: Line, interval: float) -> tuple[Due, Due]:
        last = line.last_tested
        if last is None:
            return Due("primary", None, None), Due("backup", None, None)
        # The back-up's test half an interval after the primary's is taken as done once its day has passed.
        backup = after(last, interval / 2)
        if self.is_past(backup):
            backup = after(last, 1.5 * interval)
        dues = [Due("primary", after(last, interval), None), Due("backup", backup, None)]
        if (limit := self._study.limit_of(line)) and limit.hours <= LONGEST_INTERVAL:
            # Its last test followed the interval in use, not the plan's, and its limit counts from then.
            half = (line.interval or interval) / 2
            since_primary = half if self.is_past(after(last, half)) else -half
            ends = after(last, limit.hours), after(last, since_primary + limit.hours)
            dues = [Due(due.side, min(due.due or end, end), end) for due, end in zip(dues, ends, strict=True)]
        first, second = sorted(dues, key=lambda due: due.due or last)
        return first, second

    def _latest(self, dues: tuple[Due, Due], interval: float) -> tuple[Day, Day]:
        """As late as they are due and half an interval apart, but what is overdue comes at once."""
        first_due, second_due = dues[0].due, dues[1].due
        if first_due is None or second_due is None:
            # Both protections of a line without a date get their turn within one interval.
            first = after(self._start, 6 * _MONTH * (math.ceil(interval / HOURS_PER_YEAR) - 1))
            return first, after(first, interval / 2)
        # A few days are only the months' unequal lengths.
        apart = after(second_due, -interval / 2)
        first = max(self._start, apart if (first_due - apart).days > 3 else first_due)
        second = max(self._start, second_due)
        half_later = after(first, interval / 2)
        return first, half_later if (second - half_later).days > 3 else second

    def _half_years_to(self, day: Day) -> float:
        start = self._start
        whole = (12 * (day.year - start.year) + day.month - start.month) // 6
        whole -= day < after(start, 6 * _MONTH * whole)
        begins, ends = (after(start, 6 * _MONTH * count) for count in (whole, whole + 1))
        return whole + (day - begins) / (ends - begins)

    def _tests_by_half_year(self, days: tuple[Day, Day], interval: float, count: int) -> Integers:
        """Of one line: its next two tests, and their repeats."""
        first, second = map(self._half_years_to, days)
        period, edges = interval / (6 * _MONTH), np.arange(count + 1)
        before_edge = np.zeros(count + 1)
        if second - first < period / 4:
            # Two overdue protections are tested together once, and then move apart again.
            before_edge += edges > second
            second = first + period / 2
        for start in (first, second):
            before_edge += np.maximum(0, np.ceil((edges - start) / period - 1e-9))
        return np.diff(before_edge).astype(int)

    def _workload(self, shifts: Sequence[int]) -> Integers:
        halves = np.zeros(2 * self.years, int)
        for cycle, shift in zip(self._cycles, shifts, strict=True):
            checkpoint()
            halves += self._tests_by_half_year(cycle.days(shift, self._start), cycle.interval, len(halves))
        return np.asarray(halves[::2] + halves[1::2])

    def _workloads_by_shift(self, cycle: _Cycle) -> Integers:
        """A line's tests by year, when it is brought forward by 0, 1, 2 … half-years. Less than a cycle is enough."""
        most = min(math.floor(self._half_years_to(cycle.latest[0])), math.ceil(cycle.interval / (6 * _MONTH)) - 1)
        halves = self._tests_by_half_year(cycle.latest, cycle.interval, 2 * self.years + most)
        windows = sliding_window_view(halves, 2 * self.years)
        return np.asarray(windows[:, ::2] + windows[:, 1::2])

    @cached_property
    def _shifts(self) -> list[int]:
        """By how many half-years each line is brought forward.

        Line by line, the smallest shift is taken that gives the lowest sum of squares of the tests above the level,
        in which the first year counts twice as much as the last. Passes repeat until nothing moves, so a test comes
        early only where that relieves a crowded year.
        """
        options = [self._workloads_by_shift(cycle) for cycle in self._cycles]
        shifts, urgency = [0] * len(options), np.linspace(2, 1, self.years)
        workload = as_due = np.sum([loads[0] for loads in options], axis=0)
        for _ in range(_MOST_PASSES):
            before = list(shifts)
            for index, loads in enumerate(options):
                checkpoint("Levelling the years")
                others = workload - loads[shifts[index]]
                excess = np.maximum(others + loads - self.level, 0).astype(float)
                shifts[index] = int((excess**2 @ urgency).argmin())
                workload = others + loads[shifts[index]]
            if shifts == before:
                break
        return shifts if workload.max() <= as_due.max() else [0] * len(options)
