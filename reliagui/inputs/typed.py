"""A case as it was typed: plain dicts and lists. They are never changed in place, so snapshots can share parts."""

from collections.abc import Container, Mapping
from typing import Any

from reliagui.core.problems import Location

AsTyped = dict[str, Any]
Changes = Mapping[Location, object]
"""New values by their locations. None removes a value or a row, and a row number past the end adds a row."""


def value_at(raw: Any, location: Location, default: Any = None) -> Any:
    """Return the value at a location, or `default` if there is none."""
    for part in location:
        if not isinstance(raw, dict | list):
            return default
        try:
            raw = raw[part]  # type: ignore[index]
        except (KeyError, IndexError, TypeError):
            return default
    return raw


def with_value(raw: Any, location: Location, value: object) -> Any:
    """Return a copy with one value set. None removes the value, and with it any optional table that is left empty."""
    return _changed(raw, {location: value})


def with_values(raw: AsTyped, changes: Changes) -> AsTyped:
    """Return a copy with several values set, or `raw` itself if there are no changes.

    Only the tables that change are copied, each of them once. Row numbers are those from before the changes.
    """
    changed: AsTyped = _changed(raw, changes)
    return changed


def _changed(raw: Any, changes: Changes) -> Any:
    """Return `raw` with the changes, whose locations are relative to it. The location () replaces `raw` as a whole."""
    if not changes or () in changes:
        return changes.get((), raw)
    by_part: dict[Any, dict[Location, object]] = {}
    for location, value in changes.items():
        by_part.setdefault(location[0], {})[location[1:]] = value
    if isinstance(next(iter(by_part)), int):
        return _with_rows_changed(raw or [], by_part)
    table = dict(raw or {})
    for key, inner in by_part.items():
        changed = _changed(table.get(key), inner)
        if changed is None or (() not in inner and changed == {}):
            table.pop(key, None)
        else:
            table[key] = changed
    return table


def _with_rows_changed(rows: list[Any], by_row: Mapping[int, Changes]) -> list[Any]:
    changed, end = list(rows), len(rows)
    # From the last row up, so that removing a row does not move those that are still to be changed.
    for index in sorted(by_row, reverse=True):
        row = _changed(rows[index] if index < end else None, by_row[index])
        place = slice(min(index, end), min(index + 1, end))  # Past the end it is empty, so the row is added.
        changed[place] = [] if row is None else [row]
    return changed


def unused_name(stem: str, taken: Container[object], numbered: bool = False) -> str:
    """Return `stem`, with the first free number after it if it is taken or if `numbered` is set."""
    if not numbered and stem not in taken:
        return stem
    number = 1 if numbered else 2
    while f"{stem} {number}" in taken:
        number += 1
    return f"{stem} {number}"
