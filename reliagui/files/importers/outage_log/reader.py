"""The importer for an outage log.

A `key` is that of a column in `COLUMNS`, a `number` is that of a row in the sheet, and a `unit` is a generating unit.
A *derating* is an event in which a unit keeps part of its capacity.

A flaw of the table is recorded in the `Reading`, and the reader then goes on:

- `table.complain` records a bad cell. The window can still take the table.
- `reading.ask` and `reading.refuse` record an *obstacle*, which keeps the table from being taken.
- `reading.offer` adds a question that the user need not answer.

Each of the first two may name the command-line flag that would remove the flaw, such as "--skip-incomplete".
"""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from reliagui.core.dates import DAY, HOUR, moment_of, moment_text
from reliagui.core.formatting import listed, listed_as, plain
from reliagui.core.problems import Refusal, TooLarge, quoted
from reliagui.core.progress import checkpoint
from reliagui.files.importers.base import CaseImporter, Evidence
from reliagui.files.importers.outage_log import event_words
from reliagui.files.importers.outage_log.columns import COLUMNS, recognise_columns, share_of_kinds
from reliagui.files.importers.outage_log.units import capacity_question, unit_capacities, unit_names
from reliagui.files.importers.outage_log.versions import keep_current_rows
from reliagui.files.importers.records.dates import (
    DateColumns,
    answered_time,
    day_at,
    holds_dates,
    is_date,
    unused_dates,
)
from reliagui.files.importers.records.table import RecordTable
from reliagui.files.tables.cells import HEADING_ROWS, Book, Row, Sheet, cell_at
from reliagui.files.tables.columns import find_heading_row
from reliagui.files.tables.date_columns import ABSENT, UNREAD, split_periods
from reliagui.files.tables.questions import AnswerOption, Answers, Question, Topic
from reliagui.files.tables.reading import Reading
from reliagui.files.tables.sheet_choice import allowed_sheets
from reliagui.files.tables.table import SUMMARY_ROW
from reliagui.inputs.typed import AsTyped
from reliagui.studies.records.outage_log.inputs import EVENT_KINDS, MAX_EVENTS, GeneratingUnit

_STILL_OPEN = re.compile(
    r"(still )?(open|out|on-?going|active)|in progress|tb[acd]|[29]999-.*|.*[./][29]999( .*)?", re.I
)
"""What logs write as the end of an event that has not ended: a word, or a date in the year 2999 or 9999."""
_ZONE_NAME = re.compile(r"\s*\([A-Za-z/ ]+\)$")
"""A time zone in brackets at the end of a period, such as " (CET/CEST)"."""
_LONGEST_HOURS = 300 * 8760
_MAX_CAPACITIES_ASKED = 100
_END_DATES = (AnswerOption(False, "back at its 00:00"), AnswerOption(True, "out all that day"))
_is_derating = lru_cache(1024)(event_words.is_derating)


def read_log(book: Book, answers: Answers) -> Reading:
    """Return the events as its values. The period and the units are in its `case`."""
    table = RecordTable(book, answers, COLUMNS)
    reading = table.reading
    table.settle_columns(recognise_columns(table))
    reading.offer(*_period_questions(answers))
    if not table.has("start", "period"):
        reading.refuse(f"no column is recognised as the start; {unused_dates(table)}", "--column start=HEADING")
    elif not table.has("end", "end_time", "duration", "period"):
        cause = f"no column is recognised as the end or the duration; {unused_dates(table)}"
        reading.refuse(cause, "--column end=HEADING or duration=HEADING")
    if not reading.obstacles:
        _EventReader(table).read()
    return table.finish()


def _period_questions(answers: Answers) -> tuple[Question, Question]:
    return (
        Question(Topic.FIRST_DATE, "From", "--from", answer=answers.first_date),
        Question(Topic.LAST_DATE, "To", "--to", answer=answers.last_date),
    )


class _EventReader:
    """Reads the rows of a log whose columns are settled.

    A time is in seconds since 1970, or it is ABSENT (an empty cell) or UNREAD (a bad cell). UNREAD < ABSENT < every
    real time, so `time > ABSENT` tests for a real time.
    """

    def __init__(self, table: RecordTable) -> None:
        self._table, self._reading = table, table.reading
        # The column "period" holds both the start and the end in one cell.
        self._start_key, self._end_key = ("start", "end") if table.has("start") else ("period", "period")
        self._capacities: dict[str, float | None] = {}
        self._derated_units: dict[str, None] = {}
        """The units, in their order, that have a derating and whose capacity is for the user to give."""

    def read(self) -> None:
        table = self._table
        table.leave_out("no event", self._are_remarks())
        keep_current_rows(table, MAX_EVENTS)
        table.check_length(MAX_EVENTS, unread_rows_count=not table.has("version", "status"))
        table.leave_out_incomplete(self._are_incomplete())
        kinds = table.kinds_of(table.texts_of("kind"), event_words.usual_kind, EVENT_KINDS)
        if not table.rows:
            return
        names = unit_names(table)
        if (count := len(set(names) - {""})) > GeneratingUnit.limit.most:
            raise TooLarge(GeneratingUnit.limit.cause(count))
        starts, ends = self._times()
        self._capacities = unit_capacities(table, names)
        self._note_open_events(ends)
        self._set_period(starts, ends)
        for number, name, start, end in zip(table.row_numbers, names, starts, ends, strict=True):
            checkpoint()
            self._reading.values.append(self._event(number, name, kinds[number], start, end))
        self._reading.case["units"] = [
            {"name": name, **({"capacity": _int_if_whole(mw)} if mw else {})} for name, mw in self._capacities.items()
        ]
        self._ask_for_capacities()

    def _are_remarks(self) -> list[bool]:
        """Return for each row whether it is a total or a footnote, which lacks a kind or a start and has no date."""

        def is_lone_or_summary(row: Row) -> bool:
            filled = [cell for cell in row if cell != ""]
            return len(filled) == 1 or bool(SUMMARY_ROW.match(str(filled[0])))

        table = self._table
        rows = zip(table.rows, table.values_of("kind"), table.values_of(self._start_key), strict=True)
        return [
            (kind == "" or start == "") and is_lone_or_summary(row) and not is_date(start) for row, kind, start in rows
        ]

    def _are_incomplete(self) -> list[bool]:
        """Return for each row whether it lacks its start, its unit, or the MW of a derating."""
        table, has_units = self._table, self._table.has("unit")
        starts, available, lost = map(table.values_of, (self._start_key, "available", "unavailable"))
        rows = zip(starts, table.cells_of("unit"), table.texts_of("kind"), available, lost, strict=True)
        return [
            start == "" or (has_units and unit == "") or (available_mw == lost_mw == "" and _is_derating(word))
            for start, unit, word, available_mw, lost_mw in rows
        ]

    def _ask_for_capacities(self) -> None:
        table, lacking = self._table, [name for name in self._derated_units if not self._capacities[name]]
        self._reading.offer(
            *(capacity_question(table, name) for name in [*self._derated_units][:_MAX_CAPACITIES_ASKED])
        )
        if lacking:
            text = f"a derating is a share of its unit's capacity; give that of {listed(list(map(quoted, lacking)))}"
            self._reading.ask_together(
                [capacity_question(table, name) for name in lacking[:_MAX_CAPACITIES_ASKED]], text
            )

    def _times(self) -> tuple[list[int], list[int]]:
        """Return the start and the end of each row."""
        table, columns = self._table, self._table.column_of
        if self._start_key == "period":
            firsts, lasts = split_periods([_ZONE_NAME.sub("", str(cell)) for cell in table.values_of("period")])
        else:
            firsts, lasts = table.values_of("start"), table.values_of("end")
        lasts = ["" if _STILL_OPEN.fullmatch(str(cell)) else cell for cell in lasts]
        dates = DateColumns(table, {"start": firsts, "end": lasts})
        start_times, end_times = (
            table.values_of(key) if key in columns else None for key in ("start_time", "end_time")
        )
        # An end without a date takes that of its start, unless the ends have separate columns for date and time.
        same_days = None if {"end", "end_time"} <= columns.keys() else dates.days("start")
        starts, ends = dates.seconds("start", start_times), dates.seconds("end", end_times, same_days)
        # An end that is only a time of day is the first such time after the start.
        ends[(dates.days("end") == ABSENT) & (ends > ABSENT) & (ends < starts)] += DAY
        has_times = start_times or end_times or dates.has_times("start") or dates.has_times("end")
        if not has_times and np.any(ends > ABSENT):
            self._reading.offer(
                Question(Topic.WHOLE_DAYS, "End date", "--whole-days", _END_DATES, table.answers.whole_days)
            )
            if table.answers.whole_days:
                ends[ends > ABSENT] += DAY
            else:
                self._reading.notes.append("The dates have no times, so an event ends as its end date begins.")
        elif start_times and not (end_times or dates.has_times("end")) and np.any(ends > ABSENT):
            self._reading.notes.append(
                "The starts have a time of day and the ends have none, so an event ends as its end date begins. "
                "If a column has that time, use it as the end time."
            )
        rows = zip(table.row_numbers, starts.tolist(), ends.tolist(), strict=True)
        return starts.tolist(), [self._end(*row) for row in rows]

    def _end(self, number: int, start: int, end: int) -> int:
        """Return the end of a row. Where the row has none, its duration gives the end."""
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
        return end if not hours and table.has("end") else start + round(hours * HOUR)

    def _note_open_events(self, ends: list[int]) -> None:
        if rows := [str(number) for number, end in zip(self._table.row_numbers, ends, strict=True) if end == ABSENT]:
            place = listed_as("row", rows, 8)
            self._reading.notes.append(f"No end is given in {place}. Such an event lasts to the end of the period.")

    def _set_period(self, starts: list[int], ends: list[int]) -> None:
        """Take the period from the user, or else as the whole days from the first event to the last."""
        table, real_times = self._table, [time for time in (*starts, *ends) if time > ABSENT] or [0]
        first_question, last_question = _period_questions(table.answers)
        first, last = answered_time(table, first_question), answered_time(table, last_question)
        inferred_ends = [name for name, time in (("start", first), ("end", last)) if time is None]
        first = min(real_times) // DAY * DAY if first is None else first
        # The first midnight at or after the latest time, and after every start. `-(-a // b)` rounds up.
        last = max(-(-max(real_times) // DAY), max(starts) // DAY + 1) * DAY if last is None else last
        first_day, last_day = day_at(first), day_at(last)
        self._reading.offer(
            replace(first_question, placeholder=first_day), replace(last_question, placeholder=last_day)
        )
        self._reading.case |= {"from": first_day, "to": last_day}
        if last <= first:
            question = replace(last_question, flag="--from and --to", placeholder=last_day)
            self._reading.ask(question, f"the period would run from {first_day} back to {last_day}")
        elif inferred_ends:
            self._reading.notes.append(
                f"The period is {first_day} to {last_day}, with its {listed(inferred_ends)} taken from the events. "
                "If the register covers more, give its dates, or the rates come out too high."
            )

    def _event(self, number: int, unit: str, kind: str, start: int, end: int) -> AsTyped:
        """Return one event. A cell that cannot be read is kept with a question mark, which the window marks."""
        table = self._table
        event: AsTyped = {"unit": unit, "kind": kind}
        if not unit:
            table.complain(number, "unit", "it is empty", "--skip-incomplete")
        if start > ABSENT:
            event["start"] = moment_text(moment_of(start))
        else:
            written = " ".join(filter(None, (table.text(number, key) for key in (self._start_key, "start_time"))))
            if start == ABSENT:
                table.complain(number, self._start_key, "it is empty", "--skip-incomplete")
            else:
                table.complain(number, self._start_key, f"{quoted(written)} is not a date and time")
            event["start"] = f"{written} ?"
        if end != ABSENT:
            event["end"] = moment_text(moment_of(end)) if end > ABSENT else f"{table.text(number, self._end_key)} ?"
        if ABSENT < end < start:
            table.complain(number, self._end_key, f"its end, {event['end']}, is before its start, {event['start']}")
        key = "unavailable" if table.is_empty(number, "available") and table.has("unavailable") else "available"
        try:
            if kind != "reserve" and unit and (available := self._available(number, unit, key)):
                event["available"] = _int_if_whole(available)
        except Refusal as refusal:
            table.complain(number, key, refusal)
            event["available"] = f"{table.text(number, key)} ?"
        if cause := table.text(number, "cause"):
            event["cause"] = cause
        return event

    def _available(self, number: int, unit: str, key: str) -> float:
        """Return the MW that stayed available during an event, which is 0 for a full outage.

        `key` names the column that is read: "available", or "unavailable" for the MW that were lost. A unit whose
        capacity the user has to give, or has given, is added to `_derated_units`.
        """
        table, capacity = self._table, self._capacities[unit]
        amount = table.megawatts(number, key)
        if amount is None and _is_derating(word := table.text(number, "kind")):
            raise Refusal(f"{quoted(word)} is a derating, and needs the MW that stayed available")
        # An empty cell or 0 MW available is a full outage. 0 MW lost is not: the whole capacity stays available.
        if not amount and (key == "available" or amount is None):
            return 0
        if not capacity or unit in table.answers.capacities:
            self._derated_units[unit] = None
        if not capacity:
            return 0  # A stand-in, since the table is not taken until the user gives the capacity.
        if (amount := amount or 0) > capacity:
            raise Refusal(f"{plain(amount)} MW is more than the unit's capacity of {plain(capacity)} MW")
        return amount if key == "available" else float(plain(capacity - amount))


def _int_if_whole(megawatts: float) -> float:
    return int(megawatts) if megawatts == int(megawatts) else megawatts


def _evidence(book: Book, answers: Answers) -> Evidence:
    """Return the strongest sign that this table is an outage log, by which its importer is chosen."""
    if any(key in ("start", "end", "duration", "kind", "period") for key, _ in answers.named_columns):
        return Evidence.NAMED_COLUMN
    if answers.first_date:
        return Evidence.FLAG
    sheets = allowed_sheets(book, answers)
    if any(map(_has_headings_of_log, sheets)):
        return Evidence.HEADINGS
    return Evidence.CELLS if any(map(_has_cells_of_log, sheets)) else Evidence.NONE


def _has_headings_of_log(sheet: Sheet) -> bool:
    keys = find_heading_row(sheet, COLUMNS).columns.keys()
    has_times = "period" in keys or ("start" in keys and keys & {"end", "duration", "kind"})
    return bool(has_times and keys & {"unit", "plant", "kind", "cause"})


def _has_cells_of_log(sheet: Sheet) -> bool:
    """Return whether a sheet has two columns of dates and a column of words such as "forced" and "planned"."""
    rows = sheet.rows[: HEADING_ROWS + 30]
    width = min(max(map(len, rows), default=0), 100)
    under = rows[max(find_heading_row(sheet, COLUMNS).number, 1) :]
    columns = [[cell for row in under if (cell := cell_at(row, column)) != ""] for column in range(width)]
    return sum(map(holds_dates, columns)) > 1 and any(share_of_kinds(cells) > 0.3 for cells in columns)


OUTAGE_LOG = CaseImporter(
    "event",
    COLUMNS,
    read_log,
    kind="outage_log",
    case=lambda reading: {**reading.case, "events": reading.values},
    evidence=_evidence,
)
