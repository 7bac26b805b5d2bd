"""A result table that sorts and copies, and scrolls at once however long it is.

A table with more than `_DIRECT_ROWS` rows is *very long*. Qt then sees only `model.window` rows, from `model.offset`
on, and `slider` takes the place of Qt's scroll bar. `model.order` has the table's row numbers as they are sorted, and
`model.source_row` gives the table's number for a row that Qt sees. Widths are in pixels.
"""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QEvent, QLocale, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QScrollBar, QTableView

from reliagui.core.formatting import listed, whole
from reliagui.core.problems import Refusal
from reliagui.gui.inputs.grids.model import Index
from reliagui.gui.results.block_view import BlockView
from reliagui.gui.results.table_model import TableModel, sorted_rows
from reliagui.gui.widgets import clipboard, dialogs
from reliagui.gui.widgets.basic import action, panel, row
from reliagui.gui.widgets.focus import FocusFrame
from reliagui.gui.widgets.pinned_column import PinnedColumn
from reliagui.gui.widgets.waiting import save_as, wait_for
from reliagui.report.column_fit import ColumnNeed, Medium, Spacing, fitted_or_scrolling, measure_columns, roomiest
from reliagui.report.delimited import as_csv, as_delimited
from reliagui.report.model import Cell, OnDemand, Style, Table

MAX_ROWS = 2**20 - 1
"""The most that a spreadsheet takes under a heading. Longer tables are not sorted or copied whole."""
_DIRECT_ROWS = 100_000
"""The most rows that Qt scrolls by itself."""
_SLIDER_STEPS = 2**30
"""The most steps of the slider. A table can have more rows than a 32-bit integer of Qt can count."""
_MEASURED_ROWS = 40
"""How many rows are sampled for the widths of the columns. With more than 10 columns, fewer are."""
_WHEEL_TURN_PER_ROW = 40
"""In eighths of a degree, as Qt counts. One notch of a usual wheel is 120, and so moves three rows."""
_ROWS_ALWAYS_IN_VIEW = 3
_MAX_ROWS_WRAPPED = 60
_MAX_ROWS_SORTED_AGAIN = 2000
"""A longer table loses the user's sorting when a new result comes, since sorting it would delay the window."""
_SPACINGS = (
    Spacing(2, padding=18, unbroken=90),
    Spacing(2, padding=18),
    Spacing(2, padding=11),
    Spacing(3, padding=11),
)
"""Even with room to spare a long heading takes two lines, so that it does not make a column of short numbers wide."""
_NARROWEST_TEXT, _NARROWEST_ASIDE, _WIDEST_WHEN_SCROLLING = 88, 190, 330
"""Limits on the width of a column: of text, of an aside (which only explains the others), and in a scrolling table."""


class TableView(BlockView):
    """Shows a `Table`. A very long one gets a scroll bar of its own, and Qt sees only the rows that are in view."""

    picked = Signal(str)
    """The key of the row that the user picked."""

    def __init__(self) -> None:
        super().__init__()
        self.model = TableModel(self)
        self.view = QTableView()
        self.view.setModel(self.model)
        self.focus_frame = FocusFrame(self.view)
        self._wheel_turn = 0
        """The part of the wheel's turn that has not moved a row yet. A touchpad sends many such small steps."""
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
        """The column that the rows are sorted by and whether they descend, or None for the table's own order."""
        self._needs: list[ColumnNeed] = []
        """What each column has to show. It is empty while a new table is being loaded."""
        self.pinned = PinnedColumn(self.view)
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
        # The menu's Edit > Copy calls `copy` on the widget that has the focus.
        self.view.copy = self.copy  # type: ignore[attr-defined]
        self.build_layout(panel(row(self.view, self.slider, spacing=0)), commands)

    @property
    def table(self) -> Table:
        return self.model.table

    def show_block(self, block: Table) -> None:
        """Show a table. If it has the title and the columns of the last one, it keeps the place and the sorting."""
        is_update = block.title == self.table.title and block.columns == self.table.columns
        if not is_update:
            self.model.offset = 0
        if not is_update or len(block.rows) > _MAX_ROWS_SORTED_AGAIN:
            self._sorting = None
        scrolled = self.view.verticalScrollBar().value() if is_update else 0
        self._needs = []
        self._load(block, sorted_rows(block, *self._sorting) if self._sorting else range(len(block.rows)))
        self.view.verticalScrollBar().setValue(scrolled)
        self._measure()
        self._fit_columns()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit_columns()
            self.updateGeometry()

    def minimumSizeHint(self) -> QSize:
        # A splitter does not allow for a note that wraps, which would then cover the rows.
        least = super().minimumSizeHint()
        if layout := self.layout():
            least.setHeight(max(least.height(), layout.minimumHeightForWidth(self.width())))
        return least

    def wanted_size(self) -> QSize:
        rows = min(len(self.table.rows), 40) + (7 if self.table.note else 5)
        width = round(sum(roomiest(self._needs, self._medium).widths))
        return QSize(width + 28, rows * self.view.verticalHeader().defaultSectionSize())

    def sort_by(self, column: int) -> None:
        """Sort the rows by a column: ascending, or descending if they already ascend by it."""
        is_descending = self._sorting == (column, False)
        table, sorting = self.table, (column, is_descending)
        if self._within_limit("sorted"):
            order = wait_for(self, "Sorting", lambda: sorted_rows(table, *sorting), "The table was not sorted.")
            if order is not None and table is self.table:
                self._sorting = sorting
                self._load(table, order)

    def select(self, key: str) -> None:
        """Select the row with this key. Keys that are computed on demand, or are very many, are not searched."""
        keys = self.table.keys
        if key and not isinstance(keys, OnDemand) and len(keys) <= 10_000 and key in keys:
            position = self.model.order.index(keys.index(key))
            if position != self.view.currentIndex().row():
                self.view.selectRow(position)

    def copy(self) -> None:
        """Copy the selected cells. If none or all are selected, copy the whole table with its headings."""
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
        """Scroll a very long table for the wheel and the keys, which Qt would stop at the rows that it sees."""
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
        """Return whether the table is short enough to be handled whole, and otherwise tell the user.

        `verb` completes "The table cannot be … whole".
        """
        if len(self.table.rows) > MAX_ROWS:
            refusal = Refusal(f"It has {whole(len(self.table.rows))} rows, and the limit is {whole(MAX_ROWS)}")
            dialogs.show_refusal(self, f"The table cannot be {verb} whole.", refusal)
        return len(self.table.rows) <= MAX_ROWS

    def _window_for(self, table: Table) -> int:
        """Return how many rows Qt is given: all of an ordinary table, and of a very long one those that fit."""
        fitting = self.view.viewport().height() // self.view.verticalHeader().defaultSectionSize()
        return len(table.rows) if len(table.rows) <= _DIRECT_ROWS else max(1, fitting)

    def _load(self, table: Table, order: Sequence[int]) -> None:
        is_reordered = table is self.table
        self.model.load(table, order, self._window_for(table))
        if is_reordered:
            self._fit_columns()
        header = self.view.horizontalHeader()
        header.setSortIndicatorShown(bool(self._sorting))
        if self._sorting:
            header.setSortIndicator(self._sorting[0], Qt.SortOrder(int(self._sorting[1])))
        self.slider.setVisible(self._hidden_rows > 0)
        self._scroll_by(0)

    @property
    def _hidden_rows(self) -> int:
        """The number of rows that Qt does not see, which is 0 unless the table is very long."""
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

    @property
    def _medium(self) -> Medium:
        return Medium(self.fontMetrics().horizontalAdvance, _SPACINGS, _NARROWEST_TEXT, _NARROWEST_ASIDE)

    def _measure(self) -> None:
        """Find what the columns need, from a sample of the rows, and how many columns stay pinned."""
        table = self.table
        most = max(4, _MEASURED_ROWS * 10 // max(10, len(table.columns)))
        sample = [self.model.shown(number) for number in table.sample(most)]
        self._needs = measure_columns(table.columns, sample, self.fontMetrics().horizontalAdvance, measured=3)
        # The columns up to the names are pinned, and the names in a list of work may come after a date.
        is_name = [column.style is Style.TEXT and not column.holds_days for column in table.columns[:2]]
        self.pinned.count = 2 if is_name == [False, True] else 1

    def _fit_columns(self) -> None:
        if not self._needs:
            return  # Loading a table can resize the view, and Qt crashes if its heading is measured just then.
        view = self.view
        frame, bar = 2 * view.frameWidth(), view.verticalScrollBar().sizeHint().width()
        fit = fitted_or_scrolling(self._needs, self._medium, max(0, self.width() - frame - bar), _WIDEST_WHEN_SCROLLING)
        for position, width in enumerate(fit.widths):
            view.setColumnHidden(position, not width)
            view.setColumnWidth(position, round(width))
        self.model.headings = fit.headings
        self.model.left_out = [position for position, width in enumerate(fit.widths) if not width]
        left_out = [self.table.columns[position].heading for position in self.model.left_out]
        in_view = {column.heading for column, width in zip(self.table.columns, fit.widths, strict=False) if width}
        if not left_out:
            hint = ""
        elif in_view.isdisjoint(left_out):
            hint = f"Hover over a row for {listed(left_out)}."
        else:
            hint = f"Hover over a row for the other {listed(left_out)}."
        self.caption(self.table.title, f"{self.table.note} {hint}".strip())
        self.model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(fit.headings) - 1)
        if view.wordWrap() or fit.cuts_text:
            view.setWordWrap(fit.cuts_text and len(self.table.rows) <= _MAX_ROWS_WRAPPED)
            self._fit_rows()
        rows = min(len(self.table.rows), _ROWS_ALWAYS_IN_VIEW) * view.verticalHeader().defaultSectionSize()
        view.setMinimumHeight(view.horizontalHeader().sizeHint().height() + rows + frame + bar)

    def _fit_rows(self) -> None:
        """Give more lines to a text that does not fit, if the table is short. In a long one the tooltip has it."""
        view, least = self.view, self.view.verticalHeader().defaultSectionSize()
        for number in range(len(self.table.rows) if len(self.table.rows) <= _MAX_ROWS_WRAPPED else 0):
            view.setRowHeight(number, max(least, view.sizeHintForRow(number)) if view.wordWrap() else least)

    def _pick_by_keyboard(self, index: Index, before: Index) -> None:
        if index.isValid() and before.isValid() and self.view.hasFocus():
            self._pick(index)

    def _pick(self, index: Index) -> None:
        if self.table.keys:
            self.picked.emit(self.table.keys[self.model.source_row(index.row())])
