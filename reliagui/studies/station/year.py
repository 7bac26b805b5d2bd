"""The station's year: which machines are on overhaul when, and the periods that this makes.

A *moment* is a whole number of milliseconds from the start of the year, which repeats.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.solvers.adequacy.overhauls.calendar import HOUR_MS, WEEK_MS, WEEKS, changes, in_ms
from reliagui.solvers.adequacy.system import Configuration, Period, PowerSystem, load_levels
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.studies.station.inputs.load import LoadSeries, year_hours
from reliagui.studies.station.inputs.plant import PlantModel


class Overhaul(NamedTuple):
    """One machine's overhaul in a plan."""

    row: int
    machine: int
    """Its number within its row, from 0."""
    hours: float
    week: int
    """The start week, from 1."""
    is_pinned: bool


@dataclass(frozen=True, eq=False)
class Year:
    """A plant, a load and an overhaul plan on one calendar. A step of the load is in an overhaul if its start is."""

    model: PlantModel
    series: LoadSeries
    overhauls: Sequence[Overhaul] = ()

    def system(self, load_uncertainty: float | None) -> PowerSystem:
        """Return the system to assess, with one period for each set of machines on overhaul."""
        plant = self.model.plant
        if not self.overhauls:
            return PowerSystem.without_overhauls(plant, self.series, load_uncertainty)
        # A set of machines is numbered by the first change after which it occurs. That puts the sets in the order of
        # time, in which neighbours are most alike. A set in which no step starts gets no period.
        first_change: dict[bytes, int] = {}
        set_of_change = [
            first_change.setdefault(counts.tobytes(), n) for n, counts in enumerate(self.in_service_after_change)
        ]
        set_of_step = np.array(set_of_change, np.int16)[self.changes.searchsorted(self.moments, "right") - 1]
        sizes = np.bincount(set_of_step)
        used = np.flatnonzero(sizes)
        steps = np.split(set_of_step.argsort(kind="stable"), sizes[used].cumsum()[:-1])
        configurations = [Configuration(counts, plant.ratings) for counts in self.in_service_after_change[used]]
        return PowerSystem(plant, self.series, list(map(Period, configurations, steps)), load_levels(load_uncertainty))

    @cached_property
    def hours(self) -> int:
        """The length of the year in which the overhauls repeat."""
        return year_hours(self.series)

    @cached_property
    def moments(self) -> Integers:
        """The moment at which each step of the load starts."""
        return np.asarray(np.rint(self.series.starts_h * HOUR_MS).astype(np.int64) % (self.hours * HOUR_MS))

    @cached_property
    def weeks(self) -> Integers:
        """The week of each step, from 0. The last week also has the one or two days that are left over."""
        return np.minimum(self.moments // WEEK_MS, WEEKS - 1)

    @cached_property
    def changes(self) -> Integers:
        """The moments, in ascending order from 0, at which the set of machines on overhaul changes."""
        return changes(self._overhaul_lengths_ms, self._overhaul_starts_ms, self.hours * HOUR_MS)

    @cached_property
    def in_service_after_change(self) -> Integers:
        """The number of machines that are not on overhaul, with the shape (changes, groups)."""
        counts, group_of_row = self.model.plant.counts, self.model.group_of_row
        absent = np.zeros((len(counts), len(self.changes)), int)
        is_out = (self.changes - self._overhaul_starts_ms[:, None]) % (self.hours * HOUR_MS) < np.array(
            self._overhaul_lengths_ms
        )[:, None]
        np.add.at(absent, np.array([group_of_row[overhaul.row] for overhaul in self.overhauls], int), is_out)
        return np.asarray(counts - absent.T)

    def is_in_overhaul(self, week: int, hours: float) -> Flags:
        """Return, for each step, whether it is in an overhaul of this length that starts in this week, from 1."""
        return (self.moments - (week - 1) * WEEK_MS) % (self.hours * HOUR_MS) < in_ms(hours)

    def by_week(self, by_step: Floats) -> Floats:
        """Return the sum of these values in each week of an average year."""
        return self.per_average_year(np.bincount(self.weeks, by_step, WEEKS).astype(float))

    def per_average_year(self, weekly_sums: Floats) -> Floats:
        """Scale sums over the whole load, whose last axis is the weeks. A week that the load leaves out gets NaN."""
        return np.where(np.bincount(self.weeks, minlength=WEEKS), weekly_sums / self.series.years, np.nan)

    def weekly_highest(self, by_step: Floats) -> Floats:
        highest = np.full(WEEKS, np.nan)
        np.fmax.at(highest, self.weeks, by_step)
        return highest

    @cached_property
    def _overhaul_lengths_ms(self) -> list[int]:
        return [in_ms(overhaul.hours) for overhaul in self.overhauls]

    @cached_property
    def _overhaul_starts_ms(self) -> Integers:
        return np.array([(overhaul.week - 1) * WEEK_MS for overhaul in self.overhauls], np.int64)
