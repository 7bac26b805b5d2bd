"""When each protection is due, and the workload by year, levelled by bringing tests forward.

Years count from the case's own "as of" date, so nothing here depends on the day on which it is computed.
"""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Integers
from reliagui.solvers.optimize.levelling import levelled
from reliagui.studies.protection.test_interval.inputs import LONGEST_INTERVAL
from reliagui.studies.protection.test_plan.inputs import Line, PlanStudy

Day = datetime.date
_MONTH = HOURS_PER_YEAR / 12
_FEWEST_YEARS, _MOST_YEARS = 5, 30
_MOST_FOR_REPEATS = 4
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
    following: Day
    """The test after that."""
    only_staggers: bool = False
    """Whether the test after that comes early, just to set the line's protections half an interval apart again."""


class _Shift(NamedTuple):
    """By how many half-years a line's next two tests are brought forward, and all its later ones by how many more."""

    next_tests: int
    repeats: int


_NO_SHIFT = _Shift(0, 0)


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

    @property
    def is_tested_at_once(self) -> bool:
        """Two overdue protections are tested together once, and then move half an interval apart again."""
        return 24 * (self.latest[1] - self.latest[0]).days < self.interval / 4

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
        tests = []
        for cycle, shift in zip(self._cycles, self._shifts, strict=True):
            days = zip(cycle.days(shift.next_tests, self._start), self._repeats_begin(cycle, shift), strict=True)
            for due, (day, following) in zip(cycle.dues, days, strict=True):
                staggers = cycle.is_tested_at_once and due is cycle.dues[1]
                tests.append(PlannedTest(cycle.line, cycle.number, cycle.interval, *due, day, following, staggers))
        return sorted(tests, key=lambda test: (test.planned, test.due or Day.max))

    @cached_property
    def overdue(self) -> int:
        return sum(self.is_past(due.due) for cycle in self._cycles for due in cycle.dues)

    @cached_property
    def past_their_limit(self) -> int:
        return sum(self.is_past(due.limit) for cycle in self._cycles for due in cycle.dues)

    @cached_property
    def workload_as_due(self) -> Integers:
        return self._workload([_NO_SHIFT] * len(self._cycles))

    @cached_property
    def workload(self) -> Integers:
        return self._workload(self._shifts)

    def may_wait(self, test: PlannedTest) -> bool:
        """Whether its following test is in the first year, which could do without it and keep every interval."""
        return test.only_staggers and test.interval >= HOURS_PER_YEAR and self.year_of(test.following) == 1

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

    def _repeats_begin(self, cycle: _Cycle, shift: _Shift) -> tuple[Day, Day]:
        """The test that follows each of the line's next two."""
        first, second = cycle.days(shift.next_tests, self._start)
        sooner = 6 * _MONTH * shift.repeats
        if cycle.is_tested_at_once:
            return after(first, cycle.interval - sooner), after(first, cycle.interval / 2 - sooner)
        return after(first, cycle.interval - sooner), after(second, cycle.interval - sooner)

    def _by_half_year(self, days: Sequence[Day], count: int, every: float = math.inf) -> Integers:
        """How many tests fall in each half-year, when they come on these days and then `every` so many hours."""
        ahead = np.arange(count + 1)[:, None] - np.array([self._half_years_to(day) for day in days])
        before_edge = ahead > 0 if math.isinf(every) else np.ceil(ahead / (every / (6 * _MONTH)) - 1e-9).clip(0)
        return np.asarray(np.diff(before_edge.sum(axis=1)), np.int32)

    def _workload(self, shifts: Sequence[_Shift]) -> Integers:
        halves = np.zeros(2 * self.years, int)
        for cycle, shift in zip(self._cycles, shifts, strict=True):
            checkpoint()
            halves += self._by_half_year(cycle.days(shift.next_tests, self._start), len(halves))
            halves += self._by_half_year(self._repeats_begin(cycle, shift), len(halves), cycle.interval)
        return np.asarray(halves[::2] + halves[1::2])

    def _options(self, cycle: _Cycle) -> tuple[Sequence[_Shift], Integers]:
        """The shifts open to a line, and its tests by year under each. Less than a cycle is enough."""
        period = cycle.interval / (6 * _MONTH)
        room = min(math.floor(self._half_years_to(cycle.latest[0])), math.ceil(period) - 1)
        shifts, table = _shifts_within(room, min(math.ceil(period / 2) - 1, _MOST_FOR_REPEATS))
        count = 2 * self.years + room + _MOST_FOR_REPEATS
        halves = np.arange(2 * self.years)
        next_tests = self._by_half_year(cycle.latest, count)
        repeats = self._by_half_year(self._repeats_begin(cycle, _NO_SHIFT), count, cycle.interval)
        loads = next_tests[table[:, :1] + halves] + repeats[table.sum(axis=1, keepdims=True) + halves]
        return shifts, loads[:, ::2] + loads[:, 1::2]

    @cached_property
    def _shifts(self) -> list[_Shift]:
        options = [self._options(cycle) for cycle in self._cycles]
        chosen = levelled([loads for _, loads in options], self.level)
        return [shifts[number] for (shifts, _), number in zip(options, chosen, strict=True)]


@cache
def _shifts_within(next_tests: int, repeats: int) -> tuple[list[_Shift], Integers]:
    """The smallest first, as a list and as a table."""
    shifts = sorted((_Shift(*pair) for pair in product(range(next_tests + 1), range(repeats + 1))), key=sum)
    return shifts, np.array(shifts)
