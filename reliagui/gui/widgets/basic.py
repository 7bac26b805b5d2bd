"""Small widgets and helpers. Qt reads markup in labels, tooltips and menus; these keep users' text as text."""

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

# A Mac keyboard has neither key.
_KEYS_FOR = {"Del": ["Del", "Backspace"], "Ins": ["Ctrl+Shift+N", "Ins"]}


def tooltip(text: str) -> str:
    wrapping = "pre-wrap" if max(map(len, text.split("\n"))) > 60 else "pre"
    return f'<p style="white-space:{wrapping}">{html.escape(text)}</p>' if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


class Label(QLabel):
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
    """One line that ends in an ellipsis when there is no room for all of it."""

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class Veil(QWidget):
    """Greys out the widget that it lies over."""

    def __init__(self, over: QWidget, on_paper: bool = False) -> None:
        super().__init__(over)
        self._background = QPalette.ColorRole.Base if on_paper else QPalette.ColorRole.Window
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setGeometry(0, 0, 16_000, 16_000)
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
    """With `local`, the shortcut works only while `owner` has the focus."""
    made = QAction(text, owner)
    give_icon(made, icon or "")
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
    """Without its label it shows only the icon, and the words are on hover."""
    made = QToolButton()
    made.setDefaultAction(default_action)
    if default_action.icon().isNull():
        made.setMinimumHeight(max(made.fontMetrics().height(), ICON_SIZE) + 6)
    elif labelled:
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return made


def menu_button(menu: QMenu, text: str, icon_name: str) -> QToolButton:
    """An icon that opens a menu."""
    made, face = QToolButton(), QAction(text, menu)
    give_icon(face, icon_name)
    made.setDefaultAction(face)
    made.setMenu(menu)
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return made


def _filled(layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int) -> None:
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
    """None is a gap that stretches."""
    layout = QHBoxLayout()
    _filled(layout, items, margin, spacing)
    return layout


def column(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    layout = QVBoxLayout()
    _filled(layout, items, margin, spacing)
    return layout


def panel(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


class Splitter(QSplitter):
    """Remembers where the user leaves it."""

    def __init__(self, name: str, orientation: Qt.Orientation, widgets: list[QWidget], shares: list[int]) -> None:
        super().__init__(orientation)
        self._setting = ""
        self.setChildrenCollapsible(False)
        for widget in widgets:
            self.addWidget(widget)
        self.switch_to(name, shares)
        self.splitterMoved.connect(self._remember)

    def switch_to(self, name: str, shares: list[int]) -> None:
        """Takes the position that is remembered under another name, or else these shares."""
        if self._setting == f"splitters/{name}":
            return
        self._setting = f"splitters/{name}"
        saved = str(QSettings().value(self._setting, "")).split()
        if len(saved) == self.count() and all(map(str.isdigit, saved)):
            shares = [int(size) for size in saved]
        # Sizes far above any real one are scaled down in proportion, whatever the widgets' own hints.
        self.setSizes([20_000 * share // (sum(shares) or 1) for share in shares])

    def _remember(self) -> None:
        QSettings().setValue(self._setting, " ".join(map(str, self.sizes())))
