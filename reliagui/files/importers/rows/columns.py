"""The column for each field of a row: the headings that it usually has, and the checks of its unit and its cells.

Headings are matched in lower case, with spaces for punctuation. For "MTTR (h)", `Heading.name` is "mttr", `unit` is "h"
and `whole` is "mttr h". The *fit* of a heading is a score from 0 (no match) to BEST_FIT, and the best fit wins.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from reliagui.core.problems import Location, quoted
from reliagui.core.quantities import read_quantity, split_number, split_range
from reliagui.files.tables.cells import POWER_UNITS, UNITS_OF_RATE, UNITS_OF_TIME, cell_at, text_of
from reliagui.files.tables.columns import BEST_FIT, ColumnSpec
from reliagui.files.tables.headings import Heading, split_scale, words
from reliagui.files.tables.table import SourceTable
from reliagui.inputs.fields import Number, Rate, Share, Time, Value, try_to
from reliagui.inputs.listing import columns_of
from reliagui.inputs.schema import Inputs, fields_of

SAMPLE_ROWS = 5000
_NAME_OF_RATE = re.compile(r"λ|lambda|μ|mu|.*\b(rate|rates|frequency|intensity)\b.*|failures|outages|faults|repairs")
_NAME_OF_TIME = re.compile(r".*\b(mtt[fr]|mtbf|mdt|time|duration)\b.*")
_RELAY = r"( prot(ection|n)?)?( relay)?( type| model)?"

# By the key of a field, regular expressions for the whole of `Heading.name`, from the most specific to the least.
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
"""By the key of a field, the words that rule a heading out, such as "planned" in "planned outage rate"."""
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
"""Words that mean the capacity only with a unit of power, and their `fit`, which is at most BEST_FIT."""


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
    """Return the column for the field at this location in a row. Its key is dotted, such as "weibull.shape"."""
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


def sample_texts(table: SourceTable, column: int) -> list[str]:
    return [text_of(cell) for row in table.rows[:SAMPLE_ROWS] if (cell := cell_at(row, column)) != ""]


def _sample_values(table: SourceTable, column: int) -> list[str]:
    """Return `sample_texts`, with the two ends of each range in the place of the range."""
    return [end for text in sample_texts(table, column) for end in split_range(text) or [text]]


def sample_amounts(table: SourceTable, column: int) -> list[float]:
    """Return the numbers that have no unit of their own. They are read only well enough to judge the column by."""
    found = (try_to(read_quantity, text.replace(",", ".")) for text in _sample_values(table, column))
    return [float(quantity.amount) for quantity in found if quantity and not quantity.unit]


def always_rises(amounts: list[float]) -> bool:
    return len(amounts) > 1 and all(low < high for low, high in pairwise(amounts))


def may_be_running_number(table: SourceTable, column: int) -> bool:
    """Return whether a column that was recognised as the count could merely number the rows."""
    if table.headings[column].name not in ("number", "n"):
        return False
    amounts = sample_amounts(table, column)
    return always_rises(amounts) and (len(amounts) > 3 or amounts == [1, 2, 3][: len(amounts)])


def _needs_unit(text: str) -> bool:
    """Return whether a text is a number without a unit. A zero, such as "0.00", needs none."""
    digits, unit = split_number(text) or ("", "")
    return not unit and bool(digits.strip("0.,"))


def unit_problem(table: SourceTable, column: int, spec: FieldColumn) -> str:
    """Return why the user has to give a column's unit, or "" if the unit is clear."""
    name, written = table.headings[column].name, table.reading.units[column]
    unit = split_scale(written)[1]
    if unit and unit not in spec.units:
        return f"the unit {quoted(written)} is not one of {', '.join(spec.units)}"
    if (
        isinstance(spec.field, Share)
        and not unit
        and 1 < (most := max(sample_amounts(table, column), default=0)) <= 100
    ):
        return f'it has no unit, and {most:g} is too much for a fraction; if "{most:g} %" is meant, give it the unit %'
    if not isinstance(spec.field, Rate | Time):
        return ""
    is_named_as_rate, is_named_as_time = _NAME_OF_RATE.fullmatch(name), _NAME_OF_TIME.fullmatch(name)
    if not unit and any(map(_needs_unit, _sample_values(table, column))):
        if name == "outage rate":
            return "it has no unit; give it one, such as /yr or /h, or p.u. for a fraction"
        if (is_named_as_time or isinstance(spec.field, Time) or spec.key == "repair") and not is_named_as_rate:
            return "it has no unit; give it one, such as h or yr"
        return "it has no unit; give it one, such as /yr or /h"
    is_contradictory = (unit in UNITS_OF_TIME and is_named_as_rate) or (unit in UNITS_OF_RATE and is_named_as_time)
    if is_contradictory and column not in table.answered_units():
        return f"the unit {quoted(unit)} does not fit the name, so it could be a rate or a time; say which unit it has"
    return ""
