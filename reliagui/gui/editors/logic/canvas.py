"""The view of a block diagram or a fault tree, in which the user selects and drags with the mouse or the keys.

It also paints the temporary marks over the diagram: a highlighted cut set, and the target of a drag.

A name can be drawn in several places, and each is an *occurrence*. Its `place` is (the name of the parent, the index
among its members), or None at the root. The selection is inherited from DiagramCanvas: `selection` is the name that was
selected last, and `also_selected` has the others.

A `Shape` is one drawn occurrence, and its `key` is the name. A left press on a shape sets `_press`. Once the pointer
has moved far enough, `_drag_position` is set too, and `drop` says what a release would do. A plain drag moves, Ctrl
copies, and Ctrl+Shift uses the same part in one more place. A release without a drag is a click, which selects.
"""

import math
from collections.abc import Callable, Collection, Sequence

from PySide6.QtCore import QLineF, QPoint, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QFontMetrics,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPen,
    QResizeEvent,
)
from PySide6.QtWidgets import QApplication

from reliagui.gui.editors.logic.drops import Drop, DropAction
from reliagui.gui.results.diagram_canvas import DiagramCanvas
from reliagui.gui.widgets.basic import sentence
from reliagui.gui.widgets.theme import current_theme
from reliagui.report.diagrams.diagram import FONT_PIXELS, Diagram, Point, Shape
from reliagui.report.diagrams.painter import font
from reliagui.report.palette import GREEN, VERMILION
from reliagui.studies.logic.edits.editing import Occurrence

_Modifier = Qt.KeyboardModifier
_DIRECTIONS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
SMALLEST_SCALE, LEGIBLE_SCALE = 0.72, 0.85
"""A diagram shrinks as far as SMALLEST_SCALE to fit the view. If it still does not fit, it opens at LEGIBLE_SCALE."""
_SCROLLING_EDGE, _SCROLLING_STEP = 14, 12
"""In pixels: how near to an edge a drag begins to scroll the view, and how far it scrolls at each tick."""


class OutlineCanvas(DiagramCanvas):
    """A diagram with selection and drag and drop. It changes nothing itself, and reports to the editor by signals."""

    double_clicked = Signal()
    dropped = Signal(object, str)
    """The selection was dropped at this Placement, with this DropAction."""
    clipboard_wanted = Signal(str)
    """Cut, Copy or Paste was chosen in the Edit menu."""
    resized = Signal()

    def __init__(self) -> None:
        super().__init__(least_scale=SMALLEST_SCALE)
        self.copy_action.setShortcut(QKeySequence("Ctrl+Shift+C"))
        self.drop_at: Callable[[Point, DropAction], Drop | None] = lambda *_: None
        """Returns what a drop at a point of the diagram would do. The editor sets it."""
        self.drop: Drop | None = None
        self.highlighted: Collection[str] = ()
        """The keys of the shapes that stand out, such as a cut set. All other shapes are dimmed."""
        self._places: dict[str, tuple[str, int] | None] = {}
        """For each name that has been selected, the parent and the position of the occurrence that was chosen."""
        self._press: tuple[Occurrence, QPoint] | None = None
        """The occurrence on which the mouse button was pressed, and the position of the press."""
        self._drag_position: QPoint | None = None
        """The position of the pointer during a drag, and otherwise None."""
        self._drop_action: DropAction = "move"
        self._scrolling = QTimer(self, interval=30)
        self._scrolling.timeout.connect(self._scroll_at_edge)

    @property
    def shape(self) -> Shape | None:
        return self.shape_of(self.selection)

    @property
    def selected_names(self) -> list[str]:
        return [name for name in (*self.also_selected, self.selection) if name]

    def shape_of(self, name: str) -> Shape | None:
        """Return the shape of the chosen occurrence of a name. If that is gone, return another shape with the name."""
        named = [s for s in self.diagram.shapes if name and s.key == name and s.form in ("box", "frame", "state")]
        return next((shape for shape in named if shape.place == self._places.get(name)), named[0] if named else None)

    def choose(self, occurrence: Occurrence, others: Sequence[str] = ()) -> None:
        """Select an occurrence and the names in `others` as if the user had clicked them, and emit `picked`."""
        self._places[occurrence.name] = occurrence.place
        self.selection, self.also_selected = occurrence.name, [name for name in others if name != occurrence.name]
        self.select(occurrence.name)
        self.picked.emit(occurrence.name)

    def select(self, key: str) -> None:
        if key != self.selection:
            names = self.selected_names
            # A key within the selection keeps the rest of it selected. Any other key replaces the selection.
            self.also_selected = [name for name in names if name != key] if key in names else []
        self.selection = key
        if (shape := self.shape) and not self._press:
            self.reveal(shape)
        self.viewport().update()

    def show_start(self) -> None:
        """Show the whole diagram if it is then legible.

        Otherwise show the top of a tree, or the left end of a diagram.
        """
        room, (_, _, width, height) = self.maximumViewportSize(), self.diagram.bounds()
        fits = min(room.width() / width, room.height() / height) >= SMALLEST_SCALE
        self._least_scale = SMALLEST_SCALE if fits else LEGIBLE_SCALE
        self.fit()
        if root := next((s for s in self.diagram.shapes if s.key and s.place is None and s.form != "state"), None):
            self.centerOn(root.x if root.form == "frame" else root.centre[0], root.centre[1])

    def reveal_branch(self, shape: Shape) -> None:
        """Scroll to show the branch's own shape, and as many of its members as fit."""
        for member in self.diagram.shapes:
            if member.place and member.place[0] == shape.key:
                self.reveal(member)
        self.reveal(shape)

    def follow_name(self, old: str, new: str) -> None:
        """Keep the selection on a part that has been renamed."""
        if self.selection == old:
            self.selection, self._places[new] = new, self._places.get(old)

    def cut(self) -> None:
        self.clipboard_wanted.emit("cut")

    def copy(self) -> None:
        self.clipboard_wanted.emit("copy")

    def paste(self) -> None:
        self.clipboard_wanted.emit("paste")

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        if self.highlighted:
            _paint_highlight(painter, self.diagram, self.highlighted, QRectF(rect))
        if self._drag_position is not None:
            carried = [shape for name in self.selected_names if (shape := self.shape_of(name))]
            _paint_drag(painter, carried if self._drop_action == "move" else [], self.drop)
            _paint_caption(painter, self.drop, self._drag_position, self.viewport().rect())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._end_drag()
        super().focusOutEvent(event)

    def pick_at(self, position: QPoint) -> None:
        shape = self.shape_at(position)
        self.choose(Occurrence(shape.key, shape.place) if shape else Occurrence(""))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        position, extending = event.position().toPoint(), _extends_selection(event)
        shape, is_left = self.shape_at(position), event.button() == Qt.MouseButton.LeftButton
        self._end_drag()
        occurrence = Occurrence(shape.key, shape.place) if shape and shape.key else None
        # The outermost frame has nowhere to move to, so dragging it pans.
        if occurrence and is_left and (occurrence.place or extending):
            self._press = occurrence, position
            if not extending:
                self.choose(occurrence, self.selected_names if occurrence.name in self.selected_names else ())
        elif occurrence and not is_left and occurrence.name in self.selected_names:
            self.choose(occurrence, self.selected_names)
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position = event.position().toPoint()
        if not self._press:
            super().mouseMoveEvent(event)
        elif self._drag_position is not None:
            self._drag_to(position, event.modifiers())
        elif (position - self._press[1]).manhattanLength() >= QApplication.startDragDistance():
            occurrence = self._press[0]
            self.choose(occurrence, self.selected_names if occurrence.name in self.selected_names else ())
            self._scrolling.start()
            self._drag_to(position, event.modifiers())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._press:
            super().mouseReleaseEvent(event)
            return
        occurrence, names, was_dragged = self._press[0], self.selected_names, self._drag_position is not None
        if was_dragged:
            self._drag_to(event.position().toPoint(), event.modifiers())
        drop = self.drop
        self._end_drag()
        if drop and not drop.refusal:
            self.dropped.emit(drop.target, self._drop_action)
        elif not was_dragged and _extends_selection(event) and occurrence.name in names:
            # A click with Ctrl or Shift on a selected name deselects it. The name "" selects nothing.
            rest = [name for name in names if name != occurrence.name] or [""]
            self.choose(Occurrence(rest[-1], self._places.get(rest[-1])), rest)
        elif not was_dragged:
            self.choose(occurrence, names if _extends_selection(event) else ())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if _extends_selection(event) or event.button() != Qt.MouseButton.LeftButton:
            self.mousePressEvent(event)
        else:
            self.double_clicked.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        current, key = self.shape, event.key()
        if key == Qt.Key.Key_Escape:
            if self._press:
                self._end_drag()
            else:
                self.choose(Occurrence(""))
        elif self._drag_position is not None:
            self._drag_to(self._drag_position, QApplication.queryKeyboardModifiers())
        elif key == Qt.Key.Key_PageUp and current and current.place:
            self.choose(Occurrence(current.place[0]))
        elif key in _DIRECTIONS and not event.modifiers() & _Modifier.ControlModifier:
            if target := self._neighbour(current, _DIRECTIONS[key]):
                self.choose(
                    Occurrence(target.key, target.place), self.selected_names if _extends_selection(event) else ()
                )
        else:
            super().keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if self._drag_position is not None:
            self._drag_to(self._drag_position, QApplication.queryKeyboardModifiers())

    def _drag_to(self, position: QPoint, modifiers: Qt.KeyboardModifier) -> None:
        """Record where the drag is, in pixels of the viewport, and find what a drop there would do."""
        is_copy, is_shifted = modifiers & _Modifier.ControlModifier, modifiers & _Modifier.ShiftModifier
        self._drag_position = position
        if is_copy:
            self._drop_action = "same" if is_shifted else "copy"
        else:
            self._drop_action = "move"
        is_inside = self.viewport().rect().contains(position)
        self.drop = self.drop_at(self.scene_point(position), self._drop_action) if is_inside else None
        is_refused = self.drop and self.drop.refusal
        self.viewport().setCursor(Qt.CursorShape.ForbiddenCursor if is_refused else Qt.CursorShape.ClosedHandCursor)
        self.viewport().update()

    def _end_drag(self) -> None:
        self._press = self._drag_position = self.drop = None
        self._scrolling.stop()
        self.viewport().setCursor(Qt.CursorShape.OpenHandCursor)
        self.viewport().update()

    def _scroll_at_edge(self) -> None:
        """Scroll one step if the pointer is at an edge of the view. A timer calls this until the drag ends."""
        if self._drag_position is None:
            return
        axes = (
            (self.horizontalScrollBar(), self._drag_position.x(), self.viewport().width()),
            (self.verticalScrollBar(), self._drag_position.y(), self.viewport().height()),
        )
        for bar, at, length in axes:
            before = bar.value()
            is_at_start, is_at_end = at < _SCROLLING_EDGE, at > length - _SCROLLING_EDGE
            direction = int(is_at_end) - int(is_at_start)
            bar.setValue(before + _SCROLLING_STEP * direction)
            if bar.value() != before:
                self._drag_to(self._drag_position, QApplication.keyboardModifiers())

    def _neighbour(self, current: Shape | None, direction: tuple[int, int]) -> Shape | None:
        """Return the nearest box in the direction of an arrow key. A step sideways counts three times."""
        boxes = [shape for shape in self.diagram.shapes if shape.form == "box" and shape.key]
        if current is None or current.form == "frame":
            inside = (shape for shape in boxes if current is None or current.contains(shape.centre))
            # The direction does not count here. A box at the root comes first, and otherwise the leftmost box.
            return min(inside, key=lambda shape: (shape.place is not None, shape.x), default=None)

        def distance(shape: Shape) -> float:
            dx, dy = shape.centre[0] - current.centre[0], shape.centre[1] - current.centre[1]
            ahead, aside = dx * direction[0] + dy * direction[1], abs(dx * direction[1] + dy * direction[0])
            # A box that is less far ahead than this overlaps the current one in that direction, and does not count.
            overlap = (shape.width + current.width if direction[0] else shape.height + current.height) / 2
            return ahead + 3 * aside if ahead >= overlap else math.inf

        nearest = min(boxes, key=distance)
        return nearest if distance(nearest) < math.inf else None


def _extends_selection(event: QMouseEvent | QKeyEvent) -> bool:
    return bool(event.modifiers() & (_Modifier.ControlModifier | _Modifier.ShiftModifier))


def _paint_highlight(painter: QPainter, diagram: Diagram, keys: Collection[str], visible: QRectF) -> None:
    """Outline the shapes with these keys, and dim the rest of the visible area."""
    boxes = [_box(shape) for shape in diagram.shapes if shape.key in keys and shape.form in ("box", "frame", "state")]
    everything, holes = QPainterPath(), QPainterPath()
    everything.addRect(visible.adjusted(-2, -2, 2, 2))
    holes.setFillRule(Qt.FillRule.WindingFill)
    for box in filter(visible.intersects, boxes):
        holes.addRect(box)
    painter.fillPath(everything.subtracted(holes), _dimming_colour())
    painter.setPen(QPen(QColor(current_theme().tone(VERMILION)), 3))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for box in boxes:
        painter.drawRoundedRect(box, 3, 3)


def _paint_drag(painter: QPainter, leaving: Sequence[Shape], drop: Drop | None) -> None:
    """Dim the shapes that are being moved, and mark the edge at which they would land."""
    for shape in leaving:
        painter.fillRect(_box(shape).adjusted(-4, -4, 4, 4), _dimming_colour())
    if drop is None or drop.refusal:
        return
    colour, box = QColor(current_theme().tone(GREEN)), _box(drop.shape).adjusted(-2, -2, 2, 2)
    painter.setPen(QPen(colour, 4 if drop.edge == "inside" else 1.5))
    painter.setBrush(QColor(colour.red(), colour.green(), colour.blue(), 30))
    painter.drawRoundedRect(box, 4, 4)
    bars = {
        "left": QLineF(box.topLeft(), box.bottomLeft()),
        "right": QLineF(box.topRight(), box.bottomRight()),
        "top": QLineF(box.topLeft(), box.topRight()),
        "bottom": QLineF(box.bottomLeft(), box.bottomRight()),
    }
    if drop.edge in bars:
        painter.setPen(QPen(colour, 7, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
        painter.drawLine(bars[drop.edge])


def _paint_caption(painter: QPainter, drop: Drop | None, pointer: QPoint, room: QRect) -> None:
    """Write beside the pointer what the drop would do, or why it is refused. The text ignores the zoom."""
    if drop is None:
        return
    theme, metrics = current_theme(), QFontMetrics(font(FONT_PIXELS))
    text = metrics.elidedText(sentence(drop.refusal or drop.caption), Qt.TextElideMode.ElideRight, room.width() - 20)
    width, height = metrics.horizontalAdvance(text) + 14, metrics.height() + 8
    top = pointer.y() + 22 if pointer.y() + 22 + height < room.height() else pointer.y() - 22 - height
    box = QRect(max(0, min(pointer.x() + 16, room.width() - width)), top, width, height)
    painter.save()
    painter.resetTransform()
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme.error if drop.refusal else theme.ink))
    painter.drawRoundedRect(box, 4, 4)
    painter.setFont(font(FONT_PIXELS))
    painter.setPen(QColor(theme.paper))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()


def _box(shape: Shape) -> QRectF:
    return QRectF(shape.x, shape.y, shape.width, shape.height)


def _dimming_colour() -> QColor:
    colour = QColor(current_theme().paper)
    colour.setAlphaF(0.66)
    return colour
