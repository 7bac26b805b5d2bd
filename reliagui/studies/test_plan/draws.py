"""Draws of a test plan. The plan is made once, at the medians."""

from collections.abc import Collection, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from reliagui.inputs.schema import Inputs
from reliagui.problems import Location
from reliagui.progress import checkpoint
from reliagui.report.model import Note
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure
from reliagui.studies.draws import Draws, Sampler, in_draws
from reliagui.studies.test_plan.analysis import PlanResult, Totals
from reliagui.studies.test_plan.faults import FaultModel, faults_in_draws
from reliagui.studies.test_plan.findings import change, cost_name, is_in_use
from reliagui.studies.test_plan.inputs import PROTECTION_KEYS, PlanStudy

_YEARS_BETWEEN = "years_between_misses"
_SHARE_OF_TODAY = "share_of_today"
_BATCHED = (*PROTECTION_KEYS, "line_faults", "importance")
_HELD = ("tests_per_yr", "least_tests_per_yr")


class _HeldPlan(PlanResult):
    def __init__(self, study: PlanStudy, base: PlanResult) -> None:
        super().__init__(study)
        self.choice, self._uniform_choice, self._base = base.choice, base._uniform_choice, base
        self.longest_permitted = base.longest_permitted

    def _faults_in_use(self, intervals: list[float]) -> Floats:
        return FaultModel(self.study).at(range(len(intervals)), intervals)

    @cached_property
    def planned(self) -> Totals:
        """Each row is solved at just the intervals that it has."""
        groups = self._base.groups
        faults = FaultModel(self.study).at([g.row for g in groups], [self.study.intervals[g.number] for g in groups])
        return self._totals(self._base.tests_per_yr, np.repeat(faults, [group.lines for group in groups], axis=0))


class PlanSampler(Sampler[PlanResult]):
    def solved(self, study: PlanStudy) -> PlanResult:
        return _HeldPlan(study, self.base)

    def batched_keys(self, places: Collection[Location]) -> Collection[str]:
        if not all(place[0] in ("costs", "common_cause") or place[-1] in _BATCHED for place in places):
            return ()
        return ("cost_per_yr", "left_to_backup_per_yr", "both_miss_per_yr", _YEARS_BETWEEN, _SHARE_OF_TODAY, *_HELD)

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        base, study = self.base, self.base.study
        figures = {key: np.full(draws.count, getattr(base, key)) for key in _HELD}
        if figures.keys() >= set(keys):
            return figures
        relays = {relay.name: _drawn(relay, draws, "relays", row) for row, relay in enumerate(study.relays)}
        common_cause, weights = _drawn(study.common_cause, draws, "common_cause"), _drawn(study.costs, draws, "costs")
        faults, weighted, weighted_today = np.zeros((3, 2, draws.count))
        today = base.in_use if _SHARE_OF_TODAY in keys else None
        for row, number, lines in base.groups:
            checkpoint()
            line = _drawn(study.lines[row], draws, "lines", row)
            sides = relays[line.primary], relays[line.backup]
            at = partial(faults_in_draws, line.line_faults, sides, common_cause)
            hours, hours_today = study.intervals[number], study.lines[row].interval
            own = lines * at(hours).T
            faults += own
            weighted += line.importance * own
            if today and hours_today:
                weighted_today += line.importance * (own if hours_today == hours else lines * at(hours_today).T)
        cost = _cost(weights, base.tests_per_yr, weighted)
        figures |= {"cost_per_yr": cost, "left_to_backup_per_yr": faults[0], "both_miss_per_yr": faults[1]}
        with np.errstate(divide="ignore", invalid="ignore"):
            if today:
                figures[_SHARE_OF_TODAY] = cost / _cost(weights, today.tests_per_yr, weighted_today)
            return figures | {_YEARS_BETWEEN: 1 / faults[1]}

    @property
    def further_measures(self) -> list[Measure]:
        measures = [Measure(_YEARS_BETWEEN, "Time between faults missed by both", "yr", read=_years_between)]
        if self.base.in_use and self.base.in_use.cost_per_yr and not is_in_use(self.base):
            label = f"{cost_name(self.base.study).capitalize()} over today's"
            measures.append(Measure(_SHARE_OF_TODAY, label, read=_share_of_today))
        return measures

    def findings(self, figures: Mapping[str, Floats]) -> list[Note]:
        """Both plans meet the same rates in a draw, so the gain can be sure where neither figure is."""
        shares = figures.get(_SHARE_OF_TODAY)
        if shares is None or not np.isfinite(shares).all():
            return []
        low, high = (change(1, end, "lower", "higher") or "the same" for end in np.quantile(shares, [0.05, 0.95]))
        band = f": in 90 % of them its {cost_name(self.base.study)} is from {low} to {high}" * (low != high)
        return [Note(f"The plan beats the intervals in use in {in_draws(int((shares < 1).sum()), len(shares))}{band}.")]


def _cost(weights: Any, tests: float, faults: Floats) -> Floats:
    return np.asarray(weights.test * tests + weights.backup_clears * faults[0] + weights.both_miss * faults[1])


def _share_of_today(result: PlanResult) -> float | None:
    return result.cost_per_yr / result.in_use.cost_per_yr if result.in_use and result.in_use.cost_per_yr else None


def _drawn(inputs: Inputs, draws: Draws, *place: str | int) -> Any:
    """A copy that holds an array of draws in the place of each number."""
    numbers = {key: draws.at((*place, key), value) for key, value in inputs if isinstance(value, int | float)}
    return inputs.model_copy(update=numbers)


def _years_between(result: PlanResult) -> float:
    return 1 / result.both_miss_per_yr if result.both_miss_per_yr else np.inf


def frontier_in_draw(base: PlanResult, most_tests: float, drawn: PlanResult) -> tuple[Floats, Floats]:
    """What the plans along the frontier of `base` cost in a draw, up to some number of tests."""
    steps, tests = base.allocation.steps, base.frontier[0]
    rows, costs = base.rows[steps.items], drawn.costs_at(drawn.importances)
    saved = costs[rows, steps.sources] - costs[rows, steps.targets]
    totals = drawn.totals_of(base.allocation.lightest).cost_per_yr - np.append(0, saved.cumsum())
    return tests[tests <= most_tests], totals[tests <= most_tests]
