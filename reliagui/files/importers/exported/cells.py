"""Reads the cells of a case's exported tables as if they had been typed into its form."""

from collections.abc import Iterator, Sequence

from reliagui.core.problems import Refusal, quoted
from reliagui.core.progress import checkpoint
from reliagui.files.tables.cells import RawCell, Row, cell_at, check_calculated, is_blank, text_of
from reliagui.inputs.fields import Choice, Number, Value, try_to
from reliagui.inputs.listing import NOT_INPUTS, columns_of
from reliagui.inputs.ranges import is_spread
from reliagui.inputs.schema import FieldDeclaration, Inputs, fields_of, unknown
from reliagui.inputs.typed import AsTyped

Keys = tuple[str, ...]


def stored_for(field: Value, cell: RawCell, unit: str = "") -> object:
    """Return a cell as the case stores it. `unit` is that of its heading, or that in the next cell."""
    check_calculated(cell)
    text = text_of(cell)
    if isinstance(field, Choice):
        return next((key for key, label in field.options.items() if label == text), field.from_typing(text))
    if isinstance(field, Number):
        # Its own unit is only shown, and any other is for the field to refuse.
        return field.from_typing(f"{text} {unit}" if unit not in ("", field.unit) else _without(field.unit, text))
    return field.from_typing(text, unit)


def _without(unit: str, text: str) -> str:
    return text.removesuffix(unit).strip()


def settings_from(model: type[Inputs], rows: Sequence[Row]) -> AsTyped:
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
        stored = stored_for(declared.field, cell, unit)
        owner = _owner(settings, keys)
        if not _is_default(declared.field, declared.default, stored):
            owner[keys[-1]] = stored
    return {key: value for key, value in settings.items() if value != {} or fields_of(model)[key].default is None}


def _settings_of(model: type[Inputs]) -> Iterator[tuple[str, Keys, FieldDeclaration]]:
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


def rows_from(model: type[Inputs], headings: Row, rows: Sequence[Row]) -> list[AsTyped] | None:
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
        for (keys, field, unit), cell in zip(columns, row, strict=False):
            if cell != "":
                _owner(typed, keys)[keys[-1]] = stored_for(field, cell, unit)
        if not is_blank(row):
            typed_rows.append(typed)
    return typed_rows


def _owner(typed: AsTyped, keys: Keys) -> AsTyped:
    """Return the dict that holds the last of the `keys`, and make it if it is not there."""
    for key in keys[:-1]:
        typed = typed.setdefault(key, {})
    return typed
