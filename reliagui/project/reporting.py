"""The whole report of a case, and its results as JSON values."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, is_dataclass, replace
from typing import Any

from reliagui.inputs.as_numbers import number_tables
from reliagui.inputs.doubts import warnings_of
from reliagui.inputs.listing import LINKED, input_tables, linked_table
from reliagui.report.dossier import LEFT_OUT, NOTES
from reliagui.report.model import Note, Page, Report, Role
from reliagui.report.verdict import doubted
from reliagui.studies.base import Result
from reliagui.studies.dependence import dependences_in
from reliagui.studies.kinds import kind_of
from reliagui.tools.compare import Comparison
from reliagui.tools.evaluate import Variants, on_its_own
from reliagui.tools.uncertainty.bands import Uncertainty, uncertainty_keys
from reliagui.tools.uncertainty.reporting import completed, with_uncertainty
from reliagui.tools.what_if import what_if_blocks
from reliagui.tools.what_matters import what_matters_blocks


def report_of(
    result: Result[Any],
    compared: Callable[[], Sequence[Result[Any]]] = tuple,
    unused_tools: bool = False,
    variants: Variants | None = None,
    cautions: Sequence[Note] = (),
) -> Report:
    """`compared` gives the results that Compare puts side by side."""
    study = result.study
    kind = kind_of(study)
    report = _with_verdict_in_findings(kind.report(result))
    pages, variants = list(report.pages), replace(variants or on_its_own(study), base=result)
    sources = [linked] if (linked := linked_table(study)) else []
    if sources and unused_tools:
        # The window has the inputs in its editor; a document has this table among them.
        pages.append(Page(LINKED, LINKED, lambda: sources))
    if unused_tools or study.what_if.vary.input:
        pages.append(Page("What if", "What if", lambda: what_if_blocks(study, variants), role=Role.TOOL))
    if unused_tools or study.what_matters.in_reports:
        pages.append(Page("What if", "What matters most", lambda: what_matters_blocks(study, variants), role=Role.TOOL))
    report = with_uncertainty(replace(report, pages=pages), result, invites=unused_tools)
    pages = list(report.pages)
    if unused_tools or study.compare_with:
        pages += (replace(page, role=Role.COMPARISON) for page in Comparison(kind, compared).pages(report.pages))
    notes = [NOTES + study.notes] if study.notes else []

    def findings() -> list[Note]:
        doubts = (Note(text[:1].upper() + text[1:], warning=True) for text in warnings_of(study, labels=True))
        dependences = dependences_in(study)
        own = doubted(report.findings(), dependences[0].reason) if dependences else report.findings()
        return [*own, *(Note(found.warning, warning=True) for found in dependences), *cautions, *doubts]

    whole = replace(
        report,
        findings=findings,
        title=study.name,
        subject=kind.title,
        pages=pages,
        method=[*report.method, *notes],
        inputs=lambda: [*input_tables(study), *sources],
        sources=sources,
        inputs_as_numbers=lambda: [*number_tables(study), *sources],
        study=study,
        results=lambda: compared() or [result],
        series=study.series_tables,
    )
    return whole if unused_tools else completed(whole)


def _with_verdict_in_findings(report: Report) -> Report:
    """Return the report as the renderers read it: its verdict leads the findings, its assumptions end the method."""
    left_out = [LEFT_OUT + " ".join(note.text for note in report.assumptions)] if report.assumptions else []
    return replace(
        report,
        verdict=lambda: None,
        findings=lambda: [*filter(None, [report.verdict()]), *report.findings()],
        method=[*report.method, *left_out],
    )


def json_results(result: Result[Any], only: Sequence[str] = ()) -> dict[str, Any]:
    holders = dict.fromkeys(result.keys, result) | dict.fromkeys(uncertainty_keys(result), Uncertainty(result))
    return {key: _json_value(getattr(holder, key)) for key, holder in holders.items() if not only or key in only}


def _json_value(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, Mapping):
        return {key: _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
