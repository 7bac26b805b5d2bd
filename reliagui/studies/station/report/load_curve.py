"""For a constant load: how many hours would be lost at any other, which shows how far the target is."""

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import Axis, Block, Chart, Mark, Series
from reliagui.solvers.adequacy.indices import scaled
from reliagui.solvers.arrays import Floats
from reliagui.studies.station.analysis import StationResult

_POINTS = 400
_DECADES_BELOW = 2
"""How far the curve goes on under the target, or under the case's own LOLE if that is less."""


def hours_lost_at(result: StationResult, loads: Floats) -> Floats:
    """LOLE a year at each constant load, with all machines present and the case's load uncertainty."""
    chances = sum(weight * result.table.loss_probability(scaled(loads, factor)) for factor, weight in result.scalings)
    return np.asarray(chances * HOURS_PER_YEAR)


def load_curve_blocks(result: StationResult) -> list[Block]:
    load, target, capacities = result.constant_load, result.study.lole_target, result.table.capacity
    assert load is not None
    highest = 1.1 * max(load, float(capacities.max()))
    # LOLE jumps just above each capacity, so a load on either side of it draws the step upright.
    jumps = np.concatenate([capacities / factor for factor, _ in result.scalings if factor > 0])
    jumps = jumps[jumps < highest] if len(jumps) <= _POINTS else np.linspace(0, highest, _POINTS)
    loads = np.unique([*jumps, *(jumps + 1e-9 * highest), load, highest])
    hours, own = hours_lost_at(result, loads), float(hours_lost_at(result, np.array([load]))[0])
    least = min(filter(None, [target, own, HOURS_PER_YEAR])) / 10**_DECADES_BELOW
    loads = loads[max(0, int(np.argmax(hours >= least)) - 1) :]

    def redrawn(other: StationResult) -> tuple[Floats, Floats]:
        return loads, hours_lost_at(other, loads)

    series = [Series("LOLE at that load", *redrawn(result), redrawn=redrawn)]
    series += [Series("Target", [min(load, loads[0]), highest], [target] * 2, "dashed")] * bool(target)
    series += [Series("This case", [load], [own], "points")] * bool(own)
    axes = Axis("Constant load", "MW"), Axis("Load not met", "h/yr", log=True)
    return [Chart("Hours a year in which a load is not met", *axes, series, [Mark("Load", load)])]
