"""The cases and named values of one file. The window, the command line and `load` reach every case through it.

A *node* is a case or a named value. It is identified by a `CaseId` such as ("station", 0), and the kind of a named
value is `VALUES`. The *source* of a link is the node that it names. To *resolve* a node is to replace its links by
their values and to validate it, which may solve its sources.
"""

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
from reliagui.project.link_terms import column_words, is_design_figure, source_words
from reliagui.project.named_value_inputs import named_inputs
from reliagui.project.result_lookup import doubt_about, figure_of
from reliagui.report.model import Report
from reliagui.studies.base import Result, Study
from reliagui.studies.dependence import equipment_of
from reliagui.studies.kinds import kind_named, study_from
from reliagui.tools.evaluate import BaseCase
from reliagui.tools.uncertainty.sources import origin_of_figure, origin_of_value

_MAX_RESULTS = 10_000


class Project:
    """One snapshot of a file as it was typed.

    A case is validated and solved when it is first asked for, after the cases that it links to.
    """

    def __init__(self, content: AsTyped, earlier: Project | None = None) -> None:
        """Start with the results of the `earlier` snapshot. Each is used as long as its inputs are the same."""
        self.content = content
        self.graph: LinkGraph = LinkGraph(content, earlier.graph if earlier else None)
        self._resolved: dict[CaseId, Study | AsTyped | Refusal] = {}
        """The study of each case and the row of each named value, with the links resolved, or why there is none."""
        self._values: dict[Link, Resolved] = {}
        """The cache of `value_of`."""
        self._results: Cache[Result[Any]] = earlier._results.copy() if earlier else Cache(_MAX_RESULTS)
        """Each case has one slot. The key is the kind of the case and its numeric inputs, with the links resolved."""

    def edited(self, content: AsTyped) -> Project:
        """Return the next snapshot. The two share their results, so a result still being computed is not lost."""
        later = Project(content, self)
        later._results = self._results
        self._results.keep_only({*self.cases, *later.cases})
        return later

    @cached_property
    def cases(self) -> list[CaseId]:
        """The cases in the order of the file, without the named values."""
        return [node for node in self.graph.nodes if node.kind != VALUES]

    def typed(self, case: CaseId) -> AsTyped:
        return self.graph.typed(case)

    def named(self, kind_key: str, name: str) -> CaseId | None:
        """Return the first case of this kind that has this name, or None."""
        return next(iter(self.graph.called(kind_key, name)), None)

    @contextmanager
    def naming(self, case: CaseId) -> Iterator[None]:
        """Add the case, the row and the key to every problem that is raised inside."""
        try:
            yield
        except Refusal as refusal:
            raise Refusal(*(replace(p, place=self._place(case, p)) for p in refusal.problems)) from None

    def study(self, case: CaseId) -> Study:
        """Return the validated inputs of a case, or refuse them."""
        study = self._resolve(case)
        assert isinstance(study, Study)
        return study

    def studies(self, cases: Sequence[CaseId] | None = None) -> list[Study]:
        """Return the studies of these cases, or of all cases.

        One refusal lists the problems of all of them, and of all that they link to.
        """
        problems: list[Problem] = []
        for node in self.graph.nodes if cases is None else self.graph.needed_by(cases):
            try:
                with self.naming(node):
                    self._resolve(node)
            except Refusal as refusal:
                problems += refusal.problems
        if problems:
            raise Refusal(*problems)
        return [self.study(case) for case in (self.cases if cases is None else cases) if case.kind != VALUES]

    def result(self, case: CaseId) -> Result[Any]:
        """Return the result of a case. A new name, a new note or a tool's settings do not solve it again."""
        study = self.study(case)
        # `CaseInputs` has the keys that every kind has, such as the name and the notes. They change no result.
        inputs = {key: value for key, value in study.typed.items() if key not in fields_of(CaseInputs)}
        # A duplicated or moved case finds its result in another slot.
        known = self._results.get((case.kind, inputs), slot=case)
        result = known.for_study(study) if known else kind_named(case.kind).solve(study)
        self._results.put((case.kind, inputs), result, slot=case)
        return result

    def base_case(self, case: CaseId, result: Result[Any] | None = None) -> BaseCase:
        """Return a case as the tools vary it, with its named values. This solves nothing but the links."""

        def study_after(changes: Changes) -> Study:
            return Project(with_values(self.content, changes), self).study(case)

        return BaseCase(self.study(case), result, named_inputs(self.graph, case, self.named_value, study_after))

    def value_of(self, link: Link) -> Resolved:
        """Return what a link gives. This solves its source, and what that links to, as far as is needed."""
        if link not in self._values:
            source = self.graph.source_of(link)
            try:
                found = self.named_value(source.position) if source.kind == VALUES else self.result(source)
            except Refusal as refusal:
                raise self._broken_by(source, refusal) from None
            if isinstance(found, Result):
                self._values[link] = _linked_figure(link, found)
            else:
                self._values[link] = _linked_value(link, found, self.typed(source).get("notes", ""))
        return self._values[link]

    def named_value(self, position: int) -> Any:
        """Return a named value as it was typed or, if it is a link, as that link gives it."""
        row = self._resolve(CaseId(VALUES, position))
        assert isinstance(row, dict)
        return row["value"]

    def report(self, case: CaseId, unused_tools: bool = False) -> Report:
        """Return the whole report of a case. `unused_tools` adds the pages of tools that are not set up yet."""
        from reliagui.project.reporting import report_of  # Imported late, because it loads all the tools.

        result = self.result(case)
        compared, cautions = partial(self.compared, case), cautions_about(self.graph, case, self.result)
        return report_of(result, compared, unused_tools, self.base_case(case, result), cautions)

    def reports(self, cases: Sequence[CaseId] | None = None) -> list[Report]:
        """Return the reports of these cases, or of all cases. Each problem is named by its case."""
        self.studies(cases)
        cases = self.cases if cases is None else cases
        reports = []
        for done, case in enumerate(cases):
            with step("Solving", done / len(cases)), self.naming(case):
                reports.append(self.report(case))
        return reports

    def compared(self, case: CaseId) -> list[Result[Any]]:
        """Return the results of a case and of those that it is compared with.

        They are in the order of the file, so that a copy is measured from its original.
        """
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

    def _resolve(self, wanted: CaseId) -> Study | AsTyped:
        """Return the study of a case or the row of a named value, after resolving all that it links to."""
        if wanted not in self._resolved:
            for node, cyclic_sources in self.graph.sources_first(wanted, self._resolved.__contains__):
                checkpoint()
                try:
                    self._resolved[node] = self._validated(node, cyclic_sources)
                except Refusal as refusal:
                    self._resolved[node] = refusal
        if isinstance(outcome := self._resolved[wanted], Refusal):
            raise outcome.with_traceback(None)
        return outcome

    def _validated(self, node: CaseId, cyclic_sources: Mapping[CaseId, str]) -> Study | AsTyped:
        """Resolve the links of one node and validate it.

        Its sources must be resolved already, except the `cyclic_sources`, which lead back to this node. Each of those
        comes with a text that names the cycle.
        """

        def value_of(link: Link) -> Resolved:
            if cycle_text := cyclic_sources.get(self.graph.source_of(link)):
                raise Refusal(f"the links go round a circle, {cycle_text}; type a value in place of one of them")
            return self.value_of(link)

        linked_fields = self.graph.uses(node)
        raw = with_links_resolved(self.typed(node), linked_fields, value_of)
        with naming_sources(linked_fields):
            if node.kind != VALUES:
                # A case without links that is still the same object needs no second validation.
                kept = self._results.latest(node)
                return kept.study if kept and kept.study.typed is raw else study_from(kind_named(node.kind), raw)
            name = validated(NamedValue, raw).name
        if len(self.graph.called(VALUES, name)) > 1:
            raise Refusal(Problem(f"{quoted(name)} is used twice; each needs a name of its own", ("name",)))
        return raw

    def _broken_by(self, source: CaseId, refusal: Refusal) -> BrokenLink:
        """Return the refusal for a link whose source is refused. It names the first problem of the chain."""
        first = refusal.problems[0]
        root = (isinstance(refusal, BrokenLink) and refusal.root) or f"{self._place(source, first)}: {first.cause}"
        broken = BrokenLink(f"first put right {root}")
        broken.root = root
        return broken

    def _place(self, node: CaseId, problem: Problem) -> str:
        place_in_case = place_of(model_of(node.kind), self.typed(node), problem.location)
        return ", ".join(filter(None, [self.graph.title(node), place_in_case]))


def _linked_value(link: Link, value: object, notes: str) -> Resolved:
    """Return a named value as a link gives it. A named value that is itself a link passes on what that link knows."""
    origin = origin_of_value(link.name, value)
    if not isinstance(value, Resolved):
        return resolved(as_plain(value), link, source_words(link), notes.strip(), origin=origin)
    notes = f"From {value.source}. {notes}".strip()
    return resolved(as_plain(value), link, source_words(link), notes, value.doubt, origin, value.equipment)


def _linked_figure(link: Link, result: Result[Any]) -> Resolved:
    """Return a figure of a result as a link gives it."""
    value = figure_of(result, link)
    return resolved(
        as_plain(value),
        link,
        source_words(link),
        doubt=doubt_about(result, link, value),
        origin=origin_of_figure(result, link, partial(figure_of, link=link)),
        equipment=None if is_design_figure(link) else equipment_of(result.study),
        column_source=column_words(link),
    )
