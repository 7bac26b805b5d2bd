"""Copies parts and branches out of a block diagram or fault tree, and adds such copies to a case.

A *branch* is a group or a gate, and a *leaf* is a part. A *cause* is a common cause. An `Outline` finds their rows by
name: `row(name)` is empty for an unknown name, `upwards(tops)` lists the tops and all under them with each name after
its members, and `words` has the keys of the two tables, such as "groups" and "components". In this module `outline` is
the case, and `source` is the outline of the copied rows.

One name may be a member of several branches, and is then one and the same part. Suppose that "Channel A" holds "Relay"
and "DC", and that another group uses "DC" too. A copy of "Channel A" gets a new relay with a new name, but it goes on
using the same "DC", which is *shared*.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reliagui.core.formatting import listed
from reliagui.core.problems import Refusal, quoted
from reliagui.inputs.schema import Inputs, field_at, fields_of
from reliagui.inputs.typed import AsTyped, with_value
from reliagui.studies.logic.edits import editing, placing
from reliagui.studies.logic.edits.editing import Occurrence
from reliagui.studies.logic.inputs.outline import BLOCKS, TREE, Outline, members_of


@dataclass(frozen=True)
class CopiedRows:
    """The content of the clipboard after a cut or a copy."""

    is_tree: bool
    tops: list[str]
    """The names that were selected."""
    joined: str
    """How the tops were joined: "series" or "parallel" if they were members of one such group, and otherwise ""."""
    rows: AsTyped
    """Tables as in a case, with all that is under the tops, their common causes, and the other members of those."""
    shared: list[str]
    """The names that the rest of the case also uses, and that a copy therefore goes on sharing."""

    @property
    def outline(self) -> Outline:
        return Outline(self.rows, TREE if self.is_tree else BLOCKS)

    def fitted_to(self, outline: Outline, model: type[Inputs]) -> CopiedRows:
        """Return the rows for a case of either kind. Only parts pass between a block diagram and a fault tree."""
        source, key = self.outline, outline.words.leaves
        if source.words is outline.words:
            return self
        if source.branches:
            raise Refusal(f"a {source.words.branch} cannot be pasted here, but its {source.words.leaves} can")
        rows, leaf_model = [source.leaves[name] for name in self.tops], field_at(model, (key,)).inner
        assert leaf_model
        for row in rows:
            if foreign := row.keys() - fields_of(leaf_model).keys():
                raise Refusal(f"{quoted(row['name'])} has {listed(sorted(foreign))}, which no {outline.words.leaf} has")
        return CopiedRows(is_tree=not self.is_tree, tops=self.tops, joined="", rows={key: rows}, shared=[])


class AddedCopies(NamedTuple):
    """The result of adding copied rows to a case, with the new names of the tops and remarks for the user."""

    outline: Outline
    """The case with the new rows, which are not yet placed anywhere."""
    tops: list[str]
    remarks: list[str]


def copy_of(outline: Outline, spots: Sequence[Occurrence], left: Outline | None = None) -> CopiedRows:
    """Return the selection and all that is under it.

    `spots` are the selected places in the structure. For a cut, `left` is the whole case as it is after the selection
    has been removed. A part that is still there stays shared with the copy. For a plain copy, `left` is None.
    """
    tops = list(dict.fromkeys(spot.name for spot in spots if outline.row(spot.name)))
    inside = dict.fromkeys(name for name in outline.upwards(tops) if outline.row(name))
    if left is not None:
        shared = [name for name in inside if left.row(name)]
    else:
        # A name is shared if a branch outside the selection reaches it without passing through one of the tops.
        outer_members = [
            member for name, members in outline.members.items() if name not in inside for member in members
        ]
        shared = [name for name in outline.upwards(outer_members, closed=tops) if name in inside and name not in tops]
    causes = [row for row in outline.causes.values() if inside.keys() & set(row.get("members", []))]
    leaves = inside | dict.fromkeys(member for row in causes for member in row["members"])
    rows = {
        outline.words.branches: [outline.branches[name] for name in inside if name in outline.branches],
        outline.words.leaves: [outline.leaves[name] for name in leaves if name in outline.leaves],
        "common_causes": causes,
    }
    return CopiedRows(outline.words is TREE, tops, placing.joint_of(outline, spots), rows, shared)


def with_copies(outline: Outline, copied: CopiedRows, same_parts: bool = False) -> AddedCopies:
    """Add the rows as separate copies. With `same_parts`, a part whose name the case has is that same part."""
    source, words = copied.outline, outline.words
    # `taken` has the names that the case uses, and `inside` the tops and all the names under them.
    taken, inside = outline.taken, source.upwards(copied.tops)
    reused = _names_already_in_case(outline, copied, same_parts)
    new = [name for name in inside if name not in reused and source.row(name)]
    # A copy keeps its name if that is free. So a generated name must avoid the copied names as well as the taken ones.
    clashing = [name for name in new if name in taken]
    names = {name: name for name in new} | editing.fresh_names(clashing, taken.union(inside))
    added: dict[str, list[AsTyped]] = {words.branches: [], words.leaves: []}
    for old in new:
        row = {**editing.with_members_renamed(source.row(old), names), "name": names[old]}
        added[words.branches if old in source.branches else words.leaves].append(row)
    raw = {**outline.raw, **{key: [*outline.raw.get(key, []), *rows] for key, rows in added.items() if rows}}
    reused_parts = [name for name in inside if name in reused and name in source.leaves]
    remarks = [f"Still one and the same: {listed(reused_parts, 3)}."] if reused_parts and not same_parts else []
    if differing := [name for name in reused_parts if outline.row(name) != source.row(name)]:
        remarks.append(f"This case keeps its own values for {listed(differing, 3)}.")
    outline = outline.of(raw)
    for cause in source.causes.values():
        if names.keys() & set(cause["members"]):
            outline, remark = _with_cause(outline, source, cause, names)
            remarks.append(remark)
    return AddedCopies(outline, [names.get(name, name) for name in copied.tops], remarks)


def _names_already_in_case(outline: Outline, copied: CopiedRows, same_parts: bool) -> set[str]:
    """Return the copied names that mean something that the case already has.

    These are reused, and get no copy. A part is reused if it is shared and has the same values in the case. With
    `same_parts`, it is enough that the case has a part of that name.

    A name alone does not make two branches the same, since every case has a "series 1". Their rows must be equal, apart
    from whether they are collapsed, and all their members must be reused too. `upwards` lists the members first.
    """
    source, same = copied.outline, set[str]()
    shared = set(copied.shared)
    for name in source.upwards(copied.tops):
        in_case, in_copy = outline.row(name), source.row(name)
        if name in source.leaves:
            is_same = name in outline.leaves if same_parts else name in shared and in_case == in_copy
        else:
            is_alike = {**in_case, "collapsed": None} == {**in_copy, "collapsed": None}
            is_same = (same_parts or name in shared) and is_alike and same.issuperset(members_of(in_copy))
        if is_same:
            same.add(name)
    return same


def _with_cause(outline: Outline, source: Outline, cause: AsTyped, names: Mapping[str, str]) -> tuple[Outline, str]:
    """Give the copies their common cause, and return the new outline and a remark for the user.

    Copies of all the members get a cause of their own. Copies of only some share the cause with the other members.
    `source` is the outline of the copied rows, and `names` maps each copied name to the name of its copy.
    """
    copies = [names[member] for member in cause["members"] if member in names]
    names_of_copies = set(names.values())
    # The members that were not copied, and that the case has with the same values.
    others = [
        member
        for member in cause["members"]
        if member not in names and member not in names_of_copies and outline.leaves.get(member) == source.row(member)
    ]
    name = cause["name"]
    case_has_this_cause = any(outline.cause_of.get(member) == name for member in others)
    if case_has_this_cause:
        location = (*outline.location(name), "members")
        raw = with_value(outline.raw, location, [*outline.causes[name]["members"], *copies])
        return outline.of(raw), f"The common cause {name} now includes {listed(copies, 3)}."
    without_cause = [member for member in others if member not in outline.cause_of]
    members = [names.get(member, member) for member in cause["members"] if member in names or member in without_cause]
    if len(members) < 2:
        return outline, f"The common cause {name} is left out: its other members are not here."
    name = editing.fresh_name(name, outline.taken) if name in outline.taken else name
    raw = editing.with_row(outline.raw, "common_causes", {**cause, "name": name, "members": members})
    return outline.of(raw), f"{listed(members, 3)} share the common cause {name}."
