"""The column for each field of a row, with the headings that it usually has."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from reliagui.core.problems import Location
from reliagui.files.tables.cells import POWER_UNITS, UNITS_OF_RATE, UNITS_OF_TIME
from reliagui.files.tables.columns import BEST_FIT, ColumnSpec
from reliagui.files.tables.headings import Heading, words
from reliagui.inputs.fields import Number, Rate, Share, Time, Value
from reliagui.inputs.listing import columns_of
from reliagui.inputs.schema import Inputs, fields_of

_RELAY = r"( prot(ection|n)?)?( relay)?( type| model)?"

# By key, from the most specific name to the least.
# Columns that match the same pattern are all read, and their values must agree.
_USUAL_HEADINGS: dict[str, Sequence[str]] = {
    "name": (
        r"gen uid|uid|duid|name|(unit|machine|generator|gen|device|component|event|part|state|gate|group) name",
        r"unit|machine|generator|generating unit|component|part|event|basic event|device|device type|state|gate|group"
        r"|(line|circuit|feeder)( name)?",
        r"(unit|machine|generator|gen|event|line|circuit|feeder) (id|no|number|code)|id|tag"
        r"|plant|station|plant name|gen|set|type|unit group|relay|model",
    ),
    "label": (r"label|description|meaning",),
    "count": (
        r"count|quantity|qty|units|machines|(unit|machine|generator|gen) ?count|n ?units|units installed"
        r"|(no|number|nr|nb|num|#|n) (of )?(identical |generating )?(units|machines|sets|generators|gens)",
        r"number|n",
    ),
    "capacity": (
        r"pg? ?max|(max(imum)? ?(p|power|output|cap|capacity|mw|gen|generation))|(mw|cap|capacity|power) max(imum)?",
        r"((unit|machine|gen|installed|rated|nominal|nameplate) ?)?(capacity|rating|size)( per unit| each)?"
        r"|(rated|nominal|installed|unit) (power|output)|p ?(nom|n|rated)|cap",
        r"(?!.*\b(total|storage)\b).*\b(capacity|rating)\b.*",
        r"power|output|p",
    ),
    "failure": (
        r"failure|failures|outages|(failure|outage|fault) (rates?|frequency|intensity)( λ| lambda)?"
        r"|(λ|lambda)( failure rate)?|mttf|mtbf|forced outages|forced outage frequency"
        r"|(mean )?time (to|between) (failures?|fail)|(mean|average) up ?time",
        r".*\b(mttf|mtbf)\b.*",
    ),
    "repair": (
        r"repair|repairs|repair (rates?|time|duration)( μ| mu)?"
        r"|(μ|mu)( repair rate)?|mttr|mdt|(mean|average) repair (time|duration)"
        r"|(mean )?time to (repair|recover|recovery|restore)|(mean|average) down ?time"
        r"|(mean |average )?((forced )?outage|fo) (time|duration)",
        r".*\bmttr(full)?\b.*",
        r"down ?time",
    ),
    "forced_outage_rate": (
        r"for|f o r|(full )?forced outage( rates?)?( for)?|fo rate|full ?out(age)?( rate)?",
        r"[wx]?efor ?d?|unavailability|.*\bforced outage rate\b.*"
        r"|(unit|gen|outage( data)?|reliability( data)?|average|equivalent) for",
    ),
    "availability": (r"unit availability",),
    "overhaul": (
        r"((annual|yearly|planned|scheduled) )?overhauls?"
        r"( (time|duration|length))?( (weeks?|wk|days?|hours?))?( a year)?",
    ),
    "overhaul_window": (r"overhaul window",),
    "overhaul_weeks": (r"overhaul start(ing)?( weeks?)?|pinned weeks?",),
    "probability": (r"probability|prob|q|failure probability",),
    "weibull.shape": (r"(weibull )?shape|beta|β",),
    "weibull.scale": (r"(weibull )?scale|eta|η",),
    "correct": (r"correct( actions?| operations?)?( no)?",),
    "false": (r"(false|unwanted|incorrect|spurious)( actions?| operations?| trips?)?( no)?",),
    "refused": (r"(no of )?(refused?|refusals?|missed)( actions?| operations?)?|failures to operate",),
    "in_service": (r"(devices |number )?in service|installed|population",),
    "line_faults": (r"(line )?faults?( rates?| frequency)?|(trip|outage|failure) rate|trips",),
    "primary": (rf"(primary|prim|main( 1)?){_RELAY}", r"(protection|relay|protection relay) (type|model)"),
    "backup": (rf"(remote )?(back ?up|b ?u){_RELAY}",),
    "importance": (r"criticality|weight(ing)?",),
    "interval": (r"((present|current) )?((test|maintenance) )?(interval|cycle)( in use)?",),
    "longest_interval": (r"(longest|max|maximum)( permitted| allowed)?( test)?( interval)?|(interval )?limit",),
    "last_tested": (r"(date (of )?)?last (test(ed)?|maintenance|maintained)( date| on)?|test date|tested",),
    "monitoring": (r"((self )?(monitor(ing|ed)|supervision)|self ?(test|check)(ing)?|diagnostics?)( coverage)?",),
    "test": (r"test (time|duration)",),
    "from": (r"from( state)?|source",),
    "to": (r"to( state)?|target",),
}


_OTHER_OUTAGES = r"planned|scheduled|maint\w*|partial|derat\w*|minimum|max|maximum|std|sd|cost"
_EXCLUDED_WORDS: dict[str, str] = {
    "capacity": (
        r"min|minimum|nom (max|opt|set|mod|extendable)|derated|factor|reactive|costs?|price|credit|[kmg]wh|energy|heat"
    ),
    "overhaul": r"last|next|since|between|interval|every|costs?|date|start",
    "failure": _OTHER_OUTAGES,
    "repair": _OTHER_OUTAGES,
    "forced_outage_rate": f"{_OTHER_OUTAGES}|min",
}
_BEFORE_MEGAWATTS = {
    "max": 10,
    "maximum": 10,
    "rated": 9,
    "installed": 9,
    "nameplate": 9,
    "nominal": 9,
    "net": 8,
    "": 2,
}
"""Words that mean the capacity only with a unit of power, and how well they fit."""


@dataclass(frozen=True, kw_only=True)
class FieldColumn(ColumnSpec):
    """A column whose cells are typed into one field of a row. The field's own label and key fit it too."""

    location: Location
    """Where the value goes in the row."""
    field: Value
    default: object = None
    required: bool = False

    def fit(self, heading: Heading) -> int:
        if self.excludes(heading) or (self.key in ("failure", "repair") and "min" in heading.name.split()):
            return 0
        is_own_name = {heading.name, heading.whole} & {words(self.label), words(self.key)}
        return super().fit(heading) or (BEST_FIT if is_own_name else 0)


class _CapacityColumn(FieldColumn):
    """A capacity is recognised by the unit of its heading as much as by the name."""

    def fit(self, heading: Heading) -> int:
        is_other_unit = (
            heading.unit in (*UNITS_OF_TIME, *UNITS_OF_RATE, "%", "p.u.") and "per unit" not in heading.whole
        )
        if is_other_unit or self.excludes(heading):
            return 0
        if heading.unit.endswith(("VA", "VAR")):  # It is the last resort, and the user is asked about its unit.
            return 1 if re.search(r"\b(capacity|rating|size|rated|p ?max)\b", heading.name) else 0
        return super().fit(heading) or (_BEFORE_MEGAWATTS.get(heading.name, 0) if heading.unit in POWER_UNITS else 0)


def field_column(location: Location, field: Value, default: object = None, required: bool = False) -> FieldColumn:
    key = ".".join(map(str, location))
    return (_CapacityColumn if key == "capacity" else FieldColumn)(
        key,
        field.label,
        _USUAL_HEADINGS.get(key, ()),
        _units_of(field),
        _EXCLUDED_WORDS.get(key, ""),
        can_repeat=True,
        location=location,
        field=field,
        default=default,
        required=required,
    )


def columns_for(model: type[Inputs]) -> list[FieldColumn]:
    """Return a column for each value in a row of this model."""
    required = {(key,) for key, declared in fields_of(model).items() if declared.required}
    return [field_column(keys, field, default, keys in required) for keys, field, default in columns_of(model)]


def _units_of(field: Value) -> Sequence[str]:
    if isinstance(field, Number):
        return tuple(POWER_UNITS) if field.unit == "MW" else ()
    # A list, such as the factors of a common cause, goes by its items.
    if isinstance(getattr(field, "item", field), Share):
        return ("p.u.", "%")
    if isinstance(field, Time):
        return UNITS_OF_TIME
    return (*UNITS_OF_RATE, *UNITS_OF_TIME) if field.unit == "/h" or isinstance(field, Rate) else ()
