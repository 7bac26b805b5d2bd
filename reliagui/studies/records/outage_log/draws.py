"""The sampling distributions of the indices of an outage log, for the draws of the stations that link to it.

With n outages in SH service hours and FOH forced outage hours, the failure rate is Gamma(n + ½)/SH and the repair rate
is Gamma(n)/FOH. A level is a number between 0 and 1 that selects a quantile of one of these.

A variate is one of the independent random levels of a draw. Each unit has one for its failures and one for its repairs,
named by a tuple such as ("unit", "G1", "failures"). Indices that use the same variate move together in the draws. The
functions below get the solved log, which they do not need, and then a level for each of their variates.
"""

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
        """Return the distribution of the index `key` of the unit named `row`, or of the pooled index for None."""
        indices = self.base.pooled if row is None else self.base.units.get(row)
        if indices is None:
            return None
        variate_prefix = ("pooled",) if row is None else ("unit", row)
        name = "All units" if row is None else row
        failure_variate = {(*variate_prefix, "failures"): f"{name} (failure rate)"}
        repair_variate = {(*variate_prefix, "repairs"): f"{name} (repair time)"}
        if key == "failures_per_yr":
            return SamplingDistribution(failure_variate, partial(_failure_rate, indices))
        if key == "repair_h":
            return SamplingDistribution(repair_variate, partial(_repair_time, indices))
        if key in (*_OUTAGE_RATES, *_AVAILABILITIES) and indices.forced_outages:
            return SamplingDistribution(failure_variate | repair_variate, partial(_share_of_time, indices, key))
        return None


def _failure_rate(indices: UnitIndices, _: OutageLogResult, level: float) -> float:
    return drawn_count(indices.forced_outages + 0.5, level) * HOURS_PER_YEAR / indices.service_h


def _repair_time(indices: UnitIndices, _: OutageLogResult, level: float) -> float:
    return indices.forced_h / drawn_count(indices.forced_outages, level)


def _share_of_time(
    indices: UnitIndices, key: str, _: OutageLogResult, failure_level: float, repair_level: float
) -> float:
    """Return an outage rate or an availability in one draw.

    `factor` is the drawn failure rate times the drawn repair time, relative to their estimates. It multiplies the odds
    of an outage rate, and for an availability it multiplies the forced hours.
    """
    factor = drawn_count(indices.forced_outages + 0.5, failure_level) / drawn_count(
        indices.forced_outages, repair_level
    )
    share: float = getattr(indices, key)
    if key in _OUTAGE_RATES:
        return share * factor / (1 - share + share * factor)
    unplanned = indices.period_h - indices.planned_h
    return share * unplanned / (unplanned + indices.forced_h * (factor - 1))
