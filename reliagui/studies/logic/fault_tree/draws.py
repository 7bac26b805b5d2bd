"""The fast paths that solve many draws of a fault tree's uncertain inputs together.

A draw is one Monte Carlo sample of the inputs. In a fast path, `example` is the ordinary result of one draw, and
`places` are the locations of the uncertain fields, such as ("events", 3, "failure"). `keys` are the JSON keys of the
figures that the path can give, and `batch` returns an array by draw for each wanted key. `VERDICT` is the key that says
whether the target is met. `studies.draws` has the full contract.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property
from types import MappingProxyType

from reliagui.core.problems import Location
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.logic.drawn_system import DrawnSystem
from reliagui.studies.draws import VERDICT, Criterion, Draws, FastPath, ModelledInputs, SolvedOnce, solved_once, within
from reliagui.studies.logic.draws import (
    IN_SERVICE_KEYS,
    TEST_KEYS,
    WEIBULL_KEYS,
    LogicSampler,
    drawn_modes,
    has_verdict,
    in_service_figures,
    verdicts,
)
from reliagui.studies.logic.fault_tree.analysis import FaultTreeResult
from reliagui.studies.logic.inputs.maintenance import Basis

_MAY_BE_UNCERTAIN = ("probability", "failure", "repair", "demand_failure", "monitoring", "initially_failed")
_DEMANDS, _UNANSWERED = ("demand_rate",), "unanswered_demands_per_yr"


def _unanswered(example: FaultTreeResult, draws: Draws, mean: Floats | float) -> Floats:
    """Return the unanswered demands per year in each draw, from the mean probability of the top event."""
    return mean * draws.at(_DEMANDS, example.study.demand_rate) * HOURS_PER_YEAR


class _DrawnTrees(FastPath[FaultTreeResult]):
    """Solves the draws together, if no uncertain event has a Weibull law or is in a common cause."""

    modelled = ModelledInputs(
        uncertain=within("events", *_MAY_BE_UNCERTAIN) | {"demand_rate", "target"},
        certain=within("events", "name", "label", "age", *TEST_KEYS)
        | within("gates", "name", "label", "members", "collapsed", "kind", "needed")
        | within("common_causes", "name", "members", "model", "factors")
        | {"mission_time", "top", "functions"},
        in_certain_rows=within("events", "house", "delay", *WEIBULL_KEYS),
    )

    @cached_property
    def keys(self) -> Collection[str]:
        example = self.example
        event_rows = [int(place[1]) for place in self.places if place[0] == "events"]
        uncertain_events = {example.study.events[row].name for row in event_rows}
        if any(uncertain_events.intersection(cause.members) for cause in example.study.common_causes):
            return ()
        keys = ["probability"]
        if example.long_run:
            keys += IN_SERVICE_KEYS
        if example.outages_per_yr is not None:
            keys.append("outages_per_yr")
        if example.mean:
            keys.append("mean_probability")
        if example.mean and example.study.demand_rate is not None:
            keys.append(_UNANSWERED)
        return [*keys, VERDICT] if has_verdict(example) else keys

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        example = self.example
        modes = {self._event_numbers[name]: mode for name, mode in drawn_modes(example, draws).items()}
        system = DrawnSystem(example.system, {event: mode.law() for event, mode in modes.items()}, draws.count)
        # The rows that a `DrawnSystem` returns are the probability of the top event, its complement, and its frequency.
        figures = {"probability": system.at(example.mission_time)[0]}
        # The long run and the mean are computed only while one of the wanted keys is still missing.
        if example.long_run and not figures.keys() >= set(keys):
            steady_laws = {event: mode.law(steady=True) for event, mode in modes.items()}
            unavailable, available, flow = DrawnSystem(example.long_run.system, steady_laws, draws.count).at(0, rows=3)
            figures |= in_service_figures(unavailable, available) | {"outages_per_yr": flow * HOURS_PER_YEAR}
            if example.basis is Basis.LONG_RUN:
                figures[VERDICT] = verdicts(example, draws, unavailable)
        if not figures.keys() >= set(keys):
            is_constant = example.system.is_constant(example.mission_time)
            mean = figures["probability"] if is_constant else system.means(example.mission_time, rows=1)[0]
            figures |= {"mean_probability": mean, _UNANSWERED: _unanswered(example, draws, mean)}
            figures.setdefault(VERDICT, verdicts(example, draws, mean))
        return figures

    @cached_property
    def _event_numbers(self) -> dict[str, int]:
        """The number of each event in the decision diagram, by its name."""
        # Read backwards, so that an event wins over a later common-cause event that happens to have its name.
        return {name: event for event, name in reversed(list(enumerate(self.example.model.names)))}


class _SameTree(SolvedOnce[FaultTreeResult]):
    """Solves the tree once, if only the target or the demand rate is uncertain."""

    figures = ("probability", "mean_probability", "outages_per_yr", _UNANSWERED, VERDICT, *IN_SERVICE_KEYS)
    changes = MappingProxyType({"target": [VERDICT], "demand_rate": [_UNANSWERED]})
    modelled = solved_once(changes, _DrawnTrees.modelled)

    @cached_property
    def keys(self) -> Collection[str]:
        is_known = {VERDICT: has_verdict(self.example), _UNANSWERED: self.example.unanswered_demands_per_yr is not None}
        return [key for key in is_known if is_known[key]]

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        example, figures = self.example, {}
        if example.compared_with_target:
            figures[VERDICT] = verdicts(example, draws, example.compared_with_target.top)
        if example.mean:
            figures[_UNANSWERED] = _unanswered(example, draws, example.mean.top)
        return figures


class FaultTreeSampler(LogicSampler):
    fast_paths = (_SameTree, _DrawnTrees)

    @property
    def judged(self) -> Criterion | None:
        """The figure that is compared with the target: the mean probability, unless the basis is the long run."""
        judged = super().judged
        if judged and self.base.basis is not Basis.LONG_RUN:
            return Criterion("mean_probability", target=self.base.allowed_by_target)
        return judged

    def tied_rows(self) -> Mapping[Location, Location]:
        """The members of a common cause take the draws of its first one, except in the beta model."""
        rows = {name: ("events", row) for row, name in enumerate(self.base.parts)}
        causes = (cause for cause in self.base.study.common_causes if cause.model != "beta")
        return {rows[name]: rows[cause.members[0]] for cause in causes for name in cause.members}
