"""A continuous-time Markov chain: its closed classes, its limiting probabilities and its mean first passage times.

The chain need not be irreducible. Every question about it is reduced to the steady state of an irreducible chain,
which `gth` finds without subtraction, so small probabilities and long mean times keep full relative accuracy.

Reference: W. J. Stewart, Introduction to the Numerical Solution of Markov Chains, Princeton, 1994, chapters 1 and 2.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.solvers.markov.gth import steady_state


@dataclass(frozen=True, eq=False)
class Chain:
    """States 0 to `size` − 1, and transition i from `sources[i]` to `targets[i]`. Parallel transitions add up.

    A chain may have an axis of draws: it then stands for many small chains that have the same transitions at different
    rates, and solves them together. `rates` and every result have that axis first. The shapes below write it as `…`.
    """

    size: int
    sources: Integers
    targets: Integers
    rates: Floats
    """Per hour, shape (…, transitions). Each is positive, in one draw at least."""

    @classmethod
    def of(cls, size: int, sources: ArrayLike, targets: ArrayLike, rates: ArrayLike) -> Chain:
        """Return the chain of these transitions, without self-loops and zero rates, which have no effect."""
        chain = cls(size, np.asarray(sources, int), np.asarray(targets, int), np.asarray(rates, float))
        is_positive = (chain.rates > 0).any(axis=0) if chain.has_draws else chain.rates > 0
        return chain._with_only(is_positive & (chain.sources != chain.targets))

    @property
    def has_draws(self) -> bool:
        return self.rates.ndim > 1

    @cached_property
    def leaving(self) -> Floats:
        """The total rate out of each state, per hour, shape (…, size)."""
        return self._summed_rates(self.sources, self.size)

    def dense(self) -> Floats:
        """Return the rates as a matrix with 0 on its diagonal, shape (…, from, to)."""
        cells = self._summed_rates(self.sources * self.size + self.targets, self.size**2)
        return cells.reshape(*self.rates.shape[:-1], self.size, self.size)

    def stopped_at(self, states: Flags) -> Chain:
        """Return the chain in which the flagged states are absorbing."""
        return self._with_only(~states[self.sources])

    def reachable_from(self, start: int) -> list[int]:
        """Return the states that can be reached from `start`, the nearest first."""
        return _breadth_first(self._successors, start)

    def closed_classes(self, start: int) -> list[list[int]]:
        """Return the sets of states that the chain can reach from `start` and then never leaves, each in order."""
        candidates = self.reachable_from(start)
        # If every reachable state leads back to `start`, they form one class. This common case needs no SciPy.
        if set(candidates) <= set(_breadth_first(self._predecessors, start)):
            return [sorted(candidates)]
        from scipy.sparse import csgraph, csr_array

        graph = csr_array((np.ones(len(self.sources)), (self.sources, self.targets)), shape=(self.size, self.size))
        labels = csgraph.connected_components(graph, connection="strong")[1]
        open_labels = set(labels[self.sources][labels[self.sources] != labels[self.targets]].tolist())
        classes: dict[int, list[int]] = {}
        for state in sorted(candidates):
            if labels[state] not in open_labels:
                classes.setdefault(labels[state], []).append(state)
        return list(classes.values())

    def long_run(self, start: int = 0) -> Floats:
        """Return the limit of the state probabilities from `start`, shape (…, size).

        It is the sum, over the closed classes, of the probability of ending in the class times its own steady state.
        """
        return self._solve_by_zero_pattern(lambda chain: chain._long_run(start))

    def mean_time_to(self, failed: Flags, start: int = 0) -> Any:
        """Return the mean hours from `start` until a `failed` state is first entered: a float, or one for each draw.

        It is infinite if there is any chance of never failing. Otherwise let each failure last 1 h on average and end
        in `start`. By the renewal-reward theorem the mean time is then P(not failed) / P(failed) in the steady state.
        """
        hours = self.stopped_at(failed)._solve_by_zero_pattern(
            lambda chain: chain._mean_time_to_absorption(failed, start)
        )
        return hours if self.has_draws else float(hours)

    def frequency_into(self, states: Flags, probabilities: Floats) -> Floats:
        """Return how often per hour the flagged states are entered from the others, shape (…).

        It is Σ p(source)·rate over the transitions that enter them. `probabilities` has the shape (…, size).
        """
        entering = self._with_only(~states[self.sources] & states[self.targets])
        return np.asarray(np.vecdot(probabilities[..., entering.sources], entering.rates))

    def _solve_by_zero_pattern(self, solve: Callable[[Chain], Floats]) -> Floats:
        """Apply `solve` to each group of draws that have the same zero rates, and so the same closed classes."""
        if not self.has_draws or self.rates.all():
            return solve(self)
        groups: dict[bytes, list[int]] = {}
        for draw, is_positive in enumerate(self.rates > 0):
            groups.setdefault(is_positive.tobytes(), []).append(draw)
        solutions = []
        for draws in groups.values():
            checkpoint()
            solutions.append(solve(Chain.of(self.size, self.sources, self.targets, self.rates[draws])))
        return np.concatenate(solutions)[np.argsort(np.concatenate(list(groups.values())))]

    def _long_run(self, start: int) -> Floats:
        classes = self.closed_classes(start)
        if len(classes) == 1:
            return self._steady_state_of(classes[0])
        visits = self._restarted_steady_state(start, classes)[..., [members[0] for members in classes]]
        absorption = visits / visits.sum(axis=-1, keepdims=True)
        probabilities = np.zeros((*self.rates.shape[:-1], self.size))
        for index, members in enumerate(classes):
            within_class = self._steady_state_of(members)[..., members] if len(members) > 1 else 1
            probabilities[..., members] = absorption[..., index, None] * within_class
        return probabilities

    def _mean_time_to_absorption(self, failed: Flags, start: int) -> Floats:
        """Return `mean_time_to` for a chain in which the failed states are absorbing."""
        if failed[start]:
            return np.zeros(self.rates.shape[:-1])
        ends = [members[0] for members in self.closed_classes(start)]
        if not failed[ends].all():
            return np.full(self.rates.shape[:-1], math.inf)
        probabilities = self._restarted_steady_state(start, [ends])
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(probabilities[..., ~failed].sum(axis=-1) / probabilities[..., ends[0]])

    def _restarted_steady_state(self, start: int, ends: list[list[int]]) -> Floats:
        """Return the steady state when each set in `ends` is merged into its first state, which returns to `start`.

        Each returns at the rate 1, so its probability is in proportion to the chance of reaching that set first.
        """
        merged_into, is_end = np.arange(self.size), np.zeros(self.size, dtype=bool)
        for members in ends:
            merged_into[members], is_end[members] = members[0], True
        stopped = self.stopped_at(is_end)
        restarted = Chain(
            self.size,
            np.append(stopped.sources, [members[0] for members in ends]),
            np.append(merged_into[stopped.targets], [start] * len(ends)),
            np.append(stopped.rates, np.ones((*self.rates.shape[:-1], len(ends))), axis=-1),
        )
        return restarted._steady_state_of(restarted.reachable_from(start))

    def _steady_state_of(self, members: list[int]) -> Floats:
        """Return the steady state of one closed class, with 0 for all other states, shape (…, size)."""
        # Ordering by the distance to one state gives the elimination safe pivots and a narrow band.
        inside = set(members)
        order = [state for state in _breadth_first(self._predecessors, members[0]) if state in inside]
        position = np.full(self.size, -1)
        position[order] = np.arange(len(order))
        class_chain = self._with_only(position[self.sources] >= 0)
        renumbered = Chain(len(order), position[class_chain.sources], position[class_chain.targets], class_chain.rates)
        probabilities = np.zeros((*self.rates.shape[:-1], self.size))
        probabilities[..., order] = steady_state(renumbered.dense())
        return probabilities

    def _with_only(self, transitions: Flags) -> Chain:
        if transitions.all():
            return self
        return Chain(self.size, self.sources[transitions], self.targets[transitions], self.rates[..., transitions])

    def _summed_rates(self, bins: Integers, count: int) -> Floats:
        """Return the sum of the rates in each of `count` bins, shape (…, count). `bins` has one for each transition."""
        if not self.has_draws:
            return np.bincount(bins, self.rates, count).astype(float, copy=False)
        # The draws of a bin lie together in memory, as the elimination needs them.
        draws = len(self.rates)
        sums = np.bincount((bins[:, None] * draws + np.arange(draws)).ravel(), self.rates.T.ravel(), count * draws)
        return sums.astype(float, copy=False).reshape(count, draws).T

    @cached_property
    def _successors(self) -> list[list[int]]:
        return _neighbours(self.size, self.sources, self.targets)

    @cached_property
    def _predecessors(self) -> list[list[int]]:
        return _neighbours(self.size, self.targets, self.sources)


def _neighbours(size: int, origins: Integers, ends: Integers) -> list[list[int]]:
    lists: list[list[int]] = [[] for _ in range(size)]
    for origin, end in zip(origins.tolist(), ends.tolist(), strict=True):
        lists[origin].append(end)
    return lists


def _breadth_first(neighbours: list[list[int]], start: int) -> list[int]:
    order, seen = [start], {start}
    for state in order:  # The list grows during the loop, and serves as the queue.
        for other in neighbours[state]:
            if other not in seen:
                seen.add(other)
                order.append(other)
    return order
