"""Warnings for a station whose machines link to an outage log, where the log's averages would mislead.

They cover overhauls that do not come every year, units that trip together, and gaps in the log.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

from reliagui.core.formatting import counted, listed, number, plain, whole
from reliagui.core.problems import Remedy, quoted
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.inputs.fields import try_to
from reliagui.inputs.links import Link, link_in
from reliagui.inputs.schema import value_field
from reliagui.inputs.typed import AsTyped
from reliagui.report.model import Note
from reliagui.studies.records.outage_log.analysis import OutageLogResult
from reliagui.studies.records.outage_log.findings import missing_data
from reliagui.studies.records.outage_log.simultaneous import WINDOW_MIN, SimultaneousTrips
from reliagui.studies.station.inputs.station import Station

_LONG_H, _CAPITAL_H = 28 * 24, 60 * 24
"""A planned outage shorter than `_LONG_H` gets no warning. One as long as `_CAPITAL_H` is a major overhaul, and always
gets a warning in a log of under two years."""
_UNEVEN = 1.5
"""An overhaul of this many times the yearly mean is not one that comes every year."""
_MAX_NOTES = 3
_OVERSTATED = 2
"""A common cause is not advised if it would keep machines out together for this many times the logged hours."""
_TRIPS_COUNTED_TWICE = Note(
    "The outage rates from the log already count its simultaneous trips, so the common cause counts them again.",
    key="trips_counted_twice",
)


def station_cautions(station: AsTyped, log_of: Callable[[Link], OutageLogResult]) -> Iterator[Note]:
    """Yield the warnings that hold for the station as it is. A warning ends when its advice is followed.

    `log_of` returns the solved log that a link points to.
    """
    machines_by_overhaul_link: dict[Link, list[str]] = defaultdict(list)
    machines_by_log: Counter[Link] = Counter()
    for machine in station.get("machines", []):
        if (link := _log_link(machine, "overhaul")) and link.result.endswith("overhaul_h"):
            machines_by_overhaul_link[link].append(str(machine.get("name", "")))
        if link := _log_link(machine, "forced_outage_rate") or _log_link(machine, "failure"):
            # All links to one log get the same key. Only "more than one" matters, so any larger count is taken as 2.
            log_link = link._replace(result="pooled.eford", row=None)
            machines_by_log[log_link] += 1 if machine.get("count", 1) == 1 else 2
    uneven = [
        note
        for link, names in machines_by_overhaul_link.items()
        for note in _uneven_overhaul(log_of(link), link.row, names)
    ]
    yield from uneven[:_MAX_NOTES]
    if others := [name for note in uneven[_MAX_NOTES:] for name in note.values["machines"]]:
        text = f"The yearly overhaul of {listed(others)} is also a mean of unlike years."
        yield Note(text, warning=True, key="more_uneven_overhauls", values={"machines": others})
    has_common_cause = try_to(value_field(Station, ("common_cause",)).read, station.get("common_cause", 0)) != 0
    for link, machine_count in machines_by_log.items():
        log = log_of(link)
        if machine_count > 1 and (trips := log.simultaneous_trips):
            yield _TRIPS_COUNTED_TWICE if has_common_cause else _independent_trips(log, trips)
        for note in missing_data(log):
            yield replace(note, text=f"In the log {quoted(log.study.name)}: {note.text}", remedy=None)


def _log_link(machine: AsTyped, key: str) -> Link | None:
    link = link_in(machine.get(key))
    return link if link and link.kind == "outage_log" else None


def _uneven_overhaul(log: OutageLogResult, unit: str | None, machines: list[str]) -> Iterator[Note]:
    """Yield a warning if the mean planned time of this unit, or of all units, stands for no real year."""
    indices = log.pooled if unit is None else log.units[unit]
    yearly, years = indices.overhaul_h, log.period_h / HOURS_PER_YEAR
    opening = f"The station gives {listed(machines, 3)} an overhaul of {number(yearly)} h every year."
    threshold_h = min(max(_LONG_H, _UNEVEN * yearly), _CAPITAL_H if years < 2 else float("inf"))
    long_outages = [
        (hours, name)
        for name in (log.records if unit is None else [unit])
        for hours in log.planned_outages_h[name]
        if hours >= threshold_h
    ]
    if years < 1 / _UNEVEN and yearly:
        text = (
            f"{opening} That is scaled up from {number(indices.planned_h)} h of planned outage in a log of only "
            f"{_days(log.period_h)}. Enter the real yearly time under Overhaul."
        )
        values = {"machines": machines, "yearly_h": yearly, "planned_h": indices.planned_h}
        yield Note(text, warning=True, key="overhaul_from_short_log", values=values)
        return
    if not long_outages:
        return
    longest, longest_unit = max(long_outages)
    ordinary = max(0.0, indices.planned_h - sum(hours for hours, _ in long_outages)) * HOURS_PER_YEAR / indices.period_h
    outages = f"one planned outage of {_days(longest)} on {longest_unit}"
    if len(long_outages) > 1:
        outages = f"{whole(len(long_outages))} long planned outages, the longest {_days(longest)} on {longest_unit}"
    where = f"for {longest_unit}" if longest_unit in machines else f"for {longest_unit}, in a row of its own"
    text = (
        f"{opening} That mean includes {outages}, which the log does not show to come every year. "
        f"For an ordinary year, enter {number(round(ordinary))} h under Overhaul. For the year of the long outage, "
        f"duplicate the case and enter {number(longest / 24, 3)} d {where}."
    )
    values = {
        "machines": machines,
        "yearly_h": yearly,
        "ordinary_h": ordinary,
        "longest_h": longest,
        "long": len(long_outages),
    }
    yield Note(text, warning=True, key="uneven_overhaul", values=values)


def _days(hours: float) -> str:
    return f"{number(hours / 24, 3)} days"


def _independent_trips(log: OutageLogResult, trips: SimultaneousTrips) -> Note:
    """Return the warning on simultaneous trips. It offers a common cause only if that would describe them well."""
    years, occasions = log.period_h / HOURS_PER_YEAR, len(trips.sizes)
    fewest, most = min(trips.sizes), max(trips.sizes)
    units = f"{whole(most)} units" if fewest == most else f"{whole(fewest)} to {whole(most)} units"
    when = "on the same day" if trips.is_by_day else f"within {WINDOW_MIN} minutes"
    rate, together = float(plain(occasions / years, 3)), trips.together_h / years
    text = (
        f"The station takes its machines to fail independently, but on {counted(occasions, 'occasion')} in the log "
        f"{units} tripped {when}. Chance would explain {number(trips.by_chance, 2)} such occasions. These trips kept "
        f"at least two units out together for {number(together, 2)} h a year."
    )
    # After a common cause has failed n machines, k of them stay out for the mean repair time divided by k.
    modelled_h = occasions * (log.pooled.repair_h or 0) * sum(1 / k for k in range(2, len(log.units) + 1))
    if fewest == len(log.units) and modelled_h <= _OVERSTATED * trips.together_h:
        advice = f"The risk may therefore be much too low. To see the effect, enter {number(rate)} /yr as Common cause."
        remedy = Remedy("Add this common cause", ("common_cause",), f"{plain(rate)} /yr")
    else:
        advice = (
            "The LOLE may be too low by about that time. Common cause would overstate the effect, because it fails "
            "every machine for a full repair time."
        )
        remedy = None
    values = {"sizes": trips.sizes, "per_yr": rate, "together_h_per_yr": together, "is_by_day": trips.is_by_day}
    return Note(f"{text} {advice}", warning=True, remedy=remedy, key="simultaneous_trips", values=values)
