"""Draws a common cause as a tag under each member, since the member also fails whenever the cause occurs."""

from collections.abc import Mapping

from reliagui.report.diagrams.diagram import SMALL_FONT_PIXELS, Annotation, Shape, joint_key, text_width, wrapped
from reliagui.report.palette import PURPLE
from reliagui.studies.logic.inputs.outline import TREE, Outline

TAG_HEIGHT = 17


def tag_text(outline: Outline, member: str, annotations: Mapping[str, Annotation]) -> str:
    """Return the text of a member's tag. In a tree it has the probability that the member's own figure leaves out."""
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
        "state", box.x, box.y + box.height, box.width, TAG_HEIGHT, "", tag_text(outline, box.key, annotations), cause,
        tooltip="\n".join(filter(None, lines)), tone=PURPLE, heat=result.heat, faulty=cause in faults,
    )  # fmt: skip
