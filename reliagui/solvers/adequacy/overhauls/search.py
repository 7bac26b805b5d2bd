"""The search for the cheapest plan: put each task at its best week, then take a few out and put them back, many times.

This is "ruin and recreate" with threshold accepting (Schrimpf and others, Journal of Computational Physics 159, 2000):
a slightly worse plan is accepted early on, to get out of a local minimum. If there are few tasks, branch and bound
follows. The effort and the random numbers are fixed, so the same tasks always get the same plan.

A *task* is one machine's overhaul, and `index` is its position in the list of tasks. A task is *pinned* if it has only
one possible start week, and otherwise *free*. The probabilities of the random moves are heuristics, which affect only
how good a plan is found.

A *slot* is a part of the year within which no overhaul can start or end. The `Objective` gives the *cost* of a plan as
a sum over the slots. *Effort* is a count of computing work, which stands in for a time limit so that the result does
not depend on the computer. `Objective.effort` is that of one call of `marginal_costs`.
"""

import contextlib
import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.overhauls.calendar import WEEK_STARTS, WEEKS, OverhaulTask, covers
from reliagui.solvers.adequacy.overhauls.objectives import EffortSpent, Objective, SlotValues
from reliagui.solvers.arrays import Floats, Integers

ACTIVITY = "Planning the overhauls"
"""The text that is shown with the progress."""
_TIE_TOLERANCE = 1e-9
_ROUNDS_PER_TASK = 100
_MAX_EFFORT = 1.5e9
_FEW_TASKS, _BRANCH_EFFORT = 8, 3e8
"""Branch and bound runs for up to this many free tasks, and may spend this effort."""


@dataclass
class _TrialPlan:
    weeks: list[int]
    """The start week of each task. It has no meaning for a task that is not placed."""
    values: SlotValues
    """The objective's own description of the plan."""
    out: Integers
    """How many machines are on overhaul at the start of each week."""

    def copy(self) -> "_TrialPlan":
        return _TrialPlan(self.weeks.copy(), self.values.copy(), self.out.copy())


class PlanSearch:
    """The search for one objective. A plan is the start week of each task, from 0, and times are in ms."""

    def __init__(
        self, tasks: Sequence[OverhaulTask], slots: Integers, year: int, limit: int, objective: Objective
    ) -> None:
        """`slots` has the start of each slot, and `year` is the length of the year, both in ms.

        `limit` is the most machines that may be on overhaul at the start of any week.
        """
        self._tasks, self._limit, self._objective = tasks, limit, objective
        lengths = {task.length for task in tasks}
        # By the length of an overhaul and then by its start week: a 1 for each slot that it covers, the indices of
        # those slots, and a 1 for each week at whose start it is under way.
        self._slot_coverage = {length: covers(length, slots, year).astype(float) for length in lengths}
        self._slot_indices = {
            length: [np.flatnonzero(row) for row in self._slot_coverage[length]] for length in lengths
        }
        self._week_coverage = {length: covers(length, WEEK_STARTS, year).astype(int) for length in lengths}
        # For each task and start week, 0 if the task may start then and otherwise infinity.
        barred = {task.weeks: np.where(np.isin(np.arange(WEEKS), task.weeks), 0, np.inf) for task in set(tasks)}
        self._window_penalty = [barred[task.weeks] for task in tasks]
        self._free_tasks = [index for index, task in enumerate(tasks) if len(task.weeks) > 1]
        self._pinned_plan = _TrialPlan([0] * len(tasks), objective.empty_plan(), np.zeros(WEEKS, int))
        for index, task in enumerate(tasks):
            if len(task.weeks) == 1:
                self._place(self._pinned_plan, index, task.weeks[0])
        self.costs_alone = {
            task: self._costs_by_week(self._pinned_plan, task) for task in {tasks[index] for index in self._free_tasks}
        }
        """What each free task would cost by start week, with only the pinned ones out."""

    def greedy(self) -> list[int] | None:
        """Put each task at its best week, the costliest first. Return None if that leaves no room for a task."""
        plan = self._pinned_plan.copy()
        for index in sorted(self._free_tasks, key=self._hardest_first):
            checkpoint(ACTIVITY, 0)
            costs = self._costs_of_open_weeks(plan, index)
            if not np.isfinite(lowest := costs.min()):
                return None
            self._place(plan, index, int(np.argmax(costs <= lowest + _TIE_TOLERANCE * abs(lowest))))
        return plan.weeks

    def improved(self, weeks: list[int], accepts_worse: bool = True) -> list[int]:
        """Return the best plan that is found from these start weeks. It stops early if the objective's effort is spent.

        With `accepts_worse`, the search may pass through slightly worse plans on its way.
        """
        best, threshold = weeks, 0.05 if accepts_worse else 0.0
        with contextlib.suppress(EffortSpent):
            plan = self._pinned_plan.copy()
            for index in self._free_tasks:
                self._place(plan, index, weeks[index])
            best_cost = current_cost = self._objective.total(plan.values)
            pinned_cost = self._objective.total(self._pinned_plan.values)
            # Overlapping only adds risk, so no plan is better than each task at its own best week.
            lower_bound = pinned_cost + sum(
                (self.costs_alone[self._tasks[i]] + self._window_penalty[i]).min() for i in self._free_tasks
            )
            # Up to four tasks, the branch and bound that follows does most of the work.
            wanted_rounds = _ROUNDS_PER_TASK * (
                len(self._free_tasks) if len(self._free_tasks) <= 4 else max(15, len(self._free_tasks))
            )
            rounds = int(min(wanted_rounds, _MAX_EFFORT / (4 * self._objective.effort)))
            generator = random.Random(0)
            for done in range(rounds):
                if abs(best_cost - lower_bound) <= _TIE_TOLERANCE * abs(best_cost):
                    break
                checkpoint(ACTIVITY, done / rounds)
                move = self._shifted if generator.random() < 0.25 else self._recreated
                if (trial := move(plan, generator)) is None:
                    continue
                # The threshold is a share of the mean cost of one free task, and falls to 0 over the rounds.
                tolerance = threshold * abs(best_cost - pinned_cost) / len(self._free_tasks) * (1 - done / rounds) ** 2
                if (cost := self._objective.total(trial.values)) <= current_cost + tolerance * generator.random():
                    plan, current_cost = trial, cost
                    if current_cost < best_cost - _TIE_TOLERANCE * abs(best_cost):
                        best, best_cost = plan.weeks, current_cost
            if len(self._free_tasks) <= _FEW_TASKS:
                best = self._branch_and_bound(best, best_cost)
        return best

    def _branch_and_bound(self, best: list[int], lowest: float) -> list[int]:
        """Return a plan that costs less than `lowest`, or else `best`. It is optimal if the effort is not used up."""
        calls_left = _BRANCH_EFFORT / self._objective.effort

        def branch(plan: _TrialPlan, cost: float, waiting: list[int]) -> None:
            """Try each start week, cheapest first, for the costliest of the `waiting` tasks, which are not yet placed.

            `cost` is that of `plan`. The lower bound lets each of the other waiting tasks have its own best week.
            """
            nonlocal best, lowest, calls_left
            checkpoint()
            calls_left -= len(waiting)
            by_week = {index: self._costs_of_open_weeks(plan, index) for index in waiting}
            least = {index: float(costs.min()) for index, costs in by_week.items()}
            index = max(waiting, key=least.__getitem__)
            rest = [other for other in waiting if other != index]
            bound = cost + sum(least[other] for other in rest)
            for week in by_week[index].argsort(kind="stable").tolist():
                if calls_left < 0 or not bound + by_week[index][week] < lowest - _TIE_TOLERANCE * abs(lowest):
                    return
                self._place(deeper := plan.copy(), index, week)
                if rest:
                    branch(deeper, cost + by_week[index][week], rest)
                else:
                    best, lowest = deeper.weeks, cost + by_week[index][week]

        if self._free_tasks:
            branch(self._pinned_plan, self._objective.total(self._pinned_plan.values), self._free_tasks)
        return best

    def _shifted(self, plan: _TrialPlan, generator: random.Random) -> _TrialPlan | None:
        """Move a few neighbours by a week or two, since overhauls that follow closely can only move together."""
        start, shift = plan.weeks[generator.choice(self._free_tasks)], generator.choice((-2, -1, -1, 1, 1, 2))
        in_order = sorted(self._free_tasks, key=lambda index: (plan.weeks[index] - start) % WEEKS)
        moved, trial = in_order[: generator.randint(2, 5)], plan.copy()
        for index in moved:
            if (week := (plan.weeks[index] + shift) % WEEKS) not in self._tasks[index].weeks:
                return None
            self._remove(trial, index)
            self._place(trial, index, week)
        return trial if trial.out.max() <= self._limit else None

    def _hardest_first(self, index: int) -> tuple[bool, float]:
        """Return a sort key: first the tasks that both a window and the limit constrain, and then the costliest first.

        The cost is rounded, so that rounding error does not decide the order of equal tasks.
        """
        task = self._tasks[index]
        is_loose = len(task.weeks) == WEEKS or self._limit >= len(self._tasks)
        return is_loose, -float(f"{self.costs_alone[task].mean():.9g}")

    def _recreated(self, plan: _TrialPlan, generator: random.Random) -> _TrialPlan | None:
        """Return a copy with one task at a random week and a few others planned again, or None if they do not fit.

        The others are mostly taken from around that week.
        """
        first = generator.choice(self._free_tasks)
        task, trial = self._tasks[first], plan.copy()
        near = [week for week in task.weeks if abs(week - plan.weeks[first]) <= 2]
        week = generator.choice(near if generator.random() < 0.3 else task.weeks)
        if generator.random() < 0.6 and (taken := plan.weeks[generator.choice(self._free_tasks)]) in task.weeks:
            week = taken  # Aim at the start week of a random task.
        others = generator.sample(self._free_tasks, min(len(self._free_tasks), 24))
        others = [index for index in others if index != first]
        if generator.random() < 0.7:
            around = week if generator.random() < 0.7 else plan.weeks[first]
            others.sort(key=lambda index: abs(plan.weeks[index] - around) + 3 * generator.random())
        others = others[: generator.randint(1, 4)]
        generator.shuffle(others)
        for index in (first, *others):
            self._remove(trial, index)
        has_room = (trial.out + self._week_coverage[task.length][week]).max() <= self._limit
        if has_room:
            self._place(trial, first, week)
        for index in others if has_room else (first, *others):
            if not self._place_at_best_week(trial, index):
                return None
        if has_room and generator.random() < 0.5:
            self._remove(trial, first)
            self._place_at_best_week(trial, first)
        return trial

    def _place_at_best_week(self, plan: _TrialPlan, index: int) -> bool:
        """Put a task at its best week, and return whether there was room for it."""
        costs = self._costs_of_open_weeks(plan, index)
        if has_room := bool(costs[best := int(costs.argmin())] < np.inf):
            self._place(plan, index, best)
        return has_room

    def _costs_by_week(self, plan: _TrialPlan, task: OverhaulTask) -> Floats:
        """Return what the task would add to the plan's cost, for each start week."""
        return np.asarray(self._slot_coverage[task.length] @ self._objective.marginal_costs(plan.values, task.group))

    def _costs_of_open_weeks(self, plan: _TrialPlan, index: int) -> Floats:
        """Return `_costs_by_week`, with infinity where the task's window or the limit forbids a start."""
        task = self._tasks[index]
        costs = self._costs_by_week(plan, task) + self._window_penalty[index]
        if self._limit < len(self._tasks):
            is_week_full = plan.out >= self._limit
            covers_full_week = self._week_coverage[task.length] @ is_week_full > 0
            costs[covers_full_week] = np.inf
        return costs

    def _place(self, plan: _TrialPlan, index: int, week: int) -> None:
        task = self._tasks[index]
        plan.weeks[index] = week
        self._objective.change(plan.values, task.group, self._slot_indices[task.length][week], out=True)
        plan.out += self._week_coverage[task.length][week]

    def _remove(self, plan: _TrialPlan, index: int) -> None:
        task, week = self._tasks[index], plan.weeks[index]
        self._objective.change(plan.values, task.group, self._slot_indices[task.length][week], out=False)
        plan.out -= self._week_coverage[task.length][week]
