"""The parts of a report that block diagrams and fault trees share: importance, the curve over time, and shading.

The *top* is the whole diagram or the top event. An *event* is a component or a basic event, and its number is its index
in `result.model.names`. The *leading figure* is the probability that the top is failed, on the `result.basis`: at the
mission time, in the long run, or on average over the mission. Importance and shading refer to that figure.

`result.leading` holds it as `top`, with two arrays by event: `failed`, the event's own probability, and `shares`, its
criticality. `result.figure_name` is what the report calls the figure.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reliagui.core.formatting import listed, percent, probability, share_of
from reliagui.report.diagrams.diagram import Annotation, Diagram
from reliagui.report.model import Axis, Block, Chart, Column, KeyFigure, Note, Series, Style, Table, rows_of, time_axis
from reliagui.solvers.arrays import Floats
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.solvers.logic.system import System
from reliagui.studies.base import Measure
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.inputs.maintenance import Maintenance
from reliagui.studies.logic.probability import TopProbability
from reliagui.studies.logic.report.findings import described

_BARS = 10
_CURVE_POINTS = 200
_PEAK_TO_MEAN_FOR_LOG_SCALE = 30
LONG_RUN_MEASURES = (
    Measure("unavailability", "Unavailability", "", Style.PROBABILITY, "The long-run share of time that it is out."),
    Measure(
        "availability", "Availability", "", Style.PROBABILITY, "The long-run share of time that it works, with repair."
    ),
    Measure("minutes_lost_per_yr", "Time lost", "min/yr", help="The minutes a year for which it is out."),
    Measure("outages_per_yr", "Outages", "/yr", help="How often it goes out, in the long run."),
)


def events_by_criticality(result: LogicResult[Any]) -> list[int]:
    """Return the numbers of the events by falling criticality. Events that differ only by rounding keep their order."""
    keys = [float(f"{value:.9e}") for value in np.nan_to_num(result.leading.importance.criticality)]
    return sorted(range(len(keys)), key=lambda event: -keys[event])


def importance_blocks(result: LogicResult[Any], noun: str, labels: Mapping[str, str]) -> list[Block]:
    """Return the chart and the table of importance. `noun` names a part, and `labels` has their descriptions."""
    leading, order, figure, when = result.leading, events_by_criticality(result), result.figure_name, result.basis.value
    importance, names = leading.importance, [described(result.model.names[event], labels) for event in order]
    if not order:
        return [Note("There is no basic event to rank.")]
    columns_with_values = [
        (Column("Failed", Style.PROBABILITY, help=f"Its own probability {when}."), leading.failed),
        (
            Column("Birnbaum", Style.PROBABILITY, help=f"The rise in the {figure} from working to failed."),
            importance.birnbaum,
        ),
        (
            Column("Criticality", help=f"The share of the {figure} that goes if it is made perfect."),
            importance.criticality,
        ),
    ]
    note = f"Of the {figure}; every figure is taken {when}."
    # `cut_sets` is their number. It is None with negation, or if they are too many to count.
    if result.cut_sets is not None and (cuts := result.minimal_cuts):
        shares, is_exact = _fussell_vesely(leading, cuts)
        if not is_exact:
            note += " With so many cut sets, Fussell-Vesely is only a share of their summed probabilities."
        meaning = "The chance that a cut set holding it has occurred, given system failure."
        columns_with_values.append((Column("Fussell-Vesely" if is_exact else "Fussell-Vesely ≈", help=meaning), shares))
    raw_help = f"Risk achievement worth: how many times as high the {figure} is with it failed."
    rrw_help = f"Risk reduction worth: how many times lower the {figure} is with it perfect."
    columns_with_values += [
        (Column("RAW", help=raw_help), importance.achievement),
        (Column("RRW", help=rrw_help), importance.reduction),
    ]
    columns = [Column(noun.capitalize(), Style.TEXT), *(column for column, _ in columns_with_values)]
    rows = rows_of(names, *(by_event[order] for _, by_event in columns_with_values))
    table = Table("Importance", columns, rows, note, [result.model.names[event] for event in order])
    shown = order[:_BARS]

    def redrawn(other: LogicResult[Any]) -> tuple[Any, Any]:
        """Return the same bars for the result of one draw, from which the uncertainty band is made."""
        return np.arange(len(shown)), other.leading.shares[shown]

    bars = Series("Criticality", np.arange(len(shown)), importance.criticality[shown], "bars", redrawn=redrawn)
    share = Axis(f"Share of the {figure}", style=Style.PERCENT)
    return [Chart("What to improve first", Axis(noun), share, [bars], categories=names[:_BARS]), table]


def _fussell_vesely(leading: TopProbability, cuts: MinimalSets) -> tuple[Floats, bool]:
    """Return the Fussell-Vesely importance of each event, and whether it is exact.

    With too many cut sets for the probability of their union, it uses their sum, the rare-event approximation.
    `mean_of` evaluates a function of `chances` on the leading basis. `chances[0]` is each event's probability of being
    failed, and `chances[1]` that of working. Its second argument is the memory needed for each time, in floats.
    """
    if cuts.has_unions:
        in_its_sets = leading.mean_of(lambda chances: cuts.union_with_each(chances[0], chances[1]))
        total = np.float64(leading.top)
    else:
        in_its_sets = leading.mean_of(lambda chances: cuts.summed_with_each(chances[0]), cuts.nodes)
        total = np.float64(leading.mean_of(lambda chances: cuts.total(chances[0]), cuts.nodes))
    with np.errstate(invalid="ignore", divide="ignore"):
        return in_its_sets / total, cuts.has_unions


def shading(result: LogicResult[Any]) -> dict[str, Annotation]:
    """Return the probability, the darkness and the tooltip of each event in the picture, by name."""
    leading, figure, when = result.leading, result.figure_name, result.basis.value
    shares = np.nan_to_num(leading.shares, posinf=0, neginf=0)
    largest_share = shares.max(initial=0) or 1
    return {
        name: Annotation(
            probability(chance, 4),
            max(0, share) / largest_share,
            f"Failed with probability {probability(chance)} {when}; {_roughly(share)} of the {figure}",
        )
        for name, chance, share in zip(result.model.names, leading.failed.tolist(), shares.tolist(), strict=True)
    }


def captioned(result: LogicResult[Any], picture: Diagram, has_figures: bool = False) -> Diagram:
    """Return the picture with a note that explains its shading, and its figures if it has any."""
    sentences = [f"Figures are probabilities {result.basis.value}."] if has_figures else []
    sentences += [f"Darker means more of the {result.figure_name}.", picture.note]
    return replace(picture, note=" ".join(sentences).strip())


def probability_curve(result: LogicResult[Any], title: str, label: str, axis_label: str) -> list[Block]:
    """Return the chart of the probability of being failed over the mission, with repairs and tests, and its mean."""
    system, until = result.in_service, result.mission_time
    if not until or not system:
        return [Note("The mission time is 0, so there is no curve.")]
    # A stretch is a time in which the curve has no jump. `edges` are 0, the starts and ends of tests, and `until`.
    edges = system.stretches(until)
    # Both sides of every test are drawn, so that the saw-tooth has sharp teeth.
    fractions = np.linspace(0, 1, 2 if system.is_constant(until) else max(2, _CURVE_POINTS // (len(edges) - 1)))
    hours = (edges[:-1, None] + np.diff(edges)[:, None] * fractions).ravel()
    # The middle of each point's stretch, which tells the laws on which side of a test the point lies.
    during = ((edges[:-1] + edges[1:]) / 2).repeat(len(fractions))

    def top_failed(of: System) -> Floats:
        """Return the curve. `outputs` has the shape (failed or working, outputs, times), with the top as output 0."""
        return np.asarray(of.outputs(hours, during)[0, 0])

    values = top_failed(system)
    axis, times = time_axis(hours)
    assert result.mean

    def redrawn(other: LogicResult[Any]) -> tuple[Any, Any]:
        assert other.in_service
        return times, top_failed(other.in_service)

    series = [
        Series(label, times, values, redrawn=redrawn),
        Series("Mean", times[[0, -1]], [result.mean.top] * 2, "dashed"),
    ]
    # A test that takes the scheme out of service would flatten everything else on a linear scale.
    log = bool(values.max() > _PEAK_TO_MEAN_FOR_LOG_SCALE * result.mean.top and result.mean.top > 0)
    return [Chart(title, axis, Axis(axis_label, log=log, style=Style.PROBABILITY), series)]


def _roughly(share: float) -> str:
    """Return a share as a percentage, and a very small one without a power of ten."""
    return f"under {percent(1e-5)}" if 0 < share < 1e-5 else share_of(share)


def long_run_figures(result: LogicResult[Any]) -> list[KeyFigure]:
    """Return the headline of a case whose leading figure is the long-run one."""
    _, availability, lost, outages = LONG_RUN_MEASURES
    figures = [availability.figure(result, "availability, with repair"), lost.figure(result, "out of service")]
    if result.outages_per_yr is not None:
        figures.append(outages.figure(result, "outages"))
    return figures


def method_of_tests(maintenance: Maintenance) -> list[str]:
    """Return the paragraphs that give the formulas for this case's tested and aged parts."""
    tested, text = maintenance.tested, []
    if any(part.monitoring or part.test_coverage is not None for part in tested):
        text.append(
            "A tested part has q = 1 − (1 − γ)·exp(−λ(1 − m)·(c·age + (1 − c)·t))·(1 − d). Here γ is its failure on "
            "demand, m the share of failures that monitoring announces, d the unavailability while those are repaired, "
            "and c the share of hidden failures that a test finds; the rest stay to the end of the mission."
        )
    elif tested:
        text.append("A tested part has q = 1 − (1 − γ)·exp(−λ·age), where γ is its failure on demand. Tests find all.")
    if tested:
        with_duration = [part.name for part in tested if part.test_duration]
        length = (
            f"Each test takes {listed(with_duration)} out of service for its duration."
            if with_duration
            else "Tests take no time."
        )
        text[0] += f" The age restarts just after each test. {length} A failure that a test finds is repaired at once."
    if any(part.age for part in maintenance.in_effect):
        text.append("A part with a present age has the reliability R(age + t)/R(age).")
    return text
