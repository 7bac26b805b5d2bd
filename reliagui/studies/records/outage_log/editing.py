"""Edits that keep a log's units and its events in step."""

from collections.abc import Container, Mapping

from reliagui.core.dates import read_moment
from reliagui.inputs.fields import try_to
from reliagui.inputs.typed import AsTyped


def with_units_renamed(log: AsTyped, names: Mapping[str, str]) -> AsTyped:
    """Return the log with its events pointing to the new names. `names` maps each old name to the new one."""
    if not names:
        return log
    events = log.get("events", [])
    return {**log, "events": [e | {"unit": names[e["unit"]]} if e.get("unit") in names else e for e in events]}


def without_events_of(log: AsTyped, units: Container[str]) -> AsTyped:
    return {**log, "events": [event for event in log.get("events", []) if event.get("unit") not in units]}


def with_register(log: AsTyped, register: AsTyped, is_added: bool) -> AsTyped:
    """Return the log with an imported outage register, which has the keys "from", "to", "units" and "events".

    If `is_added`, its events follow those of the log, and the period grows to cover both. Otherwise its events and its
    period replace those of the log, and a unit that had events is dropped unless the register has it too.
    """
    events = log.get("events", [])
    imported_units = {unit["name"]: unit for unit in register["units"]}
    dropped_names = set() if is_added else {event.get("unit") for event in events} - imported_units.keys()
    units = []
    for unit in log.get("units", []):
        if unit.get("name") not in dropped_names:
            imported = imported_units.pop(unit.get("name"), {})
            units.append(unit | imported)
    units += imported_units.values()  # Those that are left are new to the log.
    changed = {**log, **register, "units": units}
    if is_added:
        changed["events"] = [*events, *register["events"]]
        for key, outermost in (("from", min), ("to", max)):
            readable = [table[key] for table in (register, log) if try_to(read_moment, table.get(key))]
            changed[key] = outermost(readable, key=read_moment, default=register[key])
    return changed
