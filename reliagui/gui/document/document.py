"""The open study file as it was typed, valid or not. Every edit passes through `edit`, and so can be undone."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from reliagui.files.credits import without_stale_credit
from reliagui.gui.document.linked_values import LinkedValues
from reliagui.gui.document.view_state import ViewState
from reliagui.inputs.links import Link
from reliagui.inputs.typed import AsTyped, unused_name, with_value
from reliagui.project.graph import TABLE_KEYS, CaseId
from reliagui.project.link_updates import LostLink, with_links_updated
from reliagui.project.merge import joined
from reliagui.project.project import Project


class Document(QObject):
    changed = Signal()
    replaced = Signal()
    """Another file has taken its place."""
    case_edited = Signal(str, int)
    """An edit, undo or redo has touched this case, so it should be in view."""
    revealed = Signal(str, int, str)
    """The user wants to see the source of a link: a case or a named value, and the name of a row in it."""
    status_changed = Signal()
    view_restored = Signal(object)
    """The file has been opened again, and was left at this Place."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project({})
        self.linked = LinkedValues(self)
        self.ask_about_lost_links: Callable[[AsTyped, list[LostLink]], AsTyped | None] = lambda content, _: content
        """Decides on an edit that deletes a source of links: it gives the content to take, or None to refuse."""
        self.path: Path | None = None
        self.fingerprint = ""
        self.view_state: Callable[[], ViewState | None] = lambda: None
        """What is in view."""
        self.starters: dict[str, AsTyped] = {}
        """By kind, the examples that the window opened on. An edit makes a new object, so identity means untouched."""
        self.duplicated_starters: set[str] = set()
        """The kinds whose starter the user has copied, and so may want to compare with."""
        self._gesture: tuple[object, AsTyped] = None, {}
        """The latest gesture, and the file as it was before it."""
        self.history = QUndoStack(self)
        self.history.cleanChanged.connect(self.status_changed)

    @property
    def content(self) -> AsTyped:
        return self.project.content

    @property
    def name(self) -> str:
        return self.path.stem if self.path else str(self.content.get("title") or "Untitled")

    @property
    def is_modified(self) -> bool:
        return not self.history.isClean()

    def cases(self, kind_key: str) -> list[AsTyped]:
        return list(self.content.get(kind_key, []))

    def work(self) -> AsTyped:
        """What is saved and exported: all but the starters that nothing needs. With nothing else, the one in view."""
        content, spare, graph = self.content, {}, self.project.graph
        own = (node for node in graph.nodes if graph.typed(node) is not self.starters.get(node.kind))
        needed = {id(graph.typed(node)) for node in graph.needed_by(own)}
        for key, starter in self.starters.items():
            is_compared = any(starter.get("name") in case.get("compare_with", []) for case in self.cases(key))
            if not is_compared and id(starter) not in needed:
                spare[key] = starter
        kept = {key: [case for case in self.cases(key) if case is not starter] for key, starter in spare.items()}
        has_cases = any(rows for key, rows in {**content, **kept}.items() if key in TABLE_KEYS)
        if not has_cases and (view_state := self.view_state()):
            kept.pop(view_state.kind, None)
        return {key: value for key, value in {**content, **kept}.items() if value != []}

    def start_with(self, starters: dict[str, AsTyped]) -> None:
        self.reset({key: [case] for key, case in starters.items()})
        self.starters = starters

    def reset(self, content: AsTyped, path: Path | None = None, fingerprint: str = "", modified: bool = False) -> None:
        self.project, self.path, self.fingerprint = Project(content), path, fingerprint
        self.starters, self.duplicated_starters, self._gesture = {}, set(), (None, {})
        self.linked.follow(self.project, is_another_file=True)
        self.history.clear()
        if modified:
            self.history.resetClean()
        self.replaced.emit()
        self.changed.emit()
        self.status_changed.emit()

    def mark_saved(self, path: Path, fingerprint: str) -> None:
        self.path, self.fingerprint = path, fingerprint
        saved = self.work()
        # A starter that is now in the file is the user's, and stays in it.
        self.starters = {
            key: starter
            for key, starter in self.starters.items()
            if not any(case is starter for case in saved.get(key, []))
        }
        self.history.setClean()
        self.status_changed.emit()

    def edit(self, label: str, content: AsTyped, case_id: CaseId | None = None, gesture: object = None) -> None:
        """Edits with the same `gesture`, such as the keystrokes in one field, are one step of undo."""
        if gesture is None or gesture is not self._gesture[0]:
            self._gesture = gesture, self.content
        if case_id:
            # Judged from where the gesture began, so that Escape in a cell brings the title back too.
            began = self._gesture[1]
            if gesture is not None and "title" in began:
                content = with_value(content, ("title",), began["title"])
            content = without_stale_credit(began, content, *case_id)
        if content == self.content:
            return
        content, lost = with_links_updated(self.project.graph, content)
        if (settled := self.ask_about_lost_links(content, lost) if lost else content) is not None:
            self.history.push(_EditCommand(self, label, settled, case_id, gesture))

    @contextmanager
    def as_one_step(self, label: str) -> Iterator[None]:
        self.history.beginMacro(label)
        try:
            yield
        finally:
            self.history.endMacro()

    def reveal(self, link: Link) -> None:
        if source := self.project.named(link.kind, link.name):
            self.revealed.emit(*source, link.row or "")

    def add_cases(self, kind_key: str, added: Sequence[AsTyped], label: str) -> None:
        """Under names of their own."""
        cases = self.cases(kind_key)
        case_id = CaseId(kind_key, len(cases))
        for raw in added:
            cases.append({**raw, "name": unused_name(raw.get("name", "Case"), [case.get("name") for case in cases])})
        self.edit(label, {**self.content, kind_key: cases}, case_id)

    def add_from(self, other: AsTyped, kind_key: str, label: str) -> None:
        """All the cases and named values of another file. Its first case of this kind comes into view."""
        added = {key: value for key, value in other.items() if key in TABLE_KEYS}
        self.edit(label, joined(self.content, added, distinct=True), CaseId(kind_key, len(self.cases(kind_key))))

    def _show(self, content: AsTyped, case_id: CaseId | None) -> None:
        self.project = self.project.edited(content)
        self.linked.follow(self.project)
        if case_id:
            self.case_edited.emit(*case_id)
        self.changed.emit()


class _EditCommand(QUndoCommand):
    def __init__(self, document: Document, label: str, after: AsTyped, case_id: CaseId | None, gesture: object) -> None:
        super().__init__(label)
        self._document, self._case_id, self._gesture = document, case_id, gesture
        self._before, self._after = document.content, after

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if (
            not isinstance(other, _EditCommand)
            or other._gesture is not self._gesture
            or other._case_id != self._case_id
        ):
            return False
        self._after = other._after
        self.setObsolete(self._after == self._before)
        return True

    def redo(self) -> None:
        self._document._show(self._after, self._case_id)

    def undo(self) -> None:
        self._document._gesture = None, {}
        self._document._show(self._before, self._case_id)
