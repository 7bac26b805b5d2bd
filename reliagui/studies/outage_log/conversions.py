"""A station whose machines take their figures from a log, as links."""

from collections import defaultdict

from reliagui.formatting import listed
from reliagui.inputs.case import origin_note
from reliagui.inputs.links import Link
from reliagui.inputs.typed import AsTyped
from reliagui.problems import Refusal, quoted
from reliagui.studies.outage_log.analysis import LogResult
from reliagui.studies.outage_log.indices import Indices


def has_outage_figures(indices: Indices) -> bool:
    """Whether there is a repair time, and an outage rate that is neither never nor always."""
    return bool(indices.forced_outages and indices.service_h)


def station_from(result: LogResult, pooled: bool, assumed: AsTyped | None = None) -> tuple[AsTyped, str]:
    """The case, and what the user must be told of it. `assumed` has the machine's keys that the log cannot give."""
    log = result.study
    if unsized := [quoted(unit.name) for unit in log.units if unit.capacity is None]:
        raise Refusal(f"A station needs capacities. Enter that of {listed(unsized)} in the table of units")

    def link(key: str, unit: str | None) -> AsTyped:
        return Link(log.kind, log.name, f"pooled.{key}" if unit is None else key, unit).stored

    def figures(unit: str | None) -> AsTyped:
        source = unit if unit is not None and has_outage_figures(result.units[unit]) else None
        outages = assumed or {"forced_outage_rate": link("eford", source), "repair": link("repair_h", source)}
        return {**outages, "overhaul": link("overhaul_h", unit)}

    rows: dict[object, list[int]] = defaultdict(list)
    for position, unit in enumerate(log.units):
        rows[unit.capacity if pooled else position].append(position)
    machines = []
    for positions in rows.values():
        names = [log.units[position].name for position in positions]
        size = {"capacity": log.typed["units"][positions[0]]["capacity"]}
        count = {"count": len(names)} if len(names) > 1 else {}
        machines.append({"name": listed(names, 3), **count, **size, **figures(None if pooled else names[0])})
    caution = _caution(result, pooled, bool(assumed))
    notes = origin_note(f"the outage log whose name at the time was {quoted(log.name)}", caution)
    return {"name": f"{log.name}, {'pooled' if pooled else 'by unit'}", "notes": notes, "machines": machines}, caution


def _caution(result: LogResult, pooled: bool, is_assumed: bool) -> str:
    if is_assumed:
        return "The log gives no outage rate and no repair time, so those are assumed."
    borrowing = [name for name, unit in result.units.items() if not has_outage_figures(unit)]
    if pooled or not borrowing:
        return ""
    lack = "no forced outage" + ", or no service" * any(result.units[name].forced_outages for name in borrowing)
    return f"The pooled outage rate and repair time stand in for {listed(borrowing)}, with {lack} in the log."
