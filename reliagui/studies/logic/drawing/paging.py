"""Breaks a fault tree at its gates, or a block diagram at its groups, into parts that each fit a page."""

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

MOST_PARTS = 999
_MOST_MEMBERS = 100
"""In one part. No page holds more, and the layouts open that many without folding any."""
_MODELS = {"beta": "beta factor", "mgl": "multiple Greek letters", "alpha": "alpha factors", "phi": "phi factors"}
_TRIANGLE = 24


class _Start(NamedTuple):
    """What a part begins with: a branch, from one of its members on."""

    name: str
    first: int = 0


@dataclass(frozen=True)
class _Excerpt(Outline):
    whole: Outline

    @cached_property
    def uses(self) -> Counter[str]:
        """A repeat stays one although its twin is on another page."""
        return self.whole.uses


@dataclass(frozen=True)
class _Cut:
    """One part: the members of its `start` up to `stop`, and the branches under those that are `opened`."""

    start: _Start
    stop: int
    opened: tuple[str, ...] = ()


def in_parts(outline: Outline, draw: Callable[[Outline], Diagram], width: float, height: float) -> list[DiagramPart]:
    """Every branch is opened exactly once. Only a network can come out larger than `width` by `height`."""
    return _Pager(outline, draw, width, height).parts()


class _Pager:
    def __init__(self, outline: Outline, draw: Callable[[Outline], Diagram], width: float, height: float) -> None:
        self._outline, self._draw, self._size = outline, draw, (width, height)
        self._more = unused_name("more", outline.taken)
        """The name of what stands for the members that go on in another part."""

    def parts(self) -> list[DiagramPart]:
        outline = self._outline
        if outline.top not in outline.branches:
            return [DiagramPart(self._draw(outline))]
        starts, cuts = [_Start(outline.top)], list[_Cut]()
        number_of = {starts[0]: 1}
        for start in starts:
            if len(cuts) == MOST_PARTS:
                break
            checkpoint("Paging the diagram")
            cuts.append(self._largest(start, number_of))
            number_of |= {_Start(name): len(cuts) for name in cuts[-1].opened}
            for onward in self._onward(cuts[-1]).values():
                if onward not in number_of:
                    starts.append(onward)
                    number_of[onward] = len(starts)
        leads = [
            {key: number_of[start] for key, start in self._onward(cut).items() if number_of[start] <= len(cuts)}
            for cut in cuts
        ]
        sources: dict[int, list[int]] = {}
        for number, targets in enumerate(leads, 1):
            for target in set(targets.values()):
                sources.setdefault(target, []).append(number)
        return [
            DiagramPart(self._finished(cut, targets, len(cuts) > 1), targets, sources.get(number, ()))
            for number, (cut, targets) in enumerate(zip(cuts, leads, strict=True), 1)
        ]

    def _largest(self, start: _Start, drawn: Mapping[_Start, int]) -> _Cut:
        outline = self._outline
        count = len(outline.members[start.name])
        cut = _Cut(start, count)
        if outline.kind_of(start.name) != "network" and not self._fits(cut):
            stops = range(start.first + 2, min(count, start.first + _MOST_MEMBERS))
            fitting = bisect_left(stops, True, key=lambda stop: not self._fits(_Cut(start, stop)))
            cut = _Cut(start, start.first + 1 + fitting)
        waiting = list(outline.members[start.name][start.first : cut.stop])
        for name in waiting:
            if name in outline.branches and name not in cut.opened and _Start(name) not in drawn:
                wider = replace(cut, opened=(*cut.opened, name))
                if self._fits(wider):
                    cut = wider
                    waiting += outline.members[name]
        return cut

    def _fits(self, cut: _Cut) -> bool:
        if len(self._members(cut)) > _MOST_MEMBERS:
            return False
        _, _, width, height = self._draw(self._excerpt(cut, {})).bounds()
        return width <= self._size[0] and height <= self._size[1]

    def _members(self, cut: _Cut) -> list[str]:
        members = self._outline.members
        own = members[cut.start.name][cut.start.first : cut.stop]
        return [*own, *(member for name in cut.opened for member in members[name])]

    def _onward(self, cut: _Cut) -> dict[str, _Start]:
        """By the name of each thing that the part leaves shut, where it goes on."""
        outline = self._outline
        shut = {name: _Start(name) for name in self._members(cut) if name in outline.branches}
        if cut.stop < len(outline.members[cut.start.name]):
            shut[self._more] = _Start(cut.start.name, cut.stop)
        return {name: start for name, start in shut.items() if name not in cut.opened}

    def _excerpt(self, cut: _Cut, labels: Mapping[str, str]) -> Outline:
        """The part as a case of its own, in which each shut branch is a leaf."""
        outline, words, onward = self._outline, self._outline.words, self._onward(cut)
        branches = [{**outline.branches[name], "collapsed": False} for name in (cut.start.name, *cut.opened)]
        if branches[0].get("kind") != "network":
            members = outline.members[cut.start.name][cut.start.first : cut.stop]
            branches[0]["members"] = [*members, *[self._more] * (self._more in onward)]
        leaves = [outline.leaves[name] for name in dict.fromkeys(self._members(cut)) if name in outline.leaves]
        causes = dict.fromkeys(outline.cause_of[row["name"]] for row in leaves if row["name"] in outline.cause_of)
        for name in onward:
            label = ": ".join(filter(None, [labels.get(name, SOME_PAGE), outline.row(name).get("label")]))
            leaves.append({"name": name, "label": label})
        raw = {
            "top": cut.start.name,
            words.branches: branches,
            words.leaves: leaves,
            "common_causes": [outline.causes[name] for name in causes],
        }
        return _Excerpt(raw, words, outline)

    def _finished(self, cut: _Cut, targets: Mapping[str, int], is_one_of_several: bool) -> Diagram:
        outline, (name, first) = self._outline, cut.start
        onward, count = self._onward(cut), len(outline.members[name])
        excerpt = self._excerpt(cut, {key: "not drawn" for key in onward if key not in targets})
        diagram = self._draw(excerpt)
        shapes = self._with_triangles(diagram.shapes, targets)
        title = name if is_one_of_several else diagram.title
        if (first, cut.stop) != (0, count):
            title += f", members {first + 1} to {cut.stop} of {count}"
            # A vote is out of all the members, not of those on this page.
            shown = f" out of {len(excerpt.members[name])}"
            shapes = [
                replace(shape, text=shape.text.replace(shown, f" out of {count}")) if shape.key == name else shape
                for shape in shapes
            ]
        notes = [diagram.note] * (cut.start == _Start(outline.top))
        notes += map(_cause_in_words, excerpt.causes.values())
        if len(targets) < len(onward):
            notes.append(f"Only {MOST_PARTS} parts are drawn. The inputs list every {outline.words.branch}.")
        return Diagram(title, shapes, diagram.links, " ".join(notes))

    def _with_triangles(self, shapes: Sequence[Shape], targets: Mapping[str, int]) -> list[Shape]:
        """In a tree a triangle takes the place of the event's circle. On a block it stands at the foot."""
        marked: list[Shape] = []
        triangles: list[Shape] = []
        for shape in shapes:
            if shape.form != "box" or shape.key not in targets:
                marked.append(shape)
                continue
            width, _ = triangle_size(targets[shape.key])
            if self._outline.words is TREE:
                # A wide one reaches into the foot of its box, since the line of its gate passes on the left.
                x, y = shape.x - _TRIANGLE - 1, shape.centre[1] - 0.62 * _TRIANGLE
                marked = [other for other in marked if not _is_symbol_of(other, shape)]
            else:
                x, y = shape.centre[0] - width / 2, shape.y + shape.height - (16 if shape.detail else 4)
                shape = replace(shape, detail=f"{SOME_PAGE}\n " if shape.detail else "")
            marked.append(replace(shape, tone=BLUE))
            triangles += numbered_triangle(targets[shape.key], x, y)
        # They come last, or the next block would cover the number of a tall one.
        return [*marked, *triangles]


def _is_symbol_of(symbol: Shape, box: Shape) -> bool:
    is_level = abs(symbol.centre[1] - box.centre[1]) < 1
    return symbol.form == "circle" and is_level and 0 < box.x - symbol.x < 2 * _TRIANGLE


def _cause_in_words(cause: AsTyped) -> str:
    factors = cause["factors"] if "factors" in cause else cause["beta"]
    shares = [percent(read_fraction(factor)) for factor in (factors if isinstance(factors, list) else [factors])]
    model = _MODELS[cause.get("model", "beta")]
    return f"Common cause {cause['name']} of {listed(cause['members'])}: {model} {'; '.join(shares)}."
