"""The dates and times in a table of records, as seconds since 1970."""

import re
from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np

from reliagui.core.formatting import listed
from reliagui.core.problems import Refusal, quoted
from reliagui.files.importers.load.reading import DAY
from reliagui.files.importers.records.table import RecordTable
from reliagui.files.tables import date_columns
from reliagui.files.tables.cells import RawCell, looks_numeric, text_of
from reliagui.files.tables.date_columns import ABSENT, UNREAD, Stamps
from reliagui.inputs.moments import EPOCH, day_text, moment_text, read_moment, seconds_of
from reliagui.solvers.arrays import Integers

_DAY_FRACTION = re.compile(r"0[.,]\d{3,}|0[.,]\d")


def text_at(seconds: int, is_short: bool = False) -> str:
    return (day_text if is_short else moment_text)(EPOCH + timedelta(seconds=seconds))


def is_date(cell: RawCell) -> bool:
    return date_columns.has_date(date_columns.from_number(cell))


def holds_dates(cells: Sequence[RawCell]) -> bool:
    """Most of them are written as dates. A number could be a spreadsheet's date, but is far more often a number."""
    written = [cell for cell in cells if not looks_numeric(cell)]
    return 2 * sum(map(is_date, written)) > len(cells)


def other_dates(table: RecordTable) -> str:
    """A clause for a question about a missing column, which names the unused columns that could be it."""
    free = [column for column in range(min(len(table.headings), 100)) if column not in table.columns.values()]
    dated = [table.reading.column_place(column) for column in free if holds_dates(table.sample(column))]
    return f"there are dates in {listed(dated)}" if dated else table.seen


def is_time(cell: RawCell) -> bool:
    """A time of day alone."""
    stamp = date_columns.read_stamps([_as_time(cell)])
    return not stamp.dates[0] and bool(stamp.time_of_day[0] >= 0)


def chosen_moment(table: RecordTable, text: str, name: str) -> int | None:
    """An end of the period that the user gave, if any."""
    try:
        return seconds_of(read_moment(text)) if text else None
    except Refusal as refusal:
        table.reading.ask(f"for the date {name}, {refusal}", flags=f"--{name}")
        return None


class DateColumns:
    """Columns whose dates share one order of day and month. Each list of cells follows the rows of the table."""

    def __init__(self, table: RecordTable, cells: Mapping[str, Sequence[RawCell]]) -> None:
        self._table = table
        self._stamps = {key: date_columns.read_stamps(list(map(_as_date, own))) for key, own in cells.items()}
        self._order = self._date_order()
        self._has_offsets = False

    def days(self, key: str) -> Integers:
        return self._stamps[key].days(self._order)

    def has_times(self, key: str) -> bool:
        return bool(np.any(self._stamps[key].time_of_day > 0))

    def seconds(self, key: str, times: Sequence[RawCell] | None = None, days: Integers | None = None) -> Integers:
        """ABSENT for an empty cell and UNREAD for a bad one. `times` is a column of times of day, if there is one, and
        `days` stands in where such a time has no date.
        """
        own, dates = self._stamps[key], self.days(key)
        clock, offsets = own.time_of_day, own.offsets
        if times is not None:
            beside = date_columns.read_stamps(list(map(_as_time, times)))
            is_given = beside.time_of_day != ABSENT
            clock, offsets = np.where(is_given, beside.time_of_day, clock), np.where(is_given, beside.offsets, offsets)
        if days is not None:
            dates = np.where((dates == ABSENT) & (clock >= 0), days, dates)
        offsets = np.where(offsets == ABSENT, 0, offsets)
        if offsets.any() and not self._has_offsets:
            self._has_offsets = True
            self._table.reading.notes.append("Times with an offset are put in UTC, and a zone's name in winter time.")
        seconds = dates + np.maximum(clock, 0) - offsets
        seconds[(dates <= ABSENT) | (clock == UNREAD) | (clock > DAY)] = UNREAD
        seconds[(dates == ABSENT) & (clock == ABSENT)] = ABSENT
        return seconds

    def _date_order(self) -> str:
        reading, chosen = self._table.reading, self._table.choices.date_order
        dates = list(dict.fromkeys(date for own in self._stamps.values() for date in own.dates))
        nothing = np.zeros(0, np.int64)
        orders = Stamps(dates, nothing, nothing, nothing).orders
        if len(orders) > 1 or chosen:
            reading.doubts.add("date_order")
        if chosen or len(orders) == 1:
            return chosen or orders[0]
        doubtful = [date for date in dates if date_columns.has_two_orders(date)]
        if all("." in date for date in doubtful):
            reading.notes.append(f"Dates with points, such as {quoted(doubtful[0])}, are read with the day first.")
        else:
            cause = f"dates such as {quoted(doubtful[0])} could have the day or the month first; choose their order"
            reading.ask(cause, flags="--date-order dmy or mdy")
        return "dmy"


def _as_date(cell: RawCell) -> RawCell:
    is_written = isinstance(cell, str) and not cell.replace(".", "", 1).replace(",", "", 1).isdigit()
    return cell if is_written else date_columns.from_number(cell)


def _as_time(cell: RawCell) -> RawCell:
    """A spreadsheet holds a time of day as a fraction of the day."""
    text = text_of(cell)
    if _DAY_FRACTION.fullmatch(text) or (isinstance(cell, float) and 0 < cell < 1):
        return "{}:{:02}".format(*divmod(round(float(text.replace(",", ".")) * 1440), 60))
    return cell
