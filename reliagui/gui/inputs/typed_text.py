"""Between what the user types and what is stored.

A file reads 2.125 as a decimal and asks about 2,125, on any machine. To someone who writes a decimal comma it is the
other way round, so for them the two marks are exchanged in just those numbers, on the way in and on the way out.
"""

import json
import re
from dataclasses import replace

from PySide6.QtCore import QLocale

from reliagui.core.problems import Problem
from reliagui.core.quantities import (
    are_bare_numbers,
    decimal_mark_of,
    has_two_readings,
    split_number,
    split_range,
    standard_unit,
)
from reliagui.inputs.fields import Number, Numeric, Rate, Share, Time, Value
from reliagui.inputs.links import VALUES, Link, item_field, link_in

_OTHER_MARK = str.maketrans(".,", ",.")
_BETWEEN_VALUES = re.compile(r"(;|,\s|\sto\s|–)")
NO_UNIT = "(no unit)"
_QUESTION = re.compile(r'"([+-]?[0-9]+),([0-9]{3})" could mean .*')


def stored_for(field: Value, text: str, unit: str) -> object:
    """What to store for typed text: None for an empty field, and a bare number with the unit that was showing."""
    text = text.strip()
    if isinstance(field, Numeric) and (link := typed_link(text)):
        return link.stored
    if field.units and text.endswith(NO_UNIT):
        text, unit = text.removesuffix(NO_UNIT).strip(), ""
    return field.from_typing(_with_marks_swapped(field, text, unit, typed=True), unit) if text else None


def shown_for(field: Value, stored: object) -> str:
    """The text that gives `stored` when it is typed."""
    if isinstance(field, Numeric) and (link := link_in(stored)):
        return link_text(link)
    return (
        ""
        if stored is None
        else _with_own_mark(field, _with_marks_swapped(field, field.as_typed(stored), "", typed=False))
    )


def shown_under(field: Value, stored: object, unit: str) -> str:
    """The text that gives `stored` where a bare number takes `unit`. So a number without a unit must say so."""
    item, items = item_field(field), stored if isinstance(stored, list) else []
    if unit and item and any(are_bare_numbers(item.as_typed(value)) for value in items):
        return "; ".join(shown_under(item, value, unit) for value in items)
    text = shown_for(field, stored)
    if not unit or not isinstance(field, Numeric) or isinstance(field, Number) or text == "0":
        return text
    if not are_bare_numbers(text):
        return text
    implied = field.with_implied_unit(field.as_typed(stored))
    return shown_for(field, implied) if implied else f"{text} {NO_UNIT}"


def split_unit(text: str) -> tuple[str, str] | None:
    """The numbers of "4 /yr", "1 to 4 /yr" or "1; 4 /yr", and their unit. None unless they share one known unit."""
    if are_bare_numbers(numbers := text.strip().removesuffix(NO_UNIT).strip()):
        return numbers, ""
    *first, last = _BETWEEN_VALUES.split(text)
    parts = split_number(last)
    unit = standard_unit(parts[1]) if parts else None
    if not parts or not unit:
        return None
    numbers = "".join([*first, last.rstrip().removesuffix(parts[1])]).strip()
    return (numbers, unit) if are_bare_numbers(numbers) else None


def link_text(link: Link) -> str:
    """How a link passes through whatever moves text between cells. The user sees its value instead."""
    return f"={json.dumps(link.stored, ensure_ascii=False)}"


def typed_link(text: str) -> Link | None:
    """Also "=Relay" for a named value, as it may come from a spreadsheet."""
    if not text.startswith("=") or not (rest := text[1:].strip()):
        return None
    try:
        return link_in(json.loads(rest)) if rest.startswith("{") else Link(VALUES, rest)
    except (ValueError, RecursionError):
        return None


def as_shown(problem: Problem) -> Problem:
    """A question about a number, with the mark that the user sees in it."""
    if not _writes_comma():
        return problem

    def question(match: re.Match[str]) -> str:
        units, rest = match.groups()
        small = f"{units},{rest}".rstrip("0").rstrip(",")
        return f'"{units}.{rest}" could mean {small} or {units}{rest}; write the one you mean'

    return replace(problem, cause=_QUESTION.sub(question, problem.cause))


def _writes_comma() -> bool:
    return QLocale().decimalPoint() == ","


def _with_own_mark(field: Value, text: str) -> str:
    """112.5 as 112,5, which is read back the same. Lists and formulas keep their points: commas part their values."""
    if not _writes_comma() or not isinstance(field, Rate | Time | Share | Number):
        return text

    def with_comma(value: str) -> str:
        parts = split_number(value)
        if not parts or standard_unit(parts[1]) is None or decimal_mark_of(parts[0]) != "." or "," in parts[0]:
            return value
        return value.replace(".", ",", 1)

    pieces = _BETWEEN_VALUES.split(text)
    return "".join(map(with_comma, pieces)) if len(pieces) == 1 or split_range(text) else text


def _with_marks_swapped(field: Value, text: str, unit: str, typed: bool) -> str:
    def swapped(value: str) -> str:
        parts = split_number(value)
        own_unit = standard_unit(parts[1]) if parts else None
        if not parts or own_unit is None or not has_two_readings(parts[0]):
            return value
        if typed and "." in parts[0] and (isinstance(field, Share) or (own_unit or unit) == "%"):
            return value  # No share is in the thousands.
        digits = parts[0].lstrip("+-")
        return value.replace(digits, digits.translate(_OTHER_MARK), 1)

    return "".join(map(swapped, _BETWEEN_VALUES.split(text))) if field.has_numbers and _writes_comma() else text
