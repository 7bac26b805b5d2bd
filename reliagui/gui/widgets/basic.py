"""Small widgets, and functions that make commands, buttons and layouts.

Qt reads markup in labels, tooltips and menus. `Label`, `tooltip` and `menu_text` keep the user's text as plain text.
"""

import html
from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import QEvent, QSettings, QSize, Qt
from PySide6.QtGui import QAction, QColor, QKeySequence, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from reliagui.gui.widgets.icons import ICON_SIZE, Icon, give_icon
from reliagui.gui.widgets.theme import current_theme

Tone = Literal["ink", "muted", "error", "warning"]
"""The name of a text colour in the theme."""

_KEYS_FOR = {"Del": ["Del", "Backspace"], "Ins": ["Ctrl+Shift+N", "Ins"]}
"""The shortcuts that stand for Del and Ins. A Mac keyboard has neither key, so each has an alternative."""


def tooltip(text: str) -> str:
    """Return plain text as a tooltip. Long lines are wrapped."""
    wrapping = "pre-wrap" if max(map(len, text.split("\n"))) > 60 else "pre"
    return f'<p style="white-space:{wrapping}">{html.escape(text)}</p>' if text else ""


def menu_text(text: str) -> str:
    """Return plain text for a menu, where Qt would read "&" as the mark of a shortcut."""
    return text.replace("&", "&&")


def sentence(text: str) -> str:
    """Return the text with a capital first letter."""
    return text[:1].upper() + text[1:]


class Label(QLabel):
    """A label for plain text, whose colour follows the theme."""

    def __init__(self, text: str = "", tone: Tone = "ink", wrap: bool = False, scale: float = 1, bold: bool = False):
        super().__init__()
        self._tone: Tone = tone
        self._colour = ""
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        if scale != 1 or bold:
            font = self.font()
            font.setPointSizeF(font.pointSizeF() * scale)
            font.setBold(bold)
            self.setFont(font)
        self.say(text)

    def say(self, text: str, tone: Tone | None = None) -> None:
        """Set the text, and the colour if `tone` is given."""
        self.setText(text)
        self._tone = tone or self._tone
        self._recolour()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._recolour()
        super().changeEvent(event)

    def _recolour(self) -> None:
        colour = getattr(current_theme(), self._tone)
        if colour != self._colour:
            self._colour = colour
            palette = QPalette()
            for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive):
                palette.setColor(group, QPalette.ColorRole.WindowText, QColor(colour))
            self.setPalette(palette)


class ElidedLabel(Label):
    """A label of one line, which ends in an ellipsis if the text does not fit."""

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class DimmingOverlay(QWidget):
    """Greys out the widget that it lies over."""

    def __init__(self, over: QWidget, on_paper: bool = False) -> None:
        super().__init__(over)
        self._background = QPalette.ColorRole.Base if on_paper else QPalette.ColorRole.Window
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setGeometry(0, 0, 16_000, 16_000)  # Larger than any parent, so it never needs to be resized.
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = self.palette().color(self._background)
        colour.setAlphaF(0.66)
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), colour)


def action(
    owner: QWidget,
    text: str,
    run: Callable[[], object],
    keys: QKeySequence.StandardKey | str | None = None,
    help_text: str = "",
    local: bool = False,
    icon: Icon | None = None,
) -> QAction:
    """Return a command that calls `run`. With `local`, its shortcut works only while `owner` has the focus."""
    made = QAction(text, owner)
    if icon:
        give_icon(made, icon)
    made.triggered.connect(lambda: run())
    if isinstance(keys, str):
        made.setShortcuts([QKeySequence(key) for key in _KEYS_FOR.get(keys, [keys])])
    elif keys is not None:
        made.setShortcuts(QKeySequence.keyBindings(keys))
    if help_text:
        shortcut = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        made.setToolTip(tooltip(f"{help_text} ({shortcut})" if shortcut else help_text))
    if local:
        made.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        owner.addAction(made)
    return made


def button(default_action: QAction, labelled: bool = True) -> QToolButton:
    """Return a button for a command. If it is not `labelled`, it shows only the icon, and the text is its tooltip."""
    made = QToolButton()
    made.setDefaultAction(default_action)
    if default_action.icon().isNull():
        made.setMinimumHeight(max(made.fontMetrics().height(), ICON_SIZE) + 6)
    elif labelled:
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return made


def menu_button(menu: QMenu, text: str, icon: Icon) -> QToolButton:
    """Return a button with an icon that opens a menu."""
    made, face = QToolButton(), QAction(text, menu)
    give_icon(face, icon)
    made.setDefaultAction(face)
    made.setMenu(menu)
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return made


def _fill_layout(layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)


def row(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    """Return a horizontal layout of the items. An item that is None is a gap that stretches."""
    layout = QHBoxLayout()
    _fill_layout(layout, items, margin, spacing)
    return layout


def column(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    """Return a vertical layout of the items. An item that is None is a gap that stretches."""
    layout = QVBoxLayout()
    _fill_layout(layout, items, margin, spacing)
    return layout


def panel(layout: QLayout) -> QWidget:
    """Return a plain widget that holds the layout."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def clear(layout: QLayout) -> None:
    """Delete all the widgets of a layout."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


class Splitter(QSplitter):
    """A splitter that stores its position in the user's settings, under its name."""

    def __init__(self, name: str, orientation: Qt.Orientation, widgets: list[QWidget], shares: list[int]) -> None:
        super().__init__(orientation)
        self._setting = ""
        self.setChildrenCollapsible(False)
        for widget in widgets:
            self.addWidget(widget)
        self.switch_to(name, shares)
        self.splitterMoved.connect(self._remember)

    def switch_to(self, name: str, shares: list[int]) -> None:
        """Take another name, and the position that is stored under it. If none is stored, use `shares`."""
        if self._setting == f"splitters/{name}":
            return
        self._setting = f"splitters/{name}"
        saved = str(QSettings().value(self._setting, "")).split()
        if len(saved) == self.count() and all(map(str.isdigit, saved)):
            shares = [int(size) for size in saved]
        # Qt scales oversized values down in proportion, so the shares hold regardless of the widgets' size hints.
        self.setSizes([20_000 * share // (sum(shares) or 1) for share in shares])

    def _remember(self) -> None:
        QSettings().setValue(self._setting, " ".join(map(str, self.sizes())))
