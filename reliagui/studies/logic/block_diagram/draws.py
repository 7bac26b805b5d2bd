"""Draws of a block diagram whose uncertain parts have constant rates: one decision diagram for all of them."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType

import numpy as np

from reliagui.core.problems import Location
from reliagui.core.progress import checkpoint
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.lifetimes.laws import Settled, chances_of, exponential
from reliagui.solvers.logic.system import System
from reliagui.solvers.quadrature import averaged
from reliagui.studies.draws import VERDICT, Draws, FastPath, Modelled, SolvedOnce, solved_once, within
from reliagui.studies.logic.block_diagram.analysis import BlockDiagramResult
from reliagui.studies.logic.draws import (
    IN_SERVICE,
    TESTS,
    WEIBULL,
    LogicSampler,
    has_verdict,
    in_service_figures,
    verdicts,
)

_BATCH_FLOATS = 2**21
_FOR_EVER = 1e250


class _DrawnDiagrams(FastPath[BlockDiagramResult]):
    modelled = Modelled(
        uncertain=within("components", "probability", "failure", "repair", "demand_failure", "monitoring")
        | {"common_causes.beta", "target", "reliability_level"},
        certain=within("components", "name", "label", "age", *TESTS)
        | within("groups", "name", "label", "members", "collapsed", "kind", "needed", "from", "to")
        | within("groups.links", "ends", "member")
        | within("common_causes", "name", "members")
        | {"mission_time", "top"},
        in_certain_rows=within("components", *WEIBULL),
    )

    @cached_property
    def keys(self) -> Collection[str]:
        example = self.example
        _, shared = _moved(example, self.places)
        if example.maintenance.standby or any(example.parts[name].failure is None for name in shared):
            return ()
        keys = ["unreliability", "reliability"]
        # The fixed grid of the mean life is too coarse for a law that ages.
        if not any(part.weibull for part in example.parts.values()):
            keys += ["mttf_h", "time_to_level_h"]
        if example.over_time and example.mission_time:
            keys += IN_SERVICE if example.maintenance.tested else (*IN_SERVICE, "outages_per_yr")
            keys += [VERDICT] if has_verdict(example) else []
        return keys

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        example, schemes = self.example, _Schemes(self.example, draws)
        failed, working = schemes.top(np.array([[example.mission_time]]))[:2, :, 0]
        figures = {"unreliability": failed, "reliability": working}
        figures |= {key: getattr(schemes, key) for key in ("mttf_h", "time_to_level_h") if key in keys}
        if figures.keys() >= set(keys):
            return figures
        out, available, *flow = schemes.over_time
        figures |= in_service_figures(out, available) | {VERDICT: verdicts(example, draws, out)}
        return figures | ({"outages_per_yr": flow[0] * HOURS_PER_YEAR} if flow else {})


class _SameDiagram(SolvedOnce[BlockDiagramResult]):
    figures = ("unreliability", "reliability", "mttf_h", "time_to_level_h", "outages_per_yr", VERDICT, *IN_SERVICE)
    changes = MappingProxyType({"target": [VERDICT], "reliability_level": ["time_to_level_h"]})
    modelled = solved_once(changes, _DrawnDiagrams.modelled, "groups.switch_success")

    @cached_property
    def keys(self) -> Collection[str]:
        return [VERDICT] if has_verdict(self.example) else []

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        assert self.example.compared_with_target
        return {VERDICT: verdicts(self.example, draws, self.example.compared_with_target.top)}


class BlockDiagramSampler(LogicSampler):
    fast_paths = (_SameDiagram, _DrawnDiagrams)


def _moved(example: BlockDiagramResult, places: Collection[Location]) -> tuple[set[str], set[str]]:
    """The parts whose laws differ between draws, and those of them that are in a common cause."""
    names = {example.study.components[int(place[1])].name for place in places if place[0] == "components"}
    shared = {
        name
        for row, cause in enumerate(example.study.common_causes)
        if ("common_causes", row, "beta") in places or names.intersection(cause.members)
        for name in cause.members
    }
    return names | shared, shared


class _Schemes:
    """The scheme in each of some draws. Times have a row for each draw, or one row for all."""

    def __init__(self, example: BlockDiagramResult, draws: Draws) -> None:
        self._example, self._draws = example, draws
        self._rows = {name: row for row, name in enumerate(example.parts)}
        names, shared = _moved(example, draws.values)
        self._rates = {name: self._at(name, "failure") for name in names}
        self._smallest: dict[str, tuple[tuple[str, ...], Integers]] = {}
        """By common cause, its members, and in each draw the one whose tests and repair it has."""
        for row, cause in enumerate(example.study.common_causes):
            if shared.intersection(cause.members):
                rates = np.array([self._rates[name] for name in cause.members])
                least = rates.min(axis=0)
                common = draws.at(("common_causes", row, "beta"), cause.beta)[:, None] * least
                self._smallest[cause.name] = cause.members, (rates <= least * (1 + 1e-12)).argmax(axis=0)
                self._rates |= zip((cause.name, *cause.members), (common, *(rates - common)), strict=True)

    def top(self, times: Floats, during: Floats | None = None, rows: int = 2) -> Floats:
        """(rows, draws, times). With `during` it is in service, and otherwise without repair or tests."""
        example, count = self._example, self._draws.count
        system = example.system if during is None else example.in_service
        assert system
        certain = [event for event, name in enumerate(example.model.names) if name not in self._rates]
        width, found = max(1, _BATCH_FLOATS // (len(system.laws) * count)), []
        for start in range(0, times.shape[1], width):
            checkpoint()
            now, stretch = times[:, start : start + width], None if during is None else during[start : start + width]
            chances = np.empty((rows, len(system.laws), count, now.shape[1]))
            fixed = chances_of([system.laws[event] for event in certain], now.ravel(), stretch, rows)
            chances[:, certain] = fixed.reshape(rows, len(certain), *now.shape)
            for event, name in enumerate(example.model.names):
                if name in self._rates:
                    chances[:, event] = self._event(name, now, stretch)[:rows]
            top = system.diagram.evaluate(chances.reshape(rows, len(system.laws), -1))[:, 0]
            found.append(top.reshape(rows, count, -1))
        values = np.concatenate(found, axis=2)
        values[:2] = values[:2].clip(max=1)
        return values

    @property
    def over_time(self) -> Floats:
        """The shares of the time that it is failed and working, and without tests the flow into failure."""
        example, count = self._example, self._draws.count
        if not example.maintenance.tested:
            return self.top(np.zeros((1, 1)), np.zeros(1), rows=3)[:, :, 0]
        assert example.in_service
        # The pieces must be short enough for the highest rate of any draw.
        tests = [replace(part.tested(0, Settled), hidden=self._speeds.max()) for part in example.maintenance.tested]
        edges = System(example.system.diagram, (*example.in_service.laws, *tests)).first_pieces(example.mission_time)

        def figures(times: Floats, during: Floats) -> Floats:
            return self.top(times[None], during).reshape(2 * count, -1)

        return averaged(figures, 2 * count, edges, 1e-8).values.reshape(2, count).clip(max=1)

    @property
    def mttf_h(self) -> Floats:
        """The trapezoid rule in log time, whose error for exponential parts falls as exp(−c/step)."""
        (_, at_start), (_, in_the_end) = self.top(np.array([[0, _FOR_EVER]])).transpose(2, 0, 1)
        early, late = self._log_span
        step, places = 0.4, np.arange(early - 4, late, 0.4)

        def total(places: Floats) -> Floats:
            squeeze = np.exp(early - places)
            times = np.exp(places - squeeze)
            return np.asarray(self.top(times[None])[1] @ (times * (1 + squeeze)) * (in_the_end == 0))

        area = step * total(places)
        for _ in range(12):
            between = step * total(places + step / 2)
            is_settled = np.allclose(between, area, rtol=1e-7, atol=0)
            area, places, step = (area + between) / 2, np.append(places, places + step / 2), step / 2
            if is_settled:
                break
        return np.where(in_the_end > 0, math.inf, area * (at_start > 0))

    @property
    def time_to_level_h(self) -> Floats:
        level = self._draws.at(("reliability_level",), self._example.study.reliability_level)[:, None]

        def margin(times: Floats) -> Floats:
            failed, working = self.top(times)
            return np.asarray(np.where(level > 0.5, (1 - level) - failed, working - level))

        at_start, in_the_end = margin(np.array([[0, _FOR_EVER]])).T
        early, late = self._log_span
        low, high = np.full((self._draws.count, 1), early - 60), np.full((self._draws.count, 1), late)
        for _ in range(42):
            middle = (low + high) / 2
            is_above = margin(np.exp(middle)) > 0
            low, high = np.where(is_above, middle, low), np.where(is_above, high, middle)
        return np.where(at_start <= 0, 0, np.where(in_the_end >= -1e-15, math.inf, np.exp(high[:, 0])))

    @cached_property
    def _speeds(self) -> Floats:
        """The drawn rates that are above 0, and one a year, so that there is some."""
        rates = np.append(list(self._rates.values()), 1 / HOURS_PER_YEAR)
        return np.asarray(rates[rates > 0])

    @property
    def _log_span(self) -> tuple[float, float]:
        system, speeds = self._example.system, self._speeds
        return replace(system, laws=(*system.laws, exponential(speeds.min()), exponential(speeds.max()))).log_span

    def _at(self, name: str, key: str) -> Floats:
        return self._draws.at(("components", self._rows[name], key), getattr(self._example.parts[name], key))[:, None]

    def _event(self, name: str, times: Floats, during: Floats | None) -> Floats:
        if name not in self._smallest:
            return self._part(name, self._rates[name], times, during, False)
        members, smallest = self._smallest[name]
        by_member = np.array([self._part(member, self._rates[name], times, during, True) for member in members])
        return np.take_along_axis(by_member, smallest[None, None], axis=0)[0]  # type: ignore[no-any-return]

    def _part(self, name: str, rate: Floats, times: Floats, during: Floats | None, is_common: bool) -> Floats:
        """q, r and the flow,. Only the long run needs the flow."""
        part, nothing = self._example.parts[name], np.zeros((len(rate), times.shape[1]))
        if part.probability is not None:
            failed = self._at(name, "probability") + nothing
            return np.array([failed, 1 - failed, nothing])
        if during is None or not (part.repair or part.test_interval):
            return np.array([-np.expm1(-rate * times), np.exp(-rate * times), nothing])
        announced = rate * self._at(name, "monitoring") if part.test_interval else rate
        repair = np.where(announced, self._at(name, "repair"), 1)
        down, up = announced / (announced + repair), repair / (announced + repair)
        if not part.test_interval:
            return np.asarray(np.array([down, up, rate * up]) + nothing)
        law = replace(part.tested(0, Settled), hidden=1.0)
        per_rate = (replace(law, duration=0) if is_common else law).exposure(times[0], during)
        exposure = np.where(np.isinf(per_rate), np.inf, (rate - announced) * np.nan_to_num(per_rate, posinf=0))
        on_demand = self._at(name, "demand_failure") * (not is_common)
        failed, working = on_demand - (1 - on_demand) * np.expm1(-exposure), (1 - on_demand) * np.exp(-exposure)
        return np.array([failed + working * down, working * up, nothing])
