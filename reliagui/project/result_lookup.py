"""Finds the one number that a link names among the results of a case."""

import math
import re
from collections.abc import Mapping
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
"""Results that hold a whole set of figures for each row. A set is a dataclass, and a link with a `row` names one of its
fields."""
_OUTAGE_RATES = ("forced_outage_rate", "efor", "eford")
_NONE_RECORDED = "its link gives 0 because none was recorded, and 0 claims that it never happens"


def figure_of(result: Result[Any], link: Link) -> str | float:
    """As it would be typed, with all its digits."""
    table = next((key for key in ROW_TABLES if key in result.keys), None)
    if not link.result:
        keys = keys_of(next(iter(getattr(result, table).values()), None)) if table else result.keys
        raise Refusal(f"it names no result; add result = with one of {listed(list(keys), 30)}")
    path, row = link.result, link.row
    if table and path.split(".")[0] not in result.keys:
        rows = getattr(result, table)
        if row is None and path.split(".")[0] in keys_of(next(iter(rows.values()), None)):
            pooled = f", or take result = {quoted(f'pooled.{path}')}" * ("pooled" in result.keys)
            raise Refusal(f"it names no row; choose among {listed([quoted(name) for name in rows])}{pooled}")
        path = path if row is None else f"{table}.{path}"

    node: Any = result
    unit = ""
    while path or row is not None:
        if node is None:
            break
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
            there = f"; there are {listed(keys, 30)}" if keys else ""
            cause = unknown(path.split(".")[0], keys, "is not one of its results")
            raise Refusal(cause if cause.endswith("?") else cause + there)
        # The keys of a mapping are the user's names, which say nothing about a unit.
        if not isinstance(node, Mapping) or key in result.keys:
            unit = unit_of_key(key) or (unit_of_key(key.replace("_bounds", "_h")) if _is_of_hours(key, keys) else unit)
        node, path = part_of(node, key), path[len(key) + 1 :]
    return _as_typed(node, unit, link)


def upper_bound_of(link: Link) -> Link:
    return link._replace(result=f"{link.result}_bounds.1")


def doubt_about(result: Result[Any], link: Link, figure: str | float) -> str:
    """A record that has seen no event estimates 0, which a model would take for never."""
    if read_quantity(figure).amount:
        return ""
    try:
        bound = figure_of(result, upper_bound_of(link))
    except Refusal:
        return "" if link.result.rpartition(".")[2] not in _OUTAGE_RATES else f"{_NONE_RECORDED}; type a value instead"
    return f"{_NONE_RECORDED}; its upper bound, {resolved(bound, link, '').shown}, is the cautious choice"


def unit_of_key(key: str) -> str:
    return "/yr" if "_per_yr" in key else "h" if re.search(r"_h(_|$)", key) else ""


def keys_of(node: Any) -> list[str]:
    if isinstance(node, Result):
        return list(node.keys)
    if is_dataclass(node):
        return [field.name for field in fields(node)]
    if isinstance(node, Mapping):
        return list(node)
    return [str(index) for index in range(len(node))] if isinstance(node, list | tuple) else []


def part_of(node: Any, key: str) -> Any:
    if isinstance(node, Mapping):
        return node[key]
    return node[int(key)] if isinstance(node, list | tuple) else getattr(node, key)


def _first_key(path: str, keys: list[str]) -> str | None:
    """The longest that fits, since the name of a state may have a dot in it."""
    return max((key for key in keys if path == key or path.startswith(f"{key}.")), key=len, default=None)


def _is_of_hours(key: str, siblings: list[str]) -> bool:
    """As scale_bounds are of scale_h."""
    return key.endswith("_bounds") and key.replace("_bounds", "_h") in siblings


def _as_typed(node: Any, unit: str, link: Link) -> str | float:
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
