"""Capacity credit: the firm MW that could take the place of each row's last machine, at the same EENS."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from reliagui.core.progress import checkpoint, step
from reliagui.solvers.adequacy.indices import Risk
from reliagui.solvers.adequacy.methods.deconvolution import MANY_UNITS, Curve, TakenOut, Unit
from reliagui.solvers.adequacy.overhauls.calendar import HOUR_MS, WEEK_MS
from reliagui.solvers.adequacy.risk_curve import Exposure, Period
from reliagui.solvers.adequacy.system import Method, Plant
from reliagui.solvers.arrays import Flags, Integers
from reliagui.studies.station.present import AllPresent
from reliagui.studies.station.year import Year, in_ms

_MOST_EFFORT = 30e9
_ACTIVITY = "Finding the capacity credits"
TOO_LARGE = (
    "The capacity credit is left out: it solves the station again for each row and each set of overhauls, "
    "which here would take too long."
)


class Removal(NamedTuple):
    """A machine to leave out, with its overhaul. Rows with the same removal have the same credit."""

    bank: int
    week: int = 0
    hours: float = 0.0


def by_row(present: AllPresent, risk: Risk, year: Year) -> list[float] | None:
    """None when it is past the limit."""
    last = {overhaul.row: (overhaul.week, overhaul.hours) for overhaul in year.overhauls}
    removals = [Removal(bank, *last.get(row, ())) for row, bank in enumerate(present.bank_of)]
    distinct = sorted(set(removals))
    found = dict(_from_the_same_tables(present, risk, year, distinct))
    if rest := [removal for removal in distinct if removal not in found]:
        if _effort(present.plant, len(rest), risk, year) > _MOST_EFFORT:
            return None
        credits = _credits(present, risk, year, rest)
        for done, removal in enumerate(rest):
            with step(_ACTIVITY, done / len(rest)):
                found[removal] = next(credits)
    return [found[removal] for removal in removals]


def _from_the_same_tables(
    present: AllPresent, risk: Risk, year: Year, removals: Sequence[Removal]
) -> Iterator[tuple[Removal, float]]:
    """The credits of independent machines, as far as they can be had without solving the station again."""
    plant, size, periods = present.plant, float(present.step), risk.exposure.periods
    if plant.method is not Method.INDEPENDENT or len(removals) < MANY_UNITS or not Curve.can_hold(periods, size):
        return
    if (energy := risk.exposure.energy_lost()) < 1e-250 or _effort_of_reading(len(removals), risk) > _MOST_EFFORT:
        return
    curves = [Curve(period, size) for period in periods]
    for done, removal in enumerate(removals):
        checkpoint(_ACTIVITY, done / len(removals))
        is_out = _is_out(year, removal) if removal.hours else None
        with_it: list[Curve] = []
        without_it: list[Curve] = []
        for curve, period, steps in zip(curves, periods, year.steps, strict=True):
            if is_out is None or not (out := is_out[steps]).any():
                with_it.append(curve)
            elif out.all():
                without_it.append(curve)
            else:  # A like machine is out for the rest of the period.
                there, away = risk.demands_of([steps[~out], steps[out]])
                with_it.append(Curve(Period(period.table, *there), size))
                without_it.append(Curve(Period(period.table, *away), size))
        unit = Unit(plant.steps[removal.bank], plant.shares[removal.bank])
        if with_it and (relief := TakenOut(unit, with_it, without_it).relief_for(energy / size)) is not None:
            yield removal, relief * size


def _effort_of_reading(rows: int, risk: Risk) -> float:
    return rows * sum(3e5 + 100 * len(mw) for mw, _ in risk.demands)


def _is_out(year: Year, removal: Removal) -> Flags:
    """For each step."""
    return (year.moments - (removal.week - 1) * WEEK_MS) % (year.hours * HOUR_MS) < in_ms(removal.hours)


def _effort(plant: Plant, rows: int, risk: Risk, year: Year) -> float:
    periods, loads = len(risk.demands), sum(len(mw) for mw, _ in risk.demands)
    additions = 2 + (math.log2(rows) + plant.additions_for(plant.counts - year.absent)) / periods
    tables = plant.effort_of(rows * periods, additions) / (1 if plant.method is Method.CHAIN else 3)
    return tables + rows * (3e5 * periods + 300 * loads)


def _credits(present: AllPresent, risk: Risk, year: Year, removals: Sequence[Removal]) -> Iterator[float]:
    energy = risk.exposure.energy_lost()
    splits = [_periods_without(present, year, removal) for removal in removals]
    negligible = risk.exposure.negligible_probability()
    tables = present.tables(np.concatenate([sets for sets, _ in splits]), flows=False, negligible=negligible)
    for sets, steps in splits:
        demands = risk.demands if steps is year.steps else risk.demands_of(steps)
        periods = [Period(table, *demand) for table, demand in zip(islice(tables, len(sets)), demands, strict=True)]
        yield Exposure(periods).relief_for(energy)


def _periods_without(present: AllPresent, year: Year, removal: Removal) -> tuple[Integers, list[Integers]]:
    """The machines present in each period, and its steps. While the machine is on overhaul, nothing changes."""
    sets, without = present.plant.counts - year.absent, np.eye(1, len(present.plant.counts), removal.bank, dtype=int)
    if not removal.hours:
        return sets - without, year.steps
    is_out = _is_out(year, removal)
    parts = [
        (counts - without[0] * (not out), own)
        for counts, steps in zip(sets, year.steps, strict=True)
        for out in (False, True)
        if len(own := steps[is_out[steps] == out])
    ]
    return np.array([counts for counts, _ in parts]), [steps for _, steps in parts]
