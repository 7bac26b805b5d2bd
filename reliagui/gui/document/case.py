"""The case in view, as its editor and its results see it."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from PySide6.QtCore import QObject, Signal

from reliagui.core.cache import Cache, Identity
from reliagui.core.problems import Location, Problem, Remedy, Sharing
from reliagui.gui.document.document import Document
from reliagui.gui.document.linked_values import identities_of
from reliagui.inputs.doubts import doubts_in
from reliagui.inputs.links import VALUES, Link
from reliagui.inputs.typed import AsTyped, unused_name, value_at, with_value
from reliagui.project.project import CaseId
from reliagui.report.diagrams.diagram import Annotation
from reliagui.studies.kind import Kind


class Case(QObject):
    """A handle on one case of the document. Widgets read the case from it, and send their changes through it.

    The handle stays when the user chooses another case of the same kind, so the widgets are built only once.
    """

    changed = Signal()
    """The inputs of the case, or a source of its links, have changed."""
    about_to_switch = Signal()
    """Another case is about to be loaded. Selections are cleared now, while `raw` still has the rows that they name."""
    switched = Signal()
    """The handle now stands for another case. `changed` is emitted next."""
    checked = Signal()
    """`problems` or `shown` has been updated."""
    annotated = Signal()
    """`annotations` has results for the present inputs."""
    selected = Signal(str)
    """The row or shape with this key has been selected."""
    can_name_values: ClassVar[bool] = True
    """Whether cells offer "Name this value". It is False for the table of named values itself."""

    def __init__(self, document: Document, kind: Kind, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self.kind = document, kind
        self.index = 0
        self.raw: AsTyped = {}
        """The inputs as they were typed, with their links. They are never changed in place."""
        self.shown: AsTyped = {}
        """`raw` with a value to show in the place of each link."""
        self._source_identities: list[Identity] = []
        """The identities of all that the case links to, so that `load` notices when one of them is edited."""
        self.problems: Sequence[Problem] = ()
        self.annotations: Mapping[str, Annotation] = {}
        """The results to write on the shapes of a diagram, by the key of each shape."""
        self.selection = ""
        """The key of the selected row or shape, or "". Tables and diagrams share it. Set it with `select`."""
        self._doubts: Cache[Mapping[Location, Problem]] = Cache(1)
        document.linked.learned.connect(self._update_shown)

    @property
    def id(self) -> CaseId:
        return CaseId(self.kind.key, self.index)

    @property
    def doubts(self) -> Mapping[Location, Problem]:
        """The values that are valid but unusual. They are found once for all the fields and tables of the case."""
        return self._doubts.get_or_compute(
            Identity(self.shown), lambda: {doubt.location: doubt for doubt in doubts_in(self.kind.model, self.shown)}
        )

    def load(self, index: int, is_another: bool) -> None:
        """Read the case at `index` from the document.

        `is_another` says that it is not the case that was read before.
        """
        raw = value_at(self.document.content, (self.kind.key, index), {})
        graph, node = self.document.project.graph, CaseId(self.kind.key, index)
        # The first node that `needed_by` returns is the case itself.
        sources = identities_of(graph, graph.needed_by([node])[1:]) if raw else []
        if raw is self.raw and sources == self._source_identities and not is_another:
            return
        if is_another:
            self.about_to_switch.emit()
        self.index, self.raw, self.annotations, self._source_identities = index, raw, {}, sources
        self.shown = self.with_values_shown(raw)
        if is_another:
            self.problems, self.selection = (), ""
            self.switched.emit()
        self.changed.emit()

    def user_at(self, row: int) -> CaseId | None:
        """Return the case or named value that would depend on a link made in this row of a table."""
        return self.id

    def with_values_shown(self, raw: AsTyped) -> AsTyped:
        return self.document.linked.shown(raw, self.document.project.graph.uses_in(self.kind.model, raw))

    def _update_shown(self) -> None:
        if (shown := self.with_values_shown(self.raw)) != self.shown:
            self.shown = shown
            self.checked.emit()

    def other_names(self) -> list[str]:
        cases = enumerate(self.document.cases(self.kind.key))
        return [raw["name"] for index, raw in cases if index != self.index and raw.get("name")]

    def get(self, location: Location, default: Any = None) -> Any:
        return value_at(self.raw, location, default)

    def set(self, location: Location, value: object, label: str, gesture: object = None) -> None:
        """Store a value at a location, or remove it if `value` is None. See `replace` for the other arguments."""
        self.replace(with_value(self.raw, location, value), label, gesture)

    def replace(self, raw: AsTyped, label: str, gesture: object = None) -> None:
        """Replace the inputs, as one step of undo with the text `label`. See `Document.edit` for `gesture`."""
        self.document.edit(label, with_value(self.document.content, self.id, raw), self.id, gesture)

    def apply(self, remedy: Remedy) -> None:
        """Make the edit that a message offers as a button."""
        if isinstance(remedy, Sharing):
            self._share(remedy)
        else:
            self.set(remedy.location, remedy.value, remedy.label.lower())

    def _share(self, remedy: Sharing) -> None:
        """Turn a value into a named value, and link the remedy's locations to it.

        An equal named value is reused, so that a case and its copy are compared on the same draws.
        """
        values, name = self.document.cases(VALUES), remedy.name
        if not any((row.get("name"), row.get("value")) == (name, remedy.value) for row in values):
            name = unused_name(name, [row.get("name") for row in values])
            values.append({"name": name, "value": remedy.value})
        content = {**self.document.content, VALUES: values}
        for location in (remedy.location, *remedy.others):
            content = with_value(content, (*self.id, *location), Link(VALUES, name).stored)
        self.document.edit(remedy.label.lower(), content, self.id)

    def mark(self, problems: Sequence[Problem]) -> None:
        """Set the problems that the fields and cells show."""
        if problems or self.problems:
            self.problems = problems
            self.checked.emit()

    def problem_at(self, location: Location) -> Problem | None:
        """Return the first problem at this location or inside it."""
        return next((problem for problem in self.problems if problem.location[: len(location)] == location), None)

    def select(self, key: str) -> None:
        if key != self.selection:
            self.selection = key
            self.selected.emit(key)
