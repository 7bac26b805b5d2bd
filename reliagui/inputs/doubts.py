"""Finds doubtful values in any case. They are allowed, but hardly any real plant has them.

A *doubt* is a `Problem` that gives a warning instead of a refusal.

There are two sorts. A *unit slip* is a value that would fit among those of similar rows if it had another unit, such as
4 /h among failure rates of 2 /yr and 3 /yr. An *unusual* value is one for which `field.doubt` returns a text, mostly
because it lies outside the span `field.usual`.

`model` is a class of inputs, and `raw` is the dict that was typed for it. A *table* is a nested dict, as in TOML.
`declared` is the declaration of one field: `declared.inner` is the model of its table or of its rows, or None for a
single value, and `declared.many` says that it is a list of rows. For a station's "machines", `inner` is `Machine` and
`many` is true. A row then has a location such as ("machines", 2), and a value in it ("machines", 2, "repair").
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from reliagui.core.formatting import counted, number, percent
from reliagui.core.problems import Location, Problem, quoted
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.fields import Numeric, Value, try_to
from reliagui.inputs.links import dimensions_for, resolved_in
from reliagui.inputs.schema import FieldDeclaration, Inputs, field_at, fields_of, place_of, value_field
from reliagui.inputs.typed import AsTyped, value_at
from reliagui.inputs.unit_slips import slips_among
from reliagui.report.model import Note

_TARGET_KEYS = ("target", "lole_target")
_MAX_WARNINGS = 3
_MAX_COMPARED_ROWS = 20_000


def doubts_in(model: type[Inputs], raw: AsTyped) -> list[Problem]:
    """Return at most one doubt for each value of a case. The case may be half finished."""
    slips = {slip.location: slip for slip in _unit_slips(model, raw)}
    return [*slips.values(), *(doubt for doubt in _unusual(model, raw) if doubt.location not in slips)]


def _unit_slips(model: type[Inputs], raw: AsTyped) -> Iterator[Problem]:
    """Yield the values that would fit among those of similar rows if they had another unit."""
    for rows in _groups_of_similar_rows(model, raw):
        inner = field_at(model, rows[0]).inner
        assert inner
        tables = [value_at(raw, row) for row in rows]
        for keys, field in _timed_fields(inner):
            values = [value_at(table, keys) for table in tables]
            for slip in sorted(slips_among(field, values)):
                other = place_of(model, raw, rows[slip.other], labels=True)
                yield Problem(
                    f"{quoted(field.as_typed(values[slip.row]))} differs by a factor of {number(slip.factor, 2)} "
                    f"from {quoted(field.as_typed(values[slip.other]))} of {other}; "
                    f"check whether its unit should be {slip.likely_unit}",
                    (*rows[slip.row], *keys),
                )


def _groups_of_similar_rows(model: type[Inputs], raw: AsTyped) -> Iterator[list[Location]]:
    """Yield each group of rows that should have similar values.

    A group is rows of one table, or tables that derive from one class, such as a primary and its back-up.
    """
    groups: dict[object, list[Location]] = defaultdict(list)
    for key, declared in fields_of(model).items():
        stored = raw.get(key)
        if not declared.inner or not _timed_fields(declared.inner):
            continue
        # Single tables are grouped by their first base class. `Inputs` is the base of all, and so makes no group.
        if isinstance(stored, dict) and (base_class := declared.inner.__bases__[0]) is not Inputs:
            groups[base_class].append((key,))
        elif declared.many and isinstance(stored, list) and len(stored) <= _MAX_COMPARED_ROWS:
            # `sorts_of` gives similar rows equal labels, and gives None to a row that is compared with no other.
            for index, row_label in enumerate(declared.inner.sorts_of(stored, raw)):
                if row_label is not None:
                    groups[key, row_label].append((key, index))
    return iter(groups.values())


@cache
def _timed_fields(model: type[Inputs]) -> list[tuple[Location, Numeric]]:
    """Return the fields of a row that hold a time or a rate, with the keys that lead to each."""
    found: list[tuple[Location, Numeric]] = []
    for key, declared in fields_of(model).items():
        if declared.inner and not declared.many:
            found += [((key, *keys), field) for keys, field in _timed_fields(declared.inner)]
        elif isinstance(field := declared.field, Numeric) and field.unit and "time" in dimensions_for(field):
            found.append(((key,), field))
    return found


def _unusual(model: type[Inputs], raw: object, location: Location = ()) -> Iterator[Problem]:
    """Yield the values that lie outside the usual span of their field."""
    if not isinstance(raw, dict):
        return
    for key, declared in _doubtable_fields(model).items():
        stored, here = raw.get(key), (*location, key)
        if declared.inner and declared.many and isinstance(stored, list):
            for index, row in enumerate(stored):
                yield from _unusual(declared.inner, row, (*here, index))
        elif declared.inner:
            yield from _unusual(declared.inner, stored, here)
        elif isinstance(declared.field, Value) and (
            doubt := declared.field.doubt(stored) or _doubt_if_mostly_out_of_service(model, raw, key, declared.field)
        ):
            yield Problem(doubt, here)


def has_doubtful_target(study: CaseInputs) -> bool:
    """Return whether the case's target is itself an unusual value, which may have the wrong unit."""
    fields = fields_of(type(study))
    targets = [(fields[key].field, study.typed[key]) for key in _TARGET_KEYS if key in study.typed]
    return any(isinstance(field, Value) and field.doubt(stored) for field, stored in targets)


def doubt_notes(study: CaseInputs) -> list[Note]:
    """Return a warning for each of the first few doubts, for a report. It names each field by its label."""
    return [replace(note, text=note.text[:1].upper() + note.text[1:]) for note in _warnings(study, labels=True)]


def warnings_of(study: CaseInputs) -> list[str]:
    """Return the same warnings for the command line, which names each field by its key in the file."""
    return [note.text for note in _warnings(study, labels=False)]


def _warnings(study: CaseInputs, labels: bool) -> list[Note]:
    model, raw = type(study), study.typed
    # A value that comes through a link carries its own doubt.
    linked = (Problem(use.stored.doubt, use.location) for use in resolved_in(model, raw) if use.stored.doubt)
    doubts = [*linked, *doubts_in(model, raw)]
    notes = []
    for position, doubt in enumerate(doubts[:_MAX_WARNINGS], 1):
        text = f"{place_of(model, raw, doubt.location, labels)}: {doubt.cause}."
        unlisted = len(doubts) - position if position == _MAX_WARNINGS else 0
        if unlisted:
            text += f" Check {counted(unlisted, 'more unusual value')} too."
        values = {"location": doubt.location, "unlisted": unlisted}
        notes.append(Note(text, warning=True, key="doubtful_value", values=values))
    return notes


def _doubt_if_mostly_out_of_service(model: type[Inputs], raw: AsTyped, key: str, field: Value) -> str:
    """Return a doubt if a failure rate is above its repair rate, although each is usual by itself."""
    # The usual span of a failure rate may name the key of the repair in the same table.
    repair_key = field.usual.repair_key if field.usual else ""
    if not repair_key or raw.get(key) is None or raw.get(repair_key) is None:
        return ""
    repair_field = value_field(model, (repair_key,))
    failure, repair = try_to(field.read, raw[key]), try_to(repair_field.read, raw[repair_key])
    if not failure or not repair or failure <= repair * (1 + 1e-9) or repair_field.doubt(raw[repair_key]):
        return ""
    return (
        f"{quoted(raw[key])} with a repair of {quoted(raw[repair_key])} is out of service "
        f"{percent(failure / (failure + repair))} of the time; check the values and their units"
    )


@cache
def _doubtable_fields(model: type[Inputs]) -> dict[str, FieldDeclaration]:
    """Return the fields of a model that can be doubted, directly or in their tables."""

    def can_be_doubted(declared: FieldDeclaration) -> bool:
        if declared.inner:
            return bool(_doubtable_fields(declared.inner))
        return isinstance(declared.field, Value) and declared.field.can_be_doubted

    return {key: declared for key, declared in fields_of(model).items() if can_be_doubted(declared)}
