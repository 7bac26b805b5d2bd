"""What a field could link to: the named values and results that are of its kind and within its range."""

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

_FIRST = (VALUES, "outage_log", "life_data", "field_record")
"""The usual sources, which are also the quickest to work out."""
_SUCCESSES = ("Changeover", "Reliability level", "Target")
"""The labels of the shares that are a chance of working."""


def sources_for(graph: LinkGraph, user: CaseId | None) -> list[CaseId]:
    """All but those that would close a circle."""
    barred = set(graph.depending_on(user)) if user else set()
    free = (node for node in graph.nodes if node not in barred)
    return sorted(free, key=lambda node: _FIRST.index(node.kind) if node.kind in _FIRST else len(_FIRST))


def offers_of(project: Project, source: CaseId, fields: Sequence[Numeric]) -> list[Resolved]:
    """What fits any of the fields. It refuses if the source cannot be solved."""
    name = str(project.typed(source).get("name"))
    senses = {sense for field in fields for sense in _senses_for(field)}
    links = [Link(VALUES, name)] if source.kind == VALUES else _results(project, source, name, senses)
    offers = []
    for value in _values(project, links):
        # Where none was recorded, the upper bound is the honest figure.
        for offer in [value, *_values(project, [upper_bound_of(value.link)] * bool(value.doubt))]:
            if any(fits(offer, field) for field in fields):
                offers.append(offer)
    return offers


def _values(project: Project, links: Iterable[Link]) -> Iterator[Resolved]:
    for link in links:
        checkpoint()
        with contextlib.suppress(Refusal):
            yield project.value_of(link)


def fits(value: Resolved, field: Numeric) -> bool:
    try:
        field.read(fitted_to_field(value, field))
    except Refusal:
        return False
    return True


def _senses_for(field: Numeric) -> tuple[Meaning, ...]:
    if isinstance(field, Count):
        return ()
    if isinstance(field, Number):
        by_unit: dict[str, Meaning] = {"MW": "power", "/yr": "rate"}
        return (by_unit.get(field.unit, "number"),)
    if isinstance(field, Share):
        return ("success share",) if field.is_success or field.label in _SUCCESSES else ("failure share",)
    if isinstance(field, Rate):
        return ("rate", "life") if field.time_means.startswith("between") else ("repair",)
    if isinstance(field, Time):
        return ("time", "life", "repair")
    return get_args(Meaning) if "none" in dimensions_for(field) else ("rate", "life", "repair")


def _results(project: Project, source: CaseId, name: str, senses: set[Meaning]) -> Iterator[Link]:
    """Only the results of the right sense are computed."""
    if not senses:
        return
    result = project.result(source)

    def wanted(keys: Sequence[str]) -> list[str]:
        return [key for key, term in TERMS.items() if key in keys and term.sense in senses]

    for key in [*(key for key in (*ROW_TABLES, *GROUPS) if key in result.keys), *wanted(result.keys)]:
        try:
            figure = getattr(result, key)
        except Refusal:
            continue
        if key in ROW_TABLES and figure:
            for row, figures in figure.items():
                yield from (Link(source.kind, name, part, row) for part in wanted(keys_of(figures)))
        elif key in GROUPS:
            yield from (Link(source.kind, name, f"{key}.{part}") for part in wanted(keys_of(figure)))
        elif isinstance(figure, Mapping):
            yield from (Link(source.kind, name, key, row) for row in figure)
        elif figure is not None:
            yield Link(source.kind, name, key)
