"""Plans the overhauls: chooses the objective, and decides how much of the search can afford the exact EENS.

The objectives sum over *slots*, which are stretches of the year in which no overhaul can start or end. The exact EENS
needs a capacity table for each *set* of machines that are on overhaul together. Effort is a count of operations.

A *task* is one machine's overhaul, and is *pinned* if it has only one possible start week. The *integer programme* is
`packing.packed`, which returns None if it finds no plan.
"""

import contextlib
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from reliagui.core.progress import checkpoint, step
from reliagui.solvers.adequacy.assessment import Assessment
from reliagui.solvers.adequacy.overhauls import packing
from reliagui.solvers.adequacy.overhauls.calendar import DAY_MS, WEEK_STARTS, OverhaulTask, changes, most_at_once
from reliagui.solvers.adequacy.overhauls.objectives import (
    EffortSpent,
    ExactEens,
    LevelCapacity,
    Objective,
    SlottedLoad,
    SmoothedEens,
)
from reliagui.solvers.adequacy.overhauls.search import ACTIVITY, PlanSearch
from reliagui.solvers.arrays import Integers

_MAX_SLOTS = 600
_EXACT_EFFORT, _COUPLED_EXACT_EFFORT = 2e8, 3e9
"""What may be spent on exact tables. Coupled machines get more, because the smoothed EENS suits them less."""
_MAX_PACKED_BY_COST = 60
"""The integer programme is given costs only for up to this many different tasks."""
_EFFORT_BESIDE_TABLE = 3e5
"""The effort that is allowed for each set, on top of that of its capacity table."""
_SETS_PER_TASK_TO_POLISH = 8
_CROWDED_SHARE = 0.4
"""The year is crowded if the overhauls, end to end, would fill more than this share of it."""


class DoesNotFit(Exception):
    """No plan keeps within the limit on overhauls at once."""


class Planner:
    """Makes a plan, which is the start week of each task, from 0. Its methods raise `DoesNotFit` if there is none."""

    def __init__(self, assessment: Assessment, tasks: Sequence[OverhaulTask], year: int, limit: int | None) -> None:
        """`assessment` is of the system without overhauls. `year` is in ms, and `limit` is on overhauls at once."""
        self._assessment, self._plant = assessment, assessment.system.plant
        self._tasks, self._year, self._limit = tasks, year, limit or len(tasks)
        lengths = sorted({task.length for task in tasks})
        self._slot_starts = changes(lengths, WEEK_STARTS[:, None], year)
        if len(self._slot_starts) > _MAX_SLOTS:
            # There are too many different lengths, so each day is a slot. It is in an overhaul if its start is.
            self._slot_starts = np.arange(0, year, DAY_MS)

    def level_plan(self) -> list[int]:
        """Return a plan that keeps the capacity on overhaul level."""
        return self._best_plan(LevelCapacity(self._plant, np.diff(self._slot_starts, append=self._year) / self._year))

    def least_eens_plan(self, moments: Integers) -> list[int]:
        """Return the plan with the least EENS that is found. `moments` say when in the year each load step starts."""
        system, method, plant, tasks = self._assessment.system, self._assessment.method, self._plant, self._tasks
        slots = self._slot_starts.searchsorted(moments, "right") - 1
        load = SlottedLoad(
            system.load.mw / float(plant.increment_mw), slots, len(self._slot_starts), system.load_levels
        )
        budget = _EXACT_EFFORT if plant.fleet.is_independent else _COUPLED_EXACT_EFFORT
        affordable_sets = int(budget / (method.effort + _EFFORT_BESIDE_TABLE))
        possible_sets = math.prod(count + 1 for count in Counter(task.group for task in tasks).values())

        def exact() -> ExactEens:
            return ExactEens(method, load, self._limit, min(possible_sets, affordable_sets))

        if possible_sets <= affordable_sets:
            return self._best_plan(exact())
        weeks = self._best_plan(self._smoothed_objective(load))
        # The exact EENS can then only polish the plan, and only if a few sets for each task are affordable.
        if affordable_sets >= _SETS_PER_TASK_TO_POLISH * len(tasks):
            with contextlib.suppress(EffortSpent):
                return self._search(exact()).improved(weeks, accepts_worse=False)
        return weeks

    def _smoothed_objective(self, load: SlottedLoad) -> SmoothedEens:
        """Return the approximate EENS, which treats the machines as independent.

        Waiting for a crew counts as a higher outage rate. A common cause is ignored, since what it loses hardly depends
        on the plan.
        """
        plant = self._plant
        if plant.fleet.crews:
            with step(ACTIVITY, 0):
                machines = self._assessment.capacity.machine_probabilities
        else:
            machines = [group.independent_probabilities() for group in plant.fleet.groups]
        mean_on_overhaul = sum(plant.ratings[task.group].running * task.length / self._year for task in self._tasks)
        return SmoothedEens(plant, machines, load, mean_on_overhaul)

    def _search(self, objective: Objective) -> PlanSearch:
        return PlanSearch(self._tasks, self._slot_starts, self._year, self._limit, objective)

    def _best_plan(self, objective: Objective) -> list[int]:
        """Make a first plan by the greedy search or the integer programme, and return it improved by local search."""
        checkpoint(ACTIVITY, 0)
        tasks, year, limit = self._tasks, self._year, self._limit
        pinned = [task for task in tasks if len(task.weeks) == 1]
        _, is_under_way = most_at_once([task.length for task in pinned], [task.weeks[0] for task in pinned], year)
        if is_under_way.sum() > limit:
            raise DoesNotFit
        search = self._search(objective)
        weeks = search.greedy()
        is_crowded = sum(task.length for task in tasks) > _CROWDED_SHARE * year
        needs_programme = weeks is None or (limit == 1 and is_crowded)
        if needs_programme and len(set(tasks)) <= _MAX_PACKED_BY_COST:
            # One at a time, the tasks' costs simply add up, and the programme's plan is the best there is.
            costs = {task: search.costs_alone.get(task, np.zeros(len(WEEK_STARTS))) for task in tasks}
            weeks = packing.packed(tasks, year, limit, costs) or weeks
        if (weeks := weeks or packing.packed(tasks, year, limit)) is None:
            raise DoesNotFit
        return search.improved(weeks)
