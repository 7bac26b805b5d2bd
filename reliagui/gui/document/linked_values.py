"""What the links of the open file give, for fields to show. The GUI thread never solves a case to find out."""

from collections.abc import Mapping
from operator import is_
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from reliagui.core.problems import Refusal
from reliagui.gui.document.runner import Runner
from reliagui.inputs.links import VALUES, FieldEntry, Link, Resolved, link_in, resolved
from reliagui.inputs.typed import AsTyped, with_values
from reliagui.project.graph import LinkGraph
from reliagui.project.link_terms import source_words
from reliagui.project.project import CaseId, Project

LinkValues = Mapping[Link, Resolved | Refusal]
WAITING, BROKEN = "…", "no value"


class _KnownValue(NamedTuple):
    value: Resolved | Refusal
    sources: list[AsTyped]
    """All that it was worked out from. It holds while the file has these very objects."""


def found_for(project: Project, node: CaseId) -> LinkValues:
    """What each link of a case gives. This solves, so it is for a background job."""
    found: dict[Link, Resolved | Refusal] = {}
    for link in filter(None, (link_in(use.stored) for use in project.graph.uses(node))):
        try:
            found[link] = project.value_of(link)
        except Refusal as refusal:
            found[link] = refusal
    return found


def are_same_objects(first: list[AsTyped], second: list[AsTyped]) -> bool:
    return len(first) == len(second) and all(map(is_, first, second))


class LinkedValues(QObject):
    learned = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = Runner(self)
        """For the jobs on `side_project`."""
        self._project = Project({})
        self._side_project = Project({})
        self._known: dict[Link, _KnownValue] = {}
        self._upstream: dict[tuple[str, str], list[CaseId]] = {}

    def follow(self, project: Project, is_another_file: bool = False) -> None:
        self._project, self._upstream = project, {}
        if is_another_file:
            self._known, self._side_project = {}, Project({})

    def side_project(self) -> Project:
        """The file with results of its own, for work beside the results panel, whose results are on another thread."""
        if self._side_project.content is not self._project.content:
            self._side_project = self._side_project.edited(self._project.content)
        return self._side_project

    def learn(self, graph: LinkGraph, found: LinkValues) -> None:
        sources = {key: graph.needed_by(graph.called(*key)) for key in {(link.kind, link.name) for link in found}}
        is_news = any(self.value(link) is None for link in found)
        for link, value in found.items():
            self._known[link] = _KnownValue(value, [graph.typed(node) for node in sources[link.kind, link.name]])
        if is_news:
            self.learned.emit()

    def value(self, link: Link) -> Resolved | Refusal | None:
        """None while it is being worked out."""
        graph, key = self._project.graph, (link.kind, link.name)
        if key not in self._upstream:
            self._upstream[key] = graph.needed_by(graph.called(*key))
        if all(node.kind == VALUES for node in self._upstream[key]):
            try:
                return self._project.value_of(link)
            except Refusal as refusal:
                return refusal
        known = self._known.get(link)
        is_current = known and are_same_objects(known.sources, [graph.typed(node) for node in self._upstream[key]])
        return known.value if known and is_current else None

    def shown(self, raw: AsTyped, uses: list[FieldEntry]) -> AsTyped:
        """With a value to show in the place of each link: rounded, or a word if there is none."""
        return with_values(raw, {use.location: self._to_show(use) for use in uses})

    def _to_show(self, use: FieldEntry) -> Any:
        if not (link := link_in(use.stored)):
            return BROKEN
        value = self.value(link)
        if not isinstance(value, Resolved):
            return resolved(WAITING if value is None else BROKEN, link, source_words(link))
        return resolved(use.field.from_typing(value.shown), link, value.source, value.notes)
