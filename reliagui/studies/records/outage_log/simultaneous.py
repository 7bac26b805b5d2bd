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
    """Return None unless the pairs of outages that begin together are too many for a Poisson count."""
    from scipy.special import gammainc

    first, last = records[0].history.edges[[0, -1]].tolist()
    starts, ends = zip(*(_forced_outages(record.history) for record in records), strict=True)
    counts, times = np.array([len(own) for own in starts]), np.concatenate(starts)
    is_by_day = not (times % _DAY_S).any()
    window = 0 if is_by_day else 60 * WINDOW_MIN
    units = np.repeat(range(len(counts)), counts).tolist()
    occasions: list[tuple[int, dict[int, int]]] = []  # Each has its time, and the end of each unit's outage.
    for time, unit, end in sorted(zip(times.tolist(), units, np.concatenate(ends).tolist(), strict=True)):
        if not occasions or time > occasions[-1][0] + window:
            occasions.append((time, {}))
        occasions[-1][1][unit] = end
    joint = [(time, sorted(unit_ends.values())) for time, unit_ends in occasions if len(unit_ends) > 1]
    sizes = [len(unit_ends) for _, unit_ends in joint]
    pairs = sum(size * (size - 1) // 2 for size in sizes)
    possible_pairs = float(counts.sum() ** 2 - counts @ counts) / 2
    by_chance = possible_pairs * min(1.0, (2 * window or _DAY_S) / (last - first))
    if not pairs or gammainc(pairs, by_chance) >= _SIGNIFICANCE:
        return None
    together_h = sum(unit_ends[-2] - time for time, unit_ends in joint) / 3600
    return SimultaneousTrips(sizes, together_h, by_chance, is_by_day)


def _forced_outages(history: UnitHistory) -> tuple[Integers, Integers]:
    """Return the starts and ends of a unit's forced outages, without one that was under way when the period began."""
    changes = history.edges[np.flatnonzero(np.diff(history.states == UnitState.FORCED, prepend=False, append=False))]
    starts, ends = changes[::2], changes[1::2]
    is_inside = starts > history.edges[0]
    return starts[is_inside], ends[is_inside]
