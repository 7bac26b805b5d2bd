"""What the uncertainty tool needs to know about a station: its fast paths, and the figure that it is judged by."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property
from types import MappingProxyType

from reliagui.report.gantt import WEEKLY_RISK
from reliagui.solvers.adequacy.risk_curve import is_within
from reliagui.solvers.arrays import Floats
from reliagui.studies.draws import VERDICT, Criterion, Draws, Sampler, SolvedOnce, solved_once
from reliagui.studies.station.analysis import EVERY_YEAR, FIRM_EVERY_YEAR, PEAK_EVERY_YEAR, WORST_YEAR, StationResult
from reliagui.studies.station.draws.fast_path import (
    COSTS,
    FIRST_LOSS,
    LOADS,
    ManyStations,
    allowed_hours,
    yearly_costs,
)

_VERDICTS, _PEAKS = (VERDICT, EVERY_YEAR), ("largest_peak_mw", PEAK_EVERY_YEAR)
_FIRM = ("firm_mw_lacking", FIRM_EVERY_YEAR)
_RISKS = ("lole_h", "lolp", "eens_mwh", "lolf", "lole_d", WORST_YEAR, FIRST_LOSS, WEEKLY_RISK)


class _SameStation(SolvedOnce[StationResult]):
    """The fast path for an uncertain price, target or size of the load, which leave some figures the same in every
    draw.

    `changes` lists the figures that each of those inputs affects. The other `figures` are read from the `example`,
    which is the result of one draw. With a certain load, `batch` also gives the cost and the verdict.
    """

    figures = ("expected_output_mw", "all_working", "cost_per_yr", *_VERDICTS, *_PEAKS, *_FIRM, *_RISKS)
    changes = MappingProxyType(
        dict.fromkeys(COSTS, ("cost_per_yr",))
        | dict.fromkeys(("load", "peak_load"), ("cost_per_yr", *_VERDICTS, *_FIRM, *_RISKS))
        | {"lole_target": (*_VERDICTS, *_PEAKS, *_FIRM)}
    )
    modelled = solved_once(changes, ManyStations.modelled)

    @cached_property
    def keys(self) -> Collection[str]:
        if any(place[0] in LOADS for place in self.places):
            return ()
        is_given = {"cost_per_yr": self.example.study.costs is not None, VERDICT: self.example.series is not None}
        return [key for key, is_known in is_given.items() if is_known]

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        example, figures = self.example, {}
        if "cost_per_yr" in keys:
            figures["cost_per_yr"] = yearly_costs(example, draws, example.eens_mwh or 0, example.expected_output_mw)
        if VERDICT in keys:
            figures[VERDICT] = is_within(example.lole_h or 0, allowed_hours(example, draws)).astype(float)
        return figures


class StationSampler(Sampler[StationResult]):
    fast_paths = (_SameStation, ManyStations)

    @property
    def judged(self) -> Criterion:
        if self.base.series is None:
            return Criterion("expected_output_mw", higher_is_better=True)
        if self.base.verdict_key == EVERY_YEAR:
            return Criterion(WORST_YEAR, target=self.base.study.lole_target)
        return Criterion("lole_h", target=self.base.study.lole_target * self.base.years)

    @property
    def verdict_key(self) -> str:
        return self.base.verdict_key

    @property
    def cost_key(self) -> str | None:
        return "cost_per_yr" if self.base.study.costs else None
