"""The weeks of a station's overhauls: as pinned, or planned."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import islice

from reliagui.core.formatting import whole
from reliagui.core.problems import Problem, Refusal, Remedy, quoted
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.schema import fields_of
from reliagui.solvers.adequacy.capacity_table import CapacityTable
from reliagui.solvers.adequacy.indices import Risk
from reliagui.solvers.adequacy.overhauls import packing
from reliagui.solvers.adequacy.overhauls.calendar import ANY_WEEK, HOUR_MS, WEEK_MS, Job
from reliagui.solvers.adequacy.overhauls.planner import DoesNotFit, Planner, YearLoad
from reliagui.studies.station.inputs.station import Station
from reliagui.studies.station.present import AllPresent
from reliagui.studies.station.year import Overhaul, Year, in_ms, moments_of, year_hours

_MOST_WINDOWS_TRIED = 12
_NO_BEARING = frozenset({*fields_of(CaseInputs), "costs", "lole_target"})
recent_plans: deque[tuple[dict[str, object], list[Overhaul]]] = deque(maxlen=8)
"""So that an undo, a new price or a new target does not plan again."""


def overhauls_of(present: AllPresent, held: Sequence[Overhaul]) -> list[Overhaul]:
    """In table order. Those that are `held` count as pinned."""
    kept = {(overhaul.row, overhaul.machine): overhaul.week for overhaul in held}
    pinned = [
        Overhaul(row, index, machine.overhaul, week, bool(week))
        for row, machine in enumerate(present.study.machines)
        if machine.overhaul
        for index, pin in enumerate(machine.pins)
        for week in [pin or kept.get((row, index), 0)]
    ]
    if all(overhaul.is_pinned for overhaul in pinned):
        return pinned
    inputs = {key: value for key, value in present.study if key not in _NO_BEARING} | {"pinned": pinned}
    plan = next((plan for known, plan in tuple(recent_plans) if known == inputs), None)
    if plan is None:
        plan = _planned(present, pinned)
        recent_plans.append((inputs, plan))
    return plan


def settings_of(study: Station) -> list[object]:
    """What the plan is made from, apart from the risk."""
    return [study.overhauls_at_once, *((row.overhaul, row.overhaul_window) for row in study.machines)]


def weeks_by_row(study: Station, plan: Sequence[Overhaul]) -> list[list[int]]:
    weeks: list[list[int]] = [[] for _ in study.machines]
    for overhaul in plan:
        weeks[overhaul.row].append(overhaul.week)
    return weeks


def _planned(present: AllPresent, overhauls: list[Overhaul]) -> list[Overhaul]:
    study, series = present.study, present.series
    year = year_hours(series) * HOUR_MS
    allowed = [machine.start_weeks(year) for machine in study.machines]
    jobs = [
        Job(present.bank_of[row], in_ms(hours), (week - 1,) if is_pinned else allowed[row])
        for row, _, hours, week, is_pinned in overhauls
    ]
    planner = Planner(present.plant, jobs, year, study.overhauls_at_once)
    try:
        if series is None or not present.installed_mw or not present.risk_when_present.eens_mwh:
            plan = _with_weeks(overhauls, planner.evenly())
            if series is None or not present.installed_mw or not _is_at_risk(present, plan):
                return plan
        load = YearLoad(series.mw / float(present.step), moments_of(series), present.scalings)
        return _with_weeks(overhauls, planner.for_load(load))
    except DoesNotFit:
        raise Refusal(_why_not(study, overhauls, jobs, year)) from None


def _is_at_risk(present: AllPresent, plan: list[Overhaul]) -> bool:
    assert present.series
    year = Year(present.series, plan, present.bank_of)
    tables: list[CapacityTable] = list(present.tables(present.plant.counts - year.absent, flows=False))
    return bool(Risk(present.series, tables, year.steps, present.scalings).eens_mwh)


def _with_weeks(overhauls: list[Overhaul], weeks: list[int]) -> list[Overhaul]:
    """The planned machines of a row are alike, so they take its weeks in order."""
    free = iter(sorted((own.row, week + 1) for own, week in zip(overhauls, weeks, strict=True) if not own.is_pinned))
    return [own if own.is_pinned else own._replace(week=next(free)[1]) for own in overhauls]


def _why_not(study: Station, overhauls: list[Overhaul], jobs: list[Job], year: int) -> Problem:
    """Names the constraint that binds: the one without which a plan fits."""
    limit = study.overhauls_at_once
    assert limit

    def fits(windows: bool, pins: bool, but_row: int | None = None) -> bool:
        def weeks(job: Job, overhaul: Overhaul) -> tuple[int, ...]:
            if pins and overhaul.is_pinned:
                return job.weeks
            is_bound = windows and overhaul.row != but_row
            return (study.machines[overhaul.row].start_weeks(year) if is_bound else ()) or ANY_WEEK

        relaxed = [job._replace(weeks=weeks(job, own)) for job, own in zip(jobs, overhauls, strict=True)]
        return packing.packed(relaxed, year, limit) is not None

    if not fits(windows=False, pins=False):
        weeks = whole(sum(math.ceil(job.length / WEEK_MS) for job in jobs))
        parts = ", as each starts a week of its own," * any(job.length % WEEK_MS for job in jobs)
        cause = f"the overhauls take {weeks} weeks in all{parts} and do not fit in a year"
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
    enough = packing.lowest_limit(jobs, year)
    remedy = Remedy(f"Allow {enough} at once", ("overhauls_at_once",), enough)
    return Problem(f"with {limit} at a time, {cause}; allow {enough}, or {way_out}", remedy.location, remedy=remedy)
