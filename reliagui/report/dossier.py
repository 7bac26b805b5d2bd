"""Decides what goes into an exported document, and in which place. The PDF and the workbooks both read it.

A document is either a short *summary* or the full report. Each case has a `Report`, whose `title` is the name of the
case and whose `subject` is the title of its kind. A report has pages, and a page has *blocks*, such as tables, charts
and notes. The `role` of a page is a set of flags that say where its blocks are printed:

- KEY: its first table is in the summary.
- WHY: its chart explains the verdict, and is preferred for page 1.
- MIRROR: its chart repeats another one, as its complement or in other units, and is not printed.
- COMPARISON, TOOL and APPENDIX: it belongs to that section, and not to the results.

A verdict is a `Note`. Its `passed` says whether the target is met, and is None if it judges no target.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

from reliagui.core.cache import Identity
from reliagui.core.formatting import listed
from reliagui.core.problems import Problem, quoted
from reliagui.report.comparison import SideBySide
from reliagui.report.gantt import Gantt
from reliagui.report.model import (
    ALL_PICTURES,
    Block,
    Chart,
    Conclusion,
    Cover,
    KeyFigure,
    Note,
    Page,
    PictureKinds,
    Report,
    Role,
    Table,
    as_paragraph,
    with_unsure_cases,
)

ONLY_A_SUMMARY = "This summary has the main results. The full report has further tables and charts."
VERDICT_SHADES = {"met": "#e6f5f0", "unsure": "#fdf3df", "missed": "#fdeeec", None: "#e9f2f9"}


class Section(Enum):
    """A part that the user can leave out of a document. The verdict and the key figures are always there."""

    COMPARISON = "Cases side by side"
    INPUTS = "Inputs, sources and notes"
    DIAGRAM = "Diagram"
    RESULTS = "Results"
    TOOLS = "What if and other tools"
    METHOD = "Method"
    APPENDIX = "Appendix: states, matrices, equations"
    SIGNATURES = "Prepared and checked lines"


@dataclass(frozen=True)
class Contents:
    """What the user has chosen to export: the summary or the full report, and which sections."""

    is_summary: bool = False
    sections: frozenset[Section] = frozenset(Section)

    def __contains__(self, section: Section) -> bool:
        return section in self.sections and not (self.is_summary and section is Section.APPENDIX)


def section_of(page: Page) -> Section:
    """Return the section of a document that a page belongs to."""
    sections = {Role.COMPARISON: Section.COMPARISON, Role.TOOL: Section.TOOLS, Role.APPENDIX: Section.APPENDIX}
    return sections.get(page.role, Section.RESULTS)


class Chapter:
    """The part of a document on one case. A page or a picture is built only if it is needed, and is then kept."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self.heading = f"{report.subject}: {report.title}"
        self.assumptions = as_paragraph(report.assumptions)
        self._blocks: dict[tuple[Identity, PictureKinds], list[Block]] = {}
        """The blocks built so far, by the page and the kinds of picture that were left out."""

    @cached_property
    def conclusion(self) -> Conclusion:
        """The verdict, and the findings that belong in a document."""
        verdict, findings = self.report.conclusion()
        return Conclusion(verdict, [note for note in findings if not note.window_only])

    @property
    def figures(self) -> Sequence[KeyFigure]:
        return self.report.figures

    @cached_property
    def inputs(self) -> Sequence[Table]:
        return self.report.inputs()

    def blocks(self, page: Page, without: PictureKinds = ()) -> list[Block]:
        """Return the printed blocks of one of the report's pages, without these kinds of picture."""
        with_all_pictures, wanted = (Identity(page), ()), (Identity(page), without)
        if with_all_pictures in self._blocks:
            return [block for block in self._blocks[with_all_pictures] if not isinstance(block, without)]
        if wanted not in self._blocks:
            self._blocks[wanted] = page.printed_blocks(without)
        return self._blocks[wanted]

    def pages_in(self, section: Section) -> list[Page]:
        """Return the report's pages that belong to this section."""
        return [page for page in self.report.pages if section_of(page) is section]

    @cached_property
    def why(self) -> tuple[Page, Chart | Gantt] | None:
        """The chart that shows why the verdict is what it is, with its page. Failing such a chart, the first."""
        pages = [page for page in self.pages_in(Section.RESULTS) if Role.MIRROR not in page.role]
        # False sorts first, so the WHY pages are tried before the others.
        for page in sorted(pages, key=lambda page: Role.WHY not in page.role):
            for block in self.blocks(page):
                if isinstance(block, Chart | Gantt):
                    return page, block
        return None

    @cached_property
    def key_tables(self) -> list[Table]:
        """The tables of results in a summary, which are the first table of each key page."""
        pages = (page for page in self.report.pages if Role.KEY in page.role)
        firsts = (next((b for b in self.blocks(page, ALL_PICTURES) if isinstance(b, Table)), None) for page in pages)
        return [table for table in firsts if table and table.rows]

    @cached_property
    def summary_tables(self) -> Sequence[Table]:
        """The tables of results in a printed summary, which has less room than a sheet."""
        return self.report.in_summary() if self.report.in_summary else self.key_tables

    @cached_property
    def tool_blocks(self) -> list[Block]:
        """What a summary shows of each tool: its first chart or else its first table, and any ranking."""
        chosen: list[Block] = []
        for page in self.pages_in(Section.TOOLS):
            # In the order of preference. Only the first block of the first kind that the page has is taken.
            kinds = (Chart, Table, Problem)
            chosen += [block for kind in kinds for block in self.blocks(page) if isinstance(block, kind)][:1]
            # A ranking is a table that has `rows_in_summary`. It may be the table that was just taken.
            chosen += [block for block in self.blocks(page) if isinstance(block, Table) and block.rows_in_summary]
        return list({id(block): block for block in chosen}.values())


@dataclass(frozen=True)
class Dossier:
    """Everything that one exported document holds: a chapter for each case, and a comparison for each kind."""

    cover: Cover
    chapters: Sequence[Chapter]
    comparisons: Sequence[SideBySide]
    contents: Contents

    def alike(self, chapter: Chapter) -> list[Chapter]:
        """Return the chapters on cases of the same kind, including this one."""
        return [other for other in self.chapters if other.report.subject == chapter.report.subject]

    def comparison_of(self, chapter: Chapter) -> SideBySide | None:
        return next((each for each in self.comparisons if each.subject == chapter.report.subject), None)

    def verdict_on(self, comparison: SideBySide) -> list[Note]:
        """Return the kind's own conclusion, or else which cases meet their targets and how the cases rank."""
        if comparison.conclusion:
            return comparison.conclusion
        chapters = [chapter for chapter in self.chapters if self.comparison_of(chapter) is comparison]
        verdicts = [(quoted(chapter.report.title), chapter.conclusion.verdict) for chapter in chapters]
        judged = [(name, note) for name, note in verdicts if note and note.passed is not None]
        # Targets are summed up only if there are several cases and each has one. `extremes` is a sentence on where
        # the leading figure is lowest and highest.
        if len(judged) < max(2, len(verdicts)):
            return comparison.extremes
        passing = [name for name, note in judged if note.passed]
        if not passing:
            text = "No case meets its target."
        elif len(passing) == len(judged):
            text = "Each case meets its target."
        elif len(passing) == 1:
            text = f"Only {passing[0]} meets its target."
        else:
            text = f"Only {listed(passing, 3)} meet their targets."
        unsure = [name for name, note in judged if note.is_unsure]
        return [with_unsure_cases(Note(text, key="comparison_verdict"), unsure, passing), *comparison.extremes]

    @cached_property
    def leader(self) -> Chapter:
        """The case that the document is about.

        A case with a target comes first, then one that is compared, and then one that takes inputs from others.
        """

        def weight(chapter: Chapter) -> tuple[bool, ...]:
            verdict = chapter.conclusion.verdict
            is_judged = verdict is not None and verdict.passed is not None
            return is_judged, self.comparison_of(chapter) is not None, bool(chapter.report.sources)

        return max(self.chapters, key=weight)

    @cached_property
    def leading_chart(self) -> tuple[Chart | Gantt, Chapter | None] | None:
        """The chart for page 1, and the chapter that it comes from. A chart of several cases has no chapter."""
        first = self.leader
        if (comparison := self.comparison_of(first)) and (chart := comparison.chart):
            return chart, None
        if not first.why:
            return None
        _, picture = first.why
        if len(self.chapters) > 1:
            picture = replace(picture, title=f"{first.report.title}: {picture.title}")
        return picture, first
