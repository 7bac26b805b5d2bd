"""Lets the tools vary the named values that a case depends on, also through other cases.

A *tool* is What if or What matters most. A *node* of the link graph is a case or a named value. It is a `CaseId`, such
as ("station", 0), which is also its location in the file. `VALUES` is the kind of a named value.
"""

from collections.abc import Callable, Mapping

from reliagui.core.problems import Location
from reliagui.inputs.fields import Numeric
from reliagui.inputs.links import VALUES, as_plain, link_in, with_links_back
from reliagui.inputs.typed import AsTyped, Changes
from reliagui.inputs.variables import Variable
from reliagui.project.graph import CaseId, LinkGraph, model_of
from reliagui.studies.base import Study
from reliagui.tools.evaluate import NamedInputs


def named_inputs(
    graph: LinkGraph, case: CaseId, value_at_position: Callable[[int], object], study_after: Callable[[Changes], Study]
) -> NamedInputs | None:
    """Return the named values behind a case, or None if there are none.

    `value_at_position` gives a named value of the file, and `study_after` gives the case after changes to the file.
    """
    needed = graph.needed_by([case])
    nodes = {graph.typed(node)["name"]: node for node in sorted(needed) if node.kind == VALUES}
    if not nodes:
        return None

    def relinked(raw: AsTyped, values: Mapping[str, object]) -> Study:
        """Return the study of the typed case `raw`, with new values for these names and its links followed again.

        `raw` holds the values that its links gave. They are turned back into links, so that the new values reach it.
        """
        changes: dict[Location, object] = {(*nodes[name], "value"): value for name, value in values.items()}
        return study_after(changes | {case: with_links_back(model_of(case.kind), raw)})

    fields = _fields_of_uses(graph, needed)
    return NamedInputs(
        {name: as_plain(value_at_position(node.position)) for name, node in nodes.items()},
        [
            Variable(
                key=VALUES, row=name, label=f"{name} (named value)", field=fields[name], locations=((VALUES, name),)
            )
            for name in nodes
        ],
        relinked,
    )


def _fields_of_uses(graph: LinkGraph, needed: list[CaseId]) -> dict[str, Numeric]:
    """Return the nearest field that uses each named value.

    A named value is varied as that field would be: a mean time may be given as a rate, and a count stays whole.
    `needed` has the nodes that are fewest links away from the case first, and the first use of a name wins.
    """
    fields: dict[str, Numeric] = {}
    # The cases come first, because the field of a named value that links to another says nothing about units.
    for node in sorted(needed, key=lambda node: node.kind == VALUES):
        for use in graph.uses(node):
            if (link := link_in(use.stored)) and link.kind == VALUES:
                fields.setdefault(link.name, use.field)
    return fields
