"""The key figures above the results. Each is a column of three lines: its value in large type, its name, its band."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from reliagui.gui.widgets.basic import Label, tooltip
from reliagui.gui.widgets.paragraph import Paragraph
from reliagui.report.model import KeyFigure

_MAX_FIGURES = 5
_SCALES = (1.7, 1.5, 1.3, 1.15, 1, 0.85)
"""The sizes of type that are tried for the values, as multiples of the usual size."""
_SMALLEST_FOR_NAMES = 1.15
"""At this size the names wrap more tightly, before the values shrink any further."""
_GAP = 12


class Headline(QWidget):
    """Shows the key figures side by side."""

    def __init__(self) -> None:
        super().__init__()
        self.figures: Sequence[KeyFigure] = ()
        self.values = [Label(scale=_SCALES[0], bold=True) for _ in range(_MAX_FIGURES)]
        self._labels = [Paragraph(most_lines=3, tone="muted") for _ in self.values]
        self.ranges = [Paragraph(most_lines=2) for _ in self.values]
        """The line for the uncertainty band of each figure."""
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(_GAP)
        self._grid.setVerticalSpacing(0)
        for position, card in enumerate(zip(self.values, self._labels, self.ranges, strict=True)):
            for line, widget in enumerate(card):
                self._grid.addWidget(widget, line, position)
        for value in self.values:
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            value.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            value.setFixedHeight(value.fontMetrics().height())
        self.show_ranges(())

    def show_figures(self, figures: Sequence[KeyFigure]) -> None:
        self.figures = figures
        for position, (value, label) in enumerate(zip(self.values, self._labels, strict=True)):
            value.setVisible(position < len(figures))
            label.setVisible(position < len(figures))
        for figure, value, label in zip(figures, self.values, self._labels, strict=False):
            value.say(figure.text)
            label.say(figure.label)
            for widget in (value, label):
                widget.setToolTip(tooltip(f"{figure.full_text}: {figure.label}\n{figure.help}".strip()))
        self._fit()

    def show_ranges(self, texts: Sequence[str]) -> None:
        """Show the band of each figure, such as "9 to 31". A line without a band is hidden, and takes no room."""
        for position, line in enumerate(self.ranges):
            line.say(texts[position] if position < len(texts) else "")
            line.setVisible(bool(line.text()))
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        """Choose the size of type and the widths of the columns, so that no number is ever clipped.

        The sizes are tried from the largest down. At each, the names first get one line and then two. At the small
        sizes, they finally share whatever width the values and the bands leave. Widths are in pixels.
        """
        font, room = self.font(), self.width() - _GAP * (len(self.figures) - 1)
        font.setBold(True)
        name_widths = [self.fontMetrics().horizontalAdvance(figure.label) + 2 for figure in self.figures]
        band_widths = [self.fontMetrics().horizontalAdvance(line.text()) + 2 for line in self.ranges]
        widths: list[int] = []
        for scale in _SCALES:
            font.setPointSizeF(self.font().pointSizeF() * scale)
            value_widths = (QFontMetrics(font).horizontalAdvance(figure.text) + 2 for figure in self.figures)
            least_widths = list(map(max, value_widths, band_widths))
            widths = list(map(max, least_widths, name_widths))
            if sum(widths) > room:
                # Let the names wrap onto two lines: half their width, and a little more since words do not split.
                widths = [
                    max(least, min(name, name // 2 + 16)) for least, name in zip(least_widths, name_widths, strict=True)
                ]
            if sum(widths) <= room:
                break
            if scale <= _SMALLEST_FOR_NAMES and sum(least_widths) <= room:
                share = (room - sum(least_widths)) / (sum(widths) - sum(least_widths))
                widths = [
                    least + int(share * (wanted - least)) for least, wanted in zip(least_widths, widths, strict=True)
                ]
                break
        for position, value in enumerate(self.values):
            value.setFont(font)
            self._grid.setColumnStretch(position, widths[position] if position < len(widths) else 0)
