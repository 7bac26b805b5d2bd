"""The hazard rate flow / r of a law without repair, also late in life, where both are too small for a float."""

import numpy as np

from reliagui.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.exponential_standby import ExponentialStandby
from reliagui.solvers.lifetimes.laws import Ageing, Law
from reliagui.solvers.lifetimes.standby import Standby
from reliagui.solvers.logic.system import System

_SMALLEST = 1e-250
_GRID = np.linspace(0, 1, 513)
_TABLE_POINTS = 400
_NEGLIGIBLE_LOG = 40


def hazard_of(law: Law, times: Floats) -> Floats:
    """Not a number where the law has failed for certain."""
    log_working, hazard = _survival(law, times)
    return np.where(log_working > -np.inf, hazard, np.nan)


def _survival(law: Law, times: Floats) -> Floats:
    """Two rows: log r, and the hazard rate."""
    _, working, flow = law.at(times)
    late = working < _SMALLEST
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        values = np.array([np.log(working), np.where(late, 0, flow / working)])
        if not late.any() or law.is_always_failed:
            return values
        if isinstance(law, Ageing):
            exposure, hazard = law.exposure(times[late])
            values[:, late] = -exposure, np.minimum(hazard, 1e300)
        elif isinstance(law, ExponentialStandby):
            values[:, late] = law.survival(times[late])
        elif isinstance(law, System):
            values[:, late] = _of_system(law, times[late])
        elif isinstance(law, Standby):
            values[:, late] = _tabulated(law, times[late])
    return values


def _mixed(logs: Floats, hazards: Floats) -> Floats:
    """For ways of working that exclude each other, along the first axis: r adds up, and weights their hazards."""
    peak = logs.max(axis=0)
    weights = np.nan_to_num(np.exp(logs - peak))
    total = weights.sum(axis=0)
    return np.array([peak + np.log(total), np.where(weights > 0, weights * hazards / total, 0).sum(axis=0)])


def _of_system(system: System, times: Floats) -> Floats:
    """At a node r = q·r_high + (1 − q)·r_low, and its own part adds h·(1 − r_high/r_low) to the low branch's hazard."""
    diagram = system.diagram
    parts = {law: _survival(law, times) for law in dict.fromkeys(system.laws)}
    values = np.zeros((2, len(diagram.table), len(times)))
    values[0, 1] = -np.inf
    for level, nodes, high, low in diagram.table.upwards():
        is_module = level in diagram.module_at
        log_own, own = values[:, diagram.module_at[level]] if is_module else parts[system.laws[diagram.event_at[level]]]
        deciding = np.nan_to_num(-np.expm1(values[0, high] - values[0, low]))
        logs = np.array([np.log(-np.expm1(log_own)) + values[0, high], log_own + values[0, low]])
        values[:, nodes] = _mixed(logs, np.array([values[1, high], values[1, low] + own * deciding]))
    return values[:, diagram.outputs[0]]


def _tabulated(group: Standby, times: Floats) -> Floats:
    """Inside a longer standby group it is wanted at very many times. Both rows are then all but straight in logs."""
    if len(times) <= _TABLE_POINTS:
        return _of_standby(group, times)
    knots = np.geomspace(times.min(), times.max(), _TABLE_POINTS)
    signs = np.array([[-1], [1]])
    logs = np.log(signs * _of_standby(group, knots))
    return np.asarray(signs * np.exp([np.interp(np.log(times), np.log(knots), row) for row in logs]))


def _of_standby(group: Standby, times: Floats) -> Floats:
    """The first member still works, or was failed from the start, or failed at some time and the rest took over."""
    dead_first, dead_rest = (float(law.at(np.zeros(1))[0, 0]) for law in (group.first, group.rest))
    first, rest = _survival(group.first, times), _survival(group.rest, times)
    first[1] *= 1 - group.success + group.success * dead_rest
    rest[0] += np.log(dead_first * group.success)
    ways = [first, rest]
    if group.first.scales and group.success and not group.rest.is_always_failed:
        ways.append(_taken_over(group, times) + np.array([[np.log(group.success)], [0]]))
    return _mixed(*np.array(ways).transpose(1, 0, 2))


def _taken_over(group: Standby, times: Floats) -> Floats:
    """∫ r_rest(t − u) dq_first(u) by the trapezoid rule in s = log(u / (t − u)), closing in on where it matters."""
    log_scales, shapes = np.array(group.scales).T
    high = np.maximum(np.log(times) - log_scales.min(), 0) + 25 / min(1, shapes.min())
    low, columns = -high, np.arange(len(times))
    for _ in range(4):
        checkpoint("Following the hazard rate")
        odds = low + (high - low) * _GRID[:, None]
        used, left = (times * np.exp(-np.logaddexp(0, side * odds)) for side in (-1, 1))
        first, rest = (
            _survival(law, ages.ravel()).reshape(2, *odds.shape)
            for law, ages in ((group.first, used), (group.rest, left))
        )
        logs = first[0] + np.log(first[1] * used * (left / times) * (high - low) * _GRID[1]) + rest[0]
        logs = np.where(np.isnan(logs), -np.inf, logs)
        matters = logs >= logs.max(axis=0) - _NEGLIGIBLE_LOG
        start, stop = matters.argmax(axis=0), len(_GRID) - 1 - matters[::-1].argmax(axis=0)
        if (stop - start).min() > len(_GRID) / 4:
            break
        low, high = odds[np.maximum(start - 1, 0), columns], odds[np.minimum(stop + 1, len(_GRID) - 1), columns]
    return _mixed(logs, rest[1])
