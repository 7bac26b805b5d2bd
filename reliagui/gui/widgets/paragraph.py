"""A label for wrapped text in limited room.

Text that does not fit ends in an ellipsis, and the tooltip has all of it.
"""

import re

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QTextLayout
from PySide6.QtWidgets import QSizePolicy

from reliagui.gui.widgets.basic import Label, Tone, tooltip

_LONGEST = 3000
"""Longer text is cut before it is wrapped, since no screen shows more in a few lines."""
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|/|(?:ms|s|min|h|d|wk|mo|yr|MWh?)\b)")
"""The space between a number and its unit, where a line must not break."""


class Paragraph(Label):
    """A label that wraps its text itself, so that it can end the last visible line with an ellipsis."""

    def __init__(self, most_lines: int = 0, tone: Tone = "ink", scale: float = 1, bold: bool = False) -> None:
        """With `most_lines`, the label asks for the height of its text up to that limit.

        With 0, it asks for no room.
        """
        self.most_lines = most_lines
        super().__init__(tone=tone, scale=scale, bold=bold, wrap=bool(most_lines))
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(bool(most_lines))
        self.setSizePolicy(policy)

    def say(self, text: str, tone: Tone | None = None) -> None:
        super().say(text, tone)
        self.setToolTip(tooltip(text[:_LONGEST]))

    def heightForWidth(self, width: int) -> int:
        margins = self.contentsMargins()
        lines = len(self._wrapped(width - margins.left() - margins.right()))
        return min(max(1, lines), self.most_lines) * self.fontMetrics().lineSpacing()

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().lineSpacing() if self.most_lines else 0)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def lines(self) -> list[str]:
        """Return the lines that are painted."""
        room, metrics = self.contentsRect(), self.fontMetrics()
        lines, fitting = self._wrapped(room.width()), room.height() // metrics.lineSpacing()
        if 0 < fitting < len(lines):
            rest = "".join(lines[fitting - 1 : fitting + 1])
            lines[fitting - 1] = metrics.elidedText(rest, Qt.TextElideMode.ElideRight, room.width())
        return lines[:fitting]

    def paintEvent(self, event: QPaintEvent) -> None:
        room, metrics = self.contentsRect(), self.fontMetrics()
        with QPainter(self) as painter:
            for number, line in enumerate(self.lines()):
                painter.drawText(room.left(), room.top() + metrics.ascent() + number * metrics.lineSpacing(), line)

    def _wrapped(self, width: int) -> list[str]:
        text = _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", " ".join(self.text()[:_LONGEST].splitlines()))
        utf16 = text.encode("utf-16-le", "replace")  # Qt counts positions in UTF-16 code units, of 2 bytes each.
        layout, lines = QTextLayout(text, self.font()), []
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start = 2 * line.textStart()
            lines.append(utf16[start : start + 2 * line.textLength()].decode("utf-16-le", "replace"))
        layout.endLayout()
        return lines
