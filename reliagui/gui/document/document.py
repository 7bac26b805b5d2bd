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

NEW_CASE_NAME = "Case"
"""A new case is named after this, with a number."""


class Document(QObject):
    """The open study file, with its undo history. `content` is never changed in place, so undo keeps snapshots."""

    changed = Signal()
    replaced = Signal()
    """Another file has been opened, or a new one started."""
    case_edited = Signal(str, int)
    """An edit, undo or redo has changed the case with this kind and index, so the case should come into view."""
    revealed = Signal(str, int, str)
    """The user wants to see the source of a link: a case or a named value, and the name of a row in it."""
    status_changed = Signal()
    """The path of the file, or whether it has unsaved changes, has changed."""
    view_restored = Signal(object)
    """A file has been opened again. The argument is the ViewState in which it was left, or None."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project({})
        self.linked = LinkedValues(self)
        self.ask_about_lost_links: Callable[[AsTyped, list[LostLink]], AsTyped | None] = lambda content, _: content
        """Is called for an edit that deletes a source of links. It returns the content to use, or None to cancel."""
        self.path: Path | None = None
        self.fingerprint = ""
        """A hash of the file as it was read or saved, to notice a change by another program."""
        self.view_state: Callable[[], ViewState | None] = lambda: None
        """Returns what is in view. The window sets this function."""
        self.starters: dict[str, AsTyped] = {}
        """The starter of each kind: the example or empty case that the window shows before the user has any.

        An edit makes a new object, so a case that is still this very object has not been edited.
        """
        self.duplicated_starters: set[str] = set()
        """The kinds whose starter the user has copied, and so may want to compare with."""
        self._gesture: tuple[object, AsTyped] = None, {}
        """The latest gesture (see `edit`), and the content as it was before the first edit of that gesture."""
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
        """Return the content to save or export.

        Starters are left out unless a link or a comparison needs them. If no case remains, the starter in view is kept.
        """
        content, unneeded_starters, graph = self.content, {}, self.project.graph
        non_starters = (node for node in graph.nodes if graph.typed(node) is not self.starters.get(node.kind))
        needed = {id(graph.typed(node)) for node in graph.needed_by(non_starters)}
        for key, starter in self.starters.items():
            is_compared = any(starter.get("name") in case.get("compare_with", []) for case in self.cases(key))
            if not is_compared and id(starter) not in needed:
                unneeded_starters[key] = starter
        kept = {
            key: [case for case in self.cases(key) if case is not starter] for key, starter in unneeded_starters.items()
        }
        has_cases = any(rows for key, rows in {**content, **kept}.items() if key in TABLE_KEYS)
        if not has_cases and (view_state := self.view_state()):
            kept.pop(view_state.kind, None)
        return {key: value for key, value in {**content, **kept}.items() if value != []}

    def start_with(self, starters: dict[str, AsTyped]) -> None:
        """Replace the file by one starter for each kind. See `starters`."""
        self.reset({key: [case] for key, case in starters.items()})
        self.starters = starters

    def reset(self, content: AsTyped, path: Path | None = None, fingerprint: str = "", modified: bool = False) -> None:
        """Replace the whole file, and clear the undo history."""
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
        # A starter that has been saved becomes an ordinary case, so that later saves keep it.
        self.starters = {
            key: starter
            for key, starter in self.starters.items()
            if not any(case is starter for case in saved.get(key, []))
        }
        self.history.setClean()
        self.status_changed.emit()

    def edit(self, label: str, content: AsTyped, case_id: CaseId | None = None, gesture: object = None) -> None:
        """Replace the content, as a step of undo with the text `label`. `case_id` is the case to bring into view.

        `gesture` is any object that stands for one action of the user, such as typing in one field. Consecutive edits
        with the same gesture merge into one step. Links follow the cases and values that the edit renames.
        """
        if gesture is None or gesture is not self._gesture[0]:
            self._gesture = gesture, self.content
        if case_id:
            # An edit of an example removes its source note and the file's title. Compare with the content at the start
            # of the gesture, so that the title returns if the user cancels the entry with Escape.
            _, before_gesture = self._gesture
            if gesture is not None and "title" in before_gesture:
                content = with_value(content, ("title",), before_gesture["title"])
            content = without_stale_credit(before_gesture, content, *case_id)
        if content == self.content:
            return
        content, lost = with_links_updated(self.project.graph, content)
        settled = self.ask_about_lost_links(content, lost) if lost else content
        if settled is not None:
            self.history.push(_EditCommand(self, label, settled, case_id, gesture))

    @contextmanager
    def as_one_step(self, label: str) -> Iterator[None]:
        self.history.beginMacro(label)
        try:
            yield
        finally:
            self.history.endMacro()

    def reveal(self, link: Link) -> None:
        """Bring the source of a link into view."""
        if source := self.project.named(link.kind, link.name):
            self.revealed.emit(*source, link.row or "")

    def add_cases(self, kind_key: str, added: Sequence[AsTyped], label: str) -> None:
        """Add cases, and rename those whose name is in use."""
        cases = self.cases(kind_key)
        case_id = CaseId(kind_key, len(cases))
        for raw in added:
            cases.append(
                {**raw, "name": unused_name(raw.get("name", NEW_CASE_NAME), [case.get("name") for case in cases])}
            )
        self.edit(label, {**self.content, kind_key: cases}, case_id)

    def add_from(self, other: AsTyped, kind_key: str, label: str) -> None:
        """Add all the cases and named values of another file, and show its first case of this kind."""
        added = {key: value for key, value in other.items() if key in TABLE_KEYS}
        self.edit(label, joined(self.content, added, distinct=True), CaseId(kind_key, len(self.cases(kind_key))))

    def _set_content(self, content: AsTyped, case_id: CaseId | None) -> None:
        self.project = self.project.edited(content)
        self.linked.follow(self.project)
        if case_id:
            self.case_edited.emit(*case_id)
        self.changed.emit()


class _EditCommand(QUndoCommand):
    """One step of undo, which holds the whole content before and after the edit."""

    def __init__(self, document: Document, label: str, after: AsTyped, case_id: CaseId | None, gesture: object) -> None:
        super().__init__(label)
        self._document, self._case_id, self._gesture = document, case_id, gesture
        self._before, self._after = document.content, after

    def id(self) -> int:
        """Return the merge identifier. Qt never merges commands with -1, and asks `mergeWith` about the others."""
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
        self._document._set_content(self._after, self._case_id)

    def undo(self) -> None:
        self._document._gesture = None, {}
        self._document._set_content(self._before, self._case_id)
