"""Forced outages of several units that begin together, more often than independent units would explain."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliagui.solvers.arrays import Integers
from reliagui.solvers.statistics.unit_history import UnitHistory, UnitState
from reliagui.studies.records.outage_log.unit_record import UnitRecord

WINDOW_MIN = 15
_DAY_S = 86_400
_SIGNIFICANCE = 0.05


class SimultaneousTrips(NamedTuple):
    sizes: list[int]
    """How many units tripped, on each occasion."""
    together_h: float
    """For how long at least two of those units were out together, over all the occasions."""
    by_chance: float
    """The expected number of pairs of independent outages that begin so close together."""
    is_by_day: bool
    """The log has no times of day, so "together" means on the same day."""


def simultaneous_trips(records: Sequence[UnitRecord]) -> SimultaneousTrips | None:
    """Return the occasions on which several units tripped together, or None if chance would explain them.

    An occasion begins with a forced outage and takes in those that begin within `WINDOW_MIN` minutes of it. For
    independent units, the number of pairs within occasions is about Poisson, with the mean `by_chance`.
    """
    from scipy.special import gammainc

    first, last = records[0].history.edges[[0, -1]].tolist()
    starts, ends = zip(*(_forced_outages(record.history) for record in records), strict=True)
    counts, times = np.array([len(unit_starts) for unit_starts in starts]), np.concatenate(starts)
    is_by_day = not (times % _DAY_S).any()
    window_s = 0 if is_by_day else 60 * WINDOW_MIN
    units = np.repeat(range(len(counts)), counts).tolist()
    occasions: list[tuple[int, dict[int, int]]] = []  # Each has its time, and the end of each unit's outage.
    for time, unit, end in sorted(zip(times.tolist(), units, np.concatenate(ends).tolist(), strict=True)):
        if not occasions or time > occasions[-1][0] + window_s:
            occasions.append((time, {}))
        occasions[-1][1][unit] = end
    shared_occasions = [(time, sorted(unit_ends.values())) for time, unit_ends in occasions if len(unit_ends) > 1]
    sizes = [len(unit_ends) for _, unit_ends in shared_occasions]
    pairs = sum(size * (size - 1) // 2 for size in sizes)
    possible_pairs = float(counts.sum() ** 2 - counts @ counts) / 2
    by_chance = possible_pairs * min(1.0, (2 * window_s or _DAY_S) / (last - first))
    # gammainc(k, m) is the probability that a Poisson count with the mean m is at least k.
    if not pairs or gammainc(pairs, by_chance) >= _SIGNIFICANCE:
        return None
    # At least two units are out until the last but one of them returns.
    together_h = sum(unit_ends[-2] - time for time, unit_ends in shared_occasions) / 3600
    return SimultaneousTrips(sizes, together_h, by_chance, is_by_day)


def _forced_outages(history: UnitHistory) -> tuple[Integers, Integers]:
    """Return the starts and ends of a unit's forced outages, without one that was under way when the period began."""
    changes = history.edges[np.flatnonzero(np.diff(history.states == UnitState.FORCED, prepend=False, append=False))]
    starts, ends = changes[::2], changes[1::2]
    is_inside = starts > history.edges[0]
    return starts[is_inside], ends[is_inside]
