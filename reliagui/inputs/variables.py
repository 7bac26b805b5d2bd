"""The numeric inputs of any case, found from its declared fields: single values, whole columns and pairs.

`raw` is the case as it was typed. A location is the keys and row numbers that lead to one value in it. For example:

- A single field has the key "load" and the location ("load",).
- A cell has the key "machines.repair", the row "G1" and a location such as ("machines", 0, "repair").
- A whole column has that same key, no row, and the locations of all its filled cells.
- A pair has the key "primary+backup.failure", and the locations ("primary", "failure") and ("backup", "failure").
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from reliagui.core.problems import Location
from reliagui.core.ties import are_tied
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.fields import Numeric, try_to
from reliagui.inputs.schema import FieldDeclaration, Inputs, field_at, fields_of
from reliagui.inputs.typed import AsTyped, value_at, with_value


@dataclass(frozen=True)
class Variable:
    """A numeric input that a tool can vary. It may stand for several locations, which then change together."""

    key: str
    """The keys that lead to it, joined by dots, such as "machines.repair". What if settings store this.

    A pair has the keys of both tables, as in "primary+backup.failure". A named value has the key `VALUES`.
    """
    row: str | None
    """The name of its row, or None for a single field or a whole column."""
    label: str
    field: Numeric
    locations: tuple[Location, ...]
    defaults: tuple[object, ...] = ()
    """The value at each location when nothing is typed there. A primary and a back-up differ in these."""
    is_pair: bool = False
    """It is the same field of two tables, such as a primary and its back-up."""

    def stored(self, raw: AsTyped) -> Any:
        """Return the value at its first location."""
        return value_at(raw, self.locations[0], self.defaults[0] if self.defaults else None)

    def shown_values(self, raw: AsTyped) -> list[Any]:
        """Return the value at each location as the form shows it, which for a default may be in another unit."""
        typed = [value_at(raw, location) for location in self.locations]
        return [
            self.field.default_on_show(default) if value is None and default is not None else value
            for value, default in zip(typed, self.defaults or [None] * len(typed), strict=True)
        ]

    def set_to(self, stored: object) -> dict[Location, object]:
        """Return the changes that put this value at each of the locations."""
        return dict.fromkeys(self.locations, stored)


def row_name(row: AsTyped, index: int) -> str:
    """Return what a row is called: its name, or the two ends of a transition, or its number."""
    if "name" not in row and "from" in row and "to" in row:
        return f"{row['from']} → {row['to']}"
    return str(row.get("name") or f"row {index + 1}")


def variables_of(model: type[CaseInputs], raw: AsTyped) -> list[Variable]:
    """Return every numeric input of a case, in the order of its fields."""
    found: list[Variable] = []
    first_of_family: dict[type[Inputs], str] = {}
    for key, declared in fields_of(model).items():
        described = declared.field
        if key in fields_of(CaseInputs):  # What every case has, such as its name, is no input of the model.
            continue
        stored = raw.get(key)
        if isinstance(described, Numeric) and isinstance(stored, dict):
            # The user names these numbers, as with the parameters of a Markov model. Each counts as a row.
            found += [Variable(key, name, name, described, ((key, name),)) for name in stored]
        elif isinstance(described, Numeric) and not isinstance(stored, list) and described.can_vary(stored):
            found.append(Variable(key, None, described.label, described, ((key,),), (declared.default,)))
        elif declared.inner and declared.many:
            members = [cause.get("members", []) for cause in raw.get("common_causes", [])]
            found += _in_rows(key, declared, raw.get(key, []), members)
        elif declared.inner:
            # Tables that derive from one class, like a primary and a back-up, can also be varied together.
            family = declared.inner.__bases__[0]
            first_key = first_of_family.setdefault(family, key) if family is not Inputs else key
            found += _in_nested_table(model, key, paired_key=None if first_key == key else first_key)
    return found


def _in_nested_table(model: type[CaseInputs], key: str, paired_key: str | None) -> Iterator[Variable]:
    """Yield a variable for each numeric field of the table `key`, and one for its pair in the table `paired_key`."""
    declared = fields_of(model)[key]
    assert declared.inner
    for keys, label, field, default in _numeric_leaves(declared.inner):
        dotted_key, location = ".".join((key, *keys)), (key, *keys)
        yield Variable(dotted_key, None, f"{declared.field.label}: {label}", field, (location,), (default,))
        if paired_key is not None:
            paired_location = (paired_key, *keys)
            locations, defaults = (paired_location, location), (field_at(model, paired_location).default, default)
            yield Variable(
                f"{paired_key}+{dotted_key}", None, f"Both: {label}", field, locations, defaults, is_pair=True
            )


def _numeric_leaves(model: type[Inputs]) -> Iterator[tuple[tuple[str, ...], str, Numeric, object]]:
    """Yield the keys, label, field and default of each numeric field, also in nested tables but not in rows."""
    for key, declared in fields_of(model).items():
        if isinstance(declared.field, Numeric):
            yield (key,), declared.field.label, declared.field, declared.default
        elif declared.inner and not declared.many:
            for keys, label, field, default in _numeric_leaves(declared.inner):
                yield (key, *keys), label, field, default


def _in_rows(key: str, declared: FieldDeclaration, rows: list[AsTyped], tied_names: list[list[str]]) -> list[Variable]:
    """Return a variable for each numeric column of a table, and then one for each filled cell.

    Each list in `tied_names` names rows that must stay equal, such as the members of a common cause. They vary together
    in the values that they share.
    """
    assert declared.inner
    row_numbers = {row.get("name"): index for index, row in enumerate(rows)}
    partners = {
        name: [row_numbers[other] for other in names if other in row_numbers and other != name]
        for names in tied_names
        for name in names
    }
    columns, cells = [], []
    for keys, label, field, default in _numeric_leaves(declared.inner):
        name = ".".join((key, *keys))
        values = [value_at(row, keys, default) for row in rows]
        filled = [index for index, value in enumerate(values) if value is not None and field.can_vary(value)]
        if filled:
            which = "all" if len(filled) == len(rows) else f"{len(filled)} of {len(rows)}"
            locations: tuple[Location, ...] = tuple((key, index, *keys) for index in filled)
            title = f"{label}, {which} {declared.field.label.lower()}"
            columns.append(Variable(name, None, title, field, locations, (default,) * len(filled)))
        seen: set[str] = set()
        for index in filled:
            row = row_name(rows[index], index)
            row = f"{row} (row {index + 1})" if row in seen else row
            seen.add(row)
            equal_rows = [other for other in partners.get(row, []) if _are_equal(field, values[index], values[other])]
            title = f"{row} and its like: {label}" if equal_rows else f"{row}: {label}"
            locations = tuple((key, n, *keys) for n in (index, *equal_rows))
            cells.append(Variable(name, row, title, field, locations, (default,) * len(locations)))
    return columns + sorted(cells, key=_row_number)


def _row_number(cell: Variable) -> str | int:
    _table, row_number, *_keys = cell.locations[0]
    return row_number


def _are_equal(field: Numeric, first: object, second: object) -> bool:
    """Return whether two stored values are the same quantity, whatever their units."""
    amounts = [try_to(field.read, stored) for stored in (first, second)]
    return first == second or (all(isinstance(amount, float) for amount in amounts) and are_tied(*amounts))


def with_row_renamed(raw: AsTyped, table: str, old: str, new: str) -> AsTyped:
    """Return the case with its What if settings pointing at the new name of a row."""
    for side in ("vary", "against"):  # The two inputs that What if can change.
        variation = value_at(raw, ("what_if", side), {})
        if variation.get("row") == old and variation.get("input", "").split(".")[0] == table:
            raw = with_value(raw, ("what_if", side, "row"), new)
    return raw
