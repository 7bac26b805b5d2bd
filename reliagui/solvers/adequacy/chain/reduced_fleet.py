"""The steady state of a fleet with some machines absent, where only its probable states count.

The whole fleet, seen without those machines, is nearly the answer. It starts the iteration, and it shows which states
are too rare to need a place in the chain. The flow that this cuts off is checked afterwards.
"""

import contextlib
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from reliagui.solvers.adequacy.chain.states import Fleet
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.solvers.markov.iterative import LayeredChain, NotConverged

Batch = tuple[Integers, Integers, Floats]
_PRECISION = 1e-12
_MARGIN = 1e3
"""States this much rarer than what is negligible are kept, as the guess is only near. So much more may be cut off."""


def probabilities(fleet: Fleet, whole: Fleet, counts: Integers, negligible: float) -> Floats:
    """`fleet` has `counts` of the machines in each bank of `whole`."""
    with contextlib.suppress(NotConverged):
        if fleet.is_solved_by_moments(negligible):
            return fleet.by_moments(negligible)
        if fleet.gains_from_a_guess and whole.gains_from_a_guess:
            guess = _seen_without(whole, counts)
            return _iterated(fleet, guess, guess > negligible / _MARGIN, negligible * _MARGIN)
    return fleet.probabilities


def _seen_without(whole: Fleet, counts: Integers) -> Floats:
    """The distribution of the other machines, when some of each bank are picked at random and ignored."""
    chances, earlier = whole.probabilities, 1
    for bank, count, (failed, derated) in zip(whole.banks, counts.tolist(), whole.conditions, strict=True):
        for before in range(bank.count, count, -1):
            by_state = chances.reshape(-1, len(failed), earlier)
            ((fewer_failed, fewer_derated),) = replace(whole, banks=[replace(bank, count=before - 1)]).conditions
            fewer = np.zeros((len(by_state), len(fewer_failed), earlier))
            for machines, down, reduced in ((before - failed - derated, 0, 0), (failed, 1, 0), (derated, 0, 1)):
                own = np.flatnonzero(machines)
                places = fewer_failed.searchsorted(failed[own] - down) + derated[own] - reduced
                fewer[:, places] += by_state[:, own] * (machines[own, None] / before)
            chances, failed, derated = fewer.ravel(), fewer_failed, fewer_derated
        earlier *= len(failed)
    return chances


def _iterated(fleet: Fleet, guess: Floats, kept: Flags, most_cut_off: float) -> Floats:
    kept = kept | (guess == guess.max())
    states, moves = np.flatnonzero(kept), _within(kept, fleet.transitions())
    if not kept.all():
        # A cut can leave states that are never reached or never left, and these would stall the iteration.
        is_linked = _linked_both_ways(moves, len(states), int(guess[states].argmax()))
        states, moves = states[is_linked], _within(is_linked, moves)
    if len(states) < 2:
        raise NotConverged
    chances = np.zeros(fleet.size)
    chain = LayeredChain(fleet.layer[states], lambda: moves, fleet.is_deep)
    chances[states] = chain.steady_state(guess[states], _PRECISION)
    if len(states) < fleet.size and _share_cut_off(fleet, chances) > most_cut_off:
        raise NotConverged
    return chances


def _share_cut_off(fleet: Fleet, chances: Floats) -> float:
    """The probability that the next move is to a state that was left out."""
    is_inside, leaving, cut_off = chances > 0, np.zeros(fleet.size), np.zeros(fleet.size)
    for sources, targets, rates in fleet.transitions():
        inside = np.flatnonzero(is_inside[sources])
        leaving[sources[inside]] += rates[inside]
        cut_off[sources[inside]] += rates[inside] * ~is_inside[targets[inside]]
    return float(chances[is_inside] @ (cut_off[is_inside] / leaving[is_inside]))


def _within(kept: Flags, moves: Iterable[Batch]) -> list[Batch]:
    """The moves between the states that are kept, which are numbered anew."""
    place, inner = kept.cumsum() - 1, []
    for sources, targets, rates in moves:
        stays = np.flatnonzero(kept[sources] & kept[targets])
        inner.append((place[sources[stays]], place[targets[stays]], rates[stays]))
    return inner


def _linked_both_ways(moves: Iterable[Batch], size: int, state: int) -> Flags:
    from scipy.sparse import csgraph, csr_array

    sources, targets, rates = map(np.concatenate, zip(*moves, strict=True))
    labels = csgraph.connected_components(csr_array((rates, (sources, targets)), (size, size)), connection="strong")[1]
    return np.asarray(labels == labels[state])
