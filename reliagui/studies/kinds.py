"""The kinds of study, and the step from what was typed to a validated study."""

from importlib import import_module

from reliagui.core.problems import Refusal
from reliagui.inputs.schema import validated
from reliagui.inputs.typed import AsTyped
from reliagui.studies.base import Study
from reliagui.studies.kind import Kind

_MODULES = {
    "station": "reliagui.studies.station.kind",
    "teleprotection": "reliagui.studies.logic.block_diagram.kind",
    "test_interval": "reliagui.studies.protection.test_interval.kind",
    "test_plan": "reliagui.studies.protection.test_plan.kind",
    "automation": "reliagui.studies.logic.fault_tree.kind",
    "field_record": "reliagui.studies.records.field_record.kind",
    "markov": "reliagui.studies.markov.kind",
    "outage_log": "reliagui.studies.records.outage_log.kind",
    "life_data": "reliagui.studies.records.life_data.kind",
}
"""For each key of the study file, the module that defines its KIND. It is imported late, to keep the launch quick."""

KIND_KEYS = tuple(_MODULES)


def kind_named(key: str) -> Kind:
    kind: Kind = import_module(_MODULES[key]).KIND
    return kind


def kind_of(study: Study) -> Kind:
    return kind_named(study.kind)


def study_from(kind: Kind, raw: AsTyped) -> Study:
    """Return the validated study of a typed case whose links are resolved, or refuse it with all its problems."""
    study = validated(kind.model, raw)
    study._typed = raw
    if problems := list(study.problems()):
        raise Refusal(*problems)
    return study
