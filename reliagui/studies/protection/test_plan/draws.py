"""Draws of a test plan. The plan is made once, at the medians, and each draw is judged under that plan.

A *row* is an entry of `study.lines`, and stands for `count` like lines. An *option* is an index into `study.intervals`,
and a *choice* gives each line its option. A *group* is (row, option, number of lines). The *frontier* is the series of
best plans for rising budgets. "Today" means under the intervals in use.

In the fast path, `example` is the ordinary result of one draw, and `draws.at(location, value)` is an input in each
draw, or `value` repeated if the input is certain. An array of faults there has the shape (2, draws): [0] is the faults
that are left to the back-up, and [1] those that both protections miss.
"""

from collections.abc import Collection, Hashable, Mapping
from functools import cached_property

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.inputs.ranges import uncertain_in
from reliagui.report.model import Note
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure
from reliagui.studies.draws import (
    Draws,
    FastPath,
    ModelledInputs,
    Sampler,
    SolvedOnce,
    in_draws,
    input_name,
    solved_once,
    within,
)
from reliagui.studies.protection.test_interval.draws import COMMON_CAUSES, COSTS
from reliagui.studies.protection.test_plan.analysis import TESTS_A_CYCLE, PlanResult, Totals
from reliagui.studies.protection.test_plan.faults import FleetFaults, LineInputs, faults_of_lines
from reliagui.studies.protection.test_plan.findings import change, cost_name
from reliagui.studies.protection.test_plan.inputs import PROTECTION_KEYS, SIDES, Line, PlanStudy

_YEARS_BETWEEN_MISSES = "years_between_misses"
_SHARE_OF_TODAY = "share_of_today"
"""The key of the plan's cost divided by the cost under the intervals in use."""
_PLANNING_INPUTS = ("budget", "relays.longest_interval", "lines.longest_interval")
"""These only choose the plan, so they change no figure of a draw."""
_SAME_IN_EVERY_DRAW = ("tests_per_yr", "least_tests_per_yr")
_FIGURES = (
    "cost_per_yr",
    "left_to_backup_per_yr",
    "both_miss_per_yr",
    _YEARS_BETWEEN_MISSES,
    _SHARE_OF_TODAY,
    *_SAME_IN_EVERY_DRAW,
)


class _DrawResult(PlanResult):
    """The result of one draw, which keeps the plan and the single interval that were chosen at the medians."""

    def __init__(self, study: PlanStudy, base: PlanResult) -> None:
        super().__init__(study)
        self.choice, self.uniform_choice, self._base = base.choice, base.uniform_choice, base
        self.longest_permitted = base.longest_permitted

    def _faults_in_use(self, intervals: list[float]) -> Floats:
        """Solve only the intervals in use. The base class would first solve every option, which a draw never needs."""
        return FleetFaults(self.study).at(range(len(intervals)), intervals)

    @cached_property
    def planned(self) -> Totals:
        """Each row is solved at just the intervals that it has."""
        groups = self._base.groups
        faults = FleetFaults(self.study).at([g.row for g in groups], [self.study.intervals[g.option] for g in groups])
        return self._totals(self._base.tests_per_yr, np.repeat(faults, [group.lines for group in groups], axis=0))


def solve_variant(base: PlanResult, study: PlanStudy, is_draw: bool) -> PlanResult:
    """Solve a changed copy of a case. A draw keeps the plan of `base`, and any other copy is planned again."""
    return _DrawResult(study, base) if is_draw else PlanResult(study)


class _FleetFastPath(FastPath[PlanResult]):
    """Solves each line of the plan for all the draws together."""

    modelled = ModelledInputs(
        uncertain=within("relays", *PROTECTION_KEYS)
        | within("lines", "line_faults", "importance", "interval")
        | COMMON_CAUSES
        | COSTS.union(_PLANNING_INPUTS),
        certain=within("lines", "name", "primary", "backup", "count", "last_tested")
        | {"relays.name", "intervals", "as_of"},
    )

    @cached_property
    def keys(self) -> Collection[str]:
        return _FIGURES

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        example, study = self.example, self.example.study
        figures = {key: np.full(draws.count, getattr(example, key)) for key in _SAME_IN_EVERY_DRAW}
        if figures.keys() >= set(keys):
            return figures
        fleet = _DrawnFleet(study, draws, self._certain_faults)
        weights = {key: draws.at(("costs", key), weight) for key, weight in study.costs}
        faults, weighted_faults = np.zeros((2, draws.count)), np.zeros((2, draws.count))
        for row, option, lines in example.groups:
            group_faults = lines * fleet.faults(row, np.full(draws.count, study.intervals[option]))
            faults += group_faults
            weighted_faults += draws.at(("lines", row, "importance"), study.lines[row].importance) * group_faults
        cost = _cost(weights, example.tests_per_yr, weighted_faults)
        figures |= {"cost_per_yr": cost, "left_to_backup_per_yr": faults[0], "both_miss_per_yr": faults[1]}
        with np.errstate(divide="ignore", invalid="ignore"):
            if _SHARE_OF_TODAY in keys:
                today = _cost(weights, *self._in_use(fleet, draws))
                figures[_SHARE_OF_TODAY] = np.where(today, cost / today, np.nan)
            return figures | {_YEARS_BETWEEN_MISSES: 1 / faults[1]}

    def _in_use(self, fleet: "_DrawnFleet", draws: Draws) -> tuple[Floats, Floats]:
        """Return the yearly tests, shape (draws,), and the faults times importance, shape (2, draws), in use today."""
        tests, weighted = np.zeros(draws.count), np.zeros((2, draws.count))
        for row, line in enumerate(self.example.study.lines):
            hours = draws.at(("lines", row, "interval"), line.interval)
            tests += line.count * TESTS_A_CYCLE * HOURS_PER_YEAR / hours
            weighted += line.count * draws.at(("lines", row, "importance"), line.importance) * fleet.faults(row, hours)
        return tests, weighted

    @cached_property
    def _certain_faults(self) -> dict[Hashable, Floats]:
        """The faults of lines without uncertain inputs: a cache that `_DrawnFleet` fills and all batches share."""
        return {}


class _DrawnFleet:
    """The lines in each of some draws. Like lines are solved once, and a line with certain data for one draw only."""

    def __init__(self, study: PlanStudy, draws: Draws, certain: dict[Hashable, Floats]) -> None:
        """`certain` keeps the faults that are the same in every draw, from one batch to the next."""
        self._study, self._draws, self._certain_cache = study, draws, certain
        self._drawn_cache: dict[Hashable, Floats] = {}
        self._relay_rows = {relay.name: row for row, relay in enumerate(study.relays)}
        places = [place for place in draws.values if place[0] == "relays" and place[-1] in PROTECTION_KEYS]
        self._uncertain_types = {study.relays[int(place[1])].name for place in places}
        self._has_uncertain_cause = any(place[0] == "common_cause" for place in draws.values)

    def faults(self, row: int, hours: Floats) -> Floats:
        """Return a line's yearly faults that are left to the back-up and that both miss, shape (2, draws).

        `hours` is its interval in each draw. The shape is (2, 1) if nothing about the line is uncertain.
        """
        draws, line = self._draws, self._study.lines[row]
        relay_names, rates = (line.primary, line.backup), draws.at(("lines", row, "line_faults"), line.line_faults)
        has_uncertain_relay = not self._uncertain_types.isdisjoint(relay_names)
        if self._has_uncertain_cause or has_uncertain_relay or np.ptp(rates) > 0 or np.ptp(hours) > 0:
            cache = self._drawn_cache
        else:
            cache = self._certain_cache
            draws, rates, hours = Draws(1, {}), rates[:1], hours[:1]
        if (key := (relay_names, rates.tobytes(), hours.tobytes())) not in cache:
            checkpoint()
            cache[key] = faults_of_lines(self._inputs_of(line, rates, draws), hours[:, None])[:, 0].T
        return cache[key]

    def _inputs_of(self, line: Line, line_faults: Floats, draws: Draws) -> LineInputs:
        inputs: dict[tuple[str, ...], Floats] = {("line_faults",): line_faults}
        for key, rate in self._study.common_cause:
            inputs["common_cause", key] = draws.at(("common_cause", key), rate)
        for side, relay in zip(SIDES, self._study.relays_of(line), strict=True):
            for key in PROTECTION_KEYS:
                inputs[side, key] = draws.at(("relays", self._relay_rows[relay.name], key), getattr(relay, key))
        return inputs


class _PlanningInputsFastPath(SolvedOnce[PlanResult]):
    """For a case in which only the budget or the limits are uncertain, so that every draw has the same figures."""

    figures = _FIGURES
    changes = dict.fromkeys(_PLANNING_INPUTS, ())
    modelled = solved_once(changes, _FleetFastPath.modelled)


class PlanSampler(Sampler[PlanResult]):
    """The plan is made once, at the medians, and each draw is judged under that plan."""

    fast_paths = (_PlanningInputsFastPath, _FleetFastPath)

    @property
    def further_measures(self) -> list[Measure]:
        measures = [
            Measure(_YEARS_BETWEEN_MISSES, "Time between faults missed by both", "yr", read=_years_between_misses)
        ]
        if self.base.in_use and self.base.in_use.cost_per_yr and not self.base.is_in_use:
            label = f"{cost_name(self.base.study).capitalize()} over today's"
            measures.append(Measure(_SHARE_OF_TODAY, label, read=_share_of_today))
        return measures

    def cautions(self) -> list[Note]:
        uncertain = (input_name(PlanStudy, use.location) for use in uncertain_in(PlanStudy, self.base.study.typed))
        if not any(name in _PLANNING_INPUTS for name in uncertain):
            return []
        text = (
            "An uncertain budget or limit does not widen the bands, because the plan is made for its median. "
            "To be sure that the plan keeps to the budget or limit, enter its lowest value."
        )
        return [Note(text, key="planned_for_the_median")]

    def findings(self, figures: Mapping[str, Floats]) -> list[Note]:
        """Return how often the plan beats the intervals in use.

        Both are judged at the same rates in a draw, so the gain can be certain even where neither cost is.
        """
        shares = figures.get(_SHARE_OF_TODAY)
        if shares is None or not np.isfinite(shares).all():
            return []
        better, ends = int((shares < 1).sum()), np.quantile(shares, [0.05, 0.95]).tolist()
        low, high = (change(1, end, "lower", "higher") or "the same" for end in ends)
        if low == high:
            text = f"The plan beats the intervals in use in {in_draws(better, len(shares))}."
        else:
            text = (
                f"The plan beats the intervals in use in {in_draws(better, len(shares))}: "
                f"in 90 % of them its {cost_name(self.base.study)} is from {low} to {high}."
            )
        values = {"better": better, "draws": len(shares), "share_p05": ends[0], "share_p95": ends[1]}
        return [Note(text, key="gain_in_draws", values=values)]


def _cost(weights: Mapping[str, Floats], tests: float | Floats, faults: Floats) -> Floats:
    return np.asarray(weights["test"] * tests + weights["backup_clears"] * faults[0] + weights["both_miss"] * faults[1])


def _share_of_today(result: PlanResult) -> float | None:
    return result.cost_per_yr / result.in_use.cost_per_yr if result.in_use and result.in_use.cost_per_yr else None


def _years_between_misses(result: PlanResult) -> float:
    return 1 / result.both_miss_per_yr if result.both_miss_per_yr else np.inf


def frontier_in_draw(base: PlanResult, most_tests: float, drawn: PlanResult) -> tuple[Floats, Floats]:
    """Return the yearly tests of the plans on the frontier of `base`, up to `most_tests`, and their costs in a draw."""
    # The frontier starts at `lightest`, the choice with the fewest tests. Step i then moves the line `items[i]` from
    # the option `sources[i]` to the option `targets[i]`. `costs` is indexed by row and option.
    steps, tests = base.allocation.steps, base.frontier[0]
    rows, costs = base.rows[steps.items], drawn.costs_at(drawn.importances)
    saved = costs[rows, steps.sources] - costs[rows, steps.targets]
    totals = drawn.totals_of(base.allocation.lightest).cost_per_yr - np.append(0, saved.cumsum())
    return tests[tests <= most_tests], totals[tests <= most_tests]
