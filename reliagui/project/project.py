"""The cases and named values of one file. The window, the command line and `load` reach every case through it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from reliagui.core.cache import Cache
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.progress import checkpoint, step
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.links import VALUES, Link, Resolved, as_plain, resolved
from reliagui.inputs.named_values import NamedValue
from reliagui.inputs.schema import fields_of, place_of, validated
from reliagui.inputs.typed import AsTyped, Changes, with_values
from reliagui.project.cautions import cautions_about
from reliagui.project.graph import CaseId as CaseId
from reliagui.project.graph import LinkGraph, model_of
from reliagui.project.link_resolution import BrokenLink, naming_sources, with_links_resolved
from reliagui.project.link_terms import is_design_figure, source_words
from reliagui.project.named_value_inputs import named_inputs
from reliagui.project.result_lookup import doubt_about, figure_of
from reliagui.report.model import Report
from reliagui.studies.base import Result, Study
from reliagui.studies.dependence import equipment_of
from reliagui.studies.kinds import kind_named, study_from
from reliagui.tools.evaluate import BaseCase
from reliagui.tools.uncertainty.sources import origin_of_figure, origin_of_value

_MOST_RESULTS = 10_000


class Project:
    """One snapshot of a file as it was typed.

    A case is validated and solved when it is first asked for, after the cases that it links to.
    """

    def __init__(self, content: AsTyped, earlier: Project | None = None) -> None:
        """It starts with the results of the `earlier` one, and uses each for as long as its inputs are the same."""
        self.content = content
        self.graph: LinkGraph = LinkGraph(content, earlier.graph if earlier else None)
        self._settled: dict[CaseId, Study | AsTyped | Refusal] = {}
        """With its links resolved: the study of a case, the row of a named value, or why there is none."""
        self._values: dict[Link, Resolved] = {}
        self._results: Cache[Result[Any]] = earlier._results.copy() if earlier else Cache(_MOST_RESULTS)
        """Each case has one slot. The key is the kind of the case and its numeric inputs, with the links resolved."""

    def edited(self, content: AsTyped) -> Project:
        """The next snapshot. The two share their results, so one that is still being worked out is not lost."""
        later = Project(content, self)
        later._results = self._results
        self._results.keep_only({*self.cases, *later.cases})
        return later

    @cached_property
    def cases(self) -> list[CaseId]:
        """In the order of the file."""
        return [node for node in self.graph.nodes if node.kind != VALUES]

    def typed(self, case: CaseId) -> AsTyped:
        return self.graph.typed(case)

    def named(self, kind_key: str, name: str) -> CaseId | None:
        return next(iter(self.graph.called(kind_key, name)), None)

    @contextmanager
    def naming(self, case: CaseId) -> Iterator[None]:
        """Adds the case, row and key to every problem raised inside."""
        try:
            yield
        except Refusal as refusal:
            raise Refusal(*(replace(p, place=self._place(case, p)) for p in refusal.problems)) from None

    def study(self, case: CaseId) -> Study:
        study = self._settle(case)
        assert isinstance(study, Study)
        return study

    def studies(self, cases: Sequence[CaseId] | None = None) -> list[Study]:
        """Of all the cases by default. Refuses with the problems of all of them, and of what they link to, at once."""
        problems: list[Problem] = []
        for node in self.graph.nodes if cases is None else self.graph.needed_by(cases):
            try:
                with self.naming(node):
                    self._settle(node)
            except Refusal as refusal:
                problems += refusal.problems
        if problems:
            raise Refusal(*problems)
        return [self.study(case) for case in (self.cases if cases is None else cases) if case.kind != VALUES]

    def result(self, case: CaseId) -> Result[Any]:
        study = self.study(case)
        inputs = {key: value for key, value in study.typed.items() if key not in fields_of(CaseInputs)}
        # A duplicated or moved case finds its result in another slot.
        known = self._results.get((case.kind, inputs), slot=case)
        result = known.for_study(study) if known else kind_named(case.kind).solve(study)
        self._results.put((case.kind, inputs), result, slot=case)
        return result

    def base_case(self, case: CaseId) -> BaseCase:
        """Return a case as the tools vary it, with the named values that it depends on."""

        def study_after(changes: Changes) -> Study:
            return Project(with_values(self.content, changes), self).study(case)

        result = self.result(case)
        return BaseCase(result.study, result, named_inputs(self.graph, case, self.named_value, study_after))

    def value_of(self, link: Link) -> Resolved:
        """What a link gives. It solves the source, and what that links to, as far as is needed."""
        if link not in self._values:
            source = self.graph.source_of(link)
            try:
                settled = self._settle(source)
                if source.kind != VALUES:
                    self.result(source)
            except Refusal as refusal:
                raise self._broken_by(source, refusal) from None
            if isinstance(settled, dict):
                value = settled["value"]
                origin = f"From {value.source}." if isinstance(value, Resolved) else ""
                notes = f"{origin} {settled.get('notes', '')}".strip()
                doubt = value.doubt if isinstance(value, Resolved) else ""
                draws = origin_of_value(link.name, value)
                equipment = value.equipment if isinstance(value, Resolved) else None
            else:
                value, notes = figure_of(self.result(source), link), ""
                doubt = doubt_about(self.result(source), link, value)
                draws = origin_of_figure(self.result(source), link, partial(figure_of, link=link))
                equipment = None if is_design_figure(link) else equipment_of(settled)
            self._values[link] = resolved(as_plain(value), link, source_words(link), notes, doubt, draws, equipment)
        return self._values[link]

    def named_value(self, position: int) -> Any:
        """As it was typed or, if it is a link, as that gives it."""
        row = self._settle(CaseId(VALUES, position))
        assert isinstance(row, dict)
        return row["value"]

    def report(self, case: CaseId, unused_tools: bool = False) -> Report:
        """`unused_tools` adds the pages of tools that are not set up yet."""
        from reliagui.project.reporting import report_of  # With it come all the tools.

        result = self.result(case)
        compared, cautions = partial(self.compared, case), cautions_about(self.graph, case, self.result)
        return report_of(result, compared, unused_tools, self.base_case(case), cautions)

    def reports(self, cases: Sequence[CaseId] | None = None) -> list[Report]:
        """Of all the cases by default, with each problem named by its case."""
        self.studies(cases)
        cases = self.cases if cases is None else cases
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

    def _settle(self, wanted: CaseId) -> Study | AsTyped:
        if wanted not in self._settled:
            for node, circles in self.graph.sources_first(wanted, self._settled.__contains__):
                checkpoint()
                try:
                    self._settled[node] = self._checked(node, circles)
                except Refusal as refusal:
                    self._settled[node] = refusal
        if isinstance(settled := self._settled[wanted], Refusal):
            raise settled.with_traceback(None)
        return settled

    def _checked(self, node: CaseId, circles: Mapping[CaseId, str]) -> Study | AsTyped:
        """All its sources are settled, but for those in `circles`."""

        def value_of(link: Link) -> Resolved:
            if way_round := circles.get(self.graph.source_of(link)):
                raise Refusal(f"the links go round a circle, {way_round}; type a value in place of one of them")
            return self.value_of(link)

        uses = self.graph.uses(node)
        raw = with_links_resolved(self.typed(node), uses, value_of)
        with naming_sources(uses):
            if node.kind != VALUES:
                kept = self._results.latest(node)
                return kept.study if kept and kept.study.typed is raw else study_from(kind_named(node.kind), raw)
            name = validated(NamedValue, raw).name
        if len(self.graph.called(VALUES, name)) > 1:
            raise Refusal(Problem(f"{quoted(name)} is used twice; each needs a name of its own", ("name",)))
        return raw

    def _broken_by(self, source: CaseId, refusal: Refusal) -> BrokenLink:
        first = refusal.problems[0]
        root = (isinstance(refusal, BrokenLink) and refusal.root) or f"{self._place(source, first)}: {first.cause}"
        broken = BrokenLink(f"first put right {root}")
        broken.root = root
        return broken

    def _place(self, node: CaseId, problem: Problem) -> str:
        within = place_of(model_of(node.kind), self.typed(node), problem.location)
        return ", ".join(filter(None, [self.graph.title(node), within]))
