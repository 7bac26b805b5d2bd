"""Lists the inputs of any case as tables, for reports and comparisons.

A *setting* is an input that is not in a list of rows. "Link" has two meanings here: the `LINKED` table lists the inputs
that link to another case or to a named value, and a `LINKS_OF` table lists the edges of a network in a block diagram.

A value has these forms here:

- `study.typed`, called `raw`, is the case as nested dicts and lists. A `stored` value is one entry of it, such as 150
  or "2 /yr". A link is stored as a `Resolved`: the str or number that the link gives, which also knows its source.
- `as_plain` turns a `Resolved` into an ordinary str or number, with all its digits.
- `field.as_typed(stored)` is the text that the field's editor shows. For a `Resolved` it may have fewer digits.
- `Written` marks a text that holds numbers, so that a page shows it with the reader's decimal mark.
- `shown`, of a `Resolved` or a `Written`, is the text for a page. A workbook gets the value itself.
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

# The title and the `Table.key` of each table that no field names. The importer of exported workbooks finds these tables
# by their titles. Any other table of inputs has the key of its list in the file.
SETTINGS, SETTINGS_KEY = "Settings", "settings"
PARAMETERS, PARAMETERS_KEY = "Parameters", "parameters"
LINKED, LINKED_KEY = "Linked inputs", "linked_inputs"
"""The table of the inputs that take their values from another case or from a named value."""
LINKS_OF, LINKS_KEY = "Links of ", "links"
"""The table of the edges of one network. The name of the network follows `LINKS_OF` in its title."""
_EDGE_COLUMNS = (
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
    lines: list[list[Any]] = [[label, value, value.source, value.notes][: len(headings)] for label, value in linked]
    if any(value.shown != str(value) for _, value in linked):
        note = "Each follows its source. The calculation takes all the digits."
    else:
        note = "Each follows its source."
    table = Table(LINKED, [Column(heading, Style.TEXT) for heading in headings], lines, note, key=LINKED_KEY)
    return replace(table, in_brief=replace(table, rows=list(_brief_lines(study, lines))))


def _brief_lines(study: CaseInputs, lines: list[list[Any]]) -> Iterator[list[Any]]:
    """Yield the lines of the `LINKED` table, with one line for a whole column of inputs that link to one source.

    `lines` has [label, value, source] and perhaps the notes for each link, in the order of `resolved_in`. For example,
    the machines "G1" and "G2" may each take their repair time from the unit with the same name in one outage log.
    Their two lines then become one, whose value refers the reader to the table of machines.
    """
    model, raw = type(study), study.typed
    groups: dict[object, list[tuple[FieldEntry, list[Any]]]] = {}
    for entry, line in zip(resolved_in(model, raw), lines, strict=True):
        groups.setdefault(_group_key(raw, entry), []).append((entry, line))
    for group in groups.values():
        entry, line = group[0]
        if len(group) == 1:
            yield line
            continue
        _label, _value, _source, *notes = line
        list_field = field_at(model, entry.location[:1]).field  # The field of the whole list, such as the machines.
        label = f"{entry.field.label} of {counted(len(group), list_field.noun)}"
        yield [label, f"See {list_field.label}", entry.stored.column_source, *notes]


def _group_key(raw: AsTyped, entry: FieldEntry) -> object:
    """Return a key that is equal for the linked inputs that `_brief_lines` merges, and is unique for any other."""
    link, location = entry.stored.link, entry.location
    # The location ("machines", 3, "repair") has the list "machines", the row ("machines", 3) and the field ("repair",).
    list_key, row_location, keys_in_row = location[0], location[:2], location[2:]
    names_own_row = link.row is not None and link.row == value_at(raw, (*row_location, "name"))
    return (list_key, keys_in_row, link._replace(row="")) if names_own_row else location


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
        tables.append(Table(LINKS_OF + group["name"], _EDGE_COLUMNS, links, key=LINKS_KEY))
    named = raw.get("parameters", {}).items()
    # `type(…) is str` passes over a `Resolved` text, which has its own form for a page.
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
    """Yield the label and the text of every single value that is set or has a default.

    `prefix` goes before each label, such as "Primary: " for the settings of a nested model. `summaries` has, by key,
    a text to list in place of a long value, or "" to leave that value out.
    """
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
    """Return the text of a numeric setting. A `Number` that is stored without a unit gets the unit of its field."""
    is_bare = not isinstance(stored, str) or (is_spread(stored) and not unit_of(stored))  # Such as 150 or "100 to 200".
    unit = field.unit if isinstance(field, Number) and is_bare else ""
    with_all_digits = as_plain(stored) if isinstance(stored, Resolved) else stored
    setting = _Setting(f"{field.as_typed(with_all_digits)} {unit}".strip())
    setting.on_page = f"{field.as_typed(stored)} {unit}".strip()
    return setting


def columns_of(model: type[Inputs]) -> Iterator[tuple[tuple[str, ...], Value, object]]:
    """Yield the keys, the field and the default of each value that a row of this model can have.

    The keys are the path in the row, such as ("weibull", "shape"). A value in a nested model has the default None.
    """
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

    used = [(keys, field, default) for keys, field, default in columns_of(model) if is_used(keys)]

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
