"""One function for each command of the block-diagram and fault-tree editors.

Each takes the outline of the case and what is selected, and returns the changed case. It raises a Refusal if the
command is not possible there. `editing`, `placing` and `copying` have the steps that these are made of.

- The *outline* is the structure of the typed case `outline.raw`. `outline.of(raw)` is the outline after an edit, and
  `outline.words` tells a block diagram (`BLOCKS`) from a fault tree.
- A *part*, or *leaf*, is a component or a basic event. A *branch* is a group or a gate, which has *members*.
- A `spot` is an `Occurrence`: a name in one place. Its `place` is (the parent's name, the position among its members),
  or None for the top. If the gate G1 has the members A and B, then B is at Occurrence("B", ("G1", 1)).
- A `Way` says how something is put at a spot: "series", "parallel" and "and" join the two in a branch of that kind,
  "under" puts it inside the spot's branch, and "among" makes it one more member of the spot's parent.

`placing.placed` and `placing.moved` return (the changed case, the occurrence to select), which are the first two fields
of `EditResult`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from reliagui.core.formatting import listed
from reliagui.core.problems import Refusal, quoted
from reliagui.inputs.typed import AsTyped, with_value
from reliagui.studies.logic.edits import editing, placing
from reliagui.studies.logic.edits.copying import CopiedRows, copy_of, with_copies
from reliagui.studies.logic.edits.editing import Occurrence
from reliagui.studies.logic.edits.placing import Placement, Way
from reliagui.studies.logic.inputs.outline import BLOCKS, Outline

Spots = Sequence[Occurrence]
"""The selected occurrences, in the order of the picture."""
STARTING_RATE, _STARTING_BETA = "0.01 /yr", "5 %"
"""Illustrative values, which let a new case be calculated from its first moment."""


class EditResult(NamedTuple):
    """The case after a command, and what to select in it."""

    raw: AsTyped
    selected: Occurrence
    remark: str = ""
    """What the user should know, and may not see in the picture."""
    also_selected: Sequence[str] = ()
    """The names of everything to select, if that is more than the one occurrence."""


def with_part(outline: Outline, spots: Spots, way: Way) -> EditResult:
    """Add a new part in series or in parallel with the selection. In a tree, add it under or beside it."""
    outline, spot = _as_one_occurrence(outline, spots) if outline.words is BLOCKS else (outline, spots[-1])
    outline, name = _new_leaf(outline, spot.name)
    # "Add in series" on one series group extends that group, and likewise for parallel.
    is_extended = outline.kind_of(spot.name) == way and len(spots) == 1
    target = Placement(spot, "under") if is_extended else _placement_at(outline, spot, way)
    return EditResult(*placing.placed(outline, [name], target), f"{name} starts with copied values. Type its name.")


def with_gate(outline: Outline, spots: Spots) -> EditResult:
    """Add a gate with a first event. It is an AND under an OR and otherwise an OR, since equal kinds would merge."""
    spot = spots[-1]
    parent = spot.name if spot.name in outline.branches or not spot.place else spot.place[0]
    outline, event = _new_leaf(outline, spot.name)
    name, kind = editing.fresh_name("G1", outline.taken), "and" if outline.kind_of(parent) == "or" else "or"
    outline = outline.of(editing.with_row(outline.raw, "gates", {"name": name, "kind": kind, "members": [event]}))
    edited = placing.placed(outline, [name], _placement_at(outline, spot, "under"))
    return EditResult(*edited, f"Its first event, {event}, starts with copied values.")


def made_into(outline: Outline, spots: Spots, kind: str) -> EditResult:
    """Make the selection a branch of this kind.

    A branch changes its kind. Several members become a new branch, and so does one part, with copies of itself. A vote
    of one member could never be met, so that member gets copies too.
    """
    outline, spot = _as_one_occurrence(outline, spots)
    remarks: list[str] = []
    if spot.name not in outline.branches:
        copies = []
        # A vote starts with three members and most kinds with two. A network and a NOT start with the one part.
        copy_count = {"vote": 2, "network": 0, "not": 0}.get(kind, 1)
        for _ in range(copy_count):
            outline, copy_names, remarks = with_copies(outline, copy_of(outline, [spot]))
            copies += copy_names
        stem = f"{kind} 1" if outline.words is BLOCKS else "G1"
        # The new branch gets its kind from `with_kind` below.
        raw, spot = editing.wrapped_in(outline, spot, {"name": stem, "kind": ""}, copies)
        outline = outline.of(raw)
    elif kind == "vote" and len(members := outline.members.get(spot.name, [])) == 1:
        only = Occurrence(members[0], (spot.name, 0))
        for _ in range(2):
            outline = outline.of(pasted(outline, copy_of(outline, [only]), Placement(only, "among")).raw)
        remarks.append(f"{only.name} now has two copies to vote with.")
    if kind == "vote":
        needed = outline.row(spot.name).get("needed", 2)
        remarks.append(f"{spot.name} needs {needed} of its members; change that under Needed.")
    if kind == "network":
        remarks.append("List its links under Network links.")
    return EditResult(editing.with_kind(outline, spot.name, kind), spot, " ".join(remarks))


def duplicated(outline: Outline, spots: Spots) -> EditResult:
    """Give each selected part or branch a redundant copy in its own place, and select the copies."""
    outcomes: list[EditResult] = []
    before = outline
    for name, place in sorted(spots, key=lambda spot: spot.place[1] if spot.place else 0):
        if place:
            # The copies that were already added to its parent stand before it, and have shifted its position.
            parent, position = place
            place = parent, position + len(outline.members[parent]) - len(before.members[parent])
        outcomes.append(_with_copy(outline, Occurrence(name, place)))
        outline = outline.of(outcomes[-1].raw)
    remark = " ".join(dict.fromkeys(outcome.remark for outcome in outcomes if outcome.remark))
    copies = [outcome.selected.name for outcome in outcomes]
    return EditResult(outline.raw, outcomes[-1].selected, remark, copies if len(copies) > 1 else ())


def _with_copy(outline: Outline, spot: Occurrence) -> EditResult:
    """Add a redundant copy: in parallel, as one more member of a vote or standby group, or in a tree by an AND gate."""
    way: Way = "and"
    if outline.words is BLOCKS:
        way = "among" if spot.place and outline.kind_of(spot.place[0]) in ("vote", "standby") else "parallel"
    return pasted(outline, copy_of(outline, [spot]), Placement(spot, way))


def pasted(outline: Outline, copied: CopiedRows, target: Placement, same_parts: bool = False) -> EditResult:
    """Put copied rows at the target, as separate copies or with `same_parts` as the parts of the same names.

    `copied.tops` names what was selected, without the rows under it. `copied.joined` is "series" or "parallel" if
    those blocks come from such a group, and they then stay joined in that way.
    """
    if not copied.tops:
        raise Refusal("what was selected is only a name, so there is nothing to copy")
    outline, tops, remarks = with_copies(outline, copied, same_parts)
    return EditResult(*placing.placed(outline, tops, target, copied.joined), " ".join(remarks))


def reused(outline: Outline, spots: Spots, name: str, way: Way) -> EditResult:
    """Use an existing part or branch in one more place, at the selection."""
    outline, spot = _as_one_occurrence(outline, spots)
    return EditResult(*placing.placed(outline, [name], _placement_at(outline, spot, way)))


def moved(outline: Outline, spots: Spots, target: Placement) -> EditResult:
    """Move the selection to the target."""
    raw, first = placing.moved(outline, spots, target)
    names = [spot.name for spot in spots]
    return EditResult(raw, first, also_selected=names if first.name in names else ())


def shifted(outline: Outline, spots: Spots, by: int) -> EditResult:
    """Move the selection one place earlier (`by` = −1) or later (+1) among the members of its parent."""
    spot, names = spots[0] if by < 0 else spots[-1], [spot.name for spot in spots]
    parent, position = spot.place or ("", 0)
    members = outline.members.get(parent, ())
    if not 0 <= position + by < len(members) or outline.kind_of(parent) == "network":
        return EditResult(outline.raw, spot, also_selected=names)
    neighbour = Occurrence(members[position + by], (parent, position + by))
    edited = placing.moved(outline, spots, Placement(neighbour, "among", before=by < 0), keep_joint=False)
    return EditResult(*edited, also_selected=names)


def removed(outline: Outline, spots: Spots) -> EditResult:
    """Remove the selection from its place, or delete the selected common cause."""
    if spots[0].name in outline.causes:
        return EditResult(with_value(outline.raw, outline.location(spots[0].name), None), Occurrence(""))
    raw, nearest = placing.removed(outline, spots)
    gone = [name for name in outline.causes if name not in outline.of(raw).causes]
    return EditResult(raw, nearest, f"The common cause {listed(gone)} went with its members." if gone else "")


def with_common_cause(outline: Outline, selected: Sequence[str]) -> EditResult:
    """Give the selected parts, or those under a selected branch, a common cause, or add them to the one they have."""
    # `upwards` lists the selected names and all the names under them.
    members = [name for name in outline.upwards(selected) if name in outline.leaves]
    if len(members) < 2:
        raise Refusal(f"a common cause needs two or more {outline.words.leaves}; select them with Ctrl+click")
    existing = list(dict.fromkeys(outline.cause_of[name] for name in members if name in outline.cause_of))
    if len(existing) > 1:
        raise Refusal(f"they already have the common causes {listed(list(map(quoted, existing)))}, and can have one")
    if existing:
        members = list(dict.fromkeys([*outline.causes[existing[0]]["members"], *members]))
        raw = with_value(outline.raw, (*outline.location(existing[0]), "members"), members)
        return EditResult(raw, Occurrence(existing[0]))
    name = editing.fresh_name("CCF 1", outline.taken)
    share: AsTyped = {"beta": _STARTING_BETA} if outline.words is BLOCKS else {"factors": [_STARTING_BETA]}
    raw = editing.with_row(outline.raw, "common_causes", {"name": name, "members": members, **share})
    return EditResult(raw, Occurrence(name), f"A beta of {_STARTING_BETA} is only a start: type your own.")


def _as_one_occurrence(outline: Outline, spots: Spots) -> tuple[Outline, Occurrence]:
    """Return the selection as one occurrence. Several members of a branch are gathered into a new branch for that."""
    if len(spots) == 1:
        return outline, spots[0]
    parent = spots[0].place[0] if spots[0].place else ""
    if sorted(spot.name for spot in spots) == sorted(outline.members.get(parent, ())):
        return outline, Occurrence(parent, outline.place_of(parent))
    raw, spot = editing.gathered(outline, spots[0], [spot.name for spot in spots[1:]])
    return outline.of(raw), spot


def _new_leaf(outline: Outline, near: str) -> tuple[Outline, str]:
    """Add a part that is in no branch yet, and return the new outline and the part's name."""
    return editing.new_leaf(
        outline, near, {"name": "x1" if outline.words is BLOCKS else "E1", "failure": STARTING_RATE}
    )


def _placement_at(outline: Outline, spot: Occurrence, way: Way) -> Placement:
    """Return the placement at an occurrence. Nothing can go under a leaf, so it goes beside the leaf."""
    return Placement(spot, "among" if way == "under" and spot.name not in outline.branches else way)
