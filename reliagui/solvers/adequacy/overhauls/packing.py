"""Fits overhauls under a limit on how many are out at once, as an integer programme.

Like tasks form a class, and x(class, week) is how many of them start in that week. The x of a class add up to its
size, and at the start of each week the x that are under way add up to at most the limit. The solver stops after a
fixed number of nodes and never after a fixed time, so that the plan is the same on every computer.

`year` is the length of the year in ms, and weeks are counted from 0.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reliagui.core.progress import uninterruptible
from reliagui.solvers.adequacy.overhauls.calendar import WEEK_STARTS, WEEKS, OverhaulTask, covers
from reliagui.solvers.arrays import Floats

_NODE_LIMIT = 300


def packed(
    tasks: Sequence[OverhaulTask], year: int, limit: int, costs: Mapping[OverhaulTask, Floats] | None = None
) -> list[int] | None:
    """Return start weeks that keep within the limit, or None if none are found.

    `costs` gives the cost of each task by start week. The weeks then have the lowest sum of those costs.
    """
    classes = _task_classes(tasks, year, by_cost=costs is not None)
    objective = np.zeros((len(classes), WEEKS))
    if costs:
        objective = np.array([costs[tasks[members[0]]] for members in classes])
        # Shift and scale the costs to about 1, because the solver's tolerances are absolute.
        objective -= objective.min(axis=1, keepdims=True)
        objective = np.minimum(objective / (np.median(objective[objective > 0]) if objective.any() else 1), 1e6)
    solution = _solve_programme(tasks, year, classes, np.append(objective, 0), low=limit, high=limit)
    if solution is None:
        return None
    weeks = [0] * len(tasks)
    for members, starting in zip(classes, solution[:-1].reshape(-1, WEEKS), strict=True):
        for task, week in zip(members, np.repeat(np.arange(WEEKS), starting).tolist(), strict=True):
            weeks[task] = week
    return weeks


def lowest_limit(tasks: Sequence[OverhaulTask], year: int) -> int:
    """Return the lowest limit on overhauls at once for which a plan is found."""
    classes = _task_classes(tasks, year, by_cost=False)
    minimise_limit = np.append(np.zeros(len(classes) * WEEKS), 1)
    solution = _solve_programme(tasks, year, classes, minimise_limit, low=1, high=len(tasks))
    return len(tasks) if solution is None else int(solution[-1])


def _task_classes(tasks: Sequence[OverhaulTask], year: int, by_cost: bool) -> list[list[int]]:
    """Return the indices of the tasks in each class. Without costs, it does not matter whose overhaul a task is."""
    classes: dict[object, list[int]] = {}
    for index, task in enumerate(tasks):
        likeness = task if by_cost else (covers(task.length, WEEK_STARTS, year).tobytes(), task.weeks)
        classes.setdefault(likeness, []).append(index)
    return list(classes.values())


def _solve_programme(
    tasks: Sequence[OverhaulTask], year: int, classes: list[list[int]], objective: Floats, low: int, high: int
) -> Any:
    """Return the values of the variables, or None if no plan is found.

    The variables are x, flattened from (classes, weeks), and last the limit, which lies between `low` and `high`.
    `objective` has the cost of each variable.
    """
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    sizes, first_tasks = np.array([len(members) for members in classes]), [tasks[members[0]] for members in classes]
    allowed = np.array([np.isin(np.arange(WEEKS), task.weeks) for task in first_tasks])
    under_way_less_limit = np.hstack(
        [*(covers(task.length, WEEK_STARTS, year).T for task in first_tasks), -np.ones((WEEKS, 1))]
    )
    starts_by_class = sparse.hstack(
        [sparse.kron(sparse.eye(len(classes)), np.ones((1, WEEKS))), np.zeros((len(classes), 1))]
    )
    found = uninterruptible(
        lambda: milp(
            objective,
            integrality=np.ones(len(objective)),
            bounds=Bounds(np.append(np.zeros(allowed.size), low), np.append(allowed * sizes[:, None], high)),
            constraints=[LinearConstraint(under_way_less_limit, ub=0), LinearConstraint(starts_by_class, sizes, sizes)],
            options={"node_limit": _NODE_LIMIT},
        )
    )
    return None if found.x is None else np.rint(found.x).astype(int)
