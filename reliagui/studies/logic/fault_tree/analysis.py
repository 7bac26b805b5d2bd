from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from itertools import combinations
from types import MappingProxyType

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.common_cause import Scaled, split_probability
from reliagui.solvers.lifetimes.laws import Fixed, Law, Settled, chances_of
from reliagui.solvers.logic.structure import FALSE, TRUE, Structure, reached_from
from reliagui.solvers.logic.system import System
from reliagui.studies.logic.analysis import LogicModel, LogicResult
from reliagui.studies.logic.fault_tree.inputs import Automation, Gate, PrimaryEvent
from reliagui.studies.logic.inputs.maintenance import Basis
from reliagui.studies.logic.inputs.parts import are_alike
from reliagui.studies.logic.probability import LongRunProbability, TopProbability


class FaultTreeResult(LogicResult[Automation]):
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
        "meets_target",
    )
    figure_names = MappingProxyType(
        {Basis.MISSION_END: "top probability", Basis.LONG_RUN: "unavailability", Basis.MEAN: "mean probability"}
    )

    def __init__(self, study: Automation) -> None:
        super().__init__(study, study.maintenance, study.mission_time)
        self.outline, self.target = study.outline, study.target
        self.parts = {event.name: event for event in study.events}
        self.model = _events_of(study, lambda event: event.law)
        structure, nodes = self.model.structure, self.model.nodes
        gates = {gate.name: gate for gate in study.gates}
        for name in self.outline.upwards(gates):
            if name in gates:
                nodes[name] = _gate_node(structure, gates[name], [nodes[member] for member in gates[name].members])
        self.top = nodes[study.top]
        intact, self._states = TRUE, []
        for name in study.functions:
            self._states.append(structure.all_of([intact, nodes[name]]))
            intact = structure.all_of([intact, structure.negated(nodes[name])])
        self._states.insert(0, intact)

    @property
    def probability(self) -> float:
        """Of the top event at the mission time."""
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
        laws = _events_of(self.study, _settled).laws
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
        """`normal` when no listed function is lost, and otherwise the first one that is."""
        if not self.study.functions:
            return None
        values = self.model.system(self._states).diagram.evaluate(self.chances[:, :, None])[0, :, 0].clip(max=1)
        return dict(zip(("normal", *self.study.functions), values.tolist(), strict=True))

    @cached_property
    def function_rates(self) -> list[tuple[float | None, float | None]]:
        """For each function at the mission time, the rate per hour from normal to its loss, and the rate back."""
        diagram = self.model.system(self._states, split=False).diagram
        now = np.array([self.mission_time])
        rising = chances_of(self.model.laws, now, rows=3)[2, :, 0]
        falling = np.array([law.recovery(now)[0] for law in self.model.laws])
        # What an unlike member keeps beside its common cause can have a negative flow, which is one the other way.
        failing, mending = rising.clip(min=0) - falling.clip(max=0), falling.clip(min=0) - rising.clip(max=0)
        shares = list((self.function_states or {}).values())

        def rate(source: int, target: int) -> float | None:
            return (
                diagram.flow(source, target, self.chances, failing, mending) / shares[source]
                if shares[source]
                else None
            )

        return [(rate(0, lost), rate(lost, 0)) for lost in range(1, len(shares))]

    @cached_property
    def gate_probabilities(self) -> dict[str, float]:
        """At the mission time."""
        return self._by_gate(self.at_mission_end)

    @cached_property
    def leading_gate_probabilities(self) -> dict[str, float]:
        """On the basis of the leading figure. A gate outside the top is left out if it has no long run."""
        if self.basis is Basis.MISSION_END:
            return self.gate_probabilities
        found = self._by_gate(self.leading)
        if self.basis is Basis.LONG_RUN:
            unsettled = {event.name for event in self.study.events if not _has_long_run(event)}
            for cause in self.study.common_causes:
                unsettled.update(cause.members if unsettled.intersection(cause.members) else ())
            for name in self.outline.upwards(self.outline.branches):
                if unsettled.intersection(self.outline.members.get(name, ())):
                    unsettled.add(name)
                    del found[name]
        return found

    @cached_property
    def common_by_member(self) -> dict[tuple[str, str], float]:
        """By cause and member, on the leading basis: that any common event of the member has occurred. Beta has one."""
        nodes, found = self.model.structure.nodes, {}

        def any_of(events: list[int], chances: Floats) -> Floats:
            with np.errstate(divide="ignore"):
                return np.asarray(-np.expm1(np.log1p(-chances[0, events].clip(max=1)).sum(axis=0)))

        for cause in (cause for cause in self.study.common_causes if cause.model != "beta"):
            for name in cause.members:
                common = [nodes[node].number for node in nodes[self.model.nodes[name]].inputs[1:]]
                found[cause.name, name] = float(self.leading.mean_of(partial(any_of, common)))
        return found

    def _by_gate(self, figure: TopProbability) -> dict[str, float]:
        outline, nodes = self.outline, self.model.nodes
        tops = [nodes[name] for name in outline.branches if not outline.uses[name]]
        reached = reached_from(self.model.structure.nodes, tops)
        # A gate that dropped out of its parent, for instance beside a house event, has to be a top of its own.
        tops += [nodes[name] for name in outline.branches if nodes[name] not in reached]
        diagram = self.model.system(tops, [nodes[name] for name in outline.branches]).diagram
        found = dict(zip(outline.branches, figure.outputs_of(diagram)[len(tops) :].tolist(), strict=True))
        return {name: self.beside_target(q) if name == self.study.top else q for name, q in found.items()}


def _has_long_run(event: PrimaryEvent) -> bool:
    return not event.test_interval and bool(event.repair or isinstance(event.lifetime, Fixed))


def _settled(event: PrimaryEvent) -> Law:
    return Settled(event.failure or 0, event.repair) if event.repair else event.law


def _events_of(study: Automation, law_of: Callable[[PrimaryEvent], Law]) -> LogicModel:
    """Each event's own failure, and then those of the common causes."""
    events = {event.name: event for event in study.events}
    laws = {name: law_of(event) for name, event in events.items()}
    shared: list[tuple[str, Law, tuple[str, ...]]] = []
    for cause in study.common_causes:
        whole = [laws[name] for name in cause.members]
        if not are_alike([events[name] for name in cause.members]):
            common, own = split_probability(whole, cause.factors[0])
            laws |= zip(cause.members, own, strict=True)
            shared.append((cause.name, common, cause.members))
            continue
        shares = cause.shares()
        laws |= {name: Scaled(laws[name], shares[1]) for name in cause.members}
        for size, share in shares.items():
            for subset in combinations(cause.members, size) if size > 1 else ():
                name = cause.name if size == len(cause.members) else f"{cause.name} [{' '.join(subset)}]"
                shared.append((name, Scaled(whole[0], share), subset))
    model = LogicModel()
    causes = {
        name: [model.add_event(name, laws[name]) if event.house is None else TRUE if event.house else FALSE]
        for name, event in events.items()
    }
    for name, law, members in shared:
        node = model.add_event(name, law)
        for member in members:
            causes[member].append(node)
    model.nodes |= {name: model.structure.any_of(nodes) for name, nodes in causes.items()}
    return model


def _gate_node(structure: Structure, gate: Gate, inputs: list[int]) -> int:
    if gate.kind == "not":
        return structure.negated(inputs[0])
    if gate.kind == "xor":
        return structure.odd_of(inputs)
    return structure.at_least({"and": len(inputs), "or": 1}.get(gate.kind) or gate.needed or 1, inputs)
