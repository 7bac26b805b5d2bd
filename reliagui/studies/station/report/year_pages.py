"""The pages of the year: the Gantt chart, the plan, and each week's figures."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from reliagui.core.formatting import duration, number, percent
from reliagui.core.rounding import AgainstTarget
from reliagui.inputs.typed import AsTyped, with_value
from reliagui.report.gantt import WEEK_H, Bar, Edit, Gantt, Lane
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Page, Role, Series, Style, Table, deferred
from reliagui.report.palette import VERMILION
from reliagui.solvers.adequacy.overhauls.calendar import HOUR_MS, WEEK_STARTS, WEEKS
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.inputs.overhaul_checks import crowding_problems
from reliagui.studies.station.inputs.overhaul_fields import pins_as_typed
from reliagui.studies.station.load_years import WHOLE_YEAR_SHARE
from reliagui.studies.station.year import Year


def year_pages(result: StationResult) -> list[Page]:
    """Return no pages unless something changes through a year."""
    series, has_overhauls = result.series, result.study.has_overhauls
    if not has_overhauls and (series is None or series.is_shorter_than_a_year or result.constant_load is not None):
        return []
    pages = [Page("Year", "Year", deferred(Gantt, lambda: [gantt_of(result)]), role=Role.WHY)]
    if result.study.covers_several_years:
        pages.insert(
            0,
            Page("Year", "Year by year", partial(_year_by_year_blocks, result), overlay=True, role=Role.WHY | Role.KEY),
        )
    if has_overhauls:
        pages.append(Page("Year", "Overhauls", partial(_overhaul_plan_blocks, result), role=Role.KEY))
    return [*pages, Page("Year", "Week by week", partial(_week_by_week_blocks, result))]


def gantt_of(result: StationResult) -> Gantt:
    """Return the chart of the year. The user can drag an overhaul in it, which pins its week."""
    study, year, indices = result.study, result.year, result.indices
    rows, names = [row for row, machine in enumerate(study.machines) if machine.overhaul], study.row_names
    lane_of = {row: lane for lane, row in enumerate(rows)}
    bars = []
    for row, index, hours, week, is_pinned in result.overhauls:
        label = str(index + 1) if study.machines[row].count > 1 else ""
        bars.append(Bar(lane_of[row], f"{names[row]} #{label}" if label else names[row], label, week, hours, is_pinned))

    def pinning(edited: Sequence[Bar]) -> Edit:
        """Return the edit of the case that gives it the pinned weeks of these bars."""

        def edit(raw: AsTyped) -> AsTyped:
            if [row.get("name") for row in raw["machines"]] != [machine.name for machine in study.machines]:
                return raw  # The rows have changed since the chart was made, so its lanes no longer match them.
            for lane, row in enumerate(rows):
                weeks = [bar.week if bar.is_pinned else None for bar in edited if bar.lane == lane]
                raw = with_value(raw, ("machines", row, "overhaul_weeks"), pins_as_typed(weeks))
            return raw

        return edit

    def objection(edited: Sequence[Bar]) -> str:
        """Return why these bars are not allowed, or an empty text."""
        pins = [(study.machines[rows[bar.lane]], bar.week) for bar in edited if bar.is_pinned]
        return next((problem.cause for problem in crowding_problems(pins, study.overhauls_at_once, year.hours)), "")

    # The MW that is not on overhaul after each change. An overhaul starts only at the start of a week, so that is when
    # a week has its least capacity.
    capacity = year.in_service_after_change @ np.array(result.model.capacities_mw, float)[:, 0]
    least = capacity[year.changes.searchsorted(WEEK_STARTS, "right") - 1]
    if not bars:
        title = "Load and risk by week"
    else:
        title = "Overhauls, load and risk through the year" if indices else "Overhauls"
    return Gantt(
        title,
        lanes=[Lane(names[row], study.machines[row].overhaul_window) for row in rows],
        bars=bars,
        year_h=year.hours,
        start=year.series.clock.start,
        capacity=list(zip((year.changes / HOUR_MS).tolist(), capacity.tolist(), strict=True)),
        least_capacity=least.tolist(),
        peaks=year.weekly_highest(year.series.mw).tolist() if indices else [],
        hours_lost=_weekly_lole_h(result),
        pinning=pinning,
        objection=objection,
        redrawn=_weekly_lole_h if indices else None,
        years=_years_laid_over(year),
    )


def _years_laid_over(year: Year) -> str:
    """Return the years that the chart lays over each other, or an empty text if there is only one."""
    series = year.series
    if series.span_h <= year.hours:
        return ""
    if series.local_starts is None:
        return f"all {duration(series.span_h)}"
    first, last = (start.item().year for start in series.local_starts[[0, -1]])
    return f"{first} to {last}"


def _year_by_year_blocks(result: StationResult) -> list[Block]:
    assert result.load_years
    years, target = result.load_years.results, result.study.lole_target
    numbers, missed = [each.year for each in years], [each for each in years if not each.meets_target]
    series = [
        Series("LOLE", numbers, [each.lole_h for each in years], "points"),
        Series("Target", [numbers[0], numbers[-1]], [target] * 2, "dashed"),
    ]
    if missed:
        places = [each.year for each in missed], [each.lole_h for each in missed]
        series.append(Series("Target missed", *places, "dots", tone=VERMILION))
    columns = [Column("Year", Style.TEXT), Column("Load covers", unit="h"), Column("LOLE", unit="h")]
    columns += [Column("EENS", unit="MWh"), Column("Target", Style.TEXT)]
    rows: list[list[Cell]] = [
        [
            str(each.year) if each.is_whole else f"{each.year} (part)",
            each.hours,
            AgainstTarget(each.lole_h, target, each.meets_target),
            each.eens_mwh,
            "met" if each.meets_target else "missed",
        ]
        for each in years
    ]
    note = ""
    if result.year.series.missing_steps or not all(each.is_whole for each in years):
        note = (
            f"A year that has at least {percent(WHOLE_YEAR_SHARE)} of its hours is scaled up for the missing hours. "
            "A part of a year is not scaled up, so the whole of that year may be worse."
        )
    return [
        Chart("Loss of load in each year", Axis("Year", style=Style.TEXT), Axis("LOLE", "h"), series),
        Table("Year by year", columns, rows, note),
    ]


def _weekly_lole_h(result: StationResult) -> list[float]:
    """Return the LOLE of each week of an average year."""
    year, indices = result.year, result.indices
    return year.by_week(indices.lolp_by_step * year.series.step_h).tolist() if indices else []


def _overhaul_plan_blocks(result: StationResult) -> list[Block]:
    gantt = gantt_of(result)
    columns = [Column("Machine", Style.TEXT), Column("Start week", Style.COUNT), Column("Last week", Style.COUNT)]
    columns += [Column(label, Style.TEXT) for label in ("From", "To") if gantt.start]
    columns += [Column("Length", unit="d"), Column("Week is", Style.TEXT)]
    rows: list[list[Cell]] = []
    for bar, overhaul in sorted(zip(gantt.bars, result.overhauls, strict=True), key=lambda pair: pair[0].week):
        allowed = result.study.machines[overhaul.row].start_weeks(gantt.year_h * HOUR_MS)
        if not bar.is_pinned:
            state = "planned"
        else:
            state = "pinned" if bar.week - 1 in allowed else "pinned, outside its window"
        dates = gantt.dates_of(bar) if gantt.start else ()
        rows.append([bar.name, bar.week, gantt.weeks_of(bar)[-1], *dates, bar.hours / 24, state])
    if result.series:
        note = "Week 1 starts with the load, and an overhaul that passes week 52 goes on in week 1."
    else:
        note = "Week 1 starts the year, and an overhaul that passes week 52 goes on in week 1."
    return [Table("Overhauls", columns, rows, note, is_work_list=True)]


def _week_by_week_blocks(result: StationResult) -> list[Block]:
    gantt, year, indices = gantt_of(result), result.year, result.indices
    out = np.bincount([week - 1 for bar in gantt.bars for week in gantt.weeks_of(bar)], minlength=WEEKS)
    columns: dict[Column, Sequence[Cell]] = {Column("Week", Style.COUNT): range(1, WEEKS + 1)}
    if gantt.start:
        columns[Column("From", Style.TEXT)] = [gantt.date(week * WEEK_H) for week in range(WEEKS)]
    if gantt.bars:
        columns[Column("On overhaul", Style.COUNT)] = out.tolist()
        help_text = "The least that is not on overhaul, before any failure."
        columns[Column("Capacity left", Style.PRECISE, "MW", help_text)] = gantt.least_capacity
    note = f"Week 52 has {number(gantt.year_h / 24 - 51 * 7)} days. " if gantt.year_h > WEEKS * WEEK_H else ""
    if indices:
        columns[Column("Peak load", unit="MW")] = gantt.peaks
        columns[Column("LOLE", unit="h")] = gantt.hours_lost
        columns[Column("EENS", unit="MWh")] = year.by_week(indices.shortfall_by_step * year.series.step_h).tolist()
        if gantt.years:
            note += f"The table covers {gantt.years}: each week has its highest peak, and its mean LOLE and EENS."
        elif not result.is_year:
            note += "LOLE and EENS are scaled to add up to one year, and a peak is that week's highest."
    return [
        Table("Week by week", list(columns), list(zip(*columns.values(), strict=True)), note.strip(), is_work_list=True)
    ]
