"""What a picture marks beside its structure: the members of a selected cut set, and the tags of common causes.

A common cause is a tag under each of its members, since the member also fails whenever the cause occurs.

A *part* is a component or a basic event, and a *branch* is a group or a gate. The key of a shape is the name of what it
shows. A cut set lists the names of events: a part, a whole common cause, or a *subset event* such as "Fire [A B]", in
which the cause Fire fails only its members A and B. `annotations` are the results to show, by name.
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
_NAME_WIDTH, _ROOM_FOR_FIGURE, _PADDING = 130, 64, 10
"""The widths within a tag, in pixels."""


def highlighted_by(outline: Outline, diagram: Diagram, members: Sequence[str]) -> set[str]:
    """Return the keys of the shapes to highlight for a cut set or path set with these `members`.

    They are the members, the collapsed branches that hide one, and the gates that the members make occur.
    """
    if not members:
        return set()
    causes = {cause for cause in outline.causes if _subsets_of(cause, members)}
    failed_by_cause = {part for part, cause in outline.cause_of.items() if _fails_by_cause(cause, part, members)}
    set_parts = {*members, *failed_by_cause}
    branches = _branches_containing(outline, set_parts)
    # The place of a shape is its parent and its position there, so these branches have their inputs drawn.
    open_branches = {shape.place[0] for shape in diagram.shapes if shape.place}
    return {*members, *causes} | (branches & _occurring_with(outline, set_parts)) | (branches - open_branches)


def _branches_containing(outline: Outline, parts: set[str]) -> set[str]:
    """Return the branches that have one of these parts under them, at any depth."""
    found = set(parts)
    for name in outline.upwards(outline.branches):  # Each name comes after its inputs.
        if found.intersection(outline.members.get(name, ())):
            found.add(name)
    return found & outline.branches.keys()


def _occurring_with(outline: Outline, parts: set[str]) -> set[str]:
    """Return these parts, the house events that are true, and the AND, OR and vote gates that they make occur."""
    occurring = parts | {name for name, row in outline.leaves.items() if row.get("house") is True}
    if "gates" not in outline.raw:  # It is a block diagram.
        return occurring
    for name in outline.upwards(outline.branches):
        inputs = outline.members.get(name, ())
        needed = {"or": 1, "and": len(inputs), "vote": outline.row(name).get("needed")}.get(outline.kind_of(name))
        if isinstance(needed, int) and sum(item in occurring for item in inputs) >= needed:
            occurring.add(name)
    return occurring


def _subsets_of(cause: str, events: Sequence[str]) -> list[str]:
    """Return the text in the brackets of each subset event of this cause: "A B" for "Fire [A B]"."""
    prefix = f"{cause} ["
    return [name[len(prefix) : -1] for name in events if name.startswith(prefix)]


def _fails_by_cause(cause: str, part: str, events: Sequence[str]) -> bool:
    """Return whether the events include the whole common cause, or a subset event of it that has this part."""
    return cause in events or any(f" {part} " in f" {subset} " for subset in _subsets_of(cause, events))


def tag_text(outline: Outline, member: str, annotations: Mapping[str, Annotation]) -> str:
    """Return the text of a member's tag. In a tree it includes the probability that the cause fails the member."""
    cause = outline.cause_of.get(member)
    if cause is None:
        return ""
    if outline.words is not TREE:
        return f"+ {wrapped(cause, _NAME_WIDTH, most_lines=1)}"
    row = outline.causes[cause]
    # Such a cause has no subset events, so its own probability is that with which it fails the member.
    is_one_event = row.get("model", "beta") == "beta" or len(row["members"]) == 2
    result = annotations.get(joint_key([cause, member])) or (annotations.get(cause) if is_one_event else None)
    return f"or {wrapped(cause, _NAME_WIDTH, most_lines=1)}  {result.text if result else ''}".rstrip()


def tag_width(outline: Outline, member: str) -> float:
    """Return the width of a member's tag, with room for a figure, so that the picture holds still as results arrive."""
    text = tag_text(outline, member, {})
    if not text:
        return 0
    return text_width(text, SMALL_FONT_PIXELS) + (_ROOM_FOR_FIGURE if outline.words is TREE else _PADDING)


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
