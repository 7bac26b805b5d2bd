"""What a Markov model's results mean, in sentences."""

import math

from reliagui.core.formatting import duration, how_often, listed, percent
from reliagui.core.problems import quoted
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import Note
from reliagui.studies.markov.analysis import MarkovResult

_LISTED_CLASSES, _LISTED_FAILURES = 6, 3


def findings(result: MarkovResult) -> list[Note]:
    reached, classes = result.model.chain.reachable_from(result.start), result.model.chain.closed_classes(result.start)
    sentences = [_first_failure(result, reached), _outages(result, classes), _ending(result, reached, classes)]
    notes = [Note(" ".join(filter(None, sentences))), *(Note(warning, True) for warning in result.warnings)]
    if unreached := sorted(set(range(result.model.chain.size)) - set(reached)):
        notes.append(Note(f"Unreachable from the initial state: {_named(result, unreached)}.", warning=True))
    return notes


def _named(result: MarkovResult, states: list[int], most: int = 6) -> str:
    return listed([quoted(result.names[state]) for state in states], most)


def _first_failure(result: MarkovResult, reached: list[int]) -> str:
    failed = result.failed
    if not failed.any():
        return "No state is marked as failed. Tick Failed for one to get the MTTF, reliability and availability."
    if failed[result.start]:
        return "The initial state is itself failed, so the MTTF is 0."
    if not math.isinf(result.mttf_h):
        return f"The first failure comes after {duration(result.mttf_h)} on average."
    if not failed[reached].any():
        return "No failed state can be reached, so the MTTF is infinite."
    if all(failed[members[0]] for members in result.model.chain.stopped_at(failed).closed_classes(result.start)):
        return "It fails in the end, but the MTTF is too long to calculate with."
    return "The system may never fail, so the MTTF is infinite."


def _outages(result: MarkovResult, classes: list[list[int]]) -> str:
    """Only a class with both working and failed states goes on failing and being repaired."""
    failed, chances = result.failed, result.model.probabilities
    cycling = [state for members in classes if len(set(failed[members])) > 1 for state in members]
    lost = [state for members in classes if failed[members].all() for state in members]
    sentences = []
    if share := float(chances[cycling].sum()):
        frequency = result.failures_per_yr / HOURS_PER_YEAR / share
        down, up = (float(chances[cycling] @ flags[cycling]) / share for flags in (failed, ~failed))
        certain = len(cycling) == sum(map(len, classes))
        lead = "In the long run" if certain else "If it goes on failing and being repaired,"
        # What is mostly failed seldom fails anew, so its frequency would make it seem reliable.
        if down > 0.5:
            sentences.append(f"{lead} it works only {percent(up)} of the time.")
        elif frequency:
            often, stay = how_often(frequency * HOURS_PER_YEAR), duration(down / frequency, 2)
            sentences.append(f"{lead} it fails {often}, for {stay} on average.")
            sentences.append(_kinds_of_failure(result, share))
    if lost and len(lost) == sum(map(len, classes)):
        sentences.append("It ends up failed for good.")
    elif lost:
        sentences.append(f"It ends up failed for good with a chance of {percent(float(chances[lost].sum()))}.")
    return " ".join(filter(None, sentences))


def _kinds_of_failure(result: MarkovResult, share: float) -> str:
    """The figures count all the failed states together, although the question may be about one of them."""
    yearly = result.failures_by_state / share
    states = sorted(yearly.nonzero()[0].tolist(), key=lambda state: -yearly[state])
    if len(states) < 2:
        return ""
    kinds = [f"{quoted(result.names[state])} {how_often(yearly[state])}" for state in states]
    return f"These figures count every failed state: it enters {listed(kinds, _LISTED_FAILURES)}."


def _ending(result: MarkovResult, reached: list[int], classes: list[list[int]]) -> str:
    if len(classes) > 1:
        chances = [float(result.model.probabilities[members].sum()) for members in classes]
        likeliest = sorted(zip(chances, classes, strict=True), key=lambda pair: -pair[0])
        shares = [f"{{{_named(result, members, 4)}}} with {percent(chance)}" for chance, members in likeliest]
        lead = f"It ends in one of {len(classes)} closed classes, so the long run depends on the initial state"
        return f"{lead}: {listed(shares, _LISTED_CLASSES)}."
    if len(classes[0]) < len(reached):
        where = "the absorbing state" if len(classes[0]) == 1 else "the closed class of"
        return f"In the end it stays in {where} {_named(result, classes[0])}."
    return ""
