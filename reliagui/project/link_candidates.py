"""What a field could link to: the named values and results that have a suitable unit and are within its limits.

A *source* is a case or a named value that can be linked to, and the `user` is the one that would hold the link. An
*offer* is the present value of one possible link. `TERMS` lists the results that can be linked to, each with its
`Meaning`, such as "repair". The meaning keeps a repair time from being offered for a failure rate, whose unit it fits.
"""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import get_args

from reliagui.core.problems import Refusal
from reliagui.core.progress import checkpoint
from reliagui.inputs.fields import Count, Number, Numeric, Rate, Share, Time
from reliagui.inputs.links import VALUES, Link, Resolved, dimensions_for
from reliagui.project.graph import CaseId, LinkGraph
from reliagui.project.link_resolution import fitted_to_field
from reliagui.project.link_terms import GROUPS, TERMS, Meaning
from reliagui.project.project import Project
from reliagui.project.result_lookup import ROW_TABLES, keys_of, upper_bound_of

_USUAL_SOURCES = (VALUES, "outage_log", "life_data", "field_record")
"""These kinds are listed first. They are also the quickest to solve."""


def sources_for(graph: LinkGraph, user: CaseId | None) -> list[CaseId]:
    """Return the cases and named values that `user` may link to, which are all that would not close a cycle."""
    barred = set(graph.depending_on(user)) if user else set()
    allowed = (node for node in graph.nodes if node not in barred)
    ranks = {kind: rank for rank, kind in enumerate(_USUAL_SOURCES)}
    return sorted(allowed, key=lambda node: ranks.get(node.kind, len(ranks)))


def offers_of(project: Project, source: CaseId, fields: Sequence[Numeric]) -> list[Resolved]:
    """Return the values of a source that fit any of the fields. Refuse if the source cannot be solved."""
    name = str(project.typed(source).get("name"))
    meanings = {meaning for field in fields for meaning in _meanings_for(field)}
    links = [Link(VALUES, name)] if source.kind == VALUES else _results(project, source, name, meanings)
    offers = []
    for value in _values(project, links):
        offers.append(value)
        if value.doubt:
            # No event was recorded, so the upper confidence bound is the cautious figure.
            offers += _values(project, [upper_bound_of(value.link)])
    return [offer for offer in offers if any(fits(offer, field) for field in fields)]


def _values(project: Project, links: Iterable[Link]) -> Iterator[Resolved]:
    """Yield what each link gives, and skip the links that give nothing."""
    for link in links:
        checkpoint()
        with contextlib.suppress(Refusal):
            yield project.value_of(link)


def fits(value: Resolved, field: Numeric) -> bool:
    """Return whether a linked value has the right kind of unit for a field, and is within its limits."""
    try:
        field.read(fitted_to_field(value, field))
    except Refusal:
        return False
    return True


def _meanings_for(field: Numeric) -> tuple[Meaning, ...]:
    """Return the meanings that a result may have, to be offered for this field."""
    if isinstance(field, Count):
        return ()
    if isinstance(field, Number):
        by_unit: dict[str, Meaning] = {"MW": "power", "/yr": "rate"}
        return (by_unit.get(field.unit, "number"),)
    if isinstance(field, Share):
        return ("success share",) if field.is_success else ("failure share",)
    if isinstance(field, Rate):
        return ("repair",) if field.is_repair else ("rate", "life")
    if isinstance(field, Time):
        return ("time", "life", "repair")
    return get_args(Meaning) if "none" in dimensions_for(field) else ("rate", "life", "repair")


def _results(project: Project, source: CaseId, name: str, meanings: set[Meaning]) -> Iterator[Link]:
    """Yield links to the results of a case that have one of these meanings. No other result is computed.

    A result has one of four shapes:

    - One of `ROW_TABLES`, such as "units", has several figures for each row. A link names the figure and the row.
    - One of `GROUPS`, such as "at_optimum", has several figures. A link names "at_optimum.unavailability".
    - Any other mapping has one figure for each row. A link names the result and the row.
    - Anything else is one figure.
    """
    if not meanings:
        return
    result = project.result(source)

    def suitable_keys(keys: Sequence[str]) -> list[str]:
        return [key for key, term in TERMS.items() if key in keys and term.meaning in meanings]

    tables_and_groups = [key for key in (*ROW_TABLES, *GROUPS) if key in result.keys]
    for key in [*tables_and_groups, *suitable_keys(result.keys)]:
        try:
            figure = getattr(result, key)
        except Refusal:
            continue
        if key in ROW_TABLES and figure:
            for row, figures in figure.items():
                yield from (Link(source.kind, name, subkey, row) for subkey in suitable_keys(keys_of(figures)))
        elif key in GROUPS:
            yield from (Link(source.kind, name, f"{key}.{subkey}") for subkey in suitable_keys(keys_of(figure)))
        elif isinstance(figure, Mapping):
            yield from (Link(source.kind, name, key, row) for row in figure)
        elif figure is not None:
            yield Link(source.kind, name, key)
