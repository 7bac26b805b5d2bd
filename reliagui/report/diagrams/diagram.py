"""A diagram that is already laid out: shapes and connectors in pixels, with y growing downwards."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal, NamedTuple

Point = tuple[float, float]
Form = Literal[
    "box", "state", "circle", "dot", "frame", "label", "and", "or", "vote", "not", "xor", "transfer", "house"
]

FONT_PIXELS = 13
SMALL_FONT_PIXELS = 11
LINE_HEIGHT = 16
_BETWEEN_KEYS = "\x1f"


def joint_key(keys: Iterable[str]) -> str:
    """Return one key for several shapes that belong together, such as the members of a cut set."""
    return "".join(_BETWEEN_KEYS + key for key in keys)


def keys_in(joint: str) -> list[str]:
    """Return the members of a joint key. A plain key has none."""
    return joint.split(_BETWEEN_KEYS)[1:]


@dataclass(frozen=True)
class Shape:
    """A box, state, gate or label. `x` and `y` are its top left corner."""

    form: Form
    x: float
    y: float
    width: float
    height: float
    text: str = ""
    """Its text, which may hold line breaks. A frame shows it as a caption."""
    detail: str = ""
    """Smaller lines under the text."""
    key: str = ""
    """What a click on the shape selects. Shapes with one key are one thing."""
    place: tuple[str, int] | None = None
    """In a tree, the parent and position of this occurrence."""
    tooltip: str = ""
    tone: int | None = None
    """An index into the colour-blind-safe palette."""
    heat: float | None = None
    """Its importance from 0 to 1, by which it is shaded."""
    doubled: bool = False
    """Whether it has a double outline."""
    faulty: bool = False
    """Whether its input has a problem, which is shown in the colour of errors."""

    @property
    def centre(self) -> Point:
        return self.x + self.width / 2, self.y + self.height / 2

    def contains(self, point: Point, margin: float = 0) -> bool:
        return (
            self.x - margin <= point[0] <= self.x + self.width + margin
            and self.y - margin <= point[1] <= self.y + self.height + margin
        )


class Annotation(NamedTuple):
    """Results to show on the shape of one part or gate."""

    text: str = ""
    heat: float | None = None
    tooltip: str = ""


@dataclass(frozen=True)
class Connector:
    """A line or an arrow between shapes."""

    points: Sequence[Point]
    arrow: bool = False
    label: str = ""
    label_at: Point | None = None
    tooltip: str = ""
    key: str = ""
    ends: tuple[str, ...] = ()
    """The keys of the shapes that it joins. Selecting one of those shapes highlights the connector."""


@dataclass(frozen=True)
class Diagram:
    """Shapes and the connectors between them, which are its `links`. `note` is printed under it."""

    title: str
    shapes: Sequence[Shape]
    links: Sequence[Connector] = ()
    note: str = ""

    @property
    def full_note(self) -> str:
        """The note, with a sentence on any transfer triangles. A `DiagramPart` uses `note`, as its triangles differ."""
        if any(shape.form == "transfer" for shape in self.shapes):
            return f"{self.note} A triangle marks a gate that is not opened there.".strip()
        return self.note

    def bounds(self, margin: float = 12) -> tuple[float, float, float, float]:
        """Return the left, top, width and height of the area that the diagram covers."""
        points = [point for link in self.links for point in link.points]
        for link in self.links:
            if link.label_at:
                reach = text_width(link.label, SMALL_FONT_PIXELS) / 2
                points += [(link.label_at[0] + side * reach, link.label_at[1]) for side in (-1, 1)]
        for shape in self.shapes:
            points += [(shape.x, shape.y), (shape.x + shape.width, shape.y + shape.height)]
        xs, ys = zip(*(points or [(0, 0)]), strict=True)
        return min(xs) - margin, min(ys) - margin, max(xs) - min(xs) + 2 * margin, max(ys) - min(ys) + 2 * margin


@lru_cache(2**15)
def text_width(text: str, pixels: float = FONT_PIXELS) -> float:
    """Return the width of a text in pixels, slightly overestimated, so that layout needs no font engine.

    The estimate is for DejaVu Sans, in which diagrams are drawn.
    """

    def em(character: str) -> float:
        if character in " .,:;'|!ijl()ftrI/-":
            return 0.38
        if character in "mwMW%@→…" or (not character.isascii() and unicodedata.east_asian_width(character) in "WF"):
            return 1.0
        return 0.73 if character.isupper() or character in "+=−×" else 0.635

    return pixels * max(sum(map(em, line)) for line in text.split("\n"))


@lru_cache(2**14)
def wrapped(text: str, width: float, most_lines: int = 2) -> str:
    """Return the text in lines of at most `width` pixels, cut with an ellipsis if it needs more than `most_lines`."""
    lines: list[str] = []
    rest = " ".join(text[:400].split())
    while rest and text_width(rest) > width:
        fits = 1
        while text_width(rest[: fits + 1]) <= width:
            fits += 1
        if len(lines) == most_lines - 1:
            rest = rest[: max(1, fits - 2)] + "…"
            break
        cut = rest.rfind(" ", 1, fits + 1)
        if cut < 0:
            # A name such as Relay_A_fails breaks after a separator, if the rest then fits on one line.
            after = 1 + max(rest.rfind(separator, 1, fits) for separator in "_-/")
            cut = after if text_width(rest[after:]) <= width else -1
        lines.append(rest[: cut if cut > 0 else fits])
        rest = rest[len(lines[-1]) :].lstrip()
    return "\n".join([*lines, rest])


SOME_PAGE = "page 000"
"""A placeholder in a shape's text, which keeps the room for a page number until that is known."""


def triangle_size(number: int) -> tuple[float, float]:
    """Return the width and height of a triangle that holds this number clear of its sides."""
    return {1: (24, 21), 2: (34, 27)}.get(len(str(number)), (44, 31))


def numbered_triangle(number: int, x: float, y: float) -> list[Shape]:
    """Return the shapes of the triangle that leads to the part with this number."""
    width, height = triangle_size(number)
    return [Shape("transfer", x, y, width, height), Shape("label", x, y + height - 13, width, 13, "", str(number))]


@dataclass(frozen=True)
class DiagramPart:
    """One of the parts into which a large diagram is divided for print. Parts are numbered from 1."""

    diagram: Diagram
    leads_to: Mapping[str, int] = field(default_factory=dict)
    """The number of the part in which a shape is opened, by the key of the shape."""
    comes_from: Sequence[int] = ()
    """The numbers of the parts that lead to this one."""

    @property
    def has_empty_triangle(self) -> bool:
        """Whether it has a triangle without a number, for a gate that is opened in the same part."""
        shapes = self.diagram.shapes
        numbered = sum(shape.form == "box" and shape.key in self.leads_to for shape in shapes)
        return sum(shape.form == "transfer" for shape in shapes) > numbered

    def with_pages(self, page_of: Callable[[int], int]) -> Diagram:
        """Return its diagram with the page numbers filled in. `page_of` gives the page of a part."""
        shapes = [
            replace(shape, detail=shape.detail.replace(SOME_PAGE, f"page {page_of(self.leads_to[shape.key])}", 1))
            if shape.key in self.leads_to
            else shape
            for shape in self.diagram.shapes
        ]
        return replace(self.diagram, shapes=shapes)
