"""Draws of a fault tree. Its decision diagram is evaluated for all of them together."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property, partial
from types import MappingProxyType

import numpy as np

from reliagui.core.problems import Location
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import Law, Repairable, chances_of, exponential
from reliagui.solvers.logic.system import System
from reliagui.solvers.quadrature import averaged
from reliagui.studies.draws import VERDICT, Draws, FastPath, Modelled, SolvedOnce, solved_once, within
from reliagui.studies.logic.draws import (
    IN_SERVICE,
    TESTS,
    WEIBULL,
    LogicSampler,
    has_verdict,
    in_service_figures,
    verdicts,
)
from reliagui.studies.logic.fault_tree.analysis import FaultTreeResult
from reliagui.studies.logic.inputs.maintenance import Basis

_DRAWN = ("probability", "failure", "repair", "demand_failure", "monitoring", "initially_failed")
_DEMANDS, _UNANSWERED = ("demand_rate",), "unanswered_demands_per_yr"
_BATCH_FLOATS = 2**21


def _unanswered(example: FaultTreeResult, draws: Draws, mean: Floats | float) -> Floats:
    return mean * draws.at(_DEMANDS, example.study.demand_rate) * HOURS_PER_YEAR


class _DrawnTrees(FastPath[FaultTreeResult]):
    """For uncertain events that have constant rates and are in no common cause."""

    modelled = Modelled(
        uncertain=within("events", *_DRAWN) | {"demand_rate", "target"},
        certain=within("events", "name", "label", "age", *TESTS)
        | within("gates", "name", "label", "members", "collapsed", "kind", "needed")
        | within("common_causes", "name", "members", "model", "factors")
        | {"mission_time", "top", "functions"},
        in_certain_rows=within("events", "house", "delay", *WEIBULL),
    )

    @cached_property
    def keys(self) -> Collection[str]:
        example = self.example
        if any(name in cause.members for cause in example.study.common_causes for name in self._parts.values()):
            return ()
        keys = ["probability"]
        if example.long_run:
            keys += IN_SERVICE
        if example.outages_per_yr is not None:
            keys.append("outages_per_yr")
        if example.mean:
            keys.append("mean_probability")
        if example.mean and example.study.demand_rate is not None:
            keys.append(_UNANSWERED)
        return [*keys, VERDICT] if has_verdict(example) else keys

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        example = self.example
        figures = {"probability": self._top(draws, np.array([example.mission_time]), None)[0, :, 0]}
        if example.long_run and not figures.keys() >= set(keys):
            out, available, flow = self._long_run(draws)
            figures |= in_service_figures(out, available) | {"outages_per_yr": flow * HOURS_PER_YEAR}
            if example.basis is Basis.LONG_RUN:
                figures[VERDICT] = verdicts(example, draws, out)
        if not figures.keys() >= set(keys):
            mean = figures["mean_probability"] = self._mean(draws, figures["probability"])
            figures[_UNANSWERED] = _unanswered(example, draws, mean)
            figures.setdefault(VERDICT, verdicts(example, draws, mean))
        return figures

    @cached_property
    def _parts(self) -> dict[Location, str]:
        """The names of the uncertain events, by their rows."""
        names = list(self.example.parts)
        return {place[:2]: names[int(place[1])] for place in self.places if place[0] == "events"}

    @cached_property
    def _events(self) -> dict[Location, int]:
        """Their numbers in the decision diagram."""
        numbers = {name: event for event, name in reversed(list(enumerate(self.example.model.names)))}
        return {row: numbers[name] for row, name in self._parts.items()}

    def _mean(self, draws: Draws, at_end: Floats) -> Floats:
        system, until = self.example.system, self.example.mission_time
        if not until or system.is_constant(until):
            return at_end
        rates = (values for place, values in draws.values.items() if place[-1] in ("failure", "repair"))
        quickest = max((float(values.max()) for values in rates), default=0)
        parts = (self.example.parts[name] for name in self._parts.values())
        laws: list[Law] = [part.tested(quickest, Repairable) for part in parts if part.test_interval]
        edges = System(system.diagram, (*system.laws, *laws, exponential(quickest))).first_pieces(until)
        failed = partial(self._top, draws)
        return averaged(lambda times, during: failed(times, during)[0], draws.count, edges, 1e-8).values.clip(max=1)

    def _top(self, draws: Draws, times: Floats, during: Floats | None) -> Floats:
        """(q and r, draws, times)"""
        system = self.example.system
        width, found = max(1, _BATCH_FLOATS // (max(1, len(system.laws)) * draws.count)), []
        for start in range(0, len(times), width):
            now, stretch = times[start : start + width], None if during is None else during[start : start + width]
            chances = chances_of(system.laws, now, stretch)[:, :, None].repeat(draws.count, axis=2)
            for row, event in self._events.items():
                chances[:, event] = self._chances(draws, row, now, stretch)
            top = system.diagram.evaluate(chances.reshape(2, len(system.laws), draws.count * len(now)))[:, 0]
            found.append(top.reshape(2, draws.count, len(now)))
        return np.concatenate(found, axis=2).clip(max=1)

    def _long_run(self, draws: Draws) -> Floats:
        """(q, r and the flow into failure, draws)"""
        example = self.example
        assert example.long_run
        chances = example.long_run.with_flows.repeat(draws.count, axis=2)
        for row, event in self._events.items():
            chance, failure, repair, _, _, at_start = (values[:, 0] for values in self._values(draws, row))
            if example.parts[self._parts[row]].repair:
                chances[:, event] = np.array([failure, repair, failure * repair]) / (failure + repair)
            else:
                chances[:2, event] = chance + at_start, 1 - chance - at_start
        top = example.system.diagram.evaluate(chances)[:, 0]
        top[:2] = top[:2].clip(max=1)
        return top

    def _values(self, draws: Draws, row: Location) -> list[Floats]:
        part = self.example.parts[self._parts[row]]
        return [draws.at((*row, key), getattr(part, key))[:, None] for key in _DRAWN]

    def _chances(self, draws: Draws, row: Location, times: Floats, during: Floats | None) -> Floats:
        """q and r of one event, as `PrimaryEvent.law` defines them."""
        part = self.example.parts[self._parts[row]]
        chance, failure, repair, on_demand, monitoring, at_start = self._values(draws, row)
        if part.probability is not None:
            return np.array([chance, 1 - chance])
        if not part.test_interval:
            return _repairable(failure, repair, at_start, times)
        # The exposure is in proportion to the rate, but for the time of a test, when it is infinite.
        law = replace(part.tested(0, Repairable), hidden=1.0)
        per_rate = law.exposure(times, times * (1 - 1e-12) if during is None else during)
        exposure = np.where(np.isinf(per_rate), np.inf, failure * (1 - monitoring) * np.nan_to_num(per_rate, posinf=0))
        failed, working = on_demand - (1 - on_demand) * np.expm1(-exposure), (1 - on_demand) * np.exp(-exposure)
        if not part.monitoring:
            return np.array([failed, working])
        down, up = _repairable(failure * monitoring, repair, 0, times)
        return np.array([failed + working * down, working * up])


def _repairable(failure: Floats, repair: Floats, at_start: Floats | float, times: Floats) -> Floats:
    speed = failure + repair
    fresh, settled = np.exp(-speed * times), -np.expm1(-speed * times) / np.where(speed, speed, 1)
    return np.array([at_start * fresh + failure * settled, (1 - at_start) * fresh + repair * settled])


class _SameTree(SolvedOnce[FaultTreeResult]):
    figures = ("probability", "mean_probability", "outages_per_yr", _UNANSWERED, VERDICT, *IN_SERVICE)
    changes = MappingProxyType({"target": [VERDICT], "demand_rate": [_UNANSWERED]})
    modelled = solved_once(changes, _DrawnTrees.modelled)

    @cached_property
    def keys(self) -> Collection[str]:
        is_known = {VERDICT: has_verdict(self.example), _UNANSWERED: self.example.unanswered_demands_per_yr is not None}
        return [key for key in is_known if is_known[key]]

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        example, figures = self.example, {}
        if example.compared_with_target:
            figures[VERDICT] = verdicts(example, draws, example.compared_with_target.top)
        if example.mean:
            figures[_UNANSWERED] = _unanswered(example, draws, example.mean.top)
        return figures


class FaultTreeSampler(LogicSampler):
    fast_paths = (_SameTree, _DrawnTrees)
