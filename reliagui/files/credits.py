"""An example's note and title say where its figures come from, so they go once the figures are changed."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from reliagui.files.examples import Example, examples_of
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.schema import fields_of
from reliagui.inputs.typed import AsTyped, value_at, with_value

_LAYOUT = ("position", "collapsed")
_ANYONES_NOTE = "The rates are illustrative."
_ALSO_SAVED_AS = {"Three machines": {"load": 150, "lole_target": None}}
"""Other illustrative values that users' files may hold under an example's note, which is still true of them."""


class _Credit(NamedTuple):
    title: str
    note: str
    inputs: AsTyped


def without_stale_credit(before: AsTyped, after: AsTyped, kind_key: str, index: int) -> AsTyped:
    """The file `after` an edit of one case. Only an example's own words go, and only as the case stops being it."""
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
    """As a file from an earlier release may. The note is left for the user to correct."""
    notes = case.get("notes", "")
    quoting = [credit for credit in _credits(kind_key) if credit.note in notes] if notes else []
    specific = [credit for credit in quoting if credit.note != _ANYONES_NOTE]
    return bool(specific) and all(credit.inputs != _inputs(case) for credit in specific)


def _credits(kind_key: str) -> Iterator[_Credit]:
    """Each file is read only when it is reached, so the first keystroke in a starter does not wait for the others."""
    return (credit for example in examples_of(kind_key) for credit in _credits_in(example, kind_key))


@cache
def _credits_in(example: Example, kind_key: str) -> list[_Credit]:
    cases = example.content()[kind_key]
    if other := _ALSO_SAVED_AS.get(example.title):
        cases = [*cases, {key: value for key, value in (cases[0] | other).items() if value is not None}]
    return [_Credit(example.title, case["notes"], _inputs(case)) for case in cases if case.get("notes")]


def _inputs(case: AsTyped) -> AsTyped:
    def bare(row: object) -> object:
        return {key: value for key, value in row.items() if key not in _LAYOUT} if isinstance(row, dict) else row

    own = {key: value for key, value in case.items() if key not in fields_of(CaseInputs)}
    return {key: list(map(bare, value)) if isinstance(value, list) else value for key, value in own.items()}
