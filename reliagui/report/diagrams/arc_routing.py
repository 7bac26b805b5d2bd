"""Finds a line for each arc of a graph that passes under no node and runs along no other arc.

Nodes are given by index. A box is (left, top, right, bottom) in pixels. Corner 4 × node + k is a corner of that node,
with k from 0 to 3, clockwise from the top left. Overlap is measured on a square grid, as the cells that two lines both
pass through.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reliagui.report.diagrams.diagram import Shape

_Array = NDArray[np.float64]
_Cell = tuple[float, float]
_POINTS = 41
_BENDS = (0, 26, -26, 52, -52, 84, -84, 120, -120, 170, -170, 230, -230, 300, -300)
"""The bends that are tried, in order: how far the control point of a curve lies off the straight line, in pixels."""
_FURTHER_BENDS = tuple(side * bend for bend in (68, 102, 145, 200, 265, 340, 380, 420) for side in (1, -1))
"""The bends that are tried last, after the detours."""
_CLEARANCE, _CELL_PIXELS, _DETOURS_TRIED = 5, 4, 3
"""The pixels that a curve keeps from other nodes, the side of a grid cell, and the detours tried for one arc."""
_MAX_SHARED = 0.4
"""The share of its grid cells that a line may have in common with another, as crossings and ends cause some."""
_LANE_PIXELS, _LANES = 3, 8
"""A detour passes a node's corner in the first lane that is free."""
_TOLL = 40
"""The cost of each earlier detour at a corner, in pixels of length."""
_OUTWARDS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
"""For each corner k, the direction (x, y) that leads away from its node."""


class Router:
    """Routes one arc after another. An arc is a flat curve if one is free, and otherwise a detour round corners."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self.boxes = np.array([[s.x, s.y, s.x + s.width, s.y + s.height] for s in shapes], float).reshape(-1, 4)
        self._centres = (self.boxes[:, :2] + self.boxes[:, 2:]) / 2
        self._used_bends: set[tuple[int, int, int]] = set()
        """The (source, target, bend) of each curve so far, in both directions."""
        self._lines_by_cell: dict[_Cell, list[int]] = {}
        self._lengths: list[int] = []
        """The length in grid cells of each line so far."""
        self._detours_by_corner: Counter[int] = Counter()

    def route(self, source: int, target: int, may_be_straight: bool) -> _Array:
        """Return the points of an arc's line, shape (n, 2), from the outline of one shape to that of the other."""
        others = np.delete(self.boxes, [source, target], 0)
        options: list[tuple[float, _Array, int | None, list[int]]] = []  # (overlap, line, bend, corners)
        for bend, line, corners in self._candidate_lines(source, target, may_be_straight, others):
            options.append((self._overlap(line), line, bend, corners))
            if options[-1][0] <= _MAX_SHARED:
                break
        if not options:  # Only nodes that were put on top of each other leave no way at all.
            return self._curve(source, target, 0 if may_be_straight else _BENDS[1])
        _, line, bend, corners = min(options, key=lambda option: option[0])
        if bend is not None:
            self._used_bends |= {(source, target, bend), (target, source, -bend)}
        self._detours_by_corner.update(corners)
        cells = _cells_of(line)
        for cell in cells:
            self._lines_by_cell.setdefault(cell, []).append(len(self._lengths))
        self._lengths.append(len(cells))
        return line

    def _overlap(self, line: _Array) -> float:
        """Return the largest share of grid cells that the line has in common with one earlier line."""
        cells = _cells_of(line)
        common = Counter(other for cell in cells for other in self._lines_by_cell.get(cell, ()))
        return max((count / min(len(cells), self._lengths[other]) for other, count in common.items()), default=0)

    def _candidate_lines(
        self, source: int, target: int, may_be_straight: bool, others: _Array
    ) -> Iterator[tuple[int | None, _Array, list[int]]]:
        """Yield the lines that pass under no node, the best first.

        Each comes with its bend if it is a curve, and with the corners that it passes if it is a detour.
        """

        def curves(bends: Sequence[int]) -> Iterator[tuple[int | None, _Array, list[int]]]:
            free = [
                bend for bend in bends if (source, target, bend) not in self._used_bends and (bend or may_be_straight)
            ]
            for bend in free:
                line = self._bezier_points(source, target, bend, np.linspace(0, 1, _POINTS))
                if not _blocked(line[:-1], line[1:], others, _CLEARANCE).any():
                    yield bend, self._curve(source, target, bend), []

        yield from curves(_BENDS)
        # A detour avoids the corners of its own two nodes, and those of the detours that were tried before it.
        closed = [4 * end + corner for end in (source, target) for corner in range(4)]
        for _ in range(_DETOURS_TRIED):
            if corners := self._way_round(source, target, closed):
                yield None, self._detour(source, target, corners, others), corners
                closed += corners
        yield from curves(_FURTHER_BENDS)

    def _bezier_points(self, source: int, target: int, bend: int, shares: _Array) -> _Array:
        """Return points of the quadratic Bézier curve between two centres, at these `shares` of its way."""
        start, end, along = self._centres[source], self._centres[target], shares[:, None]
        normal = np.array([end[1] - start[1], start[0] - end[0]]) / (np.linalg.norm(end - start) or 1)
        return np.asarray(start + (end - start) * along + 2 * along * (1 - along) * bend * normal)

    def _curve(self, source: int, target: int, bend: int) -> _Array:
        """Return the part of that curve that lies outside both its shapes."""
        fine = np.linspace(0, 1, 601)
        outside = fine[~inside(self._bezier_points(source, target, bend, fine), self.boxes[[source, target]], 0.5)]
        first, last = (outside[0], outside[-1]) if len(outside) > 1 else (0, 1)
        return self._bezier_points(source, target, bend, np.linspace(first, last, _POINTS))

    @cached_property
    def _corners(self) -> _Array:
        """The points just outside the four corners of each node, shape (4 × nodes, 2)."""
        halves = (self.boxes[:, 2:] - self.boxes[:, :2]) / 2 + _LANE_PIXELS
        return np.asarray(self._centres[:, None] + halves[:, None] * _OUTWARDS).reshape(-1, 2)

    @cached_property
    def _corner_distances(self) -> _Array:
        """The distance between any two corners, or infinity where a node is in the way."""
        return np.array([self._distances_from(corner, self.boxes) for corner in self._corners])

    def _distances_from(self, point: _Array, boxes: _Array) -> _Array:
        is_hidden = _blocked(point[None], self._corners, boxes, 1)
        return np.where(is_hidden, np.inf, np.linalg.norm(self._corners - point, axis=1))

    def _way_round(self, source: int, target: int, closed: list[int]) -> list[int]:
        """Return the corners on the shortest way that passes no `closed` corner, or none if there is no way.

        It is the Bellman-Ford algorithm on the visibility graph of the corners.
        """
        tolls = _TOLL * np.array([self._detours_by_corner[corner] for corner in range(len(self._corners))], float)
        tolls[closed] = np.inf
        lengths, to_target = (
            self._distances_from(self._centres[end], np.delete(self.boxes, end, 0)) for end in (source, target)
        )
        # For each corner: the cost of the best way to it from the source, and the corner before it, or −1 for none.
        lengths, before = lengths + tolls, np.full(len(tolls), -1)
        while True:
            through = lengths[:, None] + self._corner_distances
            shortest = through.min(axis=0) + tolls
            if not (is_shorter := shortest < lengths - 1e-6).any():
                break
            before[is_shorter], lengths[is_shorter] = through.argmin(axis=0)[is_shorter], shortest[is_shorter]
        way = [int((lengths + to_target).argmin())]
        if np.isinf(lengths + to_target)[way[0]]:
            return []
        while before[way[-1]] >= 0:
            way.append(int(before[way[-1]]))
        return way[::-1]

    def _detour(self, source: int, target: int, corners: Sequence[int], others: _Array) -> _Array:
        """Return the points of a line that passes these corners, beside the earlier detours."""
        points = np.array([self._centres[source], *self._corners[list(corners)], self._centres[target]])
        for place, corner in enumerate(corners, 1):
            # Each corner moves out to its lane, or as far towards it as the other nodes allow.
            for lane in range(1 + self._detours_by_corner[corner] % _LANES, 0, -1):
                moved = self._corners[corner] + lane * _LANE_PIXELS * _OUTWARDS[corner % 4]
                if not _blocked(moved[None], points[[place - 1, place + 1]], others, 1).any():
                    points[place] = moved
                    break
        # Move each end from the centre of its node along the line, to just outside the node's box.
        for end, inner, node in ((0, 1, source), (-1, -2, target)):
            half, step = (self.boxes[node, 2:] - self.boxes[node, :2]) / 2 + 0.5, points[inner] - points[end]
            points[end] += step / max(1.0, np.abs(step / half).max())
        return _resampled(points, _POINTS, keep_corners=True)


def inside(points: _Array, boxes: _Array, margin: float) -> NDArray[np.bool_]:
    """Return for each point whether it is in any of the boxes. A box is its left, top, right and bottom."""
    within = (points[:, None] >= boxes[:, :2] - margin) & (points[:, None] <= boxes[:, 2:] + margin)
    return np.asarray(np.any(within.all(axis=2), axis=1))


def _blocked(starts: _Array, ends: _Array, boxes: _Array, margin: float) -> NDArray[np.bool_]:
    """Return for each straight line whether it meets any of the boxes, by the slab test."""
    steps = ends - starts
    steps = np.where(steps == 0, 1e-12, steps)
    enters, leaves = np.zeros(1), np.ones(1)
    for axis in (0, 1):
        start, step = starts[:, axis, None], steps[:, axis, None]
        low, high = (boxes[:, axis] - margin - start) / step, (boxes[:, axis + 2] + margin - start) / step
        enters, leaves = np.maximum(enters, np.minimum(low, high)), np.minimum(leaves, np.maximum(low, high))
    return np.asarray((enters <= leaves).any(axis=1))


def _resampled(points: _Array, count: int, keep_corners: bool = False) -> _Array:
    """Return `count` points at even distances along a line. `keep_corners` adds the line's own points."""
    reached = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
    wanted = np.linspace(0, reached[-1], count)
    wanted = np.union1d(wanted, reached) if keep_corners else wanted
    return np.column_stack([np.interp(wanted, reached, points[:, axis]) for axis in (0, 1)])


def _cells_of(line: _Array) -> set[_Cell]:
    """Return the cells of a square grid through which a line passes."""
    length = np.abs(np.diff(line, axis=0)).sum()
    cells = np.round(_resampled(line, 2 + int(min(1000, length / _CELL_PIXELS))) / _CELL_PIXELS)
    return set(zip(*cells.T.tolist(), strict=True))
