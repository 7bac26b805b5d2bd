"""The report of a block diagram: its key figures, its pages and its method."""

import math
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum
from functools import partial

import numpy as np

from reliagui.core.formatting import duration, listed, number, percent
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.core.rounding import rounded
from reliagui.report.diagrams.diagram import DiagramPart
from reliagui.report.model import (
    Axis,
    Block,
    Chart,
    Column,
    KeyFigure,
    Mark,
    Note,
    Page,
    Report,
    Role,
    Series,
    Style,
    Table,
    deferred,
    rows_of,
    time_axis,
)
from reliagui.solvers.arrays import Floats
from reliagui.solvers.logic.hazard import hazard_of
from reliagui.studies.base import Measure, figure_table
from reliagui.studies.logic.block_diagram.analysis import BlockDiagramResult
from reliagui.studies.logic.block_diagram.diagram import block_diagram
from reliagui.studies.logic.block_diagram.findings import ASSUMPTIONS, findings, verdict
from reliagui.studies.logic.block_diagram.inputs import Teleprotection
from reliagui.studies.logic.drawing.paging import in_parts
from reliagui.studies.logic.inputs.maintenance import Basis
from reliagui.studies.logic.report import pages, set_pages
from reliagui.studies.logic.report.pages import LONG_RUN_MEASURES, long_run_figures, method_of_tests

_CURVE_STEPS = 100
_MAX_FORMULAS = 50
_MEAN = (
    Measure(
        "unavailability",
        "Mean unavailability",
        "",
        Style.PROBABILITY,
        "The chance that it is out, averaged over the mission, with repairs and tests.",
    ),
    Measure("availability", "Mean availability", "", Style.PROBABILITY, "The share of the mission for which it works."),
    Measure(
        "minutes_lost_per_yr", "Time lost", "min/yr", help="The minutes a year for which it is out, unnoticed too."
    ),
)
POLYNOMIAL_PARTS = 64
"""The most parts for which the reliability polynomial is shown."""
_INLINE_LENGTH = 300
"""A group whose formula has more characters than this is written on its own, and not inside its parent's."""
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class _Curve(Enum):
    UNRELIABILITY = "Unreliability"
    RELIABILITY = "Reliability"
    HAZARD_RATE = "Hazard rate"


def measures(study: Teleprotection) -> list[Measure]:
    """Return the key figures that the case has, with the leading one first."""
    basis, unrepaired = study.maintenance.basis, _without_repair(study)
    if basis is Basis.MISSION_END:
        is_judged = study.target is not None and study.maintenance.has_long_run
        return [*unrepaired, *(LONG_RUN_MEASURES if is_judged or any(part.repair for part in study.components) else ())]
    # Beside an availability, a bare "Reliability" would be read as that of the scheme in service.
    relabelled = (replace(measure, label=f"{measure.label} without repair") for measure in unrepaired)
    return [*(_MEAN if basis is Basis.MEAN else LONG_RUN_MEASURES), *relabelled]


def _without_repair(study: Teleprotection) -> list[Measure]:
    """Return the unreliability, the reliability, the MTTF and the time to the reliability level."""
    level, aside = percent(study.reliability_level), "without repair or tests"
    failing, working = "The chance of failing within the mission time", "The chance of working all through the mission"
    return [
        Measure("unreliability", "Unreliability", "", Style.PROBABILITY, f"{failing}, {aside}."),
        Measure("reliability", "Reliability", "", Style.PROBABILITY, f"{working}, {aside}."),
        Measure("mttf_h", "MTTF", "h", help=f"The mean time to failure, {aside}."),
        Measure("time_to_level_h", "Time to the reliability level", "h", help=f"When reliability falls to {level}."),
    ]


def _headline(result: BlockDiagramResult) -> list[KeyFigure]:
    study, span = result.study, duration(result.mission_time)
    if result.basis is Basis.LONG_RUN:
        return long_run_figures(result)
    if result.basis is Basis.MEAN:
        captions = (f"mean unavailability over {span}, with tests", "mean availability", "out of service")
        return [measure.figure(result, caption) for measure, caption in zip(_MEAN, captions, strict=True)]
    unreliability, reliability, mttf, level = _without_repair(study)
    return [
        reliability.figure(result, f"reliability over {span}"),
        unreliability.figure(result, "unreliability"),
        mttf.figure(result, "MTTF"),
        level.figure(result, f"until {percent(study.reliability_level)}"),
    ]


def report(result: BlockDiagramResult) -> Report:
    labels = {part.name: part.label for part in result.study.components}
    curves = [
        Page("Curves", "Reliability", partial(_curve, result, _Curve.RELIABILITY), overlay=True, role=Role.MIRROR),
        Page("Curves", "Unreliability", partial(_curve, result, _Curve.UNRELIABILITY), overlay=True),
        Page("Curves", "Hazard rate", partial(_curve, result, _Curve.HAZARD_RATE), overlay=True),
        Page("Curves", "All figures", partial(_all_figures, result), role=Role.KEY),
    ]
    if result.basis is Basis.MEAN:
        blocks = partial(
            pages.probability_curve, result, "Unavailability over time", "Unavailability", "Unavailability"
        )
        curves.insert(0, Page("Curves", "Unavailability", deferred(Chart, blocks), overlay=True))
    weak_points = [
        Page(
            "Weak points",
            "Importance",
            partial(pages.importance_blocks, result, "part", labels),
            role=Role.WHY,
            key="importance",
        ),
        Page("Weak points", "Cut sets", partial(set_pages.cut_set_blocks, result), role=Role.KEY, key="cut_sets"),
    ]
    shown = [
        *(weak_points + curves if result.basis is Basis.LONG_RUN else curves + weak_points),
        Page("Structure", "Formula", partial(_formula, result), role=Role.APPENDIX),
        Page(
            "Structure",
            "Path sets",
            lambda: set_pages.path_set_blocks(result, result.minimal_paths),
            role=Role.APPENDIX,
        ),
    ]
    return Report(
        _headline(result),
        partial(findings, result),
        shown,
        _method(result),
        picture=lambda: pages.captioned(result, block_diagram(result.outline, "", pages.shading(result))),
        annotations=partial(pages.shading, result),
        parts=partial(_picture_in_parts, result),
        verdict=partial(verdict, result),
        assumptions=ASSUMPTIONS,
    )


def _picture_in_parts(result: BlockDiagramResult, width: float, height: float) -> list[DiagramPart]:
    """Return the shaded diagram in parts that each fit a page of this size."""
    shading = pages.shading(result)
    return in_parts(
        result.outline, lambda part: pages.captioned(result, block_diagram(part, "", shading)), width, height
    )


def _curve(result: BlockDiagramResult, curve: _Curve) -> list[Block]:
    """Return the chart and the table of one curve over time, without repair or tests."""
    mission, name = result.mission_time, curve.value
    # The curve should reach twice the MTTF. It spans 1, 2, 5 or 10 mission times, so that the table has round numbers.
    wanted_span = 2 * result.mttf_h if 0 < result.mttf_h < math.inf else 0
    span = mission or rounded(wanted_span or HOURS_PER_YEAR, 1)
    hours = np.linspace(0, span * next((k for k in (1, 2, 5) if k * span >= wanted_span), 10), _CURVE_STEPS + 1)
    axis, times = time_axis(hours)
    in_years = axis.unit == "yr"

    def curve_of(solved: BlockDiagramResult) -> tuple[Floats, Floats]:
        if curve is _Curve.HAZARD_RATE:
            return times, hazard_of(solved.system, hours) * (HOURS_PER_YEAR if in_years else 1)
        failed, working = solved.system.outputs(hours)[:, 0]
        return times, working if curve is _Curve.RELIABILITY else failed

    values, unit = curve_of(result)[1], f"/{axis.unit}" if curve is _Curve.HAZARD_RATE else ""
    style = Style.NUMBER if curve is _Curve.HAZARD_RATE else Style.PROBABILITY
    marks = [Mark("Mission time", mission / (HOURS_PER_YEAR if in_years else 1))]
    log = curve is _Curve.UNRELIABILITY and bool(0 < values[-1] < 0.01)
    is_maintained = result.maintenance.repaired or result.maintenance.tested
    return [
        Chart(
            f"{name} over time, without repair or tests" if is_maintained else f"{name} over time",
            axis,
            Axis(name, unit, log, style),
            [Series(name, times, values, redrawn=curve_of)],
            marks,
        ),
        Table(
            name,
            [Column("Time", unit=axis.unit), Column(name, style, unit)],
            rows_of(times[::5], values[::5]),
            "A dash means that it has no value at that time." if np.isnan(values[::5]).any() else "",
        ),
    ]


def _all_figures(result: BlockDiagramResult) -> list[Block]:
    """Return the table of all key figures, and the reason if the case has no availability."""
    maintenance, unrepaired = result.maintenance, _without_repair(result.study)
    if result.over_time:
        return [
            figure_table("All figures", [*(_MEAN if maintenance.tested else LONG_RUN_MEASURES), *unrepaired], result)
        ]
    if maintenance.standby:
        reason = f"Availability and outages are not defined with a standby group ({listed(maintenance.standby)})."
    elif maintenance.tested:
        reason = "Availability and outages are left out, since the mission holds too many tests."
    else:
        reason = f"Availability and outages need a repair time for {listed(maintenance.unrepaired)}."
    return [Note(reason), figure_table("All figures", unrepaired, result)]


def _formula(result: BlockDiagramResult) -> list[Block]:
    """Return the structure function in words, and the reliability polynomial of a small diagram."""
    formulas = boolean_formulas(result)
    blocks: list[Block] = [Note(f"{name} works when {text}") for name, text in formulas[:_MAX_FORMULAS]]
    if len(formulas) > _MAX_FORMULAS:
        blocks.append(Note(f"{number(len(formulas) - _MAX_FORMULAS)} more groups are left out here."))
    if len(result.model.names) > POLYNOMIAL_PARTS:
        return [*blocks, Note(f"The polynomial is shown for up to {POLYNOMIAL_PARTS} parts.")]
    kinds_of_block = "part, standby group and common cause" if set(result.model.names) - set(result.parts) else "part"
    polynomial = polynomial_text(result.system.diagram.reliability_polynomial())
    return [
        *blocks,
        Note(f"If every {kinds_of_block} had the same reliability R, that of the whole would be"),
        Note(polynomial),
    ]


def _method(result: BlockDiagramResult) -> list[str]:
    """Return the paragraphs of the method that apply to this case."""
    study = result.study
    kinds = {group.kind for group in study.groups}
    text = [
        "The diagram is solved exactly as a binary decision diagram. A name used twice is one physical part. Parts "
        "fail independently unless they share a common cause.",
        "Reliability, hazard rate and MTTF ignore repair and tests. For availability every part is repaired at once, "
        "by its own crew, to as good as new, and is at its long-run value; with tests it is the mean over the mission.",
        f"The advice, the shading, importance and cut sets follow the {result.figure_name}.",
        *method_of_tests(result.maintenance),
    ]
    if any(part.weibull for part in study.components):
        text.append("A Weibull part has R = exp(−(t/scale)^shape), or R = exp(−coefficient·t^shape) with t in hours.")
    if result.linked_probabilities:
        text.append(
            "A part with a linked probability is failed with that probability at any time. The link gives no rate, so "
            "the part's own outages are not in the outage frequency, the hazard rate or the MTTF."
        )
    elif any(part.probability is not None for part in study.components):
        text.append(
            "A part with a fixed probability is failed from the start or never, and adds no outages of its own."
        )
    if "standby" in kinds:
        text.append(
            "Standby spares are cold: they do not age until they are switched in, in order. A failed changeover loses "
            "the group. For cut sets and importance the group is one block."
        )
    if "network" in kinds:
        text.append("In a network, links work both ways and nodes never fail.")
    if study.common_causes:
        text.append(
            "A common cause takes the share beta of its smallest member's hazard, and for availability of that "
            "member's failure frequency, and fails all the members at once. It is a block of its own in cut sets and "
            "importance, and is tested, monitored and repaired like that member (the first, among equals)."
        )
    return text


def boolean_formulas(result: BlockDiagramResult) -> list[tuple[str, str]]:
    """Return (name, condition for working) for the top, and then for each group that is too long to write in place."""
    inline: dict[str, str] = {}
    separate = []
    for name in result.outline.upwards([result.study.top]):
        if not (group := result.groups.get(name)):
            continue
        members = [inline.get(member, member) for member in result.outline.members[name]]
        if group.kind in ("series", "parallel"):
            text = (" and " if group.kind == "series" else " or ").join(members)
        elif group.kind == "network":
            text = f"a path from {group.source} to {group.target} through {', '.join(members)}"
        else:
            text = (
                f"at least {group.needed} of {', '.join(members)}" if group.kind == "vote" else ", then ".join(members)
            )
        if name == result.study.top or len(text) > _INLINE_LENGTH:
            separate.append((name, text))
        else:
            inline[name] = f"({text})"
    return separate[::-1] or [(result.study.top, result.study.top)]


def polynomial_text(coefficients: Sequence[int]) -> str:
    """Return a polynomial in R, such as "2R − R²", from its coefficients by rising power."""
    text = ""
    for power, coefficient in enumerate(coefficients):
        if coefficient:
            size = "" if abs(coefficient) == 1 and power else str(abs(coefficient))
            variable = "" if not power else "R" + (str(power).translate(_SUPERSCRIPTS) if power > 1 else "")
            text += f" {'−' if coefficient < 0 else '+'} {size}{variable}"
    return text.removeprefix(" +").strip() or "0"
