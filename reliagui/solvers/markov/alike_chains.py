"""Many small chains that have the same transitions at different rates. The methods are those of `Chain`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagui.solvers.arrays import Flags, Floats
from reliagui.solvers.markov.chain import Chain
from reliagui.solvers.markov.gth import steady_states


@dataclass(frozen=True, eq=False)
class AlikeChains:
    rates: Floats
    """(chains, from, to), with 0 on the diagonal."""

    def stopped_at(self, states: Flags) -> AlikeChains:
        return AlikeChains(self.rates * ~states[:, None])

    def long_run(self, start: int) -> Floats:
        classes = self._shape.closed_classes(start)
        shares = self._restarted(start, classes)[:, -len(classes) :] if len(classes) > 1 else np.ones((1, 1))
        probabilities = np.zeros(self.rates.shape[:2])
        for share, members in zip(shares.T / shares.sum(axis=1), classes, strict=True):
            probabilities[:, members] = share[:, None] * _steady(self.rates[:, members][:, :, members])
        return probabilities

    def mean_time_to(self, failed: Flags, start: int) -> Floats:
        if failed[start]:
            return np.zeros(len(self.rates))
        stopped = self.stopped_at(failed)
        ends = [members[0] for members in stopped._shape.closed_classes(start)]
        if not failed[ends].all():
            return np.full(len(self.rates), math.inf)
        cycle = stopped._restarted(start, [ends])
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(cycle[:, :-1].sum(axis=1) / cycle[:, -1])

    @cached_property
    def _shape(self) -> Chain:
        return _chain_of(self.rates[0])

    def _restarted(self, start: int, ends: list[list[int]]) -> Floats:
        """The steady state when each set in `ends` becomes one state, at the end, that returns to `start` at rate 1."""
        ended = {state for members in ends for state in members}
        inner = [state for state in self._shape.reachable_from(start) if state not in ended]
        leaving = self.rates[:, inner]
        cycle = np.pad(leaving[:, :, inner], [(0, 0), (0, len(ends)), (0, len(ends))])
        for end, members in enumerate(ends, len(inner)):
            cycle[:, : len(inner), end], cycle[:, end, 0] = leaving[:, :, members].sum(axis=2), 1
        return _steady(cycle)


def _chain_of(rates: Floats) -> Chain:
    sources, targets = rates.nonzero()
    return Chain(len(rates), sources, targets, rates[sources, targets])


def _steady(rates: Floats) -> Floats:
    """Of irreducible chains. Ordering by distance to the first state gives the elimination safe pivots."""
    order = _chain_of(rates[0].T).reachable_from(0)
    return steady_states(rates[:, order][:, :, order])[:, np.argsort(order)]
