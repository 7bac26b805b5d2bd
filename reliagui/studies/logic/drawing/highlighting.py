"""What to light in a picture for a cut set or a path set."""

from collections.abc import Sequence

from reliagui.report.diagrams.diagram import Diagram
from reliagui.studies.logic.inputs.outline import Outline


def highlighted_by(outline: Outline, diagram: Diagram, members: Sequence[str]) -> set[str]:
    """The members, each shut branch that hides one, and in a tree the gates that they make occur."""
    if not members:
        return set()
    # The event for a subset of a common cause is named "cause [a b]".
    subsets = {cause for cause in outline.causes if any(name.startswith(f"{cause} [") for name in members)}
    lit = {*members, *subsets}
    opened = {shape.place[0] for shape in diagram.shapes if shape.place}
    struck = {part for part, cause in outline.cause_of.items() if _strikes(cause, part, members)}
    houses = {name for name, row in outline.leaves.items() if row.get("house") is True}
    holding, occurring = {*members, *struck}, {*members, *struck, *houses}
    for name in outline.upwards(outline.branches):
        inputs = outline.members.get(name, ())
        if holding.intersection(inputs):
            holding.add(name)
        needed = {"or": 1, "and": len(inputs), "vote": outline.row(name).get("needed")}.get(outline.kind_of(name))
        if "gates" in outline.raw and isinstance(needed, int) and sum(map(occurring.__contains__, inputs)) >= needed:
            occurring.add(name)
    branches = holding & outline.branches.keys()
    return lit | (branches & occurring) | (branches - opened)


def _strikes(cause: str, part: str, members: Sequence[str]) -> bool:
    subsets = (name[len(cause) + 2 : -1] for name in members if name.startswith(f"{cause} ["))
    return cause in members or any(f" {part} " in f" {subset} " for subset in subsets)
