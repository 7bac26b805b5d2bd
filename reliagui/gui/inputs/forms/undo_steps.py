"""Connects a text field to the document's undo history, in place of the field's own history."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QWidget


class UndoSteps(QObject):
    """Passes the Undo and Redo keys on to the window, and makes one step of all typing until the focus leaves."""

    def __init__(self, field: QWidget) -> None:
        super().__init__(field)
        self.gesture = object()
        """Edits that are made with the same object merge into one step. See `Document.edit`."""
        field.setAcceptDrops(False)  # A dropped file is for the window to open.
        field.installEventFilter(self)

    def end(self) -> None:
        """End the current step of undo."""
        self.gesture = object()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut:
            self.end()
        elif isinstance(event, QKeyEvent) and _is_history_key(event):
            event.ignore()
            return True
        return False


def _is_history_key(event: QKeyEvent) -> bool:
    return (
        event.matches(QKeySequence.StandardKey.Undo)
        or event.matches(QKeySequence.StandardKey.Redo)
        or (event.key() == Qt.Key.Key_Y and event.modifiers() == Qt.KeyboardModifier.ControlModifier)
    )
