"""The result of a fault tree: the probabilities of its top event, its gates and its function states.

q is the probability of being failed, and r is 1 − q. A *basis* is the time to which a q refers: the mission time, the
mean over the mission, or the long run. The *leading* basis is the one that the repairs and tests of the case call for.
A *function* is a gate that the user has listed, in the order in which the scheme needs them. These members come from
`LogicResult`:

    basis                           the leading basis
    at_mission_end, mean, leading   the top event on that basis, with its q as `top`; `mean` may be None
    top_chances                     (q, r) of the top event at the mission time
    chances                         q and r of each event at the mission time, shape (2, events)
    outline                         the tree by name: `branches` are the gates, and `uses` counts each name's uses
    beside_target(q)                the same q, marked to be shown with enough digits to stay on its side of the target

`model.nodes` has the node number of each name. `model.system(tops, kept).diagram` is a binary decision diagram whose
outputs are the nodes `tops` and then `kept`. The `keys` of a result are the attributes that become its JSON.
"""

from __future__ import annotations

from functools import cached_property, partial
from types import MappingProxyType

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import chances_of
from reliagui.solvers.logic.structure import reached_from
from reliagui.solvers.logic.system import System
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.fault_tree.inputs import Automation
from reliagui.studies.logic.fault_tree.model import events_model, function_state_nodes, tree_model
from reliagui.studies.logic.inputs.maintenance import Basis
from reliagui.studies.logic.probability import LongRunProbability, TopProbability


class FaultTreeResult(LogicResult[Automation]):
    """The figures of a fault tree. The laws of its `system` include repair and tests."""

    keys = (
        "probability",
        "birnbaum",
        "mean_probability",
        "mean_shares",
        "unanswered_demands_per_yr",
        "cut_sets",
        "function_states",
        "unavailability",
        "outages_per_yr",
        "outage_h",
        "meets_target",
    )
    figure_names = MappingProxyType(
        {Basis.MISSION_END: "top probability", Basis.LONG_RUN: "unavailability", Basis.MEAN: "mean probability"}
    )

    def __init__(self, study: Automation) -> None:
        super().__init__(study)
        self.parts = {event.name: event for event in study.events}
        self.model = tree_model(study, self.maintenance.modes)
        self.top = self.model.nodes[study.top]
        self._state_nodes = function_state_nodes(self.model, study.functions)

    @property
    def probability(self) -> float:
        """The probability of the top event at the mission time."""
        return self.top_chances[0]

    @property
    def birnbaum(self) -> dict[str, float]:
        return self.birnbaum_by_event

    @property
    def mean_probability(self) -> float | None:
        return self.mean.top if self.mean else None

    @property
    def mean_shares(self) -> dict[str, float] | None:
        return self.shares_of(self.mean)

    @property
    def in_service(self) -> System:
        return self.system

    @cached_property
    def long_run(self) -> LongRunProbability | None:
        if not self.maintenance.has_long_run:
            return None
        laws = events_model(self.study, self.maintenance.modes, steady=True).laws
        return LongRunProbability(System(self.system.diagram, tuple(laws)), self.model.structure.has_negation(self.top))

    @property
    def compared_with_target(self) -> TopProbability | None:
        return self.long_run if self.basis is Basis.LONG_RUN else self.mean

    @property
    def unanswered_demands_per_yr(self) -> float | None:
        if self.study.demand_rate is None or self.mean_probability is None:
            return None
        return self.study.demand_rate * HOURS_PER_YEAR * self.mean_probability

    @cached_property
    def function_states(self) -> dict[str, float] | None:
        """The probability that no function is lost ("normal"), and that each function is the first one lost."""
        if not self.study.functions:
            return None
        # `evaluate` returns (q or r, outputs, times). A state is an output, and its probability is that output's q.
        values = self.model.system(self._state_nodes).diagram.evaluate(self.chances[:, :, None])[0, :, 0].clip(max=1)
        return dict(zip(("normal", *self.study.functions), values.tolist(), strict=True))

    @cached_property
    def function_rates(self) -> list[tuple[float | None, float | None]]:
        """For each function at the mission time, the rate per hour from normal to its loss, and the rate back."""
        diagram = self.model.system(self._state_nodes, split=False).diagram
        now = np.array([self.mission_time])
        # The rows are q, r and the failure flow, which is the expected number of failures per hour.
        failure_flows = chances_of(self.model.laws, now, rows=3)[2, :, 0]
        repair_flows = np.array([law.recovery(now)[0] for law in self.model.laws])
        # The independent event of a member that differs from the others in its common cause can have a negative
        # flow. A negative failure flow counts as a repair flow, and the reverse.
        failing, repairing = (
            failure_flows.clip(min=0) - repair_flows.clip(max=0),
            repair_flows.clip(min=0) - failure_flows.clip(max=0),
        )
        state_probabilities = list((self.function_states or {}).values())

        def rate(source: int, target: int) -> float | None:
            """Return the rate between two states. State 0 is normal, and state i is the loss of the i-th function."""
            if not state_probabilities[source]:
                return None
            return diagram.flow(source, target, self.chances, failing, repairing) / state_probabilities[source]

        return [(rate(0, lost), rate(lost, 0)) for lost in range(1, len(state_probabilities))]

    @cached_property
    def gate_probabilities(self) -> dict[str, float]:
        """The probability of each gate at the mission time."""
        return self._by_gate(self.at_mission_end)

    @cached_property
    def leading_gate_probabilities(self) -> dict[str, float]:
        """The probability of each gate on the leading basis. In the long run, gates that have none are left out."""
        if self.basis is Basis.MISSION_END:
            return self.gate_probabilities
        found = self._by_gate(self.leading)
        if self.basis is Basis.LONG_RUN:
            without_steady_state = {name for name, mode in self.maintenance.modes.items() if not mode.has_steady_state}
            for cause in self.study.common_causes:
                if without_steady_state.intersection(cause.members):
                    without_steady_state.update(cause.members)
            # Members come before their gates, so the lack of a steady state passes all the way up.
            for name in self.outline.upwards(self.outline.branches):
                if without_steady_state.intersection(self.outline.members.get(name, ())):
                    without_steady_state.add(name)
                    del found[name]
        return found

    @cached_property
    def common_by_member(self) -> dict[tuple[str, str], float]:
        """The probability, on the leading basis, that any common event of a member has occurred.

        The keys are (cause, member). The beta model is left out, since it has only one common event.
        """
        nodes, found = self.model.structure.nodes, {}

        def any_of(events: list[int], chances: Floats) -> Floats:
            with np.errstate(divide="ignore"):
                return np.asarray(-np.expm1(np.log1p(-chances[0, events].clip(max=1)).sum(axis=0)))

        for cause in (cause for cause in self.study.common_causes if cause.model != "beta"):
            for name in cause.members:
                # A member's node is an OR whose first input is its own failure. The others are the common events.
                common = [nodes[node].number for node in nodes[self.model.nodes[name]].inputs[1:]]
                found[cause.name, name] = float(self.leading.mean_of(partial(any_of, common)))
        return found

    def _by_gate(self, figure: TopProbability) -> dict[str, float]:
        """Return the probability of each gate on the basis of that figure."""
        outline, nodes = self.outline, self.model.nodes
        tops = [nodes[name] for name in outline.branches if not outline.uses[name]]
        reached = reached_from(self.model.structure.nodes, tops)
        # A gate that dropped out of its parent, for instance beside a house event, has to be a top of its own.
        tops += [nodes[name] for name in outline.branches if nodes[name] not in reached]
        diagram = self.model.system(tops, [nodes[name] for name in outline.branches]).diagram
        found = dict(zip(outline.branches, figure.outputs_of(diagram)[len(tops) :].tolist(), strict=True))
        return {name: self.beside_target(q) if name == self.study.top else q for name, q in found.items()}
