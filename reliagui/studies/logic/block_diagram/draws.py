"""The fast paths that solve many draws of a block diagram's uncertain inputs together.

`reliagui.studies.draws` has the contract of a `FastPath`. In short:

- `modelled` names the inputs that the path can handle. A case that sets any other input does not take this path.
- `example` is the ordinary result of one draw. It supplies the decision diagram and every input that is certain.
- `places` are the locations of the uncertain fields, such as ("components", 3, "failure").
- `keys` names the figures that `batch` can give for this case. Any other figure is solved in another way.
- `batch` returns at least the figures that it is asked for, each with the shape (draws,).

An *event* is a variable of the decision diagram, such as a part or a common cause. The *unrepaired* system ignores
repairs and tests, and gives the reliability and the mean life. The system *in service* counts them, and gives the
availability and the verdict. `[:, None]` gives a parameter the shape (draws, 1) that the failure laws expect.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property
from types import MappingProxyType

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.failure_mode import FailureMode
from reliagui.solvers.logic.drawn_system import DrawnSystem
from reliagui.studies.draws import VERDICT, Draws, FastPath, ModelledInputs, SolvedOnce, solved_once, within
from reliagui.studies.logic.block_diagram.analysis import BlockDiagramResult
from reliagui.studies.logic.block_diagram.inputs import BetaFactorGroup
from reliagui.studies.logic.block_diagram.model import with_common_causes
from reliagui.studies.logic.draws import (
    IN_SERVICE_KEYS,
    TEST_KEYS,
    WEIBULL_KEYS,
    LogicSampler,
    drawn_modes,
    has_verdict,
    in_service_figures,
    verdicts,
)


class _DrawnDiagrams(FastPath[BlockDiagramResult]):
    """Solves the draws together, if every uncertain part has a constant rate or a fixed probability."""

    modelled = ModelledInputs(
        uncertain=within("components", "probability", "failure", "repair", "demand_failure", "monitoring")
        | {"common_causes.beta", "target", "reliability_level"},
        certain=within("components", "name", "label", "age", *TEST_KEYS)
        | within("groups", "name", "label", "members", "collapsed", "kind", "needed", "from", "to")
        | within("groups.links", "ends", "member")
        | within("common_causes", "name", "members")
        | {"mission_time", "top"},
        in_certain_rows=within("components", *WEIBULL_KEYS),
    )

    @cached_property
    def keys(self) -> Collection[str]:
        example = self.example
        cause_members = (example.parts[name] for cause in self._uncertain_causes.values() for name in cause.members)
        # The beta-factor model works on arrays of draws only if all the members have a constant rate, `failure`.
        if example.maintenance.standby or any(member.failure is None for member in cause_members):
            return ()
        keys = ["unreliability", "reliability"]
        # `DrawnSystem.mean_life` integrates on a fixed grid, which is too coarse for a Weibull law.
        if not any(part.weibull for part in example.parts.values()):
            keys += ["mttf_h", "time_to_level_h"]
        # `over_time` is the probability of being failed in service, or None if the case has no such figure.
        if example.over_time and example.mission_time:
            keys += IN_SERVICE_KEYS if example.maintenance.tested else (*IN_SERVICE_KEYS, "outages_per_yr")
            keys += [VERDICT] if has_verdict(example) else []
        return keys

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        example, modes = self.example, self._uncertain_modes(draws)
        lifetimes = {event: mode.lifetime for event, mode in modes.items()}
        unrepaired = DrawnSystem(example.system, lifetimes, draws.count)
        figures = dict(zip(("unreliability", "reliability"), unrepaired.at(example.mission_time), strict=True))
        if "mttf_h" in keys:
            figures["mttf_h"] = unrepaired.mean_life()
        if "time_to_level_h" in keys:
            level = draws.at(("reliability_level",), example.study.reliability_level)
            figures["time_to_level_h"] = unrepaired.time_to_fall_to(level[:, None])
        if figures.keys() >= set(keys):
            return figures
        assert example.in_service
        laws = {event: mode.law(steady=True) for event, mode in modes.items()}
        in_service = DrawnSystem(example.in_service, laws, draws.count)
        if example.maintenance.tested:
            unavailable, available = in_service.means(example.mission_time)
        else:
            # The steady laws are the same at every time. The third row is the failure flow, per hour.
            unavailable, available, flow = in_service.at(0, rows=3)
            figures["outages_per_yr"] = flow * HOURS_PER_YEAR
        return figures | in_service_figures(unavailable, available) | {VERDICT: verdicts(example, draws, unavailable)}

    @cached_property
    def _uncertain_causes(self) -> dict[int, BetaFactorGroup]:
        """The common causes that differ between draws, by their row numbers.

        A cause differs if its beta, or any input of one of its members, is uncertain.
        """
        study = self.example.study
        uncertain_rows = [int(keys[0]) for table, *keys in self.places if table == "components"]
        uncertain_parts = {study.components[row].name for row in uncertain_rows}
        return {
            row: cause
            for row, cause in enumerate(study.common_causes)
            if ("common_causes", row, "beta") in self.places or uncertain_parts.intersection(cause.members)
        }

    def _uncertain_modes(self, draws: Draws) -> dict[int, FailureMode]:
        """Return the failure modes that differ between draws, by the numbers of their events."""
        example, causes = self.example, self._uncertain_causes
        members = {name: example.maintenance.modes[name] for cause in causes.values() for name in cause.members}
        betas = [
            (cause, draws.at(("common_causes", row, "beta"), cause.beta)[:, None]) for row, cause in causes.items()
        ]
        # A member that is certain keeps the example's mode, but its share of the common cause still varies.
        modes = with_common_causes(members | drawn_modes(example, draws), betas)
        return {event: modes[name] for event, name in enumerate(example.model.names) if name in modes}


class _SameDiagram(SolvedOnce[BlockDiagramResult]):
    """Solves the diagram once, if only the target or the reliability level is uncertain.

    Each of `figures` is the same in every draw, unless `changes` lists it under an input that is uncertain.
    """

    figures = ("unreliability", "reliability", "mttf_h", "time_to_level_h", "outages_per_yr", VERDICT, *IN_SERVICE_KEYS)
    changes = MappingProxyType({"target": [VERDICT], "reliability_level": ["time_to_level_h"]})
    modelled = solved_once(changes, _DrawnDiagrams.modelled, "groups.switch_success")

    @cached_property
    def keys(self) -> Collection[str]:
        return [VERDICT] if has_verdict(self.example) else []

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        assert self.example.compared_with_target
        return {VERDICT: verdicts(self.example, draws, self.example.compared_with_target.top)}


class BlockDiagramSampler(LogicSampler):
    """Gives the uncertainty tool the fast paths. Each figure comes from the first of them that can give it."""

    fast_paths = (_SameDiagram, _DrawnDiagrams)
