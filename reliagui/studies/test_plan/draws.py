"""Draws of a test plan. The plan is made once, at the medians."""

from functools import cached_property

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure
from reliagui.studies.draws import Sampler
from reliagui.studies.test_plan.analysis import PlanResult, Totals
from reliagui.studies.test_plan.faults import FaultModel
from reliagui.studies.test_plan.inputs import PlanStudy


class _HeldPlan(PlanResult):
    def __init__(self, study: PlanStudy, base: PlanResult) -> None:
        super().__init__(study)
        self.choice, self._uniform_choice, self._base = base.choice, base._uniform_choice, base
        self.longest_permitted = base.longest_permitted

    @cached_property
    def planned(self) -> Totals:
        """Each row is solved at just the intervals that it has."""
        groups = self._base.groups
        faults = FaultModel(self.study).at([g.row for g in groups], [self.study.intervals[g.number] for g in groups])
        return self._totals(self._base.tests_per_yr, np.repeat(faults, [group.lines for group in groups], axis=0))


class PlanSampler(Sampler[PlanResult]):
    def solved(self, study: PlanStudy) -> PlanResult:
        return _HeldPlan(study, self.base)

    @property
    def further_measures(self) -> list[Measure]:
        return [Measure("years_between_misses", "Time between faults missed by both", "yr", read=_years_between)]


def _years_between(result: PlanResult) -> float:
    return 1 / result.both_miss_per_yr if result.both_miss_per_yr else np.inf


def frontier_in_draw(base: PlanResult, most_tests: float, drawn: PlanResult) -> tuple[Floats, Floats]:
    """What the plans along the frontier of `base` cost in a draw, up to some number of tests."""
    steps, tests = base.allocation.steps, base.frontier[0]
    rows, costs = base.rows[steps.items], drawn.costs_at(drawn.importances)
    saved = costs[rows, steps.sources] - costs[rows, steps.targets]
    totals = drawn.totals_of(base.allocation.lightest).cost_per_yr - np.append(0, saved.cumsum())
    return tests[tests <= most_tests], totals[tests <= most_tests]
