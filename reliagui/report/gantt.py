"""The data of a Gantt chart: a year of overhauls, over the capacity that they leave and each week's load and risk."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from reliagui.core.formatting import duration

WEEK_H = 168
WEEKLY_RISK = "hours_lost_by_week"
"""The key under which the draws of `Gantt.hours_lost` are found."""


class Bar(NamedTuple):
    """One overhaul of one machine."""

    lane: int
    """The index of its lane."""
    name: str
    label: str
    """The short text that tells it from the other bars of its lane."""
    week: int
    """The week in which it starts, counted from 1."""
    hours: float
    is_pinned: bool
    """Whether the user has fixed its week. The planner places the others."""


class Lane(NamedTuple):
    """One row of the chart, which holds the overhauls of a group of like machines."""

    name: str
    window: tuple[int, int] | None = None
    """The first and last week for bars that are not pinned."""


Edit = Callable[[dict[str, Any]], dict[str, Any]]
"""A function that takes a case as typed, and returns the edited case."""


@dataclass(frozen=True, eq=False)
class Gantt:
    """A Gantt chart of one year, with the functions that let the user move its bars."""

    title: str
    lanes: Sequence[Lane]
    bars: Sequence[Bar]
    year_h: int
    start: datetime.datetime | None
    """The date at which the year begins, or None if the load has no dates."""
    capacity: Sequence[tuple[float, float]]
    """The steps of capacity: the hour of the year at which each begins, and the MW that are not on overhaul."""
    least_capacity: Sequence[float]
    """The least MW of each week. `peaks` and `hours_lost` are also by week, and are empty without a load."""
    peaks: Sequence[float]
    hours_lost: Sequence[float]
    pinning: Callable[[Sequence[Bar]], Edit]
    """Returns the edit of the case that pins exactly those of these bars that are marked as pinned."""
    objection: Callable[[Sequence[Bar]], str]
    """Returns the reason why the bars cannot be pinned like this, or "" if they can."""
    redrawn: Callable[[Any], Sequence[float]] | None = None
    """Returns `hours_lost` from the result of one draw, in which the bars stay where they are."""
    band: tuple[Sequence[float], Sequence[float]] | None = None
    """The 5th and 95th percentiles of `hours_lost`, by week."""
    band_label: str = ""
    years: str = ""
    """The years of a longer load, in words. Each week then has their highest peak and their mean `hours_lost`."""

    @property
    def peak_label(self) -> str:
        return "Highest peak load" if self.years else "Peak load"

    @property
    def risk_label(self) -> str:
        return "Mean load not met" if self.years else "Load not met"

    @property
    def weeks(self) -> int:
        return len(self.least_capacity)

    def pieces(self, week: int, hours: float) -> list[tuple[float, float]]:
        """Return the start and end of a bar in hours. What passes the year's end is a second piece at its start."""
        start = (week - 1) * WEEK_H
        over = start + hours - self.year_h
        return [(start, self.year_h), (0, over)] if over > 0 else [(start, start + hours)]

    def weeks_of(self, bar: Bar) -> list[int]:
        """Return every week that the bar touches, in order."""
        spans = ((int(start // WEEK_H), -int(-end // WEEK_H)) for start, end in self.pieces(bar.week, bar.hours))
        return list(dict.fromkeys(week + 1 for first, stop in spans for week in range(first, min(stop, self.weeks))))

    def date(self, hours: float) -> str:
        """Return the date of an hour of the year, or "" without dates. A chart of several years omits the year."""
        if self.start is None:
            return ""
        day = self.start + datetime.timedelta(hours=hours)
        return f"{day.day} {day:%b}" if self.years else f"{day.day} {day:%b %Y}"

    def dates_of(self, bar: Bar) -> tuple[str, str]:
        """Return the first and the last day of a bar."""
        start = (bar.week - 1) * WEEK_H
        # One second is taken off, so that a bar that ends at midnight does not count the next day.
        return self.date(start), self.date(start + max(0.0, bar.hours - 1 / 3600))

    def described(self, bar: Bar) -> str:
        """Return the text that describes a bar in a tooltip or a caption."""
        dates = f" ({' to '.join(self.dates_of(bar))})" if self.start else ""
        state = "pinned" if bar.is_pinned else "planned"
        return f"{bar.name}: {duration(bar.hours)} from week {bar.week}{dates}, {state}"
