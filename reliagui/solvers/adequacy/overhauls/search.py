"""The search for the cheapest plan: put each task at its best week, then take a few out and put them back, many times.

This is "ruin and recreate" with threshold accepting (Schrimpf and others, Journal of Computational Physics 159, 2000):
a slightly worse plan is accepted early on, to get out of a local minimum. If there are few tasks, branch and bound
follows. The effort and the random numbers are fixed, so the same tasks always get the same plan.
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
_TIE = 1e-9
_ROUNDS_PER_TASK = 100
_MOST_EFFORT = 1.5e9
_FEW_TASKS, _BRANCH_EFFORT = 8, 3e8


@dataclass
class _TrialPlan:
    weeks: list[int]
    values: SlotValues
    out: Integers
    """How many machines are on overhaul at the start of each week."""

    def copy(self) -> "_TrialPlan":
        return _TrialPlan(self.weeks.copy(), self.values.copy(), self.out.copy())


class PlanSearch:
    """The search for one objective. A plan is the start week of each task, from 0, and times are in ms."""

    def __init__(
        self, tasks: Sequence[OverhaulTask], slots: Integers, year: int, limit: int, objective: Objective
    ) -> None:
        """`slots` are the moments at which the objective's slots start, and `limit` is on overhauls at once."""
        self._tasks, self._limit, self._objective = tasks, limit, objective
        lengths = {task.length for task in tasks}
        self._in_slots = {length: covers(length, slots, year).astype(float) for length in lengths}
        self._slots = {length: [np.flatnonzero(row) for row in self._in_slots[length]] for length in lengths}
        self._in_weeks = {length: covers(length, WEEK_STARTS, year).astype(int) for length in lengths}
        barred = {task.weeks: np.where(np.isin(np.arange(WEEKS), task.weeks), 0, np.inf) for task in set(tasks)}
        self._barred = [barred[task.weeks] for task in tasks]
        self._free = [index for index, task in enumerate(tasks) if len(task.weeks) > 1]
        self._pinned = _TrialPlan([0] * len(tasks), objective.empty_plan(), np.zeros(WEEKS, int))
        for index, task in enumerate(tasks):
            if len(task.weeks) == 1:
                self._put(self._pinned, index, task.weeks[0])
        self.costs_alone = {
            task: self._costs_by_week(self._pinned, task) for task in {tasks[index] for index in self._free}
        }
        """What each free task would cost by start week, with only the pinned ones out."""

    def greedy(self) -> list[int] | None:
        """Put each task at its best week, the costliest first. Return None if that leaves no room for a task."""
        plan = self._pinned.copy()
        for index in sorted(self._free, key=self._hardest_first):
            checkpoint(ACTIVITY, 0)
            costs = self._costs_of_open_weeks(plan, index)
            if not np.isfinite(lowest := costs.min()):
                return None
            self._put(plan, index, int(np.argmax(costs <= lowest + _TIE * abs(lowest))))
        return plan.weeks

    def improved(self, weeks: list[int], accepts_worse: bool = True) -> list[int]:
        """Return the best plan that is found from these start weeks."""
        best, threshold = weeks, 0.05 if accepts_worse else 0.0
        with contextlib.suppress(EffortSpent):
            plan = self._pinned.copy()
            for index in self._free:
                self._put(plan, index, weeks[index])
            lowest = now = self._objective.total(plan.values)
            base = self._objective.total(self._pinned.values)
            # Overlapping only adds risk, so no plan is better than each task at its own best week.
            ideal = base + sum((self.costs_alone[self._tasks[i]] + self._barred[i]).min() for i in self._free)
            # Up to four tasks, the branch and bound that follows does most of the work.
            wanted = _ROUNDS_PER_TASK * (len(self._free) if len(self._free) <= 4 else max(15, len(self._free)))
            rounds = int(min(wanted, _MOST_EFFORT / (4 * self._objective.effort)))
            generator = random.Random(0)
            for done in range(rounds):
                if abs(lowest - ideal) <= _TIE * abs(lowest):
                    break
                checkpoint(ACTIVITY, done / rounds)
                move = self._shifted if generator.random() < 0.25 else self._recreated
                if (trial := move(plan, generator)) is None:
                    continue
                tolerance = threshold * abs(lowest - base) / len(self._free) * (1 - done / rounds) ** 2
                if (cost := self._objective.total(trial.values)) <= now + tolerance * generator.random():
                    plan, now = trial, cost
                    if now < lowest - _TIE * abs(lowest):
                        best, lowest = plan.weeks, now
            if len(self._free) <= _FEW_TASKS:
                best = self._branch_and_bound(best, lowest)
        return best

    def _branch_and_bound(self, best: list[int], lowest: float) -> list[int]:
        """Return a plan that costs less than `lowest`, or else `best`. It is optimal if the effort is not used up."""
        left = _BRANCH_EFFORT / self._objective.effort

        def branch(plan: _TrialPlan, cost: float, waiting: list[int]) -> None:
            nonlocal best, lowest, left
            checkpoint()
            left -= len(waiting)
            by_week = {index: self._costs_of_open_weeks(plan, index) for index in waiting}
            least = {index: float(costs.min()) for index, costs in by_week.items()}
            index = max(waiting, key=least.__getitem__)
            rest = [other for other in waiting if other != index]
            bound = cost + sum(least[other] for other in rest)
            for week in by_week[index].argsort(kind="stable").tolist():
                if left < 0 or not bound + by_week[index][week] < lowest - _TIE * abs(lowest):
                    return
                self._put(deeper := plan.copy(), index, week)
                if rest:
                    branch(deeper, cost + by_week[index][week], rest)
                else:
                    best, lowest = deeper.weeks, cost + by_week[index][week]

        if self._free:
            branch(self._pinned, self._objective.total(self._pinned.values), self._free)
        return best

    def _shifted(self, plan: _TrialPlan, generator: random.Random) -> _TrialPlan | None:
        """Move a few neighbours by a week or two, since overhauls that follow closely can only move together."""
        start, shift = plan.weeks[generator.choice(self._free)], generator.choice((-2, -1, -1, 1, 1, 2))
        in_order = sorted(self._free, key=lambda index: (plan.weeks[index] - start) % WEEKS)
        moved, trial = in_order[: generator.randint(2, 5)], plan.copy()
        for index in moved:
            if (week := (plan.weeks[index] + shift) % WEEKS) not in self._tasks[index].weeks:
                return None
            self._take(trial, index)
            self._put(trial, index, week)
        return trial if trial.out.max() <= self._limit else None

    def _hardest_first(self, index: int) -> tuple[bool, float]:
        task = self._tasks[index]
        is_loose = len(task.weeks) == WEEKS or self._limit >= len(self._tasks)
        return is_loose, -float(f"{self.costs_alone[task].mean():.9g}")

    def _recreated(self, plan: _TrialPlan, generator: random.Random) -> _TrialPlan | None:
        """Move one task to a random week, and plan a few others again, mostly from around that week."""
        first = generator.choice(self._free)
        task, trial = self._tasks[first], plan.copy()
        near = [week for week in task.weeks if abs(week - plan.weeks[first]) <= 2]
        week = generator.choice(near if generator.random() < 0.3 else task.weeks)
        if generator.random() < 0.6 and (taken := plan.weeks[generator.choice(self._free)]) in task.weeks:
            week = taken
        others = generator.sample(self._free, min(len(self._free), 24))
        others = [index for index in others if index != first]
        if generator.random() < 0.7:
            around = week if generator.random() < 0.7 else plan.weeks[first]
            others.sort(key=lambda index: abs(plan.weeks[index] - around) + 3 * generator.random())
        others = others[: generator.randint(1, 4)]
        generator.shuffle(others)
        for index in (first, *others):
            self._take(trial, index)
        has_room = (trial.out + self._in_weeks[task.length][week]).max() <= self._limit
        if has_room:
            self._put(trial, first, week)
        if not all(self._put_best(trial, index) for index in (others if has_room else (first, *others))):
            return None
        if has_room and generator.random() < 0.5:
            self._take(trial, first)
            self._put_best(trial, first)
        return trial

    def _put_best(self, plan: _TrialPlan, index: int) -> bool:
        """Put a task at its best week, and return whether there was room for it."""
        costs = self._costs_of_open_weeks(plan, index)
        if has_room := bool(costs[best := int(costs.argmin())] < np.inf):
            self._put(plan, index, best)
        return has_room

    def _costs_by_week(self, plan: _TrialPlan, task: OverhaulTask) -> Floats:
        """Return what the task would add to the plan's cost, for each start week."""
        return np.asarray(self._in_slots[task.length] @ self._objective.marginal_costs(plan.values, task.group))

    def _costs_of_open_weeks(self, plan: _TrialPlan, index: int) -> Floats:
        """Return `_costs_by_week`, with infinity where the task's window or the limit forbids a start."""
        task = self._tasks[index]
        costs = self._costs_by_week(plan, task) + self._barred[index]
        if self._limit < len(self._tasks):
            costs[self._in_weeks[task.length] @ (plan.out >= self._limit) > 0] = np.inf
        return costs

    def _put(self, plan: _TrialPlan, index: int, week: int) -> None:
        task, plan.weeks[index] = self._tasks[index], week
        self._objective.change(plan.values, task.group, self._slots[task.length][week], True)
        plan.out += self._in_weeks[task.length][week]

    def _take(self, plan: _TrialPlan, index: int) -> None:
        task, week = self._tasks[index], plan.weeks[index]
        self._objective.change(plan.values, task.group, self._slots[task.length][week], False)
        plan.out -= self._in_weeks[task.length][week]
