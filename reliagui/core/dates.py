"""The one parser of dates and times, for typed fields, study files and imported tables.

The grammar is in `split_date`, `date_parts` and `parse_time`, which say what a text could mean and refuse nothing.
`read_date` and `read_moment` read one value with that grammar, and refuse a value that they would have to guess.
`files/tables/date_columns.py` reads whole columns with it, where one cell can prove the order of another.
"""

import re
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from reliagui.core.problems import Refusal, quoted

DAY_FIRST, MONTH_FIRST = "dmy", "mdy"
"""The two orders in which a date such as 03/04/2024 can be read."""
HOUR, DAY = 3600, 86_400
"""In seconds."""
EPOCH = datetime(1970, 1, 1)
"""Where a time is a number, it counts the seconds from this moment."""
FIRST_YEAR, LAST_YEAR = 1900, 2200
"""The range of a date in a study."""
TWO_DIGIT_YEARS = range(1970, 2070)
"""The years that a table can write with two digits."""

_SECOND = timedelta(seconds=1)
_MONTH_BEGINNINGS = (
    "jan ene gen jän", "feb fév fev", "mar mär mrz maa mrt", "apr avr abr", "may mai mag mei", "jun juin giu",
    "jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott out", "nov", "dec déc dez dic",
)  # fmt: skip
"""For each month, the prefixes of its name in the western European languages."""
_WORD = r"[^\W\d_]{3,10}"
_DAY_NUMBER = r"\d\d?(?:st|nd|rd|th)?"
_FINAL_YEAR = r"(?:\d{4}|\d\d(?![\d:]))"
_DATE_FORMS = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?",  # 2024-03-31
    rf"\d\d?[-/.] ?\d\d?[-/.] ?{_FINAL_YEAR}",  # 31.3.2024 or 3/31/24
    r"\d{4}年\d\d?月\d\d?日",
    rf"{_DAY_NUMBER}[-/. ]*{_WORD}[-/., ]*{_FINAL_YEAR}",  # 31st March 2024
    rf"\d{{4}}[-/ ]{_WORD}[-/ ]\d\d?",  # 2024-Mar-31
    rf"{_WORD}[-/. ]+{_DAY_NUMBER}[-/, ]+\d{{4}}",  # March 31, 2024
    r"(?:19|20)\d\d[01]\d[0-3]\d(?=$|[T _]|\d\d$|\d{4}$|\d{6}$)",  # 20240331, perhaps with 1430 after it
)
_DATE = re.compile(rf"(?:[^\W\d_]{{2,10}}\.?,? )??({'|'.join(_DATE_FORMS)})")
"""One word may stand before the date. It is taken to be the day of the week, in any language."""
_DATE_WITHOUT_YEAR = re.compile(rf"(\d\d?[-/.]\d\d?\.?|\d\d?[-/. ]*{_WORD}\.?|{_WORD}[-/. ]+\d\d?)(?=,? +\d\d?:\d\d)")
"""A time must follow, because "1-2" alone could be a number or a range of hours."""
_DATE_PART = re.compile(rf"\d+|{_WORD}")
_ZONE = r"\(?(?:(?:utc|gmt)? ?(?P<sign>[+-])(?P<east>\d\d?):?(?P<east_minutes>\d\d)?|(?P<zone>[a-z]{1,5}|\*))\)?"
_TIME = re.compile(
    # Separators, "HE" (hour ending) or a word, and the hour. "3A:00" and "3B:00" mark the hour that clocks repeat.
    r"[t_,:; -]*(?:he ?|[a-z]{3,9},? )?(?P<hour>\d\d?)(?:[ab](?=:))?"
    r"(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    # am or pm, the zone, and a second name of the zone that is ignored, such as [Europe/Oslo].
    rf" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:{_ZONE})?(?: ?\[[\w/]+\]| [a-z]{{3,4}})?",
    re.IGNORECASE,
)
_SUMMER_ZONE = re.compile(r"[a-z]{1,2}dt|[cewm]est|bst|mesz|msd", re.IGNORECASE)
_WINTER_ZONE = re.compile(r"z|utc|(?!dst)[a-z]st|a[eckw]st|nzst|[cewm]et|gmt|mez|msk", re.IGNORECASE)
_ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(?:$|[T ]\d\d:)")
_TYPED_TIME = re.compile(r"(.*?),?[T ]\s*(\d\d?:\d\d(?::\d\d)?\s*(?:[ap]m)?)", re.IGNORECASE)
_ANY_TIME = re.compile(r"[T ]\s*\d\d?:\d\d.*")


class TimeOfDay(NamedTuple):
    seconds: int
    """Since midnight. 24:00 is a whole day."""
    offset: int | None
    """Seconds east of UTC, or None if no zone is written. A zone's name gives only the hour of summer time, or 0."""


def split_date(text: str) -> tuple[str, str]:
    """Return the date with which a text begins, and the rest of the text. The date is "" if there is none."""
    match = _DATE.match(text) or _DATE_WITHOUT_YEAR.match(text)
    return (match[1], text[match.end() :]) if match else ("", text)


def date_parts(written: str, order: str, default_year: int | None = None) -> tuple[int, int, int] | None:
    """Return the year, month and day of a date from `split_date`. They need not be a day of the calendar.

    The result is None for a word that is no month, and for a date without a year unless there is a `default_year`.
    """
    parts = _written_parts(written)
    if len(parts) == 2 and default_year:
        parts.append(str(default_year))
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[0].isalpha() or (order == MONTH_FIRST and parts[1].isdigit()):
        month, day, year = parts
    else:
        day, month, year = parts
    if not (year.isdecimal() and day.isdecimal() and (month.isdecimal() or month_number(month))):
        return None
    full_year = int(year) if len(year) > 2 else TWO_DIGIT_YEARS[(int(year) - TWO_DIGIT_YEARS.start) % 100]
    return full_year, int(month) if month.isdecimal() else month_number(month), int(day)


def _written_parts(written: str) -> list[str]:
    return [written[:4], written[4:6], written[6:]] if written.isdigit() else _DATE_PART.findall(written)


def lacks_year(written: str) -> bool:
    return len(_written_parts(written)) == 2


def has_two_digit_year(written: str) -> bool:
    parts = _written_parts(written)
    return len(parts) == 3 and not any(len(part) == 4 and part.isdigit() for part in parts)


def is_written_with_points(written: str) -> bool:
    """Return whether a date is written like 3.4.2024. Such a date has its day first wherever it is in use."""
    return "." in written[:3]


def proven_order(written: str) -> str | None:
    """Return the only order in which a date such as 25/04/2024 can be read, or None if the date does not show it."""
    readings = {order: date_parts(written, order) for order in (DAY_FIRST, MONTH_FIRST)}
    possible = [order for order, parts in readings.items() if parts and parts[1] <= 12]
    return possible[0] if len(possible) == 1 else None


def month_number(name: str) -> int:
    """Return the number of a month that is named in a western European language, or 0 for any other word."""
    name = name.lower()
    return next(
        (n for n, beginnings in enumerate(_MONTH_BEGINNINGS, 1) if name.startswith(tuple(beginnings.split()))), 0
    )


def parse_time(text: str, strict: bool = False) -> TimeOfDay | None:
    """Return the time of day in a text such as "14:30", "2.30 pm", "1430" or "T14:30:00+01:00", or None.

    Loggers write times that a person would not type: 24:15, 23:59:60 and 13:00 pm. With `strict` they give None.
    """
    match = _TIME.fullmatch(" ".join(text.replace("−", "-").split()))
    if not match:
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = round(float((match["second"] or "0").replace(",", ".")))
    if hour > 24 or minute > 59 or second > 60:
        return None
    if strict and (second == 60 or (hour, minute, second) > (24, 0, 0) or (match["half"] and hour > 12)):
        return None
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    return TimeOfDay(hour * HOUR + minute * 60 + second, _offset(match))


def _offset(time: re.Match[str]) -> int | None:
    if time["sign"]:
        size = int(time["east"]) * HOUR + int(time["east_minutes"] or 0) * 60
        return size if time["sign"] == "+" else -size
    if _SUMMER_ZONE.fullmatch(time["zone"] or ""):
        return HOUR
    return 0 if _WINTER_ZONE.fullmatch(time["zone"] or "") else None


def read_date(stored: object, order: str | None = None) -> date:
    """Return the day that a typed or stored value means, without its time of day.

    A date such as 03/04/2024 is refused unless its `order` is given. A two-digit year is always refused.
    """
    year, month, day = (
        (stored.year, stored.month, stored.day) if isinstance(stored, date) else _typed_parts(stored, order)
    )
    _check_year(stored, year)
    try:
        return date(year, month, day)
    except ValueError:
        raise Refusal(f"{quoted(stored)} is not a day of the calendar") from None


def _typed_parts(stored: object, order: str | None) -> tuple[int, int, int]:
    text = stored.strip() if isinstance(stored, str) else ""
    written, rest = split_date(text)
    day_first, month_first = date_parts(written, DAY_FIRST), date_parts(written, MONTH_FIRST)
    is_only_a_date = text.startswith(written) and (not rest or _ANY_TIME.fullmatch(rest))
    if not (day_first and month_first and is_only_a_date) or has_two_digit_year(written):
        raise Refusal(f"{quoted(stored)} is not a date; write it like 2024-03-31")
    order = order or (DAY_FIRST if is_written_with_points(written) else proven_order(written))
    if order is None and day_first != month_first and max(day_first[1:]) <= 12:
        one, other = ("{}-{:02}-{:02}".format(*parts) for parts in (day_first, month_first))
        raise Refusal(f"{quoted(stored)} could mean {one} or {other}; write the one you mean")
    return month_first if order == MONTH_FIRST else day_first


def _check_year(stored: object, year: int) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise Refusal(f"{quoted(stored)} is outside the years {FIRST_YEAR} to {LAST_YEAR}")


def read_moment(stored: object) -> datetime:
    """Return the date and time that a typed or stored value means, to the second.

    A date alone means its 00:00, 24:00 ends its day, and an ISO 8601 time with an offset is converted to UTC.
    """
    moment = stored if isinstance(stored, datetime) else _typed_moment(str(stored).strip())
    _check_year(stored, moment.year)
    if moment.tzinfo:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return moment.replace(microsecond=0) if moment.microsecond else moment


def _typed_moment(text: str) -> datetime:
    if _ISO_MOMENT.match(text):  # Study files hold this form, so it is the one that has to be fast.
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            pass
    match = _TYPED_TIME.fullmatch(text[:80])
    if not match and ":" in text:
        raise Refusal(f"{quoted(text)} is not a date and time; write it like 2024-03-31 14:30")
    day = read_date(match[1] if match else text)
    midnight = datetime(day.year, day.month, day.day)
    if not match:
        return midnight
    if (time := parse_time(match[2], strict=True)) is None:
        raise Refusal(f"{quoted(text)} has no such time of day")
    return midnight + timedelta(seconds=time.seconds)


def moment_text(moment: datetime) -> str:
    """Return a text such as "2024-03-31 14:30", with seconds only if there are any."""
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def day_text(moment: datetime) -> str:
    """Return the text of a moment, without its time of day if that is midnight."""
    return moment_text(moment).removesuffix(" 00:00")


def seconds_of(moment: datetime) -> int:
    return (moment - EPOCH) // _SECOND


def moment_of(seconds: int) -> datetime:
    return EPOCH + timedelta(seconds=int(seconds))
