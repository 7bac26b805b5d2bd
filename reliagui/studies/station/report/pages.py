from dataclasses import replace
from functools import partial

import numpy as np

from reliagui.core.formatting import listed, number, whole
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import (
    Axis,
    Block,
    Chart,
    Column,
    Mark,
    Note,
    Page,
    Report,
    Role,
    Series,
    Style,
    Table,
    deferred,
    rows_of,
)
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure, figure_table
from reliagui.studies.station.analysis import FIRST_LOSS_STATES, StationResult
from reliagui.studies.station.inputs.load import hours_text
from reliagui.studies.station.inputs.station import Station
from reliagui.studies.station.load_years import covers_several_years
from reliagui.studies.station.ranking import Ranking
from reliagui.studies.station.report.findings import findings
from reliagui.studies.station.report.load_curve import load_curve_blocks
from reliagui.studies.station.report.method import assumptions, method
from reliagui.studies.station.report.verdict import passing_firm_mw, passing_peak_mw, verdict
from reliagui.studies.station.report.worth_pages import cost_blocks, credit_blocks
from reliagui.studies.station.report.year_pages import year_pages
from reliagui.studies.station.states import StateSpace

_RANKED = 15
_IN_EVERY_YEAR = ("largest_peak_every_year_mw", "firm_mw_lacking_every_year")
_COST = Measure("cost_per_yr", "Yearly cost", help="Lost load, lost output and fixed costs, in your own currency.")
_PROBABILITY = Axis("Probability", style=Style.PROBABILITY)


def measures(study: Station) -> list[Measure]:
    found = [
        Measure("expected_output_mw", "Expected output", "MW", help="The long-run mean of the available capacity."),
        Measure("all_working", "All working", "", Style.PERCENT, "The share of time with none failed or on overhaul."),
    ]
    costs = [_COST] if study.costs else []
    if (series := study.covered_series) is None:
        return found + costs
    per = "/yr" if series.is_year else f" per {hours_text(series.hours)} h"
    found += [
        Measure("lole_h", "LOLE", f"h{per}", help="Loss of load expectation: hours with load above capacity."),
        Measure("eens_mwh", "EENS", f"MWh{per}", help="Expected energy not served."),
        Measure("lolp", "LOLP", "", Style.PROBABILITY, "Loss of load probability, over the whole load."),
    ]
    if study.has_frequencies:
        found.append(Measure("lolf", "LOLF", per.strip(), help="Loss of load frequency: how many separate losses."))
    if study.has_days:
        found.append(Measure("lole_d", "LOLE on daily peaks", f"d{per}", help="Days whose peak is above capacity."))
    target = f"The highest peak of this load's shape with LOLE at most {number(study.lole_target)} h a year."
    firm = "The least capacity that would meet the LOLE target if it were always available."
    peak_and_firm = [
        Measure("largest_peak_mw", "Largest peak within the LOLE target", "MW", Style.PRECISE, target),
        Measure("firm_mw_lacking", "Firm capacity lacking", "MW", Style.PRECISE, firm),
    ]
    if covers_several_years(series):
        found.append(Measure("worst_year_lole_h", "LOLE in the worst year", "h", help="The highest LOLE of any year."))
        found += [
            replace(measure, key=key, label=f"{measure.label}, in every year")
            for measure, key in zip(peak_and_firm, _IN_EVERY_YEAR, strict=True)
        ]
        found += [replace(measure, label=f"{measure.label}, for the mean of the years") for measure in peak_and_firm]
    else:
        found += peak_and_firm
    is_steady = not study.has_overhauls and np.ptp(series.mw) == 0
    if study.has_frequencies and is_steady and study.lumped_fleet().size <= FIRST_LOSS_STATES:
        found.append(Measure("mean_time_to_first_loss_h", "Mean time to first loss", "h", help="From all running."))
    return found + costs


def report(result: StationResult) -> Report:
    by_key = {measure.key: measure for measure in measures(result.study)}
    labels = {
        "expected_output_mw": "expected output",
        "all_working": "all working",
        **(
            {"worst_year_lole_h": "load not met (LOLE), worst year"}
            if "worst_year_lole_h" in by_key
            else {"lole_h": "load not met (LOLE)"}
        ),
        "eens_mwh": "energy not served (EENS)",
        "cost_per_yr": "cost a year",
    }
    shown = [key for key in labels if key in by_key]
    if len(shown) == len(labels):
        shown.remove("all_working")
    states, year = StateSpace(result), year_pages(result)
    is_steady = bool(result.constant_load and result.constant_load > 0) and not result.study.has_overhauls
    curve = deferred(Chart, partial(load_curve_blocks, result))
    # The risk against a certain, constant load is the curve of the capacity table, in hours.
    capacity_role = Role.MIRROR if is_steady and not result.study.load_uncertainty else Role.DETAIL
    leads_with_year = result.study.has_overhauls or covers_several_years(result.series)
    pages = [
        *(year if leads_with_year else ()),
        Page("Output", "Machines working", partial(_working, result)),
        Page("Output", "Over time", deferred(Chart, partial(_over_time, result)), overlay=True),
        Page("Output", "Costliest machine", partial(_ranking, result), role=Role.KEY),
        Page("Capacity", "Capacity table", partial(_capacity, result), overlay=True, role=capacity_role),
        Page("Load", "Load indices", partial(_indices, result), role=Role.KEY),
        *([Page("Load", "Risk against load", curve, overlay=True, role=Role.WHY)] if is_steady else ()),
        Page("Load", "Load duration", deferred(Chart, partial(_load_duration, result)), role=Role.WHY),
        Page("Load", "Capacity credit", partial(credit_blocks, result)),
        *(() if leads_with_year else year),
        *([Page("Costs", "Yearly cost", partial(cost_blocks, result), role=Role.KEY)] if result.study.costs else ()),
        Page("States", "State list", states.list_blocks, role=Role.APPENDIX),
        Page("States", "Diagram", states.diagram_blocks, role=Role.APPENDIX),
        Page("States", "Matrix", partial(states.matrix_blocks, False), role=Role.APPENDIX),
        Page("States", "Matrix in symbols", partial(states.matrix_blocks, True), role=Role.APPENDIX),
        Page("States", "Equations", states.equation_blocks, role=Role.APPENDIX),
    ]
    return Report(
        [by_key[key].figure(result, labels[key]) for key in shown],
        partial(findings, result),
        [page for page in pages if page.group != "Load" or result.loads is not None],
        method(result),
        verdict=partial(verdict, result),
        assumptions=assumptions(result),
    )


def _when_present(title: str, result: StationResult) -> str:
    return title + ", all machines present" * result.study.has_overhauls


def _working(result: StationResult) -> list[Block]:
    chances = np.array(result.machines_working)
    counts = np.arange(len(chances))
    seen = np.flatnonzero(chances >= 1e-6 * chances.max()) if len(chances) > 13 else counts
    shown = slice(seen[0], seen[-1] + 1)
    axis = Axis("Machines working", style=Style.COUNT)
    title = "Probability of each number working"
    columns = [Column("Working", Style.COUNT), Column("Probability", Style.PROBABILITY)]

    def redrawn(other: StationResult) -> tuple[Floats, Floats]:
        return counts[shown].astype(float), np.array(other.machines_working)[shown]

    return [
        Chart(
            title, axis, _PROBABILITY, [Series("Probability", counts[shown], chances[shown], "bars", redrawn=redrawn)]
        ),
        Table(
            "Machines working",
            [*columns, Column("Time", unit="h/yr")],
            rows_of(counts[::-1], chances[::-1], chances[::-1] * HOURS_PER_YEAR),
            "Averaged over the year. A machine on overhaul is not working." * result.study.has_overhauls,
        ),
    ]


def _over_time(result: StationResult) -> list[Block]:
    if not result.study.has_frequencies:
        return [Note(f"Output over time is not known, as {result.study.without_repair_time}.")]
    times, output = result.output_over_time()
    settled = Series("Long run", times[[0, -1]], [result.output_when_present] * 2, "dashed")

    def redrawn(other: StationResult) -> tuple[Floats, Floats]:
        return times, np.interp(times, *other.output_over_time(), right=other.output_when_present)

    series = [Series("Expected output", times, output, redrawn=redrawn), settled]
    title = _when_present("Expected output after a start with all running", result)
    return [Chart(title, Axis("Time", "h"), Axis("Expected output", "MW"), series)]


def _ranking(result: StationResult) -> list[Block]:
    ranking = Ranking(result)
    failed, lost = ranking.outages(ranking.entries).T
    not_served = None if result.loads is None else ranking.energy_not_served_mwh()
    cost, unit = (lost, "MWh/yr") if not_served is None else (not_served, measures(result.study)[3].unit)
    order = np.argsort(-cost, kind="stable")
    names = [listed(ranking.names(ranking.entries[entry]), 3) for entry in order]
    columns = [Column("Machine", Style.TEXT), Column("Failed", Style.PERCENT), Column("Output lost", unit="MWh/yr")]
    values = [names, failed[order], lost[order]]
    note = "For one machine of each row"
    note += ", on average. Later machines wait longer for a crew." if ranking.by_priority else "."
    if not_served is not None:
        columns.append(Column("EENS caused", unit=unit))
        values.append(cost[order])
        note += " EENS caused is what its missing capacity would have served, with the other machines as they are."
    elif result.loads is not None:
        note += " EENS caused is left out: it would take too long with this many rows."
    note += " These are forced outages only, with all machines present." * result.study.has_overhauls
    axis = Axis(columns[-1].label, unit)
    bars = Series(axis.label, np.arange(len(names))[:_RANKED], cost[order][:_RANKED], "bars")
    title = _when_present("Energy that each machine's outages cost", result)
    return [
        Chart(title, Axis("Machine"), axis, [bars], categories=names[:_RANKED]),
        Table("Cost by machine", columns, rows_of(*values), note),
    ]


def _capacity(result: StationResult) -> list[Block]:
    table = result.table
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        stay = table.probability / table.frequency
        stay_below = table.below[1:] / table.crossing[1:]
    columns = [
        Column("Capacity", Style.PRECISE, "MW"),
        Column("Probability", Style.PROBABILITY),
        Column("Frequency", unit="/yr", help="How often this capacity is entered."),
        Column("Duration", unit="h", help="The mean time at this capacity."),
        Column("This or less", Style.PROBABILITY, help="The cumulative probability."),
        Column("Falls to it", unit="/yr", help="How often the capacity falls to this or less."),
        Column("Stays there", unit="h", help="The mean time at this capacity or less."),
    ]
    values = [table.capacity, table.probability, table.frequency * HOURS_PER_YEAR, stay]
    values += [table.below[1:], table.crossing[1:] * HOURS_PER_YEAR, stay_below]
    shown = table.below[1:] > 1e-12 if len(table.capacity) > 50 else slice(None)
    levels = table.capacity[shown][:: 1 + len(table.capacity[shown]) // 2000]

    def redrawn(other: StationResult) -> tuple[Floats, Floats]:
        return levels, other.table.below[other.table.capacity.searchsorted(levels, "right")]

    chart = Chart(
        _when_present("Probability that no more than this capacity is available", result),
        Axis("Available capacity", "MW"),
        Axis("This or less", log=True, style=Style.PROBABILITY),
        [Series("Cumulative probability", table.capacity[shown], table.below[1:][shown], "steps", redrawn=redrawn)],
        [] if result.loads is None else [Mark("Peak load", float(result.loads.max()))],
    )
    note = ""
    if not result.study.has_frequencies:
        timeless = (0, 1, 4)
        columns, values = [columns[place] for place in timeless], [values[place] for place in timeless]
        note = f"There are no frequencies or durations, as {result.study.without_repair_time}."
    if result.study.has_overhauls:
        note = f"With all machines present: overhauls are not in this table. {note}".strip()
    return [chart, Table("Capacity table", columns, rows_of(*(column[::-1] for column in values)), note)]


def _indices(result: StationResult) -> list[Block]:
    # Rounded to the nearest, these two could differ from the verdict's and miss the target.
    peak, firm = _IN_EVERY_YEAR if result.load_years else ("largest_peak_mw", "firm_mw_lacking")
    as_in_verdict = {peak: passing_peak_mw, firm: passing_firm_mw}
    shown = [replace(m, read=as_in_verdict.get(m.key, m.read)) for m in measures(result.study)[2:] if m is not _COST]
    note = "The largest peak and the firm capacity of the verdict are rounded to the side that meets the target."
    if result.peak_mw <= 0:
        note = "There is no largest peak, because this load is never above 0 MW and so cannot be scaled to one."
    blocks: list[Block] = [replace(figure_table("Load indices", shown, result), note=note)]
    if not result.study.has_frequencies:
        blocks.append(Note(f"There is no LOLF or mean time to first loss, as {result.study.without_repair_time}."))
    elif result.study.has_overhauls:
        blocks.append(Note("With overhauls there is no mean time to first loss, since it depends on the date."))
    elif result.constant_load is None:
        blocks.append(Note("There is no mean time to first loss, as the load is not constant."))
    elif result.fleet.size > FIRST_LOSS_STATES:
        limit = f"its limit is {whole(FIRST_LOSS_STATES)} states, and this station has {whole(result.fleet.size)}"
        blocks.append(Note(f"There is no mean time to first loss: {limit}."))
    return blocks


def _capacity_duration(result: StationResult) -> tuple[Floats, Floats]:
    """The corners of a falling staircase: from each number of hours on, the capacity that is there for that long."""
    tables = result.period_tables
    levels, which = np.unique(np.concatenate([table.capacity for table in tables]), return_inverse=True)
    weighted = [share * table.probability for share, table in zip(result.year.shares, tables, strict=True)]
    chances = np.bincount(which, np.concatenate(weighted))
    likely = np.cumsum(chances) > 1e-6
    reached = np.append(0, np.cumsum(chances[likely][::-1])) * result.hours
    capacity = levels[likely][::-1]
    return reached, np.append(capacity, capacity[-1])


def _load_duration(result: StationResult) -> list[Block]:
    assert result.series is not None
    hours = result.hours
    # The steps crowd into the last hours, where the load is lost.
    shares = np.union1d(np.linspace(0, 1, 200, endpoint=False), 1 - np.geomspace(1e-4, 0.1, 100))

    def redrawn(other: StationResult) -> tuple[Floats, Floats]:
        reached, capacity = _capacity_duration(other)
        return shares * hours, capacity[reached.searchsorted(shares * hours, "right") - 1]

    loads = np.sort(result.series.mw)[::-1]
    series = [
        Series(
            "Forecast load" if result.study.load_uncertainty else "Load",
            np.linspace(0, hours, len(loads) + 1),
            np.append(loads, loads[-1]),
            "steps",
        ),
        Series(
            "Available capacity" + ", with overhauls" * result.study.has_overhauls,
            *_capacity_duration(result),
            "steps",
            redrawn=redrawn,
        ),
    ]
    return [
        Chart("Load duration against available capacity", Axis("Hours at or above", "h"), Axis("Power", "MW"), series)
    ]
