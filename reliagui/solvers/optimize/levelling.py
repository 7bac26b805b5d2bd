"""Evens out a workload over the years, by choosing for each job one of the ways in which it could be done."""

from collections.abc import Sequence

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Integers

_MAX_PASSES = 8


def levelled(options: Sequence[Integers], level: int) -> list[int]:
    """Return the way chosen for each job. `options[job][way, year]` is the work of a job in a year.

    A job's ways are in order of preference. Job by job, the first way is taken that minimises

        Σ_year urgency·(work above `level`)²,

    where the urgency falls from 2 in the first year to 1 in the last. Passes repeat until nothing moves. So a job
    leaves its preferred way only to relieve a crowded year. This is a local search (coordinate descent): it need not
    find the lowest peak, but it never returns a higher peak than that of the preferred ways.
    """
    chosen = [0] * len(options)
    workload = preferred = np.sum([ways[0] for ways in options], axis=0)
    urgency = np.linspace(2, 1, len(workload))
    for _ in range(_MAX_PASSES):
        before = list(chosen)
        for job, ways in enumerate(options):
            checkpoint("Levelling the years")
            others = workload - ways[chosen[job]]
            excess = np.maximum(others + ways - level, 0).astype(float)
            chosen[job] = int((excess**2 * urgency).sum(axis=1).argmin())
            workload = others + ways[chosen[job]]
        if chosen == before:
            break
    return chosen if workload.max() <= preferred.max() else [0] * len(options)
