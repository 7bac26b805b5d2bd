"""Warnings on transitions that are valid, but are probably not what the user meant."""

from collections.abc import Iterator, Sequence

from reliagui.core.formatting import counted, listed, number
from reliagui.core.problems import quoted
from reliagui.inputs.plausible import FAILURES
from reliagui.report.model import Note
from reliagui.studies.markov.expressions import Amount
from reliagui.studies.markov.inputs import MarkovStudy, MarkovTransition


def doubtful_transitions(study: MarkovStudy, rates: Sequence[Amount]) -> Iterator[Note]:
    """Yield one warning for each kind of doubt. `rates` has the value and the dimension of each transition's rate.

    `Amount.hours` is not a time, but the power of hours in the unit: −1 for "2 /yr", 1 for "8 h" and 0 for "0.5".
    """
    transitions = list(zip(study.transitions, rates, strict=True))
    if loops := [row.source for row in study.transitions if row.source == row.target]:
        text = f"A transition from a state to itself has no effect: {listed([quoted(name) for name in loops])}."
        yield Note(text, warning=True, key="self_loops", values={"states": loops})

    if timed := [row for row, rate in transitions if rate.hours > 0]:
        text = (
            f"In {counted(len(timed), 'transition')} the rate is a time, taken as so many per hour: "
            f"{listed([_arrow(row) for row in timed], 3)}. For a mean time, write 1 / time."
        )
        ends = [(row.source, row.target) for row in timed]
        yield Note(text, warning=True, key="times_as_rates", values={"transitions": ends})

    if too_fast := _implausibly_fast_failures(study, transitions):
        arrows = [f"{_arrow(row)} ({number(rate)} /h)" for row, rate in too_fast]
        text = (
            f"The initial state is left more than three times a day by {listed(arrows, 3)}. "
            "A number without a unit counts per hour: check the value and its unit."
        )
        per_hour = {(row.source, row.target): rate for row, rate in too_fast}
        yield Note(text, warning=True, key="fast_failures", values={"rates_per_h": per_hour})


def _implausibly_fast_failures(
    study: MarkovStudy, transitions: Sequence[tuple[MarkovTransition, Amount]]
) -> list[tuple[MarkovTransition, float]]:
    """Return the failure transitions out of the initial state whose rate is implausibly high, with those rates.

    A transition counts as a failure if it enters a failed state, or if its rate has no unit. Other fast transitions are
    repairs and switching, or have a unit that shows that they are meant.
    """
    failed = {state.name for state in study.states if state.failed}
    if study.initial in failed:
        return []
    too_fast = []
    for row, rate in transitions:
        leaves_initial = row.source == study.initial and row.target != study.initial
        is_time, has_no_unit = rate.hours > 0, rate.hours == 0
        if not leaves_initial or is_time or not rate.value:
            continue
        mean_time_h = 1 / rate.value
        if (row.target in failed or has_no_unit) and FAILURES.doubt(mean_time_h):
            too_fast.append((row, rate.value))
    return too_fast


def _arrow(transition: MarkovTransition) -> str:
    return f"{quoted(transition.source)} → {quoted(transition.target)}"
