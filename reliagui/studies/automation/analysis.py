from __future__ import annotations

from functools import cached_property
from itertools import combinations

import numpy as np

from reliagui.problems import TooLarge
from reliagui.quantities import HOURS_PER_YEAR
from reliagui.solvers.lifetimes import Scaled, chances_of
from reliagui.solvers.logic.structure import FALSE, TRUE, Structure, reached_from
from reliagui.studies.automation.inputs import Automation, Gate
from reliagui.studies.logic.analysis import LogicModel, LogicResult


class SchemeResult(LogicResult[Automation]):
    keys = ("probability", "birnbaum", "mean_probability", "unanswered_demands_per_yr", "cut_sets", "function_states")

    def __init__(self, study: Automation) -> None:
        super().__init__(study)
        self.mission_time, self.outline = study.mission_time, study.outline
        self.model = LogicModel()
        self._add_events()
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

    @cached_property
    def mean_probability(self) -> float | None:
        try:
            return self.system.mean_failed(self.mission_time)
        except TooLarge as refusal:
            self.warnings.append(f"The mean probability is left out: {refusal}.")
            return None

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
        failing = chances_of(self.model.laws, np.array([self.mission_time]), rows=3)[2, :, 0]
        mending = self.chances[0] * [law.mending for law in self.model.laws]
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
        outline, nodes = self.outline, self.model.nodes
        tops = [nodes[name] for name in outline.branches if not outline.uses[name]]
        reached = reached_from(self.model.structure.nodes, tops)
        # A gate that dropped out of its parent, for instance beside a house event, has to be a top of its own.
        tops += [nodes[name] for name in outline.branches if nodes[name] not in reached]
        diagram = self.model.system(tops, [nodes[name] for name in outline.branches]).diagram
        values = diagram.evaluate(self.chances[:, :, None])[0, len(tops) :, 0].clip(max=1)
        return dict(zip(outline.branches, values.tolist(), strict=True))

    def _add_events(self) -> None:
        model, study = self.model, self.study
        shares = {name: cause.shares() for cause in study.common_causes for name in cause.members}
        laws = {event.name: event.law for event in study.events}
        causes: dict[str, list[int]] = {}
        for event in study.events:
            law = Scaled(laws[event.name], shares[event.name][1]) if event.name in shares else laws[event.name]
            causes[event.name] = [
                model.add_event(event.name, law) if event.house is None else TRUE if event.house else FALSE
            ]
        for cause in study.common_causes:
            for size, share in cause.shares().items():
                for subset in combinations(cause.members, size) if size > 1 else ():
                    name = cause.name if size == len(cause.members) else f"{cause.name} [{' '.join(subset)}]"
                    node = model.add_event(name, Scaled(laws[subset[0]], share))
                    for member in subset:
                        causes[member].append(node)
        model.nodes |= {name: model.structure.any_of(nodes) for name, nodes in causes.items()}


def _gate_node(structure: Structure, gate: Gate, inputs: list[int]) -> int:
    if gate.kind == "not":
        return structure.negated(inputs[0])
    if gate.kind == "xor":
        return structure.odd_of(inputs)
    return structure.at_least({"and": len(inputs), "or": 1}.get(gate.kind) or gate.needed or 1, inputs)
