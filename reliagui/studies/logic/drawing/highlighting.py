"""Finds what to highlight in a picture when the user selects a cut set or a path set."""

from collections.abc import Sequence

from reliagui.report.diagrams.diagram import Diagram
from reliagui.studies.logic.inputs.outline import Outline


def highlighted_by(outline: Outline, diagram: Diagram, members: Sequence[str]) -> set[str]:
    """Return the keys of the set's members, of collapsed branches that hide one, and of gates that they make occur."""
    if not members:
        return set()
    # The event for a subset of a common cause is named "cause [a b]".
    subsets = {cause for cause in outline.causes if any(name.startswith(f"{cause} [") for name in members)}
    highlighted = {*members, *subsets}
    opened = {shape.place[0] for shape in diagram.shapes if shape.place}
    failed_by_cause = {part for part, cause in outline.cause_of.items() if _fails_by_cause(cause, part, members)}
    houses = {name for name, row in outline.leaves.items() if row.get("house") is True}
    holding, occurring = {*members, *failed_by_cause}, {*members, *failed_by_cause, *houses}
    for name in outline.upwards(outline.branches):
        inputs = outline.members.get(name, ())
        if holding.intersection(inputs):
            holding.add(name)
        needed = {"or": 1, "and": len(inputs), "vote": outline.row(name).get("needed")}.get(outline.kind_of(name))
        if "gates" in outline.raw and isinstance(needed, int) and sum(map(occurring.__contains__, inputs)) >= needed:
            occurring.add(name)
    branches = holding & outline.branches.keys()
    return highlighted | (branches & occurring) | (branches - opened)


def _fails_by_cause(cause: str, part: str, members: Sequence[str]) -> bool:
    """Return whether the set has an event of the common cause that includes this part."""
    subsets = (name[len(cause) + 2 : -1] for name in members if name.startswith(f"{cause} ["))
    return cause in members or any(f" {part} " in f" {subset} " for subset in subsets)
