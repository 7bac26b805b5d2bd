"""The notes on the case in view."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from reliagui.files.credits import has_stale_credit
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.form import is_history_key
from reliagui.gui.widgets.basic import Label, column, row

_LINES = 2


class _NotesEdit(QPlainTextEdit):
    """Like a one-line field, it leaves Undo to the document and counts one visit as one step."""

    def __init__(self) -> None:
        super().__init__()
        self.gesture = object()
        self.setObjectName("notes")
        self.setAccessibleName("Notes")
        self.setPlaceholderText("Sources and remarks. They go into reports.")
        self.setTabChangesFocus(True)
        self.setUndoRedoEnabled(False)
        self.setAcceptDrops(False)
        self.document().setDocumentMargin(2)
        self.setFixedHeight(_LINES * self.fontMetrics().lineSpacing() + 7)

    def event(self, event: QEvent) -> bool:
        if is_history_key(event):
            event.ignore()
            return False
        return super().event(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.gesture = object()


class Notes(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._case: Case | None = None
        self._is_busy = False
        self.edit = _NotesEdit()
        self.warning = Label("This note is an example's, and these inputs are not. Correct it.", "warning", wrap=True)
        label = Label("Notes")
        label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setLayout(column(row(label, self.edit), self.warning, spacing=2))
        self.edit.textChanged.connect(self._store)

    def show_case(self, case: Case) -> None:
        self._case, notes = case, case.raw.get("notes", "")
        # A starter is an example as it stands, and reading all the others would slow the start.
        is_starter = case.raw is case.document.starters.get(case.kind.key)
        self.warning.setVisible(not is_starter and has_stale_credit(case.kind.key, case.raw))
        if not self._is_busy and notes != self.edit.toPlainText():
            self._is_busy = True
            self.edit.setPlainText(notes)
            self._is_busy = False

    def _store(self) -> None:
        if self._case and not self._is_busy:
            text, self._is_busy = self.edit.toPlainText(), True
            try:
                self._case.set(("notes",), text if text.strip() else None, "notes", self.edit.gesture)
            finally:
                self._is_busy = False
