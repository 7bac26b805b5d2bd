"""Finds where a dragged part or branch would land if it were dropped at a point of the diagram.

A shape's `place` is (the name of its parent, its index among the members), or None for the outermost shape.
"""

from typing import Literal, NamedTuple

from reliagui.report.diagrams.diagram import Diagram, Point, Shape
from reliagui.studies.logic.edits.editing import Occurrence
from reliagui.studies.logic.edits.placing import Placement, Way
from reliagui.studies.logic.inputs.outline import Outline

DropAction = Literal["move", "copy", "same"]
"""What a drop does: it moves the selection, adds a separate copy, or uses the same parts in one more place."""
Edge = Literal["left", "right", "top", "bottom", "inside"]
_BLOCK_REACH, _WIRE_REACH, _TREE_REACH = 3, 6, 18
"""How far outside a shape a drop still counts: around a block, along its wires, and around a shape of a tree."""
_AROUND_THE_WHOLE = 60
"""A drop within this distance outside the outermost frame counts as a drop on that frame."""


class Drop(NamedTuple):
    """A possible drop: its place in the structure, the edge of a shape to mark, and the words beside the pointer."""

    target: Placement
    shape: Shape
    edge: Edge
    caption: str
    refusal: str = ""


def drop_on_blocks(outline: Outline, diagram: Diagram, point: Point) -> Drop | None:
    """Return the drop in a block diagram.

    The left and right edges mean series, and the top and bottom mean parallel.
    """
    shapes = [shape for shape in diagram.shapes if shape.key and shape.form in ("box", "frame")]
    near = [
        shape
        for shape in shapes
        if min(_distances_inside(shape, point).values()) >= -_BLOCK_REACH or _in_gap(shape, point)
    ]
    whole = [shape for shape in shapes if shape.place is None and shape.contains(point, _AROUND_THE_WHOLE)]
    shape = min(near or whole, key=lambda shape: shape.width * shape.height, default=None)
    if shape is None:
        return None
    depths = _distances_inside(shape, point)
    if shape.form == "box":
        # Scale the box to a square, so that its diagonals divide it among the four edges.
        depths |= {side: depths[side] * shape.height / shape.width for side in ("left", "right")}
    edge = min(depths, key=depths.__getitem__)
    is_before, is_series = edge in ("left", "top"), edge in ("left", "right")
    way: Way = "series" if is_series else "parallel"
    side = "before" if is_before else "after"
    caption = f"in series, {side} {shape.key}" if is_series else f"in parallel with {shape.key}"
    if not is_series and shape.place and outline.kind_of(shape.place[0]) in ("vote", "standby"):
        way, caption = "among", f"into {shape.place[0]}, {side} {shape.key}"
    return Drop(Placement(Occurrence(shape.key, shape.place), way, is_before), shape, edge, caption)


def drop_on_tree(outline: Outline, diagram: Diagram, point: Point) -> Drop | None:
    """Return the drop in a fault tree. It goes under a gate, or before or after an event."""
    boxes = {(shape.key, shape.place): shape for shape in diagram.shapes if shape.form == "box"}
    near = [
        shape for shape in diagram.shapes if (shape.key, shape.place) in boxes and shape.contains(point, _TREE_REACH)
    ]
    nearest = max(near, key=lambda shape: min(_distances_inside(shape, point).values()), default=None)
    if nearest is None:
        return None
    box, occurrence = boxes[nearest.key, nearest.place], Occurrence(nearest.key, nearest.place)
    if occurrence.name in outline.branches:
        return Drop(Placement(occurrence, "under"), box, "inside", f"under {occurrence.name}")
    is_before = point[1] < box.centre[1]
    caption = f"under {occurrence.place[0]}" if occurrence.place else f"beside {occurrence.name}"
    return Drop(Placement(occurrence, "among", is_before), box, "top" if is_before else "bottom", caption)


def _distances_inside(shape: Shape, point: Point) -> dict[Edge, float]:
    """Return how far the point is inside each edge of the shape. The distance is negative outside."""
    x, y = point[0] - shape.x, point[1] - shape.y
    return {"left": x, "right": shape.width - x, "top": y, "bottom": shape.height - y}


def _in_gap(shape: Shape, point: Point) -> bool:
    """Return whether the point is on the short wire at the left or the right of the shape."""
    depths = _distances_inside(shape, point)
    return min(depths["top"], depths["bottom"]) >= 0 and min(depths["left"], depths["right"]) >= -_WIRE_REACH
