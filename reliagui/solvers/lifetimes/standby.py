"""Cold standby of members with any failure laws, by convolution. Times are in hours.

q is the probability of being failed, r is 1 − q, and the failure flow is dq/dt. `Law.at` returns these three as the
rows 0, 1 and 2 of an array of shape (3, n). `Law.scales` lists the time scales on which a law changes, each as a
Weibull's (log of the scale, shape). It is empty for a fixed probability.

A waiting member does not age. With the first member 1, the rest of the group G as one law, and the probability p that a
changeover succeeds:

    q(t) = (1 − p)·q1(t) + p·∫ q_G(t − u) dq1(u)        r(t) = r1(t) + p·∫ r_G(t − u) dq1(u)

Every term is positive, so both keep their digits. The integral runs over s = log(u / (t − u)), which removes the
singularities at both ends; the trapezoid rule then converges geometrically.

References: M. Rausand and A. Høyland, System Reliability Theory, 2nd edition, Wiley, 2004, chapter 4. L. N. Trefethen
and J. A. C. Weideman, "The exponentially convergent trapezoidal rule", SIAM Review 56(3), 2014.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from reliagui.core.problems import Refusal
from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.lifetimes.exponential_standby import ExponentialStandby
from reliagui.solvers.lifetimes.laws import Law, Weibull

_TOLERANCE = 1e-11
"""The relative error of `_ChebyshevTable`."""
_NEGLIGIBLE = 1e-302
"""Values below this are near underflow, and need no relative accuracy."""
_MAX_POINTS = 2**18
"""The most points of the trapezoid rule for one time."""
_BATCH = 2**17
"""The number of points that are evaluated together."""
_DEGREE = 15
"""The degree of the Chebyshev series on each panel of the table."""
_MAX_HALVINGS, _MAX_PENDING_PANELS = 15, 400
"""The table is refined no further once a panel has been halved so often, or more panels than this are unfinished."""
_MODERATE_LOG = 100
"""Constant rates whose logarithms are within ± this are solved as a Markov chain, by `ExponentialStandby`."""
_NODES = chebyshev.chebpts1(_DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))


@lru_cache(64)
def standby(members: tuple[Law, ...], success: float) -> Law:
    """Return the law of a cold standby group, whose members take over in order, each with the probability `success`.

    The law is cached, so that its table is kept while other components are edited.
    """
    if len(members) == 1:
        return members[0]
    log_scales = [float(law.log_scale) for law in members if isinstance(law, Weibull) and law.shape == 1]
    if len(log_scales) == len(members) and success > 1e-6 and max(map(abs, log_scales)) < _MODERATE_LOG:
        return ExponentialStandby(tuple(np.exp(np.negative(log_scales)).tolist()), success)
    return Standby(members[0], standby(members[1:], success), success)


@dataclass(frozen=True)
class Standby(Law):
    """A first member that, when it fails, hands over to the `rest` of its group with the probability `success`."""

    first: Law
    rest: Law
    success: float

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return (*self.first.scales, *self.rest.scales)

    def at(self, times: Floats) -> Floats:
        if times.size <= 4 or not self.scales:  # A few times do not repay the building of the table.
            return self._convolved(times)
        return self._table.at(times)

    @cached_property
    def _table(self) -> "_ChebyshevTable":
        # In log t, from where every cumulative hazard is below exp(−90) to where r underflows.
        start = min(log_scale - 90 / shape for log_scale, shape in self.scales)
        stop = np.logaddexp.reduce([log_scale + np.log(800) / shape for log_scale, shape in self.scales])
        # The limits keep exp(log t) within the range of a float.
        return _ChebyshevTable(self._convolved, max(start, -600), min(stop, 700))

    def _convolved(self, times: Floats) -> Floats:
        """Return q, r and the failure flow by the equations above, shape (3, n), without the table."""
        (first_failed, first_working, first_flow), rest = self.first.at(times), self.rest.at(times)
        first_failed_at_start, rest_failed_at_start = (
            float(law.at(np.zeros(1))[0, 0]) for law in (self.first, self.rest)
        )
        # `after_changeover` is ∫ f(t − u) dq1(u) for each row f of `rest`. It begins with the jump of q1 at u = 0.
        after_changeover = first_failed_at_start * rest if first_failed_at_start else np.zeros_like(rest)
        needs_integral = (times > 0) & np.isfinite(times)
        if self.first.scales and needs_integral.any():
            after_changeover[:, needs_integral] += self._integral(times[needs_integral])
        # At an infinite time, the integrals for q and r are q1 times the final q and r of the rest.
        is_infinite = np.isinf(times)
        after_changeover[:2, is_infinite] = first_failed[is_infinite] * rest[:2, is_infinite]
        # The group fails together with its first member if the changeover fails, or if the rest is failed already.
        not_replaced = 1 - self.success + self.success * rest_failed_at_start
        # A flow may be infinite at t = 0, and 0·∞ must count as 0.
        immediate_flow = not_replaced * first_flow if not_replaced else 0 * first_working
        outside_integral = np.array([(1 - self.success) * first_failed, first_working, immediate_flow])
        return np.asarray(outside_integral + self.success * after_changeover)

    def _integral(self, times: Floats) -> Floats:
        """Return ∫ f(t − u) dq1(u) for f = q, r and the flow of the rest, shape (3, n), at finite positive times.

        The step of the trapezoid rule is halved, for each time, until two estimates agree.
        """
        log_scales, shapes = np.array(self.scales).T
        # See `_trapezoid_sum` for `core` and `span`. Past `core` the integrand is a plain power of u.
        core = np.maximum(np.log(times) - log_scales.min(), 0) + 4 + np.log(len(shapes))
        span = core + np.log(45 / min(1, shapes.min()))
        # The first step in x is at most 0.9, divided by the largest shape above 1, since a high shape is a narrow peak.
        points = 2 ** int(np.ceil(np.log2(2 * span.max() * max(1, shapes.max()) / 0.9)))

        def trapezoid_sums(rows: Integers, places: Floats) -> Floats:
            parts = np.array_split(rows, 1 + len(rows) * len(places) // _BATCH)
            return np.hstack([self._trapezoid_sum(times[p], core[p], span[p], places) for p in parts if len(p)])

        unconverged = np.arange(len(times))
        total = trapezoid_sums(unconverged, np.arange(points) * 2 / points - 1)
        while len(unconverged):
            if points > _MAX_POINTS:
                raise Refusal("the standby convolution did not converge; its members' lifetimes are too far apart")
            between = trapezoid_sums(unconverged, (np.arange(points) * 2 + 1) / points - 1)
            before = total[:, unconverged]
            total[:, unconverged], points = (before + between) / 2, 2 * points
            # Halving the step squares the error, so agreement to 1e-7 leaves far less than that.
            # Differences near underflow are ignored. For the flow, which is the last row, that limit is divided by t.
            noise = _NEGLIGIBLE / np.minimum(times[unconverged], 1) ** np.array([[0], [0], [1]])
            unconverged = unconverged[np.any(np.abs(before - between) > 1e-7 * before + noise, axis=0)]
        return total

    def _trapezoid_sum(self, times: Floats, core: Floats, span: Floats, places: Floats) -> Floats:
        """Return one estimate of `_integral`, from equally spaced `places` between −1 and 1.

        With x = span·place, s = x + exp(x − core) − exp(−x − core). So the steps in s are even within ± `core`, and
        grow exponentially beyond it.
        """
        checkpoint("Convolving the standby group")
        even = span[:, None] * places
        upper, lower = np.exp(even - core[:, None]), np.exp(-even - core[:, None])
        log_odds = even + upper - lower
        first_life, rest_life = (times[:, None] * np.exp(-np.logaddexp(0, side * log_odds)) for side in (-1, 1))
        is_inside = (first_life > 1e-300) & (rest_life > 1e-300)
        first_life, rest_life = (
            np.where(is_inside, first_life, times[:, None]),
            np.where(is_inside, rest_life, times[:, None]),
        )
        # dq1/du · du/ds · ds/dx, where u is `first_life` and t − u is `rest_life`.
        weight = (
            self.first.at(first_life.ravel())[2].reshape(first_life.shape)
            * first_life
            * (rest_life / times[:, None])
            * (1 + upper + lower)
        )
        return np.asarray(
            (self.rest.at(rest_life.ravel()).reshape(3, *first_life.shape) * weight * is_inside).mean(axis=2) * 2 * span
        )


class _ChebyshevTable:
    """A quick stand-in for a law that is slow to evaluate, with a small relative error.

    It holds log q, log r and log(t·flow) as piecewise Chebyshev series in log t. A panel is halved until the last
    coefficients of its series are negligible.

    Reference: L. N. Trefethen, Approximation Theory and Approximation Practice, SIAM, 2013.
    """

    def __init__(self, law_at: Callable[[Floats], Floats], start: float, stop: float) -> None:
        """`start` and `stop` are logarithms of hours. After `stop` the law has its values at infinity."""
        # The first seven panels get narrower towards `stop`, where log r falls fastest.
        edges = stop + 1 - np.geomspace(stop - start + 1, 1, 8)
        pending = np.column_stack([edges[:-1], edges[1:]])  # The start and the end of each unfinished panel.
        # A panel is (its middle, half its width, its coefficients of shape (3, degree + 1)), in log t.
        done: list[tuple[float, float, Floats]] = []
        for depth in range(_MAX_HALVINGS + 1):
            middle, half = pending.mean(axis=1), np.diff(pending)[:, 0] / 2
            times = np.exp(middle[:, None] + half[:, None] * _NODES)
            values = law_at(times.ravel()).reshape(3, *times.shape)
            values[2] *= times
            logs = np.log(np.maximum(values, 5e-324))
            series = logs @ _TO_COEFFICIENTS.T
            negligible = values.max(axis=2) < _NEGLIGIBLE
            series[negligible] = -800 * np.eye(_DEGREE + 1)[0]  # A constant, whose exponential is 0.
            allowed = _TOLERANCE * np.maximum(1, np.abs(logs).min(axis=2) / 20)
            errors = np.abs(series[..., -2:]).sum(axis=2)  # From the last two coefficients, shape (3, panels).
            is_converged = np.all(errors < allowed, axis=0)
            # What is left after many halvings is noise at the edge of underflow.
            if depth == _MAX_HALVINGS or len(pending) > _MAX_PENDING_PANELS:
                if np.any((errors > 1e-8) & (values.min(axis=2) > 1e-280)):
                    raise Refusal("the standby convolution did not converge; its members' laws are too extreme")
                is_converged[:] = True
            done += zip(
                middle[is_converged].tolist(),
                half[is_converged].tolist(),
                series.transpose(1, 0, 2)[is_converged],
                strict=True,
            )
            low, high, split = pending[~is_converged, 0], pending[~is_converged, 1], middle[~is_converged]
            pending = np.column_stack([np.append(low, split), np.append(split, high)])
            if not len(pending):
                break
        self._panels = sorted(done, key=lambda panel: panel[0])
        self._panel_ends = np.array([middle + half for middle, half, _ in self._panels])
        self._at_zero_and_infinity = law_at(np.array([0, np.inf]))

    def at(self, times: Floats) -> Floats:
        """Return q, r and the failure flow, shape (3, n)."""
        with np.errstate(divide="ignore"):
            log_times = np.log(times)
        panel_of = np.searchsorted(self._panel_ends, log_times)
        # A time of 0, or one after the last panel, keeps the law's value at 0 or at infinity.
        values = np.where(times > 0, self._at_zero_and_infinity[:, 1:], self._at_zero_and_infinity[:, :1])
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
