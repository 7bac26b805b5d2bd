"""A load with its clock: the megawatts of each step, how long a step lasts, and when each one starts."""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reliagui.core.dates import moment_text
from reliagui.core.formatting import as_given, counted, number, plain, whole
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats, Integers

MAX_STEPS = 2_000_000
SHORTEST_STEP_S, LONGEST_STEP_S = 60, 86_400
YEAR_LENGTHS = (8736, 8760, 8784)
"""52 weeks, a common year and a leap year, in hours."""

Breaks = tuple[tuple[int, int], ...]
"""Pairs of a step's number, from 1, and the size of the break after it. As gaps, ((24, 3),) leaves out 3 steps after
step 24.
"""


@dataclass(frozen=True)
class Clock:
    """When the steps of a load take place. The empty clock has no dates and no gaps."""

    start: datetime.datetime | None = None
    """When the first step starts, in the load's own local time."""
    gaps: Breaks = ()
    """The places where steps are missing, each with the number of missing steps."""
    changes: Breaks = ()
    """The places where the clocks change, as for summer time, each with the minutes forward, or back if negative."""


@dataclass(frozen=True, eq=False)
class LoadSeries:
    """A load in equal steps. It is constant within a step, and its gaps are not among the steps."""

    mw: Floats
    step_h: float = 1.0
    clock: Clock = field(default_factory=Clock)

    @classmethod
    def constant(cls, mw: float) -> LoadSeries:
        return cls(np.full(int(HOURS_PER_YEAR), mw))

    def filling_a_year(self) -> LoadSeries:
        """Return this short load repeated with its gaps, up to the last step that starts within 8,760 h."""
        cycles, steps = math.ceil(HOURS_PER_YEAR / self.span_h), len(self.mw)
        starts = np.add.outer(np.arange(cycles) * self.span_h, self.starts_h).ravel()
        count = int(starts.searchsorted(HOURS_PER_YEAR - 1e-6))
        gaps = [(cycle * steps + after, size) for cycle in range(cycles) for after, size in self.clock.gaps]
        clock = replace(self.clock, gaps=tuple(gap for gap in gaps if gap[0] < count))
        return replace(self, mw=np.resize(self.mw, count), clock=clock)

    def scaled_to(self, peak: float) -> LoadSeries:
        if peak == self.mw.max():
            return self
        # Trimming the last bits keeps a load that should equal a capacity from landing just above it.
        return replace(self, mw=_to_14_digits(self.mw / self.mw.max() * peak))

    @property
    def hours(self) -> float:
        """The time that the steps stand for, which leaves out the gaps. An int when it is whole."""
        return self._hours_in(len(self.mw))

    @property
    def span_h(self) -> float:
        """The time from the start of the first step to the end of the last, with the gaps."""
        return self._hours_in(len(self.mw) + self.missing_steps)

    @property
    def missing_steps(self) -> int:
        return sum(steps for _, steps in self.clock.gaps)

    @property
    def is_year(self) -> bool:
        return self.hours in YEAR_LENGTHS

    @property
    def is_shorter_than_a_year(self) -> bool:
        return self.span_h < YEAR_LENGTHS[0]

    @property
    def covers_several_years(self) -> bool:
        return self.span_h >= 2 * HOURS_PER_YEAR

    @property
    def years(self) -> float:
        """What a figure for the whole load is divided by, to give it per year."""
        return 1 if self.is_year else self.hours / HOURS_PER_YEAR

    @cached_property
    def starts_h(self) -> Floats:
        """For each step, the hours from the load's start to its own. Gaps count, and changes of the clocks do not."""
        return np.asarray(self._elapsed_ms / 3.6e6)

    @cached_property
    def local_starts(self) -> NDArray[np.datetime64] | None:
        """When each step starts by the load's own clock; None without dates."""
        if self.clock.start is None:
            return None
        local_ms = self._elapsed_ms + 60_000 * self._accumulated(self.clock.changes)
        return np.asarray(np.datetime64(self.clock.start, "ms") + local_ms.astype("timedelta64[ms]"))

    @cached_property
    def days(self) -> Integers:
        """For each step, a number for the calendar day in which it starts. Without dates, its block of 24 hours."""
        if self.local_starts is None:
            return np.asarray(self._elapsed_ms // 86_400_000)
        dates = self.local_starts.astype("datetime64[D]").astype(np.int64)
        return np.asarray(dates - dates.min())

    def daily_highest(self, by_step: Floats) -> Floats:
        """Return the highest of these values in each day that has a step."""
        highest = np.full(int(self.days.max()) + 1, -np.inf)
        np.maximum.at(highest, self.days, by_step)
        return np.asarray(highest[highest > -np.inf])

    @property
    def length_text(self) -> str:
        """The length in words, such as "8,760 hours" or "17,520 steps of 30 min"."""
        if self.step_h == 1:
            return counted(len(self.mw), "hour")
        return f"{counted(len(self.mw), 'step')} of {step_text(self.step_h)}"

    @property
    def dates_text(self) -> str:
        """The dates from the start of the first step to the end of the last. It is empty if there are no dates."""
        if self.local_starts is None:
            return ""
        first, last = self.local_starts[0].item(), self.local_starts[-1].item()
        return f"{moment_text(first)} to {moment_text(last + datetime.timedelta(hours=self.step_h))}"

    @property
    def summary(self) -> str:
        left_out = f"{counted(self.missing_steps, 'step')} left out" if self.missing_steps else ""
        sizes = f"mean {number(float(self.mw.mean()))} and peak {as_given(float(self.mw.max()))} MW"
        return ", ".join(filter(None, [self.length_text, self.dates_text, left_out, sizes]))

    @property
    def _exact_step_h(self) -> Fraction:
        """The step as a fraction, such as 1/12 for 5 min, so that a sum of many steps has no rounding error."""
        return Fraction(self.step_h).limit_denominator(3_600_000)

    def _hours_in(self, steps: int) -> float:
        hours = steps * self._exact_step_h
        return int(hours) if hours.denominator == 1 else float(hours)

    @cached_property
    def _elapsed_ms(self) -> Integers:
        """The start of each step in whole milliseconds, so that rounding never moves a step over midnight."""
        slots = np.arange(len(self.mw)) + self._accumulated(self.clock.gaps)
        return np.asarray(np.rint(slots * float(self._exact_step_h * 3_600_000)), np.int64)

    def _accumulated(self, breaks: Breaks) -> Integers:
        """Return, for each step, the sum of the breaks that come before it."""
        sizes = np.zeros(len(self.mw), np.int64)
        for after, size in breaks:
            sizes[after] += size
        return np.cumsum(sizes)


def year_hours(series: LoadSeries | None) -> int:
    """Return the length of the year in which overhauls repeat. Gaps count, since they are part of the calendar."""
    return int(series.span_h if series and series.span_h in YEAR_LENGTHS else HOURS_PER_YEAR)


def _to_14_digits(values: Floats) -> Floats:
    """Round to 14 significant digits.

    Dividing a whole number by a power of ten rounds correctly only while that power is an exact float, which holds up
    to 1e22. Values that need another power are rounded through text.
    """
    decimals = 13 - np.floor(np.log10(np.abs(values), where=values != 0, out=np.zeros(len(values)))).astype(int)
    scale = np.array([float(10**power) for power in range(23)])[decimals.clip(0, 22)]
    rounded = np.rint(values * scale) / scale
    for extreme in np.flatnonzero((decimals < 0) | (decimals > 22)):
        rounded[extreme] = float(f"{values[extreme]:.14g}")
    return np.asarray(rounded)


def step_text(hours: float) -> str:
    """Return a step as it is typed: "5 min", "1 h" or "1 d"."""
    seconds = round(hours * 3600, 3)
    size, unit = next(((size, unit) for size, unit in _SECONDS_AND_UNITS if not seconds % size), (1, "s"))
    return f"{plain(seconds / size)} {unit}"


def hours_text(hours: float) -> str:
    return whole(hours) if isinstance(hours, int) else number(hours, 7)


_SECONDS_AND_UNITS = ((86_400, "d"), (3600, "h"), (60, "min"))
