"""Puts parts and branches in a place of a block diagram or fault tree, moves them, and removes them.

A *branch* is a group or a gate. It lists its *members* by name, and one name may be a member of several branches. A
`spot` is an `Occurrence`: a name in one place. Its `place` is (parent, position among the members), or None for the top
and for a name that nothing uses. An edit returns the new case, and the occurrence to select in it.

For example, in series(A, B) the spot of B is `Occurrence("B", ("series 1", 1))`. Putting C there in the way "series"
gives series(A, B, C), "parallel" gives series(A, parallel(B, C)), and "instead" gives series(A, C).

An `Outline` is a view of one state of the typed case `raw`, so after each change `outline.of(raw)` makes a new one.
`outline.upwards(names)` lists those names and everything *below* them, with members before their parents.
`outline.words` is `BLOCKS` for a block diagram, and has the keys of the case's tables.
"""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from reliagui.core.problems import Refusal, quoted
from reliagui.inputs.typed import AsTyped, with_value
from reliagui.studies.logic.edits import editing
from reliagui.studies.logic.edits.editing import Edited, Occurrence
from reliagui.studies.logic.inputs.outline import BLOCKS, Outline

Way = Literal["series", "parallel", "and", "under", "among", "instead"]
"""How something is put at an occurrence.

`series`, `parallel` and `and` join it to the occurrence in a branch of that kind. `under` puts it inside that branch,
`among` makes it one more member of the parent, whatever its kind, and `instead` replaces the occurrence.
"""
_SERIES_OR_PARALLEL = ("series", "parallel")
_PLACEHOLDER = "\0gap"
"""A name that stands in for a member that is leaving, so that positions hold until the edit is complete."""


class Placement(NamedTuple):
    """Where something is put: at an occurrence, in one of the ways, and before or after it."""

    spot: Occurrence
    way: Way
    before: bool = False


def placed(outline: Outline, names: Sequence[str], target: Placement, source_kind: str = "") -> Edited:
    """Put existing parts or branches at the target.

    `source_kind` is "series" or "parallel" if the blocks come from such a group. They then stay joined that way, in a
    new group if the target joins them in another way. A target whose spot has no name is the top of an empty case.
    """
    spot, way, before = target
    if len(names) > 1 and source_kind not in ("", way):
        group = {
            "name": editing.fresh_name(f"{source_kind} 1", outline.taken),
            "kind": source_kind,
            "members": list(names),
        }
        outline = outline.of(editing.with_row(outline.raw, outline.words.branches, group))
        names = [str(group["name"])]
    if not spot.name:
        return _as_top(outline, names)
    if way == "instead":
        _check_no_cycle(outline, _parent_of(spot), names)
        raw = editing.without_orphans(outline, editing.replaced(outline, spot, names[0]), [spot.name])
        return raw, Occurrence(names[0], spot.place)
    if way == "under":
        return _inserted(outline, spot.name, len(outline.members[spot.name]), names)
    if spot.place:
        parent, position = spot.place
        if way in ("among", outline.kind_of(parent)):
            return _inserted(outline, parent, position if before else position + 1, names)
    # What is put in series with a series group joins that group, and so for the other kinds. But another group of
    # the same kind, such as the other end of a line, stays separate and goes beside it.
    if outline.kind_of(spot.name) == way and way not in map(outline.kind_of, names):
        return _inserted(outline, spot.name, 0 if before else len(outline.members[spot.name]), names)
    _check_no_cycle(outline, _parent_of(spot), names)
    # No existing branch fits, so a new one takes the place of the spot. "among" gets here only without a parent.
    kind = "or" if way == "among" else way
    branch = {"name": f"{kind} 1" if kind in _SERIES_OR_PARALLEL else "G1", "kind": kind}
    raw, wrapper = editing.wrapped_in(outline, spot, branch, [])
    return _inserted(outline.of(raw), wrapper.name, 0 if before else 1, names)


def moved(outline: Outline, spots: Sequence[Occurrence], target: Placement, keep_joint: bool = True) -> Edited:
    """Move the occurrences to the target. With `keep_joint`, blocks in series or in parallel stay so."""
    names = [spot.name for spot in spots]
    if target.spot in spots or any(spot.place is None for spot in spots):
        raise Refusal(f"{quoted(names[0])} cannot go inside or beside itself")
    raw, arrived = placed(
        _with_placeholders(outline, spots), names, target, joint_of(outline, spots) if keep_joint else ""
    )
    raw = _without_placeholders(outline.of(raw))
    return raw, _relocated(outline.of(raw), arrived)


def removed(outline: Outline, spots: Sequence[Occurrence]) -> Edited:
    """Take out the occurrences, delete what is then used nowhere, and select the nearest neighbour of the first."""
    names = [spot.name for spot in spots]
    raw = _with_placeholders(outline, [spot for spot in spots if spot.place]).raw
    if Occurrence(outline.top) in spots:
        raw = with_value(raw, ("top",), None)
    after = outline.of(_without_placeholders(outline.of(editing.without_orphans(outline, raw, names))))
    parent, position = spots[0].place or ("", 0)
    siblings = outline.members.get(parent, ())
    # The later siblings are preferred, then the earlier ones, and then the parent.
    nearest = [*siblings[position + 1 :], *reversed(siblings[:position]), parent]
    name = next((name for name in nearest if name not in names and after.row(name)), "")
    return after.raw, _relocated(after, Occurrence(name, (parent, position)))


def joint_of(outline: Outline, spots: Sequence[Occurrence]) -> str:
    """Return "series" or "parallel" if the occurrences are members of one such group, and otherwise ""."""
    parents = {_parent_of(spot) for spot in spots}
    kind = outline.kind_of(parents.pop()) if len(parents) == 1 else ""
    return kind if kind in _SERIES_OR_PARALLEL else ""


def outermost(outline: Outline, spots: Sequence[Occurrence]) -> list[Occurrence]:
    """Return the occurrences that do not lie inside another of them, in the order of the picture."""
    spots_and_descendants = set(outline.upwards(spot.name for spot in spots))
    order = {name: rank for rank, name in enumerate(outline.upwards([outline.top, *outline.names]))}
    kept = [spot for spot in spots if not spot.place or _parent_of(spot) not in spots_and_descendants] or list(
        spots[:1]
    )
    return sorted(kept, key=lambda spot: order.get(spot.name, 0))


def _parent_of(spot: Occurrence) -> str:
    """Return the name of the branch that holds an occurrence, or "" if none does."""
    parent, _ = spot.place or ("", 0)
    return parent


def _as_top(outline: Outline, names: Sequence[str]) -> Edited:
    """Make the names the top of an empty case, under a new branch if they need one."""
    is_blocks = outline.words is BLOCKS
    if len(names) == 1 and (is_blocks or names[0] in outline.branches):
        return {**outline.raw, "top": names[0]}, Occurrence(names[0])
    top = editing.fresh_name("series 1" if is_blocks else "Top", outline.taken)
    branch = {"name": top, "kind": "series" if is_blocks else "or", "members": list(names)}
    return {**editing.with_row(outline.raw, outline.words.branches, branch), "top": top}, Occurrence(names[0], (top, 0))


def _inserted(outline: Outline, parent: str, position: int, names: Sequence[str]) -> Edited:
    """Insert the names among the members of `parent`, and expand it if it is collapsed in the picture."""
    _check_no_cycle(outline, parent, names)
    members, kind = outline.members[parent], outline.kind_of(parent)
    # Only in a vote or an XOR gate does a repeated member change the logic.
    if kind not in ("vote", "xor") and (repeated := [name for name in names if name in members]):
        raise Refusal(f"{quoted(repeated[0])} is already in {quoted(parent)}")
    if kind == "not" and len([name for name in (*members, *names) if name != _PLACEHOLDER]) > 1:
        raise Refusal(f"{quoted(parent)} is a NOT gate, which has only one input")
    raw = editing.with_members(outline, parent, [*members[:position], *names, *members[position:]])
    if outline.row(parent).get("collapsed"):
        raw = with_value(raw, (*outline.location(parent), "collapsed"), None)
    return raw, Occurrence(names[0], (parent, position))


def _check_no_cycle(outline: Outline, parent: str, names: Sequence[str]) -> None:
    for name in names:
        if parent in outline.upwards([name]):
            raise Refusal(f"{quoted(name)} cannot go inside itself")


def _with_placeholders(outline: Outline, spots: Sequence[Occurrence]) -> Outline:
    raw = outline.raw
    for spot in spots:
        raw = editing.replaced(outline.of(raw), spot, _PLACEHOLDER)
    return outline.of(raw)


def _without_placeholders(outline: Outline) -> AsTyped:
    """Remove the placeholders. In a block diagram, also tidy the groups that held them.

    An empty series or parallel group is removed, and an unnamed one with a single block is replaced by that block. A
    removal may empty the parent in turn, so this repeats until nothing more is removed.
    """
    words, to_remove = outline.words, {_PLACEHOLDER}
    while to_remove:
        parents = [name for name, members in outline.members.items() if to_remove.intersection(members)]
        outline, to_remove = outline.of(editing.without_references(outline.raw, words, to_remove)), set()
        if words is not BLOCKS:
            break
        for parent in parents:
            members = outline.members[parent]
            is_needless = len(members) == 1 and _is_unnamed(outline, parent) and members[0] != parent
            if is_needless or (not members and outline.kind_of(parent) in _SERIES_OR_PARALLEL):
                raw = with_value(outline.raw, outline.location(parent), None)
                outline = outline.of(
                    editing.with_references_renamed(raw, words, {parent: members[0]} if members else {})
                )
                if not members:
                    to_remove.add(parent)
    return outline.raw


def _is_unnamed(outline: Outline, group: str) -> bool:
    """Return whether a group still has the name that the editor made up, and no description."""
    is_plain = outline.kind_of(group) in _SERIES_OR_PARALLEL and not outline.row(group).get("label")
    return is_plain and bool(re.fullmatch(r"(series|parallel) \d+", group))


def _relocated(outline: Outline, spot: Occurrence) -> Occurrence:
    """Return the occurrence with its position after an edit, or else the first occurrence of its name."""
    parent = _parent_of(spot)
    if spot.name in (members := outline.members.get(parent, ())):
        return Occurrence(spot.name, (parent, members.index(spot.name)))
    return Occurrence(spot.name, outline.place_of(spot.name))
