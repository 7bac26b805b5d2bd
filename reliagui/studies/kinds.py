"""The kinds of study, and the step from what was typed to a validated study."""

from importlib import import_module

from reliagui.inputs.schema import validated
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
