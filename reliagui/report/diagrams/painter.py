"""Paints a Diagram with a QPainter, for the window, the PDF and image files alike.

A *link* here is a `Connector`, a line between shapes. Its `ends` are the keys of those shapes, and selecting one of
them highlights the link and fades the others. A shape is `faulty` if its input has a problem. Its `heat` is its
importance from 0 to 1, its `tone` is an index into the palette, and its `detail` is smaller text under its `text`.
"""

import math
from collections.abc import Callable, Collection
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPainter, QPainterPath, QPen, QPolygonF

from reliagui.report.diagrams.diagram import (
    FONT_PIXELS,
    LINE_HEIGHT,
    SMALL_FONT_PIXELS,
    Connector,
    Diagram,
    Shape,
    text_width,
)
from reliagui.report.palette import BLUE, VERMILION, Theme

_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
_LEAST_READABLE_ZOOM = 0.25


@cache
def font_family() -> str:
    """Load Matplotlib's DejaVu Sans and return its name. Text then has the same size on every machine."""
    package = find_spec("matplotlib")
    assert package and package.origin
    for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
        QFontDatabase.addApplicationFont(str(Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / name))
    return "DejaVu Sans"


def font(pixels: int, bold: bool = False) -> QFont:
    new_font = QFont(font_family())
    new_font.setPixelSize(pixels)
    new_font.setBold(bold)
    new_font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # With ligatures, a search of the PDF for "field" would find nothing.
    new_font.setFeature(QFont.Tag("liga"), 0)
    return new_font


def blend(base: str, over: str, share: float) -> QColor:
    """Return the colour that lies a `share` of the way from `base` to `over`."""
    low, high = QColor(base), QColor(over)
    channels = ((low.redF(), high.redF()), (low.greenF(), high.greenF()), (low.blueF(), high.blueF()))
    return QColor.fromRgbF(*(a + (b - a) * share for a, b in channels))


def paint_diagram(
    painter: QPainter,
    diagram: Diagram,
    theme: Theme,
    selected: str = "",
    visible: QRectF | None = None,
    also: Collection[str] = (),
) -> None:
    """Paint the diagram, with the shapes whose keys are `selected` or in `also` highlighted.

    Given the `visible` area, it skips what lies outside a large diagram's view, and text that is too small to read.
    """
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    zoom = math.hypot(painter.transform().m11(), painter.transform().m12())
    with_text = visible is None or zoom > _LEAST_READABLE_ZOOM
    shapes, links = diagram.shapes, diagram.links
    if visible is not None and len(shapes) > 100:
        left, top, right, bottom = visible.left(), visible.top(), visible.right(), visible.bottom()
        shapes = [s for s in shapes if s.x < right and s.x + s.width > left and s.y < bottom and s.y + s.height > top]
        links = [link for link in links if _crosses(link, left, top, right, bottom)]

    highlighted_keys = {selected, *also} - {""}

    def is_highlighted(link: Connector) -> bool:
        return bool(selected) and (selected in link.ends or selected == link.key)

    fades_other_links = any(selected in link.ends for link in links)

    def ink(link: Connector) -> QColor:
        if is_highlighted(link):
            return QColor(theme.tone(BLUE))
        return blend(theme.paper, theme.muted, 0.3 if fades_other_links else 1)

    for shape in shapes:
        if shape.form == "frame":
            _paint_frame(painter, shape, theme, shape.key in highlighted_keys, with_text)
    for link in sorted(links, key=is_highlighted):
        _paint_line(painter, link, ink(link), 2 if is_highlighted(link) else 1.1)
    painter.setFont(font(SMALL_FONT_PIXELS))
    for link in links:
        if link.label_at and with_text and (is_highlighted(link) or not fades_other_links):
            width = text_width(link.label, SMALL_FONT_PIXELS) + 1
            box = QRectF(link.label_at[0] - width / 2, link.label_at[1] - 6, width, 12)
            painter.fillRect(box, QColor(theme.paper))
            painter.setPen(ink(link) if is_highlighted(link) else QColor(theme.ink))
            painter.drawText(box, _CENTRED, link.label)
    for shape in shapes:
        if shape.form != "frame":
            _paint_shape(painter, shape, theme, shape.key in highlighted_keys, with_text)


def _crosses(link: Connector, left: float, top: float, right: float, bottom: float) -> bool:
    """Return whether the bounding box of a connector meets this rectangle."""
    xs, ys = zip(*link.points, strict=True)
    return bool(min(xs) <= right and max(xs) >= left and min(ys) <= bottom and max(ys) >= top)


def _paint_line(painter: QPainter, link: Connector, colour: QColor, width: float) -> None:
    painter.setPen(QPen(colour, width))
    painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in link.points]))
    if link.arrow:
        (x0, y0), (x, y) = link.points[-2:]
        angle = math.atan2(y - y0, x - x0)
        wings = [QPointF(x - 9 * math.cos(angle + turn), y - 9 * math.sin(angle + turn)) for turn in (-0.36, 0.36)]
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon(QPolygonF([QPointF(x, y), *wings]))


def _paint_frame(painter: QPainter, shape: Shape, theme: Theme, selected: bool, with_text: bool) -> None:
    box = QRectF(shape.x, shape.y, shape.width, shape.height)
    colour = QColor(theme.error if shape.faulty else theme.tone(BLUE) if selected else theme.muted)
    edge = colour if selected or shape.faulty else blend(theme.paper, theme.muted, 0.45)
    painter.setPen(QPen(edge, 2 if selected else 1, Qt.PenStyle.SolidLine if selected else Qt.PenStyle.DashLine))
    painter.setBrush(blend(theme.paper, colour.name(), 0.08) if selected or shape.faulty else Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(box, 5, 5)
    if with_text:
        painter.setFont(font(SMALL_FONT_PIXELS))
        painter.setPen(colour)
        painter.drawText(box.adjusted(5, 2, 0, 0), Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop, shape.text)


def _paint_shape(painter: QPainter, shape: Shape, theme: Theme, selected: bool, with_text: bool) -> None:
    box = QRectF(shape.x, shape.y, shape.width, shape.height)
    edge = theme.error if shape.faulty else theme.muted if shape.tone is None else theme.tone(shape.tone)
    fill = blend(theme.paper, edge, 0.06 if shape.tone is None else 0.2)
    if shape.faulty:
        fill = QColor(theme.error_paper)
    elif shape.heat is not None:
        fill = blend(theme.paper, theme.tone(VERMILION), 0.03 + 0.5 * shape.heat)
    if shape.form != "label":
        outline = _OUTLINES[shape.form](box)
        if selected:
            painter.strokePath(outline, QPen(blend(theme.paper, theme.tone(BLUE), 0.55), 8))
        painter.setPen(QPen(QColor(edge), 1.4))
        painter.setBrush(QColor(edge) if shape.form == "dot" else fill)
        painter.drawPath(outline)
        if shape.doubled:
            painter.strokePath(_OUTLINES[shape.form](box.adjusted(3, 3, -3, -3)), QPen(QColor(edge), 1))
    if with_text and (shape.text or shape.detail):
        text_height = LINE_HEIGHT * (shape.text.count("\n") + 1) if shape.text else 0
        detail_height = (LINE_HEIGHT - 3) * (shape.detail.count("\n") + 1) if shape.detail else 0
        top = box.center().y() - (text_height + detail_height) / 2
        painter.setPen(QColor(theme.ink))
        painter.setFont(font(FONT_PIXELS))
        painter.drawText(QRectF(box.left(), top, box.width(), text_height), _CENTRED, shape.text)
        painter.setFont(font(SMALL_FONT_PIXELS))
        painter.drawText(QRectF(box.left(), top + text_height, box.width(), detail_height), _CENTRED, shape.detail)


def _rounded(radius: float) -> Callable[[QRectF], QPainterPath]:
    def outline(box: QRectF) -> QPainterPath:
        path = QPainterPath()
        path.addRoundedRect(box, radius, radius)
        return path

    return outline


def _at(box: QRectF, across: float, down: float) -> QPointF:
    """Return the point at these fractions of the box's width and height."""
    return QPointF(box.left() + across * box.width(), box.top() + down * box.height())


def _and_gate(box: QRectF) -> QPainterPath:
    path = QPainterPath(box.bottomLeft())
    path.lineTo(_at(box, 0, 0.55))
    path.cubicTo(_at(box, 0, -0.183), _at(box, 1, -0.183), _at(box, 1, 0.55))
    path.lineTo(box.bottomRight())
    path.closeSubpath()
    return path


def _or_gate(box: QRectF) -> QPainterPath:
    path = QPainterPath(box.bottomLeft())
    path.quadTo(_at(box, 0, 0.25), _at(box, 0.5, 0))
    path.quadTo(_at(box, 1, 0.25), box.bottomRight())
    path.quadTo(_at(box, 0.5, 0.7), box.bottomLeft())
    return path


def _xor_gate(box: QRectF) -> QPainterPath:
    path = _or_gate(box.adjusted(0, 0, 0, -4))
    path.moveTo(box.bottomLeft())
    path.quadTo(_at(box, 0.5, 0.72), box.bottomRight())
    path.quadTo(_at(box, 0.5, 0.72), box.bottomLeft())
    return path


def _triangle(box: QRectF) -> QPainterPath:
    path = QPainterPath(_at(box, 0.5, 0))
    path.lineTo(box.bottomRight())
    path.lineTo(box.bottomLeft())
    path.closeSubpath()
    return path


def _house(box: QRectF) -> QPainterPath:
    path = QPainterPath(_at(box, 0.5, 0))
    for corner in ((1, 0.4), (1, 1), (0, 1), (0, 0.4)):
        path.lineTo(_at(box, *corner))
    path.closeSubpath()
    return path


def _not_gate(box: QRectF) -> QPainterPath:
    path = _triangle(box.adjusted(3, 8, -3, 0))
    path.addEllipse(QPointF(box.center().x(), box.top() + 4), 4, 4)
    return path


_OUTLINES = {
    "box": _rounded(2),
    "state": _rounded(9),
    "circle": _rounded(999),
    "dot": _rounded(999),
    "and": _and_gate,
    "or": _or_gate,
    "vote": _or_gate,
    "xor": _xor_gate,
    "not": _not_gate,
    "transfer": _triangle,
    "house": _house,
}
