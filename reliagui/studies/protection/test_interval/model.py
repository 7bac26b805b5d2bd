"""The Markov model of a line with a primary protection P and a remote back-up B, which are tested periodically.

The model comes from a paper on the optimum routine test interval, whose symbols and numbers of states are kept. Its
transitions are a reconstruction from the paper's text and printed figures, as docs/test-interval.md explains. Rates are
per hour and intervals in hours.

Tests come at random, at the rate 1/T, or on a calendar. Random tests are transitions of the chain like any other. On a
calendar the chain runs without tests for T/2, a test then moves it at once, and the two protections take turns.

A fault is badly cleared if it is left to the back-up, or if both protections miss it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.chain import Chain
from reliagui.solvers.markov.gth import steady_state
from reliagui.solvers.markov.transient import propagator, propagator_at_rising_times
from reliagui.studies.protection.test_interval.inputs import IntervalStudy

AVAILABILITY, DEPENDABILITY, UNAVAILABILITY, ABNORMAL, UNWANTED = range(5)
"""The paper's five indices. Each is the sum of the probabilities of some states."""
NUMERALS = ("I", "II", "III", "IV", "V")


class LineState(NamedTuple):
    """One state of the line and its protections, and the index that it counts in."""

    short: str
    meaning: str
    counts_in: int


STATES = (
    LineState("Ready", "Line energised; primary and back-up ready", AVAILABILITY),
    LineState("Fault", "Line faulted; both protections ready", DEPENDABILITY),
    LineState("P test", "Primary under test", UNAVAILABILITY),
    LineState("P hidden", "Primary failed, unnoticed", UNAVAILABILITY),
    LineState("P repair", "Primary under repair", UNAVAILABILITY),
    LineState("B hidden", "Back-up failed, unnoticed", UNAVAILABILITY),
    LineState("B repair", "Back-up under repair", UNAVAILABILITY),
    LineState("B test", "Back-up under test", UNAVAILABILITY),
    LineState("Isolated", "Line isolated for repair; both protections ready", DEPENDABILITY),
    LineState("Fault, P out", "Line faulted with the primary out; the back-up clears it", DEPENDABILITY),
    LineState("Fault, B out", "Line faulted with the back-up out; the primary clears it", DEPENDABILITY),
    LineState("Isolated, P out", "Line isolated for repair; primary out", DEPENDABILITY),
    LineState("Isolated, B out", "Line isolated for repair; back-up out", DEPENDABILITY),
    LineState("Wider outage", "Line and a neighbour isolated by the second back-up", ABNORMAL),
    LineState("Fault, both out", "Line faulted with both protections out", ABNORMAL),
    LineState("Both in repair", "Line energised; both protections under repair", UNAVAILABILITY),
    LineState("Isolated, both out", "Line isolated, neighbour restored; both protections out", UNWANTED),
    LineState("Both hidden", "Both protections failed, unnoticed", UNAVAILABILITY),
)

_Transitions = dict[str, list[tuple[int, int]]]
"""By the symbol of its rate, each transition's source and target, with the states numbered from 1 as in the paper."""
_PUBLISHED: _Transitions = {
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
_EXTENSION: _Transitions = {
    "Fb*(1-MTb)": [(4, 18)],
    "Fp*(1-MTp)": [(6, 18)],
    "θp": [(18, 6)],
    "θb": [(18, 4)],
    "Fc": [(18, 15), (16, 15)],
}
_PUBLISHED_STATES = 17
TEST_SYMBOLS = ("θp", "θb")
"""A test of the primary, and a test of the back-up."""
_BADLY_CLEARED = (10, 15)
"""The states, numbered from 1, that a fault enters when it is left to the back-up and when both protections miss it."""

PARAMETER_PLACES: dict[str, tuple[str, ...]] = {
    "Fc": ("line_faults",),
    "Rc": ("line_repair",),
    "Sn": ("primary", "clearing"),
    "Sbn": ("backup", "clearing"),
    "Fp": ("primary", "failure"),
    "MTp": ("primary", "monitoring"),
    "Rt": ("primary", "test"),
    "Rr": ("primary", "repair"),
    "Fb": ("backup", "failure"),
    "MTb": ("backup", "monitoring"),
    "Rbt": ("backup", "test"),
    "Rbr": ("backup", "repair"),
    "Rbp": ("joint_repair",),
    "Sb": ("second_backup_clearing",),
    "Sm": ("manual_switching",),
    "Fcc": ("common_cause", "line_and_primary"),
    "Fbcc": ("common_cause", "line_and_backup"),
    "Fpb": ("common_cause", "both_protections"),
    "Fccc": ("common_cause", "all_three"),
}
"""By the paper's symbol, where each parameter is in a study. All are rates, except the two monitored shares."""
SHARE_SYMBOLS = ("MTp", "MTb")


def parameters_of(study: IntervalStudy) -> dict[str, float]:
    """Return the study's value of each symbol in `PARAMETER_PLACES`."""
    return {symbol: attrgetter(".".join(place))(study) for symbol, place in PARAMETER_PLACES.items()}


class LongRun(NamedTuple):
    """The long-run figures of a line at n test intervals."""

    states: Floats
    """The probability of each state, shape (n, states)."""
    indices: Floats
    """The five indices, shape (n, 5)."""
    per_year: Floats
    """The tests, the faults left to the back-up and the faults that both protections miss, shape (n, 3)."""

    @property
    def not_ready(self) -> Floats:
        """1 − availability, without the subtraction."""
        return np.asarray(self.states[:, 1:].sum(axis=1))

    @property
    def unavailability(self) -> Floats:
        return self.indices[:, UNAVAILABILITY]

    def cost(self, prices: tuple[float, float, float] | Floats) -> Floats:
        """Return the yearly cost at the `prices` of the three events of `per_year`, shape (3,) or (n, 3)."""
        return np.asarray(np.vecdot(self.per_year, prices))


@dataclass(frozen=True, eq=False)
class LineModel:
    """One line, or many that differ only in their parameters, such as the draws of a line or the lines of a fleet."""

    parameters: Mapping[str, Any]
    """By symbol. Either each is a float, or each is an array of the shape (draws,)."""
    calendar: bool
    """Whether tests follow a calendar. Otherwise they come at random."""
    extended: bool
    """Whether to add the state in which both protections have failed unnoticed, and faults during a joint repair."""
    perfect_backup: bool = False
    """Whether the back-up never fails and is never out for a test."""
    common_causes: bool = True

    @property
    def states(self) -> tuple[LineState, ...]:
        return STATES if self.extended else STATES[:_PUBLISHED_STATES]

    @cached_property
    def transitions(self) -> list[tuple[int, int, str]]:
        """The source and the target of each, counted from 0, and the symbol of its rate."""
        tables = (_PUBLISHED, _EXTENSION) if self.extended else (_PUBLISHED,)
        found = [(a - 1, b - 1, symbol) for table in tables for symbol, pairs in table.items() for a, b in pairs]
        if self.perfect_backup:
            found.remove((0, 7, "θb"))  # From "Ready" to "B test".
        return found

    @cached_property
    def rates(self) -> dict[str, Any]:
        """The value of every symbol in `transitions`, except the two for tests."""
        rates = dict(self.parameters)
        if self.perfect_backup:
            rates |= {symbol: 0 * rates[symbol] for symbol in ("Fb", "Fbcc", "Fpb", "Fccc")}
        if not self.common_causes:
            rates |= {symbol: 0 * rates[symbol] for symbol in ("Fcc", "Fbcc", "Fpb", "Fccc")}
        for side in "pb":
            failure, monitored = rates[f"F{side}"], rates[f"MT{side}"]
            rates |= {f"F{side}*MT{side}": failure * monitored, f"F{side}*(1-MT{side})": failure * (1 - monitored)}
        return rates

    @cached_property
    def untested(self) -> Chain:
        """The chain without routine tests."""
        sources, targets, symbols = zip(*(row for row in self.transitions if row[2] not in TEST_SYMBOLS), strict=True)
        return Chain.of(len(self.states), sources, targets, np.array([self.rates[symbol] for symbol in symbols]).T)

    @cached_property
    def test_moves(self) -> Floats:
        """For the primary and the back-up, a 1 where its test leads from one state to another: shape (2, from, to).

        A test that falls due in any other state is skipped.
        """
        moves = np.zeros((len(TEST_SYMBOLS), len(self.states), len(self.states)))
        for source, target, symbol in self.transitions:
            if symbol in TEST_SYMBOLS:
                moves[TEST_SYMBOLS.index(symbol), source, target] = 1
        return moves

    def at(self, intervals: Floats) -> LongRun:
        """Return the figures at n intervals, where infinity means no tests. With draws, each draw has one interval."""
        states, tests = self._on_calendar(intervals) if self.calendar else self._with_random_tests(intervals)
        per_hour = np.column_stack([tests / intervals, self._badly_cleared(states)])
        return LongRun(states, states @ self._index_of_states, per_hour * HOURS_PER_YEAR)

    def badly_cleared_per_year(self, intervals: Floats) -> Floats:
        """Return the last two figures of `LongRun.per_year`, shape (k, draws, 2), for draws that are on a calendar.

        Each draw is solved at k rising intervals, shape (k, draws), which takes far less work than k calls of `at`.
        """
        states, _ = self._over_the_cycle(*propagator_at_rising_times(self._untested_rates, intervals / 2))
        return self._badly_cleared(states) * HOURS_PER_YEAR

    def _with_random_tests(self, intervals: Floats) -> tuple[Floats, Floats]:
        """Return the state probabilities, shape (n, states), and the tests that are made in one interval."""
        untested = self.untested
        _, sources, targets = self.test_moves.nonzero()
        rates = np.empty((len(intervals), len(untested.sources) + len(sources)), order="F")
        rates[:, : len(untested.sources)] = untested.rates
        rates[:, len(untested.sources) :] = 1 / intervals[:, None]
        tested = Chain(untested.size, np.append(untested.sources, sources), np.append(untested.targets, targets), rates)
        states = tested.long_run()
        return states, states[:, sources].sum(axis=1)

    def _on_calendar(self, intervals: Floats) -> tuple[Floats, Floats]:
        """Return the same as `_with_random_tests`, for tests on a calendar."""
        states, tests = np.empty((len(intervals), len(self.states))), np.zeros(len(intervals))
        is_tested = np.isfinite(intervals)
        if not is_tested.all():
            states[:] = self.untested.long_run()
        if is_tested.any():
            rates = self._untested_rates[is_tested] if self.untested.has_draws else self._untested_rates
            states[is_tested], tests[is_tested] = self._over_the_cycle(*propagator(rates, intervals[is_tested] / 2))
        return states, tests

    def _over_the_cycle(self, transition: Floats, mean: Floats) -> tuple[Floats, Floats]:
        """Return the mean state probabilities over the repeating cycle of a calendar, and the tests in one cycle.

        `transition` is A = exp(Q·T/2) of the chain without tests, and `mean` is its mean M over that half interval.
        Both have the shape (…, states, states). With the jumps J_p and J_b that the two tests make, the probabilities
        u just before a test of the primary, and v just before a test of the back-up, satisfy

            u = u·J_p·A·J_b·A,   v = u·J_p·A,   and the mean over the cycle is (u·J_p + v·J_b)·M / 2.
        """
        is_test_made = self.test_moves.sum(axis=2)
        primary_jump, backup_jump = self.test_moves + np.eye(len(self.states)) * (1 - is_test_made[:, None])
        cycle = primary_jump @ transition @ backup_jump @ transition
        # On a line without faults, the way back from hidden failures can be too unlikely for a float to hold.
        # A negligible transition from every state to "Ready" keeps the steady state unique.
        cycle[..., 0] += 1e-290
        before_primary = steady_state(cycle)[..., None, :]
        before_backup = before_primary @ primary_jump @ transition
        states = (before_primary @ primary_jump + before_backup @ backup_jump) @ mean / 2
        tests = before_primary @ is_test_made[0] + before_backup @ is_test_made[1]
        return states[..., 0, :], tests[..., 0]

    def _badly_cleared(self, states: Floats) -> Floats:
        """Return the faults per hour that are left to the back-up and that both protections miss, shape (…, 2)."""
        return np.asarray((states[..., None, :] @ self._rates_into_badly_cleared)[..., 0, :])

    @cached_property
    def _untested_rates(self) -> Floats:
        return np.ascontiguousarray(self.untested.dense())

    @cached_property
    def _rates_into_badly_cleared(self) -> Floats:
        return self._untested_rates[..., [state - 1 for state in _BADLY_CLEARED]]

    @cached_property
    def _index_of_states(self) -> Floats:
        """A 1 where a state counts in an index, shape (states, 5)."""
        return np.eye(len(NUMERALS))[[state.counts_in for state in self.states]]
