"""Lays out a network in layers (Sugiyama's method), with a block on each link.

Columns of nodes alternate with columns of blocks. Every node and block has a slot of its own in one column, and so has
a wire in each column that it passes. Wires slant only in the empty gaps between columns. So wires may cross, but no
wire can run along another or pass under a shape, and no shape can cover another.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, pairwise
from statistics import fmean
from typing import NamedTuple

from reliagui.report.diagrams.diagram import LINE_HEIGHT, Point, Shape, text_width, wrapped
from reliagui.report.palette import BLUE
from reliagui.solvers.logic.network import distances

_BETWEEN_SLOTS, _WIRE_SLOT = 14, 6
_LEAST_GAP, _GAP_PER_RISE = 14, 0.3
"""A gap between columns widens with its steepest wire, so that the wires of one node fan out."""
_SWEEPS = 6


class NetworkLayout(NamedTuple):
    """The shapes of the nodes, and the places of the blocks and wires, in pixels."""

    nodes: Sequence[Shape]
    centres: Sequence[Point]
    """The centre of each link's block."""
    wires: Sequence[Sequence[Point]]
    """Two for each link: from each of its ends to its block."""


@dataclass(eq=False)
class _Slot:
    """The room that one node, block or passing wire takes in a column."""

    column: int
    width: float
    height: float
    x: float = 0.0
    y: float = 0.0
    """x and y are those of its centre."""
    neighbours: list[_Slot] = field(default_factory=list)


@lru_cache(32)
def network_layout(
    ends: tuple[tuple[str, str], ...], sizes: tuple[Point, ...], source: str, target: str
) -> NetworkLayout:
    """Return the layout for links with these `ends`, whose blocks have these `sizes`.

    The source is alone at the left and the target at the right, both at y = 0.
    """
    layer_of = _layers(ends, source, target)
    texts = {name: wrapped(name, 90, 3) for name in layer_of}
    nodes = {
        name: _Slot(2 * layer_of[name], max(text_width(text), 24) + 16, LINE_HEIGHT * (text.count("\n") + 1) + 12)
        for name, text in texts.items()
    }
    paths = [_path(nodes[a], nodes[b], size) for (a, b), size in zip(ends, sizes, strict=True)]
    columns: list[list[_Slot]] = [[] for _ in range(2 * max(layer_of.values()) + 2)]
    for slot in dict.fromkeys([*nodes.values(), *(slot for path in paths for slot in path)]):
        columns[slot.column].append(slot)
    _reduce_crossings(columns)
    _make_rungs(columns, paths)
    columns = [column for column in columns if column]
    _set_heights(columns, [nodes[name] for name in (source, target) if name in nodes])
    half_widths = _set_columns(columns)
    shapes = [
        Shape(
            "circle", slot.x - slot.width / 2, slot.y - slot.height / 2, slot.width, slot.height, texts[name], key=name,
            tooltip=f"Node {name}", tone=BLUE if name in (source, target) else None,
        )
        for name, slot in nodes.items()
    ]  # fmt: skip
    wires = [wire for path in paths for wire in _wires(path, half_widths)]
    return NetworkLayout(shapes, [(path[1].x, path[1].y) for path in paths], wires)


def _layers(ends: Sequence[tuple[str, str]], source: str, target: str) -> dict[str, int]:
    """Return the layer of each node: its distance from the source. Unreachable nodes follow, and the target is last."""
    names = list(dict.fromkeys(name for pair in ends for name in pair))
    others = [pair for pair in ends if target not in pair]
    layer_of: dict[str, int] = {}
    for start in [source, *names] if source in names else names:
        if start not in layer_of and start != target:
            first = max(layer_of.values(), default=-1) + 1
            layer_of |= {name: first + steps for name, steps in distances(others, start).items()}
    if target in names:
        layer_of[target] = max(layer_of.values(), default=-1) + 1
    return layer_of


def _path(a: _Slot, b: _Slot, size: Point) -> list[_Slot]:
    """Return the slots of a link: its left end, its block, one in each column that it passes, and its right end."""
    left, right = sorted((a, b), key=lambda slot: slot.column)
    passing = (_Slot(column, 0, _WIRE_SLOT) for column in range(left.column + 2, right.column))
    path = [left, _Slot(left.column + 1, *size), *passing, right]
    for first, second in pairwise(path):
        first.neighbours.append(second)
        second.neighbours.append(first)
    return path


def _reduce_crossings(columns: list[list[_Slot]]) -> None:
    """Sort the columns in place by the barycentre heuristic, and keep the sweep with the fewest crossings.

    Until `_set_heights` runs, a slot's `y` is its rank in its column. A sweep with `side` −1 runs from left to right
    and sorts by the neighbours on the left, and one with +1 runs the other way.
    """

    def set_ranks(column: list[_Slot]) -> None:
        for rank, slot in enumerate(column):
            slot.y = rank - (len(column) - 1) / 2

    def barycentre(slot: _Slot, side: int) -> float:
        near = [other for other in slot.neighbours if other.column == slot.column + side]
        return fmean(other.y for other in near or slot.neighbours)

    for column in columns:
        set_ranks(column)
    orders = []
    for side in (-1, 1) * (_SWEEPS // 2):
        for column in columns[::-side]:
            column.sort(key=lambda slot: barycentre(slot, side))
            set_ranks(column)
        orders.append((_crossings(columns), [list(column) for column in columns]))
    columns[:] = min(orders, key=lambda order: order[0])[1]


def _crossings(columns: Sequence[Sequence[_Slot]]) -> int:
    count = 0
    for column in columns:
        wires = [(slot.y, other.y) for slot in column for other in slot.neighbours if other.column > slot.column]
        count += sum((a - c) * (b - d) < 0 for (a, b), (c, d) in combinations(wires, 2))
    return count


def _make_rungs(columns: list[list[_Slot]], paths: Sequence[Sequence[_Slot]]) -> None:
    """Where a link joins two adjacent nodes of one column, move its block between them, as in a bridge circuit."""
    for first, block, *_, last in paths:
        if first.column == last.column:
            column = columns[first.column]
            upper, lower = sorted((first, last), key=column.index)
            if column.index(lower) == column.index(upper) + 1:
                columns[block.column].remove(block)
                column.insert(column.index(lower), block)
                block.column = first.column


def _set_heights(columns: Sequence[Sequence[_Slot]], terminals: Sequence[_Slot]) -> None:
    """Move each slot towards the mean height of its neighbours, in sweeps, and keep the terminals at 0."""
    for column in columns:
        _stack(column, [0.0] * len(column))
    for sweep in range(2 * _SWEEPS):
        for column in columns[:: -1 if sweep % 2 else 1]:
            _stack(column, [0 if slot in terminals else fmean(o.y for o in slot.neighbours) for slot in column])


def _stack(column: Sequence[_Slot], wanted: Sequence[float]) -> None:
    """Put the slots as near to the wanted heights as their order and sizes allow, by pooling adjacent violators."""
    offsets = [0.0]
    for upper, lower in pairwise(column):
        offsets.append(offsets[-1] + (upper.height + lower.height) / 2 + _BETWEEN_SLOTS)
    pools: list[tuple[float, int]] = []  # Runs of slots that move together: the sum of their shifts, and their number.
    for height, offset in zip(wanted, offsets, strict=True):
        total, count = height - offset, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            before = pools.pop()
            total, count = total + before[0], count + before[1]
        pools.append((total, count))
    shifts = (total / count for total, count in pools for _ in range(count))
    for slot, offset, shift in zip(column, offsets, shifts, strict=True):
        slot.y = offset + shift


def _set_columns(columns: Sequence[Sequence[_Slot]]) -> dict[int, float]:
    """Set the x of each slot, and return half the width of each column."""
    half_widths, left = {}, 0.0
    for column in columns:
        half_widths[column[0].column] = half = max(slot.width for slot in column) / 2
        for slot in column:
            slot.x = left + half
        rises = (abs(other.y - slot.y) for slot in column for other in slot.neighbours if other.column > slot.column)
        left += 2 * half + _LEAST_GAP + _GAP_PER_RISE * max(rises, default=0)
    return half_widths


def _wires(path: Sequence[_Slot], half_widths: dict[int, float]) -> list[list[Point]]:
    """Return the two wires of a link, one from each end to its block. `half_widths` are those of the columns."""
    first, block, *onward = path
    last = onward[-1]

    def side(slot: _Slot, direction: int, drop: float = 0) -> list[Point]:
        """Return the wire from the outline of a slot to the left (−1) or right (+1) edge of its column."""
        return [(slot.x + direction * half, slot.y + drop) for half in (slot.width / 2, half_widths[slot.column])]

    def leaving(node: _Slot, towards: _Slot, is_second: bool = False) -> list[Point]:
        """Return the start of a wire at a node. If the node is narrower than its column, its wires fan out.

        `is_second` marks the second wire of a link that has this node at both ends.
        """
        direction = 1 if towards.column > node.column else -1
        heights = sorted(other.y for other in node.neighbours if other.column == towards.column)
        spread = min(node.height, half_widths[node.column] - node.width / 2)
        drop = spread * ((heights.index(towards.y) + is_second + 0.5) / len(heights) - 0.5)
        return [side(node, direction)[0], side(node, direction, drop)[1]]

    if first.column == last.column:
        upper, lower = sorted((first, last), key=lambda slot: slot.y)
        ends = ((upper, -1), (lower, 1))
        if block.column == first.column:  # A rung, with vertical wires.
            return [
                [(node.x, node.y - sign * node.height / 2), (block.x, block.y + sign * block.height / 2)]
                for node, sign in ends
            ]
        return [
            [*leaving(node, block, first is last and sign > 0), *side(block, -1, sign * block.height / 4)[::-1]]
            for node, sign in ends
        ]
    # The second wire runs backwards, from the right end through the passed columns to the block.
    back = leaving(last, path[-2])
    for slot in reversed(onward[:-1]):
        back += [side(slot, 1)[1], side(slot, -1)[1]]
    return [[*leaving(first, block), *side(block, -1)[::-1]], [*back, *side(block, 1)[::-1]]]
