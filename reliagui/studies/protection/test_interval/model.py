"""The states and transitions of a line with a primary protection P and a remote back-up B.

The transitions are a reconstruction: they follow the paper's text and fit its printed figures.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.gth import steady_states
from reliagui.solvers.markov.transient import propagator
from reliagui.studies.protection.test_interval.inputs import IntervalStudy

AVAILABILITY, DEPENDABILITY, UNAVAILABILITY, ABNORMAL, UNWANTED = range(5)
NUMERALS = ("I", "II", "III", "IV", "V")


class State(NamedTuple):
    short: str
    meaning: str
    counts_in: int


STATES = (
    State("Ready", "Line energised; primary and back-up ready", AVAILABILITY),
    State("Fault", "Line faulted; both protections ready", DEPENDABILITY),
    State("P test", "Primary under test", UNAVAILABILITY),
    State("P hidden", "Primary failed, unnoticed", UNAVAILABILITY),
    State("P repair", "Primary under repair", UNAVAILABILITY),
    State("B hidden", "Back-up failed, unnoticed", UNAVAILABILITY),
    State("B repair", "Back-up under repair", UNAVAILABILITY),
    State("B test", "Back-up under test", UNAVAILABILITY),
    State("Isolated", "Line isolated for repair; both protections ready", DEPENDABILITY),
    State("Fault, P out", "Line faulted with the primary out; the back-up clears it", DEPENDABILITY),
    State("Fault, B out", "Line faulted with the back-up out; the primary clears it", DEPENDABILITY),
    State("Isolated, P out", "Line isolated for repair; primary out", DEPENDABILITY),
    State("Isolated, B out", "Line isolated for repair; back-up out", DEPENDABILITY),
    State("Wider outage", "Line and a neighbour isolated by the second back-up", ABNORMAL),
    State("Fault, both out", "Line faulted with both protections out", ABNORMAL),
    State("Both in repair", "Line energised; both protections under repair", UNAVAILABILITY),
    State("Isolated, both out", "Line isolated, neighbour restored; both protections out", UNWANTED),
    State("Both hidden", "Both protections failed, unnoticed", UNAVAILABILITY),
)

_Arcs = dict[str, list[tuple[int, int]]]
_PUBLISHED: _Arcs = {
    "Fc": [(1, 2), (3, 10), (4, 10), (5, 10), (6, 11), (7, 11), (8, 11)],
    "Rc": [(9, 1), (12, 5), (13, 7)],
    "Fp": [(9, 12), (11, 15), (13, 17)],
    "Fp*MTp": [(1, 5)],
    "Fp*(1-MTp)": [(1, 4)],
    "Fb": [(9, 13), (10, 15), (12, 17)],
    "Fb*MTb": [(1, 7)],
    "Fb*(1-MTb)": [(1, 6)],
    "θp": [(1, 3), (4, 5)],
    "θb": [(1, 8), (6, 7)],
    "Rt": [(3, 1)],
    "Rbt": [(8, 1)],
    "Rr": [(5, 1), (17, 13)],
    "Rbr": [(7, 1), (13, 9), (17, 12)],
    "Rbp": [(16, 1), (17, 9)],
    "Sn": [(2, 9), (11, 13)],
    "Sbn": [(10, 12)],
    "Sb": [(15, 14)],
    "Sm": [(14, 17)],
    "Fcc": [(1, 10), (6, 15), (7, 15), (8, 15)],
    "Fbcc": [(1, 11), (3, 15), (4, 15), (5, 15)],
    "Fpb": [(1, 16), (9, 17)],
    "Fccc": [(1, 15)],
}
_EXTENSION: _Arcs = {
    "Fb*(1-MTb)": [(4, 18)],
    "Fp*(1-MTp)": [(6, 18)],
    "θp": [(18, 6)],
    "θb": [(18, 4)],
    "Fc": [(18, 15), (16, 15)],
}
_VANISHING = 1e-200
BADLY_CLEARED = [10 - 1, 15 - 1]
"""The states that a fault enters when it is left to the back-up, and when both miss it."""


def parameters_of(study: IntervalStudy) -> dict[str, float]:
    """By the paper's symbols; rates are per hour."""
    primary, backup, common = study.primary, study.backup, study.common_cause
    return {
        "Fc": study.line_faults, "Rc": study.line_repair, "Sn": primary.clearing, "Sbn": backup.clearing,
        "Fp": primary.failure, "MTp": primary.monitoring, "Rt": primary.test, "Rr": primary.repair,
        "Fb": backup.failure, "MTb": backup.monitoring, "Rbt": backup.test, "Rbr": backup.repair,
        "Rbp": study.joint_repair, "Sb": study.second_backup_clearing, "Sm": study.manual_switching,
        "Fcc": common.line_and_primary, "Fbcc": common.line_and_backup, "Fpb": common.both_protections,
        "Fccc": common.all_three,
    }  # fmt: skip


class Outcome(NamedTuple):
    """One row for each interval."""

    states: Floats
    indices: Floats
    per_year: Floats
    """Tests, faults left to the back-up, and faults that both miss."""


@dataclass(frozen=True, eq=False)
class Model:
    study: IntervalStudy
    calendar: bool
    extended: bool
    perfect_backup: bool = False
    common_causes: bool = True

    @property
    def states(self) -> tuple[State, ...]:
        return STATES if self.extended else STATES[:17]

    @cached_property
    def arcs(self) -> list[tuple[int, int, str]]:
        """Source and target, counted from 0, and the symbol of the rate."""
        tables = (_PUBLISHED, _EXTENSION) if self.extended else (_PUBLISHED,)
        arcs = [(a - 1, b - 1, symbol) for table in tables for symbol, pairs in table.items() for a, b in pairs]
        return [arc for arc in arcs if not (self.perfect_backup and arc == (0, 7, "θb"))]

    @cached_property
    def rates(self) -> dict[str, float]:
        """Of every symbol but the two for tests."""
        return self._rates_of(self.study)

    def _rates_of(self, study: IntervalStudy) -> dict[str, float]:
        rates = parameters_of(study)
        if self.perfect_backup:
            rates |= dict.fromkeys(("Fb", "Fbcc", "Fpb", "Fccc"), 0.0)
        if not self.common_causes:
            rates |= dict.fromkeys(("Fcc", "Fbcc", "Fpb", "Fccc"), 0.0)
        for side in "pb":
            failure, monitored = rates[f"F{side}"], rates[f"MT{side}"]
            rates |= {f"F{side}*MT{side}": failure * monitored, f"F{side}*(1-MT{side})": failure * (1 - monitored)}
        return rates

    def events_of(self, drawn: Any) -> Floats:
        """The rates without tests in each draw, from a study that holds an array in the place of each number."""
        rates = self._rates_of(drawn)
        events = np.zeros((len(drawn.line_faults), len(self.states), len(self.states)))
        for source, target, symbol in self.arcs:
            events[:, source, target] += rates.get(symbol, 0)
        return events

    def at(self, intervals: Floats, drawn_events: Floats | None = None) -> Outcome:
        """An infinite interval means no tests. With `drawn_events`, each interval is for a draw of its own."""
        events, is_tested = self.matrices[0] if drawn_events is None else drawn_events, np.isfinite(intervals)
        tested, untested = (events, events) if drawn_events is None else (events[is_tested], events[~is_tested])
        states, tests = np.empty((len(intervals), len(self.states))), np.zeros(len(intervals))
        if is_tested.any():
            states[is_tested], tests[is_tested] = self._tested(tested, intervals[is_tested])
        if not is_tested.all():
            states[~is_tested] = _untested(untested)
        flows = np.column_stack([tests / intervals, (states[:, None] @ events[..., BADLY_CLEARED])[:, 0]])
        return Outcome(states, states @ np.eye(5)[[state.counts_in for state in self.states]], flows * HOURS_PER_YEAR)

    def _tested(self, events: Floats, intervals: Floats) -> tuple[Floats, Floats]:
        """The chances of the states, and the tests made in one interval."""
        _, primary_tests, backup_tests = self.matrices
        if self.calendar:
            return on_calendar(self.matrices[1:], *propagator(events, intervals / 2))
        states = steady_states(events + (primary_tests + backup_tests) / intervals[:, None, None])
        return states, states @ (primary_tests + backup_tests).sum(axis=1)

    @cached_property
    def matrices(self) -> Floats:
        """The rates without tests, and where a test of each protection leads."""
        matrices = np.zeros((3, len(self.states), len(self.states)))
        for source, target, symbol in self.arcs:
            layer = {"θp": 1, "θb": 2}.get(symbol, 0)
            matrices[layer, source, target] += 1 if layer else self.rates[symbol]
        return matrices


def _untested(events: Floats) -> Floats:
    # On a line without faults nothing ends a hidden failure. A vanishing way back gives the limit.
    rates = events.copy()
    rates[~rates.any(axis=-1), 0] = _VANISHING
    states = steady_states(rates)
    return np.where(states < _VANISHING**0.5, 0.0, states)


def on_calendar(tests: Floats, ahead: Floats, average: Floats) -> tuple[Floats, Floats]:
    """Time averages over the repeating cycle, and the tests made in one cycle, for any batch of lines and intervals.

    `tests` holds where a test of the primary and of the back-up leads. `ahead` is exp(Q·T/2) and `average` its mean
    over the half interval. The state before a test of the primary is the steady state of J_p·ahead·J_b·ahead.
    """
    jumps = [test + np.diag(1 - test.sum(axis=1)) for test in tests]
    cycle = jumps[0] @ ahead @ jumps[1] @ ahead
    # On a line without faults, the way back from hidden failures can be too unlikely for a float to hold.
    cycle[..., 0] += 1e-290
    before_primary = steady_states(cycle)[..., None, :]
    before_backup = before_primary @ jumps[0] @ ahead
    states = (before_primary @ jumps[0] + before_backup @ jumps[1]) @ average / 2
    made = before_primary @ tests[0].sum(axis=1) + before_backup @ tests[1].sum(axis=1)
    return states[..., 0, :], made[..., 0]
