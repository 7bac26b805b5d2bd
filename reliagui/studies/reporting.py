"""The whole report of a case, and its results as JSON values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, is_dataclass, replace
from typing import Any

from reliagui.report.model import Page, Report
from reliagui.studies.base import Result
from reliagui.studies.input_tables import input_tables
from reliagui.studies.kinds import kind_of
from reliagui.studies.what_if import what_if_blocks


def report_of(result: Result[Any], unused_tools: bool = False) -> Report:
    """With `unused_tools`, pages such as What if are there even when the case has not set them up."""
    study = result.study
    kind = kind_of(study)
    report = kind.report(result)
    pages = list(report.pages)
    if unused_tools or study.what_if.vary.input:
        pages.append(Page("What if", "What if", lambda: what_if_blocks(study)))
    notes = [f"Notes on this case: {study.notes}"] if study.notes else []
    return replace(
        report,
        title=study.name,
        subject=kind.title,
        pages=pages,
        method=[*report.method, *notes],
        inputs=lambda: input_tables(study),
    )


def json_results(result: Result[Any], only: Sequence[str] = ()) -> dict[str, Any]:
    return {key: _json_value(getattr(result, key)) for key in result.keys if not only or key in only}


def _json_value(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, Mapping):
        return {key: _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
