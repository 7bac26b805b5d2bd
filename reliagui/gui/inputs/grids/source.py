"""How the rows and columns of an input table map onto a case."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from reliagui.core.problems import Location
from reliagui.gui.inputs.typed_text import link_text, shown_under, stored_for
from reliagui.inputs.fields import Choice, Number, Numeric, Value, try_to
from reliagui.inputs.links import Link, item_field, link_in
from reliagui.inputs.schema import field_at, value_field
from reliagui.inputs.typed import AsTyped, unused_name, value_at, with_value
from reliagui.inputs.variables import with_row_renamed
from reliagui.studies.kind import Kind

if TYPE_CHECKING:
    from reliagui.files.importers.rows.columns import Role


class GridColumn:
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
        """For a copy of the table, in which every value carries its unit unless that is fixed."""
        return f"{self.label} ({self.unit})" if self.unit and isinstance(self.field, Number) else self.label

    @property
    def units(self) -> tuple[str, ...]:
        return self.field.units

    def unit_for(self, row: AsTyped) -> str:
        """The unit that a bare number takes in this row."""
        return self.unit

    def unit_in(self, row: AsTyped) -> str | None:
        """The unit that the cell is written in. None if it is empty."""
        stored = self.stored(row)
        return None if stored in (None, "") else self.field.shown_unit(stored)

    def starting_unit(self, rows: Sequence[AsTyped]) -> str:
        """The unit in which the whole column is written, and otherwise the field's own."""
        own = (row for row in rows if self.applies_to(row) and not self.link(row))
        units = {self.unit_in(row) for row in own}
        unit = units.pop() if len(units) == 1 else None
        return unit if unit is not None and unit in self.units else self.field.unit

    @property
    def link_fields(self) -> list[Numeric]:
        """A cell can link to what fits any of these."""
        field = item_field(self.field) or self.field
        return [field] if isinstance(field, Numeric) else []

    def link(self, row: AsTyped) -> Link | None:
        """In a list of numbers it is the first that can be a link."""
        stored = self.stored(row) if self.link_fields else None
        return link_in(stored[0] if isinstance(stored, list) and stored else stored)

    def stored(self, row: AsTyped) -> object:
        return value_at(row, self.keys, self.default)

    def text(self, row: AsTyped, for_row: AsTyped | None = None) -> str:
        """What gives the cell's value when it is typed in this row, or in `for_row`."""
        unit = self.unit_for(row if for_row is None else for_row)
        return link_text(link) if (link := self.link(row)) else shown_under(self.field, self.stored(row), unit)

    def reading(self, row: AsTyped) -> str:
        stored = self.stored(row)
        return "" if stored is None else try_to(self.field.hint, stored) or ""

    def applies_to(self, row: AsTyped) -> bool:
        return not self.read_only

    def written(self, row: AsTyped, text: str) -> AsTyped:
        changed: AsTyped = with_value(row, self.keys, stored_for(self.field, text, self.unit_for(row)))
        return changed

    def linked(self, row: AsTyped, link: Link, value: object) -> AsTyped:
        """`value` is what the link gives, if that is known."""
        changed: AsTyped = with_value(row, self._link_keys, link.stored)
        return changed

    def unlinked(self, row: AsTyped, value: object) -> AsTyped:
        changed: AsTyped = with_value(row, self._link_keys, value)
        return changed

    @property
    def _link_keys(self) -> Location:
        return (*self.keys, 0) if item_field(self.field) else self.keys

    def owns(self, keys: Location) -> bool:
        return bool(keys) and self.keys[: len(keys)] == keys[: len(self.keys)]


class ValueColumn(GridColumn):
    """Its rows are quantities of different kinds, so each cell has a unit selector and the heading has none."""

    has_unit_per_cell = True

    @property
    def units(self) -> tuple[str, ...]:
        return ()

    def unit_for(self, row: AsTyped) -> str:
        return self.unit_in(row) or ""


class GridRows:
    """A list of tables in a case. Subclasses keep the rest of the case in step with renames and removals."""

    def __init__(self, kind: Kind, *location: str | int, stem: str = "") -> None:
        self.kind = kind
        self.location: Location = location
        self.noun = field_at(kind.model, location).field.noun
        self.stem = stem
        self.can_grow = True

    def column(self, *keys: str, title: str = "", weight: int = 10) -> GridColumn:
        location = (*self.location, *keys)
        default = field_at(self.kind.model, location).default
        return GridColumn(
            value_field(self.kind.model, location), keys, None if default == () else default, title, weight
        )

    def roles(self, columns: Sequence[GridColumn]) -> list["Role"]:
        """What the columns of an imported table can stand for."""
        from reliagui.files.importers.rows.columns import Role, roles_of  # Not at the top, to keep the launch quick.

        inner = field_at(self.kind.model, self.location).inner
        return (
            roles_of(inner)
            if inner and len(self.location) == 1
            else [Role(c.keys, replace(c.field, label=c.label), required=True) for c in columns]
        )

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
        """Names outside this table that none of its rows may have."""
        return ()

    def free_name(self, wanted: str, taken: Collection[str]) -> tuple[str, str]:
        """The nearest name that a row can have, and why it is not `wanted`."""
        return unused_name(wanted, taken), "is already in use"

    def key_of(self, row: AsTyped, index: int) -> str:
        """The key of the row's shape in a diagram."""
        return str(row.get("name", ""))

    def renamed(self, raw: AsTyped, names: dict[str, str]) -> AsTyped:
        for old, new in names.items():
            raw = with_row_renamed(raw, str(self.location[0]), old, new)
        return raw

    def removed(self, raw: AsTyped, names: set[str]) -> AsTyped:
        return raw

    def locate(self, raw: AsTyped, location: Location) -> tuple[int, Location] | None:
        """The row of a problem, and its keys within the row."""
        rest = location[len(self.location) :]
        if location[: len(self.location)] == self.location and rest and isinstance(rest[0], int):
            return rest[0], rest[1:]
        return None
