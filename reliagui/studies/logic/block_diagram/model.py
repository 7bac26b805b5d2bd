"""Turns a block diagram into a structure of failure events, each with its lifetime."""

from collections.abc import Mapping, Sequence

from reliagui.core.problems import Problem, TooLarge
from reliagui.solvers.lifetimes.failure_mode import FailureMode, split_modes
from reliagui.solvers.lifetimes.laws import Law, Parameter
from reliagui.solvers.lifetimes.standby import standby
from reliagui.solvers.logic.network import disconnection_plan
from reliagui.studies.logic.analysis import LogicModel
from reliagui.studies.logic.block_diagram.inputs import BetaFactorGroup, BlockGroup, Teleprotection

_DEEPEST_STANDBY = 3


def with_common_causes(
    modes: Mapping[str, FailureMode], causes: Sequence[tuple[BetaFactorGroup, Parameter]]
) -> dict[str, FailureMode]:
    """Return the modes of the parts and of the common causes, by name. A member keeps only its independent failures.

    Each cause comes with its β, which is an array in the draws of uncertain inputs.
    """
    found = dict(modes)
    for cause, beta in causes:
        common, own = split_modes([modes[name] for name in cause.members], beta)
        found |= zip((cause.name, *cause.members), (common, *own), strict=True)
    return found


class DiagramModels:
    """Builds the model of the whole diagram, or of any group or part in it, without repair or tests."""

    def __init__(self, study: Teleprotection, modes: Mapping[str, FailureMode]) -> None:
        """`modes` are those that `with_common_causes` returns."""
        self._outline, self._modes = study.outline, modes
        self._groups = {group.name: group for group in study.groups}
        self._cause_of = {name: cause.name for cause in study.common_causes for name in cause.members}

    def model_of(self, top: str, depth: int = 0) -> LogicModel:
        """Return the model of all that is under `top`, which is inside `depth` standby groups.

        A standby group is one event. A member of a common cause fails by its own event or by that of the cause.
        """
        model = LogicModel()
        standby_groups = [name for name, group in self._groups.items() if group.kind == "standby"]
        for name in self._outline.upwards([top], closed=standby_groups):
            if name in self._groups:
                model.nodes[name] = self._group_node(model, self._groups[name], depth)
                continue
            model.nodes[name] = own = model.add_event(name, self._modes[name].lifetime)
            if cause := self._cause_of.get(name):
                if cause not in model.nodes:
                    model.nodes[cause] = model.add_event(cause, self._modes[cause].lifetime)
                model.nodes[name] = model.structure.any_of([own, model.nodes[cause]])
        return model

    def lifetime_of(self, name: str, depth: int = 0) -> Law:
        """Return the lifetime of a member of a standby group, which is a part or a whole group."""
        if name not in self._groups:
            return self._modes[name].lifetime
        if depth >= _DEEPEST_STANDBY:
            raise TooLarge(f"standby groups may be nested {_DEEPEST_STANDBY} deep at most")
        model = self.model_of(name, depth + 1)
        return model.system([model.nodes[name]])

    def _group_node(self, model: LogicModel, group: BlockGroup, depth: int) -> int:
        """Add a group to the structure, which is one of failures: a series group fails when any member does."""
        structure = model.structure
        try:
            if group.kind == "standby":
                success = 1.0 if group.switch_success is None else group.switch_success
                members = tuple(self.lifetime_of(name, depth) for name in group.members)
                return model.add_event(group.name, standby(members, success))
            if group.kind == "network":
                order, plan = disconnection_plan(group.ends, group.source, group.target)
                return structure.planned(plan, [model.nodes[group.links[link].member] for link in order])
        except TooLarge as refusal:
            raise TooLarge(Problem(refusal.problems[0].cause, self._outline.location(group.name))) from None
        # A group that needs k of its n members fails when n − k + 1 of them have failed.
        needed = {"series": len(group.members), "parallel": 1}.get(group.kind, group.needed) or 1
        return structure.at_least(len(group.members) - needed + 1, [model.nodes[name] for name in group.members])
