"""The search for the cheapest plan: put each job at its best week, then take a few out and put them back, many times.

A slightly worse plan is accepted early on, to get out of a local minimum. A few jobs are then tried exhaustively. The
effort and the random numbers are fixed, so the same jobs always get the same plan.
"""

import contextlib
import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.overhauls.calendar import WEEK_STARTS, WEEKS, Job, covers
from reliagui.solvers.adequacy.overhauls.objectives import Cost, Spent, State
from reliagui.solvers.arrays import Floats, Integers

ACTIVITY = "Planning the overhauls"
_TIE = 1e-9
_ROUNDS_PER_JOB = 100
_MOST_EFFORT = 1.5e9
_FEW_JOBS, _BRANCH_EFFORT = 8, 3e8


@dataclass
class _Plan:
    weeks: list[int]
    state: State
    out: Integers
    """How many are out at the start of each week."""

    def copy(self) -> "_Plan":
        return _Plan(self.weeks.copy(), self.state.copy(), self.out.copy())


class Search:
    def __init__(self, jobs: Sequence[Job], slots: Integers, year: int, limit: int, cost: Cost) -> None:
        """`slots` are the moments at which the slots of `cost` start."""
        self._jobs, self._limit, self._cost = jobs, limit, cost
        lengths = {job.length for job in jobs}
        self._in_slots = {length: covers(length, slots, year).astype(float) for length in lengths}
        self._slots = {length: [np.flatnonzero(row) for row in self._in_slots[length]] for length in lengths}
        self._in_weeks = {length: covers(length, WEEK_STARTS, year).astype(int) for length in lengths}
        barred = {job.weeks: np.where(np.isin(np.arange(WEEKS), job.weeks), 0, np.inf) for job in set(jobs)}
        self._barred = [barred[job.weeks] for job in jobs]
        self._free = [index for index, job in enumerate(jobs) if len(job.weeks) > 1]
        self._pinned = _Plan([0] * len(jobs), cost.nothing_out(), np.zeros(WEEKS, int))
        for index, job in enumerate(jobs):
            if len(job.weeks) == 1:
                self._put(self._pinned, index, job.weeks[0])
        self.alone = {job: self._by_week(self._pinned, job) for job in {jobs[index] for index in self._free}}
        """What each free job would cost by start week, with only the pinned ones out."""

    def greedy(self) -> list[int] | None:
        """The costliest first. None if that leaves no room for one."""
        plan = self._pinned.copy()
        for index in sorted(self._free, key=self._hardest_first):
            checkpoint(ACTIVITY, 0)
            costs = self._open_weeks(plan, index)
            if not np.isfinite(lowest := costs.min()):
                return None
            self._put(plan, index, int(np.argmax(costs <= lowest + _TIE * abs(lowest))))
        return plan.weeks

    def improved(self, weeks: list[int], rough: bool = True) -> list[int]:
        """Unless the start is `rough`, no worse plan is accepted on the way."""
        best = weeks
        with contextlib.suppress(Spent):
            plan = self._pinned.copy()
            for index in self._free:
                self._put(plan, index, weeks[index])
            lowest = now = self._cost.total(plan.state)
            base = self._cost.total(self._pinned.state)
            # Overlapping only adds risk, so no plan is better than each job at its own best week.
            ideal = base + sum((self.alone[self._jobs[i]] + self._barred[i]).min() for i in self._free)
            # Up to four jobs, the branch and bound that follows does most of the work.
            wanted = _ROUNDS_PER_JOB * (len(self._free) if len(self._free) <= 4 else max(15, len(self._free)))
            rounds = int(min(wanted, _MOST_EFFORT / (4 * self._cost.effort)))
            chance = random.Random(0)
            for done in range(rounds):
                if abs(lowest - ideal) <= _TIE * abs(lowest):
                    break
                checkpoint(ACTIVITY, done / rounds)
                move = self._slid if chance.random() < 0.25 else self._shaken
                if (trial := move(plan, chance)) is None:
                    continue
                tolerance = rough * 0.05 * abs(lowest - base) / len(self._free) * (1 - done / rounds) ** 2
                if (cost := self._cost.total(trial.state)) <= now + tolerance * chance.random():
                    plan, now = trial, cost
                    if now < lowest - _TIE * abs(lowest):
                        best, lowest = plan.weeks, now
            if len(self._free) <= _FEW_JOBS:
                best = self._branched(best, lowest)
        return best

    def _branched(self, best: list[int], lowest: float) -> list[int]:
        """Branch and bound. With few jobs it ends within its effort, and then the plan is the best there is."""
        left = _BRANCH_EFFORT / self._cost.effort

        def branch(plan: _Plan, cost: float, waiting: list[int]) -> None:
            nonlocal best, lowest, left
            checkpoint()
            left -= len(waiting)
            by_week = {index: self._open_weeks(plan, index) for index in waiting}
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
            branch(self._pinned, self._cost.total(self._pinned.state), self._free)
        return best

    def _slid(self, plan: _Plan, chance: random.Random) -> _Plan | None:
        """Overhauls that follow closely on each other can only move together."""
        start, shift = plan.weeks[chance.choice(self._free)], chance.choice((-2, -1, -1, 1, 1, 2))
        in_order = sorted(self._free, key=lambda index: (plan.weeks[index] - start) % WEEKS)
        moved, trial = in_order[: chance.randint(2, 5)], plan.copy()
        for index in moved:
            if (week := (plan.weeks[index] + shift) % WEEKS) not in self._jobs[index].weeks:
                return None
            self._take(trial, index)
            self._put(trial, index, week)
        return trial if trial.out.max() <= self._limit else None

    def _hardest_first(self, index: int) -> tuple[bool, float]:
        job = self._jobs[index]
        is_loose = len(job.weeks) == WEEKS or self._limit >= len(self._jobs)
        return is_loose, -float(f"{self.alone[job].mean():.9g}")

    def _shaken(self, plan: _Plan, chance: random.Random) -> _Plan | None:
        """One job goes to a week by chance, and a few others, mostly from around there, are planned again."""
        first = chance.choice(self._free)
        job, trial = self._jobs[first], plan.copy()
        near = [week for week in job.weeks if abs(week - plan.weeks[first]) <= 2]
        week = chance.choice(near if chance.random() < 0.3 else job.weeks)
        if chance.random() < 0.6 and (taken := plan.weeks[chance.choice(self._free)]) in job.weeks:
            week = taken
        others = chance.sample(self._free, min(len(self._free), 24))
        others = [index for index in others if index != first]
        if chance.random() < 0.7:
            around = week if chance.random() < 0.7 else plan.weeks[first]
            others.sort(key=lambda index: abs(plan.weeks[index] - around) + 3 * chance.random())
        others = others[: chance.randint(1, 4)]
        chance.shuffle(others)
        for index in (first, *others):
            self._take(trial, index)
        has_room = (trial.out + self._in_weeks[job.length][week]).max() <= self._limit
        if has_room:
            self._put(trial, first, week)
        if not all(self._put_best(trial, index) for index in (others if has_room else (first, *others))):
            return None
        if has_room and chance.random() < 0.5:
            self._take(trial, first)
            self._put_best(trial, first)
        return trial

    def _put_best(self, plan: _Plan, index: int) -> bool:
        costs = self._open_weeks(plan, index)
        if has_room := bool(costs[best := int(costs.argmin())] < np.inf):
            self._put(plan, index, best)
        return has_room

    def _by_week(self, plan: _Plan, job: Job) -> Floats:
        return np.asarray(self._in_slots[job.length] @ self._cost.one_more(plan.state, job.bank))

    def _open_weeks(self, plan: _Plan, index: int) -> Floats:
        job = self._jobs[index]
        costs = self._by_week(plan, job) + self._barred[index]
        if self._limit < len(self._jobs):
            costs[self._in_weeks[job.length] @ (plan.out >= self._limit) > 0] = np.inf
        return costs

    def _put(self, plan: _Plan, index: int, week: int) -> None:
        job, plan.weeks[index] = self._jobs[index], week
        self._cost.change(plan.state, job.bank, self._slots[job.length][week], True)
        plan.out += self._in_weeks[job.length][week]

    def _take(self, plan: _Plan, index: int) -> None:
        job, week = self._jobs[index], plan.weeks[index]
        self._cost.change(plan.state, job.bank, self._slots[job.length][week], False)
        plan.out -= self._in_weeks[job.length][week]
