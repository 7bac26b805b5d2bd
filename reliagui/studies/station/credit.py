"""Capacity credit: the firm MW that could take the place of each row's last machine, at the same EENS."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from reliagui.progress import step
from reliagui.solvers.arrays import Integers
from reliagui.solvers.exposure import Exposure, Period
from reliagui.solvers.overhauls.calendar import HOUR_MS, WEEK_MS
from reliagui.solvers.plant import Method, Plant
from reliagui.studies.station.present import AllPresent
from reliagui.studies.station.risk import Risk
from reliagui.studies.station.year import Year, in_ms

_MOST_EFFORT = 30e9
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
    if _effort(present.plant, len(distinct), risk, year) > _MOST_EFFORT:
        return None
    found, credits = {}, _credits(present, risk, year, distinct)
    for done, removal in enumerate(distinct):
        with step("Finding the capacity credits", done / len(distinct)):
            found[removal] = next(credits)
    return [found[removal] for removal in removals]


def _effort(plant: Plant, rows: int, risk: Risk, year: Year) -> float:
    periods, loads = len(risk.demands), sum(len(mw) for mw, _ in risk.demands)
    additions = 2 + (math.log2(rows) + plant.additions_for(plant.counts - year.absent)) / periods
    tables = plant.effort_of(rows * periods, additions) / (1 if plant.method is Method.CHAIN else 3)
    return tables + rows * (3e5 * periods + 300 * loads)


def _credits(present: AllPresent, risk: Risk, year: Year, removals: Sequence[Removal]) -> Iterator[float]:
    energy = risk.exposure.energy_lost()
    splits = [_periods_without(present, year, removal) for removal in removals]
    tables = present.tables(np.concatenate([sets for sets, _ in splits]), flows=False)
    for sets, steps in splits:
        demands = risk.demands if steps is year.steps else risk.demands_of(steps)
        periods = [Period(table, *demand) for table, demand in zip(islice(tables, len(sets)), demands, strict=True)]
        yield Exposure(periods).relief_for(energy)


def _periods_without(present: AllPresent, year: Year, removal: Removal) -> tuple[Integers, list[Integers]]:
    """The machines present in each period, and its steps. While the machine is on overhaul, nothing changes."""
    sets, without = present.plant.counts - year.absent, np.eye(1, len(present.plant.counts), removal.bank, dtype=int)
    if not removal.hours:
        return sets - without, year.steps
    is_out = (year.moments - (removal.week - 1) * WEEK_MS) % (year.hours * HOUR_MS) < in_ms(removal.hours)
    parts = [
        (counts - without[0] * (not out), own)
        for counts, steps in zip(sets, year.steps, strict=True)
        for out in (False, True)
        if len(own := steps[is_out[steps] == out])
    ]
    return np.array([counts for counts, _ in parts]), [steps for _, steps in parts]
