"""The cases of one file. The window, the command line and `load` reach every case through a Project."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, NamedTuple

from reliagui.inputs.case import CaseInputs
from reliagui.inputs.schema import fields_of
from reliagui.inputs.typed import AsTyped
from reliagui.problems import Problem, Refusal, quoted
from reliagui.progress import step
from reliagui.project.reporting import report_of
from reliagui.report.model import Report
from reliagui.studies.base import Result, Study
from reliagui.studies.kinds import KIND_KEYS, kind_named, naming_case, study_from


class CaseId(NamedTuple):
    kind: str
    position: int
    """Among the cases of that kind."""


class Project:
    """One snapshot of a file as it was typed. A case is validated and solved when it is first asked for."""

    def __init__(self, content: AsTyped) -> None:
        self.content = content
        self._studies: dict[CaseId, Study] = {}
        self._results: dict[CaseId, Result[Any]] = {}
        """The latest result at each place. It may be from before an edit, so its inputs are checked before use."""

    def edited(self, content: AsTyped) -> Project:
        """The next snapshot, which keeps each result for as long as its inputs stay the same."""
        later = Project(content)
        later._results = self._results
        return later

    @property
    def cases(self) -> list[CaseId]:
        """In the order of the file."""
        tables = ((key, rows) for key, rows in self.content.items() if key in KIND_KEYS)
        return [CaseId(key, position) for key, rows in tables for position in range(len(rows))]

    def typed(self, case: CaseId) -> AsTyped:
        typed: AsTyped = self.content[case.kind][case.position]
        return typed

    def named(self, kind_key: str, name: str) -> CaseId | None:
        names = [typed.get("name") for typed in self.content.get(kind_key, [])]
        return CaseId(kind_key, names.index(name)) if name in names else None

    def naming(self, case: CaseId) -> AbstractContextManager[None]:
        """Adds the case, row and key to every problem raised inside."""
        return naming_case(kind_named(case.kind), self.typed(case), case.position)

    def study(self, case: CaseId) -> Study:
        if case not in self._studies:
            self._studies[case] = study_from(kind_named(case.kind), self.typed(case))
        return self._studies[case]

    def studies(self, cases: Sequence[CaseId] | None = None) -> list[Study]:
        """Of all the cases by default. Refuses with the problems of all of them at once."""
        studies: list[Study] = []
        problems: list[Problem] = []
        for case in self.cases if cases is None else cases:
            try:
                with self.naming(case):
                    studies.append(self.study(case))
            except Refusal as refusal:
                problems += refusal.problems
        if problems:
            raise Refusal(*problems)
        return studies

    def result(self, case: CaseId) -> Result[Any]:
        study = self.study(case)
        result = next(self._kept_for(case), None) or kind_named(case.kind).solve(study)
        if result.study is not study:
            # At most a name, notes or the settings of a tool differ, so all that was computed still holds.
            result = copy.copy(result)
            result.study, result.warnings = study, list(result.warnings)
        self._results[case] = result
        for gone in set(self._results) - set(self.cases):
            self._results.pop(gone, None)
        return result

    def report(self, case: CaseId, unused_tools: bool = False) -> Report:
        """`unused_tools` adds the pages of tools that are not set up yet."""
        return report_of(self.result(case), partial(self.compared, case), unused_tools)

    def reports(self, cases: Sequence[CaseId] | None = None) -> list[Report]:
        """Of all the cases by default, with each problem named by its case."""
        cases = self.cases if cases is None else cases
        self.studies(cases)
        reports = []
        for done, case in enumerate(cases):
            with step("Solving", done / len(cases)), self.naming(case):
                reports.append(self.report(case))
        return reports

    def compared(self, case: CaseId) -> list[Result[Any]]:
        """A case and those it is compared with. In the file's order, so that a copy is measured from its original."""
        chosen = {case}
        for name in self.study(case).compare_with:
            if (other := self.named(case.kind, name)) is None:
                raise Refusal(f"there is no case {quoted(name)} to compare with; tick another")
            chosen.add(other)
        results = []
        for done, other in enumerate(sorted(chosen)):
            with step("Comparing", done / len(chosen)), self.naming(other):
                results.append(self.result(other))
        return results

    def _kept_for(self, case: CaseId) -> Iterator[Result[Any]]:
        """Its own place first; after a case is added, removed or duplicated the result is at another."""
        inputs = _own_inputs(self.typed(case))
        for place, result in sorted(self._results.copy().items(), key=lambda item: item[0] != case):
            if place.kind == case.kind and _own_inputs(result.study.typed) == inputs:
                yield result


def _own_inputs(typed: AsTyped) -> AsTyped:
    return {key: value for key, value in typed.items() if key not in fields_of(CaseInputs)}
