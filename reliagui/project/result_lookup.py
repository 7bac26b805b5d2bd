"""Finds the one number that a link names among the results of a case."""

import math
import re
from collections.abc import Container, Mapping
from dataclasses import fields, is_dataclass
from numbers import Integral, Real
from typing import Any

from reliagui.core.formatting import listed
from reliagui.core.problems import Refusal, quoted
from reliagui.core.quantities import read_quantity
from reliagui.inputs.links import Link, resolved
from reliagui.inputs.schema import unknown
from reliagui.studies.base import Result

ROW_TABLES = ("devices", "units")
"""The results that hold a dataclass of figures for each row. A link with a `row` names one of its fields."""
_OUTAGE_RATES = ("forced_outage_rate", "efor", "eford")
_NONE_RECORDED = "its link gives 0 because none was recorded, and 0 claims that it never happens"


def figure_of(result: Result[Any], link: Link) -> str | float:
    """Return the number that a link names as it would be typed, with its unit and all its digits.

    `link.result` is a path of keys and list positions with dots between them, such as "pooled.repair_h" or
    "scale_bounds.1". `link.row` picks an entry of the first mapping on that path that has it, so the result "repair_h"
    with the row "G1" is the same as "units.G1.repair_h".
    """
    path, row = _full_path(result, link), link.row
    node: Any = result
    unit = ""
    # Each pass goes one level down, and uses up either the row or the first key of the path.
    while node is not None and (path or row is not None):
        keys = keys_of(node)
        if row is not None and isinstance(node, Mapping):
            if row in node:
                node, row = node[row], None
                continue
            if _first_key(path, keys) is None:
                raise Refusal(unknown(row, keys, "is not one of its rows"))
        if not path:
            raise Refusal(f"{quoted(link.result)} is not given by row; leave out row = {quoted(row)}")
        if (key := _first_key(path, keys)) is None:
            choices = f"there are {listed(keys, 30)}" if keys else ""
            raise Refusal(unknown(path.split(".")[0], keys, "is not one of its results", otherwise=choices))
        # The keys of a mapping are the user's names, which say nothing about a unit.
        if not isinstance(node, Mapping) or key in result.keys:
            unit = unit_of_key(key, keys) or unit
        node, path = _entry_of(node, key), path[len(key) + 1 :]
    return _as_typed(node, unit, link)


def _full_path(result: Result[Any], link: Link) -> str:
    """Return the path from the result to the figure. A link with a row may leave out the key of the table of rows."""
    table = next((key for key in ROW_TABLES if key in result.keys), None)
    first_key = link.result.split(".")[0]
    if link.result and (not table or first_key in result.keys):
        return link.result
    rows = getattr(result, table) if table else {}
    keys = keys_of(next(iter(rows.values()), None)) if table else list(result.keys)
    if not link.result:
        raise Refusal(f"it names no result; add result = with one of {listed(keys, 30)}")
    if link.row is not None:
        return f"{table}.{link.result}"
    if first_key not in keys:
        return link.result
    names = listed([quoted(name) for name in rows])
    if "pooled" in result.keys:
        raise Refusal(f"it names no row; choose among {names}, or take result = {quoted(f'pooled.{link.result}')}")
    raise Refusal(f"it names no row; choose among {names}")


def upper_bound_of(link: Link) -> Link:
    """Return the link to the upper confidence bound of the same figure."""
    return link._replace(result=f"{link.result}_bounds.1")


def doubt_about(result: Result[Any], link: Link, figure: str | float) -> str:
    """Return why a linked figure may mislead, or "".

    A record that has seen no event estimates a rate of 0, which a model would take to mean never.
    """
    if read_quantity(figure).amount:
        return ""
    try:
        bound = figure_of(result, upper_bound_of(link))
    except Refusal:
        return "" if link.result.rpartition(".")[2] not in _OUTAGE_RATES else f"{_NONE_RECORDED}; type a value instead"
    return f"{_NONE_RECORDED}; its upper bound, {resolved(bound, link, '').shown}, is the cautious choice"


def unit_of_key(key: str, siblings: Container[str] = ()) -> str:
    """Return the unit that a JSON key names, or "". The bounds of a figure, such as scale_bounds, have its unit."""
    if "_per_yr" in key:
        return "/yr"
    are_bounds_in_hours = key.endswith("_bounds") and key.replace("_bounds", "_h") in siblings
    return "h" if are_bounds_in_hours or re.search(r"_h(_|$)", key) else ""


def keys_of(node: Any) -> list[str]:
    """Return the keys by which a path can go on from a part of a result. A single number has none."""
    if isinstance(node, Result):
        return list(node.keys)
    if is_dataclass(node):
        return [field.name for field in fields(node)]
    if isinstance(node, Mapping):
        return list(node)
    return [str(index) for index in range(len(node))] if isinstance(node, list | tuple) else []


def _entry_of(node: Any, key: str) -> Any:
    if isinstance(node, Mapping):
        return node[key]
    return node[int(key)] if isinstance(node, list | tuple) else getattr(node, key)


def _first_key(path: str, keys: list[str]) -> str | None:
    """Return the key with which a path begins. The longest is taken, since a state's name may have a dot in it."""
    return max((key for key in keys if path == key or path.startswith(f"{key}.")), key=len, default=None)


def _as_typed(node: Any, unit: str, link: Link) -> str | float:
    """Return the end of a path as a value with its unit, or refuse what is not one finite number."""
    if node is None or (isinstance(node, float) and not math.isfinite(node)):
        raise Refusal(f"{quoted(link.result)} has no value there (null): it is undefined or infinite")
    if keys := keys_of(node):
        by_row = isinstance(node, Mapping) and link.row is None
        example = f"row = {quoted(keys[0])}" if by_row else f"result = {quoted(f'{link.result}.{keys[0]}')}"
        raise Refusal(f"{quoted(link.result)} is more than one number; pick one, as with {example}")
    if isinstance(node, bool) or not isinstance(node, Real):
        raise Refusal(f"{quoted(link.result)} is not a number")
    number = int(node) if isinstance(node, Integral) else float(node)
    return f"{number!r} {unit}" if unit else number
