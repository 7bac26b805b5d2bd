"""The key figures, large, at the top of the results."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from reliagui.gui.widgets.basic import Label, column, panel, row, tooltip
from reliagui.report.model import KeyFigure

_MOST_FIGURES = 5
_SCALE = 1.9


class Headline(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figures: Sequence[KeyFigure] = ()
        self.values = [Label(scale=_SCALE, bold=True) for _ in range(_MOST_FIGURES)]
        self._labels = [Label(tone="muted", wrap=True) for _ in self.values]
        self._cards = [
            panel(column(value, label, spacing=0)) for value, label in zip(self.values, self._labels, strict=True)
        ]
        self._row = row(*self._cards, spacing=14)
        for value, label in zip(self.values, self._labels, strict=True):
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            value.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            value.setFixedHeight(value.fontMetrics().height())
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setLayout(self._row)

    def show_figures(self, figures: Sequence[KeyFigure]) -> None:
        self.figures = figures
        for index, card in enumerate(self._cards):
            card.setVisible(index < len(figures))
        for figure, card, value, label in zip(figures, self._cards, self.values, self._labels, strict=False):
            value.say(figure.text)
            label.say(figure.label)
            card.setToolTip(tooltip(figure.help))
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        """A number is never clipped: the type shrinks until all of them fit."""
        font, room = self.font(), self.width() - 20 * len(self.figures)
        font.setBold(True)
        widths: list[int] = []
        for scale in (_SCALE, 1.65, 1.4, 1.2, 1, 0.85):
            font.setPointSizeF(self.font().pointSizeF() * scale)
            widths = [
                max(
                    QFontMetrics(font).horizontalAdvance(figure.text),
                    min(110, self.fontMetrics().horizontalAdvance(figure.label)),
                )
                for figure in self.figures
            ]
            if sum(widths) <= room:
                break
        for index, value in enumerate(self.values):
            value.setFont(font)
            self._row.setStretch(index, widths[index] + 6 if index < len(widths) else 0)
