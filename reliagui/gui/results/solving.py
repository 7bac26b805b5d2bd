"""The background half of the results panel: from what was typed to a report, one stage at a time."""

from dataclasses import dataclass, field, replace
from typing import Any

from reliagui.project.project import CaseId, Project
from reliagui.report.model import Block, Note, Page, Report
from reliagui.studies.base import Result


@dataclass
class Solved:
    project: Project
    case: CaseId
    result: Result[Any]
    report: Report
    pages: dict[str, list[Block]] = field(default_factory=dict)
    findings: list[Note] | None = None

    def page(self, title: str) -> Page:
        return next((page for page in self.report.pages if page.title == title), self.report.pages[0])


def solve(project: Project, case: CaseId) -> Solved:
    report = project.report(case, unused_tools=True)
    method = Page("Method", "Method", lambda: [Note(text) for text in report.method])
    return Solved(project, case, project.result(case), replace(report, pages=[*report.pages, method]))
