"""The figures of a load of several years in many draws at once. See `LoadYears` for each."""

from __future__ import annotations

import numpy as np

from reliagui.solvers.adequacy.batches.indices import DrawnRisk, LaidLoad, are_within
from reliagui.solvers.arrays import Floats
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.year import Year

WORST_YEAR, EVERY_YEAR = "worst_year_lole_h", "meets_target_every_year"
PEAK_EVERY_YEAR, FIRM_EVERY_YEAR = "largest_peak_every_year_mw", "firm_mw_lacking_every_year"


class DrawnYears:
    """Each method takes the risk of the whole load. `target` is the LOLE target of each draw, in hours a year."""

    def __init__(self, example: StationResult, year: Year) -> None:
        assert example.load_years
        positions, scalings = example.load_years.position_of_step, example.load_years.scaling.tolist()
        self._years = [(LaidLoad(example, year, positions == n), scaling) for n, scaling in enumerate(scalings)]

    def worst_lole(self, risk: DrawnRisk) -> Floats:
        return np.asarray(np.max([risk.against(load).lole_h * scaling for load, scaling in self._years], axis=0))

    def largest_scale(self, risk: DrawnRisk, target: Floats) -> Floats:
        scales = [risk.against(load).largest_scale(target / scaling) for load, scaling in self._years]
        return np.asarray(np.min(scales, axis=0))

    def firm_capacity(self, risk: DrawnRisk, target: Floats) -> Floats:
        firm = np.zeros(len(target))
        for load, scaling in self._years:
            own, allowed = risk.against(load), target / scaling
            firm = np.maximum(firm, own.firm_capacity(allowed, are_within(own.lole_h, allowed)))
        return firm
