"""Cold standby for any laws, by convolution.

With first member 1, the rest G as one law, and changeover success p:

    q(t) = (1 − p)·q1(t) + p·∫ q_G(t − u) dq1(u)        r(t) = r1(t) + p·∫ r_G(t − u) dq1(u)

Every term is positive, so both keep their digits. The integral runs over s = log(u / (t − u)), which removes the
singularities at both ends; the trapezoid rule then converges geometrically.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from reliagui.problems import Refusal
from reliagui.progress import checkpoint
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.lifetimes.exponential_standby import ExponentialStandby
from reliagui.solvers.lifetimes.laws import Law, Weibull

_TOLERANCE = 1e-11
_NEGLIGIBLE = 1e-302
_MOST_POINTS = 2**18
_BATCH = 2**17
_DEGREE = 15
_MODERATE_LOG = 100
_NODES = chebyshev.chebpts1(_DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))


@lru_cache(64)
def standby(members: tuple[Law, ...], success: float) -> Law:
    """Cached, so that its table outlives changes to other parts."""
    if len(members) == 1:
        return members[0]
    log_scales = [law.log_scale for law in members if isinstance(law, Weibull) and law.shape == 1]
    if len(log_scales) == len(members) and success > 1e-6 and max(map(abs, log_scales)) < _MODERATE_LOG:
        return ExponentialStandby(tuple(np.exp(np.negative(log_scales)).tolist()), success)
    return Standby(members[0], standby(members[1:], success), success)


@dataclass(frozen=True)
class Standby(Law):
    first: Law
    rest: Law
    success: float

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return (*self.first.scales, *self.rest.scales)

    def at(self, times: Floats) -> Floats:
        if times.size <= 4 or not self.scales:
            return self._convolved(times)
        return self._table.at(times)

    @cached_property
    def _table(self) -> "LogTable":
        start = min(log_scale - 90 / shape for log_scale, shape in self.scales)
        stop = np.logaddexp.reduce([log_scale + np.log(800) / shape for log_scale, shape in self.scales])
        return LogTable(self._convolved, max(start, -600), min(stop, 700))

    def _convolved(self, times: Floats) -> Floats:
        first, rest = self.first.at(times), self.rest.at(times)
        dead_first, dead_rest = (float(law.at(np.zeros(1))[0, 0]) for law in (self.first, self.rest))
        onward = dead_first * rest if dead_first else np.zeros_like(rest)
        inside = (times > 0) & np.isfinite(times)
        if self.first.scales and inside.any():
            onward[:, inside] += self._integral(times[inside])
        ended = np.isinf(times)
        onward[:2, ended] = first[0, ended] * rest[:2, ended]
        lost = 1 - self.success + self.success * dead_rest
        own = np.array([(1 - self.success) * first[0], first[1], lost * first[2] if lost else 0 * first[1]])
        return np.asarray(own + self.success * onward)

    def _integral(self, times: Floats) -> Floats:
        log_scales, shapes = np.array(self.scales).T
        # Past `reach` the integrand is a plain power of u, and the steps can grow.
        reach = np.maximum(np.log(times) - log_scales.min(), 0) + 4 + np.log(len(shapes))
        span = reach + np.log(45 / min(1, shapes.min()))
        points = 2 ** int(np.ceil(np.log2(2 * span.max() * max(1, shapes.max()) / 0.9)))

        def mean(rows: Integers, places: Floats) -> Floats:
            parts = np.array_split(rows, 1 + len(rows) * len(places) // _BATCH)
            return np.hstack([self._mean(times[p], reach[p], span[p], places) for p in parts if len(p)])

        unsettled = np.arange(len(times))
        total = mean(unsettled, np.arange(points) * 2 / points - 1)
        while len(unsettled):
            if points > _MOST_POINTS:
                raise Refusal("the standby convolution did not converge; its members' lifetimes are too far apart")
            between = mean(unsettled, (np.arange(points) * 2 + 1) / points - 1)
            before = total[:, unsettled]
            total[:, unsettled], points = (before + between) / 2, 2 * points
            # Halving the step squares the error, so agreement to 1e-7 leaves far less than that.
            noise = _NEGLIGIBLE / np.minimum(times[unsettled], 1) ** np.array([[0], [0], [1]])
            unsettled = unsettled[np.any(np.abs(before - between) > 1e-7 * before + noise, axis=0)]
        return total

    def _mean(self, times: Floats, reach: Floats, span: Floats, places: Floats) -> Floats:
        checkpoint("Convolving the standby group")
        even = span[:, None] * places
        upper, lower = np.exp(even - reach[:, None]), np.exp(-even - reach[:, None])
        odds = even + upper - lower
        used, left = (times[:, None] * np.exp(-np.logaddexp(0, side * odds)) for side in (-1, 1))
        alive = (used > 1e-300) & (left > 1e-300)
        used, left = np.where(alive, used, times[:, None]), np.where(alive, left, times[:, None])
        weight = (
            self.first.at(used.ravel())[2].reshape(used.shape) * used * (left / times[:, None]) * (1 + upper + lower)
        )
        return np.asarray((self.rest.at(left.ravel()).reshape(3, *used.shape) * weight * alive).mean(axis=2) * 2 * span)


class LogTable:
    """q, r and time × flow of a law, as piecewise Chebyshev series of their logarithms in log time."""

    def __init__(self, exact: Callable[[Floats], Floats], start: float, stop: float) -> None:
        edges = stop + 1 - np.geomspace(stop - start + 1, 1, 8)
        pending = np.column_stack([edges[:-1], edges[1:]])
        done: list[tuple[float, float, Floats]] = []
        for depth in range(16):
            middle, half = pending.mean(axis=1), np.diff(pending)[:, 0] / 2
            times = np.exp(middle[:, None] + half[:, None] * _NODES)
            values = exact(times.ravel()).reshape(3, *times.shape)
            values[2] *= times
            logs = np.log(np.maximum(values, 5e-324))
            series = logs @ _TO_COEFFICIENTS.T
            negligible = values.max(axis=2) < _NEGLIGIBLE
            series[negligible] = -800 * np.eye(_DEGREE + 1)[0]
            allowed = _TOLERANCE * np.maximum(1, np.abs(logs).min(axis=2) / 20)
            good = np.all(np.abs(series[..., -2:]).sum(axis=2) < allowed, axis=0)
            # What is left after many halvings is noise at the edge of underflow.
            if depth == 15 or len(pending) > 400:
                if np.any((np.abs(series[..., -2:]).sum(axis=2) > 1e-8) & (values.min(axis=2) > 1e-280)):
                    raise Refusal("the standby convolution did not converge; its members' laws are too extreme")
                good[:] = True
            done += zip(middle[good].tolist(), half[good].tolist(), series.transpose(1, 0, 2)[good], strict=True)
            low, high, split = pending[~good, 0], pending[~good, 1], middle[~good]
            pending = np.column_stack([np.append(low, split), np.append(split, high)])
            if not len(pending):
                break
        self._panels = sorted(done, key=lambda panel: panel[0])
        self._edges = np.array([middle + half for middle, half, _ in self._panels])
        self._ends = exact(np.array([0, np.inf]))

    def at(self, times: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            log_times = np.log(times)
        panel_of = np.searchsorted(self._edges, log_times)
        values = np.where(times > 0, self._ends[:, 1:], self._ends[:, :1])
        for index in np.flatnonzero(np.bincount(panel_of)[: len(self._panels)]):
            chosen, (middle, half, series) = np.flatnonzero((panel_of == index) & (times > 0)), self._panels[index]
            place = (log_times[chosen] - middle) / half
            logs = series @ chebyshev.chebvander(np.maximum(place, -1), _DEGREE).T
            if index == 0:
                # Before the table begins, each row is a plain power of time.
                logs += np.outer(chebyshev.chebval(-1, chebyshev.chebder(series.T)), np.minimum(place + 1, 0))
            logs[2] -= log_times[chosen]
            values[:, chosen] = np.exp(np.minimum(logs, 700))
        values[:2] = np.minimum(values[:2], 1)
        return values
