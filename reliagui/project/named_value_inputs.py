"""Lets the tools move the named values that a case depends on, also through other cases."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reliagui.core.problems import Location
from reliagui.inputs.fields import Numeric
from reliagui.inputs.links import VALUES, Use, as_plain, link_in, with_links_back, with_values
from reliagui.inputs.ranges import certain_rates, range_around
from reliagui.inputs.typed import AsTyped, value_at, with_value
from reliagui.inputs.variables import Variable
from reliagui.project.graph import CaseId
from reliagui.studies.base import Study
from reliagui.tools.evaluate import Variants, on_its_own

if TYPE_CHECKING:
    from reliagui.project.project import Project


def variants_of(project: Project, case: CaseId) -> Variants:
    study, needed = project.study(case), project.graph.needed_by([case])
    places = {project.typed(node)["name"]: node for node in sorted(needed) if node.kind == VALUES}
    if not places:
        return on_its_own(study)
    present = {name: as_plain(project.named_value(node.position)) for name, node in places.items()}
    fields = _fields_of_uses(project, needed)

    def study_of(raw: AsTyped) -> Study:
        own = {key: value for key, value in raw.items() if key != VALUES}
        changes: dict[Location, object] = {case: with_links_back(type(study), own)}
        moved = {name: value for name, value in raw[VALUES].items() if value is not present[name]}
        changes |= {(*places[name], "value"): value for name, value in moved.items()}
        return type(project)(with_values(project.content, changes), project).study(case)

    named = [Variable(VALUES, name, f"{name} (named value)", fields[name], ((VALUES, name),)) for name in places]
    return Variants(study, {**study.typed, VALUES: present}, named, study_of)


def _fields_of_uses(project: Project, needed: list[CaseId]) -> dict[str, Numeric]:
    """A named value is varied as its nearest use would be: a mean time may be given as a rate, and a count is whole."""
    fields: dict[str, Numeric] = {}
    for node in sorted(needed, key=lambda node: node.kind == VALUES):
        for use in project.graph.uses(node):
            if (link := link_in(use.stored)) and link.kind == VALUES:
                fields.setdefault(link.name, use.field)
    return fields


def rates_to_range(project: Project, case: CaseId) -> list[Use]:
    """The certain rates of a case, by their places in the file. One that links to a named value is ranged there."""
    study, found = project.study(case), {}
    for use in certain_rates(type(study), study.typed):
        place, stored = (*case, *use.location), use.stored
        while (link := link_in(value_at(project.content, place))) and link.kind == VALUES:
            place = (*project.graph.source_of(link), "value")
            stored = value_at(project.content, place)
        if not link:
            found[place] = Use(place, use.field, stored)
    return list(found.values())


def with_rates_ranged(project: Project, case: CaseId, factor: float) -> AsTyped:
    content = project.content
    for use in rates_to_range(project, case):
        content = with_value(content, use.location, range_around(use.stored, use.field, factor))
    return content
