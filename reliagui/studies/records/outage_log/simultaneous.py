"""Forced outages of several units that begin together, more often than independent units would explain."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliagui.solvers.statistics.unit_history import State
from reliagui.studies.records.outage_log.unit_record import UnitRecord

WINDOW_MIN = 15
_DAY_S = 86_400
_SIGNIFICANCE = 0.05


class SimultaneousTrips(NamedTuple):
    sizes: list[int]
    """How many units tripped, on each occasion."""
    by_chance: float
    """The expected number of pairs of independent outages that begin so close together."""
    is_by_day: bool
    """The log has no times of day, so "together" means on the same day."""


def simultaneous_trips(records: Sequence[UnitRecord]) -> SimultaneousTrips | None:
    """Return None unless the pairs of outages that begin together are too many for a Poisson count."""
    from scipy.special import gammainc

    first, last = records[0].history.edges[[0, -1]].tolist()
    entries = [record.history.edges[:-1][record.history.entries(State.FORCED)] for record in records]
    # Outages that the period cuts short would all seem to begin with it.
    entries = [times[times > first] for times in entries]
    counts, times = np.array([len(own) for own in entries]), np.concatenate(entries)
    is_by_day = not (times % _DAY_S).any()
    window = 0 if is_by_day else 60 * WINDOW_MIN
    occasions: list[tuple[int, set[int]]] = []
    for time, unit in sorted(zip(times.tolist(), np.repeat(range(len(counts)), counts).tolist(), strict=True)):
        if not occasions or time > occasions[-1][0] + window:
            occasions.append((time, set()))
        occasions[-1][1].add(unit)
    sizes = [len(units) for _, units in occasions if len(units) > 1]
    pairs = sum(size * (size - 1) // 2 for size in sizes)
    possible_pairs = float(counts.sum() ** 2 - counts @ counts) / 2
    by_chance = possible_pairs * min(1.0, (2 * window or _DAY_S) / (last - first))
    if not pairs or gammainc(pairs, by_chance) >= _SIGNIFICANCE:
        return None
    return SimultaneousTrips(sizes, by_chance, is_by_day)
