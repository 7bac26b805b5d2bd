"""What the columns of a table can stand for, and the names that they usually go by."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from reliagui.core.problems import Location
from reliagui.files.limits import RowLimit, limit_on
from reliagui.files.tables.cells import POWER_UNITS
from reliagui.files.tables.headings import Heading, words
from reliagui.inputs.fields import Number, Rate, Share, Time, Value
from reliagui.inputs.listing import columns_of
from reliagui.inputs.schema import Inputs, fields_of

TIMES = ("h", "d", "wk", "mo", "yr", "min", "s", "ms")
RATES = ("/yr", "/h", "/d", "/wk", "/mo", "FIT", "FPMH")

RATE_NAMES = r"λ|lambda|μ|mu|.*\b(rate|rates|frequency|intensity)\b.*|failures|outages|faults|repairs"
TIME_NAMES = r".*\b(mtt[fr]|mtbf|mdt|time|duration)\b.*"
_RELAY = r"( prot(ection|n)?)?( relay)?( type| model)?"

# From the most specific name to the least. Patterns in one entry are equally good, and their columns must agree.
_USUAL: dict[Location, Sequence[str]] = {
    ("name",): (
        r"gen uid|uid|duid|name|(unit|machine|generator|gen|device|component|event|part|state|gate|group) name",
        r"unit|machine|generator|generating unit|component|part|event|basic event|device|device type|state|gate|group"
        r"|(line|circuit|feeder)( name)?",
        r"(unit|machine|generator|gen|event|line|circuit|feeder) (id|no|number|code)|id|tag"
        r"|plant|station|plant name|gen|set|type|unit group|relay|model",
    ),
    ("label",): (r"label|description|meaning",),
    ("count",): (
        r"count|quantity|qty|units|machines|(unit|machine|generator|gen) ?count|n ?units|units installed"
        r"|(no|number|nr|nb|num|#|n) (of )?(identical |generating )?(units|machines|sets|generators|gens)",
        r"number|n",
    ),
    ("capacity",): (
        r"pg? ?max|(max(imum)? ?(p|power|output|cap|capacity|mw|gen|generation))|(mw|cap|capacity|power) max(imum)?",
        r"((unit|machine|gen|installed|rated|nominal|nameplate) ?)?(capacity|rating|size)( per unit| each)?"
        r"|(rated|nominal|installed|unit) (power|output)|p ?(nom|n|rated)|cap",
        r"(?!.*\b(total|storage)\b).*\b(capacity|rating)\b.*",
        r"power|output|p",
    ),
    ("failure",): (
        r"failure|failures|outages|(failure|outage|fault) (rates?|frequency|intensity)( λ| lambda)?"
        r"|(λ|lambda)( failure rate)?|mttf|mtbf|forced outages|forced outage frequency"
        r"|(mean )?time (to|between) (failures?|fail)|(mean|average) up ?time",
        r".*\b(mttf|mtbf)\b.*",
    ),
    ("repair",): (
        r"repair|repairs|repair (rates?|time|duration)( μ| mu)?"
        r"|(μ|mu)( repair rate)?|mttr|mdt|(mean|average) repair (time|duration)"
        r"|(mean )?time to (repair|recover|recovery|restore)|(mean|average) down ?time"
        r"|(mean |average )?((forced )?outage|fo) (time|duration)",
        r".*\bmttr(full)?\b.*",
        r"down ?time",
    ),
    ("forced_outage_rate",): (
        r"for|f o r|(full )?forced outage( rates?)?( for)?|fo rate|full ?out(age)?( rate)?",
        r"[wx]?efor ?d?|unavailability|.*\bforced outage rate\b.*"
        r"|(unit|gen|outage( data)?|reliability( data)?|average|equivalent) for",
    ),
    ("availability",): (r"unit availability",),
    ("overhaul",): (
        r"((annual|yearly|planned|scheduled) )?overhauls?"
        r"( (time|duration|length))?( (weeks?|wk|days?|hours?))?( a year)?",
    ),
    ("overhaul_window",): (r"overhaul window",),
    ("overhaul_weeks",): (r"overhaul start(ing)?( weeks?)?|pinned weeks?",),
    ("probability",): (r"probability|prob|q|failure probability",),
    ("weibull", "shape"): (r"(weibull )?shape|beta|β",),
    ("weibull", "scale"): (r"(weibull )?scale|eta|η",),
    ("correct",): (r"correct( actions?| operations?)?( no)?",),
    ("false",): (r"(false|unwanted|incorrect|spurious)( actions?| operations?| trips?)?( no)?",),
    ("refused",): (r"(no of )?(refused?|refusals?|missed)( actions?| operations?)?|failures to operate",),
    ("in_service",): (r"(devices |number )?in service|installed|population",),
    ("line_faults",): (r"(line )?faults?( rates?| frequency)?|(trip|outage|failure) rate|trips",),
    ("primary",): (rf"(primary|prim|main( 1)?){_RELAY}", r"(protection|relay|protection relay) (type|model)"),
    ("backup",): (rf"(remote )?(back ?up|b ?u){_RELAY}",),
    ("importance",): (r"criticality|weight(ing)?",),
    ("interval",): (r"((present|current) )?((test|maintenance) )?(interval|cycle)( in use)?",),
    ("longest_interval",): (r"(longest|max|maximum)( permitted| allowed)?( test)?( interval)?|(interval )?limit",),
    ("last_tested",): (r"(date (of )?)?last (test(ed)?|maintenance|maintained)( date| on)?|test date|tested",),
    ("monitoring",): (r"((self )?(monitor(ing|ed)|supervision)|self ?(test|check)(ing)?|diagnostics?)( coverage)?",),
    ("test",): (r"test (time|duration)",),
    ("from",): (r"from( state)?|source",),
    ("to",): (r"to( state)?|target",),
}


_OTHER_OUTAGES = r"planned|scheduled|maint\w*|partial|derat\w*|minimum|max|maximum|std|sd|cost"
_NEVER: dict[Location, str] = {
    ("capacity",): (
        r"min|minimum|nom (max|opt|set|mod|extendable)|derated|factor|reactive|costs?|price|credit|[kmg]wh|energy|heat"
    ),
    ("overhaul",): r"last|next|since|between|interval|every|costs?|date|start",
    ("failure",): _OTHER_OUTAGES,
    ("repair",): _OTHER_OUTAGES,
    ("forced_outage_rate",): f"{_OTHER_OUTAGES}|min",
}
"""Words anywhere in a heading, its brackets included, that make it something else."""
_AVAILABILITY = Share("Availability", "1 less the forced outage rate.", "%")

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


@dataclass(frozen=True)
class Role:
    keys: Location
    field: Value
    default: object = None
    required: bool = False
    limit: RowLimit | None = None
    """On the rows of the table that it belongs to."""

    @property
    def units(self) -> Sequence[str]:
        """Those that a heading may give it."""
        if isinstance(self.field, Number):
            return tuple(POWER_UNITS) if self.field.unit == "MW" else ()
        # A list, such as the factors of a common cause, goes by its items.
        if isinstance(getattr(self.field, "item", self.field), Share):
            return ("p.u.", "%")
        return (
            TIMES
            if isinstance(self.field, Time)
            else (*RATES, *TIMES)
            if self.field.unit == "/h" or isinstance(self.field, Rate)
            else ()
        )

    @property
    def key(self) -> str:
        return ".".join(map(str, self.keys))

    def fit(self, heading: Heading) -> int:
        """0 for none; the more specific the name, the higher."""
        own = (words(self.field.label), words(self.key))
        if (never := _NEVER.get(self.keys)) and re.search(rf"\b({never})\b", heading.whole):
            return 0
        if self.key in ("failure", "repair") and "min" in heading.name.split():
            return 0
        if self.key == "capacity" and heading.unit in (*TIMES, *RATES, "%", "p.u.") and "per unit" not in heading.whole:
            return 0
        if self.key == "capacity" and heading.unit.endswith(("VA", "VAR")):
            return int(bool(re.search(r"\b(capacity|rating|size|rated|p ?max)\b", heading.name)))
        for rank, pattern in enumerate(_USUAL.get(self.keys, ())):
            if re.fullmatch(pattern, heading.name):
                return 10 - rank
        if heading.name in own or heading.whole in own:
            return 10
        return (
            _BEFORE_MEGAWATTS.get(heading.name, 0) if self.keys == ("capacity",) and heading.unit in POWER_UNITS else 0
        )


def roles_of(model: type[Inputs]) -> list[Role]:
    required = {key for key, declared in fields_of(model).items() if declared.required}
    roles = [
        Role(keys, field, default, len(keys) == 1 and keys[0] in required, limit_on(model))
        for keys, field, default in columns_of(model)
    ]
    return [*roles, Role(("availability",), _AVAILABILITY)] if "forced_outage_rate" in fields_of(model) else roles


def recognised(headings: Sequence[Heading], roles: Sequence[Role]) -> list[Role | None]:
    """Each role goes to the columns that fit it best."""
    fits = [
        max(((role.fit(heading), -index) for index, role in enumerate(roles)), default=(0, 0)) for heading in headings
    ]
    wholes = {heading.whole for heading in headings}
    for column, heading in enumerate(headings):
        if heading.whole.endswith(" min") and f"{heading.whole[:-3]}max" in wholes:
            fits[column] = (0, 0)  # Beside its "max", "min" is no unit of time.
    best = {index: max(fit for fit, other in fits if other == index) for _, index in fits}
    return [roles[-index] if fit and fit == best[index] else None for fit, index in fits]
