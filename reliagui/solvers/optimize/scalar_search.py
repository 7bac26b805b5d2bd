"""Minima and crossings of a smooth function of a positive number, searched on a logarithmic scale.

The function takes an array, and a call costs little more for 17 points than for one. So a search of one function
narrows a grid in a few calls, and ends by interpolation.

`scipy.optimize.elementwise` evaluates one point for each call, so it needs three to five times as many calls for one
function. It also needs SciPy 1.15, and takes 0.4 s to import.

A minimum ends at the vertex of the parabola through three points that are h apart in x = log(argument):

    x* = x₀ + h·(f₋ − f₊) / (2·(f₋ − 2·f₀ + f₊))

Reference: R. P. Brent, Algorithms for Minimization without Derivatives, Prentice-Hall, 1973, chapter 5.
"""

from collections.abc import Callable

import numpy as np

from reliagui.solvers.arrays import Floats

Function = Callable[[Floats], Floats]
"""Takes n arguments and returns n values."""
_GRID_POINTS = 17
"""The points of each finer grid."""
_HALVINGS = 4
"""How often `lowest_of_each` halves its step."""
_NEIGHBOURS = np.arange(3)[:, None]
"""Added to an index into padded values, it selects the point before, the point itself and the point after."""


def refined_minimum(function: Function, grid: Floats, values: Floats) -> float:
    """Return the argument of the minimum next to the lowest of `values`, which the function has on the `grid`.

    The grid rises in equal ratios. A minimum at one of its ends is returned as exactly that end. The values must not be
    negative, because a tie with the last end is judged by a ratio.
    """
    ends = grid[0], grid[-1]
    best = int(np.argmin(values))
    for _ in range(2):
        grid = np.geomspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], _GRID_POINTS)
        values = function(grid)
        best = int(np.argmin(values))
    if best in (0, _GRID_POINTS - 1):
        return float(grid[best])
    before, at, after = values[best - 1 : best + 2]
    curvature = before - 2 * at + after
    # Where the curve is flat to rounding, its lowest value at an end counts as still falling.
    if grid[-1] == ends[1] and values[-1] <= at * (1 + 1e-14):
        return float(ends[1])
    shift = (before - after) / (2 * curvature) if curvature > 0 else 0.0
    return float(grid[best] * (grid[1] / grid[0]) ** shift)


def crossing(function: Function, level: float, inside: float, outside: float) -> float:
    """Return the argument at which the function first rises above `level`, on the way from `inside` to `outside`.

    The caller must ensure that f(inside) <= level < f(outside), which is not checked. Either end may be the larger.
    """
    for _ in range(2):
        grid = np.geomspace(inside, outside, _GRID_POINTS)
        values = function(grid)
        first = max(1, int(np.argmax(values > level)))
        inside, outside = float(grid[first - 1]), float(grid[first])
    rise = values[first] - values[first - 1]
    return float(inside * (outside / inside) ** ((level - values[first - 1]) / rise if rise > 0 else 0))


def lowest_of_each(function: Function, first: float, last: float, count: int) -> Floats:
    """Return the argument of the minimum of each of `count` functions between `first` and `last`, shape (count,).

    `function` takes one argument for each of the functions. A scan by half decades finds the lowest valley. The step is
    then halved about it, and a parabola ends the search. A function that is lowest at `last` gets exactly `last`.
    """
    grid = np.linspace(np.log(first), np.log(last), round(2 * np.log10(last / first)) + 1)
    scanned, function_numbers = (
        np.array([function(np.full(count, np.exp(log_argument))) for log_argument in grid]),
        np.arange(count),
    )
    # A valley is here any point after which the function rises, so `last` is never one.
    # The value at `last` is compared with it only after refining.
    valleys = np.where(scanned[:-1] < scanned[1:], scanned[:-1], np.inf)
    best, step = np.where(np.isinf(valleys).all(axis=0), len(grid) - 1, valleys.argmin(axis=0)), grid[1] - grid[0]
    # `centres` has the logarithm of each best argument so far. `bracket` has the values one step before it, at it and
    # one step after it, shape (3, count). A point outside the search has an infinite value.
    centres = grid[best]
    bracket = np.pad(scanned, ((1, 1), (0, 0)), constant_values=np.inf)[best + _NEIGHBOURS, function_numbers]
    for _ in range(_HALVINGS):
        step /= 2
        sides = []
        for tried in (centres - step, centres + step):
            clipped = tried.clip(grid[0], grid[-1])
            sides.append(np.where(tried == clipped, function(np.exp(clipped)), np.inf))
        five_values = np.array([bracket[0], sides[0], bracket[1], sides[1], bracket[2]])
        best = five_values[1:4].argmin(axis=0)
        centres, bracket = centres + (best - 1) * step, five_values[best + _NEIGHBOURS, function_numbers]
    with np.errstate(invalid="ignore", divide="ignore"):
        shifts = np.nan_to_num(
            (bracket[0] - bracket[2]) / (2 * (bracket[0] - 2 * bracket[1] + bracket[2])), posinf=0, neginf=0
        )
    is_lowest_at_last = scanned[-1] <= bracket[1] * (1 + 1e-14)
    return np.where(is_lowest_at_last, last, np.exp(centres + step * shifts.clip(-1, 1)))
