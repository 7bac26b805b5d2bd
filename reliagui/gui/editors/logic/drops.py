"""Where something that is dragged would land if it were let go at a point."""

from typing import Literal, NamedTuple

from reliagui.report.diagrams.diagram import Diagram, Point, Shape
from reliagui.studies.logic.edits.editing import Occurrence
from reliagui.studies.logic.edits.placing import Destination, Way
from reliagui.studies.logic.inputs.outline import Outline

DropAction = Literal["move", "copy", "same"]
Edge = Literal["left", "right", "top", "bottom", "inside"]
_AROUND_THE_WHOLE = 60


class Drop(NamedTuple):
    target: Destination
    shape: Shape
    edge: Edge
    caption: str
    refusal: str = ""


def drop_on_blocks(outline: Outline, diagram: Diagram, point: Point) -> Drop | None:
    """The left and right of a block or frame mean series, and its top and bottom parallel."""
    shapes = [shape for shape in diagram.shapes if shape.key and shape.form in ("box", "frame")]
    near = [shape for shape in shapes if min(_depths(shape, point).values()) >= -3 or _in_gap(shape, point)]
    whole = [shape for shape in shapes if shape.place is None and shape.contains(point, _AROUND_THE_WHOLE)]
    shape = min(near or whole, key=lambda shape: shape.width * shape.height, default=None)
    if shape is None:
        return None
    depths = _depths(shape, point)
    if shape.form == "box":
        depths |= {side: depths[side] * shape.height / shape.width for side in ("left", "right")}
    edge = min(depths, key=depths.__getitem__)
    is_before, is_series = edge in ("left", "top"), edge in ("left", "right")
    way: Way = "series" if is_series else "parallel"
    side = "before" if is_before else "after"
    caption = f"in series, {side} {shape.key}" if is_series else f"in parallel with {shape.key}"
    if not is_series and shape.place and outline.kind_of(shape.place[0]) in ("vote", "standby"):
        way, caption = "among", f"into {shape.place[0]}, {side} {shape.key}"
    return Drop(Destination(Occurrence(shape.key, shape.place), way, is_before), shape, edge, caption)


def drop_on_tree(outline: Outline, diagram: Diagram, point: Point) -> Drop | None:
    """On a gate it goes under that gate, and on an event above or below that event."""
    boxes = {(shape.key, shape.place): shape for shape in diagram.shapes if shape.form == "box"}
    near = [shape for shape in diagram.shapes if (shape.key, shape.place) in boxes and shape.contains(point, 18)]
    nearest = max(near, key=lambda shape: min(_depths(shape, point).values()), default=None)
    if nearest is None:
        return None
    box, spot = boxes[nearest.key, nearest.place], Occurrence(nearest.key, nearest.place)
    if spot.name in outline.branches:
        return Drop(Destination(spot, "under"), box, "inside", f"under {spot.name}")
    is_before = point[1] < box.centre[1]
    caption = f"under {spot.place[0]}" if spot.place else f"beside {spot.name}"
    return Drop(Destination(spot, "among", is_before), box, "top" if is_before else "bottom", caption)


def _depths(shape: Shape, point: Point) -> dict[Edge, float]:
    """How far inside each edge the point is."""
    x, y = point[0] - shape.x, point[1] - shape.y
    return {"left": x, "right": shape.width - x, "top": y, "bottom": shape.height - y}


def _in_gap(shape: Shape, point: Point) -> bool:
    """On the stub of wire at either side."""
    depths = _depths(shape, point)
    return min(depths["top"], depths["bottom"]) >= 0 and min(depths["left"], depths["right"]) >= -6
