"""Minima and crossings of a smooth function of a positive number, which is evaluated a batch at a time."""

from collections.abc import Callable

import numpy as np

from reliagui.solvers.arrays import Floats

Function = Callable[[Floats], Floats]
_BATCH = 17


def refined_minimum(function: Function, grid: Floats, values: Floats) -> float:
    """The lowest point near the lowest of `values` on a log-spaced `grid`. An end is returned exactly."""
    ends = grid[0], grid[-1]
    best = int(np.argmin(values))
    for _ in range(2):
        grid = np.geomspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], _BATCH)
        values = function(grid)
        best = int(np.argmin(values))
    if best in (0, _BATCH - 1):
        return float(grid[best])
    before, at, after = values[best - 1 : best + 2]
    curvature = before - 2 * at + after
    # Where the curve is flat to rounding, its lowest value at an end counts as still falling.
    if grid[-1] == ends[1] and values[-1] <= at * (1 + 1e-14):
        return float(ends[1])
    shift = (before - after) / (2 * curvature) if curvature > 0 else 0.0
    return float(grid[best] * (grid[1] / grid[0]) ** shift)


def crossing(function: Function, level: float, inside: float, outside: float) -> float:
    """Where the function first rises above `level` on the way from `inside` to `outside`."""
    for _ in range(2):
        grid = np.geomspace(inside, outside, _BATCH)
        values = function(grid)
        first = max(1, int(np.argmax(values > level)))
        inside, outside = float(grid[first - 1]), float(grid[first])
    rise = values[first] - values[first - 1]
    return float(inside * (outside / inside) ** ((level - values[first - 1]) / rise if rise > 0 else 0))
