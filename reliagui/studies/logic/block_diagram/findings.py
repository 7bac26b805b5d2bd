"""What a block diagram's results mean, in sentences."""

import math

from reliagui.core.formatting import listed
from reliagui.report.model import Note
from reliagui.studies.logic.block_diagram.analysis import LinkResult
from reliagui.studies.logic.findings import advice, framed, outages, single_points
from reliagui.studies.logic.upkeep import Basis


def findings(result: LinkResult) -> list[Note]:
    in_effect, idle = {part.name for part in result.upkeep.in_effect}, []
    if unused := [name for name in result.unused if name not in in_effect]:
        text = f"Not in the diagram, and so without effect: {listed(unused)}. Reuse puts a part in it."
        idle.append(Note(text, warning=True))
    what_to_do, changes = advice(result, {part.name: part.label for part in result.study.components})
    return framed(result, _sentences(result, what_to_do), *changes, *idle)


def _sentences(result: LinkResult, what_to_do: str) -> list[str]:
    if not result.can_fail:
        return ["It cannot fail, so the MTTF is infinite."]
    if result.single_points is None:
        return ["It never works: the parts that are failed for certain are enough to fail it.", what_to_do]
    return [single_points(result), what_to_do, outages(result), _endless_life(result)]


def _endless_life(result: LinkResult) -> str:
    if result.basis is not Basis.MISSION_END or not math.isinf(result.mttf_h):
        return ""
    if linked := result.linked_probabilities:
        return f"The MTTF is infinite only because the links give no failure rate for {listed(linked, 3)}."
    return "It may work for ever, so the MTTF is infinite."
