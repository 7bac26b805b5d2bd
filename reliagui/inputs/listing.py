"""Lists the inputs of any case as tables, for reports and comparisons.

A *setting* is an input that is not in a list of rows. "Link" has two meanings here: the `LINKED` table lists the inputs
that link to another case or to a named value, and a `LINKS_OF` table lists the edges of a network in a block diagram.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from reliagui.core.formatting import counted
from reliagui.core.quantities import unit_of
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.fields import Number, Value
from reliagui.inputs.links import FieldEntry, Resolved, as_plain, resolved_in
from reliagui.inputs.ranges import is_spread
from reliagui.inputs.schema import Inputs, field_at, fields_of, place_of
from reliagui.inputs.typed import AsTyped, value_at
from reliagui.report.model import Column, Style, Table, Written

NOT_INPUTS = frozenset({*fields_of(CaseInputs), "position", "collapsed"})
"""The keys that change no result: those that every case has, and those for the layout of a diagram."""
SETTINGS, PARAMETERS, LINKED, LINKS_OF = "Settings", "Parameters", "Linked inputs", "Links of "
"""The titles of the tables that no field names. The importer of exported workbooks finds the tables by them."""
SETTINGS_KEY, PARAMETERS_KEY, LINKS_KEY, LINKED_KEY = "settings", "parameters", "links", "linked_inputs"
"""The keys of those tables. Any other table of inputs has the key of its list in the file."""
_LINK_COLUMNS = (
    Column("Node", Style.TEXT, key="from"),
    Column("To node", Style.TEXT, key="to"),
    Column("Part", Style.TEXT, key="member"),
)


class _Setting(Written):
    """The text of a setting with all its digits. A page shows the shorter `on_page`."""

    on_page: str

    @property
    def shown(self) -> str:
        return self.on_page


def linked_inputs(study: CaseInputs) -> list[tuple[str, Resolved]]:
    """Return the label and the value of each input that is a link."""
    model, raw = type(study), study.typed
    places = ((place_of(model, raw, use.location, labels=True), use.stored) for use in resolved_in(model, raw))
    return [(place[:1].upper() + place[1:], value) for place, value in places]


def linked_table(study: CaseInputs) -> Table | None:
    """Return the table that says where each linked input comes from, or None if the case has no links."""
    if not (linked := linked_inputs(study)):
        return None
    headings = ["Input", "Value", "Source"]
    if any(value.notes for _, value in linked):
        headings.append("Notes on the source")
    rows: list[list[Any]] = [[label, value, value.source, value.notes][: len(headings)] for label, value in linked]
    if any(value.shown != str(value) for _, value in linked):
        note = "Each follows its source. The calculation takes all the digits."
    else:
        note = "Each follows its source."
    table = Table(LINKED, [Column(heading, Style.TEXT) for heading in headings], rows, note, key=LINKED_KEY)
    return replace(table, in_brief=replace(table, rows=list(_by_column(study, rows))))


def _by_column(study: CaseInputs, rows: list[list[Any]]) -> Iterator[list[Any]]:
    """Yield the `rows`, with one row for a whole column of inputs that each take their own figure from one source."""
    model, raw = type(study), study.typed
    groups: dict[object, list[tuple[FieldEntry, list[Any]]]] = {}
    for use, row in zip(resolved_in(model, raw), rows, strict=True):
        link, location = use.stored.link, use.location
        # Such as the machine "G1", which takes the figure of the unit "G1" in an outage log.
        takes_row_of_same_name = link.row is not None and link.row == value_at(raw, (*location[:2], "name"))
        column_and_source = location[0], location[2:], link._replace(row="")
        groups.setdefault(column_and_source if takes_row_of_same_name else location, []).append((use, row))
    for (use, first), *others in groups.values():
        if not others:
            yield first
            continue
        table = field_at(model, use.location[:1]).field
        label = f"{use.field.label} of {counted(len(others) + 1, table.noun)}"
        yield [label, f"See {table.label}", use.stored.column_source, *first[3:]]


def input_tables(study: CaseInputs) -> list[Table]:
    """Return the single settings, each list of rows, the links of each network, and the parameters, as typed."""
    model, raw = type(study), study.typed
    settings = [[label, text] for label, text in settings_of(model, raw, summaries=study.summaries())]
    tables = [Table(SETTINGS, [Column("Input", Style.TEXT), Column("Value", Style.TEXT)], settings, key=SETTINGS_KEY)]
    for key, declared in fields_of(model).items():
        if declared.inner and declared.many and raw.get(key):
            tables.append(_rows_table(key, declared.field.label, declared.inner, raw[key]))
    for group in raw.get("groups", []):
        links = [[*link["ends"], link["member"]] for link in group.get("links", [])]
        tables.append(Table(LINKS_OF + group["name"], _LINK_COLUMNS, links, key=LINKS_KEY))
    named = raw.get("parameters", {}).items()
    parameters = [[name, Written(value) if type(value) is str else value] for name, value in named]
    tables.append(
        Table(
            PARAMETERS,
            [Column("Parameter", Style.TEXT), Column("Value", Style.PRECISE)],
            parameters,
            key=PARAMETERS_KEY,
        )
    )
    return [table for table in tables if table.rows]


def settings_of(
    model: type[Inputs], raw: AsTyped, prefix: str = "", summaries: Mapping[str, str] | None = None
) -> Iterator[tuple[str, str]]:
    """Yield the label and the text of every single value that is set or has a default."""
    for key, declared in fields_of(model).items():
        field, stored = declared.field, raw.get(key, declared.default)
        if key not in raw and isinstance(field, Value):
            stored = field.default_on_show(stored)
        if key in NOT_INPUTS or declared.many or stored is None or stored in ((), [], ""):
            continue
        if declared.inner:
            yield from settings_of(declared.inner, stored, f"{prefix}{field.label}: ")
        elif summaries and key in summaries:
            if summaries[key]:
                yield prefix + field.label, summaries[key]
        elif isinstance(field, Value) and not isinstance(stored, dict):
            yield prefix + field.label, _setting(field, stored) if field.has_numbers else field.as_typed(stored)


def _setting(field: Value, stored: object) -> _Setting:
    unit, shown = "", field.as_typed(stored)
    if isinstance(field, Number) and (not isinstance(stored, str) or (is_spread(stored) and not unit_of(stored))):
        unit = field.unit
    whole_value = as_plain(stored) if isinstance(stored, Resolved) else stored
    setting = _Setting(f"{field.as_typed(whole_value)} {unit}".strip())
    setting.on_page = f"{shown} {unit}".strip()
    return setting


def columns_of(model: type[Inputs]) -> Iterator[tuple[tuple[str, ...], Value, object]]:
    """Yield the keys, the field and the default of each value that a row of this model can have."""
    for key, declared in fields_of(model).items():
        if isinstance(declared.field, Value) and key not in ("position", "collapsed"):
            yield (key,), declared.field, declared.default
        elif declared.inner and not declared.many:
            yield from (((key, *keys), field, None) for keys, field, _ in columns_of(declared.inner))


def _rows_table(key: str, title: str, model: type[Inputs], rows: list[AsTyped]) -> Table:
    """Return a list of rows as a table, with the columns that any of the rows uses."""

    def is_used(keys: tuple[str, ...]) -> bool:
        # The factors of a common cause mean nothing without its model, also where that is the default.
        return keys == ("model",) or any(value_at(row, keys) is not None for row in rows)

    used = [column for column in columns_of(model) if is_used(column[0])]

    def cell(row: AsTyped, keys: tuple[str, ...], field: Value, default: object) -> Any:
        stored = value_at(row, keys, default)
        if stored is None or stored == ():
            return None
        if isinstance(field, Number) and not is_spread(stored):
            return field.read(stored)
        if type(stored) in (int, float) or isinstance(stored, Resolved):
            return stored
        return Written(field.as_typed(stored)) if field.has_numbers else str(field.as_typed(stored))

    columns = [
        Column(field.label, Style.PRECISE, field.unit, key=".".join(keys))
        if isinstance(field, Number)
        else Column(field.label, Style.TEXT, key=".".join(keys))
        for keys, field, _ in used
    ]
    return Table(title, columns, [[cell(row, *column) for column in used] for row in rows], key=key)
