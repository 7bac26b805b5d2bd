"""The pages of an outage log. Each public function returns the blocks of one page.

A `key` is the name of a field of `UnitIndices`, such as "eford". Its bounds are in the field "eford_bounds".
"""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from reliagui.core.dates import moment_text
from reliagui.core.formatting import percent, whole
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, OnDemand, Series, Style, Table
from reliagui.report.palette import GREEN, ORANGE, PURPLE, SKY, VERMILION
from reliagui.solvers.statistics.unit_history import UnitHistory, UnitState
from reliagui.studies.records.outage_log.analysis import OutageLogResult
from reliagui.studies.records.outage_log.checks import Irregularity
from reliagui.studies.records.outage_log.indices import TREND_LIMIT, UnitIndices
from reliagui.studies.records.outage_log.inputs import EVENT_KINDS

_MAX_BARS = 20
MAX_SPANS_IN_A_TIMELINE = 10_000
POOLED = "All units, pooled"
MEANINGS = {
    "eford": "The chance that capacity is forced out when it is needed. A station model takes this one.",
    "efor": "FOR, with forced deratings counted as their equivalent hours.",
    "forced_outage_rate": "Forced hours / (forced hours + service hours).",
    "availability": "The share of the period in service or in reserve.",
    "equivalent_availability": "Availability, less the equivalent hours of all deratings.",
    "failures_per_yr": "Forced outages in a full year of service.",
    "repair_h": "Forced hours / forced outages.",
    "overhaul_h": "Planned outage hours of one unit in a year.",
    "trend": f"Laplace's statistic. Above {TREND_LIMIT} the failure rate is rising, and below −{TREND_LIMIT} falling.",
    "forced_derated_h": "Equivalent forced derated hours.",
    "forced_derated_in_reserve_h": "The part of EFDH that fell in reserve.",
    "planned_derated_h": "Equivalent planned derated hours.",
}
_COLUMNS = {
    "eford": Column("EFORd", Style.PERCENT),
    "efor": Column("EFOR", Style.PERCENT),
    "forced_outage_rate": Column("FOR", Style.PERCENT),
    "availability": Column("Availability", Style.PERCENT),
    "equivalent_availability": Column("Equivalent availability", Style.PERCENT),
    "forced_outages": Column("Outages", Style.COUNT),
    "failures_per_yr": Column("Failures", unit="/yr"),
    "repair_h": Column("Repair", unit="h"),
    "overhaul_h": Column("Overhaul", unit="h/yr"),
    "trend": Column("Trend", Style.ROUGH),
    "service_h": Column("Service", unit="h"),
    "reserve_h": Column("Reserve", unit="h"),
    "forced_h": Column("Forced", unit="h"),
    "planned_h": Column("Planned", unit="h"),
    "forced_derated_h": Column("EFDH", unit="h"),
    "forced_derated_in_reserve_h": Column("EFDHRS", unit="h"),
    "planned_derated_h": Column("EPDH", unit="h"),
    "starts": Column("Starts", Style.COUNT),
    "failed_starts": Column("Failed starts", Style.COUNT),
}
_STATE_TONES = {"service_h": GREEN, "reserve_h": SKY, "forced_h": VERMILION, "planned_h": PURPLE}
_TIMELINE_SERIES = (
    (UnitState.SERVICE, "Service", GREEN),
    (UnitState.RESERVE, "Reserve", SKY),
    (None, "Derated", ORANGE),
    (UnitState.PLANNED, "Planned", PURPLE),
    (UnitState.FORCED, "Forced", VERMILION),
)
"""The state, the label and the colour of each series of the timeline. None stands for any derating."""
_TREATMENTS = {
    Irregularity.DUPLICATE: "Repeats row {}: counted once",
    Irregularity.OVERLAP: "Overlaps row {}: the time counts once",
    Irregularity.OUTSIDE: "Outside the period: not counted",
    Irregularity.CUT: "Partly outside the period: cut to it",
    Irregularity.OPEN: "No end: runs to the end of the period",
    Irregularity.NO_TIME: "Ends as it starts: no hours, and no outage",
    Irregularity.NO_LOSS: "All the capacity is available: nothing is lost",
    Irregularity.RESERVE_WITH_LOSS: "Counted as reserve: a derating needs a row of its own",
}


def _with_pooled(result: OutageLogResult) -> list[tuple[str, UnitIndices]]:
    rows = list(result.units.items())
    return [*rows, (POOLED, result.pooled)] if len(rows) > 1 else rows


def _table(
    title: str,
    row_heading: str,
    rows: Sequence[tuple[str, UnitIndices]],
    keys: Sequence[str],
    note: str = "",
    with_bounds: Sequence[str] = (),
) -> Table:
    """Return a table of some indices. Each of those in `with_bounds` is followed by its two confidence bounds."""
    columns = [Column(row_heading, Style.TEXT)]
    cells: list[list[Cell]] = [[name] for name, _ in rows]
    for key in keys:
        column = _COLUMNS[key]
        columns.append(Column(column.label, column.style, column.unit, MEANINGS.get(key, "")))
        if key in with_bounds:
            # Only the bounds of the first index are essential. The others may be left out where room is short.
            is_aside = key != with_bounds[0]
            bound = partial(
                Column, style=column.style, unit=column.unit, help=f"A bound of {column.label}.", is_aside=is_aside
            )
            columns += [bound("At least"), bound("At most")]
        for row, (_, indices) in zip(cells, rows, strict=True):
            row.append(getattr(indices, key))
            if key in with_bounds:
                row += getattr(indices, f"{key}_bounds") or (None, None)
    return Table(title, columns, cells, note)


def _bars(title: str, axis: Axis, rows: Mapping[str, UnitIndices], key: str, category_label: str = "Unit") -> Chart:
    values = np.array([getattr(indices, key) for indices in rows.values()], float)
    bounds = [getattr(indices, f"{key}_bounds") or (np.nan, np.nan) for indices in rows.values()]
    bars = Series(axis.label, np.arange(len(rows)), values, "bars", bounds)
    return Chart(title, Axis(category_label), axis, [bars], categories=list(rows))


def _ranked(result: OutageLogResult, axis: Axis, key: str) -> Chart:
    ranked = sorted(result.units.items(), key=lambda item: -(getattr(item[1], key) or 0))
    title = f"{axis.label}, ranked, with {percent(result.study.confidence)} bounds"
    if len(ranked) > _MAX_BARS:
        title = f"{title}: the highest {_MAX_BARS} units"
    return _bars(title, axis, dict(ranked[:_MAX_BARS]), key)


def _bounds_note(result: OutageLogResult) -> str:
    return f"Bounds at {percent(result.study.confidence)} confidence. A dash means that the log has no data for it."


def outage_rates(result: OutageLogResult) -> list[Block]:
    keys, with_bounds = ("eford", "efor", "forced_outage_rate"), ("eford", "forced_outage_rate")
    return [
        _ranked(result, Axis("EFORd", style=Style.PERCENT), "eford"),
        _table("Outage rates", "Unit", _with_pooled(result), keys, _bounds_note(result), with_bounds),
    ]


def failures_and_repairs(result: OutageLogResult) -> list[Block]:
    keys = ("forced_outages", "failures_per_yr", "repair_h", "overhaul_h", "trend")
    with_bounds = ("failures_per_yr", "repair_h")
    return [
        _ranked(result, Axis("Failures in a year of service"), "failures_per_yr"),
        _table("Failures and repairs", "Unit", _with_pooled(result), keys, _bounds_note(result), with_bounds),
    ]


def _first_units(result: OutageLogResult, title: str) -> tuple[list[str], str]:
    """Return the units that a chart has room for, and a title that says so if they are not all."""
    names = list(result.units)
    return names[:_MAX_BARS], f"{title}, first {_MAX_BARS} units" if len(names) > _MAX_BARS else title


def hours(result: OutageLogResult) -> list[Block]:
    names, title = _first_units(result, "How the period was spent")
    units = [result.units[name] for name in names]
    series = [
        Series(_COLUMNS[key].label, range(len(units)), [getattr(u, key) / u.period_h for u in units], "bars", tone=tone)
        for key, tone in _STATE_TONES.items()
    ]
    return [
        Chart(
            title,
            Axis("Unit"),
            Axis("Share of the period", style=Style.PERCENT),
            series,
            categories=names,
            stacked=True,
        ),
        _table("Hours", "Unit", _with_pooled(result), (*_STATE_TONES, "availability", "equivalent_availability")),
    ]


def deratings_and_starts(result: OutageLogResult) -> list[Block]:
    keys = ("forced_derated_h", "forced_derated_in_reserve_h", "planned_derated_h", "starts", "failed_starts")
    note = "Equivalent derated hours: forced (EFDH), the part of those in reserve (EFDHRS), and planned (EPDH)."
    return [_table("Deratings and starts", "Unit", _with_pooled(result), keys, note)]


def _stretches(history: UnitHistory, state: UnitState | None, since: int) -> list[tuple[float, float]]:
    """Return when a unit was in a state, or derated if that is None, in days since 1970.

    Time before `since`, which is in seconds since 1970, is cut off. `history.edges` has the n + 1 moments that bound
    its n spans, in the same seconds.
    """
    is_derated = history.forced_loss + history.planned_loss > 0
    inside = is_derated if state is None else history.states == state
    inside &= history.edges[1:] > since
    # The difference is true where a run of spans begins or ends, so the changes are start, end, start, end, and so on.
    changes = (
        history.edges[np.flatnonzero(np.diff(inside, prepend=False, append=False))].clip(since) / 86_400
    ).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def timeline(result: OutageLogResult) -> list[Block]:
    names, title = _first_units(result, "Timeline")
    edges = np.sort(np.concatenate([result.records[name].history.edges for name in names]))
    latest_edges = edges[-MAX_SPANS_IN_A_TIMELINE:]
    since = int(latest_edges[0])
    if since > edges[0]:
        title += f", from {Style.DATE.show(since / 86_400)}: the whole period has too many events to draw"
    series = []
    for state, label, tone in _TIMELINE_SERIES:
        stretches_by_unit = [_stretches(result.records[name].history, state, since) for name in names]
        if spans := [span for stretches in stretches_by_unit for span in stretches]:
            rows = np.repeat(np.arange(len(names)), list(map(len, stretches_by_unit)))
            series.append(Series(label, rows, [start for start, _ in spans], "spans", spans, tone))
    return [Chart(title, Axis("Unit"), Axis("Date", style=Style.DATE), series, categories=names)]


def by_year(result: OutageLogResult) -> list[Block]:
    study, years = result.study, result.by_year()
    # A period that ends at New Year has no row for that year, so the year of its end is partial if it has a row.
    start = study.start
    starts_at_new_year = (start.month, start.day, start.hour, start.minute, start.second) == (1, 1, 0, 0, 0)
    partial_years = {study.end.year} if starts_at_new_year else {start.year, study.end.year}
    labels = {year: f"{year} (part)" if year in partial_years else str(year) for year in years}
    pooled = {labels[year]: indices for year, indices in years.items()}
    keys = ("forced_outages", "failures_per_yr", "forced_h", "planned_h", "eford", "availability")
    with_bounds = ("failures_per_yr",)
    note = f"An outage counts in the year in which it began, and its hours where they fell. {_bounds_note(result)}"
    title = "Failure rate by year, with bounds"
    if len(years) > _MAX_BARS:
        title = f"{title}: the last {_MAX_BARS} years"
    table_title = "By year, pooled" if len(study.units) > 1 else "By year"
    axis = Axis("Failures in a year of service")
    blocks: list[Block] = [
        _bars(title, axis, dict(list(pooled.items())[-_MAX_BARS:]), "failures_per_yr", "Year"),
        _table(table_title, "Year", list(pooled.items()), keys, note, with_bounds),
    ]
    if len(study.units) > 1 and len(years) > 1:
        names, title = _first_units(result, "By unit and year")
        rows = [
            (f"{name}, {labels[year]}", unit_indices)
            for name in names
            for year, unit_indices in result.by_year(name).items()
        ]
        blocks.append(_table(title, "Unit and year", rows, keys, with_bounds=with_bounds))
    return blocks


def causes(result: OutageLogResult) -> list[Block]:
    if not any(result.causes):
        return [Note("No event that lost hours has a cause. Fill in the Cause column to see the hours lost by cause.")]
    losses = list(result.causes.items())
    names, charted = [cause or "(no cause given)" for cause, _ in losses], [loss for _, loss in losses[:_MAX_BARS]]
    series = [
        Series(_COLUMNS[key].label, range(len(charted)), [getattr(loss, key) for loss in charted], "bars", tone=tone)
        for key, tone in (("forced_h", VERMILION), ("planned_h", PURPLE))
    ]
    title = "Hours lost by cause"
    if len(names) > _MAX_BARS:
        title = f"{title}: the highest {_MAX_BARS} of {whole(len(names))}"
    columns = [Column("Cause", Style.TEXT), Column("Events", Style.COUNT), _COLUMNS["forced_h"], _COLUMNS["planned_h"]]
    rows: list[list[Cell]] = [
        [name, loss.events, loss.forced_h, loss.planned_h, loss.mwh]
        for name, (_, loss) in zip(names, losses, strict=True)
    ]
    note = "A derating counts as its equivalent hours. Time that events share goes to the one that keeps it."
    return [
        Chart(title, Axis("Cause"), Axis("Hours lost"), series, categories=names[:_MAX_BARS], stacked=True),
        Table("Hours lost by cause", [*columns, Column("Energy not available", unit="MWh")], rows, note),
    ]


def checks(result: OutageLogResult) -> list[Block]:
    if not result.checks:
        return [Note("Every event lies within the period and has an end, and none overlaps or repeats another.")]

    def row(index: int) -> list[Cell]:
        check = result.checks[index]
        event = result.study.events[check.row]
        treatment = _TREATMENTS[check.irregularity].format(whole((check.other_row or 0) + 1))
        end = moment_text(event.end) if event.end else ""
        return [check.row + 1, event.unit, treatment, EVENT_KINDS[event.kind], moment_text(event.start), end]

    labels = ("Unit", "What was done", "Kind", "Start", "End")
    columns = [Column("Row", Style.COUNT), *(Column(label, Style.TEXT) for label in labels)]
    note = "Rows are those of the table of events. A derating within an outage or reserve is usual, and is not listed."
    return [Table("Checks: events not counted as written", columns, OnDemand(len(result.checks), row), note)]
