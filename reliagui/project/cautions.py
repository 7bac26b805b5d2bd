"""Warnings about a case that only the cases it links to can give."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reliagui.inputs.links import Link, link_in
from reliagui.project.graph import CaseId
from reliagui.report.model import Note

if TYPE_CHECKING:
    from reliagui.project.project import Project


def cautions_about(project: Project, case: CaseId) -> list[Note]:
    links = (link_in(use.stored) for use in project.graph.uses(case))
    if case.kind != "station" or not any(link and link.kind == "outage_log" for link in links):
        return []
    from reliagui.studies.records.outage_log.analysis import OutageLogResult
    from reliagui.studies.records.outage_log.conversions import outdated_pooled_figures
    from reliagui.studies.records.outage_log.station_cautions import station_cautions

    def log_of(link: Link) -> OutageLogResult:
        result = project.result(project.graph.source_of(link))
        assert isinstance(result, OutageLogResult)
        return result

    return [*outdated_pooled_figures(project.typed(case), log_of), *station_cautions(project.typed(case), log_of)]
