"""Paints the temporary marks over a diagram: a highlighted cut set, and the target of a drag."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QLineF, QPoint, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPainterPath, QPen

from reliagui.gui.editors.logic.drops import Drop
from reliagui.gui.widgets.basic import sentence
from reliagui.gui.widgets.theme import current_theme
from reliagui.report.diagrams.diagram import FONT_PIXELS, Diagram, Shape
from reliagui.report.diagrams.painter import font
from reliagui.report.palette import GREEN, VERMILION


def paint_highlight(painter: QPainter, diagram: Diagram, keys: Collection[str], visible: QRectF) -> None:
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


def paint_drag(painter: QPainter, leaving: Sequence[Shape], drop: Drop | None) -> None:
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


def paint_caption(painter: QPainter, drop: Drop | None, pointer: QPoint, room: QRect) -> None:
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
