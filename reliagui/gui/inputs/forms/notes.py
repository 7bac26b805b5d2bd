"""The box under the editor, in which the user keeps notes on the case in view."""

import math

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFontMetricsF, QResizeEvent, QTextDocument
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from reliagui.files.credits import has_stale_credit
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.forms.form import UndoSteps
from reliagui.gui.widgets.basic import Label, column, row

_LEAST_LINES, _MAX_LINES = 2, 4
_MARGIN = 2


class _NotesEdit(QPlainTextEdit):
    """A text box that grows with its text, by whole lines."""

    def __init__(self) -> None:
        super().__init__()
        self.undo_steps = UndoSteps(self)
        self.setObjectName("notes")
        self.setAccessibleName("Notes")
        self.setPlaceholderText("Sources and remarks. They go into reports.")
        self.setTabChangesFocus(True)
        self.setUndoRedoEnabled(False)
        self.document().setDocumentMargin(_MARGIN)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.textChanged.connect(self._fit)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        QTimer.singleShot(0, self, self._fit)  # Qt does not wrap the text again for a resize inside this handler.

    def _fit(self) -> None:
        line_height = math.ceil(QFontMetricsF(self.font()).height())
        # Measure a copy at the full width. In the box, a scroll bar may narrow the text and so add lines.
        text = QTextDocument(self.toPlainText()[:2000])
        text.setDefaultFont(self.font())
        text.setDocumentMargin(_MARGIN)
        text.setTextWidth(self.width() - 2 * self.frameWidth() - 1)
        wrapped = round((text.size().height() - 2 * _MARGIN) / line_height)
        lines = min(max(wrapped, _LEAST_LINES), _MAX_LINES)
        policy = Qt.ScrollBarPolicy
        self.setVerticalScrollBarPolicy(policy.ScrollBarAsNeeded if wrapped > lines else policy.ScrollBarAlwaysOff)
        self.setFixedHeight(lines * line_height + 2 * self.frameWidth() + 2 * _MARGIN + 1)


class Notes(QWidget):
    """The notes of a case. A warning appears if they still credit an example whose inputs have been changed."""

    def __init__(self) -> None:
        super().__init__()
        self._case: Case | None = None
        self._is_syncing = False
        """True while text is copied between the box and the case, so that the change is not copied back."""
        self.edit = _NotesEdit()
        self.warning = Label("This note is an example's, and these inputs are not. Correct it.", "warning", wrap=True)
        label = Label("Notes")
        label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setLayout(column(row(label, self.edit), self.warning, spacing=2))
        self.edit.textChanged.connect(self._store)

    def show_case(self, case: Case) -> None:
        self._case, notes = case, case.raw.get("notes", "")
        # Skip the check for an unedited starter, because it loads the examples and would slow the launch.
        is_starter = case.raw is case.document.starters.get(case.kind.key)
        self.warning.setVisible(not is_starter and has_stale_credit(case.kind.key, case.raw))
        if not self._is_syncing and notes != self.edit.toPlainText():
            self._is_syncing = True
            self.edit.setPlainText(notes)
            self._is_syncing = False

    def _store(self) -> None:
        if self._case and not self._is_syncing:
            text, self._is_syncing = self.edit.toPlainText(), True
            try:
                self._case.set(("notes",), text if text.strip() else None, "notes", self.edit.undo_steps.gesture)
            finally:
                self._is_syncing = False
