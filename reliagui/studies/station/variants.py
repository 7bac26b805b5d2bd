"""Solves a changed copy of a station, with the overhaul plan and the work of the original where they still hold."""

from functools import cached_property

from reliagui.solvers.adequacy.assessment import Assessment
from reliagui.solvers.adequacy.system import load_levels
from reliagui.studies.station import planning
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.draws.fast_path import LOADS
from reliagui.studies.station.inputs.station import Station

_KEYS_THAT_KEEP_THE_INDICES = frozenset({"costs", "lole_target"})
"""A change of these inputs leaves the loss-of-load indices as they are."""
_KEYS_THAT_KEEP_THE_TABLES = _KEYS_THAT_KEEP_THE_INDICES | LOADS
"""A change of these leaves the capacity tables as they are. A draw changes a load's size, but never its time steps."""


def solve_variant(base: StationResult, study: Station, is_draw: bool) -> StationResult:
    """Return the result of `study`, which is a changed copy of the study of `base`.

    A draw of the uncertain inputs always keeps the overhaul plan of `base`, which is the result at the medians. Any
    other variant is planned again if it changes an overhaul.
    """
    if not is_draw:
        is_kept = planning.settings_of(study) == planning.settings_of(base.study)
        return StationResult(study, base.overhauls if is_kept else ())
    # A draw shares with `base` the objects of the inputs that it has not changed, so comparing identity is enough.
    changed = {key for key, stored in study.typed.items() if stored is not base.study.typed.get(key)}
    if changed <= _KEYS_THAT_KEEP_THE_INDICES:
        return _SameMachinesAndLoad(study, base)
    if changed <= _KEYS_THAT_KEEP_THE_TABLES:
        return _SameMachines(study, base)
    return StationResult(study, base.overhauls)


class _SameMachines(StationResult):
    """A draw with the same machines as `base`. It reuses the capacity tables of `base`."""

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
    """A draw with the same machines and the same load as `base`. It reuses the whole assessment."""

    def __init__(self, study: Station, base: StationResult) -> None:
        super().__init__(study, base)
        # These are cached properties, so assigning them means that they are never computed.
        self.series, self.year = base.series, base.year
        self.assessment, self.without_overhauls = base.assessment, base.without_overhauls

    @cached_property
    def mean_time_to_first_loss_h(self) -> float | None:
        return self._base.mean_time_to_first_loss_h
