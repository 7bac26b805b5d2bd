"""A log's own uncertainty. With n outages, the failure rate is Gamma(n + ½)/SH and the repair rate Gamma(n)/FOH."""

from functools import partial

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.statistics.confidence_bounds import drawn_count
from reliagui.studies.draws import Sampler, SamplingDistribution
from reliagui.studies.records.outage_log.analysis import OutageLogResult
from reliagui.studies.records.outage_log.indices import UnitIndices

_OUTAGE_RATES = ("forced_outage_rate", "efor", "eford")
_AVAILABILITIES = ("availability", "equivalent_availability")


class OutageLogSampler(Sampler[OutageLogResult]):
    def estimate(self, row: str | None, key: str) -> SamplingDistribution | None:
        indices = self.base.pooled if row is None else self.base.units.get(row)
        if indices is None:
            return None
        whose, name = ("pooled",) if row is None else ("unit", row), "All units" if row is None else row
        failures, repairs = (
            {(*whose, "failures"): f"{name} (failure rate)"},
            {(*whose, "repairs"): f"{name} (repair time)"},
        )
        if key == "failures_per_yr":
            return SamplingDistribution(failures, partial(_failure_rate, indices))
        if key == "repair_h":
            return SamplingDistribution(repairs, partial(_repair_time, indices))
        if key in (*_OUTAGE_RATES, *_AVAILABILITIES) and indices.forced_outages:
            return SamplingDistribution(failures | repairs, partial(_share_of_time, indices, key))
        return None


def _failure_rate(indices: UnitIndices, _: OutageLogResult, point: float) -> float:
    return drawn_count(indices.forced_outages + 0.5, point) * HOURS_PER_YEAR / indices.service_h


def _repair_time(indices: UnitIndices, _: OutageLogResult, point: float) -> float:
    return indices.forced_h / drawn_count(indices.forced_outages, point)


def _share_of_time(indices: UnitIndices, key: str, _: OutageLogResult, failing: float, repairing: float) -> float:
    """The odds of an outage rate move with the failure rate times the repair time, and so do the forced hours."""
    factor = drawn_count(indices.forced_outages + 0.5, failing) / drawn_count(indices.forced_outages, repairing)
    share: float = getattr(indices, key)
    if key in _OUTAGE_RATES:
        return share * factor / (1 - share + share * factor)
    unplanned = indices.period_h - indices.planned_h
    return share * unplanned / (unplanned + indices.forced_h * (factor - 1))
