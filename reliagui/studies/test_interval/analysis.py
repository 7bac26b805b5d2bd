from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.solvers.search import crossing, refined_minimum
from reliagui.studies.base import Result
from reliagui.studies.test_interval.inputs import LONGEST_INTERVAL, SHORTEST_INTERVAL, IntervalStudy
from reliagui.studies.test_interval.model import UNAVAILABILITY, Model, Outcome

SCAN = np.geomspace(SHORTEST_INTERVAL, LONGEST_INTERVAL, 145)
FLAT = 1.05
"""An interval is near the best when its unavailability is within this factor of the lowest."""


@dataclass(frozen=True)
class Indices:
    availability: float
    dependability: float
    unavailability: float
    abnormal_unavailability: float
    unwanted_operation: float
    tests_per_yr: float
    left_to_backup_per_yr: float
    both_miss_per_yr: float
    cost_per_yr: float | None


class IntervalResult(Result[IntervalStudy]):
    keys = ("optimum_h", "at_optimum", "at_interval", "near_best_h", "cheapest_h", "recommended_h")

    def __init__(self, study: IntervalStudy, model: Model | None = None) -> None:
        super().__init__(study)
        self.model = model or Model(study, study.schedule == "calendar", study.model == "extended")

    @cached_property
    def optimum_h(self) -> float | None:
        """The interval with the highest availability; None when availability still rises at 1,000,000 h."""
        return _unless_endless(self._best(_not_ready))

    @cached_property
    def at_optimum(self) -> Indices | None:
        return self.at(self.optimum_h)

    @cached_property
    def at_interval(self) -> Indices | None:
        return self.at(self.study.interval)

    @cached_property
    def near_best_h(self) -> tuple[float, float]:
        """The intervals whose unavailability is within 5 % of its lowest. The upper end may be infinite."""

        def unavailability(intervals: Floats) -> Floats:
            return _unavailability(self.model.at(intervals))

        best = self._best(_unavailability)
        level = FLAT * float(unavailability(np.array([best]))[0])
        outside = SCAN[_unavailability(self.curves) > level]
        shorter, longer = outside[outside < best], outside[outside > best]
        step = SCAN[1] / SCAN[0]
        return (
            crossing(unavailability, level, min(best, shorter[-1] * step), shorter[-1])
            if len(shorter)
            else SHORTEST_INTERVAL,
            crossing(unavailability, level, max(best, longer[0] / step), longer[0]) if len(longer) else math.inf,
        )

    @cached_property
    def cheapest_h(self) -> float | None:
        return _unless_endless(self._best(self._cost)) if any(self.study.prices) else None

    @cached_property
    def recommended_h(self) -> float | None:
        """The cheapest interval if there are costs and otherwise the optimum, up to the longest permitted."""
        objective = self._cost if any(self.study.prices) else _not_ready
        best, longest = self.cheapest_h if any(self.study.prices) else self.optimum_h, self.study.longest_interval
        if longest is None or (best is not None and best <= longest):
            return best
        grid = np.geomspace(SHORTEST_INTERVAL, longest, len(SCAN))
        return refined_minimum(lambda hours: objective(self.model.at(hours)), grid, objective(self.model.at(grid)))

    @cached_property
    def curves(self) -> Outcome:
        return self.model.at(SCAN)

    def at(self, interval: float | None) -> Indices | None:
        if interval is None:
            return None
        outcome = self.model.at(np.array([interval]))
        figures = [*outcome.indices[0].tolist(), *outcome.per_year[0].tolist()]
        return Indices(*figures, float(self._cost(outcome)[0]) if any(self.study.prices) else None)  # type: ignore[call-arg]

    def _cost(self, outcome: Outcome) -> Floats:
        return np.asarray(outcome.per_year @ self.study.prices)

    def _best(self, objective: Callable[[Outcome], Floats]) -> float:
        return refined_minimum(lambda hours: objective(self.model.at(hours)), SCAN, objective(self.curves))


def _not_ready(outcome: Outcome) -> Floats:
    """1 − availability, without the subtraction."""
    return np.asarray(outcome.states[:, 1:].sum(axis=1))


def _unavailability(outcome: Outcome) -> Floats:
    return outcome.indices[:, UNAVAILABILITY]


def _unless_endless(interval: float) -> float | None:
    return None if interval >= LONGEST_INTERVAL else interval
