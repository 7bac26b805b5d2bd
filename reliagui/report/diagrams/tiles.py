"""Divides a diagram that has no gates or groups to break at, such as a network, so that it need not be shrunk."""

from collections.abc import Sequence
from typing import NamedTuple

from reliagui.report.diagrams.diagram import SMALL_FONT_PIXELS, Diagram, text_width

_MAX_PAGES = 8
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

    @property
    def height_on_paper(self) -> float:
        return self.width if self.is_turned else self.height


def tiles_of(diagram: Diagram, width: float, height: float) -> list[Tile]:
    """Return the tiles for pages of this size, or none if they would take too many pages.

    A diagram that fits one page only when it is turned is one turned tile.
    """
    left, top, own_width, own_height = diagram.bounds()
    if not diagram.shapes or own_width * own_height > _MAX_PAGES * width * height:
        return []
    tiles = _tiled(diagram, width, height)
    if len(tiles) > 1 and own_width <= height and own_height <= width:
        return [Tile(left, top, own_width, own_height, is_turned=True)]
    return tiles if sum(tile.height_on_paper for tile in tiles) <= _MAX_PAGES * height else []


def _tiled(diagram: Diagram, width: float, height: float) -> list[Tile]:
    left, top, own_width, own_height = diagram.bounds()
    boxes = [shape for shape in diagram.shapes if shape.form != "frame"]
    labels = [(link.label_at, text_width(link.label, SMALL_FONT_PIXELS) / 2) for link in diagram.links if link.label_at]
    # For each direction: the spans that the boxes take, and those that the labels take.
    across = [(box.x, box.x + box.width) for box in boxes], [(x - reach, x + reach) for (x, _), reach in labels]
    down = [(box.y, box.y + box.height) for box in boxes], [(y - 6, y + 6) for (_, y), _ in labels]
    columns, rows = _spans(left, left + own_width, width, *across), _spans(top, top + own_height, height, *down)

    def place(row: int, column: int) -> str:
        if len(rows) == 1 < len(columns):
            return f"Piece {column} of {len(columns)}, from the left"
        counts = (("Row", row, len(rows)), ("Column", column, len(columns)))
        return ", ".join(f"{noun} {at} of {count}" for noun, at, count in counts if count > 1).capitalize()

    return [
        Tile(x, y, right - x, bottom - y, place(row, column))
        for row, (y, bottom) in enumerate(rows, 1)
        for column, (x, right) in enumerate(columns, 1)
    ]


def _spans(start: float, end: float, room: float, boxes: Sequence[_Span], labels: Sequence[_Span]) -> list[_Span]:
    """Return the spans of at most `room` that cover one direction from `start` to `end`.

    Each ends in a gap between the boxes if there is one. If an edge still cuts a box or a label, the next span starts
    before that box or label, so that it is printed whole there.
    """
    spans, taken = [], [*boxes, *labels]
    while end - start > room + 1e-6:
        farthest = start + room
        edges = [farthest, *(low - 3 for low, _ in taken if start + room / 2 < low - 3 < farthest)]
        edge = min(edges, key=lambda at: (len(_cut(boxes, at)), len(_cut(labels, at)), -at))
        spans.append((start, edge))
        start = max(start + room / 4, min([edge, *(low - 3 for low, _ in _cut(taken, edge))]))
    return [*spans, (start, end)]


def _cut(spans: Sequence[_Span], at: float) -> list[_Span]:
    """Return the spans that an edge at this place would cut."""
    return [(low, high) for low, high in spans if low < at < high]
