"""Divides a diagram that has no gates or groups to break at, such as a network, so that it need not be shrunk.

The diagram is cut into a grid of *tiles*, each of which fits on a page. The columns and the rows of that grid are found
separately. A *span* is an interval (low, high) along one of the two directions, in the diagram's pixels. A *box* is any
shape but a frame, and a *label* is the text on a link. Neighbouring tiles overlap where an edge cuts one of those.
"""

from collections.abc import Sequence
from typing import NamedTuple

from reliagui.report.diagrams.diagram import SMALL_FONT_PIXELS, Diagram, text_width

_MAX_PAGES = 8
_CLEARANCE = 3
"""The pixels that are left between the edge of a tile and the next box or label."""
_HALF_LABEL_HEIGHT = 6
_Span = tuple[float, float]


class Tile(NamedTuple):
    """A rectangular piece of a diagram that is printed by itself. Lengths are in the diagram's pixels."""

    left: float
    top: float
    width: float
    height: float
    place: str = ""
    """Where it lies in the diagram, in words, or "" if it is the whole diagram."""
    is_turned: bool = False
    """Whether it is rotated by 90° on the page."""

    @property
    def height_on_paper(self) -> float:
        return self.width if self.is_turned else self.height


def tiles_of(diagram: Diagram, width: float, height: float) -> list[Tile]:
    """Return the tiles for pages of this size, or none if they would take too many pages.

    A diagram that fits one page only when it is turned is one turned tile.
    """
    left, top, diagram_width, diagram_height = diagram.bounds()
    if not diagram.shapes or diagram_width * diagram_height > _MAX_PAGES * width * height:
        return []
    tiles = _tiled(diagram, width, height)
    if len(tiles) > 1 and diagram_width <= height and diagram_height <= width:
        return [Tile(left, top, diagram_width, diagram_height, is_turned=True)]
    return tiles if sum(tile.height_on_paper for tile in tiles) <= _MAX_PAGES * height else []


def _tiled(diagram: Diagram, width: float, height: float) -> list[Tile]:
    left, top, diagram_width, diagram_height = diagram.bounds()
    boxes = [shape for shape in diagram.shapes if shape.form != "frame"]
    label_centres = [(link.label_at, link.label) for link in diagram.links if link.label_at]
    half_widths = [(x, text_width(label, SMALL_FONT_PIXELS) / 2) for (x, _), label in label_centres]
    columns = _tile_spans(
        left,
        left + diagram_width,
        room=width,
        boxes=[(box.x, box.x + box.width) for box in boxes],
        labels=[(x - half_width, x + half_width) for x, half_width in half_widths],
    )
    rows = _tile_spans(
        top,
        top + diagram_height,
        room=height,
        boxes=[(box.y, box.y + box.height) for box in boxes],
        labels=[(y - _HALF_LABEL_HEIGHT, y + _HALF_LABEL_HEIGHT) for (_, y), _ in label_centres],
    )

    def place(row: int, column: int) -> str:
        if len(rows) == 1 and len(columns) > 1:
            return f"Piece {column} of {len(columns)}, from the left"
        counts = (("Row", row, len(rows)), ("Column", column, len(columns)))
        return ", ".join(f"{noun} {at} of {count}" for noun, at, count in counts if count > 1).capitalize()

    return [
        Tile(x, y, right - x, bottom - y, place(row, column))
        for row, (y, bottom) in enumerate(rows, 1)
        for column, (x, right) in enumerate(columns, 1)
    ]


def _tile_spans(start: float, end: float, room: float, boxes: Sequence[_Span], labels: Sequence[_Span]) -> list[_Span]:
    """Return the spans of at most `room` that cover one direction from `start` to `end`.

    Each ends in a gap between the boxes if there is one. If an edge still cuts a box or a label, the next span starts
    before that box or label, so that it is printed whole there. For example, from 0 to 150 with a room of 100
    and one box at (90, 110), the spans are (0, 87) and (87, 150).
    """
    spans, taken = [], [*boxes, *labels]
    while end - start > room + 1e-6:
        farthest = start + room
        # The tile ends at the edge of the page, or just before a box or label in the second half of the page.
        gaps = [low - _CLEARANCE for low, _ in taken]
        edges = [farthest, *(gap for gap in gaps if start + room / 2 < gap < farthest)]
        # The best edge cuts the fewest boxes, then the fewest labels, and then lies farthest on.
        edge = min(edges, key=lambda at: (len(_cut(boxes, at)), len(_cut(labels, at)), -at))
        spans.append((start, edge))
        before_cut_items = min([edge, *(low - _CLEARANCE for low, _ in _cut(taken, edge))])
        # Advance by at least a quarter of a page, so that the loop ends even if a box is larger than a page.
        start = max(start + room / 4, before_cut_items)
    return [*spans, (start, end)]


def _cut(spans: Sequence[_Span], at: float) -> list[_Span]:
    """Return the spans that an edge at this place would cut."""
    return [(low, high) for low, high in spans if low < at < high]
