"""The background half of the results panel: from what was typed to a report, one stage at a time."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from typing import Any

from reliagui.project.project import CaseId, Project
from reliagui.report.model import Block, Note, Page, Report
from reliagui.studies.base import Result

FINDINGS = "Findings"


@dataclass
class Solved:
    project: Project
    case: CaseId
    result: Result[Any]
    report: Report
    pages: dict[str, list[Block]] = field(default_factory=dict)

    @cached_property
    def findings(self) -> list[Note]:
        return list(self.report.findings())

    @property
    def listed_pages(self) -> list[Page]:
        return [Page(FINDINGS, FINDINGS, lambda: self.findings), *self.report.pages]

    def page(self, title: str) -> Page:
        return next((page for page in self.listed_pages if page.title == title), self.report.pages[0])

    def build(self, title: str) -> None:
        if title not in self.pages:
            self.pages[title] = list(self.page(title).blocks())
            import_module("reliagui.report.figure")  # Matplotlib is slow to load, and here the window need not wait.


def solve(project: Project, case: CaseId) -> Solved:
    report = project.report(case, unused_tools=True)
    method = Page("Method", "Method", lambda: [Note(text) for text in report.method])
    return Solved(project, case, project.result(case), replace(report, pages=[*report.pages, method]))
