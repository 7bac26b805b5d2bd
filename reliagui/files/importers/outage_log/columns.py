"""The columns of an outage log: their usual headings, and the cases that only their cells can decide.

The patterns of a column match a heading in lower case without spaces, from the most specific to the least.
"""

import re
from collections.abc import Sequence

from reliagui.files.importers.outage_log.event_words import usual_kind
from reliagui.files.importers.records.dates import date_heading, is_date, is_time
from reliagui.files.importers.records.table import RecordTable, record_column
from reliagui.files.tables.cells import POWER_UNITS, UNITS_OF_TIME, RawCell, text_of
from reliagui.files.tables.date_columns import is_period

_MEGAWATTS, _POWER = tuple(POWER_UNITS), "(generation|gen)?(capacity|cap|power|output|mw)"
_OBJECT = "(unit|machine|generator|gen|generatingunit|generationunit|asset|resource|powerresource|equipment)"

COLUMNS = (
    record_column(
        "unit",
        "Unit",
        rf"{_OBJECT}(name)?|block|einheit|maschine|groupe|unité|unidad",
        rf"{_OBJECT}(id|no|nr|number)|duid|set|name",
    ),
    record_column("plant", "Plant", r"(power)?(plant|station|site|facility)(name)?", rf"{_OBJECT}(code|eic)"),
    record_column(
        "kind",
        "Kind",
        r"kind|(event|outage|unavailability|gads|business)(type|kind|class|category|nature)(code)?"
        r"|(type|kind|nature)of(event|outage|unavailability)|(event|gads|outage)code",
        r"type|nature|art|typ|tipo",
        r"category|class|classification|state|event|outage|code",
    ),
    record_column(
        "start",
        "Start",
        r"start(ts|timeseries)",
        date_heading(
            "start|started|begin|began|beginning|from|out(ofservice)?|off(line)?|trip(ped|ping)?|stopped|shutdown"
            "|desynchroni[sz](ed|ation)|beginn|von|début|debut|inicio"
        ),
        r"(event|outage)?(date|datetime|day|datum|timestamp)",
    ),
    record_column("start_time", "Start time"),
    record_column(
        "end",
        "End",
        r"end(ts|timeseries)",
        date_heading("end|ended|finish|finished|stop|to|until|in|back|restored|restoration|ende|bis|fin"),
        date_heading("(return|returned|back)(to|in)?(service)?|rts"),
        date_heading("restart(ed)?|resumed|(re)?synchroni[sz](ed|ation)|revival|(back)?online")
        + "|(date|time)+on|on(date|time)+",
    ),
    record_column("end_time", "End time"),
    record_column("period", "Start and end", r"(unavailability|outage|time)?(period|interval)(start)?(end)?"),
    record_column(
        "duration",
        "Duration",
        r"(outage|event|total)?(duration|length|downtime|dauer|durée)|(outage|event)?(hours|hrs|days)(out|lost)?",
        units=UNITS_OF_TIME,
    ),
    record_column(
        "capacity",
        "Capacity",
        rf"(unit|net|installed|rated|nominal|nameplate|max|maximum|site)*({_POWER}|rating)(installed)?|nmc|pmax"
        rf"|(unit)?size|installed|(nenn)?leistung",
        rf"(net|gross)?(dependable|maximum){_POWER}|ndc",
        units=_MEGAWATTS,
    ),
    record_column(
        "available",
        "Available",
        rf"(net)?({_POWER})?(available|avail|remaining|deratedto)({_POWER}|qty)?|nac|verfügbar(eleistung)?",
        rf"grossavailable{_POWER}|gac",
        units=_MEGAWATTS,
    ),
    record_column(
        "unavailable",
        "Unavailable",
        rf"({_POWER})?(unavailable|lost|loss|reduction|curtailment)({_POWER})?|unavailabilityvalue",
        units=_MEGAWATTS,
    ),
    record_column(
        "cause",
        "Cause",
        r"(root|outage|primary)?(cause|reason)|ursache|grund|causa",
        r"(cause|reason)(code|text|description)",
    ),
    record_column("id", "Event number", r"mrid|instancecode", r"(event|outage|message)(id|no|number)|id"),
    record_column("version", "Version", r"version|revision(number)?"),
    record_column("status", "Status", r"(doc|event|outage)?status"),
)
_TIME_HEADING = re.compile(r"time|hour|zeit|uhrzeit|heure|hora")


def recognise_columns(table: RecordTable) -> dict[str, int]:
    """Return the column of each key.

    Headings alone do not tell a date from a time of day, or a kind of event from a type of plant.
    """
    matched = table.matched_columns()
    columns = {key: found[0] for key, found in matched.items()}
    _correct_time_columns(table, matched, columns)
    if "unit" not in columns and "plant" in columns:
        columns["unit"] = columns.pop("plant")
    if "available" in columns:
        columns.pop("unavailable", None)
    if "version" not in columns or "id" not in columns:
        columns.pop("version", None)
        columns.pop("id", None)
    if (kind := _column_of_kinds(table, columns)) is not None:
        columns = {key: column for key, column in columns.items() if column != kind} | {"kind": kind}
    if table.headings and "unit" not in columns and 0 not in columns.values():
        names = table.first_cells(0)
        if len(set(names)) < len(names):  # The names of units repeat, and running numbers do not.
            columns["unit"] = 0
    return columns


def _dates_and_times(table: RecordTable, columns: Sequence[int]) -> tuple[list[int], list[int]]:
    """Return those of the columns that hold dates, and those that hold only times of day."""
    dated = [column for column in columns if any(map(is_date, table.first_cells(column)))]
    return dated, [c for c in columns if c not in dated and any(map(is_time, table.first_cells(c)))]


def _correct_time_columns(table: RecordTable, matched: dict[str, list[int]], columns: dict[str, int]) -> None:
    """Correct in place the `columns` for the start, the end, their times of day and the period.

    `matched` has every column whose heading fits a key, and `columns` the one that is chosen for it so far.
    """
    for key in ("start", "end"):
        dated, timed = _dates_and_times(table, matched.get(key, []))
        if timed:
            del columns[key]
            columns[f"{key}_time"] = timed[0]
        if dated:
            columns[key] = dated[0]
    unused = [column for column in range(len(table.headings)) if column not in columns.values()]
    if "start" not in columns and "period" not in columns:
        # "dat" is in "date", "Datum" and "data".
        if dated := [column for column in unused if "dat" in table.headings[column].name]:
            columns["start"] = dated[0]
        elif "start_time" in columns:
            columns["start"] = columns.pop("start_time")
    _find_end_by_position(table, matched.get("start", []), columns)
    unused = [column for column in unused if column not in columns.values()]
    for key in ("start", "end"):
        if key not in columns:
            continue
        beside = columns[key] + 1
        if beside in unused and _TIME_HEADING.fullmatch(table.headings[beside].name):
            columns.setdefault(f"{key}_time", beside)
    if "period" in columns and ("start" in columns or not any(map(is_period, table.first_cells(columns["period"])))):
        del columns["period"]


def _find_end_by_position(table: RecordTable, starts: Sequence[int], columns: dict[str, int]) -> None:
    """Correct the `columns` in place, so that the right-hand one of two dates is the end.

    Two columns may both be headed "Date". And a "Stop" to the left of "Start" is when the machine stopped, which is the
    start of the outage. `starts` are the columns whose headings fit the start.
    """
    dated, timed = _dates_and_times(table, starts)
    if len(dated) == 2 and not columns.keys() & {"end", "end_time", "duration", "period"}:
        columns["end"] = dated[1]
        if len(timed) == 2:
            columns["end_time"] = timed[1]
    elif dated and columns.get("end", dated[0]) < dated[0] and "stop" in table.headings[columns["end"]].name:
        opposite = {"start": "end", "end": "start", "start_time": "end_time", "end_time": "start_time"}
        swapped = {opposite[key]: column for key, column in columns.items() if key in opposite}
        for key in opposite:
            columns.pop(key, None)
        columns.update(swapped)


def share_of_kinds(cells: Sequence[RawCell]) -> float:
    """Return the share of the cells that hold a usual word for a kind of event."""
    return sum(bool(usual_kind(text_of(cell))) for cell in cells) / max(len(cells), 1)


def _column_of_kinds(table: RecordTable, columns: dict[str, int]) -> int | None:
    """Return the column whose cells are most often words for a kind of event, or None to keep the present choice.

    The column that is headed as the kind is kept if it has any such word. Replacing it needs a higher share of such
    words than filling the place when no heading fits.
    """

    def known_share(column: int) -> float:
        return share_of_kinds(table.first_cells(column))

    if "kind" in columns and known_share(columns["kind"]):
        return None
    taken = {column for key, column in columns.items() if key != "status"}
    others = [column for column in range(min(len(table.headings), 100)) if column not in taken]
    best = max(others, key=known_share, default=None)
    return best if best is not None and known_share(best) > (0.8 if "kind" in columns else 0.3) else None
