"""The dates and times in an outage log or a table of lives, as seconds since 1970.

In an array of times, ABSENT marks an empty cell and UNREAD one that cannot be parsed. UNREAD < ABSENT < every real
time, so `time > ABSENT` selects the real times, and `np.maximum(time_of_day, 0)` takes either mark as midnight.

A `key` names the role of a column, such as "start". An *offset* is the seconds by which a time zone is east of UTC.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from reliagui.core.dates import DAY, DAY_FIRST, day_text, moment_of, read_moment, seconds_of
from reliagui.core.formatting import listed
from reliagui.core.problems import Refusal, quoted
from reliagui.files.importers.records.table import RecordTable
from reliagui.files.tables.cells import RawCell, looks_numeric, text_of
from reliagui.files.tables.date_columns import (
    ABSENT,
    UNREAD,
    ambiguous_dates,
    date_from_number,
    has_date,
    order_is_open,
    order_question,
    possible_orders,
    read_timestamps,
)
from reliagui.files.tables.questions import Question
from reliagui.solvers.arrays import Integers

_DAY_FRACTION = re.compile(r"0[.,]\d{3,}|0[.,]\d")
"""A fraction of a day, such as "0.5" or "0.375". Two decimals do not match, since "0.30" may mean 00:30."""


def date_heading(words: str) -> str:
    """Return the pattern of a heading such as "Outage start date". `words` is a regular expression for "start"."""
    event, when = "(outage|event|unavailability|derate|curtailment|actual)*", "(date|time|stamp|day|datum|zeit|dt)*"
    return rf"{event}{when}(of)?{event}({words})(of|at|on)?{event}{when}(utc|local|gmt|cet)?"


def day_at(seconds: int) -> str:
    """Return the text of a time, without its time of day if that is midnight."""
    return day_text(moment_of(seconds))


def is_date(cell: RawCell) -> bool:
    """Return whether a cell holds a date, which may be a spreadsheet's day number."""
    return has_date(date_from_number(cell))


def holds_dates(cells: Sequence[RawCell]) -> bool:
    """Return whether most cells are written as dates. A number could be a spreadsheet's date, but seldom is."""
    written = [cell for cell in cells if not looks_numeric(cell)]
    return 2 * sum(map(is_date, written)) > len(cells)


def unused_dates(table: RecordTable) -> str:
    """Return a clause for a message about a missing column of dates, which names the columns that could be it."""
    unused = [column for column, key in enumerate(table.reading.column_keys[:100]) if not key]
    dated = [table.place(column) for column in unused if holds_dates(table.first_cells(column))]
    return f"there are dates in {listed(dated)}" if dated else table.list_of_headings


def is_time(cell: RawCell) -> bool:
    """Return whether a cell holds a time of day and no date."""
    stamp = read_timestamps([_as_time(cell)])
    return not stamp.dates[0] and bool(stamp.time_of_day[0] >= 0)


def answered_time(table: RecordTable, question: Question) -> int | None:
    """Return the start or the end of the period if the user has given it. An unreadable date is asked for again."""
    try:
        return seconds_of(read_moment(question.answer)) if question.answer else None
    except Refusal as refusal:
        table.reading.ask(question, f"for the date {question.flag.removeprefix('--')}, {refusal}")
        return None


class DateColumns:
    """Columns whose dates share one order of day and month. Each list of cells follows the rows of the table."""

    def __init__(self, table: RecordTable, cells: Mapping[str, Sequence[RawCell]]) -> None:
        self._table = table
        self._stamps = {key: read_timestamps(list(map(_as_date, own))) for key, own in cells.items()}
        self._order = self._date_order()
        self._has_noted_offsets = False

    def days(self, key: str) -> Integers:
        """Return the midnight that starts each row's date, or ABSENT or UNREAD."""
        return self._stamps[key].days(self._order)

    def has_times(self, key: str) -> bool:
        return bool(np.any(self._stamps[key].time_of_day > 0))

    def seconds(self, key: str, times: Sequence[RawCell] | None = None, days: Integers | None = None) -> Integers:
        """Return the time of each row, with ABSENT for an empty cell and UNREAD for a bad one.

        `times` is a separate column with the times of day, if there is one. `days` gives the date of a time that has
        none.
        """
        stamps, dates = self._stamps[key], self.days(key)
        clock, offsets = stamps.time_of_day, stamps.offsets
        if times is not None:
            separate_times = read_timestamps(list(map(_as_time, times)))
            is_given = separate_times.time_of_day != ABSENT
            clock, offsets = (
                np.where(is_given, separate_times.time_of_day, clock),
                np.where(is_given, separate_times.offsets, offsets),
            )
        if days is not None:
            dates = np.where((dates == ABSENT) & (clock >= 0), days, dates)
        offsets = np.where(offsets == ABSENT, 0, offsets)
        if offsets.any() and not self._has_noted_offsets:
            self._has_noted_offsets = True
            self._table.reading.notes.append("Times with an offset are put in UTC, and a zone's name in winter time.")
        seconds = dates + np.maximum(clock, 0) - offsets
        seconds[(dates <= ABSENT) | (clock == UNREAD) | (clock > DAY)] = UNREAD
        seconds[(dates == ABSENT) & (clock == ABSENT)] = ABSENT
        return seconds

    def _date_order(self) -> str:
        reading, chosen = self._table.reading, self._table.answers.date_order
        dates = list(dict.fromkeys(date for own in self._stamps.values() for date in own.dates))
        orders = possible_orders(dates)
        if chosen:
            reading.offer(order_question(chosen))
            return chosen
        if len(orders) == 1:
            return orders[0]
        ambiguous = ambiguous_dates(dates)
        if all("." in date for date in ambiguous):
            reading.offer(order_question(DAY_FIRST))
            reading.notes.append(f"Dates with points, such as {quoted(ambiguous[0])}, are read with the day first.")
        else:
            reading.ask(order_question(None), order_is_open(ambiguous[0]))
        return DAY_FIRST  # After `ask`, this only stands in until the user has answered.


def _as_date(cell: RawCell) -> RawCell:
    """Return a number as a date if it can be one. The test for digits only saves time."""
    is_written = isinstance(cell, str) and not cell.replace(".", "", 1).replace(",", "", 1).isdigit()
    return cell if is_written else date_from_number(cell)


def _as_time(cell: RawCell) -> RawCell:
    """Return a fraction of a day, which is how a spreadsheet holds a time of day, as a text such as "14:30"."""
    text = text_of(cell)
    if _DAY_FRACTION.fullmatch(text) or (isinstance(cell, float) and 0 < cell < 1):
        hours, minutes = divmod(round(float(text.replace(",", ".")) * (24 * 60)), 60)
        return f"{hours}:{minutes:02}"
    return cell
