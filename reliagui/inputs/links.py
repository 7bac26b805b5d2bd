"""A link is a form of a numeric field's value: it names a named value, or a result of another case.

The code of a kind of study never sees a link. Its case is validated with a `Resolved` value in the place of each one.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

from reliagui.core.cache import Cache, Identity
from reliagui.core.formatting import plain
from reliagui.core.problems import Location, Refusal, quoted
from reliagui.core.quantities import Dimension, read_quantity, split_number
from reliagui.inputs.fields import Described, Number, Numeric, Rate, Share, Time, YearlyTime
from reliagui.inputs.schema import FieldDeclaration, Inputs, fields_of
from reliagui.inputs.typed import AsTyped, with_values
from reliagui.report.model import Abridged

VALUES = "value"
"""The key of the named values in a file, and the kind of a link to one."""
_EXAMPLES = '{ value = "Relay" } or { markov = "Duplex", result = "unavailability" }'
_SHOWN_DIGITS = 5
_LONG_TABLE_ROWS = 5000
"""The search of a table with more rows than this is cached."""
Form = type | tuple[type, ...]
"""The class or classes of the stored values that a search looks for."""
_long_tables: Cache[list[int]] = Cache(6)
"""A case is searched again after every edit, and its long table is then most often still the same object."""


class Link(NamedTuple):
    """A reference to a named value, or to a result of another case. `kind` and `name` are those of its source."""

    kind: str
    name: str
    result: str = ""
    """The dotted path of JSON keys to the figure, such as "pooled.repair_h". It is empty for a named value."""
    row: str | None = None
    """The name of the unit, device or state, if the figure is given by row."""

    @property
    def stored(self) -> AsTyped:
        """The link as a study file holds it."""
        row = {} if self.row is None else {"row": self.row}
        return {self.kind: self.name, **row, **({"result": self.result} if self.result else {})}


def read_link(stored: Mapping[str, Any]) -> Link:
    """Return the link that a stored table describes, or refuse a malformed one."""
    kinds = [key for key in stored if key not in ("row", "result")]
    if not kinds:
        raise Refusal(f"a link starts with what it links to, such as {_EXAMPLES}")
    kind = kinds[0]
    unknown_keys = kinds[1:]
    if not unknown_keys and kind == VALUES:  # A named value has no row and no result.
        unknown_keys = [key for key in stored if key != kind]
    if unknown_keys:
        raise Refusal(
            f"{quoted(unknown_keys[0])} is an unknown key in the link to {quoted(stored[kind])}; write {_EXAMPLES}"
        )
    for key, text in stored.items():
        if not isinstance(text, str):
            raise Refusal(f"in a link, {key} = {quoted(text)} must be a name, in quotation marks")
    return Link(kind, stored[kind], stored.get("result", ""), stored.get("row"))


def link_in(stored: object) -> Link | None:
    """Return the link that a numeric field holds, or None if it holds no well-formed link."""
    try:
        return read_link(stored) if isinstance(stored, dict) else None
    except Refusal:
        return None


class Resolved(Abridged):
    """What a link gives. It is a str, float or int like any typed value, and remembers where it came from."""

    link: Link
    source: str
    """The link in words."""
    column_source: str
    """The words for a whole column of such links, in which each row takes the figure of the row with its name."""
    notes: str
    """The notes of the named value that it comes from."""
    doubt: str
    """Why the value may mislead, or ""."""
    origin: Any = None
    """Where its draws come from, if it is uncertain. See `tools.uncertainty.sources`."""
    equipment: Any = None
    """The case whose equipment it describes, if there is one. See `studies.dependence`."""

    @property
    def shown(self) -> str:
        """The value for a reader: a named value as it was typed, and a result without its last digits."""
        text = str(self).replace("e-0", "e-")
        parts = split_number(text)
        if not parts or isinstance(self, int) or (self.link.kind == VALUES and len(parts[0]) < 15):
            return text
        number, unit = parts
        amount = float(read_quantity(number).amount)
        # Near 1 it is the distance from 1 that must keep its digits, so the leading nines of 0.99987 do not count.
        nines = len(number) - len("0.") - len(number.removeprefix("0.").lstrip("9")) if 0.9 < amount < 1 else 0
        whole_digits = len(str(int(amount))) if amount < 1e9 else 0
        digits = max(_SHOWN_DIGITS + nines, whole_digits)
        return f"{plain(amount, min(digits, 16))} {unit}".strip()


class _Text(Resolved, str):
    pass


class _Float(Resolved, float):
    pass


class _Whole(Resolved, int):
    pass


def resolved(
    value: Any,
    link: Link,
    source: str,
    notes: str = "",
    doubt: str = "",
    origin: object = None,
    equipment: object = None,
    column_source: str = "",
) -> Resolved:
    """Return a str, an int or a float that equals `value` and remembers its link."""
    made = _Text(value) if isinstance(value, str) else _Whole(value) if isinstance(value, int) else _Float(value)
    made.link, made.source, made.notes, made.doubt, made.origin = link, source, notes, doubt, origin
    made.equipment, made.column_source = equipment, column_source
    return made


def restated(value: Resolved, amount: float) -> Resolved:
    """Return another form of the same value, with all that it remembers."""
    return resolved(amount, **vars(value))


def as_plain(value: Any) -> str | float | int:
    """Return the value without what it remembers."""
    return str(value) if isinstance(value, str) else int(value) if isinstance(value, int) else float(value)


class FieldEntry(NamedTuple):
    """A numeric field of a case, and what it holds."""

    location: Location
    field: Numeric
    stored: Any


def links_in(model: type[Inputs], raw: object) -> list[FieldEntry]:
    """Return the fields that hold a link, well formed or not. The case may be half finished."""
    return list(fields_holding(dict, model, raw))


def resolved_in(model: type[Inputs], raw: object) -> list[FieldEntry]:
    """Return the fields that hold the value of a link."""
    return list(fields_holding(Resolved, model, raw))


def with_links_back(model: type[Inputs], raw: AsTyped) -> AsTyped:
    """Return the case with each resolved value replaced by the link that gave it."""
    return with_values(raw, {use.location: use.stored.link.stored for use in resolved_in(model, raw)})


def dimensions_for(field: Numeric) -> tuple[Dimension, ...]:
    """Return the kinds of quantity that a field takes."""
    if isinstance(field, Time):
        return ("time", "time per year") if isinstance(field, YearlyTime) else ("time",)
    if isinstance(field, Share):
        return ("none", "percent", "time per year") if field.is_downtime else ("none", "percent")
    if isinstance(field, Number):
        own: dict[str, Dimension] = {"MW": "power", "/yr": "rate", "per year": "rate", "per MWh": "price"}
        return ("none", own.get(field.unit, "none"))
    if isinstance(field, Rate) or field.unit.startswith("/"):
        return ("rate", "time")
    return ("none", "percent", "rate", "time", "power", "time per year", "price")


def fields_holding(form: Form, model: type[Inputs], raw: object, location: Location = ()) -> Iterator[FieldEntry]:
    """Yield the numeric fields of a case or a row whose stored value is an instance of `form`."""
    if not isinstance(raw, dict):
        return
    for key, declared in _numeric_fields(model).items():
        stored, field, here = raw.get(key), declared.field, (*location, key)
        if declared.inner and not declared.many:
            yield from fields_holding(form, declared.inner, stored, here)
        elif declared.inner:
            for index in _rows_to_search(form, declared.inner, stored):
                yield from fields_holding(form, declared.inner, raw[key][index], (*here, index))
        elif item := item_field(field):
            items = enumerate(stored) if isinstance(stored, list) else ()
            yield from (FieldEntry((*here, index), item, value) for index, value in items if isinstance(value, form))
        elif isinstance(field, Numeric) and field.noun:  # Several values that the user names, such as parameters.
            named = stored.items() if isinstance(stored, dict) else ()
            yield from (FieldEntry((*here, name), field, value) for name, value in named if isinstance(value, form))
        elif isinstance(field, Numeric) and isinstance(stored, form):
            yield FieldEntry(here, field, stored)


def _rows_to_search(form: Form, model: type[Inputs], rows: object) -> list[int]:
    """Return the numbers of the rows that may hold a value of this form."""
    if not isinstance(rows, list):
        return []
    search = partial(_rows_holding, form, model, rows)
    return _long_tables.get_or_compute((Identity(rows), form), search) if len(rows) > _LONG_TABLE_ROWS else search()


def _rows_holding(form: Form, model: type[Inputs], rows: list[object]) -> list[int]:
    # A column at a time, which passes quickly over a log of 200,000 events.
    holders = (form, dict, list)
    found: set[int] = set()
    for key in _numeric_fields(model):
        found.update(i for i, row in enumerate(rows) if isinstance(row, dict) and isinstance(row.get(key), holders))
    return sorted(found)


def item_field(field: Described) -> Numeric | None:
    """Return the field of one item, if this field is a short list of numbers. Each item may then be a link."""
    item = getattr(field, "item", None)
    return item if isinstance(item, Numeric) else None


@cache
def _numeric_fields(model: type[Inputs]) -> dict[str, FieldDeclaration]:
    """Return the fields of a model that hold numbers, directly or in their tables."""

    def has_numbers(declared: FieldDeclaration) -> bool:
        if declared.inner:
            return bool(_numeric_fields(declared.inner))
        return isinstance(declared.field, Numeric) or item_field(declared.field) is not None

    return {key: declared for key, declared in fields_of(model).items() if has_numbers(declared)}
