"""Describes how the rows and columns of an input table correspond to the inputs of a case.

Editors subclass `GridRows` and `GridColumn` where a table needs more than a plain list of values.

`raw` is a whole case as it was typed, and `row` is the dict of one of its rows. Neither is changed in place. Methods
return changed copies. A *stored* value is what such a dict holds, such as "2 /yr". The *text* of a cell is what the
user sees and types. A *bare number* is one that is typed without a unit. A *link* takes its value from another place.
"""

from collections.abc import Callable, Collection, Sequence
from typing import ClassVar

from reliagui.core.problems import Location
from reliagui.core.quantities import are_bare_numbers
from reliagui.gui.inputs.typed_text import link_text, shown_under, stored_for
from reliagui.inputs.fields import Choice, Number, Numeric, Value, try_to
from reliagui.inputs.links import Link, item_field, link_in
from reliagui.inputs.schema import field_at, value_field
from reliagui.inputs.typed import AsTyped, unused_name, value_at, with_value
from reliagui.inputs.variables import with_row_renamed
from reliagui.studies.kind import Kind


class GridColumn:
    """One column. `keys` is the path to its value within a row, and `weight` is its share of the spare width."""

    has_unit_per_cell: ClassVar[bool] = False

    def __init__(self, field: Value, keys: Location, default: object = None, title: str = "", weight: int = 10) -> None:
        self.field, self.keys, self.default, self.weight = field, keys, default, weight
        self.label = title or field.label
        self.read_only = False
        self.unit = field.unit
        """The unit in the heading, which every bare number in the column takes."""
        self.suggestions: Callable[[], Sequence[str]] | None = None
        if isinstance(field, Choice):
            self.suggestions = lambda: list(field.options.values())

    @property
    def heading(self) -> str:
        """The heading for a copy of the table.

        It has the unit only if that is fixed, since other values carry theirs.
        """
        return f"{self.label} ({self.unit})" if self.unit and isinstance(self.field, Number) else self.label

    @property
    def units(self) -> tuple[str, ...]:
        return self.field.units

    def unit_for(self, row: AsTyped) -> str:
        """Return the unit that a bare number takes in this row."""
        return self.unit

    def unit_in(self, row: AsTyped) -> str | None:
        """Return the unit that the cell is written in, or None if the cell is empty."""
        stored = self.stored(row)
        return None if stored in (None, "") else self.field.shown_unit(stored)

    def unit_replaced_by(self, row: AsTyped, text: str) -> str:
        """Return the unit of the cell's value if `text` is a bare number that takes another unit, and otherwise "".

        Typing 5 over "2 d" under a heading in hours gives "d", because the user may have meant 5 days.
        """
        if len(self.units) < 2 or not are_bare_numbers(text.strip()) or text.strip() == "0" or self.link(row):
            return ""
        shows_default = value_at(row, self.keys) is None and self.default is not None
        unit = None if shows_default else self.unit_in(row)
        return unit if unit and unit != self.unit else ""

    @property
    def link_fields(self) -> list[Numeric]:
        """The fields that a link in this column may fit. The list is empty if the column takes no links."""
        field = item_field(self.field) or self.field
        return [field] if isinstance(field, Numeric) else []

    def link(self, row: AsTyped) -> Link | None:
        """Return the link in the cell, if any. In a list of numbers, only the first can be a link."""
        stored = self.stored(row) if self.link_fields else None
        return link_in(stored[0] if isinstance(stored, list) and stored else stored)

    def stored(self, row: AsTyped) -> object:
        return value_at(row, self.keys, self.default)

    def text(self, row: AsTyped, for_row: AsTyped | None = None) -> str:
        """Return the text that gives the cell's value when it is typed in this row, or else in `for_row`."""
        unit = self.unit_for(row if for_row is None else for_row)
        return link_text(link) if (link := self.link(row)) else shown_under(self.field, self.stored(row), unit)

    def reading(self, row: AsTyped) -> str:
        """Return the value in another form, such as the mean time for a rate, or ""."""
        stored = self.stored(row)
        return "" if stored is None else try_to(self.field.hint, stored) or ""

    def applies_to(self, row: AsTyped) -> bool:
        """Return whether the cell can be edited in this row."""
        return not self.read_only

    def written(self, row: AsTyped, text: str) -> AsTyped:
        """Return a copy of the row with typed text stored in this column."""
        changed: AsTyped = with_value(row, self.keys, stored_for(self.field, text, self.unit_for(row)))
        return changed

    def linked(self, row: AsTyped, link: Link, value: object) -> AsTyped:
        """Return a copy of the row with a link in this column. `value` is what the link gives, if that is known."""
        changed: AsTyped = with_value(row, self._link_keys, link.stored)
        return changed

    def unlinked(self, row: AsTyped, value: object) -> AsTyped:
        """Return a copy of the row with `value` in the place of its link."""
        changed: AsTyped = with_value(row, self._link_keys, value)
        return changed

    @property
    def _link_keys(self) -> Location:
        """The path to a link within a row. If the cell holds a list of numbers, it leads to the first of them."""
        return (*self.keys, 0) if item_field(self.field) else self.keys

    def owns(self, keys: Location) -> bool:
        """Return whether a problem at these keys of a row belongs to this column.

        It does if either path begins with the other. The column ("weibull", "scale") owns a problem at ("weibull",).
        """
        return bool(keys) and self.keys[: len(keys)] == keys[: len(self.keys)]


class ValueColumn(GridColumn):
    """A column whose rows hold different quantities. Each cell has a unit selector, and the heading has none."""

    has_unit_per_cell = True

    @property
    def units(self) -> tuple[str, ...]:
        return ()

    def unit_for(self, row: AsTyped) -> str:
        return self.unit_in(row) or ""


class GridRows:
    """The list of rows at a location in a case. With the `stem` "State", a new third row is named "State 3".

    Subclasses update the rest of the case when a row is renamed or removed.
    """

    def __init__(self, kind: Kind, *location: str | int, stem: str = "") -> None:
        self.kind = kind
        self.location: Location = location
        self.noun = field_at(kind.model, location).field.noun
        self.stem = stem
        self.can_grow = True

    def column(self, *keys: str, title: str = "", weight: int = 10) -> GridColumn:
        """Return the column for the input at these keys of a row."""
        location = (*self.location, *keys)
        default = field_at(self.kind.model, location).default
        return GridColumn(
            value_field(self.kind.model, location), keys, None if default == () else default, title, weight
        )

    def unit_location(self, column: GridColumn) -> Location:
        """Return where the case stores the unit that the user has chosen for a column's heading."""
        return "heading_units", ".".join(key for key in (*self.location, *column.keys) if isinstance(key, str))

    def get(self, raw: AsTyped) -> list[AsTyped]:
        return list(value_at(raw, self.location, []))

    def put(self, raw: AsTyped, rows: list[AsTyped]) -> AsTyped:
        changed: AsTyped = with_value(raw, self.location, rows)
        return changed

    def new_row(self, raw: AsTyped, rows: Sequence[AsTyped]) -> AsTyped:
        if not self.stem:
            return {}
        name, taken = f"{self.stem} {len(rows) + 1}", {row.get("name") for row in rows}
        return {"name": unused_name(self.stem, taken, numbered=True) if name in taken else name}

    def reserved_names(self, raw: AsTyped) -> Collection[str]:
        """Return the names outside this table that its rows must not have."""
        return ()

    def free_name(self, wanted: str, taken: Collection[str]) -> tuple[str, str]:
        """Return the nearest name that a row can have, and the reason to give if that is not `wanted`."""
        return unused_name(wanted, taken), "is already in use"

    def key_of(self, row: AsTyped, index: int) -> str:
        """Return the key of the row's shape in a diagram."""
        return str(row.get("name", ""))

    def renamed(self, raw: AsTyped, names: dict[str, str]) -> AsTyped:
        """Return the case with its references updated. `names` has the new name for each old name."""
        for old, new in names.items():
            raw = with_row_renamed(raw, str(self.location[0]), old, new)
        return raw

    def removed(self, raw: AsTyped, names: set[str]) -> AsTyped:
        """Return the case without its references to the rows that had these names."""
        return raw

    def locate(self, raw: AsTyped, location: Location) -> tuple[int, Location] | None:
        """Return the row of a problem and its keys within that row, or None if the problem is not in this table."""
        rest = location[len(self.location) :]
        if location[: len(self.location)] == self.location and rest and isinstance(rest[0], int):
            return rest[0], rest[1:]
        return None
