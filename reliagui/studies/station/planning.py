"""The weeks of a station's overhauls: as pinned, or planned."""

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

_MOST_WINDOWS_TRIED = 12
_NO_BEARING = frozenset({*fields_of(CaseInputs), "costs", "lole_target"})
"""The inputs that cannot change a plan."""
recent_plans: Cache[list[Overhaul]] = Cache(8)
"""The latest plans by their inputs, so that an undo, a new price or a new target does not plan again."""


def overhauls_of(study: Station, year: Year, without_overhauls: Assessment, held: Sequence[Overhaul]) -> list[Overhaul]:
    """Return the plan, in the order of the table. `year` has no overhauls yet, and those that are `held` stay."""
    kept = {(overhaul.row, overhaul.machine): overhaul.week for overhaul in held}
    # An overhaul that is still to be planned has the week 0.
    overhauls = [
        Overhaul(row, index, machine.overhaul, week, bool(week))
        for row, machine in enumerate(study.machines)
        if machine.overhaul
        for index, pin in enumerate(machine.pins)
        for week in [pin or kept.get((row, index), 0)]
    ]
    if all(overhaul.is_pinned for overhaul in overhauls):
        return overhauls
    inputs = {key: value for key, value in study if key not in _NO_BEARING} | {"overhauls": overhauls}
    return recent_plans.get_or_compute(inputs, lambda: _planned(study, year, without_overhauls, overhauls))


def settings_of(study: Station) -> list[object]:
    """Return what the plan is made from, apart from the risk."""
    return [study.overhauls_at_once, *((row.overhaul, row.overhaul_window) for row in study.machines)]


def weeks_by_row(study: Station, plan: Sequence[Overhaul]) -> list[list[int]]:
    weeks: list[list[int]] = [[] for _ in study.machines]
    for overhaul in plan:
        weeks[overhaul.row].append(overhaul.week)
    return weeks


def _planned(study: Station, year: Year, without_overhauls: Assessment, overhauls: list[Overhaul]) -> list[Overhaul]:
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
        raise Refusal(_why_not(study, overhauls, tasks, year_ms)) from None


def _with_weeks(overhauls: list[Overhaul], weeks: list[int]) -> list[Overhaul]:
    """Return the overhauls with these weeks, from 0. The planned machines of a row take its weeks in order."""
    free = iter(sorted((own.row, week + 1) for own, week in zip(overhauls, weeks, strict=True) if not own.is_pinned))
    return [own if own.is_pinned else own._replace(week=next(free)[1]) for own in overhauls]


def _why_not(study: Station, overhauls: list[Overhaul], tasks: list[OverhaulTask], year: int) -> Problem:
    """Name the constraint that binds, which is the one without which a plan fits."""
    limit = study.overhauls_at_once
    assert limit

    def fits(windows: bool, pins: bool, but_row: int | None = None) -> bool:
        def weeks(task: OverhaulTask, overhaul: Overhaul) -> tuple[int, ...]:
            if pins and overhaul.is_pinned:
                return task.weeks
            is_bound = windows and overhaul.row != but_row
            return (study.machines[overhaul.row].start_weeks(year) if is_bound else ()) or ANY_WEEK

        relaxed = [task._replace(weeks=weeks(task, own)) for task, own in zip(tasks, overhauls, strict=True)]
        return packing.packed(relaxed, year, limit) is not None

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
        rows = sorted({own.row for own in overhauls if study.machines[own.row].overhaul_window and not own.is_pinned})
        binding = (row for row in rows[:_MOST_WINDOWS_TRIED] if fits(windows=True, pins=True, but_row=row))
        names = [quoted(study.row_names[row]) for row in islice(binding, 3)]
        cause = "the overhauls do not fit in their windows"
        way_out = f"widen the overhaul_window of {' or '.join(names)}" if names else "widen each overhaul_window"
    elif fits(windows=True, pins=False):
        cause, way_out = "the overhauls do not fit around the pinned ones", "change or remove some overhaul_weeks"
    else:
        cause = "the overhauls do not fit in their windows and around the pinned ones"
        way_out = "widen an overhaul_window and remove some overhaul_weeks"
    enough = packing.lowest_limit(tasks, year)
    remedy = Remedy(f"Allow {enough} at once", ("overhauls_at_once",), enough)
    return Problem(f"with {limit} at a time, {cause}; allow {enough}, or {way_out}", remedy.location, remedy=remedy)
