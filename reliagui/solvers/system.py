"""A structure of parts with laws, over time: its curves, mean life, and mean probability of being failed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from reliagui.formatting import whole
from reliagui.problems import Refusal, TooLarge
from reliagui.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes import Law, chances_of
from reliagui.solvers.logic.decision_diagram import DecisionDiagram

MOST_TESTS = 200_000
_BATCH_FLOATS = 2**21

# Lobatto points include the ends, and so cannot miss a fast change just after a test.
_P6 = legendre.Legendre.basis(6)
_POINTS = np.concatenate([[-1], _P6.deriv().roots(), [1]])
_WEIGHTS = 1 / (42 * _P6(_POINTS) ** 2)


@dataclass(frozen=True)
class System(Law):
    """Itself a law, so that a whole group can be a member of a standby group."""

    diagram: DecisionDiagram
    laws: tuple[Law, ...]

    def at(self, times: Floats) -> Floats:
        return self.outputs(times, rows=3)[:, 0]

    def outputs(self, times: Floats, during: Floats | None = None, rows: int = 2) -> Floats:
        """(rows, outputs, times)"""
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
        """The integral of r by the trapezoid rule in log time. For laws without repair."""
        at_start, in_the_end = self.outputs(np.array([0, np.inf]))[1, 0]
        if in_the_end or not at_start:
            return math.inf if in_the_end else 0.0
        early, late = self._log_span
        step = 0.5 / max(1, *(shape for _, shape in self.scales))

        def total(places: Floats) -> float:
            # Before `early` the steps grow, since r is all but constant there.
            squeeze = np.exp(early - places)
            times = np.exp(places - squeeze)
            return float((self.outputs(times)[1, 0] * times * (1 + squeeze)).sum())

        first = early - 5
        count = math.ceil((late - first) / step) + 1
        area = step * total(first + step * np.arange(count))
        for _ in range(12):
            between = step * total(first + step * (np.arange(count) + 0.5))
            if abs(area - between) <= 1e-8 * area:
                return (area + between) / 2
            area, step, count = (area + between) / 2, step / 2, 2 * count
        raise Refusal("the integral for the mean time to failure did not converge")

    def time_to_fall_to(self, level: float) -> float:
        """When r falls to `level`: 0 if it starts at or below it, and infinite if it never does."""

        def margin(times: Floats) -> Floats:
            failed, working = self.outputs(times)[:, 0]
            return np.asarray((1 - level) - failed if level > 0.5 else working - level)

        at_start, in_the_end = margin(np.array([0, np.inf]))
        if at_start <= 0 or in_the_end >= -1e-15:
            return 0.0 if at_start <= 0 else math.inf
        low, high = max(-700, min(scale - 60 / shape for scale, shape in self.scales)), self._log_span[1]
        while True:
            grid = np.linspace(low, high, 25)
            values = margin(np.exp(grid))
            after = max(1, int(np.argmax(values <= 0)))
            low, high = grid[after - 1], grid[after]
            if high - low < 1e-5:
                drop = values[after - 1] - values[after]
                return math.exp(low + (high - low) * (values[after - 1] / drop if drop > 0 else 0))

    def stretches(self, until: float) -> Floats:
        """The times from 0 to `until` between which every law is smooth."""
        series = {law.jumps(until) for law in self.laws}
        if (count := sum(count for count, _, _ in series)) > MOST_TESTS:
            raise TooLarge(
                f"the mission holds {whole(count)} tests, and the limit for its mean and curve is {whole(MOST_TESTS)}"
            )
        times = np.unique(
            np.concatenate([[0], *(first + spacing * np.arange(count) for count, first, spacing in series)])
        )
        times = np.append(times[times < until * (1 - 1e-12)], until)
        return np.asarray(times[np.append(True, np.diff(times) > 1e-12 * times[1:])])

    def mean_failed(self, until: float) -> float:
        """The average of the first output's q over (0, until), by adaptive quadrature between the tests."""
        if not self.scales or not until:
            return float(self.outputs(np.array([until]))[0, 0, 0])
        edges = self.stretches(until)
        starts, widths = edges[:-1], np.diff(edges)
        during = starts + widths / 2

        def means(starts: Floats, widths: Floats, during: Floats) -> Floats:
            times = starts[:, None] + widths[:, None] * (_POINTS + 1) / 2
            return np.asarray(
                self.outputs(times.ravel(), during.repeat(len(_POINTS)))[0, 0].reshape(times.shape) @ _WEIGHTS
            )

        whole_means, settled = means(starts, widths, during), 0.0
        for depth in range(120):
            checkpoint("Averaging over the mission")
            starts, widths, during = np.append(starts, starts + widths / 2), np.tile(widths / 2, 2), np.tile(during, 2)
            halves = means(starts, widths, during)
            shares = widths / until
            estimate = settled + halves @ shares
            error = np.tile(np.abs(halves.reshape(2, -1).mean(axis=0) - whole_means), 2) * shares
            rough = error > 1e-11 * estimate * np.maximum(shares, 1e-3 / len(edges))
            if not rough.any():
                return float(estimate)
            if depth > 2 and rough.sum() > 8 * MOST_TESTS:
                break
            settled += halves[~rough] @ shares[~rough]
            starts, widths, during, whole_means = starts[rough], widths[rough], during[rough], halves[rough]
        raise Refusal("the average over the mission did not converge")

    @property
    def _log_span(self) -> tuple[float, float]:
        """Log times before which little has failed, and after which everything that can has."""
        log_scales, shapes = np.array(self.scales).T
        early = float((log_scales - (np.log(len(shapes)) + 3) / shapes).min()) - 2
        return max(early, -500), min(float(np.logaddexp.reduce(log_scales + np.log(800) / shapes)), 705)
