"""Draws of a test interval: their chains are solved in batches, and each draw's own best interval is sought."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from reliagui.core.formatting import duration, number
from reliagui.core.problems import Location
from reliagui.core.progress import checkpoint
from reliagui.inputs.schema import Inputs
from reliagui.report.model import Note, Style
from reliagui.solvers.arrays import Floats
from reliagui.solvers.optimize.scalar_search import lowest_of_each
from reliagui.studies.base import Measure
from reliagui.studies.draws import Draws, FastPath, Judged, Modelled, Sampler, in_draws, within
from reliagui.studies.protection.test_interval.analysis import FLAT, Indices, IntervalResult
from reliagui.studies.protection.test_interval.inputs import LONGEST_INTERVAL, SHORTEST_INTERVAL, IntervalStudy
from reliagui.studies.protection.test_interval.model import UNAVAILABILITY, Outcome

_INDICES = [field.name for field in fields(Indices)]
_PRICES = ("test", "backup_clears", "both_miss")
_REGRET = "regret"
_MOSTLY = 0.8
_PROTECTION = ("failure", "monitoring", "test", "repair", "clearing")
COMMON_CAUSES = within("common_cause", "line_and_primary", "line_and_backup", "both_protections", "all_three")
COSTS = within("costs", *_PRICES)


class _HeldAdvice(IntervalResult):
    """A draw, which is also judged at the interval that was recommended at the medians."""

    def __init__(self, study: IntervalStudy, base: IntervalResult) -> None:
        super().__init__(study)
        self.advised = base

    @property
    def regret(self) -> float:
        intervals = np.array([self.advised.followed_h, self.recommended_h or LONGEST_INTERVAL])
        outcome = self.model.at(intervals)
        losses = self._cost(outcome) if self.advised.has_costs else outcome.indices[:, UNAVAILABILITY]
        return float(_excess(*losses))


def _excess(held: Floats, best: Floats) -> Floats:
    return np.asarray(np.where(held > best, held / np.where(best, best, 1e-300), 1) - 1)


class _Lines:
    """The line in each of some draws."""

    def __init__(self, example: _HeldAdvice, draws: Draws) -> None:
        self._example, self._draws = example, draws
        self._prices = np.transpose([self._at("costs", key) for key in _PRICES])
        self._events = example.model.events_of(self._with_draws(example.study, ()))
        self._outcomes: dict[bytes, Outcome] = {}
        self._places: dict[str, Floats] = {}

    def figure(self, key: str) -> Floats:
        place, _, index = key.partition(".")
        if key == _REGRET:
            return _excess(*(self._loss(self._outcome(hours)) for hours in (self._held, self._recommended)))
        if not index:
            hours = {"optimum_h": "_optimum", "cheapest_h": "_cheapest", "recommended_h": "_recommended"}[key]
            return self._endless(getattr(self, hours), key == "recommended_h")
        if place not in self._places:
            hours = {"at_interval": "_in_use", "at_optimum": "_optimum", "at_recommended": "_held"}[place]
            outcome = self._outcome(getattr(self, hours))
            self._places[place] = np.column_stack([outcome.indices, outcome.per_year, self._cost(outcome)])
            if place == "at_optimum":
                self._places[place][self._optimum >= LONGEST_INTERVAL] = math.nan
        return self._places[place][:, _INDICES.index(index)]

    def _with_draws(self, inputs: Inputs, location: Location) -> Inputs:
        """A copy that holds an array in the place of each uncertain value."""
        changes: dict[str, object] = {}
        for key, value in inputs:
            if isinstance(value, Inputs):
                changes[key] = self._with_draws(value, (*location, key))
            elif isinstance(value, float):
                changes[key] = self._draws.at((*location, key), value)
        return inputs.model_copy(update=changes)

    def _at(self, *location: str) -> Floats:
        certain: Any = self._example.study
        for key in location:
            certain = getattr(certain, key, None)
        return self._draws.at(location, certain)

    def _only_drawn(self, *keys: str) -> bool:
        return all(place[0] in keys for place in self._draws.values)

    def _outcome(self, hours: Floats) -> Outcome:
        checkpoint()
        if (key := hours.tobytes()) not in self._outcomes:
            self._outcomes[key] = self._example.model.at(hours, self._events)
        return self._outcomes[key]

    def _cost(self, outcome: Outcome) -> Floats:
        return np.asarray((outcome.per_year * self._prices).sum(axis=1))

    def _loss(self, outcome: Outcome) -> Floats:
        """What the findings hold an interval to when they say that it is near the best."""
        return self._cost(outcome) if self._example.advised.has_costs else outcome.indices[:, UNAVAILABILITY]

    def _best(self, objective: Callable[[Outcome], Floats]) -> Floats:
        ends = SHORTEST_INTERVAL, LONGEST_INTERVAL
        return lowest_of_each(lambda hours: objective(self._outcome(hours)), *ends, self._draws.count)

    def _endless(self, hours: Floats, may_be_limit: bool) -> Floats:
        is_limited = may_be_limit and self._example.study.longest_interval is not None
        return hours if is_limited else np.where(hours >= LONGEST_INTERVAL, math.inf, hours)

    @property
    def _in_use(self) -> Floats:
        return self._at("interval")

    @property
    def _held(self) -> Floats:
        return np.full(self._draws.count, self._example.advised.followed_h)

    @cached_property
    def _optimum(self) -> Floats:
        if self._only_drawn("costs", "interval", "longest_interval"):
            return np.full(self._draws.count, self._example.optimum_h or LONGEST_INTERVAL)
        return self._best(lambda outcome: outcome.states[:, 1:].sum(axis=1))

    @cached_property
    def _cheapest(self) -> Floats:
        if self._only_drawn("interval", "longest_interval"):
            return np.full(self._draws.count, self._example.cheapest_h or LONGEST_INTERVAL)
        return self._best(self._cost)

    @cached_property
    def _recommended(self) -> Floats:
        best = self._cheapest if self._example.has_costs else self._optimum
        if self._example.study.longest_interval is None:
            return best
        return np.minimum(np.where(best >= LONGEST_INTERVAL, math.inf, best), self._at("longest_interval"))


class _ManyLines(FastPath[_HeldAdvice]):
    modelled = Modelled(
        uncertain=within("primary", *_PROTECTION)
        | within("backup", *_PROTECTION)
        | COMMON_CAUSES
        | COSTS
        | {"line_faults", "line_repair", "interval", "longest_interval"}
        | {"joint_repair", "second_backup_clearing", "manual_switching"},
        certain=frozenset({"schedule", "model"}),
    )

    @cached_property
    def keys(self) -> Collection[str]:
        places, keys = ["at_optimum", "at_recommended"], {"optimum_h", "recommended_h", _REGRET}
        if self.example.study.interval:
            places.append("at_interval")
        if self.example.has_costs:
            keys.add("cheapest_h")
        return keys | {f"{place}.{index}" for place in places for index in _INDICES}

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        lines = _Lines(self.example, draws)
        return {key: lines.figure(key) for key in keys}


class IntervalSampler(Sampler[IntervalResult]):
    fast_paths = (_ManyLines,)

    def solved(self, study: IntervalStudy) -> IntervalResult:
        return _HeldAdvice(study, self.base)

    def when_missing(self, key: Hashable, drawn: IntervalResult) -> float | None:
        """Where no routine tests are best, the interval is infinite."""
        is_interval = key in ("optimum_h", "recommended_h") or (key == "cheapest_h" and drawn.has_costs)
        return math.inf if is_interval else None

    @property
    def judged(self) -> Judged:
        index = "cost_per_yr" if self.base.has_costs else "unavailability"
        return Judged(f"{'at_interval' if self.base.study.interval else 'at_recommended'}.{index}")

    @property
    def further_measures(self) -> list[Measure]:
        """The recommendation is made once, at the medians."""

        def held(key: str, result: IntervalResult) -> float | None:
            figure: float | None = getattr(result.at(self.base.followed_h), key)
            return figure

        if self.base.has_costs:
            figure = Measure("cost_per_yr", "Cost as recommended", "/yr")
        else:
            figure = Measure("unavailability", "Protection out (III) as recommended", "", Style.PERCENT)
        return [
            replace(figure, key=f"at_recommended.{figure.key}", read=partial(held, figure.key)),
            Measure(_REGRET, "Excess over the draw's own best", "", Style.PERCENT),
        ]

    def findings(self, figures: Mapping[str, Floats]) -> list[Note]:
        regret = figures[_REGRET]
        near = int((regret <= FLAT - 1).sum())
        holds, advised = near >= _MOSTLY * len(regret), self.base.recommended_h
        advice = f"testing every {duration(advised)}" if advised else "making no routine tests"
        text = (
            f"The recommendation {'holds' if holds else 'does not hold'} across the draws: {advice} is within 5 % of "
            f"the best {'cost' if self.base.has_costs else 'unavailability'} in {in_draws(near, len(regret))}."
        )
        worst = float(np.sort(regret)[math.ceil(0.95 * len(regret)) - 1])
        if worst > FLAT - 1 and math.isfinite(worst):
            text += f" In 95 % of them it is within {number(math.ceil(100 * worst))} %."
        return [Note(text, warning=not holds)]
