"""A constant failure rate, a Weibull fit and the best age of replacement, from life data."""

import math
from functools import cached_property

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Flags, Floats
from reliagui.solvers.statistics.confidence_bounds import count_bounds
from reliagui.solvers.statistics.weibull_fit import WeibullFit, fit_weibull
from reliagui.studies.base import Result
from reliagui.studies.records.life_data.inputs import LifeData

Bounds = tuple[float, float]


class LifeDataResult(Result[LifeData]):
    """The figures of life data. Without a Weibull fit, every figure that needs one is None.

    B10 is the age by which 10 % of the items have failed. Bounds are two-sided, at the study's confidence.
    """

    keys = (
        "failures",
        "survivors",
        "service_h",
        "failures_per_yr",
        "failures_per_yr_bounds",
        "shape",
        "shape_bounds",
        "scale_h",
        "scale_bounds",
        "b10_h",
        "b10_bounds",
        "mean_life_h",
        "replace_at_h",
        "cost_per_yr",
        "run_to_failure_cost_per_yr",
    )

    @cached_property
    def sample(self) -> tuple[Floats, Flags, Floats]:
        """The age of each row, whether it failed, and its count."""
        ages, failed, counts = np.array([(item.age, item.failed, item.count) for item in self.study.items], float).T
        return ages, failed > 0, counts

    @cached_property
    def fit(self) -> WeibullFit | None:
        return fit_weibull(*self.sample)

    @cached_property
    def failures(self) -> int:
        return sum(item.count for item in self.study.items if item.failed)

    @cached_property
    def survivors(self) -> int:
        return sum(item.count for item in self.study.items if not item.failed)

    @cached_property
    def service_h(self) -> float:
        return sum(item.age * item.count for item in self.study.items)

    @property
    def oldest_h(self) -> float:
        return float(self.sample[0].max())

    @property
    def failures_per_yr(self) -> float:
        return self.failures * HOURS_PER_YEAR / self.service_h

    @property
    def failures_per_yr_bounds(self) -> Bounds:
        low, high = count_bounds(self.failures, self.study.confidence)
        return low * HOURS_PER_YEAR / self.service_h, high * HOURS_PER_YEAR / self.service_h

    @property
    def shape(self) -> float | None:
        return self.fit.shape if self.fit else None

    @property
    def shape_bounds(self) -> Bounds | None:
        return self.fit.shape_bounds(self.study.confidence) if self.fit else None

    @property
    def scale_h(self) -> float | None:
        return self.fit.scale if self.fit else None

    @property
    def scale_bounds(self) -> Bounds | None:
        # The scale is the age by which the share 1 − 1/e has failed.
        return self.fit.age_bounds(-math.expm1(-1), self.study.confidence) if self.fit else None

    @property
    def b10_h(self) -> float | None:
        return self.fit.age_at(0.1) if self.fit else None

    @property
    def b10_bounds(self) -> Bounds | None:
        return self.fit.age_bounds(0.1, self.study.confidence) if self.fit else None

    @property
    def mean_life_h(self) -> float | None:
        return self.fit.mean if self.fit else None

    @cached_property
    def replace_at_h(self) -> float | None:
        costs = self.study.costs
        return self.fit.best_replacement(costs.planned, costs.failure) if self.fit and costs else None

    @property
    def cost_per_yr(self) -> float | None:
        """The cost of one item in service, when it is replaced at the best age, or run to failure if there is none."""
        if self.replace_at_h is None:
            return self.run_to_failure_cost_per_yr
        return float(self.costs_per_yr(np.array([self.replace_at_h]))[0])

    @property
    def run_to_failure_cost_per_yr(self) -> float | None:
        costs = self.study.costs
        return costs.failure * HOURS_PER_YEAR / self.fit.mean if self.fit and costs else None

    def costs_per_yr(self, replacement_ages: Floats) -> Floats:
        """Return the yearly cost of one item at each age of replacement, in hours. It needs a fit and costs."""
        assert self.fit and self.study.costs
        return self.fit.cost_rate(replacement_ages, self.study.costs.planned, self.study.costs.failure) * HOURS_PER_YEAR


def solve_variant(base: LifeDataResult, study: LifeData, is_draw: bool) -> LifeDataResult:
    """Solve a changed copy of a case. The Weibull fit is kept if the items are the same."""
    result = LifeDataResult(study)
    if study.items == base.study.items:
        result.fit = base.fit
    return result
