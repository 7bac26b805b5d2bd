"""What a block diagram and a fault tree both compute at the mission time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from reliagui.problems import TooLarge
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes import Law, chances_of
from reliagui.solvers.logic.building import diagram_of
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.solvers.logic.structure import Structure
from reliagui.solvers.system import System
from reliagui.studies.base import Result, Study
from reliagui.studies.logic.outline import Outline

_Study = TypeVar("_Study", bound=Study)


@dataclass
class LogicModel:
    """A structure whose events are failures, with a name and a law for each."""

    structure: Structure = field(default_factory=Structure)
    names: list[str] = field(default_factory=list)
    laws: list[Law] = field(default_factory=list)
    nodes: dict[str, int] = field(default_factory=dict)
    """Of each named part, group or gate."""

    def add_event(self, name: str, law: Law) -> int:
        self.names.append(name)
        self.laws.append(law)
        return self.structure.event()

    def system(self, tops: Sequence[int], kept: Sequence[int] = (), split: bool = True) -> System:
        return System(diagram_of(self.structure, tops, kept, split), tuple(self.laws))

    def single_points(self, system: System) -> list[str] | None:
        """Events that can occur, and then fail it while all else works that can. None if it is failed even so."""
        failed = np.array([law.is_always_failed for law in self.laws], dtype=float)
        if system.diagram.evaluate(np.array([failed, 1 - failed])[:, :, None])[0, 0, 0]:
            return None
        deciding = system.diagram.sensitivity(failed, 1 - failed, conditionals=False).birnbaum > 0
        return [self.names[event] for event in np.flatnonzero(deciding) if self.laws[event].can_fail]


@dataclass(frozen=True)
class Importance:
    """One value for each event. Ratios to a top probability of 0 are not a number."""

    birnbaum: Floats
    criticality: Floats
    achievement: Floats
    reduction: Floats
    if_working: Floats


class LogicResult(Result[_Study]):
    model: LogicModel
    outline: Outline
    top: int
    mission_time: float

    @cached_property
    def system(self) -> System:
        return self.model.system([self.top])

    @cached_property
    def chances(self) -> Floats:
        """q and r of each event at the mission time."""
        return chances_of(self.model.laws, np.array([self.mission_time]))[:, :, 0]

    @cached_property
    def top_chances(self) -> tuple[float, float]:
        failed, working = self.system.diagram.evaluate(self.chances[:, :, None])[:, 0, 0].clip(max=1).tolist()
        return failed, working

    @cached_property
    def birnbaum_by_event(self) -> dict[str, float]:
        values = self.system.diagram.sensitivity(self.chances[0], self.chances[1], conditionals=False).birnbaum
        return dict(zip(self.model.names, values.tolist(), strict=True))

    @cached_property
    def importance(self) -> Importance:
        birnbaum, if_working, if_failed = self.system.diagram.sensitivity(self.chances[0], self.chances[1])
        top = np.float64(self.top_chances[0])
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return Importance(birnbaum, birnbaum * self.chances[0] / top, if_failed / top, top / if_working, if_working)

    @cached_property
    def single_points(self) -> list[str] | None:
        return self.model.single_points(self.system)

    @cached_property
    def can_fail(self) -> bool:
        laws = self.model.laws
        # With everything failed that can fail; and, for a tree with negation, with any mixture.
        failed = np.array([[1, 1] if law.is_always_failed else [law.can_fail, law.can_fail / 2] for law in laws], float)
        return bool(self.system.diagram.evaluate(np.array([failed, 1 - failed]).reshape(2, -1, 2))[0, 0].any())

    @cached_property
    def minimal_cuts(self) -> MinimalSets | None:
        """None with negation, where a cut set has no plain meaning."""
        return None if self.model.structure.has_negation(self.top) else MinimalSets(self.system.diagram)

    @cached_property
    def cut_sets(self) -> int | None:
        """How many minimal ones there are."""
        try:
            return self.minimal_cuts.count if self.minimal_cuts else None
        except TooLarge as refusal:
            self.warnings.append(f"The cut sets are not counted: {refusal}.")
            return None
