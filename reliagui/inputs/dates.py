"""A field for a calendar date. A file holds it as a TOML date or as text."""

import datetime
import re
from dataclasses import dataclass

from reliagui.core.problems import Refusal, quoted
from reliagui.inputs.fields import Value, try_to

FIRST_YEAR, LAST_YEAR = 1900, 2200
_MONTHS = "january february march april may june july august september october november december"
_TIME_OF_DAY = r"(?:[T ]\s*\d\d?:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME_OF_DAY}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}){_TIME_OF_DAY}")
_DAY_AND_NAME = re.compile(r"(?P<day>\d\d?)[-. ]+(?P<month>[a-z]{3,9})[-., ]+(?P<year>\d{4})")
_NAME_AND_DAY = re.compile(r"(?P<month>[a-z]{3,9})[. ]+(?P<day>\d\d?)[, ]+(?P<year>\d{4})")


def proves_day_first(text: str) -> bool | None:
    """Whether a date such as 25/04/2024 can only have its day first, or only its month; None if it shows neither."""
    match = _YEAR_LAST.fullmatch(text.strip())
    if not match or (int(match[1]) > 12) == (int(match[3]) > 12):
        return None
    return int(match[1]) > 12


def read_date(stored: object, day_first: bool | None = None) -> datetime.date:
    """A time of day is dropped. `day_first` settles 03/04/2024, which is refused without it."""
    if isinstance(stored, datetime.date):
        year, month, day = stored.year, stored.month, stored.day
    else:
        year, month, day = _parts(stored, day_first)
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise Refusal(f"{quoted(stored)} is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    try:
        return datetime.date(year, month, day)
    except ValueError:
        raise Refusal(f"{quoted(stored)} is not a day of the calendar") from None


def _parts(stored: object, day_first: bool | None) -> tuple[int, int, int]:
    text = stored.strip() if isinstance(stored, str) else ""
    if match := _YEAR_FIRST.fullmatch(text):
        return int(match[1]), int(match[2]), int(match[3])
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        if day_first is None:
            day_first = True if match[2] == "." or first == second else proves_day_first(text)
        if day_first is None and max(first, second) <= 12:
            readings = f"{year}-{second:02}-{first:02} or {year}-{first:02}-{second:02}"
            raise Refusal(f"{quoted(stored)} could mean {readings}; write the one you mean")
        return (year, second, first) if day_first else (year, first, second)
    if match := _DAY_AND_NAME.fullmatch(text.lower()) or _NAME_AND_DAY.fullmatch(text.lower()):
        for month, name in enumerate(_MONTHS.split(), 1):
            if name.startswith(match["month"]):
                return int(match["year"]), month, int(match["day"])
    raise Refusal(f"{quoted(stored)} is not a date; write it like 2024-03-31")


@dataclass(frozen=True, eq=False)
class Date(Value):
    def read(self, stored: object) -> datetime.date:
        return read_date(stored)

    def from_typing(self, text: str, unit: str = "") -> object:
        return try_to(read_date, text) or text

    def other_reading(self, stored: object) -> str:
        date = self.read(stored)
        return f"= {date.day} {_MONTHS.split()[date.month - 1].title()} {date.year}"
