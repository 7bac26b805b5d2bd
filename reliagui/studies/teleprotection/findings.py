"""What a block diagram's results mean, in sentences."""

import math

from reliagui.formatting import duration, how_often, listed, percent, probability
from reliagui.report.model import Note
from reliagui.studies.logic.findings import first_to_improve, single_points
from reliagui.studies.teleprotection.analysis import LinkResult


def findings(result: LinkResult) -> list[Note]:
    notes = [Note(" ".join(filter(None, _sentences(result))))]
    if result.unused:
        text = f"Not in the diagram, and so without effect: {listed(result.unused)}. Reuse puts a part in it."
        notes.append(Note(text, warning=True))
    return notes


def _sentences(result: LinkResult) -> list[str]:
    if not result.can_fail:
        return ["It cannot fail, so the MTTF is infinite."]
    labels = {part.name: part.label for part in result.study.components}
    advice = first_to_improve(result, labels, "unreliability")
    if result.single_points is None:
        return ["It never works: the parts that are failed for certain are enough to fail it.", advice]
    endless = "It may work for ever, so the MTTF is infinite." * math.isinf(result.mttf_h)
    return [single_points(result), advice, _with_repair(result), endless]


def _with_repair(result: LinkResult) -> str:
    if not result.outages_per_yr or result.unavailability is None:
        return ""
    # What is mostly out seldom goes out, so its frequency would make it seem reliable.
    if result.unavailability > 0.5:
        return f"Even with repair it works only {percent(result.availability)} of the time."
    text = f"With repair it goes out {how_often(result.outages_per_yr)}, for {duration(result.outage_h, 2)} on average."
    if result.long_run and result.long_run.out_for_good:
        text += f" Besides, with probability {probability(result.long_run.out_for_good, 3)} it is out for good."
    return text
