"""Lays out a graph: nodes in layers by distance from a start, arcs bent around nodes, labels where there is room.

Each layer is a column, and the start is at the left. All lengths are in pixels. A *curve* is the points along one arc,
with the shape (points, 2).
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliagui.report.diagrams.arc_routing import Router, inside
from reliagui.report.diagrams.diagram import (
    LINE_HEIGHT,
    SMALL_FONT_PIXELS,
    Connector,
    Diagram,
    Point,
    Shape,
    text_width,
    wrapped,
)

_Array = NDArray[np.float64]
_LABEL_SPOTS = (0.5, 0.38, 0.62, 0.28, 0.72, 0.2, 0.8, 0.44, 0.56, 0.14, 0.33, 0.67)
"""The places at which an arc's label is tried, as shares of the arc's length."""


@dataclass(frozen=True)
class GraphNode:
    """A node to draw. `key` identifies it, and `detail` is a smaller line under its `text`."""

    key: str
    text: str
    detail: str = ""
    tooltip: str = ""
    tone: int | None = None
    """An index into the palette."""
    doubled: bool = False
    """Whether it has a double outline."""
    faulty: bool = False
    """Whether its input has a problem, which is shown in the colour of errors."""


@dataclass(frozen=True)
class Arc:
    """An arrow between the nodes with the keys `source` and `target`."""

    source: str
    target: str
    label: str = ""
    tooltip: str = ""
    key: str = ""


def graph_diagram(
    title: str,
    nodes: Sequence[GraphNode],
    arcs: Sequence[Arc],
    positions: Mapping[str, Point] | None = None,
    note: str = "",
    text_limit: float = 130,
) -> Diagram:
    """Return the graph as a diagram. The first node is the start, and `positions` fixes the centres of some.

    `text_limit` is the width at which a node's text wraps. An arc to an unknown node or to its own source is not drawn.
    """
    texts = {node.key: wrapped(node.text, text_limit, most_lines=3) for node in nodes}
    sizes = {node.key: _size(texts[node.key], node.detail) for node in nodes}
    arcs = [arc for arc in arcs if arc.source in sizes and arc.target in sizes and arc.source != arc.target]
    centres = _centres(sizes, arcs, positions or {})
    shapes = {}
    for node in nodes:
        (x, y), (width, height) = centres[node.key], sizes[node.key]
        shapes[node.key] = Shape(
            "state", x - width / 2, y - height / 2, width, height, texts[node.key], node.detail, node.key,
            tooltip=node.tooltip, tone=node.tone, doubled=node.doubled, faulty=node.faulty,
        )  # fmt: skip
    return Diagram(title, list(shapes.values()), _links(shapes, arcs), note)


def _size(text: str, detail: str) -> Point:
    width = max(text_width(text), text_width(detail, SMALL_FONT_PIXELS), 24) + 16
    return width, LINE_HEIGHT * (text.count("\n") + 1 + bool(detail)) + 12


def _layers(keys: Sequence[str], arcs: Sequence[Arc]) -> list[list[str]]:
    """Return the nodes in layers by their distance from the start, each in an order that has few crossings."""
    successors: dict[str, list[str]] = {key: [] for key in keys}
    neighbours: dict[str, list[str]] = {key: [] for key in keys}
    for arc in arcs:
        successors[arc.source].append(arc.target)
        neighbours[arc.source].append(arc.target)
        neighbours[arc.target].append(arc.source)
    layers: list[list[str]] = []
    seen: set[str] = set()
    for key in keys:
        # A breadth-first search. A node that the start does not reach begins further layers.
        layer = [] if key in seen else [key]
        while layer:
            seen.update(layer)
            layers.append(layer)
            layer = list(dict.fromkeys(other for member in layer for other in successors[member] if other not in seen))
    # Pulling each node towards its neighbours removes most crossings.
    for _ in range(3):
        for layer in layers[1:]:
            height = {key: i - len(other) / 2 for other in layers for i, key in enumerate(other)}
            layer.sort(key=lambda key: float(np.mean([height[other] for other in neighbours[key] or [key]])))
    return layers


def _centres(sizes: Mapping[str, Point], arcs: Sequence[Arc], fixed: Mapping[str, Point]) -> dict[str, Point]:
    """Return the centre of each node: its `fixed` one, or else a free place in the column of its layer."""
    centres = {key: fixed[key] for key in sizes if key in fixed}
    if len(centres) == len(sizes):
        return centres
    layers = _layers(list(sizes), arcs)
    widest, tallest = (max(size[axis] for size in sizes.values()) for axis in (0, 1))
    widest_label = max((text_width(arc.label, SMALL_FONT_PIXELS) for arc in arcs), default=0)
    fullest = max(map(len, layers))
    # The gap between columns holds a label. With more nodes in a layer, the columns spread and the rows close up.
    column_step = widest + max(70, widest_label + 44) + 14 * min(10, fullest - 1)
    row_step = tallest + (90 if fullest < 3 else 46 if fullest < 6 else 22)
    for column, layer in enumerate(layers):
        for row, key in enumerate(layer):
            if key not in centres:
                x, y = column * column_step, (row - (len(layer) - 1) / 2) * row_step
                while any(abs(x - u) < widest + 10 and abs(y - v) < tallest + 10 for u, v in centres.values()):
                    y += row_step
                centres[key] = (x, y)
    return centres


def _links(shapes: Mapping[str, Shape], arcs: Sequence[Arc]) -> list[Connector]:
    """Return a routed connector for each arc. An arc may be straight only if no other joins the same two nodes."""
    router, index = Router(list(shapes.values())), {key: i for i, key in enumerate(shapes)}
    arcs_between = Counter(frozenset((arc.source, arc.target)) for arc in arcs)
    curves = [
        router.route(
            index[arc.source], index[arc.target], may_be_straight=arcs_between[frozenset((arc.source, arc.target))] == 1
        )
        for arc in arcs
    ]
    links, taken = [], router.boxes
    for number, (arc, curve) in enumerate(zip(arcs, curves, strict=True)):
        # The empty `curve[:0]` gives the right shape when there is no other arc.
        others = np.concatenate([curve[:0], *curves[:number], *curves[number + 1 :]])
        spot = _label_box(arc.label, curve, taken, others) if arc.label else None
        if spot is not None:
            taken = np.vstack([taken, spot])
        at = None if spot is None else (float(spot[0] + spot[2]) / 2, float(spot[1] + spot[3]) / 2)
        points = [(x, y) for x, y in curve.tolist()]
        links.append(
            Connector(
                points,
                arrow=True,
                label=arc.label,
                label_at=at,
                tooltip=arc.tooltip,
                key=arc.key,
                ends=(arc.source, arc.target),
            )
        )
    return links


def _label_box(label: str, curve: _Array, taken: _Array, other_curves: _Array) -> _Array | None:
    """Return a box on the curve that covers no node or label and as few other arcs as possible, or None.

    A box is (left, top, right, bottom). `taken` has the boxes of the nodes and the earlier labels, and `other_curves`
    the points of all the other arcs.
    """
    half = np.array([text_width(label, SMALL_FONT_PIXELS) / 2 + 1, SMALL_FONT_PIXELS / 2 + 1])
    spots = curve[[round(spot * (len(curve) - 1)) for spot in _LABEL_SPOTS]]
    candidates = np.hstack([spots - half, spots + half])
    # Shape (candidates, taken). Two boxes overlap if each begins before the other ends, on both axes.
    clash = ((candidates[:, None, :2] < taken[:, 2:]) & (candidates[:, None, 2:] > taken[:, :2])).all(axis=2)
    free = candidates[~np.any(clash, axis=1)]
    if not len(free):
        return None
    bounding_box = np.append(free.min(axis=0)[:2], free.max(axis=0)[2:])
    near = other_curves[inside(other_curves, bounding_box[None], margin=3)]
    return np.asarray(min(free, key=lambda box: int(inside(near, box[None], margin=3).sum())))
