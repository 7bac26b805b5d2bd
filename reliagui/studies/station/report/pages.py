"""The report of a station: its headline figures, and its pages in their order."""

from functools import partial

from reliagui.report.model import Chart, KeyFigure, Page, Report, Role, deferred
from reliagui.studies.station.analysis import WORST_YEAR, StationResult
from reliagui.studies.station.report.capacity_pages import (
    capacity_table_blocks,
    machines_working_blocks,
    over_time_blocks,
)
from reliagui.studies.station.report.findings import findings
from reliagui.studies.station.report.load_pages import indices_blocks, load_duration_blocks, risk_against_load_blocks
from reliagui.studies.station.report.measures import measures
from reliagui.studies.station.report.method import assumptions, method
from reliagui.studies.station.report.state_pages import state_pages
from reliagui.studies.station.report.verdict import verdict
from reliagui.studies.station.report.worth_pages import cost_blocks, credit_blocks, ranking_blocks
from reliagui.studies.station.report.year_pages import year_pages


def report(result: StationResult) -> Report:
    return Report(
        _headline(result),
        partial(findings, result),
        _pages(result),
        method(result),
        verdict=partial(verdict, result),
        assumptions=assumptions(result),
    )


def _headline(result: StationResult) -> list[KeyFigure]:
    """Return at most four figures. If there would be five, the share of time with all machines working is left out."""
    by_key = {measure.key: measure for measure in measures(result.study)}
    labels = {"expected_output_mw": "expected output", "all_working": "all working"}
    if WORST_YEAR in by_key:
        labels[WORST_YEAR] = "load not met (LOLE), worst year"
    else:
        labels["lole_h"] = "load not met (LOLE)"
    labels |= {"eens_mwh": "energy not served (EENS)", "cost_per_yr": "cost a year"}
    shown = [key for key in labels if key in by_key]
    if len(shown) == len(labels):
        shown.remove("all_working")
    return [by_key[key].figure(result, labels[key]) for key in shown]


def _pages(result: StationResult) -> list[Page]:
    study = result.study
    has_steady_load = bool(result.constant_load and result.constant_load > 0) and not study.has_overhauls
    # For a constant load without uncertainty, "Risk against load" shows the same curve as "Capacity table", in hours.
    capacity_role = Role.MIRROR if has_steady_load and not study.load_uncertainty else Role.DETAIL
    pages = [
        Page("Output", "Machines working", partial(machines_working_blocks, result)),
        Page("Output", "Over time", deferred(Chart, partial(over_time_blocks, result)), overlay=True),
        Page("Output", "Costliest machine", partial(ranking_blocks, result), role=Role.KEY),
        Page("Capacity", "Capacity table", partial(capacity_table_blocks, result), overlay=True, role=capacity_role),
    ]
    if result.series is not None:
        pages.append(Page("Load", "Load indices", partial(indices_blocks, result), role=Role.KEY, key="load_indices"))
        if has_steady_load:
            curve = deferred(Chart, partial(risk_against_load_blocks, result))
            pages.append(Page("Load", "Risk against load", curve, overlay=True, role=Role.WHY))
        pages += [
            Page("Load", "Load duration", deferred(Chart, partial(load_duration_blocks, result)), role=Role.WHY),
            Page("Load", "Capacity credit", partial(credit_blocks, result)),
        ]
    # The year comes first where it decides the verdict.
    if study.has_overhauls or study.covers_several_years:
        pages = [*year_pages(result), *pages]
    else:
        pages += year_pages(result)
    if study.costs:
        pages.append(Page("Costs", "Yearly cost", partial(cost_blocks, result), role=Role.KEY))
    return [*pages, *state_pages(result)]
