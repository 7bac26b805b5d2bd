"""Dates and times as they are written, a column at a time. Each distinct date and time of day is read only once."""

import contextlib
import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliagui.core.quantities import Quantity
from reliagui.files.importers.load.reading import DAY, EPOCH, HOUR, coded, in_chunks
from reliagui.files.tables.cells import RawCell, text_of
from reliagui.solvers.arrays import Integers

UNREAD, ABSENT = -(2**62), -(2**61)
"""In place of a number of seconds: what cannot be read, and what is not written."""

_MONTHS = (
    "jan ene gen jän", "feb fév fev", "mar mär mrz maa mrt", "apr avr abr", "may mai mag mei", "jun juin giu",
    "jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott out", "nov", "dec déc dez dic",
)  # fmt: skip
_WORD = r"[^\W\d_]{3,10}"
_DATE_FORMS = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d(?![\d:]))|\d{4}年\d\d?月\d\d?日"
    rf"|\d\d?(?:st|nd|rd|th)?[-/. ]*{_WORD}[-/., ]*(?:\d{{4}}|\d\d(?![\d:]))|\d{{4}}[-/ ]{_WORD}[-/ ]\d\d?"
    rf"|{_WORD}[-/. ]+\d\d?(?:st|nd|rd|th)?[-/, ]+\d{{4}}|(?:19|20)\d\d[01]\d[0-3]\d(?=$|[T _]|\d\d$|\d{{4}}$|\d{{6}}$)"
)
_DATE = re.compile(rf"(?:[^\W\d_]{{2,10}}\.?,? )??({_DATE_FORMS})")
_YEARLESS = re.compile(rf"(\d\d?[-/.]\d\d?\.?|\d\d?[-/. ]*{_WORD}\.?|{_WORD}[-/. ]+\d\d?)(?=,? +\d\d?:\d\d)")
"""Only with a time after it, since by itself it could be a number or a range of hours."""
_LEAP_YEAR = 2000
_DATE_PART = re.compile(rf"\d+|{_WORD}")
_ZONE = r"\(?(?:(?:utc|gmt)? ?(?P<sign>[+-])(?P<east>\d\d?):?(?P<east_minutes>\d\d)?|(?P<zone>[a-z]{1,5}|\*))\)?"
_TIME = re.compile(
    r"[t_,:; -]*(?:he ?|[a-z]{3,9},? )?(?P<hour>\d\d?)(?:[ab](?=:))?"
    r"(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    rf" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:{_ZONE})?(?: ?\[[\w/]+\]| [a-z]{{3,4}})?",
    re.IGNORECASE,
)
_CLOCK_TIME = re.compile(r"(?:[^\W\d_]{2,9},? ?)?\d\d?(?:[:h]\d\d| ?[ap]m)", re.IGNORECASE)
_RANGE = re.compile(r"\s+(?:[-–—/]|to|bis)\s+|–|(?<=:\d\d)-(?=\d\d?:\d\d$)|(?<=[\dZ])/(?=\d{4}-)")
_SUMMER = re.compile(r"[a-z]{1,2}dt|[cewm]est|bst|mesz|msd", re.IGNORECASE)
_WINTER = re.compile(r"[a-z]st|a[eckw]st|nzst|[cewm]et|gmt|mez|msk", re.IGNORECASE)
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)


@dataclass(frozen=True)
class Stamps:
    """One column. All numbers are seconds."""

    dates: Sequence[str]
    date_codes: Integers
    time_of_day: Integers
    offsets: Integers
    """East of UTC. For a zone's abbreviation just the hour of summer time, which is all that matters here."""

    def days(self, order: str) -> Integers:
        """The midnight that starts each row's date. One without a year is not read."""
        return self._midnights(order, None)

    @property
    def has_years(self) -> bool:
        return not all(len(_DATE_PART.findall(date)) == 2 for date in self.dates if date)

    def _midnights(self, order: str, year: int | None) -> Integers:
        return np.array([_midnight(date, order, year) for date in self.dates], np.int64)[self.date_codes]

    def days_of_any_year(self, order: str) -> Integers:
        """A typical year, which has a 29 February only if the table has. It may go on after December."""
        leap_day = _midnight("29 Feb", order)
        in_leap_year = self._midnights(order, _LEAP_YEAR)
        rows = np.flatnonzero(in_leap_year > ABSENT)
        days, is_next = in_leap_year[rows], np.zeros(len(in_leap_year), bool)
        if (np.diff(days) == -365 * DAY).any():
            is_next[rows] = days < days[0]
            is_next[rows[-1]] |= days[-1] == days[0] != days[-2]  # The midnight that closes the year.
        year = _LEAP_YEAR - int(is_next[in_leap_year == leap_day].any()) if leap_day in days else _LEAP_YEAR + 1
        return np.where(is_next, self._midnights(order, year + 1), self._midnights(order, year))

    @property
    def orders(self) -> list[str]:
        """Of "dmy" and "mdy", those that read the most dates. Just one if it makes no difference."""
        dmy, mdy = ([_midnight(date, order) for date in self.dates] for order in ("dmy", "mdy"))
        if dmy == mdy or dmy.count(UNREAD) < mdy.count(UNREAD):
            return ["dmy"]
        return ["mdy"] if mdy.count(UNREAD) < dmy.count(UNREAD) else ["dmy", "mdy"]


def has_date(cell: RawCell) -> bool:
    date = _parts(cell)[0]
    return bool(date) and max(_midnight(date, "dmy"), _midnight(date, "mdy")) > ABSENT


def has_two_orders(date: str) -> bool:
    return _midnight(date, "dmy") != _midnight(date, "mdy")


def time_of_day(cell: RawCell) -> int | None:
    """In seconds; of a range, its start."""
    date, rest = _parts(_RANGE.split(cell)[0] if is_range(cell) and isinstance(cell, str) else cell)
    seconds = _time(rest)[0] if date or _CLOCK_TIME.match(rest) else ABSENT
    return seconds if seconds >= 0 else None


def is_moment(cell: RawCell) -> bool:
    return has_date(cell) or time_of_day(cell) is not None


def is_range(cell: RawCell) -> bool:
    """Such as "01.01.2019 00:00 - 01.01.2019 01:00" or "00:00-00:15", but not a stamp that ends in "-05:00"."""
    if not isinstance(cell, str) or len(ends := _RANGE.split(cell)) != 2:
        return False
    if f"{ends[0]}-{ends[1]}" == cell and _DATE.match(cell):
        first, last = _time(_parts(ends[0])[1])[0], _time(ends[1])[0]
        return cell.count(":") == 2 and "T" not in cell and 0 < (last - first) % DAY <= HOUR
    return ":" in ends[0] and ":" in ends[1]


def range_ends(cells: Sequence[RawCell]) -> tuple[list[RawCell], list[RawCell]]:
    starts: list[RawCell] = []
    ends: list[RawCell] = []
    for _, chunk in in_chunks(cells, "Reading the times"):
        for cell in chunk:
            text = str(cell)
            parts = text.split(" - ") if " - " in text else _RANGE.split(text)
            starts.append(parts[0])
            ends.append(parts[-1])
    return starts, ends


def read_stamps(cells: Sequence[RawCell]) -> Stamps:
    dates: list[str] = []
    rests: list[str] = []
    for _, chunk in in_chunks(cells, "Reading the times"):
        parts = [_parts(cell) for cell in chunk]
        dates += [date for date, _ in parts]
        rests += [rest for _, rest in parts]
        # Sharing the texts that repeat saves most of the memory.
        for texts in (dates, rests):
            shared: dict[str, str] = {}
            texts[-len(chunk) :] = [shared.setdefault(text, text) for text in texts[-len(chunk) :]]
    distinct_dates, date_codes = coded(dates)
    distinct_rests, rest_codes = coded(rests)
    times = np.array([_time(rest) for rest in distinct_rests], np.int64).reshape(-1, 2)
    return Stamps(distinct_dates, date_codes, times[rest_codes, 0], times[rest_codes, 1])


def from_number(cell: RawCell) -> RawCell:
    """A spreadsheet's serial day or a Unix time as a date and time. Anything else stays as it is."""
    with contextlib.suppress(ValueError):
        value = float(text_of(cell).replace(",", "."))
        if 20_000 < value < 80_000:
            return _EXCEL_EPOCH + datetime.timedelta(minutes=round(value * 1440))
        seconds = value / 1000 if value > 1e11 else value
        if 3e8 < seconds < 4e9 and not has_date(cell):
            return f"{EPOCH + datetime.timedelta(seconds=round(seconds))}Z"
    return cell


def month_number(name: str) -> int:
    """0 if it is none."""
    name = name.lower()
    return next((number for number, names in enumerate(_MONTHS, 1) if name.startswith(tuple(names.split()))), 0)


def zone_offset(text: str) -> int:
    """For a cell that holds only a zone or an offset."""
    return _time(f"00:00 {text}")[1]


def _parts(cell: RawCell) -> tuple[str, str]:
    """The date, and what follows it."""
    if not isinstance(cell, str):
        if isinstance(cell, Quantity) and cell.unit == "h":
            return "", "{}:{:02}".format(*divmod(round(cell.amount * 60), 60))
        if isinstance(cell, datetime.datetime) and cell.year <= 1900:
            # A spreadsheet holds the time 24:00 as the first day of its calendar.
            return "", f"{cell.hour + 24 * (cell.year == 1900)}:{cell:%M:%S}"
        cell = text_of(cell)
    date = _DATE.match(cell) or _YEARLESS.match(cell)
    return (date[1], cell[date.end() :]) if date else ("", cell)


def _midnight(date: str, order: str, usual_year: int | None = _LEAP_YEAR) -> int:
    """`usual_year` is for a date that has none."""
    if not date:
        return ABSENT
    parts = [date[:4], date[4:6], date[6:]] if date.isdigit() else _DATE_PART.findall(date)
    if len(parts) == 2 and usual_year:
        parts.append(str(usual_year))
    if len(parts) != 3:
        return UNREAD
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[0].isalpha() or (order == "mdy" and parts[1].isdigit()):
        month, day, year = parts
    else:
        day, month, year = parts
    try:
        full_year = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 70 else 1900)
        midnight = datetime.datetime(full_year, int(month) if month.isdigit() else month_number(month), int(day))
    except ValueError:
        return UNREAD
    return (midnight - EPOCH).days * DAY if 1800 < full_year < 3000 else UNREAD


def _time(text: str) -> tuple[int, int]:
    """The time of day, and the offset."""
    if not text.strip():
        return ABSENT, ABSENT
    time = _TIME.fullmatch(" ".join(text.replace("−", "-").split()))
    if not time:
        return UNREAD, ABSENT
    hour, minute = int(time["hour"]), int(time["minute"] or 0)
    if time["half"] and hour <= 12:
        hour = hour % 12 + 12 * (time["half"].lower() == "p")
    second = round(float((time["second"] or "0").replace(",", ".")))
    if hour > 24 or minute > 59 or second > 60:
        return UNREAD, ABSENT
    zone = time["zone"] or ""
    if time["sign"]:
        offset = int(f"{time['sign']}1") * (int(time["east"]) * HOUR + int(time["east_minutes"] or 0) * 60)
    elif _SUMMER.fullmatch(zone):
        offset = HOUR
    else:
        offset = 0 if zone.upper() in ("Z", "UTC") or (_WINTER.fullmatch(zone) and zone.upper() != "DST") else ABSENT
    return hour * HOUR + minute * 60 + second, offset
