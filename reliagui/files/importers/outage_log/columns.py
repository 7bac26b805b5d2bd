"""Which columns and rows of a register count."""

import re
from collections.abc import Sequence

from reliagui.files.importers.outage_log.event_words import is_dropped, usual_kind
from reliagui.files.importers.records.dates import is_date, is_time
from reliagui.files.importers.records.table import RecordTable
from reliagui.files.tables import date_columns
from reliagui.files.tables.cells import RawCell, text_of

_TIME_HEADING = re.compile(r"time|hour|zeit|uhrzeit|heure|hora")


def refine_columns(table: RecordTable) -> None:
    """Headings alone do not tell a date from a time of day, or a kind of event from a type of plant."""
    columns = table.columns
    for key in ("start", "end"):
        found = table.candidates.get(key, [])
        dated = [column for column in found if any(map(is_date, table.sample(column)))]
        if timed := [column for column in found if column not in dated and any(map(is_time, table.sample(column)))]:
            del columns[key]
            columns[f"{key}_time"] = timed[0]
        if dated:
            columns[key] = dated[0]
    free = [column for column in range(len(table.headings)) if column not in columns.values()]
    if "start" not in columns and "period" not in columns:
        if dated := [column for column in free if "dat" in table.headings[column].name]:
            columns["start"] = dated[0]
        elif "start_time" in columns:
            columns["start"] = columns.pop("start_time")
    _find_end_by_place(table)
    free = [column for column in free if column not in columns.values()]
    for key in ("start", "end"):
        beside = columns.get(key, -2) + 1
        if beside in free and _TIME_HEADING.fullmatch(table.headings[beside].name):
            columns.setdefault(f"{key}_time", beside)
    if "period" in columns and (
        "start" in columns or not any(map(date_columns.is_range, table.sample(columns["period"])))
    ):
        del columns["period"]
    if "unit" not in columns and "plant" in columns:
        columns["unit"] = columns.pop("plant")
    if "available" in columns:
        columns.pop("unavailable", None)
    if "version" not in columns or "id" not in columns:
        columns.pop("version", None)
        columns.pop("id", None)
    _find_kinds(table)
    if table.headings and "unit" not in table.columns and 0 not in table.columns.values():
        # Names repeat, and running numbers do not.
        names = table.sample(0)
        table.columns |= {"unit": 0} if len(set(names)) < len(names) else {}


def _find_end_by_place(table: RecordTable) -> None:
    """Start and Stop may be said of the outage or of the machine, and Date may stand twice. The end is on the right."""
    columns, starts = table.columns, table.candidates.get("start", [])
    dated = [column for column in starts if any(map(is_date, table.sample(column)))]
    timed = [column for column in starts if column not in dated and any(map(is_time, table.sample(column)))]
    if len(dated) == 2 and not columns.keys() & {"end", "end_time", "duration", "period"}:
        columns["end"] = dated[1]
        columns.update({"end_time": timed[1]} if len(timed) == 2 else {})
    elif dated and columns.get("end", dated[0]) < dated[0] and "stop" in table.headings[columns["end"]].name:
        opposite = {"start": "end", "end": "start", "start_time": "end_time", "end_time": "start_time"}
        columns.update({opposite[key]: columns.pop(key) for key in opposite if key in columns})


def share_of_kinds(cells: Sequence[RawCell]) -> float:
    return sum(bool(usual_kind(text_of(cell))) for cell in cells) / max(len(cells), 1)


def _find_kinds(table: RecordTable) -> None:
    def known_share(column: int) -> float:
        return share_of_kinds(table.sample(column))

    columns = table.columns
    if "kind" in columns and known_share(columns["kind"]):
        return
    taken = {column for key, column in columns.items() if key != "status"}
    others = [column for column in range(min(len(table.headings), 100)) if column not in taken]
    enough = 0.8 if "kind" in columns else 0.3
    if (best := max(others, key=known_share, default=None)) is not None and known_share(best) > enough:
        table.columns = {key: column for key, column in columns.items() if column != best} | {"kind": best}


def keep_last_versions(table: RecordTable) -> None:
    """One version may have several rows, each with its own time and capacity, and each once for every area."""
    if "id" in table.columns and "version" in table.columns:
        # ENTSO-E's codes are unique. Others may be counted for each unit.
        is_unique = table.headings[table.columns["id"]].name.replace(" ", "") in ("mrid", "instancecode")
        events = {n: (table.text(n, "id") or n, is_unique or table.text(n, "unit")) for n in table.rows}
        versions = {n: [int(part) for part in re.findall(r"\d{1,9}", table.text(n, "version"))] for n in table.rows}
        last: dict[object, list[int]] = {}
        for number, event in events.items():
            last[event] = max(last.get(event, []), versions[number])
        table.skip("an earlier version", lambda number: versions[number] < last[events[number]])
        dropped = {events[number] for number in table.rows if is_dropped(table.text(number, "status"))}
        table.skip("cancelled or withdrawn", lambda number: events[number] in dropped)
        first: dict[object, int] = {}
        keys = [key for key in table.columns if key != "cause"]
        table.skip("the same version again", lambda n: first.setdefault(tuple(table.cell(n, k) for k in keys), n) != n)
    elif "status" in table.columns:
        table.skip("cancelled or withdrawn", lambda number: is_dropped(table.text(number, "status")))
