"""Reads the dates and times in the cells of a table, a whole column at a time.

The grammar is that of `core/dates.py`. This module adds what only tables have: a spreadsheet's day numbers, Unix
times and periods such as "00:00-00:15". Each distinct date and each distinct time of day is parsed once, and the rest
is array work. All numbers are seconds, and a date counts them from 1970.
"""

import contextlib
import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from reliagui.core.dates import (
    DAY,
    DAY_FIRST,
    EPOCH,
    HOUR,
    MONTH_FIRST,
    date_parts,
    lacks_year,
    moment_of,
    parse_time,
    split_date,
)
from reliagui.core.problems import quoted
from reliagui.core.quantities import Quantity
from reliagui.files.tables.arrays import factorize, in_chunks
from reliagui.files.tables.cells import RawCell, text_of
from reliagui.files.tables.questions import AnswerOption, Question, Topic
from reliagui.solvers.arrays import Integers

UNREAD, ABSENT = -(2**62), -(2**61)
"""These stand in the place of a number of seconds, for a cell that cannot be read and for one that is empty.

UNREAD < ABSENT < every real time, so `time > ABSENT` tests for a real time.
"""
ORDER_NAMES = {DAY_FIRST: "day first", MONTH_FIRST: "month first"}

_LEAP_YEAR = 2000
_CLOCK_TIME = re.compile(r"(?:[^\W\d_]{2,9},? ?)?\d\d?(?:[:h]\d\d| ?[ap]m)", re.IGNORECASE)
"""The beginning of a text that is surely a time of day and no plain number, such as "14:30", "2 pm" or "Mon 14h30"."""
_PERIOD_SEPARATOR = re.compile(r"\s+(?:[-–—/]|to|bis)\s+|–|(?<=:\d\d)-(?=\d\d?:\d\d$)|(?<=[\dZ])/(?=\d{4}-)")
"""What stands between the two ends in "00:00 to 00:15", "00:00–00:15", "00:00-00:15" or an ISO 8601 "start/end"."""
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)


@dataclass(frozen=True)
class Timestamps:
    """The dates and times of one column. Each array has an element for each row."""

    dates: Sequence[str]
    """The distinct dates, as they are written."""
    date_codes: Integers
    """The position of the row's date in `dates`."""
    time_of_day: Integers
    """Seconds since midnight, or ABSENT or UNREAD."""
    offsets: Integers
    """Seconds east of UTC, or ABSENT if no time zone is written. See `TimeOfDay.offset`."""

    def days(self, order: str, default_year: int | None = None) -> Integers:
        """Return the midnight that starts each row's date. A date without a year needs the `default_year`."""
        return np.array([_midnight(date, order, default_year) for date in self.dates], np.int64)[self.date_codes]

    @property
    def has_years(self) -> bool:
        return not all(lacks_year(date) for date in self.dates if date)

    def days_of_typical_year(self, order: str) -> Integers:
        """Return `days` for dates that have no year.

        A year from 1999 to 2001 is invented for them, so only the differences mean anything. There is a 29 February
        only if the column has one. The dates may go on from December into January, as in a year from July to June.
        """
        leap_day = _midnight("29 Feb", order)
        in_leap_year = self.days(order, _LEAP_YEAR)
        rows = np.flatnonzero(in_leap_year > ABSENT)
        days, is_next_year = in_leap_year[rows], np.zeros(len(in_leap_year), bool)
        # All the dates are in one leap year so far, so a step from 31 December to 1 January goes back 365 days.
        if (np.diff(days) == -365 * DAY).any():
            is_next_year[rows] = days < days[0]
            # If only the last row returns to the first date, it is the midnight that closes the year.
            if days[-1] == days[0] and days[-2] != days[0]:
                is_next_year[rows[-1]] = True
        # Choose the first year so that a 29 February falls in a leap year, and so that there is none otherwise.
        year = _LEAP_YEAR - int(is_next_year[in_leap_year == leap_day].any()) if leap_day in days else _LEAP_YEAR + 1
        return np.where(is_next_year, self.days(order, year + 1), self.days(order, year))


def read_timestamps(cells: Sequence[RawCell]) -> Timestamps:
    dates: list[str] = []
    times: list[str] = []
    for _, chunk in in_chunks(cells, "Reading the times"):
        parts = [_date_and_time(cell) for cell in chunk]
        dates += [date for date, _ in parts]
        times += [time for _, time in parts]
        # Sharing the texts that repeat saves most of the memory.
        for texts in (dates, times):
            shared: dict[str, str] = {}
            texts[-len(chunk) :] = [shared.setdefault(text, text) for text in texts[-len(chunk) :]]
    distinct_dates, date_codes = factorize(dates)
    distinct_times, time_codes = factorize(times)
    parsed = np.array([_time_and_offset(time) for time in distinct_times], np.int64).reshape(-1, 2)
    return Timestamps(distinct_dates, date_codes, parsed[time_codes, 0], parsed[time_codes, 1])


def possible_orders(dates: Sequence[str]) -> list[str]:
    """Return the orders of day and month that can read the most dates, or just one if the order makes no difference."""
    day_first, month_first = ([_midnight(date, order) for date in dates] for order in (DAY_FIRST, MONTH_FIRST))
    if day_first == month_first or day_first.count(UNREAD) < month_first.count(UNREAD):
        return [DAY_FIRST]
    return [MONTH_FIRST] if month_first.count(UNREAD) < day_first.count(UNREAD) else [DAY_FIRST, MONTH_FIRST]


def ambiguous_dates(dates: Iterable[str]) -> list[str]:
    """Return the dates whose meaning depends on the order of day and month."""
    return [date for date in dates if _midnight(date, DAY_FIRST) != _midnight(date, MONTH_FIRST)]


def order_question(answer: str | None, default: str = "") -> Question:
    """Return the question whether the day or the month comes first. `default` names what holds without an answer."""
    options = [AnswerOption(order, name) for order, name in ORDER_NAMES.items()]
    if default:
        options.insert(0, AnswerOption(None, default))
    return Question(Topic.DATE_ORDER, "Dates", "--date-order dmy or mdy", options, answer)


def order_is_open(example: str) -> str:
    """Return the text with which `order_question` is asked."""
    return f"dates such as {quoted(example)} could have the day or the month first; choose their order"


def has_date(cell: RawCell) -> bool:
    date = _date_and_time(cell)[0]
    return bool(date) and max(_midnight(date, DAY_FIRST), _midnight(date, MONTH_FIRST)) > ABSENT


def time_of_day(cell: RawCell) -> int | None:
    """Return the seconds since midnight, or None if the cell has no time. A period gives its start."""
    if isinstance(cell, str) and is_period(cell):
        cell = _PERIOD_SEPARATOR.split(cell)[0]
    date, rest = _date_and_time(cell)
    seconds = _time_and_offset(rest)[0] if date or _CLOCK_TIME.match(rest) else ABSENT
    return seconds if seconds >= 0 else None


def has_date_or_time(cell: RawCell) -> bool:
    return has_date(cell) or time_of_day(cell) is not None


def is_period(cell: RawCell) -> bool:
    """Return whether a cell is like "01.01.2019 00:00 - 01.01.2019 01:00" or "00:00-00:15".

    A time that ends in an offset, such as "-05:00", is no period.
    """
    if not isinstance(cell, str) or len(ends := _PERIOD_SEPARATOR.split(cell)) != 2:
        return False
    # After a full date, "-01:00" could be an offset. It is an end only if it is at most an hour after the start.
    is_joined_by_bare_hyphen = f"{ends[0]}-{ends[1]}" == cell
    if is_joined_by_bare_hyphen and (date := split_date(cell)[0]) and not lacks_year(date):
        first, last = _time_and_offset(split_date(ends[0])[1])[0], _time_and_offset(ends[1])[0]
        return cell.count(":") == 2 and "T" not in cell and 0 < (last - first) % DAY <= HOUR
    return ":" in ends[0] and ":" in ends[1]


def split_periods(cells: Sequence[RawCell]) -> tuple[list[RawCell], list[RawCell]]:
    """Return the starts and the ends of a column of periods."""
    starts: list[RawCell] = []
    ends: list[RawCell] = []
    for _, chunk in in_chunks(cells, "Reading the times"):
        for cell in chunk:
            text = str(cell)
            parts = text.split(" - ") if " - " in text else _PERIOD_SEPARATOR.split(text)
            starts.append(parts[0])
            ends.append(parts[-1])
    return starts, ends


def date_from_number(cell: RawCell) -> RawCell:
    """Return a spreadsheet's day number as a datetime, a Unix time as a text in UTC, and any other cell as it is."""
    with contextlib.suppress(ValueError):
        value = float(text_of(cell).replace(",", "."))
        # These day numbers are the years 1954 to 2119.
        if 20_000 < value < 80_000:
            return _EXCEL_EPOCH + datetime.timedelta(minutes=round(value * 1440))
        # A Unix time is in seconds or milliseconds, and is accepted for the years 1979 to 2096.
        seconds = value / 1000 if value > 1e11 else value
        if 3e8 < seconds < 4e9 and not has_date(cell):
            return f"{moment_of(round(seconds))}Z"
    return cell


def zone_offset(text: str) -> int:
    """Return the offset of a cell that holds only a zone or an offset, or ABSENT."""
    return _time_and_offset(f"00:00 {text}")[1]


def _date_and_time(cell: RawCell) -> tuple[str, str]:
    """Return the text of a cell's date, and the text that follows it."""
    if not isinstance(cell, str):
        if isinstance(cell, Quantity) and cell.unit == "h":
            return "", "{}:{:02}".format(*divmod(round(cell.amount * 60), 60))
        if isinstance(cell, datetime.datetime) and cell.year <= 1900:
            # A spreadsheet holds the time 24:00 as the first day of its calendar.
            return "", f"{cell.hour + (24 if cell.year == 1900 else 0)}:{cell:%M:%S}"
        cell = text_of(cell)
    return split_date(cell)


def _midnight(date: str, order: str, default_year: int | None = _LEAP_YEAR) -> int:
    """Return the seconds since 1970 at which a date begins, ABSENT for "", or UNREAD if it is no date."""
    if not date:
        return ABSENT
    parts = date_parts(date, order, default_year)
    if parts is None or not 1800 < parts[0] < 3000:
        return UNREAD
    try:
        return (datetime.datetime(*parts) - EPOCH).days * DAY
    except ValueError:
        return UNREAD


def _time_and_offset(text: str) -> tuple[int, int]:
    """Return the seconds since midnight and the offset from UTC. Either can be ABSENT, and the first UNREAD."""
    if not text.strip():
        return ABSENT, ABSENT
    if (time := parse_time(text)) is None:
        return UNREAD, ABSENT
    return time.seconds, ABSENT if time.offset is None else time.offset
