"""Lays a dossier out on pages: in full, or as a summary in which a case takes two pages at most, and its diagram.

The layout works by trial: it fills a fresh `Paper`, counts the pages, and tries again with less if they are too many. A
`fill` is a function that puts content on a `Paper`.

The decision of a case is its verdict, key figures, findings and main chart. The plan is its lists of work
(`Table.is_work_list`). `parts` are the parts of its diagram. The overview is the first page of a document of several
cases.

A `Dossier` is the content of the document, with a `Chapter` for each case. A `Paper` is a run of pages, and `paper.y`
is the height that is used on its last page. `paper.heading` waits for content: a heading is printed only when something
follows it, and `paper.forget_headings` drops those that still wait.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from reliagui.core.formatting import listed
from reliagui.core.problems import quoted
from reliagui.report.diagrams.diagram import Diagram, DiagramPart
from reliagui.report.dossier import ONLY_A_SUMMARY, Chapter, Dossier, Section
from reliagui.report.gantt import Gantt
from reliagui.report.model import Block, Chart, Note, Role, Table
from reliagui.report.palette import LIGHT
from reliagui.report.pdf import first_page
from reliagui.report.pdf.paper import CASE, SECTION, SMALL, Paper
from reliagui.report.pdf.pictures import put_chart, put_diagram, put_parts, room_for_a_part
from reliagui.report.pdf.tables import put_table, put_tables

SUMMARY_PAGES = 2
_RESULT_ROWS, _INPUT_ROWS = 50, 2000
_SHORT_PAGE = 0.2
"""A last page that is filled to less than this gets more from the page before it."""
_COMPARED_FIGURES = (12, 9, 5)
"""The rows of key figures on page 1: the most that leave room for its chart."""
_FEWEST_FIGURES = 3
_ALL = 10**9
_ELSEWHERE = "the full report has more"


@dataclass(frozen=True)
class _Allowance:
    """How much of a case a summary prints. The layout tries smaller allowances until the case fits its pages."""

    input_rows: int = 200
    result_rows: int = 16
    first_work_rows: int = 200
    """The rows of the first list of work, which is the most urgent."""
    work_rows: int = 200
    result_tables: int = _ALL
    starts_inputs_on_page_2: bool = True
    """Whether the decision has page 1 to itself."""
    plan_leads: bool = True
    """Whether the lists of work come before the inputs."""
    has_method: bool = True
    has_small_chart: bool = False
    has_tools: bool = True
    input_tables: int = _ALL
    findings: int = _ALL
    letters_of_notes: int = _ALL


_IN_FULL = _Allowance()


def _allowances(allowance: _Allowance, has_plan: bool) -> Iterable[_Allowance]:
    """Yield ever smaller allowances. A checker needs the inputs most, so only a list of work is cut after them."""
    yield allowance
    allowance = replace(allowance, starts_inputs_on_page_2=False)
    without_method = replace(allowance, has_method=False)
    two_tables = replace(without_method, result_tables=min(2, allowance.result_tables))
    small_chart = replace(two_tables, has_small_chart=True)
    steps = [allowance, without_method, two_tables, small_chart]
    if has_plan:
        steps += [replace(two_tables, has_tools=False), replace(small_chart, has_tools=False)]
    for shorter in steps:
        yield shorter
        if has_plan:
            # A plan that is kept whole may leave a gap on the first page, which the inputs can fill.
            yield replace(shorter, plan_leads=False)
    yield (allowance := replace(steps[-1], result_tables=1, result_rows=10))
    for rows in (90, 72, 60, 48, 40, 32, 24, 18, 12, 6, 3):
        yield replace(allowance, input_rows=rows)
    for rows in (64, 56, 48, 44, 40, 36, 32, 28, 24, 18, 12):
        yield (allowance := replace(allowance, input_rows=6, work_rows=rows))
        if has_plan:
            yield replace(allowance, plan_leads=False)
    for rows in (160, 140, 120, 100, 80, 64, 48, 40, 32, 24, 18, 12):
        yield (allowance := replace(allowance, first_work_rows=rows))
    yield (allowance := replace(allowance, has_tools=False, findings=8, letters_of_notes=1500))
    yield (allowance := replace(allowance, first_work_rows=6, work_rows=6, input_tables=5))
    yield replace(allowance, input_rows=3, result_tables=0, input_tables=2, findings=3, letters_of_notes=300)


def laid_out(dossier: Dossier, width: float, height: float) -> list[Paper]:
    """Return the runs of pages of the whole document, for pages with this much room inside their margins."""
    papers = _Layout(dossier, width, height).papers()
    for before, paper in pairwise(papers):
        paper.first_number = before.first_number + len(before.pages)
    return papers


class _Layout:
    """Lays out one dossier. A method that takes a `Paper` fills it, and may be called again with another to compare."""

    def __init__(self, dossier: Dossier, width: float, height: float) -> None:
        self._dossier, self._contents, self._size = dossier, dossier.contents, (width, height)
        self._is_single = len(dossier.chapters) == 1
        self._overview_has_chart, self._compared_figures = False, _COMPARED_FIGURES[0]
        """Whether the leading chart is on the overview, and how many rows of compared key figures page 1 has.

        `_first_page` sets both, and its last trial is the one that counts. The chapters read them, so they must be laid
        out after it.
        """
        self._allowance_by_kind: dict[str, _Allowance] = {}
        """The allowance that the cases of each kind start from, by the title of the kind."""

    def papers(self) -> list[Paper]:
        """Return the runs of pages in order: any overview, each case, and any common appendix."""
        dossier = self._dossier
        papers = [] if self._is_single else [self._first_page()]
        for chapter in dossier.chapters:
            parts = self._diagram_parts(chapter)
            if self._contents.is_summary:
                papers += self._summary(chapter, parts)
            else:
                papers.append(self._balanced(partial(self._put_full_report, chapter, parts)))
        if not self._is_single and (appendix := self._balanced(self._put_appendix)).pages[0]:  # It is not empty.
            if len(appendix.pages) > 1 or appendix.y >= _SHORT_PAGE * appendix.height:
                return [*papers, appendix]
            # A very short appendix follows the last case on its page.
            last = partial(self._put_full_report, dossier.chapters[-1], parts)
            papers[-1] = self._balanced(partial(_one_after_another, (last, self._put_appendix)))
        return papers

    def _filled(self, fill: Callable[[Paper], None], short_page: tuple[int, float] | None = None) -> Paper:
        """Return a new `Paper` after `fill`. `short_page` is the index of a page that ends early, and its height."""
        paper = Paper(*self._size, short_page)
        fill(paper)
        return paper

    def _balanced(self, fill: Callable[[Paper], None]) -> Paper:
        """Return the filled pages, without a last page that has only a few lines.

        Those lines are taken into a slightly longer page, or the page before ends early so that more lines join them.
        """
        paper, (width, height) = self._filled(fill), self._size
        count = len(paper.pages)
        if count == 1 or paper.y >= _SHORT_PAGE * height:
            return paper
        roomier = Paper(width, height + 16)
        fill(roomier)
        if len(roomier.pages) < count and roomier.y >= _SHORT_PAGE * height:
            return roomier
        for share in (0.8, 0.65, 0.5):
            other = self._filled(fill, (count - 2, share * height))
            if len(other.pages) == count and other.y >= _SHORT_PAGE * height:
                return other
        return paper

    def _diagram_parts(self, chapter: Chapter) -> Sequence[DiagramPart]:
        report = chapter.report
        if Section.DIAGRAM not in self._contents or not report.picture:
            return []
        return report.parts(*room_for_a_part(*self._size)) if report.parts else [DiagramPart(report.picture())]

    def _first_page(self) -> Paper:
        """Return the first page of a document of several cases.

        Rows of key figures are dropped to make room for the chart, or else to keep to one page. If neither can be
        achieved, all the rows stay.
        """

        def laid_out_with(count: int, is_tight: bool) -> Paper:
            self._compared_figures = count
            return self._balanced(partial(self._put_overview, is_tight))

        choices = [(count, is_tight) for is_tight in (False, True) for count in _COMPARED_FIGURES]
        fitting = []
        for choice in choices:
            if len((paper := laid_out_with(*choice)).pages) == 1:
                if self._overview_has_chart or not self._dossier.leading_chart:
                    return paper
                fitting.append(choice)
        if not fitting and len((paper := laid_out_with(_FEWEST_FIGURES, True)).pages) == 1:
            return paper
        return laid_out_with(*(fitting or choices)[0])

    def _put_overview(self, is_tight: bool, paper: Paper) -> None:
        is_signed = Section.SIGNATURES in self._contents
        leaving = first_page.SIGNATURES_HEIGHT if is_signed else 0
        self._overview_has_chart = first_page.put_overview(
            paper, self._dossier, leaving, self._compared_figures, is_tight
        )
        if is_signed:
            first_page.put_signatures(paper, self._dossier.cover.author)

    def _put_decision(self, paper: Paper, chapter: Chapter, allowance: _Allowance = _IN_FULL) -> list[Block]:
        """Put the title, the conclusion and the chart of a case. Return the charts that are now printed."""
        # `why` is (page, chart), for the chart that explains the verdict. `leading_chart` is (chart, its chapter), for
        # the chart on page 1 of the document. A chart of several cases has the chapter None.
        dossier, own_chart = self._dossier, chapter.why[1] if chapter.why else None
        leading, leading_chapter = dossier.leading_chart or (None, None)
        if self._is_single:
            is_named = dossier.cover.title == chapter.report.title
            first_page.put_title(paper, dossier.cover, chapter.report.subject if is_named else chapter.heading)
        else:
            paper.heading(chapter.heading, CASE)
            paper.subject = chapter.report.title
        first_page.put_conclusion(paper, chapter, allowance.findings)
        if self._is_single and (comparison := dossier.comparison_of(chapter)):
            first_page.put_comparison(paper, dossier, comparison, leads=False, most_figures=self._compared_figures)
            first_page.put_differences(paper, comparison)
        is_on_overview = self._overview_has_chart and leading_chapter is chapter
        chart = None if is_on_overview else own_chart
        if self._is_single:
            chart = leading
            stretch = (
                0 if allowance.has_small_chart else first_page.stretch_of(chart, allowance.starts_inputs_on_page_2)
            )
            first_page.put_why(paper, chart, chapter.assumptions, leaving=0, may_turn=True, stretch=stretch)
        elif chart:
            put_chart(paper, chart, stretch=0 if allowance.has_small_chart else 0.8)
        printed_charts = [
            chart,
            own_chart if leading_chapter is chapter else None,
            leading if self._overview_has_chart else None,
        ]
        return [block for block in printed_charts if block]

    def _leave_page_1(self, paper: Paper) -> None:
        """Start page 2 for the inputs, if the document has one case and is still on page 1."""
        if self._is_single and len(paper.pages) == 1 and Section.INPUTS in self._contents:
            paper.new_page()

    def _put_notes(self, paper: Paper, chapter: Chapter, most_letters: int = _ALL) -> None:
        if notes := chapter.report.notes:
            paper.heading("Notes on this case")
            paper.text(notes if len(notes) <= most_letters else f"{notes[:most_letters]}… (The full report has all.)")

    def _put_signatures(self, paper: Paper) -> None:
        if self._is_single and Section.SIGNATURES in self._contents:
            paper.forget_headings()
            first_page.put_signatures(paper, self._dossier.cover.author)

    def _put_method(self, paper: Paper, chapter: Chapter) -> None:
        """Put the method once for all the cases of a kind, after the last of them."""
        alike = self._dossier.alike(chapter)
        if Section.METHOD not in self._contents or chapter is not alike[-1]:
            return
        scope = {1: "", 2: ", for both cases"}.get(len(alike), f", for all {len(alike)} cases")
        paper.heading(f"Method and assumptions{scope}", SECTION)
        for text in dict.fromkeys(text for other in alike for text in other.report.method):
            names = [other.report.title for other in alike if text in other.report.method]
            paper.text(f"{listed(names, _ALL)}: {text}" if len(names) < len(alike) else text, SMALL, after=3)

    def _put_diagram(self, parts: Sequence[DiagramPart], paper: Paper) -> None:
        if parts:
            paper.forget_headings()
            if len(parts) > 1:
                paper.heading("Diagram", SECTION)
            put_parts(paper, parts)

    def _summary(self, chapter: Chapter, parts: Sequence[DiagramPart]) -> list[Paper]:
        """Return the pages of one case's summary. Its diagram gets pages of its own if it does not fit in."""
        allowance = self._fitting_allowance(chapter)
        fill = partial(self._put_summary, chapter, allowance)
        if len(parts) <= 1:
            for candidate in dict.fromkeys([allowance, replace(allowance, starts_inputs_on_page_2=False)]):
                paper = self._balanced(partial(self._put_summary, chapter, candidate, parts))
                if len(paper.pages) <= SUMMARY_PAGES:
                    return [paper]

        def diagram(paper: Paper) -> None:
            paper.heading(chapter.heading, SECTION)
            put_parts(paper, parts)

        return [self._balanced(partial(fill, ())), *([self._balanced(diagram)] if parts else [])]

    def _fitting_allowance(self, chapter: Chapter) -> _Allowance:
        """Return the largest allowance with which the case fits the pages of a summary."""

        def fits(allowance: _Allowance) -> bool:
            return len(self._filled(partial(self._put_summary, chapter, allowance, ())).pages) <= SUMMARY_PAGES

        tables = self._summary_tables(chapter)
        most = _IN_FULL if self._is_single else self._starting_allowance(chapter.report.subject)
        for allowance in _allowances(most, any(table.is_work_list for table in tables)):
            if fits(allowance):
                break
        # The last cut may have freed enough room to put back a table that an earlier cut dropped.
        while allowance.result_tables < len(tables) and fits(
            more := replace(allowance, result_tables=allowance.result_tables + 1)
        ):
            allowance = more
        return allowance

    def _starting_allowance(self, subject: str) -> _Allowance:
        """Return the allowance that all the cases of a kind start from, so that they look alike.

        Their charts are small if that keeps each case to one page.
        """
        if subject not in self._allowance_by_kind:
            alike = [chapter for chapter in self._dossier.chapters if chapter.report.subject == subject]
            choices = (_IN_FULL, _Allowance(has_small_chart=True))
            fitting = (choice for choice in choices if all(self._takes_one_page(chapter, choice) for chapter in alike))
            self._allowance_by_kind[subject] = next(fitting, _IN_FULL)
        return self._allowance_by_kind[subject]

    def _summary_tables(self, chapter: Chapter) -> Sequence[Table]:
        return (
            [table.in_brief or table for table in chapter.summary_tables] if Section.RESULTS in self._contents else ()
        )

    def _takes_one_page(self, chapter: Chapter, allowance: _Allowance) -> bool:
        return (
            len(self._filled(partial(self._put_summary, chapter, replace(allowance, has_method=False), ())).pages) == 1
        )

    def _put_summary(self, chapter: Chapter, allowance: _Allowance, parts: Sequence[DiagramPart], paper: Paper) -> None:
        """Put the summary of one case, and a line that names what had to be left to the full report."""
        contents = self._contents
        self._put_decision(paper, chapter, allowance)
        if allowance.starts_inputs_on_page_2:
            self._leave_page_1(paper)
        tables = self._summary_tables(chapter)
        work = [table for table in tables if table.is_work_list]
        results = [table for table in tables if not table.is_work_list]
        # The lists of work together count as one of the allowed tables of results.
        most_results = max(0, allowance.result_tables - 1) if work else allowance.result_tables
        left_out = [quoted(table.title) for table in results[most_results:]]
        if allowance.plan_leads:
            _put_plan(paper, work, allowance)
        paper.heading("Inputs", SECTION)
        if Section.INPUTS in contents:
            included = {table.stands_for for table in work if table.stands_for}
            inputs = [table.in_brief or table for table in chapter.inputs if table.key not in included]
            put_tables(paper, inputs[: allowance.input_tables], allowance.input_rows, _ELSEWHERE)
            left_out += (quoted(table.title) for table in inputs[allowance.input_tables :])
            self._put_notes(paper, chapter, allowance.letters_of_notes)
        self._put_diagram(parts, paper)
        if not allowance.plan_leads:
            _put_plan(paper, work, allowance)
        paper.heading("Results", SECTION)
        for table in results[:most_results]:
            put_table(paper, table, allowance.result_rows, _ELSEWHERE)
        if Section.TOOLS in contents and allowance.has_tools:
            for block in chapter.tool_blocks:
                rows = block.rows_in_summary if isinstance(block, Table) else 0
                _put_block(paper, block, rows or allowance.result_rows, stretch=0.8)
        elif Section.TOOLS in contents:
            left_out += (quoted(block.title) for block in chapter.tool_blocks if isinstance(block, Chart | Table))
        if allowance.has_method:
            self._put_method(paper, chapter)
        elif Section.METHOD in contents and chapter is self._dossier.alike(chapter)[-1]:
            left_out.insert(0, "the method with its assumptions")
        paper.forget_headings()
        if left_out:
            paper.text(f"Left to the full report, for lack of room: {listed(left_out, 8)}.", SMALL, LIGHT.muted)
        elif chapter is self._dossier.chapters[-1]:
            paper.text(ONLY_A_SUMMARY, SMALL, LIGHT.muted)
        self._put_signatures(paper)

    def _put_full_report(self, chapter: Chapter, parts: Sequence[DiagramPart], paper: Paper) -> None:
        """Put the full report of one case."""
        printed_charts = self._put_decision(paper, chapter)
        self._leave_page_1(paper)
        paper.heading("Inputs", SECTION)
        if Section.INPUTS in self._contents:
            put_tables(paper, chapter.inputs, _INPUT_ROWS)
            self._put_notes(paper, chapter)
        self._put_signatures(paper)
        self._put_diagram(parts, paper)
        self._put_rest_of_comparison(paper, chapter, printed_charts)
        self._put_section(paper, "Results", chapter, Section.RESULTS, printed_charts)
        self._put_section(paper, "Sensitivity", chapter, Section.TOOLS, printed_charts)
        self._put_method(paper, chapter)
        if self._is_single:
            self._put_section(paper, "Appendix", chapter, Section.APPENDIX, printed_charts)

    def _put_appendix(self, paper: Paper) -> None:
        for chapter in self._dossier.chapters:
            self._put_section(paper, f"Appendix to {chapter.report.title}", chapter, Section.APPENDIX, [])

    def _put_rest_of_comparison(self, paper: Paper, chapter: Chapter, printed_charts: list[Block]) -> None:
        """Put what page 1 had no room for. It stands once, with the first of the compared cases."""
        comparison = self._dossier.comparison_of(chapter)
        if not comparison or self._dossier.alike(chapter)[0] is not chapter:
            return
        paper.heading("The cases in detail", SECTION)
        shown = comparison.leading_table
        is_whole = shown is not None and len(shown.rows) <= first_page.rows_on_first_page(
            comparison, self._compared_figures
        )
        tables = [table for table in comparison.tables if not (is_whole and table is shown)]
        differing = [block for block in comparison.differing if not first_page.is_on_first_page(block)]
        titles = {block.title for block in printed_charts if isinstance(block, Chart)}
        charts = [block for block in comparison.charts if not (isinstance(block, Chart) and block.title in titles)]
        for block in (*tables, *differing, *charts):
            _put_block(paper, block, _RESULT_ROWS)

    def _put_section(
        self, paper: Paper, title: str, chapter: Chapter, section: Section, printed_charts: list[Block]
    ) -> None:
        paper.heading(title, SECTION)
        for page in chapter.pages_in(section) if section in self._contents else ():
            page_blocks = chapter.blocks(page, without=(Chart,) if Role.MIRROR in page.role else ())
            blocks = [block for block in page_blocks if not any(block is other for other in printed_charts)]
            if blocks and not any(isinstance(block, Table | Chart | Gantt | Diagram) for block in blocks):
                paper.heading(page.title)
            for block in blocks:
                _put_block(paper, block, _INPUT_ROWS if getattr(block, "is_work_list", False) else _RESULT_ROWS)


def _put_plan(paper: Paper, work: Sequence[Table], allowance: _Allowance) -> None:
    paper.heading("Plan", SECTION)
    for position, table in enumerate(work):
        put_table(paper, table, allowance.work_rows if position else allowance.first_work_rows, _ELSEWHERE)


def _one_after_another(fills: Iterable[Callable[[Paper], None]], paper: Paper) -> None:
    for fill in fills:
        fill(paper)


def _put_block(paper: Paper, block: Block, most_rows: int, stretch: float = 1) -> None:
    if isinstance(block, Table):
        put_table(paper, block, most_rows)
    elif isinstance(block, Chart | Gantt):
        put_chart(paper, block, stretch=stretch)
    elif isinstance(block, Diagram):
        put_diagram(paper, block)
    else:
        first_page.put_note(paper, block if isinstance(block, Note) else Note(str(block), warning=True))
