"""What a study file is exported as."""

import datetime
from collections.abc import Sequence

from reliagui.inputs.typed import AsTyped
from reliagui.problems import Refusal
from reliagui.report.model import Cover, Report
from reliagui.studies.base import Study
from reliagui.version import __version__

PAPER_SIZES = ("A4", "Letter")


def cover_of(content: AsTyped, reports: Sequence[Report]) -> Cover:
    if not reports:
        raise Refusal("There is no case to export")
    title = content.get("title") or (reports[0].title if len(reports) == 1 else "Reliability studies")
    return Cover(title, content.get("author", ""), datetime.date.today().isoformat(), f"ReliaGUI {__version__}")


def workbook_of(content: AsTyped, reports: Sequence[Report]) -> bytes:
    from reliagui.report.workbook import as_workbook

    return as_workbook(cover_of(content, reports), reports)


def pdf_of(content: AsTyped, reports: Sequence[Report], paper_size: str) -> bytes:
    try:
        from reliagui.report.qt.pdf import as_pdf
    except ImportError as error:
        raise Refusal(f"A PDF needs Qt, which could not be loaded: {error}") from None
    return as_pdf(cover_of(content, reports), reports, paper_size)


def open_psa_of(studies: Sequence[Study]) -> bytes:
    from reliagui.files.open_psa.writer import as_open_psa
    from reliagui.studies.automation.inputs import Automation

    trees = [study for study in studies if isinstance(study, Automation)]
    if len(trees) != 1:
        raise Refusal(f"An Open-PSA file holds one fault tree, and there are {len(trees)}; choose one with --case")
    return as_open_psa(trees[0])


def open_psa_losses(studies: Sequence[Study]) -> list[str]:
    """What `open_psa_of` cannot carry, in sentences."""
    from reliagui.files.open_psa.writer import not_carried
    from reliagui.studies.automation.inputs import Automation

    return [sentence for study in studies if isinstance(study, Automation) for sentence in not_carried(study)]
