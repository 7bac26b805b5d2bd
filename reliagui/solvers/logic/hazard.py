"""The hazard rate h = w / r of a law without repair, per hour, where w is its failure flow.

r is the probability of still working, q is 1 − r, and w is here the density of the time to failure.

Late in life both w and r are too small for a float, while their ratio is an ordinary number. There the work is done on
pairs of log r and h. Every private function here returns such pairs for n times, shape (2, n): row 0 is log r, and
row 1 is h. `law.at(times)` gives the three rows q, r and w.

A standby group is its `first` member, the `rest` of the group as one law, and the probability `success` of a
changeover. A law's `scales` has the time scales on which it changes, each as a Weibull law's pair (log of the scale,
shape). It is empty if the law does not change with time.

Reference: M. Rausand and A. Høyland, System Reliability Theory, 2nd edition, Wiley, 2004, chapter 2.
"""

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.exponential_standby import ExponentialStandby
from reliagui.solvers.lifetimes.laws import Law, Unrepaired
from reliagui.solvers.lifetimes.standby import Standby
from reliagui.solvers.logic.system import System

_SMALLEST_R = 1e-250
"""Below this r, the plain ratio w / r is not trusted."""
_GRID = np.linspace(0, 1, 513)
"""The points of the trapezoid rule, as shares of its range."""
_TABLE_POINTS = 400
"""For more times than this, a standby group is computed at this many and interpolated."""
_NEGLIGIBLE_LOG = 40
"""An integrand is left out where its logarithm is this far below its peak."""


def hazard_of(law: Law, times: Floats) -> Floats:
    """Return the hazard rate at n times in hours, shape (n,). It is NaN where the law has failed for certain."""
    log_working, hazard = _log_survival(law, times)
    return np.where(log_working > -np.inf, hazard, np.nan)


def _log_survival(law: Law, times: Floats) -> Floats:
    """Return log r and h, from the plain ratio where that serves, and otherwise by the method for the kind of law."""
    _, working, flow = law.at(times)
    is_late = working < _SMALLEST_R
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        values = np.array([np.log(working), np.where(is_late, 0, flow / working)])
        if not is_late.any() or law.is_always_failed:
            return values
        if isinstance(law, Unrepaired):
            cumulative, hazard = law.hazards(times[is_late])
            values[:, is_late] = -cumulative, np.minimum(hazard, 1e300)
        elif isinstance(law, ExponentialStandby):
            values[:, is_late] = law.survival(times[is_late])
        elif isinstance(law, System):
            values[:, is_late] = _of_system(law, times[is_late])
        elif isinstance(law, Standby):
            values[:, is_late] = _tabulated(law, times[is_late])
    return values


def _sum_of_cases(logs: Floats, hazards: Floats) -> Floats:
    """Combine cases of survival that exclude each other, along the first axis: r = Σ r_i, and h = Σ r_i·h_i / r."""
    peak = logs.max(axis=0)
    weights = np.nan_to_num(np.exp(logs - peak))
    total = weights.sum(axis=0)
    return np.array([peak + np.log(total), np.where(weights > 0, weights * hazards / total, 0).sum(axis=0)])


def _of_system(system: System, times: Floats) -> Floats:
    """Work up the decision diagram, whose high branch is taken when the node's component has failed.

    At a node r = q·r_high + (1 − q)·r_low. The component adds h·(1 − r_high/r_low) to the hazard of the low branch.
    """
    diagram = system.diagram
    pairs_by_law = {law: _log_survival(law, times) for law in dict.fromkeys(system.laws)}
    values = np.zeros((2, len(diagram.table), len(times)))
    log_r, hazard = values  # Views, each of shape (nodes, times).
    log_r[1] = -np.inf  # Node 1 is the terminal "failed", with r = 0. Node 0 is "working", with r = 1.
    for level, nodes, high, low in diagram.table.upwards():
        # A level tests one component, or a module whose own diagram is deeper in the same table.
        if level in diagram.module_at:
            own_log_r, own_hazard = values[:, diagram.module_at[level]]
        else:
            own_log_r, own_hazard = pairs_by_law[system.laws[diagram.event_at[level]]]
        own_log_q = np.log(-np.expm1(own_log_r))
        criticality = np.nan_to_num(-np.expm1(log_r[high] - log_r[low]))
        logs = np.array([own_log_q + log_r[high], own_log_r + log_r[low]])
        values[:, nodes] = _sum_of_cases(logs, np.array([hazard[high], hazard[low] + own_hazard * criticality]))
    return values[:, diagram.outputs[0]]


def _tabulated(group: Standby, times: Floats) -> Floats:
    """Interpolate `_of_standby` if there are many times, as there are inside a longer standby group.

    Late in life, −log r and h are both nearly straight lines on log-log axes.
    """
    if len(times) <= _TABLE_POINTS:
        return _of_standby(group, times)
    knots = np.geomspace(times.min(), times.max(), _TABLE_POINTS)
    signs = np.array([[-1], [1]])  # log r is negative, so its sign is turned before its logarithm is taken.
    logs = np.log(signs * _of_standby(group, knots))
    return np.asarray(signs * np.exp([np.interp(np.log(times), np.log(knots), row) for row in logs]))


def _of_standby(group: Standby, times: Floats) -> Floats:
    """Sum three cases: the first member still works, it was failed from the start, or it failed and was replaced."""
    first_failed_at_start, rest_failed_at_start = (
        float(law.at(np.zeros(1))[0, 0]) for law in (group.first, group.rest)
    )
    first, rest = _log_survival(group.first, times), _log_survival(group.rest, times)
    # The first member's failure ends the group only if the changeover fails or the rest is already failed.
    first[1] *= 1 - group.success + group.success * rest_failed_at_start
    # The second case has the probability that the first member was failed at the start and the changeover succeeded.
    rest[0] += np.log(first_failed_at_start * group.success)
    cases = [first, rest]
    if group.first.scales and group.success and not group.rest.is_always_failed:
        cases.append(_after_changeover(group, times) + np.array([[np.log(group.success)], [0]]))
    logs, hazards = np.array(cases).transpose(1, 0, 2)
    return _sum_of_cases(logs, hazards)


def _after_changeover(group: Standby, times: Floats) -> Floats:
    """Integrate r_rest(t − u) dq_first(u) by the trapezoid rule in s = log(u / (t − u)).

    u is the life of the first member, dq_first = r_first·h_first·du, and du = u·(t − u)/t·ds. Each point of the rule is
    one case of survival, whose hazard is that of the rest at the age t − u. The arrays have the shape (points, times).

    The range of s starts wide. It is narrowed up to three times, until the integrand matters on over a quarter of it.
    """
    log_scales, shapes = np.array(group.scales).T
    high = np.maximum(np.log(times) - log_scales.min(), 0) + 25 / min(1, shapes.min())
    low, columns = -high, np.arange(len(times))
    for _ in range(4):
        checkpoint("Following the hazard rate")
        log_odds = low + (high - low) * _GRID[:, None]
        # u = t / (1 + exp(−s)) and t − u = t / (1 + exp(s)), so neither needs a subtraction.
        first_life, rest_life = (times * np.exp(-np.logaddexp(0, side * log_odds)) for side in (-1, 1))
        (first_log_r, first_hazard), (rest_log_r, rest_hazard) = (
            _log_survival(law, ages.ravel()).reshape(2, *log_odds.shape)
            for law, ages in ((group.first, first_life), (group.rest, rest_life))
        )
        hazard_times_du = first_hazard * first_life * (rest_life / times) * (high - low) * _GRID[1]
        logs = first_log_r + np.log(hazard_times_du) + rest_log_r
        logs = np.where(np.isnan(logs), -np.inf, logs)
        matters = logs >= logs.max(axis=0) - _NEGLIGIBLE_LOG
        # For each time, the first and the last point that matter.
        start, stop = matters.argmax(axis=0), len(_GRID) - 1 - matters[::-1].argmax(axis=0)
        if (stop - start).min() > len(_GRID) / 4:
            break
        low, high = log_odds[np.maximum(start - 1, 0), columns], log_odds[np.minimum(stop + 1, len(_GRID) - 1), columns]
    return _sum_of_cases(logs, rest_hazard)
