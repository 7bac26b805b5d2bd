"""Turns a fault tree into a structure of independent events, each with its failure law.

A *node* is the number of a Boolean expression in the `Structure`, and is true when its event or gate occurs.
`model.nodes` maps names to nodes, and `modes` has the failure data of each event by its name.

A common cause is split into independent events. With the beta factor 0.1 for the identical events A and B, each of
probability q, A becomes "A alone (0.9·q) or the common event (0.1·q)", and so does B.
"""

from collections.abc import Mapping
from itertools import combinations

from reliagui.solvers.lifetimes.common_cause import Scaled, split_probability
from reliagui.solvers.lifetimes.failure_mode import FailureMode
from reliagui.solvers.lifetimes.laws import Law
from reliagui.solvers.logic.structure import FALSE, TRUE, Structure
from reliagui.studies.logic.analysis import LogicModel
from reliagui.studies.logic.fault_tree.inputs import Automation, Gate
from reliagui.studies.logic.inputs.parts import are_alike


def tree_model(study: Automation, modes: Mapping[str, FailureMode]) -> LogicModel:
    """Return the model of every gate and event of the tree, also of those that are not under the top."""
    model, gates = events_model(study, modes), {gate.name: gate for gate in study.gates}
    for name in study.outline.upwards(gates):  # Each gate comes after its members.
        if gate := gates.get(name):
            model.nodes[name] = _gate_node(model.structure, gate, [model.nodes[member] for member in gate.members])
    return model


def function_state_nodes(model: LogicModel, functions: tuple[str, ...]) -> list[int]:
    """Add the function states to the structure, and return their nodes.

    `functions` names the gate for the loss of each function, in the order in which the scheme needs them. The states
    exclude each other. For ("F", "G") they are: neither is lost; F is lost; G is lost and F is not.
    """
    structure, intact, states = model.structure, TRUE, []
    for name in functions:
        states.append(structure.all_of([intact, model.nodes[name]]))
        intact = structure.all_of([intact, structure.negated(model.nodes[name])])
    return [intact, *states]


def events_model(study: Automation, modes: Mapping[str, FailureMode], steady: bool = False) -> LogicModel:
    """Return the model without its gates. With `steady`, repaired failures are at their long-run values from time 0.

    Each event's own failure comes first, and then the events of the common causes. The node of a member is the OR of
    its own failure and of the common events that include it. A house event is a constant.
    """
    events = {event.name: event for event in study.events}
    laws = {name: modes[name].law(steady) for name in events}
    common_events: list[tuple[str, Law, tuple[str, ...]]] = []  # The name, the law and the members of each.
    for cause in study.common_causes:
        member_laws = [laws[name] for name in cause.members]
        if not are_alike([events[name] for name in cause.members]):
            # Members that differ are split by the beta factor: the common event has β times their smallest probability.
            common, own = split_probability(member_laws, cause.factors[0])
            laws |= zip(cause.members, own, strict=True)
            common_events.append((cause.name, common, cause.members))
            continue
        # `shares[k]` is the share of a member's probability in which one particular set of k members fails together.
        shares = cause.shares()
        laws |= {name: Scaled(laws[name], shares[1]) for name in cause.members}
        for size, share in shares.items():
            if size == 1:
                continue
            for subset in combinations(cause.members, size):
                name = cause.name if size == len(cause.members) else f"{cause.name} [{' '.join(subset)}]"
                common_events.append((name, Scaled(member_laws[0], share), subset))
    model = LogicModel()
    causes: dict[str, list[int]] = {}  # For each event, the nodes of all that make it occur.
    for name, event in events.items():
        if event.house is None:
            causes[name] = [model.add_event(name, laws[name])]
        else:
            causes[name] = [TRUE if event.house else FALSE]
    for name, law, members in common_events:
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
    needed = {"and": len(inputs), "or": 1}.get(gate.kind, gate.needed)
    return structure.at_least(needed or 1, inputs)
