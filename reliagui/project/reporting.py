"""The whole report of a case, and its results as JSON values."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, is_dataclass, replace
from functools import cache, partial
from typing import Any

from reliagui.inputs.as_numbers import number_tables
from reliagui.inputs.doubts import warnings_of
from reliagui.inputs.listing import LINKED, LINKED_KEY, input_tables, linked_table
from reliagui.report.model import Note, Page, Report, Role
from reliagui.report.verdict import doubted, split_verdict
from reliagui.studies.base import Result, Study
from reliagui.studies.dependence import dependences_in
from reliagui.studies.kinds import kind_of
from reliagui.tools.compare import Comparison
from reliagui.tools.evaluate import Variants, on_its_own
from reliagui.tools.uncertainty.bands import Uncertainty, uncertainty_keys
from reliagui.tools.uncertainty.reporting import completed, with_uncertainty
from reliagui.tools.what_if import what_if_blocks
from reliagui.tools.what_matters import what_matters_blocks

WHAT_IF_PAGE, WHAT_MATTERS_PAGE = "what_if", "what_matters"
"""The keys of the pages of those two tools."""


def report_of(
    result: Result[Any],
    compared: Callable[[], Sequence[Result[Any]]] = tuple,
    unused_tools: bool = False,
    variants: Variants | None = None,
    cautions: Sequence[Note] = (),
) -> Report:
    """Return the kind's own report with the pages of the tools, the inputs, and the warnings that any kind can have.

    `compared` gives the results that Compare puts side by side. `unused_tools` is for the window: it offers every
    tool, and leaves the draws to be solved in steps. `cautions` are warnings about the case's links.
    """
    study = result.study
    kind = kind_of(study)
    report = _with_fields(kind.report(result))
    variants = replace(variants or on_its_own(study), base=result)
    sources = [linked] if (linked := linked_table(study)) else []
    pages = list(report.pages)
    if sources and unused_tools:
        # The window has the inputs in its editor; a document has this table among them.
        pages.append(Page(LINKED, LINKED, lambda: sources, key=LINKED_KEY))
    if unused_tools or study.what_if.vary.input:
        what_if = partial(what_if_blocks, study, variants)
        pages.append(Page("What if", "What if", what_if, role=Role.TOOL, key=WHAT_IF_PAGE))
    if unused_tools or study.what_matters.in_reports:
        what_matters = partial(what_matters_blocks, study, variants)
        pages.append(Page("What if", "What matters most", what_matters, role=Role.TOOL, key=WHAT_MATTERS_PAGE))
    report = with_uncertainty(replace(report, pages=pages), result, invites=unused_tools)
    pages = list(report.pages)
    if unused_tools or study.compare_with:
        pages += Comparison(kind, compared).pages(report.pages)
    whole = replace(
        _with_warnings(report, study, cautions),
        title=study.name,
        subject=kind.title,
        pages=pages,
        notes=study.notes,
        inputs=lambda: [*input_tables(study), *sources],
        sources=sources,
        inputs_as_numbers=lambda: [*number_tables(study), *sources],
        study=study,
        results=lambda: compared() or [result],
        series=study.series_tables,
    )
    return whole if unused_tools else completed(whole)


def _with_warnings(report: Report, study: Study, cautions: Sequence[Note]) -> Report:
    """Return the report with the warnings about dependent parts and unusual values. The first also doubt a pass."""

    def verdict() -> Note | None:
        own, dependences = report.verdict(), dependences_in(study)
        return doubted(own, dependences[0].reason) if own and dependences else own

    def findings() -> list[Note]:
        dependent = (Note(found.warning, warning=True, key="dependent_parts") for found in dependences_in(study))
        texts = warnings_of(study, labels=True)
        unusual = (Note(text[:1].upper() + text[1:], warning=True, key="unusual_value") for text in texts)
        return [*report.findings(), *dependent, *cautions, *unusual]

    return replace(report, verdict=verdict, findings=findings)


def _with_fields(report: Report) -> Report:
    """Return the report of a kind that still has its verdict among its findings, with the fields filled in."""
    if report.assumptions:
        return report
    parts = cache(lambda: (own, report.findings()) if (own := report.verdict()) else split_verdict(report.findings()))
    left_out = [text.removeprefix("Left out: ") for text in report.method if text.startswith("Left out: ")]
    return replace(
        report,
        verdict=lambda: parts()[0],
        findings=lambda: parts()[1],
        method=[text for text in report.method if not text.startswith("Left out: ")],
        assumptions=[Note(text[:1].upper() + text[1:]) for text in left_out],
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
