"""Breaks a fault tree at its gates, or a block diagram at its groups, into parts that each fit a printed page.

In this module a part is one page's share of the picture, and never a component. Parts are numbered from 1. A branch is
opened in a part if its members are drawn there. Otherwise it is closed, and a numbered triangle (the transfer symbol)
names the part in which it continues.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from reliagui.core.formatting import listed, percent
from reliagui.core.progress import checkpoint
from reliagui.core.quantities import read_fraction
from reliagui.inputs.typed import AsTyped, unused_name
from reliagui.report.diagrams.diagram import SOME_PAGE, Diagram, DiagramPart, Shape, numbered_triangle, triangle_size
from reliagui.report.palette import BLUE
from reliagui.studies.logic.inputs.outline import TREE, Outline

MAX_PARTS = 999
_MAX_MEMBERS = 100
"""The most members in one part. No page holds more, and the layouts open that many without folding any."""
_MODELS = {"beta": "beta factor", "mgl": "multiple Greek letters", "alpha": "alpha factors", "phi": "phi factors"}
_TRIANGLE_SIZE = 24
"""The size of a transfer symbol, in pixels."""


class _Start(NamedTuple):
    """What a part begins with: a branch, and the position of the `first` of its members to draw."""

    name: str
    first: int = 0


@dataclass(frozen=True)
class _Excerpt(Outline):
    """The outline of one part, which counts uses and members as the `whole` case does."""

    whole: Outline

    @cached_property
    def uses(self) -> Counter[str]:
        """The uses on all pages, so that a repeated name is marked even if its other use is on another page."""
        return self.whole.uses

    def member_count(self, branch: str) -> int:
        """Count the members on all pages, since a vote is out of all of them."""
        return self.whole.member_count(branch)


@dataclass(frozen=True)
class _Extent:
    """What one part shows: the members of its `start` up to `stop`, and the branches under them that are `opened`."""

    start: _Start
    stop: int
    opened: tuple[str, ...] = ()


def in_parts(outline: Outline, draw: Callable[[Outline], Diagram], width: float, height: float) -> list[DiagramPart]:
    """Return the parts, in which every branch is opened exactly once. Only a network can exceed the given size."""
    return _Pager(outline, draw, width, height).parts()


class _Pager:
    """Fills one part after another, starting at the top, each with as much as fits."""

    def __init__(self, outline: Outline, draw: Callable[[Outline], Diagram], width: float, height: float) -> None:
        self._outline, self._draw, self._size = outline, draw, (width, height)
        self._continuation_name = unused_name("more", outline.taken)
        """The name of the stand-in leaf for the members of a branch that continue in another part."""

    def parts(self) -> list[DiagramPart]:
        outline = self._outline
        if outline.top not in outline.branches:
            return [DiagramPart(self._draw(outline))]
        starts, extents = [_Start(outline.top)], list[_Extent]()
        number_of = {starts[0]: 1}
        # `starts` grows during the loop, as each part leaves branches for later parts.
        for start in starts:
            if len(extents) == MAX_PARTS:
                break
            checkpoint("Paging the diagram")
            extents.append(self._largest_extent(start, number_of))
            number_of |= {_Start(name): len(extents) for name in extents[-1].opened}
            for continuation in self._continuations(extents[-1]).values():
                if continuation not in number_of:
                    starts.append(continuation)
                    number_of[continuation] = len(starts)
        # For each part, the number of the part in which each closed branch continues, unless that is past the limit.
        targets_by_part = [
            {
                key: number_of[start]
                for key, start in self._continuations(extent).items()
                if number_of[start] <= len(extents)
            }
            for extent in extents
        ]
        sources: dict[int, list[int]] = {}  # By the number of a part, those of the parts that lead to it.
        for number, targets in enumerate(targets_by_part, 1):
            for target in set(targets.values()):
                sources.setdefault(target, []).append(number)
        return [
            DiagramPart(self._picture_of(extent, targets, len(extents) > 1), targets, sources.get(number, ()))
            for number, (extent, targets) in enumerate(zip(extents, targets_by_part, strict=True), 1)
        ]

    def _largest_extent(self, start: _Start, drawn: Mapping[_Start, int]) -> _Extent:
        """Return the most that fits from this start. Branches that are `drawn` in another part stay closed."""
        outline = self._outline
        count = len(outline.members[start.name])
        extent = _Extent(start, count)
        if outline.kind_of(start.name) != "network" and not self._fits(extent):
            # A binary search for the most members that fit. One is drawn even if it does not.
            stops = range(start.first + 2, min(count, start.first + _MAX_MEMBERS))
            fitting = bisect_left(stops, True, key=lambda stop: not self._fits(_Extent(start, stop)))
            extent = _Extent(start, start.first + 1 + fitting)
        # Then open the branches among them, breadth first, wherever the part still fits.
        waiting = list(outline.members[start.name][start.first : extent.stop])
        for name in waiting:
            if name in outline.branches and name not in extent.opened and _Start(name) not in drawn:
                wider = replace(extent, opened=(*extent.opened, name))
                if self._fits(wider):
                    extent = wider
                    waiting += outline.members[name]
        return extent

    def _fits(self, extent: _Extent) -> bool:
        if len(self._members(extent)) > _MAX_MEMBERS:
            return False
        _, _, width, height = self._draw(self._excerpt(extent, {})).bounds()
        return width <= self._size[0] and height <= self._size[1]

    def _members(self, extent: _Extent) -> list[str]:
        members = self._outline.members
        own = members[extent.start.name][extent.start.first : extent.stop]
        return [*own, *(member for name in extent.opened for member in members[name])]

    def _continuations(self, extent: _Extent) -> dict[str, _Start]:
        """Return where each branch that the part leaves closed continues, by its name."""
        outline = self._outline
        collapsed = {name: _Start(name) for name in self._members(extent) if name in outline.branches}
        if extent.stop < len(outline.members[extent.start.name]):
            collapsed[self._continuation_name] = _Start(extent.start.name, extent.stop)
        return {name: start for name, start in collapsed.items() if name not in extent.opened}

    def _excerpt(self, extent: _Extent, labels: Mapping[str, str]) -> Outline:
        """Return the part as a case of its own, in which each closed branch is a leaf.

        Such a leaf refers to another page, unless `labels` has another text for it.
        """
        outline, words, continuations = self._outline, self._outline.words, self._continuations(extent)
        branches = [{**outline.branches[name], "collapsed": False} for name in (extent.start.name, *extent.opened)]
        if branches[0].get("kind") != "network":
            members = list(outline.members[extent.start.name][extent.start.first : extent.stop])
            branches[0]["members"] = (
                [*members, self._continuation_name] if self._continuation_name in continuations else members
            )
        leaves = [outline.leaves[name] for name in dict.fromkeys(self._members(extent)) if name in outline.leaves]
        causes = dict.fromkeys(outline.cause_of[row["name"]] for row in leaves if row["name"] in outline.cause_of)
        for name in continuations:
            label = ": ".join(filter(None, [labels.get(name, SOME_PAGE), outline.row(name).get("label")]))
            leaves.append({"name": name, "label": label})
        raw = {
            "top": extent.start.name,
            words.branches: branches,
            words.leaves: leaves,
            "common_causes": [outline.causes[name] for name in causes],
        }
        return _Excerpt(raw, words, outline)

    def _picture_of(self, extent: _Extent, targets: Mapping[str, int], is_one_of_several: bool) -> Diagram:
        """Return the picture of a part, with its title and notes. `targets` numbers the parts that it leads to."""
        outline, (name, first) = self._outline, extent.start
        continuations, count = self._continuations(extent), len(outline.members[name])
        excerpt = self._excerpt(extent, {key: "not drawn" for key in continuations if key not in targets})
        diagram = self._draw(excerpt)
        shapes = self._with_triangles(diagram.shapes, targets)
        title = name if is_one_of_several else diagram.title
        if (first, extent.stop) != (0, count):
            title += f", members {first + 1} to {extent.stop} of {count}"
        notes = [diagram.note] if extent.start == _Start(outline.top) else []
        notes += map(_cause_in_words, excerpt.causes.values())
        if len(targets) < len(continuations):
            notes.append(f"Only {MAX_PARTS} parts are drawn. The inputs list every {outline.words.branch}.")
        return Diagram(title, shapes, diagram.links, " ".join(notes))

    def _with_triangles(self, shapes: Sequence[Shape], targets: Mapping[str, int]) -> list[Shape]:
        """Add the triangles. In a tree, one replaces the circle of an event. On a block, it stands at the foot."""
        marked: list[Shape] = []
        triangles: list[Shape] = []
        for shape in shapes:
            if shape.form != "box" or shape.key not in targets:
                marked.append(shape)
                continue
            width, _ = triangle_size(targets[shape.key])
            if self._outline.words is TREE:
                # A wide triangle reaches into the foot of its box, since the line of its gate passes on the left.
                x, y = shape.x - _TRIANGLE_SIZE - 1, shape.centre[1] - 0.62 * _TRIANGLE_SIZE
                marked = [other for other in marked if not _is_symbol_of(other, shape)]
            else:
                x, y = shape.centre[0] - width / 2, shape.y + shape.height - (16 if shape.detail else 4)
                shape = replace(shape, detail=f"{SOME_PAGE}\n " if shape.detail else "")
            marked.append(replace(shape, tone=BLUE))
            triangles += numbered_triangle(targets[shape.key], x, y)
        # The triangles are drawn last, so that no block covers their numbers.
        return [*marked, *triangles]


def _is_symbol_of(symbol: Shape, box: Shape) -> bool:
    """Return whether the shape is the circle that stands just left of an event's box."""
    is_level = abs(symbol.centre[1] - box.centre[1]) < 1
    return symbol.form == "circle" and is_level and 0 < box.x - symbol.x < 2 * _TRIANGLE_SIZE


def _cause_in_words(cause: AsTyped) -> str:
    factors = cause["factors"] if "factors" in cause else cause["beta"]
    shares = [percent(read_fraction(factor)) for factor in (factors if isinstance(factors, list) else [factors])]
    model = _MODELS[cause.get("model", "beta")]
    return f"Common cause {cause['name']} of {listed(cause['members'])}: {model} {'; '.join(shares)}."
