"""Removes an example's note and title when its figures are changed, since they say where the old figures came from.

A credit is an example's title and note. It is stale once the case's inputs differ from the example's.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from reliagui.files.examples import Example, examples_of
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.schema import fields_of
from reliagui.inputs.typed import AsTyped, value_at, with_value

_LAYOUT_KEYS = ("position", "collapsed")
_GENERAL_NOTE = "The rates are illustrative."
"""This note of some examples names no source, so it may be true of any case."""
_ALSO_SAVED_AS = {"1-three-machines": {"load": 150, "lole_target": None}}
"""By an example's file name, other values that users' files may hold under its note, which is true of them too."""


class _Credit(NamedTuple):
    """The title and the note of an example, and the inputs that they describe."""

    title: str
    note: str
    inputs: AsTyped


def without_stale_credit(before: AsTyped, after: AsTyped, kind_key: str, index: int) -> AsTyped:
    """Return the file `after` an edit of one case, without an example's note if that is no longer true.

    Only the example's own words are removed, and only by the edit that first makes the case differ from the example.
    """
    old, new = value_at(before, (kind_key, index)), value_at(after, (kind_key, index))
    if not old or not new or not old.get("notes") or len(before[kind_key]) != len(after[kind_key]):
        return after
    for credit in _credits(kind_key):
        if credit.note in old["notes"] and _inputs(old) == credit.inputs != _inputs(new):
            own_words = new.get("notes", "").replace(credit.note, "", 1).strip()
            after = with_value(after, (kind_key, index, "notes"), own_words or None)
            return {key: value for key, value in after.items() if key != "title" or value != credit.title}
    return after


def has_stale_credit(kind_key: str, case: AsTyped) -> bool:
    """Return whether a case has an example's note but other inputs, as a file of an earlier release may."""
    notes = case.get("notes", "")
    quoting = [credit for credit in _credits(kind_key) if credit.note in notes] if notes else []
    specific = [credit for credit in quoting if credit.note != _GENERAL_NOTE]
    return bool(specific) and all(credit.inputs != _inputs(case) for credit in specific)


def _credits(kind_key: str) -> Iterator[_Credit]:
    """Yield the credits of a kind's examples. Each file is read only when it is reached, which keeps typing quick."""
    return (credit for example in examples_of(kind_key) for credit in _credits_in(example, kind_key))


@cache
def _credits_in(example: Example, kind_key: str) -> list[_Credit]:
    cases = example.content()[kind_key]
    if other := _ALSO_SAVED_AS.get(example.path.stem):
        cases = [*cases, {key: value for key, value in (cases[0] | other).items() if value is not None}]
    return [_Credit(example.title, case["notes"], _inputs(case)) for case in cases if case.get("notes")]


def _inputs(case: AsTyped) -> AsTyped:
    """Return the inputs of a case without its name, notes, tool settings and diagram layout."""

    def without_layout(row: object) -> object:
        return {key: value for key, value in row.items() if key not in _LAYOUT_KEYS} if isinstance(row, dict) else row

    inputs = {key: value for key, value in case.items() if key not in fields_of(CaseInputs)}
    return {
        key: list(map(without_layout, value)) if isinstance(value, list) else value for key, value in inputs.items()
    }
