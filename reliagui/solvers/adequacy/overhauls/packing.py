"""Fits overhauls under a limit on how many are out at once, as an integer programme.

Like tasks form a class, and x(class, week) is how many of them start in that week. The x of a class add up to its
size, and at the start of each week the x that are under way add up to at most the limit. The solver stops after a
fixed number of nodes and never after a fixed time, so that the plan is the same on every computer.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reliagui.core.progress import uninterruptible
from reliagui.solvers.adequacy.overhauls.calendar import WEEK_STARTS, WEEKS, OverhaulTask, covers
from reliagui.solvers.arrays import Floats

_NODES = 300


def packed(
    tasks: Sequence[OverhaulTask], year: int, limit: int, costs: Mapping[OverhaulTask, Floats] | None = None
) -> list[int] | None:
    """Return start weeks that keep within the limit, or None if none are found.

    `costs` gives the cost of each task by start week. The weeks then have the lowest sum of those costs.
    """
    classes = _like_tasks(tasks, year, costs is not None)
    objective = np.zeros((len(classes), WEEKS))
    if costs:
        objective = np.array([costs[tasks[members[0]]] for members in classes])
        objective -= objective.min(axis=1, keepdims=True)
        objective = np.minimum(objective / (np.median(objective[objective > 0]) if objective.any() else 1), 1e6)
    solution = _solved(tasks, year, classes, np.append(objective, 0), limit, limit)
    if solution is None:
        return None
    weeks = [0] * len(tasks)
    for members, starting in zip(classes, solution[:-1].reshape(-1, WEEKS), strict=True):
        for task, week in zip(members, np.repeat(np.arange(WEEKS), starting).tolist(), strict=True):
            weeks[task] = week
    return weeks


def lowest_limit(tasks: Sequence[OverhaulTask], year: int) -> int:
    """Return the lowest limit on overhauls at once for which a plan is found."""
    classes = _like_tasks(tasks, year, False)
    solution = _solved(tasks, year, classes, np.append(np.zeros(len(classes) * WEEKS), 1), 1, len(tasks))
    return len(tasks) if solution is None else int(solution[-1])


def _like_tasks(tasks: Sequence[OverhaulTask], year: int, by_cost: bool) -> list[list[int]]:
    """Return the indices of the tasks in each class. Without costs, it does not matter whose overhaul a task is."""
    classes: dict[object, list[int]] = {}
    for index, task in enumerate(tasks):
        likeness = task if by_cost else (covers(task.length, WEEK_STARTS, year).tobytes(), task.weeks)
        classes.setdefault(likeness, []).append(index)
    return list(classes.values())


def _solved(
    tasks: Sequence[OverhaulTask], year: int, classes: list[list[int]], objective: Floats, low: int, high: int
) -> Any:
    """Return x, flattened, and then the limit, a variable between `low` and `high`. None if no plan is found."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    sizes, kinds = np.array([len(members) for members in classes]), [tasks[members[0]] for members in classes]
    allowed = np.array([np.isin(np.arange(WEEKS), task.weeks) for task in kinds])
    out = np.hstack([*(covers(task.length, WEEK_STARTS, year).T for task in kinds), -np.ones((WEEKS, 1))])
    started = sparse.hstack([sparse.kron(sparse.eye(len(classes)), np.ones((1, WEEKS))), np.zeros((len(classes), 1))])
    found = uninterruptible(
        lambda: milp(
            objective,
            integrality=np.ones(len(objective)),
            bounds=Bounds(np.append(np.zeros(allowed.size), low), np.append(allowed * sizes[:, None], high)),
            constraints=[LinearConstraint(out, ub=0), LinearConstraint(started, sizes, sizes)],
            options={"node_limit": _NODES},
        )
    )
    return None if found.x is None else np.rint(found.x).astype(int)
