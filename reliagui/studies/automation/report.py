from functools import partial

import numpy as np

from reliagui.formatting import duration, number, probability
from reliagui.problems import TooLarge
from reliagui.quantities import HOURS_PER_YEAR
from reliagui.report.diagram import Annotation
from reliagui.report.graph_layout import Arc, Node, graph_diagram
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, Page, Report, Series, Style, Table, time_axis
from reliagui.report.palette import GREEN, VERMILION
from reliagui.studies.automation.analysis import SchemeResult
from reliagui.studies.automation.diagram import fault_tree
from reliagui.studies.automation.findings import findings
from reliagui.studies.automation.inputs import Automation
from reliagui.studies.base import Measure
from reliagui.studies.logic import pages
from reliagui.studies.logic.findings import described

_CURVE_POINTS = 200


def measures(study: Automation) -> list[Measure]:
    found = [
        Measure("probability", "Top probability", "", Style.PROBABILITY, "Of the top event, at the mission time."),
        Measure(
            "mean_probability",
            "Mean probability",
            "",
            Style.PROBABILITY,
            "Of the top event, averaged over the mission.",
        ),
    ]
    if study.demand_rate is not None:
        found.append(
            Measure("unanswered_demands_per_yr", "Unanswered demands", "/yr", help="The demand rate times the mean.")
        )
    return found


def report(result: SchemeResult) -> Report:
    study = result.study
    labels = {event.name: event.label for event in study.events}
    when = duration(study.mission_time)
    captions = [f"top event at {when}", "mean over that time", "unanswered demands"]
    shown = [
        Page("Over time", "Over time", partial(_over_time, result), overlay=True),
        Page("Weak points", "Cut sets", partial(pages.cut_set_blocks, result)),
        Page("Weak points", "Importance", partial(pages.importance_blocks, result, "event", labels)),
        Page("Weak points", "Gates", partial(_gates, result)),
        Page("Functions", "Function states", partial(_functions, result)),
    ]
    return Report(
        [measure.figure(result, caption) for measure, caption in zip(measures(study), captions, strict=False)],
        partial(findings, result),
        shown,
        _method(study),
        picture=lambda: fault_tree(result.outline, "", _annotations(result)),
        annotations=partial(_annotations, result),
    )


def _annotations(result: SchemeResult) -> dict[str, Annotation]:
    found = pages.shading(result)
    for cause in result.study.common_causes:
        for name in cause.members:
            found[name] = found[name]._replace(
                tooltip=f"{found[name].tooltip}\nThat is its own share, without {cause.name}"
            )
    try:
        gates = result.gate_probabilities
    except TooLarge:
        gates = {result.study.top: result.probability}
    return found | {
        name: Annotation(probability(q, 4), None, f"Probability {probability(q)}") for name, q in gates.items()
    }


def _over_time(result: SchemeResult) -> list[Block]:
    system, until = result.system, result.mission_time
    if not until:
        return [Note("The mission time is 0, so there is no curve.")]
    if system.scales:
        edges = system.stretches(until)
        # Both sides of every test are drawn, so that the saw-tooth has sharp teeth.
        along = np.linspace(0, 1, max(2, _CURVE_POINTS // (len(edges) - 1)))
        hours = (edges[:-1, None] + np.diff(edges)[:, None] * along).ravel()
        values = system.outputs(hours, ((edges[:-1] + edges[1:]) / 2).repeat(len(along)))[0, 0]
    else:
        hours, values = np.array([0, until]), np.full(2, result.probability)
    axis, times = time_axis(hours)
    series = [
        Series("Top event", times, values),
        Series("Mean", times[[0, -1]], [result.mean_probability] * 2, "dashed"),
    ]
    return [Chart("Probability of the top event over time", axis, Axis("Probability", style=Style.PROBABILITY), series)]


def _gates(result: SchemeResult) -> list[Block]:
    gates = result.study.gates
    columns = [Column("Gate", Style.TEXT), Column("Kind", Style.TEXT), Column("Probability", Style.PROBABILITY)]
    rows: list[list[Cell]] = [
        [described(g.name, {g.name: g.label}), g.kind, result.gate_probabilities[g.name]] for g in gates
    ]
    return [Table("Probability of each gate", columns, rows, "At the mission time.", [gate.name for gate in gates])]


def _functions(result: SchemeResult) -> list[Block]:
    states = result.function_states
    if states is None:
        return [
            Note(
                "List gates under Functions, in the order in which the scheme needs them, to see which is lost first.",
                window_only=True,
            )
        ]
    nodes = [
        Node(name, name, probability(q), tone=GREEN if name == "normal" else VERMILION) for name, q in states.items()
    ]
    rows: list[list[Cell]] = [["normal", states["normal"], None, None]]
    arcs = []
    for name, rates in zip(result.study.functions, result.function_rates, strict=True):
        yearly = [None if rate is None else rate * HOURS_PER_YEAR for rate in rates]
        rows.append([name, states[name], *yearly])
        for (source, target), rate in zip((("normal", name), (name, "normal")), yearly, strict=True):
            if rate or source == "normal":
                arcs.append(Arc(source, target, f"{number(rate, 3)} /yr", f"{source} → {target}: {number(rate)} /yr"))
    columns = [Column("State", Style.TEXT), Column("Probability", Style.PROBABILITY)]
    columns += [Column("From normal", unit="/yr"), Column("Back to normal", unit="/yr")]
    note = (
        "A state is named after the first function that is lost. Rates are those at the mission time; "
        "tests are not in them."
    )
    return [graph_diagram("Function states", nodes, arcs), Table("Function states", columns, rows, note, list(states))]


def _method(study: Automation) -> list[str]:
    text = [
        "The tree is solved exactly as a binary decision diagram, with no rare-event approximation. A name used twice "
        "is one event. Events are independent unless they share a common cause.",
        "The mean is the top probability averaged over time, not the top of averaged events. Unanswered demands are "
        "the demand rate times that mean, so demands come at random and neither reveal nor mend a failure.",
    ]
    if any(event.test_interval for event in study.events):
        text.append(
            "A tested event has q = 1 − (1 − γ)·exp(−λ·age), where γ is its failure on demand. Tests are perfect and "
            "take no time, and the age restarts just after each."
        )
    if any(event.repair for event in study.events):
        text.append("A repaired event starts working, unless stated otherwise, and is mended by its own crew.")
    if any(event.weibull for event in study.events):
        text.append(
            "A Weibull event has q = 1 − exp(−(t/scale)^shape), or 1 − exp(−coefficient·t^shape) with t in hours."
        )
    if study.common_causes:
        text.append(
            "A common cause splits its members' probability among independent events, one for each subset that the "
            "model allows. Cut sets and importance count those events; a member's own name is its single failure."
        )
    return text
