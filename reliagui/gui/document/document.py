"""The open study file as it was typed, valid or not. Every edit passes through `edit`, and so can be undone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from reliagui.files.credits import without_stale_credit
from reliagui.gui.document.places import Place
from reliagui.inputs.typed import AsTyped, unused_name, with_value
from reliagui.project.project import Project

Focus = tuple[str, int]
"""A kind of study and the position of a case among those of that kind."""


class Document(QObject):
    changed = Signal()
    replaced = Signal()
    """Another file has taken its place."""
    focused = Signal(str, int)
    """An edit, undo or redo has touched this case, so it should be in view."""
    status_changed = Signal()
    revisited = Signal(object)
    """The file has been opened again, and was left at this Place."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project({})
        self.path: Path | None = None
        self.fingerprint = ""
        self.place: Callable[[], Place | None] = lambda: None
        """What is in view."""
        self.starters: dict[str, AsTyped] = {}
        """By kind, the examples that the window opened on. An edit makes a new object, so identity means untouched."""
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
        """What is saved and exported: all but the untouched starters. With nothing else, the one in view."""
        content, spare = self.content, {}
        for key, starter in self.starters.items():
            if not any(starter.get("name") in case.get("compare_with", []) for case in self.cases(key)):
                spare[key] = starter
        kept = {key: [case for case in self.cases(key) if case is not starter] for key, starter in spare.items()}
        if not Project({**content, **kept}).cases and (place := self.place()):
            kept.pop(place.kind, None)
        return {key: value for key, value in {**content, **kept}.items() if value != []}

    def start_with(self, starters: dict[str, AsTyped]) -> None:
        self.reset({key: [case] for key, case in starters.items()})
        self.starters = starters

    def reset(self, content: AsTyped, path: Path | None = None, fingerprint: str = "", modified: bool = False) -> None:
        self.project, self.path, self.fingerprint = Project(content), path, fingerprint
        self.starters, self._gesture = {}, (None, {})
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

    def edit(self, label: str, content: AsTyped, focus: Focus | None = None, gesture: object = None) -> None:
        """Edits with the same `gesture`, such as the keystrokes in one field, are one step of undo."""
        if gesture is None or gesture is not self._gesture[0]:
            self._gesture = gesture, self.content
        if focus:
            # Judged from where the gesture began, so that Escape in a cell brings the title back too.
            began = self._gesture[1]
            if gesture is not None and "title" in began:
                content = with_value(content, ("title",), began["title"])
            content = without_stale_credit(began, content, *focus)
        if content != self.content:
            self.history.push(_Swap(self, label, content, focus, gesture))

    def add_cases(self, kind_key: str, added: Sequence[AsTyped], label: str) -> None:
        """Under names of their own."""
        cases = self.cases(kind_key)
        focus = (kind_key, len(cases))
        for raw in added:
            cases.append({**raw, "name": unused_name(raw.get("name", "Case"), [case.get("name") for case in cases])})
        self.edit(label, {**self.content, kind_key: cases}, focus)

    def _show(self, content: AsTyped, focus: Focus | None) -> None:
        self.project = self.project.edited(content)
        if focus:
            self.focused.emit(*focus)
        self.changed.emit()


class _Swap(QUndoCommand):
    def __init__(self, document: Document, label: str, after: AsTyped, focus: Focus | None, gesture: object) -> None:
        super().__init__(label)
        self._document, self._focus, self._gesture = document, focus, gesture
        self._before, self._after = document.content, after

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Swap) or other._gesture is not self._gesture or other._focus != self._focus:
            return False
        self._after = other._after
        self.setObsolete(self._after == self._before)
        return True

    def redo(self) -> None:
        self._document._show(self._after, self._focus)

    def undo(self) -> None:
        self._document._gesture = None, {}
        self._document._show(self._before, self._focus)
