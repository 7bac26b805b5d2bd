"""A diagram in numbered parts that each fit a page, joined by transfer triangles."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from reliagui.report.diagrams.diagram import Diagram, Shape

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
class Part:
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
