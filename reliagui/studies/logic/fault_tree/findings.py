"""What a fault tree's results mean, in sentences."""

from reliagui.core.formatting import how_often, listed
from reliagui.report.model import Note
from reliagui.studies.logic.fault_tree.analysis import SchemeResult
from reliagui.studies.logic.findings import advice, framed, outages, single_points


def findings(result: SchemeResult) -> list[Note]:
    study = result.study
    labels = {event.name: event.label for event in study.events}
    demands = result.unanswered_demands_per_yr
    what_to_do, changes = advice(result, labels)
    sentences = [
        f"A demand goes unanswered {how_often(demands)}." if demands else "",
        _structure(result),
        what_to_do,
        outages(result),
    ]
    # A member that is under no gate still counts in the size of its group, except in the beta model of like members.
    counted = [name for cause in study.common_causes if cause.model != "beta" for name in cause.members]
    counted += [part.name for part in result.upkeep.in_effect]
    in_effect, idle = {study.top, *study.functions, *counted, *result.outline.uses}, []
    if unused := [name for name in labels if name not in in_effect]:
        text = f"Under no gate, and so without effect: {listed(unused)}. Reuse puts an event under a gate."
        idle.append(Note(text, warning=True))
    return framed(result, sentences, *changes, *idle)


def _structure(result: SchemeResult) -> str:
    if not result.can_fail:
        return "The top event cannot occur."
    if result.single_points is not None:
        return single_points(result)
    if result.model.structure.has_negation(result.top):
        return "The top event occurs even while everything works that can."
    return "The top event is certain: events that have occurred for certain are enough for it."
