"""A case as it was typed: plain tables and lists. They are never changed in place, so snapshots can share parts."""

from collections.abc import Container
from typing import Any

from reliagui.core.problems import Location

AsTyped = dict[str, Any]


def value_at(raw: Any, location: Location, default: Any = None) -> Any:
    for part in location:
        try:
            raw = raw[part] if isinstance(raw, dict | list) else {}[part]  # type: ignore[index]
        except (KeyError, IndexError, TypeError):
            return default
    return raw


def with_value(raw: Any, location: Location, value: object) -> Any:
    """A copy with one value set. None removes it, and with it any optional table that is left empty."""
    if not location:
        return value
    part, rest = location[0], location[1:]
    if isinstance(part, int):
        rows = list(raw or [])
        changed = with_value(rows[part] if part < len(rows) else None, rest, value)
        rows[part : part + 1] = [] if changed is None else [changed]
        return rows
    table = dict(raw or {})
    changed = with_value(table.get(part), rest, value)
    if changed is None or (rest and changed == {}):
        table.pop(part, None)
    else:
        table[part] = changed
    return table


def unused_name(stem: str, taken: Container[object], numbered: bool = False) -> str:
    if not numbered and stem not in taken:
        return stem
    number = 1 if numbered else 2
    while f"{stem} {number}" in taken:
        number += 1
    return f"{stem} {number}"
