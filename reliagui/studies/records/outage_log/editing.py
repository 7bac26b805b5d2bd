"""Edits that keep a log's units and its events in step."""

from collections.abc import Container, Mapping

from reliagui.core.dates import read_moment
from reliagui.inputs.fields import try_to
from reliagui.inputs.typed import AsTyped


def with_units_renamed(log: AsTyped, names: Mapping[str, str]) -> AsTyped:
    if not names:
        return log
    events = log.get("events", [])
    return {**log, "events": [e | {"unit": names[e["unit"]]} if e.get("unit") in names else e for e in events]}


def without_events_of(log: AsTyped, units: Container[str]) -> AsTyped:
    return {**log, "events": [event for event in log.get("events", []) if event.get("unit") not in units]}


def with_register(log: AsTyped, register: AsTyped, is_added: bool) -> AsTyped:
    """An added register widens the period. One that replaces the events also drops the units that only they had."""
    events, named = log.get("events", []), {unit["name"]: unit for unit in register["units"]}
    gone = set() if is_added else {event.get("unit") for event in events} - named.keys()
    units = [unit | named.pop(unit.get("name"), {}) for unit in log.get("units", []) if unit.get("name") not in gone]
    changed = {**log, **register, "units": [*units, *named.values()]}
    if is_added:
        changed["events"] = [*events, *register["events"]]
        for key, outermost in (("from", min), ("to", max)):
            readable = [own[key] for own in (register, log) if try_to(read_moment, own.get(key))]
            changed[key] = outermost(readable, key=read_moment, default=register[key])
    return changed
