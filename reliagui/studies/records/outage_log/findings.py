"""The verdict, the findings and the assumptions of an outage log.

`result.pooled` has the indices of all units together. A *gap* is a suspiciously long time without any event, of one
unit or of the whole log. A `trend` is Laplace's statistic, which is positive if failures come faster as time goes on.
Beyond ±`TREND_LIMIT` it is significant at the 5 % level.
"""

from collections.abc import Iterator
from datetime import datetime, time, timedelta

from reliagui.core.dates import day_text
from reliagui.core.formatting import counted, duration, listed, listed_as, number, percent, whole
from reliagui.core.problems import Remedy
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.core.ties import tied_for_highest
from reliagui.report.model import Note
from reliagui.studies.records.outage_log.analysis import OutageLogResult
from reliagui.studies.records.outage_log.checks import Irregularity
from reliagui.studies.records.outage_log.gaps import Gap, hours_in_gaps, trend_outside
from reliagui.studies.records.outage_log.indices import TREND_LIMIT, UnitIndices

FEW_OUTAGES = 5
"""The figures of a unit with fewer forced outages than this get a warning."""
_UNITS_PER_FALSE_TREND = 40
"""By chance, one in so many units with a constant failure rate passes the upper limit of the trend test."""
_OVERSTATED = 1.1
"""A forced outage rate of this many times the EFORd is called misleading."""

ASSUMPTIONS = (
    Note("Every unit is taken to exist for the whole period.", key="units_exist_throughout"),
    Note(
        "Times are taken as written, so an event across a change to or from summer time is wrong by one hour "
        "unless its times carry offsets.",
        key="times_as_written",
    ),
)


def verdict(result: OutageLogResult) -> Note:
    """Return which unit has the highest outage rate when it is needed (EFORd)."""
    pooled = result.pooled
    if pooled.eford is None:
        text = "No unit was in service or on forced outage in the period, so there is no outage rate."
        return Note(text, key="no_service")
    if not pooled.forced_outages:
        text = f"No forced outage is recorded in {number(pooled.service_h)} h of service."
        return Note(text, key="no_forced_outage", values={"service_h": pooled.service_h})
    rates = _outage_rates(result)
    worst = tied_for_highest(rates)
    rate, bounds = percent(rates[worst[0]]), result.units[worst[0]].eford_bounds
    with_bounds = f"{rate} ({percent(bounds[0])} to {percent(bounds[1])})" if bounds else rate
    if len(rates) == 1:
        text = f"{worst[0]} has an outage rate when needed (EFORd) of {with_bounds}."
    elif len(worst) == 1:
        text = f"{worst[0]} has the highest outage rate when needed (EFORd), {with_bounds}."
    elif len(worst) == len(rates):
        text = f"{listed(worst)} have the same outage rate when needed (EFORd), {rate}."
    else:
        text = f"{listed(worst)} have the highest outage rate when needed (EFORd), {rate}."
    return Note(text, key="highest_outage_rate", values={"names": worst, "eford": rates[worst[0]]})


def findings(result: OutageLogResult) -> list[Note]:
    return [
        *_limits_of_the_verdict(result),
        *events_without_end(result),
        *missing_data(result),
        *_trends(result),
        *_mostly_in_reserve(result),
        *_too_little_data(result),
        *_main_cause(result),
        *_irregular_events(result),
    ]


def _outage_rates(result: OutageLogResult) -> dict[str, float]:
    return {name: unit.eford for name, unit in result.units.items() if unit.eford is not None}


def _limits_of_the_verdict(result: OutageLogResult) -> Iterator[Note]:
    """Yield what the confidence bounds add: a rate of 0 may be higher, and a ranking may be chance."""
    pooled = result.pooled
    if pooled.eford is None:
        return
    if not pooled.forced_outages:
        assert pooled.failures_per_yr_bounds
        upper_bound = pooled.failures_per_yr_bounds[1]
        text = f"The true rate may still be up to {number(upper_bound, 3)} a year."
        yield Note(text, key="upper_bound", values={"failures_per_yr": upper_bound})
        if pooled.eford:
            text = f"Forced deratings alone give an EFORd of {percent(pooled.eford)}."
            yield Note(text, key="deratings_only", values={"eford": pooled.eford})
        return
    rates = _outage_rates(result)
    worst, *tied = tied_for_highest(rates)
    close = [name for name in rates if name != worst and _bounds_overlap(result.units[name], result.units[worst])]
    if close and not tied:
        text = f"The bounds overlap those of {listed(close, 3)}, so that order is not sure."
        yield Note(text, key="order_not_sure", values={"names": close})


def _bounds_overlap(other: UnitIndices, worst: UnitIndices) -> bool:
    """Return whether the upper bound of the `other` unit reaches the lower bound of the `worst` one.

    A unit without an outage has no bounds on its outage rate, so then the bounds of the failure rates are compared.
    """
    if other.eford_bounds and worst.eford_bounds:
        return other.eford_bounds[1] >= worst.eford_bounds[0]
    other_bounds, worst_bounds = other.failures_per_yr_bounds, worst.failures_per_yr_bounds
    return bool(other_bounds and worst_bounds and other_bounds[1] >= worst_bounds[0])


def events_without_end(result: OutageLogResult) -> Iterator[Note]:
    """Yield a warning for open events that later events of their unit fall within. They are most likely over."""
    events = result.study.events
    # In an overlap, `other_row` is the row of the earlier event that is still going on.
    covering = {check.other_row for check in result.checks if check.irregularity is Irregularity.OVERLAP}
    if rows := sorted(row for row in covering if row is not None and events[row].end is None):
        places = listed_as("row", [f"{whole(row + 1)} ({events[row].unit})" for row in rows], 4)
        text = (
            f"Enter the end in {places}. Without an end, an event lasts to the end of the log, although its unit has "
            "later events."
        )
        yield Note(text, warning=True, key="event_without_end", values={"rows": rows})


def missing_data(result: OutageLogResult) -> Iterator[Note]:
    """Yield one question for the gaps of the whole log, and one for the gaps of single units."""
    if log_gaps := [gap for gap in result.gaps if gap.unit is None]:
        times = listed([_gap_text(gap) for gap in log_gaps], 3)
        remedy = _shorter_period(result, log_gaps)
        advice = "Add the missing events, or change the period." if remedy else "Add the missing events."
        effect, rate = _effect_of_gaps(result, log_gaps, None)
        text = f"Is data missing? The log has no event of any kind {times}. {effect} {advice}"
        yield Note(text, warning=True, remedy=remedy, key="gap_in_log", values={"gaps": log_gaps, "rate_without": rate})
    if unit_gaps := [gap for gap in result.gaps if gap.unit is not None]:
        times = listed([f"of {gap.unit} {_gap_text(gap)}" for gap in unit_gaps], 3)
        unit = unit_gaps[0].unit if len({gap.unit for gap in unit_gaps}) == 1 else None
        advice = "Add the missing events. Give a unit that is new or retired a log of its own."
        effect, rate = _effect_of_gaps(result, result.gaps, unit)
        text = f"Is data missing? The log has no event {times}. {effect} {advice}"
        yield Note(text, warning=True, key="gap_of_unit", values={"gaps": unit_gaps, "rate_without": rate})


def _gap_text(gap: Gap) -> str:
    start, end = gap.moments
    return f"from {start:%Y-%m-%d} to {end:%Y-%m-%d} ({duration(gap.hours, 2)})"


def _effect_of_gaps(result: OutageLogResult, gaps: list[Gap], unit: str | None) -> tuple[str, float | None]:
    """Return the sentences on how the gaps count, and the failures a year that there would be without the gaps.

    They are about one `unit`, or about all units together if that is None.
    """
    indices = result.pooled if unit is None else result.units[unit]
    records = result.records.values() if unit is None else [result.records[unit]]
    service_h = indices.service_h - sum(hours_in_gaps(gaps, record) for record in records)
    counting = "That time counts as service without a failure."
    if not indices.forced_outages or service_h < 1:
        return counting, None
    rate = indices.forced_outages * HOURS_PER_YEAR / service_h
    name = "the failure rate" if len(result.units) == 1 else f"the failure rate of {unit or 'all units together'}"
    now = number(indices.failures_per_yr, 3)
    return f"{counting} Without that time, {name} would be {number(rate, 3)} a year instead of {now}.", rate


def _shorter_period(result: OutageLogResult, gaps: list[Gap]) -> Remedy | None:
    """Return the edit that cuts off a gap at an end of the log, at a midnight that keeps every event."""
    start, end = gaps[-1].moments
    if end == result.study.end and (day := datetime.combine(start, time()) + timedelta(days=1)) < end:
        return Remedy(f"End the log on {day_text(day)}", ("to",), day_text(day))
    start, end = gaps[0].moments
    if start == result.study.start and (day := datetime.combine(end - timedelta(seconds=1), time())) > start:
        return Remedy(f"Begin the log on {day_text(day)}", ("from",), day_text(day))
    return None


def _trends(result: OutageLogResult) -> Iterator[Note]:
    """Yield the findings on rising and falling failure rates.

    A gap at either end of the log would look like a trend, so the time in gaps is left out.
    """
    trends = {name: unit.trend for name, unit in result.units.items() if unit.trend is not None}
    pooled = result.pooled.trend
    if result.gaps:
        trends = {name: trend_outside(result.gaps, [result.records[name]]) or 0 for name in trends}
        pooled = trend_outside(result.gaps, list(result.records.values()))
    if rising := [name for name, trend in trends.items() if trend > TREND_LIMIT]:
        text = f"Failures are coming faster on {listed(rising)}, so the average of the period understates today's rate."
        # With this many units, at least a quarter of a false alarm is expected, so chance is worth a mention.
        if len(trends) >= _UNITS_PER_FALSE_TREND / 4:
            text += f" One steady unit in {_UNITS_PER_FALSE_TREND} shows this by chance."
        yield Note(text, warning=True, key="rising_trend", values={"names": rising})
    elif (pooled or 0) > TREND_LIMIT:
        text = "Failures are coming faster over all units together, though no single unit shows it."
        yield Note(text, warning=True, key="rising_pooled_trend")
    if falling := [name for name, trend in trends.items() if trend < -TREND_LIMIT]:
        text = f"Failures have become rarer on {listed(falling)}, so the average overstates today's rate."
        yield Note(text, key="falling_trend", values={"names": falling})


def _mostly_in_reserve(result: OutageLogResult) -> Iterator[Note]:
    names = [
        name
        for name, unit in result.units.items()
        if unit.reserve_h > unit.service_h and (unit.forced_outage_rate or 0) > _OVERSTATED * (unit.eford or 0)
    ]
    if not names:
        return
    if len(names) == 1:
        unit = result.units[names[0]]
        text = (
            f"{names[0]} is mostly in reserve, so its FOR of {percent(unit.forced_outage_rate)} overstates "
            f"its risk when called on. Use its EFORd, {percent(unit.eford)}."
        )
    else:
        text = f"{listed(names)} are mostly in reserve, so FOR overstates their risk when called on. Use EFORd."
    yield Note(text, key="mostly_in_reserve", values={"names": names})


def _too_little_data(result: OutageLogResult) -> Iterator[Note]:
    if idle := [name for name, unit in result.units.items() if not unit.service_h]:
        text = f"Never in service in the period, and so without a failure rate: {listed(idle)}."
        yield Note(text, warning=True, key="never_in_service", values={"names": idle})
    few = [name for name, unit in result.units.items() if unit.service_h and unit.forced_outages < FEW_OUTAGES]
    outages = result.pooled.forced_outages
    if few and outages:
        if outages >= FEW_OUTAGES:
            advice = f"Use the confidence bounds, or pool the {counted(outages, 'outage')} if the units are alike."
        else:
            advice = "Use the confidence bounds."
        text = f"There are too few forced outages to judge {listed(few)} (fewer than {FEW_OUTAGES}). {advice}"
        yield Note(text, warning=True, key="few_outages", values={"names": few})


def _main_cause(result: OutageLogResult) -> Iterator[Note]:
    forced_h = {cause: loss.forced_h for cause, loss in result.causes.items() if loss.forced_h}
    named = {cause: hours for cause, hours in forced_h.items() if cause}
    if not named or len(forced_h) == 1:
        return
    causes, total = tied_for_highest(named), sum(forced_h.values())
    share = named[causes[0]] / total
    amount = f"{number(100 * share, 2)} % each" if len(causes) > 1 else f"{number(100 * share, 2)} %"
    if result.pooled.forced_derated_h:
        text = f"Of the causes given, the most forced hours, with deratings, went to {listed(causes, 3)}: {amount}."
    else:
        text = f"Of the causes given, the most forced hours went to {listed(causes, 3)}: {amount}."
    yield Note(text, key="main_cause", values={"causes": causes, "share": share})
    if "" in forced_h:
        share = forced_h[""] / total
        text = f"No cause is given for {number(100 * share, 2)} % of the forced hours."
        yield Note(text, key="hours_without_cause", values={"share": share})


def _irregular_events(result: OutageLogResult) -> Iterator[Note]:
    if result.checks:
        is_doubtful = any(
            check.irregularity in (Irregularity.DUPLICATE, Irregularity.OVERLAP) for check in result.checks
        )
        text = f"The log has {result.irregularities_text}: see Checks."
        yield Note(text, warning=is_doubtful, key="irregular_events", values={"count": len(result.checks)})
