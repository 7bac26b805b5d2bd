"""Lets the cells of an input table link to named values and results.

The *source* of a link is the named value or the case that it takes its number from. A column's `link_fields` are the
fields whose values it can take by a link, and are empty if it takes no links. A cell is (row number, column position).
"""

from functools import partial

from PySide6.QtCore import QEvent, QModelIndex, QObject, QRect, QSize, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QTableView

from reliagui.gui.inputs.grids.model import GridModel
from reliagui.gui.inputs.links.common import GO_TO_SOURCE_KEYS, can_be_named, name_value
from reliagui.gui.inputs.typed_text import link_text
from reliagui.gui.widgets.basic import action
from reliagui.inputs.links import Link, Resolved, as_plain

CHAIN_WIDTH = 18
"""The pixels at the left of a linked cell that its chain icon takes."""


class CellLinks(QObject):
    """Handles the = key, a click on a cell's chain icon, and the link commands in the table's context menu."""

    def __init__(self, table: QTableView, model: GridModel) -> None:
        super().__init__(table)
        self._table, self._model = table, model
        if not any(column.link_fields for column in model.columns):
            return
        self._link_to = action(table, "Link to…\t=", self.pick, local=True)
        self._go_to = action(table, "Go to source", self._go_to_source, GO_TO_SOURCE_KEYS, local=True)
        self._unlink = action(table, "Unlink, keeping the number", self._keep_numbers, local=True)
        table.setIconSize(QSize(CHAIN_WIDTH - 6, CHAIN_WIDTH - 6))
        table.installEventFilter(self)
        table.viewport().installEventFilter(self)
        table.selectionModel().currentChanged.connect(self._enable_commands)
        model.dataChanged.connect(self._enable_commands)
        self._enable_commands()

    def can_link(self, index: QModelIndex) -> bool:
        is_editable = index.isValid() and bool(index.flags() & Qt.ItemFlag.ItemIsEditable)
        return is_editable and bool(self._model.columns[index.column()].link_fields)

    def pick(self) -> None:
        """Open the list of sources. The choice goes to the current cell and the other selected cells of its column."""
        from reliagui.gui.inputs.links.picker import LinkPicker

        table, model, index = self._table, self._model, self._table.currentIndex()
        if not self.can_link(index):
            return
        column, row, document = model.columns[index.column()], model.row_at(index.row()), model.case.document
        selected_rows = {number for number, position in self._selected_cells() if position == index.column()}
        row_numbers = sorted({index.row(), *selected_rows})

        def write_link(link: Link) -> None:
            model.write(((number, index.column(), link_text(link)) for number in row_numbers), "link")

        # The picker may also offer to make the cell's present value a named value, and to link to that.
        stored = column.stored(row)
        field = next((field for field in column.link_fields if can_be_named(field, stored)), None)
        make_named_value = None
        if field and model.case.can_name_values:
            suggested_name = f"{row.get('name', '')} {column.label.lower()}".strip()
            make_named_value = partial(name_value, table, document, suggested_name, field, stored, write_link)
        dependent = model.case.user_at(index.row())  # The case or named value that will hold the link.
        cell = table.visualRect(index)
        picker = LinkPicker(table, document, dependent, column.link_fields, write_link, make_named_value)
        picker.open_at(QRect(table.viewport().mapToGlobal(cell.topLeft()), cell.size()), self._current_link())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.text() == "=":
            if is_taken := self.can_link(self._table.currentIndex()):
                self.pick()
            return is_taken
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            point = event.position().toPoint()
            index = self._table.indexAt(point)
            is_plain_click = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
            is_on_chain = watched is not self._table and point.x() - self._table.visualRect(index).left() < CHAIN_WIDTH
            if is_plain_click and is_on_chain and (link := self._model.link_at(index.row(), index.column())):
                self._table.setCurrentIndex(index)
                self._model.case.document.reveal(link)
                return True
        return False

    def _selected_cells(self) -> list[tuple[int, int]]:
        cells = ((index.row(), index.column()) for index in self._table.selectedIndexes())
        return sorted(cell for cell in cells if cell[0] < len(self._model.rows))

    def _current_link(self) -> Link | None:
        index = self._table.currentIndex()
        return self._model.link_at(index.row(), index.column())

    def _enable_commands(self) -> None:
        self._link_to.setEnabled(self.can_link(self._table.currentIndex()))
        for command in (self._go_to, self._unlink):
            command.setEnabled(self._current_link() is not None)

    def _go_to_source(self) -> None:
        if link := self._current_link():
            self._model.case.document.reveal(link)

    def _keep_numbers(self) -> None:
        """Replace each selected link by the value that it gives now."""
        model, values = self._model, {}
        for cell in self._selected_cells():
            link = model.link_at(*cell)
            if link and isinstance(value := model.case.document.linked.value(link), Resolved):
                values[cell] = as_plain(value)
        rows = list(model.rows)
        for (number, position), kept in values.items():
            rows[number] = model.columns[position].unlinked(rows[number], kept)
        model.rearrange(rows, "unlink")
