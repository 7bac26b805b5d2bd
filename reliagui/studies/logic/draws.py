"""Draws of a block diagram or a fault tree. Its decision diagram is evaluated for all of them together."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import numpy as np

from reliagui.problems import Location
from reliagui.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import Law, Repairable, chances_of, exponential
from reliagui.solvers.lifetimes.periodic_tests import Tested
from reliagui.solvers.logic.system import System
from reliagui.solvers.quadrature import averaged
from reliagui.studies.draws import VERDICT, Draws, Judged, Sampler
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.upkeep import Basis

_BATCHED = ("probability", "failure", "repair", "demand_failure")
_DEMANDS = ("demand_rate",)
_BATCH_FLOATS = 2**21


class LogicSampler(Sampler[LogicResult[Any]]):
    @property
    def judged(self) -> Judged | None:
        """In the terms of the target, so an availability where that is one."""
        base = self.base
        if base.target is None or base.allowed_by_target is None or not base.held_to_target:
            return None
        if self._is_tree and base.basis is not Basis.LONG_RUN:
            return Judged("mean_probability", target=base.allowed_by_target)
        if base.target > base.allowed_by_target:
            return Judged("availability", True, base.target)
        return Judged("unavailability", target=base.target)

    def tied_rows(self) -> Mapping[Location, Location]:
        """Only the beta model takes members that differ."""
        rows = {name: ("events", row) for row, name in enumerate(self.base.parts)}
        causes = (cause for cause in self.base.study.common_causes if getattr(cause, "model", "beta") != "beta")
        return {rows[name]: rows[cause.members[0]] for cause in causes for name in cause.members}

    def common_causes(self) -> Mapping[str, Mapping[Location, str]]:
        base, table = self.base, self.base.outline.words.leaves
        rows = {name: (table, row) for row, name in enumerate(base.parts)}
        causes = (cause for cause in base.study.common_causes if cause.name in base.model.names)
        return {cause.name: {rows[name]: name for name in cause.members} for cause in causes}

    def batched_keys(self, places: Collection[Location]) -> Collection[str]:
        """Where the uncertain parts are events of the diagram as they stand: in no common cause or standby group."""
        base, parts = self.base, list(self.base.parts.values())
        shared = {name for cause in base.study.common_causes for name in cause.members}
        places = [place for place in places if place != _DEMANDS]
        if base.upkeep.standby or not all(len(place) == 3 and place[2] in _BATCHED for place in places):
            return ()
        drawn = (parts[int(place[1])] for place in places)
        if any(part.name in shared or part.weibull or part.monitoring for part in drawn):
            return ()
        if not self._is_tree:
            return ("unreliability", "reliability")
        if not base.mean:
            return ("probability",)
        keys = [
            "probability",
            "mean_probability",
            *["unanswered_demands_per_yr"] * (base.study.demand_rate is not None),
        ]
        return [*keys, *[VERDICT] * (base.basis is not Basis.LONG_RUN)]

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        base = self.base
        end = np.array([base.mission_time])
        failed, working = self._top(draws, end, None)[:, :, 0]
        figures = {"probability": failed, "unreliability": failed, "reliability": working}
        if figures.keys() >= set(keys):
            return figures
        mean = figures["mean_probability"] = self._mean(draws, failed)
        figures["unanswered_demands_per_yr"] = mean * draws.at(_DEMANDS, base.study.demand_rate) * HOURS_PER_YEAR
        figures[VERDICT] = (mean <= (base.allowed_by_target or 0) * (1 + 1e-12)).astype(float)
        return figures

    @property
    def _is_tree(self) -> bool:
        return "probability" in self.base.keys

    def _mean(self, draws: Draws, at_end: Floats) -> Floats:
        base, until = self.base, self.base.mission_time
        rates = [values for place, values in draws.values.items() if place[-1] in ("failure", "repair")]
        if not until or (base.system.is_constant(until) and not rates):
            return at_end
        # A part that never fails at its median may do so in a draw, and then its tests count.
        parts = (base.parts[name] for name in self._drawn_parts(draws).values())
        quickest = max((float(values.max()) for values in rates), default=0)
        laws: list[Law] = [part.tested(quickest, Repairable) for part in parts if part.test_interval]
        edges = System(base.system.diagram, (*base.system.laws, *laws, exponential(quickest))).first_pieces(until)
        failed = partial(self._top, draws)
        return averaged(lambda times, during: failed(times, during)[0], draws.count, edges, 1e-8).values.clip(max=1)

    def _drawn_parts(self, draws: Draws) -> dict[Location, str]:
        names = list(self.base.parts)
        return {place[:2]: names[int(place[1])] for place in draws.values if place != _DEMANDS}

    def _top(self, draws: Draws, times: Floats, during: Floats | None) -> Floats:
        """(q and r, draws, times)"""
        system = self.base.system
        events = {name: event for event, name in reversed(list(enumerate(self.base.model.names)))}
        width, found = max(1, _BATCH_FLOATS // (max(1, len(system.laws)) * draws.count)), []
        for start in range(0, len(times), width):
            now, within = times[start : start + width], None if during is None else during[start : start + width]
            chances = chances_of(system.laws, now, within)[:, :, None].repeat(draws.count, axis=2)
            for row, name in self._drawn_parts(draws).items():
                if name in events:
                    chances[:, events[name]] = self._chances(draws, row, name, now, within)
            top = system.diagram.evaluate(chances.reshape(2, len(system.laws), draws.count * len(now)))[:, 0]
            found.append(top.reshape(2, draws.count, len(now)))
        return np.concatenate(found, axis=2).clip(max=1)

    def _chances(self, draws: Draws, row: Location, name: str, times: Floats, during: Floats | None) -> Floats:
        """A block diagram's reliability leaves repair and tests aside."""
        part = self.base.parts[name]
        chance, failure, repair, on_demand = (draws.at((*row, key), getattr(part, key))[:, None] for key in _BATCHED)
        if part.probability is not None:
            return np.array([chance, 1 - chance])
        if self._is_tree and part.test_interval:
            # The exposure is in proportion to the rate, but for the time of a test, when it is infinite.
            law: Tested = part.tested(1.0, Repairable)
            exposure = law.exposure(times, times * (1 - 1e-12) if during is None else during)
            exposure = np.where(np.isinf(exposure), np.inf, failure * np.nan_to_num(exposure, posinf=0))
            return np.array([on_demand - (1 - on_demand) * np.expm1(-exposure), (1 - on_demand) * np.exp(-exposure)])
        repair = repair * self._is_tree
        at_start, speed = getattr(part, "initially_failed", 0) or 0, failure + repair
        fresh, settled = np.exp(-speed * times), -np.expm1(-speed * times) / np.where(speed, speed, 1)
        return np.array([at_start * fresh + failure * settled, (1 - at_start) * fresh + repair * settled])
