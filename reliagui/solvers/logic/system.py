"""A structure whose events have failure laws, over time: its curves, its mean life and its mean unavailability.

Times are in hours. q is the probability of being failed, r is 1 − q, and the failure flow is the expected number of
failures per hour. A stretch is the time between two moments at which some law jumps, such as two tests.

`scales` has the time scales on which the laws change, each as a Weibull law's pair (log of the scale, shape). A
constant rate has the shape 1. The pairs set the ranges and the steps of the numerical methods.

References: M. Rausand and A. Høyland, System Reliability Theory, 2nd edition, Wiley, 2004, chapters 4 and 5. For the
mean life, L. N. Trefethen and J. A. C. Weideman, "The exponentially convergent trapezoidal rule", SIAM Review 56(3),
2014.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.problems import Refusal, TooLarge
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import Law, chances_of
from reliagui.solvers.logic.birnbaum import birnbaum_pass
from reliagui.solvers.logic.decision_diagram import DecisionDiagram
from reliagui.solvers.quadrature import Average, averaged

MAX_TESTS = 200_000
"""The most tests in one mission. Each test starts a new stretch of the integral."""
_BATCH_FLOATS = 2**21
_WIDE_DIAGRAM = 300
"""With more nodes than this in a level, on average, the cost of an evaluation grows with its number of times."""


@dataclass(frozen=True)
class System(Law):
    """A decision diagram, and the law of each of its events.

    It is itself the law of its first output, so that a whole group can be a member of a standby group.
    """

    diagram: DecisionDiagram
    laws: tuple[Law, ...]

    def at(self, times: Floats) -> Floats:
        return self.outputs(times, rows=3)[:, 0]

    def outputs(self, times: Floats, during: Floats | None = None, rows: int = 2) -> Floats:
        """Return q and r of every output, shape (2, outputs, times), or with `rows` = 3 the failure flow as well.

        q jumps at a test, so `during[i]` says on which side of it `times[i]` lies. It is any time strictly inside the
        same stretch.
        """
        width = max(1, _BATCH_FLOATS // max(1, len(self.laws)))
        parts = []
        for start in range(0, len(times), width):
            part = slice(start, start + width)
            chances = chances_of(self.laws, times[part], None if during is None else during[part], rows)
            # An infinite density at time 0 times a zero is not a number, and is shown as no value.
            with np.errstate(invalid="ignore"):
                parts.append(self.diagram.evaluate(chances))
        values = np.concatenate(parts, axis=2)
        values[:2] = np.minimum(values[:2], 1)
        return values

    @cached_property
    def scales(self) -> Sequence[tuple[float, float]]:
        return [scale for law in self.laws for scale in law.scales]

    def mean_life(self) -> float:
        """Return the mean time to failure, ∫₀^∞ r dt. The laws must have no repair."""
        at_start, in_the_end = self.outputs(np.array([0, np.inf]))[1, 0]
        if in_the_end or not at_start:
            return math.inf if in_the_end else 0.0
        # A large Weibull shape makes r fall steeply in log t, which needs a short step.
        step = 0.5 / max(1, *(shape for _, shape in self.scales))
        return float(area_under(lambda times: self.outputs(times)[1, 0], self.log_span, step, 1e-8))

    def time_to_fall_to(self, level: float) -> float:
        """Return the time at which r falls to `level`: 0 if it starts no higher, and infinite if it stays above."""

        def margin(times: Floats) -> Floats:
            """Return r − level, from whichever of q and r is the smaller at that level and so has more digits."""
            failed, working = self.outputs(times)[:, 0]
            return np.asarray((1 - level) - failed if level > 0.5 else working - level)

        at_start, in_the_end = margin(np.array([0, np.inf]))
        if at_start <= 0 or in_the_end >= -1e-15:
            return 0.0 if at_start <= 0 else math.inf
        # The root is bracketed in log t. Each round keeps the piece of a grid in which the sign changes, and the last
        # piece is interpolated linearly.
        # At the lower end every cumulative hazard is at most exp(−60), unless that time would underflow.
        low = max(-700, min(log_scale - 60 / shape for log_scale, shape in self.scales))
        _, high = self.log_span
        # A narrow diagram costs as much for many times as for one; a wide one costs in proportion.
        pieces = 6 if len(self.diagram.table) > _WIDE_DIAGRAM * len(self.diagram.event_at) else 24
        ends = margin(np.exp([low, high]))
        while high - low >= 1e-5:
            grid = np.linspace(low, high, pieces + 1)
            values = np.insert(ends, 1, margin(np.exp(grid[1:-1])))
            after = max(1, int(np.argmax(values <= 0)))
            (low, high), ends = grid[after - 1 : after + 1], values[after - 1 : after + 1]
        drop = ends[0] - ends[1]
        return math.exp(low + (high - low) * (ends[0] / drop if drop > 0 else 0))

    def stretches(self, until: float) -> Floats:
        """Return the rising times, from 0 to `until`, between which every law is smooth. Raises TooLarge."""
        # Each `Jumps` is a series of evenly spaced moments. With a `length`, the law jumps again that long after each.
        series = {jumps for law in self.laws for jumps in law.jumps(until)}
        # Tests that differ only in their duration count once.
        schedules = {(jumps.number, jumps.first, jumps.spacing) for jumps in series}
        if (count := sum(number for number, _, _ in schedules)) > MAX_TESTS:
            raise TooLarge(
                f"the mission holds {whole(count)} tests, and the limit for its mean and curve is {whole(MAX_TESTS)}"
            )
        moments = [
            jumps.first + offset + jumps.spacing * np.arange(jumps.number)
            for jumps in series
            for offset in {0, jumps.length}
        ]
        times = np.unique(np.concatenate([[0], *moments]).clip(min=0))
        # Moments that differ only by rounding become one.
        times = np.append(times[times < until * (1 - 1e-12)], until)
        return np.asarray(times[np.append(True, np.diff(times) > 1e-12 * times[1:])])

    def is_constant(self, until: float) -> bool:
        """Return whether no law changes between 0 and `until`."""
        return not until or not (self.scales or any(law.jumps(until) for law in self.laws))

    def mean_failed(self, until: float) -> Floats:
        """Return the mean of each output's q over (0, `until`), shape (outputs,)."""
        if self.is_constant(until):
            return self.outputs(np.array([until]))[0, :, 0]

        def failed(times: Floats, during: Floats) -> Floats:
            return np.asarray(self.outputs(times, during)[0])

        return averaged(failed, len(self.diagram.outputs), self.first_pieces(until), 1e-11).values.clip(max=1)

    def mean_importance(self, until: float) -> Average:
        """Return the means over (0, `until`) that importance measures need, as 1 + 3·events values.

        First comes the q of the first output. Then come each event's own q, each event's Birnbaum importance, and each
        product of the two, by which the output's q falls if the event never occurs.
        """
        importance_pass = birnbaum_pass(self.diagram)

        def figures(times: Floats, during: Floats) -> Floats:
            chances = chances_of(self.laws, times, during)
            top, birnbaum = importance_pass.at(chances)
            return np.vstack([top, chances[0], birnbaum, chances[0] * birnbaum])

        return averaged(figures, 1 + 3 * len(self.laws), self.first_pieces(until), 1e-8)

    def first_pieces(self, until: float) -> Floats:
        """Return the edges with which an average over (0, `until`) starts.

        They are the `stretches`, with the first one cut finer for the fastest law, which saves many rounds of halving.
        """
        fastest = min((log_scale for log_scale, _ in self.scales), default=math.inf)
        halvings = int(np.clip((math.log(until) - fastest) / math.log(2) + 2, 0, 40))
        edges = self.stretches(until)
        # Each cut is at half the time of the one before, down to a little below the scale of the fastest law.
        early = until * 0.5 ** (np.arange(halvings) + 1.3)
        return np.union1d(edges, early[early < edges[1]])

    @property
    def log_span(self) -> tuple[float, float]:
        """The logarithms of a time before which little has failed, and of one after which all that can fail has."""
        # At the late time every cumulative hazard is above 800, where r underflows. The bounds keep `exp` finite.
        log_scales, shapes = np.array(self.scales).T
        # Before the early time, the cumulative hazards of all the laws add up to less than exp(−3).
        early = float((log_scales - (np.log(len(shapes)) + 3) / shapes).min()) - 2
        return max(early, -500), min(float(np.logaddexp.reduce(log_scales + np.log(800) / shapes)), 705)


def area_under(
    reliability: Callable[[Floats], Floats], log_span: tuple[float, float], step: float, tolerance: float
) -> Floats:
    """Return ∫₀^∞ r dt by the trapezoid rule in log t. `reliability` maps n times to r, shape (…, n).

    `log_span` is as in `System.log_span`. The `step` in log t is halved until two estimates agree to the relative
    `tolerance`. Each halving squares the error, so the result is far better than that.
    """
    early, late = log_span

    def total(places: Floats) -> Floats:
        """Return Σ r·dt/dx over the `places` x, where log t = x − exp(early − x)."""
        # That substitution makes the steps grow before `early`, where r is almost constant.
        squeeze = np.exp(early - places)
        times = np.exp(places - squeeze)
        return np.asarray(reliability(times) @ (times * (1 + squeeze)))

    first = early - 5
    count = math.ceil((late - first) / step) + 1
    area = step * total(first + step * np.arange(count))
    for _ in range(12):
        between = step * total(first + step * (np.arange(count) + 0.5))
        if np.all(np.abs(area - between) <= tolerance * area):
            return (area + between) / 2
        area, step, count = (area + between) / 2, step / 2, 2 * count
    raise Refusal("the integral for the mean time to failure did not converge")
