"""The case that an editor is looking at."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from PySide6.QtCore import QObject, Signal

from reliagui.core.problems import Location, Problem, Remedy, Sharing
from reliagui.gui.document.document import Document
from reliagui.gui.document.linked_values import are_same_objects
from reliagui.inputs.doubts import doubts_in
from reliagui.inputs.links import VALUES, Link
from reliagui.inputs.typed import AsTyped, unused_name, value_at, with_value
from reliagui.project.project import CaseId
from reliagui.report.diagrams.diagram import Annotation
from reliagui.studies.kind import Kind


class Case(QObject):
    changed = Signal()
    switched = Signal()
    """Another case has taken its place. `changed` follows."""
    checked = Signal()
    """`problems` or `shown` is up to date."""
    annotated = Signal()
    """`annotations` has results for the present inputs."""
    selected = Signal(str)
    can_name_values: ClassVar[bool] = True

    def __init__(self, document: Document, kind: Kind, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self.kind = document, kind
        self.index = 0
        self.raw: AsTyped = {}
        self.shown: AsTyped = {}
        """`raw` with a value to show in the place of each link."""
        self._sources: list[AsTyped] = []
        self.problems: Sequence[Problem] = ()
        self.annotations: Mapping[str, Annotation] = {}
        self.selection = ""
        self._doubts: tuple[AsTyped | None, dict[Location, Problem]] = None, {}
        """The value of `shown` that the doubts were found for, and those doubts."""
        document.linked.learned.connect(self._show_values)

    @property
    def id(self) -> CaseId:
        return CaseId(self.kind.key, self.index)

    @property
    def doubts(self) -> Mapping[Location, Problem]:
        """The values that are valid but unusual. They are found once for all the fields and tables of the case."""
        if self._doubts[0] is not self.shown:
            self._doubts = self.shown, {doubt.location: doubt for doubt in doubts_in(self.kind.model, self.shown)}
        return self._doubts[1]

    def load(self, index: int, is_another: bool) -> None:
        raw = value_at(self.document.content, (self.kind.key, index), {})
        graph, node = self.document.project.graph, CaseId(self.kind.key, index)
        sources = [graph.typed(source) for source in graph.needed_by([node])[1:]] if raw else []
        if raw is self.raw and are_same_objects(sources, self._sources) and not is_another:
            return
        self.index, self.raw, self.annotations, self._sources = index, raw, {}, sources
        self.shown = self.with_values_shown(raw)
        if is_another:
            self.problems, self.selection = (), ""
            self.switched.emit()
        self.changed.emit()

    def user_at(self, row: int) -> CaseId | None:
        """What would depend on a link that is made in this row of a table."""
        return self.id

    def with_values_shown(self, raw: AsTyped) -> AsTyped:
        return self.document.linked.shown(raw, self.document.project.graph.uses_in(self.kind.model, raw))

    def _show_values(self) -> None:
        if (shown := self.with_values_shown(self.raw)) != self.shown:
            self.shown = shown
            self.checked.emit()

    def other_names(self) -> list[str]:
        cases = enumerate(self.document.cases(self.kind.key))
        return [raw["name"] for index, raw in cases if index != self.index and raw.get("name")]

    def get(self, location: Location, default: Any = None) -> Any:
        return value_at(self.raw, location, default)

    def set(self, location: Location, value: object, label: str, gesture: object = None) -> None:
        self.replace(with_value(self.raw, location, value), label, gesture)

    def replace(self, raw: AsTyped, label: str, gesture: object = None) -> None:
        self.document.edit(label, with_value(self.document.content, self.id, raw), self.id, gesture)

    def apply(self, remedy: Remedy) -> None:
        if isinstance(remedy, Sharing):
            self._share(remedy)
        else:
            self.set(remedy.location, remedy.value, remedy.label.lower())

    def _share(self, remedy: Sharing) -> None:
        """A copy of the case takes the value that the first one made, so that the two are compared on equal draws."""
        values, name = self.document.cases(VALUES), remedy.name
        if not any((row.get("name"), row.get("value")) == (name, remedy.value) for row in values):
            name = unused_name(name, [row.get("name") for row in values])
            values.append({"name": name, "value": remedy.value})
        content = {**self.document.content, VALUES: values}
        for location in (remedy.location, *remedy.others):
            content = with_value(content, (*self.id, *location), Link(VALUES, name).stored)
        self.document.edit(remedy.label.lower(), content, self.id)

    def mark(self, problems: Sequence[Problem]) -> None:
        if problems or self.problems:
            self.problems = problems
            self.checked.emit()

    def problem_at(self, location: Location) -> Problem | None:
        return next((problem for problem in self.problems if problem.location[: len(location)] == location), None)

    def select(self, key: str) -> None:
        if key != self.selection:
            self.selection = key
            self.selected.emit(key)
