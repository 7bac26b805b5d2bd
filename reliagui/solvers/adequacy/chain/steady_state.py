"""The steady state of a fleet's Markov chain, by the solver that suits the chain's shape.

Every solver returns one probability for each state, each to full relative precision, or raises `NotConverged`. For
elimination and iteration, see Stewart, Introduction to the Numerical Solution of Markov Chains (1994).
"""

from __future__ import annotations

import contextlib
import math

import numpy as np

from reliagui.solvers.adequacy.chain import priority_crews
from reliagui.solvers.adequacy.chain.states import Cause, FleetStates
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov import sparse_lu
from reliagui.solvers.markov.chain import Chain
from reliagui.solvers.markov.iterative import LayeredChain, NotConverged

# The numbers of states up to which dense elimination is used.
_ALWAYS_ELIMINATE_STATES = 300
_CAN_ELIMINATE_STATES = 6000
_LAST_RESORT_STATES = 12_000
_KEEP_TRANSITIONS_UP_TO = 2**18
"""The number of states up to which an iteration keeps the transitions in memory."""
_LONG_SIDE = 12
"""A chain is deep if a side of its box has more states than this."""
# The cross-sections of the box, in states, up to which a sparse LU is used. See `ChainShape`.
_LU_FIRST_CHOICE_WIDTH = 2200
_LU_LAST_RESORT_WIDTH = 4500
_MAX_FILL = 5e6
"""The limit on `ChainShape._fill` for an LU as the first choice. It grows in proportion for a last resort."""


class ChainShape:
    """The properties of a chain that decide the choice of a solver.

    The states lie in a box that has one side for the failed machines of each group, and one for its derated machines.
    `sides` has their lengths, the longest first. The cross-section is the number of states divided by the longest side.
    For example, groups of 20 and 3 machines without derating have the sides [21, 4] and a cross-section of 4.
    """

    def __init__(self, states: FleetStates) -> None:
        self._states, self._fleet, self._size = states, states.fleet, states.size
        sides = [group.count + 1 for group in self._fleet.groups if self._fleet.can_fail(group)]
        sides += [group.count + 1 for group in self._fleet.groups if group.derating_rate]
        self.sides = sorted(sides, reverse=True)

    @property
    def effort(self) -> float:
        """Roughly how many operations the steady state and its flows take."""
        if self._size <= _ALWAYS_ELIMINATE_STATES:
            return 5e5 + 3e4 * self._size
        if self.has_product_form:
            return 1e6 + 40 * self._size * len(self.sides)
        if self.is_narrow(_LU_FIRST_CHOICE_WIDTH):
            return 2e6 + 5e3 * self._size * math.prod(self.sides[2:])
        return 1e7 + 150 * self._size * len(self.sides) * self.sides[0] / 2

    @property
    def has_product_form(self) -> bool:
        return not self._fleet.common_cause_rate and (self._fleet.crews_are_shared or not self._fleet.crews)

    @property
    def is_deep(self) -> bool:
        """Whether a group has so many machines that an iteration is slow to cross the box."""
        return self.sides[0] > _LONG_SIDE

    @property
    def _fill(self) -> int:
        """A rough measure of the fill-in of a sparse LU: the states times all the sides but the two longest."""
        return self._size * math.prod(self.sides[2:])

    def is_narrow(self, widest: int) -> bool:
        """Return whether the chain is deep, with a cross-section small enough to keep the fill of an LU small."""
        return (
            self.is_deep
            and self._size <= widest * self.sides[0]
            and self._fill <= _MAX_FILL * widest / _LU_FIRST_CHOICE_WIDTH
        )

    def suits_moments(self, negligible: float = 0) -> bool:
        """Return whether the method of moments in `priority_crews.py` applies, and is quicker than the others."""
        if self._size <= _ALWAYS_ELIMINATE_STATES or not priority_crews.applies(self._fleet):
            return False
        return priority_crews.effort(self._states, negligible) < self.effort / 2

    @property
    def suits_elimination(self) -> bool:
        """Whether elimination is affordable, and better than an iteration.

        It is better with few groups, which make a narrow band, and with rates far apart, which cost an iteration
        digits.
        """
        return self._size <= _CAN_ELIMINATE_STATES and (len(self._fleet.groups) <= 3 or not self._rates_are_alike)

    @property
    def gains_from_a_guess(self) -> bool:
        """Whether an iteration that starts near the answer is quicker than elimination, a product form or an LU."""
        is_quick = self._size <= _CAN_ELIMINATE_STATES or self.has_product_form or len(self.sides) <= 2
        return not is_quick and self._rates_are_alike

    @property
    def _rates_are_alike(self) -> bool:
        rates = [group.failure_rate + group.repair_rate for group in self._fleet.groups if group.failure_rate]
        return bool(rates) and max(rates) < 1e3 * min(rates)


def steady_state(states: FleetStates) -> Floats:
    """Return the long-run probability of each state. If one solver does not converge, the next is tried."""
    if states.size <= _ALWAYS_ELIMINATE_STATES:
        return by_elimination(states)
    shape = ChainShape(states)
    if shape.has_product_form:
        return by_product_form(states)
    if shape.suits_moments():
        with contextlib.suppress(NotConverged):
            return priority_crews.steady_state(states)
    if shape.is_narrow(_LU_FIRST_CHOICE_WIDTH):
        with contextlib.suppress(NotConverged):
            return by_sparse_lu(states)
    if shape.suits_elimination:
        return by_elimination(states)
    try:
        return by_iteration(states)
    except NotConverged:
        if states.size <= _LAST_RESORT_STATES:
            return by_elimination(states)
        if shape.is_narrow(_LU_LAST_RESORT_WIDTH) and not shape.is_narrow(_LU_FIRST_CHOICE_WIDTH):
            return by_sparse_lu(states)
        raise NotConverged(long_rows=len(shape.sides) > 2 and shape.is_deep) from None


def by_elimination(states: FleetStates) -> Floats:
    return states.chain.long_run()


def by_product_form(states: FleetStates) -> Floats:
    """Return the product form, which is exact without priority and without a common cause, and otherwise a guess.

    The weight of a state with k machines failed is W(k) times the probability that it would have with independent
    machines, where W(k) = Π max(1, j/c) over j = 1 … k for c crews. `methods/shared_crews.py` gives the reference.
    """
    fleet, machines = states.fleet, states.fleet.machine_count
    log_factorial = np.append(0, np.cumsum(np.log(np.arange(1, machines + 1))))
    # The logarithm of each state's weight, up to a constant. Each group adds its multinomial term as a higher digit.
    logs = np.zeros(1)
    for group, group_states in zip(fleet.groups, states.groups, strict=True):
        numbers = np.array(group_states)  # The rows are the machines running, derated and failed, by group state.
        log_probabilities = np.log(np.maximum(group.independent_probabilities(), 1e-300))
        logs = np.add.outer(log_probabilities @ numbers - log_factorial[numbers].sum(axis=0), logs).ravel()
    log_waiting = np.log(np.maximum(1, np.arange(machines + 1) / (fleet.crews or machines)))
    logs += np.cumsum(log_waiting)[states.failed]
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


def by_sparse_lu(states: FleetStates) -> Floats:
    """Return the steady state by a sparse LU. The solver takes the common cause as one rate, apart from the chain."""
    batches = (batch for batch in states.batches() if batch.cause is not Cause.COMMON_CAUSE)
    columns = zip(*((batch.sources, batch.targets, batch.rates) for batch in batches), strict=True)
    without_common_cause = Chain.of(states.size, *(np.concatenate(column) for column in columns))
    probable_state = int(by_product_form(states).argmax())
    return sparse_lu.steady_state(without_common_cause, states.fleet.common_cause_rate, probable_state)


def by_iteration(states: FleetStates) -> Floats:
    fleet, is_deep = states.fleet, ChainShape(states).is_deep
    # The transitions are needed three times, and are kept only while they take little memory.
    kept = list(states.batches()) if states.size <= _KEEP_TRANSITIONS_UP_TO else None
    chain = LayeredChain(
        states.layers,
        lambda: ((batch.sources, batch.targets, batch.rates) for batch in kept or states.batches()),
        is_deep,
    )
    # Sweeps fill a state that is guessed too low at once, but drain one that is guessed too high only slowly.
    has_long_queue = is_deep and fleet.crews and not fleet.crews_are_shared
    if has_long_queue:
        guess = np.zeros(states.size)
        guess[_typical_state(states)] = 1
    else:
        guess = by_product_form(states)
    probabilities = chain.steady_state(guess)
    # A slow machine can be far off while every state looks balanced, so its failures must equal its repairs too.
    failures, repairs = np.zeros((2, len(fleet.groups)))
    for batch in kept or states.batches():
        if batch.cause in (Cause.FAILURE, Cause.REPAIR):
            flows = failures if batch.cause is Cause.FAILURE else repairs
            flows[batch.group] += probabilities[batch.sources] @ batch.rates
    if fleet.common_cause_rate:
        for index, group_states in enumerate(states.groups):
            working = states.marginal(probabilities, index) @ (group_states.running + group_states.derated)
            failures[index] += fleet.common_cause_rate * working
    if not np.allclose(failures, repairs, rtol=1e-9, atol=1e-290):
        raise NotConverged
    return probabilities


def _typical_state(states: FleetStates) -> int:
    """Return the state where failures and repairs balance, if each group in turn takes the crews that it needs."""
    state, free_crews = 0, float(states.fleet.crews or 0)
    for index, (group, group_states) in enumerate(zip(states.fleet.groups, states.groups, strict=True)):
        busy_crews = min(free_crews, group.count * group.independent_probabilities().failed)
        free_crews -= busy_crews
        failed = round(group.count - busy_crews * group.repair_rate / group.failure_rate) if group.failure_rate else 0
        # A state is a mixed-radix number with one digit for each group, and the first group is the lowest digit.
        state += int(group_states.failed.searchsorted(failed)) * math.prod(states.radices[:index])
    return state
