"""The station's year: how long it is, the load that fills it, and who is absent when."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.adequacy.overhauls.calendar import HOUR_MS, WEEK_MS, WEEKS, changes
from reliagui.solvers.arrays import Floats, Integers
from reliagui.studies.station.inputs.load import YEAR_LENGTHS, LoadSeries


class Overhaul(NamedTuple):
    row: int
    machine: int
    """Within its row, from 0."""
    hours: float
    week: int
    """From 1."""
    is_pinned: bool


def in_ms(hours: float) -> int:
    return max(1, round(hours * HOUR_MS))


def year_hours(series: LoadSeries | None) -> int:
    """Gaps count, since they are part of the calendar."""
    return int(series.span_h if series and series.span_h in YEAR_LENGTHS else HOURS_PER_YEAR)


def is_short(series: LoadSeries) -> bool:
    return series.span_h < YEAR_LENGTHS[0]


def filling_a_year(series: LoadSeries) -> LoadSeries:
    """A short load repeated with its gaps, up to the last step that starts within 8,760 h."""
    cycles, steps = math.ceil(HOURS_PER_YEAR / series.span_h), len(series.mw)
    starts = np.add.outer(np.arange(cycles) * series.span_h, series.starts_h).ravel()
    count = int(starts.searchsorted(HOURS_PER_YEAR - 1e-6))
    gaps = [(cycle * steps + after, size) for cycle in range(cycles) for after, size in series.clock.gaps]
    clock = replace(series.clock, gaps=tuple(gap for gap in gaps if gap[0] < count))
    return replace(series, mw=np.resize(series.mw, count), clock=clock)


def moments_of(series: LoadSeries) -> Integers:
    """When each step starts, in milliseconds from the start of its year."""
    return np.asarray(np.rint(series.starts_h * HOUR_MS).astype(np.int64) % (year_hours(series) * HOUR_MS))


@dataclass(frozen=True, eq=False)
class Year:
    """The steps of a load, grouped into periods that each have one set of machines absent."""

    series: LoadSeries
    overhauls: Sequence[Overhaul]
    bank_of: Sequence[int]
    """By row."""

    @cached_property
    def hours(self) -> int:
        return year_hours(self.series)

    @cached_property
    def moments(self) -> Integers:
        return moments_of(self.series)

    @cached_property
    def weeks(self) -> Integers:
        """Of each step, from 0. The last week takes the year's odd days."""
        return np.minimum(self.moments // WEEK_MS, WEEKS - 1)

    @cached_property
    def changes(self) -> Integers:
        """The moments from which another set is absent."""
        return changes(self._lengths, self._starts, self.hours * HOUR_MS)

    @cached_property
    def absent_after_change(self) -> Integers:
        """How many of each bank."""
        absent = np.zeros((max(self.bank_of) + 1, len(self.changes)), int)
        is_out = (self.changes - self._starts[:, None]) % (self.hours * HOUR_MS) < np.array(self._lengths)[:, None]
        np.add.at(absent, np.array([self.bank_of[overhaul.row] for overhaul in self.overhauls], int), is_out)
        return absent.T

    @property
    def absent(self) -> Integers:
        """For each period, how many of each bank."""
        return self._periods[0]

    @property
    def steps(self) -> list[Integers]:
        """Of each period."""
        return self._periods[1]

    @cached_property
    def shares(self) -> Floats:
        """Of the time, for each period."""
        return np.array([len(steps) / len(self.series.mw) for steps in self.steps])

    def by_week(self, by_step: Floats) -> Floats:
        """Sums for an average year. Not a number for a week that the load leaves out."""
        sums = np.bincount(self.weeks, by_step, WEEKS) / self.series.years
        return np.where(np.bincount(self.weeks, minlength=WEEKS), sums, np.nan)

    def weekly_highest(self, by_step: Floats) -> Floats:
        highest = np.full(WEEKS, np.nan)
        np.fmax.at(highest, self.weeks, by_step)
        return highest

    @cached_property
    def _lengths(self) -> list[int]:
        return [in_ms(overhaul.hours) for overhaul in self.overhauls]

    @cached_property
    def _starts(self) -> Integers:
        return np.array([(overhaul.week - 1) * WEEK_MS for overhaul in self.overhauls], np.int64)

    @cached_property
    def _periods(self) -> tuple[Integers, list[Integers]]:
        if not self.overhauls:
            return np.zeros((1, max(self.bank_of) + 1), int), [np.arange(len(self.series.mw))]
        # Sets are numbered in the order of time, in which neighbours are most alike.
        first_with: dict[bytes, int] = {}
        same_as = [first_with.setdefault(absent.tobytes(), n) for n, absent in enumerate(self.absent_after_change)]
        period_of = np.array(same_as, np.int16)[self.changes.searchsorted(self.moments, "right") - 1]
        sizes = np.bincount(period_of)
        used = np.flatnonzero(sizes)
        return self.absent_after_change[used], np.split(period_of.argsort(kind="stable"), sizes[used].cumsum()[:-1])
