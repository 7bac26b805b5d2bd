"""The widget that editors use for a list of inputs: a table with its buttons, its hint line and its import.

A cell is (`number`, `position`), which are its row and its column, both from 0. An *error* is the message of an invalid
cell, and a *doubt* is the warning about a valid but unusual value. The model has both by cell.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import (
    QApplication,
    QWidget,
)

from reliagui.gui.document.case import Case
from reliagui.gui.inputs.grids.header import UnitChangeBar
from reliagui.gui.inputs.grids.model import GridModel, Index
from reliagui.gui.inputs.grids.source import GridColumn, GridRows
from reliagui.gui.inputs.grids.table import GridTable
from reliagui.gui.widgets.basic import Label, button, column, row
from reliagui.project.link_terms import source_words

if TYPE_CHECKING:
    from reliagui.gui.inputs.import_dialog import Source


class Grid(QWidget):
    """An input table with its row buttons, and a line that explains the current cell or the first problem."""

    table_type: ClassVar[type[GridTable]] = GridTable

    def __init__(
        self, case: Case, source: GridRows, columns: Sequence[GridColumn], *extras: QWidget, buttons: bool = True
    ):
        """`extras` are widgets to put above the table. With `buttons`, the buttons for rows stand beside them.

        `source` says which list of the case is edited. It is not the `Source` of an import, which is a file or a paste.
        """
        super().__init__()
        self._case = case
        self._notice = ""
        """Why the last entry was not stored as it was typed, or "". The next edit or click clears it."""
        self._hinted_cell: tuple[int, int] | None = None
        """The row and column of the cell whose problem the hint line shows."""
        self.model = GridModel(case, source, columns)
        self.table = self.table_type(self.model)
        self.table.paste_whole_table = self._paste_with_headings
        self.table.setObjectName(str(source.location[-1]))
        self.table.setAccessibleName(f"Table of {source.noun}s")
        self.hint = Label(tone="muted", wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        row_buttons = [button(item, labelled=False) for item in self.table.row_actions if buttons]
        for made in row_buttons:
            made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.unit_change_bar = UnitChangeBar(self.model, self.table)
        layout = column(self.table, self.unit_change_bar, self.hint, spacing=2)
        if row_buttons or extras:
            layout.insertLayout(0, row(*extras, None, *row_buttons, spacing=2))
        layout.setStretchFactor(self.table, 1)
        self.setLayout(layout)
        self.table.selectionModel().currentChanged.connect(self._on_current)
        self.model.dataChanged.connect(self._show_hint)
        self.model.noticed.connect(self._take_notice)
        self.table.pressed.connect(self._drop_notice)
        case.changed.connect(self._drop_notice)
        case.selected.connect(self.follow_selection)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Go to the cell of a problem when its message is clicked, since the cell may be far out of view."""
        if self._hinted_cell and self.hint.geometry().contains(event.position().toPoint()):
            index = self.model.index(*self._hinted_cell)
            self.table.setFocus()
            self.table.setCurrentIndex(index)
            self.table.scrollTo(index)
        else:
            super().mousePressEvent(event)

    def begin_editing(self, number: int, position: int, typed: str = "", return_widget: QWidget | None = None) -> None:
        """Open the editor of the cell in row `number` and column `position`, starting with the text `typed`.

        Enter and Escape then move the focus to `return_widget`.
        """
        self.table.setFocus()
        self.table.setCurrentIndex(self.model.index(number, position))
        self.model.select_row(number)
        self.table.return_widget = return_widget
        if typed == "=" and self.table.links.can_link(self.table.currentIndex()):
            self.table.links.pick()
            return
        self.table.edit(self.table.currentIndex())
        if typed and self.table.open_editor:
            self.table.open_editor.setText(typed)

    def import_file(self) -> None:
        from reliagui.gui.inputs.import_dialog import from_chosen_file

        if source := from_chosen_file(self, f"Import {self.model.source.noun}s"):
            self._import(source)

    def _paste_with_headings(self, block: list[list[str]]) -> bool:
        """Import pasted cells as a table if they have headings, and return whether they had."""
        from reliagui.gui.inputs.grids.importing import pasted_table

        if source := pasted_table(self.model, block):
            self._import(source)
        return source is not None

    def _import(self, source: "Source") -> None:
        """Import a file or a pasted table. A grid that has its own reader overrides this."""
        from reliagui.gui.inputs.grids.importing import import_rows

        import_rows(self, self.model, source)

    def fit_height_to_rows(self) -> None:
        """Limit the height to what the rows need, so that the table does not take all the free room."""

        def fit() -> None:
            self.table.setMaximumHeight(self.table.height_for(max(5, self.model.rowCount() + 1)))
            # The room above and below the table is counted in lines of text. A warning or the bar for units needs more.
            lines = 4 if self.unit_change_bar.isHidden() and not self.model.doubts else 8
            self.setMaximumHeight(self.table.maximumHeight() + lines * self.fontMetrics().height())

        self.model.dataChanged.connect(fit)
        self.unit_change_bar.appeared.connect(fit)
        self.model.unit_chosen.connect(fit)
        self._case.changed.connect(fit)

    def _on_current(self, current: Index) -> None:
        self._show_hint()
        if QApplication.focusWidget() is self.table and not self.table.is_moving_by_enter:
            self.model.select_row(current.row())

    def follow_selection(self, key: str) -> None:
        """Select the row with this key, unless the user is working in this table."""
        if self.model.is_writing or self.table.hasFocus() or self.table.open_editor:
            return
        keys, current = self.model.keys(), self.table.currentIndex()
        if key and key in keys:
            # Several rows may have the key, so stay in the current row if it has it.
            number = current.row() if keys[current.row() : current.row() + 1] == [key] else keys.index(key)
            self.table.setCurrentIndex(self.model.index(number, max(0, current.column())))
        else:
            self.table.clearSelection()

    def _take_notice(self, notice: str) -> None:
        self._notice = notice
        self._show_hint()

    def _drop_notice(self) -> None:
        if self._notice:
            self._take_notice("")

    def _show_hint(self) -> None:
        """Fill the hint line with the first of these that applies.

        1. A notice about the last entry.
        2. The explanation of the current cell. If any cell has a doubt, this is shown only while an editor is open.
        3. An error or a doubt.
        """
        current = self.table.currentIndex()
        cell = (current.row(), current.column())
        self._hinted_cell = None
        explanation = self._explanation_of(cell)
        if self._notice:
            self.hint.say(self._notice, "warning")
        elif explanation and (self.table.open_editor or not self.model.doubts):
            self.hint.say(explanation, "muted")
        elif self.model.errors or self.model.doubts:
            self._show_error_or_doubt(cell)
        else:
            self.hint.say("")

    def _explanation_of(self, cell: tuple[int, int]) -> str:
        """Return a cell's text with the source of its link, or with its value in another form, such as a mean time.

        It is "" if the cell has neither, or if it has an error or a doubt.
        """
        if cell in self.model.errors or cell in self.model.doubts:
            return ""
        number, position = cell
        row_values, grid_column = self.model.shown_at(number), self.model.columns[position]
        if link := self.model.link_at(number, position):
            addition = f"from {source_words(link)}"
        else:
            addition = grid_column.reading(row_values) if row_values else ""
        return f"{grid_column.text(row_values)} {addition}" if addition else ""

    def _show_error_or_doubt(self, current_cell: tuple[int, int]) -> None:
        """Show the current cell's error or doubt, or else the first error of the table, or else its first doubt."""
        errors, doubts = self.model.errors, self.model.doubts
        is_error = current_cell in errors or (bool(errors) and current_cell not in doubts)
        messages = errors if is_error else doubts
        number, position = current_cell if current_cell in messages else min(messages)
        place = f"Row {number + 1}, {self.model.columns[position].label}"
        self._hinted_cell = number, position
        self.hint.say(f"{place}: {messages[number, position]}", "error" if is_error else "warning")
