from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from types import MappingProxyType

from reliagui.core.problems import Problem, TooLarge
from reliagui.core.ties import leaders
from reliagui.solvers.lifetimes.common_cause import split_hazard
from reliagui.solvers.lifetimes.laws import Law, Settled, Weibull
from reliagui.solvers.lifetimes.standby import standby
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.solvers.logic.network import disconnection_plan
from reliagui.solvers.logic.system import System
from reliagui.studies.logic.analysis import LogicModel, LogicResult
from reliagui.studies.logic.block_diagram.inputs import BetaFactorGroup, BlockGroup, Teleprotection
from reliagui.studies.logic.inputs.maintenance import Basis
from reliagui.studies.logic.inputs.parts import Part
from reliagui.studies.logic.probability import LongRunProbability, TopProbability

_DEEPEST_STANDBY = 3


class BlockDiagramResult(LogicResult[Teleprotection]):
    keys = (
        "reliability",
        "unreliability",
        "birnbaum",
        "mttf_h",
        "time_to_level_h",
        "cut_sets",
        "path_sets",
        "unavailability",
        "outages_per_yr",
        "downtime_shares",
        "meets_target",
    )
    figure_names = MappingProxyType(
        {Basis.MISSION_END: "unreliability", Basis.LONG_RUN: "unavailability", Basis.MEAN: "mean unavailability"}
    )

    def __init__(self, study: Teleprotection) -> None:
        super().__init__(study, study.maintenance, study.mission_time)
        self.outline, self.target = study.outline, study.target
        self.parts = {part.name: part for part in study.components}
        self.groups = {group.name: group for group in study.groups}
        self._lifetimes: dict[str, Law] = {name: part.lifetime for name, part in self.parts.items()}
        for cause in study.common_causes:
            common, own = split_hazard([self.parts[name].lifetime for name in cause.members], cause.beta)
            self._lifetimes |= zip((cause.name, *cause.members), (common, *own), strict=True)
        self.model = self._model_of(study.top)
        self.top = self.model.nodes[study.top]
        used = set(self.outline.upwards([study.top]))
        self.unused = [name for name in self.parts if name not in used]

    @property
    def unreliability(self) -> float:
        return self.top_chances[0]

    @property
    def reliability(self) -> float:
        return self.top_chances[1]

    @property
    def birnbaum(self) -> dict[str, float]:
        """By component. A standby group is one block under its own name, and so is a common cause."""
        return self.birnbaum_by_event | dict.fromkeys(self.unused, 0.0)

    @cached_property
    def mttf_h(self) -> float:
        return self.system.mean_life()

    @cached_property
    def time_to_level_h(self) -> float:
        return self.system.time_to_fall_to(self.study.reliability_level)

    @cached_property
    def minimal_paths(self) -> MinimalSets:
        return MinimalSets(self.system.diagram, paths=True)

    @property
    def path_sets(self) -> int:
        return self.minimal_paths.count

    def shares_of(self, figure: TopProbability | None) -> dict[str, float] | None:
        shares = super().shares_of(figure)
        return shares and shares | dict.fromkeys(self.unused, 0.0)

    @cached_property
    def in_service(self) -> System | None:
        """Repaired parts are at their long-run values. A standby group has no model of repairs or tests."""
        if self.maintenance.standby:
            return None
        causes = {cause.name: cause for cause in self.study.common_causes}
        taken: dict[str, float] = {}
        for cause in causes.values():
            taken |= dict.fromkeys((cause.name, *cause.members), cause.beta * _rate_of(self.smallest_member(cause)))
        laws: list[Law] = []
        for name, lifetime in zip(self.model.names, self.model.laws, strict=True):
            part = self.smallest_member(causes[name]) if name in causes else self.parts[name]
            rate = taken[name] if name in causes else max(0, _rate_of(part) - taken.get(name, 0))
            if part.test_interval:
                tested = part.tested(rate, Settled)
                laws.append(replace(tested, on_demand=0, duration=0) if name in causes else tested)
            else:
                laws.append(Settled(rate, part.repair) if part.repair else lifetime)
        return System(self.system.diagram, tuple(laws))

    @cached_property
    def long_run(self) -> LongRunProbability | None:
        return LongRunProbability(self.in_service) if self.maintenance.has_long_run and self.in_service else None

    def smallest_member(self, cause: BetaFactorGroup) -> Part:
        """The one whose tests and repair the common cause has: the first of those that fail least often."""
        return self.parts[leaders({name: -_rate_of(self.parts[name]) for name in cause.members})[0]]

    @cached_property
    def single_points(self) -> list[str] | None:
        return self._parts_behind(self.model.single_points(self._every_way_to_fail))

    def _parts_behind(self, blocks: list[str] | None) -> list[str] | None:
        """A standby group is one block, but holds a single point only if no spare can take over."""
        if blocks is None:
            return None
        parts = [name for name in blocks if name not in self.groups]
        for group in (self.groups[name] for name in blocks if name in self.groups):
            reachable = group.members[:1] if group.switch_success == 0 else group.members
            usable = [name for name in reachable if not self._law_of(name, 0).is_always_failed]
            if len(usable) == 1:
                model = self._model_of(usable[0])
                parts += self._parts_behind(model.single_points(model.system([model.nodes[usable[0]]]))) or []
        return parts

    def _model_of(self, top: str, depth: int = 0) -> LogicModel:
        model = LogicModel()
        cause_of = {name: cause for cause in self.study.common_causes for name in cause.members}
        blocks = [name for name, group in self.groups.items() if group.kind == "standby"]
        for name in self.outline.upwards([top], closed=blocks):
            if name in self.groups:
                model.nodes[name] = self._group_node(model, self.groups[name], depth)
            elif cause := cause_of.get(name):
                own = model.add_event(name, self._lifetimes[name])
                if cause.name not in model.nodes:
                    model.nodes[cause.name] = model.add_event(cause.name, self._lifetimes[cause.name])
                model.nodes[name] = model.structure.any_of([own, model.nodes[cause.name]])
            else:
                model.nodes[name] = model.add_event(name, self._lifetimes[name])
        return model

    def _group_node(self, model: LogicModel, group: BlockGroup, depth: int) -> int:
        """The structure is one of failures, so a series group fails when any member does."""
        structure = model.structure
        try:
            if group.kind == "standby":
                success = 1.0 if group.switch_success is None else group.switch_success
                return model.add_event(
                    group.name, standby(tuple(self._law_of(name, depth) for name in group.members), success)
                )
            if group.kind == "network":
                order, plan = disconnection_plan(group.ends, group.source, group.target)
                return structure.planned(plan, [model.nodes[group.links[link].member] for link in order])
        except TooLarge as refusal:
            raise TooLarge(Problem(refusal.problems[0].cause, self.outline.location(group.name))) from None
        needed = {"series": len(group.members), "parallel": 1}.get(group.kind) or group.needed or 1
        return structure.at_least(len(group.members) - needed + 1, [model.nodes[name] for name in group.members])

    def _law_of(self, name: str, depth: int) -> Law:
        if name in self.parts:
            return self.parts[name].lifetime
        if depth >= _DEEPEST_STANDBY:
            raise TooLarge(f"standby groups may be nested {_DEEPEST_STANDBY} deep at most")
        model = self._model_of(name, depth + 1)
        return model.system([model.nodes[name]])


def _rate_of(part: Part) -> float:
    """How often it fails while it works, if each repair makes it new."""
    lifetime = part.lifetime
    return part.failure or (1 / lifetime.mean if isinstance(lifetime, Weibull) else 0.0)
