"""The IEEE 762 indices, from hours and counts."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.statistics.confidence_bounds import count_bounds, mean_time_factors, outage_rate_bounds

Bounds = tuple[float, float]
TREND_LIMIT = 1.96
"""With a constant failure rate, Laplace's statistic stays within plus or minus this in 95 % of logs."""


class Tally(NamedTuple):
    """The hours and the counts from which the indices follow. They can be added over units and over years.

    `UnitRecord.tallies` fills the fields by position, so their order matters.
    """

    service_h: float
    reserve_h: float
    forced_h: float
    planned_h: float
    forced_derated_in_service_h: float
    forced_derated_in_reserve_h: float
    planned_derated_h: float
    forced_outages: float
    starts: float
    failed_starts: float
    aged_outages: float
    """The forced outages of units that had some service, and so have a service age."""
    age_shares: float
    """The sum of those ages, each as a share of its unit's service in the whole period."""


def total_of(tallies: Iterable[Tally]) -> Tally:
    return Tally(*map(math.fsum, zip(*tallies, strict=True)))


@dataclass(frozen=True)
class UnitIndices:
    """The indices of one unit or of several together. Each field is a JSON key.

    A figure with nothing to divide by is None, and so are bounds that need an outage when there was none.
    """

    service_h: float
    reserve_h: float
    forced_h: float
    planned_h: float
    forced_derated_h: float
    """Equivalent forced derated hours (EFDH)."""
    forced_derated_in_reserve_h: float
    """The part of those hours that fell in reserve shutdown (EFDHRS)."""
    planned_derated_h: float
    forced_outages: int
    starts: int
    failed_starts: int
    availability: float
    equivalent_availability: float
    forced_outage_rate: float | None
    forced_outage_rate_bounds: Bounds | None
    efor: float | None
    efor_bounds: Bounds | None
    eford: float | None
    eford_bounds: Bounds | None
    failures_per_yr: float | None
    failures_per_yr_bounds: Bounds | None
    repair_h: float | None
    repair_h_bounds: Bounds | None
    overhaul_h: float
    """The hours of planned outage of one unit in a year."""
    trend: float | None
    """Laplace's statistic. It is positive if the outages come faster as the period goes on."""

    @property
    def period_h(self) -> float:
        return self.service_h + self.reserve_h + self.forced_h + self.planned_h


def indices_of(tally: Tally, confidence: float) -> UnitIndices:
    """Return the indices, with two-sided bounds at this confidence.

    With the service hours SH, the forced outage hours FOH and the demand factor f of IEEE 762:

        FOR = FOH / (FOH + SH)
        EFOR = (FOH + EFDH) / (FOH + SH + EFDHRS)
        EFORd = (f·FOH + EFDH − EFDHRS) / (SH + f·FOH)
    """
    service, reserve, forced, planned = tally[:4]
    period, outages = service + reserve + forced + planned, round(tally.forced_outages)
    derated = tally.forced_derated_in_service_h + tally.forced_derated_in_reserve_h
    forced_when_needed = _demand_factor(tally) * forced

    def outage_rate(out: float, exposed: float) -> tuple[float | None, Bounds | None]:
        if not exposed:
            return None, None
        rate = min(out / exposed, 1.0)
        return rate, outage_rate_bounds(rate, outages, confidence) if outages and service else None

    def scaled(bounds: Bounds, factor: float) -> Bounds:
        return bounds[0] * factor, bounds[1] * factor

    forced_outage_rate, forced_outage_rate_bounds = outage_rate(forced, forced + service)
    efor, efor_bounds = outage_rate(forced + derated, forced + service + tally.forced_derated_in_reserve_h)
    eford, eford_bounds = outage_rate(
        forced_when_needed + tally.forced_derated_in_service_h, service + forced_when_needed
    )
    per_year = HOURS_PER_YEAR / service if service else None
    return UnitIndices(
        service_h=service,
        reserve_h=reserve,
        forced_h=forced,
        planned_h=planned,
        forced_derated_h=derated,
        forced_derated_in_reserve_h=tally.forced_derated_in_reserve_h,
        planned_derated_h=tally.planned_derated_h,
        forced_outages=outages,
        starts=round(tally.starts),
        failed_starts=round(tally.failed_starts),
        availability=(service + reserve) / period,
        equivalent_availability=max(service + reserve - derated - tally.planned_derated_h, 0.0) / period,
        forced_outage_rate=forced_outage_rate,
        forced_outage_rate_bounds=forced_outage_rate_bounds,
        efor=efor,
        efor_bounds=efor_bounds,
        eford=eford,
        eford_bounds=eford_bounds,
        failures_per_yr=outages * per_year if per_year else None,
        failures_per_yr_bounds=scaled(count_bounds(outages, confidence), per_year) if per_year else None,
        repair_h=forced / outages if outages else None,
        repair_h_bounds=scaled(mean_time_factors(outages, confidence), forced / outages) if outages else None,
        overhaul_h=planned * HOURS_PER_YEAR / period,
        trend=laplace_statistic(tally.age_shares, tally.aged_outages),
    )


def laplace_statistic(age_shares: float, outages: float) -> float | None:
    """Return the trend, from the sum of the outages' service ages as shares of the whole service."""
    return (age_shares / outages - 0.5) * math.sqrt(12 * outages) if outages else None


def _demand_factor(tally: Tally) -> float:
    """Return f, the share of the forced hours in which the unit was needed.

    f = w / (w + starts/SH), where w = outages/FOH + attempted starts/RSH and RSH is the hours in reserve.
    """
    if not (tally.reserve_h and tally.forced_h and tally.starts):
        return 1.0
    w = tally.forced_outages / tally.forced_h + (tally.starts + tally.failed_starts) / tally.reserve_h
    return w / (w + tally.starts / tally.service_h)
