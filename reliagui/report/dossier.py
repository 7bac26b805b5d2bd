"""What goes into an exported document, and in which place. The PDF and the workbook both draw on it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

from reliagui.core.formatting import listed
from reliagui.core.problems import Problem, quoted
from reliagui.core.progress import checkpoint
from reliagui.core.ties import are_tied
from reliagui.report.case_charts import figure_by_case
from reliagui.report.gantt import Gantt
from reliagui.report.model import (
    ALL_PICTURES,
    Block,
    Cell,
    Chart,
    Column,
    Cover,
    KeyFigure,
    Note,
    Page,
    PictureKinds,
    Report,
    Role,
    Style,
    Table,
    with_unit,
)
from reliagui.report.verdict import but_not_sure, split_verdict

LEFT_OUT, NOTES = "Left out: ", "Notes on this case: "
"""A paragraph of the method that begins so has a place of its own."""
_BY_CASE = "Cases compared"
"""The title of a table with a row for each case. A kind may bring its own."""
ONLY_A_SUMMARY = "This summary has the main results. The full report has further tables and charts."
VERDICT_SHADES = {"met": "#e6f5f0", "unsure": "#fdf3df", "missed": "#fdeeec", None: "#e9f2f9"}
_MOST_ABREAST, _FIGURES_OF_MANY, _MOST_CHANCES = 4, 4, 4


class Section(Enum):
    """What can be left out of a document. The decision cannot."""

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
    is_summary: bool = False
    sections: frozenset[Section] = frozenset(Section)

    def __contains__(self, section: Section) -> bool:
        return section in self.sections and not (self.is_summary and section is Section.APPENDIX)


def section_of(page: Page) -> Section:
    sections = {Role.COMPARISON: Section.COMPARISON, Role.TOOL: Section.TOOLS, Role.APPENDIX: Section.APPENDIX}
    return sections.get(page.role, Section.RESULTS)


def printable(page: Page, without: PictureKinds = ()) -> list[Block]:
    checkpoint(f"Writing {page.title}")
    return [block for block in page.blocks(without) if not (isinstance(block, Note) and block.window_only)]


class Chapter:
    """One case. A page or a picture is built only if the document needs it, and is then kept."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self.heading = f"{report.subject}: {report.title}"
        self.method = [text for text in report.method if not text.startswith((LEFT_OUT, NOTES))]
        self.left_out, self.notes = self._said_after(LEFT_OUT), self._said_after(NOTES)
        self.left_out = self.left_out[:1].upper() + self.left_out[1:]
        self._blocks: dict[tuple[int, PictureKinds], list[Block]] = {}

    def _said_after(self, opening: str) -> str:
        return " ".join(text.removeprefix(opening) for text in self.report.method if text.startswith(opening))

    @cached_property
    def conclusion(self) -> tuple[Note | None, list[Note]]:
        """The verdict and the other findings."""
        return split_verdict([note for note in self.report.findings() if note.text and not note.window_only])

    @property
    def figures(self) -> Sequence[KeyFigure]:
        return self.report.figures

    @cached_property
    def inputs(self) -> Sequence[Table]:
        return self.report.inputs()

    def blocks(self, page: Page, without: PictureKinds = ()) -> list[Block]:
        if (id(page), ()) in self._blocks:
            return [block for block in self._blocks[id(page), ()] if not isinstance(block, without)]
        if (id(page), without) not in self._blocks:
            self._blocks[id(page), without] = printable(page, without)
        return self._blocks[id(page), without]

    def pages_in(self, section: Section) -> list[Page]:
        return [page for page in self.report.pages if section_of(page) is section]

    @cached_property
    def why(self) -> tuple[Page, Chart | Gantt] | None:
        """The first chart on the pages that explain the verdict, or failing those on any other."""
        pages = [page for page in self.pages_in(Section.RESULTS) if Role.MIRROR not in page.role]
        for page in sorted(pages, key=lambda page: Role.WHY not in page.role):
            for block in self.blocks(page):
                if isinstance(block, Chart | Gantt):
                    return page, block
        return None

    @cached_property
    def key_tables(self) -> list[Table]:
        """The results that a summary has: the first table of each key page."""
        pages = (page for page in self.report.pages if Role.KEY in page.role)
        firsts = (next((b for b in self.blocks(page, ALL_PICTURES) if isinstance(b, Table)), None) for page in pages)
        return [table for table in firsts if table and table.rows]

    @cached_property
    def summary_tables(self) -> Sequence[Table]:
        """Those of a printed summary, which has less room than a sheet."""
        return self.report.in_summary() if self.report.in_summary else self.key_tables

    @cached_property
    def tool_blocks(self) -> list[Block]:
        """What a summary has of each tool that is set up: its first chart, or else its first table, and a ranking."""
        chosen: list[Block] = []
        for page in self.pages_in(Section.TOOLS):
            kinds = (Chart, Table, Problem)
            chosen += [block for kind in kinds for block in self.blocks(page) if isinstance(block, kind)][:1]
            chosen += [block for block in self.blocks(page) if isinstance(block, Table) and block.rows_in_summary]
        return list({id(block): block for block in chosen}.values())


def _case_columns(key_figures: Table) -> list[int]:
    """After the first case, each has a column of values and one of changes."""
    return [1, *range(2, len(key_figures.columns), 2)]


@dataclass(frozen=True)
class SideBySide:
    """The cases of one kind."""

    subject: str
    figures: Page
    differences: Page
    curves: Sequence[Page]
    why: Callable[[], Chart | None]
    """The chart that shows why, with a curve for each case, if theirs can be laid over each other."""
    lead_alike: Callable[[], bool]
    """Whether they lead with the same figure, as they do not with different mission times."""
    units: Mapping[str, str]
    """Of the figures, by their labels."""
    drawn: Callable[[], Sequence[Block]]
    """What the draws say, if any input is uncertain."""

    @cached_property
    def blocks(self) -> list[Block]:
        return printable(self.figures)

    @property
    def conclusion(self) -> list[Note]:
        texts = (block for block in self.blocks if isinstance(block, Note | Problem))
        return [text if isinstance(text, Note) else Note(str(text), warning=True) for text in texts]

    @cached_property
    def _drawn(self) -> Sequence[Block]:
        return self.drawn()

    @property
    def chances(self) -> list[Note]:
        """How sure the conclusion is. Many cases have it in a table only."""
        notes = [block for block in self._drawn if isinstance(block, Note)]
        return notes if len(notes) <= _MOST_CHANCES else []

    @property
    def extremes(self) -> list[Note]:
        """For a kind that draws no conclusion of its own: where the leading figure is lowest and highest."""
        table = self._titled(self.figures.title)
        if not table or not table.rows:
            return []
        if not self.lead_alike():
            return [Note("The cases are not ranked, as they differ in their mission time or their leading figure.")]
        label, cells = str(table.rows[0][0]), {at: table.rows[0][at] for at in _case_columns(table)}
        values = {at: cell for at, cell in cells.items() if isinstance(cell, int | float) and not math.isnan(cell)}
        if len(values) < len(cells) or " against " in label:
            return []

        label, unit = next((pair for pair in self.units.items() if with_unit(*pair) == label), (label, ""))

        def cases_at(end: float) -> str:
            names = [quoted(table.columns[at].label) for at, value in values.items() if are_tied(value, end)]
            return f"{listed(names, 3)}, at {table.row_styles[0].show(end)} {unit}".strip()

        low, high = min(values.values()), max(values.values())
        if are_tied(low, high):
            return [Note(f"{label} is the same for {cases_at(low)}.")]
        return [Note(f"{label} is lowest for {cases_at(low)}, and highest for {cases_at(high)}.")]

    @property
    def tables(self) -> list[Table]:
        return [block for block in (*self.blocks, *self._drawn) if isinstance(block, Table)]

    def _titled(self, title: str) -> Table | None:
        return next((block for block in self.blocks if isinstance(block, Table) and block.title == title), None)

    @cached_property
    def leading_table(self) -> Table | None:
        """A kind's own, or the key figures. Many cases take a row each, with the figures that most have."""
        table = self._titled(self.figures.title)
        if self._titled(_BY_CASE) or not table or len(table.columns) <= 2 * _MOST_ABREAST:
            return self._titled(_BY_CASE) or table
        places = _case_columns(table)

        def cases_without(number: int) -> int:
            return sum(table.rows[number][at] is None for at in places)

        chosen = sorted(sorted(range(len(table.rows)), key=cases_without)[:_FIGURES_OF_MANY])
        figures = [table.rows[number] for number in chosen]
        columns = [Column(str(table.rows[number][0]), table.row_styles[number]) for number in chosen]
        rows: list[list[Cell]] = [[table.columns[at].label, *(row[at] for row in figures)] for at in places]
        return Table(_BY_CASE, [Column("Case", Style.TEXT), *columns], rows)

    @property
    def leads_with_key_figures(self) -> bool:
        """A kind's own table has only what the cases are judged by."""
        return not self._titled(_BY_CASE)

    @cached_property
    def differing(self) -> list[Block]:
        return printable(self.differences)

    @cached_property
    def chart(self) -> Chart | None:
        """Failing a curve for each case, a bar for each. Figures of unlike missions make no bars."""
        if not (table := self._titled(self.figures.title)):
            return None
        if chart := self.why():
            return chart
        if not self.lead_alike():
            return next((block for block in self.charts if isinstance(block, Chart)), None)
        places, rows = _case_columns(table), zip(table.rows, table.row_styles, strict=True)
        figures = [(str(row[0]), style, [row[at] for at in places]) for row, style in rows]
        # A kind's own table leads with what the cases are judged by.
        if judged := self._titled(_BY_CASE):
            figures.insert(0, (judged.columns[1].heading, judged.columns[1].style, [row[1] for row in judged.rows]))
        return figure_by_case([table.columns[at].label for at in places], figures)

    @cached_property
    def charts(self) -> list[Block]:
        return [block for page in self.curves for block in printable(page)]


@dataclass(frozen=True)
class Dossier:
    cover: Cover
    chapters: Sequence[Chapter]
    comparisons: Sequence[SideBySide]
    contents: Contents

    def alike(self, chapter: Chapter) -> list[Chapter]:
        """The cases of its kind, with itself."""
        return [own for own in self.chapters if own.report.subject == chapter.report.subject]

    def comparison_of(self, chapter: Chapter) -> SideBySide | None:
        return next((own for own in self.comparisons if own.subject == chapter.report.subject), None)

    def verdict_on(self, comparison: SideBySide) -> list[Note]:
        """A kind's own conclusion, or else which cases meet their targets, and how they rank."""
        if comparison.conclusion:
            return comparison.conclusion
        verdicts = [
            (own.report.title, own.conclusion[0]) for own in self.chapters if self.comparison_of(own) is comparison
        ]
        judged = [(quoted(name), note) for name, note in verdicts if note and note.passed is not None]
        if len(judged) < max(2, len(verdicts)):
            return comparison.extremes
        passing = [name for name, note in judged if note.passed]
        unsure = [name for name, note in judged if note.is_unsure]
        if len(passing) in (0, len(judged)):
            text = f"{'Each' if passing else 'No'} case meets its target"
        else:
            text = f"Only {listed(passing, 3)} {'meets its target' if len(passing) == 1 else 'meet their targets'}"
        return [Note(f"{text}{but_not_sure(unsure, passing)}."), *comparison.extremes]

    @cached_property
    def leader(self) -> Chapter:
        """The case that the document is about: one with a target, one of a comparison, or one that others feed."""

        def weight(chapter: Chapter) -> tuple[bool, ...]:
            verdict = chapter.conclusion[0]
            is_judged = verdict is not None and verdict.passed is not None
            return is_judged, self.comparison_of(chapter) is not None, bool(chapter.report.sources)

        return max(self.chapters, key=weight)

    @cached_property
    def leading_chart(self) -> tuple[Chart | Gantt, Chapter | None] | None:
        """For the first page, with the chapter that it is taken from unless it is of several cases."""
        first = self.leader
        if (comparison := self.comparison_of(first)) and (chart := comparison.chart):
            return chart, None
        if not first.why:
            return None
        chart_or_year = first.why[1]
        if len(self.chapters) > 1:
            chart_or_year = replace(chart_or_year, title=f"{first.report.title}: {chart_or_year.title}")
        return chart_or_year, first
