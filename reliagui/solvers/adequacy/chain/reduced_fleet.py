"""The approximate steady state of a *reduced* fleet, which is the *whole* fleet with some machines absent.

The steady state of the whole fleet, with those machines ignored, is nearly the answer. That guess starts the iteration,
and it shows which states are too rare to need a place in the chain. The flow that this truncation cuts off is checked
afterwards.

A state of a fleet is a mixed-radix number with one *digit* for each group of like machines, the first group lowest.
The digit is the state of that group, which is how many of its machines are failed and how many are derated.
"""

import contextlib
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from reliagui.solvers.adequacy.chain import priority_crews
from reliagui.solvers.adequacy.chain.states import FleetStates, GroupStates
from reliagui.solvers.adequacy.chain.steady_state import ChainShape, steady_state
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.solvers.markov.iterative import LayeredChain, NotConverged

_Transitions = tuple[Integers, Integers, Floats]
"""(sources, targets, rates per hour)"""
_PRECISION = 1e-12
_MARGIN = 1e3
"""The guess is not exact, so states are kept down to negligible/_MARGIN, and negligible·_MARGIN may be cut off."""


def approximate_steady_state(
    reduced: FleetStates, whole: FleetStates, guess: Callable[[], Floats], negligible: float
) -> Floats:
    """Return the probabilities of the `reduced` fleet, with errors that add up to about `negligible`.

    `guess` gives the `marginal_distribution` of the `whole` fleet. It is called only if an iteration gains from it.
    """
    shape = ChainShape(reduced)
    with contextlib.suppress(NotConverged):
        if shape.suits_moments(negligible):
            return priority_crews.steady_state(reduced, negligible)
        if shape.gains_from_a_guess and ChainShape(whole).gains_from_a_guess:
            start = guess()
            return truncated_steady_state(reduced, start, start > negligible / _MARGIN, negligible * _MARGIN)
    return steady_state(reduced)


def marginal_distribution(whole: FleetStates, probabilities: Floats, counts: Integers) -> Floats:
    """Return the distribution of the states of `counts` machines, which are picked at random from each group.

    `probabilities` are those of the `whole` fleet. The result is indexed by the states of the fleet of `counts`.
    """
    # The groups are reduced in order, one machine at a time. `earlier_size` is the number of states of the groups that
    # are done, which is the place value of this group's digit.
    earlier_size = 1
    for group, count, group_states in zip(whole.fleet.groups, counts.tolist(), whole.groups, strict=True):
        for count_before in range(group.count, count, -1):
            # The one machine that is ignored is running, failed or derated, in proportion to their numbers.
            # The axes of `by_digit` are the later groups, this group, and the earlier groups.
            by_digit = probabilities.reshape(-1, group_states.size, earlier_size)
            reduced_states = GroupStates.of(replace(group, count=count_before - 1), whole.fleet.can_fail(group))
            summed = np.zeros((len(by_digit), reduced_states.size, earlier_size))
            # `machines` counts, for each digit, the machines that are running, failed or derated. Ignoring one of them
            # lowers the number failed by `less_failed`, and the number derated by `less_derated`.
            for machines, less_failed, less_derated in (
                (group_states.running, 0, 0),
                (group_states.failed, 1, 0),
                (group_states.derated, 0, 1),
            ):
                digits = np.flatnonzero(machines)
                targets = reduced_states.index_of(
                    group_states.failed[digits] - less_failed, group_states.derated[digits] - less_derated
                )
                summed[:, targets] += by_digit[:, digits] * (machines[digits, None] / count_before)
            probabilities, group_states = summed.ravel(), reduced_states
        earlier_size *= group_states.size
    return probabilities


def truncated_steady_state(states: FleetStates, guess: Floats, is_kept: Flags, most_cut_off: float) -> Floats:
    """Solve the chain on the states that are kept, by iteration from `guess`. The other states get 0.

    Raises `NotConverged` if the next transition leaves those states with a probability above `most_cut_off`.
    """
    is_kept = is_kept | (guess == guess.max())
    kept, transitions = np.flatnonzero(is_kept), _transitions_among(is_kept, states.transitions())
    if not is_kept.all():
        # A cut can leave states that are never reached or never left, and these would stall the iteration.
        communicates = _communicating_with(int(guess[kept].argmax()), transitions, len(kept))
        kept, transitions = kept[communicates], _transitions_among(communicates, transitions)
    if len(kept) < 2:
        raise NotConverged
    probabilities = np.zeros(states.size)
    chain = LayeredChain(states.layers[kept], lambda: transitions, ChainShape(states).is_deep)
    probabilities[kept] = chain.steady_state(guess[kept], _PRECISION)
    if len(kept) < states.size and _probability_cut_off(states, probabilities) > most_cut_off:
        raise NotConverged
    return probabilities


def _probability_cut_off(states: FleetStates, probabilities: Floats) -> float:
    """Return the probability that the next transition leads to a state that was left out."""
    is_inside, leaving, cut_off = probabilities > 0, np.zeros(states.size), np.zeros(states.size)
    for sources, targets, rates in states.transitions():
        inside = np.flatnonzero(is_inside[sources])
        leaving[sources[inside]] += rates[inside]
        cut_off[sources[inside]] += rates[inside] * ~is_inside[targets[inside]]
    return float(probabilities[is_inside] @ (cut_off[is_inside] / leaving[is_inside]))


def _transitions_among(is_kept: Flags, transitions: Iterable[_Transitions]) -> list[_Transitions]:
    """Return the transitions between the states that are kept, which are numbered anew."""
    numbers, inner = is_kept.cumsum() - 1, []
    for sources, targets, rates in transitions:
        stays = np.flatnonzero(is_kept[sources] & is_kept[targets])
        inner.append((numbers[sources[stays]], numbers[targets[stays]], rates[stays]))
    return inner


def _communicating_with(state: int, transitions: Iterable[_Transitions], size: int) -> Flags:
    """Return, for each state, whether it is in the same strongly connected component as `state`."""
    from scipy.sparse import csgraph, csr_array

    sources, targets, rates = map(np.concatenate, zip(*transitions, strict=True))
    labels = csgraph.connected_components(csr_array((rates, (sources, targets)), (size, size)), connection="strong")[1]
    return np.asarray(labels == labels[state])
