"""The structure of a block diagram or fault tree as it was typed, valid or not.

A branch is a group or a gate, and has members. A leaf is a component or an event. All are known by their names, and a
name may be a member of several branches. Each is one *row* of a table of the case, such as the branch
{"name": "Line", "kind": "series", "members": ["Relay", "Breaker"]}. The *top* is the name whose failure is studied.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from reliagui.core.formatting import counted
from reliagui.core.problems import Location, Problem, quoted
from reliagui.inputs.case import repeated_names
from reliagui.inputs.schema import unknown
from reliagui.inputs.typed import AsTyped

_ROWS_WITH_SUGGESTIONS = 100
"""Only in so many rows does an unknown name get a suggestion, because the search for a similar name is slow."""


class OutlineTerms(NamedTuple):
    """What one kind of case calls its branches and leaves: the keys of the two tables, and the noun for one row."""

    branches: str
    leaves: str
    branch: str
    leaf: str


BLOCKS = OutlineTerms("groups", "components", "group", "component")
TREE = OutlineTerms("gates", "events", "gate", "event")


def members_of(branch: AsTyped) -> list[str]:
    """Return the names in a branch. Those of a network are the members of its links."""
    if branch.get("kind") == "network":
        return [link.get("member", "") for link in branch.get("links", [])]
    return list(branch.get("members", []))


@dataclass(frozen=True)
class Outline:
    """A view of a typed case that finds its branches, leaves and common causes by name.

    Its properties are cached, so `raw` must not be changed in place. After an edit, `of` gives a new outline.
    """

    raw: AsTyped
    words: OutlineTerms

    @cached_property
    def branches(self) -> dict[str, AsTyped]:
        """The row of each branch, by name."""
        return {row.get("name", ""): row for row in self.raw.get(self.words.branches, [])}

    @cached_property
    def leaves(self) -> dict[str, AsTyped]:
        """The row of each leaf, by name."""
        return {row.get("name", ""): row for row in self.raw.get(self.words.leaves, [])}

    @cached_property
    def members(self) -> Mapping[str, Sequence[str]]:
        """The names of each branch's members, by the name of the branch."""
        return {name: members_of(row) for name, row in self.branches.items()}

    @cached_property
    def uses(self) -> Counter[str]:
        """The number of places in which each name is a member."""
        return Counter(member for members in self.members.values() for member in members)

    @cached_property
    def causes(self) -> dict[str, AsTyped]:
        """The common causes. One whose name is that of a branch or leaf is an error, and is left out."""
        rows = self.raw.get("common_causes", [])
        return {row.get("name", ""): row for row in rows if not self.row(row.get("name", ""))}

    @cached_property
    def cause_of(self) -> dict[str, str]:
        """The name of each member's common cause, by the name of the member."""
        return {member: name for name, row in self.causes.items() for member in row.get("members", [])}

    def of(self, raw: AsTyped) -> Outline:
        """Return the outline of the same case after an edit."""
        return Outline(raw, self.words)

    @property
    def taken(self) -> set[str]:
        """The names that are already in use, by a branch, a leaf or a common cause."""
        return {*self.branches, *self.leaves, *self.causes}

    def kind_of(self, name: str) -> str:
        """Return the kind of a branch, such as "series" or "and", or "" for any other name."""
        return str(self.branches.get(name, {}).get("kind", ""))

    def member_count(self, branch: str) -> int:
        return len(self.members[branch])

    def place_of(self, name: str) -> tuple[str, int] | None:
        """Return the first parent of a name and its position there, or None if it has no parent."""
        places = ((parent, members.index(name)) for parent, members in self.members.items() if name in members)
        return next(places, None)

    @property
    def names(self) -> list[str]:
        return [*self.branches, *self.leaves]

    @property
    def top(self) -> str:
        return str(self.raw.get("top", ""))

    def row(self, name: str) -> AsTyped:
        """Return the row of a branch or leaf, or an empty one for an unknown name."""
        return self.branches.get(name) or self.leaves.get(name) or {}

    def location(self, name: str) -> Location:
        """Return the table and the row number of a branch, leaf or common cause."""
        return self._locations[name]

    @cached_property
    def _locations(self) -> dict[str, Location]:
        """The location of each name. If a name is repeated, a branch wins over a leaf, and then the first row."""
        found: dict[str, Location] = {}
        for key in (self.words.branches, self.words.leaves, "common_causes"):
            for number, row in enumerate(self.raw.get(key, [])):
                found.setdefault(row.get("name", ""), (key, number))
        return found

    def upwards(self, tops: Iterable[str], closed: Iterable[str] = ()) -> list[str]:
        """Return the tops and all names under them, each after its members, but nothing inside a `closed` branch."""
        order: list[str] = []
        seen, unopened = set(), set(closed)
        # A depth-first search in post-order. Each name is on the stack twice: to enter it, and then to leave it.
        stack = [(top, True) for top in reversed(list(tops))]
        while stack:
            name, entering = stack.pop()
            if not entering:
                order.append(name)
            elif name not in seen:
                seen.add(name)
                stack.append((name, False))
                stack += [(member, True) for member in reversed(() if name in unopened else self.members.get(name, ()))]
        return order

    def above(self, names: Iterable[str], root: str) -> set[str]:
        """Return the branches on the shortest path from the root to each of the names."""
        # A breadth-first search. The queue grows while the loop runs through it.
        parent_of, queue, found = {root: ""}, [root], set[str]()
        for branch in queue:
            new = [member for member in self.members.get(branch, ()) if member not in parent_of]
            parent_of |= dict.fromkeys(new, branch)
            queue += new
        for name in names:
            while (name := parent_of.get(name, "")) and name not in found:
                found.add(name)
        return found

    def faulty(self, problems: Iterable[Problem]) -> dict[str, str]:
        """Return the text of the first problem of each row, by the name of the row."""
        found: dict[str, str] = {}
        tables = (self.words.branches, self.words.leaves, "common_causes")
        for problem in problems:
            # A location begins with the table and the row, as in ("gates", 3, "members"), but it may be shorter.
            key, index = (*problem.location, None, None)[:2]
            rows = self.raw.get(str(key), []) if key in tables else []
            if isinstance(index, int) and index < len(rows):
                found.setdefault(rows[index].get("name", ""), problem.cause)
        return found

    def problems(self) -> Iterator[Problem]:
        """Yield the repeated and unknown names, the empty branches and a cycle. Every row must have a name."""
        words, names = self.words, self.names
        leaves = [row["name"] for row in self.raw.get(words.leaves, [])]
        branches = self.raw.get(words.branches, [])
        yield from repeated_names(words.leaves, leaves)
        yield from repeated_names(words.branches, [row["name"] for row in branches], leaves)
        known, complaint = set(names), f"is not the name of any {words.branch} or {words.leaf}"
        if self.top not in known:
            yield Problem(unknown(self.top, names, complaint), ("top",))
        for index, row in enumerate(branches):
            is_network, members = row.get("kind") == "network", members_of(row)
            if not members:
                cause = f"the {words.branch} is empty; add something to it, or delete it"
                yield Problem(cause, (words.branches, index, "links" if is_network else "members"))
            for position, member in enumerate(members):
                if member not in known:
                    keys: Location = ("links", position, "member") if is_network else ("members",)
                    suggestions = names if index < _ROWS_WITH_SUGGESTIONS else []
                    yield Problem(unknown(member, suggestions, complaint), (words.branches, index, *keys))
        if cycle := self._cycle():
            path = [quoted(name) for name in (*cycle, cycle[0])]
            shown = " → ".join(path if len(path) <= 12 else [*path[:6], "…", *path[-5:]])
            yield Problem(f"it contains itself, in the cycle {shown}", (*self.location(cycle[0]), "members"))

    def _cycle(self) -> list[str]:
        """Return the names along one cycle of branches, or nothing if there is none."""
        finished_at = {name: index for index, name in enumerate(self.upwards(self.branches))}
        for name, members in self.members.items():
            for member in members:
                if finished_at[member] >= finished_at[name]:
                    # A back edge of the depth-first search, so `name` lies under its own member. Find that path.
                    came_from, queue = {member: member}, [member]
                    for current in queue:
                        new = [other for other in self.members.get(current, ()) if other not in came_from]
                        came_from |= dict.fromkeys(new, current)
                        queue += new
                    path = [name]
                    while path[-1] != member:
                        path.append(came_from[path[-1]])
                    return path[::-1]
        return []


def vote_problem(kind: str, needed: int | None, members: int) -> str:
    """Return what is wrong with the `needed` number of a branch, or an empty text."""
    if kind != "vote":
        return "" if needed is None else f"only a vote has a needed number, and this is {quoted(kind)}"
    if needed is None:
        return "it is missing"
    if needed > members > 0:
        return f"{quoted(needed)} is impossible with {counted(members, 'member')}; add members, or lower it"
    return ""
