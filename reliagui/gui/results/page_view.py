"""Shows the blocks of one page. Widgets are reused from one result to the next, so that typing stays quick.

A block is a note, a problem, a table or a picture (`report.model.Block`).
"""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea, QSplitter, QWidget

from reliagui.core.problems import Problem, Remedy
from reliagui.gui.results.block_view import BlockView
from reliagui.gui.results.diagram_view import DiagramView
from reliagui.gui.results.table_view import TableView
from reliagui.gui.widgets.basic import Label, clear, column, menu_text, panel, row, sentence
from reliagui.report.diagrams.diagram import Diagram
from reliagui.report.gantt import Gantt
from reliagui.report.model import Block, Chart, Note, Style, Table

_MAX_PROBLEMS = 3
_LEAST_WIDTH_FOR_TWO_COLUMNS = 640
_LEAST_PICTURE_PIXELS = 120
_MAX_ROWS_IN_SIGNATURE = 12
"""A change in a table's number of rows shares out the room again only up to this many rows."""
_TEXT_CHARACTERS, _NUMBER_CHARACTERS, _PADDING_CHARACTERS = 18, 9, 3
"""The estimated width of a cell of text, of a cell with a number, and of the space between two columns."""
_MAX_NARROW_CHARACTERS = 46


class Messages(QWidget):
    """Shows notes and problems as plain sentences, with a button for each that has a remedy."""

    remedied = Signal(object)
    """The `Remedy` whose button the user clicked."""

    def __init__(self) -> None:
        super().__init__()
        self._lines = column(spacing=6)
        self.setLayout(self._lines)
        self.messages: list[Note | Problem] = []
        self.hide()

    @property
    def text(self) -> str:
        return "\n".join(item.text if isinstance(item, Note) else str(item) for item in self.messages)

    def show_messages(self, messages: Sequence[Note | Problem]) -> None:
        if list(messages) == self.messages:
            return
        self.messages = list(messages)
        clear(self._lines)
        problems = [item for item in messages if isinstance(item, Problem)]
        for problem in problems[:_MAX_PROBLEMS]:
            self._lines.addWidget(self._line(Label(sentence(str(problem)), "error", wrap=True), problem.remedy))
        if len(problems) > _MAX_PROBLEMS:
            self._lines.addWidget(Label(f"And {len(problems) - _MAX_PROBLEMS} more.", "error"))
        for note in (item for item in messages if isinstance(item, Note)):
            tone: Any = "error" if note.passed is False else "warning" if note.warning else "ink"
            label = Label(note.marked, tone, wrap=True, bold=note.passed is not None)
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            self._lines.addWidget(self._line(label, note.remedy) if note.remedy else label)
        self.setVisible(bool(messages))

    def _line(self, label: Label, remedy: Remedy | None) -> QWidget:
        line = row(label)
        line.setStretch(0, 1)
        if remedy:
            fix = QPushButton(menu_text(remedy.label))
            fix.clicked.connect(lambda: self.remedied.emit(remedy))
            line.addWidget(fix)
        return panel(line)


class _Splitter(QSplitter):
    def sizeHint(self) -> QSize:
        """Return the least size. Under wrapped text, a scroll area would otherwise push a table out of view."""
        return self.minimumSizeHint()


class PageView(QWidget):
    """Shows the notes of a page, and under them a view for each table and picture."""

    picked = Signal(str)
    """The key of the row or shape that the user picked."""
    edited = Signal(str, object)
    """The name of an edit that was made on the page, and the function that makes it on the case."""

    def __init__(self) -> None:
        super().__init__()
        self.blocks: Sequence[Block] = ()
        self.views: list[BlockView] = []
        self.messages = Messages()
        self._could_stand_beside = False
        """Whether the page is one picture and one narrow table, which stand side by side in a wide window."""
        self._pool: dict[type, list[BlockView]] = {}
        """Every view that has been built, by the class of its block. Those that the page does not need are hidden."""
        self._splitter = _Splitter()
        self._splitter.setChildrenCollapsible(False)
        self._inner = column(self.messages, self._splitter, None)
        area = QScrollArea()
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setWidget(panel(self._inner))
        self.setLayout(column(area))

    def show_blocks(self, blocks: Sequence[Block]) -> None:
        self.blocks = blocks
        self.messages.show_messages([block for block in blocks if isinstance(block, Note | Problem)])
        viewed_blocks = [block for block in blocks if not isinstance(block, Note | Problem)]
        views = [
            self._view(type(block), sum(type(b) is type(block) for b in viewed_blocks[:i]))
            for i, block in enumerate(viewed_blocks)
        ]
        self._could_stand_beside = (
            len(viewed_blocks) == 2 and not isinstance(viewed_blocks[0], Table) and _is_narrow(viewed_blocks[1])
        )
        beside = self._has_two_columns
        orientation = Qt.Orientation.Horizontal if beside else Qt.Orientation.Vertical
        is_rearranged = views != self.views or orientation != self._splitter.orientation()
        if is_rearranged:
            self.views = views
            self._splitter.setOrientation(orientation)
            for position, view in enumerate(views):
                self._splitter.insertWidget(position, view)
            for view in (view for pool in self._pool.values() for view in pool):
                view.setVisible(view in views)
        self._splitter.setVisible(bool(views))
        # Spare height goes to the splitter (item 1), or without views to the empty stretch under it (item 2).
        self._inner.setStretch(1, 1 if views else 0)
        self._inner.setStretch(2, 0 if views else 1)
        old_signature = self._layout_signature()
        for view, block in zip(views, viewed_blocks, strict=True):
            view.show_block(block)
        if is_rearranged or old_signature != self._layout_signature():
            self._share_room(beside)

    def select(self, key: str) -> None:
        for view in self.views:
            view.select(key)

    def resizeEvent(self, event: QResizeEvent) -> None:
        orientation = Qt.Orientation.Horizontal if self._has_two_columns else Qt.Orientation.Vertical
        is_other_width = event.size().width() != event.oldSize().width()
        if orientation != self._splitter.orientation() or (self._has_two_columns and is_other_width):
            self._splitter.setOrientation(orientation)
            self._share_room(self._has_two_columns)

    @property
    def _has_two_columns(self) -> bool:
        return self._could_stand_beside and self.width() >= _LEAST_WIDTH_FOR_TWO_COLUMNS

    def _layout_signature(self) -> list[object]:
        """Return a value that changes when the views need their room shared out again."""
        return [
            (view.title.text(), isinstance(view, TableView) and min(len(view.table.rows), _MAX_ROWS_IN_SIGNATURE))
            for view in self.views
        ]

    def _share_room(self, beside: bool) -> None:
        """Give each table what it needs, up to two fifths of a page with pictures. Pictures share the rest."""
        room = self.width() if beside else self.height()
        most = room * 2 // 5 if any(not isinstance(view, TableView) for view in self.views) else room
        needs = {
            v: v.wanted_size().width() if beside else min(most, v.wanted_size().height())
            for v in self.views
            if isinstance(v, TableView)
        }
        rest = max(_LEAST_PICTURE_PIXELS, (room - sum(needs.values())) // max(1, len(self.views) - len(needs)))
        # The splitter takes the sizes as proportions. They are scaled up, so that none is under a view's least size.
        self._splitter.setSizes([20 * (needs[view] if isinstance(view, TableView) else rest) for view in self.views])

    def _view(self, kind: type, number: int) -> BlockView:
        """Return the view for a block, and build it if need be. `number` counts earlier blocks of the same class."""
        pool = self._pool.setdefault(kind, [])
        if number == len(pool):
            if kind is Chart:
                from reliagui.gui.results.chart_view import ChartView

                pool.append(ChartView())
            elif kind is Gantt:
                from reliagui.gui.results.gantt_view import GanttView

                pool.append(gantt := GanttView())
                gantt.edited.connect(self.edited)
            else:
                view: Any = DiagramView() if kind is Diagram else TableView()
                view.picked.connect(self.picked)
                pool.append(view)
        return pool[number]


def _is_narrow(block: Block) -> bool:
    """Return whether the block is a table that is narrow enough to stand beside a picture."""
    if not isinstance(block, Table):
        return False
    width = 0
    for table_column in block.columns:
        cell_width = _TEXT_CHARACTERS if table_column.style is Style.TEXT else _NUMBER_CHARACTERS
        width += max(len(table_column.heading), cell_width) + _PADDING_CHARACTERS
    return width <= _MAX_NARROW_CHARACTERS
