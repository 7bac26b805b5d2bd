"""Reads a register of outages into an outage log."""

import re
from functools import cache

import numpy as np

from reliagui.core.formatting import listed, listed_as, plain
from reliagui.core.problems import Refusal, TooLarge, quoted
from reliagui.core.progress import checkpoint
from reliagui.files.importers.load.reading import DAY, HOUR
from reliagui.files.importers.outage_log import event_words
from reliagui.files.importers.outage_log.columns import keep_last_versions, refine_columns
from reliagui.files.importers.outage_log.units import capacities, unit_names
from reliagui.files.importers.records.dates import DateColumns, chosen_moment, is_date, other_dates, text_at
from reliagui.files.importers.records.table import RecordReading, RecordTable
from reliagui.files.importers.rows.reader import SUMMARY_ROW
from reliagui.files.limits import limit_on
from reliagui.files.tables import date_columns
from reliagui.files.tables.cells import Book, RawCell
from reliagui.files.tables.columns import LOG
from reliagui.files.tables.date_columns import ABSENT, UNREAD
from reliagui.files.tables.reading import Choices
from reliagui.inputs.typed import AsTyped
from reliagui.studies.records.outage_log.inputs import EVENT_KINDS, MOST_EVENTS, GeneratingUnit

_STILL_OPEN = re.compile(
    r"(still )?(open|out|on-?going|active)|in progress|tb[acd]|[29]999-.*|.*[./][29]999( .*)?", re.I
)
_ZONE_NAME = re.compile(r"\s*\([A-Za-z/ ]+\)$")
_LONGEST_HOURS = 300 * 8760
_is_derating = cache(event_words.is_derating)


def read_log(book: Book, choices: Choices) -> RecordReading:
    table = RecordTable(book, choices, LOG)
    refine_columns(table)
    table.take_choices()
    table.reading.doubts |= {"first_date", "last_date"}
    if not table.columns.keys() & {"start", "period"}:
        table.reading.ask(f"no column is recognised as the start; {other_dates(table)}", flags="--column start=HEADING")
    elif not table.columns.keys() & {"end", "end_time", "duration", "period"}:
        cause = f"no column is recognised as the end or the duration; {other_dates(table)}"
        table.reading.ask(cause, flags="--column end=HEADING or duration=HEADING")
    if not table.reading.questions:
        _Register(table).read()
    return table.finish()


class _Register:
    def __init__(self, table: RecordTable) -> None:
        self._table, self._reading = table, table.reading
        self._start_key, self._end_key = ("start", "end") if "start" in table.columns else ("period", "period")

    def read(self) -> None:
        table = self._table
        table.skip("no event", self._is_remark)
        keep_last_versions(table)
        table.check_size(MOST_EVENTS, all_count=not table.columns.keys() & {"version", "status"})
        table.skip_incomplete(self._is_incomplete)
        kinds = table.meanings_of(lambda number: table.text(number, "kind"), event_words.usual_kind, EVENT_KINDS)
        if not table.rows:
            return
        names = unit_names(table)
        if (limit := limit_on(GeneratingUnit)) and (count := len(set(names.values()) - {""})) > limit.most:
            raise TooLarge(limit.cause(count))
        starts, ends = self._times()
        self._capacities = capacities(table, names)
        self._note_open_events(ends)
        self._set_period(starts, ends)
        for number, start, end in zip(table.rows, starts, ends, strict=True):
            checkpoint()
            self._reading.values.append(self._event(number, names[number], kinds[number], start, end))
        self._reading.case["units"] = [
            {"name": name, **({"capacity": _typed(mw)} if mw else {})} for name, mw in self._capacities.items()
        ]
        if lacking := [name for name in self._reading.needed_capacities if not self._capacities[name]]:
            cause = f"a derating is a share of its unit's capacity; give that of {listed(list(map(quoted, lacking)))}"
            self._reading.ask(cause, flags=f'--capacity "{lacking[0]}=MW", or --column capacity=HEADING')

    def _is_remark(self, number: int) -> bool:
        """A total or a footnote: a row with no date and no kind."""
        table = self._table
        start = table.cell(number, self._start_key)
        if not table.is_empty(number, "kind") and not table.is_empty(number, self._start_key):
            return False
        filled = [str(cell) for cell in table.rows[number] if cell != ""]
        return not is_date(start) and (len(filled) == 1 or bool(SUMMARY_ROW.match(filled[0])))

    def _is_incomplete(self, number: int) -> bool:
        table = self._table
        if table.is_empty(number, self._start_key) or ("unit" in table.columns and table.cell(number, "unit") == ""):
            return True
        has_amount = not (table.is_empty(number, "available") and table.is_empty(number, "unavailable"))
        return not has_amount and _is_derating(table.text(number, "kind"))

    def _cells(self, key: str) -> list[RawCell]:
        table = self._table
        return ["" if table.is_empty(number, key) else table.cell(number, key) for number in table.rows]

    def _times(self) -> tuple[list[int], list[int]]:
        table, columns = self._table, self._table.columns
        if self._start_key == "period":
            firsts, lasts = date_columns.range_ends([_ZONE_NAME.sub("", str(cell)) for cell in self._cells("period")])
        else:
            firsts, lasts = self._cells("start"), self._cells("end")
        lasts = ["" if _STILL_OPEN.fullmatch(str(cell)) else cell for cell in lasts]
        dates = DateColumns(table, {"start": firsts, "end": lasts})
        start_times, end_times = (self._cells(key) if key in columns else None for key in ("start_time", "end_time"))
        same_days = None if {"end", "end_time"} <= columns.keys() else dates.days("start")
        starts, ends = dates.seconds("start", start_times), dates.seconds("end", end_times, same_days)
        # An end that is only a time of day is the first such time after the start.
        ends[(dates.days("end") == ABSENT) & (ends > ABSENT) & (ends < starts)] += DAY
        has_times = start_times or end_times or dates.has_times("start") or dates.has_times("end")
        if not has_times and np.any(ends > ABSENT):
            self._reading.doubts.add("whole_days")
            if table.choices.whole_days:
                ends[ends > ABSENT] += DAY
            else:
                self._reading.notes.append("The dates have no times, so an event ends as its end date begins.")
        elif start_times and not (end_times or dates.has_times("end")) and np.any(ends > ABSENT):
            self._reading.notes.append(
                "The starts have a time of day and the ends have none, so an event ends as its end date begins. "
                "If a column has that time, use it as the end time."
            )
        rows = zip(table.rows, starts.tolist(), ends.tolist(), strict=True)
        return starts.tolist(), [self._end(*row) for row in rows]

    def _end(self, number: int, start: int, end: int) -> int:
        table = self._table
        if end == UNREAD:
            written = " ".join(filter(None, (table.text(number, key) for key in (self._end_key, "end_time"))))
            table.complain(number, self._end_key, f"{quoted(written)} is not a date and time")
        if end != ABSENT or start <= ABSENT or table.is_empty(number, "duration"):
            return end
        if any(_STILL_OPEN.fullmatch(table.text(number, key)) for key in ("end", "duration")):
            return end
        try:
            if (hours := table.hours(number, "duration")) > _LONGEST_HOURS:
                raise Refusal(f"{quoted(table.text(number, 'duration'))} is longer than any outage")
        except Refusal as refusal:
            table.complain(number, "duration", refusal)
            return UNREAD
        # A formula may give 0 for an event that has no end yet.
        return end if not hours and "end" in table.columns else start + round(hours * HOUR)

    def _note_open_events(self, ends: list[int]) -> None:
        if rows := [str(number) for number, end in zip(self._table.rows, ends, strict=True) if end == ABSENT]:
            place = listed_as("row", rows, 8)
            self._reading.notes.append(f"No end is given in {place}. Such an event lasts to the end of the period.")

    def _set_period(self, starts: list[int], ends: list[int]) -> None:
        table, known = self._table, [time for time in (*starts, *ends) if time > ABSENT] or [0]
        first = chosen_moment(table, table.choices.first_date, "from")
        last = chosen_moment(table, table.choices.last_date, "to")
        taken = [name for name, moment in (("start", first), ("end", last)) if moment is None]
        first = min(known) // DAY * DAY if first is None else first
        last = max(-(-max(known) // DAY), max(starts) // DAY + 1) * DAY if last is None else last
        self._reading.period = period = text_at(first, True), text_at(last, True)
        self._reading.case |= {"from": period[0], "to": period[1]}
        if last <= first:
            self._reading.ask(f"the period would run from {period[0]} back to {period[1]}", flags="--from and --to")
        elif taken:
            self._reading.notes.append(
                f"The period is {period[0]} to {period[1]}, with its {listed(taken)} taken from the events. "
                "If the register covers more, give its dates, or the rates come out too high."
            )

    def _event(self, number: int, unit: str, kind: str, start: int, end: int) -> AsTyped:
        """A cell that cannot be read is kept with a question mark, which the window marks."""
        table = self._table
        event: AsTyped = {"unit": unit, "kind": kind}
        if not unit:
            table.complain(number, "unit", "it is empty", "--skip-incomplete")
        if start > ABSENT:
            event["start"] = text_at(start)
        else:
            written = " ".join(filter(None, (table.text(number, key) for key in (self._start_key, "start_time"))))
            if start == ABSENT:
                table.complain(number, self._start_key, "it is empty", "--skip-incomplete")
            else:
                table.complain(number, self._start_key, f"{quoted(written)} is not a date and time")
            event["start"] = f"{written} ?"
        if end != ABSENT:
            event["end"] = text_at(end) if end > ABSENT else f"{table.text(number, self._end_key)} ?"
        if ABSENT < end < start:
            table.complain(number, self._end_key, f"its end, {event['end']}, is before its start, {event['start']}")
        key = "unavailable" if table.is_empty(number, "available") and "unavailable" in table.columns else "available"
        try:
            if kind != "reserve" and unit and (available := self._available(number, unit, key)):
                event["available"] = _typed(available)
        except Refusal as refusal:
            table.complain(number, key, refusal)
            event["available"] = f"{table.text(number, key)} ?"
        if cause := table.text(number, "cause"):
            event["cause"] = cause
        return event

    def _available(self, number: int, unit: str, key: str) -> float:
        table, capacity = self._table, self._capacities[unit]
        amount = table.megawatts(number, key)
        if amount is None and _is_derating(word := table.text(number, "kind")):
            raise Refusal(f"{quoted(word)} is a derating, and needs the MW that stayed available")
        if not amount and (key == "available" or amount is None):
            return 0
        is_given = unit in dict(table.choices.capacities)
        if (not capacity or is_given) and unit not in self._reading.needed_capacities:
            self._reading.needed_capacities.append(unit)
        if not capacity:
            return 0
        if (amount := amount or 0) > capacity:
            raise Refusal(f"{plain(amount)} MW is more than the unit's capacity of {plain(capacity)} MW")
        return amount if key == "available" else float(plain(capacity - amount))


def _typed(megawatts: float) -> float:
    return int(megawatts) if megawatts == int(megawatts) else megawatts
