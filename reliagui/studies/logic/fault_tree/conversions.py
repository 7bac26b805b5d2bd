"""Turns a block diagram into the fault tree of its failure.

The tree is the dual of the diagram, and keeps its names. A part becomes an event, a series group an OR gate, and a
parallel group an AND gate. A group that needs k of n members fails when n − k + 1 have failed. A network becomes the OR
of its minimal cut sets, and a standby group one event with a fixed probability.

A common cause C of the parts A and B becomes plain events if that is exact. A is then the gate "A alone" OR C, where
"A alone" has the hazard that C does not take. Otherwise C becomes a common-cause group of the tree.
"""

import math
from collections.abc import Mapping
from itertools import islice

import numpy as np

from reliagui.core.formatting import listed, plain
from reliagui.core.problems import TooLarge
from reliagui.inputs.typed import AsTyped, unused_name
from reliagui.solvers.lifetimes.laws import Fixed, Law, Weibull
from reliagui.solvers.logic.building import diagram_of
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.solvers.logic.network import disconnection_plan
from reliagui.solvers.logic.structure import Structure
from reliagui.studies.logic.block_diagram.analysis import BlockDiagramResult
from reliagui.studies.logic.block_diagram.inputs import BetaFactorGroup, BlockGroup
from reliagui.studies.logic.inputs.parts import Part

MAX_NETWORK_CUTS = 2000


def from_block_diagram(result: BlockDiagramResult) -> AsTyped:
    """Return the typed fault tree of a block diagram, with the same repairs and tests.

    Without repairs or tests, the top probability of the tree is the unreliability of the diagram. The notes of the tree
    say where the two models differ.
    """
    study, model, maintenance = result.study, result.model, result.maintenance
    # The law of each independent event of the solved diagram. A member of a common cause has only its own share here.
    laws = dict(zip(model.names, model.laws, strict=True))
    taken_names = {*result.outline.names, *laws}
    causes = [cause for cause in study.common_causes if cause.name in laws]
    causes_as_groups = [cause for cause in causes if not _splits_exactly(result, cause, laws)]
    # By the name of a part, the name of its common cause, if that becomes plain events.
    plain_cause_of = {name: cause.name for cause in causes if cause not in causes_as_groups for name in cause.members}
    gates: list[AsTyped] = []
    events: list[AsTyped] = []
    notes = []

    def new_name(stem: str) -> str:
        taken_names.add(name := unused_name(stem, taken_names))
        return name

    # A common-cause group is no event of the tree, but each of its members must be one.
    names = dict.fromkeys([*model.nodes, *(name for cause in causes_as_groups for name in cause.members)])
    for cause in causes_as_groups:
        names.pop(cause.name, None)
    for name in names:
        # `typed` is the row of a group or a part, and is empty for a common cause.
        group, typed = result.groups.get(name), result.outline.row(name)
        name_and_label = {key: typed[key] for key in ("label",) if key in typed} | {"name": name}
        if name in plain_cause_of:  # A member occurs by its own event or by that of the cause.
            events.append({"name": new_name(f"{name} alone"), **_law_keys(laws[name])})
            gates.append({**name_and_label, "kind": "or", "members": [events[-1]["name"], plain_cause_of[name]]})
        elif group is None and not typed:  # The event of a common cause.
            events.append({**name_and_label, **_law_keys(laws[name])})
        elif group is None:  # A component.
            events.append(_event_of(result.parts[name], typed))
        elif group.kind == "standby":
            unreliability = laws[name].at(np.array([study.mission_time]))[0, 0]
            events.append({**name_and_label, "probability": float(unreliability)})
            notes.append(f"The standby group {name} is a fixed probability that holds only at this mission time.")
        elif group.kind == "network":
            cuts = [
                {"name": new_name(f"{name} cut {n}"), "kind": "and", "members": cut}
                for n, cut in enumerate(_network_cut_sets(group), 1)
            ]
            gates += [*cuts, {**name_and_label, "kind": "or", "members": [cut["name"] for cut in cuts]}]
        else:
            gates.append({**name_and_label, **_dual_gate_keys(group), "members": list(group.members)})
    top = study.top
    if top not in [gate["name"] for gate in gates]:  # The top of a tree must be a gate.
        gates.append({"name": (top := new_name("Link fails")), "kind": "or", "members": [study.top]})
    if repaired_weibulls := [
        event["name"] for event in events if _is_repaired_weibull(result.parts.get(event["name"]))
    ]:
        notes.append(
            f"A repaired Weibull part has a constant rate here, with the same mean life: {listed(repaired_weibulls)}."
        )
    if causes_as_groups:
        notes.append(
            "The figure may differ slightly from the diagram's: a common cause splits its members' probability here, "
            "and their rate there."
        )
    if maintenance.tested and (maintenance.repaired or any(part.monitoring for part in maintenance.tested)):
        notes.append(
            "Repaired parts start working here, and at their long-run values there, so the mean may differ slightly."
        )
    typed_causes = {row["name"]: row for row in study.typed.get("common_causes", [])}
    groups = [
        {"name": cause.name, "members": list(cause.members), "factors": [typed_causes[cause.name]["beta"]]}
        for cause in causes_as_groups
    ]
    return {
        "name": study.name,
        "notes": " ".join(["Each gate and event is the failure of the group or part of that name.", *notes]),
        "mission_time": study.typed["mission_time"],
        "top": top,
        "gates": gates[::-1],
        "events": events,
        **({"target": study.typed["target"]} if study.target is not None else {}),
        **({"common_causes": groups} if groups else {}),
    }


def _dual_gate_keys(group: BlockGroup) -> AsTyped:
    """Return the keys of the gate that occurs when a series, parallel or voting group fails."""
    if group.kind == "series":
        return {"kind": "or"}
    if group.kind == "parallel":
        return {"kind": "and"}
    return {"kind": "vote", "needed": len(group.members) - (group.needed or 0) + 1}


def _splits_exactly(result: BlockDiagramResult, cause: BetaFactorGroup, laws: Mapping[str, Law]) -> bool:
    """Return whether the cause and what its members keep can be written as plain events, with the same hazards."""
    if any(result.modes[name].is_repaired or result.modes[name].tests for name in cause.members):
        return False
    return isinstance(laws[cause.name], Fixed | Weibull)


def _is_repaired_weibull(part: Part | None) -> bool:
    """Return whether a part has a Weibull lifetime and a repair, which a fault tree cannot model."""
    return bool(part and part.weibull and part.repair)


def _event_of(part: Part, typed: AsTyped) -> AsTyped:
    """Return the row of a part as an event. A repaired Weibull part gets the constant rate of its mean life."""
    if not _is_repaired_weibull(part):
        return dict(typed)
    lifetime = part.failure_mode().lifetime
    failure = f"{plain(lifetime.mean, 14)} h" if isinstance(lifetime, Weibull) else 0
    return {key: value for key, value in typed.items() if key not in ("weibull", "age")} | {"failure": failure}


def _law_keys(law: Law) -> AsTyped:
    """Return the keys of an event that has this lifetime."""
    if isinstance(law, Fixed):
        return {"probability": law.failed}
    assert isinstance(law, Weibull)
    scale = f"{plain(math.exp(law.log_scale), 14)} h"
    if law.shape == 1:
        return {"failure": scale}
    return {"weibull": {"shape": law.shape, "scale": scale}} | ({"age": f"{plain(law.age, 14)} h"} if law.age else {})


def _network_cut_sets(group: BlockGroup) -> list[list[str]]:
    """Return the minimal cut sets of a network, as the names of their members."""
    order, plan = disconnection_plan(group.ends, group.source, group.target)
    structure = Structure()
    top = structure.planned(plan, [structure.event() for _ in order])
    cuts = MinimalSets(diagram_of(structure, [top]))
    if cuts.count > MAX_NETWORK_CUTS:
        raise TooLarge(
            f"the network {group.name} has {cuts.count} cut sets, and the limit for a tree is {MAX_NETWORK_CUTS}"
        )
    # All the sets are wanted. With equal probabilities, the likeliest are the smallest, so those come first.
    sets = islice(cuts.likeliest(np.full(len(order), 0.5)), cuts.count)
    return [[group.links[order[event]].member for event in members] for members in sets]
