"""Turns a block diagram into the fault tree of its failure."""

import math
from itertools import islice

import numpy as np

from reliagui.formatting import plain
from reliagui.inputs.typed import AsTyped, unused_name
from reliagui.problems import TooLarge
from reliagui.solvers.lifetimes import Fixed, Law, Weibull
from reliagui.solvers.logic.building import diagram_of
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.solvers.logic.network import disconnection_plan
from reliagui.solvers.logic.structure import Structure
from reliagui.studies.teleprotection.analysis import LinkResult
from reliagui.studies.teleprotection.inputs import Group

MOST_NETWORK_CUTS = 2000


def from_block_diagram(result: LinkResult) -> AsTyped:
    """The top probability of the tree is the unreliability of the diagram."""
    study, model = result.study, result.model
    laws = dict(zip(model.names, model.laws, strict=True))
    taken = {*result.outline.names, *laws}
    cause_of = {name: cause.name for cause in study.common_causes for name in cause.members}
    gates: list[AsTyped] = []
    events: list[AsTyped] = []
    notes = []

    def fresh(stem: str) -> str:
        taken.add(name := unused_name(stem, taken))
        return name

    for name in model.nodes:
        group, typed = result.groups.get(name), result.outline.row(name)
        named = {key: typed[key] for key in ("label",) if key in typed} | {"name": name}
        if name in cause_of:
            events.append({"name": fresh(f"{name} alone"), **_law_keys(laws[name])})
            gates.append({**named, "kind": "or", "members": [events[-1]["name"], cause_of[name]]})
        elif group is None:
            events.append(
                {key: value for key, value in typed.items() if key != "repair"} or {**named, **_law_keys(laws[name])}
            )
        elif group.kind == "standby":
            events.append({**named, "probability": float(laws[name].at(np.array([study.mission_time]))[0, 0])})
            notes.append(f"The standby group {name} is a fixed probability that holds only at this mission time.")
        elif group.kind == "network":
            cuts = [
                {"name": fresh(f"{name} cut {n}"), "kind": "and", "members": cut}
                for n, cut in enumerate(_cuts(group), 1)
            ]
            gates += [*cuts, {**named, "kind": "or", "members": [cut["name"] for cut in cuts]}]
        else:
            vote = {"kind": "vote", "needed": len(group.members) - (group.needed or 0) + 1}
            kind = {"series": {"kind": "or"}, "parallel": {"kind": "and"}}.get(group.kind, vote)
            gates.append({**named, **kind, "members": list(group.members)})
    top = study.top
    if top not in [gate["name"] for gate in gates]:
        gates.append({"name": (top := fresh("Link fails")), "kind": "or", "members": [study.top]})
    if any(part.repair for part in study.components):
        notes.append("Repair times are left out, as they are in the reliability of the diagram.")
    return {
        "name": study.name,
        "notes": " ".join(["Each gate and event is the failure of the group or part of that name.", *notes]),
        "mission_time": study.typed["mission_time"],
        "top": top,
        "gates": gates[::-1],
        "events": events,
    }


def _law_keys(law: Law) -> AsTyped:
    if isinstance(law, Fixed):
        return {"probability": law.failed}
    assert isinstance(law, Weibull)
    scale = f"{plain(math.exp(law.log_scale), 14)} h"
    return {"failure": scale} if law.shape == 1 else {"weibull": {"shape": law.shape, "scale": scale}}


def _cuts(group: Group) -> list[list[str]]:
    order, plan = disconnection_plan(group.ends, group.source, group.target)
    structure = Structure()
    top = structure.planned(plan, [structure.event() for _ in order])
    cuts = MinimalSets(diagram_of(structure, [top]))
    if cuts.count > MOST_NETWORK_CUTS:
        raise TooLarge(
            f"the network {group.name} has {cuts.count} cut sets, and the limit for a tree is {MOST_NETWORK_CUTS}"
        )
    sets = islice(cuts.likeliest(np.full(len(order), 0.5)), cuts.count)
    return [[group.links[order[event]].member for event in members] for members in sets]
