"""Edits made on the picture of a block diagram or fault tree. Each returns the new case and what to select."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from reliagui.inputs.typed import AsTyped, unused_name, value_at, with_value
from reliagui.inputs.variables import with_row_renamed
from reliagui.problems import Refusal, quoted
from reliagui.studies.logic.outline import BLOCKS, Outline, Words, members_of


class Occurrence(NamedTuple):
    """One occurrence of a name: `place` is its parent and its position there, or None at the top."""

    name: str
    place: tuple[str, int] | None = None


Edited = tuple[AsTyped, Occurrence]


def fresh_name(stem: str, taken: Collection[str]) -> str:
    """x10 after x9, and "Relay 2" after "Relay"."""
    base = stem.rstrip("0123456789")
    if base == stem:
        return unused_name(stem, taken)
    number = 1 + max(
        (int(n[len(base) :]) for n in taken if n.startswith(base) and n[len(base) :].isdecimal()), default=0
    )
    return f"{base}{number}"


def with_row(raw: AsTyped, key: str, row: AsTyped) -> AsTyped:
    return {**raw, key: [*raw.get(key, []), row]}


def with_members(outline: Outline, name: str, members: list[str]) -> AsTyped:
    changed: AsTyped = with_value(outline.raw, (*outline.location(name), "members"), members)
    return changed


def new_leaf(outline: Outline, like: str, stem: str) -> tuple[Outline, str]:
    """With the law of the leaf `like` if that is one, and otherwise with none yet."""
    name = fresh_name(stem, outline.names)
    law = {key: value for key, value in outline.leaves.get(like, {}).items() if key not in ("name", "label")}
    return Outline(with_row(outline.raw, outline.words.leaves, {"name": name, **law}), outline.words), name


def replaced(outline: Outline, spot: Occurrence, name: str) -> AsTyped:
    if spot.place is None:
        return {**outline.raw, "top": name} if outline.top in (spot.name, "") else outline.raw
    parent, position = spot.place
    is_network = outline.row(parent).get("kind") == "network"
    keys = ("links", position, "member") if is_network else ("members", position)
    changed: AsTyped = with_value(outline.raw, (*outline.location(parent), *keys), name)
    return changed


def wrapped_in(outline: Outline, spot: Occurrence, branch: AsTyped, others: list[str]) -> Edited:
    """Puts a new branch in the spot, holding what was there and `others`. Selects the new branch."""
    name = fresh_name(branch["name"], outline.names)
    raw = with_row(
        replaced(outline, spot, name), outline.words.branches, {**branch, "name": name, "members": [spot.name, *others]}
    )
    return raw, Occurrence(name, spot.place)


def gathered(outline: Outline, spot: Occurrence, others: Collection[str]) -> Edited:
    """Several members of one branch as a new branch of the same kind, which changes nothing in the logic."""
    parent, names = spot.place[0] if spot.place else "", {spot.name, *others}
    members, kind = outline.members.get(parent, ()), outline.row(parent).get("kind")
    if not names <= set(members) or kind not in ("series", "parallel", "and", "or"):
        kinds = "series or parallel group" if outline.words is BLOCKS else "AND or OR gate"
        raise Refusal(f"to work on several at once, select members of one {kinds}")
    name = fresh_name(f"{kind} 1", outline.names)
    first = next(position for position, member in enumerate(members) if member in names)
    rest = [member for member in members if member not in names]
    branch = {"name": name, "kind": kind, "members": [member for member in members if member in names]}
    raw = with_row(with_members(outline, parent, [*rest[:first], name, *rest[first:]]), outline.words.branches, branch)
    return raw, Occurrence(name, (parent, first))


def appended(outline: Outline, parent: str, name: str, after: int | None = None) -> Edited:
    if parent in outline.upwards([name]):
        raise Refusal(f"{quoted(name)} cannot go inside {quoted(parent)}: it would contain itself")
    members = members_of(outline.row(parent))
    if name in members and outline.row(parent).get("kind") not in ("vote", "xor"):
        raise Refusal(f"{quoted(name)} is already in {quoted(parent)}")
    position = len(members) if after is None else after + 1
    return with_members(outline, parent, [*members[:position], name, *members[position:]]), Occurrence(
        name, (parent, position)
    )


def beside(outline: Outline, spot: Occurrence, name: str, kind: str) -> Edited:
    """Puts `name` in series or in parallel with the spot, in a new group only if there is no fitting one."""
    if spot.name not in outline.names and spot.place is None:
        return {**outline.raw, "top": name}, Occurrence(name)
    if outline.row(spot.name).get("kind") == kind and name != spot.name:
        return appended(outline, spot.name, name)
    if spot.place and outline.row(spot.place[0]).get("kind") == kind:
        return appended(outline, spot.place[0], name, spot.place[1])
    check_no_cycle(outline, spot, name)
    raw, group = wrapped_in(outline, spot, {"name": f"{kind} 1", "kind": kind}, [name])
    return raw, Occurrence(name, (group.name, 1))


def check_no_cycle(outline: Outline, spot: Occurrence, name: str) -> None:
    if spot.place and spot.place[0] in outline.upwards([name]):
        raise Refusal(f"{quoted(name)} cannot go inside {quoted(spot.place[0])}: it would contain itself")


def instead(outline: Outline, spot: Occurrence, name: str) -> Edited:
    check_no_cycle(outline, spot, name)
    return _without_orphans(outline, replaced(outline, spot, name), spot.name), Occurrence(name, spot.place)


def as_kind(branch: AsTyped, kind: str) -> AsTyped:
    """With the same members, and the keys that the new kind needs."""
    if branch.get("kind") == kind:
        return branch
    members = members_of(branch)
    kept = {key: value for key, value in branch.items() if key in ("name", "label", "collapsed")}
    if kind == "network":
        return {
            **kept,
            "kind": kind,
            "from": "A",
            "to": "B",
            "links": [{"ends": ["A", "B"], "member": name} for name in members],
        }
    # Two even before there are two members: a vote of one would stay a plain OR, unnoticed, as members are added.
    return {**kept, "kind": kind, "members": members, **({"needed": 2} if kind == "vote" else {})}


def with_kind(outline: Outline, name: str, kind: str) -> AsTyped:
    changed: AsTyped = with_value(outline.raw, outline.location(name), as_kind(outline.branches[name], kind))
    return changed


def copied(outline: Outline, name: str) -> tuple[Outline, str]:
    """A separate copy of a leaf or branch. What it shares with the rest of the structure stays shared."""
    inside = outline.upwards([name])
    outer = [member for other, members in outline.members.items() if other not in inside for member in members]
    shared = set(outline.upwards(outer, closed=[name]))
    raw, taken = outline.raw, set(outline.names)
    names: dict[str, str] = {}
    for old in inside:
        if (old == name or old not in shared) and outline.row(old):
            names[old] = fresh_name(old, taken)
            taken.add(names[old])
            key = outline.words.branches if old in outline.branches else outline.words.leaves
            raw = with_row(raw, key, {**_following(outline.row(old), names), "name": names[old]})
    return Outline(raw, outline.words), names.get(name, name)


def without(outline: Outline, spot: Occurrence) -> Edited:
    """Removes one occurrence, and whatever is then used nowhere."""
    if spot.place is None:
        raw = with_value(outline.raw, ("top",), None) if spot.name == outline.top else outline.raw
        return _without_orphans(outline, raw, spot.name), Occurrence("")
    parent, position = spot.place
    key = "links" if outline.row(parent).get("kind") == "network" else "members"
    raw = _without_orphans(
        outline, with_value(outline.raw, (*outline.location(parent), key, position), None), spot.name
    )
    after = Outline(raw, outline.words)
    members = after.members.get(parent, ())
    if outline.words is BLOCKS and len(members) == 1 and after.row(parent).get("kind") in ("series", "parallel"):
        # A series or parallel group of one is only a frame.
        raw = following(with_value(raw, after.location(parent), None), outline.words, {parent: members[0]})
        return raw, Occurrence(members[0])
    nearest = min(position, len(members) - 1)
    return raw, Occurrence(members[nearest], (parent, nearest)) if members else Occurrence(parent)


def following(raw: AsTyped, words: Words, names: Mapping[str, str]) -> AsTyped:
    """Makes every reference follow names that have changed."""
    if not names:
        return raw
    raw = {
        **raw,
        **{
            key: [_following(row, names) for row in raw[key]] for key in (words.branches, "common_causes") if key in raw
        },
    }
    if "functions" in raw:
        raw["functions"] = [names.get(name, name) for name in raw["functions"]]
    for old, new in names.items():
        raw = with_row_renamed(with_row_renamed(raw, words.leaves, old, new), words.branches, old, new)
    return {**raw, "top": names[raw["top"]]} if raw.get("top") in names else raw


def renamed(outline: Outline, old: str, new: str) -> AsTyped:
    if new in outline.names:
        raise Refusal(f"{quoted(new)} is already in use. To make the two one and the same, use Reuse")
    return following(with_value(outline.raw, (*outline.location(old), "name"), new), outline.words, {old: new})


def unreferenced(raw: AsTyped, words: Words, names: Collection[str]) -> AsTyped:
    """Removes every reference to names that are gone."""

    def pruned(row: AsTyped) -> AsTyped:
        if "links" in row:
            row = {**row, "links": [link for link in row["links"] if link.get("member") not in names]}
        return {**row, "members": [name for name in row["members"] if name not in names]} if "members" in row else row

    raw = {**raw, **{key: list(map(pruned, raw[key])) for key in (words.branches, "common_causes") if key in raw}}
    if "functions" in raw:
        raw["functions"] = [name for name in raw["functions"] if name not in names]
    changed: AsTyped = with_value(raw, ("top",), None) if value_at(raw, ("top",)) in names else raw
    return changed


def _following(row: AsTyped, names: Mapping[str, str]) -> AsTyped:
    if "links" in row:
        links = [
            {**link, "member": names[link["member"]]} if link.get("member") in names else link for link in row["links"]
        ]
        row = {**row, "links": links}
    return {**row, "members": [names.get(name, name) for name in row["members"]]} if "members" in row else row


def _without_orphans(before: Outline, raw: AsTyped, name: str) -> AsTyped:
    after, candidates = Outline(raw, before.words), set(before.upwards([name]))
    keeping = [after.top, *raw.get("functions", []), *(other for other in after.branches if other not in candidates)]
    gone = candidates - set(after.upwards(keeping))
    tables = {key: [row for row in raw[key] if row.get("name") not in gone] for key in before.words[:2] if key in raw}
    return unreferenced({**raw, **tables}, before.words, gone)
