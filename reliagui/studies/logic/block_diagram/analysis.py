"""The result of a block diagram: its reliability without repair, and its availability with repair and tests."""

from __future__ import annotations

from functools import cached_property
from types import MappingProxyType

from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.solvers.logic.system import System
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.block_diagram.inputs import Teleprotection
from reliagui.studies.logic.block_diagram.model import DiagramModels, with_common_causes
from reliagui.studies.logic.inputs.maintenance import Basis
from reliagui.studies.logic.probability import LongRunProbability, TopProbability


class BlockDiagramResult(LogicResult[Teleprotection]):
    """The figures of a block diagram. Its `system` has no repair or tests, and its `in_service` has them."""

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
        "outage_h",
        "downtime_shares",
        "meets_target",
    )
    figure_names = MappingProxyType(
        {Basis.MISSION_END: "unreliability", Basis.LONG_RUN: "unavailability", Basis.MEAN: "mean unavailability"}
    )

    def __init__(self, study: Teleprotection) -> None:
        super().__init__(study)
        self.parts = {part.name: part for part in study.components}
        self.groups = {group.name: group for group in study.groups}
        self.modes = with_common_causes(self.maintenance.modes, [(cause, cause.beta) for cause in study.common_causes])
        """The failure mode of each common cause, and the independent one of each part."""
        self._models = DiagramModels(study, self.modes)
        self.model = self._models.model_of(study.top)
        self.top = self.model.nodes[study.top]
        used = set(self.outline.upwards([study.top]))
        self.unused = [name for name in self.parts if name not in used]
        """The names of the parts that are not under the top."""

    @property
    def unreliability(self) -> float:
        return self.top_chances[0]

    @property
    def reliability(self) -> float:
        return self.top_chances[1]

    @property
    def birnbaum(self) -> dict[str, float]:
        """The Birnbaum importance of each part. A standby group is one block, and so is a common cause."""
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
        return shares | dict.fromkeys(self.unused, 0.0) if shares else shares

    @cached_property
    def in_service(self) -> System | None:
        """The system with tests, and with repaired parts at their long-run values. None with a standby group."""
        if self.maintenance.standby:
            return None
        return System(self.system.diagram, tuple(self.modes[name].law(steady=True) for name in self.model.names))

    @cached_property
    def long_run(self) -> LongRunProbability | None:
        return LongRunProbability(self.in_service) if self.maintenance.has_long_run and self.in_service else None

    @cached_property
    def single_points(self) -> list[str] | None:
        return self._parts_behind(self.model.single_points(self._every_way_to_fail))

    def _parts_behind(self, blocks: list[str] | None) -> list[str] | None:
        """Return the single points of failure, with each standby group among them replaced by the parts to blame.

        A standby group is one block of the model, but it holds a single point only if no spare can take over.
        """
        if blocks is None:
            return None
        parts = [name for name in blocks if name not in self.groups]
        for group in (self.groups[name] for name in blocks if name in self.groups):
            reachable = group.members[:1] if group.switch_success == 0 else group.members
            usable = [name for name in reachable if not self._models.lifetime_of(name).is_always_failed]
            if len(usable) == 1:
                model = self._models.model_of(usable[0])
                parts += self._parts_behind(model.single_points(model.system([model.nodes[usable[0]]]))) or []
        return parts
