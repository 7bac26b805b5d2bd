"""Gives each overhaul of a station its start week. The user pins some weeks, and the planner chooses the others.

A plan is a list with one `Overhaul` for each machine that has one. Its weeks count from 1, and the solver's from 0.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from reliagui.core.cache import Cache
from reliagui.core.formatting import whole
from reliagui.core.problems import Problem, Refusal, Remedy, quoted
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.schema import fields_of
from reliagui.solvers.adequacy.assessment import Assessment, assess
from reliagui.solvers.adequacy.overhauls import packing
from reliagui.solvers.adequacy.overhauls.calendar import ANY_WEEK, HOUR_MS, WEEK_MS, OverhaulTask, in_ms
from reliagui.solvers.adequacy.overhauls.planner import DoesNotFit, Planner
from reliagui.studies.station.inputs.station import Station
from reliagui.studies.station.year import Overhaul, Year

_MAX_WINDOWS_TRIED = 12
"""To explain why no plan fits, this many rows at most are each tried without their window."""
_KEYS_THAT_NO_PLAN_DEPENDS_ON = frozenset({*fields_of(CaseInputs), "costs", "lole_target"})
_NOT_PLANNED_YET = 0
"""The `week` of an overhaul that the planner has still to place."""
recent_plans: Cache[list[Overhaul]] = Cache(8)
"""The latest plans by their inputs, so that an undo, a new price or a new target does not plan again."""


def overhauls_of(study: Station, year: Year, without_overhauls: Assessment, kept: Sequence[Overhaul]) -> list[Overhaul]:
    """Return the plan, in the order of the table. `year` has no overhauls yet. Those in `kept` count as pinned."""
    kept_weeks = {(overhaul.row, overhaul.machine): overhaul.week for overhaul in kept}
    overhauls = []
    for row, machine in enumerate(study.machines):
        if machine.overhaul:
            for index, pinned_week in enumerate(machine.pins):
                week = pinned_week or kept_weeks.get((row, index), _NOT_PLANNED_YET)
                overhauls.append(Overhaul(row, index, machine.overhaul, week, is_pinned=week != _NOT_PLANNED_YET))
    if all(overhaul.is_pinned for overhaul in overhauls):
        return overhauls
    inputs = {key: value for key, value in study if key not in _KEYS_THAT_NO_PLAN_DEPENDS_ON} | {"overhauls": overhauls}
    return recent_plans.get_or_compute(inputs, lambda: _search_plan(study, year, without_overhauls, overhauls))


def settings_of(study: Station) -> list[object]:
    """Return the limit and each row's overhaul length and window, to tell whether a variant has changed any of them."""
    return [study.overhauls_at_once, *((row.overhaul, row.overhaul_window) for row in study.machines)]


def weeks_by_row(study: Station, plan: Sequence[Overhaul]) -> list[list[int]]:
    weeks: list[list[int]] = [[] for _ in study.machines]
    for overhaul in plan:
        weeks[overhaul.row].append(overhaul.week)
    return weeks


def _search_plan(
    study: Station, year: Year, without_overhauls: Assessment, overhauls: list[Overhaul]
) -> list[Overhaul]:
    """Return the plan with the least EENS. If no load is ever lost, return a plan that spreads the overhauls evenly."""
    year_ms, group_of_row = year.hours * HOUR_MS, year.model.group_of_row
    allowed = [machine.start_weeks(year_ms) for machine in study.machines]
    tasks = [
        OverhaulTask(group_of_row[row], in_ms(hours), (week - 1,) if is_pinned else allowed[row])
        for row, _, hours, week, is_pinned in overhauls
    ]
    planner = Planner(without_overhauls, tasks, year_ms, study.overhauls_at_once)
    try:
        if study.load is None or not year.model.plant.installed_mw:
            return _with_weeks(overhauls, planner.level_plan())
        if not without_overhauls.indices.eens_mwh:
            plan = _with_weeks(overhauls, planner.level_plan())
            system = replace(year, overhauls=plan).system(study.load_uncertainty)
            if not assess(system, frequencies=False).indices.eens_mwh:
                return plan
        return _with_weeks(overhauls, planner.least_eens_plan(year.moments))
    except DoesNotFit:
        raise Refusal(_infeasibility_problem(study, overhauls, tasks, year_ms)) from None


def _with_weeks(overhauls: list[Overhaul], weeks: list[int]) -> list[Overhaul]:
    """Return the overhauls with the solver's start `weeks`, which count from 0.

    The machines of a row are alike, so the planned weeks of each row are dealt out to them in ascending order.
    """
    planned = iter(
        sorted(
            (overhaul.row, week + 1) for overhaul, week in zip(overhauls, weeks, strict=True) if not overhaul.is_pinned
        )
    )
    return [overhaul if overhaul.is_pinned else overhaul._replace(week=next(planned)[1]) for overhaul in overhauls]


def _infeasibility_problem(
    study: Station, overhauls: list[Overhaul], tasks: list[OverhaulTask], year_ms: int
) -> Problem:
    """Return why no plan fits. It names the constraint that binds, which is the one without which a plan would fit."""
    limit = study.overhauls_at_once
    assert limit

    def fits(windows: bool, pins: bool, except_row: int | None = None) -> bool:
        """Return whether a plan fits if only the chosen constraints apply. `except_row` has no window in any case."""

        def weeks(task: OverhaulTask, overhaul: Overhaul) -> tuple[int, ...]:
            if pins and overhaul.is_pinned:
                return task.weeks
            if not windows or overhaul.row == except_row:
                return ANY_WEEK
            # A pinned overhaul may be too long for its window, which then has no start weeks.
            return study.machines[overhaul.row].start_weeks(year_ms) or ANY_WEEK

        relaxed = [task._replace(weeks=weeks(task, overhaul)) for task, overhaul in zip(tasks, overhauls, strict=True)]
        return packing.packed(relaxed, year_ms, limit) is not None

    if not fits(windows=False, pins=False):
        weeks = whole(sum(math.ceil(task.length / WEEK_MS) for task in tasks))
        if any(task.length % WEEK_MS for task in tasks):
            cause = (
                f"the overhauls take {weeks} weeks in all, as each starts a week of its own, and do not fit in a year"
            )
        else:
            cause = f"the overhauls take {weeks} weeks in all and do not fit in a year"
        way_out = "shorten them"
    elif fits(windows=False, pins=True):
        rows = sorted(
            {
                overhaul.row
                for overhaul in overhauls
                if study.machines[overhaul.row].overhaul_window and not overhaul.is_pinned
            }
        )
        binding = (row for row in rows[:_MAX_WINDOWS_TRIED] if fits(windows=True, pins=True, except_row=row))
        names = [quoted(study.row_names[row]) for row in islice(binding, 3)]
        cause = "the overhauls do not fit in their windows"
        way_out = f"widen the overhaul_window of {' or '.join(names)}" if names else "widen each overhaul_window"
    elif fits(windows=True, pins=False):
        cause, way_out = "the overhauls do not fit around the pinned ones", "change or remove some overhaul_weeks"
    else:
        cause = "the overhauls do not fit in their windows and around the pinned ones"
        way_out = "widen an overhaul_window and remove some overhaul_weeks"
    enough = packing.lowest_limit(tasks, year_ms)
    remedy = Remedy(f"Allow {enough} at once", ("overhauls_at_once",), enough)
    return Problem(f"with {limit} at a time, {cause}; allow {enough}, or {way_out}", remedy.location, remedy=remedy)
