"""The results of a test-interval study: the best interval, the intervals near it, and the figures at each.

Intervals are in hours. A search scans the whole span of intervals, and then refines the best point of the scan.

The model is a line with a primary and a back-up protection; docs/test-interval.md describes it and the paper that it
comes from. Its `unavailability` is one of that paper's five indices, and is not 1 − `availability`. That complement is
called `not_ready`. The optimum minimises `not_ready`, but "near the best" is measured in `unavailability` or in cost.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Literal

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.solvers.optimize.scalar_search import crossing, refined_minimum
from reliagui.studies.base import Result
from reliagui.studies.protection.test_interval.inputs import LONGEST_INTERVAL, SHORTEST_INTERVAL, IntervalStudy
from reliagui.studies.protection.test_interval.model import LineModel, LongRun, parameters_of

SCAN = np.geomspace(SHORTEST_INTERVAL, LONGEST_INTERVAL, 145)
"""The intervals of the scan and of the curves, 24 in each decade."""
NEAR_BEST = 1.05
"""An interval is near the best when its unavailability, or its cost, is within this factor of the lowest."""
_NO_TESTS_INTERVAL = 1e12
"""An interval that is so long that it stands for no tests."""

Objective = Callable[[LongRun], Floats]
"""A figure to minimise, at each interval."""
_not_ready: Objective = attrgetter("not_ready")
_unavailability: Objective = attrgetter("unavailability")


@dataclass(frozen=True)
class IntervalFigures:
    """The long-run figures at one interval: the paper's five indices, the yearly events, and their cost."""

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
    """The solved case. `model` may be given, to solve the same inputs under other assumptions.

    Three intervals are found. The optimum has the highest availability, as in the paper that the model comes from. The
    cheapest has the lowest yearly cost. The recommended one is one of those two, within the user's limit.
    """

    keys = ("optimum_h", "at_optimum", "at_interval", "near_best_h", "cheapest_h", "recommended_h", "decided_by")

    def __init__(self, study: IntervalStudy, model: LineModel | None = None) -> None:
        super().__init__(study)
        self.model = model or LineModel(parameters_of(study), study.schedule == "calendar", study.model == "extended")

    @cached_property
    def optimum_h(self) -> float | None:
        """The interval with the highest availability; None when availability still rises at 1,000,000 h."""
        return _none_at_search_end(self._best_interval(_not_ready))

    @cached_property
    def at_optimum(self) -> IntervalFigures | None:
        return self.at(self.optimum_h)

    @cached_property
    def at_interval(self) -> IntervalFigures | None:
        return self.at(self.study.interval)

    @cached_property
    def near_best_h(self) -> tuple[float, float]:
        """The intervals whose unavailability is within 5 % of its lowest. The upper end may be infinite."""
        return self._near_best_span(_unavailability, self._best_interval(_unavailability))

    @cached_property
    def has_costs(self) -> bool:
        """Whether cost decides. It does not if only events that never happen have a cost."""
        return any(self.study.prices) and bool(self._cost(self.curves).any())

    @cached_property
    def cheapest_h(self) -> float | None:
        return _none_at_search_end(self._best_interval(self._cost)) if self.has_costs else None

    @cached_property
    def recommended_h(self) -> float | None:
        """The cheapest interval if there are costs and otherwise the optimum, up to the longest permitted.

        None means no routine tests.
        """
        best, longest = self.cheapest_h if self.has_costs else self.optimum_h, self.study.longest_interval
        if longest is None or (best is not None and best <= longest):
            return best
        if longest >= LONGEST_INTERVAL:
            return longest
        grid = np.geomspace(SHORTEST_INTERVAL, longest, len(SCAN))
        return refined_minimum(
            self._as_function_of_intervals(self._objective), grid, self._objective(self.model.at(grid))
        )

    @property
    def decided_by(self) -> Literal["availability", "cost", "limit"]:
        """What sets the recommended interval."""
        if self.recommended_h is not None and self.recommended_h == self.study.longest_interval:
            return "limit"
        return "cost" if self.has_costs else "availability"

    @cached_property
    def followed_h(self) -> float:
        """The interval at which the figures of the recommendation are computed.

        Where `recommended_h` is None, this is infinite if making no tests is best, and `LONGEST_INTERVAL` if the best
        interval lies beyond the search.
        """
        return self.recommended_h or (math.inf if self.never_testing_is_best else LONGEST_INTERVAL)

    @cached_property
    def at_recommended(self) -> IntervalFigures:
        return self._figures_at(self.followed_h)

    @cached_property
    def near_recommended_h(self) -> tuple[float, float]:
        """The permitted intervals within 5 % of the recommended one, in cost or else in unavailability."""
        objective = self._cost if self.has_costs else _unavailability
        shortest, longest = self._near_best_span(objective, self.followed_h)
        return shortest, min(longest, self.study.longest_interval or math.inf)

    @cached_property
    def never_testing_is_best(self) -> bool:
        """Whether making no tests is at least as good as the longest interval of the search."""
        longest, never = self._as_function_of_intervals(self._objective)(
            np.array([LONGEST_INTERVAL, _NO_TESTS_INTERVAL])
        )
        return bool(never <= longest)

    @cached_property
    def extended(self) -> IntervalResult:
        """The same case, solved with the extended model."""
        return IntervalResult(self.study, replace(self.model, extended=True))

    @cached_property
    def without_common_causes(self) -> IntervalResult:
        return IntervalResult(self.study, replace(self.model, common_causes=False))

    @cached_property
    def curves(self) -> LongRun:
        """The figures at each interval of `SCAN`."""
        return self.model.at(SCAN)

    def at(self, interval: float | None) -> IntervalFigures | None:
        return None if interval is None else self._figures_at(interval)

    def _figures_at(self, interval: float) -> IntervalFigures:
        long_run = self.model.at(np.array([interval]))
        # The columns of `indices` and then of `per_year` are in the order of the fields of `IntervalFigures`.
        figures = [*long_run.indices[0].tolist(), *long_run.per_year[0].tolist()]
        figures.append(float(self._cost(long_run)[0]) if any(self.study.prices) else None)
        return IntervalFigures(*figures)

    def _cost(self, long_run: LongRun) -> Floats:
        return long_run.cost(self.study.prices)

    def _objective(self, long_run: LongRun) -> Floats:
        """Return what the recommendation minimises."""
        return self._cost(long_run) if self.has_costs else long_run.not_ready

    def _as_function_of_intervals(self, objective: Objective) -> Callable[[Floats], Floats]:
        return lambda intervals: objective(self.model.at(intervals))

    def _best_interval(self, objective: Objective) -> float:
        return refined_minimum(self._as_function_of_intervals(objective), SCAN, objective(self.curves))

    def _near_best_span(self, objective: Objective, centre: float) -> tuple[float, float]:
        """Return the intervals on both sides of `centre` at which the objective is 5 % higher than at `centre`.

        The scan brackets each crossing, which is then refined. Without a crossing, the span reaches down to
        `SHORTEST_INTERVAL` or up to infinity. `centre` may be infinite, which means no tests.
        """
        function = self._as_function_of_intervals(objective)
        level = NEAR_BEST * float(function(np.array([centre]))[0])
        # `shorter` and `longer` are the scanned intervals on each side of `centre` that are not near the best.
        outside = SCAN[objective(self.curves) > level]
        shorter, longer = outside[outside < centre], outside[outside > centre]
        step = SCAN[1] / SCAN[0]
        shortest, longest = SHORTEST_INTERVAL, math.inf
        if len(shorter) and shorter[-1] == SCAN[-1] and math.isinf(centre):
            shortest = math.inf  # No interval that is tried comes near having no tests.
        elif len(shorter):
            # The crossing lies between the last interval that is not near the best and the next point that is.
            inside = centre if shorter[-1] == SCAN[-1] else min(centre, shorter[-1] * step)
            shortest = crossing(function, level, inside, shorter[-1])
        if len(longer):
            longest = crossing(function, level, max(centre, longer[0] / step), longer[0])
        return shortest, longest


def _none_at_search_end(interval: float) -> float | None:
    """Return the best interval of a search, or None if the search ended at its longest interval."""
    return None if interval >= LONGEST_INTERVAL else interval
