"""The directed graph of the links in a file. Nothing here solves anything.

A *node* is a case or a named value. A *use* is a field that holds a link, and the node that has that field is the
*user*. The node that the link names is its *source*.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from reliagui.core.cache import Identity
from reliagui.core.problems import Refusal, quoted
from reliagui.inputs.links import VALUES, FieldEntry, Link, link_in, links_in
from reliagui.inputs.named_values import NamedValue
from reliagui.inputs.schema import Inputs, row_title, unknown
from reliagui.inputs.typed import AsTyped
from reliagui.studies.kinds import KIND_KEYS, kind_named

TABLE_KEYS = (VALUES, *KIND_KEYS)
"""The keys of a study file whose rows can link and be linked to."""
_MAX_NAMES_IN_CYCLE = 12


class CaseId(NamedTuple):
    """The place of a case in a file or, with the kind `VALUES`, the place of a named value."""

    kind: str
    position: int
    """Its index among the cases of that kind."""


def model_of(kind_key: str) -> type[Inputs]:
    """Return the class that declares the fields of a kind of case, or of a named value."""
    return NamedValue if kind_key == VALUES else kind_named(kind_key).model


class LinkGraph:
    """The links of one snapshot of a file. They may be malformed, lead nowhere, or form cycles."""

    def __init__(self, content: AsTyped, earlier: LinkGraph | None = None) -> None:
        """A case that is still the same object as in the `earlier` graph is not searched for links again."""
        self.content = content
        known = earlier._uses if earlier else {}
        present = (Identity(self.typed(node)) for node in self.nodes)
        self._uses: dict[Identity, list[FieldEntry]] = {key: known[key] for key in present if key in known}

    @cached_property
    def nodes(self) -> list[CaseId]:
        """The cases and named values, in the order of the file."""
        tables = ((key, rows) for key, rows in self.content.items() if key in TABLE_KEYS)
        return [CaseId(key, position) for key, rows in tables for position in range(len(rows))]

    def typed(self, node: CaseId) -> AsTyped:
        typed: AsTyped = self.content[node.kind][node.position]
        return typed

    def title(self, node: CaseId) -> str:
        """Return what a refusal calls the node, such as `station "North"`."""
        return f"{node.kind} {row_title(self.typed(node), node.position)}"

    def uses(self, node: CaseId) -> list[FieldEntry]:
        """Return the fields of a node that hold a link, well formed or not. Their locations are within the node."""
        return self.uses_in(model_of(node.kind), self.typed(node))

    def uses_in(self, model: type[Inputs], typed: AsTyped) -> list[FieldEntry]:
        """Return the fields that hold a link in a typed case, which need not be in the file."""
        if (key := Identity(typed)) not in self._uses:
            self._uses[key] = links_in(model, typed)
        return self._uses[key]

    def links(self) -> Iterator[tuple[CaseId, FieldEntry, Link]]:
        """Yield every well-formed link of the file, with the node and the field that hold it."""
        for node in self.nodes:
            yield from ((node, use, link) for use in self.uses(node) if (link := link_in(use.stored)))

    def called(self, kind_key: str, name: str) -> list[CaseId]:
        """Return the nodes of this kind that have this name. A file that is being edited may have several."""
        return self._by_name.get((kind_key, name), [])

    def source_of(self, link: Link) -> CaseId:
        """Return the one node that a link names, or refuse the link."""
        if link.kind not in TABLE_KEYS:
            raise Refusal(unknown(link.kind, list(TABLE_KEYS), "is not a kind of study"))
        found = self.called(link.kind, link.name)
        if len(found) > 1:
            raise Refusal(f"{len(found)} have that name; each needs a name of its own")
        if not found:
            names = [name for kind, name in self._by_name if kind == link.kind]
            others = [kind for kind, name in self._by_name if name == link.name]
            complaint = "is not in this file" + (f" as that kind, but as {others[0]}" if others else "")
            raise Refusal(unknown(link.name, names, complaint))
        return found[0]

    def sources(self, node: CaseId) -> list[CaseId]:
        """Return the nodes that this node links to directly."""
        links = filter(None, (link_in(use.stored) for use in self.uses(node)))
        return list(dict.fromkeys(source for link in links for source in self.called(link.kind, link.name)))

    def needed_by(self, nodes: Iterable[CaseId]) -> list[CaseId]:
        """Return these nodes and all that they link to, however indirectly. The nearest come first."""
        return _reached(nodes, self.sources)

    def depending_on(self, node: CaseId) -> list[CaseId]:
        """Return this node and all that link to it, however indirectly."""
        users: dict[CaseId, list[CaseId]] = {}
        for user in self.nodes:
            for source in self.sources(user):
                users.setdefault(source, []).append(user)
        return _reached([node], lambda source: users.get(source, []))

    def sources_first(
        self, start: CaseId, is_done: Callable[[CaseId], bool]
    ) -> Iterator[tuple[CaseId, dict[CaseId, str]]]:
        """Yield `start` and the nodes that it needs, each after its own sources (a depth-first postorder).

        The caller must make `is_done(node)` true before it asks for the next item. The search keeps no set of visited
        nodes, so it would otherwise yield a shared source once for each path to it. A source that is done is skipped.

        Each item is (node, cyclic sources). The dict has the node's direct sources that were found to lead back to it,
        each with its cycle as text, such as '"A" → "B" → "A"'. Only these sources may still be undone.
        """
        # An explicit stack, so that a chain may be of any length. It holds each node with its unvisited sources.
        stack = [(start, iter(self.sources(start)))]
        depth_of = {start: 0}
        cyclic_sources: dict[CaseId, dict[CaseId, str]] = {}
        while stack:
            node, sources = stack[-1]
            source = next(sources, None)
            if source is None:
                stack.pop()
                del depth_of[node]
                yield node, cyclic_sources.pop(node, {})
            elif source in depth_of:
                cycle = [member for member, _ in stack[depth_of[source] :]]
                for index, member in enumerate(cycle):
                    following = cycle[(index + 1) % len(cycle)]
                    cyclic_sources.setdefault(member, {})[following] = self._cycle_in_words(cycle, index)
            elif not is_done(source):
                depth_of[source] = len(stack)
                stack.append((source, iter(self.sources(source))))

    def _cycle_in_words(self, cycle: list[CaseId], start: int) -> str:
        named = [cycle[(start + step) % len(cycle)] for step in range(min(len(cycle), _MAX_NAMES_IN_CYCLE))]
        names = [quoted(self.typed(node).get("name")) for node in named]
        if len(cycle) > len(named):
            names.append(f"{len(cycle) - len(named)} more")
        return " → ".join([*names, names[0]])

    @cached_property
    def _by_name(self) -> dict[tuple[str, str], list[CaseId]]:
        found: dict[tuple[str, str], list[CaseId]] = {}
        for node in self.nodes:
            if isinstance(name := self.typed(node).get("name"), str):
                found.setdefault((node.kind, name), []).append(node)
        return found


def _reached(start: Iterable[CaseId], neighbours: Callable[[CaseId], Iterable[CaseId]]) -> list[CaseId]:
    """Return the nodes that can be reached from `start`, in breadth-first order."""
    order = list(dict.fromkeys(start))
    seen = set(order)
    for node in order:
        for other in neighbours(node):
            if other not in seen:
                seen.add(other)
                order.append(other)
    return order
