"""What a Markov model's results mean, in sentences: its verdict, its findings and its assumptions.

A closed class is a set of states that the chain never leaves once it has entered it. `classes` lists those that can be
reached from the initial state, each as the numbers of its states.
"""

import math
from collections.abc import Iterator

from reliagui.core.formatting import duration, how_often, listed, percent
from reliagui.core.problems import quoted
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import Note
from reliagui.studies.markov.analysis import MarkovResult

_LISTED_CLASSES, _LISTED_FAILURES = 6, 3

ASSUMPTIONS = (
    Note("Every rate is constant, so wear is left out.", key="no_wear"),
    Note("Work at fixed times is left out.", key="no_fixed_times"),
    Note("Every state and transition that is not drawn is left out.", key="only_what_is_drawn"),
)


def verdict(result: MarkovResult) -> Note:
    """Return the mean time to failure, or the reason why it is 0 or infinite."""
    chain, failed = result.model.chain, result.failed
    if not failed.any():
        return Note("No state is marked as failed.", key="no_failed_state")
    if failed[result.start]:
        return Note("The initial state is itself failed, so the MTTF is 0.", key="starts_failed")
    if not math.isinf(result.mttf_h):
        text = f"The first failure comes after {duration(result.mttf_h)} on average."
        return Note(text, key="first_failure", values={"mttf_h": result.mttf_h})
    if not failed[chain.reachable_from(result.start)].any():
        return Note("No failed state can be reached, so the MTTF is infinite.", key="cannot_fail")
    if all(failed[members[0]] for members in chain.stopped_at(failed).closed_classes(result.start)):
        return Note("The system fails in the end, but the MTTF is too long to calculate with.", key="mttf_too_long")
    return Note("The system may never fail, so the MTTF is infinite.", key="may_never_fail")


def findings(result: MarkovResult) -> list[Note]:
    chain = result.model.chain
    reached, classes = chain.reachable_from(result.start), chain.closed_classes(result.start)
    notes = []
    if not result.failed.any():
        text = "Tick Failed for a state to get the MTTF, reliability and availability."
        notes.append(Note(text, key="mark_a_failed_state"))
    notes += _repeated_failures(result, classes)
    notes += _permanent_failure(result, classes)
    notes += _where_it_ends(result, reached, classes)
    notes += result.cautions
    if result.over_time_refusal:
        notes.append(Note(result.over_time_refusal, warning=True, key="too_large_over_time"))
    if unreached := sorted(set(range(chain.size)) - set(reached)):
        text = f"Unreachable from the initial state: {_listed_states(result, unreached)}."
        notes.append(Note(text, warning=True, key="unreachable_states", values={"states": _names(result, unreached)}))
    return notes


def _repeated_failures(result: MarkovResult, classes: list[list[int]]) -> Iterator[Note]:
    """Describe the closed classes with both working and failed states, which go on failing and being repaired.

    The figures hold on the condition that the system ends in one of those classes.
    """
    failed, probabilities = result.failed, result.model.probabilities
    cycling_states = [state for members in classes if len(set(failed[members])) > 1 for state in members]
    if not (chance_of_cycling := float(probabilities[cycling_states].sum())):
        return
    per_year = result.failures_per_yr / chance_of_cycling
    unavailability, availability = (
        float(probabilities[cycling_states] @ flags[cycling_states]) / chance_of_cycling for flags in (failed, ~failed)
    )
    is_certain = len(cycling_states) == sum(map(len, classes))
    # A system that is failed most of the time has few new failures, so their frequency would make it seem reliable.
    if unavailability > 0.5:
        if is_certain:
            text = f"In the long run the system works only {percent(availability)} of the time."
        else:
            text = (
                f"If the system goes on failing and being repaired, it works only {percent(availability)} of the time."
            )
        yield Note(text, key="mostly_failed", values={"availability": availability, "is_certain": is_certain})
    elif per_hour := per_year / HOURS_PER_YEAR:
        down_time = unavailability / per_hour
        often, stay = how_often(per_year), duration(down_time, 2)
        if is_certain:
            text = f"In the long run the system fails {often}, for {stay} on average."
        else:
            text = f"If the system goes on failing and being repaired, it fails {often}, for {stay} on average."
        values = {"per_yr": per_year, "down_time_h": down_time, "is_certain": is_certain}
        yield Note(text, key="failure_frequency", values=values)
        yield from _kinds_of_failure(result, chance_of_cycling)


def _kinds_of_failure(result: MarkovResult, chance_of_cycling: float) -> Iterator[Note]:
    """Yield how often each failed state is entered, if there are several. The key figures count them together."""
    yearly = result.failures_by_state / chance_of_cycling
    states = sorted(yearly.nonzero()[0].tolist(), key=lambda state: -yearly[state])
    if len(states) > 1:
        per_year = {result.names[state]: float(yearly[state]) for state in states}
        kinds = [f"{quoted(name)} {how_often(frequency)}" for name, frequency in per_year.items()]
        text = f"These figures count every failed state: the system enters {listed(kinds, _LISTED_FAILURES)}."
        yield Note(text, key="kinds_of_failure", values={"per_yr": per_year})


def _permanent_failure(result: MarkovResult, classes: list[list[int]]) -> Iterator[Note]:
    """Give the chance of ending in a closed class that has only failed states."""
    permanently_failed = [state for members in classes if result.failed[members].all() for state in members]
    if len(permanently_failed) == sum(map(len, classes)):
        yield Note("The system ends up failed for good.", key="permanent_failure", values={"probability": 1.0})
    elif permanently_failed:
        chance = float(result.model.probabilities[permanently_failed].sum())
        text = f"The system ends up failed for good with a chance of {percent(chance)}."
        yield Note(text, key="permanent_failure", values={"probability": chance})


def _where_it_ends(result: MarkovResult, reached: list[int], classes: list[list[int]]) -> Iterator[Note]:
    """Name the closed classes, unless the chain keeps coming back to every state that it can reach."""
    if len(classes) > 1:
        ends = [(members, float(result.model.probabilities[members].sum())) for members in classes]
        ends.sort(key=lambda end: -end[1])
        shares = [f"{{{_listed_states(result, members, 4)}}} with {percent(chance)}" for members, chance in ends]
        text = (
            f"The system ends in one of {len(classes)} closed classes, so the long run depends on the initial state: "
            f"{listed(shares, _LISTED_CLASSES)}."
        )
        chances = {tuple(_names(result, members)): chance for members, chance in ends}
        yield Note(text, key="closed_classes", values={"probabilities": chances})
    elif len(members := classes[0]) < len(reached):
        if len(members) == 1:
            text = f"In the end the system stays in the absorbing state {_listed_states(result, members)}."
        else:
            text = f"In the end the system stays in the closed class of {_listed_states(result, members)}."
        yield Note(text, key="final_states", values={"states": _names(result, members)})


def _names(result: MarkovResult, states: list[int]) -> list[str]:
    return [result.names[state] for state in states]


def _listed_states(result: MarkovResult, states: list[int], most: int = 6) -> str:
    return listed([quoted(name) for name in _names(result, states)], most)
