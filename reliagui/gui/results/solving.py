"""The background half of the results panel: from what was typed to a report, one stage at a time."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from reliagui.gui.results.chart_loading import load_charts
from reliagui.project.project import CaseId, Project
from reliagui.report.model import Block, KeyFigure, Note, Page, Report
from reliagui.studies.base import Result

FINDINGS = "Findings"
_REFRESH_S = 0.7


@dataclass
class Solved:
    project: Project
    case: CaseId
    result: Result[Any]
    report: Report
    pages: dict[str, list[Block]] = field(default_factory=dict)
    banded: tuple[Sequence[KeyFigure], str] | None = None

    @cached_property
    def findings(self) -> list[Note]:
        return list(self.report.findings())

    @property
    def listed_pages(self) -> list[Page]:
        return [Page(FINDINGS, FINDINGS, lambda: self.findings), *self.report.pages]

    def page(self, title: str) -> Page:
        return next((page for page in self.listed_pages if page.title == title), self.report.pages[0])

    def build(self, title: str) -> None:
        if title not in self.pages or self.page(title).draws:
            self.pages[title] = list(self.page(title).blocks())
            load_charts()  # Matplotlib is slow to load, and here the window need not wait.

    def drawing(self, page: Page) -> Iterator[None]:
        """Solves the draws of the headline and then of a page. It yields now and then, with all brought up to date."""
        is_behind = self.report.draws is not None
        for draws in filter(None, (self.report.draws, page.draws)):
            shown = time.monotonic()
            for _ in draws():
                is_behind = time.monotonic() - shown < _REFRESH_S
                if not is_behind:
                    self._take_draws(page)
                    yield
                    shown = time.monotonic()
            if is_behind:
                self._take_draws(page)
                yield
                is_behind = False

    def _take_draws(self, page: Page) -> None:
        self.banded = self.report.banded() if self.report.banded else None
        self.findings = list(self.report.findings())
        self.pages[FINDINGS] = list(self.findings)
        if page.draws:
            blocks, shown = list(page.blocks()), self.pages.get(page.title, [])
            # A page that has not changed stays the same list, and so is not drawn again.
            if list(map(id, blocks)) != list(map(id, shown)):
                self.pages[page.title] = blocks


def solve(project: Project, case: CaseId) -> Solved:
    report = project.report(case, unused_tools=True)
    method = Page("Method", "Method", lambda: [Note(text) for text in report.method])
    return Solved(project, case, project.result(case), replace(report, pages=[*report.pages, method]))
