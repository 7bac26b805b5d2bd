"""A system in many draws of its uncertain inputs, solved together on one decision diagram. Times are in hours.

q is the probability of being failed, r is 1 − q, and the failure flow is the expected number of failures per hour.
An array of results has these three along its first axis, in that order, and `rows` says how many of them are wanted.
A *certain* event has the same law in every draw. A *draw* is one Monte Carlo sample of the uncertain inputs.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import Law, Parameter, chances_of
from reliagui.solvers.logic.system import System, area_under
from reliagui.solvers.quadrature import averaged

_Q, _R = 0, 1
"""The rows of q and r."""
_BATCH_FLOATS = 2**21
"""About how many floats one row may take, for all the events and draws in one batch of times."""
_START_AND_END = np.array([[0, 1e250]])
"""The end is finite, because a rate that is 0 in some draw cannot be multiplied by an infinite time."""
_BISECTIONS = 42
_LOG_TIME_MARGIN = 60
"""The bisection starts this far below `System.log_span`, since a level very near 1 is reached very early."""


class DrawnSystem:
    """The first output of a `System` in `count` draws. Each method is that of `System`, with an axis of draws.

    `drawn` replaces the laws of some events, by their numbers, with laws whose parameters are arrays.
    """

    def __init__(self, system: System, drawn: Mapping[int, Law], count: int) -> None:
        self._system = replace(system, laws=tuple(drawn.get(event, law) for event, law in enumerate(system.laws)))
        self._drawn, self._count = drawn, count
        self._certain = [event for event in range(len(system.laws)) if event not in drawn]

    def at(self, time: float, rows: int = 2) -> Floats:
        """Return q and r at one time, shape (2, draws), or with `rows` = 3 the failure flow as well."""
        return self._outputs(np.array([[time]]), rows=rows)[:, :, 0]

    def means(self, until: float, rows: int = 2) -> Floats:
        """Return the means of q and r over (0, `until`), shape (2, draws), or with `rows` = 1 only that of q."""
        if self._system.is_constant(until):
            return self.at(until)[:rows]
        size = rows * self._count

        def figures(times: Floats, during: Floats) -> Floats:
            return self._outputs(times[None], during)[:rows].reshape(size, -1)

        return averaged(figures, size, self._system.first_pieces(until), 1e-8).values.reshape(rows, -1).clip(max=1)

    def mean_life(self) -> Floats:
        """Return the mean time to failure, shape (draws,). The laws must have constant rates and no repair."""
        at_start, in_the_end = self._outputs(_START_AND_END)[_R].T
        # If r never falls to 0 the mean life is infinite, and if r starts at 0 it is 0. Other draws are integrated.
        is_integrated = (in_the_end == 0) & (at_start > 0)
        if not is_integrated.any():
            return np.where(in_the_end > 0, math.inf, 0.0)

        def reliability(times: Floats) -> Floats:
            return np.asarray(self._outputs(times[None])[_R] * is_integrated[:, None])

        areas = area_under(reliability, self._system.log_span, step=0.4, tolerance=1e-7)
        return np.where(in_the_end > 0, math.inf, areas)

    def time_to_fall_to(self, level: Parameter) -> Floats:
        """Return the time at which r falls to `level`, shape (draws,), by bisection in log t.

        It is 0 in a draw that starts at or below the level, and infinite in one that never falls below it.
        """

        def margin(times: Floats) -> Floats:
            """Return r − level, from whichever of q and r is the smaller at that level and so has more digits."""
            failed, working = self._outputs(times)
            return np.asarray(np.where(level > 0.5, (1 - level) - failed, working - level))

        at_start, in_the_end = margin(_START_AND_END).T
        if not self._system.scales:  # No law has a time scale, so r is constant.
            return np.where(at_start <= 0, 0, math.inf)
        early, late = self._system.log_span
        low, high = np.full((self._count, 1), early - _LOG_TIME_MARGIN), np.full((self._count, 1), late)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_above = margin(np.exp(middle)) > 0
            low, high = np.where(is_above, middle, low), np.where(is_above, high, middle)
        never_falls = in_the_end >= -1e-15  # The tolerance is for an r that only tends to the level.
        return np.where(at_start <= 0, 0, np.where(never_falls, math.inf, np.exp(high[:, 0])))

    def _outputs(self, times: Floats, during: Floats | None = None, rows: int = 2) -> Floats:
        """Return q and r, shape (2, draws, n), or with `rows` = 3 the failure flow as well.

        `times` has the shape (1, n), or (draws, n) if each draw has its own. q jumps at a test, so `during[i]`
        says on which side of a test time i lies: it is any time strictly inside the same stretch between tests.
        """
        laws, count = self._system.laws, self._count
        certain_laws = [laws[event] for event in self._certain]
        times_per_batch = max(1, _BATCH_FLOATS // (max(1, len(laws)) * count))
        batches = []
        for start in range(0, times.shape[1], times_per_batch):
            checkpoint()
            batch = slice(start, start + times_per_batch)
            now, stretch = times[:, batch], None if during is None else during[batch]
            chances = np.empty((rows, len(laws), count, now.shape[1]))
            certain = chances_of(certain_laws, now.ravel(), stretch, rows)
            chances[:, self._certain] = certain.reshape(rows, len(certain_laws), *now.shape)
            for event, law in self._drawn.items():
                chances[:, event] = (law.at(now) if stretch is None else law.between_tests(now, stretch))[:rows]
            # The diagram takes each pair of a draw and a time as one point, and returns (rows, outputs, points).
            top = self._system.diagram.evaluate(chances.reshape(rows, len(laws), count * now.shape[1]))[:, 0]
            batches.append(top.reshape(rows, count, -1))
        values = np.concatenate(batches, axis=2)
        values[:2] = values[:2].clip(max=1)
        return values
