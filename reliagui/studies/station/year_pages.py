"""The pages of the year: the Gantt chart, the plan, and each week's figures."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from reliagui.formatting import number
from reliagui.inputs.typed import AsTyped, with_value
from reliagui.report.gantt import WEEK_H, Bar, Edit, Gantt, Lane
from reliagui.report.model import Block, Cell, Column, Page, Role, Style, Table, deferred
from reliagui.solvers.adequacy.overhauls.calendar import HOUR_MS, WEEK_STARTS, WEEKS
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.overhaul_checks import crowding
from reliagui.studies.station.overhaul_fields import pins_as_typed
from reliagui.studies.station.year import is_short


def year_pages(result: StationResult) -> list[Page]:
    """None unless something changes through a year."""
    series, has_overhauls = result.series, result.study.has_overhauls
    if not has_overhauls and (series is None or is_short(series) or result.constant_load is not None):
        return []
    pages = [Page("Year", "Year", deferred(Gantt, lambda: [gantt_of(result)]), role=Role.WHY)]
    if has_overhauls:
        pages.append(Page("Year", "Overhauls", partial(_plan, result), role=Role.KEY))
    return [*pages, Page("Year", "Week by week", partial(_weeks, result))]


def gantt_of(result: StationResult) -> Gantt:
    study, year, risk = result.study, result.year, result.risk
    rows, names = [row for row, machine in enumerate(study.machines) if machine.overhaul], study.row_names
    lane_of = {row: lane for lane, row in enumerate(rows)}
    bars = []
    for row, index, hours, week, is_pinned in result.overhauls:
        label = str(index + 1) if study.machines[row].count > 1 else ""
        bars.append(Bar(lane_of[row], f"{names[row]} #{label}" if label else names[row], label, week, hours, is_pinned))

    def pinning(edited: Sequence[Bar]) -> Edit:
        def edit(raw: AsTyped) -> AsTyped:
            if [row.get("name") for row in raw["machines"]] != [machine.name for machine in study.machines]:
                return raw  # The chart is from before an edit of the rows.
            for lane, row in enumerate(rows):
                weeks = [bar.week if bar.is_pinned else None for bar in edited if bar.lane == lane]
                raw = with_value(raw, ("machines", row, "overhaul_weeks"), pins_as_typed(weeks))
            return raw

        return edit

    def objection(edited: Sequence[Bar]) -> str:
        pins = [(rows[bar.lane], bar.week) for bar in edited if bar.is_pinned]
        return next((problem.cause for problem in crowding(study, pins)), "")

    capacity = (result.plant.counts - year.absent_after_change) @ np.array(result.capacities, float)[:, 0]
    least = capacity[year.changes.searchsorted(WEEK_STARTS, "right") - 1]
    return Gantt(
        "Overhauls, load and risk through the year"
        if bars and risk
        else "Overhauls"
        if bars
        else "Load and risk by week",
        [Lane(names[row], study.machines[row].overhaul_window) for row in rows],
        bars,
        year.hours,
        year.series.clock.start,
        list(zip((year.changes / HOUR_MS).tolist(), capacity.tolist(), strict=True)),
        least.tolist(),
        year.weekly_highest(year.series.mw).tolist() if risk else [],
        _hours_lost(result),
        pinning,
        objection,
        _hours_lost if risk else None,
    )


def _hours_lost(result: StationResult) -> list[float]:
    year, risk = result.year, result.risk
    return year.by_week(risk.lolp_by_step * year.series.step_h).tolist() if risk else []


def _plan(result: StationResult) -> list[Block]:
    gantt = gantt_of(result)
    columns = [Column("Machine", Style.TEXT), Column("Start week", Style.COUNT), Column("Last week", Style.COUNT)]
    columns += [Column(label, Style.TEXT) for label in ("From", "To") if gantt.start]
    columns += [Column("Length", unit="d"), Column("Week is", Style.TEXT)]
    rows: list[list[Cell]] = []
    for bar, overhaul in sorted(zip(gantt.bars, result.overhauls, strict=True), key=lambda pair: pair[0].week):
        allowed = result.study.machines[overhaul.row].start_weeks(gantt.year_h * HOUR_MS)
        state = "planned" if not bar.is_pinned else "pinned" + ", outside its window" * (bar.week - 1 not in allowed)
        dates = gantt.dates_of(bar) if gantt.start else ()
        rows.append([bar.name, bar.week, gantt.weeks_of(bar)[-1], *dates, bar.hours / 24, state])
    first = f"Week 1 starts {'with the load' if result.series else 'the year'}"
    return [
        Table(
            "Overhauls",
            columns,
            rows,
            f"{first}, and an overhaul that passes week 52 goes on in week 1.",
            is_work_list=True,
        )
    ]


def _weeks(result: StationResult) -> list[Block]:
    gantt, year, risk = gantt_of(result), result.year, result.risk
    out = np.bincount([week - 1 for bar in gantt.bars for week in gantt.weeks_of(bar)], minlength=WEEKS)
    columns: dict[Column, Sequence[Cell]] = {Column("Week", Style.COUNT): range(1, WEEKS + 1)}
    if gantt.start:
        columns[Column("From", Style.TEXT)] = [gantt.date(week * WEEK_H) for week in range(WEEKS)]
    if gantt.bars:
        columns[Column("On overhaul", Style.COUNT)] = out.tolist()
        help_text = "The least that is not on overhaul, before any failure."
        columns[Column("Capacity left", Style.PRECISE, "MW", help_text)] = gantt.least_capacity
    note = f"Week 52 has {number(gantt.year_h / 24 - 51 * 7)} days. " * (gantt.year_h > WEEKS * WEEK_H)
    if risk:
        columns[Column("Peak load", unit="MW")] = gantt.peaks
        columns[Column("LOLE", unit="h")] = gantt.hours_lost
        columns[Column("EENS", unit="MWh")] = year.by_week(risk.shortfall_by_step * year.series.step_h).tolist()
        if not result.is_year:
            note += "LOLE and EENS are scaled to add up to one year, and a peak is that week's highest."
    return [
        Table("Week by week", list(columns), list(zip(*columns.values(), strict=True)), note.strip(), is_work_list=True)
    ]
