"""A result table that sorts and copies, and scrolls at once however long it is."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QLocale, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QScrollBar, QTableView

from reliagui import formatting
from reliagui.formatting import whole
from reliagui.gui.inputs.grid_model import NO_PARENT, Index
from reliagui.gui.results.block_view import BlockView
from reliagui.gui.widgets import clipboard, dialogs
from reliagui.gui.widgets.basic import action, panel, row, tooltip
from reliagui.gui.widgets.focus import FocusFrame
from reliagui.gui.widgets.saving import save_as
from reliagui.gui.widgets.waiting import wait_for
from reliagui.problems import Refusal
from reliagui.progress import checkpoint
from reliagui.report.delimited import as_csv, as_delimited
from reliagui.report.model import Cell, OnDemand, Style, Table

_Role = Qt.ItemDataRole
MOST_ROWS = 2**20 - 1
"""The most that a spreadsheet takes under a heading. Longer tables are not sorted or copied whole."""
_DIRECT_ROWS = 100_000
_SLIDER_STEPS = 2**30
_MEASURED_ROWS = 40
_WIDEST_ONE_LINE = 90
_WHEEL_TURN_PER_ROW = 40
_ROWS_ALWAYS_IN_VIEW = 3
_NARROWEST_LABELS = 150


class _Model(QAbstractTableModel):
    """Qt keeps a size for every row, so a very long table is shown through a window that starts at `offset`."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.table = Table("", [], [])
        self.order: Sequence[int] = range(0)
        self.offset, self.window = 0, 0
        self.shown = self.table.shown
        self.headings: list[str] = []

    def load(self, table: Table, order: Sequence[int], window: int) -> None:
        self.beginResetModel()
        if table is not self.table:
            self.headings = [column.heading for column in table.columns]
        self.table, self.order, self.window = table, order, window
        self.offset = max(0, min(self.offset, len(order) - window))
        self.shown = lru_cache(256)(table.shown)
        self.endResetModel()

    def slide(self, offset: int) -> None:
        self.offset = max(0, min(offset, len(self.order) - self.window))
        self.dataChanged.emit(self.index(0, 0), self.index(self.window - 1, self.columnCount() - 1))

    def source_row(self, row: int) -> int:
        return self.order[self.offset + row]

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else self.window

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.table.columns):
            return None
        column = self.table.columns[section]
        if role == _Role.TextAlignmentRole:
            return self._alignment(section)
        if role == _Role.DisplayRole:
            return self.headings[section]
        return tooltip(column.help) if role == _Role.ToolTipRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self.shown(self.source_row(index.row()))[index.column()]
        if role == _Role.ToolTipRole:
            cell = self.table.rows[self.source_row(index.row())][index.column()]
            in_full = formatting.number(cell, 15) if isinstance(cell, float) else str(cell)[:2000]
            return None if cell is None else tooltip(in_full)
        return self._alignment(index.column()) if role == _Role.TextAlignmentRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        is_text = self.table.columns[column].style is Style.TEXT
        return (Qt.AlignmentFlag.AlignLeft if is_text else Qt.AlignmentFlag.AlignRight) | Qt.AlignmentFlag.AlignVCenter


def _in_two_lines(heading: str) -> str:
    spaces = [position for position, character in enumerate(heading) if character == " "]
    middle = min(spaces, key=lambda position: abs(2 * position - len(heading)), default=None)
    return heading if middle is None else f"{heading[:middle]}\n{heading[middle + 1 :]}"


def _sorted_rows(table: Table, column: int, descending: bool) -> list[int]:
    """Cells with no value come last either way."""
    numbers, texts, empty = [], [], []
    for number, cells in enumerate(table.rows):
        checkpoint()
        cell = cells[column]
        if isinstance(cell, str):
            texts.append((cell.casefold(), number))
        elif cell is None or (isinstance(cell, float) and math.isnan(cell)):
            empty.append(number)
        else:
            numbers.append((cell, number))
    ranked = [*sorted(numbers, key=lambda item: item[0], reverse=descending), *sorted(texts, reverse=descending)]
    return [*(number for _, number in ranked), *empty]


class TableView(BlockView):
    picked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.model = _Model(self)
        self.view = QTableView()
        self.view.setModel(self.model)
        self.focus_frame = FocusFrame(self.view)
        self._wheel_turn = 0
        """What is left of the wheel's steps. A touchpad sends many that are each less than a row."""
        self.view.setAlternatingRowColors(True)
        self.view.setWordWrap(False)
        self.view.setTabKeyNavigation(False)
        self.view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.view.verticalHeader().hide()
        self.view.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.view.horizontalHeader()
        header.setHighlightSections(False)
        header.sectionClicked.connect(self.sort_by)
        self._sorting: tuple[int, bool] | None = None
        self._label_width = 0
        """What the first column would like, if it holds text."""
        self.slider = QScrollBar(Qt.Orientation.Vertical)
        self.slider.valueChanged.connect(self._slide)
        self.slider.installEventFilter(self)
        self.view.installEventFilter(self)
        self.view.viewport().installEventFilter(self)
        self.view.clicked.connect(self._pick)
        self.view.selectionModel().currentRowChanged.connect(self._pick_by_keyboard)
        commands = [
            action(self.view, "Copy selection", self.copy, QKeySequence.StandardKey.Copy, local=True),
            action(self, "Copy table", self.copy_table),
            action(self, "Save as CSV…", self._save),
        ]
        self.view.copy = self.copy  # type: ignore[attr-defined]
        self.arrange(panel(row(self.view, self.slider, spacing=0)), commands)

    @property
    def table(self) -> Table:
        return self.model.table

    def show_block(self, block: Table) -> None:
        is_update = block.title == self.table.title and block.columns == self.table.columns
        if not is_update:
            self.model.offset = 0
        if not is_update or len(block.rows) > 2000:
            self._sorting = None
        scrolled = self.view.verticalScrollBar().value() if is_update else 0
        self._load(block, _sorted_rows(block, *self._sorting) if self._sorting else range(len(block.rows)))
        self.view.verticalScrollBar().setValue(scrolled)
        self.caption(block.title, block.note)
        self._fit_columns()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit_view()

    def wanted_size(self) -> QSize:
        rows = min(len(self.table.rows), 40) + 5 + 2 * bool(self.table.note)
        width = self.view.horizontalHeader().length() + max(0, self._label_width - self.view.columnWidth(0))
        return QSize(width + 28, rows * self.view.verticalHeader().defaultSectionSize())

    def sort_by(self, column: int) -> None:
        table, sorting = self.table, (column, self._sorting == (column, False))
        if self._within_limit("sorted"):
            order = wait_for(self, "Sorting", lambda: _sorted_rows(table, *sorting), "The table was not sorted.")
            if order is not None and table is self.table:
                self._sorting = sorting
                self._load(table, order)

    def select(self, key: str) -> None:
        keys = self.table.keys
        if key and not isinstance(keys, OnDemand) and len(keys) <= 10_000 and key in keys:
            position = self.model.order.index(keys.index(key))
            if position != self.view.currentIndex().row():
                self.view.selectRow(position)

    def copy(self) -> None:
        ranges = list(self.view.selectionModel().selection())  # type: ignore[call-overload]
        rows = sorted({row for part in ranges for row in range(part.top(), part.bottom() + 1)})
        columns = sorted({column for part in ranges for column in range(part.left(), part.right() + 1)})
        if not rows or (len(rows), len(columns)) == (self.model.window, len(self.table.columns)):
            self.copy_table()
        else:
            chosen = (self.table.rows[self.model.source_row(row)] for row in rows)
            clipboard.copy_cells([cells[column] for column in columns] for cells in chosen)

    def copy_table(self) -> None:
        rows, mark = self._all_rows(), QLocale().decimalPoint()
        if self._within_limit("copied") and (
            text := wait_for(self, "Copying", lambda: as_delimited(rows, "\t", mark), "")
        ):
            QApplication.clipboard().setText(text)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if len(self.table.rows) <= _DIRECT_ROWS:
            return False
        if event.type() == QEvent.Type.Resize and self._window_for(self.table) != self.model.window:
            self._load(self.table, self.model.order)
        elif isinstance(event, QWheelEvent) and abs(event.angleDelta().y()) > abs(event.angleDelta().x()):
            self._wheel_turn -= event.angleDelta().y()
            rows = int(self._wheel_turn / _WHEEL_TURN_PER_ROW)
            self._wheel_turn -= rows * _WHEEL_TURN_PER_ROW
            self._scroll_by(rows)
            return True
        elif watched is not self.slider and isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            current, window, everything = self.view.currentIndex().row(), self.model.window, len(self.table.rows)
            steps: dict[int, int] = {
                Qt.Key.Key_Down: int(current == window - 1),
                Qt.Key.Key_Up: -int(current == 0),
                Qt.Key.Key_PageDown: window,
                Qt.Key.Key_PageUp: -window,
                Qt.Key.Key_End: everything,
                Qt.Key.Key_Home: -everything,
            }
            self._scroll_by(steps.get(event.key(), 0))
        return False

    def _all_rows(self) -> Iterator[Sequence[Cell]]:
        table, order = self.table, self.model.order
        yield [column.heading for column in table.columns]
        yield from (table.rows[number] for number in order)

    def _save(self) -> None:
        rows, mark = self._all_rows(), QLocale().decimalPoint()
        if self._within_limit("saved"):
            save_as(self, self.table.title, ".csv", lambda: as_csv(rows, mark), in_background=True)

    def _within_limit(self, verb: str) -> bool:
        if len(self.table.rows) > MOST_ROWS:
            refusal = Refusal(f"It has {whole(len(self.table.rows))} rows, and the limit is {whole(MOST_ROWS)}")
            dialogs.show_refusal(self, f"The table cannot be {verb} whole.", refusal)
        return len(self.table.rows) <= MOST_ROWS

    def _window_for(self, table: Table) -> int:
        fitting = self.view.viewport().height() // self.view.verticalHeader().defaultSectionSize()
        return len(table.rows) if len(table.rows) <= _DIRECT_ROWS else max(1, fitting)

    def _load(self, table: Table, order: Sequence[int]) -> None:
        widths = [self.view.columnWidth(column) for column in range(len(table.columns))] if table is self.table else []
        self.model.load(table, order, self._window_for(table))
        for column, width in enumerate(widths):
            self.view.setColumnWidth(column, width)
        header = self.view.horizontalHeader()
        header.setSortIndicatorShown(bool(self._sorting))
        if self._sorting:
            header.setSortIndicator(self._sorting[0], Qt.SortOrder(int(self._sorting[1])))
        self.slider.setVisible(self._hidden_rows > 0)
        self._scroll_by(0)

    @property
    def _hidden_rows(self) -> int:
        return len(self.table.rows) - self.model.window

    def _slide(self, value: int) -> None:
        self.model.slide(value * self._hidden_rows // max(1, self.slider.maximum()))

    def _scroll_by(self, rows: int) -> None:
        if self._hidden_rows:
            self.model.slide(self.model.offset + rows)
            self.slider.blockSignals(True)
            self.slider.setMaximum(min(self._hidden_rows, _SLIDER_STEPS))
            self.slider.setPageStep(self.model.window)
            self.slider.setValue(self.model.offset * self.slider.maximum() // self._hidden_rows)
            self.slider.blockSignals(False)

    def _fit_columns(self) -> None:
        """A long heading takes two lines, so that it does not make a column of short numbers wide."""
        table, width_of = self.table, self.fontMetrics().horizontalAdvance
        most = max(4, _MEASURED_ROWS * 10 // max(10, len(table.columns)))
        sample = [self.model.shown(number) for number in table.sample(most)]
        headings = []
        for position, column in enumerate(table.columns):
            longest = sorted((cells[position] for cells in sample), key=len)[-2:]
            width = max(map(width_of, ["", *longest]))
            is_too_wide = width_of(column.heading) > max(width, _WIDEST_ONE_LINE)
            headings.append(_in_two_lines(column.heading) if is_too_wide else column.heading)
            width = max(width, *map(width_of, headings[-1].split("\n")))
            self.view.setColumnWidth(position, min(width + 18, 4000 if position == len(table.columns) - 1 else 330))
        self.model.headings = headings
        self.model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(headings) - 1)
        has_labels = len(table.columns) > 1 and table.columns[0].style is Style.TEXT
        self._label_width = self.view.columnWidth(0) * has_labels
        self._fit_view()

    def _fit_view(self) -> None:
        """Long labels give way where that brings all the numbers into view, and the first rows always show."""
        view, header = self.view, self.view.horizontalHeader()
        frame, bar = 2 * view.frameWidth(), view.verticalScrollBar().sizeHint().width()
        if self._label_width:
            room = self.width() - frame - bar - (header.length() - view.columnWidth(0))
            view.setColumnWidth(0, room if _NARROWEST_LABELS <= room < self._label_width else self._label_width)
        rows = min(len(self.table.rows), _ROWS_ALWAYS_IN_VIEW) * view.verticalHeader().defaultSectionSize()
        view.setMinimumHeight(header.sizeHint().height() + rows + frame + bar)

    def _pick_by_keyboard(self, index: Index, before: Index) -> None:
        if index.isValid() and before.isValid() and self.view.hasFocus():
            self._pick(index)

    def _pick(self, index: Index) -> None:
        if self.table.keys:
            self.picked.emit(self.table.keys[self.model.source_row(index.row())])
