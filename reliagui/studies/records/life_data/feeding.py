"""Gives a part of a block diagram or a fault tree the law that life data show, as links."""

from typing import NamedTuple

from reliagui.core.problems import Location
from reliagui.inputs.links import Link
from reliagui.inputs.typed import AsTyped, unused_name, value_at, with_value
from reliagui.studies.logic.inputs.law_forms import COMPONENT_LAWS, EVENT_LAWS, law_of, with_law

_TABLES = {"teleprotection": ("components", COMPONENT_LAWS), "automation": ("events", EVENT_LAWS)}


class Part(NamedTuple):
    title: str
    kind: str
    case: int
    row: int

    @property
    def location(self) -> Location:
        """Within the whole file."""
        return self.kind, self.case, _TABLES[self.kind][0], self.row


def parts_in(content: AsTyped) -> list[Part]:
    """The first is in a case that does not exist yet."""
    parts = [Part("a new block diagram", "teleprotection", len(content.get("teleprotection", [])), 0)]
    for kind, (table, _) in _TABLES.items():
        for position, case in enumerate(content.get(kind, [])):
            for number, row in enumerate(case.get(table, [])):
                title = " ".join(filter(None, [f"{case.get('name', '')}:", row.get("name"), row.get("label")]))
                parts.append(Part(title, kind, position, number))
    return parts


def fed(content: AsTyped, source: str, part: Part, as_weibull: bool) -> AsTyped:
    """The part keeps what its new law allows, such as its repair."""

    def link(result: str) -> AsTyped:
        return Link("life_data", source, result).stored

    table, laws = _TABLES[part.kind]
    if value_at(content, (part.kind, part.case)) is None:
        name = unused_name(source, [case.get("name") for case in content.get(part.kind, [])])
        group = {"name": f"{source} system", "kind": "series", "members": [source]}
        case = {"name": name, "mission_time": "10 yr", "top": group["name"], "groups": [group]}
        content = with_value(content, (part.kind, part.case), {**case, table: [{"name": source}]})
    row = value_at(content, part.location)
    needed = ("weibull", "scale") if as_weibull else ("failure",)
    if needed not in law_of(row, laws).needs:
        row = with_law(row, next(law for law in laws if needed in law.needs))
    weibull = {"weibull": {"shape": link("shape"), "scale": link("scale_h")}}
    law = weibull if as_weibull else {"failure": link("failures_per_yr")}
    changed: AsTyped = with_value(content, part.location, row | law)
    return changed
