"""A block diagram or fault tree on which one occurrence of a name is selected, by mouse or by arrow keys."""

import math

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from reliagui.gui.results.diagram_canvas import DiagramCanvas
from reliagui.report.diagram import Shape
from reliagui.studies.logic.editing import Occurrence

_DIRECTIONS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class OutlineCanvas(DiagramCanvas):
    double_clicked = Signal()

    def __init__(self) -> None:
        super().__init__(least_scale=0.7)
        self._place: tuple[str, int] | None = None
        self._extending = self._for_menu = False

    @property
    def shape(self) -> Shape | None:
        """The selected occurrence; if that has gone, another one of the same name."""
        named = [
            s for s in self.diagram.shapes if self.selection and s.key == self.selection and s.form in ("box", "frame")
        ]
        return next((shape for shape in named if shape.place == self._place), named[0] if named else None)

    def choose(self, spot: Occurrence) -> None:
        self._place, self.also_selected = spot.place, []
        self.select(spot.name)
        self.picked.emit(spot.name)

    def select(self, key: str) -> None:
        if key != self.selection and key not in self.also_selected:
            self.also_selected = []
        self.selection = key
        if shape := self.shape:
            self.reveal(shape)
        self.viewport().update()

    def pick_at(self, position: QPoint) -> None:
        shape = self.shape_at(position)
        before = [*self.also_selected, self.selection]
        self._place = shape.place if shape else None
        super().pick_at(position)
        keeps = self._extending or (self._for_menu and self.selection in before)
        self.also_selected = [name for name in before if keeps and name not in ("", self.selection)]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._extending = bool(
            event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier)
        )
        self._for_menu = event.button() == Qt.MouseButton.RightButton
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.double_clicked.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        current = self.shape
        if event.key() == Qt.Key.Key_PageUp and current and current.place:
            self.choose(Occurrence(current.place[0]))
        elif event.key() in _DIRECTIONS and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            if target := self._neighbour(current, _DIRECTIONS[event.key()]):
                self.choose(Occurrence(target.key, target.place))
        else:
            super().keyPressEvent(event)

    def _neighbour(self, current: Shape | None, direction: tuple[int, int]) -> Shape | None:
        boxes = [shape for shape in self.diagram.shapes if shape.form == "box" and shape.key]
        if current is None or current.form == "frame":
            inside = (shape for shape in boxes if current is None or current.contains(shape.centre))
            return min(inside, key=lambda shape: (shape.place is not None, shape.x), default=None)

        def effort(shape: Shape) -> float:
            dx, dy = shape.centre[0] - current.centre[0], shape.centre[1] - current.centre[1]
            ahead, aside = dx * direction[0] + dy * direction[1], abs(dx * direction[1] + dy * direction[0])
            return ahead + 2 * aside if ahead > 8 else math.inf

        nearest = min(boxes, key=effort)
        return nearest if effort(nearest) < math.inf else None
