"""The pages on a station's available capacity, whatever its load.

A `redrawn` function returns a curve's x and y in the result of one draw, for the band of uncertainty.
"""

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import (
    Axis,
    Block,
    Chart,
    Column,
    Mark,
    Note,
    Series,
    Style,
    Table,
    rows_of,
)
from reliagui.solvers.arrays import Floats
from reliagui.studies.station.analysis import StationResult

_PROBABILITY = Axis("Probability", style=Style.PROBABILITY)


def title_without_overhauls(title: str, result: StationResult) -> str:
    """Return the title of a chart that leaves overhauls out. It says so if the station has any."""
    return f"{title}, all machines present" if result.study.has_overhauls else title


def machines_working_blocks(result: StationResult) -> list[Block]:
    probabilities = np.array(result.machines_working)
    counts = np.arange(len(probabilities))
    # With many machines, the chart leaves out the numbers that are too improbable to be seen.
    visible_counts = np.flatnonzero(probabilities >= 1e-6 * probabilities.max()) if len(probabilities) > 13 else counts
    shown = slice(visible_counts[0], visible_counts[-1] + 1)
    axis = Axis("Machines working", style=Style.COUNT)
    title = "Probability of each number working"
    columns = [Column("Working", Style.COUNT), Column("Probability", Style.PROBABILITY)]

    def redrawn(other: StationResult) -> tuple[Floats, Floats]:
        return counts[shown].astype(float), np.array(other.machines_working)[shown]

    return [
        Chart(
            title,
            axis,
            _PROBABILITY,
            [Series("Probability", counts[shown], probabilities[shown], "bars", redrawn=redrawn)],
        ),
        Table(
            "Machines working",
            [*columns, Column("Time", unit="h/yr")],
            rows_of(counts[::-1], probabilities[::-1], probabilities[::-1] * HOURS_PER_YEAR),
            "Averaged over the year. A machine on overhaul is not working." if result.study.has_overhauls else "",
        ),
    ]


def over_time_blocks(result: StationResult) -> list[Block]:
    if not result.study.has_frequencies:
        return [Note(f"Output over time is not known, as {result.study.without_repair_time}.")]
    times, output = result.output_over_time()
    settled = Series("Long run", times[[0, -1]], [result.output_without_overhauls_mw] * 2, "dashed")

    def redrawn(other: StationResult) -> tuple[Floats, Floats]:
        return times, np.interp(times, *other.output_over_time(), right=other.output_without_overhauls_mw)

    series = [Series("Expected output", times, output, redrawn=redrawn), settled]
    title = title_without_overhauls("Expected output after a start with all running", result)
    return [Chart(title, Axis("Time", "h"), Axis("Expected output", "MW"), series)]


def capacity_table_blocks(result: StationResult) -> list[Block]:
    table = result.table
    # The levels of capacity ascend, and frequencies are per hour. `below` and `cumulative_frequency` begin with a 0 for
    # no level at all, so their entry i + 1 is for level i or less, hence the [1:].
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        duration = table.probability / table.frequency
        duration_below = table.below[1:] / table.cumulative_frequency[1:]
    columns = [
        Column("Capacity", Style.PRECISE, "MW"),
        Column("Probability", Style.PROBABILITY),
        Column("Frequency", unit="/yr", help="How often this capacity is entered."),
        Column("Duration", unit="h", help="The mean time at this capacity."),
        Column("This or less", Style.PROBABILITY, help="The cumulative probability."),
        Column("Falls to it", unit="/yr", help="How often the capacity falls to this or less."),
        Column("Stays there", unit="h", help="The mean time at this capacity or less."),
    ]
    values = [table.capacity, table.probability, table.frequency * HOURS_PER_YEAR, duration]
    values += [table.below[1:], table.cumulative_frequency[1:] * HOURS_PER_YEAR, duration_below]
    # The chart of a long table leaves out the lowest levels, which are too improbable to matter.
    shown = table.below[1:] > 1e-12 if len(table.capacity) > 50 else slice(None)
    # The band of the draws is drawn at no more than 2,000 levels.
    levels = table.capacity[shown][:: 1 + len(table.capacity[shown]) // 2000]

    def redrawn(other: StationResult) -> tuple[Floats, Floats]:
        return levels, other.table.below[other.table.capacity.searchsorted(levels, "right")]

    chart = Chart(
        title_without_overhauls("Probability that no more than this capacity is available", result),
        Axis("Available capacity", "MW"),
        Axis("This or less", log=True, style=Style.PROBABILITY),
        [Series("Cumulative probability", table.capacity[shown], table.below[1:][shown], "steps", redrawn=redrawn)],
        [] if result.loads is None else [Mark("Peak load", float(result.loads.max()))],
    )
    note = ""
    if not result.study.has_frequencies:
        without_rates = (0, 1, 4)  # The capacity and its two probabilities.
        columns, values = [columns[place] for place in without_rates], [values[place] for place in without_rates]
        note = f"There are no frequencies or durations, as {result.study.without_repair_time}."
    if result.study.has_overhauls:
        note = f"With all machines present: overhauls are not in this table. {note}".strip()
    return [chart, Table("Capacity table", columns, rows_of(*(column[::-1] for column in values)), note)]
