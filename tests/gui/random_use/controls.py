"""Finds what a user could click or type in. It reads the widget tree, so a new control needs no entry here."""

from collections import Counter
from dataclasses import dataclass

import shiboken6
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractScrollArea,
    QAbstractSlider,
    QApplication,
    QDialog,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QMenu,
    QMenuBar,
    QPlainTextEdit,
    QSplitterHandle,
    QTabBar,
    QTableView,
    QWidget,
)

_MAX_ITEMS = 30
_CLICKED_WITHOUT_FOCUS = (QAbstractButton, QAbstractItemView, QAbstractSlider, QSplitterHandle)
_made_by_qt = {}
"""PySide takes a widget for deleted when it collects the wrapper of its parent, so those wrappers are kept."""


@dataclass
class Control:
    widget: QWidget
    name: str
    part: QRect | None = None
    """For a tab, a menu item, a table's column or a list's row: where it is in the widget's `area`."""
    item: QAction | None = None
    address: str = ""
    """The name, with a number if several controls share it."""

    @property
    def area(self):
        return self.widget.viewport() if isinstance(self.widget, QAbstractScrollArea) else self.widget

    @property
    def is_edited(self):
        """Whether it is of a kind that data is entered in."""
        is_grid = isinstance(self.widget, QTableView) and self.part is not None
        return is_grid or isinstance(self.widget, QLineEdit | QPlainTextEdit | QGraphicsView)


def surface_over(window):
    """The popup, the dialog or else the window that takes the user's input."""
    beside = (top for top in QApplication.topLevelWidgets() if isinstance(top, QDialog) and top.isVisible())
    return _kept(QApplication.activePopupWidget() or QApplication.activeModalWidget() or next(beside, window))


def controls_of(surface):
    children = map(_kept, surface.findChildren(QWidget))
    widgets = [widget for widget in children if widget.isVisible() and surface.isAncestorOf(widget)]
    found = [control for widget in (surface, *widgets) if widget.isEnabled() for control in _controls_in(widget)]
    counts = Counter()
    for control in found:
        counts[control.name] += 1
        control.address = control.name if counts[control.name] == 1 else f"{control.name} #{counts[control.name]}"
    return found


def _kept(widget):
    if not shiboken6.createdByPython(widget):
        _made_by_qt[id(widget)] = widget
    return widget


def _controls_in(widget):
    if widget.testAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents):
        return []
    if isinstance(widget, QMenu | QMenuBar):
        items = (item for item in widget.actions() if item.isVisible() and item.isEnabled() and not item.isSeparator())
        return [Control(widget, f"Menu: {_plain(item.text())}", widget.actionGeometry(item), item) for item in items]
    if isinstance(widget, QTabBar):
        return [Control(widget, f"Tab: {widget.tabText(i)}", widget.tabRect(i)) for i in range(widget.count())]
    if not _takes_input(widget):
        return []
    words = widget.accessibleName() or widget.objectName() or (isinstance(widget, QAbstractButton) and widget.text())
    name = f"{type(widget).__name__}: {_plain(words)}" if words else type(widget).__name__
    return [Control(widget, name), *(Control(widget, f"{name}, {label}", part) for label, part in _parts_of(widget))]


def _takes_input(widget):
    own_classes = (kind for kind in type(widget).__mro__ if kind.__module__.startswith("reliagui"))
    return (
        widget.focusPolicy() != Qt.FocusPolicy.NoFocus
        or isinstance(widget, _CLICKED_WITHOUT_FOCUS)
        or any(name.startswith(("mouse", "contextMenu")) for kind in own_classes for name in vars(kind))
    )


def _parts_of(view):
    if not isinstance(view, QAbstractItemView) or isinstance(view, QHeaderView) or (model := view.model()) is None:
        return
    room = view.viewport().rect()
    if not isinstance(view, QTableView):
        for row in range(min(model.rowCount(view.rootIndex()), _MAX_ITEMS)):
            index = model.index(row, 0)
            if not (part := view.visualRect(index) & room).isEmpty():
                yield _plain(index.data() or f"row {row + 1}"), part
    elif view.editTriggers() and model.flags(model.index(0, 0)) & Qt.ItemFlag.ItemIsEditable:
        last = model.rowCount() - 1
        height = view.rowViewportPosition(last) + view.rowHeight(last)
        for column in range(min(model.columnCount(), _MAX_ITEMS)):
            part = QRect(view.columnViewportPosition(column), 0, view.columnWidth(column), height) & room
            if not part.isEmpty():
                yield _plain(model.headerData(column, Qt.Orientation.Horizontal)), part


def _plain(text):
    """Without a folder's name, which is different in each run."""
    line = str(text).replace("&", "").split("\t")[0]
    return " ".join((line.rpartition("/")[2] if line.endswith(".relia") else line).split())[-50:]
