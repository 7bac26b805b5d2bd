"""The case that an editor is looking at."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QObject, Signal

from reliagui.gui.document.document import Document
from reliagui.inputs.typed import AsTyped, value_at, with_value
from reliagui.problems import Location, Problem
from reliagui.project.project import CaseId
from reliagui.report.diagram import Annotation
from reliagui.studies.base import Kind


class Case(QObject):
    changed = Signal()
    switched = Signal()
    """Another case has taken its place. `changed` follows."""
    checked = Signal()
    """`problems` is up to date."""
    annotated = Signal()
    """`annotations` has results for the present inputs."""
    selected = Signal(str)

    def __init__(self, document: Document, kind: Kind, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self.kind = document, kind
        self.index = 0
        self.raw: AsTyped = {}
        self.problems: Sequence[Problem] = ()
        self.annotations: Mapping[str, Annotation] = {}
        self.selection = ""

    @property
    def id(self) -> CaseId:
        return CaseId(self.kind.key, self.index)

    def look_at(self, index: int, is_another: bool) -> None:
        raw = value_at(self.document.content, (self.kind.key, index), {})
        if raw is self.raw and not is_another:
            return
        self.index, self.raw, self.annotations = index, raw, {}
        if is_another:
            self.problems, self.selection = (), ""
            self.switched.emit()
        self.changed.emit()

    def other_names(self) -> list[str]:
        cases = enumerate(self.document.cases(self.kind.key))
        return [raw["name"] for index, raw in cases if index != self.index and raw.get("name")]

    def get(self, location: Location, default: Any = None) -> Any:
        return value_at(self.raw, location, default)

    def set(self, location: Location, value: object, label: str, gesture: object = None) -> None:
        self.replace(with_value(self.raw, location, value), label, gesture)

    def replace(self, raw: AsTyped, label: str, gesture: object = None) -> None:
        focus = (self.kind.key, self.index)
        self.document.edit(label, with_value(self.document.content, focus, raw), focus, gesture)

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
