"""Values that are allowed but that hardly any real plant has, found from the declared fields of any case."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from reliagui.formatting import counted, percent
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.fields import Value, try_to
from reliagui.inputs.links import resolved_in
from reliagui.inputs.schema import Declared, Inputs, fields_of, place_of, value_field
from reliagui.inputs.typed import AsTyped
from reliagui.problems import Location, Problem, quoted

_MOST_WARNINGS = 3


def doubts_in(model: type[Inputs], raw: object, location: Location = ()) -> Iterator[Problem]:
    """The case may be half finished."""
    if not isinstance(raw, dict):
        return
    for key, declared in _watched(model).items():
        stored, here = raw.get(key), (*location, key)
        if declared.inner and declared.many and isinstance(stored, list):
            for index, row in enumerate(stored):
                yield from doubts_in(declared.inner, row, (*here, index))
        elif declared.inner:
            yield from doubts_in(declared.inner, stored, here)
        elif isinstance(declared.field, Value) and (
            doubt := declared.field.doubt(stored) or _mostly_out(model, raw, key, declared.field)
        ):
            yield Problem(doubt, here)


def warnings_of(study: CaseInputs, labels: bool = False) -> list[str]:
    """The first few doubts, each with its place: by its keys or, for a report, by its labels."""
    model, raw = type(study), study.typed
    linked = (Problem(use.stored.doubt, use.location) for use in resolved_in(model, raw) if use.stored.doubt)
    doubts = [*linked, *doubts_in(model, raw)]
    placed = (replace(doubt, place=place_of(model, raw, doubt.location, labels)) for doubt in doubts[:_MOST_WARNINGS])
    warnings = [f"{doubt}." for doubt in placed]
    if len(doubts) > _MOST_WARNINGS:
        warnings[-1] += f" Check {counted(len(doubts) - _MOST_WARNINGS, 'more unusual value')} too."
    return warnings


def _mostly_out(model: type[Inputs], raw: AsTyped, key: str, field: Value) -> str:
    """Two rates that are each usual may still be absurd together."""
    other = field.usual.undone_by if field.usual else ""
    if not other or raw.get(key) is None or raw.get(other) is None:
        return ""
    undoing = value_field(model, (other,))
    failure, repair = try_to(field.read, raw[key]), try_to(undoing.read, raw[other])
    if not failure or not repair or failure <= repair * (1 + 1e-9) or undoing.doubt(raw[other]):
        return ""
    return (
        f"{quoted(raw[key])} with a repair of {quoted(raw[other])} is out of service "
        f"{percent(failure / (failure + repair))} of the time; check the values and their units"
    )


@cache
def _watched(model: type[Inputs]) -> dict[str, Declared]:
    def is_watched(declared: Declared) -> bool:
        if declared.inner:
            return bool(_watched(declared.inner))
        return isinstance(declared.field, Value) and declared.field.usual is not None

    return {key: declared for key, declared in fields_of(model).items() if is_watched(declared)}
