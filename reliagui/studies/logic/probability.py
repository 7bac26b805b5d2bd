"""The probability that the top is failed, and the importance of each event: at one time, or as a mean over time.

The top is the whole block diagram, or the top event of a tree. An event's q is its probability of being failed, and r
is 1 − q. A basis is the time to which a probability refers: the mission time (`PointProbability`), the mean over the
mission (`MeanProbability`), or the steady state (`LongRunProbability`).

"Chances" are the q and r of every event, shape (2, events) or (2, events, times), as in `solvers.lifetimes.laws`.

Reference: M. Rausand and A. Høyland, System Reliability Theory, 2nd edition, Wiley, 2004, chapter 5.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import chances_of
from reliagui.solvers.logic.decision_diagram import DecisionDiagram
from reliagui.solvers.logic.system import System
from reliagui.solvers.quadrature import Average

_CANCELLATION = 1e-4
"""A difference that is below this share of its terms has lost digits, and is computed again directly."""
_BATCH_FLOATS = 2**21
"""About how many floats one batch of times may take."""


@dataclass(frozen=True)
class Importance:
    """The importance measures, each with one value for each event. A ratio to a top probability of 0 is NaN."""

    birnbaum: Floats
    """Q(event failed) − Q(event working), where Q is the top probability."""
    criticality: Floats
    """The share of Q that is removed if the event never occurs."""
    achievement: Floats
    """The risk achievement worth, Q(event failed) / Q."""
    reduction: Floats
    """The risk reduction worth, Q / Q(event working)."""
    if_working: Floats
    """Q(event working)."""

    @classmethod
    def of(cls, top: float, birnbaum: Floats, gain: Floats, if_working: Floats, if_failed: Floats) -> Importance:
        """Return the measures. `top` is Q, and `gain` is Q − Q(event working) for each event."""
        total = np.float64(top)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return cls(birnbaum, gain / total, if_failed / total, total / if_working, if_working)


class TopProbability:
    """The probability of the top on one basis. The report reads all three bases through this interface."""

    diagram: DecisionDiagram

    @property
    def top(self) -> float:
        """The probability that the top is failed."""
        raise NotImplementedError

    @property
    def working(self) -> float:
        """The probability that the top works."""
        return 1 - self.top

    @property
    def failed(self) -> Floats:
        """The probability of each event."""
        raise NotImplementedError

    @property
    def shares(self) -> Floats:
        """For each event, the share of the top probability that is removed if it is made perfect."""
        return self.importance.criticality

    @property
    def importance(self) -> Importance:
        raise NotImplementedError

    @property
    def points(self) -> int:
        """The number of times at which `mean_of` evaluates a figure."""
        return 1

    def mean_of(self, figure: Callable[[Floats], Floats], size: int = 1) -> Floats:
        """Return the mean of a function of the events' chances. At one time, that is simply its value.

        `figure` maps chances of shape (2, events, times) to an array of shape (…, times). `size` is the number of
        floats that it needs for each time, which limits a batch.
        """
        raise NotImplementedError

    def outputs_of(self, diagram: DecisionDiagram) -> Floats:
        """Return the q of each output of another decision diagram of the same events, on this basis."""
        return self.mean_of(lambda chances: diagram.evaluate(chances)[0]).clip(max=1)

    def with_duplicate(self, event: int) -> float:
        """Return the top probability if the event counted only together with an independent copy of itself."""
        return self._top_if(event, lambda failed, working: (failed**2, working * (1 + failed)))

    def _top_if(self, event: int, change: Callable[[Floats, Floats], tuple[Floats, Floats]]) -> float:
        """Return the top probability after `change` has given the event a new q and r."""

        def top(chances: Floats) -> Floats:
            changed = chances.copy()
            changed[:, event] = change(*chances[:, event])
            return np.asarray(self.diagram.evaluate(changed)[0, 0])

        return float(self.mean_of(top))


class PointProbability(TopProbability):
    """The probability at one time, from the events' chances at that time."""

    def __init__(self, diagram: DecisionDiagram, chances: Floats) -> None:
        self.diagram, self.chances = diagram, chances

    @cached_property
    def top_chances(self) -> tuple[float, float]:
        """The q and r of the top."""
        failed, working = self.diagram.evaluate(self.chances[:, :, None])[:, 0, 0].clip(max=1).tolist()
        return failed, working

    @property
    def top(self) -> float:
        return self.top_chances[0]

    @property
    def working(self) -> float:
        return self.top_chances[1]

    @property
    def failed(self) -> Floats:
        return np.asarray(self.chances[0])

    @cached_property
    def birnbaum(self) -> Floats:
        return self.diagram.sensitivity(self.chances[0], self.chances[1], conditionals=False).birnbaum

    @property
    def shares(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return self.birnbaum * self.failed / np.float64(self.top)

    @cached_property
    def importance(self) -> Importance:
        birnbaum, if_working, if_failed = self.diagram.sensitivity(self.chances[0], self.chances[1])
        return Importance.of(self.top, birnbaum, birnbaum * self.failed, if_working, if_failed)

    def mean_of(self, figure: Callable[[Floats], Floats], size: int = 1) -> Floats:
        return figure(self.chances[:, :, None])[..., 0]


class MeanProbability(TopProbability):
    """The mean probability over the mission.

    Each figure is computed at every moment and then averaged, because events that are tested together rise together.
    """

    def __init__(self, system: System, until: float) -> None:
        self.diagram, self._system, self._until = system.diagram, system, until
        system.stretches(until)  # Refuses too many tests now, while another basis can still be chosen.

    @cached_property
    def top(self) -> float:
        return float(self._system.mean_failed(self._until)[0])

    @cached_property
    def working(self) -> float:
        if self.top < 0.5:
            return 1 - self.top
        return float(self.mean_of(lambda chances: self.diagram.evaluate(chances)[1, 0]))

    @property
    def failed(self) -> Floats:
        return np.asarray(self._by_event[0])

    @property
    def shares(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.asarray(np.minimum(self._by_event[2] / self._average.values[0], 1))

    @cached_property
    def importance(self) -> Importance:
        top, (_, birnbaum, gain) = float(self._average.values[0]), self._by_event
        if_working, if_failed = top - gain, top + birnbaum - gain
        # Where the subtraction has lost digits, solve again with the event always working or always failed.
        for event in np.flatnonzero(if_working < _CANCELLATION * top):
            if_working[event] = self._top_if(int(event), lambda failed, _: (0 * failed, 0 * failed + 1))
        for event in np.flatnonzero(if_failed < _CANCELLATION * top):
            if_failed[event] = self._top_if(int(event), lambda failed, _: (0 * failed + 1, 0 * failed))
        return Importance.of(top, birnbaum, gain, if_working, if_failed)

    @property
    def points(self) -> int:
        return self._average.points

    def mean_of(self, figure: Callable[[Floats], Floats], size: int = 1) -> Floats:
        laws = self._system.laws
        batches = self._average.nodes(_BATCH_FLOATS // max(size, len(laws)))
        return np.asarray(sum(figure(chances_of(laws, times, during)) @ weights for times, during, weights in batches))

    def outputs_of(self, diagram: DecisionDiagram) -> Floats:
        return replace(self._system, diagram=diagram).mean_failed(self._until)

    @cached_property
    def _average(self) -> Average:
        """The mean of the top probability as its first value, followed by those of `_by_event`."""
        return self._system.mean_importance(self._until)

    @property
    def _by_event(self) -> Floats:
        """The means of each event's q, of its Birnbaum importance and of their product, shape (3, events)."""
        return self._average.values[1:].reshape(3, -1)


def averaged_over(system: System, until: float) -> TopProbability:
    """Return the mean probability from time 0 to `until`. Raises TooLarge if there are too many tests."""
    if system.is_constant(until):
        return PointProbability(system.diagram, chances_of(system.laws, np.array([until]))[:, :, 0])
    return MeanProbability(system, until)


class LongRunProbability(PointProbability):
    """The steady state of a repaired system, which also has an outage frequency and a mean outage duration."""

    def __init__(self, system: System, has_negation: bool = False) -> None:
        """The laws of `system` do not change with time."""
        self.system = system
        self._chances_and_flows = chances_of(system.laws, np.zeros(1), rows=3)
        """The q, r and failures per hour of each event, shape (3, events, 1)."""
        super().__init__(system.diagram, self._chances_and_flows[:2, :, 0])
        self._has_negation = has_negation

    @cached_property
    def outages_per_yr(self) -> float | None:
        """The frequency with which the top fails.

        It is None with negation, where a repair can also begin an outage. It is also None if a common cause takes more
        failures than one of its members has.
        """
        under_top = [event for event in self.diagram.event_at if event >= 0]
        if self._has_negation or np.any(self._chances_and_flows[2, under_top] < 0):
            return None
        return float(self.diagram.evaluate(self._chances_and_flows)[2, 0, 0]) * HOURS_PER_YEAR

    @cached_property
    def permanent_unavailability(self) -> float:
        """The part of the unavailability that no repair ends, because parts with a fixed probability cause it."""
        return float(self.diagram.evaluate(self._all_repaired[:, :, None])[0, 0, 0])

    @cached_property
    def outage_h(self) -> float | None:
        """The mean length of the outages that repairs end."""
        if not self.outages_per_yr:
            return None
        return self.diagram.difference(self.chances, self._all_repaired) * HOURS_PER_YEAR / self.outages_per_yr

    @property
    def _all_repaired(self) -> Floats:
        """The events' chances if every repaired part were working."""
        return np.where(self._chances_and_flows[2, :, 0] > 0, [[0.0], [1.0]], self.chances)
