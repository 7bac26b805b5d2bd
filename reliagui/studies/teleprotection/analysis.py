from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from reliagui.problems import Problem, TooLarge
from reliagui.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes import Fixed, Law, Weibull
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.solvers.logic.network import disconnection_plan
from reliagui.solvers.standby import standby
from reliagui.studies.logic.analysis import LogicModel, LogicResult
from reliagui.studies.teleprotection.inputs import Group, Teleprotection

_DEEPEST_STANDBY = 3


class LinkResult(LogicResult[Teleprotection]):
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
    )

    def __init__(self, study: Teleprotection) -> None:
        super().__init__(study)
        self.mission_time, self.outline = study.mission_time, study.outline
        self.parts = {part.name: part for part in study.components}
        self.groups = {group.name: group for group in study.groups}
        self.repairs: dict[str, float | None] = {part.name: part.repair for part in study.components}
        self.repairs |= {cause.name: self.repairs[cause.members[0]] for cause in study.common_causes}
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

    @property
    def unavailability(self) -> float | None:
        """In the long run, when everything that ages is repaired and there is no standby group."""
        return None if self._long_run is None else self._long_run[0]

    @property
    def availability(self) -> float | None:
        return None if self._long_run is None else self._long_run[1]

    @property
    def outages_per_yr(self) -> float | None:
        return None if self._long_run is None else self._long_run[2] * HOURS_PER_YEAR

    @property
    def minutes_lost_per_yr(self) -> float | None:
        return None if self._long_run is None else self._long_run[0] * HOURS_PER_YEAR * 60

    @property
    def unrepaired(self) -> list[str]:
        """What stands in the way of long-run figures."""
        pairs = zip(self.model.names, self.model.laws, strict=True)
        return [
            name for name, law in pairs if name in self.groups or not (isinstance(law, Fixed) or self.repairs[name])
        ]

    @cached_property
    def out_for_good(self) -> float:
        """The part of the unavailability that no repair ends, because parts with a fixed probability cause it."""
        return float(self.system.diagram.evaluate(self._all_repaired[:, :, None])[0, 0, 0])

    @cached_property
    def outage_h(self) -> float | None:
        """The mean length of the outages that repairs end."""
        if not self.outages_per_yr:
            return None
        passing = self.system.diagram.difference(self._long_run_chances[:2], self._all_repaired)
        return passing * HOURS_PER_YEAR / self.outages_per_yr

    @cached_property
    def single_points(self) -> list[str] | None:
        return self._parts_behind(self.model.single_points(self.system))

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

    @cached_property
    def _long_run(self) -> list[float] | None:
        if self.unrepaired:
            return None
        return list(self.system.diagram.evaluate(self._long_run_chances[:, :, None])[:, 0, 0].tolist())

    @cached_property
    def _long_run_chances(self) -> Floats:
        """q, r and the frequency of each block. A common cause splits its members' failure frequency."""
        splits = {name: (name, 1 - cause.beta) for cause in self.study.common_causes for name in cause.members}
        splits |= {cause.name: (cause.members[0], cause.beta) for cause in self.study.common_causes}
        chances = []
        for name, law in zip(self.model.names, self.model.laws, strict=True):
            part, share = splits.get(name, (name, 1.0))
            lifetime = self.parts[part].lifetime
            if isinstance(lifetime, Weibull) and share:
                failing, repair = share / lifetime.mean, self.repairs[name] or math.nan
                working = repair / (failing + repair)
                chances.append([failing / (failing + repair), working, failing * working])
            else:
                chances.append(law.at(np.zeros(1))[:, 0].tolist())
        return np.array(chances).T

    @property
    def _all_repaired(self) -> Floats:
        is_fixed = [isinstance(law, Fixed) for law in self.model.laws]
        return np.where(is_fixed, self._long_run_chances[:2], [[0.0], [1.0]])

    def _model_of(self, top: str, depth: int = 0) -> LogicModel:
        model = LogicModel()
        cause_of = {name: cause for cause in self.study.common_causes for name in cause.members}
        blocks = [name for name, group in self.groups.items() if group.kind == "standby"]
        for name in self.outline.upwards([top], closed=blocks):
            if name in self.groups:
                model.nodes[name] = self._group_node(model, self.groups[name], depth)
            elif cause := cause_of.get(name):
                law = self.parts[name].lifetime
                own = model.add_event(name, law.share_of_hazard(1 - cause.beta))
                if cause.name not in model.nodes:
                    model.nodes[cause.name] = model.add_event(cause.name, law.share_of_hazard(cause.beta))
                model.nodes[name] = model.structure.any_of([own, model.nodes[cause.name]])
            else:
                model.nodes[name] = model.add_event(name, self.parts[name].lifetime)
        return model

    def _group_node(self, model: LogicModel, group: Group, depth: int) -> int:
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
