"""Builds the whole report of a case, and gives its results as JSON values."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, is_dataclass, replace
from functools import partial
from typing import Any

from reliagui.inputs.as_numbers import number_tables
from reliagui.inputs.doubts import doubt_notes, has_doubtful_target
from reliagui.inputs.listing import LINKED, LINKED_KEY, input_tables, linked_table
from reliagui.report.model import WHAT_IF_PAGE, WHAT_MATTERS_PAGE, Note, Page, Report, Role, doubted
from reliagui.studies.base import Result, Study
from reliagui.studies.dependence import dependences_in
from reliagui.studies.kinds import kind_of
from reliagui.tools.compare import Comparison
from reliagui.tools.evaluate import BaseCase
from reliagui.tools.uncertainty.bands import Uncertainty, uncertainty_keys
from reliagui.tools.uncertainty.reporting import completed, with_uncertainty
from reliagui.tools.what_if import what_if_blocks
from reliagui.tools.what_matters import what_matters_blocks


def report_of(
    result: Result[Any],
    compared: Callable[[], Sequence[Result[Any]]] = tuple,
    unused_tools: bool = False,
    base: BaseCase | None = None,
    cautions: Sequence[Note] = (),
) -> Report:
    """Return the kind's own report with the pages of the tools, the inputs, and the warnings that any kind can have.

    `compared` gives the results that Compare puts side by side. `unused_tools` is for the window: it offers every
    tool, and leaves the draws to be solved in steps. `base` is the case as the tools vary it, and `cautions` are
    warnings about its links.
    """
    study = result.study
    kind = kind_of(study)
    report = kind.report(result)
    base = base or BaseCase(study, result)
    sources = [linked] if (linked := linked_table(study)) else []
    pages = list(report.pages)
    if sources and unused_tools:
        # The window has the inputs in its editor; a document has this table among them.
        pages.append(Page(LINKED, LINKED, lambda: sources, key=LINKED_KEY))
    if unused_tools or study.what_if.vary.input:
        what_if = partial(what_if_blocks, base)
        pages.append(Page("What if", "What if", what_if, role=Role.TOOL, key=WHAT_IF_PAGE))
    if unused_tools or study.what_matters.in_reports:
        what_matters = partial(what_matters_blocks, base)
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
    """Return the report with the warnings about dependent parts and unusual values.

    Dependent parts, or a doubtful target, also turn a passed verdict into an unsure one.
    """

    def verdict() -> Note | None:
        own, dependences = report.verdict(), dependences_in(study)
        if own and has_doubtful_target(study):
            own = doubted(own, "the target may have the wrong unit")
        return doubted(own, dependences[0].reason) if own and dependences else own

    def findings() -> list[Note]:
        dependent = (dependence.note for dependence in dependences_in(study))
        return [*report.findings(), *dependent, *cautions, *doubt_notes(study)]

    return replace(report, verdict=verdict, findings=findings)


def json_results(result: Result[Any], only: Sequence[str] = ()) -> dict[str, Any]:
    """Return the results and their bands by their JSON keys. With `only`, no other result is computed."""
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
