"""The light and the dark appearance of the window."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import QApplication, QProxyStyle, QStyle, QStyleFactory, QWidget

from reliagui.gui.widgets.icons import recolour_icons
from reliagui.report.diagrams.painter import blend
from reliagui.report.palette import DARK, LIGHT, ORANGE, Theme

APPEARANCES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}
_Element = QStyle.PrimitiveElement
_BOXES = (_Element.PE_IndicatorCheckBox, _Element.PE_IndicatorItemViewItemCheck)


class _DarkStyle(QProxyStyle):
    """The Fusion style with lighter outlines for check boxes and radio buttons, which are otherwise too dark to see."""

    def drawPrimitive(
        self, element: QStyle.PrimitiveElement, option: Any, painter: QPainter, widget: QWidget | None = None
    ) -> None:
        super().drawPrimitive(element, option, painter, widget)
        if element in _BOXES or element == _Element.PE_IndicatorRadioButton:
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(DARK.muted if option.state & QStyle.StateFlag.State_Enabled else DARK.grid))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            outline = option.rect.toRectF().adjusted(0.5, 0.5, -0.5, -0.5)
            radius = 1 if element in _BOXES else outline.height() / 2
            painter.drawRoundedRect(outline, radius, radius)
            painter.restore()


def current_theme() -> Theme:
    return DARK if QApplication.palette().color(QPalette.ColorRole.Base).lightness() < 128 else LIGHT


def warning_paper() -> QColor:
    """Return the background colour of a field whose value is unusual."""
    return blend(current_theme().paper, current_theme().tone(ORANGE), 0.22)


def apply_appearance(appearance: str) -> None:
    """Set the style and the colours of the whole application. `appearance` is a key of `APPEARANCES`."""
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
    if dark != isinstance(QApplication.style(), _DarkStyle):
        QApplication.setStyle(_DarkStyle("Fusion") if dark else QStyleFactory.create("Fusion"))
    QApplication.setPalette(palette)
    recolour_icons()
