"""The list of a report's pages, under their groups. Where there is no room beside the page, it drops down instead."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPalette,
    QResizeEvent,
    QStandardItem,
    QStandardItemModel,
)
from PySide6.QtWidgets import QComboBox, QFrame, QListView, QMenu, QStyledItemDelegate, QWidget

from reliagui.gui.widgets.basic import action, button, column, menu_text, panel, row, tooltip
from reliagui.gui.widgets.focus import FocusFrame
from reliagui.gui.widgets.icons import ICON_SIZE, Icon, picture
from reliagui.gui.widgets.theme import current_theme
from reliagui.report.model import Page, page_named

_TITLE = Qt.ItemDataRole.UserRole
_GROUP = Qt.ItemDataRole.UserRole + 1
_IS_FOLDED = Qt.ItemDataRole.UserRole + 2
"""The data roles of a row. A page's row has `_TITLE`, and a group's heading has `_GROUP` and `_IS_FOLDED`."""
_LIST_WIDTH_IN_LETTERS = 25
_LEAST_PAGE_WIDTH = 425


class _RowDelegate(QStyledItemDelegate):
    """Paints the rows of the list, in which the heading of a group has an arrow."""

    def initStyleOption(self, option: Any, index: QModelIndex | QPersistentModelIndex) -> None:
        """Give a heading the ordinary ink. An open one is disabled only so that the arrow keys skip it."""
        super().initStyleOption(option, index)
        if index.data(_GROUP):
            option.palette.setColor(QPalette.ColorRole.Text, QColor(current_theme().ink))

    def paint(self, painter: QPainter, option: Any, index: QModelIndex | QPersistentModelIndex) -> None:
        """Paint a heading's arrow as an icon, since a font that lacks the character would show a box."""
        super().paint(painter, option, index)
        if index.data(_GROUP):
            name = "arrow-right-s-fill" if index.data(_IS_FOLDED) else "arrow-down-s-fill"
            arrow = picture(name, current_theme().ink, ICON_SIZE, painter.device().devicePixelRatioF())
            painter.drawPixmap(option.rect.right() - ICON_SIZE, option.rect.center().y() - ICON_SIZE // 2 + 1, arrow)


class _PageList(QListView):
    """The list of pages. A click on a heading, or the Left and Right keys, fold and unfold a group."""

    fold_wanted = Signal(str, bool)
    """A group, or "" for that of the page on show, and whether it is to be folded."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if not index.data(_GROUP):
            super().mousePressEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.fold_wanted.emit(index.data(_GROUP), not index.data(_IS_FOLDED))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """Ignore a heading, so that a click that slips does not open the group that it has just folded."""
        if not self.indexAt(event.position().toPoint()).data(_GROUP):
            super().mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Do nothing, since the first click has already acted."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.fold_wanted.emit("", event.key() == Qt.Key.Key_Left)
        else:
            super().keyPressEvent(event)


class _PageMenu(QComboBox):
    """Shows the title of the page, and drops down a menu in which each group has a menu of its own."""

    stepped = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.menu = QMenu(self)
        self.addItem("")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def showPopup(self) -> None:
        self.menu.popup(self.mapToGlobal(self.rect().bottomLeft()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down) and not event.modifiers() & Qt.KeyboardModifier.AltModifier:
            self.stepped.emit(1 if event.key() == Qt.Key.Key_Down else -1)
        else:
            super().keyPressEvent(event)


class PagePicker(QWidget):
    """Lets the user choose a page, and holds the view that shows it.

    In the list a group is folded until one of its pages is shown. Only the user folds it again, so no row moves away.
    """

    picked = Signal()

    def __init__(self, view: QWidget) -> None:
        super().__init__()
        self.title = ""
        """The title of the chosen page. For a page that is not offered yet, the name that it was chosen by."""
        self._pages: Sequence[Page] = ()
        self.groups: dict[str, list[str]] = {}
        """The titles of the pages in each group."""
        self._row_by_title: dict[str, int] = {}
        self._headings: dict[str, QStandardItem] = {}
        self._unfolded_groups: set[str] = set()
        self._heading_font = self.font()
        self._heading_font.setBold(True)
        self._model = QStandardItemModel(self)
        self.list, self.drop_down = _PageList(), _PageMenu()
        self.list.setModel(self._model)
        self.list.setFixedWidth(_LIST_WIDTH_IN_LETTERS * self.fontMetrics().horizontalAdvance("x"))
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFrameShape(QFrame.Shape.StyledPanel)
        self._focus_frame = FocusFrame(self.list)
        self.list.setItemDelegate(_RowDelegate(self))
        for chooser in (self.list, self.drop_down):
            chooser.setAccessibleName("Result pages")
        steps = [
            action(
                self, "Previous page", lambda: self.step(-1), "Alt+PgUp", "Previous page of results", icon=Icon.PREVIOUS
            ),
            action(self, "Next page", lambda: self.step(1), "Alt+PgDown", "Next page of results", icon=Icon.NEXT),
        ]
        self.addActions(steps)
        bar = row(self.drop_down, *(button(command, labelled=False) for command in steps), spacing=2)
        bar.setStretch(0, 1)
        self._bar = panel(bar)
        beside = column(self._bar, view)
        beside.setStretch(1, 1)
        self.setLayout(row(self.list, beside, spacing=8))
        self.list.hide()
        self.setMinimumWidth(1)  # The list hides when room is short, so it must not set the least width.
        self.list.selectionModel().currentChanged.connect(self._on_current)
        self.list.fold_wanted.connect(self._on_fold)
        self.drop_down.menu.aboutToShow.connect(self._fill_menu)
        self.drop_down.stepped.connect(self.step)

    def offer(self, pages: Sequence[Page], title: str) -> None:
        """List these pages, and mark the one with this title."""
        self._pages = pages
        groups: dict[str, list[str]] = {}
        for page in pages:
            groups.setdefault(page.group, []).append(page.title)
        if list(groups.items()) != list(self.groups.items()):
            self.groups, self._row_by_title = groups, {}
            self._fill_list()
        self._set_title(title)

    def choose(self, name: str) -> None:
        """Turn to the page that has this key or title."""
        title = page.title if (page := page_named(self._pages, name)) else name
        if title != self.title:
            self._set_title(title)
            self.picked.emit()

    def step(self, by: int) -> None:
        """Turn to the next page (1) or the previous one (-1). It wraps around at the ends."""
        if self.title in (titles := list(self._row_by_title)):
            self.choose(titles[(titles.index(self.title) + by) % len(titles)])

    def resizeEvent(self, event: QResizeEvent) -> None:
        has_room = self.width() - self.list.width() >= _LEAST_PAGE_WIDTH
        self.list.setVisible(has_room)
        self._bar.setVisible(not has_room)

    def _fill_list(self) -> None:
        """Build the list. A page that is alone in its group gets no heading."""
        self._headings = {}
        self._model.clear()
        rows = {}
        for group, titles in self.groups.items():
            if len(titles) > 1:
                heading = self._headings[group] = self._add(group, is_first=True)
                heading.setFont(self._heading_font)
                heading.setData(group, _GROUP)
            for title in titles:
                rows[title] = self._model.rowCount()
                item = self._add(f"   {title}" if len(titles) > 1 else title, is_first=len(titles) == 1)
                item.setData(title, _TITLE)
                item.setToolTip(tooltip(title))
        self._row_by_title = rows
        for group in self._headings:
            self._fold(group, group not in self._unfolded_groups)

    def _fold(self, group: str, is_folded: bool) -> None:
        heading = self._headings[group]
        (self._unfolded_groups.discard if is_folded else self._unfolded_groups.add)(group)
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        heading.setFlags(flags if is_folded else Qt.ItemFlag.NoItemFlags)
        heading.setData(is_folded, _IS_FOLDED)
        for title in self.groups[group]:
            self.list.setRowHidden(self._row_by_title[title], is_folded)

    def _add(self, text: str, is_first: bool) -> QStandardItem:
        item = QStandardItem(text)
        item.setSizeHint(QSize(0, self.fontMetrics().height() + (7 if is_first else 3)))
        self._model.appendRow(item)
        return item

    def _fill_menu(self) -> None:
        menu = self.drop_down.menu
        menu.clear()
        for earlier in menu.findChildren(QMenu):
            earlier.deleteLater()
        for group, titles in self.groups.items():
            holder = menu.addMenu(menu_text(group)) if len(titles) > 1 else menu
            for title in titles:
                item = holder.addAction(menu_text(title), partial(self.choose, title))
                if title == self.title:
                    item.setFont(self._heading_font)
                    holder.menuAction().setFont(self._heading_font)

    @property
    def _group(self) -> str:
        """The group of the chosen page, or "" if that page stands under no heading."""
        return next((group for group in self._headings if self.title in self.groups[group]), "")

    def _on_current(self, index: QModelIndex) -> None:
        if (title := index.data(_TITLE)) in self._row_by_title:
            self.choose(title)
        elif self._row_by_title and index.data(_IS_FOLDED) and index.data(_GROUP) != self._group:
            self.choose(self.groups[index.data(_GROUP)][0])
            # After this slot Qt selects the heading for the same key press, so the page is marked again later.
            QTimer.singleShot(0, self, self._mark_chosen)

    def _on_fold(self, group: str, is_folded: bool) -> None:
        if group := group or self._group:
            self._fold(group, is_folded)
            if not is_folded and group != self._group:
                self.choose(self.groups[group][0])
            self._mark_chosen()

    def _set_title(self, title: str) -> None:
        is_another, self.title = title != self.title, title
        if self._group and is_another:
            self._fold(self._group, False)
        self._mark_chosen()

    def _mark_chosen(self) -> None:
        """Mark the chosen page in the list, or the heading of its group if that is folded."""
        if self.title in self._row_by_title:
            group = self._group
            row = (
                self._headings[group].row()
                if group and group not in self._unfolded_groups
                else self._row_by_title[self.title]
            )
            self.list.setCurrentIndex(self._model.index(row, 0))
            self.drop_down.setItemText(0, f"{group}: {self.title}" if group not in ("", self.title) else self.title)
