"""Shows a laid-out diagram: zoom with the wheel, drag to pan, click to select, hover for details."""

import math
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QBuffer, QEvent, QPoint, QRect, QRectF, QSize, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QImage,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QGraphicsScene, QGraphicsView, QToolTip

from reliagui.gui.widgets.basic import action, tooltip
from reliagui.gui.widgets.focus import FocusFrame
from reliagui.gui.widgets.icons import Icon
from reliagui.gui.widgets.theme import current_theme
from reliagui.gui.widgets.waiting import save_as
from reliagui.report.diagrams.diagram import Connector, Diagram, Point, Shape
from reliagui.report.diagrams.painter import paint_diagram
from reliagui.report.palette import LIGHT

_LONGEST_IMAGE_SIDE = 8000


class DiagramCanvas(QGraphicsView):
    """A view that paints the diagram as its background, so a large diagram needs no item for each shape."""

    picked = Signal(str)
    """The key of the shape or connector that the user clicked, or "" for empty paper."""
    typed = Signal(str)
    """A letter was typed while something is selected."""

    def __init__(self, least_scale: float = 0.3) -> None:
        """The canvas fits the diagram into view, but not below `least_scale`, until the user zooms."""
        super().__init__()
        self.setScene(QGraphicsScene(self))
        self.diagram = Diagram("", [])
        self.selection = ""
        """The key of the selected shape or connector, or "". `also_selected` has further keys to highlight."""
        self.also_selected: list[str] = []
        self._least_scale = least_scale
        self._fits_on_resize = True
        """Whether the scale follows the size of the view. The user's zoom ends that."""
        self.focus_frame = FocusFrame(self)
        self.setMinimumHeight(120)
        self.setAcceptDrops(False)
        self.setAccessibleName("Diagram")
        self.setDragMode(QGraphicsView.DragMode.ScrollHandDrag)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.AnchorUnderMouse)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.fit_action = action(
            self, "Fit", partial(self.fit, True), "0", "Show the whole diagram", local=True, icon=Icon.FIT
        )
        self.copy_action = action(self, "Copy picture", self.copy_picture, QKeySequence.StandardKey.Copy, local=True)
        self.picture_actions = [
            action(self, "Zoom in (wheel)", partial(self.zoom, 1.25), "+", local=True),
            action(self, "Zoom out", partial(self.zoom, 0.8), "-", local=True),
            self.copy_action,
            action(self, "Save as PNG…", lambda: save_as(self, self.diagram.title, ".png", self.as_png)),
            action(self, "Save as SVG…", lambda: save_as(self, self.diagram.title, ".svg", self.as_svg)),
        ]

    def show_diagram(self, diagram: Diagram, refit: bool = False, hold_still: bool = False) -> None:
        """Show a diagram. `refit` ends the user's zoom, and `hold_still` keeps the view where it is."""
        self.diagram = diagram
        bounds, visible = (
            QRectF(*diagram.bounds()),
            self.mapToScene(self.viewport().rect().adjusted(1, 1, -2, -2)).boundingRect(),
        )
        self.setSceneRect(bounds.united(visible) if hold_still else bounds)
        self._fits_on_resize = self._fits_on_resize and not hold_still
        if self._fits_on_resize or refit:
            self.fit()
        self.viewport().update()

    def select(self, key: str) -> None:
        self.selection = key
        if shape := next((shape for shape in self.diagram.shapes if key and shape.key == key), None):
            self.reveal(shape)
        self.viewport().update()

    def reveal(self, shape: Shape) -> None:
        self.ensureVisible(QRectF(shape.x, shape.y, min(shape.width, 160), min(shape.height, 80)), 10, 10)

    def fit(self, whole: bool = False) -> None:
        """Scale the diagram to the view. Unless it is to be `whole`, it stays large enough to be read."""
        room, bounds = self.maximumViewportSize(), QRectF(*self.diagram.bounds())
        self.setSceneRect(bounds)
        scale = min((room.width() - 4) / (bounds.width() or 1), (room.height() - 4) / (bounds.height() or 1), 1.15)
        self._fits_on_resize = not whole or scale >= self._least_scale
        scale = max(scale, 0.002 if whole else self._least_scale)
        self.setTransform(QTransform.fromScale(scale, scale))

    def zoom(self, factor: float) -> None:
        if 0.002 < self.transform().m11() * factor < 6:
            self._fits_on_resize = False
            self.scale(factor, factor)

    def scene_point(self, position: QPoint) -> Point:
        point = self.mapToScene(position)
        return point.x(), point.y()

    def shape_at(self, position: QPoint) -> Shape | None:
        """Return the smallest shape at this place that has a key or a tooltip."""
        point = self.scene_point(position)
        found = [shape for shape in self.diagram.shapes if (shape.key or shape.tooltip) and shape.contains(point)]
        return min(found, key=lambda shape: shape.width * shape.height, default=None)

    def link_at(self, position: QPoint) -> Connector | None:
        """Return the nearest connector that has a tooltip, if it is within a few pixels of this place."""
        point = self.scene_point(position)
        distances = [(_distance(link, point), link) for link in self.diagram.links if link.tooltip]
        distance, link = min(distances, key=lambda pair: pair[0], default=(math.inf, None))
        return link if distance * self.transform().m11() < 7 else None

    def copy(self) -> None:
        """Copy the picture. The menu's Edit > Copy calls this on the widget that has the focus."""
        self.copy_picture()

    def copy_picture(self) -> None:
        QApplication.clipboard().setImage(QImage.fromData(self.as_png()))

    def as_png(self) -> bytes:
        bounds = QRectF(*self.diagram.bounds())
        scale = min(2.5, _LONGEST_IMAGE_SIDE / max(bounds.width(), bounds.height()))
        image = QImage(
            math.ceil(bounds.width() * scale), math.ceil(bounds.height() * scale), QImage.Format.Format_RGB32
        )
        image.fill(QColor(LIGHT.paper))
        with QPainter(image) as painter:
            painter.scale(scale, scale)
            painter.translate(-bounds.topLeft())
            paint_diagram(painter, self.diagram, LIGHT)
        output = QBuffer()
        image.save(output, "PNG")  # type: ignore[call-overload]
        return bytes(output.data().data())

    def as_svg(self) -> bytes:
        bounds, output, generator = QRectF(*self.diagram.bounds()), QBuffer(), QSvgGenerator()
        generator.setOutputDevice(output)
        generator.setResolution(96)
        generator.setSize(QSize(math.ceil(bounds.width()), math.ceil(bounds.height())))
        generator.setViewBox(bounds)
        with QPainter(generator) as painter:
            paint_diagram(painter, self.diagram, LIGHT)
        return bytes(output.data().data())

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        painter.fillRect(rect, QColor(current_theme().paper))
        paint_diagram(painter, self.diagram, current_theme(), self.selection, QRectF(rect), self.also_selected)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._fits_on_resize:
            self.fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.selection and event.text().isalnum():
            self.typed.emit(event.text())
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if abs(turn.x()) > abs(turn.y()):
            super().wheelEvent(event)  # A sideways stroke on a touchpad pans.
        else:
            self.zoom(1.2 ** (turn.y() / 120))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pick_at(event.position().toPoint())
        super().mousePressEvent(event)

    def pick_at(self, position: QPoint) -> None:
        target = self.shape_at(position) or self.link_at(position)
        self.selection = target.key if target else ""
        self.viewport().update()
        self.picked.emit(self.selection)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            target = self.shape_at(event.pos()) or self.link_at(event.pos())
            QToolTip.showText(event.globalPos(), tooltip(target.tooltip) if target else "", self)
            return True
        return super().viewportEvent(event)


def _distance(link: Connector, point: Point) -> float:
    """Return the distance from a point to a connector, which is 0 on its label."""
    if link.label_at and math.dist(link.label_at, point) < 9:
        return 0

    def to_segment(start: Point, end: Point) -> float:
        dx, dy = end[0] - start[0], end[1] - start[1]
        along = min(1, max(0, ((point[0] - start[0]) * dx + (point[1] - start[1]) * dy) / (dx * dx + dy * dy or 1)))
        return math.dist(point, (start[0] + along * dx, start[1] + along * dy))

    return min(to_segment(start, end) for start, end in pairwise(link.points))
