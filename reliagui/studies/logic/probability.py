"""The one probability by which a scheme is judged and its weak points are ranked: at an instant, or on average."""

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
_BATCH_FLOATS = 2**21


@dataclass(frozen=True)
class Importance:
    """One value for each event. Ratios to a top probability of 0 are not a number."""

    birnbaum: Floats
    criticality: Floats
    achievement: Floats
    reduction: Floats
    if_working: Floats

    @classmethod
    def of(cls, top: float, birnbaum: Floats, gain: Floats, if_working: Floats, if_failed: Floats) -> Importance:
        total = np.float64(top)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return cls(birnbaum, gain / total, if_failed / total, total / if_working, if_working)


class TopProbability:
    diagram: DecisionDiagram

    @property
    def top(self) -> float:
        raise NotImplementedError

    @property
    def working(self) -> float:
        return 1 - self.top

    @property
    def failed(self) -> Floats:
        """The probability of each event."""
        raise NotImplementedError

    @property
    def shares(self) -> Floats:
        """For each event, the share of the top probability that goes if it is made perfect."""
        return self.importance.criticality

    @property
    def importance(self) -> Importance:
        raise NotImplementedError

    @property
    def points(self) -> int:
        """At how many times `mean_of` reads a figure."""
        return 1

    def mean_of(self, figure: Callable[[Floats], Floats], size: int = 1) -> Floats:
        """`figure` maps the events' (2, events, times) chances to (…, times), with `size` numbers a time on the way."""
        raise NotImplementedError

    def outputs_of(self, diagram: DecisionDiagram) -> Floats:
        """The same probability for each output of another diagram of these events."""
        return self.mean_of(lambda chances: diagram.evaluate(chances)[0]).clip(max=1)

    def with_duplicate(self, event: int) -> float:
        """The top probability if the event needed an independent copy of itself to occur too."""
        return self._with(event, lambda failed, working: (failed**2, working * (1 + failed)))

    def _with(self, event: int, change: Callable[[Floats, Floats], tuple[Floats, Floats]]) -> float:
        def top(chances: Floats) -> Floats:
            changed = chances.copy()
            changed[:, event] = change(*chances[:, event])
            return np.asarray(self.diagram.evaluate(changed)[0, 0])

        return float(self.mean_of(top))


class PointProbability(TopProbability):
    def __init__(self, diagram: DecisionDiagram, chances: Floats) -> None:
        self.diagram, self.chances = diagram, chances

    @cached_property
    def top_chances(self) -> tuple[float, float]:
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
    """Each figure is worked out at every moment and then averaged: events that are tested together rise together."""

    def __init__(self, system: System, until: float) -> None:
        self.diagram, self._system, self._until = system.diagram, system, until
        system.stretches(until)  # Refuses too many tests now, while another focus can still be chosen.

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
        for event in np.flatnonzero(if_working < _CANCELLATION * top):
            if_working[event] = self._with(int(event), lambda failed, _: (0 * failed, 0 * failed + 1))
        for event in np.flatnonzero(if_failed < _CANCELLATION * top):
            if_failed[event] = self._with(int(event), lambda failed, _: (0 * failed + 1, 0 * failed))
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
        return self._system.mean_importance(self._until)

    @property
    def _by_event(self) -> Floats:
        return self._average.values[1:].reshape(3, -1)


def averaged_over(system: System, until: float) -> TopProbability:
    if system.is_constant(until):
        return PointProbability(system.diagram, chances_of(system.laws, np.array([until]))[:, :, 0])
    return MeanProbability(system, until)


class LongRunProbability(PointProbability):
    def __init__(self, system: System, has_negation: bool = False) -> None:
        """The laws of `system` do not change with time."""
        self.system = system
        self._with_flows = chances_of(system.laws, np.zeros(1), rows=3)
        super().__init__(system.diagram, self._with_flows[:2, :, 0])
        self._has_negation = has_negation

    @cached_property
    def outages_per_yr(self) -> float | None:
        """None where a repair can also begin an outage, or a common cause takes more failures than a member has."""
        under_top = [event for event in self.diagram.event_at if event >= 0]
        if self._has_negation or np.any(self._with_flows[2, under_top] < 0):
            return None
        return float(self.diagram.evaluate(self._with_flows)[2, 0, 0]) * HOURS_PER_YEAR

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
        return np.where(self._with_flows[2, :, 0] > 0, [[0.0], [1.0]], self.chances)
