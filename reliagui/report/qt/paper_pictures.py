"""Charts and diagrams on paper, as vectors."""

import math
import re
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QByteArray, QRectF
from PySide6.QtGui import QPainter
from PySide6.QtSvg import QSvgRenderer

from reliagui.formatting import listed
from reliagui.report.diagram import SMALL_FONT_PIXELS, Diagram, Shape
from reliagui.report.figure import chart_image
from reliagui.report.gantt import Gantt
from reliagui.report.gantt_figure import gantt_image, least_height
from reliagui.report.model import Chart
from reliagui.report.palette import LIGHT
from reliagui.report.parts import Part
from reliagui.report.qt.drawing import paint_diagram
from reliagui.report.qt.paper import CAPTION, SMALL, Paper, broken, height_of, write

DIAGRAM_SCALE = 7.05 * 96 / 72 / SMALL_FONT_PIXELS
"""At which a diagram's smallest type has just over 7 points."""
_SMALLEST_SCALE, _MOST_TILES = 0.5, 8
"""For a diagram of states or a network, which has no place at which to break it."""
_AROUND_DIAGRAM = 130
"""The height of its headings and its note."""
_CHART_DPI = 84
"""A chart is drawn a little larger and scaled down, so that its type matches that of the tables."""


def heights_of(chart: Chart | Gantt) -> tuple[float, float]:
    """The least at which it can be read, and the best."""
    if isinstance(chart, Gantt):
        return min(600, 30 + least_height(chart)), min(700, 110 + 1.5 * least_height(chart))
    if chart.categories:
        return min(600, max(110, 60 + 13 * len(chart.categories))), min(800, max(140, 70 + 22 * len(chart.categories)))
    return 170, 250


def put_chart(paper: Paper, chart: Chart | Gantt, leaving: float = 0, stretch: float = 1) -> None:
    """It shrinks, as far as it can be read, to end `leaving` above the foot of the page."""
    paper.heading(chart.title)
    least, best = heights_of(chart)
    best = max(least, best * stretch)
    room = paper.room - leaving
    box = paper.space(min(best, room) if room >= least else best)
    paper.draw(partial(_paint_chart, chart, box))


def _paint_chart(chart: Chart | Gantt, box: QRectF, painter: QPainter) -> None:
    inches = (box.width() / _CHART_DPI, box.height() / _CHART_DPI)
    image = gantt_image(chart, "svg", inches) if isinstance(chart, Gantt) else chart_image(chart, "svg", inches)
    # The space is a glyph without an outline, which Qt would complain of.
    for glyph in re.findall(rb'<path id="([^"]+)" (?:d="\s*" )?transform=', image):
        image = re.sub(rb'<(?:path id="|use xlink:href="#)%s"[^>]*/>' % re.escape(glyph), b"", image)
    QSvgRenderer(QByteArray(image)).render(painter, box)


def room_for_a_part(width: float, height: float) -> tuple[float, float]:
    """On a page of this size, in the diagram's own pixels."""
    return width / DIAGRAM_SCALE, (height - _AROUND_DIAGRAM) / DIAGRAM_SCALE


def put_parts(paper: Paper, parts: Sequence[Part]) -> None:
    if len(parts) == 1:
        put_diagram(paper, parts[0].diagram)
        return
    index_of: dict[int, int] = {}

    def page_of(number: int) -> int:
        return paper.first_number + index_of[number]

    def paint_heading(number: int, part: Part, box: QRectF, painter: QPainter) -> None:
        triangle = [
            Shape("transfer", 0, box.top(), 28, 24),
            Shape("label", 0, box.top() - 2, 28, 24, "", f"\n{number}"),
        ]
        paint_diagram(painter, Diagram("", triangle), LIGHT)
        title = broken(part.diagram.title, box.width() - 240, CAPTION, True)[0]
        write(painter, box.adjusted(36, 6, 0, 0), title, CAPTION, bold=True)
        pages = [str(page) for page in sorted(set(map(page_of, part.comes_from)))]
        origin = f"from page{'s' * (len(pages) > 1)} {listed(pages, 4)}" if pages else "the top"
        write(painter, box.adjusted(0, 6, 0, 0), origin, SMALL, LIGHT.muted, right=True)

    def paint_part(part: Part, box: QRectF, corner: tuple[float, float], scale: float, painter: QPainter) -> None:
        _paint_tile(part.with_pages(page_of), box, corner, scale, painter)

    for number, part in enumerate(parts, 1):
        left, top, width, height = part.diagram.bounds()
        scale = min(DIAGRAM_SCALE, paper.width / width, (paper.height - _AROUND_DIAGRAM) / height)
        note = part.diagram.note
        if number == 1:
            note = f"A triangle leads to the part with its number. {note}"
        paper.keep(min(paper.height - 40, 30 + height * scale + height_of(note, paper.width, SMALL)))
        index_of[number] = len(paper.pages) - 1
        heading = paper.space(26)
        paper.draw(partial(paint_heading, number, part, heading))
        paper.fill(QRectF(0, heading.bottom() + 1, paper.width, 0.5), LIGHT.grid)
        box = paper.space(height * scale)
        paper.draw(partial(paint_part, part, box, (left - (paper.width / scale - width) / 2, top), scale))
        paper.text(note, SMALL, LIGHT.muted)
        paper.y += 6


def put_diagram(paper: Paper, diagram: Diagram) -> None:
    left, top, width, height = diagram.bounds()
    room = paper.height - _AROUND_DIAGRAM
    upright = min(0.9, paper.width / width, room / height)
    turned = min(0.9, paper.width / height, room / width)
    paper.heading(diagram.title)
    if upright < DIAGRAM_SCALE - 1e-9 and turned > max(1.15 * upright, _SMALLEST_SCALE):
        box = paper.space(width * turned)
        paper.draw(partial(_paint_turned, diagram, box, turned))
        paper.text(diagram.note, SMALL, LIGHT.muted)
        return
    scale = max(_SMALLEST_SCALE, upright)
    across, down = math.ceil(width * scale / paper.width - 1e-9), math.ceil(height * scale / room - 1e-9)
    if not diagram.shapes or across * down > _MOST_TILES:
        paper.text("It is too large for these pages. The window can save it as a drawing.", SMALL, LIGHT.muted)
        return
    for tile in range(across * down):
        if across * down > 1:
            paper.heading(
                f"{diagram.title}, row {tile // across + 1} of {down}, column {tile % across + 1} of {across}"
            )
        paper.keep(min(room, height * scale) + min(60, height_of(diagram.note, paper.width, SMALL)))
        box = paper.space(min(room, height * scale))
        indent = max(0, paper.width - width * scale) / 2
        corner = (left + (tile % across * paper.width - indent) / scale, top + tile // across * room / scale)
        paper.draw(partial(_paint_tile, diagram, box, corner, scale))
    paper.text(diagram.note, SMALL, LIGHT.muted)


def _paint_turned(diagram: Diagram, box: QRectF, scale: float, painter: QPainter) -> None:
    left, top, _, height = diagram.bounds()
    painter.save()
    painter.translate(box.center().x() - height * scale / 2, box.bottom())
    painter.rotate(-90)
    painter.scale(scale, scale)
    painter.translate(-left, -top)
    paint_diagram(painter, diagram, LIGHT)
    painter.restore()


def _paint_tile(diagram: Diagram, box: QRectF, corner: tuple[float, float], scale: float, painter: QPainter) -> None:
    painter.save()
    painter.setClipRect(box)
    painter.translate(box.topLeft())
    painter.scale(scale, scale)
    painter.translate(-corner[0], -corner[1])
    paint_diagram(painter, diagram, LIGHT, visible=QRectF(*corner, box.width() / scale, box.height() / scale))
    painter.restore()
