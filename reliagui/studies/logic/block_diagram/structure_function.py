"""The structure function of a block diagram, in words and as a reliability polynomial."""

from collections.abc import Sequence

from reliagui.studies.logic.block_diagram.analysis import BlockDiagramResult

POLYNOMIAL_PARTS = 64
_INLINE_LENGTH = 300
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def boolean_formulas(result: BlockDiagramResult) -> list[tuple[str, str]]:
    """Return (name, condition for working) for the top, and then for each group that is too long to write in place."""
    inline: dict[str, str] = {}
    apart = []
    for name in result.outline.upwards([result.study.top]):
        if not (group := result.groups.get(name)):
            continue
        members = [inline.get(member, member) for member in result.outline.members[name]]
        if group.kind in ("series", "parallel"):
            text = (" and " if group.kind == "series" else " or ").join(members)
        elif group.kind == "network":
            text = f"a path from {group.source} to {group.target} through {', '.join(members)}"
        else:
            text = (
                f"at least {group.needed} of {', '.join(members)}" if group.kind == "vote" else ", then ".join(members)
            )
        if name == result.study.top or len(text) > _INLINE_LENGTH:
            apart.append((name, text))
        else:
            inline[name] = f"({text})"
    return apart[::-1] or [(result.study.top, result.study.top)]


def polynomial_text(coefficients: Sequence[int]) -> str:
    """Return a polynomial in R, such as "2R − R²", from its coefficients by rising power."""
    text = ""
    for power, coefficient in enumerate(coefficients):
        if coefficient:
            size = "" if abs(coefficient) == 1 and power else str(abs(coefficient))
            variable = "" if not power else "R" + (str(power).translate(_SUPERSCRIPTS) if power > 1 else "")
            text += f" {'−' if coefficient < 0 else '+'} {size}{variable}"
    return text.removeprefix(" +").strip() or "0"
