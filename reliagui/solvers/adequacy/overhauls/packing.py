"""Fits overhauls under a limit on how many are out at once, as an integer programme.

Like jobs share one variable for each start week: how many of them start then. The solver stops after a fixed number
of nodes, never a fixed time.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reliagui.core.progress import uninterruptible
from reliagui.solvers.adequacy.overhauls.calendar import WEEK_STARTS, WEEKS, Job, covers
from reliagui.solvers.arrays import Floats

_NODES = 300


def packed(jobs: Sequence[Job], year: int, limit: int, costs: Mapping[Job, Floats] | None = None) -> list[int] | None:
    """Start weeks within the limit, or None. With each job's cost by start week, those with the lowest sum."""
    groups = _groups(jobs, year, costs is not None)
    objective = np.zeros((len(groups), WEEKS))
    if costs:
        objective = np.array([costs[jobs[members[0]]] for members in groups])
        objective -= objective.min(axis=1, keepdims=True)
        objective = np.minimum(objective / (np.median(objective[objective > 0]) if objective.any() else 1), 1e6)
    solution = _solved(jobs, year, groups, np.append(objective, 0), limit, limit)
    if solution is None:
        return None
    weeks = [0] * len(jobs)
    for members, starting in zip(groups, solution[:-1].reshape(-1, WEEKS), strict=True):
        for job, week in zip(members, np.repeat(np.arange(WEEKS), starting).tolist(), strict=True):
            weeks[job] = week
    return weeks


def lowest_limit(jobs: Sequence[Job], year: int) -> int:
    """The fewest at once for which a plan was found."""
    groups = _groups(jobs, year, False)
    solution = _solved(jobs, year, groups, np.append(np.zeros(len(groups) * WEEKS), 1), 1, len(jobs))
    return len(jobs) if solution is None else int(solution[-1])


def _groups(jobs: Sequence[Job], year: int, by_cost: bool) -> list[list[int]]:
    groups: dict[object, list[int]] = {}
    for index, job in enumerate(jobs):
        likeness = job if by_cost else (covers(job.length, WEEK_STARTS, year).tobytes(), job.weeks)
        groups.setdefault(likeness, []).append(index)
    return list(groups.values())


def _solved(jobs: Sequence[Job], year: int, groups: list[list[int]], objective: Floats, low: int, high: int) -> Any:
    """The last variable is the limit, between `low` and `high`."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    sizes, kinds = np.array([len(members) for members in groups]), [jobs[members[0]] for members in groups]
    allowed = np.array([np.isin(np.arange(WEEKS), job.weeks) for job in kinds])
    out = np.hstack([*(covers(job.length, WEEK_STARTS, year).T for job in kinds), -np.ones((WEEKS, 1))])
    started = sparse.hstack([sparse.kron(sparse.eye(len(groups)), np.ones((1, WEEKS))), np.zeros((len(groups), 1))])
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
