"""A continuous-time Markov chain of any shape: its classes, long run and mean time to failure."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.solvers.markov.gth import steady_state


@dataclass(frozen=True, eq=False)
class Chain:
    """Transitions as three parallel arrays. Parallel transitions add up."""

    size: int
    sources: Integers
    targets: Integers
    rates: Floats

    @classmethod
    def of(cls, size: int, sources: object, targets: object, rates: object) -> Chain:
        """Leaves out self-loops and zero rates, which have no effect."""
        origin, end, rate = np.asarray(sources, int), np.asarray(targets, int), np.asarray(rates, float)
        real = (rate > 0) & (origin != end)
        return cls(size, origin[real], end[real], rate[real])

    @cached_property
    def leaving(self) -> Floats:
        return np.bincount(self.sources, self.rates, self.size).astype(float)

    def dense(self) -> Floats:
        matrix = np.zeros((self.size, self.size))
        np.add.at(matrix, (self.sources, self.targets), self.rates)
        return matrix

    def stopped_at(self, states: Flags) -> Chain:
        kept = ~states[self.sources]
        return Chain(self.size, self.sources[kept], self.targets[kept], self.rates[kept])

    def reachable_from(self, start: int) -> list[int]:
        return _breadth_first(self._successors, [start])

    def closed_classes(self, start: int) -> list[list[int]]:
        """The sets of states that the chain can reach from `start` and then never leaves."""
        candidates = self.reachable_from(start)
        if set(candidates) <= set(_breadth_first(self._predecessors, [start])):
            return [sorted(candidates)]
        from scipy.sparse import csgraph, csr_array

        graph = csr_array((np.ones(len(self.rates)), (self.sources, self.targets)), shape=(self.size, self.size))
        labels = csgraph.connected_components(graph, connection="strong")[1]
        left = set(labels[self.sources][labels[self.sources] != labels[self.targets]].tolist())
        classes: dict[int, list[int]] = {}
        for state in sorted(candidates):
            if labels[state] not in left:
                classes.setdefault(labels[state], []).append(state)
        return list(classes.values())

    def long_run(self, start: int = 0) -> Floats:
        """The limit of the state probabilities from `start`, whatever the classes of the chain."""
        classes = self.closed_classes(start)
        shares = np.ones(1)
        if len(classes) > 1:
            ends = self._restarted(start, classes)[[members[0] for members in classes]]
            shares = ends / ends.sum()
        probabilities = np.zeros(self.size)
        for share, members in zip(shares, classes, strict=True):
            if len(members) == 1:
                probabilities[members] = share
            else:
                probabilities += share * self._steady_state(members)
        return probabilities

    def mean_time_to(self, failed: Flags, start: int = 0) -> float:
        """Infinite when there is any chance of never getting there."""
        if failed[start]:
            return 0.0
        stopped = self.stopped_at(failed)
        classes = stopped.closed_classes(start)
        if not all(failed[members[0]] for members in classes):
            return math.inf
        cycle = stopped._restarted(start, [[members[0] for members in classes]])
        restarts = float(cycle[failed].sum())
        return float(cycle[~failed].sum()) / restarts if restarts else math.inf

    def _restarted(self, start: int, ends: list[list[int]]) -> Floats:
        """The steady state when each set in `ends` becomes its first state and returns to `start` at rate 1."""
        merged, ended = np.arange(self.size), np.zeros(self.size, dtype=bool)
        for members in ends:
            merged[members], ended[members] = members[0], True
        kept = self.stopped_at(ended)
        cycle = Chain(
            self.size,
            np.append(kept.sources, [members[0] for members in ends]),
            np.append(merged[kept.targets], [start] * len(ends)),
            np.append(kept.rates, np.ones(len(ends))),
        )
        return cycle._steady_state(cycle.reachable_from(start))

    def _steady_state(self, members: list[int]) -> Floats:
        # Ordering by distance to one state gives the elimination safe pivots and a narrow band.
        inside = set(members)
        order = [state for state in _breadth_first(self._predecessors, members[:1]) if state in inside]
        position = np.full(self.size, -1)
        position[order] = np.arange(len(order))
        kept = position[self.sources] >= 0
        inner = Chain(len(order), position[self.sources[kept]], position[self.targets[kept]], self.rates[kept])
        probabilities = np.zeros(self.size)
        probabilities[order] = steady_state(inner.dense())
        return probabilities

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


def _breadth_first(neighbours: list[list[int]], starts: Iterable[int]) -> list[int]:
    order = list(starts)
    seen = set(order)
    for state in order:
        for other in neighbours[state]:
            if other not in seen:
                seen.add(other)
                order.append(other)
    return order
