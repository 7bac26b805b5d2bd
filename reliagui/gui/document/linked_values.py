"""The values of the links in the open file, for fields and cells to show.

A link to a result needs a solve, which must not run on the GUI thread. So background jobs report the values that they
find, and a field shows `WAITING` until then.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from reliagui.core.cache import Identity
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
    sources: list[Identity]
    """The cases and named values that it was computed from. The value is valid until one of them is edited."""


def link_values_of(project: Project, node: CaseId) -> LinkValues:
    """Return the value of each link of a case. This may solve other cases, so call it in a background job."""
    found: dict[Link, Resolved | Refusal] = {}
    for link in filter(None, (link_in(use.stored) for use in project.graph.uses(node))):
        try:
            found[link] = project.value_of(link)
        except Refusal as refusal:
            found[link] = refusal
    return found


def identities_of(graph: LinkGraph, nodes: Iterable[CaseId]) -> list[Identity]:
    """Return a key that stays equal until one of these cases or named values is edited."""
    return [Identity(graph.typed(node)) for node in nodes]


class LinkedValues(QObject):
    """Keeps the values that background jobs have found, for as long as their sources are unchanged."""

    learned = Signal()
    """The value of a link has become known."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = Runner(self)
        """Runs the jobs that use `side_project`."""
        self._project = Project({})
        self._side_project = Project({})
        self._known: dict[Link, _KnownValue] = {}
        self._upstream: dict[tuple[str, str], list[CaseId]] = {}
        """For the kind and name of a source: that source and all that it links to. Each edit clears it."""

    def follow(self, project: Project, is_another_file: bool = False) -> None:
        """Take the project as it is after an edit, or after another file has been opened."""
        self._project, self._upstream = project, {}
        if is_another_file:
            self._known, self._side_project = {}, Project({})

    def side_project(self) -> Project:
        """Return a Project with the same content but its own results.

        A job can use it while the results panel solves the main Project on another thread.
        """
        if self._side_project.content is not self._project.content:
            self._side_project = self._side_project.edited(self._project.content)
        return self._side_project

    def learn(self, graph: LinkGraph, found: LinkValues) -> None:
        """Store the values that a background job has found for the file as it was in `graph`."""
        sources = {key: graph.needed_by(graph.called(*key)) for key in {(link.kind, link.name) for link in found}}
        is_news = any(self.value(link) is None for link in found)
        for link, value in found.items():
            self._known[link] = _KnownValue(value, identities_of(graph, sources[link.kind, link.name]))
        if is_news:
            self.learned.emit()

    def value(self, link: Link) -> Resolved | Refusal | None:
        """Return the value of a link, or the reason why it has none. Return None while it is being computed."""
        graph, key = self._project.graph, (link.kind, link.name)
        if key not in self._upstream:
            self._upstream[key] = graph.needed_by(graph.called(*key))
        # Named values need no solve, so they are read at once.
        if all(node.kind == VALUES for node in self._upstream[key]):
            try:
                return self._project.value_of(link)
            except Refusal as refusal:
                return refusal
        known = self._known.get(link)
        return known.value if known and known.sources == identities_of(graph, self._upstream[key]) else None

    def shown(self, raw: AsTyped, uses: list[FieldEntry]) -> AsTyped:
        """Return `raw` with each link replaced by its rounded value, or by `WAITING` or `BROKEN`."""
        return with_values(raw, {use.location: self._to_show(use) for use in uses})

    def _to_show(self, use: FieldEntry) -> Any:
        if not (link := link_in(use.stored)):
            return BROKEN
        value = self.value(link)
        if not isinstance(value, Resolved):
            return resolved(WAITING if value is None else BROKEN, link, source_words(link))
        return resolved(use.field.from_typing(value.shown), link, value.source, value.notes)
