"""Gives every certain rate of a case a range, so that a user can see the uncertainty without typing each range."""

from reliagui.inputs.links import VALUES, FieldEntry, link_in
from reliagui.inputs.ranges import certain_rates, range_around
from reliagui.inputs.typed import AsTyped, value_at, with_values
from reliagui.project.graph import CaseId
from reliagui.project.project import Project


def rates_to_range(project: Project, case: CaseId) -> list[FieldEntry]:
    """Return the rates of a case that have no range, located in the file.

    For a rate that links to a named value, the named value is returned. A rate that links to a result is left out.
    """
    study, found = project.study(case), {}
    for use in certain_rates(type(study), study.typed):
        place, stored = (*case, *use.location), use.stored
        # Follow the chain of named values to its end, which is a typed value or a link to a result.
        while (link := link_in(value_at(project.content, place))) and link.kind == VALUES:
            place = (*project.graph.source_of(link), "value")
            stored = value_at(project.content, place)
        if not link:
            found[place] = FieldEntry(place, use.field, stored)
    return list(found.values())


def with_rates_ranged(project: Project, case: CaseId, factor: float) -> AsTyped:
    """Return the file's content with a range of this error factor in place of each of those rates."""
    ranges = {use.location: range_around(use.stored, use.field, factor) for use in rates_to_range(project, case)}
    return with_values(project.content, ranges)
