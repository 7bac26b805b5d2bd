"""The report of a fault tree: its key figures, its pages and its method.

A *basis* is the time to which a probability refers: the mission time, the mean over the mission, or the long run.
`result.basis` is the *leading* one, which the headline and the picture follow, and `basis.value` is a phrase such as
"in the long run". A *function state* is "normal", or the name of the first listed gate (function) that is lost.
"""

from collections.abc import Sequence
from functools import partial

from reliagui.core.formatting import duration, number, probability
from reliagui.core.problems import TooLarge
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.diagrams.diagram import Annotation, Diagram, DiagramPart, joint_key
from reliagui.report.diagrams.graph_layout import Arc, GraphNode, graph_diagram
from reliagui.report.model import (
    Block,
    Cell,
    Chart,
    Column,
    Deferred,
    KeyFigure,
    Note,
    Page,
    Report,
    Role,
    Style,
    Table,
    deferred,
)
from reliagui.report.palette import GREEN, VERMILION
from reliagui.studies.base import Measure
from reliagui.studies.logic.drawing.paging import in_parts
from reliagui.studies.logic.fault_tree.analysis import FaultTreeResult
from reliagui.studies.logic.fault_tree.diagram import fault_tree
from reliagui.studies.logic.fault_tree.findings import ASSUMPTIONS, findings, verdict
from reliagui.studies.logic.fault_tree.inputs import Automation
from reliagui.studies.logic.inputs.maintenance import Basis
from reliagui.studies.logic.report import pages, set_pages
from reliagui.studies.logic.report.findings import described
from reliagui.studies.logic.report.pages import LONG_RUN_MEASURES, long_run_figures, method_of_tests

_AT_END = Measure("probability", "Top probability", "", Style.PROBABILITY, "Of the top event, at the mission time.")
_MEAN = Measure(
    "mean_probability", "Mean probability", "", Style.PROBABILITY, "Of the top event, averaged over the mission."
)
_DEMANDS = Measure("unanswered_demands_per_yr", "Unanswered demands", "/yr", help="The demand rate times the mean.")


def measures(study: Automation) -> list[Measure]:
    """Return the key figures that the case has, with the leading one first."""
    by_basis = {
        Basis.MISSION_END: [_AT_END, _MEAN],
        Basis.MEAN: [_MEAN, _AT_END],
        Basis.LONG_RUN: [*LONG_RUN_MEASURES, _MEAN, _AT_END],
    }
    figures = by_basis[study.maintenance.basis]
    return figures if study.demand_rate is None else [*figures, _DEMANDS]


def _headline(result: FaultTreeResult) -> list[KeyFigure]:
    when = duration(result.mission_time)
    demands = [_DEMANDS.figure(result, "unanswered demands")] if result.study.demand_rate is not None else []
    if result.basis is Basis.LONG_RUN:
        return [*long_run_figures(result), *demands]
    at_end = _AT_END.figure(result, f"top event at {when}")
    if result.basis is Basis.MEAN:
        return [_MEAN.figure(result, f"mean probability over {when}, with tests"), *demands, at_end]
    return [at_end, _MEAN.figure(result, "mean over that time"), *demands]


def report(result: FaultTreeResult) -> Report:
    labels = {event.name: event.label for event in result.study.events}
    curve = partial(
        pages.probability_curve, result, "Probability of the top event over time", "Top event", "Probability"
    )
    shown = [
        Page("Over time", "Over time", deferred(Chart, curve), overlay=True),
        Page("Weak points", "Cut sets", partial(set_pages.cut_set_blocks, result), role=Role.KEY, key="cut_sets"),
        Page(
            "Weak points",
            "Importance",
            partial(pages.importance_blocks, result, "event", labels),
            role=Role.WHY,
            key="importance",
        ),
        Page("Weak points", "Gates", partial(_gate_blocks, result)),
        Page("Functions", "Function states", partial(_function_state_blocks, result)),
    ]
    return Report(
        _headline(result),
        partial(findings, result),
        shown,
        _method(result),
        picture=lambda: pages.captioned(result, fault_tree(result.outline, "", _annotations(result)), has_figures=True),
        annotations=partial(_annotations, result),
        parts=partial(_picture_in_parts, result),
        verdict=partial(verdict, result),
        assumptions=ASSUMPTIONS,
    )


def _picture_in_parts(result: FaultTreeResult, width: float, height: float) -> list[DiagramPart]:
    """Return the tree with its figures, in parts that each fit a page of this size."""
    figures = _annotations(result)
    return in_parts(
        result.outline,
        lambda part: pages.captioned(result, fault_tree(part, "", figures), has_figures=True),
        width,
        height,
    )


def _annotations(result: FaultTreeResult) -> dict[str, Annotation]:
    """Return the figure, the darkness and the tooltip of each event, common-cause tag and gate in the picture."""
    # An annotation is found by the name of its event or gate. A tag's key joins the names of its cause and its member.
    found = pages.shading(result)
    for cause in result.study.common_causes:
        for name in cause.members:
            found[name] = found[name]._replace(
                tooltip=f"{found[name].tooltip}\nThat is its own share, without {cause.name}"
            )
    for (cause_name, name), chance in result.common_by_member.items():
        meaning = f"That an event of {cause_name} has failed {name} with others, {result.basis.value}"
        found[joint_key([cause_name, name])] = Annotation(probability(chance, 4), None, meaning)
    try:
        gates = result.leading_gate_probabilities
    except TooLarge:  # Solving every gate passes the solver's limit, so only the top gate gets a figure.
        gates = {result.study.top: result.beside_target(result.leading.top)}
    return found | {
        name: Annotation(probability(q, 4), None, f"Probability {probability(q)} {result.basis.value}")
        for name, q in gates.items()
    }


def _gate_blocks(result: FaultTreeResult) -> list[Block]:
    """Return the table of the gates' probabilities, on the leading basis and at the mission time."""
    gates, is_at_end = result.study.gates, result.basis is Basis.MISSION_END
    # One column for each basis. The two are the same one if the mission time leads.
    chances = {result.basis: result.leading_gate_probabilities, Basis.MISSION_END: result.gate_probabilities}
    columns = [Column("Gate", Style.TEXT), Column("Kind", Style.TEXT)]
    columns += [
        Column("Probability" if is_at_end else basis.value.capitalize(), Style.PROBABILITY) for basis in chances
    ]
    rows: list[list[Cell]] = [
        [
            described(gate.name, {gate.name: gate.label}),
            gate.kind,
            *(found.get(gate.name) for found in chances.values()),
        ]
        for gate in gates
    ]
    note = "At the mission time." if is_at_end else ""
    return [Table("Probability of each gate", columns, rows, note, [gate.name for gate in gates])]


def _function_state_blocks(result: FaultTreeResult) -> Sequence[Block | Deferred]:
    """Return the state diagram and the table of the function states."""
    states = result.function_states
    if states is None:
        return [
            Note(
                "List gates under Functions, in the order in which the scheme needs them, to see which is lost first.",
                window_only=True,
            )
        ]
    nodes = [
        GraphNode(name, name, probability(q), tone=GREEN if name == "normal" else VERMILION)
        for name, q in states.items()
    ]
    rows: list[list[Cell]] = [["normal", states["normal"], None, None]]
    arcs = []
    for name, rates in zip(result.study.functions, result.function_rates, strict=True):
        yearly = [None if rate is None else rate * HOURS_PER_YEAR for rate in rates]
        rows.append([name, states[name], *yearly])
        for (source, target), rate in zip((("normal", name), (name, "normal")), yearly, strict=True):
            # Every loss gets an arc. The way back gets one only if its rate is known and is not 0.
            if rate or source == "normal":
                arcs.append(Arc(source, target, f"{number(rate)} /yr", f"{source} → {target}: {number(rate)} /yr"))
    columns = [Column("State", Style.TEXT), Column("Probability", Style.PROBABILITY)]
    columns += [Column("From normal", unit="/yr"), Column("Back to normal", unit="/yr")]
    note = (
        "A state is named after the first function that is lost. Rates are those at the mission time; "
        "tests are not in them."
    )
    diagram = Deferred(Diagram, lambda: [graph_diagram("Function states", nodes, arcs)])
    return [diagram, Table("Function states", columns, rows, note, list(states))]


def _method(result: FaultTreeResult) -> list[str]:
    """Return the paragraphs of the method that apply to this case."""
    study = result.study
    text = [
        "The tree is solved exactly as a binary decision diagram, with no rare-event approximation. A name used twice "
        "is one event. Events are independent unless they share a common cause.",
        "The mean is the top probability averaged over time, not the top of averaged events. Unanswered demands are "
        "the demand rate times that mean, so demands come at random and neither reveal nor repair a failure.",
        f"The advice, the shading, importance and cut sets follow the {result.figure_name}.",
        *method_of_tests(result.maintenance),
    ]
    if any(event.repair for event in study.events):
        text.append("A repaired event starts working, unless stated otherwise, and is repaired by its own crew.")
    if any(event.weibull for event in study.events):
        text.append(
            "A Weibull event has q = 1 − exp(−(t/scale)^shape), or 1 − exp(−coefficient·t^shape) with t in hours."
        )
    if study.common_causes:
        text.append(
            "A common cause splits its members' probability among independent events, one for each subset that the "
            "model allows. Cut sets and importance count those events; a member's own name is its single failure. "
            "Where beta members differ, the common event has beta times the smallest of their probabilities at each "
            "moment, and each keeps the rest of its own."
        )
    return text
