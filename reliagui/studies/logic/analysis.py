"""The figures that a block diagram and a fault tree both have, and the choice of the one that leads.

The top is the whole diagram, or the top event of a tree. Times are in hours. q is the probability of being failed, and
r is 1 − q. The leading figure is the top's q on the `Basis` that the repairs and tests of the case call for.

A *law* gives the q and r of one event over time. `diagram.evaluate` takes an array of the shape (2, events, times) and
returns one of the shape (2, outputs, times). The first axis is q and then r, and the first output is the top. So
`[0, 0]` of its result is the top's q at each time.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

import numpy as np

from reliagui.core.problems import TooLarge
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.core.rounding import AgainstTarget
from reliagui.core.ties import are_tied
from reliagui.inputs.links import Resolved
from reliagui.report.model import Note
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import Law, chances_of
from reliagui.solvers.logic.building import diagram_of
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.solvers.logic.structure import Structure
from reliagui.solvers.logic.system import System
from reliagui.studies.base import Result
from reliagui.studies.logic.inputs.maintenance import Basis, cautions
from reliagui.studies.logic.inputs.parts import Part
from reliagui.studies.logic.inputs.study import LogicStudy
from reliagui.studies.logic.probability import (
    Importance,
    LongRunProbability,
    PointProbability,
    TopProbability,
    averaged_over,
)

_Study = TypeVar("_Study", bound=LogicStudy)


@dataclass
class LogicModel:
    """A Boolean structure whose events are failures. `names` and `laws` are indexed by the number of the event."""

    structure: Structure = field(default_factory=Structure)
    names: list[str] = field(default_factory=list)
    laws: list[Law] = field(default_factory=list)
    nodes: dict[str, int] = field(default_factory=dict)
    """The node in the structure of each named part, group or gate."""

    def add_event(self, name: str, law: Law) -> int:
        """Add an event, and return its node."""
        self.names.append(name)
        self.laws.append(law)
        return self.structure.event()

    def system(self, tops: Sequence[int], kept: Sequence[int] = (), split: bool = True) -> System:
        """Return the system whose outputs are the `tops` and then the `kept` nodes. `split` allows modules."""
        return System(diagram_of(self.structure, tops, kept, split), tuple(self.laws))

    def single_points(self, system: System) -> list[str] | None:
        """Return the events that can occur and then fail the system alone, or None if it is always failed."""
        failed = np.array([law.is_always_failed for law in system.laws], dtype=float)
        if system.diagram.evaluate(np.array([failed, 1 - failed])[:, :, None])[0, 0, 0]:
            return None
        # With every q at 0 or 1, an event's Birnbaum importance is 1 exactly if its failure fails the system.
        is_critical = system.diagram.sensitivity(failed, 1 - failed, conditionals=False).birnbaum > 0
        return [self.names[event] for event in np.flatnonzero(is_critical) if system.laws[event].can_fail]


class LogicResult(Result[_Study]):
    """The base of both results. Each figure is computed when it is first read.

    A subclass sets `model`, `top`, `parts` and `figure_names`, and implements `in_service` and `long_run`.
    """

    model: LogicModel
    top: int
    """The node of the top in the structure of the `model`."""
    parts: Mapping[str, Part]
    """The components or events, by name."""
    figure_names: Mapping[Basis, str]
    """What the probability of being failed is called on each basis."""

    def __init__(self, study: _Study) -> None:
        super().__init__(study)
        self.outline, self.maintenance = study.outline, study.maintenance
        self.mission_time, self.target = study.mission_time, study.target
        self.cautions = cautions(self.maintenance, self.mission_time)
        """Warnings about repairs, tests and the mission time, which are known before anything is solved."""
        self.warnings += [note.text for note in self.cautions]
        self.omissions: list[Note] = []
        """Why figures are missing. The list grows when a figure is read and turns out to pass a limit."""

    @property
    def in_service(self) -> System | None:
        """The system with its repairs and tests. None if they cannot be modelled."""
        raise NotImplementedError

    @property
    def long_run(self) -> LongRunProbability | None:
        """The steady state. None unless every part that can fail over time is repaired, and no part is tested."""
        raise NotImplementedError

    @cached_property
    def mean(self) -> TopProbability | None:
        """The mean over the mission, with repairs and tests. None if it cannot be modelled or has too many tests."""
        try:
            if not (system := self.in_service):
                return None
            if system is self.system and system.is_constant(self.mission_time):
                return self.at_mission_end
            return averaged_over(system, self.mission_time)
        except TooLarge as refusal:
            self._omit("mean_left_out", f"The {self.figure_names[Basis.MEAN]} is left out: {refusal}.")
            return None

    @cached_property
    def basis(self) -> Basis:
        """The basis of the leading figure, which the headline, the findings, the shading and every ranking follow."""
        return Basis.MISSION_END if self.maintenance.basis is Basis.MEAN and not self.mean else self.maintenance.basis

    @property
    def leading(self) -> TopProbability:
        """The top probability on that basis."""
        if self.basis is Basis.MISSION_END:
            return self.at_mission_end
        figure = self.mean if self.basis is Basis.MEAN else self.long_run
        assert figure
        return figure

    @property
    def figure_name(self) -> str:
        """What the report calls the leading figure."""
        return self.figure_names[self.basis]

    @property
    def over_time(self) -> TopProbability | None:
        """The share of the time for which the top is failed: the mean with tests, and otherwise the long run."""
        return self.mean if self.maintenance.tested else self.long_run

    @property
    def unavailability(self) -> float | None:
        return self.over_time.top if self.over_time else None

    @property
    def availability(self) -> float | None:
        return self.over_time.working if self.over_time else None

    @property
    def minutes_lost_per_yr(self) -> float | None:
        return self.over_time.top * HOURS_PER_YEAR * 60 if self.over_time else None

    @property
    def outages_per_yr(self) -> float | None:
        return self.long_run.outages_per_yr if self.long_run else None

    @property
    def outage_h(self) -> float | None:
        return self.long_run.outage_h if self.long_run else None

    @property
    def downtime_shares(self) -> dict[str, float] | None:
        """The share of the unavailability that each part and common cause accounts for, by name."""
        return self.shares_of(self.over_time)

    def shares_of(self, figure: TopProbability | None) -> dict[str, float] | None:
        """Return, for each part and common cause, the share of that probability that it accounts for."""
        if not figure or not figure.top:
            return None
        return dict(zip(self.model.names, figure.shares.tolist(), strict=True))

    @property
    def compared_with_target(self) -> TopProbability | None:
        """The probability that the target judges."""
        return self.over_time

    @property
    def allowed_by_target(self) -> float | None:
        """The highest acceptable probability of being failed. A target above 50 % is an availability."""
        if self.target is None:
            return None
        target = Decimal(repr(self.target))  # In decimals, 1 − 0.9999 is exactly 0.0001.
        return float(min(target, 1 - target))

    @property
    def meets_target(self) -> bool | None:
        if (allowed := self.allowed_by_target) is None or not (figure := self.compared_with_target):
            return None
        return _is_within(figure.top, allowed)

    def against_target(self, key: str, value: float) -> float:
        """Return a key figure with the target that decides how many digits it is shown with."""
        if (allowed := self.allowed_by_target) is None:
            return value
        # With fixed probabilities, the figures at the mission time are the same as those that are judged.
        if key in ("unavailability", "mean_probability", "unreliability", "probability"):
            return self.beside_target(value)
        figure: TopProbability | None = None
        if key == "availability":
            figure = self.over_time
        elif key == "reliability":
            figure = self.at_mission_end
        if figure is None:
            return value
        least = float(1 - Decimal(repr(allowed)))
        return AgainstTarget(value, least, _is_within(figure.top, allowed), is_minimum=True)

    def beside_target(self, failed: float) -> float:
        """Return a probability of being failed that is shown with enough digits to stay on its side of the target."""
        allowed = self.allowed_by_target
        return failed if allowed is None else AgainstTarget(failed, allowed, _is_within(failed, allowed))

    @property
    def linked_probabilities(self) -> list[str]:
        """The parts in effect whose probability comes from a link, which does not say how often they fail."""
        # Not `self.outline`: a cached result may have been solved when the same values were typed and not linked.
        rows = self.outline.of(self.study.typed).leaves
        names = (part.name for part in self.maintenance.in_effect if part.probability)
        return [name for name in names if isinstance(rows[name]["probability"], Resolved)]

    @cached_property
    def system(self) -> System:
        """The top with the laws of the `model`."""
        return self.model.system([self.top])

    @cached_property
    def chances(self) -> Floats:
        """The q and r of each event at the mission time, shape (2, events)."""
        return chances_of(self.model.laws, np.array([self.mission_time]))[:, :, 0]

    @cached_property
    def at_mission_end(self) -> PointProbability:
        return PointProbability(self.system.diagram, self.chances)

    @property
    def top_chances(self) -> tuple[float, float]:
        """The q and r of the top at the mission time."""
        return self.at_mission_end.top_chances

    @cached_property
    def birnbaum_by_event(self) -> dict[str, float]:
        return dict(zip(self.model.names, self.at_mission_end.birnbaum.tolist(), strict=True))

    @property
    def importance(self) -> Importance:
        """The importance measures at the mission time."""
        return self.at_mission_end.importance

    @cached_property
    def single_points(self) -> list[str] | None:
        """The names of the single points of failure. None if the top is failed even without any of them."""
        return self.model.single_points(self._every_way_to_fail)

    @property
    def _every_way_to_fail(self) -> System:
        """The system with its tests if it has any, since a part can also be out for a test, or fail on demand."""
        if self.maintenance.tested and self.in_service:
            return self.in_service
        return self.system

    @cached_property
    def can_fail(self) -> bool:
        """Whether the top has any way to fail."""
        laws = self._every_way_to_fail.laws
        # Two trials. In the first, every event that can fail has q = 1. In the second it has q = 1/2, which covers
        # every combination of events, as a tree with negation needs.
        failed = np.array([[1, 1] if law.is_always_failed else [law.can_fail, law.can_fail / 2] for law in laws], float)
        return bool(self.system.diagram.evaluate(np.array([failed, 1 - failed]).reshape(2, -1, 2))[0, 0].any())

    @cached_property
    def minimal_cuts(self) -> MinimalSets | None:
        """The minimal cut sets. None with negation, where a cut set has no plain meaning."""
        return None if self.model.structure.has_negation(self.top) else MinimalSets(self.system.diagram)

    @cached_property
    def cut_sets(self) -> int | None:
        """The number of minimal cut sets."""
        try:
            return self.minimal_cuts.count if self.minimal_cuts else None
        except TooLarge as refusal:
            self._omit("cut_sets_not_counted", f"The cut sets are not counted: {refusal}.")
            return None

    def _omit(self, key: str, reason: str) -> None:
        """Record why a figure is missing, for the report and for the command line."""
        self.omissions.append(Note(reason, warning=True, key=key))
        self.warnings.append(reason)


def _is_within(probability: float, allowed: float) -> bool:
    return probability <= allowed or are_tied(probability, allowed)
