"""Helpers for the keyboard focus: a frame that shows it, and the order in which Tab moves it."""

from itertools import pairwise

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette, QRegion
from PySide6.QtWidgets import QApplication, QWidget
from shiboken6 import isValid

_WIDTH = 2


class FocusFrame(QWidget):
    """Outlines a table or a picture while it, or an editor inside it, has the focus."""

    def __init__(self, around: QWidget) -> None:
        super().__init__(around)
        self._around = around
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()
        around.installEventFilter(self)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._fit()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().color(QPalette.ColorRole.Accent))

    def _follow(self, _: QWidget | None, focused: QWidget | None) -> None:
        if not isValid(self._around):
            return  # The widget has lost the focus because it is being destroyed.
        inside = focused is not None and self._around.isAncestorOf(focused)
        if inside == self.isHidden():
            self.setVisible(inside)
            self.raise_()
            QWidget.update(self._around)  # In PySide 6.8, `QTableView.update` requires an index.

    def _fit(self) -> None:
        outer = self._around.rect()
        self.setGeometry(outer)
        self.setMask(QRegion(outer).subtracted(QRegion(outer.adjusted(_WIDTH, _WIDTH, -_WIDTH, -_WIDTH))))


def tab_through(*parts: QWidget) -> None:
    """Make Tab visit the widgets inside `parts` in the order of the parts. Qt would use the order of creation."""
    first = parts[0]
    chain = [first]
    while (following := chain[-1].nextInFocusChain()) and following is not first:
        chain.append(following)
    stops = [widget for widget in chain if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy()]
    for earlier, later in pairwise(stop for part in parts for stop in stops if part.isAncestorOf(stop)):
        QWidget.setTabOrder(earlier, later)
