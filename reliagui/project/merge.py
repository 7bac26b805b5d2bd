"""Takes cases out of a file, or into one, together with what they link to."""

from collections.abc import Iterable, Mapping

from reliagui.core.problems import Location
from reliagui.inputs.links import VALUES
from reliagui.inputs.typed import AsTyped, unused_name, with_values
from reliagui.project.graph import TABLE_KEYS, CaseId, LinkGraph


def with_only(content: AsTyped, cases: Iterable[CaseId]) -> AsTyped:
    """Return a file with only these cases, and the cases and named values that they need."""
    needed = set(LinkGraph(content).needed_by(cases))
    return {
        key: [raw for position, raw in enumerate(value) if (key, position) in needed] if key in TABLE_KEYS else value
        for key, value in content.items()
    }


def joined(content: AsTyped, added: AsTyped, distinct: bool = False) -> AsTyped:
    """Return two files as one, in which each link still leads where it did.

    A named value that is the same in both files is kept once. Any other name that both use gets a number in `added`:
    always with `distinct`, and otherwise only if it is a named value or something links to it.
    """
    existing, incoming = LinkGraph(content), LinkGraph(added)
    linked = {(link.kind, link.name) for graph in (existing, incoming) for _, _, link in graph.links()}
    taken = {
        name for graph in (existing, incoming) for node in graph.nodes if isinstance(name := _name(graph, node), str)
    }
    duplicates: set[CaseId] = set()
    names: dict[CaseId, str] = {}
    for node in incoming.nodes:
        name = _name(incoming, node)
        if not isinstance(name, str) or not (namesakes := existing.called(node.kind, name)):
            continue
        if node.kind == VALUES and existing.typed(namesakes[0]) == incoming.typed(node) and not incoming.uses(node):
            duplicates.add(node)
        elif distinct or node.kind == VALUES or (node.kind, name) in linked:
            names[node] = unused_name(name, taken)
            taken.add(names[node])
    added = _renamed(incoming, names)
    both = dict(content)
    for key, value in added.items():
        if key in TABLE_KEYS:
            both[key] = [
                *content.get(key, []),
                *(raw for index, raw in enumerate(value) if (key, index) not in duplicates),
            ]
        else:
            both.setdefault(key, value)
    return both


def _name(graph: LinkGraph, node: CaseId) -> object:
    return graph.typed(node).get("name")


def _renamed(graph: LinkGraph, names: Mapping[CaseId, str]) -> AsTyped:
    """Return the content with these new names, also in the links and the tools' settings that use them."""
    new_names = {(node.kind, _name(graph, node)): name for node, name in names.items()}
    changes: dict[Location, object] = {(*node, "name"): name for node, name in names.items()}
    for node, use, link in graph.links():
        if name := new_names.get((link.kind, link.name)):
            changes[*node, *use.location] = link._replace(name=name).stored
    if not names:
        return with_values(graph.content, changes)
    for node in graph.nodes:
        typed = graph.typed(node)
        if isinstance(compared := typed.get("compare_with"), list):
            changes[*node, "compare_with"] = [new_names.get((node.kind, str(name)), name) for name in compared]
        changes |= varied_values_renamed(node, typed, new_names)
    return with_values(graph.content, changes)


def varied_values_renamed(
    node: CaseId, typed: AsTyped, names: Mapping[tuple[str, object], str]
) -> dict[Location, object]:
    """Return the changes that keep a case's What if settings pointing at a renamed named value.

    `names` has the new names by (kind, old name). The settings name a named value as
    `{"vary": {"input": VALUES, "row": name}}`, or in the same way under "against".
    """
    plan = typed.get("what_if")
    sides = plan.items() if isinstance(plan, dict) else ()
    return {
        (*node, "what_if", side, "row"): names[VALUES, str(variation.get("row"))]
        for side, variation in sides
        if isinstance(variation, dict) and variation.get("input") == VALUES
        if (VALUES, str(variation.get("row"))) in names
    }
