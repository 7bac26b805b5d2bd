"""What the uncertainty tool needs to know about a station: its fast paths, and the figure that it is judged by.

A *fast path* gives figures for many draws without solving each draw as a case. Each figure comes from the first of
`fast_paths` that models the case and gives that figure. A figure is named by the attribute of `StationResult` that
holds it. `VERDICT` says whether the LOLE of the whole load meets the target. `WORST_YEAR` and the keys that end in
`EVERY_YEAR` judge each year of a load of several years. `WEEKLY_RISK` is the LOLE of each week.

These attributes are inherited:

- `example` is the result of one draw, and `base` is the result at the medians. Their `series` is the load, or None.
- `places` are the locations of the uncertain inputs, such as ("peak_load",) or ("costs", "fixed").

For example, if only "costs.fixed" is uncertain, the station is solved once. Its LOLE is then the same in every draw,
and `_SameStation.batch` computes the cost of each draw.
"""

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
    """The fast path for a station in which only prices, the target or the size of the load are uncertain.

    `changes` lists the figures that each of those inputs affects. Any of the `figures` that no uncertain input affects
    is read from the `example`, so a figure that is missing from `changes` would wrongly be taken as constant.
    `modelled` lets the keys of `changes` be uncertain, and the other inputs of `ManyStations` have one value each.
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
        """The figures that `batch` can give. It reuses the example's LOLE and EENS, so it needs a certain load."""
        is_load_uncertain = any(place[0] in LOADS for place in self.places)
        if is_load_uncertain:
            return ()
        is_given = {"cost_per_yr": self.example.study.costs is not None, VERDICT: self.example.series is not None}
        return [key for key, is_known in is_given.items() if is_known]

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        """Return the cost and the verdict of each draw, if `keys` asks for them. A met target is 1.0, and else 0.0."""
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
        """The figure by which the station is judged, with its target. Without a load, it is the expected output."""
        if self.base.series is None:
            return Criterion("expected_output_mw", higher_is_better=True)
        if self.base.verdict_key == EVERY_YEAR:
            return Criterion(WORST_YEAR, target=self.base.study.lole_target)
        # `lole_h` is for the whole length of the load, and `lole_target` is for one year.
        return Criterion("lole_h", target=self.base.study.lole_target * self.base.years)

    @property
    def verdict_key(self) -> str:
        return self.base.verdict_key

    @property
    def cost_key(self) -> str | None:
        return "cost_per_yr" if self.base.study.costs else None
