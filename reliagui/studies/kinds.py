"""The kinds of study, and the step from what was typed to a validated study."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module

from reliagui.inputs.schema import place_of, row_title, validated
from reliagui.inputs.typed import AsTyped
from reliagui.problems import Refusal
from reliagui.studies.base import Kind, Study

KIND_KEYS = (
    "station",
    "teleprotection",
    "test_interval",
    "test_plan",
    "automation",
    "field_record",
    "markov",
    "outage_log",
    "life_data",
)
"""Each is a key of the study file, and a package here whose `kind` module defines KIND."""


def kind_named(key: str) -> Kind:
    kind: Kind = import_module(f"reliagui.studies.{key}.kind").KIND
    return kind


def kind_of(study: Study) -> Kind:
    return kind_named(study.kind)


def study_from(kind: Kind, raw: AsTyped) -> Study:
    study = validated(kind.model, raw)
    study._typed = raw
    if problems := list(study.problems()):
        raise Refusal(*problems)
    return study


@contextmanager
def naming_case(kind: Kind, raw: AsTyped, index: int = 0) -> Iterator[None]:
    """Adds the case, row and key to every problem raised inside."""
    try:
        yield
    except Refusal as refusal:
        case = f"{kind.key} {row_title(raw, index)}"
        places = (", ".join(filter(None, [case, place_of(kind.model, raw, p.location)])) for p in refusal.problems)
        raise Refusal(*(replace(p, place=place) for p, place in zip(refusal.problems, places, strict=True))) from None
