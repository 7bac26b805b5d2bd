"""The numeric inputs of any case, found from its declared fields: single values, whole columns and pairs."""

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
    key: str
    row: str | None
    label: str
    field: Numeric
    locations: tuple[Location, ...]
    defaults: tuple[object, ...] = ()
    """For each location, what holds when nothing is typed there. A primary and a back-up differ in these."""

    @property
    def is_group(self) -> bool:
        return len(self.locations) > 1

    def stored(self, raw: AsTyped) -> Any:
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
    if "name" not in row and "from" in row and "to" in row:
        return f"{row['from']} → {row['to']}"
    return str(row.get("name") or f"row {index + 1}")


def variables_of(model: type[CaseInputs], raw: AsTyped) -> list[Variable]:
    found: list[Variable] = []
    twins: dict[type[Inputs], str] = {}
    for key, declared in fields_of(model).items():
        described = declared.field
        if key in fields_of(CaseInputs):
            continue
        if isinstance(described, Numeric) and isinstance(raw.get(key), dict):
            found += [Variable(key, name, name, described, ((key, name),)) for name in raw[key]]
        elif isinstance(described, Numeric) and not isinstance(raw.get(key), list) and described.can_vary(raw.get(key)):
            found.append(Variable(key, None, described.label, described, ((key,),), (declared.default,)))
        elif declared.inner and declared.many:
            found += _in_rows(
                key, declared, raw.get(key, []), [row.get("members", []) for row in raw.get("common_causes", [])]
            )
        elif declared.inner:
            # Tables that derive from one class, like a primary and a back-up, can also be varied together.
            family = declared.inner.__bases__[0]
            twin = twins.setdefault(family, key) if family is not Inputs else key
            for keys, label, field, default in _leaves(declared.inner):
                name = ".".join(keys)
                found.append(
                    Variable(f"{key}.{name}", None, f"{described.label}: {label}", field, ((key, *keys),), (default,))
                )
                if twin != key:
                    both = ((twin, *keys), (key, *keys))
                    defaults = (field_at(model, both[0]).default, default)
                    found.append(Variable(f"{twin}+{key}.{name}", None, f"Both: {label}", field, both, defaults))
    return found


def _leaves(model: type[Inputs]) -> Iterator[tuple[tuple[str, ...], str, Numeric, object]]:
    for key, declared in fields_of(model).items():
        if isinstance(declared.field, Numeric):
            yield (key,), declared.field.label, declared.field, declared.default
        elif declared.inner and not declared.many:
            for keys, label, field, default in _leaves(declared.inner):
                yield (key, *keys), label, field, default


def _in_rows(key: str, declared: FieldDeclaration, rows: list[AsTyped], alike: list[list[str]]) -> list[Variable]:
    """Rows that are named together in `alike` vary together in the values that they share, and so stay equal."""
    assert declared.inner
    numbers = {row.get("name"): index for index, row in enumerate(rows)}
    fellows = {
        name: [numbers[other] for other in names if other in numbers and other != name]
        for names in alike
        for name in names
    }
    columns, cells = [], []
    for keys, label, field, default in _leaves(declared.inner):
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
            together = [other for other in fellows.get(row, []) if _are_equal(field, values[index], values[other])]
            title = f"{row}{' and its like' * bool(together)}: {label}"
            locations = tuple((key, n, *keys) for n in (index, *together))
            cells.append(Variable(name, row, title, field, locations, (default,) * len(locations)))
    return columns + sorted(cells, key=lambda cell: cell.locations[0][1])


def _are_equal(field: Numeric, first: object, second: object) -> bool:
    """Whatever their units."""
    amounts = [try_to(field.read, stored) for stored in (first, second)]
    return first == second or (all(isinstance(amount, float) for amount in amounts) and are_tied(*amounts))


def with_row_renamed(raw: AsTyped, table: str, old: str, new: str) -> AsTyped:
    """Keeps a What if pointing at its row."""
    for side in ("vary", "against"):
        variation = value_at(raw, ("what_if", side), {})
        if variation.get("row") == old and variation.get("input", "").split(".")[0] == table:
            raw = with_value(raw, ("what_if", side, "row"), new)
    return raw
