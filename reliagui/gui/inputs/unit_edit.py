from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLineEdit, QWidget

from reliagui.gui.inputs.typed_text import unit_taken
from reliagui.inputs.fields import Value

_GAP = 4


class UnitEdit(QLineEdit):
    """While its text is a bare number, it shows in grey the unit that the number takes."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._expected: tuple[Value, str] | None = None
        self.unit_on_show = ""
        self.textChanged.connect(self._make_room)

    def expect(self, field: Value, unit: str) -> None:
        self._expected = field, unit
        self._make_room()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.unit_on_show:
            after_text = self.fontMetrics().horizontalAdvance(self.text()) + 2 * _GAP
            left = min(after_text, self.width() - self.textMargins().right())
            with QPainter(self) as painter:
                painter.setPen(self.palette().color(QPalette.ColorRole.PlaceholderText))
                painter.drawText(self.rect().adjusted(left, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self.unit_on_show)

    def _make_room(self) -> None:
        unit = unit_taken(self._expected[0], self.text(), self._expected[1]) if self._expected else ""
        if unit != self.unit_on_show:
            self.unit_on_show = unit
            self.setTextMargins(0, 0, self.fontMetrics().horizontalAdvance(unit) + _GAP if unit else 0, 0)
