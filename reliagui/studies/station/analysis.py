"""`StationResult`, which turns a station's inputs into a system for the solvers and reads the figures from that.

LOLP is the loss of load probability, LOLE the loss of load expectation, LOLF the loss of load frequency, and EENS the
expected energy not served. Firm capacity is capacity that is always available.

Most figures are computed when first read, and some then add to `warnings`. A read that may build a capacity table is
wrapped in `offering_rounding`, which turns the refusal of a table that is too long into one with a remedy.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from reliagui.core.formatting import plain, whole
from reliagui.core.problems import Refusal, TooLarge
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.core.rounding import AgainstTarget
from reliagui.solvers.adequacy import time_dependent
from reliagui.solvers.adequacy.assessment import Assessment, MethodChoice, assess, choose_method
from reliagui.solvers.adequacy.capacity_table import CapacityTable
from reliagui.solvers.adequacy.indices import LoadIndices
from reliagui.solvers.adequacy.machines import PerDraw
from reliagui.solvers.adequacy.methods.base import Removal
from reliagui.solvers.adequacy.risk_curve import is_within
from reliagui.solvers.adequacy.system import PowerSystem
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Result
from reliagui.studies.station import planning
from reliagui.studies.station.inputs.limits import offering_rounding
from reliagui.studies.station.inputs.load import LoadSeries
from reliagui.studies.station.inputs.plant import PlantModel
from reliagui.studies.station.inputs.station import Station
from reliagui.studies.station.load_years import LoadYears, YearResult
from reliagui.studies.station.year import Overhaul, Year

FIRST_LOSS_STATES = 4096
"""The largest Markov chain for which the mean time to first loss is computed."""
TRANSIENT_STATES = 2**18
"""The largest Markov chain, with repair crews, for which the output over time is computed."""
WORST_YEAR, EVERY_YEAR = "worst_year_lole_h", "meets_target_every_year"
PEAK_EVERY_YEAR, FIRM_EVERY_YEAR = "largest_peak_every_year_mw", "firm_mw_lacking_every_year"
"""These four are the names of the attributes of a result that judge each year of a load of several years."""
CREDIT_LEFT_OUT = (
    "The capacity credit is left out: it solves the station again for each row and each set of overhauls, "
    "which here would take too long."
)


class YearlyCost(NamedTuple):
    lost_load: PerDraw
    lost_output: PerDraw
    fixed: PerDraw


class StationResult(Result[Station]):
    """The figures of a station. Each is a mean over time, with a steady state for each set of machines on overhaul.

    Figures that need a load are None without one, and cover the load's whole length. Those that need a frequency are
    None unless the study `has_frequencies`.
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

    def __init__(
        self, study: Station, kept_overhauls: Sequence[Overhaul] = (), method: MethodChoice = choose_method
    ) -> None:
        """`kept_overhauls` keep their weeks, as if they were pinned. Only the other overhauls are planned."""
        super().__init__(study)
        self.model = study.plant_model()
        self._kept_overhauls, self._method = kept_overhauls, method
        if study.capacity_step:
            self.warnings.append(f"Capacities are rounded to the nearest {plain(study.capacity_step)} MW.")
        if study.load is not None and not study.has_frequencies:
            self.warnings.append(f"There is no LOLF or mean time to first loss, as {study.without_repair_time}.")
        if study.repeats_load:
            self.warnings.append("The load is repeated to fill a year for the overhauls, and results cover that year.")
        if study.load is None and study.costs and study.costs.lost_load:
            self.warnings.append("There is no load, so the cost has nothing for lost load.")

    def against_target(self, key: str, value: float) -> float:
        """Return a LOLE tagged with its target, so that formatting never rounds it to the wrong side of that target."""
        if key == "lole_h":
            return AgainstTarget(value, self._allowed_lole_h, self.meets_target)
        if key == WORST_YEAR and self.load_years:
            return AgainstTarget(value, self.study.lole_target, self.load_years.worst.meets_target)
        return value

    # The load

    @cached_property
    def series(self) -> LoadSeries | None:
        """The load with its clock, scaled to the peak if one is given, and filling a year if overhauls need that."""
        series, peak = self.study.covered_series, self.study.peak_load
        return series.scaled_to(peak) if series and peak else series

    @cached_property
    def system_load(self) -> LoadSeries:
        """The load that the solvers get. A station without a load has a year of 0 MW."""
        return self.series or LoadSeries.constant(0)

    @property
    def loads(self) -> Floats | None:
        """The MW of each time step."""
        return None if self.series is None else self.series.mw

    @property
    def hours(self) -> float:
        return 0 if self.series is None else self.series.hours

    @property
    def years(self) -> float:
        return 1 if self.series is None else self.series.years

    @property
    def peak_mw(self) -> float:
        return 0 if self.series is None else float(self.series.mw.max())

    @property
    def is_year(self) -> bool:
        return self.series is not None and self.series.is_year

    @cached_property
    def constant_load(self) -> float | None:
        return float(self.loads[0]) if self.loads is not None and np.ptp(self.loads) == 0 else None

    # The overhaul plan, and the assessments with and without it

    @cached_property
    def overhauls(self) -> list[Overhaul]:
        with offering_rounding(self.model):
            return planning.overhauls_of(
                self.study, Year(self.model, self.system_load), self.without_overhauls, self._kept_overhauls
            )

    @property
    def overhaul_weeks(self) -> dict[str, list[int]]:
        return dict(zip(self.study.row_names, planning.weeks_by_row(self.study, self.overhauls), strict=True))

    @cached_property
    def year(self) -> Year:
        return Year(self.model, self.system_load, self.overhauls)

    @cached_property
    def assessment(self) -> Assessment:
        if not self.overhauls:
            return self.without_overhauls
        return assess(self.year.system(self.study.load_uncertainty), self._method, self.study.has_frequencies)

    @cached_property
    def without_overhauls(self) -> Assessment:
        """The assessment with no machine on overhaul. Its frequencies are valid only if the study `has_frequencies`."""
        return self.assess_without_overhauls(self.model)

    def assess_without_overhauls(self, model: PlantModel) -> Assessment:
        """Return the assessment of this station's load on `model`, which may group the machines in another way."""
        return assess(
            PowerSystem.without_overhauls(model.plant, self.system_load, self.study.load_uncertainty), self._method
        )

    # The available capacity

    @property
    def installed_mw(self) -> float:
        return self.model.plant.installed_mw

    @property
    def table(self) -> CapacityTable:
        """The capacity table with no machine on overhaul."""
        with offering_rounding(self.model):
            return self.without_overhauls.capacity.tables[0]

    @property
    def period_tables(self) -> list[CapacityTable]:
        """The capacity table of each period. A period is all the time steps with the same machines on overhaul."""
        with offering_rounding(self.model):
            return self.assessment.capacity.tables

    @property
    def expected_output_mw(self) -> float:
        with offering_rounding(self.model):
            return self.assessment.capacity.mean_mw

    @property
    def output_without_overhauls_mw(self) -> float:
        """The expected available MW with no machine on overhaul."""
        return self.without_overhauls.capacity.mean_mw

    @cached_property
    def machines_working(self) -> list[float]:
        """Entry k is the fraction of the time in which exactly k machines work."""
        return list(self.assessment.capacity.machines_working.tolist())

    @property
    def all_working(self) -> float:
        return self.machines_working[-1]

    def output_over_time(self) -> tuple[Floats, Floats]:
        """Return hours from a start with all machines running, and the expected MW at each."""
        if not self.study.has_frequencies:
            raise Refusal(f"Output over time is not known, as {self.study.without_repair_time}.")
        if self.model.crews and self.model.state_count > TRANSIENT_STATES:
            raise TooLarge(f"With repair crews, output over time is shown for up to {whole(TRANSIENT_STATES)} states.")
        long_run = self.without_overhauls.capacity.machine_probabilities
        return time_dependent.mean_capacity_over_time(self.model.plant, long_run)

    # The loss of load

    @cached_property
    def indices(self) -> LoadIndices | None:
        with offering_rounding(self.model):
            return None if self.series is None else self.assessment.indices

    @property
    def indices_without_overhauls(self) -> LoadIndices:
        with offering_rounding(self.model):
            return self.without_overhauls.indices

    @property
    def lolp(self) -> float | None:
        return self.indices.lolp if self.indices else None

    @property
    def share_carried(self) -> float:
        """1 − LOLP. It is summed directly, so that it keeps its precision when it is tiny."""
        return self.indices.supply_probability if self.indices else 1.0

    @property
    def lole_h(self) -> float | None:
        return self.indices.lole_h if self.indices else None

    @property
    def lole_d(self) -> float | None:
        """The sum of each day's highest LOLP. Part of a day counts as a day."""
        return self.indices.lole_d if self.study.has_days and self.indices else None

    @property
    def eens_mwh(self) -> float | None:
        return self.indices.eens_mwh if self.indices else None

    @property
    def lolf(self) -> float | None:
        return self.indices.lolf if self.study.has_frequencies and self.indices else None

    @property
    def has_first_loss(self) -> bool:
        """Whether the mean time to first loss is defined. It needs a constant load, repair times and no overhauls."""
        return self.constant_load is not None and self.study.has_frequencies and not self.study.has_overhauls

    @cached_property
    def mean_time_to_first_loss_h(self) -> float | None:
        """The mean time from a start with all machines running until the capacity is first below the load."""
        if not self.has_first_loss:
            return None
        plant, levels = self.model.plant, self.without_overhauls.system.load_levels
        if plant.states.size > FIRST_LOSS_STATES:
            self.warnings.append(
                f"The mean time to first loss is left out: its limit is {whole(FIRST_LOSS_STATES)} states, "
                f"and this station has {whole(plant.states.size)}."
            )
            return None
        loads_mw = np.concatenate([level.scaled(self.system_load.mw[:1]) for level in levels])
        probabilities = np.array([level.probability for level in levels])
        chain, capacity_mw = plant.states.chain, plant.state_capacity_mw
        return float(time_dependent.mean_time_to_first_loss(chain, capacity_mw, loads_mw, probabilities))

    # The target, for the mean of the whole load

    @property
    def meets_target(self) -> bool | None:
        """Whether the mean LOLE of the whole load is within the target."""
        return is_within(self.indices.lole_h, self._allowed_lole_h) if self.indices else None

    @cached_property
    def largest_peak_mw(self) -> float | None:
        """The highest peak of this load's shape that keeps LOLE within the yearly target, with the plan as it is."""
        if self.indices is None or self.peak_mw <= 0:
            return None
        return self._scaled_peak_mw(self.indices.risk_curve.largest_load_scale(self._allowed_lole_h))

    @cached_property
    def firm_mw_lacking(self) -> float | None:
        """The least capacity that would meet the target if it were always available."""
        return self.indices.risk_curve.firm_mw_for_lole(self._allowed_lole_h) if self.indices else None

    @property
    def _allowed_lole_h(self) -> float:
        """The yearly target, scaled to the whole length of the load."""
        return self.study.lole_target * self.years

    def _scaled_peak_mw(self, scale: float) -> float:
        """Return the peak times `scale`. Rounding to 15 digits removes the floating-point error of the product."""
        return float(f"{self.peak_mw * scale:.15g}")

    # The target, for each year of a long load

    @cached_property
    def load_years(self) -> LoadYears | None:
        """None unless the load covers two years or more."""
        return self._load_years_from(self.indices) if self.indices else None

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
        return EVERY_YEAR if self.study.covers_several_years else "meets_target"

    @property
    def meets_target_without_overhauls(self) -> bool:
        years = self._load_years_from(self.indices_without_overhauls)
        return is_within(self.indices_without_overhauls.lole_h, self._allowed_lole_h) and not (years and years.missed)

    @cached_property
    def largest_peak_every_year_mw(self) -> float | None:
        if self.load_years is None or self.largest_peak_mw is None:
            return self.largest_peak_mw
        return self._scaled_peak_mw(self.load_years.largest_load_scale(at_most=self.largest_peak_mw / self.peak_mw))

    @cached_property
    def firm_mw_lacking_every_year(self) -> float | None:
        return self.load_years.firm_mw_for_lole(self.firm_mw_lacking or 0) if self.load_years else self.firm_mw_lacking

    @cached_property
    def spare_mw(self) -> float:
        """The MW that can be added to every step with the target still met in every year, at the highest forecast
        level.

        The search for lacking firm capacity finds it. First so much load is added (`excess`) that every step is lost.
        The firm capacity that is then lacking is the part of `excess` that was too much.
        """
        assert self.indices
        loads = self.system_load.mw
        highest_factor = max(level.factor for level in self.assessment.system.load_levels)
        excess = 1 + self.installed_mw - min(0.0, float(loads.min()) * highest_factor)
        lacking = self.indices.risk_curve_in(np.ones(len(loads), bool), excess).firm_mw_for_lole(self._allowed_lole_h)
        if self.load_years:
            lacking = self.load_years.firm_mw_for_lole(lacking, excess)
        if not lacking:
            return math.inf
        # The difference is good to about ten digits of `excess`.
        return max(0.0, round(excess - lacking, 9 - math.floor(math.log10(excess)))) / highest_factor

    def _load_years_from(self, indices: LoadIndices) -> LoadYears | None:
        if self.series is None or not self.series.covers_several_years:
            return None
        return LoadYears(self.series, indices, self.study.lole_target)

    # What the machines are worth

    @cached_property
    def capacity_credit_mw(self) -> dict[str, float] | None:
        """By row, the firm MW that could take the place of its last machine at the same EENS."""
        if self.indices is None:
            return None
        no_overhaul = (0, 0.0)  # As (week, hours).
        last_overhaul = {overhaul.row: (overhaul.week, overhaul.hours) for overhaul in self.overhauls}
        # Machines of one group that have the same overhaul have the same credit.
        machines = [(group, *last_overhaul.get(row, no_overhaul)) for row, group in enumerate(self.model.group_of_row)]
        distinct = sorted(set(machines))
        removals = [
            Removal(group, partial(self.year.is_in_overhaul, week, hours) if hours else None)
            for group, week, hours in distinct
        ]
        with offering_rounding(self.model):
            credits = self.assessment.capacity_credits_mw(removals)
        if credits is None:
            self.warnings.append(CREDIT_LEFT_OUT)
            return None
        credit_of = dict(zip(distinct, credits, strict=True))
        return {name: credit_of[machine] for name, machine in zip(self.study.row_names, machines, strict=True)}

    @cached_property
    def yearly_cost(self) -> YearlyCost | None:
        if (prices := self.study.costs) is None:
            return None
        eens_mwh = self.indices.eens_mwh if prices.lost_load and self.indices else 0.0
        return YearlyCost(*map(float, self.cost_at(dict(prices), eens_mwh, self.expected_output_mw)))

    @property
    def cost_per_yr(self) -> float | None:
        return None if self.yearly_cost is None else sum(self.yearly_cost)

    def cost_at(self, prices: Mapping[str, PerDraw], eens_mwh: PerDraw, output_mw: PerDraw) -> YearlyCost:
        """Return the yearly cost for these results. `prices` has the keys of the study's `costs`."""
        not_served, not_made = eens_mwh / self.years, np.maximum(0, self.installed_mw - output_mw) * HOURS_PER_YEAR
        return YearlyCost(prices["lost_load"] * not_served, prices["lost_output"] * not_made, prices["fixed"])
