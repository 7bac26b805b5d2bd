"""Links an input of another case to a measured figure."""

from typing import NamedTuple

from reliagui.core.formatting import plain
from reliagui.core.problems import Location, Refusal, quoted
from reliagui.inputs.links import Link
from reliagui.inputs.typed import AsTyped, unused_name, value_at, with_value
from reliagui.studies.logic.inputs.law_forms import COMPONENT_LAWS, EVENT_LAWS, law_of, with_law
from reliagui.studies.records.field_record.analysis import RecordResult
from reliagui.studies.records.field_record.inputs import Device

FIGURES = {
    "refusal_probability": "Refusal probability, per demand",
    "refusals_per_device_per_yr": "Refusal rate, per device",
    "false_operations_per_device_per_yr": "False-operation rate, per device",
    "incorrect_operations_per_device_per_yr": "Incorrect-operation rate, per device",
}


class Target(NamedTuple):
    title: str
    location: Location
    """Within the whole file."""


def targets_in(content: AsTyped, figure: str) -> list[Target]:
    found = []
    for kind, table in (("automation", "events"), ("teleprotection", "components")):
        for index, case in enumerate(content.get(kind, [])):
            for number, row in enumerate(case.get(table, [])):
                title = " ".join(filter(None, [f"{case.get('name', '')}:", row.get("name"), row.get("label")]))
                found.append(Target(title, (kind, index, table, number)))
    for index, case in enumerate(content.get("test_interval", []) if figure != "refusal_probability" else []):
        for side, title in (("primary", "primary"), ("backup", "back-up")):
            found.append(Target(f"{case.get('name', '')}: {title} protection", ("test_interval", index, side)))
    return [*found, Target("a new fault tree", ("automation", len(content.get("automation", [])), "events", 0))]


def likely_target(content: AsTyped, targets: list[Target], device: str) -> int:
    """The position of a part that has the device's name, or else of the new tree, which overwrites nothing."""
    for position, target in enumerate(targets):
        row = value_at(content, target.location, {})
        if device.casefold() in (str(row.get(key, "")).casefold() for key in ("name", "label")):
            return position
    return len(targets) - 1


def measured(result: RecordResult, device: Device, figure: str, upper_bound: bool) -> tuple[Link, str]:
    """The link, and what it gives now."""
    figures, is_rate = result.devices[device.name], figure != "refusal_probability"
    if is_rate and device.in_service is None:
        raise Refusal(f"A rate per device needs the number of {quoted(device.name)} in service. Enter it in the table.")
    value, bounds = getattr(figures, figure), getattr(figures, f"{figure}_bounds")
    if value is None:
        raise Refusal(f"{quoted(device.name)} had no demands, so there is no data on refusals.")
    if not value and not upper_bound:
        raise Refusal("None was recorded, and 0 would claim that it never happens. Use the upper bound.")
    link = Link(result.study.kind, result.study.name, f"{figure}_bounds.1" if upper_bound else figure, device.name)
    return link, plain(bounds[1] if upper_bound else value, 5) + " /yr" * is_rate


def carried(content: AsTyped, target: Target, link: Link) -> AsTyped:
    """A tested event keeps its tests, and any other part takes the law that fits."""
    device = link.row
    case = target.location[:2]
    if value_at(content, case) is None:
        name = unused_name(f"{device} scheme", [raw.get("name") for raw in content.get("automation", [])])
        gate = {"name": f"{device} scheme fails", "kind": "or", "members": [device]}
        tree = {
            "name": name,
            "mission_time": "1 yr",
            "top": gate["name"],
            "gates": [gate],
            "events": [{"name": device}],
        }
        content = with_value(content, case, tree)
    row = value_at(content, target.location, {})
    key = "failure" if "_per_yr" in link.result else "demand_failure" if "test_interval" in row else "probability"
    if target.location[0] != "test_interval":
        laws = EVENT_LAWS if target.location[0] == "automation" else COMPONENT_LAWS
        present = law_of(row, laws)
        if (key,) not in (*present.needs, *present.allows):
            row = with_law(row, next(law for law in laws if (key,) in law.needs))
    changed: AsTyped = with_value(content, target.location, {**row, key: link.stored})
    return changed
