"""The view of an input table, with the keys and the clipboard commands of a spreadsheet."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QLocale, QSize, Qt
from PySide6.QtGui import QAction, QFocusEvent, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QTableView,
    QWidget,
)

from reliagui.core.problems import Refusal
from reliagui.gui.inputs.grids.cell_editor import CellDelegate, CellEditor
from reliagui.gui.inputs.grids.cell_links import CHAIN_WIDTH, CellLinks
from reliagui.gui.inputs.grids.header import UnitHeader
from reliagui.gui.inputs.grids.model import GridModel
from reliagui.gui.inputs.grids.source import GridColumn
from reliagui.gui.inputs.typed_text import link_text
from reliagui.gui.inputs.units.menu import UNIT_KEYS
from reliagui.gui.widgets import clipboard, dialogs
from reliagui.gui.widgets.basic import action
from reliagui.gui.widgets.focus import FocusFrame
from reliagui.gui.widgets.icons import Icon
from reliagui.gui.widgets.pinned_column import PinnedColumn
from reliagui.gui.widgets.waiting import save_as
from reliagui.inputs.links import Resolved, as_plain
from reliagui.report.delimited import as_csv
from reliagui.report.model import Cell

_Key = QKeySequence.StandardKey
_Hint = QAbstractItemDelegate.EndEditHint
MAX_PASTED_ROWS = 20_000
_NAME_LETTERS = 28
"""The first column is widened for names of up to this many letters."""


class GridTable(QTableView):
    """The table inside a Grid. `number` is the index of a row, and `position` is the index of a column.

    A cell is the pair (number, position). If the table can grow, the view has one more row than `grid_model.rows`: the
    empty row at the end, in which a new row is typed. So a test `number < len(grid_model.rows)` asks whether a row has
    data. `down` and `across` count rows and columns within a block on the clipboard.
    """

    def __init__(self, model: GridModel) -> None:
        super().__init__()
        self.grid_model = model
        self.open_editor: CellEditor | None = None
        self.paste_whole_table: Callable[[list[list[str]]], bool] = lambda _: False
        """Is offered each pasted block first, and returns True if it has imported the block as a table."""
        self._tab_start_column: int | None = None
        """The column in which the user began to press Tab. Enter returns to it in the next row."""
        self.return_widget: QWidget | None = None
        """The diagram from which the editing of this row began. Enter and Escape move the focus back to it."""
        self.is_moving_by_enter = False
        """True while Enter moves the cursor, which must not change the selection in the diagram."""
        self.focus_frame = FocusFrame(self)
        self.headings = UnitHeader(self, model)
        self.setHorizontalHeader(self.headings)
        self.headings.opening.connect(self._take_focus)
        self.setModel(model)
        self.pinned = PinnedColumn(self)
        delegate = CellDelegate(self, model, self.focus_frame)
        delegate.opened.connect(self._hold_editor)
        delegate.unit_wanted.connect(self._choose_unit)
        self.setItemDelegate(delegate)
        self.setWordWrap(False)
        self.setSelectionMode(QTableView.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        cut = action(self, "Cut", self.cut, _Key.Cut, local=True, icon=Icon.CUT)
        copy = action(self, "Copy", self.copy, _Key.Copy, local=True, icon=Icon.COPY)
        action(self, "Copy table with headings", self.copy_table, local=True)
        action(self, "Save table as CSV…", self.save_table, local=True)
        action(self, "Paste", self.paste, _Key.Paste, local=True, icon=Icon.PASTE)
        fill = action(self, "Fill down", self.fill_down, "Ctrl+D", local=True)
        self._unit_command = action(self, "Choose the unit…", self._choose_unit, UNIT_KEYS, local=True)
        self._unit_command.setVisible(any(len(item.field.units) > 1 for item in model.columns))
        self.row_actions = self._make_row_actions() if model.source.can_grow else []
        self.links = CellLinks(self, model)
        delegate.link_wanted.connect(self.links.pick)
        self._actions_needing_rows = [cut, copy, fill, *self.row_actions]
        self._enable_actions()
        self.selectionModel().selectionChanged.connect(self._enable_actions)
        self.selectionModel().currentRowChanged.connect(self._forget_return_widget)
        self.pressed.connect(self._forget_tab_start)
        self.pressed.connect(self._forget_return_widget)
        model.dataChanged.connect(self._enable_actions)
        model.case.about_to_switch.connect(self.selectionModel().clear)
        model.case.changed.connect(self._close_stale_editor)
        model.unit_chosen.connect(self._follow_unit)
        model.modelReset.connect(self.fit_columns)
        model.headerDataChanged.connect(self._on_header_change)

    def _make_row_actions(self) -> list[QAction]:
        command = partial(action, self, local=True)
        return [
            command("Duplicate row", self.duplicate_rows, "Ctrl++", "Copy the selected rows", icon=Icon.COPY),
            command("Delete row", self.delete_rows, "Ctrl+-", "Delete the selected rows", icon=Icon.DELETE),
            command("Move up", lambda: self.move_rows(-1), "Alt+Up", "Move the rows up", icon=Icon.UP),
            command("Move down", lambda: self.move_rows(1), "Alt+Down", "Move the rows down", icon=Icon.DOWN),
        ]

    def sizeHint(self) -> QSize:
        return QSize(300, self.height_for(4))

    def minimumSizeHint(self) -> QSize:
        return QSize(200, self.height_for(3))

    def height_for(self, rows: int) -> int:
        return self.horizontalHeader().sizeHint().height() + rows * self.verticalHeader().defaultSectionSize() + 4

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, current = event.key(), self.currentIndex()
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape) and self.return_widget:
            self.return_widget.setFocus()
            self._forget_return_widget()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and current.isValid():
            # As in a spreadsheet, Enter after a run of Tabs returns to the column where the run began.
            position = current.column() if self._tab_start_column is None else self._tab_start_column
            self.is_moving_by_enter = True
            self.setCurrentIndex(
                self.grid_model.index(min(current.row() + 1, self.grid_model.rowCount() - 1), position)
            )
            self.is_moving_by_enter = False
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            if self.selectionModel().selectedRows() and self.row_actions:
                self.delete_rows()
            else:
                self.clear_cells()
        elif key in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab) and current.isValid():
            self._move_by_tab(1 if key == Qt.Key.Key_Tab else -1)
            return
        else:
            super().keyPressEvent(event)
        # An arrow or a control key ends a run of Tabs. Typing does not, and nor does the Shift of Shift+Tab.
        is_arrow = key in (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Right)
        if (is_arrow or not event.text().isprintable()) and key != Qt.Key.Key_Shift:
            self._forget_tab_start()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
            self._forget_return_widget()
            if not self.selectionModel().hasSelection():
                self.selectionModel().select(self.currentIndex(), QItemSelectionModel.SelectionFlag.Select)

    def closeEditor(self, editor: QWidget, hint: _Hint) -> None:
        if self.open_editor is editor:
            self.open_editor.finish()
            self.open_editor = None
        super().closeEditor(editor, hint)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit_columns()

    def show_columns(self, shown: Callable[[GridColumn], bool]) -> None:
        wanted = [not shown(item) for item in self.grid_model.columns]
        if wanted != [self.isColumnHidden(position) for position in range(len(wanted))]:
            for position, hidden in enumerate(wanted):
                self.setColumnHidden(position, hidden)
            self.fit_columns()

    def copy(self) -> None:
        if not (cells := self.selected_cells()):
            return
        numbers, positions = sorted({number for number, _ in cells}), sorted({position for _, position in cells})
        links = {
            (down, across): link_text(link)
            for down, n in enumerate(numbers)
            for across, p in enumerate(positions)
            if (n, p) in cells and (link := self.grid_model.link_at(n, p))
        }
        clipboard.copy_cells(([self._cell(n, p) if (n, p) in cells else "" for p in positions] for n in numbers), links)

    def copy_table(self) -> None:
        clipboard.copy_cells(self._whole_table())

    def save_table(self) -> None:
        save_as(self, self.objectName(), ".csv", lambda: as_csv(self._whole_table(), QLocale().decimalPoint()))

    def _whole_table(self) -> list[list[Cell]]:
        positions = self.visible_columns()
        body = ([self._cell(number, position) for position in positions] for number in range(len(self.grid_model.rows)))
        return [[self.grid_model.columns[position].heading for position in positions], *body]

    def cut(self) -> None:
        self.copy()
        self.clear_cells()

    def paste(self) -> None:
        try:
            self._paste(clipboard.pasted_cells(), self.selected_cells())
        except Refusal as refusal:
            dialogs.show_refusal(self, "The clipboard was not pasted.", refusal)

    def _paste(self, block: list[list[str]], selected: set[tuple[int, int]]) -> None:
        """Write rows of texts from the first selected cell on. A single text fills all the selected cells."""
        if len(block) > MAX_PASTED_ROWS:
            raise Refusal(f"It has {len(block)} rows, and the limit for this table is {MAX_PASTED_ROWS}")
        if not block or self.paste_whole_table(block):
            return
        links = clipboard.pasted_links()

        def text_for(down: int, across: int, position: int) -> str:
            link = links.get((down, across)) if self.grid_model.columns[position].link_fields else None
            return link or block[down][across]

        if len(block) == len(block[0]) == 1 and len(selected) > 1:
            filled = (cell for cell in sorted(selected) if cell[0] < len(self.grid_model.rows))
            writes = ((number, position, text_for(0, 0, position)) for number, position in filled)
            self.grid_model.write(writes, "paste")
            return
        top, left = min(selected, default=(len(self.grid_model.rows), 0))
        positions = [position for position in self.visible_columns() if position >= left]
        if any(text for texts in block for text in texts[len(positions) :]):
            raise Refusal(
                f"It has {max(map(len, block))} columns, and there are {len(positions)} from the selected cell on"
            )
        cells = (
            (top + down, position, text_for(down, across, position))
            for down, texts in enumerate(block)
            for across, position in enumerate(positions[: len(texts)])
        )
        self.grid_model.write(cells, "paste")

    def fill_down(self) -> None:
        """Copy the first selected row's cells to the rows below. With one row selected, copy from the row above."""
        cells = sorted(cell for cell in self.selected_cells() if cell[0] < len(self.grid_model.rows))
        if cells:
            first, last = cells[0][0], cells[-1][0]
            source = self.grid_model.row_at(max(0, first - 1) if first == last else first)
            texts = ((n, p, self.grid_model.columns[p].text(source, self.grid_model.row_at(n))) for n, p in cells)
            self.grid_model.write(texts, "fill down")

    def clear_cells(self) -> None:
        self.grid_model.write(((*cell, "") for cell in self.selected_cells()), "clear cells")

    def delete_rows(self) -> None:
        if numbers := self.selected_rows():
            self.grid_model.remove(set(numbers))

    def duplicate_rows(self) -> None:
        if numbers := self.selected_rows():
            rows = self.grid_model.rows
            source, copies = self.grid_model.source, []
            taken = {*source.reserved_names(self.grid_model.case.raw), *(item.get("name", "") for item in rows)}
            for number in numbers:
                copies.append(dict(rows[number]))
                if "name" in rows[number]:
                    copies[-1]["name"] = source.free_name(rows[number]["name"], taken)[0]
                    taken.add(copies[-1]["name"])
            self.grid_model.rearrange([*rows[: numbers[-1] + 1], *copies, *rows[numbers[-1] + 1 :]], "duplicate rows")

    def move_rows(self, by: int) -> None:
        """Move the selected rows one place up (`by` is -1) or down (`by` is 1)."""
        numbers, rows = self.selected_rows(), list(self.grid_model.rows)
        if not numbers or numbers[0] + by < 0 or numbers[-1] + by >= len(rows):
            return
        # Begin with the row that is furthest in the direction of the move.
        for number in numbers[::-by]:
            rows[number], rows[number + by] = rows[number + by], rows[number]
        self.grid_model.rearrange(rows, "move rows")
        self.setCurrentIndex(self.grid_model.index(numbers[0] + by, max(0, self.currentIndex().column())))
        for number in numbers:
            whole_row = QItemSelection(
                self.grid_model.index(number + by, 0),
                self.grid_model.index(number + by, len(self.grid_model.columns) - 1),
            )
            self.selectionModel().select(whole_row, QItemSelectionModel.SelectionFlag.Select)

    def selected_rows(self) -> list[int]:
        return sorted({number for number, _ in self.selected_cells() if number < len(self.grid_model.rows)})

    def selected_cells(self) -> set[tuple[int, int]]:
        return {(index.row(), index.column()) for index in self.selectedIndexes()}

    def _cell(self, number: int, position: int) -> Cell:
        """Return the value of a cell for the clipboard or a CSV file."""
        item, raw = self.grid_model.columns[position], self.grid_model.shown_at(number)
        stored = item.stored(raw) if number < len(self.grid_model.rows) else None
        stored = as_plain(stored) if isinstance(stored, Resolved) else stored
        # Under a heading with a unit, a plain number would take that unit when it is pasted back.
        has_choice_of_unit = len(item.units) > 1 and bool(item.unit)
        if isinstance(stored, int | float) and type(stored) is not bool and not has_choice_of_unit:
            return stored
        return None if stored is None else item.text(raw)

    def visible_columns(self) -> list[int]:
        return [position for position in range(len(self.grid_model.columns)) if not self.isColumnHidden(position)]

    def _move_by_tab(self, by: int) -> None:
        """Move to the next (1) or previous (-1) visible cell. Past either end, the focus leaves the table."""
        current, positions = self.currentIndex(), self.visible_columns()
        place = positions.index(current.column()) if current.column() in positions else 0
        number, place = divmod(current.row() * len(positions) + place + by, len(positions))
        if self._tab_start_column is None:
            self._tab_start_column = current.column()
        if 0 <= number < self.grid_model.rowCount():
            self.setCurrentIndex(self.grid_model.index(number, positions[place]))
            self._tab_start_column = self._tab_start_column if number == current.row() else None
        else:
            self._tab_start_column = None
            QWidget.focusNextPrevChild(self, by > 0)

    def _enable_actions(self) -> None:
        parts = self.selectionModel().selection()
        has_rows = any(parts.at(index).top() < len(self.grid_model.rows) for index in range(parts.count()))
        for command in self._actions_needing_rows:
            command.setEnabled(has_rows)

    def _choose_unit(self) -> None:
        if not (current := self.currentIndex()).isValid():
            return
        if not self.grid_model.columns[current.column()].has_unit_per_cell:
            self.headings.open_menu(current.column())
            return
        if not self.open_editor:
            self.edit(current)
        if self.open_editor and self.open_editor.units:
            self.open_editor.units.open_menu()

    def _take_focus(self) -> None:
        """Take the focus before a menu opens, because the menu gives the focus back to where it was."""
        (self.open_editor or self).setFocus()

    def _follow_unit(self, position: int) -> None:
        if self.open_editor:
            self.open_editor.follow_unit(position)

    def _hold_editor(self, editor: CellEditor) -> None:
        self.open_editor = editor

    def _forget_return_widget(self) -> None:
        self.return_widget = None

    def _forget_tab_start(self) -> None:
        self._tab_start_column = None

    def _close_stale_editor(self) -> None:
        """Close the cell editor if something else, such as Undo, has changed the case."""
        if self.open_editor and not self.grid_model.is_writing:
            self.closeEditor(self.open_editor, _Hint.NoHint)

    def _on_header_change(self, orientation: Qt.Orientation) -> None:
        if orientation == Qt.Orientation.Horizontal:
            self.fit_columns()

    def fit_columns(self) -> None:
        """Give each column its least width, and share the spare width by the columns' weights."""
        columns = {position: self.grid_model.columns[position] for position in self.visible_columns()}
        least = self.least_widths()
        spare = max(0, self.viewport().width() - sum(least.values()))
        total = sum(item.weight for item in columns.values())
        for position, item in columns.items():
            self.setColumnWidth(position, least[position] + spare * item.weight // total)

    def least_widths(self) -> dict[int, int]:
        """Return the width that each visible column needs for its heading, its names and its linked values."""
        columns, letter = self.grid_model.columns, self.fontMetrics().averageCharWidth()
        least = {
            position: max(self.headings.width_for(position), letter * columns[position].weight * 4 // 5)
            for position in self.visible_columns()
        }
        for position in least.keys() & self.grid_model.longest_texts.keys():
            width = self.fontMetrics().horizontalAdvance(self.grid_model.longest_texts[position])
            least[position] = max(least[position], width + CHAIN_WIDTH + 12)
        # The first column has the names of the rows. For speed, only the first 50 are measured.
        if 0 in least and self.grid_model.rows:
            new_row_prompt = self.grid_model.index(len(self.grid_model.rows), 0).data() or ""
            names = [columns[0].text(row)[:_NAME_LETTERS] for row in self.grid_model.shown_rows[:50]]
            least[0] = max(
                least[0], *(self.fontMetrics().horizontalAdvance(name) + 12 for name in [new_row_prompt, *names])
            )
        return least
