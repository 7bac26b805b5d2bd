"""The basic edits of a typed block diagram or fault tree: new names, new rows, and references to names.

No function changes its arguments. An edit returns a new case.

A *branch* is a group or a gate, and a *leaf* is a component or an event. Each is a *row*, which is a dict in one of the
case's tables. A branch refers to its *members* by name, so one name can occur in several places. `raw` is the case as
nested dicts and lists, and an `Outline` is a view of it by name. `words` has the keys of the two tables: "groups" and
"components" for a block diagram (`BLOCKS`), and "gates" and "events" for a fault tree.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from string import ascii_uppercase
from typing import NamedTuple

from reliagui.core.problems import Refusal, quoted
from reliagui.core.quantities import unit_of
from reliagui.inputs.fields import Rate, Time, try_to
from reliagui.inputs.schema import Inputs, fields_of
from reliagui.inputs.typed import AsTyped, unused_name, value_at, with_value
from reliagui.inputs.variables import with_row_renamed
from reliagui.studies.logic.inputs.outline import BLOCKS, Outline, OutlineTerms, members_of
from reliagui.studies.logic.inputs.parts import Part

_COPIED_DIGITS = 6
"""The significant digits of a value that is converted to another unit for a new leaf."""


class Occurrence(NamedTuple):
    """One place in which a name is used. The parameters called `spot` are occurrences.

    `place` is the name of the parent and the position among its members. It is None for the top, and for a name that
    nothing uses.
    """

    name: str
    place: tuple[str, int] | None = None


Edited = tuple[AsTyped, Occurrence]
"""The case after an edit, and what to select in it."""


def fresh_name(stem: str, taken: Collection[str]) -> str:
    """Return an unused name like `stem`: "x10" after "x9", "Relay B" after "Relay A", or "Relay 2" after "Relay"."""
    ends_in_single_letter = re.search(r"[ _0-9-][A-Y]$", stem)
    if ends_in_single_letter and stem in taken:
        lettered = (stem[:-1] + letter for letter in ascii_uppercase if letter > stem[-1])
        return next((name for name in lettered if name not in taken), None) or unused_name(stem, taken)
    base = stem.rstrip("0123456789")
    if base == stem:
        return unused_name(stem, taken)
    suffixes = (name[len(base) :] for name in taken if name.startswith(base))
    return f"{base}{1 + max((int(end) for end in suffixes if end.isdecimal() and len(end) < 20), default=0)}"


def fresh_names(stems: Iterable[str], taken: Collection[str]) -> dict[str, str]:
    """Return an unused name for each stem. Each numbered series is searched only once, so many rows are quick."""
    used, names = set(taken), {}
    last_number: dict[str, int] = {}  # The last number given out in each series, such as 10 for "x" after "x10".
    for stem in stems:
        base = stem.rstrip("0123456789")
        name = f"{base}{last_number[base] + 1}" if base != stem and base in last_number else ""
        names[stem] = name if name and name not in used else fresh_name(stem, used)
        used.add(names[stem])
        if base != stem:
            last_number[base] = int(names[stem][len(base) :])
    return names


def with_row(raw: AsTyped, key: str, row: AsTyped) -> AsTyped:
    """Return the case with one more row in the table `key`."""
    return {**raw, key: [*raw.get(key, []), row]}


def with_members(outline: Outline, name: str, members: list[str]) -> AsTyped:
    changed: AsTyped = with_value(outline.raw, (*outline.location(name), "members"), members)
    return changed


def new_leaf(outline: Outline, near: str, starter: AsTyped) -> tuple[Outline, str]:
    """Add a leaf that is not yet used anywhere, and return the new outline and the name of the leaf.

    It copies the values of the last leaf at or under `near`, or else of the last leaf of the case, or else of the
    `starter`.
    """
    name = fresh_name(starter["name"], outline.taken)
    # `upwards` gives a name and all the names under it, each after its members.
    near_leaves = [outline.leaves[other] for other in outline.upwards([near]) if other in outline.leaves]
    template = next(row for row in reversed([starter, *outline.leaves.values(), *near_leaves]) if row)
    law = {key: value for key, value in template.items() if key not in ("name", "label")}
    return outline.of(with_row(outline.raw, outline.words.leaves, {"name": name, **_in_own_units(Part, law)})), name


def _in_own_units(model: type[Inputs], row: AsTyped) -> AsTyped:
    """Return the row with each rate and time in its field's usual unit.

    Otherwise a number that is typed over a copied value would take the unit of the neighbour.
    """
    changed = dict(row)
    for key, declared in fields_of(model).items():
        field, stored = declared.field, row.get(key)
        if declared.inner and isinstance(stored, dict):
            changed[key] = _in_own_units(declared.inner, stored)
        elif isinstance(field, Rate | Time) and unit_of(stored) not in ("", field.unit) and try_to(field.read, stored):
            changed[key] = field.converted(stored, field.unit, _COPIED_DIGITS)
    return changed


def replaced(outline: Outline, spot: Occurrence, name: str) -> AsTyped:
    """Return the case with another name in the place of the occurrence.

    An occurrence without a place replaces the top, if it is the top or if there is none. Otherwise nothing changes.
    """
    if spot.place is None:
        return {**outline.raw, "top": name} if outline.top in (spot.name, "") else outline.raw
    parent, position = spot.place
    is_network = outline.row(parent).get("kind") == "network"
    keys = ("links", position, "member") if is_network else ("members", position)
    changed: AsTyped = with_value(outline.raw, (*outline.location(parent), *keys), name)
    return changed


def wrapped_in(outline: Outline, spot: Occurrence, branch: AsTyped, others: list[str]) -> Edited:
    """Put a new branch in the place of the occurrence, holding it and the `others`, and select that branch."""
    name = fresh_name(branch["name"], outline.taken)
    raw = with_row(
        replaced(outline, spot, name), outline.words.branches, {**branch, "name": name, "members": [spot.name, *others]}
    )
    return raw, Occurrence(name, spot.place)


def gathered(outline: Outline, spot: Occurrence, others: Collection[str]) -> Edited:
    """Move several members of a branch into a new branch of the same kind, which does not change the logic.

    The members are the name of `spot` and the `others`. With A and C, OR(A, B, C) becomes OR(OR(A, C), B).
    """
    parent, names = spot.place[0] if spot.place else "", {spot.name, *others}
    members, kind = outline.members.get(parent, ()), outline.row(parent).get("kind")
    if not names <= set(members) or kind not in ("series", "parallel", "and", "or"):
        kinds = "series or parallel group" if outline.words is BLOCKS else "AND or OR gate"
        raise Refusal(f"to work on several at once, select members of one {kinds}")
    name = fresh_name(f"{kind} 1" if outline.words is BLOCKS else "G1", outline.taken)
    first = next(position for position, member in enumerate(members) if member in names)
    rest = [member for member in members if member not in names]
    branch = {"name": name, "kind": kind, "members": [member for member in members if member in names]}
    raw = with_row(with_members(outline, parent, [*rest[:first], name, *rest[first:]]), outline.words.branches, branch)
    return raw, Occurrence(name, (parent, first))


def as_kind(branch: AsTyped, kind: str) -> AsTyped:
    """Return the row of a branch as another kind, with the same members and the keys that the new kind needs."""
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
    # A vote needs 2 even if it has fewer members so far. With 1, it would silently stay an OR as members are added.
    return {**kept, "kind": kind, "members": members, **({"needed": 2} if kind == "vote" else {})}


def with_kind(outline: Outline, name: str, kind: str) -> AsTyped:
    changed: AsTyped = with_value(outline.raw, outline.location(name), as_kind(outline.branches[name], kind))
    return changed


def with_references_renamed(raw: AsTyped, words: OutlineTerms, names: Mapping[str, str]) -> AsTyped:
    """Return the case with every reference changed from an old name to its new one. `names` maps old to new."""
    if not names:
        return raw
    raw = {
        **raw,
        **{
            key: [with_members_renamed(row, names) for row in raw[key]]
            for key in (words.branches, "common_causes")
            if key in raw
        },
    }
    if "functions" in raw:
        raw["functions"] = [names.get(name, name) for name in raw["functions"]]
    for old, new in names.items():
        raw = with_row_renamed(with_row_renamed(raw, words.leaves, old, new), words.branches, old, new)
    return {**raw, "top": names[raw["top"]]} if raw.get("top") in names else raw


def renamed(outline: Outline, old: str, new: str) -> AsTyped:
    """Return the case with a branch, leaf or common cause renamed everywhere."""
    if new in outline.taken:
        raise Refusal(f"{quoted(new)} is already in use. To make the two one and the same, use Reuse")
    raw = with_value(outline.raw, (*outline.location(old), "name"), new)
    if old in outline.causes:
        return with_row_renamed(raw, "common_causes", old, new)
    return with_references_renamed(raw, outline.words, {old: new})


def without_references(raw: AsTyped, words: OutlineTerms, names: Collection[str]) -> AsTyped:
    """Remove every reference to the names, and each common cause that is then left with fewer than two members."""

    def pruned(row: AsTyped) -> AsTyped:
        if "links" in row:
            row = {**row, "links": [link for link in row["links"] if link.get("member") not in names]}
        return {**row, "members": [name for name in row["members"] if name not in names]} if "members" in row else row

    causes = raw.get("common_causes", [])
    raw = {**raw, **{key: list(map(pruned, raw[key])) for key in (words.branches, "common_causes") if key in raw}}
    if causes:
        pairs = zip(causes, raw["common_causes"], strict=True)
        raw["common_causes"] = [after for before, after in pairs if after == before or len(after["members"]) > 1]
    if "functions" in raw:
        raw["functions"] = [name for name in raw["functions"] if name not in names]
    changed: AsTyped = with_value(raw, ("top",), None) if value_at(raw, ("top",)) in names else raw
    return changed


def with_members_renamed(row: AsTyped, names: Mapping[str, str]) -> AsTyped:
    """Return the row of a branch or common cause with its members changed from old names to new ones."""
    if "links" in row:
        links = [
            {**link, "member": names[link["member"]]} if link.get("member") in names else link for link in row["links"]
        ]
        row = {**row, "links": links}
    return {**row, "members": [names.get(name, name) for name in row["members"]]} if "members" in row else row


def without_orphans(before: Outline, raw: AsTyped, names: Iterable[str]) -> AsTyped:
    """Delete the rows of the names, and of all that was under them `before`, unless something still uses them."""
    after = Outline(raw, before.words)
    candidates = set(before.upwards(names))  # The names themselves, and all that was under them.
    surviving_roots = [
        after.top,
        *raw.get("functions", []),
        *(other for other in after.branches if other not in candidates),
    ]
    orphans = candidates - set(after.upwards(surviving_roots))
    keys = (before.words.branches, before.words.leaves)
    tables = {key: [row for row in raw[key] if row.get("name") not in orphans] for key in keys if key in raw}
    return without_references({**raw, **tables}, before.words, orphans)
