"""What a study file is exported as."""

import datetime
from collections.abc import Sequence
from typing import Any

from reliagui.inputs.typed import AsTyped
from reliagui.problems import Refusal
from reliagui.progress import step
from reliagui.project.reporting import report_of
from reliagui.report.model import Cover, Report
from reliagui.studies.base import Result
from reliagui.studies.kinds import kind_of, naming_case
from reliagui.version import __version__

PAPER_SIZES = ("A4", "Letter")


def cover_of(content: AsTyped, results: Sequence[Result[Any]]) -> Cover:
    title = content.get("title") or (results[0].study.name if len(results) == 1 else "Reliability studies")
    return Cover(title, content.get("author", ""), datetime.date.today().isoformat(), f"ReliaGUI {__version__}")


def reports_of(content: AsTyped, results: Sequence[Result[Any]]) -> list[Report]:
    if not results:
        raise Refusal("There is no case to export")
    reports = []
    for done, result in enumerate(results):
        study = result.study
        with step("Solving", done / len(results)), naming_case(kind_of(study), study.typed):
            reports.append(report_of(result, content.get(study.kind, [])))
    return reports


def workbook_of(content: AsTyped, results: Sequence[Result[Any]]) -> bytes:
    from reliagui.report.workbook import as_workbook

    return as_workbook(cover_of(content, results), reports_of(content, results))


def pdf_of(content: AsTyped, results: Sequence[Result[Any]], paper_size: str) -> bytes:
    try:
        from reliagui.report.qt.pdf import as_pdf
    except ImportError as error:
        raise Refusal(f"A PDF needs Qt, which could not be loaded: {error}") from None
    return as_pdf(cover_of(content, results), reports_of(content, results), paper_size)


def open_psa_of(results: Sequence[Result[Any]]) -> bytes:
    from reliagui.files.open_psa.writer import as_open_psa

    trees = [result.study for result in results if result.study.kind == "automation"]
    if len(trees) != 1:
        raise Refusal(f"An Open-PSA file holds one fault tree, and there are {len(trees)}; choose one with --case")
    return as_open_psa(trees[0])
