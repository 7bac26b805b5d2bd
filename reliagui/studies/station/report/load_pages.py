"""The pages that set a station's capacity against its load.

A `redrawn` function returns a curve's x and y in the result of one draw, for the band of uncertainty.

`result.series` is the load over time, and `result.hours` its length. `result.table` is the capacity table with no
machine on overhaul, and `period_tables` has one for each period with the same machines on overhaul. `load_levels` are
the steps of the load uncertainty, each a factor on the load with its probability.
"""

from dataclasses import replace

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import (
    Axis,
    Block,
    Chart,
    Mark,
    Note,
    Series,
)
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import figure_table
from reliagui.studies.station.analysis import FIRM_EVERY_YEAR, FIRST_LOSS_STATES, PEAK_EVERY_YEAR, StationResult
from reliagui.studies.station.report.measures import load_measures
from reliagui.studies.station.report.verdict import passing_firm_mw, passing_peak_mw

_MAX_JUMPS_DRAWN = 400
_DECADES_BELOW = 2
"""The risk curve goes on for this many powers of ten below the target, or below the case's LOLE if that is less."""


def indices_blocks(result: StationResult) -> list[Block]:
    # The largest peak and the firm capacity are rounded to the side that meets the target, as in the verdict.
    # These are the keys of the two measures. `load_years` is set only for a load of two years or more.
    peak, firm = (PEAK_EVERY_YEAR, FIRM_EVERY_YEAR) if result.load_years else ("largest_peak_mw", "firm_mw_lacking")
    as_in_verdict = {peak: passing_peak_mw, firm: passing_firm_mw}
    shown = [
        replace(measure, read=as_in_verdict.get(measure.key, measure.read)) for measure in load_measures(result.study)
    ]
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
    elif result.model.state_count > FIRST_LOSS_STATES:
        limit = (
            f"its limit is {whole(FIRST_LOSS_STATES)} states, and this station has {whole(result.model.state_count)}"
        )
        blocks.append(Note(f"There is no mean time to first loss: {limit}."))
    return blocks


def _capacity_duration(result: StationResult) -> tuple[Floats, Floats]:
    """Return the corners of a falling staircase: hours, and the MW that is available for at least those hours."""
    tables, shares = result.period_tables, result.assessment.system.time_shares
    levels, which = np.unique(np.concatenate([table.capacity for table in tables]), return_inverse=True)
    weighted = [share * table.probability for share, table in zip(shares, tables, strict=True)]
    probabilities = np.bincount(which, np.concatenate(weighted))
    # The levels rise. Leave out the lowest ones, which together have a negligible probability.
    is_shown = np.cumsum(probabilities) > 1e-6
    reached = np.append(0, np.cumsum(probabilities[is_shown][::-1])) * result.hours
    capacity = levels[is_shown][::-1]
    return reached, np.append(capacity, capacity[-1])


def load_duration_blocks(result: StationResult) -> list[Block]:
    assert result.series is not None
    hours = result.hours
    # The band is sampled at these shares of the time. They are denser near the end, where the capacity is lowest.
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
            "Available capacity, with overhauls" if result.study.has_overhauls else "Available capacity",
            *_capacity_duration(result),
            "steps",
            redrawn=redrawn,
        ),
    ]
    return [
        Chart("Load duration against available capacity", Axis("Hours at or above", "h"), Axis("Power", "MW"), series)
    ]


def _hours_lost_at(result: StationResult, loads: Floats) -> Floats:
    """Return LOLE a year at each constant load, with all machines present and the case's load uncertainty."""
    levels = result.without_overhauls.system.load_levels
    lolp = sum(level.probability * result.table.loss_probability(level.scaled(loads)) for level in levels)
    return np.asarray(lolp * HOURS_PER_YEAR)


def risk_against_load_blocks(result: StationResult) -> list[Block]:
    """Return, for a constant load, the chart of LOLE at any other load. It shows how far away the target is."""
    load, target, capacities = result.constant_load, result.study.lole_target, result.table.capacity
    assert load is not None
    highest = 1.1 * max(load, float(capacities.max()))
    # LOLE jumps just above each capacity, so a load on either side of it draws the step upright.
    levels = result.without_overhauls.system.load_levels
    jumps = np.concatenate([capacities / level.factor for level in levels if level.factor > 0])
    jumps = jumps[jumps < highest] if len(jumps) <= _MAX_JUMPS_DRAWN else np.linspace(0, highest, _MAX_JUMPS_DRAWN)
    loads = np.unique([*jumps, *(jumps + 1e-9 * highest), load, highest])
    hours, case_lole_h = _hours_lost_at(result, loads), float(_hours_lost_at(result, np.array([load]))[0])
    lowest_lole_shown = min(filter(None, [target, case_lole_h, HOURS_PER_YEAR])) / 10**_DECADES_BELOW
    # Start the curve one point before it first reaches the lowest LOLE that is shown.
    loads = loads[max(0, int(np.argmax(hours >= lowest_lole_shown)) - 1) :]

    def redrawn(other: StationResult) -> tuple[Floats, Floats]:
        return loads, _hours_lost_at(other, loads)

    series = [Series("LOLE at that load", *redrawn(result), redrawn=redrawn)]
    if target:
        series.append(Series("Target", [min(load, loads[0]), highest], [target] * 2, "dashed"))
    if case_lole_h:
        series.append(Series("This case", [load], [case_lole_h], "points"))
    axes = Axis("Constant load", "MW"), Axis("Load not met", "h/yr", log=True)
    return [Chart("Hours a year in which a load is not met", *axes, series, [Mark("Load", load)])]
