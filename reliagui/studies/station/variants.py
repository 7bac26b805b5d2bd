"""Solves a changed copy of a station, with the overhaul plan and the work of the original where they still hold."""

from functools import cached_property

from reliagui.solvers.adequacy.assessment import Assessment
from reliagui.solvers.adequacy.system import load_levels
from reliagui.studies.station import planning
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.draws.fast_path import LOADS
from reliagui.studies.station.inputs.station import Station

_AFTER_THE_INDICES = frozenset({"costs", "lole_target"})
_AFTER_THE_TABLES = _AFTER_THE_INDICES | LOADS
"""A draw changes only the size of a load, and never its time steps."""


def solve_variant(base: StationResult, study: Station, is_draw: bool) -> StationResult:
    """A draw always keeps the plan of `base`. Any other variant is planned again if it changes an overhaul."""
    if not is_draw:
        is_kept = planning.settings_of(study) == planning.settings_of(base.study)
        return StationResult(study, base.overhauls if is_kept else ())
    changed = {key for key, stored in study.typed.items() if stored is not base.study.typed.get(key)}
    if changed <= _AFTER_THE_INDICES:
        return _SameMachinesAndLoad(study, base)
    if changed <= _AFTER_THE_TABLES:
        return _SameMachines(study, base)
    return StationResult(study, base.overhauls)


class _SameMachines(StationResult):
    """A draw whose machines are those of the medians. So are its capacity tables, which are not built again."""

    def __init__(self, study: Station, base: StationResult) -> None:
        super().__init__(study, base.overhauls)
        self.model, self._base = base.model, base

    @cached_property
    def assessment(self) -> Assessment:
        return self._with_own_load(self._base.assessment)

    @cached_property
    def without_overhauls(self) -> Assessment:
        return self._with_own_load(self._base.without_overhauls)

    def _with_own_load(self, assessment: Assessment) -> Assessment:
        return assessment.with_load(self.system_load, load_levels(self.study.load_uncertainty))


class _SameMachinesAndLoad(_SameMachines):
    """A draw whose load is also that of the medians."""

    def __init__(self, study: Station, base: StationResult) -> None:
        super().__init__(study, base)
        self.series, self.year = base.series, base.year
        self.assessment, self.without_overhauls = base.assessment, base.without_overhauls

    @cached_property
    def mean_time_to_first_loss_h(self) -> float | None:
        return self._base.mean_time_to_first_loss_h
