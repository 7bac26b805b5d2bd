"""Chooses what a plan is judged by, and how much of the search can afford the exact figure."""

import contextlib
import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from reliagui.core.progress import checkpoint, step
from reliagui.solvers.adequacy.capacity_table import CapacityTable, Levels
from reliagui.solvers.adequacy.overhauls import packing
from reliagui.solvers.adequacy.overhauls.calendar import DAY_MS, WEEK_STARTS, Job, changes, most_at_once
from reliagui.solvers.adequacy.overhauls.objectives import Cost, Demand, ExactEnergy, SmoothedEnergy, Spent, Unevenness
from reliagui.solvers.adequacy.overhauls.search import ACTIVITY, Search
from reliagui.solvers.adequacy.system import Method, Plant
from reliagui.solvers.arrays import Floats, Integers

_MOST_SLOTS = 600
_EXACT_EFFORT, _COUPLED_EXACT_EFFORT = 2e8, 3e9
_MOST_PACKED_BY_COST = 60


class DoesNotFit(Exception):
    """No plan keeps within the limit on overhauls at once."""


class YearLoad(NamedTuple):
    loads: Floats
    """In steps of capacity."""
    moments: Integers
    """When each starts, within its year."""
    scalings: Sequence[tuple[float, float]]


class Planner:
    def __init__(self, plant: Plant, jobs: Sequence[Job], year: int, limit: int | None) -> None:
        self._plant, self._jobs, self._year, self._limit = plant, jobs, year, limit or len(jobs)
        lengths = sorted({job.length for job in jobs})
        self._slots = changes(lengths, WEEK_STARTS[:, None], year)
        if len(self._slots) > _MOST_SLOTS:
            # With this many different lengths, a day counts as out if its start is.
            self._slots = np.arange(0, year, DAY_MS)

    def evenly(self) -> list[int]:
        """Start weeks that keep the capacity on overhaul level."""
        return self._searched(Unevenness(self._plant, np.diff(self._slots, append=self._year) / self._year))

    def for_load(self, load: YearLoad) -> list[int]:
        """Start weeks with the least energy not served."""
        plant, slots = self._plant, self._slots
        demand = Demand(load.loads, slots.searchsorted(load.moments, "right") - 1, len(slots), load.scalings)
        budget = _EXACT_EFFORT if plant.method is Method.INDEPENDENT else _COUPLED_EXACT_EFFORT
        affordable = int(budget / (plant.choice.effort + 3e5))
        possible = math.prod(count + 1 for count in Counter(job.bank for job in self._jobs).values())

        def exact() -> ExactEnergy:
            return ExactEnergy(plant, demand, _shortfall, self._limit, min(possible, affordable))

        if possible <= affordable:
            return self._searched(exact())
        with step(ACTIVITY, 0):
            # Waiting for a crew counts as a higher outage rate. What a common cause loses hardly depends on the plan.
            shares = plant.shares if plant.fleet.crews else [bank.alone() for bank in plant.fleet.banks]
        out = sum(plant.steps[job.bank][0] * job.length / self._year for job in self._jobs)
        weeks = self._searched(SmoothedEnergy(plant, shares, demand, out))
        if affordable >= 8 * len(self._jobs):
            with contextlib.suppress(Spent):
                return self._search(exact()).improved(weeks, rough=False)
        return weeks

    def _search(self, cost: Cost) -> Search:
        return Search(self._jobs, self._slots, self._year, self._limit, cost)

    def _searched(self, cost: Cost) -> list[int]:
        checkpoint(ACTIVITY, 0)
        jobs, year, limit = self._jobs, self._year, self._limit
        fixed = [job for job in jobs if len(job.weeks) == 1]
        if most_at_once([job.length for job in fixed], [job.weeks[0] for job in fixed], year)[1].sum() > limit:
            raise DoesNotFit
        search = self._search(cost)
        weeks = search.greedy()
        is_crowded = sum(job.length for job in jobs) > 0.4 * year
        if (weeks is None or (limit == 1 and is_crowded)) and len(set(jobs)) <= _MOST_PACKED_BY_COST:
            # One at a time, the jobs' costs simply add up, and the programme's plan is the best there is.
            costs = {job: search.alone.get(job, np.zeros(len(WEEK_STARTS))) for job in jobs}
            weeks = packing.packed(jobs, year, limit, costs) or weeks
        if (weeks := weeks or packing.packed(jobs, year, limit)) is None:
            raise DoesNotFit
        return search.improved(weeks)


def _shortfall(levels: Levels, loads: Floats) -> Floats:
    return CapacityTable(levels, Fraction(1)).shortfall(loads)
