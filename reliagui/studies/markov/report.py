"""The key figures and the pages of a Markov model.

`result.failed_by` has the unreliability and the reliability, and `result.failed_at` the unavailability and the
availability, each with the shape (TIME_STEPS + 1, 2). A figure over time is None if it is past the solver's limit, and
`result.over_time_refusal` then says why. The `redrawn` function of a series gives its x and y from the result of one
draw, for the uncertainty band.
"""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

import numpy as np

from reliagui.core.formatting import counted, duration, number, probability
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.chain_pages import (
    MATRIX_STATES,
    SYMBOL_STATES,
    Transition,
    equations_table,
    matrix_table,
    too_many_states,
)
from reliagui.report.model import (
    Axis,
    Block,
    Chart,
    Column,
    Note,
    Page,
    Report,
    Role,
    Series,
    Style,
    Table,
    rows_of,
    time_axis,
)
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.transient import DENSE_STATES
from reliagui.studies.base import Measure
from reliagui.studies.markov.analysis import TIME_STEPS, MarkovResult
from reliagui.studies.markov.diagram import state_diagram
from reliagui.studies.markov.findings import ASSUMPTIONS, findings, verdict
from reliagui.studies.markov.inputs import RATE, MarkovStudy

_MAX_BARS = 15
_MEASURED_STATES = 40
"""The long-run probabilities of the first so many states are key figures too."""
_FIGURES = (
    Measure("mttf_h", "MTTF", "h", help="The mean time from the initial state to the first failed state."),
    Measure(
        "long_run_unavailability",
        "Long-run unavailability",
        "",
        Style.PROBABILITY,
        "The share of time in failed states.",
    ),
    Measure("unreliability", "Unreliability", "", Style.PROBABILITY, "The chance of a failure by the mission time."),
    Measure(
        "unavailability", "Unavailability", "", Style.PROBABILITY, "The chance of being failed at the mission time."
    ),
    Measure(
        "mean_unavailability",
        "Mean unavailability",
        "",
        Style.PROBABILITY,
        "The share of the mission in failed states.",
    ),
    Measure(
        "failures_per_yr", "Failure frequency", "/yr", help="How often it goes from working to failed, in the long run."
    ),
)


def measures(study: MarkovStudy) -> list[Measure]:
    def long_run(name: str, result: MarkovResult) -> float | None:
        return result.long_run.get(name)

    return [
        *_FIGURES,
        *(
            Measure(
                f"long_run.{state.name}",
                f"Long run in {state.name}",
                "",
                Style.PROBABILITY,
                read=partial(long_run, state.name),
            )
            for state in study.states[:_MEASURED_STATES]
        ),
    ]


def report(result: MarkovResult) -> Report:
    when = duration(result.study.mission_time)
    # The headline has the first four of `_FIGURES`. These are their labels, in the same order.
    labels = ["mean time to failure", "failed in the long run", f"fails within {when}", f"failed at {when}"]
    # A large chain's results over time can take a while, and the headline does not wait for them.
    shown = _FIGURES if result.model.chain.size <= DENSE_STATES / 2 else _FIGURES[:2]
    pages = [
        Page("Long run", "Long run", partial(_long_run, result), role=Role.KEY),
        Page(
            "Over time", "Chance of failure", partial(_over_time, result, of_failure=True), overlay=True, role=Role.WHY
        ),
        Page(
            "Over time", "Reliability and availability", partial(_over_time, result, of_failure=False), role=Role.MIRROR
        ),
        Page("Over time", "Time in each state", partial(_time_in_states, result), role=Role.KEY),
        Page("Matrix", "Matrix", partial(_matrix, result, symbols=False), role=Role.APPENDIX),
        Page("Matrix", "Matrix in symbols", partial(_matrix, result, symbols=True), role=Role.APPENDIX),
        Page("Matrix", "Equations", partial(_equations, result), role=Role.APPENDIX),
    ]
    method = [
        f"A continuous-time Markov chain of {counted(result.model.chain.size, 'state')}. Every rate is constant, "
        "so the time in a state is exponential. A parameter stands for its value in hours or per hour.",
        "The long run is the limit from the initial state. It and the MTTF come from an elimination without "
        "subtraction, and results over time from uniformisation, so small probabilities keep their own digits.",
        "Unreliability stops at the first failed state; unavailability allows for repair.",
    ]
    figures = [measure.figure(result, label) for measure, label in zip(shown, labels, strict=False)]
    return Report(
        figures,
        partial(findings, result),
        pages,
        method,
        picture=partial(state_diagram, result.study.typed),
        verdict=partial(verdict, result),
        assumptions=ASSUMPTIONS,
    )


def _long_run(result: MarkovResult) -> list[Block]:
    chances, leaving = result.model.probabilities, result.model.chain.leaving
    with np.errstate(divide="ignore"):
        stay = 1 / leaving
    columns = [
        Column("State", Style.TEXT),
        Column("Probability", Style.PROBABILITY),
        Column("Frequency", unit="/yr", help="How often the state is entered."),
        Column("Mean stay", unit="h"),
        Column("Failed", Style.TEXT),
    ]
    flags = ["yes" if failed else "" for failed in result.failed]
    table = Table(
        "Long run",
        columns,
        rows_of(result.names, chances, chances * leaving * HOURS_PER_YEAR, stay, flags),
        f"Failure frequency, from working into failed states: {number(result.failures_per_yr)} /yr.",
        result.names,
    )
    return [_bars(result, chances, "Long-run probability", "Probability", attrgetter("model.probabilities")), table]


def _bars(
    result: MarkovResult,
    chances: Floats,
    title: str,
    label: str,
    of_draw: Callable[[MarkovResult], Floats] | None = None,
) -> Chart:
    """Return a bar for each of the likeliest states. `of_draw` reads the same figures from a draw, for a band."""
    shown = np.sort(np.argsort(-chances, kind="stable")[:_MAX_BARS])
    needs_log_axis = bool(chances.max() > 100 * chances[shown][chances[shown] > 0].min())
    bar_positions = np.arange(len(shown))
    redrawn = (lambda other: (bar_positions, of_draw(other)[shown])) if of_draw else None
    return Chart(
        f"{title} of the {_MAX_BARS} likeliest states" if len(chances) > _MAX_BARS else title,
        Axis("State"),
        Axis(label, log=needs_log_axis, style=Style.PROBABILITY),
        [Series(label, bar_positions, chances[shown], "bars", redrawn=redrawn)],
        categories=[result.names[state] for state in shown],
    )


def _time_in_states(result: MarkovResult) -> list[Block]:
    shares, span = result.mission_shares, result.study.mission_time
    if shares is None:
        return [Note(result.over_time_refusal, warning=True)]
    columns = [Column("State", Style.TEXT), Column("Time", unit="h"), Column("Share", Style.PROBABILITY)]
    note = (
        f"The mean unavailability, which is the share in failed states, is {probability(result.mean_unavailability)}."
    )
    rows = rows_of(result.names, shares * span, shares)
    table = Table(f"Time in each state over {duration(span)}", columns, rows, note, result.names)
    return [_bars(result, shares, "Share of the mission", "Share"), table]


def _over_time(result: MarkovResult, of_failure: bool) -> list[Block]:
    """Return the curves of unreliability and unavailability or, if not `of_failure`, of their complements."""
    names = ("Unreliability", "Unavailability") if of_failure else ("Reliability", "Availability")
    readers = dict(zip(names, (attrgetter("failed_by"), attrgetter("failed_at")), strict=True))
    column = 0 if of_failure else 1
    curves = {name: pairs[:, column] for name, read in readers.items() if (pairs := read(result)) is not None}
    notes: list[Block] = [Note(result.over_time_refusal, warning=True)] if len(curves) < 2 else []
    if not curves:
        return notes
    axis, times = time_axis(np.linspace(0, result.study.mission_time, TIME_STEPS + 1))
    ends = [values[-1] for values in curves.values()]
    log = of_failure and bool(max(ends) > 100 * min(ends) > 0)
    title = f"{' and '.join(names).capitalize()} over time"

    def redrawn(name: str, other: MarkovResult) -> tuple[Floats, Floats] | None:
        pairs = readers[name](other)
        return None if pairs is None else (times, pairs[:, column])

    series = [Series(name, times, values, redrawn=partial(redrawn, name)) for name, values in curves.items()]
    columns = [Column("Time", unit=axis.unit), *(Column(name, Style.PROBABILITY) for name in curves)]
    return [
        *notes,
        Chart(title, axis, Axis("Probability", log=log, style=Style.PROBABILITY), series),
        Table(names[0], columns, rows_of(times[::10], *(values[::10] for values in curves.values()))),
    ]


def _transitions(result: MarkovResult) -> list[Transition]:
    """Return the transitions without self-loops. The symbol of each is its formula, or else its rate per hour."""

    def symbol(typed: str | float, rate: float) -> str:
        is_single_value = RATE.can_vary(typed)  # Such as "2 /yr", and not a formula of parameters.
        return f"{rate:.6g}" if is_single_value else str(typed)

    rows = zip(result.ends, result.rates, result.study.transitions, strict=True)
    return [
        Transition(source, target, rate, symbol(typed.rate, rate))
        for (source, target), rate, typed in rows
        if source != target
    ]


def _matrix(result: MarkovResult, symbols: bool) -> list[Block]:
    most = SYMBOL_STATES if symbols else MATRIX_STATES
    if result.model.chain.size > most:
        return too_many_states("The matrix in symbols" if symbols else "The matrix", most, result.model.chain.size)
    return [matrix_table(result.names, _transitions(result), symbols)]


def _equations(result: MarkovResult) -> list[Block]:
    return [equations_table(result.names, _transitions(result), symbols=True, note="Rates are per hour.")]
