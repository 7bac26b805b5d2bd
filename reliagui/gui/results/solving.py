"""The work that the results panel does in the background: from the typed case to a report, one stage at a time."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from reliagui.gui.results.chart_loading import load_charts
from reliagui.project.project import CaseId, Project
from reliagui.report.model import Block, Conclusion, KeyFigure, Note, Page, Report, page_named
from reliagui.studies.base import Result

FINDINGS_PAGE = "findings"
"""The key of the page that has the verdict and every finding in full."""
_FINDINGS_TITLE = "Findings"
REFRESH_SECONDS = 0.7
"""How often the window is brought up to date while draws are solved."""


@dataclass
class Solved:
    """A solved case, with the parts of its report that the window has built so far."""

    project: Project
    case: CaseId
    result: Result[Any]
    report: Report
    pages: dict[str, list[Block]] = field(default_factory=dict)
    """The blocks of the pages that are built, by title."""
    banded: tuple[Sequence[KeyFigure], str] | None = None
    """The key figures with their bands so far, and a note on those bands."""

    @cached_property
    def conclusion(self) -> Conclusion:
        return self.report.conclusion()

    @property
    def findings(self) -> list[Note]:
        """The verdict and the findings, as their page lists them."""
        return self.conclusion.notes

    @property
    def listed_pages(self) -> list[Page]:
        return [Page(_FINDINGS_TITLE, _FINDINGS_TITLE, lambda: self.findings, key=FINDINGS_PAGE), *self.report.pages]

    def page(self, name: str) -> Page:
        """Return the page that has this key or title, or else the main page."""
        return page_named(self.listed_pages, name) or self.report.pages[0]

    def build(self, title: str) -> None:
        """Build the blocks of a page, unless they are built already and no draws can change them."""
        if title not in self.pages or self.page(title).draws:
            self.pages[title] = list(self.page(title).blocks())
            load_charts()  # Matplotlib is slow to load, and here the window need not wait.

    def drawing(self, page: Page) -> Iterator[None]:
        """Solve the Monte Carlo draws of the key figures, and then those of a page.

        It yields about every `REFRESH_SECONDS`, and after the last draw. At each yield, `banded`, `conclusion` and
        `pages` include all the draws so far.
        """
        has_unshown_draws = self.report.draws is not None
        for draws in filter(None, (self.report.draws, page.draws)):
            last_refresh = time.monotonic()
            for _ in draws():
                has_unshown_draws = time.monotonic() - last_refresh < REFRESH_SECONDS
                if not has_unshown_draws:
                    self._update_from_draws(page)
                    yield
                    last_refresh = time.monotonic()
            if has_unshown_draws:
                self._update_from_draws(page)
                yield
                has_unshown_draws = False

    def _update_from_draws(self, page: Page) -> None:
        self.banded = self.report.banded() if self.report.banded else None
        self.conclusion = self.report.conclusion()
        self.pages[_FINDINGS_TITLE] = list(self.findings)
        if page.draws:
            blocks, old_blocks = list(page.blocks()), self.pages.get(page.title, [])
            # A page that has not changed stays the same list, and so is not drawn again.
            if list(map(id, blocks)) != list(map(id, old_blocks)):
                self.pages[page.title] = blocks


def solve(project: Project, case: CaseId) -> Solved:
    """Solve a case, and return its report for the window, which has a page for every tool and one for the method."""
    report = project.report(case, unused_tools=True)
    paragraphs = report.method_and_assumptions
    if report.notes:
        paragraphs.append(f"Notes on this case: {report.notes}")
    method = Page("Method", "Method", lambda: [Note(text) for text in paragraphs], key="method")
    return Solved(project, case, project.result(case), replace(report, pages=[*report.pages, method]))
