"""Draws of a test interval: their chains are solved in batches, and each draw's own best interval is sought.

A *draw* is one Monte Carlo sample of the uncertain inputs. The result *at the medians* has each input at its median,
and makes the recommendation. The *optimum* is the interval with the lowest unavailability, and the *cheapest* is that
with the lowest cost. The *regret* of a draw is the share by which the recommendation is worse than the draw's own best
permitted interval: costs of 105 and 100 give 0.05.

`_DrawResult` solves one draw, and `_DrawnLine` a whole batch of draws of the protected line. They must give the same
figures. The `example` of a batch is the result of one draw, and supplies the inputs that are certain.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Mapping
from dataclasses import fields, replace
from functools import cached_property, partial

import numpy as np

from reliagui.core.formatting import duration, number
from reliagui.core.progress import checkpoint
from reliagui.report.model import Note, Style
from reliagui.solvers.arrays import Floats
from reliagui.solvers.optimize.scalar_search import lowest_of_each
from reliagui.studies.base import Measure
from reliagui.studies.draws import Criterion, Draws, FastPath, ModelledInputs, Sampler, in_draws, within
from reliagui.studies.protection.test_interval.analysis import NEAR_BEST, IntervalFigures, IntervalResult, Objective
from reliagui.studies.protection.test_interval.inputs import LONGEST_INTERVAL, SHORTEST_INTERVAL, IntervalStudy
from reliagui.studies.protection.test_interval.model import PARAMETER_PLACES, LongRun

_FIGURE_KEYS = [field.name for field in fields(IntervalFigures)]
_PRICE_KEYS = ("test", "backup_clears", "both_miss")
_REGRET = "regret"
"""The key of the share by which following the recommendation is worse than the best interval of a draw."""
_REQUIRED_SHARE_OF_DRAWS = 0.8
"""The recommendation holds if it is near the best in this share of the draws."""
_PROTECTION_KEYS = ("failure", "monitoring", "test", "repair", "clearing")
COMMON_CAUSES = within("common_cause", "line_and_primary", "line_and_backup", "both_protections", "all_three")
COSTS = within("costs", *_PRICE_KEYS)


class _DrawResult(IntervalResult):
    """The result of one draw, which is also judged at the interval that was recommended at the medians."""

    def __init__(self, study: IntervalStudy, at_medians: IntervalResult) -> None:
        super().__init__(study)
        self.at_medians = at_medians

    @property
    def regret(self) -> float:
        long_run = self.model.at(np.array([self.at_medians.followed_h, self.recommended_h or LONGEST_INTERVAL]))
        return float(_regret(*_loss(long_run, self.study.prices, self.at_medians)))


def solve_variant(base: IntervalResult, study: IntervalStudy, is_draw: bool) -> IntervalResult:
    """Solve a changed copy of a case. A draw keeps the recommendation of `base`."""
    return _DrawResult(study, base) if is_draw else IntervalResult(study)


def _loss(long_run: LongRun, prices: tuple[float, float, float] | Floats, at_medians: IntervalResult) -> Floats:
    """Return the figure by which the findings call an interval near the best: its cost, or else its unavailability."""
    return long_run.cost(prices) if at_medians.has_costs else long_run.unavailability


def _regret(recommended: Floats, best: Floats) -> Floats:
    """Return the share by which the loss at the recommended interval is above that at the draw's own best one."""
    return np.asarray(np.where(recommended > best, recommended / np.where(best, best, 1e-300), 1) - 1)


class _DrawnLine:
    """The figures of `_DrawResult` in many draws, each of the shape (draws,). Intervals are in hours."""

    def __init__(self, example: _DrawResult, draws: Draws) -> None:
        self._example, self._draws = example, draws
        certain = example.model.parameters
        drawn = {symbol: draws.at(place, certain[symbol]) for symbol, place in PARAMETER_PLACES.items()}
        self._model = replace(example.model, parameters=drawn)
        prices = zip(_PRICE_KEYS, example.study.prices, strict=True)
        self._prices = np.column_stack([draws.at(("costs", key), price) for key, price in prices])
        self._solved: dict[bytes, LongRun] = {}

    def figure(self, key: str) -> Floats:
        """Return the figure with a key such as "optimum_h" or "at_optimum.availability".

        The part before the dot names a property of this class, and the part after it a field of `IntervalFigures`.
        """
        name, _, part = key.partition(".")
        found = getattr(self, name)
        return np.asarray(found[part] if part else found)

    @property
    def optimum_h(self) -> Floats:
        return _infinite_at_search_end(self._optimum)

    @property
    def cheapest_h(self) -> Floats:
        return _infinite_at_search_end(self._cheapest)

    @property
    def recommended_h(self) -> Floats:
        has_limit = self._example.study.longest_interval is not None
        return self._best_permitted if has_limit else _infinite_at_search_end(self._best_permitted)

    @cached_property
    def at_interval(self) -> dict[str, Floats]:
        return self._figures_at(self._draws.at(("interval",), self._example.study.interval))

    @cached_property
    def at_optimum(self) -> dict[str, Floats]:
        has_optimum = self._optimum < LONGEST_INTERVAL
        return {key: np.where(has_optimum, values, math.nan) for key, values in self._figures_at(self._optimum).items()}

    @cached_property
    def at_recommended(self) -> dict[str, Floats]:
        return self._figures_at(self._recommended_at_medians)

    @property
    def regret(self) -> Floats:
        followed, best = (
            self._long_run(intervals) for intervals in (self._recommended_at_medians, self._best_permitted)
        )
        at_medians = self._example.at_medians
        return _regret(_loss(followed, self._prices, at_medians), _loss(best, self._prices, at_medians))

    @property
    def _recommended_at_medians(self) -> Floats:
        """The interval that was recommended at the medians."""
        return np.full(self._draws.count, self._example.at_medians.followed_h)

    @cached_property
    def _optimum(self) -> Floats:
        if self._uncertain_inputs_are_among("costs", "interval", "longest_interval"):
            return np.full(self._draws.count, self._example.optimum_h or LONGEST_INTERVAL)
        return self._minimum_of(lambda long_run: long_run.not_ready)

    @cached_property
    def _cheapest(self) -> Floats:
        if self._uncertain_inputs_are_among("interval", "longest_interval"):
            return np.full(self._draws.count, self._example.cheapest_h or LONGEST_INTERVAL)
        return self._minimum_of(lambda long_run: long_run.cost(self._prices))

    @cached_property
    def _best_permitted(self) -> Floats:
        """The best permitted interval of each draw."""
        best = self._cheapest if self._example.has_costs else self._optimum
        if (limit := self._example.study.longest_interval) is None:
            return best
        return np.minimum(_infinite_at_search_end(best), self._draws.at(("longest_interval",), limit))

    def _uncertain_inputs_are_among(self, *keys: str) -> bool:
        """Return whether no other input is uncertain. A search that does not depend on these is then made only once."""
        return all(place[0] in keys for place in self._draws.values)

    def _minimum_of(self, objective: Objective) -> Floats:
        ends = SHORTEST_INTERVAL, LONGEST_INTERVAL
        return lowest_of_each(lambda intervals: objective(self._long_run(intervals)), *ends, self._draws.count)

    def _figures_at(self, intervals: Floats) -> dict[str, Floats]:
        long_run = self._long_run(intervals)
        columns = [*long_run.indices.T, *long_run.per_year.T, long_run.cost(self._prices)]
        return dict(zip(_FIGURE_KEYS, columns, strict=True))

    def _long_run(self, intervals: Floats) -> LongRun:
        """Solve the draws, or recall them: the searches for the optimum and for the lowest cost share their scan."""
        checkpoint()
        if (key := intervals.tobytes()) not in self._solved:
            self._solved[key] = self._model.at(intervals)
        return self._solved[key]


def _infinite_at_search_end(intervals: Floats) -> Floats:
    """Return the intervals, with infinity (no tests) where a search ended at its longest interval."""
    return np.where(intervals >= LONGEST_INTERVAL, math.inf, intervals)


class _LineFastPath(FastPath[_DrawResult]):
    """Solves the draws of a line together, and searches for the best interval of each."""

    modelled = ModelledInputs(
        uncertain=within("primary", *_PROTECTION_KEYS)
        | within("backup", *_PROTECTION_KEYS)
        | COMMON_CAUSES
        | COSTS
        | {"line_faults", "line_repair", "interval", "longest_interval"}
        | {"joint_repair", "second_backup_clearing", "manual_switching"},
        certain=frozenset({"schedule", "model"}),
    )

    @cached_property
    def keys(self) -> Collection[str]:
        prefixes, keys = ["at_optimum", "at_recommended"], {"optimum_h", "recommended_h", _REGRET}
        if self.example.study.interval:
            prefixes.append("at_interval")
        if self.example.has_costs:
            keys.add("cheapest_h")
        return keys | {f"{prefix}.{figure}" for prefix in prefixes for figure in _FIGURE_KEYS}

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        line = _DrawnLine(self.example, draws)
        return {key: line.figure(key) for key in keys}


class IntervalSampler(Sampler[IntervalResult]):
    """The recommendation is made once, at the medians, and each draw is judged at that interval."""

    fast_paths = (_LineFastPath,)

    def when_missing(self, key: Hashable, drawn: IntervalResult) -> float | None:
        """Where no routine tests are best, the interval is infinite."""
        is_interval = key in ("optimum_h", "recommended_h") or (key == "cheapest_h" and drawn.has_costs)
        return math.inf if is_interval else None

    @property
    def judged(self) -> Criterion:
        index = "cost_per_yr" if self.base.has_costs else "unavailability"
        return Criterion(f"{'at_interval' if self.base.study.interval else 'at_recommended'}.{index}")

    @property
    def further_measures(self) -> list[Measure]:

        def at_recommended_interval(key: str, result: IntervalResult) -> float | None:
            figure: float | None = getattr(result.at(self.base.followed_h), key)
            return figure

        if self.base.has_costs:
            figure = Measure("cost_per_yr", "Cost as recommended", "/yr")
        else:
            figure = Measure("unavailability", "Protection out (III) as recommended", "", Style.PERCENT)
        return [
            replace(figure, key=f"at_recommended.{figure.key}", read=partial(at_recommended_interval, figure.key)),
            Measure(_REGRET, "Excess over the draw's own best", "", Style.PERCENT),
        ]

    def findings(self, figures: Mapping[str, Floats]) -> list[Note]:
        regret = figures[_REGRET]
        near = int((regret <= NEAR_BEST - 1).sum())
        holds, advised = near >= _REQUIRED_SHARE_OF_DRAWS * len(regret), self.base.recommended_h
        advice = f"testing every {duration(advised)}" if advised else "making no routine tests"
        figure = "cost" if self.base.has_costs else "unavailability"
        evidence = f"{advice} is within 5 % of the best {figure} in {in_draws(near, len(regret))}"
        if holds:
            text = f"The recommendation holds across the draws: {evidence}."
        else:
            text = f"The recommendation does not hold across the draws: {evidence}."
        worst = float(np.sort(regret)[math.ceil(0.95 * len(regret)) - 1])
        if worst > NEAR_BEST - 1 and math.isfinite(worst):
            text += f" In 95 % of them it is within {number(math.ceil(100 * worst))} %."
        values = {"holds": holds, "near_best": near, "draws": len(regret), "regret_p95": worst}
        return [Note(text, warning=not holds, key="recommendation_in_draws", values=values)]
