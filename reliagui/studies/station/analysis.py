"""A station over its year. Each set of absent machines is a steady state of its own, and figures are time averages."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.core.formatting import AgainstTarget, plain, whole
from reliagui.core.problems import TooLarge
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.adequacy.capacity_table import CapacityTable
from reliagui.solvers.adequacy.indices import Risk, scaled
from reliagui.solvers.adequacy.risk_curve import is_within
from reliagui.solvers.arrays import Floats, Integers
from reliagui.studies.station import credit, planning
from reliagui.studies.station.inputs.limits import rounding_problem
from reliagui.studies.station.inputs.load import LoadSeries
from reliagui.studies.station.inputs.station import Station
from reliagui.studies.station.load_years import LoadYears, YearResult, covers_several_years
from reliagui.studies.station.present import AllPresent
from reliagui.studies.station.year import Overhaul, Year

FIRST_LOSS_STATES = 4096
MOST_ROWS_IN_A_YEAR = 2**24
"""Over the capacity tables of all its periods."""


class YearlyCost(NamedTuple):
    lost_load: float
    lost_output: float
    fixed: float


class StationResult(AllPresent):
    """Results that need a load are None without one, and cover the load's whole length.

    Those that need a frequency are None unless the study `has_frequencies`. What is inherited is for all machines
    present.
    """

    keys = (
        "expected_output_mw",
        "machines_working",
        "lolp",
        "lole_h",
        "lole_d",
        "eens_mwh",
        "lolf",
        "mean_time_to_first_loss_h",
        "largest_peak_mw",
        "meets_target",
        "firm_mw_lacking",
        "overhaul_weeks",
        "capacity_credit_mw",
        "cost_per_yr",
        "by_year",
        "first_year_short",
    )

    def __init__(self, study: Station, held: Sequence[Overhaul] = ()) -> None:
        """`held` is a plan to keep. Only machines that are not in it are planned."""
        super().__init__(study)
        self._held = held
        if study.capacity_step:
            self.warnings.append(f"Capacities are rounded to the nearest {plain(study.capacity_step)} MW.")
        if study.load is not None and not study.has_frequencies:
            self.warnings.append(f"There is no LOLF or mean time to first loss, as {study.without_repair_time}.")
        if study.repeats_load:
            self.warnings.append("The load is repeated to fill a year for the overhauls, and results cover that year.")
        if study.load is None and study.costs and study.costs.lost_load:
            self.warnings.append("There is no load, so the cost has nothing for lost load.")

    def of_variant(self, study: Station) -> StationResult:
        """The plan stays as it is, unless the variant changes an overhaul."""
        is_kept = planning.settings_of(study) == planning.settings_of(self.study)
        return StationResult(study, self.overhauls if is_kept else ())

    def against_target(self, key: str, value: float) -> float:
        if key == "lole_h":
            return AgainstTarget(value, self._allowed_h, self.meets_target)
        if key == "worst_year_lole_h" and self.load_years:
            return AgainstTarget(value, self.study.lole_target, self.load_years.worst.meets_target)
        return value

    @cached_property
    def overhauls(self) -> list[Overhaul]:
        return planning.overhauls_of(self, self._held)

    @property
    def overhaul_weeks(self) -> dict[str, list[int]]:
        return dict(zip(self.study.row_names, planning.weeks_by_row(self.study, self.overhauls), strict=True))

    @cached_property
    def year(self) -> Year:
        """Without a load, of 8,760 hours."""
        return Year(self.series or LoadSeries.constant(0), self.overhauls, self.bank_of)

    @cached_property
    def sets(self) -> Integers:
        """For each period, how many machines of each bank are present."""
        return self.plant.counts - self.year.absent

    @cached_property
    def period_tables(self) -> list[CapacityTable]:
        if not self.overhauls:
            return [self.table]
        tables, rows = [], 0
        for table in self.tables(self.sets, self.study.has_frequencies):
            tables.append(table)
            rows += len(table.capacity)
            if rows * len(self.sets) > MOST_ROWS_IN_A_YEAR * len(tables):
                cause = f"the tables of the year would pass the limit of {whole(MOST_ROWS_IN_A_YEAR)} rows in all"
                size = 10.0 ** math.ceil(math.log10(self.installed_mw * len(self.sets) / MOST_ROWS_IN_A_YEAR))
                raise TooLarge(rounding_problem(cause, size))
        return tables

    @cached_property
    def risk(self) -> Risk | None:
        if self.series is None:
            return None
        if not self.overhauls:
            return self.risk_when_present
        return Risk(self.series, self.period_tables, self.year.steps, self.scalings)

    @cached_property
    def output_by_period(self) -> Floats:
        if not self.fleet.crews or not self.overhauls:
            return np.asarray(self.sets @ self.output_per_machine)
        return np.array([table.capacity @ table.probability for table in self.period_tables])

    @cached_property
    def expected_output_mw(self) -> float:
        return float(self.year.shares @ self.output_by_period)

    @cached_property
    def machines_working(self) -> list[float]:
        working = np.zeros(self.study.machine_count + 1)
        by_period = self.plant.counting_machines().levels(self.sets, flows=False)
        for share, levels in zip(self.year.shares, by_period, strict=True):
            working[levels.steps] += share * levels.values[0]
        return list(np.where(working < 1e-305, 0, working).tolist())

    @property
    def all_working(self) -> float:
        return self.machines_working[-1]

    @property
    def lolp(self) -> float | None:
        return self.risk.lolp if self.risk else None

    @property
    def lole_h(self) -> float | None:
        return self.risk.lole_h if self.risk else None

    @property
    def lole_d(self) -> float | None:
        """The sum of each day's highest LOLP. Part of a day counts as a day."""
        return self.risk.lole_d if self.study.has_days and self.risk else None

    @property
    def eens_mwh(self) -> float | None:
        return self.risk.eens_mwh if self.risk else None

    @property
    def lolf(self) -> float | None:
        return self.risk.lolf if self.study.has_frequencies and self.risk else None

    @cached_property
    def mean_time_to_first_loss_h(self) -> float | None:
        """From all running, for a constant load and no overhauls."""
        if self.constant_load is None or not self.study.has_frequencies or self.study.has_overhauls:
            return None
        if self.fleet.size > FIRST_LOSS_STATES:
            self.warnings.append(
                f"The mean time to first loss is left out: its limit is {whole(FIRST_LOSS_STATES)} states, "
                f"and this station has {whole(self.fleet.size)}."
            )
            return None
        times: dict[int, float] = {}
        mean = 0.0
        for factor, weight in self.scalings:
            is_short = self.state_capacity < scaled(np.array([self.constant_load]), factor)
            if (states := int(is_short.sum())) not in times:
                times[states] = self.fleet.chain.mean_time_to(is_short)
            mean += weight * times[states]
        return mean

    @property
    def meets_target(self) -> bool | None:
        """Whether the mean LOLE of the whole load is within the target."""
        return is_within(self.risk.lole_h, self._allowed_h) if self.risk else None

    @cached_property
    def largest_peak_mw(self) -> float | None:
        """The highest peak of this load's shape that keeps LOLE within the yearly target, with the plan as it is."""
        if self.risk is None or self.peak_mw <= 0:
            return None
        return float(f"{self.peak_mw * self.risk.exposure.largest_scale(self._allowed_h):.15g}")

    @cached_property
    def firm_mw_lacking(self) -> float | None:
        """The least capacity that would meet the target if it were always there."""
        return self.risk.exposure.firm_capacity(self._allowed_h) if self.risk else None

    @cached_property
    def load_years(self) -> LoadYears | None:
        """None unless the load covers two years or more."""
        return self._years_of(self.risk) if self.risk else None

    @property
    def by_year(self) -> list[YearResult] | None:
        return self.load_years.results if self.load_years else None

    @property
    def first_year_short(self) -> int | None:
        """The number of the first year that misses the target. The load starts in year 1."""
        if not self.load_years or not self.load_years.missed:
            return None
        return self.load_years.missed[0] - self.load_years.results[0].year + 1

    @property
    def worst_year_lole_h(self) -> float | None:
        return self.load_years.worst.lole_h if self.load_years else None

    @property
    def meets_target_every_year(self) -> bool | None:
        """The verdict: the mean LOLE is within the target, and so is that of each year of a longer load."""
        return self.meets_target and not (self.load_years and self.load_years.missed)

    @property
    def verdict_key(self) -> str:
        """The attribute that holds the verdict."""
        return "meets_target_every_year" if covers_several_years(self.series) else "meets_target"

    @property
    def meets_target_without_overhauls(self) -> bool:
        years = self._years_of(self.risk_when_present)
        return is_within(self.risk_when_present.lole_h, self._allowed_h) and not (years and years.missed)

    @cached_property
    def largest_peak_every_year_mw(self) -> float | None:
        if self.load_years is None or self.largest_peak_mw is None:
            return self.largest_peak_mw
        return float(f"{self.peak_mw * self.load_years.largest_scale(self.largest_peak_mw / self.peak_mw):.15g}")

    @cached_property
    def firm_mw_lacking_every_year(self) -> float | None:
        return self.load_years.firm_capacity(self.firm_mw_lacking or 0) if self.load_years else self.firm_mw_lacking

    @cached_property
    def spare_mw(self) -> float:
        """Load that can be added to every step with the target still met in every year; the most, if it is certain."""
        assert self.risk
        assert self.loads is not None
        # With this much more, every step is lost. The firm capacity that is then lacking is the part that was too much.
        highest_factor = max(factor for factor, _ in self.scalings)
        excess = 1 + self.installed_mw - min(0.0, float(self.loads.min()) * highest_factor)
        lacking = self.risk.exposure_in(np.ones(len(self.loads), bool), excess).firm_capacity(self._allowed_h)
        if self.load_years:
            lacking = self.load_years.firm_capacity(lacking, excess)
        if not lacking:
            return math.inf
        return max(0.0, round(excess - lacking, 9 - math.floor(math.log10(excess)))) / highest_factor

    def _years_of(self, risk: Risk) -> LoadYears | None:
        if self.series is None or not covers_several_years(self.series):
            return None
        return LoadYears(self.series, risk, self.study.lole_target)

    @cached_property
    def capacity_credit_mw(self) -> dict[str, float] | None:
        if self.risk is None:
            return None
        credits = credit.by_row(self, self.risk, self.year)
        if credits is None:
            self.warnings.append(credit.TOO_LARGE)
            return None
        return dict(zip(self.study.row_names, credits, strict=True))

    @cached_property
    def yearly_cost(self) -> YearlyCost | None:
        if (costs := self.study.costs) is None:
            return None
        not_served = self.risk.eens_mwh / self.years if costs.lost_load and self.risk else 0.0
        not_made = max(0.0, self.installed_mw - self.expected_output_mw) * HOURS_PER_YEAR
        return YearlyCost(costs.lost_load * not_served, costs.lost_output * not_made, costs.fixed)

    @property
    def cost_per_yr(self) -> float | None:
        return None if self.yearly_cost is None else sum(self.yearly_cost)

    @property
    def share_carried(self) -> float:
        """1 − LOLP, in its own digits."""
        return self.risk.share_carried if self.risk else 1.0

    @property
    def _allowed_h(self) -> float:
        return self.study.lole_target * self.years
