"""What the columns of a table can stand for, and the names that they usually go by."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from reliagui.files.tables.cells import POWER_UNITS
from reliagui.files.tables.headings import Heading, words
from reliagui.inputs.fields import Number, Rate, Share, Time, Value
from reliagui.inputs.listing import columns_of
from reliagui.inputs.schema import Inputs, fields_of
from reliagui.problems import Location

TIMES = ("h", "d", "wk", "mo", "yr", "min", "s", "ms")
RATES = ("/yr", "/h", "/d", "/wk", "/mo", "FIT", "FPMH")

RATE_NAMES = r"λ|lambda|μ|mu|.*\b(rate|rates|frequency|intensity)\b.*|failures|outages|faults|repairs"
TIME_NAMES = r".*\b(mtt[fr]|mtbf|mdt|time|duration)\b.*"

# From the most specific name to the least. Patterns in one entry are equally good, and their columns must agree.
_USUAL: dict[Location, Sequence[str]] = {
    ("name",): (
        r"gen uid|uid|name|(unit|machine|generator|gen|device|component|event|part|state|gate|group) name",
        r"unit|machine|generator|generating unit|component|part|event|basic event|device|device type|state|gate|group"
        r"|(line|circuit|feeder)( name)?",
        r"(unit|machine|generator|gen|event|line|circuit|feeder) (id|no|number|code)|id|tag"
        r"|plant|station|plant name|gen|set|type|unit group|relay|model",
    ),
    ("label",): (r"label|description|meaning",),
    ("count",): (
        r"count|quantity|qty|units|machines|(no|number|nr|num|#|n) (of )?(units|machines|sets|generators)|unit count",
        r"number|n",
    ),
    ("capacity",): (
        r"p ?max|max(imum)? (p|power|output|capacity|mw)|mw max",
        r"((unit|machine|installed|rated|nominal|nameplate) )?(capacity|rating|size)"
        r"|(rated|nominal|installed) (power|output)|p ?(nom|n|rated)|cap",
        r"(?!.*\b(min|minimum|derated|factor|total|storage|reactive)\b).*\b(capacity|rating)\b.*",
        r"power|output|p",
    ),
    ("failure",): (
        r"failure|failures|outages|(failure|outage|fault) (rates?|frequency|intensity)( λ| lambda)?"
        r"|(λ|lambda)( failure rate)?|mttf|mtbf"
        r"|(mean )?time (to|between) failures?|(mean )?up ?time",
    ),
    ("repair",): (
        r"repair|repairs|repair (rates?|time|duration)( μ| mu)?"
        r"|(μ|mu)( repair rate)?|mttr|mdt|(mean|average) repair (time|duration)"
        r"|(mean )?time to repair|(mean |average )?(down ?time|outage (time|duration))",
    ),
    ("forced_outage_rate",): (r"for|f o r|forced outage( rates?)?( for)?", r"efor ?d?|unavailability"),
    ("probability",): (r"probability|prob|q|failure probability",),
    ("weibull", "shape"): (r"(weibull )?shape|beta|β",),
    ("weibull", "scale"): (r"(weibull )?scale|eta|η",),
    ("correct",): (r"correct( actions?| operations?)?( no)?",),
    ("false",): (r"(false|unwanted|incorrect|spurious)( actions?| operations?| trips?)?( no)?",),
    ("refused",): (r"(no of )?(refused?|refusals?|missed)( actions?| operations?)?|failures to operate",),
    ("in_service",): (r"(devices |number )?in service|installed|population",),
    ("line_faults",): (r"(line )?faults?( rates?| frequency)?|(trip|outage|failure) rate|trips",),
    ("primary",): (r"(primary|main( 1)?)( protection| relay)?( type)?",),
    ("backup",): (r"(remote )?back ?up( protection| relay)?( type)?",),
    ("importance",): (r"criticality|weight(ing)?",),
    ("interval",): (r"((present|current) )?((test|maintenance) )?(interval|cycle)( in use)?",),
    ("longest_interval",): (r"(longest|max|maximum)( permitted| allowed)?( test)?( interval)?|(interval )?limit",),
    ("last_tested",): (r"(date (of )?)?last (test(ed)?|maintenance|maintained)( date| on)?|test date|tested",),
    ("monitoring",): (r"(self )?(monitor(ing|ed)|supervision)( coverage)?",),
    ("test",): (r"test (time|duration)",),
    ("from",): (r"from( state)?|source",),
    ("to",): (r"to( state)?|target",),
}


_BEFORE_MEGAWATTS = {
    "max": 10,
    "maximum": 10,
    "rated": 9,
    "installed": 9,
    "nameplate": 9,
    "nominal": 9,
    "net": 8,
    "": 1,
}
"""Words that mean the capacity only with a unit of power, and how well they fit."""


@dataclass(frozen=True)
class Role:
    keys: Location
    field: Value
    default: object = None
    required: bool = False

    @property
    def units(self) -> Sequence[str]:
        """Those that a heading may give it."""
        if isinstance(self.field, Number):
            return tuple(POWER_UNITS) if self.field.unit == "MW" else ()
        if isinstance(self.field, Share):
            return ("p.u.", "%")
        return (
            TIMES
            if isinstance(self.field, Time)
            else (*RATES, *TIMES)
            if self.field.unit == "/h" or isinstance(self.field, Rate)
            else ()
        )

    def fit(self, heading: Heading) -> int:
        """0 for none; the more specific the name, the higher."""
        own = (words(self.field.label), words(" ".join(map(str, self.keys))))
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
    return [
        Role(keys, field, default, len(keys) == 1 and keys[0] in required) for keys, field, default in columns_of(model)
    ]


def recognised(headings: Sequence[Heading], roles: Sequence[Role]) -> list[Role | None]:
    """Each role goes to the columns that fit it best."""
    fits = [
        max(((role.fit(heading), -index) for index, role in enumerate(roles)), default=(0, 0)) for heading in headings
    ]
    best = {index: max(fit for fit, other in fits if other == index) for _, index in fits}
    return [roles[-index] if fit and fit == best[index] else None for fit, index in fits]
