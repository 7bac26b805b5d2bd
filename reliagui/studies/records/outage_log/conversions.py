"""Builds a station whose machines link to the indices of an outage log, and warns when those links become outdated."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from reliagui.core.formatting import counted, listed, percent
from reliagui.core.problems import Refusal, Remedy, quoted
from reliagui.inputs.case import origin_note
from reliagui.inputs.links import Link, link_in
from reliagui.inputs.typed import AsTyped
from reliagui.report.model import Note
from reliagui.studies.records.outage_log.analysis import OutageLogResult
from reliagui.studies.records.outage_log.findings import events_without_end
from reliagui.studies.records.outage_log.indices import UnitIndices
from reliagui.studies.records.outage_log.station_cautions import station_cautions

_OUTAGE_FIGURES = {"forced_outage_rate": "eford", "repair": "repair_h"}
"""A machine's keys, and the results of a log that they take."""


def has_outage_figures(indices: UnitIndices) -> bool:
    """Whether there is a repair time, and an outage rate that is neither never nor always."""
    return bool(indices.forced_outages and indices.service_h)


def station_from(result: OutageLogResult, pooled: bool, assumed: AsTyped | None = None) -> tuple[AsTyped, str]:
    """Return the new station, and the warnings to show with it as paragraphs of one text.

    With `pooled`, the units of each capacity form one row that links to the pooled indices. Otherwise each unit has a
    row that links to its own, or to the pooled ones if it has no outage. `assumed` has values for a machine's outage
    rate and repair time, which are used instead of links when the log cannot give them.
    """
    log = result.study
    if without_capacity := [quoted(unit.name) for unit in log.units if unit.capacity is None]:
        raise Refusal(f"A station needs capacities. Enter that of {listed(without_capacity)} in the table of units")

    def link(key: str, unit: str | None) -> AsTyped:
        return Link(log.kind, log.name, f"pooled.{key}" if unit is None else key, unit).stored

    def outage_inputs(unit: str | None) -> AsTyped:
        linked_unit = unit if unit is not None and has_outage_figures(result.units[unit]) else None
        outages = assumed or {key: link(figure, linked_unit) for key, figure in _OUTAGE_FIGURES.items()}
        return {**outages, "overhaul": link("overhaul_h", unit)}

    units_by_row: dict[object, list[int]] = defaultdict(list)
    for position, unit in enumerate(log.units):
        units_by_row[unit.capacity if pooled else position].append(position)
    machines = []
    for positions in units_by_row.values():
        names = [log.units[position].name for position in positions]
        size = {"capacity": log.typed["units"][positions[0]]["capacity"]}
        count = {"count": len(names)} if len(names) > 1 else {}
        machines.append({"name": listed(names, 3), **count, **size, **outage_inputs(None if pooled else names[0])})
    caution = _caution(result, pooled, bool(assumed))
    notes = origin_note(f"the outage log whose name at the time was {quoted(log.name)}", caution)
    station = {"name": f"{log.name}, {'pooled' if pooled else 'by unit'}", "notes": notes, "machines": machines}
    warnings = [caution] if caution and not assumed else []
    warnings += [f"In the log: {note.text}" for note in events_without_end(result)]
    warnings += [note.text for note in station_cautions(station, lambda _: result)]
    return station, "\n\n".join(warnings)


def _caution(result: OutageLogResult, pooled: bool, is_assumed: bool) -> str:
    """Return the sentence on figures that are not a unit's own, or "" if all are."""
    if is_assumed:
        return "The log gives no outage rate and no repair time, so those are assumed."
    without_figures = [name for name, unit in result.units.items() if not has_outage_figures(unit)]
    if pooled or not without_figures:
        return ""
    lack = "no forced outage"
    if any(result.units[name].forced_outages for name in without_figures):
        lack = "no forced outage, or no service"
    return f"The pooled outage rate and repair time stand in for {listed(without_figures)}, with {lack} at the time."


def outdated_pooled_figures(station: AsTyped, log_of: Callable[[Link], OutageLogResult]) -> Iterator[Note]:
    """Yield a warning for each machine that follows the pooled figures although its unit now has figures of its own.

    The link of its overhaul tells which unit a machine is. In a station that was pooled on purpose, that link names no
    unit, so there is no warning.
    """
    for position, machine in enumerate(station.get("machines", [])):
        overhaul_link = link_in(machine.get("overhaul"))
        if not overhaul_link or overhaul_link.kind != "outage_log" or overhaul_link.row is None:
            continue
        pooled_keys = {
            key: figure
            for key, figure in _OUTAGE_FIGURES.items()
            if link_in(machine.get(key)) == overhaul_link._replace(result=f"pooled.{figure}", row=None)
        }
        if pooled_keys and has_outage_figures(unit := log_of(overhaul_link).units[overhaul_link.row]):
            links = {key: overhaul_link._replace(result=figure).stored for key, figure in pooled_keys.items()}
            text = (
                f"{machine.get('name', overhaul_link.row)} still takes pooled figures, although the log now has "
                f"{counted(unit.forced_outages, 'forced outage')} of its own, with an EFORd of {percent(unit.eford)}."
            )
            remedy = Remedy("Use its own", ("machines", position), machine | links)
            yield Note(
                text, warning=True, remedy=remedy, key="unit_has_own_figures", values={"unit": overhaul_link.row}
            )
