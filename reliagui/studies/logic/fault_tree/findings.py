"""The verdict, the findings and the assumptions of a fault tree."""

from collections.abc import Iterator

from reliagui.core.formatting import how_often, listed
from reliagui.report.model import Note
from reliagui.studies.logic.fault_tree.analysis import FaultTreeResult
from reliagui.studies.logic.report.findings import advice, in_reading_order, outages, single_points, target_verdict

ASSUMPTIONS = (
    Note("Events are independent, unless they are entered in a common cause.", key="independent_failures"),
    Note("Causes that are not in the tree never occur.", key="complete_model"),
    Note("The order in which events occur does not matter.", key="no_sequences"),
)


def verdict(result: FaultTreeResult) -> Note:
    return next(_conclusions(result))


def findings(result: FaultTreeResult) -> list[Note]:
    _, *notes = _conclusions(result)
    notes += advice(result, {event.name: event.label for event in result.study.events})
    return in_reading_order(result, [*notes, *outages(result), *_unused_events(result)])


def _conclusions(result: FaultTreeResult) -> Iterator[Note]:
    """Yield the main conclusions, at least one. The first is the verdict, and the others are findings."""
    yield from target_verdict(result)
    if per_yr := result.unanswered_demands_per_yr:
        text = f"A demand goes unanswered {how_often(per_yr)}."
        yield Note(text, key="unanswered_demands", values={"per_yr": per_yr})
    if not result.can_fail:
        yield Note("The top event cannot occur.", key="cannot_fail")
    elif result.single_points is not None:
        yield single_points(result)
    # From here on `single_points` is None, which means that the top occurs without any further failure.
    elif result.model.structure.has_negation(result.top):
        yield Note("The top event occurs even while everything works that can.", key="occurs_without_failures")
    else:
        text = "The top event is certain: events that have occurred for certain are enough for it."
        yield Note(text, key="always_failed")


def _unused_events(result: FaultTreeResult) -> Iterator[Note]:
    """Yield a warning for the events that are under no gate and have no other effect on the results."""
    study = result.study
    # A member that is under no gate still counts in the size of its group, except in the beta model of like members.
    counted_events = [name for cause in study.common_causes if cause.model != "beta" for name in cause.members]
    counted_events += [part.name for part in result.maintenance.in_effect]  # The events that affect the top.
    gate_inputs = result.outline.uses.keys()
    in_effect = {study.top, *study.functions, *counted_events, *gate_inputs}
    if unused := [event.name for event in study.events if event.name not in in_effect]:
        text = f"Under no gate, and so without effect: {listed(unused)}. Reuse puts an event under a gate."
        yield Note(text, warning=True, key="unused_parts", values={"names": unused})
