"""Says what Use in a model is about to overwrite."""

from collections.abc import Iterator

from reliagui.core.formatting import listed
from reliagui.core.problems import Location
from reliagui.inputs.links import link_in
from reliagui.inputs.schema import Inputs, field_at
from reliagui.inputs.typed import AsTyped, value_at
from reliagui.project.link_terms import source_words
from reliagui.studies.kinds import kind_named


def replaced_inputs(before: AsTyped, after: AsTyped, part: Location) -> str:
    """The inputs of a part that an edit of the file changes or drops. `part` begins with its kind and its case."""
    model, lost = kind_named(str(part[0])).model, []
    for location, stored in _inputs(value_at(before, part, {}), part):
        if stored != "" and value_at(after, location) != stored:
            value = f"from {source_words(link)}" if (link := link_in(stored)) else stored
            lost.append(f"{_label(model, location[2:])} ({value})")
    return listed(lost, 10) or "nothing"


def _label(model: type[Inputs], location: Location) -> str:
    try:
        return field_at(model, location).field.label
    except KeyError:  # A file that was edited by hand may have a key that is no input.
        return str(location[-1])


def _inputs(stored: object, location: Location) -> Iterator[tuple[Location, object]]:
    if isinstance(stored, dict) and not link_in(stored):
        for key, inner in stored.items():
            yield from _inputs(inner, (*location, key))
    else:
        yield location, stored
