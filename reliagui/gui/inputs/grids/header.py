"""The column headings of an input table with their unit selectors, and the bar that offers to correct a unit.

A `position` is the index of a column, and a `number` is the index of a row, both from 0. An `item` is a column of the
model: `units` are those that it offers, and `unit` is the one in its heading, which a *bare* number (one that is typed
without a unit) takes.
"""

from functools import partial

from PySide6.QtCore import QEvent, QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QHeaderView, QPushButton, QStyle, QStyleOptionHeader, QTableView, QWidget

from reliagui.core.formatting import counted
from reliagui.gui.inputs.grids.model import GridModel
from reliagui.gui.inputs.typed_text import shown_for, split_unit
from reliagui.gui.inputs.units.menu import paint_selector, selector_width, unit_label, unit_menu
from reliagui.gui.widgets.basic import Label, row, tooltip

_PADDING = 3


class UnitHeader(QHeaderView):
    """A header that paints a unit selector under the label of each column that has a unit."""

    opening = Signal()
    """A menu of units is about to open."""

    def __init__(self, table: QTableView, model: GridModel) -> None:
        super().__init__(Qt.Orientation.Horizontal, table)
        self._model = model
        self.hovered = -1
        """The column whose selector is under the mouse."""
        self.setSectionsClickable(True)
        self.setMouseTracking(True)

    def width_for(self, position: int) -> int:
        label = self.fontMetrics().horizontalAdvance(self._model.columns[position].label)
        return max(label + 12, self._selector_width(position) + 4)

    def selector_area(self, position: int) -> QRect:
        """Return the rectangle of a column's selector. It is empty for a column without a unit."""
        width, line = self._selector_width(position), self.fontMetrics().height()
        left = self.sectionViewportPosition(position) + (self.sectionSize(position) - width) // 2
        return QRect(left, _PADDING + line, width, line)

    def open_menu(self, position: int) -> None:
        item = self._model.columns[position]
        if len(item.units) > 1:
            self.opening.emit()
            menu = unit_menu(self, item.field, item.units, item.unit, partial(self._model.choose_unit, position))
            menu.popup(self.viewport().mapToGlobal(self.selector_area(position).bottomLeft()))

    def sizeHint(self) -> QSize:
        lines = 2 if any(item.units for item in self._model.columns) else 1
        return QSize(super().sizeHint().width(), lines * self.fontMetrics().height() + 2 * _PADDING)

    def paintSection(self, painter: QPainter, rect: QRect, position: int) -> None:
        item, option = self._model.columns[position], QStyleOptionHeader()
        self.initStyleOption(option)
        self.initStyleOptionForIndex(option, position)
        option.rect = rect
        self.style().drawControl(QStyle.ControlElement.CE_HeaderSection, option, painter, self)
        painter.setPen(self.palette().buttonText().color())
        painter.drawText(rect.adjusted(0, _PADDING, 0, 0), Qt.AlignmentFlag.AlignHCenter, item.label)
        if item.units:
            label, area = unit_label(item.field, item.unit), self.selector_area(position)
            paint_selector(painter, area, label, len(item.units) > 1, position == self.hovered)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        position = self._selector_at(event.position().toPoint())
        if position >= 0 and event.button() == Qt.MouseButton.LeftButton:
            self.open_menu(position)
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hover(self._selector_at(event.position().toPoint()))
        super().mouseMoveEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(-1)
        super().leaveEvent(event)

    def _hover(self, position: int) -> None:
        if position != self.hovered:
            self.hovered = position
            self.viewport().update()

    def _selector_width(self, position: int) -> int:
        item = self._model.columns[position]
        label = unit_label(item.field, item.unit)
        return selector_width(self.fontMetrics(), label, len(item.units) > 1) if item.units else 0

    def _selector_at(self, point: QPoint) -> int:
        """Return the column whose selector is at this point, or -1."""
        position = self.logicalIndexAt(point)
        has_choice = position >= 0 and len(self._model.columns[position].units) > 1
        return position if has_choice and self.selector_area(position).adjusted(-4, -2, 4, 4).contains(point) else -1


class UnitChangeBar(QWidget):
    """A line under the table with a button that gives numbers another unit. It goes away at the next edit.

    It appears when the unit of a column is changed, and when a bare number replaces a value that had another unit.
    """

    appeared = Signal()

    def __init__(self, model: GridModel, table: QWidget) -> None:
        super().__init__()
        self._model, self._table = model, table
        self._cells: list[tuple[int, int, str]] = []
        """What the button writes: the row, the column and the text of each cell."""
        self.message, self.button = Label(wrap=True), QPushButton()
        self.button.clicked.connect(self._accept)
        layout = row(self.message, self.button)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()
        model.unit_chosen.connect(self._offer_new_unit)
        model.units_replaced.connect(self._offer_old_units)
        model.case.changed.connect(self.hide)

    def _offer_new_unit(self, position: int, before: str) -> None:
        """Offer to give the heading's new unit to the values that are in its previous unit, `before`."""
        model, item = self._model, self._model.columns[position]
        # `parts` is (numbers, unit). Only the numbers are written back, so that they take the unit in the heading.
        cells = [
            (number, position, parts[0])
            for number, values in enumerate(model.rows)
            if item.unit_in(values) == before and item.stored(values) != item.default
            if (parts := split_unit(shown_for(item.field, item.stored(values))))
        ]
        self.hide()
        if cells:
            old, new = f"{cells[0][2]} {before}".strip(), f"{cells[0][2]} {item.unit}".strip()
            message = f"{item.label}: the new unit is for the numbers that you type next. {old} stays as it is."
            self.message.say(message, "muted")
            help_text = f"Keep each number and replace its unit, so that {old} becomes {new}."
            self._show(cells, f"&Replace the unit of {counted(len(cells), 'value')}", help_text)

    def _offer_old_units(self, cells: list[tuple[int, int, str]]) -> None:
        """Offer to give bare numbers the units of the values that they replaced.

        Each cell is (row, column, the new number with the old unit), such as (0, 2, "5 /yr").
        """
        number, position, text_in_old_unit = cells[0]
        item = self._model.columns[position]
        if len(cells) == 1:
            stored, old_unit = item.text(self._model.row_at(number)), text_in_old_unit.rpartition(" ")[2]
            message = f"Row {number + 1}, {item.label}: the value is now {stored}. Its unit was {old_unit} before."
            self.message.say(message, "warning")
            self._show(
                cells, f"&Use {text_in_old_unit}", "Keep the number, and give it the unit that the cell had before."
            )
        else:
            message = f"{len(cells)} numbers took the unit in their heading. Their cells had other units before."
            self.message.say(message, "warning")
            self._show(cells, "&Use the previous units", "Give each number the unit that its cell had before.")

    def _show(self, cells: list[tuple[int, int, str]], button_text: str, help_text: str) -> None:
        self._cells = cells
        self.button.setText(button_text)
        self.button.setToolTip(tooltip(help_text))
        self.show()
        self.appeared.emit()

    def _accept(self) -> None:
        self._table.setFocus()
        self._model.write(self._cells, "change of unit")
        self.hide()
