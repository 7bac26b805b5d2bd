"""The background half of the results panel: from what was typed to a report, one stage at a time."""

import copy
from dataclasses import dataclass, field, replace
from typing import Any

from reliagui.inputs.schema import fields_of
from reliagui.inputs.typed import AsTyped
from reliagui.project.reporting import report_of
from reliagui.report.model import Block, Note, Page, Report
from reliagui.studies.base import Kind, Result, Study
from reliagui.studies.kinds import study_from


@dataclass
class Solved:
    raw: AsTyped
    result: Result[Any]
    report: Report
    pages: dict[str, list[Block]] = field(default_factory=dict)
    findings: list[Note] | None = None

    def page(self, title: str) -> Page:
        return next((page for page in self.report.pages if page.title == title), self.report.pages[0])


def solve(kind: Kind, raw: AsTyped, siblings: list[AsTyped], previous: Solved | None) -> Solved:
    study = study_from(kind, raw)
    if previous and type(previous.result.study) is kind.model and _inputs(previous.raw) == _inputs(raw):
        # Only a name, notes or the settings of a tool have changed, so all that was computed still holds.
        result = copy.copy(previous.result)
        result.study = study
    else:
        result = kind.solve(study)
    report = report_of(result, siblings, unused_tools=True)
    method = Page("Method", "Method", lambda: [Note(text) for text in report.method])
    return Solved(raw, result, replace(report, pages=[*report.pages, method]))


def _inputs(raw: AsTyped) -> AsTyped:
    return {key: value for key, value in raw.items() if key not in fields_of(Study)}
