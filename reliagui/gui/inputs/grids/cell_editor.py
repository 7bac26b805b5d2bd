"""The line edit that opens in a cell of an input table, and the delegate that opens it and handles its keys."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QPalette
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QCompleter,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from reliagui.gui.inputs.grids.header import UnitHeader
from reliagui.gui.inputs.grids.model import GridModel, Index
from reliagui.gui.inputs.units.menu import is_unit_key
from reliagui.gui.inputs.units.selector import UnitSelector
from reliagui.gui.widgets.theme import current_theme
from reliagui.inputs.fields import Choice
from reliagui.inputs.typed import AsTyped

_Hint = QAbstractItemDelegate.EndEditHint
_LEAVING_KEYS = (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Backtab)


class CellEditor(QLineEdit):
    """Edits one cell. Each keystroke is applied to the case as it was when editing began, so Escape can restore it."""

    chosen = Signal()
    """The user has chosen one of the suggestions."""

    def __init__(self, parent: QWidget, model: GridModel, index: Index) -> None:
        super().__init__(parent)
        self._model, self._cell = model, (index.row(), index.column())
        self._case_before: AsTyped = model.case.raw
        self._column = model.columns[index.column()]
        self._applied_text = self._original_text = str(model.data(index, Qt.ItemDataRole.EditRole))
        self._finished = False
        self.can_link = bool(self._column.link_fields)
        self.setFrame(False)
        self.setText(self._original_text)
        self.units: UnitSelector | None = None
        if self._column.has_unit_per_cell:
            self.units = UnitSelector(self, self._column.field)
            self.units.follow(self._column.unit_in(model.shown_at(index.row())))
            self.units.entered.connect(self.apply)
            self._applied_text = self._original_text = self._entry
        if self._column.suggestions:
            completer = QCompleter(list(self._column.suggestions()), self)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            self.setCompleter(completer)
            completer.activated.connect(self.chosen, Qt.ConnectionType.QueuedConnection)
            if isinstance(self._column.field, Choice):
                QTimer.singleShot(0, self, self._offer_choices)
        self.textChanged.connect(self.apply)

    @property
    def _entry(self) -> str:
        """The text to store. If the cell has its own unit selector, a bare number has that unit added."""
        return self.units.text_to_store() if self.units else self.text()

    def _offer_choices(self) -> None:
        if (completer := self.completer()) and self.text() == self._original_text and not self._finished:
            completer.setCompletionPrefix("")
            completer.complete(self.rect().adjusted(0, 0, 70, 0))

    def apply(self) -> None:
        """Write the text to the case."""
        if self._entry != self._applied_text and not self._finished:
            self._applied_text = self._entry
            # Writing no cells restores `_case_before`. This editor is the gesture, so its edits are one step of undo.
            cells = [] if self._applied_text == self._original_text else [(*self._cell, self._applied_text)]
            self._model.write(cells, self._column.label.lower(), self._case_before, self)
            self._model.select_row(self._cell[0])

    def follow_unit(self, position: int) -> None:
        """Keep a heading's new unit through the rest of this entry. A number that is being typed takes that unit."""
        self._case_before = self._model.with_heading_unit(
            self._case_before, position, self._model.columns[position].unit
        )
        if position == self._cell[1] and self.text() != self._original_text:
            self._applied_text = self._original_text
            self.apply()

    def revert(self) -> None:
        """Restore the value that the cell had when editing began."""
        self._model.write([], self._column.label.lower(), self._case_before, self)
        self.finish()

    def finish(self) -> None:
        """Stop writing to the case."""
        self._finished = True


class CellDelegate(QStyledItemDelegate):
    """Opens a CellEditor, and gives the keys that end an entry to the table."""

    opened = Signal(CellEditor)
    link_wanted = Signal()
    unit_wanted = Signal()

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
        """Do nothing. The editor has its text from the start, and must keep it while the model changes."""

    def setModelData(self, editor: QWidget, model: object, index: Index) -> None:
        """Do nothing. Every keystroke has already been written to the model."""

    def _is_for_a_menu(self, event: QFocusEvent) -> bool:
        """Return whether the editor is losing the focus to a menu, or to a click on its column's unit selector."""
        if event.reason() != Qt.FocusReason.MouseFocusReason:
            return event.reason() == Qt.FocusReason.PopupFocusReason
        header = self._table.horizontalHeader()
        return isinstance(header, UnitHeader) and header.hovered == self._table.currentIndex().column()

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if isinstance(event, QFocusEvent) and event.lostFocus() and self._is_for_a_menu(event):
            return False  # The entry stays open, so that the unit that is chosen applies to it.
        if isinstance(editor, CellEditor) and isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.text() == "=" and editor.can_link:
                editor.revert()
                self.closeEditor.emit(editor, _Hint.NoHint)
                self.link_wanted.emit()
                return True
            if is_unit_key(event):
                self.unit_wanted.emit()
                return True
            if event.key() == Qt.Key.Key_Escape:
                editor.revert()
            if event.key() in _LEAVING_KEYS:
                self.closeEditor.emit(editor, _Hint.NoHint)
                self._table.keyPressEvent(event)
                event.accept()
                return True
        return super().eventFilter(editor, event)
