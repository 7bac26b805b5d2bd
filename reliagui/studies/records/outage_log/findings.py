"""What an outage log means, in sentences."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta

from reliagui.core.formatting import counted, duration, listed, number, percent, whole
from reliagui.core.problems import Remedy
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.core.ties import leaders
from reliagui.inputs.moments import day_text
from reliagui.report.model import Note
from reliagui.studies.records.outage_log.analysis import LogResult
from reliagui.studies.records.outage_log.checks import Oddity
from reliagui.studies.records.outage_log.gaps import Gap, hours_in_gaps, trend_outside
from reliagui.studies.records.outage_log.indices import TREND_LIMIT, Indices

FEW_OUTAGES = 5
_BY_CHANCE = 40
"""One steady unit in so many passes the limit."""
_OVERSTATED = 1.1


def findings(result: LogResult) -> list[Note]:
    doubtful = any(check.oddity in (Oddity.DUPLICATE, Oddity.OVERLAP) for check in result.checks)
    checks = [Note(f"The log has {result.oddities}: see Checks.", warning=doubtful)] if result.oddities else []
    doubts = [*never_closed(result), *missing_data(result), *_trends(result), *_reserve(result), *_thin_data(result)]
    return [Note(_lead(result)), *doubts, *_cause(result), *checks]


def never_closed(result: LogResult) -> Iterator[Note]:
    """An outage without an end that later events of its unit fall within is most likely over."""
    events = result.study.events
    covering = {check.other_row for check in result.checks if check.oddity is Oddity.OVERLAP}
    rows = sorted(row for row in covering if row is not None and events[row].end is None)
    if rows:
        named = listed([f"row {whole(row + 1)} ({events[row].unit})" for row in rows], 4)
        yield Note(
            f"Give an end to the event{'s' * (len(rows) > 1)} in {named}. Without one, an event lasts to the end of "
            "the log, although its unit has later events.",
            warning=True,
        )


def missing_data(result: LogResult) -> Iterator[Note]:
    """Yield one question for the gaps of the whole log, and one for those of single units."""
    common, own = ([gap for gap in result.gaps if (gap.unit is None) is is_common] for is_common in (True, False))
    if common:
        times = listed([_gap_text(gap) for gap in common], 3)
        remedy = _shorter_period(result, common)
        advice = "Add the missing events, or change the period." if remedy else "Add the missing events."
        text = f"Is data missing? The log has no event of any kind {times}. {_effect(result, common, None)} {advice}"
        yield Note(text, warning=True, remedy=remedy)
    if own:
        times = listed([f"of {gap.unit} {_gap_text(gap)}" for gap in own], 3)
        unit = own[0].unit if len({gap.unit for gap in own}) == 1 else None
        advice = "Add the missing events. Give a unit that is new or retired a log of its own."
        text = f"Is data missing? The log has no event {times}. {_effect(result, result.gaps, unit)} {advice}"
        yield Note(text, warning=True)


def _gap_text(gap: Gap) -> str:
    start, end = gap.moments
    return f"from {start:%Y-%m-%d} to {end:%Y-%m-%d} ({duration(gap.hours, 2)})"


def _effect(result: LogResult, gaps: list[Gap], unit: str | None) -> str:
    indices = result.pooled if unit is None else result.units[unit]
    records = result.records.values() if unit is None else [result.records[unit]]
    service_h = indices.service_h - sum(hours_in_gaps(gaps, record) for record in records)
    if not indices.forced_outages or service_h < 1:
        return "That time counts as service without a failure."
    rate = "the failure rate" if len(result.units) == 1 else f"the failure rate of {unit or 'all units together'}"
    return (
        f"That time counts as service without a failure. Without that time, {rate} would be "
        f"{number(indices.forced_outages * HOURS_PER_YEAR / service_h, 3)} a year instead of "
        f"{number(indices.failures_per_yr, 3)}."
    )


def _shorter_period(result: LogResult, gaps: list[Gap]) -> Remedy | None:
    """Offer to cut off a gap at an end of the log, at a midnight that keeps every event."""
    start, end = gaps[-1].moments
    if end == result.study.end and (day := datetime.combine(start, time()) + timedelta(days=1)) < end:
        return Remedy(f"End the log on {day_text(day)}", ("to",), day_text(day))
    start, end = gaps[0].moments
    if start == result.study.start and (day := datetime.combine(end - timedelta(seconds=1), time())) > start:
        return Remedy(f"Begin the log on {day_text(day)}", ("from",), day_text(day))
    return None


def _lead(result: LogResult) -> str:
    pooled = result.pooled
    if pooled.eford is None:
        return "No unit was in service or on forced outage in the period, so there is no outage rate."
    if not pooled.forced_outages:
        assert pooled.failures_per_yr_bounds
        text = (
            f"No forced outage is recorded in {number(pooled.service_h)} h of service. "
            f"The true rate may still be up to {number(pooled.failures_per_yr_bounds[1], 3)} a year."
        )
        return text + f" Forced deratings alone give an EFORd of {percent(pooled.eford)}." * bool(pooled.eford)
    rates = {name: unit.eford for name, unit in result.units.items() if unit.eford is not None}
    worst = leaders(rates)
    rate, bounds = percent(rates[worst[0]]), result.units[worst[0]].eford_bounds
    if len(worst) > 1:
        place = "the highest" if len(worst) < len(rates) else "the same"
        return f"{listed(worst)} have {place} outage rate when needed (EFORd), {rate}."
    rate += f" ({percent(bounds[0])} to {percent(bounds[1])})" if bounds else ""
    if len(rates) == 1:
        return f"{worst[0]} has an outage rate when needed (EFORd) of {rate}."
    text = f"{worst[0]} has the highest outage rate when needed (EFORd), {rate}."
    others = {name: result.units[name] for name in rates if name != worst[0]}
    if close := [name for name, other in others.items() if _could_reach(other, result.units[worst[0]])]:
        text += f" The bounds overlap those of {listed(close, 3)}, so that order is not sure."
    return text


def _could_reach(other: Indices, worst: Indices) -> bool:
    """A unit without an outage has no bounds on its outage rate, so the failure rates decide."""
    if other.eford_bounds and worst.eford_bounds:
        return other.eford_bounds[1] >= worst.eford_bounds[0]
    own, highest = other.failures_per_yr_bounds, worst.failures_per_yr_bounds
    return bool(own and highest and own[1] >= highest[0])


def _trends(result: LogResult) -> Iterator[Note]:
    """A gap at either end of the log would look like a trend, so the time in gaps is left out."""
    trends = {name: unit.trend for name, unit in result.units.items() if unit.trend is not None}
    pooled = result.pooled.trend
    if result.gaps:
        trends = {name: trend_outside(result.gaps, [result.records[name]]) or 0 for name in trends}
        pooled = trend_outside(result.gaps, list(result.records.values()))
    if rising := [name for name, trend in trends.items() if trend > TREND_LIMIT]:
        text = f"Failures are coming faster on {listed(rising)}, so the average of the period understates today's rate."
        if len(trends) >= _BY_CHANCE / 4:
            text += f" One steady unit in {_BY_CHANCE} shows this by chance."
        yield Note(text, warning=True)
    elif (pooled or 0) > TREND_LIMIT:
        yield Note("Failures are coming faster over all units together, though no single unit shows it.", warning=True)
    if falling := [name for name, trend in trends.items() if trend < -TREND_LIMIT]:
        yield Note(f"Failures have become rarer on {listed(falling)}, so the average overstates today's rate.")


def _is_overstated(unit: Indices) -> bool:
    return unit.reserve_h > unit.service_h and (unit.forced_outage_rate or 0) > _OVERSTATED * (unit.eford or 0)


def _reserve(result: LogResult) -> Iterator[Note]:
    names = [name for name, unit in result.units.items() if _is_overstated(unit)]
    if len(names) == 1:
        unit = result.units[names[0]]
        yield Note(
            f"{names[0]} is mostly in reserve, so its FOR of {percent(unit.forced_outage_rate)} overstates "
            f"its risk when called on. Use its EFORd, {percent(unit.eford)}."
        )
    elif names:
        yield Note(f"{listed(names)} are mostly in reserve, so FOR overstates their risk when called on. Use EFORd.")


def _thin_data(result: LogResult) -> Iterator[Note]:
    if idle := [name for name, unit in result.units.items() if not unit.service_h]:
        yield Note(f"Never in service in the period, and so without a failure rate: {listed(idle)}.", warning=True)
    few = [name for name, unit in result.units.items() if unit.service_h and unit.forced_outages < FEW_OUTAGES]
    if few and result.pooled.forced_outages:
        advice = "Go by the bounds"
        if result.pooled.forced_outages >= FEW_OUTAGES:
            advice += f", or pool the {counted(result.pooled.forced_outages, 'outage')} if the units are alike"
        yield Note(f"Too few forced outages to judge (under {FEW_OUTAGES}): {listed(few)}. {advice}.", warning=True)


def _cause(result: LogResult) -> Iterator[Note]:
    forced = {cause: loss.forced_h for cause, loss in result.causes.items() if loss.forced_h}
    named = {cause: hours for cause, hours in forced.items() if cause}
    if named and len(forced) > 1:
        top, total = leaders(named), sum(forced.values())
        share = f"{number(100 * named[top[0]] / total, 2)} %{' each' * (len(top) > 1)}"
        hours = "forced hours" + ", with deratings," * bool(result.pooled.forced_derated_h)
        text = f"Of the causes given, the most {hours} went to {listed(top, 3)}: {share}."
        yield Note(text + (f" {number(100 * forced[''] / total, 2)} % have no cause." if "" in forced else ""))
