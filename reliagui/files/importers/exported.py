"""Reads whole cases back from an exported workbook, as its cells stand now.

The lines and titles by which the inputs are found are part of the workbook's format. They are defined once, in
`report/input_marks.py` and `inputs/listing.py`, for the writer and for this reader.

In the first column of a sheet, a case's inputs run from a line that begins with OPENING to the line CLOSING. Between
them each table begins with a line TABLE + title. Its rows follow, unless the next cell names a sheet that has them.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from reliagui.core.formatting import counted, listed
from reliagui.core.problems import Refusal, quoted
from reliagui.core.progress import checkpoint
from reliagui.files.importers.load.reader import read_load
from reliagui.files.importers.registry import importer_of_rows
from reliagui.files.tables.cells import Book, RawCell, Row, Sheet, cell_at, check_calculated, is_blank, text_of
from reliagui.files.tables.questions import Answers
from reliagui.inputs.fields import Choice, Number, Value, try_to
from reliagui.inputs.listing import LINKED, LINKS_OF, NOT_INPUTS, PARAMETERS, SETTINGS, columns_of
from reliagui.inputs.ranges import is_spread
from reliagui.inputs.schema import FieldDeclaration, Inputs, fields_of, unknown, value_field
from reliagui.inputs.typed import AsTyped
from reliagui.report.excel.input_marks import CLOSING, NOTES, OPENING, TABLE
from reliagui.studies.kind import Kind
from reliagui.studies.kinds import KIND_KEYS, kind_named
from reliagui.studies.station.inputs import load_sheet
from reliagui.studies.station.inputs.load_fields import with_load

_Keys = tuple[str, ...]
"""The path to a value in nested dicts, such as ("weibull", "shape")."""
_LOAD_TITLES = (load_sheet.HOURLY_TITLE, load_sheet.TITLE)
_TITLES_READ_LAST = (*_LOAD_TITLES, LINKS_OF)
_BYLINE = re.compile(r"\bReliaGUI \d")
_ONLY_A_TABLE = (
    "Only this table of the exported workbook is read. The case's settings, such as a load or crews, are not, "
    "so the results can differ from those in the workbook."
)


@dataclass
class ExportedCases:
    """The cases of an exported workbook in the shape of a study file, and notes on how they were read."""

    content: AsTyped = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def exported_cases(book: Book) -> ExportedCases | None:
    """Return the cases of an export, or None for any other table and for an export that lacks its inputs."""
    if book.encoding:  # Only a text file has an encoding.
        return None
    found = ExportedCases()
    for sheet in book.sheets:
        for end in (index for index, row in enumerate(sheet.rows) if row and row[0] == CLOSING):
            kind, name, start = _opening(sheet, end)
            reader = _CaseReader(book, kind, name)
            # A load is read after the settings, and a network's links after its group.
            for title, table in sorted(
                _tables(book, sheet, start, end), key=lambda pair: pair[0].startswith(_TITLES_READ_LAST)
            ):
                reader.take(title, table)
            found.content.setdefault(kind.key, []).append(reader.case | _notes_after(sheet.rows[end:]))
            found.notes += reader.notes
    if not found.content:
        return None
    cases = counted(sum(map(len, found.content.values())), "case")
    found.notes.insert(0, f"It is an export, and is read as {cases} with all inputs. What if and Compare start empty.")
    first = book.sheets[0]
    if _has_byline(first) and (title := _first_text(first.rows[0])):
        found.content = {"title": title, **found.content}
    return found


def notes_on_one_table(book: Book) -> list[str]:
    """Return a warning if only one table is read from what seems to be an exported workbook."""
    return [_ONLY_A_TABLE] if any(map(_has_byline, book.sheets)) else []


def _has_byline(sheet: Sheet) -> bool:
    return len(sheet.rows) > 1 and bool(_BYLINE.search(_first_text(sheet.rows[1])))


def _first_text(row: Row) -> str:
    return text_of(cell_at(row, 0))


def _opening(sheet: Sheet, end: int) -> tuple[Kind, str, int]:
    """Return the kind and the name of the case whose inputs end at this row, and the row at which they begin."""
    for index in reversed(range(end)):
        text = _first_text(sheet.rows[index])
        if text == CLOSING:
            break
        for kind in map(kind_named, KIND_KEYS if text.startswith(OPENING) else ()):
            if text.startswith(opening := f"{OPENING}{kind.title}: "):
                return kind, text.removeprefix(opening), index
    example = quoted(f"{OPENING}Station: North")
    raise Refusal(f"sheet {quoted(sheet.name)}: the inputs above row {end + 1} lack their heading, such as {example}")


def _tables(book: Book, sheet: Sheet, start: int, end: int) -> Iterator[tuple[str, Sheet]]:
    """Yield the title of each table of a case, and the table as a sheet on which the rows above it are blank."""
    rows = sheet.rows
    starts = [index for index in range(start, end) if _first_text(rows[index]).startswith(TABLE)]
    _check_blank(sheet, range(start + 1, [*starts, end][0]))
    for top, below in zip(starts, [*starts[1:], end], strict=False):
        title, sheet_name = _first_text(rows[top]).removeprefix(TABLE), text_of(cell_at(rows[top], 1))
        separate_sheet = next((other for other in book.sheets if other.name == sheet_name), None)
        if sheet_name and not separate_sheet:
            place = f"sheet {quoted(sheet.name)}, row {top + 1}"
            raise Refusal(f"{place}: there is no sheet {quoted(sheet_name)}; give it that name again")
        if separate_sheet:
            _check_blank(sheet, range(top + 1, below))
            yield title, separate_sheet
        else:
            blank_rows: list[Row] = [()] * (top + 1)  # They keep the row numbers right in messages.
            yield title, Sheet(sheet.name, [*blank_rows, *rows[top + 1 : below]])


def _check_blank(sheet: Sheet, between_tables: range) -> None:
    for index in between_tables:
        if not is_blank(sheet.rows[index]):
            cause = f"it is not under the title of a table, such as {quoted(TABLE + SETTINGS)}"
            raise Refusal(f"sheet {quoted(sheet.name)}, row {index + 1}: {cause}")


def _notes_after(rows: Sequence[Row]) -> AsTyped:
    """Return {"notes": text} from the rows after a case's inputs, or {} if there are none before the next case."""
    for text in map(_first_text, rows):
        if text.startswith(NOTES):
            return {"notes": text.removeprefix(NOTES)}
        if text.startswith(OPENING):
            break
    return {}


class _CaseReader:
    """Builds one case from its tables, which it is given one by one."""

    def __init__(self, book: Book, kind: Kind, name: str) -> None:
        self._book, self._model, self._name = book, kind.model, name
        self.case: AsTyped = {"name": name}
        self.notes: list[str] = []
        declared = fields_of(kind.model).items()
        self._lists = {own.field.label: (key, own.inner) for key, own in declared if own.inner and own.many}
        """By the title of its table, the key and the row model of each list of the case."""

    def take(self, title: str, sheet: Sheet) -> None:
        try:
            self._take(title, sheet)
        except Refusal as refusal:
            place = f"sheet {quoted(sheet.name)}" if title in sheet.name else f"sheet {quoted(sheet.name)}, {title}"
            raise Refusal(*(replace(p, place=f"{place}, {p.place}".rstrip(", ")) for p in refusal.problems)) from None

    def _take(self, title: str, sheet: Sheet) -> None:
        headings, *rows = [row for row in sheet.rows if not is_blank(row)] or [()]
        if title == SETTINGS:
            self.case |= _settings_from(self._model, rows)
        elif title in self._lists:
            key, model = self._lists[title]
            as_exported = _rows_from(model, headings, rows)
            self.case[key] = self._imported_rows(model, sheet) if as_exported is None else as_exported
        elif title in _LOAD_TITLES and "load" in fields_of(self._model):
            self._take_load(sheet, headings, rows)
        elif title == PARAMETERS and "parameters" in fields_of(self._model):
            parameter = value_field(self._model, ("parameters",))
            values = (_stored_for(parameter, cell_at(row, 1), text_of(cell_at(row, 2))) for row in rows)
            self.case["parameters"] = dict(zip(map(_first_text, rows), values, strict=True))
        elif title == LINKED:
            inputs = [quoted(_first_text(row)) for row in rows if cell_at(row, 1) != ""]
            self.notes.append(
                f"In {quoted(self._name)}, linked inputs have come back as values: {listed(inputs, 3)}. They no longer "
                "follow their sources, so bands can differ."
            )
        elif group := next((g for g in self.case.get("groups", ()) if f"{LINKS_OF}{g.get('name')}" == title), None):
            cells = ([text_of(cell_at(row, column)) for column in range(3)] for row in rows)
            group["links"] = [{"ends": [node, other], "member": part} for node, other, part in cells]
        else:
            raise Refusal(unknown(title, [SETTINGS, *self._lists], "is not a table of this case"))

    def _imported_rows(self, model: type[Inputs], sheet: Sheet) -> list[AsTyped]:
        """Return the rows of a table whose headings were changed, by importing it like any other table."""
        reading = importer_of_rows(model).read(replace(self._book, sheets=[sheet]), Answers())
        self.notes += (f"Sheet {quoted(sheet.name)}: {note}" for note in reading.notes)
        return reading.checked()

    def _take_load(self, sheet: Sheet, headings: Row, rows: Sequence[Row]) -> None:
        """Take the sheet with the load, unless the user has typed a number over its description in the settings."""
        if isinstance(self.case.get("load"), int | float):
            self.notes.append(f"The load in the settings is a number, so the sheet {quoted(sheet.name)} is not read.")
            self.case = with_load(self.case, {"load": self.case["load"]})
            return
        is_plain = list(headings) == [load_sheet.HOUR.heading, load_sheet.LOAD.heading]
        loads = [row[1] for hour, row in enumerate(rows, 1) if len(row) == 2 and row[0] == hour]
        if is_plain and len(loads) == len(rows) and all(isinstance(load, float) for load in loads):
            self.case["load"] = loads
            return
        reading = read_load(replace(self._book, sheets=[sheet]), Answers())
        self.notes += (f"Sheet {quoted(sheet.name)}: {note}" for note in reading.notes)
        self.case |= reading.typed()


def _stored_for(field: Value, cell: RawCell, unit: str = "") -> object:
    """Return a cell as the case stores it. `unit` is that of its heading, or that in the next cell."""
    check_calculated(cell)
    text = text_of(cell)
    if isinstance(field, Choice):
        return next((key for key, label in field.options.items() if label == text), field.from_typing(text))
    if isinstance(field, Number):
        # A Number is stored without its unit. Any other unit is kept in the text, so that the field refuses it.
        return field.from_typing(f"{text} {unit}" if unit not in ("", field.unit) else _without_unit(field.unit, text))
    return field.from_typing(text, unit)


def _without_unit(unit: str, text: str) -> str:
    return text.removesuffix(unit).strip()


def _settings_from(model: type[Inputs], rows: Sequence[Row]) -> AsTyped:
    """Return the settings of a case from rows that each have a label, a value and perhaps a unit."""
    known = {label: (keys, declared) for label, keys, declared in _settings_of(model)}
    settings: AsTyped = {}
    seen = set()
    for row in rows:
        label, cell, unit = text_of(cell_at(row, 0)), cell_at(row, 1), text_of(cell_at(row, 2))
        if cell == "":
            continue
        if label not in known:
            raise Refusal(unknown(label, list(known), "is not a setting of this kind of study"))
        if label in seen:
            raise Refusal(f"{quoted(label)} is there twice")
        seen.add(label)
        keys, declared = known[label]
        assert isinstance(declared.field, Value)
        stored = _stored_for(declared.field, cell, unit)
        owner = _parent_dict(settings, keys)
        if not _is_default(declared.field, declared.default, stored):
            owner[keys[-1]] = stored
    # A group of settings that has only defaults is dropped, unless it is optional: then {} says that it is switched on.
    return {key: value for key, value in settings.items() if value != {} or fields_of(model)[key].default is None}


def _settings_of(model: type[Inputs]) -> Iterator[tuple[str, _Keys, FieldDeclaration]]:
    """Yield the label, the keys and the declaration of each setting."""
    for key, declared in fields_of(model).items():
        if key in NOT_INPUTS or declared.many:
            continue
        if declared.inner:
            inner = _settings_of(declared.inner)
            yield from ((f"{declared.field.label}: {label}", (key, *keys), own) for label, keys, own in inner)
        else:
            yield declared.field.label, (key,), declared


def _is_default(field: Value, default: object, stored: object) -> bool:
    """Return whether a value is the default as it is shown. It then stays the default, and keeps all its digits."""
    shown = field.default_on_show(default)
    if shown is None or (meaning := try_to(field.read, shown)) is None:
        return False
    return bool(meaning == try_to(field.read, stored)) and not is_spread(stored)


def _rows_from(model: type[Inputs], headings: Row, rows: Sequence[Row]) -> list[AsTyped] | None:
    """Return the rows of a table, or None if a column is not as it was exported and so has to be recognised."""
    known = {field.label: (keys, field) for keys, field, _ in columns_of(model)}
    columns = []
    for heading in map(text_of, headings):
        label, _, unit = heading.removesuffix(")").partition(" (")
        if label not in known:
            return None
        columns.append((*known.pop(label), unit))
    if any(len(row) > len(columns) for row in rows):
        return None
    typed_rows = []
    for row in rows:
        checkpoint()
        typed: AsTyped = {}
        for (keys, own_field, unit), cell in zip(columns, row, strict=False):
            if cell != "":
                _parent_dict(typed, keys)[keys[-1]] = _stored_for(own_field, cell, unit)
        if not is_blank(row):
            typed_rows.append(typed)
    return typed_rows


def _parent_dict(typed: AsTyped, keys: _Keys) -> AsTyped:
    """Return the dict that holds the last of the `keys`, and make it if it is not there."""
    for key in keys[:-1]:
        typed = typed.setdefault(key, {})
    return typed
