"""Converts between the text that the user types and the value that is stored in the study file.

A study file reads 2.125 as a decimal number and refuses 2,125 as ambiguous, on every machine. A user whose locale has a
decimal comma expects the opposite. For that user, the point and the comma are swapped in such numbers, both when they
are typed and when they are shown. A *bare* number is a number without a unit.

An *ambiguous* number has one separator that could mark decimals or thousands. With a decimal comma, the typed "2,125 h"
is stored as "2.125 h". The typed "2.125 h" is stored as "2,125 h", which validation then refuses, and `as_shown` words
that refusal with the user's own marks. A parameter `unit` is the unit that a bare number would take.
"""

import json
import re
from dataclasses import replace

from PySide6.QtCore import QLocale

from reliagui.core.problems import Problem, quoted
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
"""What separates the values of a list or a range. `split` keeps these separators, so the pieces can be joined again."""
NO_UNIT = "(no unit)"
"""Written after a bare number, this keeps it from taking a unit."""


def stored_for(field: Value, text: str, unit: str) -> object:
    """Return the value to store for typed text. A bare number takes `unit`, and empty text gives None."""
    text = text.strip()
    if isinstance(field, Numeric) and (link := typed_link(text)):
        return link.stored
    if field.units and text.endswith(NO_UNIT):
        text, unit = text.removesuffix(NO_UNIT).strip(), ""
    return field.from_typing(_with_marks_swapped(field, text, unit, typed=True), unit) if text else None


def shown_for(field: Value, stored: object) -> str:
    """Return the text that gives `stored` when it is typed."""
    if isinstance(field, Numeric) and (link := link_in(stored)):
        return link_text(link)
    if stored is None:
        return ""
    return _with_decimal_comma(field, _with_marks_swapped(field, field.as_typed(stored), "", typed=False))


def shown_under(field: Value, stored: object, unit: str) -> str:
    """Return the text that gives `stored` where a bare number would take `unit`. A value without a unit says so.

    A stored bare number must not seem to have `unit`. So it is written with the unit that its field implies, such as
    "4 %" for the share 0.04, or else with `NO_UNIT`. The items of a list are treated one by one.
    """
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
    """Return the numbers and the unit of "4 /yr", "1 to 4 /yr" or "1; 4 /yr".

    Return None unless they share one unit.
    """
    if are_bare_numbers(numbers := text.strip().removesuffix(NO_UNIT).strip()):
        return numbers, ""
    *first, last = _BETWEEN_VALUES.split(text)
    if not (parts := split_number(last)):
        return None
    _, written_unit = parts
    if not (unit := standard_unit(written_unit)):
        return None
    numbers = "".join([*first, last.rstrip().removesuffix(written_unit)]).strip()
    return (numbers, unit) if are_bare_numbers(numbers) else None


def link_text(link: Link) -> str:
    """Return a link as text, in which form it is pasted or written into a cell. The user never sees this text."""
    return f"={json.dumps(link.stored, ensure_ascii=False)}"


def typed_link(text: str) -> Link | None:
    """Return the link that a text stands for, if any. The text is from `link_text`, or is "=Name" for a named value."""
    if not text.startswith("=") or not (rest := text[1:].strip()):
        return None
    try:
        return link_in(json.loads(rest)) if rest.startswith("{") else Link(VALUES, rest)
    except (ValueError, RecursionError):
        return None


def as_shown(problem: Problem) -> Problem:
    """Return the problem, with an ambiguous number written as the user typed it."""
    if not problem.ambiguous_number or not _has_decimal_comma():
        return problem
    digits = problem.ambiguous_number
    typed, small, large = digits.translate(_OTHER_MARK), digits.rstrip("0").rstrip(","), digits.replace(",", "")
    return replace(problem, cause=f"{quoted(typed)} could mean {small} or {large}; write the one you mean")


def _has_decimal_comma() -> bool:
    return QLocale().decimalPoint() == ","


def _with_decimal_comma(field: Value, text: str) -> str:
    """Return "112,5" for "112.5" if the locale has a decimal comma. Lists and formulas keep their points."""
    if not _has_decimal_comma() or not isinstance(field, Rate | Time | Share | Number):
        return text

    def with_comma(value: str) -> str:
        if not (parts := split_number(value)):
            return value
        number, written_unit = parts
        if standard_unit(written_unit) is None or decimal_mark_of(number) != "." or "," in number:
            return value
        return value.replace(".", ",", 1)

    pieces = _BETWEEN_VALUES.split(text)
    return "".join(map(with_comma, pieces)) if len(pieces) == 1 or split_range(text) else text


def _with_marks_swapped(field: Value, text: str, unit: str, typed: bool) -> str:
    """Swap point and comma in each ambiguous number, if the locale has a decimal comma.

    `typed` says that the text comes from the user, and not from the file.
    """

    def swapped(value: str) -> str:
        if not (parts := split_number(value)):
            return value
        number, written_unit = parts
        own_unit = standard_unit(written_unit)
        if own_unit is None or not has_two_readings(number):
            return value
        if typed and "." in number and (isinstance(field, Share) or (own_unit or unit) == "%"):
            return value  # In a share such as 1.125 %, the point cannot be a thousands separator.
        digits = number.lstrip("+-")
        return value.replace(digits, digits.translate(_OTHER_MARK), 1)

    return "".join(map(swapped, _BETWEEN_VALUES.split(text))) if field.has_numbers and _has_decimal_comma() else text
