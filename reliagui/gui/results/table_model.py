"""The cells of a result table as Qt asks for them, and their order."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt

from reliagui.core import formatting
from reliagui.core.formatting import THIN_SPACE
from reliagui.core.progress import checkpoint
from reliagui.gui.inputs.grids.model import NO_PARENT, Index
from reliagui.gui.widgets.basic import tooltip
from reliagui.report.model import Style, Table

_Role = Qt.ItemDataRole


class TableModel(QAbstractTableModel):
    """The model of a result table.

    Qt keeps a size for every row, so it sees only `window` rows of a very long table, from `offset` on. `order` has the
    table's row numbers as they are sorted.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.table = Table("", [], [])
        self.order: Sequence[int] = range(0)
        self.offset, self.window = 0, 0
        self.shown = self.table.shown
        """Returns the cells of a row as text, by the row's number in the table. `load` gives it a cache."""
        self.headings: list[str] = []
        """The headings with their line breaks. The view sets them, and `left_out`, when it fits the columns."""
        self.left_out: list[int] = []
        """The columns for which there is no room. They are in every tooltip of their row."""

    def load(self, table: Table, order: Sequence[int], window: int) -> None:
        self.beginResetModel()
        if table is not self.table:
            self.headings, self.left_out = [column.heading for column in table.columns], []
        self.table, self.order, self.window = table, order, window
        self.offset = max(0, min(self.offset, len(order) - window))
        self.shown = lru_cache(256)(table.shown)
        self.endResetModel()

    def slide(self, offset: int) -> None:
        """Move the window of rows so that it starts at this position of `order`."""
        self.offset = max(0, min(offset, len(self.order) - self.window))
        self.dataChanged.emit(self.index(0, 0), self.index(self.window - 1, self.columnCount() - 1))

    def source_row(self, row: int) -> int:
        """Return the number in the table of a row that Qt sees."""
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
            # Without the spaces, a heading on the right runs into one on the left of the next column.
            return "\n".join(f"{THIN_SPACE}{line}{THIN_SPACE}" for line in self.headings[section].split("\n"))
        return tooltip(column.help) if role == _Role.ToolTipRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self.shown(self.source_row(index.row()))[index.column()]
        if role == _Role.ToolTipRole:
            return self._tooltip(self.source_row(index.row()), index.column())
        return self._alignment(index.column()) if role == _Role.TextAlignmentRole else None

    def _tooltip(self, row: int, column: int) -> str:
        cell, shown = self.table.rows[row][column], self.shown(row)
        in_full = "" if cell is None else formatting.number(cell, 15) if isinstance(cell, float) else str(cell)[:2000]
        left_out = ((self.table.columns[other], shown[other]) for other in self.left_out if shown[other])
        asides = [f"{aside.heading}: {text}  {aside.help}".strip() for aside, text in left_out]
        return tooltip("\n".join(filter(None, [in_full, *asides])))

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        is_text = self.table.columns[column].style is Style.TEXT
        return (Qt.AlignmentFlag.AlignLeft if is_text else Qt.AlignmentFlag.AlignRight) | Qt.AlignmentFlag.AlignVCenter


def sorted_rows(table: Table, column: int, descending: bool) -> list[int]:
    """Return the row numbers sorted by a column. Numbers come before texts, and empty cells last either way."""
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
