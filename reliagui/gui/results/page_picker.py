"""The list of a report's pages, under their groups. Where there is no room beside the page, it drops down instead."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPalette, QResizeEvent, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QFrame, QListView, QStyledItemDelegate, QWidget

from reliagui.gui.widgets.basic import action, button, column, panel, row, tooltip
from reliagui.gui.widgets.focus import FocusFrame
from reliagui.gui.widgets.icons import give_icon
from reliagui.gui.widgets.theme import current_theme
from reliagui.report.model import Page

_TITLE = Qt.ItemDataRole.UserRole
_FOLDED_GROUP = Qt.ItemDataRole.UserRole + 1
_LIST_WIDTH_IN_LETTERS = 25
_LEAST_PAGE_WIDTH = 425


class _Rows(QStyledItemDelegate):
    def initStyleOption(self, option: Any, index: QModelIndex | QPersistentModelIndex) -> None:
        """A heading cannot be chosen, but must not look as if its pages could not."""
        super().initStyleOption(option, index)
        if index.data(_TITLE) is None:
            option.palette.setColor(QPalette.ColorRole.Text, QColor(current_theme().muted))


class _FoldingRows(_Rows):
    def initStyleOption(self, option: Any, index: QModelIndex | QPersistentModelIndex) -> None:
        super().initStyleOption(option, index)
        if index.data(_FOLDED_GROUP):
            option.text += " ▸"
            option.palette.setColor(QPalette.ColorRole.Text, QColor(current_theme().ink))


class PagePicker(QWidget):
    """Stands around the view of the page that it picks.

    In the list a group is folded until one of its pages is shown. It then stays open, so that no row moves away.
    """

    picked = Signal()

    def __init__(self, view: QWidget) -> None:
        super().__init__()
        self.title = ""
        self.groups: dict[str, list[str]] = {}
        self._rows: dict[str, int] = {}
        self._headings: dict[str, QStandardItem] = {}
        self._opened: set[str] = set()
        self._heading_font = self.font()
        self._heading_font.setBold(True)
        self._model = QStandardItemModel(self)
        self.list, self.drop_down = QListView(), QComboBox()
        self.list.setModel(self._model)
        self.list.setFixedWidth(_LIST_WIDTH_IN_LETTERS * self.fontMetrics().horizontalAdvance("x"))
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFrameShape(QFrame.Shape.StyledPanel)
        self._focus_frame = FocusFrame(self.list)
        self.drop_down.setModel(self._model)
        self.drop_down.setItemDelegate(_Rows(self))
        self.list.setItemDelegate(_FoldingRows(self))
        self.drop_down.setMaxVisibleItems(40)
        self.drop_down.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for chooser in (self.list, self.drop_down):
            chooser.setAccessibleName("Result pages")
        steps = [
            action(self, "Previous page", lambda: self.step(-1), "Alt+PgUp", "Previous page of results"),
            action(self, "Next page", lambda: self.step(1), "Alt+PgDown", "Next page of results"),
        ]
        self.addActions(steps)
        for command, name in zip(steps, ("arrow-left-s-line", "arrow-right-s-line"), strict=True):
            give_icon(command, name)
        bar = row(self.drop_down, *(button(command, labelled=False) for command in steps), spacing=2)
        bar.setStretch(0, 1)
        self._bar = panel(bar)
        beside = column(self._bar, view)
        beside.setStretch(1, 1)
        self.setLayout(row(self.list, beside, spacing=8))
        self.list.hide()
        self.setMinimumWidth(1)  # The list gives way, so it must not hold the window wide.
        self.list.selectionModel().currentChanged.connect(self._on_current)
        self.drop_down.activated.connect(lambda number: self._on_current(self._model.index(number, 0)))

    def offer(self, pages: Sequence[Page], title: str) -> None:
        groups: dict[str, list[str]] = {}
        for page in pages:
            groups.setdefault(page.group, []).append(page.title)
        if list(groups.items()) != list(self.groups.items()):
            self.groups, self._rows = groups, {}
            self._fill()
        self._show(title)

    def choose(self, title: str) -> None:
        if title != self.title:
            self._show(title)
            self.picked.emit()

    def step(self, by: int) -> None:
        if self.title in (titles := list(self._rows)):
            self.choose(titles[(titles.index(self.title) + by) % len(titles)])

    def resizeEvent(self, event: QResizeEvent) -> None:
        has_room = self.width() - self.list.width() >= _LEAST_PAGE_WIDTH
        self.list.setVisible(has_room)
        self._bar.setVisible(not has_room)

    def _fill(self) -> None:
        """A page that is alone in its group needs no heading."""
        self._headings = {}
        self._model.clear()
        rows = {}
        for group, titles in self.groups.items():
            if len(titles) > 1:
                heading = self._headings[group] = self._add(group, is_first=True)
                heading.setFont(self._heading_font)
            for title in titles:
                rows[title] = self._model.rowCount()
                item = self._add(f"   {title}" if len(titles) > 1 else title, is_first=len(titles) == 1)
                item.setData(title, _TITLE)
                item.setToolTip(tooltip(title))
        self._rows = rows
        for group in self._headings:
            self._fold(group, group not in self._opened)

    def _fold(self, group: str, is_folded: bool) -> None:
        heading = self._headings[group]
        heading.setFlags(Qt.ItemFlag.ItemIsEnabled if is_folded else Qt.ItemFlag.NoItemFlags)
        heading.setData(group if is_folded else None, _FOLDED_GROUP)
        for title in self.groups[group]:
            self.list.setRowHidden(self._rows[title], is_folded)

    def _add(self, text: str, is_first: bool) -> QStandardItem:
        item = QStandardItem(text)
        item.setSizeHint(QSize(0, self.fontMetrics().height() + (7 if is_first else 3)))
        self._model.appendRow(item)
        return item

    def _on_current(self, index: QModelIndex) -> None:
        if (title := index.data(_TITLE)) in self._rows:
            self.choose(title)
        elif self._rows and (group := index.data(_FOLDED_GROUP)):
            self.choose(self.groups[group][0])
            # The click that is under way goes on to select the heading, which would leave no page marked.
            QTimer.singleShot(0, self, lambda: self._show(self.title))

    def _show(self, title: str) -> None:
        self.title = title
        for group in self._headings.keys() - self._opened:
            if title in self.groups[group]:
                self._opened.add(group)
                self._fold(group, False)
        if title in self._rows:
            self.list.setCurrentIndex(self._model.index(self._rows[title], 0))
            self.drop_down.setCurrentIndex(self._rows[title])
