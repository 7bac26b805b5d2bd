"""What a picture marks beside its structure: the members of a selected cut set, and the tags of common causes.

A common cause is a tag under each member, since the member also fails whenever the cause occurs.
"""

from collections.abc import Mapping, Sequence

from reliagui.report.diagrams.diagram import (
    SMALL_FONT_PIXELS,
    Annotation,
    Diagram,
    Shape,
    joint_key,
    text_width,
    wrapped,
)
from reliagui.report.palette import PURPLE
from reliagui.studies.logic.inputs.outline import TREE, Outline

TAG_HEIGHT = 17


def highlighted_by(outline: Outline, diagram: Diagram, members: Sequence[str]) -> set[str]:
    """Return the keys of the shapes to highlight for a cut set or path set with these `members`.

    They are the members, the collapsed branches that hide one, and the gates that the members make occur.
    """
    if not members:
        return set()
    # The event for a subset of a common cause is named "cause [a b]".
    subsets = {cause for cause in outline.causes if any(name.startswith(f"{cause} [") for name in members)}
    highlighted = {*members, *subsets}
    opened = {shape.place[0] for shape in diagram.shapes if shape.place}
    failed_by_cause = {part for part, cause in outline.cause_of.items() if _fails_by_cause(cause, part, members)}
    houses = {name for name, row in outline.leaves.items() if row.get("house") is True}
    containing_member, occurring = {*members, *failed_by_cause}, {*members, *failed_by_cause, *houses}
    for name in outline.upwards(outline.branches):
        inputs = outline.members.get(name, ())
        if containing_member.intersection(inputs):
            containing_member.add(name)
        needed = {"or": 1, "and": len(inputs), "vote": outline.row(name).get("needed")}.get(outline.kind_of(name))
        if "gates" in outline.raw and isinstance(needed, int) and sum(item in occurring for item in inputs) >= needed:
            occurring.add(name)
    branches = containing_member & outline.branches.keys()
    return highlighted | (branches & occurring) | (branches - opened)


def _fails_by_cause(cause: str, part: str, members: Sequence[str]) -> bool:
    """Return whether the set has an event of the common cause that includes this part."""
    prefix = f"{cause} ["
    subsets = (name[len(prefix) : -1] for name in members if name.startswith(prefix))
    return cause in members or any(f" {part} " in f" {subset} " for subset in subsets)


def tag_text(outline: Outline, member: str, annotations: Mapping[str, Annotation]) -> str:
    """Return the text of a member's tag. In a tree it includes the probability that the cause fails the member."""
    cause = outline.cause_of.get(member)
    if cause is None:
        return ""
    if outline.words is not TREE:
        return f"+ {wrapped(cause, 130, 1)}"
    row = outline.causes[cause]
    is_one_event = row.get("model", "beta") == "beta" or len(row["members"]) == 2
    result = annotations.get(joint_key([cause, member])) or (annotations.get(cause) if is_one_event else None)
    return f"or {wrapped(cause, 130, 1)}  {result.text if result else ''}".rstrip()


def tag_width(outline: Outline, member: str) -> float:
    """Return the width of a member's tag, with room for a figure, so that the picture holds still as results arrive."""
    text = tag_text(outline, member, {})
    return text_width(text, SMALL_FONT_PIXELS) + (64 if outline.words is TREE else 10) if text else 0


def tag_under(box: Shape, outline: Outline, annotations: Mapping[str, Annotation], faults: Mapping[str, str]) -> Shape:
    """Return the tag for the box of a member. `faults` has the text of each row's problem, by name."""
    cause = outline.cause_of[box.key]
    row, result = outline.causes[cause], annotations.get(cause, Annotation())
    lines = [f"{cause}: fails {', '.join(row['members'])} together", faults.get(cause, ""), result.tooltip]
    return Shape(
        "state", box.x, box.y + box.height, box.width, TAG_HEIGHT,
        detail=tag_text(outline, box.key, annotations), key=cause,
        tooltip="\n".join(filter(None, lines)), tone=PURPLE, heat=result.heat, faulty=cause in faults,
    )  # fmt: skip
