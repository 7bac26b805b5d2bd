"""The verdict, the findings and the assumptions of a block diagram."""

import math
from collections.abc import Iterator

from reliagui.core.formatting import listed
from reliagui.report.model import Note
from reliagui.studies.logic.block_diagram.analysis import BlockDiagramResult
from reliagui.studies.logic.inputs.maintenance import Basis
from reliagui.studies.logic.report.findings import advice, in_reading_order, outages, single_points, target_verdict

ASSUMPTIONS = (
    Note("Parts fail independently, unless they are entered in a common cause.", key="independent_failures"),
    Note("Equipment that is not in the diagram never fails.", key="complete_model"),
    Note("A repair never waits for a crew.", key="no_waiting_for_repair"),
    Note("False commands are not counted.", key="no_false_commands"),
)


def verdict(result: BlockDiagramResult) -> Note:
    return next(_conclusions(result))


def findings(result: BlockDiagramResult) -> list[Note]:
    _, *notes = _conclusions(result)
    if result.can_fail:
        notes += advice(result, {part.name: part.label for part in result.study.components})
    if result.can_fail and result.single_points is not None:
        notes += [*outages(result), *_infinite_mttf(result)]
    return in_reading_order(result, [*notes, *_unused_parts(result)])


def _conclusions(result: BlockDiagramResult) -> Iterator[Note]:
    """Yield the main conclusions, at least one. The first is the verdict, and the others are findings."""
    yield from target_verdict(result)
    if not result.can_fail:
        yield Note("It cannot fail, so the MTTF is infinite.", key="cannot_fail")
    elif result.single_points is None:
        yield Note("It never works: the parts that are failed for certain are enough to fail it.", key="always_failed")
    else:
        yield single_points(result)


def _infinite_mttf(result: BlockDiagramResult) -> Iterator[Note]:
    if result.basis is not Basis.MISSION_END or not math.isinf(result.mttf_h):
        return
    if linked := result.linked_probabilities:
        text = f"The MTTF is infinite only because the links give no failure rate for {listed(linked, 3)}."
        yield Note(text, key="infinite_mttf_by_links", values={"names": linked})
    else:
        yield Note("It may work for ever, so the MTTF is infinite.", key="infinite_mttf")


def _unused_parts(result: BlockDiagramResult) -> Iterator[Note]:
    in_effect = {part.name for part in result.maintenance.in_effect}
    if unused := [name for name in result.unused if name not in in_effect]:
        text = f"Not in the diagram, and so without effect: {listed(unused)}. Reuse puts a part in it."
        yield Note(text, warning=True, key="unused_parts", values={"names": unused})
