"""What the columns of a register or of a table of lives can stand for, and the headings that they go by."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from reliagui.files.importers.rows.columns import TIMES
from reliagui.files.tables.cells import HEADING_ROWS, POWER_UNITS, Sheet
from reliagui.files.tables.headings import Heading, heading_of


@dataclass(frozen=True)
class Meaning:
    key: str
    label: str
    patterns: Sequence[str] = ()
    """From the most specific heading to the least, in lower case and without spaces."""
    units: Sequence[str] = ()

    def fit(self, heading: Heading) -> int:
        """0 for none; the more specific the name, the higher."""
        spellings = (heading.name.replace(" ", ""), heading.whole.replace(" ", ""))
        for rank, pattern in enumerate(self.patterns):
            if any(re.fullmatch(pattern, spelling) for spelling in spellings):
                return 10 - rank
        return 0


def _moment(words: str) -> str:
    event, when = "(outage|event|unavailability|derate|curtailment|actual)*", "(date|time|stamp|day|datum|zeit|dt)*"
    return rf"{event}{when}(of)?{event}({words})(of|at|on)?{event}{when}(utc|local|gmt|cet)?"


_MEGAWATTS, _POWER = tuple(POWER_UNITS), "(generation|gen)?(capacity|cap|power|output|mw)"
_OBJECT = "(unit|machine|generator|gen|generatingunit|generationunit|asset|resource|powerresource|equipment)"

LOG = (
    Meaning(
        "unit",
        "Unit",
        (
            rf"{_OBJECT}(name)?|block|einheit|maschine|groupe|unité|unidad",
            rf"{_OBJECT}(id|no|nr|number)|duid|set|name",
        ),
    ),
    Meaning("plant", "Plant", (r"(power)?(plant|station|site|facility)(name)?", rf"{_OBJECT}(code|eic)")),
    Meaning(
        "kind",
        "Kind",
        (
            r"kind|(event|outage|unavailability|gads|business)(type|kind|class|category|nature)(code)?"
            r"|(type|kind|nature)of(event|outage|unavailability)|(event|gads|outage)code",
            r"type|nature|art|typ|tipo",
            r"category|class|classification|state|event|outage|code",
        ),
    ),
    Meaning(
        "start",
        "Start",
        (
            r"start(ts|timeseries)",
            _moment(
                "start|started|begin|began|beginning|from|out(ofservice)?|off(line)?|trip(ped|ping)?|stopped|shutdown"
                "|desynchroni[sz](ed|ation)|beginn|von|début|debut|inicio"
            ),
            r"(event|outage)?(date|datetime|day|datum|timestamp)",
        ),
    ),
    Meaning("start_time", "Start time"),
    Meaning(
        "end",
        "End",
        (
            r"end(ts|timeseries)",
            _moment("end|ended|finish|finished|stop|to|until|in|back|restored|restoration|ende|bis|fin"),
            _moment("(return|returned|back)(to|in)?(service)?|rts"),
            _moment("restart(ed)?|resumed|(re)?synchroni[sz](ed|ation)|revival|(back)?online")
            + "|(date|time)+on|on(date|time)+",
        ),
    ),
    Meaning("end_time", "End time"),
    Meaning("period", "Start and end", (r"(unavailability|outage|time)?(period|interval)(start)?(end)?",)),
    Meaning(
        "duration",
        "Duration",
        (r"(outage|event|total)?(duration|length|downtime|dauer|durée)|(outage|event)?(hours|hrs|days)(out|lost)?",),
        TIMES,
    ),
    Meaning(
        "capacity",
        "Capacity",
        (
            rf"(unit|net|installed|rated|nominal|nameplate|max|maximum|site)*({_POWER}|rating)(installed)?|nmc|pmax"
            rf"|(unit)?size|installed|(nenn)?leistung",
            rf"(net|gross)?(dependable|maximum){_POWER}|ndc",
        ),
        _MEGAWATTS,
    ),
    Meaning(
        "available",
        "Available",
        (
            rf"(net)?({_POWER})?(available|avail|remaining|deratedto)({_POWER}|qty)?|nac|verfügbar(eleistung)?",
            rf"grossavailable{_POWER}|gac",
        ),
        _MEGAWATTS,
    ),
    Meaning(
        "unavailable",
        "Unavailable",
        (rf"({_POWER})?(unavailable|lost|loss|reduction|curtailment)({_POWER})?|unavailabilityvalue",),
        _MEGAWATTS,
    ),
    Meaning(
        "cause",
        "Cause",
        (r"(root|outage|primary)?(cause|reason)|ursache|grund|causa", r"(cause|reason)(code|text|description)"),
    ),
    Meaning("id", "Event number", (r"mrid|instancecode", r"(event|outage|message)(id|no|number)|id")),
    Meaning("version", "Version", (r"version|revision(number)?",)),
    Meaning("status", "Status", (r"(doc|event|outage)?status",)),
)

LIVES = (
    Meaning(
        "age",
        "Age",
        (
            r"(service|item)?(age|life|lifetime)(atfailure|atremoval|inservice)?|ttf|timetofailure"
            r"|(time|hours|years|months|days)(inservice|run)|(service|operating|running|run)(time|hours|years)",
            r"time|hours|years|months|days",
        ),
        TIMES,
    ),
    Meaning(
        "failed",
        "Failed or not",
        (
            r"(has)?failed|failure|fs|fors|failedorsuspended",
            r"status|state|outcome|event|result|(removal)?reason|(why|reasonfor)(removed|removal)?",
        ),
    ),
    Meaning("survived", "Survived or not", (r"(right|is)?(censored|censor|suspended|suspension|survived|running)",)),
    Meaning("count", "Count", (r"count|quantity|qty|(number|no)(of(items|units)|instate)|frequency",)),
    Meaning("installed", "Installed", (_moment("install(ed|ation)?|commission(ed|ing)|(put)?in(to)?service|fitted"),)),
    Meaning(
        "removed",
        "Removed",
        (_moment("removed|removal|replaced|replacement|retired|decommissioned|takenout|outofservice|scrapped"),),
    ),
    Meaning("failed_on", "Failed on", (r"(date(of)?(failed|failure)|(failed|failure)(on|date))",)),
    Meaning("label", "Item", (r"item|serial(no|number)?|sn|id|tag|name|(asset|unit|device|part)(id|no)?|location",)),
)


def best_columns(headings: Sequence[Heading], meanings: Sequence[Meaning]) -> dict[str, list[int]]:
    """By key, the columns that fit it best. A column goes to the first of the meanings that fit it best."""
    fits: dict[str, dict[int, int]] = {}
    for column, heading in enumerate(headings):
        fit, position = max((meaning.fit(heading), -position) for position, meaning in enumerate(meanings))
        if fit:
            fits.setdefault(meanings[-position].key, {})[column] = fit
    return {key: [c for c, fit in found.items() if fit == max(found.values())] for key, found in fits.items()}


def heading_row(sheet: Sheet, meanings: Sequence[Meaning]) -> tuple[dict[str, list[int]], int]:
    """The row that names the most meanings: their columns, and its number. 0 if none names any."""
    best: tuple[dict[str, list[int]], int] = ({}, 0)
    for number, row in enumerate(sheet.rows[:HEADING_ROWS], 1):
        if sum(isinstance(cell, str) and cell[:1].isalpha() for cell in row) > len(best[0]):
            found = best_columns([heading_of(cell) for cell in row[:100]], meanings)
            best = (found, number) if len(found) > len(best[0]) else best
    return best
