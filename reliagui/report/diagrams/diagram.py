"""A diagram that is already laid out: shapes and links in pixels, with y growing downwards."""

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
    """One key for several shapes that belong together, such as the members of a cut set."""
    return "".join(_BETWEEN_KEYS + key for key in keys)


def keys_in(joint: str) -> list[str]:
    """The members of a joint key. A plain key has none."""
    return joint.split(_BETWEEN_KEYS)[1:]


@dataclass(frozen=True)
class Shape:
    form: Form
    x: float
    y: float
    width: float
    height: float
    text: str = ""
    """May hold line breaks. A frame shows it as a caption."""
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
    """From 0 to 1, for shading by importance."""
    doubled: bool = False
    faulty: bool = False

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
    points: Sequence[Point]
    arrow: bool = False
    label: str = ""
    label_at: Point | None = None
    tooltip: str = ""
    key: str = ""
    ends: tuple[str, ...] = ()
    """Keys of the shapes that it joins; selecting one of them picks the link out."""


@dataclass(frozen=True)
class Diagram:
    title: str
    shapes: Sequence[Shape]
    links: Sequence[Connector] = ()
    note: str = ""

    def bounds(self, margin: float = 12) -> tuple[float, float, float, float]:
        """Left, top, width and height."""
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
    """A slight overestimate for DejaVu Sans, in which diagrams are drawn, so that layout needs no font engine."""

    def em(character: str) -> float:
        if character in " .,:;'|!ijl()ftrI/-":
            return 0.38
        if character in "mwMW%@→…" or (not character.isascii() and unicodedata.east_asian_width(character) in "WF"):
            return 1.0
        return 0.73 if character.isupper() or character in "+=−×" else 0.635

    return pixels * max(sum(map(em, line)) for line in text.split("\n"))


@lru_cache(2**14)
def wrapped(text: str, width: float, most_lines: int = 2) -> str:
    """Broken into lines of at most `width` pixels, and cut with an ellipsis if it needs more of them."""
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
            # A name such as Relay_A_fails breaks after a separator, unless that would cost its end.
            after = 1 + max(rest.rfind(separator, 1, fits) for separator in "_-/")
            cut = after if text_width(rest[after:]) <= width else -1
        lines.append(rest[: cut if cut > 0 else fits])
        rest = rest[len(lines[-1]) :].lstrip()
    return "\n".join([*lines, rest])


SOME_PAGE = "page 000"
"""Keeps the room for a page number until that is known."""
UNOPENED_GATE = " A triangle marks a gate that is not opened there."


def triangle_size(number: int) -> tuple[float, float]:
    """Wide enough that the top corners of its digits stay clear of the sides."""
    return {1: (24, 21), 2: (34, 27)}.get(len(str(number)), (44, 31))


def numbered_triangle(number: int, x: float, y: float) -> list[Shape]:
    width, height = triangle_size(number)
    return [Shape("transfer", x, y, width, height), Shape("label", x, y + height - 13, width, 13, "", str(number))]


@dataclass(frozen=True)
class DiagramPart:
    """Parts count from 1, in the order in which they are given."""

    diagram: Diagram
    leads_to: Mapping[str, int] = field(default_factory=dict)
    """By the key of a shape, the part in which it is opened."""
    comes_from: Sequence[int] = ()

    @property
    def has_empty_triangle(self) -> bool:
        """As a gate has that is opened at another place in this same part."""
        shapes = self.diagram.shapes
        numbered = sum(shape.form == "box" and shape.key in self.leads_to for shape in shapes)
        return sum(shape.form == "transfer" for shape in shapes) > numbered

    def with_pages(self, page_of: Callable[[int], int]) -> Diagram:
        shapes = [
            replace(shape, detail=shape.detail.replace(SOME_PAGE, f"page {page_of(self.leads_to[shape.key])}", 1))
            if shape.key in self.leads_to
            else shape
            for shape in self.diagram.shapes
        ]
        return replace(self.diagram, shapes=shapes)
