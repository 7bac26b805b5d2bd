"""The state diagram of a case as it was typed, whether or not the case is valid."""

from collections.abc import Sequence

from reliagui.core.formatting import number, whole
from reliagui.core.problems import Problem
from reliagui.inputs.typed import AsTyped
from reliagui.report.diagrams.diagram import Diagram, wrapped
from reliagui.report.diagrams.graph_layout import Arc, GraphNode, graph_diagram
from reliagui.report.palette import BLUE, VERMILION
from reliagui.studies.markov.inputs import RATE, rate_in

MAX_STATES, MAX_ARCS = 64, 400
_NAME_WIDTH, _RATE_WIDTH = 84, 190
"""The widths at which a state's name is wrapped, and at which a rate is cut to one line."""


def transition_key(row: int) -> str:
    """Return the key of a transition's arrow in the diagram. No name of a state can be the same."""
    return f"\0transition {row}"


def state_diagram(raw: AsTyped, problems: Sequence[Problem] = ()) -> Diagram:
    """Return the diagram, in which each state that has one of the `problems` is marked."""
    states, transitions = raw.get("states", []), raw.get("transitions", [])
    if len(states) > MAX_STATES or len(transitions) > MAX_ARCS:
        note = (
            f"The diagram is drawn for up to {MAX_STATES} states and {MAX_ARCS} transitions; this case has "
            f"{whole(len(states))} and {whole(len(transitions))}."
        )
        return Diagram("State diagram", [], note=note)
    rows_with_problems = {
        problem.location[1] for problem in problems if problem.location[:1] == ("states",) and problem.location[1:]
    }
    nodes = {}
    for row, state in enumerate(states):
        name, failed = state.get("name", ""), state.get("failed") is True
        is_initial = name == raw.get("initial")
        detail = ", ".join(word for word, applies in (("start", is_initial), ("failed", failed)) if applies)
        if name:
            nodes[name] = GraphNode(
                key=name,
                text=name,
                detail=detail,
                tooltip=name,
                tone=VERMILION if failed else BLUE,
                doubled=is_initial,
                faulty=row in rows_with_problems,
            )
    arcs = []
    for row, transition in enumerate(transitions):
        source, target = transition.get("from", ""), transition.get("to", "")
        text = RATE.as_typed(transition.get("rate", "?"))
        rate = rate_in(raw, transition.get("rate"))
        tooltip = f"{source} → {target}: {text}" + ("" if rate is None else f" = {number(rate)} /h")
        arcs.append(Arc(source, target, wrapped(text, _RATE_WIDTH, 1), tooltip, transition_key(row)))
    positions = {
        state["name"]: tuple(state["position"]) for state in states if state.get("name") and "position" in state
    }
    # The layout starts from the first node, so the initial state, which has a double outline, comes first.
    ordered = sorted(nodes.values(), key=lambda node: not node.doubled)
    return graph_diagram("State diagram", ordered, arcs, positions, text_limit=_NAME_WIDTH)
