"""Lays charts and diagrams out on the pages of a PDF, as vectors.

A large diagram comes in numbered parts (`DiagramPart`). A part that still does not fit a page is cut into tiles.
Lengths are in the pixels of `Paper`, at 96 to the inch, unless a docstring says otherwise.

The `put_*` functions only reserve room. `paper.space(height)` takes the next box, and `paper.keep(height)` starts a new
page unless that height still fits. `paper.draw` records a function that paints later, when all pages are laid out.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QByteArray, QRectF
from PySide6.QtGui import QPainter
from PySide6.QtSvg import QSvgRenderer

from reliagui.core.formatting import listed_as
from reliagui.report.charts.figure import chart_image
from reliagui.report.charts.gantt_figure import gantt_image, least_height
from reliagui.report.diagrams.diagram import (
    SMALL_FONT_PIXELS,
    Diagram,
    DiagramPart,
    numbered_triangle,
    triangle_size,
)
from reliagui.report.diagrams.painter import paint_diagram
from reliagui.report.diagrams.tiles import Tile, tiles_of
from reliagui.report.gantt import Gantt
from reliagui.report.model import Chart
from reliagui.report.palette import LIGHT
from reliagui.report.pdf.paper import CAPTION, SMALL, Paper, broken, height_of, text_width, write

DIAGRAM_SCALE = 7.05 * 96 / 72 / SMALL_FONT_PIXELS
"""The scale at which a diagram's smallest type has just over 7 points."""
_LARGEST_SCALE = 0.9
_TOO_LARGE = (
    "It is too large to draw in type that can be read. The tables list all that it shows, "
    "and the window can save it as a drawing."
)
_AROUND_DIAGRAM = 130
"""The height of a diagram's headings and its note."""
_BESIDE_TITLE = 240
"""The width of a part's triangle, and of the pages that lead to it."""
_GUTTER = 18
CHART_DPI = 85
"""A chart is drawn a little larger and scaled down, so that its type matches that of the tables.
Its smallest, of 8 points, then has just over 7."""


def heights_of(chart: Chart | Gantt) -> tuple[float, float]:
    """Return the least height at which a chart can be read, and its best height."""
    if isinstance(chart, Gantt):
        # Its least height is in points, and its legend may take a second row.
        least = (least_height(chart) + 12) * CHART_DPI / 72
        return min(600, least), min(700, 110 + 1.5 * least_height(chart))
    if chart.categories:
        return min(600, max(110, 60 + 13 * len(chart.categories))), min(800, max(140, 70 + 22 * len(chart.categories)))
    return 170, 250


def put_chart(paper: Paper, chart: Chart | Gantt, leaving: float = 0, stretch: float = 1) -> None:
    """Put a chart at `stretch` times its best height.

    The chart shrinks, as far as it can still be read, so that it ends `leaving` above the foot of the page.
    """
    paper.heading(chart.title)
    least, best = heights_of(chart)
    best = max(least, best * stretch)
    room = paper.room - leaving
    box = paper.space(min(best, room) if room >= least else best)
    paper.draw(partial(_paint_chart, chart, box))


def _paint_chart(chart: Chart | Gantt, box: QRectF, painter: QPainter) -> None:
    inches = (box.width() / CHART_DPI, box.height() / CHART_DPI)
    image = gantt_image(chart, "svg", inches) if isinstance(chart, Gantt) else chart_image(chart, "svg", inches)
    # The space is a glyph without an outline, which Qt would complain of.
    for glyph in re.findall(rb'<path id="([^"]+)" (?:d="\s*" )?transform=', image):
        image = re.sub(rb'<(?:path id="|use xlink:href="#)%s"[^>]*/>' % re.escape(glyph), b"", image)
    QSvgRenderer(QByteArray(image)).render(painter, box)


def room_for_a_part(width: float, height: float) -> tuple[float, float]:
    """Return the width and height that a part of a diagram may have on this page, in the diagram's pixels."""
    return width / DIAGRAM_SCALE, (height - _AROUND_DIAGRAM) / DIAGRAM_SCALE


def put_parts(paper: Paper, parts: Sequence[DiagramPart]) -> None:
    """Put the parts of a diagram, each under its number and with the pages that lead to it.

    Two narrow parts stand side by side. Page numbers are filled in when the pages are painted, since a part may lead to
    a later one.
    """
    if len(parts) == 1:
        put_diagram(paper, parts[0].diagram)
        return
    page_index_of_part: dict[int, int] = {}

    def page_of(number: int) -> int:
        return paper.first_number + page_index_of_part[number]

    def paint_heading(number: int, part: DiagramPart, box: QRectF, painter: QPainter) -> None:
        paint_diagram(painter, Diagram("", numbered_triangle(number, box.left(), box.top() + 2)), LIGHT)
        title = broken(part.diagram.title, box.width() - _BESIDE_TITLE, CAPTION, bold=True)[0]
        write(painter, box.adjusted(triangle_size(number)[0] + 8, 6, 0, 0), title, CAPTION, bold=True)
        pages = [str(page) for page in sorted(set(map(page_of, part.comes_from)))]
        origin = listed_as("from page", pages, 4) if pages else "the top"
        write(painter, box.adjusted(0, 6, 0, 0), origin, SMALL, LIGHT.muted, right=True)

    def put_heading(number: int, box: QRectF) -> None:
        page_index_of_part[number] = len(paper.pages) - 1
        paper.draw(partial(paint_heading, number, parts[number - 1], box))
        paper.fill(QRectF(box.left(), box.bottom() + 1, box.width(), 0.5), LIGHT.grid)

    def put_alone(number: int) -> None:
        part, note = parts[number - 1], parts[number - 1].diagram.note
        if number == 1:
            note = f"{_note_on_triangles(parts)} {note}"
        height = _height_to_keep(paper, tiles[number], DIAGRAM_SCALE, note)
        paper.keep(min(paper.height - 40, height + (16 if number > 9 else 10)))  # Two digits need a taller triangle.
        put_heading(number, paper.space(triangle_size(number)[1] + 5))
        _put_tiles(paper, tiles[number], DIAGRAM_SCALE, partial(part.with_pages, page_of))
        paper.text(note, SMALL, LIGHT.muted)

    def put_pair(numbers: Sequence[int]) -> None:
        heading = triangle_size(numbers[-1])[1] + 5
        row = paper.space(heading + max(tiles[number][0].height for number in numbers) * DIAGRAM_SCALE)
        for number, left in zip(numbers, (0, half + _GUTTER), strict=True):
            put_heading(number, QRectF(left, row.top(), half, heading))
            (tile,), get_diagram = tiles[number], partial(parts[number - 1].with_pages, page_of)
            box = QRectF(left, row.top() + heading, half, tile.height * DIAGRAM_SCALE)
            paper.draw(partial(_paint_tile, get_diagram, tile, box, DIAGRAM_SCALE))

    # The functions above also read `half`, the width of one of two columns, and `tiles`, which is by part number.
    room, half = room_for_a_part(paper.width, paper.height), (paper.width - _GUTTER) / 2
    tiles = {number: tiles_of(part.diagram, *room) for number, part in enumerate(parts, 1)}
    # Part 1 always stands alone, because it has the note on the triangles.
    narrow = {number for number, part in enumerate(parts[1:], 2) if _fits_in(half, part.diagram, tiles[number])}
    number = 1
    while number <= len(parts):
        if {number, number + 1} <= narrow:
            put_pair((number, number + 1))
            number += 2
        else:
            put_alone(number)
            number += 1
        paper.y += 6


def _note_on_triangles(parts: Sequence[DiagramPart]) -> str:
    if any(part.has_empty_triangle for part in parts):
        return "A triangle leads to the part with its number, and an empty one to the same gate in its own part."
    return "A triangle leads to the part with its number."


def _fits_in(width: float, diagram: Diagram, tiles: Sequence[Tile]) -> bool:
    """Return whether a part fits this width in one upright piece, under a heading of one line and with no note."""
    if len(tiles) != 1 or tiles[0].is_turned or diagram.note:
        return False
    return max(tiles[0].width * DIAGRAM_SCALE, text_width(diagram.title, CAPTION, bold=True) + _BESIDE_TITLE) <= width


def put_diagram(paper: Paper, diagram: Diagram) -> None:
    """Put a whole diagram, as large as fits, and in tiles if it would be too small to read."""
    _, _, width, height = diagram.bounds()
    room = paper.height - _AROUND_DIAGRAM
    scale = max(DIAGRAM_SCALE, min(_LARGEST_SCALE, paper.width / width, room / height))
    tiles = tiles_of(diagram, paper.width / scale, room / scale)
    paper.heading(diagram.title)
    paper.keep(_height_to_keep(paper, tiles, scale, diagram.full_note))
    _put_tiles(paper, tiles, scale, lambda: diagram)
    paper.text(diagram.full_note, SMALL, LIGHT.muted)


def _height_to_keep(paper: Paper, tiles: Sequence[Tile], scale: float, note: str) -> float:
    """Return the height that must stay with the heading: the first tile, and the note if that is the only tile."""
    first = tiles[0].height_on_paper * scale if tiles else 0
    return first + 22 + (min(60, height_of(note, paper.width, SMALL)) if len(tiles) == 1 else 0)


def _put_tiles(paper: Paper, tiles: Sequence[Tile], scale: float, get_diagram: Callable[[], Diagram]) -> None:
    """Put the tiles under each other. `get_diagram` is called only at painting, when the page numbers are known."""
    if not tiles:
        paper.text(_TOO_LARGE, SMALL, LIGHT.muted)
    for tile in tiles:
        if tile.place:
            paper.keep(tile.height_on_paper * scale + 18)
            paper.text(tile.place, SMALL, LIGHT.muted, after=2)
        paper.draw(partial(_paint_tile, get_diagram, tile, paper.space(tile.height_on_paper * scale), scale))


def _paint_tile(get_diagram: Callable[[], Diagram], tile: Tile, box: QRectF, scale: float, painter: QPainter) -> None:
    area = QRectF(tile.left, tile.top, tile.width, tile.height)
    painter.save()
    painter.translate(box.center())
    painter.rotate(-90 if tile.is_turned else 0)
    painter.scale(scale, scale)
    painter.translate(-area.center())
    painter.setClipRect(area)
    paint_diagram(painter, get_diagram(), LIGHT, visible=area)
    painter.restore()
