"""A field for a date with a time of day. A file holds it as text or as a TOML date-time."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from reliagui.core.problems import Refusal, quoted
from reliagui.inputs.dates import FIRST_YEAR, LAST_YEAR, read_date
from reliagui.inputs.fields import Value, try_to

EPOCH = datetime(1970, 1, 1)
_SECOND = timedelta(seconds=1)
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d(?:$|[T ]\d\d:)")
_DAY_AND_TIME = re.compile(r"(.*?),?[T ]\s*(\d\d?):(\d\d)(?::(\d\d))?\s*(?:([ap])m)?", re.IGNORECASE)


def read_moment(stored: object) -> datetime:
    """To the second. A date alone is its 00:00, 24:00 ends its day, and a time with an offset becomes UTC."""
    moment = stored if isinstance(stored, datetime) else _from_text(str(stored).strip())
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise Refusal(f"{quoted(stored)} is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    if moment.tzinfo:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return moment.replace(microsecond=0) if moment.microsecond else moment


def _from_text(text: str) -> datetime:
    if _ISO_DAY.match(text):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            pass
    match = _DAY_AND_TIME.fullmatch(text[:80])
    if not match and ":" in text:
        raise Refusal(f"{quoted(text)} is not a date and time; write it like 2024-03-31 14:30")
    day = read_date(match[1] if match else text)
    midnight = datetime(day.year, day.month, day.day)
    if not match:
        return midnight
    hour, minute, second = (int(part or 0) for part in match.group(2, 3, 4))
    if max(minute, second) > 59 or (hour, minute, second) > (24, 0, 0) or (match[5] and hour > 12):
        raise Refusal(f"{quoted(text)} has no such time of day")
    if match[5]:
        hour = hour % 12 + 12 * (match[5].lower() == "p")
    return midnight + timedelta(hours=hour, minutes=minute, seconds=second)


def moment_text(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def day_text(moment: datetime) -> str:
    """Without the time of day, if that is midnight."""
    return moment_text(moment).removesuffix(" 00:00")


def seconds_of(moment: datetime) -> int:
    return (moment - EPOCH) // _SECOND


@dataclass(frozen=True, eq=False)
class Moment(Value):
    def read(self, stored: object) -> datetime:
        return read_moment(stored)

    def from_typing(self, text: str, unit: str = "") -> object:
        moment = try_to(read_moment, text)
        return text if moment is None else moment_text(moment) if ":" in text else day_text(moment)

    def other_reading(self, stored: object) -> str:
        moment = self.read(stored)
        return f"= {moment.day} {moment:%b %Y, %H:%M}"
