"""Keeps the names in a table in view while the other columns scroll sideways."""

from PySide6.QtCore import QEvent, QModelIndex, QObject, Qt
from PySide6.QtGui import QHelpEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QTableView


class PinnedColumn(QObject):
    """Lays a second view of the first `count` columns over a table that is scrolled sideways.

    A click on that view scrolls the table back, so the click reaches the real cell.
    """

    def __init__(self, table: QTableView) -> None:
        super().__init__(table)
        self._table = table
        self.count = 1
        self.cover: QTableView | None = None
        """The second view. It is made when it is first needed, and lets mouse events through to the table."""
        table.horizontalScrollBar().valueChanged.connect(self._update_cover)
        table.selectionModel().currentColumnChanged.connect(
            self._scroll_current_cell_into_view, Qt.ConnectionType.QueuedConnection
        )

    @property
    def width(self) -> int:
        """The width of the pinned columns. It is 0 if the table is not scrolled, or if they would hide most of it."""
        table = self._table
        width = sum(map(table.columnWidth, range(self.count)))
        return width if table.horizontalScrollBar().value() and width <= 0.6 * table.viewport().width() else 0

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._update_cover()
        elif event.type() == QEvent.Type.MouseButtonPress and isinstance(event, QMouseEvent):
            if event.position().x() < self.width:
                self._table.horizontalScrollBar().setValue(0)
        elif isinstance(event, QHelpEvent):
            return event.x() < self.width  # Suppress the tooltip of a cell that the cover hides.
        return False

    def _update_cover(self) -> None:
        table, width = self._table, self.width
        if not width:
            if self.cover:
                self.cover.hide()
            return
        cover = self.cover = self.cover or self._new_cover()
        header, rows, viewport = table.horizontalHeader(), table.verticalHeader(), table.viewport().geometry()
        cover.setWordWrap(table.wordWrap())
        cover.horizontalHeader().setFixedHeight(header.height())
        for column in range(self.count):
            cover.setColumnWidth(column, table.columnWidth(column))
        cover.setGeometry(viewport.x(), header.y(), width, header.height() + viewport.height())
        for row in range(rows.count() if table.wordWrap() else 0):
            cover.setRowHeight(row, table.rowHeight(row))
        cover.show()
        cover.updateGeometries()
        cover.verticalScrollBar().setValue(table.verticalScrollBar().value())

    def _new_cover(self) -> QTableView:
        table, cover = self._table, QTableView(self._table)
        cover.setModel(table.model())
        cover.setSelectionModel(table.selectionModel())
        cover.setAlternatingRowColors(table.alternatingRowColors())
        cover.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        cover.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        cover.setFrameShape(QFrame.Shape.NoFrame)
        cover.setAutoScroll(False)
        cover.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        cover.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        cover.horizontalHeader().setHighlightSections(False)
        cover.verticalHeader().hide()
        cover.verticalHeader().setDefaultSectionSize(table.verticalHeader().defaultSectionSize())
        cover.stackUnder(table.horizontalScrollBar().parentWidget() or table.viewport())
        for watched in (table.viewport(), table.horizontalHeader().viewport()):
            watched.installEventFilter(self)
        table.verticalScrollBar().valueChanged.connect(self._update_cover)
        table.horizontalScrollBar().rangeChanged.connect(self._update_cover)
        return cover

    def _scroll_current_cell_into_view(self, _: QModelIndex) -> None:
        """Scroll the current cell out from under the cover. Qt only scrolls it as far as the left edge."""
        table, column = self._table, self._table.currentIndex().column()
        if column >= self.count and self.width and (hidden := self.width - table.columnViewportPosition(column)) > 0:
            table.horizontalScrollBar().setValue(table.horizontalScrollBar().value() - hidden)
