"""What every field that writes to the document as it is typed in has in common."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QWidget


class UndoSteps(QObject):
    """Leaves Undo and Redo to the document, and counts one visit to the field as one step of undo."""

    def __init__(self, field: QWidget) -> None:
        super().__init__(field)
        self.gesture = object()
        field.setAcceptDrops(False)  # A dropped file is for the window to open.
        field.installEventFilter(self)

    def end(self) -> None:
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
