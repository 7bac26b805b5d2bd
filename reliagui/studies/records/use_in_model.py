"""The command "Use in a model", which links the failure law of a model to the results of a record.

The law goes to a component of a block diagram, an event of a fault tree, or a protection of a test-interval study.
`content` is the whole study file as typed: a list of cases under the key of each kind.
"""

from enum import Enum, auto
from typing import NamedTuple

from reliagui.core.problems import Location
from reliagui.inputs.links import Link
from reliagui.inputs.typed import AsTyped, unused_name, value_at, with_value
from reliagui.studies.logic.inputs.law_forms import COMPONENT_LAWS, EVENT_LAWS, form_of, in_form

BLOCK_DIAGRAM, FAULT_TREE, _TEST_INTERVAL = "teleprotection", "automation", "test_interval"
"""The keys of these three kinds in a study file."""
_PART_TABLES = {FAULT_TREE: "events", BLOCK_DIAGRAM: "components"}
_LAW_FORMS = {FAULT_TREE: EVENT_LAWS, BLOCK_DIAGRAM: COMPONENT_LAWS}


class LawType(Enum):
    PROBABILITY = auto()
    CONSTANT_RATE = auto()
    WEIBULL = auto()


class MeasuredLaw(NamedTuple):
    """A failure law that a record gives."""

    equipment: str
    """The name of what was observed."""
    type: LawType
    links: tuple[Link, ...]
    """The link to the probability or the rate, or the links to the Weibull shape and scale."""
    value_now: str
    """What the links give at present, for the user to read."""


class Destination(NamedTuple):
    """A component, an event or a protection that can take a law. Its case may not exist yet."""

    title: str
    location: Location
    """Its location in the whole file, such as ("automation", 0, "events", 2): the third event of the first tree."""


def destinations_in(content: AsTyped, law_type: LawType, new_kind: str) -> list[Destination]:
    """Return everything in the file that can take this type of law, and last the first row of a new case."""
    found = []
    for kind, table in _PART_TABLES.items():
        for position, case in enumerate(content.get(kind, [])):
            for number, row in enumerate(case.get(table, [])):
                title = " ".join(filter(None, [f"{case.get('name', '')}:", row.get("name"), row.get("label")]))
                found.append(Destination(title, (kind, position, table, number)))
    if law_type is LawType.CONSTANT_RATE:
        for position, case in enumerate(content.get(_TEST_INTERVAL, [])):
            name = case.get("name", "")
            found.append(Destination(f"{name}: primary protection", (_TEST_INTERVAL, position, "primary")))
            found.append(Destination(f"{name}: back-up protection", (_TEST_INTERVAL, position, "backup")))
    title = "a new fault tree" if new_kind == FAULT_TREE else "a new block diagram"
    return [*found, Destination(title, (new_kind, len(content.get(new_kind, [])), _PART_TABLES[new_kind], 0))]


def likely_destination(content: AsTyped, destinations: list[Destination], equipment: str) -> Destination:
    """Return the row that has the equipment's name, or else the new case, which overwrites nothing.

    `destinations` comes from `destinations_in`, so its last item is the new case.
    """
    for destination in destinations:
        row = value_at(content, destination.location, {})
        if equipment.casefold() in (str(row.get(key, "")).casefold() for key in ("name", "label")):
            return destination
    return destinations[-1]


def with_measured_law(content: AsTyped, destination: Destination, law: MeasuredLaw) -> AsTyped:
    """Return the file with the links in place. The row keeps what its new law allows, such as its repair or tests."""
    kind, case_location = str(destination.location[0]), destination.location[:2]
    if value_at(content, case_location) is None:
        content = with_value(content, case_location, _new_case(content, kind, law.equipment))
    row = value_at(content, destination.location, {})
    key_paths = _key_paths_for(row, law.type)
    if kind in _LAW_FORMS:
        present_form = form_of(row, _LAW_FORMS[kind])
        # The row changes to another form of law only if its present form has no such input.
        if key_paths[-1] not in (*present_form.needs, *present_form.allows):
            row = in_form(row, next(form for form in _LAW_FORMS[kind] if key_paths[-1] in form.needs))
    for keys, link in zip(key_paths, law.links, strict=True):
        row = with_value(row, keys, link.stored)
    changed: AsTyped = with_value(content, destination.location, row)
    return changed


def _key_paths_for(row: AsTyped, law_type: LawType) -> list[tuple[str, ...]]:
    """Return for each of the law's links the path of keys, within the row, at which it is stored."""
    if law_type is LawType.WEIBULL:
        return [("weibull", "shape"), ("weibull", "scale")]
    if law_type is LawType.CONSTANT_RATE:
        return [("failure",)]
    return [("demand_failure",)] if "test_interval" in row else [("probability",)]


def _new_case(content: AsTyped, kind: str, equipment: str) -> AsTyped:
    """Return a case that holds nothing but the equipment."""
    if kind == FAULT_TREE:
        name, top, mission_time = f"{equipment} scheme", f"{equipment} scheme fails", "1 yr"
        structure = {"gates": [{"name": top, "kind": "or", "members": [equipment]}]}
    else:
        name, top, mission_time = equipment, f"{equipment} system", "10 yr"
        structure = {"groups": [{"name": top, "kind": "series", "members": [equipment]}]}
    name = unused_name(name, [case.get("name") for case in content.get(kind, [])])
    return {
        "name": name,
        "mission_time": mission_time,
        "top": top,
        **structure,
        _PART_TABLES[kind]: [{"name": equipment}],
    }
