"""What a generating unit was doing at each moment of a period, from logged events that may overlap.

The states are those of IEEE Std 762: in service, reserve shutdown, forced outage and planned outage.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from reliagui.solvers.arrays import Flags, Floats, Integers

NO_EVENT = -1


class UnitState(IntEnum):
    SERVICE = 0
    RESERVE = 1
    FORCED = 2
    PLANNED = 3


@dataclass(frozen=True)
class UnitEvents:
    """The events of one unit. Each array has the shape (events,).

    Times are whole seconds, so that an event which starts as another ends leaves no gap.
    """

    starts: Integers
    ends: Integers
    states: Integers
    available: Floats
    """The share of its capacity that the unit keeps. Above 0, a forced or planned event is a derating."""


@dataclass(frozen=True)
class UnitHistory:
    """A period cut into spans within which nothing changes.

    `edges` has the shape (spans + 1,) and is in seconds. The other arrays have the shape (spans,). An event is given
    by its index in `UnitEvents`.
    """

    edges: Integers
    states: Integers
    outages: Integers
    """The event to which each span of forced or planned outage is charged, and NO_EVENT elsewhere."""
    forced_loss: Floats
    """The share of capacity that forced deratings take beyond the planned ones."""
    planned_loss: Floats
    forced_deratings: Integers
    """The deepest forced derating in each span, or NO_EVENT."""
    planned_deratings: Integers

    @property
    def seconds(self) -> Integers:
        return np.diff(self.edges)

    def entries(self, state: UnitState) -> Flags:
        """Return a flag for each span, which marks the first span of each unbroken stretch in a state."""
        inside: Flags = self.states == state
        inside[1:] &= self.states[:-1] != state
        return inside


def history_of(events: UnitEvents, cuts: Integers) -> UnitHistory:
    """Return the history from the first of `cuts` to the last, in seconds. No span crosses a cut.

    A span that several outages cover is charged to the one that began first, and on a tie to a forced one. Without an
    outage the span is reserve if a reserve event covers it, and otherwise service. In both, the deepest derating holds.
    """
    starts, ends = (np.clip(times, cuts[0], cuts[-1]) for times in (events.starts, events.ends))
    edges = np.unique(np.concatenate([cuts, starts, ends]))
    first_spans, end_spans = np.searchsorted(edges, starts), np.searchsorted(edges, ends)

    def first_ranked(chosen: Flags, *ranks: Integers | Floats) -> Integers:
        """Return for each span the `chosen` event that covers it and has the lowest `ranks`, or NO_EVENT.

        The first array of `ranks` decides, and the later ones break ties.
        """
        numbers = np.flatnonzero(chosen)
        numbers = numbers[np.lexsort([rank[numbers] for rank in reversed(ranks)])]
        return np.append(numbers, NO_EVENT)[_first_covering(first_spans[numbers], end_spans[numbers], len(edges) - 1)]

    is_reserve, is_derating = events.states == UnitState.RESERVE, events.available > 0
    outages = first_ranked(~is_reserve & ~is_derating, events.starts, events.states)
    states = np.where(first_ranked(is_reserve, events.starts) == NO_EVENT, UnitState.SERVICE, UnitState.RESERVE)
    is_out = outages != NO_EVENT
    states[is_out] = events.states[outages[is_out]]

    forced, planned = (
        np.where(
            is_out, NO_EVENT, first_ranked(is_derating & (events.states == state), events.available, events.starts)
        )
        for state in (UnitState.FORCED, UnitState.PLANNED)
    )
    available = np.append(events.available, 1.0)  # NO_EVENT is −1, so it selects this 1: the full capacity.
    forced_loss = np.maximum(available[planned] - available[forced], 0)
    return UnitHistory(edges, states, outages, forced_loss, 1 - available[planned], forced, planned)


def _first_covering(firsts: Integers, lasts: Integers, spans: int) -> Integers:
    """Return for each span the lowest i with firsts[i] ≤ span < lasts[i], or the number of ranges if there is none.

    A range is the union of two blocks whose length is a power of two. Blocks are halved level by level, each half
    inheriting the lowest number, so the work is O(n log n) however the ranges are nested.
    """
    lowest = np.full(spans, len(firsts), np.int64)
    # This is floor(log2(length)), and −1 for an empty range.
    levels = np.frexp(lasts - firsts)[1] - 1
    for level in range(levels.max(initial=-1), -1, -1):
        size = 1 << level
        lowest[size:] = np.minimum(lowest[size:], lowest[:-size])
        ranges = np.flatnonzero(levels == level)
        np.minimum.at(lowest, firsts[ranges], ranges)
        np.minimum.at(lowest, lasts[ranges] - size, ranges)
    return lowest
