"""A year of planned work as bars, over the capacity that it leaves and each week's load and risk."""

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
    lane: int
    name: str
    label: str
    """Tells it from the others of its lane."""
    week: int
    """From 1."""
    hours: float
    is_pinned: bool


class Lane(NamedTuple):
    name: str
    window: tuple[int, int] | None = None
    """The first and last week for bars that are not pinned."""


Edit = Callable[[dict[str, Any]], dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Gantt:
    title: str
    lanes: Sequence[Lane]
    bars: Sequence[Bar]
    year_h: int
    start: datetime.datetime | None
    capacity: Sequence[tuple[float, float]]
    """Hours into the year, and the MW that are not on overhaul from then on."""
    least_capacity: Sequence[float]
    """By week, as are the next two, which are empty without a load."""
    peaks: Sequence[float]
    hours_lost: Sequence[float]
    pinning: Callable[[Sequence[Bar]], Edit]
    """The change to the case that pins the pinned ones of these bars, and no others."""
    objection: Callable[[Sequence[Bar]], str]
    """Why they cannot be pinned so, if they cannot."""
    redrawn: Callable[[Any], Sequence[float]] | None = None
    """`hours_lost` in the result of a draw, which keeps the bars where they are."""
    band: tuple[Sequence[float], Sequence[float]] | None = None
    """By week, the 5th and 95th percentiles of `hours_lost`."""
    band_label: str = ""
    years: str = ""
    """Names the years of a longer load. Each week then has their highest peak and their mean of `hours_lost`."""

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
        """Start and end in hours. What passes the year's end goes on at its start."""
        start = (week - 1) * WEEK_H
        over = start + hours - self.year_h
        return [(start, self.year_h), (0, over)] if over > 0 else [(start, start + hours)]

    def weeks_of(self, bar: Bar) -> list[int]:
        """Every week that it touches, in order."""
        spans = ((int(start // WEEK_H), -int(-end // WEEK_H)) for start, end in self.pieces(bar.week, bar.hours))
        return list(dict.fromkeys(week + 1 for first, stop in spans for week in range(first, min(stop, self.weeks))))

    def date(self, hours: float) -> str:
        """Empty without dates, and without its year if the chart stands for several years."""
        if self.start is None:
            return ""
        day = self.start + datetime.timedelta(hours=hours)
        return f"{day.day} {day:%b}" if self.years else f"{day.day} {day:%b %Y}"

    def dates_of(self, bar: Bar) -> tuple[str, str]:
        """Its first and last day."""
        start = (bar.week - 1) * WEEK_H
        return self.date(start), self.date(start + max(0.0, bar.hours - 1 / 3600))

    def described(self, bar: Bar) -> str:
        dates = f" ({' to '.join(self.dates_of(bar))})" if self.start else ""
        state = "pinned" if bar.is_pinned else "planned"
        return f"{bar.name}: {duration(bar.hours)} from week {bar.week}{dates}, {state}"
