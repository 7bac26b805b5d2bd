"""Warnings about a case that need the results of the cases it links to."""

from collections.abc import Callable
from typing import Any

from reliagui.inputs.links import Link, link_in
from reliagui.project.graph import CaseId, LinkGraph
from reliagui.report.model import Note
from reliagui.studies.base import Result


def cautions_about(graph: LinkGraph, case: CaseId, result_of: Callable[[CaseId], Result[Any]]) -> list[Note]:
    """Return the warnings for a station that takes its figures from an outage log. Other cases have none."""
    links = (link_in(use.stored) for use in graph.uses(case))
    if case.kind != "station" or not any(link and link.kind == "outage_log" for link in links):
        return []
    # A kind is imported only when a file uses it, to keep the launch quick.
    from reliagui.studies.records.outage_log.analysis import OutageLogResult
    from reliagui.studies.records.outage_log.conversions import outdated_pooled_figures
    from reliagui.studies.records.outage_log.station_cautions import station_cautions

    def log_of(link: Link) -> OutageLogResult:
        result = result_of(graph.source_of(link))
        assert isinstance(result, OutageLogResult)
        return result

    return [*outdated_pooled_figures(graph.typed(case), log_of), *station_cautions(graph.typed(case), log_of)]
