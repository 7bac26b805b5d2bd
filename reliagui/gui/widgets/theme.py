"""Light and dark appearance."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from reliagui.gui.widgets.icons import recolour_icons
from reliagui.report.palette import DARK, LIGHT, ORANGE, Theme
from reliagui.report.qt.drawing import blend

APPEARANCES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}


def current_theme() -> Theme:
    return DARK if QApplication.palette().color(QPalette.ColorRole.Base).lightness() < 128 else LIGHT


def warning_paper() -> QColor:
    return blend(current_theme().paper, current_theme().tone(ORANGE), 0.22)


def apply_appearance(appearance: str) -> None:
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = appearance == "dark" or (appearance != "light" and system_is_dark)
    theme = DARK if dark else LIGHT
    window = QColor("#2a2f36" if dark else "#f3f5f7")
    palette = QPalette(QColor("#353b44") if dark else window, window)
    role = QPalette.ColorRole
    colours = {
        role.Base: QColor(theme.paper),
        role.AlternateBase: blend(theme.paper, theme.muted, 0.07),
        role.Highlight: blend(theme.paper, theme.tone(0), 0.32),
        role.Accent: QColor(theme.tone(0)),
        role.Link: QColor(theme.tone(0)),
        role.PlaceholderText: QColor(theme.muted),
        role.ToolTipBase: QColor(theme.paper),
    }
    for text in (role.Text, role.WindowText, role.ButtonText, role.ToolTipText, role.HighlightedText):
        palette.setColor(text, QColor(theme.ink))
        palette.setColor(QPalette.ColorGroup.Disabled, text, blend(window.name(), theme.ink, 0.42))
    for colour_role, colour in colours.items():
        palette.setColor(colour_role, colour)
    QApplication.setPalette(palette)
    recolour_icons()
