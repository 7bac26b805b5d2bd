"""The schedule of a plan: when each protection is due, and the workload of each year.

The years are levelled by bringing tests forward in steps of half a year. They count from the case's own "as of" date,
so nothing here depends on the day on which it is computed. Intervals are in hours.

A test is *due* one planned interval after the last one, or at its limit if that is sooner. It is *planned* for that
day, or for an earlier day after levelling. A *repeat* is any test after a protection's next test. A `side` is "primary"
or "backup". The two protections of a line are staggered: their tests are half an interval apart.
"""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache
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
_HALF_YEAR = HOURS_PER_YEAR / 2
_SLACK_DAYS = 3
"""Months differ in length, so two days that are this close count as the same day."""
_FEWEST_YEARS, _MAX_YEARS = 5, 30
_MAX_SHIFT_OF_REPEATS = 4
"""The most half-years by which a line's later tests are brought forward, beyond the shift of its next tests."""
_START_WITHOUT_DATES = Day(2001, 1, 1)
"""The start of a case that has no date at all. Only the number of each year is then shown."""


@lru_cache(maxsize=50_000)
def after(day: Day, hours: float) -> Day:
    """Return the day that is `hours` after `day`, or before it if they are negative.

    Whole months go by the calendar, so that 4 years after 1 March is 1 March. Other times are cut to whole days.
    """
    from dateutil.relativedelta import relativedelta

    months = hours / _MONTH
    step = relativedelta(months=int(months)) if months.is_integer() else datetime.timedelta(math.floor(hours / 24))
    later: Day = day + step
    return later


class _Deadline(NamedTuple):
    """The day on which one protection is due, and the last day within its limit. Either is None if unknown."""

    side: str
    due: Day | None
    limit: Day | None


class PlannedTest(NamedTuple):
    """The next test of one protection of one line. `side`, `due` and `limit` are those of its `_Deadline`."""

    line: Line
    number: int
    """Which of the row's lines it is, counted from 1."""
    interval: float
    side: str
    due: Day | None
    limit: Day | None
    planned: Day
    following: Day
    """The day of the test after the planned one."""
    only_staggers: bool = False
    """Whether the following test comes early, only to set the line's protections half an interval apart again."""


class DueStatus(Enum):
    """How the next test of a protection stands on the day on which the schedule starts."""

    ON_TIME = auto()
    BROUGHT_FORWARD = auto()
    OVERDUE = auto()
    PAST_LIMIT = auto()
    UNDATED = auto()


class _Shift(NamedTuple):
    """The half-years by which a line's next two tests are brought forward, and its later tests further still."""

    next_tests: int
    repeats: int


_NO_SHIFT = _Shift(0, 0)


@dataclass(frozen=True)
class _ProtectionPair:
    """The two protections of one line. Their tests move together, so that they stay half an interval apart."""

    line: Line
    number: int
    interval: float
    deadlines: tuple[_Deadline, _Deadline]
    """The earlier one comes first."""
    latest: tuple[Day, Day]
    """The days of those two tests before any levelling."""

    @property
    def is_tested_at_once(self) -> bool:
        """Whether both protections are overdue, so that they are tested together once and then move apart again."""
        return 24 * (self.latest[1] - self.latest[0]).days < self.interval / 4

    def days(self, half_years_forward: int, start: Day) -> tuple[Day, Day]:
        """Return the days of the next two tests when they are brought forward, but not to before `start`."""
        first, second = (max(start, after(day, -_HALF_YEAR * half_years_forward)) for day in self.latest)
        return first, second


class Schedule:
    """The levelled schedule for the planned intervals of each row, which take `tests_per_yr` on average."""

    def __init__(self, study: PlanStudy, intervals_by_row: Sequence[Sequence[float]], tests_per_yr: float) -> None:
        self._study, self._intervals = study, intervals_by_row
        dates = [line.last_tested for line in study.lines if line.last_tested]
        self.as_of = study.as_of or max(dates, default=None)
        self._start = self.as_of or _START_WITHOUT_DATES
        longest = max(max(hours) for hours in intervals_by_row) / HOURS_PER_YEAR
        self.years = min(max(math.ceil(longest), _FEWEST_YEARS), _MAX_YEARS)
        self.level = math.ceil(tests_per_yr - 1e-9)
        """The whole number of tests that no year should pass."""

    @cached_property
    def tests(self) -> list[PlannedTest]:
        """The next test of each protection, in the order planned."""
        planned = []
        for pair, shift in zip(self._pairs, self._shifts, strict=True):
            days = zip(pair.days(shift.next_tests, self._start), self._following_days(pair, shift), strict=True)
            for deadline, (day, following) in zip(pair.deadlines, days, strict=True):
                test = PlannedTest(
                    pair.line,
                    pair.number,
                    pair.interval,
                    deadline.side,
                    deadline.due,
                    deadline.limit,
                    planned=day,
                    following=following,
                    only_staggers=pair.is_tested_at_once and deadline is pair.deadlines[1],
                )
                planned.append(test)
        return sorted(planned, key=lambda test: (test.planned, test.due or Day.max))

    @cached_property
    def overdue(self) -> int:
        """The number of protections whose test was due before the schedule starts."""
        return sum(self.is_past(deadline.due) for pair in self._pairs for deadline in pair.deadlines)

    @cached_property
    def past_their_limit(self) -> int:
        return sum(self.is_past(deadline.limit) for pair in self._pairs for deadline in pair.deadlines)

    @cached_property
    def workload_as_due(self) -> Integers:
        """The tests in each year without levelling."""
        return self._workload([_NO_SHIFT] * len(self._pairs))

    @cached_property
    def workload(self) -> Integers:
        """The tests in each year."""
        return self._workload(self._shifts)

    def status_of(self, test: PlannedTest) -> DueStatus:
        if test.due is None:
            return DueStatus.UNDATED
        if self.is_past(test.due):
            return DueStatus.PAST_LIMIT if self.is_past(test.limit) else DueStatus.OVERDUE
        return DueStatus.BROUGHT_FORWARD if test.planned < test.due else DueStatus.ON_TIME

    def may_wait(self, test: PlannedTest) -> bool:
        """Return whether the test after this one can be left out of the first year without exceeding an interval.

        That is so if it falls in the first year only to stagger the line's two protections again.
        """
        return test.only_staggers and test.interval >= HOURS_PER_YEAR and self.year_of(test.following) == 1

    def is_past(self, day: Day | None) -> bool:
        """Return whether a day lies before the start of the schedule."""
        return day is not None and day < self._start

    def year_of(self, day: Day) -> int:
        """Return the year of the schedule that holds a day, counted from 1."""
        return math.floor(self._half_years_to(day)) // 2 + 1

    def start_of(self, year: int) -> Day:
        return after(self._start, (year - 1) * HOURS_PER_YEAR)

    @cached_property
    def _pairs(self) -> list[_ProtectionPair]:
        pairs = []
        for line, intervals in zip(self._study.lines, self._intervals, strict=True):
            checkpoint()
            for number, interval in enumerate(intervals, 1):
                deadlines = self._deadlines(line, interval)
                pairs.append(_ProtectionPair(line, number, interval, deadlines, self._latest_days(deadlines, interval)))
        return pairs

    def _deadlines(self, line: Line, interval: float) -> tuple[_Deadline, _Deadline]:
        """Return the deadlines of a line's two protections, the earlier one first.

        The register has only the date of the primary's last test. The back-up's dates are inferred from it.
        """
        last = line.last_tested
        if last is None:
            return _Deadline("primary", None, None), _Deadline("backup", None, None)
        # The back-up's test half an interval after the primary's is taken as done once its day has passed.
        backup = after(last, interval / 2)
        if self.is_past(backup):
            backup = after(last, 1.5 * interval)
        deadlines = [_Deadline("primary", after(last, interval), None), _Deadline("backup", backup, None)]
        if (limit := self._study.limit_of(line)) and limit.hours <= LONGEST_INTERVAL:
            # The back-up's limit counts from its last test. That was half an interval in use after the primary's, or
            # half an interval before it if that day is still to come.
            half = (line.interval or interval) / 2
            backup_offset = half if self.is_past(after(last, half)) else -half
            limit_days = after(last, limit.hours), after(last, backup_offset + limit.hours)
            deadlines = [
                _Deadline(deadline.side, min(deadline.due or limit_day, limit_day), limit_day)
                for deadline, limit_day in zip(deadlines, limit_days, strict=True)
            ]
        first, second = sorted(deadlines, key=lambda deadline: deadline.due or last)
        return first, second

    def _latest_days(self, deadlines: tuple[_Deadline, _Deadline], interval: float) -> tuple[Day, Day]:
        """Return the latest days that keep both deadlines and are half an interval apart.

        An overdue test is put on the first day of the schedule.
        """
        first_due, second_due = deadlines[0].due, deadlines[1].due
        if first_due is None or second_due is None:
            # Both protections of a line without a date get their turn within one interval.
            first = after(self._start, _HALF_YEAR * (math.ceil(interval / HOURS_PER_YEAR) - 1))
            return first, after(first, interval / 2)
        half_before_second = after(second_due, -interval / 2)
        first = max(
            self._start, half_before_second if (first_due - half_before_second).days > _SLACK_DAYS else first_due
        )
        second = max(self._start, second_due)
        half_after_first = after(first, interval / 2)
        return first, half_after_first if (second - half_after_first).days > _SLACK_DAYS else second

    def _half_years_to(self, day: Day) -> float:
        """Return the calendar half-years from the start to a day, with their fraction."""
        start = self._start
        whole = (12 * (day.year - start.year) + day.month - start.month) // 6
        if day < after(start, _HALF_YEAR * whole):
            whole -= 1
        begins, ends = (after(start, _HALF_YEAR * count) for count in (whole, whole + 1))
        return whole + (day - begins) / (ends - begins)

    def _following_days(self, pair: _ProtectionPair, shift: _Shift) -> tuple[Day, Day]:
        """Return the days of the tests that follow the line's next two."""
        first, second = pair.days(shift.next_tests, self._start)
        sooner = _HALF_YEAR * shift.repeats
        if pair.is_tested_at_once:
            return after(first, pair.interval - sooner), after(first, pair.interval / 2 - sooner)
        return after(first, pair.interval - sooner), after(second, pair.interval - sooner)

    def _by_half_year(self, days: Sequence[Day], count: int, every: float = math.inf) -> Integers:
        """Return the tests in each of `count` half-years, if they come on `days` and then `every` so many hours."""
        # Both arrays have the shape (edges of the half-years, days).
        half_years_since = np.arange(count + 1)[:, None] - np.array([self._half_years_to(day) for day in days])
        if math.isinf(every):
            tests_before_edge = half_years_since > 0
        else:
            tests_before_edge = np.ceil(half_years_since / (every / _HALF_YEAR) - 1e-9).clip(0)
        return np.asarray(np.diff(tests_before_edge.sum(axis=1)), np.int32)

    def _workload(self, shifts: Sequence[_Shift]) -> Integers:
        halves = np.zeros(2 * self.years, int)
        for pair, shift in zip(self._pairs, shifts, strict=True):
            checkpoint()
            halves += self._by_half_year(pair.days(shift.next_tests, self._start), len(halves))
            halves += self._by_half_year(self._following_days(pair, shift), len(halves), pair.interval)
        return np.asarray(halves[::2] + halves[1::2])

    def _options(self, pair: _ProtectionPair) -> tuple[Sequence[_Shift], Integers]:
        """Return the shifts that are open to a line, and its tests under each, shape (shifts, years).

        A shift of a whole interval would only repeat a smaller one.
        """
        interval_in_half_years = pair.interval / _HALF_YEAR
        most_shift = min(math.floor(self._half_years_to(pair.latest[0])), math.ceil(interval_in_half_years) - 1)
        shifts, shift_table = _shifts_within(
            most_shift, min(math.ceil(interval_in_half_years / 2) - 1, _MAX_SHIFT_OF_REPEATS)
        )
        count = 2 * self.years + most_shift + _MAX_SHIFT_OF_REPEATS
        halves = np.arange(2 * self.years)
        next_tests = self._by_half_year(pair.latest, count)
        repeats = self._by_half_year(self._following_days(pair, _NO_SHIFT), count, pair.interval)
        # Bringing tests forward by s half-years is the same as reading their counts s places later. The next tests move
        # by the first column of the table, and the repeats by the sum of both columns.
        loads = next_tests[shift_table[:, :1] + halves] + repeats[shift_table.sum(axis=1, keepdims=True) + halves]
        return shifts, loads[:, ::2] + loads[:, 1::2]

    @cached_property
    def _shifts(self) -> list[_Shift]:
        """The shift that levelling chooses for each of `_pairs`."""
        options = [self._options(pair) for pair in self._pairs]
        chosen = levelled([loads for _, loads in options], self.level)
        return [shifts[number] for (shifts, _), number in zip(options, chosen, strict=True)]


@lru_cache(maxsize=256)
def _shifts_within(next_tests: int, repeats: int) -> tuple[list[_Shift], Integers]:
    """Return all the shifts up to these sizes, the smallest first, as a list and as an array."""
    shifts = sorted((_Shift(*pair) for pair in product(range(next_tests + 1), range(repeats + 1))), key=sum)
    return shifts, np.array(shifts)
