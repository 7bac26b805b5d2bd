"""Exports the cases of a study file as a workbook, a PDF or an Open-PSA file.

`content` is the study file as it was typed, and `contents` says which sections the document has. The writers are
imported late, so that the program starts without their libraries.

A `Dossier` is the document before it has a format. It has a `Chapter` for each case, and a `SideBySide` comparison for
each kind of study with several cases. The functions in a `SideBySide` are called only when a writer needs their part.
"""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from reliagui.core import formatting
from reliagui.core.formatting import listed
from reliagui.core.problems import Refusal
from reliagui.inputs.typed import AsTyped
from reliagui.report.comparison import SideBySide, risk_through_the_year, with_shared_lines
from reliagui.report.dossier import Chapter, Contents, Dossier, Section
from reliagui.report.gantt import Gantt
from reliagui.report.model import Chart, Cover, Report, Role
from reliagui.studies.base import Result, Study
from reliagui.studies.kinds import kind_of
from reliagui.tools.compare import Comparison
from reliagui.version import __version__

if TYPE_CHECKING:
    from reliagui.report.excel.workbook import Writer
    from reliagui.report.pdf.document import Pages

PAPER_SIZES = ("A4", "Letter")
_FULL = Contents()


def usual_title(names: Sequence[str]) -> str:
    """Return the title of a document on cases with these names, for a file that has no title."""
    return listed(names) if len(names) <= 2 else "Reliability studies"


def cover_of(content: AsTyped, reports: Sequence[Report]) -> Cover:
    if not reports:
        raise Refusal("There is no case to export")
    title = content.get("title") or usual_title([report.title for report in reports])
    return Cover(title, content.get("author", ""), datetime.date.today().isoformat(), f"ReliaGUI {__version__}")


def dossier_of(content: AsTyped, reports: Sequence[Report], contents: Contents = _FULL) -> Dossier:
    """Return the document to export: a cover, a chapter for each report, and a comparison for each kind of study."""
    chapters = [Chapter(report) for report in reports]
    by_subject: dict[str, list[Chapter]] = {}
    if Section.COMPARISON in contents:
        for chapter in chapters:
            # A report's subject is the title of its kind of study.
            by_subject.setdefault(chapter.report.subject, []).append(chapter)
    comparisons = [found for alike in by_subject.values() if (found := _side_by_side(alike))]
    return Dossier(cover_of(content, reports), chapters, comparisons, contents)


def _side_by_side(chapters: Sequence[Chapter]) -> SideBySide | None:
    """Return the comparison of some cases of one kind, and of the cases that their reports compare them with.

    The result is None if there is only one case in all.
    """
    first, kind = chapters[0], kind_of(chapters[0].report.study)

    def results() -> list[Result[Any]]:
        """Return the results of the chapters' cases and of those that they are compared with, each once."""
        found = (result for chapter in chapters for result in chapter.report.results())
        return list({id(result.study): result for result in found}.values())

    def have_same_first_figure() -> bool:
        return len({figure.label for result in results() for figure in kind.report(result).figures[:1]}) == 1

    if len(chapters) == 1 and not first.pages_in(Section.COMPARISON):
        return None
    comparison = Comparison(kind, results)
    # The pages are the key figures, the inputs that differ, and perhaps the curves. The curves are chosen from the
    # first case's pages, without a MIRROR page, whose chart only repeats another. Chances are the comparison over the
    # draws of uncertain inputs, which the document gets apart from these pages, as `drawn`.
    figures, differences, *curves = comparison.pages(
        [page for page in first.report.pages if Role.MIRROR not in page.role], with_chances=False
    )

    def verdict_chart() -> Chart | None:
        return _verdict_chart_of_all(
            comparison, {result.study.name: Chapter(kind.report(result)) for result in results()}
        )

    return SideBySide(
        subject=first.report.subject,
        figures=figures,
        differences=differences,
        curves=curves,
        key_figures=comparison.key_figures,
        why=verdict_chart,
        lead_alike=have_same_first_figure,
        drawn=comparison.chances,
    )


def _verdict_chart_of_all(comparison: Comparison, chapters: Mapping[str, Chapter]) -> Chart | None:
    """Return one chart with a curve for each case, if the same page explains all their verdicts."""
    # `Chapter.why` is the page that explains a case's verdict, and the chart on that page.
    explanations = {name: chapter.why for name, chapter in chapters.items() if chapter.why}
    pages = [page for page, _ in explanations.values()]
    if len(explanations) < len(chapters) or len({page.identifier for page in pages}) != 1:
        return None
    # Gantt charts cannot be laid over each other, so their weekly risks are compared instead.
    gantts_with_risk = {
        name: chart for name, (_, chart) in explanations.items() if isinstance(chart, Gantt) and len(chart.hours_lost)
    }
    if len(gantts_with_risk) == len(explanations):
        return risk_through_the_year(gantts_with_risk)
    charts = [chart for _, chart in explanations.values() if isinstance(chart, Chart)]
    _figures_page, _differences_page, *overlays = comparison.pages(pages[:1])
    overlay = next((block for page in overlays for block in page.blocks() if isinstance(block, Chart)), None)
    return with_shared_lines(overlay, charts) if overlay and charts else None


def workbook_of(content: AsTyped, reports: Sequence[Report], contents: Contents = _FULL) -> bytes:
    from reliagui.report.excel.workbook import as_workbook

    return as_workbook(dossier_of(content, reports, contents), _writer_of(contents))


def sheets_of(content: AsTyped, reports: Sequence[Report], contents: Contents) -> list[str]:
    """Return the names of the sheets that `workbook_of` would write."""
    from reliagui.report.excel.workbook import sheet_names

    return sheet_names(dossier_of(content, reports, contents), _writer_of(contents))


def _writer_of(contents: Contents) -> "type[Writer]":
    from reliagui.report.excel.full import FullWriter
    from reliagui.report.excel.summary import SummaryWriter

    return SummaryWriter if contents.is_summary else FullWriter


def pages_of(content: AsTyped, reports: Sequence[Report], paper_size: str, contents: Contents = _FULL) -> "Pages":
    """Return the pages of the PDF, for a preview or for writing."""
    try:
        from reliagui.report.pdf.document import Pages
    except ImportError as error:
        raise Refusal(f"A PDF needs Qt, which could not be loaded: {error}") from None
    return Pages(dossier_of(content, reports, contents), paper_size)


def pdf_of(content: AsTyped, reports: Sequence[Report], paper_size: str, contents: Contents = _FULL) -> bytes:
    return pages_of(content, reports, paper_size, contents).as_pdf()


@contextmanager
def local_numbers() -> Iterator[None]:
    """Write numbers with the marks of the locale, such as a decimal comma, inside this context.

    Outside the window this is used only for a PDF, because scripts read the other outputs.
    """
    with suppress(ImportError):  # If Qt is missing, `pages_of` tells the user.
        from reliagui.report.locale import follow_locale

        follow_locale()
    try:
        yield
    finally:
        formatting.use_marks()


def open_psa_of(studies: Sequence[Study]) -> bytes:
    from reliagui.files.open_psa.writer import as_open_psa
    from reliagui.studies.logic.fault_tree.inputs import Automation

    trees = [study for study in studies if isinstance(study, Automation)]
    if len(trees) != 1:
        raise Refusal(f"An Open-PSA file holds one fault tree, and there are {len(trees)}; choose one with --case")
    return as_open_psa(trees[0])


def open_psa_losses(studies: Sequence[Study]) -> list[str]:
    """Return sentences that say what `open_psa_of` has to leave out."""
    from reliagui.files.open_psa.writer import not_carried
    from reliagui.studies.logic.fault_tree.inputs import Automation

    return [sentence for study in studies if isinstance(study, Automation) for sentence in not_carried(study)]
