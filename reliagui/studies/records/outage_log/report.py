"""The key figures, the list of pages and the method of an outage log.

A unit is a generating unit, and a *pooled* figure is for all units together. FOR is the forced outage rate, and EFORd
the equivalent forced outage rate on demand. The text of the method in `report` gives their formulas.
"""

from dataclasses import replace
from functools import partial

from reliagui.core.dates import day_text
from reliagui.core.formatting import percent
from reliagui.report.model import Chart, Page, Report, Role, Style, deferred
from reliagui.studies.base import Measure
from reliagui.studies.records.outage_log import pages
from reliagui.studies.records.outage_log.analysis import OutageLogResult
from reliagui.studies.records.outage_log.findings import ASSUMPTIONS, findings, verdict
from reliagui.studies.records.outage_log.indices import TREND_LIMIT
from reliagui.studies.records.outage_log.inputs import OutageLog

_MAX_UNITS_WITH_OWN_MEASURE = 20
_FIGURES = (
    Measure("eford", "EFORd", "", Style.PERCENT, pages.MEANINGS["eford"]),
    Measure("availability", "Availability", "", Style.PERCENT, pages.MEANINGS["availability"]),
    Measure("failures_per_yr", "Failure rate", "/yr", help=pages.MEANINGS["failures_per_yr"]),
    Measure("repair_h", "Repair time", "h", help=pages.MEANINGS["repair_h"]),
    Measure("overhaul_h", "Overhaul", "h/yr", help=pages.MEANINGS["overhaul_h"]),
    Measure("forced_outage_rate", "FOR", "", Style.PERCENT, pages.MEANINGS["forced_outage_rate"]),
)
"""Each key is an attribute of a unit's indices. The order matters: EFORd is first, and the first four are headlines."""


def measures(study: OutageLog) -> list[Measure]:
    """Return the pooled figures in the order of `_FIGURES`, and then the EFORd of each of the first units."""

    def read(name: str | None, key: str, result: OutageLogResult) -> float | None:
        """Return the index `key` of the unit `name`, or the pooled index if `name` is None."""
        return getattr(result.pooled if name is None else result.units.get(name), key, None)

    names = [unit.name for unit in study.units[:_MAX_UNITS_WITH_OWN_MEASURE]] if len(study.units) > 1 else []
    return [
        *(replace(measure, read=partial(read, None, measure.key)) for measure in _FIGURES),
        *(
            replace(_FIGURES[0], key=f"{name}.eford", label=f"{name}: EFORd", read=partial(read, name, "eford"))
            for name in names
        ),
    ]


def report(result: OutageLogResult) -> Report:
    study = result.study
    # The headline shows the first four measures under these labels.
    labels = ["EFORd", "availability", "failures in service", "mean repair time"]
    if len(study.units) > 1:
        labels = [f"{label}, pooled" for label in labels]
    figures = [measure.figure(result, label) for measure, label in zip(measures(study), labels, strict=False)]
    listing = [
        Page("Indices", "Outage rates", partial(pages.outage_rates, result), role=Role.WHY | Role.KEY),
        Page("Indices", "Failures and repairs", partial(pages.failures_and_repairs, result), role=Role.KEY),
        Page("Hours", "Availability", partial(pages.hours, result)),
        Page("Hours", "Deratings and starts", partial(pages.deratings_and_starts, result)),
        Page("History", "Timeline", deferred(Chart, partial(pages.timeline, result))),
        Page("History", "By year", partial(pages.by_year, result)),
        Page("History", "Causes", partial(pages.causes, result), role=Role.KEY),
        Page("Checks", "Checks", partial(pages.checks, result), role=Role.KEY),
    ]
    method = [
        f"Events are cut to the period, {day_text(study.start)} to {day_text(study.end)}, and all other time is "
        "service. Where outages overlap, the one that began first keeps the time, and a forced one on a tie. Any "
        "outage takes time from reserve. An unbroken stretch of forced time is one outage, also one that the period "
        "cuts short. A start is an entry into service.",
        "Deratings count in service and in reserve. The lowest available capacity holds, and its forced part is what "
        "it takes beyond a planned one. As shares of capacity times hours they give EFDH, with EFDHRS in reserve.",
        "In the terms of IEEE 762, with n forced outages and SH, RSH and FOH hours of service, reserve and forced "
        "outage: FOR = FOH/(FOH + SH); EFOR = (FOH + EFDH)/(FOH + SH + EFDHRS); EFORd = (f·FOH + EFDH − EFDHRS)/"
        "(SH + f·FOH). Here f = w/(w + starts/SH) with w = n/FOH + attempted starts/RSH, and f = 1 without reserve. "
        "Pooled figures add hours and counts first, and are not weighted by capacity.",
        f"Bounds are two-sided at {percent(study.confidence)}, and take running and repair times as exponential: "
        "chi-square for the failure rate and the repair time, and F(2n, 2n) on the odds of an outage rate. For EFOR "
        "and EFORd that is approximate, since it counts only full outages. Repair times with a long tail leave more "
        "doubt than the bounds show.",
        "The trend is Laplace's statistic on the service hours at which outages began. "
        f"A steady rate stays within ±{TREND_LIMIT} in 95 % of logs. A long time without any event may be missing "
        "data. The figures count that time as service, but the findings on a trend leave it out.",
    ]
    shown = [replace(figure, value="no data") if figure.value is None else figure for figure in figures]
    return Report(
        shown, partial(findings, result), listing, method, verdict=partial(verdict, result), assumptions=ASSUMPTIONS
    )
