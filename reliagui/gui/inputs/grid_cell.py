"""Draws and edits one cell of an input table."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPalette
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QCompleter,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from reliagui.gui.inputs.grid_model import GridModel, Index
from reliagui.gui.inputs.unit_edit import UnitEdit
from reliagui.gui.widgets.theme import current_theme
from reliagui.inputs.fields import Choice
from reliagui.inputs.typed import AsTyped

_Hint = QAbstractItemDelegate.EndEditHint
_LEAVING_KEYS = (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Backtab)


class CellEditor(UnitEdit):
    """Each keystroke is applied to the case as it was when editing began, so Escape can put that back."""

    chosen = Signal()

    def __init__(self, parent: QWidget, model: GridModel, index: Index) -> None:
        super().__init__(parent)
        self._model, self._cell = model, (index.row(), index.column())
        self._base: AsTyped = model.case.raw
        self._column = model.columns[index.column()]
        self._applied = self._original = str(model.data(index, Qt.ItemDataRole.EditRole))
        self._finished = False
        self.can_link = bool(self._column.link_fields)
        self.setFrame(False)
        self.setText(self._original)
        self.setPlaceholderText(self._column.placeholder(model.shown_at(index.row()), model.shown_at(0)))
        self.expect(self._column.field, self.placeholderText())
        if self._column.suggestions:
            completer = QCompleter(list(self._column.suggestions()), self)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            self.setCompleter(completer)
            completer.activated.connect(self.chosen, Qt.ConnectionType.QueuedConnection)
            if isinstance(self._column.field, Choice):
                QTimer.singleShot(0, self, self._offer_choices)
        self.textChanged.connect(self.apply)

    def _offer_choices(self) -> None:
        if (completer := self.completer()) and self.text() == self._original and not self._finished:
            completer.setCompletionPrefix("")
            completer.complete(self.rect().adjusted(0, 0, 70, 0))

    def apply(self) -> None:
        if self.text() != self._applied and not self._finished:
            self._applied = self.text()
            cells = [] if self._applied == self._original else [(*self._cell, self._applied)]
            self._model.write(cells, self._column.label.lower(), self._base, self)
            self._model.select_row(self._cell[0])

    def revert(self) -> None:
        self._model.write([], self._column.label.lower(), self._base, self)
        self.finish()

    def finish(self) -> None:
        self._finished = True


class CellDelegate(QStyledItemDelegate):
    opened = Signal(CellEditor)

    def __init__(self, table: QTableView, model: GridModel, focus_frame: QWidget) -> None:
        super().__init__(table)
        self._table, self._model, self._focus_frame = table, model, focus_frame

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if self._focus_frame.isHidden():
            option.palette.setColor(QPalette.ColorRole.Highlight, QColor(current_theme().grid))

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = CellEditor(parent, self._model, index)
        self.opened.emit(editor)
        editor.chosen.connect(lambda: self._table.closeEditor(editor, _Hint.NoHint))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """The editor has its text from the start, and must keep it while the model changes under it."""

    def setModelData(self, editor: QWidget, model: object, index: Index) -> None:
        """Every keystroke is already in the model."""

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if isinstance(editor, CellEditor) and isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.text() == "=" and editor.can_link:
                editor.revert()
                self.closeEditor.emit(editor, _Hint.NoHint)
                QApplication.sendEvent(self._table, event)
                return True
            if event.key() == Qt.Key.Key_Escape:
                editor.revert()
            if event.key() in _LEAVING_KEYS:
                self.closeEditor.emit(editor, _Hint.NoHint)
                self._table.keyPressEvent(event)
                return True
        return super().eventFilter(editor, event)
