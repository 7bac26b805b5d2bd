"""The years of a load that covers two or more, each judged against the LOLE target by itself."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagui.core.formatting import listed
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.adequacy.indices import LoadIndices
from reliagui.solvers.adequacy.risk_curve import is_within
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.studies.station.inputs.load import LoadSeries

WHOLE_YEAR_SHARE = 0.9
"""A year with at least this share of its hours is scaled up for the rest. A smaller part could be one season only."""
_SEARCH_MARGIN = 1e-11
"""A load is lowered by this fraction when it is checked, so that rounding cannot push it just above a capacity."""


@dataclass(frozen=True)
class YearResult:
    """The figures of one year. They are scaled up for its missing hours if it `is_whole`."""

    year: int
    """The calendar year, or without dates the number of the year, from 1."""
    hours: float
    """The time that the load has values for."""
    is_whole: bool
    lole_h: float
    eens_mwh: float
    meets_target: bool


def years_text(years: Sequence[int], is_dated: bool) -> str:
    """Return text such as "2027 and 2029 to 2031", or without dates "years 3 and 4"."""
    runs = np.split(years, np.flatnonzero(np.diff(years) != 1) + 1)
    names = [name for run in runs for name in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run))]
    if is_dated:
        return listed(names, 8)
    return f"year {names[0]}" if len(years) == 1 else f"years {listed(names, 8)}"


class LoadYears:
    """Calendar years if the load has dates, and otherwise blocks of 8,760 h. A year without any step is left out."""

    def __init__(self, series: LoadSeries, indices: LoadIndices, target_h: float) -> None:
        self._series, self._indices, self._target_h = series, indices, target_h
        self.is_dated = series.local_starts is not None
        if series.local_starts is None:
            year_of_step = (series.starts_h // HOURS_PER_YEAR).astype(np.int64) + 1
        else:
            year_of_step = series.local_starts.astype("datetime64[Y]").astype(np.int64) + 1970
        years, positions, steps = np.unique(year_of_step, return_inverse=True, return_counts=True)
        self._years: list[int] = years.tolist()
        self._position_of_step: Integers = positions
        self._hours = steps * series.step_h
        lengths = np.array([8784 if self.is_dated and calendar.isleap(year) else 8760 for year in self._years])
        self._is_whole = self._hours >= WHOLE_YEAR_SHARE * lengths
        self.scalings = np.where(self._is_whole, lengths / self._hours, 1.0)
        """For each year, the factor that scales its figures up for its missing hours."""

    def is_in(self, position: int) -> Flags:
        """Return, for each step, whether it is in the year that has this position in `results`."""
        return np.asarray(self._position_of_step == position)

    @cached_property
    def results(self) -> list[YearResult]:
        lole, eens = (
            self._yearly_totals(each).tolist() for each in (self._indices.lolp_by_step, self._indices.shortfall_by_step)
        )
        rows = zip(self._years, self._hours.tolist(), self._is_whole.tolist(), lole, eens, strict=True)
        return [
            YearResult(year, hours, is_whole, lole_h, eens_mwh, meets_target=is_within(lole_h, self._target_h))
            for year, hours, is_whole, lole_h, eens_mwh in rows
        ]

    @property
    def missed(self) -> list[int]:
        """The years that miss the target."""
        return [result.year for result in self.results if not result.meets_target]

    @property
    def worst(self) -> YearResult:
        return max(self.results, key=lambda result: result.lole_h)

    def largest_load_scale(self, at_most: float) -> float:
        """Return the highest factor on the load, up to `at_most`, at which every year meets the target."""
        scale, tried = at_most, set[int]()
        while (
            position := self._take_worst_missing_year(tried, scale=min(scale, 1e100) * (1 - _SEARCH_MARGIN))
        ) is not None:
            curve = self._indices.risk_curve_in(self.is_in(position))
            scale = min(scale, curve.largest_load_scale(self._target_h / self.scalings[position]))
        return scale

    def firm_mw_for_lole(self, at_least: float, added_mw: float = 0.0) -> float:
        """Return the least firm MW, from `at_least` up, with which every year meets the target.

        `added_mw` is first added to the load of every step.
        """
        firm, tried = at_least, set[int]()
        while (
            position := self._take_worst_missing_year(tried, added_mw=added_mw - firm * (1 + _SEARCH_MARGIN))
        ) is not None:
            curve = self._indices.risk_curve_in(self.is_in(position), added_mw)
            firm = max(firm, curve.firm_mw_for_lole(self._target_h / self.scalings[position]))
        return firm

    def _take_worst_missing_year(self, tried: set[int], scale: float = 1.0, added_mw: float = 0.0) -> int | None:
        """Return the position of the worst year that misses the target and is not in `tried`, and add it to `tried`.

        The load is first multiplied by `scale` and raised by `added_mw`. None means that no such year is left. What
        makes the worst year pass usually makes all pass, so few years need a search of their own.
        """
        lole = self._yearly_totals(self._indices.lolp_if_changed(scale, added_mw))
        lole[list(tried)] = 0
        if is_within(float(lole.max()), self._target_h):
            return None
        tried.add(worst := int(lole.argmax()))
        return worst

    def _yearly_totals(self, by_step: Floats) -> Floats:
        """Return the time integral of these values over each year, scaled up for the year's missing hours."""
        return np.asarray(np.bincount(self._position_of_step, by_step) * self._series.step_h * self.scalings)
